//! Growth, purchases with look-ahead, and the bill for finance.

use robnet::formats::WorkbookCell;
use robnet::report::Table;
use serde_json::{Value, json};

use super::{assert_near, desk, desk_with, faults};

const BUY: &str = "design net.json --routing igp --modules";

#[test]
fn looking_ahead_buys_the_large_module_first() {
    let desk = desk();
    // The link needs 104, 135.2 and 175.76.
    let in_turn = desk.json(&format!("{BUY} --growth 1.3,1.69,2.197"));
    assert_near(&in_turn["total"], 22.0);
    let line = format!("{BUY} --years 3 --growth-rate 30% --discount 0.1");
    desk.assert_optimum(&line, 10.0);
    insta::assert_snapshot!(desk.run(&format!("{line} --limits policy.csv")).transcript());
}

#[test]
fn a_demand_grows_by_its_own_rate_or_its_class_or_its_ends() {
    let values = |change: fn(&mut Value), rates: &str| {
        let plan = desk_with(change).json(&format!("simulate net.json --years 2 --growth-rate {rates}"));
        [0, 1].map(|demand| (plan["instance"]["demands"][demand]["value"].as_f64().unwrap() * 1e6).round() / 1e6)
    };
    assert_eq!(values(|_| (), "-50%"), [5.0, 15.0]);
    assert_eq!(values(|_| (), "Voice=100%"), [80.0, 60.0]);
    assert_eq!(values(|_| (), "voice=0,region:north=0.8,0.2"), [20.0, 135.0]);
    assert_eq!(values(|instance| instance["demands"][0]["growth"] = 0.5.into(), "voice=0,1"), [45.0, 240.0]);
}

#[test]
fn every_set_grows_with_its_demands() {
    let sets = [
        json!({"kind": "box", "deviation": 0}),
        json!({"kind": "hose", "bounds": [{"node": "a", "send": 80}]}),
        json!({"kind": "scenarios", "matrices": [{"name": "noon", "values": {"calls": 20, "web": 60}}]}),
        json!({"kind": "inequalities", "rows": [{"terms": {"calls": 1}, "max": 20}, {"terms": {"web": 2}, "max": 120}]}),
    ];
    for set in sets {
        let desk = desk_with(|instance| instance["uncertainty"] = set);
        assert_near(&desk.json("simulate net.json --years 2 --growth-rate voice=1,0.5")["objective"], 2.15);
        assert_near(&desk.json("simulate net.json --growth 1.5")["objective"], 1.2);
    }
}

#[test]
fn counters_grow_at_one_rate() {
    let desk = desk();
    let line = "design @examples/links.csv --counters @examples/counters.csv --catalogue @examples/prices.csv --routing igp --failures links";
    let last = desk.json(&format!("{line} --growth 1.44"))["objective"].as_f64().unwrap();
    desk.assert_optimum(&format!("{line} --years 2 --growth-rate 0.2 -o plan.json"), last);
    assert_eq!(desk.run("verify plan.json").code, 0);
    assert!(desk.refusal(&format!("{line} --years 2 --growth-rate node:Berlin=0.2")).contains("only at one rate"));
}

#[test]
fn bundles_that_lose_a_member_keep_their_limit_in_each_year() {
    let desk = desk_with(|instance| instance["links"][0]["members"] = 4.into());
    desk.write("rows.csv", "failures,max utilization\nmembers,80%\n");
    desk.json(&format!(
        "{BUY} --limits rows.csv --years 3 --growth-rate 0.3 --discount 0.5 -o plan.json --bill bill.csv"
    ));
    assert_eq!([desk.run("verify plan.json").code, desk.run("check plan.json").code], [0, 0]);
    assert!(desk.read("bill.csv").contains("a member of ac"));
}

