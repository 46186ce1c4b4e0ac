//! A scene as the JSON of a page. `web/report/types.d.ts` describes it.
//!
//! Paths towards one sink share their ends, and most demands keep their paths from view to view. So each *hop*, an arc
//! with the hop that follows it, is stored once, and so is each *route*, a demand's first hops with their shares.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use crate::map;
use crate::scene::{Fill, Outage, Paths, Scene, View};
use crate::text::as_shown;

/// A report's land reaches this share of the map's width beyond it.
const REACH: f64 = 0.6;

/// Items by the position at which each first came.
struct Pool<T>(HashMap<T, usize>);

impl<T: Eq + std::hash::Hash> Pool<T> {
    fn position(&mut self, item: T) -> usize {
        let next = self.0.len();
        *self.0.entry(item).or_insert(next)
    }

    fn into_items(self) -> impl Iterator<Item = T> {
        BTreeMap::from_iter(self.0.into_iter().map(|(item, position)| (position, item))).into_values()
    }
}

struct Packer {
    /// An arc, and the next hop's position from 1; 0 ends a path.
    hops: Pool<[usize; 2]>,
    /// Shares in millionths, each followed by its first hop.
    routes: Pool<Vec<usize>>,
}

impl Packer {
    fn route(&mut self, paths: &Paths) -> usize {
        let mut route = Vec::new();
        for (share, arcs) in paths {
            let first = arcs.iter().rev().fold(0, |next, &arc| 1 + self.hops.position([arc, next]));
            route.extend([(1e6 * f64::from(*share)).round() as usize, first]);
        }
        self.routes.position(route)
    }

    /// Each demand, followed by its route.
    fn routes(&mut self, paths: &BTreeMap<usize, Paths>) -> Vec<usize> {
        paths.iter().flat_map(|(&demand, paths)| [demand, self.route(paths)]).collect()
    }

    fn outage(&mut self, outage: &Outage) -> Value {
        let mut packed = json!(outage);
        packed["routes"] = self.routes(&outage.paths).into();
        packed["fills"] = outage.fills.iter().map(|(resource, own)| (resource.to_string(), fill(own))).collect();
        packed
    }

    fn view(&mut self, view: &View) -> Value {
        let mut packed = json!(view);
        packed["routes"] = view.paths.iter().map(|paths| self.route(paths)).collect();
        packed["fills"] = view.fills.iter().map(fill).collect();
        packed["detours"] = view.detours.iter().map(|(state, own)| (state.to_string(), self.outage(own))).collect();
        packed["outage"] = view.outage.as_ref().map(|outage| self.outage(outage)).into();
        packed
    }
}

fn fill(fill: &Fill) -> Value {
    let entry = |&(demand, volume, amount): &_| json!([demand, as_shown(volume), as_shown(amount)]);
    json!({"count": fill.count, "demands": Vec::from_iter(fill.largest.iter().map(entry))})
}

pub(crate) fn scene(scene: &Scene) -> Value {
    let mut packer = Packer { hops: Pool(HashMap::new()), routes: Pool(HashMap::new()) };
    let mut packed = json!({
        "geography": map::geography(&scene.network, REACH),
        "topology": map::topology(&scene.network, scene.pairs_links),
        "demands": scene.demands, "first": scene.first, "pinned": scene.pinned,
    });
    packed["views"] = scene.views.iter().map(|view| packer.view(view)).collect();
    packed["hops"] = packer.hops.into_items().flatten().collect();
    packed["routes"] = packer.routes.into_items().collect();
    packed
}
