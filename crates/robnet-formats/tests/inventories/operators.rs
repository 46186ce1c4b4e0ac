//! Bundles, areas, levels, LANs, groups, backups and tunnels in tables and graph files.

use robnet_formats::account::Topic;
use robnet_formats::graph::{LinkMode, NodeKind, Scope};
use robnet_formats::{Instance, InstanceFormat, ReadOptions};
use serde_json::{Value, json};

use crate::{each, gigabits, read, read_with, topics};

fn bundles(instance: &Instance) -> Vec<(u32, u32, Option<f64>)> {
    each(instance, |link| (link.members, link.min_links, link.largest_member))
}

#[test]
fn a_bundle_counts_however_it_is_written() {
    for text in [
        "from,to,capacity,Min links\na,b,4x100G,2\nb,c,10G,0",
        "from,to,capacity,min-links\na,b,4 × 100GE,2\nb,c,1 x 10GE,-",
        "from,to,Capacity (Gbps),LAG size,Minimum links\na,b,400,4,2\nb,c,10,,",
        "from;to;Members;Member speed;Min links\na;b;4,0;100G;2\nb;c;1;10G;1",
        "from,to,Total capacity (Gbps),Member speed,Min links\na,b,400,100,2\nb,c,10,10,1",
        "from,to,Members,Min links\na,b,4x100G,2\nb,c,1x10G,1",
    ] {
        let instance = read(text);
        assert_eq!(gigabits(&instance), [400.0, 10.0], "{text}");
        assert_eq!(bundles(&instance), [(4, 2, None), (1, 1, None)], "{text}");
    }
    let mixed = read("from,to,capacity\na,b,2x100G + 0.4T\nb,c,1e+2G");
    assert_eq!((gigabits(&mixed), bundles(&mixed)), (vec![600.0, 100.0], vec![(3, 1, Some(400.0)), (1, 1, None)]));
}

#[test]
fn what_is_unclear_about_a_bundle_is_asked() {
    let speed = "from,to,Speed,Members\na,b,100G,4";
    assert_eq!(topics(speed, &[]), [Topic::Units]);
    for (flag, capacity) in [("capacity=Speed", 100.0), ("member_capacity=Speed", 400.0)] {
        assert_eq!(topics(speed, &[flag]), []);
        assert_eq!(gigabits(&read_with(speed, &[flag]).unwrap().0), [capacity]);
    }
    let ports = "from,to,capacity,Members\na,b,200G,\"et-0/0/1, et-0/0/2\"";
    for text in [ports, "from,to,capacity,Members\na,b,4x100G,2", "from,to,capacity,Min links\na,b,400G,2"] {
        assert_eq!(topics(text, &[]), [Topic::Bundles], "{text}");
    }
    assert_eq!(bundles(&read_with(ports, &["members=Members"]).unwrap().0), [(2, 1, None)]);
    let error = read_with("from,to,capacity,Min links\na,b,2x100G,3", &[]).unwrap_err();
    assert!(error.contains("line 2") && error.contains("min_links is 3"), "{error}");
    assert!(read_with("from,to,capacity,members,member speed\na,b,400G,2,100G", &[]).is_err());
}

