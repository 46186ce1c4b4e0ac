//! Rerouting: each block has paths and shares of its own.
//!
//! A block that is not in the pool is *mended* from its *parent*: the block in the pool that has most of the same links
//! down. The demands that lose a path are taken largest first, and each moves that share to where there is most room.
//! Under limits a state has a block for each set of classes, and all of them share its paths. Paths are shared between
//! states too, so a block that joins the pool starts with all of its parent's that are still whole.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use robnet_columns::{
    Block, DualSolution, Engine, Finder, Footprint, Group, Loading, Loads, Pool, Room, Scheme, Split, cheapest_paths,
    footprint,
};
use robnet_design::{
    DesignError, Detour, DynamicRouting, Freedom, Halfspace, LoadScale, Problem, Proof, Rerouted, Routing, ScaledState,
    State, StaticRouting,
};
use robnet_graph::{Demand, DemandId, IdVec, Path, ResourceId};

/// Room that is paid for still costs this share of its price, so that a mended path is no longer than it must be.
const IDLE_PRICE: f64 = 0.02;

type Column = Arc<Path>;
type Moves = Vec<(DemandId, Split<Column>)>;

#[derive(Clone)]
pub(crate) struct Reroute<'a> {
    problem: &'a Problem,
    /// The states that are not in the pool.
    waiting: Vec<Waiting>,
    count: usize,
    /// Under dynamic routing, the envelope whose vertices the blocks' matrices are.
    envelope: Option<Vec<Halfspace>>,
}

#[derive(Clone)]
struct Waiting {
    /// Those of one state, which one group will serve.
    blocks: Arc<Vec<Block>>,
    /// From the last sweep: its parent's group, and what differs from that.
    parent: usize,
    moves: Arc<Moves>,
}

/// The routing in which each demand keeps to its one route.
pub(crate) fn on_routes(routes: IdVec<DemandId, Option<Path>>) -> StaticRouting {
    StaticRouting::new(routes.into_iter().map(|route| route.into_iter().map(|path| (path, 1.0)).collect()).collect())
}

/// The search for a static routing per state, from the `first` routing of the intact network.
pub(crate) fn engine<'a>(problem: &'a Problem, first: &StaticRouting) -> Result<Engine<'a, Reroute<'a>>, DesignError> {
    let block = |scaled: &ScaledState| Block::new(scaled.state.clone(), None, 0).with_scale(scaled.scale.clone());
    let states = problem.statement().scaled_states();
    let by_state = states.chunk_by(|a, b| a.position == b.position).map(|alike| alike.iter().map(block).collect());
    engine_of(problem, first, by_state.collect(), None)
}

/// The same for `blocks`, in lists that each have one routing. The first is of the intact network.
pub(crate) fn engine_of<'a>(
    problem: &'a Problem,
    first: &StaticRouting,
    mut blocks: Vec<Vec<Block>>,
    envelope: Option<Vec<Halfspace>>,
) -> Result<Engine<'a, Reroute<'a>>, DesignError> {
    // A demand with exits may start and end at one router, and still need its path.
    let split = |(demand, paths): (&Demand, &Vec<(Path, f64)>)| {
        let needed = paths.iter().filter(|_| demand.from != demand.to);
        needed.map(|(path, share)| (Arc::new(path.clone()), *share)).collect()
    };
    let first = problem.demands().iter().zip(&first.shares).map(split).collect();
    let (count, intact) = (blocks.iter().map(Vec::len).sum(), blocks.remove(0));
    let mut pool = Pool::new(intact[0].clone(), first);
    pool.blocks = intact;
    let waiting = |blocks| Waiting { blocks: Arc::new(blocks), parent: 0, moves: Arc::default() };
    let waiting = blocks.into_iter().map(waiting).collect();
    Engine::new(problem, Reroute { problem, waiting, count, envelope }, pool)
}

/// The first block of each group.
fn leading_blocks(pool: &Pool<Column>) -> Vec<&Block> {
    pool.blocks.chunk_by(|a, b| a.group == b.group).map(|alike| &alike[0]).collect()
}

