//! The inventory of Ben-Tal, Goryashko, Guslitzer and Nemirovski (*Adjustable robust solutions of
//! uncertain linear programs*, 2004): three factories fill one warehouse against seasonal demand,
//! and each period's production is affine in the demand of the periods before.

use std::f64::consts::PI;

use robnet_robust::{Method, Options, Param, Polytope, RobustError, RobustModel, RobustSolution, UncertainExpr, sum};

const PERIODS: usize = 24;
const UNIT_COSTS: [f64; 3] = [1.0, 1.5, 2.0];

fn season(period: usize) -> f64 {
    1.0 + 0.5 * (PI * period as f64 / 12.0).sin()
}

/// The plan with the least worst-case cost, and the rule of each factory in each period.
pub fn solve(method: Method) -> Result<(RobustSolution, Vec<Vec<UncertainExpr>>), RobustError> {
    let forecast = |factor: f64| (0..PERIODS).map(|t| factor * 1000.0 * season(t)).collect();
    let demand = Polytope::between(forecast(0.8), forecast(1.2))?;

    let mut model = RobustModel::new();
    let mut production = Vec::new();
    let mut cost = UncertainExpr::default();
    for (f, unit_cost) in UNIT_COSTS.into_iter().enumerate() {
        let made: Vec<_> = (0..PERIODS).map(|t| model.rule(("made", f, t), (0..t).map(Param::new))).collect();
        for (t, made) in made.iter().enumerate() {
            model.for_all(&demand, ("least", f, t), made.clone().ge(0.0));
            model.for_all(&demand, ("most", f, t), made.clone().le(567.0));
            cost += unit_cost * season(t) * made.clone();
        }
        model.for_all(&demand, ("total", f), sum(&made).le(13_600.0));
        production.push(made);
    }
    let mut stock = UncertainExpr::from(500.0);
    for t in 0..PERIODS {
        stock += sum(production.iter().map(|made| &made[t])) - Param::new(t);
        model.for_all(&demand, ("reserve", t), stock.clone().ge(500.0));
        model.for_all(&demand, ("room", t), stock.clone().le(2000.0));
    }
    model.minimize_worst(&demand, cost);

    let best = model.solve(method, &Options::new())?.into_solution().expect("the problem has an optimum");
    Ok((best, production))
}

fn main() -> Result<(), RobustError> {
    let (best, production) = solve(Method::Dual)?;
    let rule = best.function(&production[2][1]);
    println!("worst-case cost {:.4}", best.objective());
    println!("factory 3 in period 2 makes {:.1} + {:.3} × the first demand", rule.constant, rule.slopes[0].1);
    Ok(())
}
