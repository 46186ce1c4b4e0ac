//! How soon the workbench answers an edit, beside a simulation without failures, and how smoothly its map pans.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::{measure, simulation};
use crate::workspace;

const CUT: &str = "workbench/cut-500";
const WEIGHT: &str = "workbench/weight-500";
const PAN: &str = "workbench/pan-2000";
pub(super) const NAMES: [&str; 3] = [CUT, WEIGHT, PAN];

/// So many of the fullest links are edited, each by itself. They move the most traffic.
const EDITS: usize = 9;

/// A frame that takes longer than this many milliseconds is seen as a jerk.
const SMOOTH: f64 = 34.0;

struct Server {
    child: Child,
    address: String,
    _edits: tempfile::TempDir,
}

impl Server {
    fn start(robnet: &Path, network: &Path, flags: &[&str]) -> Result<Self> {
        let (mut command, edits) = (Command::new(robnet), tempfile::tempdir()?);
        command.args(["serve", "--no-open"]).arg(network).args(flags).env("XDG_STATE_HOME", edits.path());
        let mut server = Self { child: command.stdout(Stdio::piped()).spawn()?, address: String::new(), _edits: edits };
        let printed = BufReader::new(server.child.stdout.take().context("it has no stdout")?).lines().next();
        server.address = printed.context("robnet serve printed no address")??;
        Ok(server)
    }

    /// The answer to `call`, and the seconds until its last byte came.
    fn call(&self, call: &Value) -> Result<(Value, f64)> {
        let (host, folder) = self.address.trim_start_matches("http://").split_once('/').context("no address")?;
        let (body, mut reply, started) = (call.to_string(), String::new(), Instant::now());
        let head = format!("POST /{folder}call HTTP/1.0\r\nHost: {host}\r\nContent-Length: {}", body.len());
        let mut stream = TcpStream::connect(host)?;
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes())?;
        stream.read_to_string(&mut reply)?;
        let seconds = started.elapsed().as_secs_f64();
        let (head, answer) = reply.split_once("\r\n\r\n").context("the reply has no body")?;
        ensure!(head.contains(" 200 "), "{call}: {answer}");
        Ok((serde_json::from_str(answer)?, seconds))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub(super) fn print(names: &[&str], robnet: &Path, folder: &Path) -> Result<()> {
    simulation::write_networks(folder)?;
    let [small, large] = simulation::SITES.map(|sites| simulation::path(folder, sites));
    println!("| case | median | slowest | beside | target | met |");
    println!("| --- | ---: | ---: | --- | --- | --- |");
    for &name in names {
        let row = if name == PAN { pan(robnet, &large) } else { edit(robnet, &small, name == CUT) };
        println!("| {name} | {} |", row.context(name.to_owned())?);
    }
    Ok(())
}

fn met(is_met: bool) -> &'static str {
    if is_met { "yes" } else { "NO" }
}

fn edit(robnet: &Path, network: &Path, cuts: bool) -> Result<String> {
    let mut simulated = f64::INFINITY;
    for _ in 0..3 {
        // The plan's JSON would count as the command's time, so it prints only its summary.
        let (mut command, started) = (Command::new(robnet), Instant::now());
        ensure!(command.arg("simulate").arg(network).output()?.status.success(), "simulate failed");
        simulated = simulated.min(started.elapsed().as_secs_f64());
    }
    let server = Server::start(robnet, network, &[])?;
    let (mut state, _) = server.call(&json!({"call": "state"}))?;
    let start = state["network"].clone();
    let loads: Vec<f64> = serde_json::from_value(start["now"]["loads"].clone())?;
    let mut fullest: Vec<usize> = (0..loads.len()).collect();
    fullest.sort_by(|&a, &b| loads[b].total_cmp(&loads[a]));
    let mut times = Vec::new();
    for &resource in &fullest[..EDITS] {
        let name = &start["topology"]["resources"][resource][0];
        let row = match cuts {
            true => json!({"change": "fail", "name": name}),
            false => json!({"change": "weight", "name": name, "weight": "5000"}),
        };
        let send =
            |state: &Value, edit| server.call(&json!({"call": "edit", "revision": state["revision"], "edit": edit}));
        let (edited, seconds) = send(&state, json!({"kind": "add", "rows": [row]}))?;
        ensure!(edited["network"]["now"]["loads"] != start["now"]["loads"], "the edit of {name} moved nothing");
        times.push(seconds);
        state = send(&edited, json!({"kind": "undo"}))?.0;
    }
    times.sort_by(f64::total_cmp);
    let [median, slowest, simulated] = [times[EDITS / 2], times[EDITS - 1], simulated].map(|seconds| 1e3 * seconds);
    let verdict = met(slowest <= simulated / 5.0);
    Ok(format!("{median:.0} ms | {slowest:.0} ms | `simulate`, {simulated:.0} ms | a fifth | {verdict}"))
}

fn pan(robnet: &Path, network: &Path) -> Result<String> {
    if !workspace::root().join("node_modules").is_dir() {
        return Ok("| | | | not run: it needs Chromium and `npm ci`".into());
    }
    // One failure keeps the simulation short, so that it does not share the cores with the browser.
    let server = Server::start(robnet, network, &["--fail", "e0"])?;
    let script = workspace::root().join("xtask/src/bench/pan.js");
    let frames = measure::run_directly(Command::new("node").arg(script).arg(&server.address))?.output;
    let mut frames: Vec<f64> = serde_json::from_value(frames)?;
    frames.sort_by(f64::total_cmp);
    let (slowest, count) = (*frames.last().context("no frame was drawn")?, frames.len());
    let (median, smooth) = (frames[count / 2], frames.partition_point(|&frame| frame <= SMOOTH));
    let verdict = met(20 * smooth >= 19 * count);
    Ok(format!("{median:.0} ms | {slowest:.0} ms | {smooth} of {count} frames within {SMOOTH} ms | 95% | {verdict}"))
}
