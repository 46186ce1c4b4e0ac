//! How far an affine quantity can fall below zero over the set.

use robnet_graph::{DemandId, IdVec};

use crate::error::CheckError;
use crate::{Adversary, Load};

/// Tells how far a quantity can fall short of zero.
pub(crate) struct Judge<'a> {
    pub adversary: &'a Adversary<'a>,
    pub peaks: &'a IdVec<DemandId, f64>,
}

impl Judge<'_> {
    /// What rounding can take from `flow` where its terms cancel. Huge terms could otherwise swallow all of it.
    pub fn rounding(&self, flow: &Load) -> f64 {
        let falls = flow.weights.iter().map(|&(id, weight)| weight.min(0.0) * self.peaks[id]);
        -f64::EPSILON * (flow.constant.min(0.0) + falls.sum::<f64>())
    }

    /// How far `amount` can go below zero, or more if that is still no more than `negligible`.
    pub fn shortfall(&self, amount: &Load, negligible: f64) -> Result<f64, CheckError> {
        let falls = amount.weights.iter().map(|&(id, weight)| weight.min(0.0) * self.peaks[id]);
        let estimate = -(amount.constant + falls.sum::<f64>());
        let shortfall =
            if estimate <= negligible { estimate } else { self.adversary.greatest(&Load::sum([(-1.0, amount)]))? };
        Ok(if shortfall.is_nan() { f64::INFINITY } else { shortfall.max(0.0) })
    }
}
