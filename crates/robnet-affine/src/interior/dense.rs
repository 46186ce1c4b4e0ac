//! Dense Cholesky factors, on faer's products. Only lower triangles are read and written.
//!
//! A *panel* is the first columns `[M; C]` of a symmetric matrix: its *pivots* `M`, and the rows `C` below them. To
//! *eliminate* it is to turn it into `[L; C L⁻ᵀ]`, where `L Lᵀ = M`. The rest of the matrix then loses the *Gram
//! matrix* of those lower rows, which is their product with themselves. Eliminating by halves puts nearly all
//! operations into such products.
//!
//! Large work is halved until it is small, and a `stop` is seen at each halving. What is computed after the stop is void.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use robnet_lp::Stop;

/// Work of fewer operations is not handed to another thread.
const SHARED_WORK: usize = 20_000_000;

/// A product of fewer rows is not halved, since thin halves run slower.
const PRODUCT_ROWS: usize = 256;

/// The same for a triangular solve, each half of which reads the whole factor.
const DIVISION_ROWS: usize = 512;

/// A dot product keeps this many separate sums, so that the compiler can use vector instructions.
const LANES: usize = 8;

/// Columns are eliminated one by one in a block of up to this many.
const SMALL_BLOCK: usize = 16;

/// What is added to each pivot, as a share of its first value, so that rounding cannot make it negative.
const SAFETY: f64 = 1e-14;

/// If less than this share of that addition is left, rounding has outweighed it: the earlier rows determine this one.
const DEPENDENT: f64 = 0.1;

/// Such a row gets a pivot so large that it drops out, and small enough that nothing overflows.
const DROPPED_PIVOT: f64 = 1e100;

