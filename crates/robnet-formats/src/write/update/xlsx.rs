//! Changes some parts of an XLSX archive, and copies all others as they are.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Cursor, Write};

use roxmltree::Node;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::edits::Edits;
use super::markup::{self, Splices, attributes, child, children, prefix};
use super::worksheet;
use crate::error::{FormatError, Result};
use crate::layout::Layout;

const WORKBOOK: &str = "xl/workbook.xml";
const RELATIONS: &str = "xl/_rels/workbook.xml.rels";
const TYPES: &str = "[Content_Types].xml";
/// The order in which formulas are computed. It must list no cell without one, and a spreadsheet makes it anew.
const CHAIN: &str = "calcChain.xml";
const SHEET_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml";

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn patch(bytes: &[u8], layout: &Layout, edits: &Edits, notes: &mut Vec<String>) -> Result<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(FormatError::new)?;
    let texts = [part(&mut archive, WORKBOOK)?, part(&mut archive, RELATIONS)?, part(&mut archive, TYPES)?];
    let documents = [markup::parse(&texts[0])?, markup::parse(&texts[1])?, markup::parse(&texts[2])?];
    let [book, relations, types] = documents.each_ref().map(|document| document.root_element());
    let mut index = Index { book, relations, types, splices: Default::default() };
    let mut parts = BTreeMap::new();
    for (name, cells) in edits.cells.iter().filter(|(_, cells)| !cells.is_empty()) {
        let path = index
            .path_of(name)
            .ok_or_else(|| FormatError::new(format_args!("the table {name:?} shares its sheet with others")))?;
        let last_line = if *name == layout.sheet { layout.last_line } else { usize::MAX };
        let patched = worksheet::patch(&part(&mut archive, &path)?, cells, last_line)?;
        if let Some(first) = patched.unmerged.first() {
            notes.push(format!("in the sheet {name:?}, merged cells that change are parted, the first at {first}"));
        }
        if let Some(first) = patched.lost_formulas.first() {
            let count = patched.lost_formulas.len();
            notes.push(format!(
                "in the sheet {name:?}, values take the place of formulas: {count}, the first in {first}"
            ));
        }
        parts.insert(path, patched.xml);
    }
    for (name, rows) in &edits.new_sheets {
        let is_free = |path: &String| archive.index_for_name(path).is_none() && !parts.contains_key(path);
        let path = (1..).map(|number| format!("xl/worksheets/sheet{number}.xml")).find(is_free).unwrap_or_default();
        index.add_sheet(name, &path, parts.len())?;
        parts.insert(path, worksheet::of(rows, book.tag_name().namespace().unwrap_or_default()));
    }
    index.ask_to_recalculate()?;
    for ((path, text), splices) in [WORKBOOK, RELATIONS, TYPES].into_iter().zip(&texts).zip(index.splices) {
        parts.insert(path.into(), splices.apply(text));
    }
    if has_formulas(&mut archive, &parts) {
        notes.push(
            "its formulas keep their old results until they are recalculated, in LibreOffice by Ctrl+Shift+F9".into(),
        );
    }
    rewritten(archive, parts).map_err(FormatError::new)
}

fn part(archive: &mut Archive, path: &str) -> Result<String> {
    let text = archive.by_name(path).map_err(io::Error::other).and_then(io::read_to_string);
    text.map_err(|error| FormatError::new(format_args!("cannot read its part {path}: {error}")))
}

fn has_formulas(archive: &mut Archive, changed: &BTreeMap<String, String>) -> bool {
    let has_any = |xml: &str| xml.contains("</f>") || xml.contains(":f></") || xml.contains(":f><");
    let paths: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    paths.iter().filter(|path| path.starts_with("xl/worksheets/")).any(|path| match changed.get(path) {
        Some(xml) => has_any(xml),
        None => part(archive, path).is_ok_and(|xml| has_any(&xml)),
    })
}

