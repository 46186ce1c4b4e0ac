//! A row over variables that are known by their positions.

/// A cut is violated if it is missed by more than this. Its greatest weight should be 1.
pub const CUT_TOLERANCE: f64 = 1e-7;

/// A weighted sum of variables that must reach `least`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// The positions of the variables, with their weights.
    pub terms: Vec<(usize, f64)>,
    /// The least sum.
    pub least: f64,
}

impl Cut {
    /// The cut with these parts.
    pub fn new(terms: Vec<(usize, f64)>, least: f64) -> Self {
        Self { terms, least }
    }

    /// By how much `values` miss it; negative if they meet it with room to spare.
    #[inline]
    pub fn shortfall(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(self.least, |rest, &(variable, weight)| rest - weight * values[variable])
    }

    /// The same cut, with 1 as its greatest weight.
    pub fn normalized(mut self) -> Self {
        let greatest = self.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
        for term in &mut self.terms {
            term.1 /= greatest;
        }
        self.least /= greatest;
        self
    }

    pub(crate) fn norm(&self) -> f64 {
        self.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
    }

    /// The distance from `values` to the cut, if they violate it.
    #[inline]
    pub fn violation(&self, values: &[f64]) -> Option<f64> {
        let shortfall = self.shortfall(values);
        (shortfall > CUT_TOLERANCE).then(|| shortfall / self.norm())
    }

    /// The positions of the `most` of `cuts` that `values` violate furthest.
    pub fn most_violated(cuts: &[Self], values: &[f64], most: usize) -> Vec<usize> {
        let violations = cuts.iter().enumerate().filter_map(|(index, cut)| Some((index, cut.violation(values)?)));
        let mut violated: Vec<(usize, f64)> = violations.collect();
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        violated.into_iter().take(most).map(|entry| entry.0).collect()
    }
}
