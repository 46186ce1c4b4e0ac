//! What to buy in which year, once each year's loads are known.

use rayon::prelude::*;
use robnet_columns::Loads;
use robnet_design::{Buying, Plan, Problem, Purchase, Routing, Worst};
use robnet_graph::{LinkId, ResourceId};

use crate::bundles::largest_installed;
use crate::error::Shortage;
use crate::timing::{self, Need, Timing};

/// The purchases of several years.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Schedule {
    /// The sum of each year's spend, discounted to the first year.
    pub objective: f64,
    /// No schedule for the same loads has a lower one.
    pub bound: f64,
    years: Vec<Year>,
}

/// One year's needs, and all that is bought and spent by its end.
#[derive(Clone, Debug)]
struct Year {
    needs: Loads,
    modules: Vec<Purchase>,
    spent: f64,
}

impl Schedule {
    /// The plan of the year at `position` under its `routing`. It starts from today's network, and so has all that is
    /// bought by the end of that year.
    pub fn plan(&self, position: usize, routing: Routing) -> Plan {
        let Year { needs, modules, spent } = self.years[position].clone();
        let mut plan = Plan::new(needs, routing, spent);
        plan.modules = modules;
        plan
    }
}

/// The purchases of least discounted cost with which the network of `problem` carries the `loads` of each year.
///
/// What is bought stays. The spend of year y, from 1, counts divided by (1 + `discount`)^(y − 1), and `discount` must not
/// be negative. Each link is a problem of its own. Any amount is bought just in time, and modules by a dynamic program.
/// The error has the position of the first year that a link without modules cannot serve.
pub fn schedule(problem: &Problem, loads: &[Worst], discount: f64) -> Result<Schedule, (usize, Shortage)> {
    let weights: Vec<f64> = (0..loads.len()).map(|year| (1.0 + discount).powi(-(year as i32))).collect();
    let (years, bound) = if problem.supply().buying == Buying::Modules {
        in_modules(problem, loads, &weights)?
    } else {
        (in_any_amount(problem, loads), f64::INFINITY)
    };
    let (mut objective, mut spent) = (0.0, 0.0);
    for (year, weight) in years.iter().zip(weights) {
        objective += weight * (year.spent - spent);
        spent = year.spent;
    }
    Ok(Schedule { objective, bound: bound.min(objective), years })
}

fn in_any_amount(problem: &Problem, loads: &[Worst]) -> Vec<Year> {
    let mut needs = Loads::filled(problem.network().resources().len(), 0.0);
    let year = |worst: &Worst| {
        for (most, need) in needs.iter_mut().zip(worst.needs(problem.statement())) {
            *most = most.max(need);
        }
        Year { needs: needs.clone(), modules: Vec::new(), spent: problem.value_of(&needs) }
    };
    loads.iter().map(year).collect()
}

fn in_modules(problem: &Problem, loads: &[Worst], weights: &[f64]) -> Result<(Vec<Year>, f64), (usize, Shortage)> {
    let (network, supply) = (problem.network(), problem.supply());
    let mut thinned = problem.failures().thinned_bundles(network).concat();
    thinned.sort();
    let is_thinned = |id: LinkId| thinned.binary_search(&id).is_ok();
    let resources = |id: LinkId| network.arcs_of(id).iter().map(|&arc| network.arcs()[arc].resource);
    let time = |id: LinkId| {
        let most = |loads: &Loads| resources(id).map(|own| loads[own]).fold(0.0, f64::max) / supply.max_utilization;
        let need = |worst: &Worst| Need {
            whole: most(&worst.overall),
            without_member: if is_thinned(id) { most(&worst.intact) } else { 0.0 },
        };
        let link = &network.links()[id];
        timing::cheapest(link, supply, &Vec::from_iter(loads.iter().map(need)), weights)
            .map_err(|(year, lack)| (year, Shortage { links: vec![link.name.clone()], state: None, lack }))
    };
    let timings: Vec<_> = Vec::from_iter(network.links().ids()).into_par_iter().map(time).collect();
    if let Some(first) = timings.iter().filter_map(|timing| timing.as_ref().err()).min_by_key(|error| error.0) {
        return Err(first.clone());
    }
    let timings: Vec<Timing> = timings.into_iter().flatten().collect();
    let year = |(position, worst): (usize, &Worst)| {
        let mut year = Year { needs: worst.overall.clone(), modules: Vec::new(), spent: 0.0 };
        for ((id, link), timing) in network.links().entries().zip(&timings) {
            let (mut total, mut largest) = (link.installed(), largest_installed(link));
            for (kind, &[capacity, cost]) in timing.kinds.iter().enumerate() {
                let count: f64 = timing.counts[..=position].iter().map(|counts| counts[kind]).sum();
                if count > 0.0 {
                    year.modules.push(Purchase::new(id, capacity, cost, count as u64));
                    year.spent += cost * count;
                    total += capacity * count;
                    largest = largest.max(capacity);
                }
            }
            if total > link.installed() {
                year.spent += supply.setup_cost(link);
            }
            let is_carried = |resource: &ResourceId| is_thinned(id) && worst.intact[*resource] > 0.0;
            for resource in resources(id).filter(is_carried) {
                year.needs[resource] = year.needs[resource].max(worst.intact[resource] * total / (total - largest));
            }
        }
        year
    };
    Ok((loads.iter().enumerate().map(year).collect(), timings.iter().map(|timing| timing.bound).sum()))
}
