//! Rerouting: each block has paths and shares of its own.
//!
//! A block that is not in the pool is *mended* from its *parent*: the block in the pool that has most of the same links
//! down. The demands that lose a path are taken largest first, and each moves that share to where there is most room.
//! Paths are shared, so a block that joins the pool starts with all of its parent's that are still whole.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use robnet_columns::{
    Block, DualSolution, Engine, Finder, Footprint, Group, Loading, Loads, Pool, Room, Scheme, Split, cheapest_paths,
    footprint,
};
use robnet_design::{
    DesignError, Detour, DynamicRouting, Freedom, Halfspace, Problem, Proof, Rerouted, Routing, State, StaticRouting,
};
use robnet_graph::{Demand, DemandId, IdVec, Path, ResourceId};

/// Room that is paid for still costs this share of its price, so that a mended path is no longer than it must be.
const IDLE_PRICE: f64 = 0.02;

type Column = Arc<Path>;
type Moves = Vec<(DemandId, Split<Column>)>;

#[derive(Clone)]
pub(crate) struct Reroute<'a> {
    problem: &'a Problem,
    /// The blocks that are not in the pool.
    waiting: Vec<Waiting>,
    count: usize,
    /// If bundles lose members, what a share of each resource counts for in the intact network.
    thinning: Option<IdVec<ResourceId, f64>>,
    /// Under dynamic routing, the envelope whose vertices the blocks' matrices are.
    envelope: Option<Vec<Halfspace>>,
}

#[derive(Clone)]
struct Waiting {
    block: Arc<Block>,
    /// From the last sweep: its parent, and what differs from that.
    parent: usize,
    moves: Arc<Moves>,
}

/// The routing in which each demand keeps to its one route.
pub(crate) fn on_routes(routes: IdVec<DemandId, Option<Path>>) -> StaticRouting {
    StaticRouting::new(routes.into_iter().map(|route| route.into_iter().map(|path| (path, 1.0)).collect()).collect())
}

/// The search for a static routing per state, from the `first` routing of the intact network.
pub(crate) fn engine<'a>(problem: &'a Problem, first: &StaticRouting) -> Result<Engine<'a, Reroute<'a>>, DesignError> {
    let blocks = problem.states().into_iter().map(|state| Block::new(state, None, 0)).collect();
    engine_of(problem, first, blocks, None)
}

/// The same for `blocks`, the first of which is of the intact network.
pub(crate) fn engine_of<'a>(
    problem: &'a Problem,
    first: &StaticRouting,
    mut blocks: Vec<Block>,
    envelope: Option<Vec<Halfspace>>,
) -> Result<Engine<'a, Reroute<'a>>, DesignError> {
    // A demand with exits may start and end at one router, and still need its path.
    let split = |(demand, paths): (&Demand, &Vec<(Path, f64)>)| {
        let needed = paths.iter().filter(|_| demand.from != demand.to);
        needed.map(|(path, share)| (Arc::new(path.clone()), *share)).collect()
    };
    let first = problem.demands().iter().zip(&first.shares).map(split).collect();
    let (count, pool) = (blocks.len(), Pool::new(blocks.remove(0), first));
    let thinning = problem.failures().members.then(|| problem.statement().thinning_factors());
    let waiting =
        blocks.into_iter().map(|block| Waiting { block: Arc::new(block), parent: 0, moves: Arc::default() }).collect();
    Engine::new(problem, Reroute { problem, waiting, count, thinning, envelope }, pool)
}

fn in_use(split: &Split<Column>) -> impl Iterator<Item = &(Column, f64)> + Clone {
    split.iter().filter(|path| path.1 > 0.0)
}

pub(crate) fn owned(split: &Split<Column>) -> Vec<(Path, f64)> {
    in_use(split).map(|(path, share)| (Path::clone(path), *share)).collect()
}

