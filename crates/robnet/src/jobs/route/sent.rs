//! One matrix under a plan, as text and as JSON.

use robnet_design::{Problem, Routed, Scenario, Total};
use robnet_formats::RateUnit;
use robnet_graph::{Demand, DemandId, Network, Path, ResourceId};
use robnet_report::text::{counted, percent, plain, rate};
use serde_json::{Value, json};

use crate::summary::describe;
use crate::summary::table::Table;

const LISTED_OVERFLOWS: usize = 10;

/// One matrix and how it is sent.
pub struct Sent<'a> {
    pub problem: &'a Problem,
    pub matrix: &'a Scenario,
    pub routed: &'a Routed,
    pub unit: Option<RateUnit>,
}

pub fn summary(sent: &[Sent], with_paths: bool) -> String {
    let mut table = Table::new("<<<<><");
    table.row(["matrix", "in the set", "fullest link", "", "full", "result"]);
    for sent in sent {
        let Routed { distance, overflowing, stranded, cut_off, .. } = sent.routed;
        let inside = match (*distance > 0.0, sent.routed.covered) {
            (false, _) => "yes".into(),
            (true, true) => format!("no, {} below", rate(*distance, sent.unit)),
            (true, false) => format!("no, {} away", rate(*distance, sent.unit)),
        };
        let [link, direction] =
            sent.fullest().map(|id| describe::resource(sent.problem.network(), id)).unwrap_or_default();
        let full = sent.fullest().map(|id| sent.fullness(id)).filter(|share| share.is_finite()).map(percent);
        let result = match (overflowing.len(), stranded.len()) {
            (0, 0) if cut_off.is_empty() => "fits".into(),
            (0, 0) => format!("cuts off {}; the rest fits", counted(cut_off.len(), "demand")),
            (links, 0) => format!("overflows {}", counted(links, "link")),
            (_, demands) => format!("strands {}", counted(demands, "demand")),
        };
        table.row([sent.matrix.name.clone(), inside, link, direction, full.unwrap_or_default(), result]);
    }
    let details = sent.iter().map(|sent| sent.remarks() + &if with_paths { sent.paths() } else { String::new() });
    table.to_string() + &details.collect::<String>()
}

fn links_of<'a>(network: &'a Network, path: &Path) -> Vec<&'a str> {
    path.arcs().iter().map(|&arc| network.link_of(arc).name.as_str()).collect()
}

/// The member of a group, or the backup, at which `path` starts.
fn other_start<'a>(network: &'a Network, demand: &Demand, path: &Path) -> Option<&'a str> {
    let start = network.arcs()[*path.arcs().first()?].from;
    (start != demand.from).then(|| network.nodes()[start].name.as_str())
}

