//! The one search that may run at a time: its progress, its stop, and its last proposal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use robnet_core::Stop;
use serde_json::{Map, Value, json};

use super::draft::Draft;
use super::opened::Opened;
use super::proposal::{self, Proposal, Question};
use super::refusal::{Answer, Refusal};
use super::{command, worst};
use crate::monitor::{Event, Monitor};

/// A proposal, or why the search failed.
type Ending = Result<Arc<Proposal>, String>;

struct Running {
    job: &'static str,
    started: Instant,
    stop: Arc<AtomicBool>,
    activity: String,
    /// The best objective so far, and its bound.
    best: Option<[f64; 2]>,
}

#[derive(Default)]
struct Board {
    running: Option<Running>,
    /// How the last search ended, and the network that it was for.
    last: Option<(Arc<Opened>, Ending)>,
    /// It rises whenever that changes.
    version: u64,
}

#[derive(Clone, Default)]
pub struct Deciding(Arc<Mutex<Board>>);

/// Frees the board however a search ends.
struct Turn<'a>(&'a Deciding);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.board().running = None;
    }
}

impl Deciding {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Answers `question`, whose command has these `flags`, for `basis`. It returns when the search has ended.
    pub fn decide(
        &self,
        question: Question,
        flags: Map<String, Value>,
        basis: Draft,
        opened: Arc<Opened>,
    ) -> Answer<()> {
        let (stop, mut board) = (Arc::<AtomicBool>::default(), self.board());
        if board.running.is_some() {
            return Err(Refusal::new("another search is running; stop it first"));
        }
        let activity = "reading".into();
        board.running =
            Some(Running { job: question.job(), started: Instant::now(), stop: stop.clone(), activity, best: None });
        drop(board);
        let (_turn, watching) = (Turn(self), self.clone());
        let monitor = Monitor::new().with_stop(Stop::never().or_when(stop)).on_event(move |event| watching.hear(event));
        let command = command::line(question.job(), &flags, |text| opened.files.shown(text));
        let propose = || {
            let plan = worst::aside(|| question.solve(flags, &monitor))?;
            let (mut parts, mut after) = (Vec::new(), Value::Null);
            if plan.verified {
                parts = proposal::parts(&plan)?;
                let mut taken = basis.clone();
                taken.changes.extend(parts.iter().flat_map(|part| part.changes.clone()));
                self.hear(Event::Activity("simulating the proposal"));
                let request = taken.request(&opened.files.request.simulate, &opened.instance);
                after = worst::figures(&worst::simulate(&request, Stop::never())?, &opened.files);
            }
            anyhow::Ok(Arc::new(Proposal { question, plan, parts, basis, command, after }))
        };
        let ended = propose().map_err(|error| opened.files.shown(&format!("{error:#}")));
        self.set_last(Some((opened, ended)));
        Ok(())
    }

    fn hear(&self, event: Event) {
        match (&mut self.board().running, event) {
            (Some(running), Event::Activity(text)) => running.activity = text.into(),
            (Some(running), Event::Progress(progress)) => running.best = Some([progress.objective, progress.bound]),
            _ => {}
        }
    }

    fn set_last(&self, last: Option<(Arc<Opened>, Ending)>) {
        let mut board = self.board();
        board.last = last;
        board.version += 1;
    }

    /// Ends the search, which then proposes the best that it has.
    pub fn stop(&self) {
        if let Some(running) = &self.board().running {
            running.stop.store(true, Ordering::Relaxed);
        }
    }

    pub fn dismiss(&self) {
        self.set_last(None);
    }

    /// How the last search for `opened` ended.
    pub fn last(&self, opened: &Arc<Opened>) -> Option<Ending> {
        self.board().last.as_ref().filter(|last| Arc::ptr_eq(&last.0, opened)).map(|last| last.1.clone())
    }

    pub fn proposal(&self, opened: &Arc<Opened>) -> Answer<Arc<Proposal>> {
        self.last(opened).and_then(Result::ok).ok_or_else(|| Refusal::new("there is no proposal"))
    }

    /// The version of the last proposal, and the progress of the search that is running.
    pub fn status(&self) -> (u64, Value) {
        let board = self.board();
        let progress = |running: &Running| {
            json!({
                "job": running.job, "seconds": running.started.elapsed().as_secs(), "activity": running.activity,
                "best": running.best, "is_stopping": running.stop.load(Ordering::Relaxed),
            })
        };
        (board.version, board.running.as_ref().map(progress).into())
    }
}
