//! Counters in the network's own file.

use robnet_formats::graph::LinkMode;
use robnet_formats::{Instance, InstanceFormat, ReadOptions};

use crate::{assert_gives, network_with, shown};

fn parse(text: &str, links: Option<LinkMode>) -> (String, String) {
    let mut options = ReadOptions::new();
    options.links = links;
    let read = Instance::parse(text.as_bytes(), &options).unwrap();
    assert!(read.value.account.doubts.is_empty(), "{:?}", read.notes);
    (shown(&read.value), read.notes.join("\n"))
}

#[test]
fn columns_of_links_are_loads() {
    for (headings, cells) in [
        ("load,reverse load", "4,1"),
        ("A to Z traffic (Mbps),Z to A traffic (Mbps)", "4000,1000"),
        ("In,Out", "1G,4G"),
        ("Utilization A-Z (%),Utilization Z-A (%)", "40,10"),
        ("Traffic,Traffic Z-A", "4,1"),
    ] {
        assert_gives(parse(&format!("id,from,to,Capacity (Gbps),{headings}\nk,a,b,10,{cells}"), None), "k 4/1", "");
    }
}

#[test]
fn a_column_that_is_no_counter_does_not_stop_the_network() {
    for (heading, cell, said) in [
        ("traffic", "4", "left unused"),
        ("utilization", "0.4", "left unused"),
        ("load", "heavy", "is not read as counters"),
        ("load", "-4", "negative"),
        ("load", "\"1,234\"", "--decimal"),
        ("Rate A-Z (Gbps)", "4", "left unused"),
        ("Out (pps)", "4", "left unused"),
    ] {
        assert_gives(parse(&format!("id,from,to,capacity,{heading}\nk,a,b,10G,{cell}"), None), "", said);
    }
}

#[test]
fn counters_take_the_unit_that_the_demands_give_the_capacities() {
    let text = "LINKS\nid,from,to,capacity,load (Mbps)\nk,a,b,10,4000\n\nDEMANDS\nfrom,to,value (Gbps)\na,b,1";
    assert_gives(parse(text, None), "k 4/-", "the counters are converted from Mbit/s to Gbit/s");
}

#[test]
fn loads_follow_the_modes_of_links() {
    let twins = "id,from,to,in,out\nab,a,b,10,99\nba,b,a,101,10";
    assert_gives(parse(twins, None), "ab 100/-, ba 10/-", "");
    assert_gives(parse(twins, Some(LinkMode::Duplex)), "ab 100/10", "");
    assert_gives(parse("id,from,to,in,out\nab,a,b,10,99", Some(LinkMode::Directed)), "ab 99/-", "is left out: 1");
}

#[test]
fn writers_keep_counters_or_name_the_loss() {
    let instance = network_with(|network| {
        network["links"][0]["load"] = 1.234.into();
        network["links"][1]["reverse_load"] = 7.into();
        network["nodes"][0]["sends"] = 3.into();
        network["nodes"][1]["receives"] = 0.into();
    });
    let read_back = |bytes: &[u8]| shown(&Instance::parse(bytes, &ReadOptions::new()).unwrap().value);
    assert_eq!(read_back(InstanceFormat::Graphml.write(&instance).unwrap().value.as_bytes()), shown(&instance));
    #[cfg(feature = "xlsx")]
    assert_eq!(read_back(&instance.to_workbook().unwrap().value), shown(&instance));
    let list = InstanceFormat::Links.write(&instance).unwrap();
    assert_gives((read_back(list.value.as_bytes()), list.notes.concat()), "k1 1.234/-, k2 -/7", "\"sends\"");
    assert!(InstanceFormat::Sndlib.write(&instance).unwrap().notes.concat().contains("\"reverse_load\""));
}