#[test]
fn areas_and_levels_need_evidence() {
    let table = |heading: &str, a: &str, b: &str| format!("from,to,{heading}\na,b,{a}\nb,c,{b}");
    let scopes = |text: &str| each(&read(text), |link| link.scope);
    let areas = [Some(Scope::Area(0)), Some(Scope::Area(256))];
    for text in
        [table("OSPF area", "backbone", "Area 256"), table("Area", "0.0.0.0", "0.0.1.0"), table("area", "0", "256")]
    {
        assert_eq!(scopes(&text), areas, "{text}");
    }
    assert_eq!(scopes(&table("IS-IS level", "1", "2")), [Some(Scope::Level1), Some(Scope::Level2)]);
    assert_eq!(scopes(&table("Level", "L1/L2", "level-2-only")), [Some(Scope::BothLevels), Some(Scope::Level2)]);
    for (heading, a, b) in [("Area", "north", "south"), ("Area", "1", "2"), ("Level", "1", "2"), ("Level", "core", "3")]
    {
        assert_eq!(scopes(&table(heading, a, b)), [None, None], "{heading}");
    }
    for (heading, a, b, flag) in [("Area", "0", "1", "area=Area"), ("Level", "L1", "L2", "level=Level")] {
        let text = table(heading, a, b);
        assert_eq!(topics(&text, &[]), [Topic::Forwarding]);
        assert_eq!((topics(&text, &[flag]), topics(&text, &[heading])), (vec![], vec![]));
    }
    assert_eq!(topics(&table("OSPF area,IS-IS level", "0,L2", "1,L1"), &[]), [Topic::Forwarding]);

    let metrics = read(table("Level,L1 metric,L2 metric", "L1L2,5,50", "L1,7,"));
    assert_eq!(each(&metrics, |link| (link.weight, link.level_1_weights)), [(Some(50), Some([5, 5])), (Some(7), None)]);
}

#[test]
fn a_graph_files_attributes_need_the_same_evidence() {
    let gml = |area: &str| {
        format!(
            "graph [ node [ id 0 label \"a\" group 1 overload 1 ] node [ id 1 label \"b\" groups \"exit\" groups \"cdn\" ] \
             node [ id 2 label \"c\" lan 1 ] edge [ source 0 target 2 capacity \"2x10G\" area {area} ] \
             edge [ source 1 target 2 capacity \"10G\" area 0 ] ]"
        )
    };
    let instance = read(gml("3"));
    let nodes = instance.network.nodes().as_slice();
    assert!(nodes[0].overloaded && nodes[0].groups.is_empty() && nodes[2].kind == NodeKind::Lan);
    assert_eq!(nodes[1].groups, ["exit", "cdn"]);
    assert_eq!(
        each(&instance, |link| (link.members, link.scope)),
        [(2, Some(Scope::Area(3))), (1, Some(Scope::Area(0)))]
    );
    assert_eq!(each(&read(gml("\"north\"")), |link| link.scope), [None, None]);
    let dot = read("graph { a -- b [label=\"4x100G\", isis_level=\"L1\"] }");
    assert_eq!(each(&dot, |link| (link.members, link.scope)), [(4, Some(Scope::Level1))]);
}

/// It has every field that routers see. `more` is added to its first link.
fn operator(more: Value) -> Instance {
    let link = |id: &str, from: &str, to: &str| json!({"id": id, "from": from, "to": to, "capacity": 100, "weight": 5});
    let mut links = [link("a b", "a", "b"), link("b,c", "b", "c"), link("aL", "a", "L"), link("cL", "c", "L")];
    let bundle = json!({"capacity": 600, "members": 3, "min_links": 2, "largest_member": 400});
    for (name, value) in [&bundle, &more].into_iter().flat_map(|object| object.as_object().unwrap()) {
        links[0][name] = value.clone();
    }
    let instance = json!({
        "format": "robnet-instance/1",
        "units": {"rate": "Gbit/s"},
        "nodes": [
            {"id": "a", "max_paths": 2, "area": more["area"]},
            {"id": "b", "overloaded": true, "groups": ["exit"]},
            {"id": "c", "groups": ["exit", "cdn 1"]},
            {"id": "L", "lan": true},
        ],
        "links": links,
        "demands": [
            {"id": "up", "from": "a", "to": "exit", "value": 1},
            {"id": "down", "from": "b", "to": "a", "value": 2, "backup_from": "cdn 1", "tunnels": [["a b"]]},
            {"id": "vpn", "from": "a", "to": "c", "value": 3, "backup_to": "b", "tunnels": [["aL", "cL"], ["a b", "b,c"]]},
        ],
    });
    read(instance.to_string())
}

