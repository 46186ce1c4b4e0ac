//! What every job has around its solve: the clock, the limits and the notes.

use std::time::{Duration, Instant};

use anyhow::Result;
use robnet_core::{Listener, Settings, Stop};
use robnet_formats::{Instance, PlanFile};
use robnet_lp::Solver;

use crate::monitor::{Event, Monitor};
use crate::request::changes::Pending;
use crate::request::reading::Reading;

/// Work that has no answer before its end may pass the time limit by this much, so that a small one always ends.
const GRACE: Duration = Duration::from_secs(1);

pub struct Run {
    started: Instant,
    /// Without a listener.
    quiet: Settings,
    pub solver: Solver,
    pub reading: Reading,
    pub changes: Pending,
    monitor: Monitor,
    assumptions: Vec<String>,
    forgone: Vec<&'static str>,
}

impl Run {
    /// Starts the clock.
    pub fn start(monitor: &Monitor, solver: Solver, seed: u64) -> Self {
        let quiet = Settings::new(monitor.stop.clone(), seed);
        Self {
            started: Instant::now(),
            quiet,
            solver,
            monitor: monitor.clone(),
            assumptions: Vec::new(),
            forgone: Vec::new(),
            reading: Reading::default(),
            changes: Pending::default(),
        }
    }

    /// Also stops `limit` from now.
    pub fn limit(&mut self, limit: Duration) {
        self.quiet.stop = self.quiet.stop.clone().or_after(limit);
    }

    /// When to give up work that has no answer before its end, such as a simulation.
    pub fn give_up(&self) -> Stop {
        let Some(left) = self.quiet.stop.remaining() else { return self.monitor.stop.clone() };
        self.monitor.stop.clone().or_after(left.saturating_add(GRACE))
    }

    /// Tells a note that no plan keeps.
    pub fn note(&self, text: &str) {
        self.monitor.tell(Event::Note(text));
    }

    /// Tells an assumption, and keeps it for the plan.
    pub fn assume(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.assumptions.contains(&text) && !self.forgone.contains(&text.as_str()) {
            self.note(&text);
            self.assumptions.push(text);
        }
    }

    /// Keeps quiet about a flag that the job has given itself.
    pub fn forgo(&mut self, note: &'static str) {
        self.forgone.push(note);
    }

    pub fn assume_all(&mut self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            self.assume(note);
        }
    }

    /// Takes one `step` of `--changes` on `instance`, and keeps its notes.
    pub fn change(
        &mut self,
        step: fn(&mut Pending, &mut Instance) -> Result<Vec<String>>,
        instance: &mut Instance,
    ) -> Result<()> {
        let notes = step(&mut self.changes, instance)?;
        self.assume_all(notes);
        Ok(())
    }

    /// The seconds so far.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn show(&self, activity: &str) {
        self.monitor.tell(Event::Activity(activity));
    }

    /// The settings of the job's main search, whose progress is told.
    pub fn settings(&self) -> Settings {
        let (mut settings, monitor) = (self.quiet.clone(), self.monitor.clone());
        settings.listener = Listener::new(move |progress| monitor.tell(Event::Progress(progress)));
        settings
    }

    pub fn design_settings(&self) -> robnet_design::Settings {
        robnet_design::Settings::from(self.settings()).with_solver(self.solver)
    }

    /// The settings of a design that runs on the side, and tells no progress.
    pub fn quiet_settings(&self) -> robnet_design::Settings {
        robnet_design::Settings::from(self.quiet.clone()).with_solver(self.solver)
    }

    /// The seconds that the job took, and its assumptions.
    pub fn end(self) -> (f64, Vec<String>) {
        (self.seconds(), self.assumptions)
    }

    /// `plan` with those two.
    pub fn stamp(self, mut plan: PlanFile) -> PlanFile {
        (plan.seconds, plan.assumptions) = self.end();
        plan
    }
}
