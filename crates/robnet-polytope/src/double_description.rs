//! The vertices of a system, by Motzkin's double description method.
//!
//! With one more coordinate `t`, the system becomes the *cone* `{(y, t): A y ≤ b t, t ≥ 0}`, whose extreme *rays* with
//! `t > 0` are the vertices `y / t`. The method starts from the cone that only the signs of the columns limit, with a
//! ray along each signed axis and a *line* along each free one, and cuts it by one *constraint* after another.
//!
//! A constraint that is not zero on some line turns that line into a ray. Otherwise it parts the rays into those inside
//! it, on it and outside it. Those outside go, and each *adjacent* pair of one inside and one outside gives a new ray
//! on it. Two rays are adjacent if no third is *tight* on every constraint on which both are. That test compares bits
//! and no numbers, so rounding enters only where a ray is found to be tight.

use fixedbitset::FixedBitSet;
use robnet_lp::Stop;

use crate::System;

/// The most extreme rays that are kept at a time.
pub(crate) const MOST_RAYS: usize = 20_000;

/// The most comparisons of rays in one listing, which is a few seconds' worth.
const MOST_COMPARISONS: usize = 500_000_000;

/// With more columns than this, the first rays alone would take too much memory.
const MOST_COLUMNS: usize = 2_000;

/// A sum below this share of its terms is zero.
pub(crate) const ROUNDING: f64 = 1e-9;

/// An entry of a new ray has cancelled if it is below this share of its terms. It is finer than [`ROUNDING`], so that
/// dropping it cannot make a tight constraint loose.
const CANCELLED: f64 = 0.01 * ROUNDING;

/// `None` if a limit or the stop comes first.
pub(crate) fn vertices(system: &System, stop: &Stop) -> Option<Vec<Vec<f64>>> {
    let t = system.columns().len();
    if t > MOST_COLUMNS {
        return None;
    }
    let constraints = constraints(system);
    let mut cone = Cone::of_signs(system, constraints.len());
    for constraint in &constraints {
        cone.cut(constraint, stop)?;
    }
    let point = |ray: &Ray| system.point(&ray.values.iter().map(|value| value / ray.values[t]).collect::<Vec<_>>());
    Some(cone.rays.iter().filter(|ray| ray.values[t] > 0.0).map(point).collect())
}

/// A linear function that must be at least zero on the cone, or exactly zero.
struct Constraint {
    terms: Vec<(usize, f64)>,
    equality: bool,
}

impl Constraint {
    fn slack(&self, ray: &Ray) -> f64 {
        let terms = self.terms.iter().map(|&(index, factor)| factor * ray.values[index]);
        let (total, size) = terms.fold((0.0, 0.0), |(total, size), term| (total + term, size + term.abs()));
        if f64::abs(total) <= ROUNDING * size { 0.0 } else { total }
    }
}

/// The rows and the upper bounds. Equalities come first, since each takes a dimension away.
fn constraints(system: &System) -> Vec<Constraint> {
    let t = system.columns().len();
    let mut all: Vec<Constraint> =
        system.rows().iter().map(|row| Constraint { terms: vec![(t, row.rhs)], equality: row.equality }).collect();
    for (index, column) in system.columns().iter().enumerate() {
        column.entries.iter().for_each(|&(row, coefficient)| all[row].terms.push((index, -coefficient)));
        if column.upper.is_finite() {
            all.push(Constraint { terms: vec![(t, column.upper), (index, -1.0)], equality: column.upper == 0.0 });
        }
    }
    all.sort_by_key(|constraint| !constraint.equality);
    all
}

/// A direction of the cone.
struct Ray {
    values: Vec<f64>,
    /// A bit for the sign of each coordinate, and then one for each constraint so far.
    tight: FixedBitSet,
}

struct Cone {
    dimension: usize,
    rays: Vec<Ray>,
    /// Directions that the cone holds both ways.
    lines: Vec<Ray>,
    /// The bit of the constraint that cuts next.
    bit: usize,
    comparisons: usize,
}

