//! Listed vertices against linear maximisation.

use proptest::prelude::*;
use robnet_lp::{Model, sum};
use robnet_polytope::{Polytope, PolytopeError};

fn best(points: &[Vec<f64>], weights: &[f64]) -> f64 {
    points
        .iter()
        .map(|point| point.iter().zip(weights).map(|(a, b)| a * b).sum::<f64>())
        .fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn budget_vertices_are_counted_before_they_are_listed() {
    let set = |count: usize, gamma| Polytope::budget(vec![1.0; count], vec![1.0; count], gamma).unwrap();
    assert_eq!([2.0, 2.5, 0.0, 9.0].map(|gamma| set(6, gamma).maximal_vertices(100).unwrap().len()), [15, 60, 1, 1]);
    assert_eq!(set(500, 30.0).maximal_vertices(1000), Err(PolytopeError::TooManyVertices { limit: 1000 }));
    assert_eq!(set(6, 2.0).vertices(100).unwrap().len(), 1 + 6 + 15);
}

proptest! {
    #[test]
    fn every_direction_is_greatest_at_a_listed_vertex(
        rows in prop::collection::vec((prop::collection::vec(-2..4i8, 5), 0..6u8, prop::bool::weighted(0.2)), 0..5),
        weights in prop::collection::vec(-3.0..3.0f64, 4),
    ) {
        let mut model = Model::new();
        let mut variables: Vec<_> = (0..4).map(|index| model.variable(("x", index), 0.0..=2.0)).collect();
        variables.push(model.variable("helper", ..));
        for (number, (factors, side, equality)) in rows.into_iter().enumerate() {
            let total = sum(factors.iter().zip(&variables).map(|(&factor, &var)| f64::from(factor) * var));
            model.row(("row", number), if equality { total.equals(f64::from(side)) } else { total.le(f64::from(side)) });
        }
        let Ok(set) = Polytope::from_model(&model, &variables[..4]) else { return Ok(()) };
        let (all, maximal) = (set.vertices(1000).unwrap(), set.maximal_vertices(1000).unwrap());
        prop_assert!(all.iter().all(|point| set.contains(point, 1e-7).unwrap()));
        prop_assert!((best(&all, &weights) - set.maximize(&weights).unwrap().value).abs() < 1e-7);
        let upwards: Vec<f64> = weights.iter().map(|weight| weight.abs()).collect();
        prop_assert!((best(&maximal, &upwards) - set.maximize(&upwards).unwrap().value).abs() < 1e-7);
    }
}
