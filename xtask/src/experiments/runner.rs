//! Running cells side by side, each on one thread and within the limit.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::iter::{ParallelBridge, ParallelIterator};
use robnet_lp::{Solver, Stop};

use super::cell::{Context, Job, Record, Status, Values, Verdict, Work};
use super::lab::Records;
use super::settings::{self, Settings};
use super::store::Store;

/// After the limit a cell has as long again to hand in and check its plan, and at least this long. Then it is left behind.
const GRACE: Duration = Duration::from_secs(2);

const STACK: usize = 16 << 20;

/// The records of `jobs`: the saved ones, and the others as they end. Failed and refused cells are tried again.
pub(super) fn run(
    jobs: Vec<Job>,
    settings: &Settings,
    store: &Store,
    threads: usize,
    is_shard: bool,
) -> Result<Records> {
    let (mut records, mut waiting) = (Records::new(), Vec::new());
    for job in jobs {
        match store.load(&job.key, settings).filter(|record| matches!(record.status, Status::Finished | Status::Cut)) {
            Some(record) => _ = records.insert(job.key, record),
            None => waiting.push(job),
        }
    }
    eprintln!("{} cells are saved, and {} are to run", records.len(), waiting.len());
    let progress = ProgressBar::new(waiting.len() as u64)
        .with_style(ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")?);
    let blank = Record {
        inputs: settings.inputs(),
        time_limit: settings.time_limit,
        crowded: is_shard || threads.min(waiting.len()) > 1,
        machine: settings::machine(),
        ..Record::default()
    };
    let run = |job: Job| {
        progress.set_message(job.key.clone());
        let record = attempt(job.work, settings, Record { key: job.key, ..blank.clone() })?;
        store.save(&record)?;
        progress.inc(1);
        // A log gets a line per cell, since it shows no bar.
        if !std::io::stderr().is_terminal() || matches!(record.status, Status::Failed | Status::Wrong) {
            let count = format!("{}/{}", progress.position(), progress.length().unwrap_or(0));
            progress.suspend(|| {
                eprintln!("{count} {:?} in {:.1} s: {} {}", record.status, record.seconds, record.key, record.cause)
            });
        }
        Ok((record.key.clone(), record))
    };
    // The bridge hands the jobs out one by one, which keeps the longest first.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    records.extend(pool.install(|| waiting.into_iter().par_bridge().map(run).collect::<Result<Vec<_>>>())?);
    progress.finish_and_clear();
    Ok(records)
}

/// Does the work in a pool of one thread, so that its values do not depend on how many there are.
fn attempt(work: Work, settings: &Settings, record: Record) -> Result<Record> {
    let (limit, flag, started) =
        (Duration::from_secs_f64(settings.time_limit), Arc::new(AtomicBool::new(false)), Instant::now());
    let mut stop = Stop::never().or_when(flag.clone());
    if Solver::built().any(|solver| matches!(solver, Solver::Cbc | Solver::Highs)) {
        // These two cannot see a flag, and would run on.
        stop = stop.or_after(limit);
    }
    let context = Context { seed: settings.seed, solver: settings.solver(), stop, limit };
    let (sender, receiver) = mpsc::channel();
    // A panic drops the sender, and so ends this cell alone.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK).panic_handler(drop).build()?;
    pool.spawn(move || drop(sender.send(work(&context))));
    let ended = receiver.recv_timeout(limit).or_else(|_| {
        flag.store(true, Ordering::Relaxed);
        receiver.recv_timeout(limit.max(GRACE))
    });
    let (seconds, was_cut) = (started.elapsed().as_secs_f64(), started.elapsed() >= limit);
    let result = match ended {
        Ok(result) => result,
        Err(RecvTimeoutError::Timeout) => Ok(Values::default()),
        Err(RecvTimeoutError::Disconnected) => Err(anyhow!("it panicked")),
    };
    Ok(match result {
        Ok(values) => {
            Record { status: if was_cut { Status::Cut } else { Status::Finished }, values, seconds, ..record }
        }
        Err(error) => {
            let status = match error.downcast_ref() {
                Some(Verdict::Wrong(_)) => Status::Wrong,
                Some(Verdict::TooLarge(_)) => Status::TooLarge,
                None => Status::Failed,
            };
            Record { status, cause: format!("{error:#}"), seconds, ..record }
        }
    })
}
