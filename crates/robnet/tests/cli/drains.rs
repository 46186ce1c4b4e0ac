//! `--drain`, and routers that advertise max-metric.

use robnet::Instance;
use robnet::design::graph::{Demands, LinkId, Network, shortest_path};
use robnet::design::{Objective, Problem, State, Uncertainty};
use robnet_testkit::wide::Units;
use robnet_testkit::{cases, failing};
use serde_json::json;

use crate::Desk;
use crate::delays::{assert_same_optimum, designed, instance_of};

/// The instance without the links that are `gone`, and without the traffic that has no route then.
fn without(problem: &Problem, gone: &State) -> (Instance, usize) {
    let (old, mut network) = (problem.network(), Network::new());
    for node in old.nodes() {
        network.add_node(node.clone()).unwrap();
    }
    for (_, link) in old.links().entries().filter(|(id, _)| !gone.holds(*id)) {
        network.add_link(link.clone()).unwrap();
    }
    let (mut demands, mut lost) = (problem.demands().as_slice().to_vec(), 0);
    for demand in &mut demands {
        let length = |arc| (problem.is_usable(arc) && !gone.holds(old.arcs()[arc].link)).then_some(1.0);
        if shortest_path(old, demand.from, demand.to, length).is_none() {
            (demand.value, demand.deviation, lost) = (0.0, Some(0.0), lost + 1);
        }
    }
    let mut instance = instance_of(problem);
    instance.demands = Demands::from_list(&network, demands).unwrap();
    instance.network = network;
    (instance, lost)
}

#[test]
fn a_drain_is_the_same_as_a_network_without_those_links() {
    let mut cutting = 0;
    for seed in 0..u64::from(cases(40)) {
        let problem = failing::problem(seed, 3.0, Units::ONE).with_uncertainty(Uncertainty::budget(1.5)).unwrap();
        let network = problem.network();
        let (name, links) = if seed % 3 == 0 {
            let node = problem.demands().as_slice()[0].to;
            (format!("node:{}", network.nodes()[node].name), State::links_at(network, node).collect())
        } else {
            let link = LinkId::new(seed as usize % network.links().len());
            (format!("link:{}", network.links()[link].name), vec![link])
        };
        let (smaller, lost) = without(&problem, &State::new("", network, links));
        let policy = ["static", "igp", "segment", "dynamic"][(seed / 2 % 4) as usize];
        let failures: &[&str] = [&[][..], &["links"], &["nodes"]][(seed / 8 % 3) as usize];
        let expand = problem.objective() == Objective::Cost && seed % 5 == 0;
        let mut flags = json!({"routing": policy, "failures": failures, "expand": expand});
        let expected = designed(&smaller, problem.objective(), flags.clone());
        flags["drain"] = json!([name]);
        let drained = designed(&instance_of(&problem), problem.objective(), flags.clone());
        assert_same_optimum(&drained, &expected, &format!("seed {seed}, {flags}"));
        let is_told = drained.warnings().iter().any(|warning| warning.contains("the drain leaves no route"));
        assert_eq!(is_told, lost > 0, "seed {seed}, {flags}");
        cutting += usize::from(lost > 0);
    }
    assert!(cutting >= 10, "{cutting}");
}

/// 150 from s to t, over three ways of 100 each.
fn three_ways() -> Desk {
    let desk = Desk::new();
    let way = |node| format!("s{node},s,{node},100,1,100:7\n{node}t,{node},t,100,1,100:7\n");
    desk.write("net.csv", format!("id,from,to,capacity,weight,modules\n{}", ["a", "b", "c"].map(way).concat()));
    desk.write("traffic.csv", "from,to,value\ns,t,150\ns,a,10\n");
    desk
}

const WAYS: &str = "net.csv --demands traffic.csv --uncertainty nominal";

#[test]
fn failures_come_on_top_of_a_drain_and_beside_a_fail() {
    let desk = three_ways();
    assert_eq!(desk.json(&format!("simulate {WAYS} --drain a --failures links -o plan.json"))["objective"], 1.5);
    assert_eq!(desk.json("simulate plan.json")["objective"], 1.5);
    assert_eq!(desk.json("verify plan.json")["failures"].as_array().unwrap().len(), 4);
    let ran = desk.run(&format!("simulate {WAYS} --fail a --failures links"));
    assert!(
        ran.stderr.contains("--drain takes it out of every state") && ran.stdout.contains("85.0%"),
        "{}",
        ran.stdout
    );
    // A saved plan keeps its failures under a new drain.
    desk.json(&format!("simulate {WAYS} --failures links -o plan.json"));
    assert_eq!(desk.json("simulate plan.json --drain a")["objective"], 1.5);
}

#[test]
fn every_command_that_takes_failures_takes_a_drain() {
    let desk = three_ways();
    desk.assert_optimum(&format!("design {WAYS} --drain a --failures links --modules --routing igp"), 28.0);
    desk.assert_optimum(&format!("design {WAYS} --drain a --failures links --modules -o plan.json"), 28.0);
    desk.assert_optimum(&format!("design {WAYS} --drain a --recovery protect"), 600.0);
    let replay = desk.json("route plan.json --traffic traffic.csv --drain b");
    assert_eq!(replay["matrices"][0]["cut_off"].as_array().unwrap().len(), 1);
    assert_eq!(replay["matrices"][0]["fullest"]["load"], 150.0);
    let weights = desk.assert_optimum(&format!("weights {WAYS} --drain a --ecmp"), 0.75);
    let drained = weights["weights"].as_array().unwrap().iter().filter(|arc| arc["from"] == "a" || arc["to"] == "a");
    assert_eq!(drained.map(|arc| arc["weight"].as_u64().unwrap()).collect::<Vec<_>>(), [1; 4]);
    assert!(desk.run(&format!("compare {WAYS} --drain a --time-limit 5")).stdout.contains("survivable"));
    assert!(desk.refusal(&format!("design {WAYS} --drain a --routing affine")).contains("--drain"));
    assert!(desk.refusal(&format!("simulate {WAYS} --drain z")).contains("--drain"));
}

#[test]
fn weights_send_no_transit_through_a_router_in_max_metric() {
    let desk = Desk::new();
    let links = "sd,s,d,100,10,65535\ndt,d,t,100,65535,10\nsb,s,b,50,20,20\nbt,b,t,50,20,20\n";
    desk.write("net.csv", format!("id,from,to,capacity,weight,reverse_weight\n{links}"));
    desk.write("traffic.csv", "from,to,value\ns,t,80\ns,d,10\n");
    for flags in ["", "--ecmp", "--symmetric", "--ecmp --max-changes 4"] {
        let mut plan = desk.json(&format!("weights net.csv --demands traffic.csv {flags}"));
        assert_eq!((&plan["objective"], &plan["no_transit"]), (&json!(1.6), &json!(["d"])), "{flags}");
        for arc in plan["weights"].as_array_mut().unwrap() {
            assert!(arc["from"] != "d" || arc["weight"] == 65535, "{flags}");
            arc["weight"] = if arc["link"] == "sd" && arc["from"] == "s" { 1 } else { 65535 }.into();
        }
        desk.write("plan.json", plan);
        assert!(desk.run("verify plan.json").stdout.contains(r#"crosses router "d""#), "{flags}");
    }
    assert!(desk.refusal("weights net.csv --demands traffic.csv --method milp").contains("max-metric"));
}
