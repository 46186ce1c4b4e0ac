//! The normal equations with each commodity eliminated by itself, which leaves the resources' rows.
//! It suits few parameters, however many rows the set has.

use faer::Mat;
use rayon::prelude::*;
use robnet_lp::Stop;

use super::Normal;
use super::dense::{add_gram, eliminate, solve_bordered, zeros};
use super::system::{Block, Group, Parts, System};

pub(super) struct ByCommodity<'a> {
    system: &'a System,
    panels: Vec<Mat<f64>>,
    border: Mat<f64>,
}

/// The sum, over the block's variables, of the weight times the outer product of the variable's function.
fn outer_products(group: &Group, block: &Block, weights: &[f64]) -> Mat<f64> {
    let Parts { one, rows, lower, upper } = group.parts(block, weights);
    let mut sum = Mat::zeros(1 + lower.len(), 1 + lower.len());
    sum[(0, 0)] = one;
    for (index, (lower, upper)) in (1..).zip(lower.iter().zip(upper)) {
        sum[(0, 0)] += upper;
        (sum[(0, index)], sum[(index, 0)], sum[(index, index)]) = (-upper, -upper, lower + upper);
    }
    for (row, weight) in group.rows.iter().zip(rows) {
        for (column, factor) in [1.0].into_iter().chain(row.iter().map(|coefficient| -coefficient)).enumerate() {
            if factor != 0.0 {
                let entries = sum.col_as_slice_mut(column);
                entries[0] += weight * factor;
                entries[1..]
                    .iter_mut()
                    .zip(row)
                    .for_each(|(entry, coefficient)| *entry -= weight * factor * coefficient);
            }
        }
    }
    sum
}

/// Adds `factor · products` at the `rows` and `columns` that follow `corner`.
fn scatter(
    into: &mut Mat<f64>,
    corner: (usize, usize),
    (rows, columns): (&[usize], &[usize]),
    factor: f64,
    products: &Mat<f64>,
) {
    for (index, column) in columns.iter().enumerate() {
        let entries = &mut into.col_as_slice_mut(corner.1 + column)[corner.0..];
        rows.iter().zip(products.col_as_slice(index)).for_each(|(&row, product)| entries[row] += factor * product);
    }
}

fn with_constant(group: &Group) -> Vec<usize> {
    [0].into_iter().chain(group.terms.iter().copied()).collect()
}

impl<'a> ByCommodity<'a> {
    pub fn new(system: &'a System, weights: &[f64], stop: &Stop) -> Option<Self> {
        let (resources, terms) = (system.spare.places.len(), system.terms);
        let products_of = |group: &Group| -> Vec<Mat<f64>> {
            system.blocks[group.blocks.clone()].iter().map(|block| outer_products(group, block, weights)).collect()
        };
        let front = |group: &Group| {
            if stop.is_due() {
                return None;
            }
            let (seen, products) = (with_constant(group), products_of(group));
            let packed: Vec<usize> = (0..seen.len()).collect();
            let pivots = group.places.len() * seen.len();
            let own = |place: usize| (place - group.places.start) * seen.len();
            let mut panel = zeros(pivots + resources * terms, pivots, stop)?;
            for (block, products) in system.blocks[group.blocks.clone()].iter().zip(&products) {
                for &(node, sign) in block.places.iter().filter(|entry| entry.0 >= resources) {
                    for &(place, factor) in &block.places {
                        let (row, rows) =
                            if place < resources { (pivots + place * terms, &seen) } else { (own(place), &packed) };
                        scatter(&mut panel, (row, own(node)), (rows, &packed), sign * factor, products);
                    }
                }
            }
            eliminate(panel.as_mut(), stop);
            Some((panel, products))
        };
        let (panels, mut products): (Vec<_>, Vec<_>) =
            system.commodities.par_iter().map(front).collect::<Option<Vec<_>>>()?.into_iter().unzip();
        products.push(products_of(&system.spare));

        let mut border = zeros(resources * terms, resources * terms, stop)?;
        for (group, products) in system.commodities.iter().chain([&system.spare]).zip(products) {
            let seen = with_constant(group);
            for (block, products) in system.blocks[group.blocks.clone()].iter().zip(&products) {
                let crossed = block.places.iter().filter(|entry| entry.0 < resources);
                for (&(row, a), &(column, b)) in crossed.clone().flat_map(|a| crossed.clone().map(move |b| (a, b))) {
                    scatter(&mut border, (row * terms, column * terms), (&seen, &seen), a * b, products);
                }
            }
        }
        for (entries, weight) in system.purchases_in(weights) {
            for (&(row, a), &(column, b)) in entries.iter().flat_map(|a| entries.iter().map(move |b| (a, b))) {
                border[(row * terms, column * terms)] += weight * a * b;
            }
        }
        for panel in &panels {
            if stop.is_due() {
                return None;
            }
            add_gram(border.as_mut(), -1.0, panel.as_ref().split_at_row(panel.ncols()).1, stop);
        }
        eliminate(border.as_mut(), stop);
        (!stop.is_due()).then_some(Self { system, panels, border })
    }

    fn rows_of(&self, group: &'a Group) -> impl Iterator<Item = usize> + use<'a> {
        let terms = self.system.terms;
        group.places.clone().flat_map(move |place| [0].iter().chain(&group.terms).map(move |term| place * terms + term))
    }
}

impl Normal for ByCommodity<'_> {
    fn solve(&self, right: &mut [f64]) {
        let groups = &self.system.commodities;
        let mut parts: Vec<Vec<f64>> =
            groups.iter().map(|group| self.rows_of(group).map(|row| right[row]).collect()).collect();
        let large = self.border.nrows() > 500;
        solve_bordered(&self.panels, &mut parts, &self.border, &mut right[..self.border.nrows()], large);
        for (group, part) in groups.iter().zip(parts) {
            self.rows_of(group).zip(part).for_each(|(row, value)| right[row] = value);
        }
    }
}
