//! Reading instances, good and bad.

use robnet_formats::graph::LinkMode;
use robnet_formats::{Instance, ReadOptions};

const NATIVE: &str = include_str!("data/triangle.txt");
const XML: &str = include_str!("data/triangle.xml");
const JSON: &str = r#"{"format": "robnet-instance/1",
"nodes": [{"id": "alpha"}, {"id": "beta"}],
"links": [{"id": "e", "from": "alpha", "to": "beta", "capacity": 1}],
"demands": [{"id": "h", "from": "alpha", "to": "beta", "value": 2}],
"uncertainty": {"kind": "budget", "gamma": 1}}"#;

fn restricted(bytes: &[u8]) -> Instance {
    let mut options = ReadOptions::new();
    options.restrict = true;
    Instance::parse(bytes, &options).unwrap().value
}

#[test]
fn both_sndlib_formats_give_the_same_instance() {
    assert_eq!(restricted(NATIVE.as_bytes()), restricted(XML.as_bytes()));
    insta::assert_snapshot!(restricted(NATIVE.as_bytes()).to_json());
}

#[test]
fn what_is_assumed_or_unused_is_noted() {
    let read = Instance::parse(NATIVE.as_bytes(), &ReadOptions::new()).unwrap();
    assert!(read.value.demands.iter().all(|demand| !demand.is_restricted()));
    insta::assert_snapshot!(read.notes.join("\n"));
}

#[test]
fn links_are_directed_where_each_has_its_reverse() {
    let text = "NODES ( a b )\nLINKS ( ab(a b) 1 0 0 0 () ba(b a) 1 0 0 0 () )";
    let mode = |links| {
        let mut options = ReadOptions::new();
        options.links = links;
        Instance::parse(text.as_bytes(), &options).unwrap().value.network.links().as_slice()[0].mode
    };
    assert_eq!([mode(None), mode(Some(LinkMode::Shared))], [LinkMode::Directed, LinkMode::Shared]);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{NATIVE}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(NATIVE, u16::to_be_bytes),
        latin(NATIVE),
        latin(&XML.replace("&#246;", "ö")),
        NATIVE.replace('\n', "\r\n").into_bytes(),
        NATIVE.replace('\n', "\r").into_bytes(),
        format!("\n\n{XML}").into_bytes(),
    ];
    for (number, variant) in variants.iter().enumerate() {
        assert_eq!(restricted(variant), restricted(NATIVE.as_bytes()), "variant {number}");
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let budget = r#""budget", "gamma": 1"#;
    let deep = "<a>".repeat(500);
    let spoils = [
        (JSON, r#""value": 2"#, r#""value": NaN"#),
        (JSON, r#""value": 2"#, r#""value": 1e999"#),
        (JSON, r#""value": 2"#, r#""value": -2"#),
        (JSON, r#""value": 2"#, r#""value": "2""#),
        (JSON, r#""value": 2"#, r#""value": 2, "paths": [["e", "e"]]"#),
        (JSON, r#""capacity": 1"#, r#""capacty": 1"#),
        (JSON, r#""capacity": 1"#, r#""capacity": 1,"#),
        (JSON, r#""to": "beta", "capacity""#, r#""to": "Betta", "capacity""#),
        (JSON, r#"{"id": "beta"}"#, r#"{"id": "alpha"}"#),
        (JSON, r#"{"id": "beta"}"#, r#"{"id": "beta", "lon": 3}"#),
        (JSON, "instance/1", "instance/2"),
        (JSON, r#""gamma": 1"#, r#""gamma": -1"#),
        (JSON, r#""budget""#, r#""hose""#),
        (JSON, budget, r#""ellipsoid""#),
        (JSON, budget, r#""inequalities", "rows": [{"terms": {"h": 1, "h": 2}, "max": 1}]"#),
        (JSON, budget, r#""inequalities", "rows": [{"terms": {"hh": 1}, "max": 1}]"#),
        (JSON, budget, r#""scenarios", "matrices": [{"values": {"h": -1}}]"#),
        (JSON, JSON, "  "),
        (JSON, JSON, "hello"),
        (NATIVE, "12.50", "12,50"),
        (NATIVE, "12.50", "inf"),
        (NATIVE, "10.00 0.00", "-10.00 0.00"),
        (NATIVE, "( Bonn Trier )", "( Bonn Tier )"),
        (NATIVE, "40.00 20.00 )", "40.00 )"),
        (NATIVE, "  far (\n", "  fur (\n"),
        (NATIVE, "KB )\n  )\n)", "KB"),
        (XML, "<demandValue>4</demandValue>", ""),
        (XML, "<demandValue>4<", "<demandValue>NaN<"),
        (XML, "</links>", "</link>"),
        (XML, "id=\"KT\"", "id=\"BT\""),
        (XML, "<network ", "<!DOCTYPE network [<!ENTITY a \"b\">]><network "),
        (XML, "<links>", &deep),
    ];
    let error = |(text, good, bad): (&str, &str, &str)| {
        assert!(text.contains(good), "{good}");
        Instance::parse(text.replace(good, bad).as_bytes(), &ReadOptions::new()).unwrap_err().to_string()
    };
    insta::assert_snapshot!(spoils.map(error).join("\n"));
}

#[test]
fn a_cut_file_never_panics_and_cut_json_or_xml_never_reads() {
    for text in [JSON, XML.trim_end(), NATIVE] {
        for end in 0..text.len() {
            let read = Instance::parse(&text.as_bytes()[..end], &ReadOptions::new());
            assert!(read.is_err() || text == NATIVE, "{end}");
        }
    }
}
