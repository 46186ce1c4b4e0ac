//! Cuts on how many links must get modules, which decide the price where one module carries most of the traffic.
//!
//! Split the nodes into *parts*. Demands tie some parts together, and a network that joins k parts has at least k − 1
//! links between them. The cutsets alone ask for only k/2, since each link serves the cutsets at both its ends. A link with
//! something installed joins its ends for nothing, so it always lies inside a part.
//!
//! The partitions that are tried are those that Kruskal's algorithm passes through, as it joins parts link by link.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use robnet_columns::Cut;
use robnet_design::{DesignError, Failures};
use robnet_graph::LinkId;

use crate::catalogue::Catalogue;

/// So many cuts are returned for one set of counts.
const CUTS_PER_SEARCH: usize = 4;

/// On a large network, about so many of the partitions are looked at.
const MOST_PARTITIONS: usize = 200;

pub(crate) struct Partitions<'a> {
    catalogue: &'a Catalogue<'a>,
    /// The parts that the installed links make.
    installed: UnionFind<usize>,
    /// The ends of demands that can be above zero, and tie all the parts that such demands do.
    ties: Vec<[usize; 2]>,
}

impl<'a> Partitions<'a> {
    pub fn of(catalogue: &'a Catalogue) -> Result<Self, DesignError> {
        let (problem, network) = (catalogue.problem, catalogue.problem.network());
        let mut installed = UnionFind::new(network.nodes().len());
        // Any one of the limits gives valid cuts. A link that it does not hold carries its traffic for nothing.
        let intact = problem.map_failures(Failures::only_drained).statement().scaled_states().swap_remove(0).scale;
        for (link, link_supply) in network.links().iter().zip(&catalogue.links) {
            if link_supply.free > 0.0 || intact.factor(link_supply.resources[0]) == 0.0 {
                installed.union(link.from.index(), link.to.index());
            }
        }
        let (mut tied, mut ties) = (installed.clone(), Vec::new());
        for (id, demand) in problem.demands().entries().filter(|entry| intact.counts(entry.0)) {
            let [from, to] = [demand.from.index(), demand.to.index()];
            let is_apart = !tied.equiv(from, to) && !demand.has_exits(network) && !problem.is_drained_off(id);
            if is_apart && problem.greatest(problem.set(), &[(id.index(), 1.0)])? > 0.0 {
                tied.union(from, to);
                ties.push([from, to]);
            }
        }
        Ok(Self { catalogue, installed, ties })
    }

    /// About how many links one separation looks at.
    pub fn size(&self) -> u64 {
        ((1 + self.ties.len().min(MOST_PARTITIONS)) * self.catalogue.links.len()) as u64
    }

    /// The cuts that together prove the price of the cheapest spanning tree, if demands tie all nodes.
    pub fn by_price(&self) -> Vec<Cut> {
        self.cuts(|variables| {
            variables.map(|variable| self.catalogue.variables[variable].cost).fold(f64::INFINITY, f64::min)
        })
    }

    /// Some cuts that `counts` break.
    pub fn violated_by(&self, counts: &[f64]) -> Vec<Cut> {
        let cuts = self.cuts(|variables| -counts[variables].iter().sum::<f64>());
        Cut::most_violated(&cuts, counts, CUTS_PER_SEARCH).into_iter().map(|cut| cuts[cut].clone()).collect()
    }

    /// The cuts of the partitions that come of joining links in the order of the `rank` of their variables.
    fn cuts(&self, rank: impl Fn(Range<usize>) -> f64) -> Vec<Cut> {
        let links = self.catalogue.problem.network().links();
        let ends = |link: LinkId| [links[link].from.index(), links[link].to.index()];
        let mut order: Vec<(f64, LinkId)> =
            links.ids().map(|link| (rank(self.catalogue.entries(link)), link)).collect();
        order.retain(|entry| !self.catalogue.entries(entry.1).is_empty());
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut parts, mut cuts) = (self.installed.clone(), Vec::new());
        let is_between = |parts: &UnionFind<usize>, link| !parts.equiv(ends(link)[0], ends(link)[1]);
        let (stride, mut joined) = (1 + self.ties.len() / MOST_PARTITIONS, 0usize);
        for (position, &(_, link)) in order.iter().enumerate() {
            if !is_between(&parts, link) {
                continue;
            } else if joined.is_multiple_of(stride) {
                let mut tied = parts.clone();
                let needed = self.ties.iter().filter(|&&[from, to]| tied.union(from, to)).count();
                if needed == 0 {
                    break;
                }
                let between = order[position..].iter().filter(|entry| is_between(&parts, entry.1));
                let terms = between.flat_map(|entry| self.catalogue.entries(entry.1)).map(|variable| (variable, 1.0));
                cuts.push(Cut::new(terms.collect(), needed as f64));
            }
            parts.union(ends(link)[0], ends(link)[1]);
            joined += 1;
        }
        cuts
    }
}
