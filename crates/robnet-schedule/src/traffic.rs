//! The traffic of one slot.

use std::sync::Arc;

use robnet_model::{Calendar, Slot, Uncertainty};
use robnet_sets::{DesignError, TrafficSet, traffic_set};

use crate::ScheduleError;

/// A demand's guide lies at most this factor above its nominal volume, since few demands peak together.
const GUIDE_FACTOR: f64 = 1.25;

#[derive(Debug)]
pub(crate) struct SlotTraffic {
    name: String,
    /// For each demand, the volume by which moves are chosen. It is zero only if the demand always is.
    pub guide: Vec<f64>,
    /// About the work that each demand adds to finding a worst case.
    pub effort: u64,
    /// The set, unless the guide is the worst matrix for every link.
    set: Option<Arc<dyn TrafficSet>>,
}

impl SlotTraffic {
    pub fn new(calendar: &Calendar, slot: &Slot) -> Result<Self, ScheduleError> {
        let name = slot.name.clone();
        let is_valid = |volume: &f64| volume.is_finite() && *volume >= 0.0;
        if slot.uncertainty == Uncertainty::Nominal && slot.volumes.iter().all(is_valid) {
            return Ok(Self { name, guide: slot.volumes.as_slice().to_vec(), effort: 1, set: None });
        }
        let failed = |error| failure(&slot.name, error);
        let statement = calendar.statement(slot).map_err(|error| failed(error.into()))?;
        let set = traffic_set(&statement).map_err(failed)?;
        let mut guide = Vec::new();
        for (index, &nominal) in slot.volumes.iter().enumerate() {
            let peak = set.peak(index).map_err(failed)?;
            guide.push(if set.is_certain() || nominal == 0.0 { peak } else { peak.min(GUIDE_FACTOR * nominal) });
        }
        let effort = match set.matrices() {
            _ if set.is_certain() => 1,
            Some(matrices) => 5 + matrices.len() as u64,
            None if set.budget().is_some() => 10,
            None if set.hoses().is_some() => 100,
            None => 2000,
        };
        Ok(Self { name, guide, effort, set: (!set.is_certain()).then_some(set) })
    }

    /// The greatest sum of weight times volume, for pairs of a distinct demand and its weight.
    pub fn greatest(&self, weights: &[(usize, f64)]) -> Result<f64, ScheduleError> {
        match &self.set {
            Some(set) if !weights.is_empty() => set.greatest(weights).map_err(|error| failure(&self.name, error)),
            _ => Ok(weights.iter().fold(0.0, |sum, &(demand, weight)| sum + weight * self.guide[demand])),
        }
    }

    /// A matrix with the greatest sum of weight times volume, for one weight per demand.
    pub fn heaviest(&self, weights: &[f64]) -> Result<Vec<f64>, ScheduleError> {
        match &self.set {
            Some(set) => set.heaviest(weights).map_err(|error| failure(&self.name, error)),
            None => Ok(self.guide.clone()),
        }
    }
}

fn failure(slot: &str, error: DesignError) -> ScheduleError {
    ScheduleError::Traffic { slot: slot.into(), error: Box::new(error) }
}
