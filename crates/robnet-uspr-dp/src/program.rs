//! The recurrences at insert, forget and join nodes.
//!
//! Each node of the nice decomposition has a *table* for the graph below it. A *configuration* is one way to route all
//! commodities there in pieces. The rest of the graph sees only its *contract*, its congestion and its delays, so a
//! table keeps, per contract, the configurations that no other dominates.
//!
//! | node | its table |
//! | --- | --- |
//! | leaf | the empty contract |
//! | insert | the child's, since the new vertex has no edge yet |
//! | forget | each edge from the vertex into the bag is added, in every way that the commodities can use it; then contracts in which a path dangles at the vertex are dropped |
//! | join | each union of two contracts that has no conflict |
//!
//! An edge is added when the first of its ends is forgotten, so exactly once, and its load is final then. That is why
//! congestion is a maximum over the parts, and why the *cutoff* can prune at once. The root's contracts are *complete*.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use robnet_graph::{ArcId, Demand, IdVec, NodeId, Path};
use robnet_treewidth::{Decomposition, Heuristic, Step};
use robnet_uspr::{Problem, UsprError};

use crate::commodity::Commodity;
use crate::contract::{Contract, Piece, Vertex};
use crate::table::{Configuration, Table, Trail};
use crate::{DpError, Options};

/// A join or an edge may try this many times as many combinations as a table may hold.
const TRIALS_PER_ENTRY: usize = 50;

/// An entry holds a piece of path for each commodity, so it counts once for each this many.
const COMMODITIES_PER_ENTRY: usize = 100;

pub(crate) struct Program<'a> {
    problem: &'a Problem,
    options: &'a Options,
    /// Only configurations with less congestion are kept.
    cutoff: f64,
    ends: Vec<(Vertex, Vertex)>,
    commodities: Vec<Commodity>,
    decomposition: Decomposition,
}

fn vertex(node: NodeId) -> Vertex {
    node.index() as Vertex
}

impl<'a> Program<'a> {
    pub fn new(problem: &'a Problem, cutoff: f64, options: &'a Options) -> Result<Self, DpError> {
        let mut groups = BTreeMap::<(Vertex, Vertex), Vec<&Demand>>::new();
        for demand in problem.demands().iter().filter(|demand| demand.from != demand.to) {
            groups.entry((vertex(demand.from), vertex(demand.to))).or_default().push(demand);
        }
        let (network, is_due) = (problem.network(), || options.stop.is_due());
        let [by_degree, by_fill] = [Heuristic::MinDegree, Heuristic::MinFill]
            .map(|heuristic| Decomposition::unless(network.graph(), heuristic, is_due).ok_or(UsprError::Stopped));
        let decomposition = std::cmp::min_by_key(by_degree?, by_fill?, Decomposition::width);
        let ends = groups.keys().copied().collect();
        let mut program = Self { problem, options, cutoff, ends, commodities: Vec::new(), decomposition };
        let quickest = IdVec::filled(network.nodes().len(), OnceCell::new());
        for demands in groups.values() {
            program.check(&Table::default(), 0)?;
            program.commodities.push(Commodity::of(problem, demands, cutoff, &quickest));
        }
        Ok(program)
    }

    pub fn commodity_of(&self, demand: &Demand) -> Option<usize> {
        self.ends.binary_search(&(vertex(demand.from), vertex(demand.to))).ok()
    }

    /// The congestion and one path per commodity for each complete contract, the least congested first.
    pub fn run(&self) -> Result<impl Iterator<Item = (f64, Vec<Path>)>, DpError> {
        let nice = self.decomposition.nice();
        let (network, reverse) = (self.problem.network(), self.problem.network().reverse_arcs());
        let mut tables: Vec<Table> = Vec::new();
        for node in &nice {
            let table = match node.step {
                Step::Leaf => {
                    let mut table = Table::default();
                    table.insert(
                        Contract::default(),
                        [Configuration { congestion: 0.0, delays: vec![0.0; self.ends.len()], trail: Rc::default() }],
                    );
                    table
                }
                Step::Insert { child, .. } => std::mem::take(&mut tables[child]),
                Step::Forget { child, vertex: gone } => {
                    let (mut table, gone) = (std::mem::take(&mut tables[child]), NodeId::new(gone));
                    let in_bag = |other: NodeId| node.bag.contains(&other.index());
                    let leaving = network.outgoing(gone).filter(|&arc| in_bag(network.arcs()[arc].to));
                    let entering = network
                        .incoming(gone)
                        .filter(|&arc| in_bag(network.arcs()[arc].from) && reverse[arc].is_none());
                    for arc in leaving.chain(entering) {
                        table = self.add_edge(table, &[arc].into_iter().chain(reverse[arc]).collect::<Vec<_>>())?;
                    }
                    self.forget(table, vertex(gone))?
                }
                Step::Join { left, right } => {
                    self.join(&std::mem::take(&mut tables[left]), &std::mem::take(&mut tables[right]))?
                }
            };
            tables.push(table);
        }
        let least = |row: Vec<Configuration>| row.into_iter().min_by(|a, b| a.congestion.total_cmp(&b.congestion));
        let mut complete: Vec<Configuration> =
            tables.pop().unwrap_or_default().rows.into_values().filter_map(least).collect();
        complete.sort_by(|a, b| a.congestion.total_cmp(&b.congestion));
        Ok(complete.into_iter().map(|configuration| (configuration.congestion, self.paths(&configuration.trail))))
    }

    fn check(&self, table: &Table, trials: usize) -> Result<(), DpError> {
        let limit = self.options.max_table / self.ends.len().div_ceil(COMMODITIES_PER_ENTRY).max(1);
        if table.size > limit || trials / TRIALS_PER_ENTRY > limit {
            return Err(DpError::TooLarge { limit, demands: self.ends.len(), width: self.decomposition.width() });
        }
        if self.options.stop.is_due() { Err(UsprError::Stopped.into()) } else { Ok(()) }
    }

