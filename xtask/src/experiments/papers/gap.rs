//! The constructed instances of chapters 2 and 3 of the thesis, beside their proven bounds.

use anyhow::Result;
use robnet_reductions::{Formula, nested_instance, product, two_path_instance};
use robnet_report::Table;

use super::design::{Named, Policy};
use crate::experiments::cell::rounded;
use crate::experiments::lab::Lab;

/// The share of the clauses that an unsatisfiable formula below leaves false.
const RHO: f64 = 0.5;

/// An instance, and what is proven about the least and the greatest that its dynamic congestion can be.
type Case = (Named, Option<f64>, Option<f64>);

fn cases(lab: &mut Lab) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for (kind, clauses) in [("satisfiable", [[1, 2, 2], [-1, 2, 2]]), ("unsatisfiable", [[1; 3], [-1; 3]])] {
        let formula = Formula::new(&clauses)?;
        let mut add = |name: String, problem, least: f64| {
            let satisfiable = kind == "satisfiable";
            cases.push((
                Named { name: format!("{name}, {kind}"), problem },
                satisfiable.then_some(least),
                (!satisfiable).then_some(1.0),
            ));
        };
        add("Lemma 2.1.1".into(), nested_instance(&formula, RHO, 1)?, 1.0 + RHO);
        for depth in 2..=lab.sized(2, 3) {
            add(
                format!("Lemma 2.2.1, depth {depth}"),
                nested_instance(&formula, RHO, depth)?,
                1.0 + f64::from(depth) * RHO,
            );
        }
        add("section 2.4".into(), two_path_instance(&formula, 1.0 - RHO)?, 2.0 / (2.0 - RHO));
    }
    for name in ["diamond", "open-diamond"] {
        let factor = Named::figure(name)?;
        let squared =
            Named { name: format!("Lemma 3.3.1, {name} squared"), problem: product(&factor.problem, &factor.problem)? };
        let most = factor.solve(lab, Policy::Dynamic).get("objective").map(|congestion| congestion * congestion);
        cases.extend([(factor, None, None), (squared, None, most)]);
    }
    Ok(cases)
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let headings =
        ["construction", "demands", "static", "dynamic", "proven at least", "proven at most", "gap", "root of 8k"];
    let mut table = Table::new("Chapters 2 and 3: static against dynamic congestion", headings);
    for (case, least, most) in cases(lab)? {
        let [fixed, dynamic] = [Policy::Static, Policy::Dynamic].map(|policy| case.solve(lab, policy));
        let demands = case.problem.demands().len();
        let widest = (8.0 * demands as f64).sqrt();
        lab.at_most(&dynamic, &fixed);
        lab.relate(least, dynamic.get("objective"), format_args!("{} must reach its lower bound", case.name));
        lab.relate(dynamic.get("bound"), most, format_args!("{} must keep its upper bound", case.name));
        lab.relate(
            fixed.get("bound"),
            dynamic.get("objective").map(|dynamic| widest * dynamic),
            format_args!("{} must keep Lemma 3.2.5", case.name),
        );
        let gap = fixed
            .settled()
            .zip(dynamic.settled().filter(|_| dynamic.is_optimal()))
            .map(|(fixed, dynamic)| fixed / dynamic);
        let cells = [case.name.as_str().into(), demands.into(), fixed.show("objective"), dynamic.show("objective")];
        table.push(cells.into_iter().chain([least, most, gap, Some(widest)].map(|value| value.map(rounded).into())));
    }
    let note = "The thesis prints no values for these, so its bounds are checked: two on the dynamic congestion, and the root of 8k on the gap \
                for k demands. The gap is static over dynamic, where that is proven.";
    lab.exhibit(
        "",
        table,
        "the thesis's constructions, from formulas of two clauses with ρ = 1/2, and from its figures",
        note,
    );
    Ok(())
}
