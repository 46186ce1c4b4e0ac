//! What one job has read so far: which flags have matched, and what its network leaves in doubt.

use anyhow::{Context, Result};
use robnet_formats::account::{Account, Topic};
use robnet_formats::{FormatError, ReadOptions, failure_named};
use robnet_graph::Network;

use super::tables::Tables;

#[derive(Default)]
pub struct Reading {
    /// Shared by all files, since a flag need only match in one.
    options: Option<ReadOptions>,
    /// The doubts about each network, with its name.
    doubts: Vec<(String, Account)>,
}

impl Reading {
    /// The options for one more file.
    pub fn options(&mut self, tables: &Tables) -> ReadOptions {
        self.options.get_or_insert_with(|| tables.options()).clone()
    }

    /// A note for each `--sheet`, `--column` and `--ignore-column` that no file has matched.
    pub fn unmatched(&self) -> Vec<String> {
        self.options.iter().flat_map(ReadOptions::unmatched).collect()
    }

    /// Keeps the doubts of the network called `name`, and refuses those on which every answer depends.
    pub fn admit(&mut self, name: String, account: &Account) -> Result<()> {
        let mut kept = Account::default();
        kept.doubts.clone_from(&account.doubts);
        self.doubts.push((name, kept));
        self.rely_on(Topic::ALWAYS)
    }

    /// Refuses a doubt about one of `topics`, on which the answer depends.
    pub fn rely_on(&self, topics: &[Topic]) -> Result<()> {
        for (name, account) in &self.doubts {
            check(account, topics, name)?;
        }
        Ok(())
    }

    /// Refuses a doubt about risks if one of `items`, which are down, is no link, cable or node of `network`.
    pub fn rely_on_risks_among(&self, items: &[String], network: &Network) -> Result<()> {
        self.rely_on_named_risks(network, |network| {
            items.iter().try_for_each(|item| failure_named(network, &[item]).map(drop))
        })
    }

    /// Refuses a doubt about risks if `failures` need them: if they cannot be read in `network` without its risks.
    pub fn rely_on_named_risks<T>(
        &self,
        network: &Network,
        failures: impl FnOnce(&Network) -> Result<T, FormatError>,
    ) -> Result<()> {
        let Err(doubt) = self.rely_on(&[Topic::Risks]) else { return Ok(()) };
        let without = network.map_links(|_, mut link| {
            link.risks.clear();
            link
        })?;
        failures(&without).map(drop).or(Err(doubt))
    }
}

/// Refuses a doubt about one of `topics`. Unless it names a file of its own, it is in the network called `name`.
pub fn check(account: &Account, topics: &[Topic], name: &str) -> Result<()> {
    match account.check(topics) {
        Err(error) if error.file.is_none() => Err(error).context(name.to_owned()),
        checked => Ok(checked?),
    }
}
