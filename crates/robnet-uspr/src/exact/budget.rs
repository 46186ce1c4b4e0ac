//! How long one slice of the exact search runs.

use std::cell::Cell;

use batsat::Callbacks;
use robnet_core::Stop;

/// The clocks are read once in this many steps, since that costs more than a step.
const CLOCK_PERIOD: i64 = 32;

/// A count of the solver's steps, so that a slice need not depend on the machine's speed.
pub(crate) struct Budget {
    steps: Cell<i64>,
    stop: Stop,
    /// Once the steps are spent, the slice still goes on until this is due.
    overtime: Option<Stop>,
    spent: Cell<bool>,
}

impl Budget {
    pub fn new(steps: i64, stop: &Stop) -> Self {
        Self { steps: steps.into(), stop: stop.clone(), overtime: None, spent: false.into() }
    }

    pub fn with_overtime(self, until: Stop) -> Self {
        Self { overtime: Some(until), ..self }
    }

    /// The stop of the whole solve.
    pub(super) fn limit(&self) -> &Stop {
        &self.stop
    }

    /// Takes `steps` off, and looks at the clocks.
    pub(super) fn charge(&self, steps: i64) {
        self.steps.set(self.steps.get() - steps);
        self.spent
            .set(self.stop.is_due() || (self.steps.get() <= 0 && self.overtime.as_ref().is_none_or(Stop::is_due)));
    }
}

impl Callbacks for Budget {
    fn stop(&self) -> bool {
        if self.steps.replace(self.steps.get() - 1) % CLOCK_PERIOD == 0 && !self.spent.get() {
            self.charge(0);
        }
        self.spent.get()
    }
}
