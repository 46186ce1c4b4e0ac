//! What carries a schedule out: the table of its changes, and the challenge's solution.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use robnet_formats::calendar::srpaths;
use robnet_formats::{Answer, ScheduleAnswer, save, save_bytes, workbook};
use robnet_report::Table;

use crate::error::Error;
use crate::origin::has_ending;
use crate::plan::Plan;

impl Plan {
    fn schedule(&self) -> Result<&ScheduleAnswer> {
        match &self.answer {
            Answer::Schedule(answer) => Ok(answer),
            _ => bail!("it is no plan of robnet schedule"),
        }
    }

    /// Refuses a name that [`Plan::save_table`] would.
    pub(crate) fn check_table_name(path: &Path) -> Result<()> {
        let is_table = has_ending(path, "csv") || has_ending(path, "xlsx");
        ensure!(is_table, "{}: a table needs a name that ends in .csv or .xlsx", path.display());
        Ok(())
    }

    /// Saves the lists that a schedule changes before each slot, as CSV or XLSX. A workbook also has a sheet of the slots.
    pub fn save_table(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.if_verified(|| {
            Self::check_table_name(path)?;
            let answer = self.schedule()?;
            let changes = Table::changes_of(&self.instance, answer);
            if has_ending(path, "csv") {
                return Ok(save(path, &changes.to_csv())?);
            }
            let sheets = [("Changes", changes.to_rows()), ("Slots", Table::slots_of(&self.instance, answer).to_rows())];
            Ok(save_bytes(path, &workbook(&sheets)?)?)
        })
    }

    /// Saves a schedule for the files of the ROADEF 2026 challenge as its solution file.
    pub fn save_srpaths(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.if_verified(|| {
            let answer = self.schedule()?;
            Ok(save(path.as_ref(), &srpaths(&answer.calendar, &answer.timetable.waypoints)?)?)
        })
    }
}
