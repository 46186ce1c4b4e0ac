//! A table that is held in memory.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// Traffic, prices, failures or links that are held in memory. For serde it is the text of a file.
///
/// It goes through the readers of files, so names, units and errors are treated alike.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(from = "String", into = "String")]
pub struct Table(Arc<str>);

/// The table with the content of a file in any format of text.
impl From<String> for Table {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<Table> for String {
    fn from(table: Table) -> Self {
        table.0.as_ref().into()
    }
}

/// In quotes, a name stays one cell whatever it holds.
fn quoted(name: impl AsRef<str>) -> String {
    format!("\"{}\"", name.as_ref().replace('"', "\"\""))
}

impl Table {
    /// Numbers have an exponent, so that no reader can take their point for a separator of thousands.
    fn of(headings: &str, rows: impl Iterator<Item = String>) -> Self {
        rows.fold(format!("{headings}\n"), |text, row| text + &row + "\n").into()
    }

    /// One matrix, or a list of demands: the names of two nodes, and the volume from the first to the second.
    pub fn traffic<Name: AsRef<str>>(volumes: impl IntoIterator<Item = (Name, Name, f64)>) -> Self {
        let row = |(from, to, volume): (Name, Name, f64)| format!("{},{},{volume:e}", quoted(from), quoted(to));
        Self::of("from,to,value", volumes.into_iter().map(row))
    }

    /// A price list: each module's capacity, its price, and its further price per kilometre.
    pub fn prices(modules: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let row = |[capacity, price, per_km]: [f64; 3]| format!("{capacity:e},{price:e},{per_km:e}");
        Self::of("capacity,price,price per km", modules.into_iter().map(row))
    }

    /// Failures: the name of each, and the links, nodes or risks that are then down together.
    pub fn failures<Name: AsRef<str>, Down: IntoIterator<Item = Name>>(
        failures: impl IntoIterator<Item = (Name, Down)>,
    ) -> Self {
        let rows = |(name, down): (Name, Down)| {
            let name = quoted(name);
            down.into_iter().map(move |item| format!("{name},{}", quoted(item)))
        };
        Self::of("name,down", failures.into_iter().flat_map(rows))
    }

    pub(crate) fn text(&self) -> Arc<str> {
        self.0.clone()
    }
}
