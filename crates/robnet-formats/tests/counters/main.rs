//! Counters in every layout give the right loads, and bad ones a message that names the place.

mod edges;
mod embedded;
mod series;

use std::path::PathBuf;

use robnet_formats::{Instance, ReadOptions, Reduction};
use serde_json::{Value, json};

/// A line r1, r2, r3, and a LAN at r3.
fn network_with(change: impl FnOnce(&mut Value)) -> Instance {
    let link = |id: &str, from: &str, to: &str, interfaces: [Option<&str>; 2]| {
        let [from_interface, to_interface] = interfaces;
        json!({"id": id, "from": from, "to": to, "capacity": 1000, "from_interface": from_interface, "to_interface": to_interface})
    };
    let mut network = json!({
        "format": "robnet-instance/1",
        "units": {"rate": "Mbit/s"},
        "nodes": [{"id": "r1"}, {"id": "r2"}, {"id": "r3"}, {"id": "lan", "lan": true}],
        "links": [
            link("k1", "r1", "r2", [Some("GigabitEthernet0/0/1"), Some("Gi0/1")]),
            link("k2", "r2", "r3", [Some("Bundle-Ether1"), Some("xe-0/0/0.0")]),
            link("port", "r3", "lan", [Some("xe-0/0/1.7"), None]),
        ],
    });
    change(&mut network);
    Instance::parse(network.to_string().as_bytes(), &ReadOptions::new()).unwrap().value
}

fn network() -> Instance {
    network_with(|_| {})
}

/// Each counter, as in `k1 100/40, r1 7/-`.
fn shown(instance: &Instance) -> String {
    let links = instance.network.links().iter().map(|link| (&link.name, link.loads));
    let nodes = instance.network.nodes().iter().map(|node| (&node.name, [node.sends, node.receives]));
    let number = |value: Option<f64>| value.map_or("-".into(), |value| ((value * 1e3).round() / 1e3).to_string());
    let measured = links.chain(nodes).filter(|entry| entry.1 != [None; 2]);
    Vec::from_iter(measured.map(|(name, [a, b])| format!("{name} {}/{}", number(a), number(b)))).join(", ")
}

/// The counters and the notes, or else the error twice.
fn read_into(mut instance: Instance, files: &[(&str, &str)], reduction: &str, columns: &[&str]) -> (String, String) {
    let mut options = ReadOptions::new();
    options.given = files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    options.columns = columns.iter().map(ToString::to_string).collect();
    let paths: Vec<PathBuf> = files.iter().map(|file| file.0.into()).collect();
    match instance.read_counters(&paths, reduction.parse().unwrap(), &options) {
        Ok(notes) => (shown(&instance), notes.join("\n")),
        Err(error) => (error.to_string(), error.to_string()),
    }
}

fn read(text: &str) -> (String, String) {
    read_into(network(), &[("c.csv", text)], "busy-hour", &[])
}

#[track_caller]
fn assert_gives((found, notes): (String, String), expected: &str, said: &str) {
    assert_eq!(found, expected, "{notes}");
    assert!(notes.contains(said), "{notes}");
}

const LAYOUTS: [&str; 22] = [
    "router,interface,in,out\nr1,Gi0/0/1,40,100",
    "Device;ifName;In (Gbit/s);Out (Gbit/s);Description\nR2.example.net;GigabitEthernet 0/1;0,1;0,04;to r1",
    "hostname,port,rx_bps,tx_bps,rx_errors\nr1,gi0/0/1,4e7,1e8,3",
    "router,interface,In octets/s,Out octets/s\nr1,Gi0/0/1,5000000,12500000",
    "router,interface,Traffic in Mbps,Traffic out Mbps,Total traffic\nr1,Gi0/0/1,40,100,140\nTotal,,40,100,140",
    "router,interface,in,out\nr1,Gi0/0/1,5 MB/s,0.1G",
    "router,interface,In %,Out %\nr1,Gi0/0/1,4,10",
    "router,interface,Input utilization,Output utilization\nr1,Gi0/0/1,4,10",
    "router,interface,Max in,Avg in,Max out,Avg out\nr1,Gi0/0/1,90,40,200,100",
    "Busy hour in Gbps\nrouter,interface,ingress,egress\nr1,Gi0/0/1,0.04,0.1",
    "router,interface,direction,value,unit\nr1,Gi0/0/1,in,40,Mbps\nr1,Gi0/0/1,out,0.1,Gbps",
    "link,in,out\nk1,40,100",
    "id,load,reverse load\nk1,100,40",
    "circuit,A to Z traffic in Mbps,Z to A traffic in Mbps\nk1,100,40",
    "link,A in,A out,Z in,Z out\nk1,41,99,101,39",
    "from,to,load\nr1,r2,100\nr2,r1,40",
    "from,to,in,out\nr2,r1,100,40",
    "time,r1 Gi0/0/1 in (Mbps),r1:Gi0/0/1:out (Mbps)\n08:00,30,90\n08:05,50,110",
    "time,r1->r2 (Gbps),r2->r1 (Gbps)\n08:00,0.1,0.04",
    ",k1 out,k1 in\n2026-03-02 08:00,100,40",
    "series,time,value\nr1 Gi0/0/1 in,08:00,40\nr1 Gi0/0/1 out,08:00,100",
    "router,interface,direction,08:00,08:05\nr1,Gi0/0/1,rx,30,50\nr1,Gi0/0/1,tx,90,110",
];

#[test]
fn every_layout_gives_the_same_loads() {
    let wrong = LAYOUTS.map(|text| (text, read(text).0)).into_iter().filter(|read| read.1 != "k1 100/40");
    assert_eq!(Vec::from_iter(wrong), []);
}

