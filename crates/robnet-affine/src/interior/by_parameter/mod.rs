//! The normal equations with each parameter eliminated by itself. It suits few facets, however many parameters.
//!
//! The columns of `z` and `1 − z` hold one parameter each. Only a facet's column `u` holds them all, and its part
//! `d u uᵀ` of `A D Aᵀ` would tie every parameter to every other. So, as is usual for a dense column, it is kept out:
//! each block and facet gets one more unknown, its *coupling* `t = d uᵀ y`, with the row `uᵀ y − t / d = 0`.
//!
//! Two parameters then meet only in the couplings and in the constants' rows, which together are the *border*:
//!
//! ```text
//! M₁                 Mⱼ: the rows of parameter j. They are those of a plain multi-commodity flow
//!     M₂             Cⱼ: where those meet the border
//! C₁  C₂  B          B:  the couplings, and then the constants
//! ```
//!
//! Each parameter is eliminated on its own, which leaves the Schur complement `B − Σ Cⱼ Mⱼ⁻¹ Cⱼᵀ`. That is negative
//! definite in the couplings, and positive definite in the constants once the couplings are gone. So it is kept negated
//! while the couplings are eliminated, and the rest then changes sign: two Cholesky factorisations do the whole.

mod border;
mod parameter;

use std::collections::BTreeMap;

use faer::Mat;
use rayon::prelude::*;
use robnet_lp::Stop;

use self::border::{Border, Pattern};
use self::parameter::{BorderRows, Parameter};
use super::block::CONSTANT;
use super::dense::{add_gram, dot, zeros};
use super::newton::Factorization;
use super::system::System;

/// A batch of parameters updates the border in one product of about this many columns. Thinner products spend their
/// time on reading and writing the border, and thicker ones only take memory.
const BATCH_COLUMNS: usize = 512;

/// One parameter's solve is short, so a thread takes at least this many.
const SOLVES_PER_TASK: usize = 32;

pub(super) struct ByParameter<'a> {
    border: Border<'a>,
    parameters: Vec<Parameter>,
    /// The factor of the Schur complement.
    factor: Mat<f64>,
}

impl<'a> ByParameter<'a> {
    /// `None` if the stop comes first.
    pub fn new(system: &'a System, scaling: &[f64], stop: &Stop) -> Option<Self> {
        let border = Border::new(system, scaling);
        let mut schur = Schur::new(&border, stop)?;
        let mut parameters = Vec::new();
        for (commodities, terms) in terms_by_commodities(system) {
            parameters.extend(schur.eliminate(&commodities, &terms)?);
        }
        let factor = border.factorize(schur.into_matrix(), stop);
        (!stop.is_due()).then_some(Self { border, parameters, factor })
    }

    /// Replaces each parameter's part of `vector` by `Mⱼ⁻¹` times it.
    fn solve_parameters(&self, vector: &mut [f64]) {
        let system = self.border.system;
        let parameters = self.parameters.par_iter().with_min_len(SOLVES_PER_TASK);
        let solved: Vec<_> = parameters.map(|parameter| parameter.solve(system, vector)).collect();
        for (parameter, parts) in self.parameters.iter().zip(solved) {
            for (rows, part) in parameter.rows(system).zip(parts) {
                rows.zip(part).for_each(|(row, value)| vector[row] = value);
            }
        }
    }

    /// `Σ Cⱼ Mⱼ⁻¹ rhsⱼ` less the border's part of `rhs`: the right side of the negated Schur complement.
    fn border_rhs(&self, rhs: &[f64]) -> Vec<f64> {
        let (border, system) = (&self.border, self.border.system);
        let mut solved = rhs.to_vec();
        self.solve_parameters(&mut solved);
        let mut result = vec![0.0; border.size()];
        for equation in 0..system.equations() {
            result[border.constant(equation)] = -rhs[system.row(equation, CONSTANT)];
        }
        let mut slopes = Vec::new();
        for (number, (group, block)) in system.grouped_blocks().enumerate() {
            system.gather(group, block, &solved, &mut slopes);
            let through_upper = dot(border.scaling_of(group, block).upper, &slopes);
            for &(equation, factor) in &block.incidence {
                result[border.constant(equation)] -= factor * through_upper;
            }
            for (coupling, facet) in border.couplings_of(number).zip(&group.facets) {
                result[coupling] -= dot(facet, &slopes);
            }
        }
        result
    }

    /// Subtracts `Cⱼᵀ solution` from each parameter's part of `rhs`.
    fn substitute_border(&self, solution: &[f64], rhs: &mut [f64]) {
        let (border, system) = (&self.border, self.border.system);
        let mut slopes = Vec::new();
        for (number, (group, block)) in system.grouped_blocks().enumerate() {
            let constants =
                block.incidence.iter().map(|&(equation, factor)| factor * solution[border.constant(equation)]);
            let constant: f64 = constants.sum();
            slopes.clear();
            slopes.extend(border.scaling_of(group, block).upper.iter().map(|upper| upper * constant));
            for (coupling, facet) in solution[border.couplings_of(number)].iter().zip(&group.facets) {
                slopes.iter_mut().zip(facet).for_each(|(slope, coefficient)| *slope += coefficient * coupling);
            }
            for &(equation, factor) in &block.incidence {
                let rows = &mut rhs[system.rows(equation)];
                group.terms.iter().zip(&slopes).for_each(|(&term, slope)| rows[term] += factor * slope);
            }
        }
    }
}

