//! Branch and cut over the links alone. A demand that some links cannot serve gives a cut against them.

use rand::SeedableRng;
use rand::rngs::SmallRng;
use robnet_core::OPTIMALITY_GAP;
use robnet_cuts::{Cut, Occasion, Separator, Tree};
use robnet_graph::{DemandId, IdVec, LinkId, Path};
use robnet_lp::Stop;

use super::jumps::Ways;
use super::outcome::Progress;
use super::pair::Pair;
use super::problem::{Costs, DisjointError, Result};
use super::{Disjointness, Options, Problem, Proof};

/// The bound is raised after so much work.
const SLICE: u64 = 50_000_000;

/// The work of finding one demand's paths, for each arc.
const WORK_PER_ARC: u64 = 1_000;

/// So many cuts are enough for one round.
const ENOUGH_CUTS: usize = 12;

/// A node asks so many demands. One in so many of those, and of the root's, is also asked for its cutsets.
const ASKED_DEMANDS: usize = 60;
const CUTSET_STRIDE: usize = 8;

struct Demands<'a, 'p> {
    problem: &'a Problem,
    progress: &'p mut Progress<'a>,
    stop: &'p Stop,
    /// Those that last gave a cut come first.
    order: Vec<DemandId>,
    /// The paths that each had last. Most are still whole when it is asked again.
    paths: IdVec<DemandId, Vec<Path>>,
    random: SmallRng,
    work: u64,
}

/// Improves the plan of `progress` and its bound, until they meet, the stop is due or the memory is full.
pub(crate) fn run(progress: &mut Progress, options: &Options) -> Result<()> {
    let (problem, Some(best)) = (progress.problem, &progress.best) else { return Ok(()) };
    let most = Vec::from_iter(problem.costs.iter().map(|&cost| f64::from(cost <= progress.upper())));
    let mut tree = Tree::new(problem.costs.iter().copied().collect(), &most, &[]);
    let mut order: Vec<DemandId> = problem.routed().collect();
    order.sort_by_key(|&id| std::cmp::Reverse(best.paths[id].iter().map(Path::hops).max()));
    let (paths, random) = (best.paths.clone(), SmallRng::seed_from_u64(options.seed));
    let mut demands = Demands { problem, progress, stop: &options.stop, order, paths, random, work: 0 };
    while !(demands.progress.is_closed() || demands.is_due() || tree.is_closed() || tree.is_full()) {
        tree.grow(SLICE, &mut demands)?;
        demands.progress.raise(tree.bound().min(demands.progress.upper()), Proof::Cuts);
    }
    Ok(())
}

impl Demands<'_, '_> {
    /// A cut that is quick to find.
    fn quick_cut(&mut self, id: DemandId, amounts: &[f64], with_cutsets: bool) -> Option<Cut> {
        let (problem, pair) = (self.problem, Pair::new(self.problem, id, &self.problem.costs));
        let mut avoided = vec![None];
        if problem.disjointness() == Disjointness::Nodes && pair.k > 1 {
            let path = Ways::new(pair, None).short_path(amounts, &mut self.random).unwrap_or_default();
            avoided.extend(path.iter().skip(1).map(|&arc| Some(problem.network().arcs()[arc].to)));
        }
        avoided.into_iter().find_map(|node| {
            let mut ways = Ways::new(pair, node);
            let cutset = if with_cutsets { ways.cutset(amounts) } else { None };
            let cut = cutset.or_else(|| ways.blocking_links(amounts, &mut self.random));
            self.work += ways.work;
            cut
        })
    }

    fn paths_within(&mut self, id: DemandId, costs: &Costs) -> Result<Option<Option<Vec<Path>>>> {
        self.work += WORK_PER_ARC * self.problem.network().arcs().len() as u64;
        let found = Pair::new(self.problem, id, costs).solve(self.stop)?;
        Ok((!found.is_undecided()).then_some(found.paths))
    }

