//! A run in shares, and their merging. A shard that has ended leaves its settings beside its cells.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::cell::Job;
use super::lab::Records;
use super::settings::{self, Settings};
use super::store::{self, Store};

const MOST_SHARDS: usize = 10_000;

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Shard {
    /// From 1.
    number: usize,
    pub count: usize,
}

#[derive(Deserialize, Serialize)]
struct Receipt {
    shard: Shard,
    settings: Settings,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = text
            .split_once('/')
            .and_then(|(number, count)| Some(Self { number: number.parse().ok()?, count: count.parse().ok()? }));
        parsed.filter(|shard| shard.is_valid()).ok_or("it must be I/N, with I from 1 to N and N up to 10000")
    }
}

impl Shard {
    fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MOST_SHARDS
    }

    /// The cells are dealt out in turn, the longest first, so the shards take about equally long.
    pub fn owns(self, position: usize) -> bool {
        position % self.count + 1 == self.number
    }
}

pub(super) fn finish(out: &Path, shard: Shard, settings: &Settings) -> Result<()> {
    let receipt = serde_json::to_string_pretty(&Receipt { shard, settings: settings.clone() })?;
    store::save(out, &format!("shard-{}-of-{}.json", shard.number, shard.count), &receipt)
}

/// The settings that most shards in `folders` have, and the store of each shard in order.
pub(super) fn find(folders: &[PathBuf]) -> Result<(Settings, Vec<Store>)> {
    let mut found = Vec::new();
    for folder in folders {
        for entry in std::fs::read_dir(folder).with_context(|| format!("{}: cannot list it", folder.display()))? {
            let path = entry?.path();
            if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"shard-"))
                && path.extension() == Some("json".as_ref())
            {
                let receipt = serde_json::from_slice::<Receipt>(&std::fs::read(&path)?)
                    .ok()
                    .filter(|receipt| receipt.shard.is_valid());
                found.push((
                    receipt.with_context(|| format!("{}: it is damaged; run that shard again", path.display()))?,
                    path,
                    folder,
                ));
            }
        }
    }
    found.sort_by(|a, b| (a.0.shard.number, &a.1).cmp(&(b.0.shard.number, &b.1)));
    let agrees = |a: &Receipt, b: &Receipt| a.settings == b.settings && a.shard.count == b.shard.count;
    let usual = found.iter().rev().max_by_key(|entry| found.iter().filter(|other| agrees(&entry.0, &other.0)).count());
    let usual = &usual.context("no shard has ended in these folders")?.0;

    let mut faults = Vec::new();
    for (receipt, path, _) in found.iter().filter(|entry| !agrees(&entry.0, usual)) {
        let Shard { number, count } = receipt.shard;
        faults.push(format!(
            "shard {number}/{count} ({}) was run with other settings: {}",
            path.display(),
            differences(receipt, usual)?
        ));
    }
    let mut stores = Vec::new();
    for number in 1..=usual.shard.count {
        match found.iter().find(|entry| entry.0.shard.number == number && entry.0.shard.count == usual.shard.count) {
            Some((.., folder)) => stores.push(Store::new(folder)),
            None => faults.push(format!("shard {number}/{} is missing, or has not ended", usual.shard.count)),
        }
    }
    if usual.settings.code != settings::code() {
        faults.push(format!(
            "the shards were run by the code {}, but this is {}",
            usual.settings.code,
            settings::code()
        ));
    }
    ensure!(faults.is_empty(), "the shards cannot be merged:\n{}", faults.join("\n"));
    Ok((usual.settings.clone(), stores))
}

fn differences(receipt: &Receipt, usual: &Receipt) -> Result<String> {
    let (own, others) = (serde_json::to_value(&receipt.settings)?, serde_json::to_value(&usual.settings)?);
    let differing = own.as_object().into_iter().flatten().filter(|(name, value)| others[name] != **value);
    let count = (receipt.shard.count != usual.shard.count)
        .then(|| format!("{} shards, not {}", receipt.shard.count, usual.shard.count));
    Ok(differing
        .map(|(name, value)| format!("{name} is {value}, not {}", others[name]))
        .chain(count)
        .collect::<Vec<_>>()
        .join("; "))
}

/// Each job's record, from the shard that owns it.
pub(super) fn collect(jobs: &[Job], settings: &Settings, stores: &[Store]) -> Result<Records> {
    let load = |(position, job): (usize, &Job)| {
        let (number, count) = (position % stores.len() + 1, stores.len());
        let record = stores[number - 1].load(&job.key, settings);
        let lost = || {
            format!(
                "shard {number}/{count} has lost or damaged the cell {:?}; run it again, which redoes only such cells",
                job.key
            )
        };
        Ok((job.key.clone(), record.with_context(lost)?))
    };
    jobs.iter().enumerate().map(load).collect()
}
