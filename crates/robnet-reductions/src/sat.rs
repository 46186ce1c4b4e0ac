//! Congestion problems that are hard because a 3-SAT formula is: chapter 2.

use std::collections::BTreeMap;

use robnet_design::{DesignError, Problem};
use robnet_graph::{Demand, LinkMode, NodeId, Path};
use robnet_lp::{Expr, Var};

use crate::builder::{Builder, Result, refusal};

/// The most links that [`nested_instance`] builds.
const MOST_LINKS: f64 = 1e6;

/// A conjunction of clauses of three literals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    clauses: Vec<[i32; 3]>,
}

impl Formula {
    /// The formula of `clauses`, in which `v` stands for variable `v` and `-v` for its negation.
    pub fn new(clauses: &[[i32; 3]]) -> std::result::Result<Self, DesignError> {
        if clauses.is_empty() || clauses.iter().flatten().any(|&literal| literal == 0) {
            return Err(refusal("the formula", "it needs a clause, and no literal may be 0"));
        }
        Ok(Self { clauses: clauses.to_vec() })
    }

    /// For each literal, a share of `scale` such that opposite literals have all of it together.
    fn assignment(&self, builder: &mut Builder, scale: &Expr) -> Vec<[Expr; 3]> {
        let mut truths = BTreeMap::<u32, Var>::new();
        let mut share = |literal: i32| {
            let truth = *truths.entry(literal.unsigned_abs()).or_insert_with(|| {
                let truth = builder.set.variable(("true", literal.unsigned_abs()), 0.0..);
                builder.set.row("", truth.le(scale));
                truth
            });
            if literal > 0 { truth.into() } else { scale.clone() - truth }
        };
        self.clauses.iter().map(|clause| clause.map(&mut share)).collect()
    }
}

fn check_share(rho: f64) -> Result<()> {
    if rho > 0.0 && rho < 1.0 { Ok(()) } else { Err(refusal("ρ", "it must lie strictly between 0 and 1")) }
}

/// The instance of Lemma 2.1.1 for `depth` 1, and of Lemma 2.2.1 beyond.
///
/// Each clause is a path of three undirected links from `s` to `t`, and each link is a copy of the instance
/// one level down, whose traffic is scaled by the truth of its literal. If every assignment leaves at least the share
/// `rho` of the clauses false, the dynamic congestion is at most 1. If the formula is satisfiable it is
/// at least `1 + depth · rho`. Lemma 2.2.1 calls that share `1 − ρ`.
pub fn nested_instance(formula: &Formula, rho: f64, depth: u32) -> Result<Problem> {
    check_share(rho)?;
    if depth == 0 || (3.0 * formula.clauses.len() as f64).powf(depth.into()) > MOST_LINKS {
        return Err(refusal("the depth", "it must be at least 1, and give at most a million links"));
    }
    let mut builder = Builder::default();
    let ends = (builder.node("s")?, builder.node("t")?);
    nest(&mut builder, (formula, rho), depth, "", ends, &Expr::from(1.0))?;
    builder.finish()
}

fn nest(
    builder: &mut Builder,
    (formula, rho): (&Formula, f64),
    depth: u32,
    place: &str,
    (s, t): (NodeId, NodeId),
    scale: &Expr,
) -> Result<()> {
    let through = if depth == 0 { 1.0 } else { rho * (formula.clauses.len() as f64).powf(depth.into()) };
    builder.demand(Demand::new(format!("h{place}"), s, t, 0.0), scale.clone() * through);
    if depth == 0 {
        return builder.link(format!("e{place}"), (s, t), LinkMode::Shared, 1.0).map(drop);
    }
    for (i, literals) in (1..).zip(formula.assignment(builder, scale)) {
        let stops = [s, builder.node(format!("u{place}.{i}"))?, builder.node(format!("v{place}.{i}"))?, t];
        for (j, truth) in literals.iter().enumerate() {
            nest(
                builder,
                (formula, rho),
                depth - 1,
                &format!("{place}.{i}.{}", j + 1),
                (stops[j], stops[j + 1]),
                truth,
            )?;
        }
    }
    Ok(())
}

/// The instance of section 2.4, in which no demand has more than two given paths.
///
/// Each clause has a unit demand that takes either its own three links or one bypass of capacity `rho` per clause.
/// If no assignment satisfies more than the share `rho` of the clauses, the dynamic congestion is at most 1. If the
/// formula is satisfiable it is at least `2 / (1 + rho)`.
pub fn two_path_instance(formula: &Formula, rho: f64) -> Result<Problem> {
    check_share(rho)?;
    let mut builder = Builder::default();
    let (entry, exit) = (builder.node("s")?, builder.node("t")?);
    let bypass = builder.link("bypass".into(), (entry, exit), LinkMode::Shared, rho * formula.clauses.len() as f64)?;
    for (i, literals) in (1..).zip(formula.assignment(&mut builder, &Expr::from(1.0))) {
        let stops = (0..4).map(|j| builder.node(format!("v{i}.{j}"))).collect::<Result<Vec<_>>>()?;
        let mut own = Vec::new();
        for (j, truth) in literals.into_iter().enumerate() {
            own.push(builder.link(format!("e{i}.{}", j + 1), (stops[j], stops[j + 1]), LinkMode::Shared, 1.0)?);
            let mut demand = Demand::new(format!("h{i}.{}", j + 1), stops[j], stops[j + 1], 0.0);
            demand.paths = Some(vec![Path::along(&builder.network, stops[j], [own[j]])?]);
            builder.demand(demand, truth);
        }
        // A link that is as wide as the bypass, and only leads to it, never binds.
        let wide = rho * formula.clauses.len() as f64;
        let before = builder.link(format!("in{i}"), (stops[0], entry), LinkMode::Shared, wide)?;
        let after = builder.link(format!("out{i}"), (exit, stops[3]), LinkMode::Shared, wide)?;
        let mut demand = Demand::new(format!("h{i}.0"), stops[0], stops[3], 1.0);
        let paths = [own, vec![before, bypass, after]].map(|links| Path::along(&builder.network, stops[0], links));
        demand.paths = Some(paths.into_iter().collect::<std::result::Result<_, _>>()?);
        builder.demand(demand, 1.0);
    }
    builder.finish()
}
