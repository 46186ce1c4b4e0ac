//! Instances in other tools' formats.

use std::path::Path;

use super::book::{WorkbookCell, workbook};
use super::lists::{Lists, Rows};
use super::losses::{self, Holds};
use super::text::{cell, table};
use super::{graphml, sndlib};
use crate::{FormatError, Instance, Noted};

/// A way to write an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstanceFormat {
    /// robnet's own, which holds everything.
    Json,
    /// SNDlib's native text.
    Sndlib,
    /// GraphML, without demands.
    Graphml,
    /// A list of the links in CSV.
    Links,
    /// A list of the demands in CSV.
    Demands,
}

impl InstanceFormat {
    /// The format of a file that ends in `.json`, `.txt` or `.sndlib`, `.graphml`, or `.csv`, which is for links.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "json" => Some(Self::Json),
            "txt" | "sndlib" => Some(Self::Sndlib),
            "graphml" => Some(Self::Graphml),
            "csv" => Some(Self::Links),
            _ => None,
        }
    }

    /// The text of the file, with a note on each thing that it cannot hold. Those are found by reading the text back.
    pub fn write(self, instance: &Instance) -> Result<Noted<String>, FormatError> {
        let lists = Lists { instance, offered: &[] };
        let (value, holds) = match self {
            Self::Json => return Ok(Noted { value: instance.to_json(), notes: Vec::new() }),
            Self::Sndlib => {
                let is_group = |end| instance.network.is_group(end);
                if let Some(demand) =
                    instance.demands.iter().find(|demand| is_group(demand.from) || is_group(demand.to))
                {
                    let cause = format!("SNDlib's format cannot hold demand {:?}, which ends at a group", demand.name);
                    return Err(FormatError::new(cause));
                }
                (sndlib::write(instance), Holds::Whole)
            }
            Self::Graphml => (graphml::write(instance), Holds::Whole),
            Self::Links => (csv(lists.links()), Holds::Links),
            Self::Demands if instance.demands.is_empty() => return Err(FormatError::new("it lists no demands")),
            Self::Demands => (csv(lists.demands()), Holds::Demands),
        };
        Ok(Noted { notes: losses::notes(instance, holds, value.as_bytes())?, value })
    }
}

impl Instance {
    /// The instance as an XLSX workbook, with a note on each thing that this cannot hold.
    ///
    /// It has a sheet each for the nodes, the links, the demands and any measured matrices. The usual columns are
    /// there even if they are empty, so it also serves as a template.
    pub fn to_workbook(&self) -> Result<Noted<Vec<u8>>, FormatError> {
        let of = |offered| Lists { instance: self, offered };
        let mut sheets = vec![
            ("Nodes", of(&["longitude", "latitude"]).nodes()),
            ("Links", of(&["capacity", "cost", "delay", "length", "risks", "weight"]).links()),
            ("Demands", of(&["value", "deviation"]).demands()),
        ];
        sheets.extend(of(&[]).matrices().map(|rows| ("Traffic", rows)));
        sheets.extend(of(&[]).limits().map(|rows| ("Limits", rows)));
        let value = workbook(&sheets)?;
        Ok(Noted { notes: losses::notes(self, Holds::Whole, &value)?, value })
    }
}

fn csv(rows: Rows) -> String {
    let field = |given: WorkbookCell| match given {
        WorkbookCell::Text(text) => cell(&text),
        WorkbookCell::Number(number) => number.to_string(),
        WorkbookCell::Empty => String::new(),
    };
    table(rows.into_iter().map(|row| row.into_iter().map(field).collect()))
}
