//! Traffic as people keep it.

use proptest::prelude::*;
use robnet_formats::{Decimal, FormatError, Instance, Matrices, ReadOptions};

const NODES: [&str; 3] = ["Köln", "New York", "7"];

fn network() -> Instance {
    let text = "from,to\nKöln,New York\nNew York,7\n";
    Instance::parse(text.as_bytes(), &ReadOptions::new()).unwrap().value
}

/// Each matrix's name, and its volumes row by row.
fn read(bytes: &[u8], decimal: Option<Decimal>) -> Result<Vec<(String, [f64; 9])>, FormatError> {
    let (instance, mut options) = (network(), ReadOptions::new());
    options.decimal = decimal;
    let matrices = Matrices::parse(bytes, &instance, &options)?.value;
    let demands = matrices.covering(&instance.network, &instance.demands)?;
    let square = |matrix: robnet_formats::design::Scenario| {
        let mut square = [0.0; 9];
        demands
            .iter()
            .zip(&matrix.traffic)
            .for_each(|(demand, &volume)| square[3 * demand.from.index() + demand.to.index()] = volume);
        (matrix.name, square)
    };
    Ok(matrices.scenarios(&instance.network, &demands)?.into_iter().map(square).collect())
}

fn volumes(text: &str) -> Vec<[f64; 9]> {
    read(text.as_bytes(), None)
        .unwrap_or_else(|error| panic!("{text}: {error}"))
        .into_iter()
        .map(|matrix| matrix.1)
        .collect()
}

/// One matrix in each layout, with the header first.
fn layouts(volumes: &[String]) -> [Vec<Vec<String>>; 5] {
    let row = |head: &[&str], tail: &[String]| {
        head.iter().map(|cell| cell.to_string()).chain(tail.to_vec()).collect::<Vec<_>>()
    };
    let list = |header: &[&str], time: &[&str]| {
        let rows = (0..9).map(|pair| row(&[time, &[NODES[pair / 3], NODES[pair % 3]]].concat(), &volumes[pair..=pair]));
        std::iter::once(row(header, &[])).chain(rows).collect()
    };
    let pairs: Vec<String> = (0..9).map(|pair| format!("{}->{}", NODES[pair / 3], NODES[pair % 3])).collect();
    let square = (0..3).map(|from| row(&[NODES[from]], &volumes[3 * from..3 * from + 3]));
    [
        list(&["Source", "Dest", "Traffic (Mbit/s)"], &[]),
        list(&["timestamp", "src", "dst", "rate_mbps"], &["2024-03-01 12:00"]),
        list(&["from", "to", "12:00"], &[]),
        std::iter::once(row(&[""], &NODES.map(String::from))).chain(square).collect(),
        vec![row(&["time"], &pairs), row(&["12:00"], volumes)],
    ]
}

proptest! {
    #[test]
    fn the_form_of_a_table_does_not_matter(
        cents in prop::array::uniform9(0..100_000_000u32),
        separator in prop::sample::select(vec![",", ";", "\t", "|"]),
        end in prop::sample::select(vec!["\n", "\r\n", "\r", "\n\n"]),
        title in prop::sample::select(vec!["", "Traffic, March 2024\n", "# a comment\n\n"]),
        (comma, upper, padded, encoding) in (any::<bool>(), any::<bool>(), any::<bool>(), 0..4),
    ) {
        let texts = cents.map(|cents| format!("{}{}{:02}", cents / 100, if comma { ',' } else { '.' }, cents % 100));
        for mut rows in layouts(&texts) {
            rows[0].iter_mut().filter(|_| upper).for_each(|cell| *cell = cell.to_uppercase());
            let cell = |text: &String| match (text.contains(separator), padded) {
                (true, _) => format!("\"{text}\""),
                (_, true) => format!(" {text} "),
                _ => text.clone(),
            };
            let lines: Vec<String> = rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(separator)).collect();
            let text = title.replace('\n', end) + &lines.join(end);
            let bytes = match encoding {
                0 => text.clone().into_bytes(),
                1 => format!("\u{feff}{text}").into_bytes(),
                2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
                _ => text.chars().map(|c| c as u8).collect(),
            };
            let matrices = read(&bytes, None).map(|matrices| matrices.into_iter().map(|matrix| matrix.1).collect());
            prop_assert_eq!(matrices, Ok(vec![cents.map(|cents| f64::from(cents) / 100.0)]), "{}", text);
        }
    }
}

