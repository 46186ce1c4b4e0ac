//! Changes cells in the XML of a worksheet. Each keeps its style, and text is never taken for a formula.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write;

use roxmltree::Node;

use super::edits::{Cells, Edit, Place};
use super::markup::{self, Splices, attributes, child, children, source};
use super::references::{area, holds, place, reference};
use crate::error::{FormatError, Result};
use crate::write::book::{WorkbookCell, guarded};
use crate::write::lists::Rows;

pub(super) struct Patched {
    pub xml: String,
    /// The cells whose formulas gave way to values.
    pub lost_formulas: Vec<String>,
    /// The first cells of the ranges that are no longer merged.
    pub unmerged: Vec<String>,
}

struct Grid<'a> {
    prefix: &'a str,
    rows: BTreeMap<usize, Node<'a, 'a>>,
    cells: BTreeMap<Place, Node<'a, 'a>>,
    /// The cells that take the value of one which they were merged with.
    copies: BTreeMap<Place, Node<'a, 'a>>,
}

/// Edits beyond `last_line` are new rows, which go below all that the sheet holds.
pub(super) fn patch(xml: &str, edits: &Cells, last_line: usize) -> Result<Patched> {
    let document = markup::parse(xml)?;
    let root = document.root_element();
    let data = child(root, "sheetData")?;
    let (mut grid, mut splices) = (Grid::of(data), Splices::default());
    let filled = grid.cells.iter().rfind(|(_, cell)| cell.has_children());
    let shift = filled.map_or(0, |(place, _)| place.0.saturating_sub(last_line));
    let moved = |(&(line, column), edit): (&Place, &Edit)| {
        ((if line > last_line { line + shift } else { line }, column), edit.clone())
    };
    let mut edits: Cells = edits.iter().map(moved).collect();
    let unmerged = match child(root, "mergeCells") {
        Ok(list) => grid.unmerge(list, &mut edits, &mut splices),
        Err(_) => Vec::new(),
    };
    let lost = grid.lost_formulas(&edits)?;

    for line in edits.keys().chain(&lost).chain(grid.copies.keys()).map(|place| place.0).collect::<BTreeSet<usize>>() {
        let row = grid.row(line, &edits, &lost);
        match grid.rows.range(line..).next() {
            Some((&own, old)) if own == line => splices.replace(old.range(), row),
            Some((_, next)) => splices.insert(next.range().start, row),
            None => splices.append(data, row)?,
        }
    }
    if let Ok(dimension) = child(root, "dimension") {
        let last = grid.cells.keys().chain(edits.keys()).fold((1, 0), |last, at| (last.0.max(at.0), last.1.max(at.1)));
        splices.replace(dimension.range(), format!(r#"<{}dimension ref="A1:{}"/>"#, grid.prefix, reference(last)));
    }
    Ok(Patched { xml: splices.apply(xml), lost_formulas: lost.into_iter().map(reference).collect(), unmerged })
}

/// A whole worksheet, in the `namespace` of its workbook.
pub(super) fn of(rows: &Rows, namespace: &str) -> String {
    let mut xml =
        format!(r#"<worksheet xmlns="{}"><sheetData>"#, html_escape::encode_double_quoted_attribute(namespace));
    for (line, row) in (1..).zip(rows) {
        let cells: String =
            row.iter().enumerate().map(|(column, value)| cell("", (line, column), None, value)).collect();
        _ = write!(xml, r#"<row r="{line}">{cells}</row>"#);
    }
    xml + "</sheetData></worksheet>"
}

impl<'a> Grid<'a> {
    /// A row or a cell that does not state its place follows the one before.
    fn of(data: Node<'a, 'a>) -> Self {
        let (mut rows, mut cells, mut line) = (BTreeMap::new(), BTreeMap::new(), 0usize);
        for row in children(data, "row") {
            line =
                row.attribute("r").and_then(|number| number.parse::<u32>().ok()).map_or(line + 1, |own| own as usize);
            rows.insert(line, row);
            let mut next = 0;
            for cell in children(row, "c") {
                let column = cell.attribute("r").and_then(place).map_or(next, |place| place.1);
                cells.insert((line, column), cell);
                next = column + 1;
            }
        }
        Self { prefix: markup::prefix(data), rows, cells, copies: BTreeMap::new() }
    }

    /// Parts each range of `list` that joins rows and has an edit, since it shows only its first cell. Returns those cells.
    fn unmerge(&mut self, list: Node, edits: &mut Cells, splices: &mut Splices) -> Vec<String> {
        let (mut kept, mut parted) = (Vec::new(), Vec::new());
        for range in children(list, "mergeCell") {
            let Some([first, last]) = area(range) else { continue };
            let is_inside = |place: &Place| holds([first, last], *place);
            let edited: Vec<Place> = edits.range(first..=last).map(|edit| *edit.0).filter(is_inside).collect();
            if edited.is_empty() || first.1 != last.1 {
                for hidden in edited.iter().filter(|&&place| place != first) {
                    edits.remove(hidden);
                }
                kept.push(source(range));
                continue;
            }
            if let Some(&shown) = self.cells.get(&first) {
                let lines = self.rows.range(first.0..=last.0).skip(1);
                self.copies.extend(lines.map(|(&line, _)| ((line, first.1), shown)));
            }
            parted.push(reference(first));
        }
        if !parted.is_empty() {
            // The schema allows no empty list.
            let rest = format!("<{0}mergeCells>{1}</{0}mergeCells>", self.prefix, kept.concat());
            splices.replace(list.range(), if kept.is_empty() { String::new() } else { rest });
        }
        parted
    }

    /// The formulas in edited cells, and those that are stored only as copies of them.
    fn lost_formulas(&self, edits: &Cells) -> Result<BTreeSet<Place>> {
        let formulas = || self.cells.iter().filter_map(|(&place, &cell)| Some((place, children(cell, "f").next()?)));
        let mut shared = HashSet::new();
        for (place, formula, area) in formulas().filter_map(|(place, formula)| Some((place, formula, area(formula)?))) {
            if formula.attribute("t") == Some("shared") {
                shared.extend(formula.attribute("si").filter(|_| edits.contains_key(&place)));
            } else if area[0] != area[1] && edits.keys().any(|&edited| holds(area, edited)) {
                let cause = format!("the array formula in {} fills a cell that must change", reference(place));
                return Err(FormatError::new(cause));
            }
        }
        let is_lost = |(place, formula): &(Place, Node)| {
            edits.contains_key(place) || formula.attribute("si").is_some_and(|group| shared.contains(group))
        };
        Ok(formulas().filter(is_lost).map(|(place, _)| place).collect())
    }

    fn row(&self, line: usize, edits: &Cells, lost: &BTreeSet<Place>) -> String {
        let (prefix, places) = (self.prefix, (line, 0)..(line + 1, 0));
        let mut cells = BTreeMap::new();
        for (&place, &old) in self.cells.range(places.clone()) {
            let formula = children(old, "f").next().filter(|_| lost.contains(&place));
            cells.insert(
                place,
                formula.map_or_else(|| source(old).into(), |formula| source(old).replacen(source(formula), "", 1)),
            );
        }
        for (&place, &shown) in self.copies.range(places.clone()) {
            let value: String = shown.children().filter(|part| part.tag_name().name() != "f").map(source).collect();
            let (at, kept) = (reference(place), attributes(shown, &["r"]));
            cells.insert(place, format!(r#"<{prefix}c r="{at}"{kept}>{value}</{prefix}c>"#));
        }
        let style = |place: Place| self.copies.get(&place).or(self.cells.get(&place))?.attribute("s")?.parse().ok();
        for (&place, edit) in edits.range(places) {
            cells.insert(place, cell(prefix, place, style(edit.styled_like), &edit.value));
        }
        let kept = self.rows.get(&line).map(|&row| attributes(row, &["r", "spans"])).unwrap_or_default();
        format!(r#"<{prefix}row r="{line}"{kept}>{}</{prefix}row>"#, cells.into_values().collect::<String>())
    }
}

fn cell(prefix: &str, place: Place, style: Option<u32>, value: &WorkbookCell) -> String {
    let style = style.map(|style| format!(r#" s="{style}""#)).unwrap_or_default();
    let (kind, content) = match value {
        WorkbookCell::Number(number) => ("", format!("<{prefix}v>{number}</{prefix}v>")),
        WorkbookCell::Text(text) => {
            let text = format!(r#"<{prefix}t xml:space="preserve">{}</{prefix}t>"#, escaped(&guarded(text)));
            (r#" t="inlineStr""#, format!("<{prefix}is>{text}</{prefix}is>"))
        }
        WorkbookCell::Empty => ("", String::new()),
    };
    format!(r#"<{prefix}c r="{}"{style}{kind}>{content}</{prefix}c>"#, reference(place))
}

/// A workbook spells out what XML cannot hold.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in html_escape::encode_text(text).chars() {
        if (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}') {
            _ = write!(escaped, "_x{:04X}_", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
