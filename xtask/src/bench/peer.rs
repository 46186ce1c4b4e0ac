//! The race between HiGHS's methods, which runs through its Python package on an exported model.
//!
//! Each method runs for as long as it could still be the fastest. Its runs are stored, so a later benchmark repeats
//! only those that ended too early to tell.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cases::{Method, PlainModel};
use super::measure::{self, Measured};
use crate::workspace;

/// The first release with all the methods that race.
const OLDEST: [u32; 2] = [1, 16];

/// How HiGHS is run
#[derive(clap::Args)]
pub(super) struct Flags {
    /// A Python that has the package highspy[extras], 1.16 or later
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
    /// Each method of HiGHS gets this long, or as long as it takes to show the target ratio if that is longer
    #[arg(long, value_name = "SECONDS", default_value_t = 20.0)]
    patience: f64,
    /// How many methods of HiGHS run at once
    #[arg(long, value_name = "N", default_value = "1")]
    lanes: NonZeroUsize,
    /// Run HiGHS again, in place of the times that are stored under target/
    #[arg(long)]
    fresh: bool,
}

impl Flags {
    /// Prints the table of the Python package, which the same Python must have.
    pub fn time_package(&self, robnet: &Path) -> Result<()> {
        let mut python = Command::new(&self.python);
        python
            .arg(workspace::root().join("xtask/src/bench/package.py"))
            .arg(robnet)
            .arg(crate::fixtures::path("germany50"));
        ensure!(python.status()?.success(), "the cases of Python need `pip install '.[all]' rsome`");
        Ok(())
    }
}

/// What the peer took.
pub(super) struct PeerRun {
    pub name: String,
    /// The solve alone, without building the model.
    pub seconds: f64,
    pub megabytes: f64,
    /// `None` if the limit came first.
    pub optimum: Option<f64>,
    /// The objective of the best plan that it found.
    pub best: Option<f64>,
}

/// One method's run on one case.
#[derive(Clone, Copy, Deserialize, Serialize)]
struct Attempt {
    seconds: f64,
    #[serde(default)]
    megabytes: f64,
    /// Whether it ended by itself. It has then failed unless there is an optimum.
    ended: bool,
    optimum: Option<f64>,
    best: Option<f64>,
}

pub(super) struct Highs<'a> {
    flags: &'a Flags,
    version: String,
}

impl<'a> Highs<'a> {
    pub fn find(flags: &'a Flags) -> Result<Self> {
        let advice = "install HiGHS with `pip install 'highspy[extras]>=1.16'`, or pass --python or --no-peer";
        let version: String = serde_json::from_value(measure::run(&mut script(flags)).context(advice)?.output)?;
        let numbers: Vec<u32> = version.split('.').map_while(|part| part.parse().ok()).collect();
        ensure!(numbers[..] >= OLDEST[..], "HiGHS {version} is too old; {advice}");
        Ok(Self { flags, version })
    }

    /// The fastest of `methods` on the `model` of `case`, if one ends within the patience or the `needed` seconds.
    pub fn fastest(&self, case: &str, model: &PlainModel, methods: &[Method], needed: f64) -> Result<PeerRun> {
        let store = self.store(case)?;
        let stored = std::fs::read_to_string(&store).ok().filter(|_| !self.flags.fresh);
        let mut attempts: BTreeMap<Method, Attempt> =
            stored.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default();
        attempts.retain(|method, _| methods.contains(method));
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("model.mps");
        loop {
            let limit = winner(&attempts).map_or(needed.max(self.flags.patience), |(_, best)| best.seconds);
            let is_open =
                |method: &&Method| attempts.get(method).is_none_or(|known| !known.ended && known.seconds < limit);
            let next: Vec<Method> = methods.iter().filter(is_open).take(self.flags.lanes.get()).copied().collect();
            if next.is_empty() {
                return self.result(&attempts);
            }
            if !file.exists() {
                std::fs::write(&file, model()?.to_mps()?)?;
            }
            let ran = next.par_iter().map(|&method| Ok((method, self.attempt(&file, method, limit)?)));
            attempts.extend(ran.collect::<Result<Vec<_>>>()?);
            std::fs::write(&store, serde_json::to_string_pretty(&attempts)?)?;
        }
    }

    /// Its run on the counters of `instance`, and each arc's worst load.
    pub fn warm(&self, instance: &Path, tolerance: f64) -> Result<(PeerRun, Vec<f64>)> {
        let mut python = Command::new(&self.flags.python);
        python.arg(workspace::root().join("xtask/src/bench/warm.py")).arg(instance).arg(tolerance.to_string());
        let Measured { output, megabytes, .. } = measure::run(&mut python)?;
        let seconds = output["seconds"].as_f64().context("HiGHS gave no time")?;
        let loads: Vec<f64> = serde_json::from_value(output["loads"].clone())?;
        let (name, optimum) = (format!("HiGHS {}, warm", self.version), loads.iter().copied().reduce(f64::max));
        Ok((PeerRun { name, seconds, megabytes, optimum, best: None }, loads))
    }

    fn store(&self, case: &str) -> Result<PathBuf> {
        let folder = workspace::root().join("target").join("bench").join(format!("highs-{}", self.version));
        std::fs::create_dir_all(&folder)?;
        Ok(folder.join(format!("{}.json", case.replace('/', "_"))))
    }

    fn attempt(&self, file: &Path, method: Method, limit: f64) -> Result<Attempt> {
        let run = measure::run(script(self.flags).arg(file).args([method.to_string(), limit.to_string()]))?;
        Ok(Attempt { megabytes: run.megabytes, ..serde_json::from_value(run.output)? })
    }

    /// If no method has finished, all that is known is that none does within the shortest time that any was given.
    fn result(&self, attempts: &BTreeMap<Method, Attempt>) -> Result<PeerRun> {
        let stopped = attempts.values().filter(|attempt| !attempt.ended).min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let (method, attempt) = match winner(attempts) {
            Some((method, attempt)) => (method.to_string(), attempt),
            None if attempts.len() == 1 => {
                (attempts.keys().map(Method::to_string).collect(), stopped.context("HiGHS failed")?)
            }
            None => (format!("none of {} methods", attempts.len()), stopped.context("every method of HiGHS failed")?),
        };
        let Attempt { seconds, megabytes, optimum, best, .. } = *attempt;
        Ok(PeerRun { name: format!("HiGHS {}, {method}", self.version), seconds, megabytes, optimum, best })
    }
}

fn winner(attempts: &BTreeMap<Method, Attempt>) -> Option<(&Method, &Attempt)> {
    attempts.iter().filter(|entry| entry.1.optimum.is_some()).min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds))
}

fn script(flags: &Flags) -> Command {
    let mut python = Command::new(&flags.python);
    python.arg(workspace::root().join("xtask/src/bench/highs.py"));
    python
}