impl Reroute<'_> {
    fn footprint(&self, split: &Split<Column>) -> Footprint {
        footprint(
            self.problem.network(),
            in_use(split).flat_map(|(path, share)| path.arcs().iter().map(|&arc| (arc, *share))),
        )
    }

    fn is_whole(&self, state: &State, path: &Path) -> bool {
        path.arcs().iter().all(|&arc| !state.holds(self.problem.network().arcs()[arc].link))
    }

    /// What `block` must change of its `parent`, whose `loading` is given, and its loads then.
    fn mend(
        &self,
        block: &Block,
        parent: &Group<Column>,
        loading: &Loading,
        room: &Room,
    ) -> Result<(Moves, Loads), DesignError> {
        let (problem, network) = (self.problem, self.problem.network());
        let resource = |arc: &robnet_graph::ArcId| network.arcs()[*arc].resource;
        let volumes = block.matrix.as_ref().map_or(room.peaks, |matrix| matrix);
        let mut loads = loading.loads().clone();
        if block.matrix.is_some() {
            for load in loads.iter_mut() {
                *load = 0.0;
            }
            for (id, volume) in parent.ids().zip(volumes) {
                for &(resource, share) in loading.footprint(id).iter() {
                    loads[resource] += share * volume;
                }
            }
        }
        let mut hit =
            loading.demands_on(block.state.links.iter().flat_map(|&link| network.arcs_of(link)).map(resource));
        hit.sort_by(|a, b| volumes[b.index()].total_cmp(&volumes[a.index()]));
        let (mut finder, mut moves) = (Finder::new(problem, &block.state), Moves::new());
        let add = |loads: &mut Loads, path: &Path, amount: f64| {
            path.arcs().iter().for_each(|arc| loads[resource(arc)] += amount)
        };
        for id in hit {
            let (mut split, broken): (Split<Column>, Split<Column>) =
                parent[id].iter().cloned().partition(|path| self.is_whole(&block.state, &path.0));
            let (lost, volume) = (broken.iter().map(|path| path.1).sum::<f64>(), volumes[id.index()]);
            for (path, share) in broken.iter() {
                add(&mut loads, path, -share * volume);
            }
            let overflow = |id: ResourceId| ((loads[id] - room.capacities[id]) / (lost * volume) + 1.0).clamp(0.0, 1.0);
            let length = |id| room.prices[id] * (IDLE_PRICE + if lost * volume > 0.0 { overflow(id) } else { 0.0 });
            if let Some(path) = finder.route(id, length, |_| 0.0) {
                add(&mut loads, &path, lost * volume);
                match split.iter_mut().find(|known| *known.0 == path) {
                    Some(known) => known.1 += lost,
                    None => split.push((Arc::new(path), lost)),
                }
            }
            moves.push((id, split));
        }
        moves.sort_by_key(|entry| entry.0);
        if block.matrix.is_none() {
            loads = loading.after(&moves.iter().map(|(id, split)| (*id, self.footprint(split))).collect::<Vec<_>>())?;
        }
        for arc in block.state.links.iter().flat_map(|&link| network.arcs_of(link)) {
            loads[resource(arc)] = 0.0;
        }
        Ok((moves, loads))
    }

    fn dynamic_routing(&self, pool: &Pool<Column>, envelope: &[Halfspace]) -> Routing {
        let mut paths = IdVec::<DemandId, Vec<Path>>::filled(self.problem.demands().len(), Vec::new());
        let moved = self.waiting.iter().flat_map(|waiting| waiting.moves.iter()).map(|(id, split)| (*id, split));
        for (id, split) in pool.groups.iter().flat_map(Group::entries).chain(moved) {
            for (path, _) in in_use(split) {
                if !paths[id].contains(path) {
                    paths[id].push(Path::clone(path));
                }
            }
        }
        Routing::Dynamic(DynamicRouting::new(Vec::new(), Proof::vertices(paths, envelope.to_vec())))
    }
}

