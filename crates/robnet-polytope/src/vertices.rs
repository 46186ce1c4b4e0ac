//! Listing vertices. Their number can grow exponentially, so every listing has a limit.

use fixedbitset::FixedBitSet;
use robnet_lp::Stop;

use crate::{Description, Polytope, PolytopeError, System};

/// The most extreme rays that the double description keeps at a time.
const MOST_RAYS: usize = 20_000;

/// The most comparisons of rays in one listing, which is a few seconds' worth.
const MOST_COMPARISONS: usize = 500_000_000;

/// A sum below this share of its terms is zero.
const ROUNDING: f64 = 1e-9;

impl Polytope {
    /// Points whose convex hull is the set, unless there are more than `limit`.
    ///
    /// They are its vertices if the set is a system without auxiliary variables. The method is
    /// Motzkin's double description, which also gives up past 20,000 intermediate vertices.
    pub fn vertices(&self, limit: usize) -> Result<Vec<Vec<f64>>, PolytopeError> {
        self.vertices_until(limit, &Stop::never())
    }

    fn vertices_until(&self, limit: usize, stop: &Stop) -> Result<Vec<Vec<f64>>, PolytopeError> {
        let points = match self.description() {
            Description::Hull(points) => Some(points.to_vec()),
            Description::System(system) => double_description(system, stop),
        };
        points
            .filter(|points| points.len() <= limit)
            .ok_or(PolytopeError::TooManyVertices { limit: limit.min(MOST_RAYS) })
    }

    /// The same without the points that another one dominates, coordinate by coordinate.
    ///
    /// Every point of the set lies below a mix of these. Box and budget sets have a closed form, whose
    /// size is known before anything is listed.
    pub fn maximal_vertices(&self, limit: usize) -> Result<Vec<Vec<f64>>, PolytopeError> {
        self.maximal_vertices_until(limit, &Stop::never())
    }

    /// The same, but what cannot be listed before `stop` counts as too many.
    pub fn maximal_vertices_until(&self, limit: usize, stop: &Stop) -> Result<Vec<Vec<f64>>, PolytopeError> {
        let too_many = PolytopeError::TooManyVertices { limit };
        if let Description::System(system) = self.description()
            && let Some(gamma) = budget_of(system)
        {
            return spend_budget(system, gamma, limit).ok_or(too_many);
        }
        let mut points = self.vertices_until(usize::MAX, stop)?;
        points.sort_by(|a, b| b.iter().sum::<f64>().total_cmp(&a.iter().sum()));
        let mut maximal: Vec<Vec<f64>> = Vec::new();
        for point in points {
            let dominates =
                |other: &Vec<f64>| point.iter().zip(other).all(|(low, high)| *low <= high + ROUNDING * high.abs());
            if !maximal.iter().any(dominates) {
                maximal.push(point);
            }
            if maximal.len() > limit || stop.is_due() {
                return Err(too_many);
            }
        }
        Ok(maximal)
    }
}

/// Γ, if the system is a budget set whose coordinates only rise.
fn budget_of(system: &System) -> Option<f64> {
    let spends = |column: &crate::Column| match system.rows() {
        _ if column.scale == 0.0 => true,
        [] => column.scale > 0.0 && column.upper == 1.0,
        _ => column.scale > 0.0 && column.upper == 1.0 && column.entries == [(0, 1.0)],
    };
    let plain = system.is_packing() && system.rows().len() <= 1 && system.columns().len() == system.dimension();
    (plain && system.columns().iter().all(spends)).then(|| system.rows().first().map_or(f64::INFINITY, |row| row.rhs))
}

fn spend_budget(system: &System, gamma: f64, limit: usize) -> Option<Vec<Vec<f64>>> {
    let moving: Vec<usize> = (0..system.dimension()).filter(|&index| system.columns()[index].scale != 0.0).collect();
    let gamma = gamma.min(moving.len() as f64);
    let (whole, rest) = (gamma as usize, gamma.fract());
    let subsets = (0..whole).fold(1.0, |count, taken| count * (moving.len() - taken) as f64 / (taken + 1) as f64);
    if subsets.round() * if rest > 0.0 { (moving.len() - whole) as f64 } else { 1.0 } > limit as f64 {
        return None;
    }
    let mut points = Vec::new();
    let mut chosen: Vec<usize> = (0..whole).collect();
    loop {
        let mut values = vec![0.0; system.dimension()];
        chosen.iter().for_each(|&position| values[moving[position]] = 1.0);
        if rest == 0.0 {
            points.push(system.point(&values));
        }
        for &partial in moving.iter().filter(|_| rest > 0.0) {
            if values[partial] == 0.0 {
                values[partial] = rest;
                points.push(system.point(&values));
                values[partial] = 0.0;
            }
        }
        let Some(slot) = (0..whole).rev().find(|&slot| chosen[slot] < moving.len() - whole + slot) else {
            return Some(points);
        };
        let next = chosen[slot] + 1;
        chosen[slot..].iter_mut().zip(next..).for_each(|(position, value)| *position = value);
    }
}

