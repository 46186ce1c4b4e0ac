//! Sharing one time limit between jobs.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use robnet_lp::Stop;

/// Runs each job with its part of the `share` of the time that is left, and returns the results in order.
///
/// An LP solve keeps one core busy, so there is a lane per thread. What a job leaves unused goes to the later ones.
pub fn run<J: Sync, T: Send>(
    jobs: &[J],
    share: f64,
    stop: &Stop,
    work: impl Fn(&J, Duration) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    // One job more than there are threads also runs at once, since it would otherwise get the least time.
    let threads = rayon::current_num_threads();
    let lanes = if threads > 1 && jobs.len() == threads + 1 { jobs.len() } else { threads.min(jobs.len()) };
    let next = AtomicUsize::new(0);
    let lane = || {
        // A pool of its own keeps one job's parallel loops from waiting behind another's.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.div_ceil(lanes).max(threads.min(2))).build()?;
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(index) else { return anyhow::Ok(done) };
            let turns = (jobs.len() - index).div_ceil(lanes);
            let time = stop.remaining().unwrap_or(Duration::from_secs(u32::MAX.into())).mul_f64(share / turns as f64);
            done.push((index, pool.install(|| work(job, time))?));
        }
    };
    let done: Result<Vec<_>> = thread::scope(|scope| {
        let lanes: Vec<_> = (0..lanes).map(|_| scope.spawn(lane)).collect();
        lanes.into_iter().map(|lane| lane.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    let mut done: Vec<(usize, T)> = done?.into_iter().flatten().collect();
    done.sort_by_key(|entry| entry.0);
    Ok(done.into_iter().map(|entry| entry.1).collect())
}
