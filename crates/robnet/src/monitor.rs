//! How a caller watches a job, and stops it.

use std::fmt;
use std::sync::Arc;

use robnet_core::{Progress, Stop};

/// What a job tells while it runs. The library prints nothing itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something was assumed, left unused or worked around. A plan keeps its notes as `assumptions`.
    Note(&'a str),
    /// What the job is doing now, in a few words.
    Activity(&'a str),
    /// The best objective and bound so far.
    Progress(Progress),
}

type Watcher = dyn Fn(Event) + Send + Sync;

/// A function that is told each [`Event`], from any thread, and a [`Stop`] besides the request's time limit.
#[derive(Clone, Default)]
pub struct Monitor {
    pub(crate) stop: Stop,
    watcher: Option<Arc<Watcher>>,
}

impl Monitor {
    /// Hears nothing and never stops the job.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same monitor, with `watcher` told each event.
    pub fn on_event(self, watcher: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(watcher)), ..self }
    }

    /// The same monitor with `stop`, at which the job returns its best plan, checked.
    pub fn with_stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    pub(crate) fn tell(&self, event: Event) {
        if let Some(watcher) = &self.watcher {
            watcher(event);
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("stop", &self.stop).finish_non_exhaustive()
    }
}
