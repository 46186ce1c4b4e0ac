use robnet_formats::graph::Scope;
use robnet_formats::{Instance, ReadOptions};

use crate::common::*;

#[test]
fn dumps_of_two_areas_join_to_what_a_border_router_has() {
    let whole = read(&sample("frr-areas.json"));
    let network = &whole.value.network;
    let in_area_1 = network.links().iter().filter(|link| link.scope == Some(Scope::Area(1))).count();
    assert_eq!((network.links().len(), in_area_1), (12, 4));
    assert!(whole.notes.iter().all(|note| !note.contains("whole network")));
    assert_noted(&read(&sample("frr-area-1.txt")), "only one area of the border routers 10.0.0.1, 10.0.0.4, 10.0.0.6");

    let joined = parse(&sample("frr-area-1.txt"), |options| options.join = vec![folder().join("frr-area-0.txt")]);
    assert_eq!(links(&joined.unwrap()), links(&whole));
    let both = tempfile::tempdir().unwrap();
    for name in ["frr-area-0.txt", "frr-area-1.txt"] {
        std::fs::write(both.path().join(name), sample(name)).unwrap();
    }
    std::fs::write(both.path().join("notes.txt"), "taken on Monday").unwrap();
    let read = Instance::read(both.path(), &ReadOptions::new()).unwrap();
    assert_eq!(links(&read), links(&whole));
    assert_noted(&read, "are left out: notes.txt");
}

#[test]
fn the_network_advertisement_shows_a_dead_router() {
    let routers = sample("frr-dead-router.txt");
    assert_noted(&read(&routers), "a dead router would go unnoticed");
    let text = routers + &sample("frr-dead-network.json");
    let read = read(&text);
    assert!(read.value.network.node_named("10.0.0.2").is_none());
    assert_eq!(links(&read).last().unwrap(), "10.0.0.3_10.0.0.4 10/10");
    assert_noted(&read, "are dead, and are left out: 10.0.0.2");
    let refused = parse(&text, |options| {
        options.given.insert("demands".into(), "from,to,value\n10.0.0.1,10.0.0.2,5\n".into());
        options.demands = Some("demands".into());
    });
    assert!(refused.unwrap_err().to_string().contains("dead routers are left out: 10.0.0.2"));
}

#[test]
fn junos_has_bandwidths_and_summaries() {
    let read = read(&sample("junos-ospf.txt"));
    assert_eq!(links(&read), ["192.0.2.1_192.0.2.2 10/15", "192.0.2.1_192.0.2.2#2 30/30"]);
    let all = read.value.network.links().as_slice();
    assert_eq!((all[0].capacity, all[1].capacity, all[1].scope), (Some(1000.0), None, Some(Scope::Area(5))));
    assert_noted(&read, "its summaries lead to other areas, with 198.51.100.0/24");
}

#[test]
fn the_highest_sequence_number_counts_in_any_order() {
    let old = sample("junos-ospf.txt");
    let new = old.replace("0x80000004", "0x00000002").replace("metric: 15", "metric: 99");
    for text in [format!("{old}{new}"), format!("{new}{old}")] {
        let read = read(&text);
        assert_eq!(links(&read)[0], "192.0.2.1_192.0.2.2 10/99");
        assert_noted(&read, "the dumps differ on the links of 192.0.2.2");
    }
}

#[test]
fn a_one_sided_link_and_a_virtual_one_are_named() {
    let text =
        sample("junos-ospf.txt").replace("data 10.0.0.1, Type PointToPoint (1)", "data 10.0.0.1, Type Virtual (4)");
    let read = read(&text);
    assert_eq!(links(&read), ["192.0.2.1_192.0.2.2 30/30"]);
    assert_noted(&read, "only one of their ends lists are left out: 192.0.2.1 to 192.0.2.2 in line 5");
    assert_noted(&read, "virtual links are left out");
}

#[test]
fn three_makers_share_a_lan_in_ospfv3() {
    let text = sample("ospfv3.txt");
    assert!(refusal(&text).contains("default, 1;"));
    let read = parse(&text, |options| options.processes = vec!["1".into(), "default".into()]).unwrap();
    assert_eq!(links(&read), [1, 2, 3].map(|router| format!("192.0.2.{router}_lan-192.0.2.2-9 {router}")));
    assert_eq!(overloaded(&read), ["192.0.2.2"]);
}

#[test]
fn opaque_advertisements_give_bandwidths_and_delays() {
    let read = read(&sample("frr-te.txt"));
    let all = read.value.network.links();
    let capacities: Vec<f64> = all.iter().map(|link| link.capacity.unwrap() / 1000.0).collect();
    assert_eq!(capacities, [10.0, 100.0, 10.0, 40.0, 40.0, 40.0, 40.0]);
    assert!(all.iter().all(|link| link.delay == Some(1.5)));
}

#[test]
fn a_dead_designated_router_of_ospfv3_leaves_with_its_segment() {
    let read = read(&sample("frr-ospfv3.txt"));
    let expected = "1_2 10/20, 1_2#2 20/10, 1_lan-3-3 31, 2_lan-3-3 32, 3_lan-3-3 33";
    assert_eq!(links(&read).join(", ").replace("10.0.0.", ""), expected);
    assert_eq!(overloaded(&read), ["10.0.0.3"]);
}
