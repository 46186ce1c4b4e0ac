//! Nobody's work is lost: not to an output, a signal or a name that acts on the terminal.

use serde_json::{Value, json};

use crate::Desk;

const LINKS: &str = "from,to,capacity\na,b,9\nb,c,9\nc,a,9\n";
const DEMANDS: &str = "from,to,value\na,c,1\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", LINKS);
    desk.write("demands.csv", DEMANDS);
    desk.write("days/monday/noon.csv", DEMANDS);
    desk
}

#[cfg(unix)]
#[test]
fn no_output_harms_an_input_or_another_output() {
    let desk = desk();
    let at = |name: &str| desk.0.path().join(name);
    std::fs::hard_link(at("links.csv"), at("hard.csv")).unwrap();
    desk.write("far/night.csv", DEMANDS);
    let links = [
        ("soft.csv", "demands.csv"),
        ("ahead.json", "new.lp"),
        ("week", "days"),
        ("days/night.csv", "../far/night.csv"),
        ("loop", "loop"),
    ];
    links.iter().for_each(|(name, target)| std::os::unix::fs::symlink(target, at(name)).unwrap());
    let mut plan = desk.json("disjoint links.csv --demands demands.csv -k 2 -o plan.json");
    desk.write("tables/paths.csv", plan.take());
    let lines = [
        "disjoint links.csv --demands demands.csv -k 2 -o hard.csv",
        "disjoint links.csv --demands demands.csv -k 2 --report soft.csv",
        "disjoint links.csv --demands demands.csv -k 2 -o new.lp --export days/../new.lp",
        "migrate links.csv --demands demands.csv -o ahead.json --export new.lp",
        "migrate links.csv --demands demands.csv -o new/",
        "migrate links.csv --demands demands.csv -o loop",
        "weights links.csv --demands demands.csv --export new.csv --export ./new.csv",
        "design links.csv --traffic days -o week/monday/new.json",
        "design links.csv --traffic days --export days/new.lp",
        "compare links.csv --traffic week --report days/monday/noon.csv",
        "fit links.csv --traffic days -o far/night.csv",
        "convert links.csv --demands demands.csv -o days/../demands.csv",
        "report tables/paths.csv -o new.html --csv tables",
        "report plan.json -o tables/links.csv --csv tables",
        "report plan.json -o new.html --csv .",
    ];
    insta::assert_snapshot!(lines.map(|line| desk.refusal(line)).join("\n"));
    assert_eq!(["links.csv", "demands.csv", "far/night.csv"].map(|name| desk.read(name)), [LINKS, DEMANDS, DEMANDS]);
    assert!(["new.lp", "new.csv", "new.html", "tables/links.csv"].iter().all(|name| !at(name).exists()));

    // Devices hold nothing, a link is written through, and a report replaces the tables of another.
    desk.json("design links.csv --traffic days -o ahead.json --report /dev/null");
    for plan in ["new.lp", "plan.json", "plan.json"] {
        assert_eq!(desk.run(&format!("report {plan} -o /dev/null --csv again")).code, 0);
    }
}

#[test]
fn controls_in_names_are_spelled_out_everywhere() {
    let (desk, bad) = (Desk::new(), "\u{1b}[2J\u{9b}1m\u{7f}\u{202e}\u{200f}\u{2066}\r");
    let [a, b] = ["a", "b"].map(|name| format!("{name}{bad}"));
    let link = |id: &str| json!({"id": format!("{id}{bad}"), "from": a, "to": b, "capacity": 5});
    let mut instance = json!({
        "format": "robnet-instance/1", "name": bad, "description": bad, "nodes": [{"id": a}, {"id": b}],
        "links": [link("e"), link("f")], "demands": [{"id": bad, "from": a, "to": b, "value": 1}],
    });
    desk.write("net.json", &instance);
    instance[bad] = 1.into();
    desk.write("unknown.json", instance);
    let lines = [
        "design net.json -o plan.json",
        "verify plan.json --all-links",
        "route plan.json --traffic net.json --paths",
        "compare net.json",
        "weights net.json",
        "disjoint net.json -k 2",
        "disjoint net.json -k 3",
        "migrate net.json",
        "fit net.json --traffic net.json",
        "info net.json",
        "info unknown.json",
        "info net.json \u{1b}[2J\u{9b}",
    ];
    for line in lines.iter().flat_map(|line| [line.to_string(), format!("{line} --json")]) {
        let ran = desk.run(&line);
        let shown = ran.stdout + &ran.stderr;
        assert!(
            shown.contains("\\u") && !shown.contains(|c: char| bad.contains(c) && !c.is_ascii_graphic()),
            "{line}: {shown:?}"
        );
    }
    assert_eq!(desk.json("info net.json")["name"], bad);
    let saved = desk.read("plan.json");
    assert!(saved.is_ascii() && serde_json::from_str::<Value>(&saved).unwrap()["instance"]["name"] == bad);
}

#[cfg(target_os = "linux")]
mod signals {
    use std::fs::File;
    use std::process::{Child, Command};

    use super::*;

    const HUP: u32 = 1;
    const TERM: u32 = 15;

    /// Whether `signal` is in the process's set `name`.
    fn has(child: &Child, name: &str, signal: u32) -> bool {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal - 1) & 1 == 1
    }

    /// A search of hours that has begun, with SIGHUP `handled` as `env` says. Every write to its terminal fails.
    fn searching(desk: &Desk, handled: &str) -> Child {
        let robnet = desk.command("disjoint @backbones/germany50.json -k 2 -o plan.json --report page.html");
        let closed = || File::create("/dev/full").unwrap();
        let mut command = Command::new("env");
        command.current_dir(&desk.0).arg(handled).arg(robnet.get_program()).args(robnet.get_args());
        let mut child = command.stdout(closed()).stderr(closed()).spawn().unwrap();
        while !has(&child, "SigCgt:", TERM) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child
    }

    fn assert_saves_after(desk: &Desk, mut child: Child, signals: &[&str]) {
        for signal in signals {
            Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        }
        assert!(child.wait().unwrap().code().is_some());
        assert_eq!(desk.json("verify plan.json")["verified"], true);
        assert!(desk.read("page.html").contains("feasible, verified"));
    }

    #[test]
    fn each_signal_leaves_the_best_plan() {
        for signals in [&["INT"][..], &["TERM"], &["HUP", "HUP"]] {
            let desk = Desk::new();
            assert_saves_after(&desk, searching(&desk, "--default-signal=HUP"), signals);
        }
    }

    #[test]
    fn under_nohup_a_hangup_stays_ignored() {
        let desk = Desk::new();
        let child = searching(&desk, "--ignore-signal=HUP");
        let is_ignored = has(&child, "SigIgn:", HUP);
        assert_saves_after(&desk, child, &["TERM"]);
        assert!(is_ignored);
    }
}
