//! Reports. The tests that need Chromium on the path are ignored by default; `.ci/run` runs them.

use std::process::Command;

use serde_json::{Value, json};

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

/// What the statements of `script` return once `page` has loaded in Chromium.
fn in_browser(desk: &Desk, page: &str, script: &str) -> Value {
    let probe = format!(
        "<script>const all = (selector) => [...document.querySelectorAll(selector)];
         const texts = (selector) => all(selector).map((found) => found.textContent);
         const press = (label) => all('button').find((button) => button.textContent === label).click();
         let result; try {{ result = (() => {{ {script} }})(); }} catch (error) {{ result = String(error); }}
         document.body.replaceChildren('RESULT' + JSON.stringify(result) + 'RESULT');</script></body>"
    );
    desk.write("probe.html", desk.read(page).replace("</body>", &probe));
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or_else(|| "chromium".into()));
    chromium.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking".split(' '));
    chromium.args(
        "--disable-component-update --disable-sync --window-size=1400,1200 --user-data-dir=profile --dump-dom"
            .split(' '),
    );
    // Chromium refuses to start as root with its sandbox.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&desk.0.path().metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    let output = chromium
        .arg(format!("file://{}/probe.html", desk.0.path().display()))
        .current_dir(&desk.0)
        .output()
        .expect("Chromium is installed");
    let dom = String::from_utf8_lossy(&output.stdout);
    serde_json::from_str(
        dom.split("RESULT").nth(1).unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr))),
    )
    .unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn in_the_browser_a_link_shows_what_fills_it_and_a_demand_its_paths() {
    let desk = Desk::new();
    for routing in ["static", "affine"] {
        let plan = desk.json(&format!("design @small/abilene-10.json --routing {routing} --gamma 2 --report out.html"));
        let seen = in_browser(
            &desk,
            "out.html",
            "const line = all('#links .link').at(-1);
             const at = line.getPointAtLength(line.getTotalLength() / 2).matrixTransform(line.getScreenCTM());
             document.elementFromPoint(at.x, at.y).dispatchEvent(new MouseEvent('click', {bubbles: true, clientX: at.x, clientY: at.y}));
             const load = texts('#details td:last-child').reduce((sum, text) => sum + Number(text), 0);
             all('#details tbody tr')[0].click();
             const shares = texts('#details td:first-child').reduce((sum, text) => sum + parseFloat(text), 0);
             return {link: Number(line.dataset.link), load, shares, marked: all('#marks path').length > 0};",
        );
        let capacity =
            plan["capacities"][seen["link"].as_u64().unwrap_or_else(|| panic!("{seen}")) as usize]["capacity"]
                .as_f64()
                .unwrap();
        assert!((seen["load"].as_f64().unwrap() - capacity).abs() < 1e-3 * capacity, "{seen} against {capacity}");
        assert!((seen["shares"].as_f64().unwrap() - 100.0).abs() < 0.5 && seen["marked"] == true, "{seen}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn in_the_browser_tables_sort_filter_and_export() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to\na,b\nb,c\n");
    desk.write("demands.csv", "id,from,to,value\nx,a,b,9\n=y,a,c,100\nz,b,c,20\n");
    desk.json("design links.csv --demands demands.csv --uncertainty nominal --report out.html");
    let script = "const names = () => texts('section.table:last-of-type td:first-child').join();
        const sorted = [0, 1].map(() => (press('value'), names()));
        Object.assign(all('input')[1], {value: 'Z'}).dispatchEvent(new Event('input'));
        return [...sorted, names(), csvOf(data.tables[1]).split('\\n')[2]];";
    assert_eq!(in_browser(&desk, "out.html", script), json!(["=y,z,x", "x,z,=y", "z", "\"'=y\",\"a\",\"c\",100,1"]));
}

#[test]
#[ignore = "needs Chromium"]
fn in_the_browser_views_change_the_map() {
    let desk = Desk::new();
    desk.json("migrate @small/idle-cycle.json --report out.html");
    let script = "return [0, 1, 2].map(() => (press('Next'), ['new', 'kept', 'removed'].map((kind) => all('#links .' + kind).length > 0)));";
    assert_eq!(
        in_browser(&desk, "out.html", script),
        json!([[false, true, false], [true, false, true], [false, true, false]])
    );

    desk.write("links.csv", "from,to,capacity,metric\na,b,1,1\na,c,10,1\nc,b,10,1\n");
    desk.write("demands.csv", "from,to,value\na,b,2\n");
    desk.json("weights links.csv --demands demands.csv --report out.html");
    let script = "return ['Before', 'After'].map((view) => (press(view), [all('#links .over').length, all('#links .link:not(.idle)').length]));";
    assert_eq!(in_browser(&desk, "out.html", script), json!([[1, 1], [0, 2]]));
}

#[test]
#[ignore = "needs Chromium"]
fn in_the_browser_names_stay_text() {
    let desk = Desk::new();
    hostile_plan(&desk);
    let script = "all('section.table tbody tr').forEach((row) => row.click()); return [all('img').length, texts('#details h3')[0].includes('onerror')];";
    assert_eq!(in_browser(&desk, "plan.html", script), json!([0, true]));
}

#[test]
#[ignore = "needs Chromium"]
fn in_the_browser_a_failure_redraws_the_map_and_a_link_shows_what_fills_it() {
    let desk = Desk::new();
    desk.json("simulate @examples/germany.xlsx --gamma 10 --failures links,risks --report out.html");
    let script = "const rows = (table) => all('section.table')[table].querySelectorAll('tbody tr');
        rows(1)[0].click();
        const named = byId('details').textContent.includes('risk Rhine crossing');
        const before = all('#links .cut').length;
        rows(0)[0].click();
        return [named, before, all('#links .cut').length, all('#links .over').length > 0];";
    assert_eq!(in_browser(&desk, "out.html", script), json!([true, 0, 4, true]));
}

#[test]
#[ignore = "needs Chromium"]
fn in_the_browser_a_steered_demand_shows_its_waypoint() {
    let desk = Desk::new();
    desk.write("links.csv", "from,to,capacity,metric\na,b,10,1\na,c,10,1\nc,b,10,1\n");
    desk.write("demands.csv", "from,to,value\na,b,12\n");
    desk.json("design links.csv --demands demands.csv --routing segment --objective congestion --report out.html");
    let script = "all('section.table').at(-1).querySelector('tbody tr').click();
        return [all('circle.waypoint').length, texts('#details td:first-child').map(parseFloat)];";
    assert_eq!(in_browser(&desk, "out.html", script), json!([1, [50, 50]]));
}
