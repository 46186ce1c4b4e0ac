//! Tables from the field: what each command depends on, and the lists beside the network.

use crate::Desk;

/// Three paths of 100 from a to e, for a demand of 120. Each link has the cells of `more` under its `headings`.
fn three_ways(headings: &str, more: [&str; 6]) -> Desk {
    let desk = Desk::new();
    let ends = ["a,b", "a,c", "a,d", "b,e", "c,e", "d,e"];
    let rows: String = (0..6).map(|row| format!("k{},{},100G,10,{}\n", row + 1, ends[row], more[row])).collect();
    desk.write("links.csv", format!("id,from,to,capacity,metric,{headings}\n{rows}"));
    desk.write("demands.csv", "from,to,Gbps\na,e,120\n");
    desk
}

fn plain() -> Desk {
    three_ways("cable", ["west", "", "", "", "", ""])
}

const FILES: &str = "links.csv --demands demands.csv --uncertainty nominal";

#[test]
fn an_unused_risk_stops_only_what_depends_on_risks() {
    let desk = three_ways("SRLG,Corridor", ["north,river", ",river", ",", ",", ",", ","]);
    desk.write("named.csv", "north\n");
    desk.write("links-only.csv", "k1\n");
    for (flags, worst) in [("", 0.4), ("--fail k1", 0.6), ("--failures links,links-only.csv", 0.6)] {
        desk.assert_worst(&format!("{FILES} {flags}"), worst);
    }
    for flags in ["--failures risks", "--fail north", "--fail river", "--failures named.csv"] {
        assert!(desk.refusal(&format!("simulate {FILES} {flags}")).contains("--column \"risks=Corridor\""), "{flags}");
    }
    assert!(desk.refusal("convert links.csv -o copy.json").contains("Corridor"));
    desk.assert_worst(&format!("{FILES} --failures risks --ignore-column corridor"), 0.6);
    desk.assert_worst(&format!("{FILES} --failures risks --column risks=Corridor"), 1.2);
}

#[test]
fn an_unused_metric_stops_only_what_routes_by_weights() {
    let desk = three_ways("Live_metric", ["1", "9", "9", "1", "9", "9"]);
    desk.assert_optimum(&format!("design {FILES}"), 240.0);
    desk.assert_worst(&format!("{FILES} --metric unit"), 0.4);
    for command in ["simulate", "weights", "design --routing igp"] {
        assert!(desk.refusal(&format!("{command} {FILES}")).contains("looks like a routing metric"), "{command}");
    }
    desk.assert_worst(&format!("{FILES} --column metric=Live_metric"), 1.2);
}

#[test]
fn info_shows_what_stops_every_other_command() {
    let desk = three_ways("Phase,Owner", ["live,Ann", "planned,", "live,", "live,", "live,", "live,"]);
    assert!(desk.refusal(&format!("design {FILES}")).contains("looks like a status"));
    let line = "info links.csv --demands demands.csv --ignore-column Owner";
    insta::assert_snapshot!(desk.run(line).transcript());
    let info = desk.json(line);
    assert_eq!(
        (&info["doubts"][0]["topic"], &info["tables"][1]["columns"][2]["unit"]),
        (&"status".into(), &"Gbps".into())
    );
}

#[test]
fn a_flag_that_matches_in_no_file_is_named() {
    let desk = plain();
    desk.write("traffic.csv", "from,to,load,site\na,e,120,x\n");
    let flags = "--column value=load --ignore-column site --ignore-column sight --column time=when --sheet Plan";
    let notes = desk.run(&format!("simulate links.csv --traffic traffic.csv {flags}")).stderr;
    let named: Vec<&str> = notes.lines().filter_map(|line| Some(line.split_once(" matches no ")?.0)).collect();
    assert_eq!(named, ["note: --sheet \"Plan\"", "note: --column \"time=when\"", "note: --ignore-column \"sight\""]);
}

