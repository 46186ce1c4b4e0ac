//! Every link's guaranteed load over all link failures, from counters alone.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::cases::{Aim, Case, Ours, Peer, arguments};
use super::hidden::{self, TOLERANCE};
use super::simulation;
use crate::fixtures;

/// The start of the cases' names.
pub(super) const NAME: &str = "counters/";

const GAP: f64 = 0.005;

fn path(folder: &Path, network: &str) -> PathBuf {
    folder.join(format!("counters-{network}.json"))
}

/// The cases, whose networks [`write_network`] puts in `folder`.
pub(super) fn cases(folder: &Path, has_repetita: bool) -> Vec<Case> {
    let case = |network: &str, limit: &str, peer| Case {
        aim: Aim::Within(GAP),
        name: format!("{NAME}{network}"),
        ours: Ours::Command(arguments(
            "simulate",
            &path(folder, network),
            &format!("--tolerance {TOLERANCE} --failures links --gap {GAP} {limit}"),
        )),
        peer,
        ratio: 3.0,
        megabytes: 2000.0,
    };
    let raced = ["germany50"].into_iter().chain(has_repetita.then_some("rf1755"));
    let raced = raced.map(|network| case(network, "", Peer::WarmHighs(path(folder, network))));
    raced.chain([case("isp-500", "--time-limit 60", Peer::None)]).collect()
}

/// Writes the network of the case called `name`.
pub(super) fn write_network(folder: &Path, name: &str, repetita: Option<&Path>) -> Result<()> {
    let network = name.trim_start_matches(NAME);
    let truth = match network {
        "isp-500" => simulation::isp(125)?,
        "rf1755" => {
            let file = repetita.context("it needs --repetita")?.join("rf1755_real_hard");
            hidden::read(&file.with_extension("graph"), Some(file.with_extension("demands")))?
        }
        _ => hidden::read(&fixtures::path(network), None)?,
    };
    std::fs::create_dir_all(folder)?;
    Ok(std::fs::write(path(folder, network), hidden::hide(&truth)?.to_json())?)
}
