//! Static routing by the first-order method of `robnet-columns`, with the intact network as its only block.

use std::sync::Arc;

use robnet_columns::{Block, Designer, DualSolution, Effort, Engine, Loads, Pool, Room, Scheme, cheapest_paths};
use robnet_design::{
    Bound, Certificate, DesignError, Freedom, Problem, Routing, Settings, State, StaticRouting, SupplyModel,
};
use robnet_graph::{DemandId, Path, ResourceId};
use robnet_pdhg::History;

use crate::loads::{self, Evaluated};
use crate::record::Record;

/// New paths come after this many steps, or this share of the steps so far. Finding them costs as much as about 25.
const STEPS_PER_ROUND: usize = 80;
const SHARE_PER_ROUND: f64 = 0.05;

#[derive(Clone)]
struct Paths<'a>(&'a Problem);

impl Scheme for Paths<'_> {
    type Column = Arc<Path>;

    fn freedom(&self) -> Freedom {
        Freedom::Paths
    }

    fn block_count(&self) -> usize {
        1
    }

    #[inline]
    fn trace(&self, _: usize, _: DemandId, path: &Arc<Path>, mut visit: impl FnMut(ResourceId, f64)) {
        for &arc in path.arcs() {
            visit(self.0.network().arcs()[arc].resource, 1.0);
        }
    }

    fn cheapest(&self, pool: &Pool<Arc<Path>>, group: usize, duals: &DualSolution) -> Vec<Option<(f64, Arc<Path>)>> {
        cheapest_paths(self.0, pool, group, duals)
    }

    fn sweep(&mut self, _: &mut Pool<Arc<Path>>, room: &Room) -> Result<Loads, DesignError> {
        Ok(Loads::filled(room.capacities.len(), 0.0))
    }

    fn routing(&self, pool: &Pool<Arc<Path>>) -> Routing {
        let in_use = |split: &Vec<(Arc<Path>, f64)>| {
            split.iter().filter(|entry| entry.1 > 0.0).map(|(path, share)| (Path::clone(path), *share)).collect()
        };
        Routing::Static(StaticRouting::new(pool.groups[0].iter().map(in_use).collect()))
    }
}

/// Improves `record` until it is within the share `gap`, until the stop, or until it stalls.
pub(crate) fn improve(
    problem: &Problem,
    record: &mut Record,
    gap: f64,
    settings: &Settings,
) -> Result<(), DesignError> {
    let shared =
        |paths: &Vec<(Path, f64)>| paths.iter().map(|(path, share)| (Arc::new(path.clone()), *share)).collect();
    let pool =
        Pool::new(Block::new(State::exactly("intact", []), None, 0), record.best.shares.iter().map(shared).collect());
    let mut engine = Engine::new(problem, Paths(problem), pool)?;
    let supply = SupplyModel::of(problem);
    let mut history = History::default();
    let mut steps = 0;
    while record.gap() > gap && !settings.stop.is_due() {
        let count = STEPS_PER_ROUND.max((SHARE_PER_ROUND * steps as f64) as usize);
        let round = engine.round(&supply, Effort::Steps(count), settings)?;
        steps += count;
        let objective = problem.value_of(&round.needs);
        if objective < record.best.objective
            && let Routing::Static(routing) = engine.routing()
        {
            let shares = loads::without_dust(&routing.shares, 0.0);
            record.offer(Evaluated { shares, loads: round.needs, objective, tolls: None });
        }
        if round.payment > record.bound.value {
            record.bound = Bound::new(round.payment, Certificate::Static(round.tariff.quotes(0)));
        }
        settings.report(record.best.objective, record.bound.value);
        if history.has_stalled_at(steps, record.gap()) {
            break;
        }
    }
    Ok(())
}
