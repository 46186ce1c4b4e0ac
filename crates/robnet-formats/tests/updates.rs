//! A plan written into a copy of the workbook that it was made for.
#![cfg(feature = "xlsx")]

use std::io::{Cursor, Write, read_to_string};

use robnet_formats::graph::Demands;
use robnet_formats::{FormatError, Instance, Noted, ReadOptions, SourceTable};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use zip::{ZipArchive, ZipWriter};

const LINKS: &str = "xl/worksheets/sheet1.xml";

/// Adds a sheet whose rows are between bars, and whose cells are between commas.
fn sheet<'a>(book: &'a mut Workbook, name: &str, rows: &str) -> &'a mut Worksheet {
    let sheet = book.add_worksheet().set_name(name).unwrap();
    for (row, cells) in (0..).zip(rows.split('|')) {
        for (column, text) in (0..).zip(cells.split(',')).filter(|cell| !cell.1.is_empty()) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write_number(row, column, number).unwrap(),
                Err(_) => sheet.write_string(row, column, text).unwrap(),
            };
        }
    }
    sheet
}

fn parts(bytes: &[u8]) -> Vec<(String, String)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let part = |position| {
        let part = archive.by_index(position).unwrap();
        (part.name().unwrap().into_owned(), read_to_string(part).unwrap())
    };
    (0..ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(part).collect()
}

fn part(bytes: &[u8], name: &str) -> String {
    parts(bytes).into_iter().find(|part| part.0 == name).unwrap().1
}

fn zipped(parts: Vec<(String, String)>) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn parse(bytes: &[u8]) -> Instance {
    Instance::parse(bytes, &ReadOptions::new()).unwrap().value
}

/// The instance of `bytes` with the capacity 70 on its first link, and its traffic multiplied by `growth`.
fn planned(bytes: &[u8], growth: f64) -> Instance {
    let mut planned = parse(bytes);
    planned.network =
        planned.network.map_links(|id, link| if id.index() == 0 { link.with_capacity(70.0) } else { link }).unwrap();
    let mut demands = planned.demands.as_slice().to_vec();
    for demand in &mut demands {
        demand.value *= growth;
        demand.deviation = demand.deviation.map(|deviation| growth * deviation);
    }
    planned.demands = Demands::from_list(&planned.network, demands).unwrap();
    planned.uncertainty = planned.uncertainty.map(|set| set.grown(growth).unwrap());
    planned
}

fn updated(bytes: &[u8], planned: &Instance, growth: f64) -> Result<Noted<Vec<u8>>, FormatError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    SourceTable::read(file.path(), &ReadOptions::new())?.updated(planned, growth)
}