fn rewritten(mut archive: Archive, mut parts: BTreeMap<String, String>) -> zip::result::ZipResult<Vec<u8>> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let write = |writer: &mut ZipWriter<_>, path: &str, text: &str| {
        writer.start_file(path, SimpleFileOptions::default())?;
        zip::result::ZipResult::Ok(writer.write_all(text.as_bytes())?)
    };
    for position in 0..archive.len() {
        let old = archive.by_index_raw(position)?;
        let path = old.name()?.into_owned();
        match parts.remove(&path) {
            Some(text) => write(&mut writer, &path, &text)?,
            None if path.ends_with(CHAIN) => {}
            None => writer.raw_copy_file(old)?,
        }
    }
    for (path, text) in parts {
        write(&mut writer, &path, &text)?;
    }
    Ok(writer.finish()?.into_inner())
}

/// The three parts that list the sheets, and the changes to each.
struct Index<'a> {
    book: Node<'a, 'a>,
    relations: Node<'a, 'a>,
    types: Node<'a, 'a>,
    splices: [Splices; 3],
}

impl<'a> Index<'a> {
    fn sheets(&self) -> impl Iterator<Item = Node<'a, 'a>> + use<'a> {
        children(self.book, "sheets").flat_map(|list| children(list, "sheet"))
    }

    fn path_of(&self, name: &str) -> Option<String> {
        let sheet = self.sheets().find(|sheet| sheet.attribute("name") == Some(name))?;
        let id = sheet.attributes().find(|attribute| attribute.name() == "id")?.value();
        let relation =
            children(self.relations, "Relationship").find(|relation| relation.attribute("Id") == Some(id))?;
        let target = relation.attribute("Target")?;
        Some(target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from))
    }

    /// `serial` tells it from the other sheets that are added.
    fn add_sheet(&mut self, name: &str, path: &str, serial: usize) -> Result<()> {
        if self.sheets().any(|sheet| sheet.attribute("name").is_some_and(|own| own.eq_ignore_ascii_case(name))) {
            return Err(FormatError::new(format_args!("it has a sheet {name:?} already")));
        }
        let numbers = self.sheets().filter_map(|sheet| sheet.attribute("sheetId")?.parse::<u32>().ok());
        let number = numbers.max().unwrap_or(0) as usize + 1 + serial;
        let ids: HashSet<&str> = self.relations.children().filter_map(|relation| relation.attribute("Id")).collect();
        let id = (1..).map(|n| format!("rId{number}x{n}")).find(|id| !ids.contains(id.as_str())).unwrap_or_default();
        let namespace = self.sheets().flat_map(|sheet| sheet.attributes()).find(|attribute| attribute.name() == "id");
        let namespace = namespace.and_then(|attribute| attribute.namespace()).unwrap_or_default();
        let namespace = html_escape::encode_double_quoted_attribute(namespace);
        let [book, relations, types] = &mut self.splices;
        let sheet = format!(r#"sheet xmlns:r="{namespace}" name="{name}" sheetId="{number}" r:id="{id}""#);
        book.append(child(self.book, "sheets")?, format!("<{}{sheet}/>", prefix(self.book)))?;
        let relation = format!(r#"Relationship Id="{id}" Type="{namespace}/worksheet" Target="/{path}""#);
        relations.append(self.relations, format!("<{}{relation}/>", prefix(self.relations)))?;
        let kind = format!(r#"Override PartName="/{path}" ContentType="{SHEET_TYPE}""#);
        types.append(self.types, format!("<{}{kind}/>", prefix(self.types)))
    }

    /// Formulas may refer to the cells that changed.
    fn ask_to_recalculate(&mut self) -> Result<()> {
        let [book, relations, types] = &mut self.splices;
        for (list, splices, attribute) in [(self.relations, relations, "Target"), (self.types, types, "PartName")] {
            for entry in
                list.children().filter(|entry| entry.attribute(attribute).is_some_and(|path| path.ends_with(CHAIN)))
            {
                splices.replace(entry.range(), String::new());
            }
        }
        let settings = |kept: String| format!(r#"<{}calcPr{kept} fullCalcOnLoad="1"/>"#, prefix(self.book));
        match child(self.book, "calcPr") {
            Ok(old) => book.replace(old.range(), settings(attributes(old, &["fullCalcOnLoad"]))),
            Err(_) => {
                // The schema fixes the order of a workbook's elements.
                let earlier = ["definedNames", "externalReferences", "functionGroups"];
                let last = earlier.into_iter().find_map(|name| children(self.book, name).next());
                book.insert(last.unwrap_or(child(self.book, "sheets")?).range().end, settings(String::new()));
            }
        }
        Ok(())
    }
}