impl Sent<'_> {
    pub fn fits(&self) -> bool {
        self.routed.overflowing.is_empty() && self.routed.stranded.is_empty()
    }

    /// The load as a share of the plan's capacity, or under congestion of the installed one.
    fn fullness(&self, resource: ResourceId) -> f64 {
        match self.problem.objective().total() {
            Total::Sum => self.routed.loads[resource] / self.routed.limits[resource],
            Total::Greatest => self.routed.loads[resource] * self.problem.unit_price(resource),
        }
    }

    fn fullest(&self) -> Option<ResourceId> {
        let loads = &self.routed.loads;
        let dust = 1e-6 * loads.iter().copied().fold(0.0, f64::max);
        // Single precision keeps the solver's last digits from ordering links that tie.
        let fuller = |&a: &ResourceId, &b: &ResourceId| (self.fullness(a) as f32).total_cmp(&(self.fullness(b) as f32));
        loads.ids().rev().filter(|&id| loads[id] > dust).max_by(fuller)
    }

    fn remarks(&self) -> String {
        let Routed { loads, limits, overflowing, stranded, .. } = self.routed;
        let mut text = String::new();
        let parts = (1..).zip(&self.routed.mix).filter(|(_, weight)| **weight > 1e-6);
        let parts: Vec<String> =
            parts.map(|(number, &weight)| format!("{} of no. {number}", percent(weight))).collect();
        if !parts.is_empty() {
            text = format!("\n{} is served by the mix {}\n", plain(&self.matrix.name), parts.join(", "));
        }
        if !overflowing.is_empty() {
            let mut worst = overflowing.clone();
            worst.sort_by(|&a, &b| (loads[b] - limits[b]).total_cmp(&(loads[a] - limits[a])));
            let mut table = Table::new("<<>>>");
            table.row([&format!("{} overflows", self.matrix.name), "", "load", "planned", "over"]);
            for &id in worst.iter().take(LISTED_OVERFLOWS) {
                let amounts = [loads[id], limits[id], loads[id] - limits[id]].map(|amount| rate(amount, self.unit));
                table.row(describe::resource(self.problem.network(), id).into_iter().chain(amounts));
            }
            text += &format!("\n{table}");
            if worst.len() > LISTED_OVERFLOWS {
                text += &format!("and {} more; --json has them all\n", worst.len() - LISTED_OVERFLOWS);
            }
        }
        if !self.routed.cut_off.is_empty() {
            let lost = rate(self.routed.cut_off.iter().map(|&id| self.matrix.traffic[id]).sum(), self.unit);
            text += &format!(
                "\n{}: the failure cuts off {}, of {lost}\n",
                plain(&self.matrix.name),
                counted(self.routed.cut_off.len(), "demand")
            );
        }
        for &id in stranded {
            text +=
                &format!("\n{}: demand {:?} has no route\n", plain(&self.matrix.name), self.problem.demands()[id].name);
        }
        text
    }

    fn paths(&self) -> String {
        let mut table = Table::new("<><");
        table.row([&self.matrix.name, "amount", "links"]);
        for (demand, paths) in self.problem.demands().iter().zip(&self.routed.paths) {
            for (path, amount) in paths {
                let start = other_start(self.problem.network(), demand, path);
                table.row([
                    start.map_or_else(|| demand.name.clone(), |start| format!("{}, from {start}", demand.name)),
                    rate(*amount, self.unit),
                    links_of(self.problem.network(), path).join(" "),
                ]);
            }
        }
        format!("\n{table}")
    }

    pub fn object(&self) -> Value {
        let (network, demands, routed) = (self.problem.network(), self.problem.demands(), self.routed);
        let load = |resource: ResourceId| {
            let mut object = describe::resource_object(network, resource);
            object["load"] = routed.loads[resource].into();
            object["capacity"] = routed.limits[resource].into();
            object["full"] = if routed.loads[resource] > 0.0 { self.fullness(resource) } else { 0.0 }.into();
            object
        };
        let demand = |(id, paths): (DemandId, &Vec<(Path, f64)>)| {
            let path = |(path, amount): &(Path, f64)| {
                let mut object = json!({"amount": amount, "links": links_of(network, path)});
                if let Some(start) = other_start(network, &demands[id], path) {
                    object["from"] = start.into();
                }
                object
            };
            let paths: Vec<Value> = paths.iter().map(path).collect();
            json!({"demand": demands[id].name, "value": self.matrix.traffic[id], "paths": paths})
        };
        json!({
            "name": self.matrix.name,
            "inside": routed.distance == 0.0,
            "covered": routed.covered,
            "distance": routed.distance,
            "fits": self.fits(),
            "mix": routed.mix,
            "fullest": self.fullest().map(load),
            "overflows": routed.overflowing.iter().copied().map(load).collect::<Vec<_>>(),
            "stranded": routed.stranded.iter().map(|&id| &demands[id].name).collect::<Vec<_>>(),
            "cut_off": routed.cut_off.iter().map(|&id| &demands[id].name).collect::<Vec<_>>(),
            "loads": routed.loads.ids().map(load).collect::<Vec<_>>(),
            "demands": routed.paths.entries().map(demand).collect::<Vec<_>>(),
        })
    }
}
