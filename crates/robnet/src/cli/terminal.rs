//! A job's notes and progress on the terminal, and the signals that end its search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::report::text::{number, percent, plain};
use crate::{Event, Monitor, Progress, Stop};
use indicatif::{ProgressBar, ProgressStyle};

use super::{output, signals};

pub struct Terminal {
    interrupted: Arc<AtomicBool>,
    spinner: ProgressBar,
}

impl Terminal {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").expect("the template is valid");
        Self { interrupted: Arc::default(), spinner: ProgressBar::new_spinner().with_style(style) }
    }

    pub fn monitor(&self) -> Monitor {
        let spinner = self.spinner.clone();
        Monitor::new().with_stop(Stop::never().or_when(self.interrupted.clone())).on_event(move |event| match event {
            Event::Note(text) => spinner.suspend(|| output::note(text)),
            Event::Activity(text) => spinner.set_message(plain(text)),
            Event::Progress(Progress { objective, bound, .. }) => {
                let (best, gap) = (number(objective), percent(robnet_core::gap(objective, bound)));
                spinner.set_message(format!("best {best}, bound {}, gap {gap}; Ctrl-C keeps the best", number(bound)));
            }
        })
    }

    /// Shows the progress of `search`. From its start on, Ctrl-C or a signal ends the search instead of the process.
    pub fn watch<T, E>(self, search: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if let Err(error) = signals::watch(&self.interrupted) {
            output::note(format_args!("Ctrl-C or a signal may not keep the best plan: {error}"));
        }
        self.spinner.enable_steady_tick(Duration::from_millis(200));
        let found = search()?;
        self.spinner.finish_and_clear();
        if self.interrupted.load(Ordering::Relaxed) {
            output::note("interrupted, so this is the best that was found");
        }
        Ok(found)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.spinner.finish_and_clear();
    }
}
