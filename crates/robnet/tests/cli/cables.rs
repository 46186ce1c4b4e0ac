//! Cables that a file lists once per direction, parallel links, and demands from a node to itself.

use serde_json::{Value, json};

use crate::Desk;

#[test]
fn merged_twins_promise_no_more_than_either_direction() {
    let desk = Desk::new();
    let link = |id: &str, capacity: u32, cost: u32, weight: u32| json!({"id": id, "from": &id[..1], "to": &id[1..2], "mode": "directed", "capacity": capacity, "cost": cost, "weight": weight});
    let links = [
        link("ab", 10, 1, 5),
        link("ab2", 100, 1, 1),
        link("ba2", 100, 1, 1),
        link("ba", 8, 3, 7),
        link("bc", 1, 1, 1),
    ];
    let demands = json!([{"id": "h", "from": "b", "to": "a", "value": 1, "paths": [["ba"]], "links": ["ba"]}]);
    let nodes = json!([{"id": "a"}, {"id": "b"}, {"id": "c"}]);
    desk.write("net.json", json!({"format": "robnet-instance/1", "nodes": nodes, "links": links, "demands": demands}));
    insta::assert_snapshot!(desk.run("convert net.json --links duplex").transcript());
    for (mode, links, arcs) in [("duplex", 3, 6), ("shared", 3, 6), ("directed", 5, 5)] {
        let counts = desk.json(&format!("info net.json --links {mode}"));
        assert_eq!((&counts["links"], &counts["arcs"]), (&links.into(), &arcs.into()));
    }
}

#[test]
fn disjoint_paths_share_no_cable_however_it_is_listed() {
    let desk = Desk::new();
    let both = |ends: &str| format!("{0},{1}\n{1},{0}\n", &ends[..1], &ends[1..]);
    desk.write(
        "links.csv",
        format!("from,to\n{}", "sa ab bu uv vt sv uc cd dt".split(' ').map(both).collect::<String>()),
    );
    for flags in ["", "--links duplex", "--links shared", "--method milp"] {
        let ran = desk.run(&format!("disjoint links.csv -k 2 --max-hops 5 --from s --to t {flags}"));
        assert!(ran.code == 1 && ran.stdout.contains("the least hop limit that would do is 6"), "{}", ran.stdout);
    }
    desk.write("demands.csv", "from,to,value\ns,a,1\na,s,1\n");
    desk.assert_optimum("disjoint links.csv --demands demands.csv -k 1", 2.0);
    desk.assert_optimum("disjoint links.csv --demands demands.csv -k 1 --links duplex", 1.0);
}

#[test]
fn a_path_names_the_link_that_its_nodes_leave_open() {
    let desk = Desk::new();
    desk.write("links.csv", "id,from,to,cost\nold,s,a,2\nnew,s,a,1\nat,a,t,1\n");
    for command in ["disjoint -k 1", "migrate"] {
        let ran = desk.run(&format!("{command} links.csv --from s --to t --report page.html"));
        assert!(ran.stdout.contains("s > a (by new) > t"), "{}", ran.stdout);
        assert!(desk.read("page.html").contains("a (by new)"));
    }
}

#[test]
fn a_demand_from_a_node_to_itself_stops_no_command() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to\na,b\nb,c\nc,a\n");
    desk.write("both.csv", "from,to,value\nb,b,9\na,c,1\n");
    desk.write("only.csv", "from,to,value\nb,b,9\n");
    for (command, cost) in [("disjoint -k 2", 3.0), ("disjoint -k 2 --method lagrangean", 3.0), ("migrate", 1.0)] {
        for (demands, cost) in [("both", cost), ("only", 0.0)] {
            desk.assert_optimum(
                &format!("{command} links.csv --demands {demands}.csv -o plan.json --report page.html"),
                cost,
            );
            assert_eq!(desk.json("verify plan.json")["verified"], true);
        }
    }
    assert_eq!(desk.json("info links.csv --demands both.csv")["unroutable"], json!([]));
    assert_eq!(desk.run("convert links.csv --demands both.csv -o net.txt").code, 0);

    desk.write("days.csv", "time,a->c,b->b,c->c\n1,2,50,7\n2,4,900,8\n");
    let fitted = desk.json("fit links.csv --demands both.csv --traffic days.csv");
    let values: Vec<&Value> = fitted["demands"].as_array().unwrap().iter().map(|demand| &demand["value"]).collect();
    assert_eq!(values, [0.0, 3.0, 0.0]);
    desk.json("design links.csv --demands both.csv --uncertainty nominal -o plan.json");
    desk.write("day.csv", "from,to,value\nc,c,70\na,c,1\n");
    assert_eq!(desk.run("route plan.json --traffic day.csv").code, 0);
}

#[test]
fn parallel_links_that_name_one_cable_keep_their_own_directions() {
    let desk = Desk::new();
    let link = |id: &str, capacity: u32| json!({"id": id, "from": "a", "to": "b", "capacity": capacity, "weight": 1, "cable": "sea"});
    let demands =
        json!([{"id": "h", "from": "a", "to": "b", "value": 80}, {"id": "g", "from": "b", "to": "a", "value": 40}]);
    let (nodes, links) = (json!([{"id": "a"}, {"id": "b"}]), [link("p", 10), link("q", 40)]);
    desk.write("net.json", json!({"format": "robnet-instance/1", "nodes": nodes, "links": links, "demands": demands}));
    // p becomes 40 and 20, and q 80 and 40.
    let ran = desk.run("design net.json --uncertainty nominal --routing igp --expand --fail p --apply new.json");
    assert!(ran.stderr.contains(r#""sea" is "sea q" on link "q""#), "{}", ran.stderr);
    assert_eq!(desk.json("simulate new.json --fail p")["objective"], 1.0);
}
