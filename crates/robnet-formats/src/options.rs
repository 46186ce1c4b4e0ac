//! What a reader can be told.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use robnet_graph::LinkMode;

use crate::error::FormatError;
use crate::read::decimal::Decimal;

/// What a file cannot say for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The mode of every link, in place of the file's. Unless it is directed, twins become one link.
    pub links: Option<LinkMode>,
    /// Whether SNDlib's hop limits and admissible paths apply.
    pub restrict: bool,
    /// A file whose demands replace those of the network's file.
    pub demands: Option<PathBuf>,
    /// More dumps of routers' databases, or folders of them, to join to the network's own.
    pub join: Vec<PathBuf>,
    /// The process or VRF to read, of dumps that hold several. More than one are joined.
    pub processes: Vec<String>,
    /// A file of links that gives those of a router's database their capacities, risks, names and interfaces.
    pub inventory: Option<PathBuf>,
    /// The total of gravity demands that replace the file's: between any two nodes with a route, in proportion to
    /// the product of their links' capacities.
    pub gravity: Option<f64>,
    /// The capacity of each link that has none.
    pub default_capacity: Option<f64>,
    /// The most equal-cost next hops of each router that states no limit.
    pub max_paths: Option<u32>,
    /// The decimal mark in tables, for one that leaves doubt.
    pub decimal: Option<Decimal>,
    /// The sheets of a workbook to read, each as `NAME`, or with its role as in `links=NAME`.
    pub sheets: Vec<String>,
    /// The columns or attributes that hold some fields, each as in `from=A-end`. A column without a heading
    /// of its own is named by its number from 1.
    pub columns: Vec<String>,
    /// The columns or attributes to leave unused, whatever they look like. A column without a heading has its number.
    pub ignored_columns: Vec<String>,
    /// Whether the links' costs will go unused. A link without a cost among links with one is otherwise refused.
    pub ignore_costs: bool,
    /// The bytes that reading may take. A file that would need more is refused before it is unpacked.
    pub memory: Option<f64>,
    /// The contents of files that are held in memory, by the names that stand for them in place of paths.
    pub given: BTreeMap<String, Arc<str>>,
    /// The sheets and columns above that some file has had. Clones share it, since one list serves several files.
    pub(crate) matched: Arc<Mutex<HashSet<(Flag, String)>>>,
}

/// An option that names a part of a file.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Flag {
    Sheet,
    Column,
    IgnoreColumn,
}

impl ReadOptions {
    /// The options that change nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// A sentence for each sheet or column that they name, and that no file read with them or a clone has had.
    pub fn unmatched(&self) -> Vec<String> {
        let matched = self.matched.lock().unwrap_or_else(PoisonError::into_inner);
        let mut sentences = Vec::new();
        for (flag, texts, name, part) in [
            (Flag::Sheet, &self.sheets, "--sheet", "sheet"),
            (Flag::Column, &self.columns, "--column", "column"),
            (Flag::IgnoreColumn, &self.ignored_columns, "--ignore-column", "column"),
        ] {
            for text in texts.iter().filter(|&text| !matched.contains(&(flag, text.clone()))) {
                sentences.push(format!("{name} {text:?} matches no {part} that was read, so it has no effect"));
            }
        }
        sentences
    }

    /// The content that is [given](Self::given) under the name `path`.
    pub(crate) fn given_as(&self, path: &Path) -> Option<&str> {
        self.given.get(path.to_str()?).map(AsRef::as_ref)
    }

    /// That content, or else the file's.
    pub(crate) fn load(&self, path: &Path) -> Result<Vec<u8>, FormatError> {
        self.given_as(path).map_or_else(|| crate::file::load(path), |text| Ok(text.into()))
    }

    /// Whether the demands are those of the network's own file.
    pub(crate) fn keeps_demands(&self) -> bool {
        self.demands.is_none() && self.gravity.is_none()
    }

    pub(crate) fn record_match(&self, flag: Flag, text: &str) {
        self.matched.lock().unwrap_or_else(PoisonError::into_inner).insert((flag, text.into()));
    }

    /// The same options for matrices. Restrictions and costs are no part of one, so they need no note and no refusal.
    pub(crate) fn for_matrices(&self) -> Self {
        Self { restrict: true, ignore_costs: true, ..self.clone() }
    }

    /// Refuses `count` of some `items`, if they would not fit in the memory at about so many `bytes` each.
    pub(crate) fn check_room(&self, count: usize, items: &str, bytes: f64) -> Result<(), FormatError> {
        let need = count as f64 * bytes;
        let Some(memory) = self.memory.filter(|&memory| need > memory) else { return Ok(()) };
        let [need, memory] = [need, memory].map(|bytes| bytes / 1e9);
        Err(FormatError::new(format_args!(
            "its {count} {items} need about {need:.1} GB, but only {memory:.1} GB are available"
        )))
    }
}
