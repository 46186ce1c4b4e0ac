//! How much memory a model may take.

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
    let allowed = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    Some(system.available_memory().min(allowed) as f64).filter(|&bytes| bytes > 0.0)
}
