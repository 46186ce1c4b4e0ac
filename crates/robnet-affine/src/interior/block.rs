//! The columns of the LP: a block of multipliers for each function that must never be negative.

use std::ops::Range;

/// The term that is a function's constant. Each other term is the slope of one parameter.
pub(super) const CONSTANT: usize = 0;

/// The equations in which something appears, each with its factor there.
pub(super) type Incidence = Vec<(usize, f64)>;

/// A leg's flow, or a resource's spare capacity.
pub(super) struct Block {
    pub incidence: Incidence,
    /// The column of its multiplier [`Multipliers::constant`], which the others follow.
    pub first_column: usize,
}

/// Blocks that see the same parameters: the legs of one commodity, or all spare capacities.
pub(super) struct Group {
    pub blocks: Range<usize>,
    /// A commodity's conservation equations. The spare capacities own the resources' equations.
    pub equations: Range<usize>,
    /// The terms of the parameters that it sees, in order.
    pub terms: Vec<usize>,
    /// For each facet of the set, the coefficients of those parameters.
    pub facets: Vec<Vec<f64>>,
}

/// A block's part of any vector that has an entry per column. The fields are in the order of the columns.
pub(super) struct Multipliers<'a> {
    /// Of the function 1.
    pub constant: f64,
    /// Of each facet's slack `1 − a·z`.
    pub facets: &'a [f64],
    /// Of each `z`.
    pub lower: &'a [f64],
    /// Of each `1 − z`.
    pub upper: &'a [f64],
}

impl Group {
    pub fn columns_per_block(&self) -> usize {
        1 + self.facets.len() + 2 * self.terms.len()
    }

    pub fn terms_with_constant(&self) -> impl Iterator<Item = usize> + Clone {
        [CONSTANT].into_iter().chain(self.terms.iter().copied())
    }

    pub fn multipliers<'a>(&self, block: &Block, vector: &'a [f64]) -> Multipliers<'a> {
        let own = &vector[block.first_column..][..self.columns_per_block()];
        let (facets, bounds) = own[1..].split_at(self.facets.len());
        let (lower, upper) = bounds.split_at(self.terms.len());
        Multipliers { constant: own[0], facets, lower, upper }
    }

    /// The function that `x` gives `block`. Its constant is returned, and its slopes replace `slopes`.
    pub fn function(&self, block: &Block, x: &[f64], slopes: &mut Vec<f64>) -> f64 {
        let Multipliers { constant, facets, lower, upper } = self.multipliers(block, x);
        slopes.clear();
        slopes.extend(lower.iter().zip(upper).map(|(lower, upper)| lower - upper));
        for (facet, multiplier) in self.facets.iter().zip(facets) {
            slopes.iter_mut().zip(facet).for_each(|(slope, coefficient)| *slope -= multiplier * coefficient);
        }
        facets.iter().chain(upper).fold(constant, |total, multiplier| total + multiplier)
    }
}

/// Every ordered pair of `entries`: the nonzeros of their outer product.
pub(super) fn pairs<T: Copy>(entries: impl Iterator<Item = T> + Clone) -> impl Iterator<Item = (T, T)> {
    entries.clone().flat_map(move |first| entries.clone().map(move |second| (first, second)))
}
