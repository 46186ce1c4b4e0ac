//! The traffic set of each slot.
//!
//! The instance has one kind of set. A slot with volumes of its own has that kind of set around them.

use anyhow::{Result, ensure};
use robnet_design::{Scenario, Slot, Traffic, Uncertainty};
use robnet_formats::Instance;
use robnet_formats::calendar::Dated;
use robnet_graph::{Demand, DemandId};
use robnet_report::headline;

use super::Schedule;
use crate::request::counters::CounterFlags;
use crate::request::input::scenarios;
use crate::request::problem::SetKind;
use crate::request::set::SetFlags;
use crate::run::Run;

impl Schedule {
    /// Whether `--traffic` gives each slot its own matrices.
    pub(super) fn has_series(&self) -> bool {
        !self.traffic.is_empty() && self.uncertainty != Some(SetKind::Scenarios)
    }

    /// Gives `instance` its set, and returns the time series, if there is one.
    pub(super) fn read_traffic(&self, instance: &mut Instance, run: &mut Run) -> Result<Vec<Scenario>> {
        let Self { uncertainty, deviation, gamma, .. } = *self;
        if !self.has_series() {
            let flags = SetFlags { uncertainty, deviation, gamma, traffic: self.traffic.clone() };
            if flags.is_nominal(instance, &self.input, &CounterFlags::default()) {
                run.assume(headline::ASSUMED_NOMINAL);
            }
            flags.apply(instance, &self.input, &self.tables, &CounterFlags::default(), run)?;
            return Ok(Vec::new());
        }
        // As the instance's set, the series gets whatever `--changes` does to traffic.
        let stated = instance.uncertainty.take();
        instance.uncertainty = Some(Uncertainty::scenarios(scenarios(&self.traffic, &self.tables, instance, run)?));
        run.change(crate::request::changes::Pending::change_traffic, instance)?;
        match std::mem::replace(&mut instance.uncertainty, stated) {
            Some(Uncertainty::Scenarios { matrices, .. }) => Ok(matrices),
            _ => Ok(Vec::new()),
        }
    }

    /// The slots with their traffic: their own matrices of the `series`, or else that of `instance`.
    pub(super) fn load_slots(
        &self,
        dated: Vec<Dated>,
        series: &[Scenario],
        instance: &mut Instance,
        run: &mut Run,
    ) -> Result<Vec<Slot>> {
        let (mut slots, positions): (Vec<Slot>, Vec<Vec<usize>>) = dated.into_iter().unzip();
        if series.is_empty() {
            for slot in &mut slots {
                slot.volumes = instance.demands.iter().map(|demand| demand.value).collect();
                slot.deviations = deviations(instance, |_, demand| demand.deviation.unwrap_or(0.0));
                slot.uncertainty = instance.uncertainty.clone().unwrap_or(Uncertainty::Nominal);
            }
            return Ok(slots);
        }
        for (slot, own) in slots.iter_mut().zip(&positions) {
            let greatest = |id| own.iter().map(|&position| series[position].traffic[id]).fold(0.0, f64::max);
            slot.volumes = instance.demands.ids().map(greatest).collect();
        }
        self.surround(instance, &mut slots, run)?;
        for (slot, own) in slots.iter_mut().zip(positions).filter(|entry| entry.1.len() > 1) {
            if slot.uncertainty == Uncertainty::Nominal {
                slot.uncertainty =
                    Uncertainty::scenarios(own.iter().map(|&position| series[position].clone()).collect());
            } else {
                run.assume("in a slot with several matrices, the set lies around each demand's greatest volume");
            }
        }
        Ok(slots)
    }

    /// Gives `instance` its set, and each of the `slots` that kind of set around its own volumes.
    pub(super) fn surround(&self, instance: &mut Instance, slots: &mut [Slot], run: &mut Run) -> Result<()> {
        let Self { uncertainty, deviation, gamma, .. } = *self;
        let around = "only a nominal, box, budget or hose set can lie around the volumes of each slot";
        ensure!(
            matches!(uncertainty, None | Some(SetKind::Nominal | SetKind::Box | SetKind::Budget | SetKind::Hose)),
            around
        );
        let is_fit = matches!(
            instance.uncertainty,
            Some(Uncertainty::Box | Uncertainty::Budget { .. } | Uncertainty::Hose { .. })
        );
        let is_nominal = !is_fit && deviation.or(gamma).is_none();
        let uncertainty = uncertainty.or(is_nominal.then_some(SetKind::Nominal));
        let has_own = deviation.is_none() && instance.demands.iter().any(|demand| demand.deviation.is_some());
        let flags = SetFlags { uncertainty, deviation, gamma, traffic: Vec::new() };
        flags.apply(instance, &self.input, &self.tables, &CounterFlags::default(), run)?;
        for slot in slots {
            slot.uncertainty = instance.uncertainty.clone().unwrap_or(Uncertainty::Nominal);
            slot.deviations = deviations(instance, |id, demand| match has_own {
                true => demand.deviation.unwrap_or(0.0),
                false => deviation.unwrap_or(crate::request::problem::DEFAULT_DEVIATION) * slot.volumes[id],
            });
        }
        Ok(())
    }
}

/// Each demand's `deviation`, if the set of `instance` has any.
fn deviations(instance: &Instance, deviation: impl Fn(DemandId, &Demand) -> f64) -> Traffic {
    match instance.uncertainty {
        Some(Uncertainty::Box | Uncertainty::Budget { .. }) => {
            instance.demands.entries().map(|(id, demand)| deviation(id, demand)).collect()
        }
        _ => Traffic::default(),
    }
}
