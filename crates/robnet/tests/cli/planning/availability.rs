//! Where availabilities come from, and what is said of them.

use super::{assert_near, desk};
use crate::Desk;

/// Two parallel links in one duct, and a third in series.
fn line(heading: &str, cells: [&str; 3]) -> Desk {
    let desk = Desk::new();
    let [first, second, third] = cells;
    let rows = format!("p,s,m,10,1,duct,{first}\nq,s,m,10,1,duct,{second}\nr,m,t,10,1,,{third}\n");
    desk.write("links.csv", format!("id,from,to,capacity,metric,risks,{heading}\n{rows}"));
    desk.write("demands.csv", "id,from,to,value\nh,s,t,4\n");
    desk
}

const ASK: &str = "availability links.csv --demands demands.csv --resolution 0";

#[test]
fn each_way_to_state_it_gives_the_same() {
    let expected = 1.0 - (1.0 - 0.01 * 0.01) * 0.99;
    let cases = [
        ("availability", "0.99", ""),
        ("Availability", "99%", ""),
        ("Availability (%)", "99", ""),
        ("MTBF,MTTR", "792,8", ""),
        ("MTBF (days),MTTR (h)", "33,8", ""),
        ("remark", "", "--availability 99%"),
        ("length", "100", "--cuts-per-km 0.11068181818181818 --mttr 8"),
        ("availability", "0.5", "--availability p=0.99 --availability table.csv"),
    ];
    for (heading, cell, flags) in cases {
        let desk = line(heading, [cell; 3]);
        desk.write("table.csv", "name,availability\nq,99%\nr,0.99\n");
        assert_near(&desk.json(&format!("{ASK} {flags}"))["objective"], expected);
    }
}

#[test]
fn ducts_and_nodes_fail_too_and_are_ranked() {
    let desk = line("availability", ["0.99", "0.99", "0.999"]);
    let flags = "--availability risks=0.995 --availability m=99.99% --target 99.9%";
    assert_near(&desk.json(&format!("{ASK} {flags}"))["objective"], 1.0 - 0.9999 * 0.999 * 0.995 * 0.9999);
    insta::assert_snapshot!(desk.run(&format!("{ASK} {flags} --report page.html")).transcript());
    assert!(desk.read("page.html").contains("<h2>Causes</h2>"));
    assert!(desk.run(ASK).stderr.contains("no availability is given for 1 shared-risk group"));
}

#[test]
fn an_overload_loses_traffic_until_a_plan_mends_it() {
    let desk = desk();
    let unserved = |file: &str, flags: &str| {
        desk.json(&format!("availability {file} --availability 0.99 {flags}"))["objective"].clone()
    };
    assert_near(&unserved("net.json", "--growth 2"), 1.0);
    desk.json("design net.json --routing igp --modules --failures pairs --growth 2 -o plan.json");
    assert_eq!(unserved("plan.json", ""), unserved("net.json", ""));
    assert!(unserved("net.json", "--drain ac").as_f64() > unserved("net.json", "").as_f64());
}

#[test]
fn a_list_that_ends_too_soon_gets_an_estimate_within_its_bounds() {
    let found = Desk::new().json("availability @examples/germany.xlsx --availability 0.9 --time-limit 0");
    let [bound, estimate, objective] =
        [&found["bound"], &found["sample"]["estimate"], &found["objective"]].map(|value| value.as_f64().unwrap());
    assert!(found["status"] == "stopped" && bound < estimate && estimate < objective, "{bound} {estimate} {objective}");
}

#[test]
fn a_bad_availability_is_refused_by_its_cell() {
    let mut errors = Vec::new();
    for cell in ["99.95", "1.2e3", "-0.1", "often", ""] {
        let desk = line("availability", ["0.99", cell, "0.99"]);
        errors.push(desk.refusal(ASK));
        assert_eq!(desk.run("simulate links.csv --demands demands.csv").code, 0);
    }
    let desk = line("availability", ["0.99"; 3]);
    let flags = [
        "--availability 99.95",
        "--availability x=0.9",
        "--target 99.99",
        "--mttr 8",
        "--availability p=0.9 --availability p=0.8",
    ];
    errors.extend(flags.map(|flags| desk.refusal(&format!("{ASK} {flags}"))));
    insta::assert_snapshot!(errors.join("\n"));
}