#[test]
fn a_list_of_failures_may_have_any_usual_form() {
    let desk = plain();
    for (list, worst) in [
        ("name,from,to\ncut,a,b", 0.6),
        ("Router A,Router Z\nB,A", 0.6),
        ("circuit,from,to\nk1,a,b", 0.6),
        ("west", 0.6),
        ("name,link,link\nflood,a-b,a->c", 1.2),
        ("scenario,link\nflood,k1\ndig,k6\nFlood.,k2", 1.2),
        ("scenario,link\nflood,k1\n,k2\ndig,k6", 1.2),
        ("name,from,to,from,to,impact\nflood,a,b,a,c,high", 1.2),
        ("event,from,to\nflood,a,b\nflood,a,c", 1.2),
        ("Cuts of 2025\nname,links,comment,probability\nflood,k1 k2,a,0.1", 1.2),
    ] {
        desk.write("cuts.csv", list);
        desk.assert_worst(&format!("{FILES} --failures cuts.csv"), worst);
    }
    for (list, cause) in
        [("name,from,to\ncut,a,e", "no link joins"), ("name,link,also\nflood,k1,k22", "--ignore-column \"also\"")]
    {
        desk.write("cuts.csv", list);
        assert!(desk.refusal(&format!("simulate {FILES} --failures cuts.csv")).contains(cause), "{list}");
    }
}

#[test]
fn a_price_list_may_be_per_rate_in_thousands_or_with_a_currency() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to,capacity,metric,km\na,b,10G,1,100\n");
    desk.write("demands.csv", "from,to,Gbps\na,b,45\n");
    let line = format!("design {FILES} --routing igp --catalogue prices.csv");
    for list in [
        "Capacity,Price (EUR/Gbps)\n10G,200",
        "Capacity (Mbps),Price per Gb/s\n10000,200",
        "Capacity,Price (kEUR),Price per km (EUR)\n10G,1.6,4",
        "Capacity,Price\n,k€\n10G,2",
        "Capacity;Price\n10G;EUR 2.000,00",
        "All prices in thousands of euros\nCapacity,Price\n10G,2",
        "Capacity,Price,Basis\n10G,200,per Gbps",
        "Capacity,Price,Currency\n10G,2,kUSD",
    ] {
        desk.write("prices.csv", list);
        desk.assert_optimum(&line, 8000.0);
    }
    desk.write("prices.csv", "Capacity,Price,Status\n10G,2000,active\n40G,1,discontinued");
    assert!(desk.refusal(&line).contains("discontinued"));
    desk.assert_optimum(&format!("{line} --column status=Status"), 8000.0);
}

#[test]
fn traffic_may_come_by_service_by_series_or_per_day() {
    let desk = plain();
    for (flag, table) in [
        ("demands", "from,to,class,Gbps\nA,e,voice,20\na,e,data,100\na,e,Total,120"),
        ("demands", "from,to,Voice (Gbps),Data (Mbps),Total\na,e,20,100000,120"),
        ("demands", "from,to,Traffic (TB/day)\na,e,1296"),
        ("demands", "pair,Mbps\na->e,120000"),
        ("traffic", "time,from,to,service,Gbps\n1,a,e,voice,20\n1,a,e,data,100\n2,a,e,data,110"),
        ("traffic", "from,to,class,08:00,09:00\na,e,voice,20,5\na,e,data,100,110"),
        ("traffic", "from,to,08:00,09:00\n,,Mbps,Mbps\na,e,120000,5"),
        ("traffic", "Series;Time;Value\na->e;08:00;120 Gb/s\na->e;09:00;900 Mb/s"),
        ("traffic", "time,a->e,unit\n08:00,120,Gbps\n09:00,900,Mbps"),
        ("traffic", "time,from,to,Gbps\n2024-10-27 02:00,a,e,7\n2024-10-27 02:00,a,e,120"),
    ] {
        desk.write("table.csv", table);
        desk.assert_worst(&format!("links.csv --{flag} table.csv"), 0.4);
    }
    desk.write("table.csv", "time,from,to,Gbps\n2024-10-26 02:00,a,e,7\n2024-10-26 02:00,a,e,120");
    assert!(desk.refusal("simulate links.csv --traffic table.csv").contains("given twice"));
}

impl Desk {
    /// Requires that a simulation with these `flags` finds this worst utilization.
    #[track_caller]
    fn assert_worst(&self, flags: &str, expected: f64) {
        let found = self.json(&format!("simulate {flags}"))["objective"].as_f64().unwrap();
        assert!((found - expected).abs() < 1e-9, "{flags}: {found}");
    }
}
