//! A bound from the *strong linking* inequalities: no demand sends a greater share over an empty link than that has modules.
//!
//! Without them, half a module carries small demands whole. They are one for each demand and link, so the master cannot
//! hold them. A first-order method solves the LP with them, for one matrix in the intact network, on paths that join as
//! they are needed. Its duals are a price on each resource, and a *toll* for each demand on each empty link. At any such
//! duals, the capacities and the tolls of the links in use must be worth what the demands pay for their cheapest paths.
//!
//! Those cuts go to an LP of their own, which proves the bound. They are dense and nearly parallel to the costs, so in
//! the master's tree they would hide what each branch gains.

mod layout;
mod point;
mod saddle;
mod tree;

use std::collections::BTreeMap;

use robnet_columns::{Cut, Loads};
use robnet_cuts::DualSimplex;
use robnet_graph::{IdVec, LinkId, ResourceId};
use robnet_pdhg::Run;

use self::layout::Links;
use self::point::{Commodity, Point, is_empty};
use self::saddle::Saddle;
pub(crate) use self::tree::LinkedTree;
use super::paths::{Paths, Route};
use crate::record::Record;
use crate::rounding::MetricInequality;

/// With more demands a round takes too long.
const MOST_DEMANDS: usize = 10_000;

/// New paths and cuts join after so many steps.
const STEPS: usize = 160;
const WORK_PER_TERM: u64 = 4;

/// So many known cuts join in a round, and so many halved ones are made.
const CUTS_PER_ROUND: usize = 60;
const HALVED_CUTS: usize = 20;

/// A cut leaves once it has no dual, and is met with this much to spare.
const SPARE: f64 = 0.2;

/// An idle path stays while it costs at most this many times the cheapest.
const KEPT_LENGTH: f64 = 1.2;

struct Linking<'a> {
    record: &'a Record<'a>,
    point: Point,
    paths: Paths,
    links: Links,
    /// It has the cuts that were known at the start, and those made here.
    master: DualSimplex,
    weight: f64,
}

impl<'a> Linking<'a> {
    /// `None` unless the record has flows, and its cuts alone open some empty link in part.
    fn new(record: &'a Record<'a>) -> Option<Self> {
        let catalogue = record.catalogue;
        let flows = record.first_flows().filter(|_| catalogue.problem.demands().len() <= MOST_DEMANDS)?;
        let bounds = record.most_counts().into_iter().map(|most| [0.0, most]).collect();
        let mut master = DualSimplex::new(catalogue.variables.iter().map(|variable| variable.cost).collect(), bounds);
        record.fetch(&mut master.cuts);
        master.solve(f64::MAX, true);
        let counts = master.values().to_vec();
        let is_ajar = |link: LinkId| (0.01..0.99).contains(&counts[catalogue.entries(link)].iter().sum());
        if !catalogue.links.ids().any(|link| is_empty(catalogue, link) && is_ajar(link)) {
            return None;
        }
        let flow = flows.flows[0].as_ref().expect("the intact network has one");
        let mut commodities = Vec::new();
        for (source, pieces) in &flow.pieces {
            for own in pieces.chunk_by(|a, b| a.demand == b.demand) {
                let volume: f64 = own.iter().map(|piece| piece.volume).sum();
                if volume > 0.0 && *source != own[0].to {
                    let routes = own.iter().map(|piece| (piece.route.clone(), piece.volume / volume)).collect();
                    commodities.push(Commodity { ends: [*source, own[0].to], volume, routes, tolls: BTreeMap::new() });
                }
            }
        }
        let network = catalogue.problem.network();
        let link = |id: ResourceId| flow.is_up[id].then_some(network.arcs()[network.resources()[id][0]].link);
        let links: Links = network.resources().ids().map(link).collect();
        let prices = Loads::filled(links.len(), 0.0);
        let point = Point { bounds: master.bounds.clone(), commodities, counts, prices, cuts: Vec::new() };
        Some(Self { record, point, paths: flows.paths, links, master, weight: 1.0 })
    }

