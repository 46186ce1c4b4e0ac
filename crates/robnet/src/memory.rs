//! How much memory a model may take.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use robnet_formats::Instance;
use robnet_graph::{Demand, NodeId};
use sysinfo::System;

/// In bytes, where neither the request nor the system tells.
const FALLBACK: f64 = 8e9;

/// The bytes that a `limit` in gigabytes allows, or else those that are available.
pub fn allowed(limit: Option<f64>) -> f64 {
    limit.map(|gigabytes| 1e9 * gigabytes).or_else(available).unwrap_or(FALLBACK)
}

fn available() -> Option<f64> {
    let mut system = System::new();
    system.refresh_memory();
    let allowed = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    Some(system.available_memory().min(allowed).min(process_limit().unwrap_or(u64::MAX)) as f64)
        .filter(|&bytes| bytes > 0.0)
}

/// What `ulimit` leaves this process, where Linux tells.
fn process_limit() -> Option<u64> {
    let [limits, status] = ["limits", "status"].map(|name| std::fs::read_to_string(format!("/proc/self/{name}")).ok());
    let number = |text: &Option<String>, name: &str| -> Option<u64> {
        text.as_ref()?.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
    };
    // What is taken is in kilobytes. One byte is left at least, since none would read as no limit.
    let taken = 1024 * number(&status, "VmData:").unwrap_or(0);
    let limit = ["Max address space", "Max data size"].into_iter().filter_map(|name| number(&limits, name)).min()?;
    Some(limit.saturating_sub(taken).max(1))
}

/// Refuses a job that keeps about so many `bytes` for each node and each node at an `end` of a demand, if that is too much.
pub fn check_trees(instance: &Instance, end: fn(&Demand) -> NodeId, bytes: f64, memory: f64) -> Result<()> {
    let nodes = instance.network.nodes().len();
    let roots = instance.demands.iter().map(end).collect::<HashSet<_>>().len();
    let need = nodes as f64 * roots as f64 * bytes;
    ensure!(
        need <= memory,
        "the routes between {nodes} nodes and {roots} ends of demands need about {:.1} GB, but only {:.1} GB are available",
        need / 1e9,
        memory / 1e9
    );
    Ok(())
}
