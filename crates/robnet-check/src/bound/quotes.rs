//! The bound on static routing: each resource carries its own matrix in the demands' fixed shares, so each demand pays
//! at least its shortest route with price times volume as length.
//!
//! A matrix need only lie below one of the set. One that does not is lowered until it does.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rayon::prelude::*;
use robnet_graph::{DemandId, IdVec, NodeId, ResourceId};
use robnet_lp::Expr;

use super::prices::length_in;
use super::{Derived, factors, is_amount, refusal};
use crate::error::CheckError;
use crate::fault::Fault;
use crate::lp::solve;
use crate::routes::{self, Tree};
use crate::{Adversary, Load, timely, witness};
use robnet_graph::LinkId;
use robnet_model::{HoseBound, Quote, Statement, Uncertainty};

/// Flows that overfill a link by more than this share are set aside, since an LP may find better ones.
const ROUNDING: f64 = 1e-9;

type Volumes = Vec<(DemandId, f64)>;

pub(super) fn bound(problem: &Statement, quotes: &IdVec<ResourceId, Quote>) -> Derived {
    Ok(Tariff::of_all(problem, &[quotes])?.map(|tariffs| shortest_routes(problem, &[], &[&tariffs[0]])))
}

/// One set of quotes, made feasible: what each demand pays per share of each resource.
pub(super) struct Tariff {
    pub prices: IdVec<ResourceId, f64>,
    /// Each demand's volume where a quote lists one, and everywhere else.
    volumes: IdVec<DemandId, (Vec<(ResourceId, f64)>, f64)>,
}

impl Tariff {
    /// The tariffs of `all`, with prices that together are feasible.
    pub fn of_all(
        problem: &Statement,
        all: &[&IdVec<ResourceId, Quote>],
    ) -> Result<Result<Vec<Self>, Fault>, CheckError> {
        let (resources, demands) = (problem.network().resources(), problem.demands());
        let is_sound = |Quote { price, volumes, .. }: &Quote| {
            is_amount(*price) && volumes.iter().all(|&(id, volume)| demands.get(id).is_some() && is_amount(volume))
        };
        if !all.iter().all(|quotes| quotes.len() == resources.len() && quotes.iter().all(is_sound)) {
            return refusal("it needs one price and one matrix per resource, finite and not negative");
        }
        let factors =
            factors(problem, &resources.ids().map(|id| all.iter().map(|quotes| quotes[id].price).sum()).collect());
        let set =
            Lowering { adversary: Adversary::new(problem), peaks: demands.iter().map(|_| OnceLock::new()).collect() };
        let tariff = |quotes: &&IdVec<ResourceId, Quote>| {
            let lowered =
                quotes.as_slice().par_iter().map(|quote| set.lowered(quote)).collect::<Result<Vec<_>, _>>()?;
            let mut volumes: IdVec<DemandId, _> = demands.ids().map(|id| (Vec::new(), set.unlisted(id))).collect();
            for (resource, listed) in resources.ids().zip(lowered) {
                for (id, volume) in listed {
                    volumes[id].0.push((resource, volume));
                }
            }
            Ok(Self {
                prices: quotes.iter().zip(&factors).map(|(quote, factor)| quote.price * factor).collect(),
                volumes,
            })
        };
        all.par_iter().map(tariff).collect::<Result<_, _>>().map(Ok)
    }

    /// Price times volume on each resource.
    pub fn lengths(&self, demand: DemandId) -> IdVec<ResourceId, f64> {
        let (listed, unlisted) = &self.volumes[demand];
        let mut lengths: IdVec<ResourceId, f64> = self.prices.iter().map(|price| price * unlisted).collect();
        for &(resource, volume) in listed.iter() {
            lengths[resource] = self.prices[resource] * volume;
        }
        lengths
    }

    /// Makes a load pay for the capacity that it needs by `factors`, and only the `counted` demands pay, or else all.
    pub fn scale(&mut self, factors: &IdVec<ResourceId, f64>, counted: Option<&[DemandId]>) {
        for (price, factor) in self.prices.iter_mut().zip(factors) {
            *price *= factor;
        }
        let Some(counted) = counted else { return };
        for id in (0..self.volumes.len()).map(DemandId::new).filter(|id| counted.binary_search(id).is_err()) {
            self.volumes[id] = (Vec::new(), 0.0);
        }
    }
}

/// The sum of the demands' shortest routes under all `tariffs` together, while the links `down` are.
pub(super) fn shortest_routes(problem: &Statement, down: &[LinkId], tariffs: &[&Tariff]) -> f64 {
    let network = problem.network();
    let length = |arc, lengths: &_| length_in(problem, down, arc, lengths);
    let trees: IdVec<NodeId, OnceLock<Tree>> = network.nodes().iter().map(|_| OnceLock::new()).collect();
    let payment = |index: usize| {
        let id = DemandId::new(index);
        let (demand, (listed, unlisted)) = (&problem.demands()[id], &tariffs[0].volumes[id]);
        let needs_own_search = routes::needs_own_search(network, demand) || timely::binds(problem, down, demand);
        if tariffs.len() == 1 && listed.is_empty() && !needs_own_search {
            let grow = || Tree::shortest(network, demand.from, |arc| length(arc, &tariffs[0].prices));
            return unlisted * trees[demand.from].get_or_init(grow).labels[demand.to];
        }
        let mut lengths = tariffs[0].lengths(id);
        for tariff in &tariffs[1..] {
            for (sum, own) in lengths.iter_mut().zip(tariff.lengths(id)) {
                *sum += own;
            }
        }
        timely::distance(problem, down, demand, |arc| length(arc, &lengths))
    };
    // A demand without a route is exempt, or is zero throughout the set, or there is no plan.
    let payments: Vec<f64> =
        (0..problem.demands().len()).into_par_iter().map(payment).filter(|paid| paid.is_finite()).collect();
    payments.iter().sum()
}

