//! Other tools' networks, in and out.

use proptest::prelude::*;
use robnet_formats::graph::{Demands, Network, Node};
use robnet_formats::{Instance, InstanceFormat, PlanFile, ReadOptions};
use robnet_testkit::*;

const GML: &str = r#"Creator "a tool" graph [ label "zoo" # a comment
  node [ id 0 label "A &amp; B [#1]" Longitude 7 Latitude 51 Country "x" ]
  node [ id 1 label "None" hyperedge 1 ] node [ id 2 label "None" graphics [ x 3 y 4 ] ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 ] edge [ source 0 target 1 ] edge [ source 1 target 2 weight 3 ] ]"#;

const GRAPHML: &str = r#"<graphml><key id="a" attr.name="label"/><key id="b" for="node" attr.name="Longitude"/>
  <key id="c" for="node" attr.name="Latitude"/><key id="d" attr.name="LinkSpeedRaw"/><key id="weight"/><key id="x"/><key id="y"/>
  <graph edgedefault="undirected"><data key="a">zoo</data>
  <node id="0"><data key="a">A &amp; B [#1]</data><data key="b">7</data><data key="c">51</data></node>
  <node id="1"><data key="a">None</data></node><node id="2"><data key="a">None</data><data key="x">3</data><data key="y">4</data></node>
  <edge source="0" target="1" id="0"><data key="d">2.5e9</data></edge><edge source="0" target="1" id="1"/>
  <edge source="1" target="2" id="0"><data key="weight">3</data></edge></graph></graphml>"#;

const NODE_LINK: &str = r#"{"directed": false, "graph": {"name": "zoo"},
  "nodes": [{"id": 0, "name": "A & B [#1]", "pos": [7, 51]}, {"id": 1, "name": "None"}, {"id": 2, "name": "None", "x": 3, "y": 4}],
  "edges": [{"source": 0, "target": 1, "capacity": "2500 Mbit/s"}, {"source": 0, "target": 1, "key": 1}, {"source": 1, "target": 2, "weight": 3}]}"#;

fn parse(text: &str) -> Instance {
    let mut options = ReadOptions::new();
    options.restrict = true;
    Instance::parse(text.as_bytes(), &options).unwrap().value
}

#[test]
fn the_formats_of_one_network_agree() {
    assert_eq!([parse(GRAPHML), parse(NODE_LINK)], [parse(GML), parse(GML)]);
    let read = Instance::parse(GML.as_bytes(), &ReadOptions::new()).unwrap();
    insta::assert_snapshot!(read.value.to_json() + &read.notes.join("\n"));
}

#[test]
fn gravity_leaves_junctions_out_and_a_default_fills_only_gaps() {
    let mut options = ReadOptions::new();
    (options.gravity, options.default_capacity) = (Some(10.0), Some(4.0));
    let Instance { network, demands, .. } = Instance::parse(GML.as_bytes(), &options).unwrap().value;
    assert_eq!(network.links().iter().flat_map(|link| link.capacity).collect::<Vec<_>>(), [2500.0, 4.0, 4.0]);
    let demands: Vec<_> = demands.iter().map(|demand| (demand.from.index(), demand.to.index(), demand.value)).collect();
    assert_eq!(demands, [(0, 2, 5.0), (2, 0, 5.0)]);
}

#[test]
fn bad_networks_and_broken_limits_are_named() {
    let texts = [
        GML.replace("target 2", "target 9"),
        GML.replace("id 2", "id 1"),
        GML.replace("Latitude 51", "Latitude north"),
        GML.replace("\"x\"", "\"x"),
        GML.replace("source 1", ""),
        format!("graph [ {}", "a [ ".repeat(10_000)),
        GRAPHML.replace("key=\"d\"", "key=\"q\""),
        format!("<!DOCTYPE x [<!ENTITY e SYSTEM \"other.xml\">]>{GRAPHML}"),
        NODE_LINK.replace("\"source\": 1,", ""),
        format!("{{\"directed\": true, \"links\": [], \"nodes\": [{}", "[".repeat(10_000)),
        format!("{{\"format\": \"robnet-instance/1\", \"nodes\": [{}{{}}]}}", "{\"id\":\"\"},".repeat(1_000_001)),
        "NODES 1000001\n".into(),
        "from,to,value\na,b,1".into(),
        "from,to,mode\na,b,both".into(),
    ];
    insta::assert_snapshot!(
        texts.map(|text| Instance::parse(text.as_bytes(), &ReadOptions::new()).unwrap_err().to_string()).join("\n")
    );
}

#[test]
fn what_a_format_cannot_hold_is_said() {
    let formats = [
        InstanceFormat::Json,
        InstanceFormat::Sndlib,
        InstanceFormat::Graphml,
        InstanceFormat::Links,
        InstanceFormat::Demands,
    ];
    let said = |instance: Instance| {
        formats
            .map(|format| format!("{format:?}: {:#?}", format.write(&instance).map(|written| written.notes)))
            .join("\n")
    };
    insta::assert_snapshot!([parse(GML), fixture("small/diamond")].map(said).join("\n"));
}