#[test]
fn the_totals_of_the_workbook_agree() {
    let desk = desk();
    desk.write("prices.csv", "capacity,price (EUR)\n10,3\n100,10\n");
    let flags = "--catalogue prices.csv --limits policy.csv --years 4 --growth-rate 0.4 --discount 0.3";
    let saved = desk.json(&format!("{BUY} {flags} -o plan.json --bill bill.xlsx --report page.html"));
    let plan = robnet::Plan::read(desk.0.path().join("plan.json")).unwrap();
    let tables = Table::finance_of(&plan).unwrap();
    for table in &tables[..3] {
        let column = table.headings().iter().position(|heading| heading == "spend (EUR)").unwrap();
        let number =
            |row: &Vec<WorkbookCell>| if let WorkbookCell::Number(spend) = row[column] { spend } else { panic!() };
        let mut spends = Vec::from_iter(table.to_rows()[1..].iter().map(number));
        assert_near(&saved["total"], spends.pop().unwrap());
        assert_near(&saved["total"], spends.iter().sum());
    }
    let all = [vec![plan.bill().unwrap()], tables, vec![Table::assumptions_of(&plan)]].concat();
    let text = |table: &Table| {
        format!(
            "{}\n{}\n{}\n",
            table.title(),
            table.headings().join("|"),
            Vec::from_iter(table.shown().map(|row| row.join("|"))).join("\n")
        )
    };
    insta::assert_snapshot!(Vec::from_iter(all.iter().map(text)).join("\n"));
    assert!(desk.read("page.html").contains("<h2>First breach</h2>"));
    assert!(std::fs::read(desk.0.path().join("bill.xlsx")).unwrap().windows(10).any(|name| name == b"sheet6.xml"));
}

#[test]
fn years_that_do_not_follow_each_other_fail_their_check() {
    let desk = desk();
    desk.json(&format!("{BUY} --limits policy.csv --years 3 --growth-rate 0.3 --discount 0.1 -o plan.json"));
    assert!(faults(&desk, |plan| plan["discount"] = 0.5.into()).contains("discounted sum"));
    assert!(
        faults(&desk, |plan| plan["earlier"][0]["instance"]["demands"][0]["growth"] = 0.9.into()).contains("grown by")
    );
    assert!(faults(&desk, |plan| plan["earlier"][0]["limits"][0]["name"] = "other".into()).contains("other limits"));
    assert!(faults(&desk, |plan| _ = plan["earlier"].as_array_mut().unwrap().remove(1)).contains("grown by"));
    assert!(faults(&desk, |plan| plan["earlier"][1]["modules"][0]["count"] = 0.into()).contains("year 2"));

    // A year that is right by itself, and buys small modules that the next one lacks.
    let other = desk.json(&format!("{BUY} --limits policy.csv --years 2 --growth-rate 0.3 --discount 1"));
    assert!(faults(&desk, |plan| plan["earlier"][0] = other["earlier"][0].clone()).contains("lacks something"));
}

#[test]
fn a_year_that_no_module_can_serve_is_named() {
    let desk = desk_with(|instance| instance["links"][0]["modules"] = json!([]));
    let ran = desk.run(&format!("{BUY} --years 3 --growth-rate 0.2"));
    assert!(ran.code == 1 && ran.stdout.contains("infeasible") && ran.stdout.contains("year 2: "), "{}", ran.stdout);
}

#[test]
fn bad_growth_is_refused() {
    let desk = desk();
    let flags = [
        "--years 2",
        "--growth-rate 0.3",
        "--discount 0.1",
        "--years 2 --growth-rate -120%",
        "--years 2 --growth-rate 30",
        "--years 2 --growth-rate video=0.3",
        "--years 2 --growth-rate Region:East=0.3",
        "--years 2 --growth-rate 0.1,0.2",
        "--years 2 --growth-rate Region:North=0.1,node:a=0.2",
        "--years 2 --growth-rate 0.3 --growth 2",
        "--years 2 --growth-rate 0.3 --uncertainty routable",
        "--years 2 --growth-rate 0.3 --export model.lp",
        "--years 99 --growth-rate 0.3",
    ];
    let mut errors = Vec::from(flags.map(|flags| desk.refusal(&format!("{BUY} {flags}"))));
    errors.push(desk.refusal("design net.json --years 2 --growth-rate 0.3 --routing affine"));
    desk.write("demands.csv", "from,to,value,growth\na,c,5,10%\nb,c,5,-150%\n");
    errors.push(desk.refusal(&format!("{BUY} --demands demands.csv --years 2")));
    insta::assert_snapshot!(errors.join("\n"));
}
