//! The back ends. Each takes a minimisation without empty rows and with consistent bounds.

#[cfg(feature = "cbc")]
mod cbc;
mod clarabel;
#[cfg(feature = "highs")]
mod highs;
pub(crate) mod microlp;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

pub(crate) use self::microlp::Basis;
use crate::numbers::Numbers;
use crate::{LpError, Options, Outcome, Solver};

/// An LP with fewer coefficients ends too soon to need watching.
const WATCHED_SIZE: usize = 5_000;
/// How long a back end may take, after the stop, to hand in what it has.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(crate) struct Answer {
    pub values: Vec<f64>,
    /// The objective's growth with each right side.
    pub duals: Option<Vec<f64>>,
    pub bound: Option<f64>,
    pub nodes: Option<u64>,
}

/// A back end's outcome, or its reason for having none.
type Reply = Result<Outcome<Answer>, String>;

pub(crate) fn solve(solver: Solver, numbers: &Numbers, options: &Options) -> Result<Outcome<Answer>, LpError> {
    let quick = numbers.entries.len() < WATCHED_SIZE && !numbers.has_integers();
    let reply = if numbers.columns.is_empty() {
        Ok(Outcome::Optimal(Answer { values: Vec::new(), duals: Some(Vec::new()), bound: None, nodes: None }))
    } else if options.stop.is_due() {
        Ok(Outcome::Stopped)
    } else if quick || options.stop.is_never() {
        dispatch(solver, numbers, options)
    } else {
        watch(solver, numbers, options)
    };
    reply.map_err(|reason| LpError::Failed { solver, reason })
}

fn dispatch(solver: Solver, numbers: &Numbers, options: &Options) -> Reply {
    match solver {
        Solver::Microlp => microlp::solve(numbers, options).0,
        Solver::Clarabel => clarabel::solve(numbers, options),
        #[cfg(feature = "cbc")]
        Solver::Cbc => cbc::solve(numbers, options),
        #[cfg(feature = "highs")]
        Solver::Highs => highs::solve(numbers, options),
        _ => unreachable!("the back end was chosen from those that are built"),
    }
}

/// Solves on another thread and leaves it behind if it overruns the stop: no back end looks at
/// the clock during a factorisation, and the two in C++ cannot see the flags.
fn watch(solver: Solver, numbers: &Numbers, options: &Options) -> Reply {
    let (sender, receiver) = mpsc::channel();
    let job = (numbers.clone(), options.clone());
    thread::Builder::new()
        .name(format!("{solver}"))
        .stack_size(16 << 20)
        .spawn(move || drop(sender.send(dispatch(solver, &job.0, &job.1))))
        .map_err(|error| format!("its thread did not start: {error}"))?;
    let mut due_since = None;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(reply) => return reply,
            Err(RecvTimeoutError::Disconnected) => return Err("it panicked".into()),
            Err(RecvTimeoutError::Timeout) => {
                if options.stop.is_due() && due_since.get_or_insert_with(Instant::now).elapsed() > GRACE {
                    return Ok(Outcome::Stopped);
                }
            }
        }
    }
}
