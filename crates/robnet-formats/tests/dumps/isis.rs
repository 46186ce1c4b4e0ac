use std::fmt::Write;

use proptest::prelude::*;
use robnet_formats::graph::Scope;

use crate::common::*;

#[test]
fn frr_has_host_names_a_lan_and_parallel_links() {
    let read = read(&sample("frr-isis.txt"));
    let expected = "r1_r2 10/10, r1_r2#2 10/30, r1_r3 10/25, r1_r5 40/40, r3_r6 20/20, r4_r5 20/20, r4_r5#2 50/60, \
        r4_r6 10/10, r5_r6 10/15, r2_lan-r4.03 10, r3_lan-r4.03 10, r4_lan-r4.03 10";
    assert_eq!(links(&read).join(", "), expected);
    assert_eq!(overloaded(&read), ["r3"]);
    assert!(read.value.network.links().iter().all(|link| link.scope == Some(Scope::Level2)));
    assert_noted(&read, "which is a guess, between r4 and r5");
}

#[test]
fn levels_and_fragments_join() {
    let read = read(&sample("xe-isis.txt"));
    assert_eq!(links(&read), ["a_an-overlong-name 5/6", "a_b 10/10", "a_c 20/25"]);
    let all = read.value.network.links().as_slice();
    let scopes: Vec<_> = all.iter().map(|link| link.scope.unwrap()).collect();
    assert_eq!(scopes, [Scope::Level1, Scope::BothLevels, Scope::Level2]);
    assert_eq!((all[1].level_1_weights, all[1].capacity, all[1].delay), (Some([7, 7]), Some(10_000.0), Some(2.5)));
    assert_eq!(overloaded(&read), ["c"]);
    for words in ["16777215 carry no routes", "withdrawn advertisements are left out: b in line 35", "multi-topology"] {
        assert_noted(&read, words);
    }
}

#[test]
fn one_level_of_two_is_not_the_whole_network() {
    let text = sample("xe-isis.txt");
    assert_noted(
        &read(text.split("IS-IS Level-2").next().unwrap()),
        "it lacks level 2, to which these routers are attached: a, b",
    );
}

#[test]
fn interface_ids_pair_links_and_place_risks() {
    let read = read(&sample("xr-isis.txt"));
    assert_eq!(links(&read), ["a_b 10/20", "a_b#2 20/10"]);
    let all = read.value.network.links().as_slice();
    assert_eq!([all[0].capacity, all[1].capacity], [Some(100_000.0), Some(10_000.0)]);
    assert!(all[0].risks.is_empty());
    assert_eq!(all[1].risks, ["100", "200"]);
}

#[test]
fn vrfs_are_never_merged() {
    let text = sample("nexus-isis.txt");
    assert!(refusal(&text).contains("core, core/blue; choose one with --process"));
    let chosen = |name: &str| parse(&text, |options| options.processes = vec![name.into()]);
    assert_eq!(links(&chosen("core").unwrap()), ["a_b 40/4"]);
    assert_eq!(overloaded(&chosen("default").unwrap()), ["b"]);
    assert_eq!(links(&chosen("blue").unwrap()), ["a_b 3/3"]);
    assert!(chosen("red").unwrap_err().to_string().contains("the choices are"));
}

#[test]
fn junos_lists_each_link_three_times() {
    let read = read(&sample("junos-isis.txt"));
    assert_eq!(links(&read), ["a_b 100/20"]);
    assert_eq!(read.value.network.links().as_slice()[0].capacity, Some(40_000.0));
    assert_eq!(overloaded(&read), ["b"]);
}

#[test]
fn a_name_that_two_routers_have_is_refused() {
    let text = sample("xr-isis.txt").replace("Hostname:       b", "Hostname:       a");
    assert!(refusal(&text).contains("line 19: two routers have the name \"a\""));
}

