//! What each sheet and column of a file was taken for, and what is left in doubt.

use std::path::PathBuf;

use serde::{Serialize, Serializer};

use crate::error::FormatError;

/// How the tables of an instance were read. A graph's attributes count as columns; formats with fixed fields have none.
///
/// Any two compare equal, since where an instance came from is no part of its value.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Account {
    /// Each sheet or list, in the order of the files.
    pub tables: Vec<Table>,
    /// What could make an answer wrong, unless the user settles it.
    pub doubts: Vec<Doubt>,
    /// Whether the links' ids may be a multigraph's keys, which tell parallel links apart from snapshot to snapshot.
    #[serde(skip)]
    pub(crate) has_keys: bool,
}

/// One sheet, one CSV file, or the nodes, links or demands of a graph.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// `None` for the network's own file.
    #[serde(serialize_with = "lossy")]
    pub file: Option<PathBuf>,
    /// The name of the sheet, or the title of one of several tables in a file.
    pub sheet: Option<String>,
    /// `links`, `nodes`, `demands`, `traffic`, `prices`, `limits`, `unused` or `hidden`.
    pub role: &'static str,
    /// The line of its headings, from 1.
    pub header: Option<usize>,
    /// Each column that has a heading or a value.
    pub columns: Vec<Column>,
    /// The line of each of the instance's links, nodes or demands, in their order, if this table lists them.
    #[serde(skip)]
    pub lines: Vec<usize>,
}

/// One column or attribute.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Column {
    /// Its position from 1; an attribute has none.
    pub number: Option<usize>,
    /// Empty if it has none.
    pub heading: String,
    /// What it was taken for, as `--column` calls it; `None` if it is left unused.
    pub field: Option<&'static str>,
    /// The unit that its heading was found to state.
    pub unit: Option<String>,
    /// Whether the options leave it out.
    pub ignored: bool,
}

/// Something that a file seems to state, and that the instance does not hold.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// Which answers it could change.
    pub topic: Topic,
    /// The place, the cause and the remedy.
    #[serde(rename = "message", serialize_with = "displayed")]
    pub error: FormatError,
}

/// What an answer may depend on.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Topic {
    /// What the numbers count. Every answer depends on it.
    Units,
    /// Which rows are in service. Every answer depends on it.
    Status,
    /// Which links fail together.
    Risks,
    /// Today's routing weights.
    Metrics,
    /// How many members each link has, and how many it needs.
    Bundles,
    /// Areas, levels, LANs, overloaded routers and tunnels.
    Forwarding,
    /// How likely links and nodes are to be up.
    Availability,
    /// How fast the demands grow.
    Growth,
    /// The planning policy.
    Limits,
}

impl Topic {
    /// Those on which every answer depends.
    pub const ALWAYS: &[Self] = &[Self::Units, Self::Status];
    /// For a copy of the instance. The other topics have no default, so a job that needs one finds it missing there.
    pub const ALL: &[Self] = &[Self::Units, Self::Status, Self::Risks, Self::Metrics, Self::Bundles, Self::Forwarding];
}

impl Account {
    /// The first doubt about one of `topics`, as an error.
    pub fn check(&self, topics: &[Topic]) -> Result<(), FormatError> {
        match self.doubts.iter().find(|doubt| topics.contains(&doubt.topic)) {
            Some(doubt) => Err(doubt.error.clone()),
            None => Ok(()),
        }
    }

    /// Gives the table with this `role` the `lines` of its records, if each has one.
    pub(crate) fn set_lines(&mut self, role: &str, lines: impl Iterator<Item = Option<usize>>) {
        if let Some(table) = self.tables.iter_mut().find(|table| table.role == role && table.header.is_some()) {
            table.lines = lines.collect::<Option<_>>().unwrap_or_default();
        }
    }
}

impl PartialEq for Account {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

fn lossy<S: Serializer>(file: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    file.as_ref().map(|file| file.to_string_lossy()).serialize(serializer)
}

fn displayed<S: Serializer>(error: &FormatError, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(error)
}
