//! The generated models, and optima that are known from elsewhere.

use robnet_design::{Objective, Uncertainty};
use robnet_static::{plain_model, solve};
use robnet_testkit::*;

#[test]
fn the_diamond_as_equations() {
    let model = |set, objective| plain_model(&small_problem("diamond", set, objective), &Default::default()).unwrap();
    insta::assert_snapshot!("inequalities_congestion", model(None, Objective::Congestion));
    insta::assert_snapshot!("budget_cost", model(Some(Uncertainty::budget(1.5)), Objective::Cost));
    insta::assert_snapshot!("hose_cost", model(Some(Uncertainty::hose(Vec::new())), Objective::Cost));
}

/// Oblivious routing has the ratio 2 - 2/n on rings and on cliques (Applegate and Cohen, 2003).
#[test]
fn known_optima() {
    let routable = Some(Uncertainty::Routable);
    let cases = [
        ("diamond", None, 1.5),
        ("ring-6", routable.clone(), 2.0 - 2.0 / 6.0),
        ("clique-5", routable, 2.0 - 2.0 / 5.0),
    ];
    for (name, set, known) in cases {
        let problem = small_problem(name, set, Objective::Congestion);
        let found = verified_optimum(&problem, &solve(&problem, &Default::default()).unwrap());
        assert!(same(found, known), "{name}: {found}");
    }
}
