//! The normal equations with each commodity eliminated by itself. It suits few parameters, however many facets.
//!
//! Each column of a block stands for an affine function. The block's *Gram matrix* is the sum of the outer products of
//! those functions, each times the column's scaling, and has a row for each term that the block sees. For any two
//! equations in which the block appears, `A D Aᵀ` holds that matrix times the two factors.
//!
//! No block appears at the nodes of two commodities. So with the resources' rows last, as the *border*, the matrix is
//!
//! ```text
//! M₁                 Mₖ: the rows of commodity k's nodes, in the terms that it sees
//!     M₂             Cₖ: where those meet the resources' rows
//! C₁  C₂  B          B:  the resources' rows, in all terms
//! ```
//!
//! Each *panel* `[Mₖ; Cₖ]` is factorised on its own. The border then becomes its Schur complement `B − Σ Cₖ Mₖ⁻¹ Cₖᵀ`,
//! and is factorised last.

use faer::Mat;
use rayon::prelude::*;
use robnet_lp::Stop;

use super::block::{Block, CONSTANT, Group, Multipliers, pairs};
use super::dense::{add_gram, eliminate, solve_bordered, zeros};
use super::newton::Factorization;
use super::system::System;

/// With a border of up to this many rows, a solve is too short to share among threads.
const SERIAL_BORDER: usize = 500;

pub(super) struct ByCommodity<'a> {
    system: &'a System,
    /// Each commodity's columns of the Cholesky factor.
    panels: Vec<Mat<f64>>,
    /// The factor of the Schur complement.
    border: Mat<f64>,
}

impl<'a> ByCommodity<'a> {
    /// `None` if the stop comes first.
    pub fn new(system: &'a System, scaling: &[f64], stop: &Stop) -> Option<Self> {
        let grams_of = |group: &Group| -> Vec<Mat<f64>> {
            system.blocks_of(group).iter().map(|block| gram(group, block, scaling)).collect()
        };
        let factorize = |group: &Group| {
            let grams = (!stop.is_due()).then(|| grams_of(group))?;
            let mut panel = assemble_panel(system, group, &grams, stop)?;
            eliminate(panel.as_mut(), stop);
            Some((panel, grams))
        };
        let (panels, mut grams): (Vec<_>, Vec<_>) =
            system.commodities.par_iter().map(factorize).collect::<Option<Vec<_>>>()?.into_iter().unzip();
        grams.push(grams_of(&system.spare));

        let mut border = assemble_border(system, grams, scaling, stop)?;
        for panel in &panels {
            if stop.is_due() {
                return None;
            }
            let (_, border_rows) = panel.as_ref().split_at_row(panel.ncols());
            add_gram(border.as_mut(), -1.0, border_rows, stop);
        }
        eliminate(border.as_mut(), stop);
        (!stop.is_due()).then_some(Self { system, panels, border })
    }

    /// The LP's row of each pivot of a commodity's panel.
    fn pivot_rows(&self, group: &Group) -> impl Iterator<Item = usize> {
        let rows = move |equation| group.terms_with_constant().map(move |term| self.system.row(equation, term));
        group.equations.clone().flat_map(rows)
    }
}

impl Factorization for ByCommodity<'_> {
    fn solve(&self, rhs: &mut [f64]) {
        let (groups, border_rows) = (&self.system.commodities, self.border.nrows());
        let mut parts: Vec<Vec<f64>> =
            groups.iter().map(|group| self.pivot_rows(group).map(|row| rhs[row]).collect()).collect();
        solve_bordered(&self.panels, &mut parts, &self.border, &mut rhs[..border_rows], border_rows > SERIAL_BORDER);
        for (group, part) in groups.iter().zip(parts) {
            self.pivot_rows(group).zip(part).for_each(|(row, value)| rhs[row] = value);
        }
    }
}

