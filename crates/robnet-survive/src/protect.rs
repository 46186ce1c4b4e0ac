//! 1+1 protection: a column is two link-disjoint paths, which Suurballe's algorithm prices.
//!
//! Both paths carry the demand at all times, so no failure adds load, and the intact network is the only block. Lengths
//! above zero keep the two from crossing one link in opposite directions, since dropping both crossings would be cheaper.

use std::sync::Arc;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeFiltered;
use rayon::prelude::*;
use robnet_columns::{Block, DualSolution, Engine, Loads, Pool, Room, Scheme, Split};
use robnet_design::{DesignError, Failures, Freedom, Problem, Protected, Routing};
use robnet_graph::{ArcId, Demand, DemandId, IdVec, Path, ResourceId};

/// The first pairs also pay this share of the greatest price for each hop, since some links may be free.
const HOP_PRICE: f64 = 1e-6;

type Column = Arc<[Path; 2]>;

#[derive(Clone)]
pub(crate) struct Protect<'a> {
    problem: &'a Problem,
    reverse: Arc<IdVec<ArcId, Option<ArcId>>>,
}

/// The search for the demands that have `routes`.
pub(crate) fn engine<'a>(
    problem: &'a Problem,
    routes: &IdVec<DemandId, Option<Path>>,
) -> Result<Engine<'a, Protect<'a>>, DesignError> {
    let (network, scheme) =
        (problem.network(), Protect { problem, reverse: Arc::new(problem.network().reverse_arcs()) });
    let mut served = Failures::of_links();
    served.drained.clone_from(&problem.failures().drained);
    if *problem.failures() != served {
        return Err(DesignError::Unserved {
            what: "1+1 protection",
            case: "any failures but those of each single link",
        });
    }
    let hop = HOP_PRICE
        * network
            .resources()
            .ids()
            .map(|id| problem.unit_price(id))
            .reduce(f64::max)
            .filter(|&price| price > 0.0)
            .unwrap_or(1.0);
    let lengths = network.resources().ids().map(|id| problem.unit_price(id) + hop).collect();
    let first = |(id, demand): (DemandId, &Demand)| -> Result<Split<Column>, DesignError> {
        let refusal = |reason: String| DesignError::Refused { place: format!("demand {:?}", demand.name), reason };
        if demand.paths.is_some() || demand.max_hops.is_some() || problem.delay_limit(id).is_some() {
            return Err(refusal("1+1 protection does not serve given paths, hop limits or a max_delay".into()));
        }
        match routes[id].as_ref().filter(|route| route.hops() > 0).map(|_| scheme.pair(demand, &lengths)) {
            Some(Ok(pair)) => Ok(vec![(Arc::new(pair), 1.0)]),
            Some(Err(cut)) if problem.greatest(problem.set(), &[(id.index(), 1.0)])? > 0.0 => {
                let links: Vec<String> = cut.iter().map(|&arc| format!("{:?}", network.link_of(arc).name)).collect();
                Err(refusal(format!(
                    "it has no two disjoint paths to protect it, since every route crosses link {}",
                    links.join(", ")
                )))
            }
            _ => Ok(Vec::new()),
        }
    };
    let group = problem.demands().entries().map(first).collect::<Result<_, _>>()?;
    Engine::new(
        problem,
        scheme.clone(),
        Pool::new(Block::new(Failures::default().states(network).remove(0), None, 0), group),
    )
}

impl Protect<'_> {
    /// The shortest pair, or else the arcs of a cut that is too thin.
    fn pair(&self, demand: &Demand, lengths: &IdVec<ResourceId, f64>) -> Result<[Path; 2], Vec<ArcId>> {
        let (network, graph) = (self.problem.network(), self.problem.network().graph());
        let open = EdgeFiltered::from_fn(graph, |edge| {
            self.problem.is_usable(*edge.weight()) && demand.may_cross(network, *edge.weight())
        });
        let [from, to] = [demand.from, demand.to].map(|node| NodeIndex::new(node.index()));
        let arcs = |edges: &Vec<_>| edges.iter().map(|&edge| graph[edge]).collect();
        match robnet_disjoint::suurballe(&open, from, to, 2, |edge| lengths[network.arcs()[*edge.weight()].resource]) {
            Ok(found) => Ok(self.untangled([arcs(&found.paths[0]), arcs(&found.paths[1])])),
            Err(robnet_disjoint::SuurballeError::Cut(edges)) => Err(arcs(&edges)),
            Err(_) => Err(Vec::new()),
        }
    }

    /// Where rounding has let the two cross one link in opposite directions, they swap tails and leave it out.
    fn untangled(&self, [mut first, mut second]: [Vec<ArcId>; 2]) -> [Path; 2] {
        let meeting = |first: &[ArcId], second: &[ArcId]| {
            (0..first.len())
                .find_map(|here| Some((here, second.iter().position(|&arc| Some(arc) == self.reverse[first[here]])?)))
        };
        while let Some((here, there)) = meeting(&first, &second) {
            (first, second) =
                ([&first[..here], &second[there + 1..]].concat(), [&second[..there], &first[here + 1..]].concat());
        }
        let mut pair = [first, second].map(Path::new);
        pair.sort();
        pair
    }
}

impl Scheme for Protect<'_> {
    type Column = Column;

    fn freedom(&self) -> Freedom {
        Freedom::Pairs
    }

    fn block_count(&self) -> usize {
        1
    }

    fn trace(&self, _: usize, _: DemandId, pair: &Column, mut visit: impl FnMut(ResourceId, f64)) {
        for &arc in pair.iter().flat_map(Path::arcs) {
            visit(self.problem.network().arcs()[arc].resource, 1.0);
        }
    }

    fn cheapest(&self, pool: &Pool<Column>, _: usize, tariff: &DualSolution) -> Vec<Option<(f64, Column)>> {
        let one = |lengths: &mut Loads, (index, split): (usize, &Split<Column>)| {
            let (id, demand) = (DemandId::new(index), &self.problem.demands()[DemandId::new(index)]);
            split.first()?;
            tariff.lengths(0, id, demand.value.max(tariff.least(0, id)), lengths);
            let (pair, mut length) = (Arc::new(self.pair(demand, lengths).ok()?), 0.0);
            tariff.lengths(0, id, 0.0, lengths);
            self.trace(0, id, &pair, |resource, _| length += lengths[resource]);
            Some((length, pair))
        };
        pool.groups[0]
            .as_slice()
            .par_iter()
            .enumerate()
            .with_min_len(32)
            .map_init(|| tariff.prices(0).clone(), one)
            .collect()
    }

    fn sweep(&mut self, _: &mut Pool<Column>, room: &Room) -> Result<Loads, DesignError> {
        Ok(Loads::filled(room.capacities.len(), 0.0))
    }

    fn routing(&self, pool: &Pool<Column>) -> Routing {
        let in_use = |split: &Split<Column>| {
            split.iter().filter(|pair| pair.1 > 0.0).map(|(pair, share)| ((**pair).clone(), *share)).collect()
        };
        Routing::Protected(Protected::new(pool.groups[0].iter().map(in_use).collect()))
    }
}
