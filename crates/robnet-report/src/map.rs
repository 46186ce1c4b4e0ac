//! The network as SVG. Each direction of a link is the half of its line that leaves the sending node.

use std::collections::BTreeMap;
use std::fmt::Write;

use robnet_graph::{NodeId, NodeKind, ResourceId};

use crate::layout::{self, Point, WIDTH};
use crate::scene::Scene;
use crate::text::escaped;

/// How far parallel links bow apart.
const LANE: f64 = 16.0;

/// The zoom factors at which further labels appear.
const ZOOMS: [f64; 4] = [1.0, 2.0, 4.0, 8.0];
const MOST_LABELS: usize = 3_000;
const LETTER: Point = [7.0, 15.0];

pub(crate) struct Map {
    pub svg: String,
    /// For each resource, the whole line of its link.
    pub lines: Vec<String>,
    /// The nodes without coordinates.
    pub unplaced: usize,
}

pub(crate) fn draw(scene: &Scene) -> Map {
    let (network, view) = (&scene.network, &scene.views[scene.first]);
    let (points, height, unplaced) = layout::of(network);
    let shapes = shapes(scene, &points);
    let crowded = if network.resources().len() > 400 { " class=\"crowded\"" } else { "" };
    let mut svg = format!(
        "<svg id=\"map\"{crowded} viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" aria-label=\"Map of the network\">\n<g id=\"links\">\n"
    );
    // The heaviest are drawn last, so that they lie on top.
    let mut order: Vec<ResourceId> = network.resources().ids().collect();
    order.sort_by_key(|id| &view.classes[id.index()]);
    for id in order {
        let arc = network.arcs()[network.resources()[id][0]];
        let [link, from, to] =
            [&network.links()[arc.link].name, &network.nodes()[arc.from].name, &network.nodes()[arc.to].name]
                .map(|name| escaped(name));
        let (class, shape) = (&view.classes[id.index()], &shapes[id.index()].0);
        _ = writeln!(
            svg,
            "<path class=\"link {class}\" data-link=\"{id}\" d=\"{shape}\"><title>{link}: {from} to {to}</title></path>"
        );
    }
    svg += "</g>\n<g id=\"marks\"></g>\n<g id=\"nodes\">\n";
    for (node, [x, y]) in network.nodes().iter().zip(&points) {
        let (class, remark) = match node.kind {
            NodeKind::Lan => (" class=\"lan\"", ": a LAN"),
            _ if node.overloaded => (" class=\"overloaded\"", ": overloaded, so it carries no transit"),
            _ => ("", ""),
        };
        _ = writeln!(
            svg,
            "<circle{class} cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\"><title>{}{remark}</title></circle>",
            escaped(&node.name)
        );
    }
    for (node, zoom) in labels(scene, &points) {
        let ([x, y], name) = (points[node.index()], escaped(&network.nodes()[node].name));
        let overhangs = x + LETTER[0] * network.nodes()[node].name.chars().count() as f64 > WIDTH - LETTER[0];
        let side = if overhangs { "text-anchor=\"end\"" } else { "dx=\"0.5em\"" };
        _ = writeln!(svg, "<text class=\"z{zoom}\" x=\"{x:.1}\" y=\"{y:.1}\" {side} dy=\"-0.5em\">{name}</text>");
    }
    Map { svg: svg + "</g>\n</svg>", lines: shapes.into_iter().map(|shape| shape.1).collect(), unplaced }
}

/// Each resource's own part of its line, and the whole line.
fn shapes(scene: &Scene, points: &[Point]) -> Vec<(String, String)> {
    let network = &scene.network;
    let reverse = network.reverse_arcs();
    let mut lanes = BTreeMap::<(NodeId, NodeId), Vec<(ResourceId, Option<ResourceId>)>>::new();
    for (id, arcs) in network.resources().entries() {
        let arc = network.arcs()[arcs[0]];
        let other =
            reverse[arcs[0]].map(|back| network.arcs()[back]).filter(|back| scene.pairs_links || back.link == arc.link);
        let other = other.map(|back| back.resource).filter(|&other| other != id);
        if other.is_none_or(|other| id < other) {
            lanes.entry((arc.from.min(arc.to), arc.from.max(arc.to))).or_default().push((id, other));
        }
    }
    let mut shapes = vec![Default::default(); network.resources().len()];
    let mean = |a: Point, b: Point| [0, 1].map(|axis| (a[axis] + b[axis]) / 2.0);
    let curve = |a: Point, by: Point, b: Point| {
        format!("M{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}", a[0], a[1], by[0], by[1], b[0], b[1])
    };
    for (&(low, high), lanes) in &lanes {
        let (a, b) = (points[low.index()], points[high.index()]);
        let length = (b[0] - a[0]).hypot(b[1] - a[1]).max(1e-9);
        for (lane, &(id, other)) in lanes.iter().enumerate() {
            let bow = (lane as f64 - (lanes.len() - 1) as f64 / 2.0) * LANE / length;
            let control = [mean(a, b)[0] - bow * (b[1] - a[1]), mean(a, b)[1] + bow * (b[0] - a[0])];
            let size = 30 + 10 * lane;
            let whole = if low == high {
                format!("M{:.1} {:.1}c-{size} {size} {size} {size} 0 0", a[0], a[1])
            } else {
                curve(a, control, b)
            };
            let half = |id: ResourceId| {
                let tail = points[network.arcs()[network.resources()[id][0]].from.index()];
                curve(tail, mean(tail, control), mean(mean(a, control), mean(b, control)))
            };
            shapes[id.index()] = (if other.is_some() { half(id) } else { whole.clone() }, whole.clone());
            other.into_iter().for_each(|other| shapes[other.index()] = (half(other), whole.clone()));
        }
    }
    shapes
}

/// The nodes that get a label, each with the first zoom at which it covers no other. Those with many links go first.
fn labels(scene: &Scene, points: &[Point]) -> Vec<(NodeId, usize)> {
    let network = &scene.network;
    let mut waiting: Vec<NodeId> = network.nodes().ids().take(points.len()).collect();
    waiting.sort_by_cached_key(|&node| std::cmp::Reverse(network.outgoing(node).count()));
    waiting.truncate(MOST_LABELS);
    // A crowded map keeps its labels further apart, so that they leave the links in sight.
    let air = if points.len() > 100 { [40.0, 40.0] } else { [0.0, 0.0] };
    let mut placed: Vec<(NodeId, usize)> = Vec::new();
    for (level, zoom) in ZOOMS.into_iter().enumerate() {
        let covers = |a: NodeId, b: NodeId| {
            let (left, right) = if points[a.index()][0] < points[b.index()][0] { (a, b) } else { (b, a) };
            let size = [LETTER[0] * network.nodes()[left].name.chars().count() as f64 + 4.0, LETTER[1]];
            (0..2).all(|axis| {
                zoom * (points[right.index()][axis] - points[left.index()][axis]).abs() < size[axis] + air[axis]
            })
        };
        waiting.retain(|&node| {
            let hidden = level + 1 < ZOOMS.len() && placed.iter().any(|other| covers(node, other.0));
            placed.extend((!hidden).then_some((node, level)));
            hidden
        });
    }
    placed
}
