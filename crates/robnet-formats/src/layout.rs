//! Where a table's links stand, for a writer that changes them in place.

use crate::read::decimal::Decimal;

/// The list that links were read from. Columns count from 0, and lines from 1.
#[derive(Debug)]
pub(crate) struct Layout {
    /// Empty for CSV.
    pub sheet: String,
    /// The header's line, which is 0 if the list has none.
    pub header: usize,
    pub headings: Vec<String>,
    /// No row of the sheet has more columns, and none comes after this line.
    pub width: usize,
    pub last_line: usize,
    pub decimal: Decimal,
    pub id: Option<usize>,
    pub ends: [Option<usize>; 2],
    pub interfaces: [Option<usize>; 2],
    pub cable: Option<usize>,
    pub mode: Option<usize>,
    pub capacity: Option<usize>,
    pub members: Option<usize>,
    pub member_capacity: Option<usize>,
    pub min_links: Option<usize>,
    pub largest_member: Option<usize>,
    pub stand_in: Option<usize>,
    pub weights: [Option<usize>; 2],
    pub unused: Vec<usize>,
}
