//! What the solver refuses of a calendar, and what the checker refuses of a plan.

use robnet_check::{check_timetable, proven_peak};
use robnet_schedule::Problem;
use robnet_schedule::graph::{ArcId, Demand, DemandId, Demands, Link, Network, Node, NodeId};
use robnet_schedule::model::{Calendar, Slot, SlotPrices, Uncertainty, Waypoints};

/// A triangle a, b, c with a tail from c to d, and one demand from a to b. The tail is down in the second slot.
fn triangle() -> Calendar {
    let mut network = Network::new();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| network.add_node(Node::new(name)).unwrap());
    for (name, from, to) in [("ab", a, b), ("bc", b, c), ("ca", c, a), ("cd", c, d)] {
        network.add_link(Link::new(name, from, to).with_weight(1.0).with_capacity(10.0)).unwrap();
    }
    let demands = Demands::from_list(&network, [Demand::new("h", a, b, 0.0)]).unwrap();
    let mut slots = ["first", "second"].map(|name| Slot::new(name, vec![4.0].into()));
    slots[1].down = vec![ArcId::new(6), ArcId::new(7)];
    slots[1].budget = Some(3);
    Calendar::new(network, demands, slots.into(), 2)
}

fn lists(slots: [&[usize]; 2]) -> [Waypoints; 2] {
    slots.map(|list| vec![list.iter().map(|&node| NodeId::new(node)).collect()].into())
}

fn faults(calendar: &Calendar, slots: [&[usize]; 2]) -> String {
    let faults = check_timetable(calendar, &lists(slots)).unwrap().err().unwrap_or_default();
    Vec::from_iter(faults.iter().map(ToString::to_string)).join("; ")
}

#[test]
fn a_malformed_calendar_is_named() {
    let refusal = |change: fn(&mut Calendar)| {
        let mut calendar = triangle();
        change(&mut calendar);
        Problem::new(calendar).unwrap_err().to_string()
    };
    assert_eq!(refusal(|calendar| calendar.slots.clear()), "the calendar has no slot");
    assert!(refusal(|calendar| calendar.max_segments = 0).ends_with("must be from 1 to 16"));
    assert!(refusal(|calendar| _ = calendar.slots[1].volumes.push(1.0)).starts_with("slot \"second\" has 2 volumes"));
    assert!(refusal(|calendar| calendar.slots[0].volumes = vec![f64::NAN].into()).contains("slot \"first\""));
    assert!(refusal(|calendar| calendar.slots[0].down.push(ArcId::new(8))).contains("does not have"));
    assert!(refusal(|calendar| calendar.slots[0].uncertainty = Uncertainty::Routable).contains("does not serve"));
    assert!(refusal(|calendar| calendar.today[DemandId::new(0)] = vec![NodeId::new(9)]).contains("not a router"));
    assert_eq!(
        refusal(|calendar| calendar.slots[1].down.extend([ArcId::new(0), ArcId::new(3)])),
        "demand \"h\" has no route from \"a\" to \"b\" in slot \"second\", while link \"ab\" and 1 more are down"
    );
}

#[test]
fn the_checker_finds_each_fault_of_a_list() {
    let mut calendar = triangle();
    assert_eq!(faults(&calendar, [&[], &[2]]), "");
    assert_eq!(faults(&calendar, [&[3], &[2]]), "slot \"second\" changes 4 segments, but its budget is 3");
    assert!(faults(&calendar, [&[2, 3], &[2]]).ends_with("has too many waypoints"));
    assert!(faults(&calendar, [&[], &[4]]).ends_with("is not a router which carries transit"));
    assert_eq!(
        faults(&calendar, [&[3], &[3]]),
        "slot \"second\": the list of demand \"h\" has a waypoint that is cut off"
    );

    // Routers drop today's list in that slot, so it may stay.
    calendar.today[DemandId::new(0)] = vec![NodeId::new(3)];
    let kept = check_timetable(&calendar, &lists([&[3], &[3]])).unwrap().unwrap();
    assert_eq!(kept.loads[0].as_slice(), [0.0, 0.0, 0.0, 4.0, 0.0, 4.0, 4.0, 4.0]);
    assert_eq!(kept.loads[1].as_slice(), [4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    calendar.slots[0].down = vec![ArcId::new(0), ArcId::new(3)];
    assert_eq!(faults(&calendar, [&[3], &[3]]), "slot \"first\": demand \"h\" has no route");
}

#[test]
fn prices_prove_no_more_than_their_cut() {
    let proven =
        |slot, prices: &[f64]| proven_peak(&triangle(), &SlotPrices::new(slot, prices.to_vec().into())).unwrap().ok();
    assert_eq!(proven(0, &[1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]), Some(0.2));
    assert_eq!(proven(0, &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]), Some(0.0));
    assert_eq!(proven(0, &[1.0, -0.9, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]), None);
    assert_eq!([proven(0, &[0.0; 8]), proven(0, &[1.0; 7]), proven(2, &[1.0; 8])], [None; 3]);
}

#[test]
fn rounded_distances_tie_only_if_equal() {
    let mut calendar = triangle();
    let weights = [0.3, 0.1, 0.2, 1.0];
    calendar.network = calendar.network.map_links(|id, link| link.with_weight(weights[id.index()])).unwrap().into();
    calendar.max_segments = 1;
    for (rounds_distances, peak) in [(false, 0.2), (true, 0.4)] {
        calendar.rounds_distances = rounds_distances;
        let solution = robnet_schedule::solve(&Problem::new(calendar.clone()).unwrap(), &Default::default()).unwrap();
        assert_eq!(solution.timetable.peak, peak);
        assert_eq!(check_timetable(&calendar, &lists([&[], &[]])).unwrap().unwrap().peak, peak);
    }
}
