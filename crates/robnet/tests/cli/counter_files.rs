//! `--counters` and `--reduce`.

use serde_json::json;

use crate::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", "id,from,to,from_interface,to_interface,Capacity (Gbps)\nk,a,b,Gi0/1,Gi0/2,10\n");
    desk.write("polls/1.csv", "time,router,interface,in (Mbps),out (Mbps)\n08:00,a,Gi0/1,1000,3000\n");
    desk.write("polls/2.csv", "time,router,interface,in (Mbps),out (Mbps)\n08:05,a,Gi0/1,2000,5000\n");
    desk
}

#[test]
fn every_command_that_reads_a_network_takes_counters() {
    let desk = desk();
    let loads = |flags: &str| {
        assert_eq!(desk.run(&format!("convert links.csv {flags} -o out.json")).code, 0);
        let instance: serde_json::Value = serde_json::from_str(&desk.read("out.json")).unwrap();
        ["load", "reverse_load"].map(|name| instance["links"][0][name].clone())
    };
    assert_eq!(loads("--counters polls").map(|load| load.as_f64()), [Some(4.0), Some(1.5)]);
    assert_eq!(
        loads("--counters polls/1.csv polls/2.csv --reduce max").map(|load| load.as_f64()),
        [Some(5.0), Some(2.0)]
    );
    assert_eq!(desk.json("info links.csv --counters polls")["counters"], json!(2));
    assert!(desk.run("info out.json").stdout.contains("2 of the links' 2 directions"));
}

#[test]
fn the_flags_are_guarded() {
    let desk = desk();
    assert!(desk.refusal("info links.csv --reduce p95").contains("--reduce needs --counters"));
    assert!(desk.refusal("info links.csv --counters polls --reduce p101").contains("such as p95"));
    assert!(desk.refusal("convert links.csv --counters polls/1.csv -o polls/1.csv").contains("it is an input too"));
}

#[test]
fn a_copy_of_the_links_says_that_it_lacks_the_counters() {
    let desk = desk();
    desk.write("demands.csv", "from,to,value\na,b,15\n");
    let ran = desk
        .run("design links.csv --demands demands.csv --counters polls --uncertainty nominal --expand --apply next.csv");
    assert!(ran.stderr.contains("its counters are not the plan's"), "{}", ran.stderr);
}