impl Factorization for ByParameter<'_> {
    fn solve(&self, rhs: &mut [f64]) {
        let (border, system) = (&self.border, self.border.system);
        let mut solution = self.border_rhs(rhs);
        border.solve(&self.factor, &mut solution);
        self.substitute_border(&solution, rhs);
        self.solve_parameters(rhs);
        for equation in 0..system.equations() {
            rhs[system.row(equation, CONSTANT)] = solution[border.constant(equation)];
        }
    }
}

/// The parameters' terms, grouped by the commodities that see them. Those of one group reach the same rows of the
/// border.
fn terms_by_commodities(system: &System) -> BTreeMap<Vec<usize>, Vec<usize>> {
    let mut seen_by = vec![Vec::new(); system.terms];
    for (commodity, group) in system.commodities.iter().enumerate() {
        group.terms.iter().for_each(|&term| seen_by[term].push(commodity));
    }
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (term, commodities) in seen_by.into_iter().enumerate().filter(|&(term, _)| term != CONSTANT) {
        groups.entry(commodities).or_default().push(term);
    }
    groups
}

/// The negated Schur complement while it is summed up. An update that reaches only some of its rows is summed in a
/// compact matrix of those rows, and scattered once.
struct Schur<'a> {
    border: &'a Border<'a>,
    matrix: Mat<f64>,
    /// The updates from each commodity's nodes, over that commodity's rows.
    of_commodities: Vec<Mat<f64>>,
    stop: &'a Stop,
}

impl<'a> Schur<'a> {
    fn new(border: &'a Border<'a>, stop: &'a Stop) -> Option<Self> {
        let matrix = border.negated(stop)?;
        let compact = |rows: &Vec<usize>| zeros(rows.len(), rows.len(), stop);
        Some(Self { border, matrix, of_commodities: border.reached.iter().map(compact).collect::<Option<_>>()?, stop })
    }

    /// Eliminates the parameters of `terms`, which exactly these `commodities` see.
    fn eliminate(&mut self, commodities: &[usize], terms: &[usize]) -> Option<Vec<Parameter>> {
        let (border, stop) = (self.border, self.stop);
        let pattern = Pattern::new(border, commodities);
        let size = pattern.rows.len();
        let mut compact = if size < border.size() { Some(zeros(size, size, stop)?) } else { None };
        let mut parameters = Vec::new();
        for batch in terms.chunks((BATCH_COLUMNS / border.system.resources()).max(rayon::current_num_threads())) {
            if stop.is_due() {
                return None;
            }
            let (factors, below): (Vec<_>, Vec<BorderRows>) =
                batch.par_iter().map(|&term| Parameter::eliminate(border, term, commodities, &pattern, stop)).unzip();
            parameters.extend(factors);
            let update = compact.as_mut().unwrap_or(&mut self.matrix);
            add_grams(update, below.iter().map(|rows| &rows.under_resources), stop);
            self.of_commodities.par_iter_mut().enumerate().for_each(|(commodity, update)| {
                if let Ok(position) = commodities.binary_search(&commodity) {
                    add_grams(update, below.iter().map(|rows| &rows.under_nodes[position]), stop);
                }
            });
        }
        if let Some(update) = compact {
            scatter(&mut self.matrix, &pattern.rows, &update);
        }
        Some(parameters)
    }

    fn into_matrix(mut self) -> Mat<f64> {
        for (rows, update) in self.border.reached.iter().zip(&self.of_commodities) {
            scatter(&mut self.matrix, rows, update);
        }
        self.matrix
    }
}

/// `into += Σ part · partᵀ`, as one product of the parts side by side.
fn add_grams<'a>(into: &mut Mat<f64>, parts: impl Iterator<Item = &'a Mat<f64>>, stop: &Stop) {
    let columns: Vec<&[f64]> =
        parts.flat_map(|part| (0..part.ncols()).map(|column| part.col_as_slice(column))).collect();
    let joined = Mat::from_fn(into.nrows(), columns.len(), |row, column| columns[column][row]);
    add_gram(into.as_mut(), 1.0, joined.as_ref(), stop);
}

/// `into[rows, rows] += update`, in the lower triangle.
fn scatter(into: &mut Mat<f64>, rows: &[usize], update: &Mat<f64>) {
    for (position, &column) in rows.iter().enumerate() {
        let entries = into.col_as_slice_mut(column);
        rows.iter().zip(update.col_as_slice(position)).skip(position).for_each(|(&row, value)| entries[row] += value);
    }
}
