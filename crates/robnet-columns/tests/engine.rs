//! The engine under a scheme of its own against the plain model, and workers that keep in step.

use std::sync::Arc;
use std::time::Duration;

use robnet_columns::design::graph::{DemandId, Path, ResourceId};
use robnet_columns::design::{DesignError, Freedom, Problem, Routing, Settings, State, StaticRouting, Stop};
use robnet_columns::{
    Block, Designer, DualSolution, Effort, Engine, Loads, Pool, Room, Scheme, SupplyModel, Worker, in_step,
};
use robnet_testkit::failing::optimum_of;
use robnet_testkit::paths::simple_paths;
use robnet_testkit::wide::Units;
use robnet_testkit::{at_most, cases, same, verified_optimum};

/// Prices a demand by trying every simple path.
#[derive(Clone)]
struct Listing<'a>(&'a Problem);

impl Scheme for Listing<'_> {
    type Column = Arc<Path>;

    fn freedom(&self) -> Freedom {
        Freedom::Paths
    }

    fn block_count(&self) -> usize {
        1
    }

    fn trace(&self, _: usize, _: DemandId, path: &Arc<Path>, mut visit: impl FnMut(ResourceId, f64)) {
        for &arc in path.arcs() {
            visit(self.0.network().arcs()[arc].resource, 1.0);
        }
    }

    fn cheapest(&self, pool: &Pool<Arc<Path>>, _: usize, duals: &DualSolution) -> Vec<Option<(f64, Arc<Path>)>> {
        let (network, mut lengths) = (self.0.network(), duals.prices(0).clone());
        let cheapest = |id: DemandId| {
            pool.groups[0][id].first()?;
            duals.lengths(0, id, 0.0, &mut lengths);
            let length = |arc| self.0.is_usable(arc).then(|| lengths[network.arcs()[arc].resource]);
            let paths = simple_paths(network, self.0.demands()[id].from, self.0.demands()[id].to).into_iter();
            paths.filter_map(|path| Some((path.length(length)?, Arc::new(path)))).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        self.0.demands().ids().map(cheapest).collect()
    }

    fn sweep(&mut self, _: &mut Pool<Arc<Path>>, _: &Room) -> Result<Loads, DesignError> {
        unreachable!("its only block is in the pool")
    }

    fn routing(&self, pool: &Pool<Arc<Path>>) -> Routing {
        let owned =
            |split: &Vec<(Arc<Path>, f64)>| split.iter().map(|(path, share)| (Path::clone(path), *share)).collect();
        Routing::Static(StaticRouting::new(pool.groups[0].iter().map(owned).collect()))
    }
}

fn engine(problem: &Problem) -> Engine<'_, Listing<'_>> {
    let split = |route: Option<Path>| {
        route.into_iter().filter(|path| path.hops() > 0).map(|path| (Arc::new(path), 1.0)).collect()
    };
    let group = problem.cheapest_routes().unwrap().unwrap().into_iter().map(split).collect();
    Engine::new(problem, Listing(problem), Pool::new(Block::new(State::exactly("intact", []), None, 0), group)).unwrap()
}

/// Problems over every kind of set, in several units, each with its optimum.
fn problems() -> impl Iterator<Item = (Problem, f64)> {
    (0..u64::from(cases(30))).map(|seed| {
        let units = if seed.is_multiple_of(4) { Units { volume: 1e9, capacity: 1e9, cost: 1e-6 } } else { Units::ONE };
        let problem = robnet_testkit::failing::problem(seed, 2.0, units).plain();
        let optimum = optimum_of(&robnet_static::plain_model(&problem, &Default::default()).unwrap());
        (problem, optimum)
    })
}

#[test]
fn the_search_proves_the_optimum_of_the_plain_model() {
    for (problem, optimum) in problems() {
        let outcome = robnet_columns::solve(&problem, &mut engine(&problem), 0.0, &Settings::new()).unwrap();
        assert!(
            same(verified_optimum(&problem, &outcome), optimum),
            "{:?} against {optimum}",
            outcome.solved().map(|best| best.bound)
        );
    }
}

#[test]
fn every_round_encloses_the_optimum_and_counts_its_work() {
    for (problem, optimum) in problems() {
        let (mut engine, supply, mut work) = (engine(&problem), SupplyModel::of(&problem), 0);
        for effort in [Effort::Steps(0), Effort::Steps(40), Effort::Steps(200), Effort::Exact, Effort::Steps(40)] {
            let round = engine.round(&supply, effort, &Settings::new()).unwrap();
            assert!(at_most(round.payment, optimum) && at_most(optimum, problem.value_of(&round.needs)), "{effort:?}");
            assert!(engine.work() > work);
            work = engine.work();
        }
    }
}

/// Each worker folds all that it hears into a number, and ends the search at a step that depends on it.
fn gossip(worker: &Worker<u64>, slow: usize) -> Result<(usize, u64), DesignError> {
    let mut heard = worker.number as u64;
    for step in 0u64.. {
        if worker.stop.is_due() {
            break;
        } else if worker.number == slow && step % 16 == 0 {
            std::thread::sleep(Duration::from_millis(1));
        }
        worker.send(heard % 1_000);
        for message in worker.advance(3 + worker.number as u64) {
            heard = heard.wrapping_mul(31).wrapping_add(message + 1);
        }
        if step > 100 && heard.is_multiple_of(61) {
            worker.end();
        }
    }
    Ok((worker.number, heard))
}

#[test]
fn workers_end_the_same_way_whichever_is_slow() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let ends = [0, 1, 2].map(|slow| pool.install(|| in_step(&Stop::never(), |worker| gossip(worker, slow))).unwrap());
    assert!(ends[0].len() == 1 && ends[0][0].1 > 1_000 && ends[0] == ends[1] && ends[0] == ends[2], "{ends:?}");
}

#[test]
fn a_worker_that_fails_ends_the_others() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let work = |worker: &Worker<()>| {
        while worker.number == 0 && !worker.stop.is_due() {
            worker.advance(1);
        }
        if worker.number == 0 { Ok(()) } else { Err(DesignError::Stopped) }
    };
    assert_eq!(pool.install(|| in_step(&Stop::never(), work)), Err(DesignError::Stopped));
}
