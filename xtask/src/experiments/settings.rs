//! What a run's results depend on.

use anyhow::Result;
use robnet_lp::Solver;
use serde::{Deserialize, Serialize};

/// A digest of the sources, the fixtures and the locked dependencies.
const CODE_VERSION: &str = env!("CODE_VERSION");

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub(super) struct Settings {
    pub experiments: Vec<String>,
    pub full: bool,
    pub seed: u64,
    pub solver: String,
    /// In seconds, per cell.
    pub time_limit: f64,
    pub code: String,
}

pub(super) fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| *seconds > 0.0 && *seconds <= 1e7)
        .ok_or("it must be a number of seconds above 0, up to 10 million")
}

/// The code's version, with the back ends that `auto` can choose from.
pub(super) fn code() -> String {
    Solver::built().fold(CODE_VERSION.into(), |code, solver| format!("{code}+{solver}"))
}

/// The processor, its cores, the memory and the system.
pub(super) fn machine() -> String {
    let wanted = sysinfo::RefreshKind::nothing()
        .with_cpu(sysinfo::CpuRefreshKind::nothing())
        .with_memory(sysinfo::MemoryRefreshKind::everything());
    let system = sysinfo::System::new_with_specifics(wanted);
    let processor = system.cpus().first().map_or(std::env::consts::ARCH, |cpu| cpu.brand().trim());
    format!("{processor}, {} cores, {} GiB, {}", system.cpus().len(), system.total_memory() >> 30, std::env::consts::OS)
}

impl Settings {
    pub fn new(experiments: Vec<String>, full: bool, seed: u64, solver: &str, time_limit: Option<f64>) -> Result<Self> {
        let time_limit = time_limit.unwrap_or(if full { 600.0 } else { 10.0 });
        let settings = Self { experiments, full, seed, solver: solver.into(), time_limit, code: code() };
        settings.solver().check_built()?;
        Ok(settings)
    }

    pub fn solver(&self) -> Solver {
        let named = [Solver::Microlp, Solver::Clarabel, Solver::Cbc, Solver::Highs]
            .into_iter()
            .find(|solver| solver.to_string() == self.solver);
        named.unwrap_or_default()
    }

    /// What every cell's values depend on, beside its own key.
    pub fn inputs(&self) -> String {
        format!("seed {}, solver {}, code {}", self.seed, self.solver, self.code)
    }
}