/// A direction of the cone `{(y, t): A y ≤ b t}`, and the inequalities so far that are tight on it.
#[derive(Clone)]
struct Ray {
    values: Vec<f64>,
    tight: FixedBitSet,
}

/// The terms of a function that must not be negative on the cone.
type Slack = Vec<(usize, f64)>;

fn value(slack: &Slack, values: &[f64]) -> f64 {
    let terms = slack.iter().map(|&(index, factor)| factor * values[index]);
    let (total, size) = terms.fold((0.0, 0.0), |(total, size), term| (total + term, size + term.abs()));
    if f64::abs(total) <= ROUNDING * size { 0.0 } else { total }
}

/// `a · first + b · second`, scaled to a largest entry of 1.
fn mix(a: f64, first: &[f64], b: f64, second: &[f64]) -> Vec<f64> {
    let cancelled = |(first, second): (&f64, &f64)| {
        Some(a * first + b * second).filter(|sum| sum.abs() > 0.01 * ROUNDING * (a * first).abs()).unwrap_or(0.0)
    };
    let values: Vec<f64> = first.iter().zip(second).map(cancelled).collect();
    let largest = values.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
    values.into_iter().map(|value| value / largest).collect()
}

fn double_description(system: &System, stop: &Stop) -> Option<Vec<Vec<f64>>> {
    let columns = system.columns();
    let t = columns.len();
    let mut slacks: Vec<(Slack, bool)> = system.rows().iter().map(|row| (vec![(t, row.rhs)], row.equality)).collect();
    for (index, column) in columns.iter().enumerate() {
        column.entries.iter().for_each(|&(row, coefficient)| slacks[row].0.push((index, -coefficient)));
        if column.upper.is_finite() {
            slacks.push((vec![(t, column.upper), (index, -1.0)], column.upper == 0.0));
        }
    }
    slacks.sort_by_key(|(_, equality)| !equality);
    // The first rays alone would take too much memory.
    if t > 2_000 {
        return None;
    }

    let (mut rays, mut lines) = (Vec::new(), Vec::new());
    let signed = |index: &usize| columns.get(*index).is_none_or(|column| !column.free);
    for index in 0..=t {
        let mut tight = FixedBitSet::with_capacity(t + 1 + slacks.len());
        tight.extend((0..=t).filter(signed).filter(|&other| other != index));
        let values = (0..=t).map(|other| f64::from(u8::from(other == index))).collect();
        if signed(&index) { rays.push(Ray { values, tight }) } else { lines.push(Ray { values, tight }) }
    }
    let mut comparisons = 0;
    for (bit, (slack, equality)) in (t + 1..).zip(&slacks) {
        if let Some(position) = lines.iter().position(|line| value(slack, &line.values) != 0.0) {
            // A line that the row tilts becomes a ray, and moves everything else onto the row.
            let mut line = lines.swap_remove(position);
            let tilt = value(slack, &line.values);
            for other in rays.iter_mut().chain(&mut lines) {
                other.values = mix(1.0, &other.values, -value(slack, &other.values) / tilt, &line.values);
                other.tight.insert(bit);
            }
            line.values.iter_mut().for_each(|value| *value *= tilt.signum());
            rays.extend((!equality).then_some(line));
            continue;
        }
        lines.iter_mut().for_each(|line| line.tight.insert(bit));
        let sides: Vec<f64> = rays.iter().map(|ray| value(slack, &ray.values)).collect();
        let on_side = |sign: f64| (0..rays.len()).filter(|&index| sign * sides[index] > 0.0).collect::<Vec<_>>();
        let (inside, outside) = (on_side(1.0), on_side(-1.0));
        let mut next = Vec::new();
        for (&a, &b) in inside.iter().flat_map(|a| outside.iter().map(move |b| (a, b))) {
            comparisons += 1;
            let is_due = b == outside[0] && stop.is_due();
            if comparisons > MOST_COMPARISONS || next.len() > MOST_RAYS || is_due {
                return None;
            }
            // An edge of the cone has all but two of its dimensions fixed, and holds no third ray.
            if rays[a].tight.intersection_count(&rays[b].tight) + lines.len() + 1 < t {
                continue;
            }
            let mut tight = &rays[a].tight & &rays[b].tight;
            comparisons += rays.len();
            if rays.iter().filter(|ray| tight.is_subset(&ray.tight)).nth(2).is_none() {
                tight.insert(bit);
                next.push(Ray { values: mix(-sides[b], &rays[a].values, sides[a], &rays[b].values), tight });
            }
        }
        for (mut ray, side) in rays.into_iter().zip(sides).filter(|&(_, side)| side == 0.0 || (side > 0.0 && !equality))
        {
            ray.tight.set(bit, side == 0.0);
            next.push(ray);
        }
        rays = next;
    }
    let point = |ray: &Ray| system.point(&ray.values.iter().map(|value| value / ray.values[t]).collect::<Vec<_>>());
    Some(rays.iter().filter(|ray| ray.values[t] > 0.0).map(point).collect())
}
