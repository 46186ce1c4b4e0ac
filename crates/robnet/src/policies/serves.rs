//! What each policy serves. Dispatch, refusals and the manual's table all follow from this one.

use anyhow::{Result, bail};
use robnet_design::{Buying, Problem};

/// A routing policy, or a variant that serves less than its policy does.
pub struct Serves {
    /// As `--routing` spells the policy.
    pub policy: &'static str,
    /// The flag of a variant.
    pub variant: Option<&'static str>,
    /// Whether it serves failures, and then installed capacity too. Any other adds to that by a series of plain designs.
    pub failures: bool,
    pub modules: bool,
    /// Whether it serves exits, overloaded routers and the failure of members.
    pub exits: bool,
    /// Whether it serves a table of limits, and years that are planned together.
    pub limits: bool,
    /// What the network must do, and the practical size, for the manual.
    #[cfg_attr(not(test), expect(dead_code, reason = "a test holds the manual to it"))]
    pub manual: [&'static str; 2],
}

const fn row(policy: &'static str, [failures, modules, exits, limits]: [bool; 4], manual: [&'static str; 2]) -> Serves {
    Serves { policy, variant: None, failures, modules, exits, limits, manual }
}

pub const TABLE: [Serves; 9] = [
    row(
        "igp",
        [true, true, true, true],
        [
            "split evenly over shortest paths, as OSPF and IS-IS do",
            "2,000 routers with a box or budget set and every single failure",
        ],
    ),
    row(
        "segment",
        [true, true, false, true],
        ["the same by way of waypoints", "hundreds of routers; with failures, tens"],
    ),
    row(
        "static",
        [true, true, true, true],
        [
            "split each demand in fixed shares, as MPLS tunnels can",
            "100,000 demands with a box or budget set, thousands with a hose or the routable set, hundreds with the others. With every link failure: 50 nodes with a budget set, 25 with a hose, 20 with the routable set",
        ],
    ),
    Serves {
        variant: Some("--single-path"),
        ..row(
            "static",
            [false, false, false, false],
            ["keep each demand on one path", "proven up to 50,000 pairs of a demand and an arc"],
        )
    },
    Serves {
        variant: Some("--method"),
        ..row(
            "static",
            [false, false, false, false],
            ["as static", "tens of demands; it is the plain model, for reference"],
        )
    },
    row(
        "multi-static",
        [false, false, false, false],
        ["mix a few static routings by the current matrix", "hundreds of demands; it improves for as long as it runs"],
    ),
    row(
        "affine",
        [false, false, false, false],
        [
            "recompute each flow from the current matrix",
            "50 nodes with a box, budget or hose set; tens of demands with the others",
        ],
    ),
    row(
        "multipolar",
        [false, false, false, false],
        ["the same, from the matrix's mix of a few extreme ones", "tens of demands"],
    ),
    row(
        "dynamic",
        [true, false, false, false],
        ["reroute freely", "proven for tens of demands; beyond that, a floor under every policy"],
    ),
];

impl Serves {
    /// The row of `policy` with its `variant`, or else the policy's own.
    pub fn of(policy: &str, variant: Option<&str>) -> &'static Self {
        let find = |variant| TABLE.iter().find(|row| row.policy == policy && row.variant == variant);
        find(variant).or(find(None)).expect("each policy has a row")
    }

    /// Refuses what it does not serve of `problem`, and names the policies that do.
    pub fn check(&self, problem: &Problem) -> Result<()> {
        let limit = problem.limit_on_routes().filter(|_| !self.exits);
        let (flags, serves): (_, fn(&Self) -> bool) = if let Some(limit) = limit {
            (limit, |row| row.exits)
        } else if !self.limits && !problem.limits().is_empty() {
            ("--limits", |row| row.limits)
        } else if !self.failures && !problem.failures().is_none() {
            ("--failures or --drain", |row| row.failures)
        } else if !self.modules && problem.supply().buying == Buying::Modules {
            ("--modules", |row| row.modules)
        } else {
            return Ok(());
        };
        self.refuse(flags, serves)
    }

    /// Refuses years that are planned together, unless it serves them.
    pub fn check_years(&self) -> Result<()> {
        if self.limits { Ok(()) } else { self.refuse("--years", |row| row.limits) }
    }

    fn refuse(&self, flags: &str, serves: fn(&Self) -> bool) -> Result<()> {
        let what = self.variant.map_or_else(|| format!("{} routing", self.policy), String::from);
        let others: Vec<&str> = TABLE.iter().filter(|row| serves(row)).map(|row| row.policy).collect();
        bail!("{what} does not serve {flags}; plain routing does with --routing {}", others.join(" or "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_has_this_table() {
        let word = |is_served| if is_served { "yes" } else { "no" };
        let line = |row: &Serves| {
            let name = [Some(row.policy), row.variant].into_iter().flatten().collect::<Vec<_>>().join(" ");
            let adds = if row.failures { "yes" } else { "to a gap" };
            let [task, size] = row.manual;
            format!(
                "| `{name}` | {task} | {} | {adds} | {} | {} | {} | {size} |\n",
                word(row.failures),
                word(row.modules),
                word(row.exits),
                word(row.limits)
            )
        };
        let table: String = TABLE.iter().map(line).collect();
        let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/choosing.md")).unwrap();
        assert!(manual.contains(&format!("--- |\n{table}\n")), "docs/choosing.md needs these rows:\n{table}");
    }
}
