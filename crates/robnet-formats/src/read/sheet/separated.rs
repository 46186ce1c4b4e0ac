//! Text whose cells are separated by commas, semicolons, tabs, bars or spaces.

use super::cells::{PREAMBLE, Sheet};
use crate::error::{FormatError, Result};

/// Of two that fit equally well, the later wins: a comma is the likeliest to be part of a cell.
const SEPARATORS: [u8; 4] = [b',', b'|', b'\t', b';'];

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// How many of the first rows have the usual number of cells, if that is at least two.
fn fit(text: &str, separator: u8) -> usize {
    let mut reader = reader(text, separator);
    let rows = reader.byte_records().take(4 * PREAMBLE).flatten();
    let mut widths: Vec<usize> = rows.map(|row| row.len()).filter(|&width| width > 1).collect();
    // A title may well hold a comma, and a row may be short, so both counts matter.
    let split = widths.len();
    widths.sort_unstable();
    split + widths.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(0)
}

/// Excel's way to name the separator on the first line.
fn declared(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
        &[separator] => Some(separator),
        _ => None,
    }
}

/// Whether commas alone split the first row, and make as many cells of each other. A cell may then list things between semicolons.
fn is_regular_with_commas(text: &str) -> bool {
    let mut reader = reader(text, b',');
    let rows: Vec<_> = reader.byte_records().take(4 * PREAMBLE).flatten().collect();
    let Some(first) = rows.first().filter(|first| first.len() > 2) else { return false };
    !first.as_slice().iter().any(|byte| SEPARATORS.contains(byte)) && rows.iter().all(|row| row.len() == first.len())
}

pub(crate) fn read(text: &str) -> Result<Sheet> {
    let fits = SEPARATORS.map(|separator| (fit(text, separator), separator));
    // Decimal commas split the rows as regularly as the true separator does, so any other that is nearly as good wins.
    let best = fits.iter().map(|entry| entry.0).max().unwrap_or(0);
    let rows = text.lines().filter(|line| !line.trim().is_empty()).take(4 * PREAMBLE).count();
    let plausible = |entry: &&(usize, u8)| 4 * entry.0 >= 3 * best && entry.0 > rows.min(2);
    let stated = declared(text).or_else(|| is_regular_with_commas(text).then_some(b','));
    let Some(separator) = stated.or(fits.iter().rfind(plausible).map(|entry| entry.1)) else {
        return by_spaces(text);
    };
    let mut sheet = Sheet::new(String::new(), separator == b';');
    let (mut reader, mut record) = (reader(text, separator), csv::StringRecord::new());
    let (mut line, mut counted) = (1, 0);
    while reader.read_record(&mut record).map_err(FormatError::new)? {
        // The reader's own position is that of the blank lines before a row.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + text.as_bytes()[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        for (column, cell) in record.iter().enumerate() {
            // Quotes after padding are not the reader's.
            let unquoted = cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
            sheet.put(column, unquoted.unwrap_or(cell), false)?;
        }
        sheet.end_row(line);
    }
    Ok(sheet)
}

fn by_spaces(text: &str) -> Result<Sheet> {
    let mut sheet = Sheet::default();
    for (line, words) in (1..).zip(text.lines()).filter(|(_, words)| !words.trim_start().starts_with('#')) {
        words.split_whitespace().enumerate().try_for_each(|(column, word)| sheet.put(column, word, false))?;
        sheet.end_row(line);
    }
    Ok(sheet)
}
