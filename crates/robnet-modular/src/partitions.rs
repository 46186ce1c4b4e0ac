//! Rules on how many links must get modules, which decide the price where one module carries most of the traffic.
//!
//! Split the nodes into *parts*. Demands tie some parts together, and a network that joins k parts has at least k − 1
//! links between them. The cuts alone ask for only k/2, since each link serves the cuts at both its ends. A link with
//! something installed joins its ends for nothing, so it always lies inside a part.
//!
//! The partitions that are tried are those that Kruskal's algorithm passes through, as it joins parts link by link.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use robnet_columns::Rule;
use robnet_design::DesignError;
use robnet_graph::LinkId;

use crate::rules::most_broken;
use crate::shop::Shop;

/// So many rules are returned for one set of counts.
const RULES_PER_SEARCH: usize = 4;

/// On a large network, about so many of the partitions are looked at.
const MOST_PARTITIONS: usize = 200;

pub(crate) struct Partitions<'a> {
    shop: &'a Shop<'a>,
    /// The parts that the installed links make.
    installed: UnionFind<usize>,
    /// The ends of demands that can be above zero, and tie all the parts that such demands do.
    ties: Vec<[usize; 2]>,
}

impl<'a> Partitions<'a> {
    pub fn of(shop: &'a Shop) -> Result<Self, DesignError> {
        let (problem, network) = (shop.problem, shop.problem.network());
        let mut installed = UnionFind::new(network.nodes().len());
        for (link, _) in network.links().iter().zip(&shop.stalls).filter(|(_, stall)| stall.free > 0.0) {
            installed.union(link.from.index(), link.to.index());
        }
        let (mut tied, mut ties) = (installed.clone(), Vec::new());
        for (id, demand) in problem.demands().entries() {
            let [from, to] = [demand.from.index(), demand.to.index()];
            let is_apart = !tied.equiv(from, to) && !problem.is_drained_off(id);
            if is_apart && problem.greatest(problem.set(), &[(id.index(), 1.0)])? > 0.0 {
                tied.union(from, to);
                ties.push([from, to]);
            }
        }
        Ok(Self { shop, installed, ties })
    }

    /// The rules that together prove the price of the cheapest spanning tree, if demands tie all nodes.
    pub fn by_price(&self) -> Vec<Rule> {
        self.rules(|items| items.map(|item| self.shop.items[item].cost).fold(f64::INFINITY, f64::min))
    }

    /// Some rules that `counts` break.
    pub fn broken_by(&self, counts: &[f64]) -> Vec<Rule> {
        let rules = self.rules(|items| -counts[items].iter().sum::<f64>());
        most_broken(&rules, counts, RULES_PER_SEARCH).into_iter().map(|rule| rules[rule].clone()).collect()
    }

    /// The rules of the partitions that come of joining links in the order of the `rank` of their items.
    fn rules(&self, rank: impl Fn(Range<usize>) -> f64) -> Vec<Rule> {
        let links = self.shop.problem.network().links();
        let ends = |link: LinkId| [links[link].from.index(), links[link].to.index()];
        let mut order: Vec<(f64, LinkId)> = links.ids().map(|link| (rank(self.shop.entries(link)), link)).collect();
        order.retain(|entry| !self.shop.entries(entry.1).is_empty());
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut parts, mut rules) = (self.installed.clone(), Vec::new());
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
                let terms = between.flat_map(|entry| self.shop.entries(entry.1)).map(|item| (item, 1.0));
                rules.push(Rule::new(terms.collect(), needed as f64));
            }
            parts.union(ends(link)[0], ends(link)[1]);
            joined += 1;
        }
        rules
    }
}