#[test]
fn columns_can_be_named() {
    let text = "Gerät,Anschluss,Eingang (Gbps),Ausgang (Gbps)\nr1,Gi0/0/1,0.04,0.1";
    let columns = ["router=Gerät", "interface=Anschluss", "in=Eingang", "out=Ausgang"];
    assert_gives(read_into(network(), &[("c.csv", text)], "max", &columns), "k1 100/40", "");
}

#[test]
fn the_two_ends_check_each_other() {
    let read = read("router,interface,in,out\nr1,Gi0/0/1,40,99\nr2,Gi0/1,101,60");
    assert_gives(read, "k1 100/60", r#"link "k1" from "r2" to "r1" has 60 Mbit/s out and 40 Mbit/s in"#);
}

#[test]
fn directed_twins_share_their_interfaces() {
    let links = "id,from,to,interface\nab,a,b,e1\nba,b,a,e2";
    let instance = Instance::parse(links.as_bytes(), &ReadOptions::new()).unwrap().value;
    let files = [("c.csv", "router,interface,in,out\na,e1,4,10\na,e9,10,4")];
    assert_gives(read_into(instance, &files, "max", &[]), "ab 10/-, ba 4/-, a 10/4", "");
}

#[test]
fn nodes_may_state_their_totals() {
    assert_gives(read("node,sends (Gbps),receives (Gbps)\nr1,1,2\nr2,3,"), "r1 1000/2000, r2 3000/-", "");
}

#[test]
fn bad_input_is_named() {
    let head = "router,interface,in,out\n";
    let cases = [
        (format!("{head}r1,Gi0/0/1,1,2\nr9,Gi0/1,1,2"), r#"c.csv: line 3: unknown router "r9" (nearest: "r1""#),
        (
            format!("{head}r1,GigabitEthernt0/0/1,1,2"),
            r#"line 2: interface "GigabitEthernt0/0/1" of "r1" is no link's"#,
        ),
        (format!("{head}r1,Gi0/O/1,1,2"), r#"but looks like "GigabitEthernet0/0/1""#),
        (format!("{head}r1,Gi0/0/1,-1,2"), r#"line 2: the traffic into "Gi0/0/1" of "r1" is negative"#),
        (format!("{head}r1,Gi0/0/1,1,2e6"), r#"is 2 Tbit/s, but link "k1" has a capacity of 1 Gbit/s"#),
        (
            format!("{head}r1,Gi0/0/1,1,2\nr1,gi0/0/1,1,3"),
            "line 3: the traffic out of \"Gi0/0/1\" of \"r1\" is given twice",
        ),
        (format!("{head}r1,Gi0/0/1,1,lots"), "line 2: the counter must be a finite number"),
        (format!("{head}r1,Lo0,1,2"), "c.csv: no link and no node gets a counter"),
        (format!("{head}lan,e0,1,2"), r#""lan" is no router"#),
        (head.into(), "no link and no node gets a counter"),
        ("link,load\nk9,1".into(), r#"line 2: unknown link "k9""#),
        ("from,to,load\nr1,r3,1".into(), r#"no link leads from "r1" to "r3""#),
        ("router,interface,traffic\nr1,Gi0/0/1,1".into(), "is in or out"),
        ("router,interface,in (GB),out (GB)\nr1,Gi0/0/1,1,2".into(), "which robnet cannot convert"),
        ("router,interface,ifHCInOctets\nr1,Gi0/0/1,1".into(), "needs readings at two times"),
        ("link,utilization\nk1,0.4".into(), "percentages or fractions"),
        ("time,k1,r9 e0 in\n08:00,1,2".into(), r#""r9 e0 in" is neither a link"#),
        ("time,k1\n08:00,1\nlater,2".into(), r#"line 3: "later" is no time"#),
        ("colour,size\nred,2".into(), "it holds no counters"),
    ];
    let wrong = cases.iter().map(|(text, part)| (read(text).0, part)).filter(|(error, part)| !error.contains(**part));
    assert_eq!(Vec::from_iter(wrong), []);
}

#[test]
fn an_instance_is_checked_wherever_its_counters_come_from() {
    assert!(network().check_counters().unwrap_err().cause.contains("it has no counters"));
    let with_load =
        |load: f64| network_with(|network| network["links"][1]["reverse_load"] = load.into()).check_counters();
    assert_eq!(with_load(1100.0), Ok(()));
    assert!(with_load(5e4).unwrap_err().cause.starts_with(r#"the load of link "k2" from "r3" to "r2" is 50 Gbit/s"#));
}

#[test]
fn damaged_files_never_panic() {
    let pieces =
        [",", "\n", "\"", "-", "0", "1e308", "9999999999", ":", "%", "é", "{", ".", " in ", "→", "/", "+99:99"];
    let others = [series::raw(&[4_294_000_000, 1_000_000, 0, 9_000_000]), series::range_query(), edges::ROUTER.into()];
    let (base, mut seed) = (network(), 7u64);
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % limit
    };
    for sample in LAYOUTS.into_iter().chain(others.iter().flat_map(|text| [text.as_str(); 6])) {
        for round in 0..16 {
            let mut bytes = sample.as_bytes().to_vec();
            for _ in 0..=below(3) {
                let start = below(bytes.len());
                let end = bytes.len().min(start + below(4));
                bytes.splice(start..end, pieces[below(pieces.len())].bytes());
            }
            let (mut instance, reduction) = (base.clone(), [Reduction::BusyHour, Reduction::Max][round % 2]);
            match instance.parse_counters("c", &bytes, reduction, &ReadOptions::new()) {
                Ok(_) => instance.check_counters().unwrap(),
                Err(_) => assert_eq!(instance, base),
            }
        }
    }
}