/// Lowers matrices until they lie below the set.
struct Lowering<'a> {
    adversary: Adversary<'a>,
    peaks: IdVec<DemandId, OnceLock<Result<f64, CheckError>>>,
}

impl Lowering<'_> {
    /// The volume of a demand that a quote does not list.
    fn unlisted(&self, id: DemandId) -> f64 {
        let peaking = *self.adversary.problem.uncertainty() == Uncertainty::Box;
        self.adversary.resting[id] + if peaking { self.adversary.deviation(id) } else { 0.0 }
    }

    fn lowered(&self, quote: &Quote) -> Result<Volumes, CheckError> {
        // Of two volumes for one demand, the later counts.
        let mut volumes: Volumes = quote.volumes.iter().rev().copied().collect();
        volumes.sort_by_key(|entry| entry.0);
        volumes.dedup_by_key(|entry| entry.0);
        let divided = |volumes: Volumes, by: f64| volumes.into_iter().map(|(id, volume)| (id, volume / by)).collect();
        Ok(match (self.adversary.problem.uncertainty(), self.adversary.budget(), &self.adversary.routable) {
            _ if quote.price == 0.0 || volumes.is_empty() => Vec::new(),
            (_, Some(budget), _) => self.within_budget(volumes, budget),
            (Uncertainty::Hose { bounds, .. }, ..) => self.within_hoses(volumes, bounds),
            (.., Some(routable)) => {
                let volumes: Volumes = volumes.into_iter().filter(|&(id, _)| routable.width(id) > 0.0).collect();
                let shown = witness::congestion(self.adversary.problem, &volumes, &quote.flows);
                let shown = shown.filter(|&congestion| congestion <= 1.0 + ROUNDING);
                let congestion = shown.map_or_else(|| routable.congestion(&volumes, 1.0), Ok)?;
                divided(volumes, congestion.max(1.0))
            }
            _ => {
                let (volumes, excess) = self.excess(volumes)?;
                divided(volumes, 1.0 + excess)
            }
        })
    }

    fn within_budget(&self, volumes: Volumes, budget: f64) -> Volumes {
        let Adversary { resting, .. } = &self.adversary;
        let level = |&(id, volume): &(DemandId, f64)| match self.adversary.deviation(id) {
            0.0 => 0.0,
            deviation => ((volume - resting[id]) / deviation).clamp(0.0, 1.0),
        };
        let spent: f64 = volumes.iter().map(level).sum();
        let share = if spent > budget { budget / spent } else { 1.0 };
        let raised = |id: DemandId, level: f64| resting[id] + level * self.adversary.deviation(id);
        volumes.iter().map(|entry| (entry.0, raised(entry.0, share * level(entry)))).collect()
    }

    fn within_hoses(&self, mut volumes: Volumes, bounds: &[HoseBound]) -> Volumes {
        let demands = self.adversary.problem.demands();
        let hoses = |id: DemandId| [(demands[id].from, 0), (demands[id].to, 1)];
        volumes.retain(|&(id, volume)| volume > 0.0 && demands[id].from != demands[id].to);
        let mut totals = IdVec::<NodeId, [f64; 2]>::filled(self.adversary.totals.len(), [0.0; 2]);
        for &(id, volume) in &volumes {
            for (node, side) in hoses(id) {
                totals[node][side] += volume;
            }
        }
        let share = |(node, side): (NodeId, usize)| self.adversary.hose(bounds, node, side) / totals[node][side];
        let shares: IdVec<NodeId, [f64; 2]> = totals.ids().map(|node| [0, 1].map(|side| share((node, side)))).collect();
        let lowest = |id| hoses(id).into_iter().map(|(node, side)| shares[node][side]).fold(1.0, f64::min);
        volumes.iter().map(|&(id, volume)| (id, volume * lowest(id))).collect()
    }

    /// The volumes of the demands that can have any, and the least sum of what they exceed a matrix of the set by, each as
    /// a share of its peak. Each peak lies below the set too, so the volumes divided by one plus that sum lie below a mix.
    fn excess(&self, mut volumes: Volumes) -> Result<(Volumes, f64), CheckError> {
        let (mut model, played) = self.adversary.model();
        let mut peaks = BTreeMap::new();
        for &(id, _) in volumes.iter().filter(|entry| entry.1 > 0.0) {
            let peak = self.peaks[id].get_or_init(|| self.adversary.greatest(&Load::volume(id))).clone()?;
            peaks.extend((peak > 0.0).then_some((id, peak)));
        }
        volumes.retain(|(id, _)| peaks.contains_key(id));
        let mut total = Expr::default();
        for &(id, volume) in &volumes {
            let over = model.variable("", 0.0..);
            model.set_unit(over, 1.0);
            model.row("", (peaks[&id] * over + &played[&id]).ge(volume));
            total += over;
        }
        model.minimize(total);
        let nearest = solve(&model)?.ok_or(CheckError::NoOptimum { what: "the checker's nearest matrix" })?;
        let over = |&(id, volume): &(DemandId, f64)| (volume - nearest.value(&played[&id])).max(0.0) / peaks[&id];
        let excess = volumes.iter().map(over).sum();
        Ok((volumes, excess))
    }
}
