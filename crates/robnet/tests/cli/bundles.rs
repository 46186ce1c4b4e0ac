//! What a planner reads and gets back where links are bundles, and nodes are LANs or groups.

use serde_json::json;

use crate::Desk;

const BUY: &str = "design links.csv --demands demands.csv --uncertainty nominal --routing igp --modules \
    --catalogue prices.csv --failures members";

/// One demand of so many Gbit/s from s to t, and one size of module.
fn desk(links: &str, volume: u32, module: &str) -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", links);
    desk.write("demands.csv", format!("from,to,Gbps\ns,t,{volume}\n"));
    desk.write("prices.csv", format!("capacity,price\n{module},10\n"));
    desk
}

#[test]
fn a_row_says_what_its_bundle_has_become() {
    for (heading, row, module, expected) in [
        ("capacity", "4x100G", "100G", "capacity,metric\ns,t,6x100G,1"),
        ("capacity,Members", "4 x 100GE,4", "400G", "capacity,Members,metric\ns,t,4x100GE + 2x400GE,6,1"),
        ("Gbps,LAG size", "400,4", "100G", "Gbps,LAG size,metric\ns,t,600,6,1"),
        ("Gbps,LAG size", "400,4", "400G", "Gbps,LAG size,metric,largest_member (Gbit/s)\ns,t,1200,6,1,400"),
        ("Members,Member speed", "4,100G", "100G", "Members,Member speed,metric\ns,t,6,100G,1"),
        (
            "Members,Member speed",
            "4,100G",
            "400G",
            "Members,Member speed,metric,capacity (Gbit/s),largest_member (Gbit/s)\ns,t,6,,1,1200,400",
        ),
    ] {
        let desk = desk(&format!("from,to,{heading},metric\ns,t,{row},1\n"), 450, module);
        desk.assert_optimum(&format!("{BUY} --apply new.csv"), 20.0);
        assert_eq!(desk.read("new.csv").trim(), format!("from,to,{expected}"));
        let full =
            desk.json("simulate new.csv --demands demands.csv --failures members")["objective"].as_f64().unwrap();
        assert!(full <= 0.9 + 1e-9, "{row}: {full}");
    }
}

#[test]
fn a_link_that_the_plan_takes_down_keeps_going_down() {
    let desk = desk("id,from,to,capacity,metric\nst,s,t,100G,1\nsa,s,a,4x100G,1\nat,a,t,4x100G,1\n", 150, "100G");
    let ran = desk.run(&format!("{BUY} --apply new.csv"));
    assert!(ran.stderr.contains("min_links rises on 1 link, as from 1 to 2 on \"st\""), "{}", ran.stderr);
    assert!(desk.read("new.csv").contains("st,s,t,2x100G,1,2"));
    assert_eq!(desk.json("simulate new.csv --demands demands.csv --failures members")["objective"], 0.75);
}

#[test]
fn the_loss_of_a_member_shows_the_real_load_and_what_is_left() {
    let desk = desk("id,from,to,capacity,metric\nst,s,t,4x100G,1\n", 450, "100G");
    let simulated =
        desk.run("simulate links.csv --demands demands.csv --failures members -o plan.json --report page.html");
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words(&simulated.stdout).contains("450 Gbit/s 400 Gbit/s 300 Gbit/s 112.5% 150.0% a member of st"),
        "{}",
        simulated.stdout
    );
    let page = desk.read("page.html");
    assert!(page.contains("After the failure of a member of st") && !page.contains("600 Gbit/s"));
    assert!(page.contains("It carries 450 Gbit/s of the 300 Gbit/s that is left"));
    let load = &desk.json("verify plan.json")["loads"][0];
    assert_eq!((&load["load"], &load["kept"]), (&json!(450.0), &json!(0.75)));

    desk.json(&format!("{BUY} --bill bill.csv"));
    let bill = desk.read("bill.csv");
    assert!(bill.contains("members,members after") && bill.contains(",4,6,20,540,450,500,0.9"), "{bill}");
}

#[test]
fn lans_and_groups_are_no_routers() {
    let desk = Desk::new();
    desk.write(
        "net.csv",
        "Nodes\nname,lan,groups,overloaded\ns,,,\na,,exit,yes\nb,,exit,\nL,yes,,\n\nLinks\nid,from,to,capacity,metric\n\
         sL,s,L,10,1\naL,a,L,10,1\nbL,b,L,2x5,2\n\nDemands\nfrom,to,value\nexit,s,4\ns,exit,2\n",
    );
    let info = desk.json("info net.csv");
    let counts = ["nodes", "lans", "groups", "overloaded", "bundles"].map(|name| info[name].as_u64().unwrap());
    assert_eq!((counts, &info["unroutable"]), ([3, 1, 1, 1, 1], &json!([])));
    let text = desk.run("info net.csv").stdout;
    assert!(text.contains("3 nodes, 1 LAN, 3 links") && !text.contains("isolated"), "{text}");

    desk.json("simulate net.csv -o plan.json --report page.html");
    let page = desk.read("page.html");
    assert_eq!(
        ["lan", "overloaded", "group"].map(|kind| page.matches(&format!("\"kind\":\"{kind}\"")).count()),
        [1; 3]
    );
    desk.write("polls.csv", "time,exit->s,s->exit\n08:00,3,1\n09:00,4,2\n");
    assert_eq!(
        desk.json("route plan.json --traffic polls.csv --paths")["matrices"][0]["demands"][0]["paths"][0]["from"],
        "a"
    );
    assert!(desk.run("weights net.csv --ecmp --max-changes 0").stdout.contains("0 of 3 changed"));
    desk.json("fit net.csv --traffic polls.csv -o fitted.json");
    desk.write("square.csv", "0,1,2\n3,0,4\n5,6,0\n");
    assert_eq!(desk.json("info net.csv --demands square.csv")["demands"], 6);

    let compared = desk.run("compare net.csv --time-limit 20");
    assert!(compared.code == 0 && compared.stderr.contains("affine routing is left out"), "{}", compared.stderr);
    for job in ["disjoint -k 1", "migrate --from s --to exit", "simulate --fail exit"] {
        assert!(desk.refusal(&format!("{job} net.csv")).contains("group"), "{job}");
    }
    desk.json("migrate net.csv --from s --to b");
}