fn renamed(network: &Network, names: &[String]) -> Network {
    let mut renamed = Network::new();
    (0..network.nodes().len())
        .for_each(|node| _ = renamed.add_node(Node::new(format!("{}{node}", names[node]))).unwrap());
    network.links().iter().for_each(|link| _ = renamed.add_link(link.clone()).unwrap());
    renamed
}

proptest! {
    #[test]
    fn networks_survive_graphml_and_csv(network in networks(6, 6), names in prop::collection::vec("([!-~é→][ -~]{0,6})?", 8)) {
        let instance = Instance::new("net", renamed(&network, &names), Demands::new());
        let written = InstanceFormat::Graphml.write(&instance).unwrap();
        prop_assert_eq!((&parse(&written.value), written.notes), (&instance, vec![]));
        prop_assume!(!network.links().is_empty());
        let links = |network: &Network| -> Vec<_> {
            let name = |node| network.nodes()[node].name.clone();
            network.links().iter().map(|link| (link.name.clone(), name(link.from), name(link.to), link.mode, link.capacity, link.cost)).collect()
        };
        let written = InstanceFormat::Links.write(&instance).unwrap().value;
        prop_assert!(![",=", ",+", ",@", ",-"].iter().any(|formula| written.contains(formula)) || written.contains('"'));
        prop_assert_eq!(links(&parse(&written).network), links(&instance.network));
    }

    #[test]
    fn sndlib_holds_all_that_it_does_not_disclaim(problem in restricted_problems(5, 5, 4)) {
        let instance = Instance::new("", problem.network().clone(), problem.demands().clone());
        if let Ok(written) = InstanceFormat::Sndlib.write(&instance) {
            let read = parse(&written.value);
            prop_assert_eq!(read == instance, written.notes.is_empty());
            prop_assert!(read.demands.iter().zip(instance.demands.iter()).all(|(a, b)| (a.from, a.to, a.value, a.max_hops) == (b.from, b.to, b.value, b.max_hops)));
            prop_assert!(read.network.links().iter().zip(instance.network.links()).all(|(a, b)| a.cost == b.cost));
        } else {
            prop_assert!(instance.demands.iter().any(|demand| demand.paths.is_some()));
        }
    }
}

#[test]
fn the_schemas_accept_the_fixtures_and_refuse_a_misspelling() {
    for (schema, folders) in
        [(Instance::schema(), ["small", "backbones"].as_slice()), (PlanFile::schema(), &["released"])]
    {
        let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
        compiler.add_resource("urn:schema", serde_json::from_str(&schema).unwrap()).unwrap();
        let schema = compiler.compile("urn:schema", &mut schemas).unwrap();
        let files = folders.iter().flat_map(|folder| {
            std::fs::read_dir(format!("{}/../../fixtures/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        });
        for file in files.map(|file| file.unwrap().path()).filter(|file| file.extension().unwrap() == "json") {
            let text = std::fs::read_to_string(file).unwrap();
            let accepts = |text: &str| {
                schemas.validate(&serde_json::from_str(text).unwrap(), schema).map_err(|error| format!("{error:#}"))
            };
            assert_eq!(accepts(&text), Ok(()));
            assert!(
                accepts(&text.replace("\"to\"", "\"too\"")).is_err() && accepts(&text.replace("/1\"", "/2\"")).is_err()
            );
        }
    }
}

#[test]
fn risks_are_read_from_every_format_and_written_back() {
    let texts = [
        "from,to,SRLG\na,b,\"duct 7, bridge\"\nb,c,-",
        "from;to;risks\na;b;['duct 7', 'bridge']\nb;c;",
        r#"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 risks "duct 7" risks "bridge" ] edge [ source 0 target 1 ] ]"#,
        r#"{"nodes": [{"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1, "risks": ["duct 7", "bridge"]}, {"source": 0, "target": 1}]}"#,
    ];
    let risks =
        |instance: &Instance| instance.network.links().iter().map(|link| link.risks.clone()).collect::<Vec<_>>();
    for text in texts {
        assert_eq!(risks(&parse(text)), [vec!["duct 7", "bridge"], vec![]], "{text}");
    }
    assert_eq!(risks(&parse("from,to,srlg\na,b,101 102 101")), [["101", "102"]]);
    for names in [["east", "west"], ["=1; 2", "none"]] {
        let mut instance = parse(texts[0]);
        instance.network = instance.network.map_links(|_, link| link.with_risks(names)).unwrap();
        for format in [InstanceFormat::Json, InstanceFormat::Graphml, InstanceFormat::Links] {
            assert_eq!(risks(&parse(&format.write(&instance).unwrap().value)), [names, names], "{format:?}");
        }
    }
}
