//! What the map shows: a network, in one or several views.

use std::collections::BTreeMap;

use robnet_graph::{ArcId, DemandId, Demands, IdVec, LinkId, Network, Path, ResourceId};
use serde::Serialize;

use crate::Cell;

/// The classes of load, from light to heavy. Both colour and width tell them apart.
const LEVELS: [&str; 5] = ["l1", "l2", "l3", "l4", "l5"];

/// The leading digits of a class's width. They lie so close that the heaviest link is in one of the last two classes.
const ROUND: [f64; 11] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];

/// The share by which a solver's result may pass a round number, and still count as that.
const NOISE: f64 = 1e-6;

/// The lists of demands on links hold about this many entries in all, and each at least the second number.
const LISTED: usize = 10_000;
const LISTED_PER_LINK: usize = 6;

/// A demand's paths, each as its share and its arcs.
pub(crate) type Paths = Vec<(f32, Vec<usize>)>;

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

/// One way to draw the map. What serde skips here is packed apart.
#[derive(Debug, Default, Serialize)]
pub(crate) struct View {
    pub name: String,
    pub caption: String,
    /// Each resource's CSS class. Where that is empty, its utilisation decides.
    pub classes: Vec<String>,
    /// Each resource's utilisation, and the one at which the colours break.
    pub full: Vec<f64>,
    pub limit: Option<f64>,
    /// Whether `full` is a share of what each resource's own limit allows, and not of its capacity.
    pub is_of_limits: bool,
    pub legend: Vec<(&'static str, String)>,
    /// Words on the map, beside some resources.
    pub labels: Vec<(usize, String)>,
    /// What is said about each resource.
    pub notes: Vec<String>,
    /// The view whose demands and paths serve this one too.
    pub like: Option<usize>,
    /// The headings of a demand's volume and of its amount on a link.
    pub headings: [&'static str; 2],
    #[serde(skip)]
    pub fills: Vec<Fill>,
    /// What is said about each demand's paths.
    pub about_paths: &'static str,
    #[serde(skip)]
    pub paths: Vec<Paths>,
    /// For each steered demand, its lists in words, and their nodes.
    pub waypoints: BTreeMap<usize, (String, Vec<usize>)>,
    /// For each resource, the state in which its demands fill it.
    pub worst_states: Vec<usize>,
    /// Those states but the first, with the paths that the listed demands then take.
    #[serde(skip)]
    pub detours: BTreeMap<usize, Outage>,
    /// The state that it shows, as the difference from the first.
    #[serde(skip)]
    pub outage: Option<Outage>,
    /// In the view of a first state, what the others of its limit differ from.
    pub intact: Option<Intact>,
}

/// The demands on a resource.
#[derive(Debug)]
pub(crate) struct Fill {
    pub count: usize,
    /// Those that put most on it, each with its volume and that amount.
    pub largest: Vec<(usize, f64, f64)>,
}

/// What one state changes.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Outage {
    pub name: String,
    /// Its position in the survey.
    pub state: usize,
    /// That of the state from which it differs: the first one of its limit.
    pub base: usize,
    pub is_failure: bool,
    /// The resources that are down, and those that keep a share of their capacity.
    pub down: Vec<usize>,
    pub kept: Vec<(usize, f64)>,
    pub loads: Vec<(usize, f64)>,
    /// Whether `loads` leaves small changes out.
    pub is_coarse: bool,
    pub cut_off: Vec<usize>,
    pub late: Vec<usize>,
    #[serde(skip)]
    pub paths: BTreeMap<usize, Paths>,
    /// Whether `paths` has every demand that moves.
    pub is_complete: bool,
    #[serde(skip)]
    pub fills: BTreeMap<usize, Fill>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Intact {
    pub loads: Vec<f64>,
    pub capacities: Vec<f64>,
    /// The resources that its limit does not hold, and whose loads it lacks.
    pub unheld: Vec<usize>,
    /// Of the demands, or 0 for one that its limit does not count.
    pub values: Vec<f64>,
    /// Whether those are the set's only matrix.
    pub is_certain: bool,
    /// Whether a failure moves only the demands that cross it.
    pub is_local: bool,
    /// The share of a capacity by which a load of a coarse state may be off.
    pub coarse: f64,
}

impl Fill {
    /// The `most` largest of `amounts`.
    pub fn of(mut amounts: Vec<(usize, f64, f64)>, most: usize) -> Self {
        amounts.retain(|entry| entry.2 > 0.0);
        amounts.sort_by(|a, b| b.2.total_cmp(&a.2));
        Self { count: amounts.len(), largest: amounts.into_iter().take(most).collect() }
    }
}

pub(crate) fn record_paths<'a>(paths: impl IntoIterator<Item = (&'a Path, f64)>) -> Paths {
    let record = |(path, share): (&Path, f64)| (share as f32, path.arcs().iter().map(|arc| arc.index()).collect());
    paths.into_iter().map(record).collect()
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
    }

    /// Colours each resource by its utilisation, with a break at `limit`.
    pub fn shade_by_load(&mut self, full: &IdVec<ResourceId, f64>, limit: f64) {
        self.classes = vec![String::new(); full.len()];
        // JSON has no infinity, which is a load on no capacity.
        self.full = full.iter().map(|full| full.min(f64::MAX)).collect();
        self.limit = Some(limit);
    }

    /// Says that each resource's share is of what its own limit allows.
    pub fn hold_to_limits(&mut self) {
        self.is_of_limits = true;
        self.caption = self.caption.replace("of its capacity", "of what its tightest limit allows");
    }

    /// Colours each resource by its amount, in round steps that reach the greatest.
    pub fn shade_by_amount(&mut self, amounts: &IdVec<ResourceId, f64>, show: &dyn Fn(f64) -> String) {
        let top = amounts.iter().copied().fold(0.0, f64::max);
        let step = round_up(top / LEVELS.len() as f64);
        let level = |amount: f64| ((amount / step - NOISE).ceil() as usize).clamp(1, LEVELS.len()) - 1;
        let class = |&amount: &f64| if amount > 1e-9 * top { LEVELS[level(amount)] } else { "idle" }.into();
        self.classes = amounts.iter().map(class).collect();
        let key = |(count, class): (u8, &'static str)| (class, format!("to {}", show(step * f64::from(count))));
        let keys = (1..).zip(LEVELS).take(if top > 0.0 { level(top) + 1 } else { 0 }).map(key);
        self.legend = [("idle", "idle".into())].into_iter().chain(keys).collect();
    }

    pub fn set_paths<'a, P: IntoIterator<Item = (&'a Path, f64)>>(&mut self, paths: impl IntoIterator<Item = P>) {
        self.paths = paths.into_iter().map(record_paths).collect();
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

    /// Keeps the largest entries of each list.
    pub fn set_fills(&mut self, fills: Vec<Vec<(usize, f64, f64)>>) {
        let most = LISTED_PER_LINK.max(LISTED / fills.len().max(1));
        self.fills = fills.into_iter().map(|amounts| Fill::of(amounts, most)).collect();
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
        view.shade_by_amount(&[0.0, 150_000.0, 150_400.0, 713_482.6].into_iter().collect(), &number);
        let keys: Vec<&str> = view.legend.iter().map(|key| key.1.as_str()).collect();
        assert_eq!(keys, ["idle", "to 150,000", "to 300,000", "to 450,000", "to 600,000", "to 750,000"]);
        assert_eq!(view.classes, ["idle", "l1", "l2", "l5"]);
    }
}
