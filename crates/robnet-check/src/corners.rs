//! The checker's own listing of the corners of a set.

use fixedbitset::FixedBitSet;
use robnet_graph::DemandId;
use robnet_lp::{Model, Sense, sum};

use crate::error::CheckError;
use crate::{Adversary, Fault, Load};
use robnet_model::{Halfspace, Statement, Traffic, Uncertainty};

/// A plan that needs more corners than this is not verified.
const MOST_CORNERS: usize = 400_000;

/// Matrices such that every matrix of the set lies below a mix of them, or why there is no such list.
///
/// With an `envelope` they are the corners of the polytope that it describes, which must hold the set.
/// If the list must be `whole`, it keeps the corners that others dominate.
pub(crate) fn of(
    problem: &Statement,
    envelope: &[Halfspace],
    whole: bool,
) -> Result<Result<Vec<Traffic>, Fault>, CheckError> {
    let adversary = Adversary::new(problem);
    let count = problem.demands().len();
    let corners = if !envelope.is_empty() {
        let mut model = Model::new();
        let volumes: Vec<_> = (0..count).map(|_| model.variable("", 0.0..)).collect();
        // An envelope that holds the empty matrix holds the set once that is shrunk by the tolerance. In any other,
        // a row that is a trace too tight can cut off whole corners, so it is moved out to the set.
        let holds_empty = envelope.iter().all(|halfspace| halfspace.most >= 0.0);
        for (number, halfspace) in (1..).zip(envelope) {
            let side = Load::sum([(1.0, &Load { constant: 0.0, weights: halfspace.weights.clone() })]);
            let greatest = is_well_formed(problem, halfspace).then(|| adversary.greatest(&side));
            let allowed = halfspace.most + 0.1 * crate::TOLERANCE * halfspace.most.abs();
            let Some(greatest) = greatest.transpose()?.filter(|&greatest| greatest <= allowed) else {
                return Ok(Err(Fault::Cover {
                    reason: format!("row {number} of its envelope does not hold on the whole set"),
                }));
            };
            let most = if holds_empty { halfspace.most } else { halfspace.most.max(greatest) };
            model.row("", sum(halfspace.weights.iter().map(|&(id, weight)| weight * volumes[id.index()])).le(most));
        }
        clip(&model, count)
    } else if let Some(budget) = adversary.budget() {
        let mut corners = Vec::new();
        let deviating: Vec<DemandId> = problem.demands().ids().filter(|&id| adversary.deviation(id) > 0.0).collect();
        let mut matrix = problem.demands().iter().map(|demand| demand.value).collect();
        let budget = budget.min(deviating.len() as f64);
        raise(&adversary, &deviating, (budget as usize, budget.fract()), &mut matrix, &mut corners);
        return Ok(if corners.len() * count.max(50) > 50 * MOST_CORNERS { Err(too_many()) } else { Ok(corners) });
    } else if let Uncertainty::Scenarios { matrices, .. } = problem.uncertainty() {
        Some(matrices.iter().map(|matrix| matrix.traffic.clone()).collect())
    } else {
        let risen =
            |rises: Traffic| rises.iter().zip(&adversary.resting).map(|(rise, resting)| rise + resting).collect();
        clip(&adversary.model().0, count).map(|corners| corners.into_iter().map(risen).collect())
    };
    let Some(mut corners) = corners else { return Ok(Err(too_many())) };
    // Clipping must take nearly equal numbers for equal, and a demand that is tiny beside its neighbours could get lost.
    for (id, &listed) in peaks(&corners, count).entries() {
        if listed * (1.0 + crate::TOLERANCE) < adversary.greatest(&Load::volume(id))? {
            let demand = &problem.demands()[id].name;
            return Ok(Err(Fault::Cover {
                reason: format!("demand {demand:?} is too small to be told apart in its corners"),
            }));
        }
    }
    if !whole {
        corners.sort_by(|a, b| b.iter().sum::<f64>().total_cmp(&a.iter().sum()));
        corners = corners.into_iter().fold(Vec::new(), |mut kept: Vec<Traffic>, corner| {
            if !kept.iter().any(|other| other.iter().zip(&corner).all(|(high, low)| high * (1.0 + 1e-9) >= *low)) {
                kept.push(corner);
            }
            kept
        });
    }
    Ok(Ok(corners))
}

/// The greatest volume of each of `count` demands.
pub(crate) fn peaks(corners: &[Traffic], count: usize) -> Traffic {
    (0..count).map(|h| corners.iter().map(|corner| corner[DemandId::new(h)]).fold(0.0, f64::max)).collect()
}

fn too_many() -> Fault {
    Fault::Cover { reason: "the set is unbounded as the plan describes it, or has too many corners to list".into() }
}

/// Every way to raise `whole` of the demands `left` fully, and one more by the share `rest`.
fn raise(
    adversary: &Adversary,
    left: &[DemandId],
    (whole, rest): (usize, f64),
    matrix: &mut Traffic,
    corners: &mut Vec<Traffic>,
) {
    let needed = whole + usize::from(rest > 0.0);
    if needed == 0 || (rest == 0.0 && whole == left.len()) {
        corners.push(matrix.clone());
        let corner = corners.last_mut().expect("it was just pushed");
        for &id in left.iter().take(whole) {
            corner[id] += adversary.deviation(id);
        }
        return;
    }
    for (position, &id) in left.iter().enumerate().take((left.len() + 1).saturating_sub(needed)) {
        let value = matrix[id];
        let choices = [(whole > 0).then(|| (1.0, (whole - 1, rest))), (rest > 0.0).then_some((rest, (whole, 0.0)))];
        for (share, budget) in choices.into_iter().flatten() {
            if corners.len() * matrix.len().max(50) <= 50 * MOST_CORNERS {
                matrix[id] = value + share * adversary.deviation(id);
                raise(adversary, &left[position + 1..], budget, matrix, corners);
            }
        }
        matrix[id] = value;
    }
}