#[test]
fn only_the_changed_cell_and_the_order_to_recalculate_are_new() {
    let mut book = Workbook::new();
    let links = sheet(&mut book, "Links", "From,To,Capacity (Gbps),Owner|a,b,10,me|b,c,20,you");
    links.write_number_with_format(1, 2, 10, &Format::new().set_bold()).unwrap();
    links.write_formula(2, 3, Formula::new("=C2+C3").set_result("30")).unwrap().set_column_width(3, 40).unwrap();
    sheet(&mut book, "Demands", "From,To,Mbps|a,c,5");
    sheet(&mut book, "Minutes", "who,said|me,more");
    let before = book.save_to_buffer().unwrap();
    let after = updated(&before, &planned(&before, 1.0), 1.0).unwrap();
    let comparable = |bytes| parts(bytes).into_iter().map(|(name, xml)| (name, xml.replace(r#" spans="1:4""#, "")));
    let expected = comparable(&before).map(|(name, xml)| (name, xml.replace(r#"s="1"><v>10<"#, r#"s="1"><v>70<"#)));
    assert_eq!(comparable(&after.value).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    assert!(part(&after.value, "xl/workbook.xml").contains("fullCalcOnLoad"));
    assert!(after.notes.iter().any(|note| note.contains("keep their old results")), "{:?}", after.notes);
}

#[test]
fn a_formula_in_a_changed_cell_gives_way_with_its_copies() {
    let mut book = Workbook::new();
    sheet(&mut book, "Links", "From,To,Capacity|a,b,10|b,c,20");
    let mut parts = parts(&book.save_to_buffer().unwrap());
    for (_, xml) in parts.iter_mut() {
        *xml = xml
            .replace("<v>10<", r#"<f t="shared" ref="C2:C3" si="0">10*ROW(A1)</f><v>10<"#)
            .replace("<v>20<", r#"<f t="shared" si="0"/><v>20<"#)
            .replace("</Types>", r#"<Override PartName="/xl/calcChain.xml" ContentType="chain"/></Types>"#);
    }
    parts.push(("xl/calcChain.xml".into(), r#"<calcChain><c r="C2" i="1"/></calcChain>"#.into()));
    let before = zipped(parts);
    let after = updated(&before, &planned(&before, 1.0), 1.0).unwrap();
    assert!(after.notes.iter().any(|note| note.contains("formulas: 2, the first in C2")), "{:?}", after.notes);
    let is_gone = |(name, xml): &(String, String)| {
        !name.contains("calcChain") && !xml.contains("calcChain") && !xml.contains("<f ")
    };
    assert!(self::parts(&after.value).iter().all(is_gone));
}

#[test]
fn traffic_grows_in_each_layout() {
    let layouts = [
        ("Demands", "From,To,Traffic,Deviation,Contract|a,b,2G,500M,777|b,c,3G,10%,8"),
        ("Demands", "From,To,Gbps,Deviation (%)|a,b,2,50"),
        ("Demands", "Gbps,a,b,c|a,-,1,2|b,3,-,4|c,5,6,-"),
        ("Traffic", "time,a->b,b->c|1,2,3|2,4,1"),
        ("Traffic", "From,To,08:00,09:00|a,b,2,3|b,c,4,1"),
    ];
    for (name, rows) in layouts {
        let mut book = Workbook::new();
        sheet(&mut book, "Links", "From,To,Capacity (Gbps)|a,b,10|b,c,20");
        sheet(&mut book, name, rows);
        let before = book.save_to_buffer().unwrap();
        let planned = planned(&before, 1.5);
        let after = updated(&before, &planned, 1.5).unwrap();
        assert_eq!(after.notes[1..], ["its demands are grown to 1.5 times those of the input"], "{rows}");
        let values = |instance: &Instance| instance.demands.iter().map(|demand| demand.value).collect::<Vec<_>>();
        assert_eq!(values(&parse(&after.value)), values(&planned), "{rows}");
        assert_eq!(part(&after.value, "xl/worksheets/sheet2.xml").contains("<v>777</v>"), rows.contains("Contract"));
    }
}

#[test]
fn demands_from_elsewhere_get_a_sheet_unless_the_workbook_has_its_own() {
    let mut book = Workbook::new();
    sheet(&mut book, "Links", "From,To,Capacity|a,b,10|b,c,20");
    let bare = book.save_to_buffer().unwrap();
    sheet(&mut book, "Forecast", "id,From,To,Value|=x<y,a,c,5");
    let full = book.save_to_buffer().unwrap();
    let after = updated(&bare, &planned(&full, 1.0), 1.0).unwrap();
    assert_eq!(parse(&after.value).demands, parse(&full).demands);
    assert!(!part(&after.value, "xl/worksheets/sheet2.xml").contains("<f>"));

    let after = updated(&full, &planned(&full, 3.0), 1.0).unwrap();
    assert!(after.notes[1].starts_with("its demands are not the plan's"), "{:?}", after.notes);
    assert_eq!(parse(&after.value).demands, parse(&full).demands);
}

#[test]
fn a_sheet_with_prefixes_and_without_references_is_changed_too() {
    let mut book = Workbook::new();
    sheet(&mut book, "Links", "x");
    let row = |cells: &[&str]| {
        let cells = cells.iter().map(|text| format!(r#"<x:c t="inlineStr"><x:is><x:t>{text}</x:t></x:is></x:c>"#));
        format!("<x:row>{}</x:row>", cells.collect::<String>())
    };
    let rows = [row(&["From", "To", "Capacity"]), row(&["a", "b"]), row(&["b", "c", "20G"])].concat();
    let space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    let mut parts = parts(&book.save_to_buffer().unwrap());
    parts.retain(|part| part.0 != LINKS);
    parts.push((
        LINKS.into(),
        format!(r#"<x:worksheet xmlns:x="{space}"><x:sheetData>{rows}</x:sheetData></x:worksheet>"#),
    ));
    let before = zipped(parts);
    assert!(part(&updated(&before, &planned(&before, 1.0), 1.0).unwrap().value, LINKS).contains(">70G</x:t>"));
}

#[test]
fn merged_capacities_are_parted_and_keep_the_unit_of_their_format() {
    let (mut book, format) = (Workbook::new(), Format::new().set_num_format(r#"0 "Gbps""#));
    let links = sheet(&mut book, "Links", "Id,From,To,Capacity|p,a,b|q,a,b");
    links.merge_range(1, 3, 2, 3, "", &format).unwrap().write_number_with_format(1, 3, 10, &format).unwrap();
    let before = book.save_to_buffer().unwrap();
    let after = updated(&before, &planned(&before, 1.0), 1.0).unwrap();
    let xml = part(&after.value, LINKS);
    assert!(
        xml.contains(r#""D2" s="1"><v>70<"#) && xml.contains(r#""D3" s="1"><v>10<"#) && !xml.contains("merge"),
        "{xml}"
    );
    assert!(after.notes.iter().any(|note| note.contains("are parted, the first at D2")), "{:?}", after.notes);
}

#[test]
fn a_copy_that_would_not_read_as_planned_is_an_error() {
    let mut book = Workbook::new();
    let links = sheet(&mut book, "Links", "From,To,Capacity|a,b,10|b,c,20");
    let plain = links.name();
    let before = book.save_to_buffer().unwrap();
    let mut other = planned(&before, 1.0);
    other.network = other.network.map_links(|_, link| link.with_risks(["duct"])).unwrap();
    assert_eq!(updated(&before, &other, 1.0).unwrap_err().cause, r#"link "a_b" would not read back as planned"#);

    let array = Formula::new("{=D2:D3}").set_result("10");
    book.worksheet_from_name(&plain).unwrap().write_array_formula(1, 2, 2, 2, array).unwrap();
    let before = book.save_to_buffer().unwrap();
    assert!(updated(&before, &planned(&before, 1.0), 1.0).unwrap_err().cause.contains("array formula in C2"));
}
