//! Spans that are not there, and may be worth building.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use robnet_design::{DesignError, Problem, Stop};
use robnet_graph::{Link, LinkId, Module, Network, NodeId, NodeKind, Position, shortest_path_tree};

use crate::spans::{Spans, common_divisor, site_of};
use crate::trial::{Cutoff, Trials};

/// A span is at most so many times as long as the longest today.
const LONGEST: f64 = 1.25;

/// The links between sites that are installed, from which a new one takes its properties.
struct Models<'a> {
    network: &'a Network,
    /// Each with the distance between its ends.
    links: Vec<(&'a Link, f64)>,
}

fn distance(network: &Network, [a, b]: [NodeId; 2]) -> Option<f64> {
    let place = |node: NodeId| network.nodes()[node].position.filter(|own| matches!(own, Position::Geographic { .. }));
    place(a)?.distance(place(b)?)
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// At most so many spans between sites that no link joins, each with a link for every plane. The likeliest to help come first.
///
/// Those are short, and join sites whose way through the network is long. A link's length, weight, delay and prices follow from
/// the distance as those of the installed links do, and its setup cost is that of the network's own candidates. It takes the
/// rest from the installed link that is nearest in length, and shares no risk.
pub fn possible_spans(network: &Network, most: usize) -> Result<Vec<Vec<Link>>, DesignError> {
    let (sites, mut routers, mut joined) =
        (site_of(network), BTreeMap::<NodeId, BTreeSet<NodeId>>::new(), BTreeSet::new());
    let mut models = Models { network, links: Vec::new() };
    for link in network.links().iter().filter(|link| sites[link.from] != sites[link.to]) {
        joined.extend([[sites[link.from], sites[link.to]], [sites[link.to], sites[link.from]]]);
        let Some(length) =
            distance(network, [link.from, link.to]).filter(|&length| length > 0.0 && link.installed() > 0.0)
        else {
            continue;
        };
        for end in [link.from, link.to].into_iter().filter(|&end| network.nodes()[end].kind == NodeKind::Router) {
            routers.entry(sites[end]).or_default().insert(end);
        }
        if !link.modules.is_empty() {
            models.links.push((link, length));
        }
    }
    let Some(longest) = models.links.iter().map(|model| model.1).reduce(f64::max) else {
        let reason =
            "no installed link between two sites has both modules, and a longitude and a latitude at each end".into();
        return Err(DesignError::Refused { place: "the spans to suggest".into(), reason });
    };
    let way = |arc| {
        let link = network.link_of(arc);
        (link.installed() > 0.0).then(|| distance(network, [link.from, link.to]).unwrap_or(0.0))
    };
    let mut pairs = Vec::new();
    for (&site, own) in &routers {
        let from = *own.first().expect("a site has a router");
        let tree = shortest_path_tree(network, from, way);
        for (_, others) in routers.range(site..).skip(1).filter(|(other, _)| !joined.contains(&[site, **other])) {
            let to = *others.first().expect("a site has a router");
            let Some(length) =
                distance(network, [from, to]).filter(|&length| length > 0.0 && length <= LONGEST * longest)
            else {
                continue;
            };
            let detour = tree.distance(to).unwrap_or(f64::MAX) / length;
            pairs.push((detour.min(4.0) / length.sqrt(), length, own, others));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let span = |&(_, length, own, others): &(f64, f64, &BTreeSet<NodeId>, &BTreeSet<NodeId>)| {
        let planes = if own.len() == others.len() { own.len().min(2) } else { 1 };
        own.iter().zip(others).take(planes).map(|(&from, &to)| models.link([from, to], length)).collect()
    };
    Ok(pairs.iter().take(most).map(span).collect())
}

impl Models<'_> {
    /// The median of `amount` per kilometre of distance, times `length`.
    fn in_proportion(&self, length: f64, amount: impl Fn(&Link) -> Option<f64>) -> Option<f64> {
        Some(length * median(self.links.iter().filter_map(|&(link, own)| Some(amount(link)? / own)))?)
    }

    /// The price of a module of this `capacity` on the line of least squares through the installed links' prices.
    fn price(&self, capacity: f64, length: f64) -> f64 {
        let point = |&(link, own): &(&Link, f64)| {
            Some([link.length.unwrap_or(own), link.modules.iter().find(|module| module.capacity == capacity)?.cost])
        };
        let points = Vec::from_iter(self.links.iter().filter_map(point));
        let [x, y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
        let [spread, together] =
            [0, 1].map(|axis| points.iter().map(|point| (point[0] - x) * (point[axis] - [x, y][axis])).sum::<f64>());
        let slope = if spread > 1e-9 * x * x { (together / spread).max(0.0) } else { 0.0 };
        let least = points.iter().map(|point| point[1]).fold(f64::INFINITY, f64::min);
        let price = (y + slope * (length - x)).max(least / 2.0);
        if price > 100.0 { price.round() } else { price }
    }

    fn link(&self, [from, to]: [NodeId; 2], distance: f64) -> Link {
        let nearest = self.links.iter().min_by(|a, b| (a.1 - distance).abs().total_cmp(&(b.1 - distance).abs()));
        let model = nearest.expect("there is a model").0;
        let mut name = format!("{}_{}", self.network.nodes()[from].name, self.network.nodes()[to].name);
        while self.network.link_named(&name).is_some() {
            name.push('+');
        }
        let mut link = Link::new(name, from, to).with_capacity(0.0).with_cost(model.cost);
        if model.mode == robnet_graph::LinkMode::Shared {
            link.mode = model.mode;
        }
        link.scope.clone_from(&model.scope);
        link.tags.clone_from(&model.tags);
        link.availability = model.availability;
        link.length = self.in_proportion(distance, |link| link.length).map(f64::ceil);
        link.delay = self.in_proportion(distance, |link| link.delay);
        let price = |module: &Module| {
            Module::new(module.capacity, self.price(module.capacity, link.length.unwrap_or(distance)))
        };
        link.modules = model.modules.iter().map(price).collect();
        let candidates = self.network.links().iter().filter(|own| own.installed() == 0.0);
        link.setup_cost = median(candidates.map(|own| own.setup_cost)).unwrap_or(0.0);
        link.set_weights([self.weight(distance), None]);
        link
    }

    /// In proportion to the distance, unless most links weigh the same. It is as round as theirs.
    fn weight(&self, distance: f64) -> Option<f64> {
        let weights = Vec::from_iter(self.links.iter().filter_map(|(link, _)| link.weights()[0]));
        let usual = median(weights.iter().copied())?;
        if 2 * weights.iter().filter(|&&weight| weight == usual).count() > weights.len() {
            return Some(usual);
        }
        let weight = self.in_proportion(distance, |link| link.weights()[0])?;
        if weights.iter().any(|own| own.fract() != 0.0) {
            return format!("{weight:.2e}").parse().ok();
        }
        let grain = weights.iter().map(|&own| own as u64).fold(0, common_divisor).max(1) as f64;
        Some((weight / grain).round().max(1.0) * grain)
    }
}

/// Of the candidate spans of `problem` that are among `offered`, the links of the `count` that each save most by itself.
///
/// They are tried in their order until the `stop`, and those that are left rank last. One that gives some demand a route in
/// some failure is passed over, since a plan could not leave it out.
pub fn most_saving(
    problem: &Problem,
    offered: &[LinkId],
    count: usize,
    stop: &Stop,
) -> Result<Vec<LinkId>, DesignError> {
    let spans = Spans::of(problem, 0)?;
    let mut tried = spans.candidates();
    tried.retain(|&position| offered.contains(&spans.all[position].links[0]));
    let guides = Mutex::new(vec![Some((usize::MAX, 0.0)); tried.len()]);
    robnet_columns::on_each_thread(|thread, threads| {
        let mut trials = Trials::new(&spans)?;
        let today = trials.score(&spans.today())?;
        for (rank, &position) in tried.iter().enumerate().skip(thread).step_by(threads).take_while(|_| !stop.is_due()) {
            let mut choice = spans.today();
            choice[position].is_up = true;
            trials.attempt(&choice, Cutoff::None, |score| {
                let is_free = score.needless == today.needless;
                guides.lock().unwrap_or_else(PoisonError::into_inner)[rank] =
                    is_free.then_some((score.flaws, score.guide));
                false
            })?;
        }
        Ok(())
    })?;
    let mut ranked = Vec::from_iter(
        guides
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .into_iter()
            .zip(tried)
            .filter_map(|(guide, position)| Some((guide?, position))),
    );
    ranked.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    Ok(ranked.into_iter().take(count).flat_map(|(_, position)| spans.all[position].links.clone()).collect())
}
