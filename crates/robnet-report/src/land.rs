//! The land behind a map, from Natural Earth's outlines at 1:50 million.

use std::fmt::Write;

use crate::layout::{Point, Projection};

const OUTLINES: &str = include_str!("../natural-earth/outlines.txt");

/// Points of an outline that lie closer than this on the map count as one.
const GRAIN: f64 = 1.5;

/// The outlines are too coarse for a map on which a degree of latitude is longer than this.
const LONGEST_DEGREE: f64 = 700.0;

/// The coasts and the borders between the `corners` of a map, each as the data of an SVG path.
pub(crate) fn within(projection: &Projection, corners: [Point; 2]) -> [String; 2] {
    let (mut coasts, mut borders) = (String::new(), String::new());
    if projection.scale > LONGEST_DEGREE {
        return [coasts, borders];
    }
    let [low, high] = corners;
    let clamped = |point: Point| [0, 1].map(|axis| point[axis].clamp(low[axis], high[axis]));
    for (kind, code) in OUTLINES.lines().map(|line| line.split_at(1)) {
        let outline = decoded(code);
        for turn in [-720.0, -360.0, 0.0, 360.0, 720.0] {
            let points: Vec<Point> = outline.iter().map(|&[lon, lat]| projection.place([lon + turn, lat])).collect();
            if kind == "L" {
                // Pressing a ring into the box keeps what it encloses there.
                let ring = thinned(points.into_iter().map(clamped));
                write_line(&mut coasts, if ring.len() > 3 { &ring } else { &[] });
            } else {
                for inside in points.split(|&point| clamped(point) != point) {
                    write_line(&mut borders, &thinned(inside.iter().copied()));
                }
            }
        }
    }
    [coasts, borders]
}

/// The degrees in an encoded polyline of hundredths.
fn decoded(code: &str) -> Vec<Point> {
    let (mut steps, mut bits, mut shift) = (Vec::new(), 0i32, 0);
    for chunk in code.bytes().map(|byte| i32::from(byte) - 63) {
        bits |= (chunk & 31) << shift;
        shift += 5;
        if chunk < 32 {
            steps.push(f64::from((bits >> 1) ^ -(bits & 1)) / 100.0);
            (bits, shift) = (0, 0);
        }
    }
    let mut at = [0.0; 2];
    let mut advance = |step: &[f64]| {
        at = [at[0] + step[0], at[1] + step[1]];
        at
    };
    steps.chunks_exact(2).map(&mut advance).collect()
}

/// The points in whole units, without those that are close to the last, or on a straight edge.
fn thinned(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points.map(|point| point.map(f64::round)) {
        match kept[..] {
            [.., last] if (point[0] - last[0]).hypot(point[1] - last[1]) < GRAIN => continue,
            [.., before, last] if (0..2).any(|axis| before[axis] == last[axis] && last[axis] == point[axis]) => {
                kept.pop();
            }
            _ => {}
        }
        kept.push(point);
    }
    kept
}

fn write_line(path: &mut String, points: &[Point]) {
    let [[x, y], _, ..] = points else { return };
    _ = write!(path, "M{x} {y}l");
    for pair in points.windows(2) {
        _ = write!(path, "{} {} ", pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the coasts enclose a place, by the even-odd rule.
    fn is_land([lon, lat]: Point) -> bool {
        let crosses = |pair: &&[Point]| {
            let [[ax, ay], [bx, by]] = [pair[0], pair[1]];
            (ay > lat) != (by > lat) && lon < ax + (lat - ay) / (by - ay) * (bx - ax)
        };
        let coasts = OUTLINES.lines().filter_map(|line| line.strip_prefix('L'));
        coasts.filter(|code| decoded(code).windows(2).filter(crosses).count() % 2 == 1).count() % 2 == 1
    }

    #[test]
    fn cities_are_on_land_and_oceans_are_not() {
        let (denver, brasilia, alice_springs) = ([-105.0, 39.7], [-47.9, -15.8], [133.9, -23.7]);
        assert_eq!([denver, brasilia, alice_springs, [-30.0, 40.0]].map(is_land), [true, true, true, false]);
    }
}
