//! The LP `min c·x` subject to `A x = b` and `x ≥ 0`, whose matrix is never formed.
//!
//! The rows are ordered by equation and then by term, and the resources' equations come first. The columns are the
//! blocks of the spare capacities, the blocks of each commodity, and last the *capacity columns*, which alone have
//! costs. There is one of those per resource, or under congestion one for all.
//!
//! A block's part of `A` is its incidence times the map from multipliers to terms. So a product with `A` applies that
//! map once per block, and adds the result to each equation in which the block appears.

use std::ops::Range;

use super::block::{Block, CONSTANT, Group, Incidence};
use super::dense::dot;
use super::shape::Shape;

pub(super) struct System {
    pub blocks: Vec<Block>,
    pub spare: Group,
    pub commodities: Vec<Group>,
    /// The capacity columns. A capacity is a constant, so they appear in no other term.
    pub capacities: Vec<Incidence>,
    /// The number of terms, the constant among them.
    pub terms: usize,
    /// `c`.
    pub costs: Vec<f64>,
    /// `b`.
    pub rhs: Vec<f64>,
}

impl System {
    pub fn row(&self, equation: usize, term: usize) -> usize {
        equation * self.terms + term
    }

    /// The rows of `equation`, by term.
    pub fn rows(&self, equation: usize) -> Range<usize> {
        self.row(equation, CONSTANT)..self.row(equation + 1, CONSTANT)
    }

    pub fn equations(&self) -> usize {
        self.rhs.len() / self.terms
    }

    /// The number of resources that the objective cares about. The others have no equation.
    pub fn resources(&self) -> usize {
        self.spare.equations.len()
    }

    pub fn is_resource(&self, equation: usize) -> bool {
        equation < self.spare.equations.end
    }

    pub fn facets(&self) -> usize {
        self.spare.facets.len()
    }

    pub fn blocks_of(&self, group: &Group) -> &[Block] {
        &self.blocks[group.blocks.clone()]
    }

    /// Each block with its group, in the order of the columns.
    pub fn grouped_blocks(&self) -> impl Iterator<Item = (&Group, &Block)> {
        let groups = [&self.spare].into_iter().chain(&self.commodities);
        groups.flat_map(|group| self.blocks_of(group).iter().map(move |block| (group, block)))
    }

    /// Each capacity column with its entry of `vector`.
    pub fn capacities_in<'a>(&'a self, vector: &'a [f64]) -> impl Iterator<Item = (&'a Incidence, f64)> {
        let first_column = vector.len() - self.capacities.len();
        self.capacities.iter().zip(vector[first_column..].iter().copied())
    }

    pub fn shape(&self) -> Shape {
        let (resources, parameters) = (self.resources(), self.terms - 1);
        let public = self.commodities.iter().map(|group| group.terms.len()).min().unwrap_or(0);
        Shape {
            commodities: self.commodities.len() as f64,
            nodes: (self.equations() - resources) as f64,
            legs: (self.blocks.len() - resources) as f64,
            resources: resources as f64,
            public: public as f64,
            private: (parameters - public) as f64,
            rows: self.facets() as f64,
        }
    }

    /// `A x`.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rhs.len()];
        let mut slopes = Vec::new();
        for (group, block) in self.grouped_blocks() {
            let constant = group.function(block, x, &mut slopes);
            for &(equation, factor) in &block.incidence {
                let rows = &mut product[self.rows(equation)];
                rows[CONSTANT] += factor * constant;
                group.terms.iter().zip(&slopes).for_each(|(&term, slope)| rows[term] += factor * slope);
            }
        }
        for (incidence, amount) in self.capacities_in(x) {
            incidence.iter().for_each(|&(equation, factor)| product[self.row(equation, CONSTANT)] += factor * amount);
        }
        product
    }

    /// `Aᵀ y`.
    pub fn transposed_times(&self, y: &[f64]) -> Vec<f64> {
        let mut product = Vec::with_capacity(self.costs.len());
        let mut slopes = Vec::new();
        for (group, block) in self.grouped_blocks() {
            let constant = self.gather(group, block, y, &mut slopes);
            product.push(constant);
            product.extend(group.facets.iter().map(|facet| constant - dot(facet, &slopes)));
            product.extend(&slopes);
            product.extend(slopes.iter().map(|slope| constant - slope));
        }
        let price = |&(equation, factor): &(usize, f64)| factor * y[self.row(equation, CONSTANT)];
        product.extend(self.capacities.iter().map(|incidence| incidence.iter().map(price).sum::<f64>()));
        product
    }

    /// Sums `y` over the equations of `block`, term by term. The constant's sum is returned, and the others replace
    /// `slopes`.
    pub fn gather(&self, group: &Group, block: &Block, y: &[f64], slopes: &mut Vec<f64>) -> f64 {
        let mut constant = 0.0;
        slopes.clear();
        slopes.resize(group.terms.len(), 0.0);
        for &(equation, factor) in &block.incidence {
            let rows = &y[self.rows(equation)];
            constant += factor * rows[CONSTANT];
            slopes.iter_mut().zip(&group.terms).for_each(|(slope, &term)| *slope += factor * rows[term]);
        }
        constant
    }

    /// `c − Aᵀ y`.
    pub fn reduced_costs(&self, y: &[f64]) -> Vec<f64> {
        self.costs.iter().zip(self.transposed_times(y)).map(|(cost, price)| cost - price).collect()
    }

    /// `wanted − A x`.
    pub fn residual(&self, wanted: &[f64], x: &[f64]) -> Vec<f64> {
        wanted.iter().zip(self.times(x)).map(|(wanted, found)| wanted - found).collect()
    }

    /// The most by which `residual` can violate an equation anywhere in the set, where no parameter is above 1.
    pub fn violation(&self, residual: &[f64]) -> f64 {
        let of_equation = |rows: &[f64]| rows.iter().map(|entry| entry.abs()).sum::<f64>();
        residual.chunks(self.terms).map(of_equation).max_by(f64::total_cmp).unwrap_or(0.0)
    }
}
