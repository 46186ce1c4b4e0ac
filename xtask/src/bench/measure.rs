//! A child process's time and peak memory.

use std::io::Read;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use wait4::Wait4;

#[derive(Deserialize, Serialize)]
pub(super) struct Measured {
    pub seconds: f64,
    pub megabytes: f64,
    /// The JSON that it printed.
    pub output: Value,
}

/// Linux counts a parent's peak memory as its child's, so a fresh process starts the command.
pub(super) fn run(command: &mut Command) -> Result<Measured> {
    let mut relay = Command::new(std::env::current_exe()?);
    relay.args(["bench", "--measure"]).arg(command.get_program()).args(command.get_args());
    Ok(serde_json::from_value(run_directly(&mut relay)?.output)?)
}

pub(super) fn run_directly(command: &mut Command) -> Result<Measured> {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let [stdout, stderr] = [drain(child.stdout.take()), drain(child.stderr.take())];
    let ended = child.wait4()?;
    let seconds = started.elapsed().as_secs_f64();
    let [stdout, stderr] = [stdout, stderr].map(|reader| reader.join().expect("reading does not panic"));
    ensure!(ended.status.success(), "{command:?} ended with {}: {}", ended.status, stderr?);
    let output = serde_json::from_str(&stdout?).with_context(|| format!("{command:?} printed no JSON"))?;
    Ok(Measured { seconds, megabytes: ended.rusage.maxrss as f64 / 1e6, output })
}

/// Reads on a thread of its own, since a full pipe would stall the child.
fn drain(pipe: Option<impl Read + Send + 'static>) -> thread::JoinHandle<std::io::Result<String>> {
    thread::spawn(move || pipe.map_or(Ok(String::new()), std::io::read_to_string))
}
