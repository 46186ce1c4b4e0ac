//! The rows that all parameters share: each block's couplings, and then each equation's constant.

use std::ops::Range;

use faer::Mat;
use robnet_lp::Stop;

use crate::interior::block::{Block, Group, Incidence, Multipliers, pairs};
use crate::interior::dense::{add_gram, backward, eliminate, forward, zeros};
use crate::interior::system::System;

pub(super) struct Border<'a> {
    pub system: &'a System,
    scaling: Vec<f64>,
    /// The number of couplings.
    couplings: usize,
    /// For each commodity, the rows that its blocks reach, in order: its couplings, the resources' constants, and its
    /// nodes' constants.
    pub reached: Vec<Vec<usize>>,
}

impl<'a> Border<'a> {
    pub fn new(system: &'a System, scaling: &[f64]) -> Self {
        let couplings = system.blocks.len() * system.facets();
        let mut border = Self { system, scaling: scaling.to_vec(), couplings, reached: Vec::new() };
        border.reached = system.commodities.iter().map(|group| border.reached_by(group)).collect();
        border
    }

    pub fn size(&self) -> usize {
        self.couplings + self.system.equations()
    }

    pub fn constant(&self, equation: usize) -> usize {
        self.couplings + equation
    }

    /// The couplings of the block with this `number`, by facet.
    pub fn couplings_of(&self, number: usize) -> Range<usize> {
        self.couplings_of_all(&(number..number + 1))
    }

    pub fn couplings_of_all(&self, blocks: &Range<usize>) -> Range<usize> {
        blocks.start * self.system.facets()..blocks.end * self.system.facets()
    }

    pub fn scaling_of(&self, group: &Group, block: &Block) -> Multipliers<'_> {
        group.multipliers(block, &self.scaling)
    }

    fn reached_by(&self, group: &Group) -> Vec<usize> {
        let nodes = group.equations.clone().filter(|&equation| !self.system.is_resource(equation));
        let constants = self.system.spare.equations.clone().chain(nodes).map(|equation| self.constant(equation));
        self.couplings_of_all(&group.blocks).chain(constants).collect()
    }

    /// `−B`.
    pub fn negated(&self, stop: &Stop) -> Option<Mat<f64>> {
        let mut matrix = zeros(self.size(), self.size(), stop)?;
        for (number, (group, block)) in self.system.grouped_blocks().enumerate() {
            let Multipliers { constant, facets, upper, .. } = self.scaling_of(group, block);
            self.subtract_from_constants(&mut matrix, &block.incidence, constant + upper.iter().sum::<f64>());
            for (coupling, scale) in self.couplings_of(number).zip(facets) {
                matrix[(coupling, coupling)] = scale.recip();
                for &(equation, factor) in &block.incidence {
                    matrix[(self.constant(equation), coupling)] = -factor;
                }
            }
        }
        for (incidence, scale) in self.system.capacities_in(&self.scaling) {
            self.subtract_from_constants(&mut matrix, incidence, scale);
        }
        Some(matrix)
    }

    fn subtract_from_constants(&self, matrix: &mut Mat<f64>, incidence: &Incidence, scale: f64) {
        for (&(row, a), &(column, b)) in pairs(incidence.iter()) {
            matrix[(self.constant(row), self.constant(column))] -= scale * a * b;
        }
    }

    /// From the negated Schur complement to its factor `L`, with `L · diag(1, −1) · Lᵀ` equal to it. The −1 is on the
    /// constants.
    pub fn factorize(&self, mut matrix: Mat<f64>, stop: &Stop) -> Mat<f64> {
        let (coupling_columns, _) = matrix.as_mut().split_at_col_mut(self.couplings);
        eliminate(coupling_columns, stop);
        for column in self.couplings..self.size() {
            negate(&mut matrix.col_as_slice_mut(column)[column..]);
        }
        let (_, _, under_couplings, mut constants) = matrix.as_mut().split_at_mut(self.couplings, self.couplings);
        add_gram(constants.as_mut(), 1.0, under_couplings.as_ref(), stop);
        eliminate(constants, stop);
        matrix
    }

    /// Replaces `rhs` by the solution, with a `factor` from [`Self::factorize`].
    pub fn solve(&self, factor: &Mat<f64>, rhs: &mut [f64]) {
        forward(factor, 0..self.couplings, rhs);
        negate(&mut rhs[self.couplings..]);
        forward(factor, self.couplings..self.size(), rhs);
        backward(factor, 0..self.size(), rhs);
    }
}

fn negate(values: &mut [f64]) {
    values.iter_mut().for_each(|value| *value = -*value);
}

/// The rows of the border that one parameter reaches: those of the spare capacities, and of the commodities that see
/// it.
pub(super) struct Pattern {
    /// In order.
    pub rows: Vec<usize>,
    /// For each of them, its position in `rows`.
    pub positions: Vec<usize>,
}

impl Pattern {
    pub fn new(border: &Border, commodities: &[usize]) -> Self {
        let mut rows = border.reached_by(&border.system.spare);
        rows.extend(commodities.iter().flat_map(|&commodity| &border.reached[commodity]));
        rows.sort_unstable();
        rows.dedup();
        let mut positions = vec![0; border.size()];
        rows.iter().enumerate().for_each(|(position, &row)| positions[row] = position);
        Self { rows, positions }
    }
}
