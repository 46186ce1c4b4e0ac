//! What a search asks of the simulator: to try an edit, to give it up early, and to take it back.

use robnet_graph::{IdVec, ResourceId};
use robnet_sets::DesignError;

use crate::layer::Effect;
use crate::loading::Loads;
use crate::simulator::{Journal, Simulator};

impl Simulator<'_> {
    /// Keeps the weights and the links that are up as they are, for [`Self::undo`].
    pub fn commit(&mut self) {
        self.journal = Some(Journal::default());
    }

    /// Takes back the changes of weights and links since the last commit, and recalls what was known then.
    ///
    /// No volume may have changed meanwhile.
    pub fn undo(&mut self) -> Result<(), DesignError> {
        let Journal { arcs, effects } = self.journal.as_mut().map(std::mem::take).unwrap_or_default();
        for (arc, weight, is_up) in arcs.into_iter().rev() {
            self.weights[arc] = weight;
            self.is_up[arc] = is_up;
            for layer in &mut self.layers {
                drop(layer.set_weight(arc, is_up.then_some(weight))?);
            }
        }
        for (case, effect) in effects.into_iter().rev() {
            self.effects[case] = effect;
        }
        Ok(())
    }

    /// The [needs](crate::Simulation::needs) alone, on one thread, unless they pass what is `wanted` before every case is routed.
    ///
    /// Needs only rise from case to case, so a search can give up a poor edit early. It sees the needs of the known cases
    /// first, and then those of the cases that were last found to matter.
    pub fn needs_while(&mut self, mut wanted: impl FnMut(&Loads) -> bool) -> Result<Option<Loads>, DesignError> {
        let mut needs = Loads::filled(self.capacities.len(), 0.0);
        let mut deciding = IdVec::filled(needs.len(), 0);
        for case in (0..self.cases.len()).filter(|&case| self.effects[case].is_some()) {
            self.raise_by_peaks(&mut needs, &mut deciding, case);
        }
        if !wanted(&needs) {
            return Ok(None);
        }
        let (doubted, unknown): (Vec<usize>, Vec<usize>) =
            self.order.iter().partition(|&&case| self.effects[case].is_some());
        for case in unknown.into_iter().chain(doubted) {
            let may_raise = |resource, ceiling| self.need(case, resource, ceiling) > needs[resource];
            let is_settled =
                |effect: &Effect| effect.peaks.iter().all(|peak| peak.is_exact || !may_raise(peak.resource, peak.load));
            if self.effects[case].as_ref().is_some_and(is_settled) {
                continue;
            }
            let (effect, _) = self.layers[self.cases[case].layer].effect(&self.cases[case].stated.state, may_raise)?;
            self.learn(case, effect);
            if self.raise_by_peaks(&mut needs, &mut deciding, case) && !wanted(&needs) {
                self.order.sort_by_key(|&other| other != case);
                return Ok(None);
            }
        }
        let mut is_idle = vec![true; self.cases.len()];
        for &case in &deciding {
            is_idle[case] = false;
        }
        self.order.sort_by_key(|&case| is_idle[case]);
        Ok(Some(needs))
    }

    /// Whether `case` raises some need. Where a failure leaves a load as it is, the intact case of its limit counts that.
    fn raise_by_peaks(&self, needs: &mut Loads, deciding: &mut IdVec<ResourceId, usize>, case: usize) -> bool {
        let mut has_raised = false;
        let mut raise = |(resource, load, is_exact): (ResourceId, f64, bool)| {
            let need = self.need(case, resource, load);
            if is_exact && need > needs[resource] {
                needs[resource] = need;
                deciding[resource] = case;
                has_raised = true;
            }
        };
        if self.cases[case].stated.state.links.is_empty() || !self.problem.further_cases.is_empty() {
            self.known_loads(case).for_each(raise);
        } else {
            for peak in self.effects[case].iter().flat_map(|effect| &effect.peaks) {
                raise((peak.resource, peak.load, peak.is_exact));
            }
        }
        has_raised
    }

    /// How many demands have no route in each case that is known.
    pub fn cut_off_counts(&self) -> impl Iterator<Item = usize> {
        let always = self.cut_off().len();
        self.effects.iter().map(move |effect| always + effect.as_ref().map_or(0, |effect| effect.cut_off.len()))
    }
}
