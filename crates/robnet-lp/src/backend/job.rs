//! One solve by one back end, and how the stop is held whatever the back end does.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::Answer;
use crate::Options;
use crate::numbers::Numbers;

/// With fewer coefficients and columns than this, every back end looks at the stop often enough by itself.
const WATCHED_SIZE: usize = 5_000;
/// How often the watch looks at the stop.
const POLL: Duration = Duration::from_millis(20);
/// How long a search over integers may take, after the stop, to hand in more than its findings.
const GRACE: Duration = Duration::from_millis(500);
const STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub(crate) enum Care {
    Usual,
    /// Slower settings, for a model on which the usual ones failed.
    Cautious,
}

pub(crate) struct Job {
    pub numbers: Arc<Numbers>,
    pub options: Options,
    #[cfg_attr(
        not(any(feature = "clarabel", feature = "highs")),
        expect(dead_code, reason = "only those two heed it")
    )]
    pub care: Care,
    pub findings: Findings,
}

/// The latest point and the best bound of a solve, kept as they come so that they outlive it.
#[derive(Clone, Default)]
pub(crate) struct Findings(Arc<Mutex<Found>>);

#[derive(Default)]
struct Found {
    point: Option<Answer>,
    bound: Option<f64>,
}

impl Findings {
    pub fn found(&self, point: Answer) {
        self.lock().point = Some(point);
    }

    pub fn proved(&self, bound: f64) {
        let best = &mut self.lock().bound;
        if bound.is_finite() && best.is_none_or(|best| bound > best) {
            *best = Some(bound);
        }
    }

    pub fn point(&self) -> Option<Answer> {
        self.lock().point.clone()
    }

    pub fn bound(&self) -> Option<f64> {
        self.lock().bound
    }

    fn lock(&self) -> MutexGuard<'_, Found> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Job {
    pub fn new(numbers: &Arc<Numbers>, options: Options) -> Self {
        Self { numbers: numbers.clone(), options, care: Care::Usual, findings: Findings::default() }
    }

    /// The result of `work`, or `None` if the stop came first.
    ///
    /// No back end looks at the stop during a factorisation, so a large model is solved on another
    /// thread. If that overruns it is left behind, and ends when it next looks.
    pub fn watch<T: Send + 'static>(self, work: impl FnOnce(&Self) -> T + Send + 'static) -> Result<Option<T>, String> {
        let (stop, integers) = (self.options.stop.clone(), self.numbers.has_integers());
        if stop.is_due() {
            return Ok(None);
        }
        if stop.is_never() || (!integers && self.numbers.entries.len() + self.numbers.columns.len() < WATCHED_SIZE) {
            return Ok(Some(work(&self)));
        }
        let (sender, receiver) = mpsc::channel();
        let solve = move || {
            let result = work(&self);
            // The caller may want to extend the numbers without copying them.
            drop(self);
            drop(sender.send(result));
        };
        let thread = thread::Builder::new().name("solver".into()).stack_size(STACK_BYTES);
        thread.spawn(solve).map_err(|error| format!("its thread did not start: {error}"))?;
        let grace = if integers { GRACE } else { Duration::ZERO };
        let mut due_since = None;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Disconnected) => return Err("it panicked".into()),
                Err(RecvTimeoutError::Timeout) => {
                    if stop.is_due() && due_since.get_or_insert_with(Instant::now).elapsed() > grace {
                        return Ok(None);
                    }
                }
            }
        }
    }
}
