//! Reports of jobs that give findings, and no plan of their own.

use crate::{Chart, Report, Table};

impl Report {
    /// The same report, which now opens with this `sentence`, these `facts` and these `tables`. The last go before the map.
    #[doc(hidden)]
    pub fn led_by(mut self, sentence: String, facts: Vec<(&'static str, String)>, tables: Vec<Table>) -> Self {
        self.sentence = sentence;
        self.facts = facts;
        self.leading_tables += tables.len();
        self.tables.splice(..0, tables);
        self
    }

    /// The same report under another `title`, with this `chart` and with other `assumptions`.
    #[doc(hidden)]
    pub fn about(self, title: String, chart: Option<Chart>, assumptions: Vec<String>) -> Self {
        Self { title, chart, assumptions, ..self }
    }
}
