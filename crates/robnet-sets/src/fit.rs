//! From measured matrices to a set.
//!
//! A *series* is one demand's volumes over the history, or for a hose set what one node sends or receives. It has a
//! *mean*, and a *rise* from there to its peak. A sample's *level* in a series is the share of the rise that it uses.
//!
//! Each shape is a family of nested sets with one *size*: Γ for a budget set, and a common level for a box or a hose. A
//! sample *needs* the least size whose set covers it, which is the sum of its levels for a budget set, and the greatest
//! of them otherwise. The fitted size is then a quantile of the needs, and no smaller one gives the coverage.

use robnet_graph::{Demand, Demands, Network, NodeId};
use robnet_model::{HoseBound, Scenario, Traffic, Uncertainty};

use crate::DesignError;

/// A rise below this share of the peak is what rounding in the mean left of a constant series.
const FLAT: f64 = 1e-12;

/// A count this far above a whole number is that number, as when 0.07 of 100 matrices comes to just over 7.
const COUNT_ROUNDING: f64 = 1e-9;

/// The kind of set to fit. In each, a demand's value is its mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Each deviation reaches the demand's peak, and Γ is the least that gives the coverage.
    #[default]
    Budget,
    /// As the budget set, but a matrix counts as covered if it loads no link above the set's worst case when each
    /// demand takes its cheapest route. Γ is far smaller, and the coverage is an estimate for other routings.
    BudgetByLoads,
    /// Every node's totals go the same share of the way from their mean to their peak.
    Hose,
    /// Every demand goes the same share of the way from its mean to its peak.
    Box,
}

/// A set that was fitted to a history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// The demands, with their values and deviations.
    pub demands: Demands,
    /// The set.
    pub uncertainty: Uncertainty,
    /// How many matrices of the history it covers.
    pub covered: usize,
}

/// Each series' mean, and how far its peak is above that.
struct Spread {
    means: Vec<f64>,
    rises: Vec<f64>,
}

impl Spread {
    fn of(samples: &[Vec<f64>]) -> Self {
        let series = |index: usize| samples.iter().map(move |sample| sample[index]);
        let summary = |index| {
            let (mean, peak) = (series(index).sum::<f64>() / samples.len() as f64, series(index).fold(0.0, f64::max));
            if peak - mean <= FLAT * peak { (peak, 0.0) } else { (mean, peak - mean) }
        };
        let (means, rises) = (0..samples[0].len()).map(summary).unzip();
        Self { means, rises }
    }

    /// How far each entry of `sample` is on the way from its mean to its peak.
    fn levels(&self, sample: &[f64]) -> impl Iterator<Item = f64> {
        let level = |((value, mean), rise): ((&f64, &f64), &f64)| {
            if *rise > 0.0 { (value - mean).max(0.0) / rise } else { 0.0 }
        };
        sample.iter().zip(&self.means).zip(&self.rises).map(level)
    }
}

