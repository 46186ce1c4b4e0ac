//! What only a workbook has: merged cells and number formats.

use rust_xlsxwriter::{Format, Workbook, Worksheet};

use crate::{each, gigabits, read, read_with};

/// A workbook of one sheet with these rows, after `change`.
fn book(text: &str, change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(text.lines()) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
    change(sheet);
    workbook.save_to_buffer().unwrap()
}

fn merged(text: &str, ranges: &[(u32, u16, u32, u16, &str)]) -> Vec<u8> {
    book(text, |sheet| {
        for &(top, left, bottom, right, value) in ranges {
            sheet.merge_range(top, left, bottom, right, value, &Format::new()).unwrap();
        }
    })
}

#[test]
fn merged_cells_each_have_the_value() {
    let ranges = [
        (0, 0, 0, 4, "Backbone"),
        (1, 0, 2, 0, "From"),
        (1, 1, 2, 1, "To"),
        (1, 2, 1, 3, "Metric"),
        (1, 4, 2, 4, "Duct"),
        (3, 0, 4, 0, "a"),
        (3, 4, 4, 4, "river"),
        (4, 2, 4, 3, "3"),
        (5, 0, 5, 1, "Total"),
    ];
    let instance = read(merged("\n\n,,A-Z,Z-A\n,b,1,2\n,c\n,,4,5", &ranges));
    let links = each(&instance, |link| (link.name.clone(), link.weight, link.reverse_weight, link.risks.join(";")));
    assert_eq!(
        links,
        [("a_b".into(), Some(1), Some(2), "river".into()), ("a_c".into(), Some(3), Some(3), "river".into())]
    );
}

#[test]
fn a_link_over_two_rows_is_never_counted_twice() {
    let bytes = merged(
        "from,to,capacity,duct\n,,,north\n,,,bridge",
        &[(1, 0, 2, 0, "a"), (1, 1, 2, 1, "b"), (1, 2, 2, 2, "1G")],
    );
    assert!(read_with(bytes, &[]).unwrap_err().contains("row 3: its ends are merged"));
}

#[test]
fn a_number_format_may_state_the_unit() {
    for (number, code) in
        [(10.0, r#"0" Gbps""#), (1e4, r"#,##0\ \M\b\i\t/\s"), (1e7, r#"0.0,," Gb/s";-0"#), (10.0, r#"0"G""#)]
    {
        let bytes = book("from,to,capacity\na,b", |sheet| {
            sheet.write_number_with_format(1, 2, number, &Format::new().set_num_format(code)).unwrap();
        });
        assert_eq!(gigabits(&read(bytes)), [10.0], "{code}");
    }
}
