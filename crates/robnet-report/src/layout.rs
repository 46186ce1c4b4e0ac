//! Where each node stands on the map.

use std::collections::VecDeque;

use robnet_graph::{Network, NodeKind, Position};

pub(crate) type Point = [f64; 2];

pub(crate) const WIDTH: f64 = 1000.0;
const TALLEST: f64 = 760.0;
const MARGIN: f64 = 10.0;

/// Stress majorisation takes the square of the number of nodes per pass, so it gets about this many steps in all.
const STRESS_STEPS: usize = 60_000_000;
const MOST_PASSES: usize = 200;
const MOST_STRESSED: usize = 2_500;

/// Successive multiples of this angle never line up.
const GOLDEN_ANGLE: f64 = 2.399_963;

pub(crate) struct Layout {
    /// Of each node but the groups, which come last.
    pub points: Vec<Point>,
    pub height: f64,
    /// How many nodes have no coordinates.
    pub unplaced: usize,
    /// If the points are places on the globe.
    pub projection: Option<Projection>,
}

/// From degrees to the map.
pub(crate) struct Projection {
    /// The longitude at which the globe is cut.
    west: f64,
    /// The length of a degree of longitude, as a share of one of latitude.
    squeeze: f64,
    /// The length of a degree of latitude.
    pub scale: f64,
    origin: Point,
}

impl Projection {
    /// A longitude must lie within one turn east of the cut to be among the nodes.
    pub fn place(&self, [lon, lat]: Point) -> Point {
        [self.origin[0] + self.scale * self.squeeze * (lon - self.west), self.origin[1] - self.scale * lat]
    }
}

pub(crate) fn of(network: &Network) -> Layout {
    let count = network.nodes().iter().rposition(|node| node.kind != NodeKind::Group).map_or(0, |last| last + 1);
    let mut neighbours = vec![Vec::new(); count];
    for link in network.links() {
        neighbours[link.from.index()].push(link.to.index());
        neighbours[link.to.index()].push(link.from.index());
    }
    let (mut given, globe) = projected(network);
    given.truncate(count);
    let unplaced = given.iter().filter(|point| point.is_none()).count();
    let is_spread = given.iter().flatten().any(|point| Some(point) != given.iter().flatten().next());
    let is_given = is_spread && 3 * unplaced <= 2 * given.len();
    let points = if is_given { among_neighbours(given, &neighbours) } else { by_stress(&neighbours) };
    let (scale, origin, height) = frame(&points);
    Layout {
        points: points.iter().map(|point| [0, 1].map(|axis| origin[axis] + scale * point[axis])).collect(),
        height,
        unplaced: if is_given { unplaced } else { count },
        projection: globe.filter(|_| is_given).map(|globe| Projection { scale, origin, ..globe }),
    }
}

/// The coordinates of the kind that most nodes have, with y downwards, and their projection if they are degrees.
fn projected(network: &Network) -> (Vec<Option<Point>>, Option<Projection>) {
    let positions = || network.nodes().iter().map(|node| node.position);
    let degrees =
        |position| if let Some(Position::Geographic { lon, lat }) = position { Some([lon, lat]) } else { None };
    let drawn = |position| {
        if let Some(Position::Plane { x, y }) = position {
            Some([x.clamp(-1e100, 1e100), y.clamp(-1e100, 1e100)])
        } else {
            None
        }
    };
    let globe: Vec<Point> = positions().filter_map(degrees).collect();
    if globe.len() <= positions().filter_map(drawn).count() {
        return (positions().map(drawn).collect(), None);
    }
    let latitude = globe.iter().map(|point| point[1]).sum::<f64>() / globe.len() as f64;
    // The map is cut in the widest stretch without a node, which matters for networks across the Pacific.
    let mut longitudes: Vec<f64> = globe.iter().map(|point| point[0].rem_euclid(360.0)).collect();
    longitudes.sort_by(f64::total_cmp);
    longitudes.push(longitudes[0] + 360.0);
    let west = longitudes
        .windows(2)
        .max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
        .map_or(0.0, |gap| (gap[0] + gap[1]) / 2.0);
    let projection = Projection { west, squeeze: latitude.to_radians().cos().max(0.3), scale: 1.0, origin: [0.0; 2] };
    let project = |[lon, lat]: Point| projection.place([west + (lon - west).rem_euclid(360.0), lat]);
    (positions().map(|position| degrees(position).map(project)).collect(), Some(projection))
}

