//! The breaches that an earlier check found, and that are accepted.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::breach::{Breach, Kind};

pub const FORMAT: &str = "robnet-check/1";

pub struct Baseline(HashMap<Vec<String>, Breach>);

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            let text = std::fs::read_to_string(path).context("cannot read it")?;
            let advice = "a baseline is the JSON that robnet check -o saves";
            let saved: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).context(advice)?;
            ensure!(saved["format"] == FORMAT, "its format is not {FORMAT:?}; {advice}");
            let mut known = HashMap::new();
            for (position, breach) in saved["breaches"].as_array().context("it lists no breaches")?.iter().enumerate() {
                let breach = Breach::deserialize(breach).with_context(|| format!("breaches[{position}]"))?;
                known.insert(breach.key(), breach);
            }
            Ok(Self(known))
        };
        read().with_context(|| format!("--baseline {}", path.display()))
    }

    /// Whether it has `breach`, and that is no worse in kind: no new overload, no new demand without a route, no
    /// failure less that it takes, and no earlier year.
    pub fn accepts(&self, breach: &Breach) -> bool {
        let Some(known) = self.0.get(&breach.key()) else { return false };
        let is_no_worse = match (&known.kind, &breach.kind) {
            (Kind::Load(known), Kind::Load(load)) => known.is_overload() || !load.is_overload(),
            (Kind::CutOff { demands: known, .. }, Kind::CutOff { demands, .. }) => {
                HashSet::<&String>::from_iter(known).is_superset(&HashSet::from_iter(demands))
            }
            _ => true,
        };
        is_no_worse && (known.normally || !breach.normally) && known.year.unwrap_or(0) <= breach.year.unwrap_or(0)
    }

    /// How many of its breaches are not among `breaches`.
    pub fn mended(&self, breaches: &[Breach]) -> usize {
        self.0.len() - breaches.iter().filter(|breach| self.0.contains_key(&breach.key())).count()
    }
}
