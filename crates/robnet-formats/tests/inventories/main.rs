//! Inventories as people keep them, and the account of how they were read.

mod operators;
#[cfg(feature = "xlsx")]
mod workbooks;

use robnet_formats::account::Topic;
use robnet_formats::graph::Link;
use robnet_formats::{Instance, RateUnit, ReadOptions, failure_named};

/// Reads `bytes` with `flags` such as `unit=Einheit`; one without a field is a column to ignore.
fn read_with(bytes: impl AsRef<[u8]>, flags: &[&str]) -> Result<(Instance, String), String> {
    let mut options = ReadOptions::new();
    (options.columns, options.ignored_columns) =
        flags.iter().map(|&flag| flag.to_owned()).partition(|flag| flag.contains('='));
    let read = Instance::parse(bytes.as_ref(), &options).map_err(|error| error.to_string())?;
    Ok((read.value, read.notes.join("\n")))
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Instance {
    let instance = read_with(bytes, &[]).unwrap().0;
    assert_eq!(instance.account.check(Topic::ALL), Ok(()));
    instance
}

fn each<T>(instance: &Instance, value: impl Fn(&Link) -> T) -> Vec<T> {
    instance.network.links().iter().map(value).collect()
}

fn gigabits(instance: &Instance) -> Vec<f64> {
    each(instance, |link| instance.units.rate.unwrap().convert(link.capacity.unwrap(), RateUnit::Gigabit))
}

fn topics(text: &str, flags: &[&str]) -> Vec<Topic> {
    read_with(text, flags).unwrap().0.account.doubts.iter().map(|doubt| doubt.topic).collect()
}

#[test]
fn a_unit_counts_wherever_it_stands() {
    for text in [
        "from,to,Capacity Gb/s,Length m\na,b,10,800",
        "from,to,Capacity in Mbit/s,Length in km\na,b,10000,0.8",
        "from,to,\"Capacity\nMb/s\",km\na,b,10000,0.8",
        "from,to,Capacity (Mbps per direction),km\na,b,10000,0.8",
        "from,to,Capacity Gb/s (installed),Length m,cost\n,,-,m,€\na,b,10,800,1",
        "from,to,Gb/s,km\na,b,10,0.8",
        "from,to,capacity,length\n,,Mbps,m\na,b,10000,800",
        "from,to,capacity,length\n-,-,[Gbit/s],[m]\na,b,10,800",
        ",,Gbps,m\nfrom,to,capacity,length\na,b,10,800",
        "from,to,capacity,unit,length,unit\na,b,10,G,800,m",
        "from,to,capacity,length,unit\na,b,10G,800,m",
        "from,to,length_unit,speed unit,speed,length\na,b,m,Mbps,10000,800",
        "from,to,capacity,,length\na,b,10,Gbps,0.8",
        "Capacities in Mbps\nfrom,to,capacity,length\na,b,10000,0.8",
        r#"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 bw 10 bw_unit "Gbps" length 800 length_unit "m" ] ]"#,
        r#"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 1e10 length 0.8 ] ]"#,
    ] {
        let instance = read(text);
        assert_eq!((gigabits(&instance), each(&instance, |link| link.length)), (vec![10.0], vec![Some(0.8)]), "{text}");
    }
    assert!(read_with("from,to,capacity (Mbps),unit\na,b,10,Gbps", &[]).unwrap_err().contains("its heading is"));
    assert_eq!(read("from,to\nGE,MI\nMI,TO").network.links().len(), 2);
}

#[test]
fn risks_come_from_every_column_and_cell() {
    for (headings, cells) in [
        ("SRLG,SRLG 2", "d1,d2"),
        ("Duct,Shared risk group", "d1,d2"),
        ("srlg1,srlg2,srlg3", "d1,TBD,d2"),
        ("SRLG", "d1 d2"),
        ("SRLG", "d1/d2"),
        ("SRLG", "d1 and d2; unknown"),
    ] {
        let instance = read(format!("from,to,{headings}\na,b,{cells}"));
        assert_eq!(each(&instance, |link| link.risks.clone()), [["d1", "d2"]], "{headings}");
    }
    for (cell, names) in [("Duct 1 Duct 9", ["Duct 1", "Duct 9"]), ("DUCT-A DUCT-X", ["DUCT-A", "DUCT-X"])] {
        assert_eq!(each(&read(format!("from,to,SRLG\na,b,{cell}")), |link| link.risks.clone()), [names]);
    }
    let (instance, notes) = read_with("from,to,SRLG\na,b,TBD\nb,c,tbd\nc,d,A4 bridge", &[]).unwrap();
    assert_eq!(each(&instance, |link| link.risks.join(";")), ["", "", "A4 bridge"]);
    assert!(notes.contains("\"TBD\" names no group"));
}

#[test]
fn each_direction_has_its_igp_metric() {
    for (headings, cells) in [
        ("Metric,Metric Z-A", "10,20"),
        ("Metric B->A,Metric A->B", "20,10"),
        ("OSPF cost (A-Z),OSPF cost (Z-A)", "10,20"),
        ("A-end metric,Z-end metric", "10,20"),
        ("TE metric,IS-IS cost,Reverse IS-IS cost,TE metric Z-A", "1,10,20,2"),
        ("weight,te_metric,reverse_weight", "10,1,20"),
    ] {
        let instance = read(format!("from,to,{headings}\na,b,{cells}"));
        assert_eq!(each(&instance, Link::weights), [[Some(10.0), Some(20.0)]], "{headings}");
    }
    assert_eq!(each(&read("from,to,TE metric\na,b,7"), |link| link.weight), [Some(7)]);
}

#[test]
fn circuits_out_of_service_are_left_out() {
    for (headings, [live, dead]) in [
        ("Status", ["In Service", "Decommissioned 2023"]),
        ("Admin status,Oper status", ["up,up", "up,down"]),
        ("Active", ["1", "0"]),
        ("Decommissioned", ["", "yes"]),
    ] {
        let text = format!("id,from,to,capacity,{headings}\nlive,a,b,1,{live}\ndead,a,c,TBD,{dead}");
        let (instance, notes) = read_with(text, &[]).unwrap();
        assert_eq!(
            (each(&instance, |link| link.name.clone()), instance.network.nodes().len()),
            (vec!["live".into()], 3)
        );
        assert!(notes.contains("not in service") && instance.account.doubts.is_empty(), "{notes}");
    }
    let planned = "from,to,status,setup_cost\na,b,active,\nb,c,planned,5\nc,a,planned,";
    assert_eq!(read(planned).network.links().len(), 2);
    assert_eq!(read_with(planned, &["status"]).unwrap().0.network.links().len(), 3);
}

#[test]
fn an_unused_column_that_could_matter_is_a_doubt_until_a_flag_settles_it() {
    for (heading, [first, second], topic, field) in [
        ("Einheit", ["Gbps", "Mbps"], Topic::Units, "unit"),
        ("Phase", ["Live", "Planned"], Topic::Status, "status"),
        ("Fibre route", ["north", "north"], Topic::Risks, "risks"),
        ("Current metric", ["5", "6"], Topic::Metrics, "metric"),
    ] {
        let text = format!("from,to,capacity,metric,{heading}\na,b,1,1,{first}\nb,c,1,1,{second}");
        let graph = format!(
            r#"{{"nodes": [{{"id": 0}}, {{"id": 1}}], "links": [{{"source": 0, "target": 1, "capacity": 1, "{heading}": "{second}"}}]}}"#
        );
        assert_eq!([topics(&text, &[]), topics(&graph, &[])], [[topic]; 2], "{heading}");
        for flag in [heading.into(), format!("{field}={heading}")] {
            assert_eq!(topics(&text, &[&flag]), [], "{flag}");
        }
    }
    for (text, topic) in [
        ("from,to,status\na,b,active\nb,c,maintenance", Topic::Status),
        ("from,to,In use\na,b,Y\nb,c,N", Topic::Status),
        ("from,to,remark\na,b,decommissioned in May", Topic::Status),
        ("from,to,SRLG,,owner\na,b,north,bridge,Ann", Topic::Risks),
        ("from,to,Fibre cable\na,b,7\nb,c,7", Topic::Risks),
        ("Links\nid,from,to\nk1,a,b\n\nSRLGs\nSRLG,Router A,Router Z\nnorth,a,b", Topic::Risks),
        ("from,to,metric,Z-A\na,b,1,2", Topic::Metrics),
        ("from,to,metric,Target metric\na,b,1,2", Topic::Metrics),
        ("from,to,cost,TE metric\na,b,1,2", Topic::Metrics),
        ("Links\nfrom,to,Gbps\na,b,1\nDemands in TB per month\nfrom,to,value\na,b,1", Topic::Units),
        ("Links\nfrom,to\na,b\nDemands\nfrom,to,Traffic,Traffic Z-A (Gbps)\na,b,1,1", Topic::Units),
        ("from,to,capacity,Capacity Z-A\na,b,10,1", Topic::Units),
        ("from,to,SRLG\na,b,north/bridge\nb,c,south/bridge", Topic::Risks),
        ("from,to,Shared risk\na,b,yes\nb,c,yes", Topic::Risks),
        ("from,to,cable\na,b,west\nb,c,west", Topic::Risks),
        ("from,to,OSPF cost,IS-IS metric\na,b,1,2", Topic::Metrics),
        ("Links\nfrom,to,Gbps\na,b,1\nDemands\nfrom,to,Traffic (TB/month)\na,b,1", Topic::Units),
        ("Links\nfrom,to,Gbps\na,b,1\nDemands\nfrom,to,value,status\na,b,1,planned", Topic::Status),
    ] {
        assert_eq!(topics(text, &[]), [topic], "{text}");
    }
}

#[test]
fn harmless_columns_raise_no_doubt() {
    let text = "from,to,capacity,OSPF cost,IS-IS metric,OSPF area,Business unit,Risk owner,State,Class,Billing status,Remark\n\
        a,b,1,5,5,0,Retail,Ann,Texas,G,paid,replaces a decommissioned link\nb,c,1,6,6,1,Core,Bo,Ohio,M,paid,";
    assert_eq!(topics(text, &[]), []);
    assert_eq!(topics("Links\nfrom,to,Capacity (pps)\na,b,1\nDemands\nfrom,to,Traffic (pps)\na,b,1", &[]), []);
}

#[test]
fn a_cost_may_have_a_currency_a_scale_and_a_rate() {
    for (heading, cell) in [
        ("Cost", "EUR 2000"),
        ("Cost", "2k€"),
        ("Cost (kEUR)", "2"),
        ("Price in $000", "2"),
        ("Cost EUR/Mbps", "2"),
        ("Cost (EUR per 100G per month)", "200000"),
        ("costPerMbps", "2"),
    ] {
        assert_eq!(
            each(&read(format!("from,to,capacity,{heading}\na,b,1G,{cell}")), |link| link.cost),
            [2000.0],
            "{heading}"
        );
    }
    for text in ["from,to,cost\na,b,2 EUR\nb,c,2 USD", "from,to,cost,currency\na,b,2,EUR\nb,c,2,USD"] {
        assert!(read_with(text, &[]).unwrap_err().contains("one currency"));
    }
}

#[test]
fn grouped_headings_and_exports_name_the_routers_and_their_ports() {
    for text in [
        "A end,,Z end,,Capacity\nRouter,Port,Router,Port,\na,e1,b,e2,1G",
        "side_a_device,side_a_name,side_b_device,side_b_name\na,e1,b,e2",
        r#"{"type": "clab", "nodes": {"a": {}, "b": {}}, "links": [{"a": {"node": "a", "interface": "e1"}, "z": {"node": "b", "interface": "e2"}}]}"#,
    ] {
        let instance = read(text);
        assert_eq!(
            each(&instance, |link| (link.name.clone(), link.interfaces.clone())),
            [("a_b".into(), [Some("e1".into()), Some("e2".into())])]
        );
    }
}

#[test]
fn a_heading_that_repeats_is_chosen_by_its_values_or_its_number() {
    assert_eq!(each(&read("from,to,km,km\na,b,,7"), |link| link.length), [Some(7.0)]);
    let text = "from,to,km,km\na,b,5,7";
    assert!(read_with(text, &[]).unwrap_err().contains("--column length=3"));
    assert_eq!(each(&read_with(text, &["length=4"]).unwrap().0, |link| link.length), [Some(7.0)]);
}

#[test]
fn names_that_differ_in_case_are_one_node_unless_a_link_joins_them() {
    assert_eq!(
        ["from,to\nRome,b\nROME,c", "from,to\nRome,b\nROME,Rome\nROME,c"].map(|text| read(text).network.nodes().len()),
        [3, 4]
    );
}

#[test]
fn parallel_directions_pair_by_what_the_file_shows() {
    let rows = |heading: &str, cells: [&str; 4]| {
        let ends = ["a,b,4", "a,b,9", "b,a,9", "b,a,4"];
        format!("from,to,metric,{heading}\n")
            + &(0..4).map(|row| format!("{},{}\n", ends[row], cells[row])).collect::<String>()
    };
    for text in [
        rows("cable", ["x", "y", "y", "x"]),
        rows("id", ["x", "y", "y", "x"]),
        rows("id", ["x", "y", "y'", "x'"]),
        rows("name,circuit id", ["1,x", "2,y", "3,y", "4,x"]),
        rows("id,local port,remote port", ["x,e1,e7", "y,e2,e8", "3,e8,e2", "4,e7,e1"]),
    ] {
        let (instance, notes) = read_with(&text, &[]).unwrap();
        let down = failure_named(&instance.network, &["cable:x"]).unwrap().links;
        assert_eq!(down.iter().map(|link| link.index()).collect::<Vec<_>>(), [0, 3], "{text}");
        assert!(!notes.contains("paired into cables"));
    }
    // Ids that differ from direction to direction show nothing, and must not part the twins.
    let (instance, notes) = read_with(rows("name,circuit id", ["1,w", "2,x", "3,y", "4,z"]), &[]).unwrap();
    assert_eq!(instance.network.twins().iter().flatten().count(), 4);
    assert!(notes.contains("paired into cables"));
}

#[test]
fn the_keys_of_a_multigraph_tell_links_apart_even_where_none_repeats() {
    let graph = |keys: &[(&str, &str)]| {
        let edges: String =
            keys.iter().map(|(to, key)| format!(r#"<edge source="a" target="{to}" id="{key}"/>"#)).collect();
        read(format!(
            r#"<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>{edges}</graph></graphml>"#
        ))
    };
    assert_eq!(each(&graph(&[("b", "1"), ("c", "0")]), |link| link.name.clone()), ["a_b#2", "a_c"]);
    let snapshots = [graph(&[("b", "old"), ("c", "main")]), graph(&[("b", "main"), ("c", "main")])];
    let periods = each(&Instance::from_snapshots(&snapshots).unwrap(), |link| (link.since, link.until));
    assert_eq!(periods, [(1, Some(1)), (1, None), (2, None)]);
}

#[test]
fn the_account_has_every_table_and_column() {
    let text = "Sites\nsite,region\na,north\nb,south\n\nLinks\nfrom,to,,Capacity Gb/s,owner\na,b,x,10,Ann\n\n\
        Demands\nfrom,to,Mbps\n# a,b,1\na,b,5\n";
    let account = read_with(text, &["owner"]).unwrap().0.account;
    assert_eq!(
        account.tables.iter().map(|table| (table.role, table.lines.clone())).collect::<Vec<_>>(),
        [("nodes", vec![3, 4]), ("links", vec![8]), ("demands", vec![13])]
    );
    let columns: Vec<_> =
        account.tables[1].columns.iter().map(|column| (column.field, column.unit.as_deref(), column.ignored)).collect();
    let unused = (None, None, false);
    assert_eq!(
        columns,
        [
            (Some("from"), None, false),
            (Some("to"), None, false),
            unused,
            (Some("capacity"), Some("Gb/s"), false),
            (None, None, true)
        ]
    );
}