impl Scheme for Reroute<'_> {
    type Column = Column;

    fn freedom(&self) -> Freedom {
        if self.envelope.is_some() { Freedom::Flows } else { Freedom::Paths }
    }

    fn block_count(&self) -> usize {
        self.count
    }

    #[inline]
    fn trace(&self, block: usize, _: DemandId, path: &Column, mut visit: impl FnMut(ResourceId, f64)) {
        let factors = self.thinning.as_ref().filter(|_| block == 0);
        for &arc in path.arcs().iter() {
            let resource = self.problem.network().arcs()[arc].resource;
            visit(resource, factors.map_or(1.0, |factors| factors[resource]));
        }
    }

    fn cheapest(&self, pool: &Pool<Column>, group: usize, tariff: &DualSolution) -> Vec<Option<(f64, Column)>> {
        match &self.thinning {
            Some(factors) if group == 0 => cheapest_paths(self.problem, pool, 0, &tariff.with_first_scaled(factors)),
            _ => cheapest_paths(self.problem, pool, group, tariff),
        }
    }

    fn sweep(&mut self, pool: &mut Pool<Column>, room: &Room) -> Result<Loads, DesignError> {
        let parent = |block: &Block| {
            let is_within =
                |&parent: &usize| pool.blocks[parent].state.links.iter().all(|&link| block.state.holds(link));
            let likeness =
                |&parent: &usize| (pool.blocks[parent].state.links.len(), pool.blocks[parent].matrix == block.matrix);
            (0..pool.blocks.len()).rev().filter(is_within).max_by_key(likeness).unwrap_or(0)
        };
        let parents: Vec<usize> = self.waiting.par_iter().map(|waiting| parent(&waiting.block)).collect();
        let loadings: Vec<OnceLock<Loading>> = pool.groups.iter().map(|_| OnceLock::new()).collect();
        (0..loadings.len()).into_par_iter().filter(|group| parents.contains(group)).try_for_each(|group| {
            let footprints = pool.groups[group].iter().map(|split| self.footprint(split)).collect();
            Loading::new(self.problem, footprints).map(|loading| _ = loadings[group].set(loading))
        })?;
        let mend = |(waiting, &parent): (&Waiting, &usize)| {
            self.mend(&waiting.block, &pool.groups[parent], loadings[parent].get().expect("each parent has one"), room)
        };
        let (moves, loads): (Vec<Moves>, Vec<Loads>) =
            self.waiting.par_iter().zip(&parents).map(mend).collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        for (waiting, (parent, moves)) in self.waiting.iter_mut().zip(parents.into_iter().zip(moves)) {
            waiting.parent = parent;
            waiting.moves = Arc::new(moves);
        }
        let mut joining = room.worst(loads.iter());
        joining.sort_unstable();
        for Waiting { block, parent, moves } in joining
            .into_iter()
            .rev()
            .map(|position| self.waiting.remove(position))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            let mut group = pool.groups[parent].clone();
            for split in group.iter_mut() {
                split.retain(|path| self.is_whole(&block.state, &path.0));
            }
            for (id, split) in moves.iter() {
                group[*id] = split.clone();
            }
            pool.blocks.push(Block::new(block.state.clone(), block.matrix.clone(), pool.groups.len()));
            pool.groups.push(group);
        }
        Ok(room.capacities.ids().map(|id| loads.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect())
    }

    fn routing(&self, pool: &Pool<Column>) -> Routing {
        if let Some(envelope) = &self.envelope {
            return self.dynamic_routing(pool, envelope);
        }
        let first = &pool.groups[0];
        let intact = StaticRouting::new(first.iter().map(owned).collect());
        let own = |(block, group): (&Block, &Group<Column>)| {
            let changed = group.entries().filter(|(id, split)| !in_use(split).eq(in_use(&first[*id])));
            Detour::new(block.state.links.clone(), changed.map(|(id, split)| (id, owned(split))).collect())
        };
        let mended = |Waiting { block, parent, moves }: &Waiting| {
            let mut detour =
                Detour::new(block.state.links.clone(), moves.iter().map(|(id, split)| (*id, owned(split))).collect());
            detour.after = parent.checked_sub(1);
            detour
        };
        let detours =
            pool.blocks.par_iter().zip(&pool.groups).skip(1).map(own).chain(self.waiting.par_iter().map(mended));
        if self.count == 1 {
            Routing::Static(intact)
        } else {
            Routing::Rerouted(Rerouted::new(intact, detours.collect()))
        }
    }
}
