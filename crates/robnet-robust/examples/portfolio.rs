//! Bertsimas and Sim's portfolio (*The price of robustness*, 2004): of 150 assets, those that
//! return more are less certain, and at most five fall to their worst at once.

use robnet_robust::{Method, Options, Param, Polytope, RobustError, RobustModel, RobustSolution, Var, sum};

const ASSETS: usize = 150;
const GAMMA: f64 = 5.0;

/// The portfolio with the best worst-case return, and its weights.
pub fn solve(method: Method) -> Result<(RobustSolution, Vec<Var>), RobustError> {
    let n = ASSETS as f64;
    let ranks = (1..=ASSETS).map(|i| i as f64);
    let expected = ranks.clone().map(|i| 1.15 + 0.05 * i / n).collect();
    let drops = ranks.map(|i| -0.05 / (3.0 * n) * (2.0 * i * n * (n + 1.0)).sqrt()).collect();
    let returns = Polytope::budget(expected, drops, GAMMA)?;

    let mut model = RobustModel::new();
    let weight: Vec<Var> = (0..ASSETS).map(|i| model.variable(("weight", i), 0.0..)).collect();
    model.row("invested", robnet_lp::sum(weight.iter().copied()).equals(1.0));
    model.maximize_worst(&returns, sum((0..ASSETS).map(|i| Param::new(i) * weight[i])));

    let best = model.solve(method, &Options::new())?.into_solution().expect("the problem has an optimum");
    Ok((best, weight))
}

fn main() -> Result<(), RobustError> {
    let (best, weights) = solve(Method::Dual)?;
    let held = weights.into_iter().filter(|&weight| best[weight] > 1e-6).count();
    println!("worst-case return {:.7} from {held} assets", best.objective());
    Ok(())
}