impl Cone {
    fn of_signs(system: &System, constraints: usize) -> Self {
        let dimension = system.columns().len() + 1;
        let signed = |index: &usize| system.columns().get(*index).is_none_or(|column| !column.free);
        let (mut rays, mut lines) = (Vec::new(), Vec::new());
        for axis in 0..dimension {
            let mut tight = FixedBitSet::with_capacity(dimension + constraints);
            tight.extend((0..dimension).filter(signed).filter(|&other| other != axis));
            let values = (0..dimension).map(|other| if other == axis { 1.0 } else { 0.0 }).collect();
            if signed(&axis) { rays.push(Ray { values, tight }) } else { lines.push(Ray { values, tight }) }
        }
        Self { dimension, rays, lines, bit: dimension, comparisons: 0 }
    }

    fn cut(&mut self, constraint: &Constraint, stop: &Stop) -> Option<()> {
        match self.lines.iter().position(|line| constraint.slack(line) != 0.0) {
            Some(line) => self.cut_line(constraint, line),
            None => self.cut_rays(constraint, stop)?,
        }
        self.bit += 1;
        Some(())
    }

    /// Moves everything else along the line onto the constraint, and keeps the half of the line that is inside.
    fn cut_line(&mut self, constraint: &Constraint, position: usize) {
        let mut line = self.lines.swap_remove(position);
        let slack = constraint.slack(&line);
        for other in self.rays.iter_mut().chain(&mut self.lines) {
            other.values = combine(1.0, &other.values, -constraint.slack(other) / slack, &line.values);
            other.tight.insert(self.bit);
        }
        line.values.iter_mut().for_each(|value| *value *= slack.signum());
        self.rays.extend((!constraint.equality).then_some(line));
    }

    fn cut_rays(&mut self, constraint: &Constraint, stop: &Stop) -> Option<()> {
        self.lines.iter_mut().for_each(|line| line.tight.insert(self.bit));
        let slacks: Vec<f64> = self.rays.iter().map(|ray| constraint.slack(ray)).collect();
        let on_side = |sign: f64| (0..slacks.len()).filter(|&index| sign * slacks[index] > 0.0).collect::<Vec<_>>();
        let (inside, outside) = (on_side(1.0), on_side(-1.0));
        let mut next = Vec::new();
        for (&a, &b) in inside.iter().flat_map(|a| outside.iter().map(move |b| (a, b))) {
            self.comparisons += 1;
            // The stop is looked at once per ray inside.
            let is_due = b == outside[0] && stop.is_due();
            if self.comparisons > MOST_COMPARISONS || next.len() > MOST_RAYS || is_due {
                return None;
            }
            if let Some(mut tight) = self.shared_if_adjacent(a, b) {
                tight.insert(self.bit);
                let values = combine(-slacks[b], &self.rays[a].values, slacks[a], &self.rays[b].values);
                next.push(Ray { values, tight });
            }
        }
        for (mut ray, slack) in self.rays.drain(..).zip(slacks) {
            if slack == 0.0 || (slack > 0.0 && !constraint.equality) {
                ray.tight.set(self.bit, slack == 0.0);
                next.push(ray);
            }
        }
        self.rays = next;
        Some(())
    }

    /// The constraints on which both rays are tight, if the rays are adjacent.
    fn shared_if_adjacent(&mut self, a: usize, b: usize) -> Option<FixedBitSet> {
        let (a, b) = (&self.rays[a].tight, &self.rays[b].tight);
        // A face that two rays span has all other dimensions fixed. Counting is far cheaper than the full test.
        if a.intersection_count(b) + self.lines.len() + 2 < self.dimension {
            return None;
        }
        let shared = a & b;
        self.comparisons += self.rays.len();
        let third = self.rays.iter().filter(|ray| shared.is_subset(&ray.tight)).nth(2);
        third.is_none().then_some(shared)
    }
}

/// `a · first + b · second`, scaled to a largest entry of 1.
fn combine(a: f64, first: &[f64], b: f64, second: &[f64]) -> Vec<f64> {
    let entry = |(first, second): (&f64, &f64)| {
        Some(a * first + b * second).filter(|sum| sum.abs() > CANCELLED * (a * first).abs()).unwrap_or(0.0)
    };
    let values: Vec<f64> = first.iter().zip(second).map(entry).collect();
    let largest = values.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
    values.into_iter().map(|value| value / largest).collect()
}