fn around(centre: Point, radius: f64, turn: usize) -> Point {
    let (sine, cosine) = (turn as f64 * GOLDEN_ANGLE).sin_cos();
    [centre[0] + radius * cosine, centre[1] + radius * sine]
}

fn extent(points: impl Iterator<Item = Point> + Clone) -> (Point, Point) {
    let along = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| points.clone().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
    };
    (along(f64::min), along(f64::max))
}

/// Puts each node without a point near the mean of its neighbours.
fn among_neighbours(given: Vec<Option<Point>>, neighbours: &[Vec<usize>]) -> Vec<Point> {
    let (low, high) = extent(given.iter().flatten().copied());
    let radius = 0.02 * (high[0] - low[0]).max(high[1] - low[1]);
    let mut points = given.clone();
    for _ in 0..50 {
        for node in (0..given.len()).filter(|&node| given[node].is_none()) {
            let near: Vec<Point> = neighbours[node].iter().filter_map(|&other| points[other]).collect();
            let mean = [0, 1].map(|axis| near.iter().map(|point| point[axis]).sum::<f64>() / near.len() as f64);
            points[node] = (!near.is_empty()).then_some(mean);
        }
    }
    let place = |node: usize| given[node].unwrap_or_else(|| around(points[node].unwrap_or(low), radius, node));
    (0..given.len()).map(place).collect()
}

/// The hops from `root`. What it cannot reach counts as a little further than all that it can.
fn hops(neighbours: &[Vec<usize>], root: usize) -> Vec<f32> {
    let (mut hops, mut queue, mut farthest) = (vec![None; neighbours.len()], VecDeque::from([(root, 0.0)]), 0.0f32);
    hops[root] = Some(0.0);
    while let Some((node, distance)) = queue.pop_front() {
        farthest = distance;
        for &next in &neighbours[node] {
            if hops[next].is_none() {
                hops[next] = Some(distance + 1.0);
                queue.push_back((next, distance + 1.0));
            }
        }
    }
    hops.into_iter().map(|known| known.unwrap_or(farthest.max(2.0) + 1.0)).collect()
}

/// Points whose distances resemble the hops between the nodes: a start from four far nodes, then stress majorisation.
fn by_stress(neighbours: &[Vec<usize>]) -> Vec<Point> {
    let count = neighbours.len();
    if count == 0 {
        return Vec::new();
    }
    let mut pivots = vec![hops(neighbours, 0)];
    for round in 0..4 {
        let nearest = |node: usize| {
            pivots.iter().skip(usize::from(round > 0)).map(|hops| hops[node]).fold(f32::INFINITY, f32::min)
        };
        pivots.push(hops(neighbours, (0..count).max_by(|&a, &b| nearest(a).total_cmp(&nearest(b))).unwrap_or(0)));
    }
    let start = |node: usize| {
        around([1, 3].map(|pivot| f64::from(pivots[pivot][node] - pivots[pivot + 1][node]) / 2.0), 0.3, node)
    };
    let mut points: Vec<Point> = (0..count).map(start).collect();
    if !(2..=MOST_STRESSED).contains(&count) {
        return points;
    }
    let distances: Vec<Vec<f32>> = (0..count).map(|node| hops(neighbours, node)).collect();
    for _ in 0..MOST_PASSES.min(STRESS_STEPS / (count * count)) {
        for node in 0..count {
            let (mut sum, mut weights) = ([0.0; 2], 0.0);
            for other in (0..count).filter(|&other| other != node) {
                let (wanted, apart) =
                    (f64::from(distances[node][other]), [0, 1].map(|axis| points[node][axis] - points[other][axis]));
                let (weight, stretch) =
                    (wanted.powi(-2), wanted / (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9));
                (0..2).for_each(|axis| sum[axis] += weight * (points[other][axis] + stretch * apart[axis]));
                weights += weight;
            }
            points[node] = sum.map(|total| total / weights);
        }
    }
    points
}

/// The scale and the origin that put `points` in the middle of the map, and its height.
fn frame(points: &[Point]) -> (f64, Point, f64) {
    let (low, high) = extent(points.iter().copied());
    let size = [0, 1].map(|axis| (high[axis] - low[axis]).max(1e-9));
    let scale = ((WIDTH - 2.0 * MARGIN) / size[0]).min((TALLEST - 2.0 * MARGIN) / size[1]);
    let height = (size[1] * scale + 2.0 * MARGIN).max(300.0);
    (scale, [(0, WIDTH), (1, height)].map(|(axis, room)| room / 2.0 - scale * (low[axis] + size[axis] / 2.0)), height)
}
