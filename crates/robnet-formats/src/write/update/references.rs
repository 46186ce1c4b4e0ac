//! How a workbook names cells and ranges.

use roxmltree::Node;

use super::edits::Place;

/// Such as `AB7`.
pub(super) fn reference((line, column): Place) -> String {
    let (mut letters, mut rest) = (String::new(), column + 1);
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{line}")
}

pub(super) fn place(reference: &str) -> Option<Place> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| !c.is_ascii_uppercase())?);
    let column = letters.bytes().take(4).fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1);
    Some((digits.parse().ok()?, column.checked_sub(1)?))
}

/// The first and the last cell of the range that `node` refers to.
pub(super) fn area(node: Node) -> Option<[Place; 2]> {
    let range = node.attribute("ref")?;
    let (first, last) = range.split_once(':').unwrap_or((range, range));
    Some([place(first)?, place(last)?]).filter(|[first, last]| first <= last)
}

pub(super) fn holds([first, last]: [Place; 2], place: Place) -> bool {
    (first.0..=last.0).contains(&place.0) && (first.1..=last.1).contains(&place.1)
}