fn gram(group: &Group, block: &Block, scaling: &[f64]) -> Mat<f64> {
    let Multipliers { constant, facets, lower, upper } = group.multipliers(block, scaling);
    let mut gram = Mat::zeros(1 + lower.len(), 1 + lower.len());
    // The functions 1, z and 1 − z fill only the diagonal and the constant's row and column.
    gram[(CONSTANT, CONSTANT)] = constant;
    for (slope, (lower, upper)) in (1..).zip(lower.iter().zip(upper)) {
        gram[(CONSTANT, CONSTANT)] += upper;
        gram[(CONSTANT, slope)] = -upper;
        gram[(slope, CONSTANT)] = -upper;
        gram[(slope, slope)] = lower + upper;
    }
    for (facet, scale) in group.facets.iter().zip(facets) {
        let slack = [1.0].into_iter().chain(facet.iter().map(|coefficient| -coefficient));
        for (column, value) in slack.enumerate().filter(|&(_, value)| value != 0.0) {
            let entries = gram.col_as_slice_mut(column);
            entries[CONSTANT] += scale * value;
            entries[1..].iter_mut().zip(facet).for_each(|(entry, coefficient)| *entry -= scale * value * coefficient);
        }
    }
    gram
}

/// Where the terms of one equation lie among the rows or columns of a dense matrix.
#[derive(Clone, Copy)]
struct Positions<'a> {
    first: usize,
    /// For each term of a Gram matrix, how far it is from the first.
    offsets: &'a [usize],
}

/// `into[rows, columns] += factor · gram`.
fn scatter(into: &mut Mat<f64>, rows: Positions, columns: Positions, factor: f64, gram: &Mat<f64>) {
    for (column, offset) in columns.offsets.iter().enumerate() {
        let entries = &mut into.col_as_slice_mut(columns.first + offset)[rows.first..];
        rows.offsets.iter().zip(gram.col_as_slice(column)).for_each(|(&row, value)| entries[row] += factor * value);
    }
}

/// `[Mₖ; Cₖ]`. A node has only the terms that its commodity sees, packed together; a resource has all.
fn assemble_panel(system: &System, group: &Group, grams: &[Mat<f64>], stop: &Stop) -> Option<Mat<f64>> {
    let seen: Vec<usize> = group.terms_with_constant().collect();
    let packed: Vec<usize> = (0..seen.len()).collect();
    let pivots = group.equations.len() * seen.len();
    let positions = |equation: usize| match system.is_resource(equation) {
        true => Positions { first: pivots + system.row(equation, CONSTANT), offsets: &seen },
        false => Positions { first: (equation - group.equations.start) * seen.len(), offsets: &packed },
    };
    let mut panel = zeros(pivots + system.resources() * system.terms, pivots, stop)?;
    for (block, gram) in system.blocks_of(group).iter().zip(grams) {
        for &(node, sign) in block.incidence.iter().filter(|(equation, _)| !system.is_resource(*equation)) {
            for &(equation, factor) in &block.incidence {
                scatter(&mut panel, positions(equation), positions(node), sign * factor, gram);
            }
        }
    }
    Some(panel)
}

/// `B`, from the Gram matrices of each commodity and then of the spare capacities.
fn assemble_border(system: &System, grams: Vec<Vec<Mat<f64>>>, scaling: &[f64], stop: &Stop) -> Option<Mat<f64>> {
    let size = system.resources() * system.terms;
    let mut border = zeros(size, size, stop)?;
    for (group, grams) in system.commodities.iter().chain([&system.spare]).zip(grams) {
        let seen: Vec<usize> = group.terms_with_constant().collect();
        let positions = |resource| Positions { first: system.row(resource, CONSTANT), offsets: &seen };
        for (block, gram) in system.blocks_of(group).iter().zip(&grams) {
            let crossed = block.incidence.iter().filter(|(equation, _)| system.is_resource(*equation));
            for (&(row, a), &(column, b)) in pairs(crossed) {
                scatter(&mut border, positions(row), positions(column), a * b, gram);
            }
        }
    }
    for (incidence, scale) in system.capacities_in(scaling) {
        for (&(row, a), &(column, b)) in pairs(incidence.iter()) {
            border[(system.row(row, CONSTANT), system.row(column, CONSTANT))] += scale * a * b;
        }
    }
    Some(border)
}
