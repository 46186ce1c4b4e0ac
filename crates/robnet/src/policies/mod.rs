//! The routing policies. One line of `register!` and one row of `serves` are all that the rest of the library needs of a new one.

mod advice;
mod affine;
mod dynamic;
mod expanding;
mod fixed;
pub mod forwarding;
mod igp;
mod multipolar;
mod multistatic;
mod restated;
pub mod router;
mod segment;
mod serves;
pub mod start;
pub mod surviving;

use std::fmt;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use self::router::{Choice, Entry, Router};
use self::serves::Serves;
use crate::request::routing::{Flag, Method, PolicyFlags};
use crate::run::Run;

macro_rules! register {
    ($($(#[$help:meta])* $policy:ident => $entry:path,)*) => {
        /// How routes may react to the traffic.
        #[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum Policy {
            $($(#[$help])* $policy,)*
        }

        impl Policy {
            pub(crate) const ALL: &[Self] = &[$(Self::$policy),*];

            pub(crate) fn entry(self) -> &'static Entry {
                match self {
                    $(Self::$policy => &$entry,)*
                }
            }
        }
    };
}

// Flags without `--routing` imply the first policy that takes them all.
register! {
    /// Each demand is split over paths in fixed shares
    Static => fixed::ENTRY,
    /// Each flow is an affine function of the whole matrix
    Affine => affine::ENTRY,
    /// A mix of a few static routings
    MultiStatic => multistatic::ENTRY,
    /// Each flow is affine in the weights that mix some poles into the matrix
    Multipolar => multipolar::ENTRY,
    /// Each matrix gets its own flow
    Dynamic => dynamic::ENTRY,
    /// Routers split evenly over the shortest paths under the links' weights
    Igp => igp::ENTRY,
    /// The same by way of waypoints, over which each demand is split
    Segment => segment::ENTRY,
}

impl Policy {
    /// As the command line and plans spell it.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    pub(crate) fn takes(self, flag: Flag) -> bool {
        self.entry().flags.contains(&flag)
    }

    /// Refuses what it does not serve of `problem`.
    pub(crate) fn check_serves(self, problem: &robnet_design::Problem) -> Result<()> {
        Serves::of(self.name(), None).check(problem)
    }

    /// Refuses years that are planned together, unless it serves them under these `flags`.
    pub(crate) fn check_years(self, flags: PolicyFlags) -> Result<()> {
        self.serves(flags).check_years()
    }

    fn serves(self, PolicyFlags { search, .. }: PolicyFlags) -> &'static Serves {
        let variant =
            search.single_path.then_some("--single-path").or((search.method != Method::Auto).then_some("--method"));
        Serves::of(self.name(), variant)
    }

    /// The policy with every choice made.
    pub(crate) fn router(self, choice: &Choice, run: &mut Run) -> Result<Box<dyn Router>> {
        let (serves, choose) = (self.serves(choice.flags), self.entry().choose);
        serves.check(choice.problem)?;
        if serves.failures { choose(choice, run) } else { expanding::choose(choose, choice, run) }
    }

    /// The policy that is `named`, or that the other flags imply.
    pub(crate) fn chosen(named: Option<Self>, flags: PolicyFlags, run: &mut Run) -> Result<Self> {
        let given = flags.given();
        if named.is_none() && given.is_empty() {
            run.assume("routing is static (see --routing)");
        }
        let taking = |flags: &[(Flag, &str)]| {
            Self::ALL.iter().copied().find(|policy| flags.iter().all(|&(flag, _)| policy.takes(flag)))
        };
        // If none takes them all, the refusal is of the first flag that does not go with those before it.
        let implied = (0..=given.len()).rev().find_map(|count| taking(&given[..count]));
        let policy = named.or(implied).unwrap_or(Self::Static);
        if let Some(&(flag, name)) = given.iter().find(|&&(flag, _)| !policy.takes(flag)) {
            let owners: Vec<&str> =
                Self::ALL.iter().filter(|other| other.takes(flag)).map(|other| other.name()).collect();
            bail!("{name} belongs to --routing {}", owners.join(" or "));
        }
        Ok(policy)
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_has_the_name_of_its_variant() {
        for policy in Policy::ALL {
            assert_eq!(serde_json::to_value(policy).unwrap(), policy.name());
            assert_eq!(Serves::of(policy.name(), None).variant, None);
        }
    }
}