/// A matrix of zeros, unless the stop comes first. Gigabytes of them take seconds.
pub(super) fn zeros(rows: usize, columns: usize, stop: &Stop) -> Option<Mat<f64>> {
    let mut matrix = Mat::with_capacity(rows, columns);
    for filled in (0..columns).step_by(SHARED_WORK / rows.max(1) + 1).chain([columns]) {
        if stop.is_due() {
            return None;
        }
        matrix.resize_with(rows, filled, |_, _| 0.0);
    }
    Some(matrix)
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((chunks_a, rest_a), (chunks_b, rest_b)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in chunks_a.iter().zip(chunks_b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + rest_a.iter().zip(rest_b).map(|(a, b)| a * b).sum::<f64>()
}

/// `into += factor · left · rightᵀ`.
pub(super) fn add_product(into: MatMut<f64>, factor: f64, left: MatRef<f64>, right: MatRef<f64>, stop: &Stop) {
    if into.nrows() * into.ncols() * left.ncols() < SHARED_WORK || into.nrows() < PRODUCT_ROWS {
        return matmul(into, Accum::Add, left, right.transpose(), factor, Par::Seq);
    } else if stop.is_due() {
        return;
    }
    let half = into.nrows() / 2;
    let ((top, bottom), (left_top, left_bottom)) = (into.split_at_row_mut(half), left.split_at_row(half));
    rayon::join(
        || add_product(top, factor, left_top, right, stop),
        || add_product(bottom, factor, left_bottom, right, stop),
    );
}

/// `into += factor · rows · rowsᵀ`.
pub(super) fn add_gram(into: MatMut<f64>, factor: f64, rows: MatRef<f64>, stop: &Stop) {
    if into.nrows() * into.nrows() * rows.ncols() < SHARED_WORK || into.nrows() < PRODUCT_ROWS {
        let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        return triangular::matmul(into, lower, Accum::Add, rows, whole, rows.transpose(), whole, factor, Par::Seq);
    } else if stop.is_due() {
        return;
    }
    let half = into.nrows() / 2;
    let ((first, _, below, second), (top, bottom)) = (into.split_at_mut(half, half), rows.split_at_row(half));
    rayon::join(
        || rayon::join(|| add_gram(first, factor, top, stop), || add_gram(second, factor, bottom, stop)),
        || add_product(below, factor, bottom, top, stop),
    );
}

/// Turns the first columns `[M; C]` of a positive definite matrix into those of its factor, `[L; C L⁻ᵀ]`.
pub(super) fn eliminate(panel: MatMut<f64>, stop: &Stop) {
    let firsts: Vec<f64> = (0..panel.ncols()).map(|index| panel[(index, index)].abs()).collect();
    eliminate_with(panel, &firsts, stop);
}

fn eliminate_with(panel: MatMut<f64>, firsts: &[f64], stop: &Stop) {
    let (mut square, below) = panel.split_at_row_mut(firsts.len());
    if firsts.len() > SMALL_BLOCK {
        let (first_half, second_half) = firsts.split_at(firsts.len() / 2);
        let (mut left, right) = square.rb_mut().split_at_col_mut(first_half.len());
        eliminate_with(left.rb_mut(), first_half, stop);
        let mut rest = right.split_at_row_mut(first_half.len()).1;
        add_gram(rest.rb_mut(), -1.0, left.rb().split_at_row(first_half.len()).1, stop);
        eliminate_with(rest, second_half, stop);
    } else {
        for (column, &first) in firsts.iter().enumerate() {
            for row in column..firsts.len() {
                let known: f64 = (0..column).map(|before| square[(row, before)] * square[(column, before)]).sum();
                let value = square[(row, column)] - known;
                square[(row, column)] =
                    if row == column { pivot(value, first).sqrt() } else { value / square[(column, column)] };
            }
        }
    }
    divide(below, square.rb(), stop);
}

/// The pivot for a diagonal entry that elimination has taken from `first` down to `value`.
fn pivot(value: f64, first: f64) -> f64 {
    Some(value + SAFETY * first).filter(|&safe| safe > DEPENDENT * SAFETY * first).unwrap_or(DROPPED_PIVOT)
}

/// `rows = rows · L⁻ᵀ`.
fn divide(rows: MatMut<f64>, factor: MatRef<f64>, stop: &Stop) {
    if rows.nrows() * rows.ncols() * rows.ncols() < SHARED_WORK || rows.nrows() < DIVISION_ROWS {
        return solve_lower_triangular_in_place(factor, rows.transpose_mut(), Par::Seq);
    } else if stop.is_due() {
        return;
    }
    let half = rows.nrows() / 2;
    let (top, bottom) = rows.split_at_row_mut(half);
    rayon::join(|| divide(top, factor, stop), || divide(bottom, factor, stop));
}

/// Forward substitution with the `columns` of a factor.
pub(super) fn forward(factor: &Mat<f64>, columns: std::ops::Range<usize>, values: &mut [f64]) {
    for column in columns {
        let entries = factor.col_as_slice(column);
        let value = values[column] / entries[column];
        values[column] = value;
        values[column + 1..].iter_mut().zip(&entries[column + 1..]).for_each(|(other, entry)| *other -= value * entry);
    }
}

/// Backward substitution with the `columns` of a factor.
pub(super) fn backward(factor: &Mat<f64>, columns: std::ops::Range<usize>, values: &mut [f64]) {
    for column in columns.rev() {
        let entries = factor.col_as_slice(column);
        values[column] = (values[column] - dot(&values[column + 1..], &entries[column + 1..])) / entries[column];
    }
}

/// Solves with a matrix whose groups of rows meet only in a common border. Each panel is a group's
/// columns of the factor, with the border's rows last, and each part is that group's right side.
pub(super) fn solve_bordered(
    panels: &[Mat<f64>],
    parts: &mut [Vec<f64>],
    border: &Mat<f64>,
    shared: &mut [f64],
    parallel: bool,
) {
    use rayon::prelude::*;
    let grain = if parallel { 1 } else { usize::MAX };
    parts.par_iter_mut().zip(panels).with_min_len(grain).for_each(|(part, panel)| {
        part.resize(panel.nrows(), 0.0);
        forward(panel, 0..panel.ncols(), part);
    });
    for (part, panel) in parts.iter().zip(panels) {
        shared.iter_mut().zip(&part[panel.ncols()..]).for_each(|(value, change)| *value += change);
    }
    forward(border, 0..shared.len(), shared);
    backward(border, 0..shared.len(), shared);
    parts.par_iter_mut().zip(panels).with_min_len(grain).for_each(|(part, panel)| {
        part[panel.ncols()..].copy_from_slice(shared);
        backward(panel, 0..panel.ncols(), part);
        part.truncate(panel.ncols());
    });
}
