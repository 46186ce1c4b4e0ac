//! What every solving command does around its solve: limits, notes, progress and the plan's way out.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use robnet_core::gap;
use robnet_design::Settings;
use robnet_formats::PlanFile;
use robnet_lp::Stop;
use robnet_report::{Report, ReportError};

use crate::args::Solving;
use crate::failure::Verdict;
pub use crate::guard::check_output;
use crate::output::{self, number, percent, plain};
use crate::{guard, signals};

pub struct Run<'a> {
    solving: &'a Solving,
    started: Instant,
    stop: Stop,
    interrupted: Arc<AtomicBool>,
    assumptions: Vec<String>,
    spinner: ProgressBar,
}

impl<'a> Run<'a> {
    /// Starts the clock, after making sure that the plan will have somewhere to go.
    pub fn start(solving: &'a Solving, inputs: &[&Path]) -> Result<Self> {
        solving.solver().check_built()?;
        guard::protect(inputs);
        solving.output.iter().chain(&solving.report).try_for_each(|path| check_output(path, &[]))?;
        if let Some(threads) = solving.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().context("--threads")?;
        }
        let interrupted = Arc::new(AtomicBool::new(false));
        let stop = solving.time_limit.map_or_else(Stop::never, Stop::after).or_when(interrupted.clone());
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").expect("the template is valid");
        let spinner = ProgressBar::new_spinner().with_style(style);
        Ok(Self { solving, started: Instant::now(), stop, interrupted, assumptions: Vec::new(), spinner })
    }

    /// Sets a time limit where the flags give none.
    pub fn limit(&mut self, limit: Duration) {
        self.stop = self.stop.clone().or_after(limit);
    }

    /// Says an assumption on stderr, and keeps it for the plan.
    pub fn assume(&mut self, text: impl Into<String>) {
        let text = text.into();
        self.spinner.suspend(|| output::note(&text));
        self.assumptions.push(text);
    }

    pub fn assume_all(&mut self, notes: Vec<String>) {
        notes.into_iter().for_each(|note| self.assume(note));
    }

    /// From here on a terminal shows progress, and Ctrl-C or a signal ends the search instead of the process.
    pub fn begin_search(&self) {
        if let Err(error) = signals::watch(&self.interrupted) {
            output::note(format_args!("Ctrl-C or a signal may not keep the best plan: {error}"));
        }
        self.show("solving");
        self.spinner.enable_steady_tick(Duration::from_millis(200));
    }

    pub fn show(&self, activity: &'static str) {
        self.spinner.set_message(activity);
    }

    /// A function that does the same from any thread.
    pub fn activity(&self) -> impl Fn(String) + Sync + use<> {
        let spinner = self.spinner.clone();
        move |activity| spinner.set_message(plain(&activity))
    }

    /// The settings of a solve that shows no progress.
    pub fn quiet_settings(&self) -> Settings {
        let mut settings = Settings::new().with_solver(self.solving.solver()).with_stop(self.stop.clone());
        settings.seed = self.solving.seed;
        settings
    }

    pub fn settings(&self) -> Settings {
        let show = self.progress();
        self.quiet_settings().with_listener(move |progress| show(progress.objective, progress.bound))
    }

    /// A function that shows the best objective and the bound.
    pub fn progress(&self) -> impl Fn(f64, f64) + Send + Sync + use<> {
        let spinner = self.spinner.clone();
        move |objective, bound| {
            let (best, gap) = (number(objective), percent(gap(objective, bound)));
            spinner.set_message(format!("best {best}, bound {}, gap {gap}; Ctrl-C keeps the best", number(bound)));
        }
    }

    /// Prints `plan`, as JSON or as its `summary`, and saves it where asked.
    pub fn finish(self, mut plan: PlanFile, summary: impl FnOnce(&PlanFile) -> String) -> Result<Verdict> {
        plan.seconds = self.started.elapsed().as_secs_f64();
        plan.assumptions.clone_from(&self.assumptions);
        if self.solving.json {
            self.spinner.suspend(|| plan.reasons.iter().for_each(output::note));
        }
        self.deliver(|_, _| plan.to_json(), |_| Report::of(&plan), |_| summary(&plan))?;
        Ok(Verdict::of(plan.verified))
    }

    /// Prints a result, as JSON or as text, and saves it where asked. Both forms get the seconds that it
    /// took, and the JSON also the assumptions. The report gets the JSON.
    pub fn deliver(
        self,
        json: impl FnOnce(f64, &[String]) -> String,
        report: impl FnOnce(&str) -> Result<Report, ReportError>,
        text: impl FnOnce(f64) -> String,
    ) -> Result<()> {
        self.spinner.finish_and_clear();
        if self.interrupted.load(Ordering::Relaxed) {
            output::note("interrupted, so this is the best that was found");
        }
        let seconds = self.started.elapsed().as_secs_f64();
        let json = std::cell::LazyCell::new(|| json(seconds, &self.assumptions));
        // Each way out is tried even if the other fails, so that the work is not lost.
        let saved = self.solving.output.as_ref().map(|path| robnet_formats::save(path, &json));
        let printed = output::print(&if self.solving.json { json.clone() } else { text(seconds) });
        if let Some(path) = &self.solving.report {
            robnet_formats::save(path, &report(&json).context("--report")?.to_html())?;
        }
        printed?;
        saved.transpose()?;
        Ok(())
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        self.spinner.finish_and_clear();
    }
}
