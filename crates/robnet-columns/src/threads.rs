//! Searches that run side by side, and still end the same way each time.
//!
//! Each *worker* has a *clock* that counts its work and not its time. A message bears its sender's clock. A worker reads
//! those up to its *horizon*, a fixed share of its own clock, and first waits until every other clock has passed that. So
//! what it knows at each moment of its work does not depend on the speed of the threads.
//!
//! The search is ended by the worker that does so at the earliest clock. The others go on until theirs pass it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use robnet_design::{DesignError, Stop};

/// A lower horizon makes news older. A higher one makes workers wait wherever counted work and time differ.
const HORIZON: f64 = 0.7;

/// A worker that waits looks at the stop so often.
const POLL: Duration = Duration::from_millis(10);

/// The clock of a worker that will send nothing more.
const DONE: u64 = u64::MAX;

/// Runs `work` once for each thread of the caller's pool, with its number and theirs.
///
/// Each has a pool of its own, so that its parallel loops never wait behind another's search.
pub fn on_each_thread(work: impl Fn(usize, usize) -> Result<(), DesignError> + Sync) -> Result<(), DesignError> {
    let (threads, work) = (rayon::current_num_threads(), &work);
    // A thread that cannot start must fail the search before any other waits for it.
    let pools: Result<Vec<_>, _> =
        (0..threads).map(|_| rayon::ThreadPoolBuilder::new().num_threads(1).build()).collect();
    let pools = pools
        .map_err(|error| DesignError::Refused { place: "a thread of the search".into(), reason: error.to_string() })?;
    std::thread::scope(|scope| {
        let start = |number: usize| {
            let pool = &pools[number];
            scope.spawn(move || pool.install(|| work(number, threads)))
        };
        let workers: Vec<_> = (0..threads).map(start).collect();
        for worker in workers {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(())
    })
}

struct Mail<M> {
    clocks: Vec<u64>,
    /// For each worker, its unread messages with their clocks and senders.
    inboxes: Vec<Vec<(u64, usize, M)>>,
    /// The earliest end so far: the clock, and the worker.
    end: Option<(u64, usize)>,
}

struct Exchange<M> {
    mail: Mutex<Mail<M>>,
    has_advanced: Condvar,
    is_over: Vec<Arc<AtomicBool>>,
}

/// One of the threads of a search. They exchange messages of the type `M`.
pub struct Worker<'a, M> {
    exchange: &'a Exchange<M>,
    /// From 0.
    pub number: usize,
    /// How many there are.
    pub count: usize,
    /// The search's own stop, or the end of this worker's part in it.
    pub stop: Stop,
}

impl<M> Worker<'_, M> {
    fn mail(&self) -> MutexGuard<'_, Mail<M>> {
        self.exchange.mail.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells the other workers.
    pub fn send(&self, message: M)
    where
        M: Clone,
    {
        let mut mail = self.mail();
        let clock = mail.clocks[self.number];
        for other in (0..self.count).filter(|&other| other != self.number) {
            if mail.clocks[other] != DONE {
                mail.inboxes[other].push((clock, self.number, message.clone()));
            }
        }
    }

    /// Counts so much more `work`, and returns the messages that are then within the horizon, the earliest first.
    pub fn advance(&self, work: u64) -> Vec<M> {
        let mut mail = self.mail();
        let clock = mail.clocks[self.number].saturating_add(work);
        mail.clocks[self.number] = clock;
        self.exchange.has_advanced.notify_all();
        if mail.end.is_some_and(|end| clock > end.0) {
            self.exchange.is_over[self.number].store(true, Ordering::Relaxed);
        }
        let horizon = (HORIZON * clock as f64) as u64;
        while !self.stop.is_due() && mail.clocks.iter().any(|&other| other <= horizon) {
            mail = self.exchange.has_advanced.wait_timeout(mail, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        if self.stop.is_due() {
            return Vec::new();
        }
        let mut arrived: Vec<_> = mail.inboxes[self.number].extract_if(.., |message| message.0 <= horizon).collect();
        arrived.sort_by_key(|message| (message.0, message.1));
        arrived.into_iter().map(|message| message.2).collect()
    }

    /// Ends the search, since this worker has the answer.
    pub fn end(&self) {
        let mut mail = self.mail();
        let own = (std::mem::replace(&mut mail.clocks[self.number], DONE), self.number);
        let end = mail.end.map_or(own, |known| known.min(own));
        mail.end = Some(end);
        for (clock, is_over) in mail.clocks.iter().zip(&self.exchange.is_over) {
            is_over.fetch_or(*clock > end.0 || *clock == DONE, Ordering::Relaxed);
        }
        self.exchange.has_advanced.notify_all();
    }
}

/// Lets the others go on when a worker has returned, and ends them if it has failed or panicked.
struct Leaving<'a, M> {
    worker: Worker<'a, M>,
    has_failed: bool,
}

impl<M> Drop for Leaving<'_, M> {
    fn drop(&mut self) {
        let Self { worker, has_failed } = self;
        worker.mail().clocks[worker.number] = DONE;
        for is_over in &worker.exchange.is_over {
            is_over.fetch_or(*has_failed, Ordering::Relaxed);
        }
        worker.exchange.has_advanced.notify_all();
    }
}

/// Runs `work` on each thread. Returns the result of the worker that ended the search, or else all, in their order.
pub fn in_step<M: Send, T: Send>(
    stop: &Stop,
    work: impl Fn(&Worker<M>) -> Result<T, DesignError> + Sync,
) -> Result<Vec<T>, DesignError> {
    let count = rayon::current_num_threads();
    let mail = Mail { clocks: vec![1; count], inboxes: (0..count).map(|_| Vec::new()).collect(), end: None };
    let is_over = (0..count).map(|_| Arc::default()).collect();
    let exchange = Exchange { mail: Mutex::new(mail), has_advanced: Condvar::new(), is_over };
    let results = Mutex::new(Vec::new());
    on_each_thread(|number, _| {
        let stop = stop.clone().or_when(exchange.is_over[number].clone());
        let mut leaving = Leaving { worker: Worker { exchange: &exchange, number, count, stop }, has_failed: true };
        let result = work(&leaving.worker)?;
        leaving.has_failed = false;
        results.lock().unwrap_or_else(PoisonError::into_inner).push((number, result));
        Ok(())
    })?;
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|entry| entry.0);
    let end = exchange.mail.into_inner().unwrap_or_else(PoisonError::into_inner).end;
    if let Some((_, ender)) = end.filter(|_| !stop.is_due()) {
        results.retain(|entry| entry.0 == ender);
    }
    Ok(results.into_iter().map(|entry| entry.1).collect())
}