    /// Adds `configurations` to `table`. A long list is cut short at the stop, which is then an error.
    fn insert(
        &self,
        table: &mut Table,
        contract: Contract,
        configurations: impl Iterator<Item = Configuration>,
    ) -> Result<(), DpError> {
        table.insert(contract, configurations.take_while(|_| !self.options.stop.is_due()));
        self.check(table, 0)
    }

    /// Extends each contract by every way in which the commodities can use an edge: an arc, with its reverse if it has one.
    fn add_edge(&self, table: Table, edge: &[ArcId]) -> Result<Table, DpError> {
        let (arcs, symmetric) = (self.problem.network().arcs(), self.problem.is_symmetric());
        let ends = |arc: ArcId| [vertex(arcs[arc].from), vertex(arcs[arc].to)];
        let (mut extended, mut trials) = (Table::default(), 0);
        for (contract, configurations) in table.rows {
            let unrivalled: Vec<ArcId> =
                edge.iter().copied().filter(|&arc| !contract.connects(ends(arc)[0], ends(arc)[1], symmetric)).collect();
            let mut open = vec![(0, contract, Vec::new())];
            while let Some((next, contract, taken)) = open.pop() {
                trials += 1;
                self.check(&extended, trials)?;
                let Some(commodity) = self.commodities.get(next) else {
                    let longer = configurations.iter().filter_map(|configuration| self.extend(configuration, &taken));
                    self.insert(&mut extended, contract, longer)?;
                    continue;
                };
                for &arc in unrivalled.iter().filter(|&&arc| commodity.open[arc]) {
                    let taken = [&taken[..], &[(next, arc)]].concat();
                    let longer = (self.congestion(&taken) < self.cutoff).then(|| {
                        contract.clone().with(Piece { commodity: next, vertices: ends(arc).into() }, symmetric)
                    });
                    open.extend(longer.flatten().map(|longer| (next + 1, longer, taken)));
                }
                if !commodity.fixed || edge.iter().all(|&arc| !commodity.open[arc]) {
                    open.push((next + 1, contract, taken));
                }
            }
        }
        Ok(extended)
    }

    /// The congestion on one edge.
    fn congestion(&self, taken: &[(usize, ArcId)]) -> f64 {
        let network = self.problem.network();
        let fullness = |&(_, arc): &(usize, ArcId)| {
            let sharing = taken.iter().filter(|other| network.arcs()[other.1].resource == network.arcs()[arc].resource);
            let load: f64 = sharing.map(|other| self.commodities[other.0].volume).sum();
            if load > 0.0 { load / network.link_of(arc).capacity.unwrap_or(0.0) } else { 0.0 }
        };
        taken.iter().map(fullness).fold(0.0, f64::max)
    }

    fn extend(&self, configuration: &Configuration, taken: &[(usize, ArcId)]) -> Option<Configuration> {
        let mut extended = configuration.clone();
        if !taken.is_empty() {
            for &(commodity, arc) in taken.iter().filter(|entry| self.commodities[entry.0].max_delay.is_some()) {
                extended.delays[commodity] += self.problem.network().link_of(arc).delay.unwrap_or(0.0);
            }
            extended.congestion = extended.congestion.max(self.congestion(taken));
            extended.trail = Rc::new(Trail { taken: taken.to_vec(), earlier: vec![extended.trail] });
        }
        self.is_in_time(&extended).then_some(extended)
    }

    fn is_in_time(&self, configuration: &Configuration) -> bool {
        self.commodities
            .iter()
            .zip(&configuration.delays)
            .all(|(commodity, &delay)| commodity.max_delay.is_none_or(|most| delay <= most))
    }

    fn forget(&self, table: Table, gone: Vertex) -> Result<Table, DpError> {
        let mut rest = Table::default();
        for (contract, configurations) in table.rows {
            if let Some(contract) = contract.without(gone, &self.ends) {
                self.insert(&mut rest, contract, configurations.into_iter())?;
            }
        }
        Ok(rest)
    }

    fn join(&self, left: &Table, right: &Table) -> Result<Table, DpError> {
        let mut both = Table::default();
        for (first, ours) in &left.rows {
            self.check(&both, left.rows.len() * right.rows.len())?;
            for (second, theirs) in &right.rows {
                let Some(contract) = first.joined(second, self.problem.is_symmetric()) else { continue };
                let united = |(a, b): (&Configuration, &Configuration)| Configuration {
                    congestion: a.congestion.max(b.congestion),
                    delays: a.delays.iter().zip(&b.delays).map(|(a, b)| a + b).collect(),
                    trail: Rc::new(Trail { taken: Vec::new(), earlier: vec![a.trail.clone(), b.trail.clone()] }),
                };
                let pairs = ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b)));
                self.insert(&mut both, contract, pairs.map(united).filter(|united| self.is_in_time(united)))?;
            }
        }
        Ok(both)
    }

    fn paths(&self, trail: &Trail) -> Vec<Path> {
        let arcs = self.problem.network().arcs();
        let hops: BTreeMap<(usize, Vertex), ArcId> =
            trail.all_taken().into_iter().map(|(commodity, arc)| ((commodity, vertex(arcs[arc].from)), arc)).collect();
        let path = |(commodity, &(source, _)): (usize, &(Vertex, Vertex))| {
            let hop = |from: Vertex| hops.get(&(commodity, from)).copied();
            Path::new(std::iter::successors(hop(source), |&arc| hop(vertex(arcs[arc].to))).collect())
        };
        self.ends.iter().enumerate().map(path).collect()
    }
}