/// A group's loadings: that of all demands, and then one for each set of classes that some block counts.
struct Loadings<'a>(Vec<(LoadScale, Loading<'a>)>);

impl<'a> Loadings<'a> {
    fn of(&self, scale: &LoadScale) -> &Loading<'a> {
        &self.0.iter().find(|known| known.0.classes() == scale.classes()).expect("each set of classes has one").1
    }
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

    fn loadings(&self, group: &Group<Column>) -> Result<Loadings<'_>, DesignError> {
        let (whole, mut loadings) = (LoadScale::default(), Vec::<(LoadScale, Loading)>::new());
        let scales = self.waiting.iter().flat_map(|waiting| waiting.blocks.iter()).map(|block| &block.scale);
        for scale in std::iter::once(&whole).chain(scales) {
            if loadings.iter().all(|known| known.0.classes() != scale.classes()) {
                let own = |(id, split)| if scale.counts(id) { self.footprint(split) } else { Footprint::new() };
                loadings.push((scale.clone(), Loading::new(self.problem, group.entries().map(own).collect())?));
            }
        }
        Ok(Loadings(loadings))
    }

    /// What the state of `blocks` must change of its `parent`, whose `loadings` are given, and what it needs then.
    ///
    /// The first block decides where there is room.
    fn mend(
        &self,
        blocks: &[Block],
        parent: &Group<Column>,
        loadings: &Loadings,
        room: &Room,
    ) -> Result<(Moves, Loads), DesignError> {
        let (problem, network) = (self.problem, self.problem.network());
        let (block, loading) = (&blocks[0], loadings.of(&blocks[0].scale));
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
        let down = || block.state.links.iter().flat_map(|&link| network.arcs_of(link)).map(resource);
        let mut hit = loadings.of(&LoadScale::default()).demands_on(down());
        hit.sort_by(|a, b| volumes[b.index()].total_cmp(&volumes[a.index()]));
        let (mut finder, mut moves) = (Finder::new(problem, &block.state), Moves::new());
        let add = |loads: &mut Loads, path: &Path, amount: f64| {
            path.arcs().iter().for_each(|arc| loads[resource(arc)] += amount)
        };
        for id in hit {
            let (mut split, broken): (Split<Column>, Split<Column>) =
                parent[id].iter().cloned().partition(|path| self.is_whole(&block.state, &path.0));
            let lost: f64 = broken.iter().map(|path| path.1).sum();
            let volume = if block.scale.counts(id) { volumes[id.index()] } else { 0.0 };
            for (path, share) in broken.iter() {
                add(&mut loads, path, -share * volume);
            }
            let overflow = |id: ResourceId| {
                let factor = block.scale.factor(id);
                ((factor * (loads[id] + lost * volume) - room.capacities[id]) / (lost * volume)).clamp(0.0, factor)
            };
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
            loads = Loads::filled(loads.len(), 0.0);
            for Block { scale, .. } in blocks {
                let counted = moves.iter().filter(|entry| scale.counts(entry.0));
                let moved: Vec<_> = counted.map(|(id, split)| (*id, self.footprint(split))).collect();
                for (most, need) in loads.iter_mut().zip(scale.needs(&loadings.of(scale).after(&moved)?)) {
                    *most = most.max(need);
                }
            }
        }
        for resource in down() {
            loads[resource] = 0.0;
        }
        Ok((moves, loads))
    }

    /// The routing that the last sweep gave a state, with all of its parent's paths that are still whole.
    fn group_of(&self, pool: &Pool<Column>, Waiting { blocks, parent, moves }: &Waiting) -> Group<Column> {
        let mut group = pool.groups[*parent].clone();
        for split in group.iter_mut() {
            split.retain(|path| self.is_whole(&blocks[0].state, &path.0));
        }
        for (id, split) in moves.iter() {
            group[*id] = split.clone();
        }
        group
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
    fn trace(&self, _: usize, _: DemandId, path: &Column, mut visit: impl FnMut(ResourceId, f64)) {
        for &arc in path.arcs().iter() {
            visit(self.problem.network().arcs()[arc].resource, 1.0);
        }
    }

    fn cheapest(&self, pool: &Pool<Column>, group: usize, tariff: &DualSolution) -> Vec<Option<(f64, Column)>> {
        cheapest_paths(self.problem, pool, group, tariff)
    }

    fn sweep(&mut self, pool: &mut Pool<Column>, room: &Room) -> Result<Loads, DesignError> {
        let leading = leading_blocks(pool);
        let parent = |block: &Block| {
            let is_within = |&parent: &usize| leading[parent].state.links.iter().all(|&link| block.state.holds(link));
            let likeness =
                |&parent: &usize| (leading[parent].state.links.len(), leading[parent].matrix == block.matrix);
            (0..leading.len()).rev().filter(is_within).max_by_key(likeness).unwrap_or(0)
        };
        let parents: Vec<usize> = self.waiting.par_iter().map(|waiting| parent(&waiting.blocks[0])).collect();
        let loadings: Vec<OnceLock<Loadings>> = pool.groups.iter().map(|_| OnceLock::new()).collect();
        (0..loadings.len())
            .into_par_iter()
            .filter(|group| parents.contains(group))
            .try_for_each(|group| self.loadings(&pool.groups[group]).map(|own| _ = loadings[group].set(own)))?;
        let mend = |(waiting, &parent): (&Waiting, &usize)| {
            self.mend(&waiting.blocks, &pool.groups[parent], loadings[parent].get().expect("each parent has one"), room)
        };
        let (moves, loads): (Vec<Moves>, Vec<Loads>) =
            self.waiting.par_iter().zip(&parents).map(mend).collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        drop(loadings);
        for (waiting, (parent, moves)) in self.waiting.iter_mut().zip(parents.into_iter().zip(moves)) {
            waiting.parent = parent;
            waiting.moves = Arc::new(moves);
        }
        let mut joining = room.worst(loads.iter());
        joining.sort_unstable();
        for waiting in joining
            .into_iter()
            .rev()
            .map(|position| self.waiting.remove(position))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            let group = self.group_of(pool, &waiting);
            for mut block in waiting.blocks.iter().cloned() {
                block.group = pool.groups.len();
                pool.blocks.push(block);
            }
            pool.groups.push(group);
        }
        Ok(room.capacities.ids().map(|id| loads.iter().map(|loads| loads[id]).fold(0.0, f64::max)).collect())
    }

    fn apart(&self, pool: &Pool<Column>) -> Vec<(Self, Pool<Column>)> {
        let alone = |(blocks, group): (&[Block], Group<Column>)| {
            let mut pool = Pool::new(blocks[0].clone(), group);
            pool.blocks = blocks.to_vec();
            pool.blocks.iter_mut().for_each(|block| block.group = 0);
            (Self { problem: self.problem, waiting: Vec::new(), count: blocks.len(), envelope: None }, pool)
        };
        let joined = pool.blocks.chunk_by(|a, b| a.group == b.group).zip(pool.groups.iter().cloned());
        let waiting = self.waiting.iter().map(|waiting| (&waiting.blocks[..], self.group_of(pool, waiting)));
        joined.chain(waiting).filter(|_| self.envelope.is_none()).map(alone).collect()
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
        let mended = |Waiting { blocks, parent, moves }: &Waiting| {
            let mut detour = Detour::new(
                blocks[0].state.links.clone(),
                moves.iter().map(|(id, split)| (*id, owned(split))).collect(),
            );
            detour.after = parent.checked_sub(1);
            detour
        };
        let detours = leading_blocks(pool)
            .into_par_iter()
            .zip(&pool.groups)
            .skip(1)
            .map(own)
            .chain(self.waiting.par_iter().map(mended));
        if pool.groups.len() + self.waiting.len() == 1 {
            Routing::Static(intact)
        } else {
            Routing::Rerouted(Rerouted::new(intact, detours.collect()))
        }
    }
}
