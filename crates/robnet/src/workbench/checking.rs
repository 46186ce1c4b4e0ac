//! Whether a draft keeps the table of limits, if there is one. It is the command's own check.

use anyhow::Result;
use robnet_core::Stop;
use serde::Deserialize;
use serde_json::{Value, json};

use super::opened::Files;
use super::{command, worst};
use crate::jobs::check::Check;
use crate::jobs::simulate::Simulate;
use crate::monitor::Monitor;

/// The findings for the network and the traffic of `simulation`. Each limit has failures of its own.
pub fn findings(simulation: &Simulate, files: &Files, stop: Stop) -> Result<Value> {
    let mut flags = command::flags(simulation);
    flags.retain(|name, _| name != "failures" && name != "fail");
    flags.extend(command::flags(&files.request.policy));
    let line = command::line("check", &flags, |text| files.shown(text));
    let request = Check::deserialize(Value::Object(flags))?;
    let found = worst::aside(|| Ok(request.prepare(&Monitor::new().with_stop(stop))?.solve()?))?;
    let verdict = [std::slice::from_ref(&found.sentence), &found.reasons].concat().join(" ");
    Ok(json!({
        "passed": found.passed, "verdict": files.shown(&verdict), "breaches": found.tables().first(), "command": line,
        "notes": Vec::from_iter(found.assumptions.iter().map(|note| files.shown(note))),
    }))
}