#[test]
fn usual_variations_give_the_same_volume() {
    let tables = [
        "from;to;value\nKöln;7;1.234,5",
        "sep=;\nfrom;to;value\nKöln;7;1 234,5",
        "from,to,value\nKo\u{308}ln,7,\"1,234.5\"\nTotal,,1234.5",
        "demand,from,to,value,remark\nd1,köln,7,1.2345e3,busy",
        "from to value\nKöln 7 1234.5",
        "Köln,7,1234.5",
        "to\\from,Köln,7\n7,1234.5,-\nKöln,x,0",
        "Köln,7\nKöln,0,1234.5\n7,0,0",
        ",,Köln,7,Total\n,Köln,,1234.5,1234.5\n,Total,0,1234.5,1234.5",
        "Köln_7,New York-7\n1234.5,0",
    ];
    for table in tables {
        assert_eq!(volumes(table), [[0.0, 0.0, 1234.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]], "{table}");
    }
}

#[test]
fn a_doubtful_mark_is_settled_by_another_cell_or_by_the_option() {
    let first = |text: &str, decimal| read(text.as_bytes(), decimal).unwrap()[0].1[2];
    let table = "from;to;value\nKöln;7;1.234\n";
    assert_eq!([Decimal::Point, Decimal::Comma].map(|mark| first(table, Some(mark))), [1.234, 1234.0]);
    assert_eq!(["7;Köln;0.5", "7;Köln;0,5"].map(|row| first(&format!("{table}{row}"), None)), [1.234, 1234.0]);
}

#[cfg(feature = "xlsx")]
#[test]
fn a_workbook_gives_its_numbers_dates_and_sheets() {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Measured in March").unwrap();
    let sheet = workbook.add_worksheet().set_name("Monday").unwrap();
    sheet
        .write_row(2, 1, ["from", "to", "value"])
        .unwrap()
        .write(3, 1, "Köln")
        .unwrap()
        .write_row(3, 2, [7.0, 1.234])
        .unwrap();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["time", "Köln → 7"]).unwrap().write(1, 1, "2,5").unwrap();
    let noon = ExcelDateTime::parse_from_str("2024-03-01 12:00").unwrap();
    sheet.write_with_format(1, 0, &noon, &Format::new().set_num_format("yyyy-mm-dd hh:mm")).unwrap();
    let matrices = read(&workbook.save_to_buffer().unwrap(), None).unwrap();
    let found: Vec<_> = matrices.iter().map(|matrix| (matrix.0.as_str(), matrix.1[2])).collect();
    assert_eq!(found, [("Monday", 1.234), ("2024-03-01 12:00:00", 2.5)]);
}

#[test]
fn doubt_and_damage_are_named() {
    let tables: [&[u8]; 17] = [
        b"from;to;value\n7;New York;1.234",
        b"from;to;value\n7;New York;1,5\n\nNew York;7;2.5",
        b"from,to,value\n7,New York,1,5",
        b"from,to,value,traffic\n7,New York,1,5",
        b"from,to,value\n7,New Yrok,1",
        b"from,to,value\n7,New York,-1",
        b"from,to,value\n7,New York,",
        b"from,to,value\n7,New York,1\r\n\r\n7,New York,2",
        b"when,from,to,value\n1,7,New York,1\n2,7,New York,2",
        b"from,to,capacity\n7,New York,1",
        b",7,New York\n7,0,n/a",
        b"time,7->New York,7->Bonn\n1,2,3",
        b"time,7->New York\n1,2\n2,",
        b"a,b,c\n7,New York,1",
        b"from,to,value\nK\xc3\xb6ln,7,1\xeb",
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0",
    ];
    insta::assert_snapshot!(tables.map(|table| read(table, None).unwrap_err().to_string()).join("\n"));
}