/// The smallest set of its `shape` that covers at least the share `coverage` of the matrices in `history`.
///
/// A matrix is covered if one of the set is at least as large in every demand. Static, multi-static and
/// dynamic plans carry every such matrix; an affine plan need not.
pub fn fit(
    network: &Network,
    demands: &Demands,
    history: &[Scenario],
    shape: Shape,
    coverage: f64,
) -> Result<Fitted, DesignError> {
    if history.is_empty() {
        return Err(DesignError::Mismatch { place: "the history".into(), reason: "it holds no matrix" });
    } else if !(coverage > 0.0 && coverage <= 1.0) {
        return Err(DesignError::Mismatch {
            place: format!("the coverage {coverage}"),
            reason: "it must be above 0 and at most 1",
        });
    }
    history.iter().try_for_each(|matrix| crate::amounts::check_traffic(demands, &matrix.name, &matrix.traffic))?;
    let demands = &Demands::from_list(network, demands.iter().cloned())?;
    let volumes: Vec<Vec<f64>> = history.iter().map(|matrix| matrix.traffic.as_slice().to_vec()).collect();
    let of_demands = Spread::of(&volumes);
    let samples = if shape == Shape::Hose {
        history.iter().map(|matrix| totals(network, demands, &matrix.traffic)).collect()
    } else {
        volumes
    };
    let spread = Spread::of(&samples);

    let need = |sample: &Vec<f64>| {
        spread.levels(sample).fold(0.0, if shape == Shape::Budget { |a, b| a + b } else { f64::max })
    };
    let mut needs = match shape {
        Shape::BudgetByLoads => needs_by_loads(network, demands, &spread, &samples),
        _ => samples.iter().map(need).collect(),
    };
    needs.sort_by(f64::total_cmp);
    let wanted = (coverage * needs.len() as f64 - COUNT_ROUNDING).ceil() as usize;
    let size = needs[wanted.max(1) - 1];

    let reach = |index: usize| Some(spread.means[index] + size * spread.rises[index]);
    let (uncertainty, share) = match shape {
        Shape::Budget | Shape::BudgetByLoads => (Uncertainty::budget(size), Some(1.0)),
        Shape::Box => (Uncertainty::Box, Some(size)),
        Shape::Hose => {
            let bound = |node: NodeId| {
                let [sent, received] = series_of(node);
                HoseBound::new(node, reach(sent), reach(received))
            };
            (Uncertainty::hose(network.nodes().ids().map(bound).collect()), None)
        }
    };
    let fitted = |(index, demand): (usize, &Demand)| {
        let mut demand = demand.clone();
        demand.value = of_demands.means[index];
        demand.deviation = share.map(|share| share * of_demands.rises[index]);
        demand
    };
    let demands = Demands::from_list(network, demands.iter().enumerate().map(fitted))?;
    Ok(Fitted { demands, uncertainty, covered: needs.partition_point(|&need| need <= size) })
}

/// For each sample, the least Γ whose worst cases reach its loads on the cheapest routes.
///
/// A resource's worst case spends Γ on the greatest rises that cross it, so those are spent until they make up the
/// excess.
fn needs_by_loads(network: &Network, demands: &Demands, spread: &Spread, samples: &[Vec<f64>]) -> Vec<f64> {
    let mut crossings = vec![Vec::new(); network.resources().len()];
    for (index, demand) in demands.iter().enumerate().filter(|(index, _)| spread.rises[*index] > 0.0) {
        let route = demand.shortest_route(network, |arc| Some(network.link_of(arc).cost));
        for &arc in route.iter().flat_map(|route| route.1.arcs()) {
            crossings[network.arcs()[arc].resource.index()].push(index);
        }
    }
    for crossing in crossings.iter_mut() {
        crossing.sort_by(|&a, &b| spread.rises[b].total_cmp(&spread.rises[a]));
    }
    let need = |sample: &Vec<f64>, crossing: &Vec<usize>| {
        let mut excess: f64 = crossing.iter().map(|&index| sample[index] - spread.means[index]).sum();
        let spend = |&index: &usize| {
            let level = (excess / spread.rises[index]).clamp(0.0, 1.0);
            excess -= spread.rises[index];
            level
        };
        crossing.iter().map(spend).sum::<f64>()
    };
    samples.iter().map(|sample| crossings.iter().map(|crossing| need(sample, crossing)).fold(0.0, f64::max)).collect()
}

/// The series of what `node` sends, and of what it receives.
fn series_of(node: NodeId) -> [usize; 2] {
    [2 * node.index(), 2 * node.index() + 1]
}

/// A sample of the nodes' series.
fn totals(network: &Network, demands: &Demands, traffic: &Traffic) -> Vec<f64> {
    let mut totals = vec![0.0; 2 * network.nodes().len()];
    for (demand, volume) in demands.iter().zip(traffic).filter(|(demand, _)| demand.from != demand.to) {
        let ([sent, _], [_, received]) = (series_of(demand.from), series_of(demand.to));
        totals[sent] += volume;
        totals[received] += volume;
    }
    totals
}
