//! What the map shows: a network, in one or several views.

use robnet_graph::{ArcId, DemandId, Demands, IdVec, LinkId, Network, Path, ResourceId};
use serde::Serialize;

use crate::Cell;
use crate::text::counted;

/// The classes of load, from light to heavy. Both colour and width tell them apart.
const LEVELS: [&str; 5] = ["l1", "l2", "l3", "l4", "l5"];

/// The leading digits of a class's width. They lie so close that the heaviest link is in one of the last two classes.
const ROUND: [f64; 11] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];

/// The share by which a solver's result may pass a round number, and still count as that.
const NOISE: f64 = 1e-6;

/// The lists of demands on links hold about this many entries in all, and each at least the second number.
const LISTED: usize = 200_000;
const LISTED_PER_LINK: usize = 50;

#[derive(Debug)]
pub(crate) struct Scene {
    pub network: Network,
    pub demands: Vec<String>,
    pub views: Vec<View>,
    /// The view that is shown first.
    pub first: usize,
    /// So many views have a button, however many follow them.
    pub pinned: usize,
    /// Whether two directed links between the same nodes share a line, as the directions of a duplex link do.
    pub pairs_links: bool,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct View {
    pub name: String,
    pub caption: String,
    /// Each resource's CSS classes.
    pub classes: Vec<String>,
    pub legend: Vec<(&'static str, String)>,
    /// What is said about each resource.
    pub notes: Vec<String>,
    /// The headings of a demand's volume and of its amount on a link.
    pub headings: [&'static str; 2],
    /// For each resource, the demands on it with those two numbers.
    pub fills: Vec<Vec<(usize, f64, f64)>>,
    /// What is said about each demand's paths.
    pub about_paths: &'static str,
    /// Each demand's paths, as a share and arcs.
    pub paths: Vec<Vec<(f32, Vec<usize>)>>,
    /// For each steered demand, its lists in words, and their nodes.
    pub waypoints: std::collections::BTreeMap<usize, (String, Vec<usize>)>,
}

impl Scene {
    pub fn new(network: &Network, demands: &Demands, views: Vec<View>) -> Self {
        Self {
            network: network.clone(),
            demands: demands.iter().map(|demand| demand.name.clone()).collect(),
            views,
            first: 0,
            pinned: 0,
            pairs_links: true,
        }
    }

    /// The network alone.
    pub fn bare(network: &Network) -> Self {
        let count = network.resources().len();
        Self::new(
            network,
            &Demands::new(),
            vec![View { classes: vec!["idle".into(); count], notes: vec![String::new(); count], ..View::default() }],
        )
    }
}

impl View {
    /// Draws the links that are down as cut.
    pub fn mark_down(&mut self, network: &Network, is_down: impl Fn(LinkId) -> bool) {
        let down: Vec<_> = network.arcs().iter().filter(|arc| is_down(arc.link)).collect();
        for arc in &down {
            self.classes[arc.resource.index()] = "cut".into();
        }
        if !down.is_empty() {
            self.legend.push(("cut", "down".into()));
        }
    }

    /// Colours each resource by its value, in round steps that reach `top`, and marks those above `limit`.
    pub fn shade(&mut self, values: &IdVec<ResourceId, f64>, top: f64, limit: f64, show: &dyn Fn(f64) -> String) {
        let step = round_up(top / LEVELS.len() as f64);
        let level = |value: f64| ((value / step - NOISE).ceil() as usize).clamp(1, LEVELS.len()) - 1;
        let class = |&value: &f64| {
            format!(
                "{}{}",
                if value > 1e-9 * top { LEVELS[level(value)] } else { "idle" },
                if value > limit * (1.0 + NOISE) { " over" } else { "" }
            )
        };
        self.classes = values.iter().map(class).collect();
        let key = |(count, class): (u8, &'static str)| (class, format!("to {}", show(step * f64::from(count))));
        let keys = (1..).zip(LEVELS).take(if top > 0.0 { level(top) + 1 } else { 0 }).map(key);
        self.legend = [("idle", "idle".into())].into_iter().chain(keys).collect();
        if self.classes.iter().any(|class| class.ends_with("over")) {
            self.legend.push(("l5 over", "above the installed capacity".into()));
        }
    }

    pub fn set_paths<'a, P: IntoIterator<Item = (&'a Path, f64)>>(&mut self, paths: impl IntoIterator<Item = P>) {
        let record = |(path, share): (&Path, f64)| (share as f32, path.arcs().iter().map(|arc| arc.index()).collect());
        self.paths = paths.into_iter().map(|paths| paths.into_iter().map(record).collect()).collect();
    }

    /// For each resource, the demands whose paths cross it, with their shares.
    pub fn crossings(&self, network: &Network) -> Vec<Vec<(usize, f64)>> {
        let mut crossings = vec![Vec::<(usize, f64)>::new(); network.resources().len()];
        for (demand, paths) in self.paths.iter().enumerate() {
            for (share, arc) in
                paths.iter().flat_map(|(share, arcs)| arcs.iter().map(move |&arc| (f64::from(*share), arc)))
            {
                let crossing = &mut crossings[network.arcs()[ArcId::new(arc)].resource.index()];
                match crossing.last_mut() {
                    Some(last) if last.0 == demand => last.1 += share,
                    _ => crossing.push((demand, share)),
                }
            }
        }
        crossings
    }

    /// Fills each resource with the demands on its paths, at their `volume`.
    pub fn fill_by_paths(&mut self, network: &Network, volume: impl Fn(DemandId) -> f64) {
        let entry = |(demand, share): (usize, f64)| {
            (demand, volume(DemandId::new(demand)), share * volume(DemandId::new(demand)))
        };
        self.set_fills(
            self.crossings(network).into_iter().map(|crossing| crossing.into_iter().map(entry).collect()).collect(),
        );
    }

    /// Keeps the largest entries of each list. The notes must be set, since they tell of the rest.
    pub fn set_fills(&mut self, mut fills: Vec<Vec<(usize, f64, f64)>>) {
        let most = LISTED_PER_LINK.max(LISTED / fills.len().max(1));
        for (fill, note) in fills.iter_mut().zip(&mut self.notes) {
            fill.retain(|entry| entry.2 > 0.0);
            fill.sort_by(|a, b| b.2.total_cmp(&a.2));
            if fill.len() > most {
                *note += &format!(" These are the largest {most} of {}.", counted(fill.len(), "demand"));
                fill.truncate(most);
            }
        }
        self.fills = fills;
    }
}

/// The least round number that reaches `value`.
fn round_up(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    ROUND.map(|digits| digits * decade).into_iter().find(|&round| round >= value * (1.0 - NOISE)).unwrap_or(value)
}

/// The cells that name `resource`: its link and its ends.
pub(crate) fn resource_cells(network: &Network, resource: ResourceId) -> [Cell; 3] {
    let arc = network.arcs()[network.resources()[resource][0]];
    [&network.links()[arc.link].name, &network.nodes()[arc.from].name, &network.nodes()[arc.to].name]
        .map(|name| name.as_str().into())
}

/// The cells that name a demand: its id and its ends.
pub(crate) fn demand_cells(network: &Network, demand: &robnet_graph::Demand) -> [Cell; 3] {
    [&demand.name, &network.nodes()[demand.from].name, &network.nodes()[demand.to].name]
        .map(|name| name.as_str().into())
}

/// The nodes of `path`, which starts at `from`.
pub(crate) fn path_cell(network: &Network, from: robnet_graph::NodeId, path: &Path) -> Cell {
    crate::text::path(network, from, path).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::number;

    #[test]
    fn the_legend_has_round_numbers_that_match_the_classes() {
        let mut view = View::default();
        view.shade(&[0.0, 150_000.0, 150_400.0, 713_482.6].into_iter().collect(), 713_482.6, f64::INFINITY, &number);
        let keys: Vec<&str> = view.legend.iter().map(|key| key.1.as_str()).collect();
        assert_eq!(keys, ["idle", "to 150,000", "to 300,000", "to 450,000", "to 600,000", "to 750,000"]);
        assert_eq!(view.classes, ["idle", "l1", "l2", "l5"]);
    }
}
