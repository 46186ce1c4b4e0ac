//! A request between reading and solving.

use anyhow::{Context, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use robnet_lp::Model;

use crate::error::Error;
use crate::monitor::Monitor;
use crate::request::solving::Solving;
use crate::run::Run;

/// What is left of one kind of request once its input is read.
pub(crate) trait Task: Send + Sync {
    type Answer;

    fn plain_model(&self) -> Result<Model>;

    fn solve(self: Box<Self>, run: Run) -> Result<Self::Answer>;
}

/// A request whose input is read and whose choices are made. Its time limit has been running since then.
pub struct Job<A> {
    run: Run,
    task: Box<dyn Task<Answer = A>>,
    /// `None` if the caller's pool has the threads that were asked for.
    pool: Option<ThreadPool>,
    /// What is added to the answer.
    finish: Box<dyn FnOnce(&mut A) + Send + Sync>,
}

impl Job<crate::Plan> {
    /// The same job, whose plan remembers the table that its network came from.
    pub(crate) fn with_origin(self, origin: Option<crate::origin::Origin>) -> Self {
        Self { finish: Box::new(|plan| plan.origin = origin), ..self }
    }
}

impl<A: Send> Job<A> {
    pub(crate) fn new<T: Task<Answer = A> + 'static>(
        solving: &Solving,
        monitor: &Monitor,
        prepare: impl FnOnce(&mut Run) -> Result<T> + Send,
    ) -> Result<Self, Error> {
        Self::of_any(solving, monitor, |run| Ok(Box::new(prepare(run)?)))
    }

    /// The same for a request whose kind of task depends on its input.
    pub(crate) fn of_any(
        solving: &Solving,
        monitor: &Monitor,
        prepare: impl FnOnce(&mut Run) -> Result<Box<dyn Task<Answer = A>>> + Send,
    ) -> Result<Self, Error> {
        let start = || {
            let mut run = solving.start(monitor)?;
            let threads = solving.threads.map(usize::from).filter(|&count| count != rayon::current_num_threads());
            let pool = threads.map(|count| ThreadPoolBuilder::new().num_threads(count).build());
            let pool = pool.transpose().context("--threads")?;
            let task = within(pool.as_ref(), || prepare(&mut run))?;
            run.changes.check_heeded()?;
            run.assume_all(run.reading.unmatched());
            anyhow::Ok(Self { run, task, pool, finish: Box::new(|_| ()) })
        };
        start().map_err(Error::of)
    }

    /// The paper's model of the problem, for another solver.
    pub fn plain_model(&self) -> Result<Model, Error> {
        within(self.pool.as_ref(), || self.task.plain_model()).map_err(Error::of)
    }

    /// Searches until the answer is proven or a limit comes, and checks what it found.
    pub fn solve(self) -> Result<A, Error> {
        let Self { run, task, pool, finish } = self;
        run.show("solving");
        let mut answer = within(pool.as_ref(), || task.solve(run)).map_err(Error::of)?;
        finish(&mut answer);
        Ok(answer)
    }
}

fn within<T: Send>(pool: Option<&ThreadPool>, work: impl FnOnce() -> T + Send) -> T {
    match pool {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Gives a request its `new`, if the network is all that it must be told.
macro_rules! of_network {
    ($request:ty) => {
        impl $request {
            /// The request for `network`, with the command's defaults.
            pub fn new(network: impl Into<$crate::request::source::Source>) -> Self {
                Self { input: $crate::request::input::Input::new(network), ..Self::default() }
            }
        }
    };
}

/// Gives a request its `prepare` and its `solve`. By default the job is that of its `task`.
macro_rules! solvable {
    ($request:ty => $answer:ty) => {
        solvable!($request => $answer, |request, monitor| $crate::job::Job::new(&request.solving, monitor, |run| request.task(run)));
    };
    ($request:ty => $answer:ty, |$own:ident, $monitor:ident| $job:expr) => {
        impl $request {
            /// Reads the input and makes every choice, which leaves only the search.
            pub fn prepare(&self, $monitor: &$crate::monitor::Monitor) -> Result<$crate::job::Job<$answer>, $crate::error::Error> {
                let $own = self;
                $job
            }

            /// Reads, solves and checks, with nobody watching.
            pub fn solve(&self) -> Result<$answer, $crate::error::Error> {
                self.prepare(&$crate::monitor::Monitor::new())?.solve()
            }
        }
    };
}

pub(crate) use {of_network, solvable};