    /// The links that are `bought` do not serve the demand, nor do they with as many others as can be added. So it needs one of the rest.
    fn cut_of_the_rest(&mut self, id: DemandId, bought: &Costs) -> Result<Cut> {
        let (mut costs, mut rest) = (bought.clone(), Vec::new());
        let mut others: Vec<LinkId> = costs.ids().filter(|&link| costs[link].is_infinite()).collect();
        others.sort_by(|&a, &b| self.problem.costs[a].total_cmp(&self.problem.costs[b]));
        for link in others {
            costs[link] = 1.0;
            if self.stop.is_due() || self.paths_within(id, &costs)? != Some(None) {
                costs[link] = f64::INFINITY;
                rest.push((link.index(), 1.0));
            }
        }
        Ok(Cut::new(rest, 1.0))
    }

    /// Cuts against whole `amounts`. If there are none, they give a plan.
    fn test(&mut self, amounts: &[f64]) -> Result<Vec<Cut>> {
        let network = self.problem.network();
        let bought: Costs = amounts.iter().map(|&amount| if amount > 0.5 { 1.0 } else { f64::INFINITY }).collect();
        let is_whole = |path: &Path| path.arcs().iter().all(|&arc| bought[network.arcs()[arc].link].is_finite());
        let hit: Vec<DemandId> =
            self.order.iter().copied().filter(|&id| !self.paths[id].iter().all(is_whole)).collect();
        let cuts = self.quick_cuts(&hit, amounts, 1);
        if !cuts.is_empty() {
            return Ok(cuts);
        }
        for id in hit {
            match self.paths_within(id, &bought)? {
                Some(Some(paths)) => self.paths[id] = paths,
                Some(None) => {
                    self.bring_forward(id);
                    return Ok(vec![self.cut_of_the_rest(id, &bought)?]);
                }
                None => return Ok(Vec::new()),
            }
        }
        self.progress.offer(self.problem.plan(self.paths.clone()));
        Ok(Vec::new())
    }

    /// One in `stride` of the demands is also asked for its cutsets.
    fn quick_cuts(&mut self, demands: &[DemandId], amounts: &[f64], stride: usize) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for (position, &id) in demands.iter().enumerate() {
            if cuts.len() >= ENOUGH_CUTS || self.stop.is_due() {
                break;
            } else if let Some(cut) =
                self.quick_cut(id, amounts, position % stride == 0).filter(|cut| !cuts.contains(cut))
            {
                cuts.push(cut);
                self.bring_forward(id);
            }
        }
        cuts
    }

    fn bring_forward(&mut self, id: DemandId) {
        let position = self.order.iter().position(|&other| other == id).expect("it is routed");
        self.order[..=position].rotate_right(1);
    }
}

impl Separator for Demands<'_, '_> {
    type Error = DisjointError;

    fn cutoff(&self) -> f64 {
        self.progress.upper() * (1.0 - OPTIMALITY_GAP / 4.0)
    }

    fn is_due(&self) -> bool {
        self.stop.is_due()
    }

    fn count(&mut self, work: u64) -> u64 {
        self.work += work;
        self.work
    }

    fn separate(&mut self, amounts: &[f64], occasion: Occasion) -> Result<Vec<Cut>> {
        match occasion {
            Occasion::Whole => self.test(amounts),
            Occasion::Root => {
                let stride = CUTSET_STRIDE.min(1 + self.order.len() / ASKED_DEMANDS);
                Ok(self.quick_cuts(&self.order.clone(), amounts, stride))
            }
            Occasion::Node => {
                // The last ones take turns, so that each is asked in the end.
                let first = self.order.len().min(ASKED_DEMANDS);
                let turn = (first / 4).min(self.order.len() - first * 3 / 4);
                self.order[first * 3 / 4..].rotate_left(turn);
                let asked = self.order[..first].to_vec();
                Ok(self.quick_cuts(&asked, amounts, CUTSET_STRIDE))
            }
        }
    }
}
