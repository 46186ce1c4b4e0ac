//! Reports as files. `tests/browser` drives their pages.

use serde_json::json;

use crate::{Desk, fixtures};

const HOSTILE: &str = "=1+1</script><img src=x onerror=document.title='run'><!--\"'";

fn hostile_plan(desk: &Desk) {
    let instance = json!({
        "format": "robnet-instance/1", "name": HOSTILE, "nodes": [{"id": HOSTILE}, {"id": "b"}],
        "links": [{"id": HOSTILE, "from": HOSTILE, "to": "b"}], "demands": [{"id": HOSTILE, "from": HOSTILE, "to": "b", "value": 2}],
    });
    desk.write("net.json", instance);
    desk.json("design net.json -o plan.json");
    assert_eq!(desk.run("report plan.json --csv tables").code, 0);
}

#[test]
fn every_released_plan_has_a_report_with_a_map() {
    let desk = Desk::new();
    for file in std::fs::read_dir(format!("{}released", fixtures())).unwrap().flatten() {
        let ran = desk.run(&format!("report @released/{} -o out.html", file.file_name().display()));
        // A chart names its namespace, which loads nothing.
        let page = desk.read("out.html").replace("http://www.w3.org/2000/svg", "");
        assert!(
            ran.code == 0 && page.contains("<svg id=\"map\"") && page.contains("<table>"),
            "{file:?}: {}",
            ran.stderr
        );
        assert!(!page.contains("NaN") && !page.contains("http:") && !page.contains("https:"), "{file:?}");
    }
}

#[test]
fn names_stay_text() {
    let desk = Desk::new();
    hostile_plan(&desk);
    let page = desk.read("plan.html");
    assert_eq!((page.matches("</script>").count(), page.contains("<img"), page.contains("<!--")), (2, false, false));
    let table = desk.read("tables/demands.csv");
    assert_eq!((table.matches("\"'=1+1").count(), table.matches("=1+1").count()), (2, 2));
}

#[test]
fn a_false_plan_or_none_is_reported_as_such() {
    let desk = Desk::new();
    let mut plan = desk.json("design @small/abilene-6.json");
    plan["capacities"] = json!([]);
    desk.write("plan.json", &plan);
    assert_eq!(desk.run("report plan.json").code, 1);
    assert!(desk.read("plan.html").contains("This plan fails its check."));
    assert_eq!(desk.run("disjoint @small/fractional-4.json -k 3 --report out.html").code, 1);
    assert!(desk.read("out.html").contains("No answer exists."));
    plan["format"] = "robnet-plan/2".into();
    desk.write("plan.json", plan);
    assert!(desk.refusal("report plan.json").contains("\"robnet-plan/2\""));
}

#[test]
fn a_comparison_has_its_chart() {
    let desk = Desk::new();
    desk.json("compare @small/abilene-6.json --gamma 1,2 -o saved.json --report direct.html");
    assert_eq!(desk.run("report saved.json").code, 0);
    assert_eq!(desk.read("saved.html"), desk.read("direct.html"));
    assert_eq!(desk.read("saved.html").matches("<polyline").count(), 5);
}

#[test]
fn measured_demands_have_their_mean_and_peak_in_place_of_a_value() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to\na,b\n");
    desk.write("traffic.csv", "time,from,to,value\n1,a,b,2\n2,a,b,6\n");
    desk.json("design links.csv --traffic traffic.csv -o plan.json");
    assert_eq!(desk.run("report plan.json --csv tables").code, 0);
    let table = desk.read("tables/demands.csv");
    assert!(table.starts_with("demand,from,to,mean,peak,") && table.contains(",a,b,4,6,"), "{table}");
}