    /// What the cuts so far prove within the point's bounds.
    fn bound(&mut self) -> f64 {
        self.master.bounds.clone_from(&self.point.bounds);
        let bound = self.master.solve(self.record.cutoff(), true);
        self.record.count(self.master.take_work());
        bound
    }

    /// Takes some steps, and keeps the cut that the duals then give.
    fn round(&mut self) {
        self.choose_cuts();
        let (record, mut run) = (self.record, Run::new(self.weight));
        let mut saddle = Saddle::new(record.catalogue, &self.point, &self.links);
        while run.steps() < STEPS && run.advance(&mut saddle, &record.settings.stop) {}
        record.count(WORK_PER_TERM * (run.steps() * saddle.size()) as u64);
        if !run.residual().is_finite() {
            return;
        }
        let solved = saddle.own;
        solved.write_to(&mut self.point);
        self.weight = run.weight();
        let payment = self.price_paths();
        record.count(std::mem::take(&mut self.paths.work));
        self.master.cuts.extend(self.cut(payment));
    }

    fn choose_cuts(&mut self) {
        let (record, Point { counts, cuts, .. }) = (self.record, &mut self.point);
        cuts.retain(|(cut, dual)| *dual > 0.0 || cut.shortfall(counts) > -SPARE);
        let known = &mut self.master.cuts;
        let halved = robnet_cuts::zero_half(known, counts, &record.catalogue.bounds());
        known.extend(Cut::most_violated(&halved, counts, HALVED_CUTS).into_iter().map(|cut| halved[cut].clone()));
        record.count_scan(known);
        let violated = Cut::most_violated(known, counts, CUTS_PER_ROUND + cuts.len());
        let new = violated.into_iter().map(|cut| &known[cut]).filter(|&cut| cuts.iter().all(|own| own.0 != *cut));
        let joining = Vec::from_iter(new.take(CUTS_PER_ROUND).map(|cut| (cut.clone(), 0.0)));
        cuts.extend(joining);
    }

    /// Gives each commodity its cheapest path, drops those that are of no more use, and returns what all pay.
    fn price_paths(&mut self) -> f64 {
        let Self { point: Point { commodities, prices, .. }, paths, links, .. } = self;
        let (mut tolls, mut payment) = (IdVec::filled(self.record.catalogue.links.len(), 0.0), 0.0);
        for Commodity { ends: [from, to], volume, routes, tolls: own } in commodities {
            own.iter().for_each(|(&link, &toll)| tolls[link] = toll);
            let length = |id: ResourceId| links[id].map_or(f64::INFINITY, |link| *volume * prices[id] + tolls[link]);
            let paid = |route: &Route| route.iter().map(|step| length(step.resource)).sum::<f64>();
            let known = routes.iter().map(|route| paid(&route.0)).fold(f64::INFINITY, f64::min);
            paths.search(*from, known, length);
            let least = paths.distances[*to];
            routes.retain(|route| route.1 > 0.0 || paid(&route.0) <= KEPT_LENGTH * least);
            if least < known * (1.0 - 1e-6) {
                routes.push((paths.steps_to(*to).collect(), 0.0));
            }
            payment += least;
            own.keys().for_each(|&link| tolls[link] = 0.0);
        }
        payment
    }

    /// The metric inequality of the prices, in which each link also earns its tolls.
    fn cut(&self, payment: f64) -> Option<Cut> {
        let catalogue = self.record.catalogue;
        let MetricInequality { prices, lack: least, .. } =
            MetricInequality::of_prices(catalogue, &self.point.prices, payment);
        let mut weights = vec![0.0; catalogue.variables.len()];
        for (link, price) in prices {
            for variable in catalogue.links[link].variables.clone() {
                weights[variable] = price * catalogue.variables[variable].gives;
            }
        }
        for (&link, toll) in self.point.commodities.iter().flat_map(|commodity| &commodity.tolls) {
            catalogue.entries(link).for_each(|variable| weights[variable] += toll);
        }
        let terms = weights.into_iter().map(|weight| weight.min(least)).enumerate().filter(|term| term.1 > 0.0);
        Some(Cut::new(terms.collect(), least))
            .filter(|cut| least.is_finite() && !cut.terms.is_empty())
            .map(Cut::normalized)
    }
}
