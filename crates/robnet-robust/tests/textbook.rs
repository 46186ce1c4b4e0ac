//! The two examples reach their published optima, by both methods.

#[allow(dead_code)]
#[path = "../examples/inventory.rs"]
mod inventory;
#[allow(dead_code)]
#[path = "../examples/portfolio.rs"]
mod portfolio;

use robnet_robust::Method;

#[test]
fn the_portfolio_returns_1_1708896() {
    for method in [Method::Dual, Method::Cuts] {
        let found = portfolio::solve(method).unwrap().0.objective();
        assert!((found - 1.1708896).abs() < 1e-7, "{method:?}: {found}");
    }
}

#[test]
fn the_inventory_costs_44272_8275() {
    for method in [Method::Dual, Method::Cuts] {
        let (best, production) = inventory::solve(method).unwrap();
        assert!((best.objective() - 44_272.827_5).abs() < 1e-3, "{method:?}: {}", best.objective());
        assert_eq!(best.function(&production[0][5]).slopes.len(), 5);
    }
}