#[test]
fn what_is_written_reads_back_or_is_named_as_lost() {
    for more in [json!({"area": 7}), json!({"level": "1-2", "level_1_weights": [3, 4]}), json!({"level": "1"})] {
        let instance = operator(more);
        let graphml = InstanceFormat::Graphml.write(&instance).unwrap();
        assert_eq!(read(&graphml.value).network, instance.network);
        let links = InstanceFormat::Links.write(&instance).unwrap();
        assert_eq!(bundles(&read(&links.value)), bundles(&instance));
        assert!(links.notes.join("").contains("\"lan\"") && !links.notes.join("").contains("of the links"));
        assert_eq!(InstanceFormat::Demands.write(&instance).unwrap().notes, ["the file cannot hold the network"]);
        assert!(InstanceFormat::Sndlib.write(&instance).unwrap_err().to_string().contains("ends at a group"));
        #[cfg(feature = "xlsx")]
        {
            let book = instance.to_workbook().unwrap();
            assert_eq!((read(&book.value), book.notes), (instance, vec![]));
        }
    }
}

const NETWORK: &str = "Nodes\nRouter,Type,Group,Overload bit,Area\na,router,,no,north\nb,router,Exit,yes,north\n\
    c,router,exit,,south\nL,LAN,,,south\n\nLinks\nid,from,to,capacity\nab,a,b,1\nbc,b,c,1\naL,a,L,1\ncL,c,L,1\n\n";

fn demands(table: &str) -> Result<Value, String> {
    let instance = read_with(format!("{NETWORK}Demands\n{table}"), &[])?.0;
    Ok(serde_json::from_str::<Value>(&instance.to_json()).unwrap()["demands"].take())
}

#[test]
fn demands_name_groups_backups_and_tunnels() {
    let listed =
        demands("from,to,value,Backup source,Standby path,Primary path\na,c,1,EXIT,ab bc,a > L > c\nexit,a,2,-,,");
    let listed = listed.unwrap();
    assert_eq!((&listed[0]["backup_from"], &listed[1]["from"]), (&json!("Exit"), &json!("Exit")));
    assert_eq!(listed[0]["tunnels"], json!([["aL", "cL"], ["ab", "bc"]]));
    let named = demands("from,to,value,Tunnel,Backup source\na,c,1,Tunnel 7,diesel").unwrap();
    assert_eq!(named, json!([{"id": "a_c", "from": "a", "to": "c", "value": 1.0}]));
    assert!(demands("from,to,value,tunnels\na,c,1,a > c").unwrap_err().contains("no link does"));
    assert!(demands("from,to,value,tunnels\na,c,1,ab").unwrap_err().contains("tunnel 1"));

    let matrix = demands("from/to,a,L,exit\na,0,0,5\nL,0,0,0\nexit,7,0,0").unwrap();
    assert_eq!(Vec::from_iter(matrix.as_array().unwrap().iter().map(|demand| &demand["id"])), ["a_Exit", "Exit_a"]);
    assert_eq!(demands("0,1,2\n3,0,4\n5,6,0").unwrap().as_array().unwrap().len(), 6);
}

#[test]
fn merged_twins_keep_their_bundles_levels_and_tunnels() {
    let text = "Links\nid,from,to,capacity,Min links,IS-IS level,metric,level_1_weights\nab,a,b,4x100G,2,L1L2,9,3\n\
        ba,b,a,3x100G,1,L1L2,9,4\n\nDemands\nfrom,to,value,tunnels\nb,a,1,ba";
    let mut options = ReadOptions::new();
    options.links = Some(LinkMode::Duplex);
    let instance = Instance::parse(text.as_bytes(), &options).unwrap().value;
    assert_eq!((gigabits(&instance), bundles(&instance)), (vec![300.0], vec![(3, 2, None)]));
    assert_eq!(each(&instance, |link| link.level_1_weights), [Some([3, 4])]);
    assert_eq!(instance.demands.as_slice()[0].tunnels.len(), 1);
}
