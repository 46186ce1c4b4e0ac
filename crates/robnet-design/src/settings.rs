//! What every routing policy can be told.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use robnet_core::{Listener, Progress};
use robnet_lp::{Options, Solver, Stop};

use crate::{DesignError, Outcome};

const DEFAULT_MEMORY: f64 = 8e9;

/// The memory of a compiled model, its copies and the solver's factors, per coefficient.
const BYTES_PER_COEFFICIENT: f64 = 400.0;

#[derive(Default)]
struct Notes {
    texts: Vec<String>,
    /// Whether one of them says why the gap is open.
    explain_gap: bool,
}

/// The solver, the limits and the listener of a solve. Threads are those of the current rayon pool.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The LP back end.
    pub solver: Solver,
    /// When to return the best plan so far.
    pub stop: Stop,
    /// For methods that draw random numbers.
    pub seed: u64,
    /// The bytes that one model may take; 8 GB if there is no number. A larger model is refused before it is built.
    pub memory: Option<f64>,
    listener: Listener,
    /// Clones share them, so that the steps of a solve can leave notes for its outcome.
    notes: Arc<Mutex<Notes>>,
}

impl Settings {
    /// Any solver, no limit and no listener.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same settings with `solver`.
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The same settings with `stop`.
    pub fn with_stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// The same settings, with `listener` called after each round of a solve.
    pub fn with_listener(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }

    /// The same settings for a step whose notes do not concern the outcome.
    pub fn without_notes(self) -> Self {
        Self { notes: Arc::default(), ..self }
    }

    /// Tells the listener where the solve stands.
    pub fn report(&self, objective: f64, bound: f64) {
        self.listener.report(objective, bound);
    }

    /// Leaves a note for the outcome of the solve that is under way.
    pub fn note(&self, text: impl Into<String>) {
        let (mut notes, text) = (self.notes(), text.into());
        if !notes.texts.contains(&text) {
            notes.texts.push(text);
        }
    }

    /// Leaves a note that says why the solve may end with a gap.
    pub fn explain_gap(&self, text: impl Into<String>) {
        self.note(text);
        self.notes().explain_gap = true;
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a whole `solve`, and gives its outcome the notes that it left. An enclosing solve gets them too.
    ///
    /// If the outcome is further from its bound than the share `gap` although neither the stop nor a note explains
    /// that, it is put down to the precision of the numbers.
    pub fn noting<E>(&self, gap: f64, solve: impl FnOnce(&Self) -> Result<Outcome, E>) -> Result<Outcome, E> {
        let own = Self { notes: Arc::default(), ..self.clone() };
        let outcome = solve(&own)?;
        let Notes { texts, explain_gap } = std::mem::take(&mut *own.notes());
        for text in texts.iter() {
            self.note(text);
        }
        let is_open = matches!(&outcome, Outcome::Feasible(solved) if solved.gap() > gap && solved.notes.is_empty());
        let unexplained = is_open && !explain_gap;
        let why = "the gap could not be closed in double precision, which happens when volumes, capacities or costs differ widely";
        Ok(outcome.with_notes(texts.into_iter().chain((unexplained && !self.stop.is_due()).then(|| why.into()))))
    }

    /// The result of a `step` that the solve can do without. If a solver failed in it, or its model was too large, that
    /// becomes a note.
    pub fn unless_failed<T>(&self, step: &str, result: Result<T, DesignError>) -> Result<Option<T>, DesignError> {
        match result {
            Err(error) if error.is_numerical() || matches!(error, DesignError::TooLarge { .. }) => {
                self.explain_gap(format!("{step} failed, so the plan and the bound are the best without it: {error}"));
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// Refuses `what`, an LP with about so many `coefficients`, if it would not fit in the memory.
    pub fn check_size(&self, what: &'static str, coefficients: f64) -> Result<(), DesignError> {
        self.check_memory(what, BYTES_PER_COEFFICIENT * coefficients)
    }

    /// Refuses `what` if so many `bytes` would not fit in the memory.
    pub fn check_memory(&self, what: &'static str, bytes: f64) -> Result<(), DesignError> {
        let memory = self.memory.unwrap_or(DEFAULT_MEMORY);
        if bytes > memory { Err(DesignError::TooLarge { what, bytes, memory }) } else { Ok(()) }
    }

    /// The options for one LP of the solve.
    pub fn lp_options(&self) -> Options {
        let mut options = Options::new().with_solver(self.solver).with_stop(self.stop.clone());
        options.threads = NonZeroUsize::new(rayon::current_num_threads()).unwrap_or(NonZeroUsize::MIN);
        options
    }
}

impl From<robnet_core::Settings> for Settings {
    fn from(robnet_core::Settings { stop, seed, listener, .. }: robnet_core::Settings) -> Self {
        Self { stop, seed, listener, ..Self::default() }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("solver", &self.solver)
            .field("stop", &self.stop)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