/// FRR's dump of a ring with `chords`. The `dead` router still lists its neighbours, but they do not list it.
fn frr(size: usize, chords: &[(usize, usize)], dead: usize, has_hosts: bool) -> (String, Vec<String>) {
    let name = |node: usize| format!("n{}", node * 7 % 31);
    let ring = (0..size).map(|node| (node, (node + 1) % size));
    let chords = chords.iter().map(|&(a, b)| (a % size, b % size)).filter(|(a, b)| a != b);
    let all: Vec<_> = ring.chain(chords).zip(1..).collect();
    let mut text = String::from("Area x:\nIS-IS Level-2 link-state database:\nLSP ID PduLen SeqNumber\n");
    for node in 0..size {
        writeln!(text, "{0}.00-00 90 0x00000003 0x1234 900 0/0/0\n  Hostname: {0}", name(node)).unwrap();
        for &((a, b), metric) in all.iter().filter(|((a, b), _)| [*a, *b].contains(&node) && a + b - node != dead) {
            writeln!(text, "  Extended Reachability: 0000.0000.{:04}.00 (Metric: {metric})", a + b - node).unwrap();
            writeln!(text, "  Extended IP Reachability: 10.0.{metric}.0/30 (Metric: {metric})").unwrap();
        }
    }
    writeln!(text, "    {size} LSPs").unwrap();
    for node in (0..size).filter(|_| has_hosts) {
        writeln!(text, "2      0000.0000.{node:04} {}", name(node)).unwrap();
    }
    let live = all.iter().filter(|((a, b), _)| ![*a, *b].contains(&dead));
    let expected =
        live.map(|&((a, b), metric)| format!("{}_{} {metric}/{metric}", name(a).min(name(b)), name(a).max(name(b))));
    (text, expected.collect())
}

proptest! {
    #[test]
    fn host_names_find_their_system_ids(
        size in 5..30_usize, chords in prop::collection::vec((0..30_usize, 0..30_usize), 0..20), dead in 0..40_usize, has_hosts: bool,
        has_subnets: bool,
    ) {
        let (text, mut expected) = frr(size, &chords, dead, has_hosts);
        let unnumbered = |link: &String| {
            let (id, weights) = link.split_once(' ').unwrap();
            format!("{} {weights}", id.split('#').next().unwrap())
        };
        let text: String = text.split_inclusive('\n').filter(|line| has_subnets || !line.contains("IP Reach")).collect();
        let read = match parse(&text, |_| {}) {
            Err(error) if !has_subnets && !has_hosts && error.cause.contains("show isis hostname") => return Ok(()),
            read => read.unwrap(),
        };
        let mut found: Vec<String> = links(&read).iter().map(unnumbered).collect();
        found.sort();
        expected.sort();
        prop_assert_eq!(found, expected);
    }
}

#[test]
fn a_dead_router_that_could_be_its_neighbour_in_the_list_is_not_guessed() {
    let lsp = |name, far| {
        format!("{name}.00-00 90 0x3 0x1 900 0/0/0\nExtended Reachability: 0000.0000.000{far}.00 (Metric: 1)\n")
    };
    let bare = format!("IS-IS Level-2 link-state database:\n{}{}{}", lsp("a", 2), lsp("b", 1), lsp("c", 1));
    assert!(refusal(&bare).contains("add the output of show isis hostname"));
}

#[test]
fn a_dead_routers_pseudonode_keeps_no_one_alive() {
    let text = sample("frr-isis.txt");
    let is_to_r4 = |line: &str| line.contains("0000.0000.0004.0") && !line.contains("(Metric: 0)");
    let mut author = "";
    let kept = text.split_inclusive('\n').filter(|line| {
        author = line.split_once(".00-00").map_or(author, |parts| parts.0);
        author == "r4" || !is_to_r4(line)
    });
    let read = read(&kept.collect::<String>());
    assert_noted(&read, "are dead, and are left out: r4");
    assert_eq!(links(&read).len(), 6);
}

#[test]
fn host_names_that_frr_shortens_alike_stay_apart() {
    let read = read(&sample("frr-isis-dead.txt"));
    let expected = "3_4 20/10, 3_4#2 10/20, 2_lan-3.04 33, 3_lan-3.04 32, 4_lan-3.04 31";
    assert_eq!(links(&read).join(", ").replace("core-router-fra-", ""), expected);
    assert_noted(&read, "are dead, and are left out: core-router-fra-1");
}