/// A point or a direction, in homogeneous form with the scale last, and the rows that it lies on.
type Generator = (Vec<f64>, FixedBitSet);

/// The first `count` coordinates of the corners of `model`, by clipping the whole space with each row in turn.
fn clip(model: &Model, count: usize) -> Option<Vec<Traffic>> {
    let size = model.variables().len();
    if size > 2_000 {
        return None;
    }
    // Each row is a list of terms whose sum is not negative, and says whether that sum is zero.
    let mut rows = vec![(vec![(size, 1.0)], false)];
    let mut ceilings = Vec::new();
    for var in model.variables() {
        let (least, most) = model.bounds(var);
        rows.extend(least.is_finite().then(|| (vec![(var.index(), 1.0), (size, -least)], least == most)));
        ceilings.extend((most.is_finite() && least < most).then(|| (vec![(var.index(), -1.0), (size, most)], false)));
    }
    let mut general = Vec::new();
    for (_, row) in model.rows() {
        let sign = if row.sense() == Sense::AtMost { -1.0 } else { 1.0 };
        let terms = row.difference().terms().iter().map(|&(var, factor)| (var.index(), sign * factor));
        general
            .push((terms.chain([(size, sign * row.difference().constant())]).collect(), row.sense() == Sense::Equal));
    }
    general.sort_by_key(|row| !row.1);
    rows.extend(general.into_iter().chain(ceilings));

    let axis = |index: usize| (0..=size).map(|other| if other == index { 1.0 } else { 0.0 }).collect();
    let mut both_ways: Vec<Vec<f64>> = (0..=size).map(axis).collect();
    let mut generators: Vec<Generator> = Vec::new();
    for (number, (terms, equality)) in rows.iter().enumerate() {
        let height = |vector: &[f64]| {
            let parts = terms.iter().map(|&(index, factor)| factor * vector[index]);
            Some(parts.clone().sum::<f64>())
                .filter(|total| total.abs() > 1e-9 * parts.map(f64::abs).sum::<f64>())
                .unwrap_or(0.0)
        };
        // The vector on the row that `moved` reaches by going along `along`.
        let onto_row = |moved: &[f64], along: &[f64]| -> Vec<f64> {
            let step = -height(moved) / height(along);
            let sum =
                |(a, b): (&f64, &f64)| Some(a + step * b).filter(|sum| sum.abs() > 1e-11 * a.abs()).unwrap_or(0.0);
            moved.iter().zip(along).map(sum).collect()
        };
        let mut next: Vec<Generator> = Vec::new();
        if let Some(position) = both_ways.iter().position(|vector| height(vector) != 0.0) {
            let pivot = both_ways.remove(position);
            for vector in both_ways.iter_mut() {
                *vector = onto_row(vector, &pivot);
            }
            next.extend(generators.into_iter().map(|(vector, on)| (onto_row(&vector, &pivot), on)));
            let mut on = FixedBitSet::with_capacity(rows.len());
            on.insert_range(..number);
            next.extend((!equality).then(|| (pivot.iter().map(|value| value * height(&pivot).signum()).collect(), on)));
        } else {
            let (below, kept): (Vec<&Generator>, Vec<&Generator>) =
                generators.iter().partition(|each| height(&each.0) < 0.0);
            let (above, level): (Vec<&Generator>, Vec<&Generator>) =
                kept.into_iter().partition(|each| height(&each.0) > 0.0);
            for (high, low) in above.iter().flat_map(|high| below.iter().map(move |low| (high, low))) {
                if high.1.intersection_count(&low.1) + both_ways.len() + 1 >= size {
                    let common = &high.1 & &low.1;
                    if generators.iter().filter(|each| common.is_subset(&each.1)).take(3).count() == 2 {
                        next.push((onto_row(&high.0, &low.0), common));
                    }
                }
                if next.len() > MOST_CORNERS / 8 {
                    return None;
                }
            }
            next.extend(level.into_iter().chain(above.into_iter().filter(|_| !equality)).cloned());
        }
        for (vector, on) in next.iter_mut() {
            on.set(number, height(vector) == 0.0);
        }
        generators = next;
    }
    let (points, directions): (Vec<_>, Vec<_>) =
        generators.into_iter().map(|each| each.0).partition(|vector| vector[size] > 0.0);
    let bounded = directions.iter().chain(&both_ways).all(|vector| vector[..count].iter().all(|&value| value == 0.0));
    bounded.then(|| {
        points.iter().map(|point| point[..count].iter().map(|value| (value / point[size]).max(0.0)).collect()).collect()
    })
}

pub(crate) fn is_well_formed(problem: &Statement, halfspace: &Halfspace) -> bool {
    let known = |(id, weight): &(DemandId, f64)| problem.demands().get(*id).is_some() && weight.is_finite();
    halfspace.most.is_finite() && halfspace.weights.iter().all(known)
}
