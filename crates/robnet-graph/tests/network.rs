//! What a network accepts, and what its links give.

use robnet_graph::*;

fn pair() -> (Network, NodeId, NodeId) {
    let mut network = Network::new();
    let [a, b] = ["a", "b"].map(|name| network.add_node(Node::new(name)).unwrap());
    (network, a, b)
}

#[test]
fn each_mode_gives_its_arcs_and_resources() {
    for (mode, arcs, resources) in [(LinkMode::Duplex, 2, 2), (LinkMode::Directed, 1, 1), (LinkMode::Shared, 2, 1)] {
        let (mut network, a, b) = pair();
        network.add_link(Link::new("ab", a, b).with_mode(mode)).unwrap();
        assert_eq!((network.arcs().len(), network.resources().len()), (arcs, resources));
    }
}

#[test]
fn bad_items_are_named_and_leave_the_network_as_it_was() {
    let (mut network, a, b) = pair();
    let errors = [
        network.add_node(Node::new("a")).unwrap_err(),
        network.add_link(Link::new("e", a, b).with_capacity(-1.0)).unwrap_err(),
        network.add_link(Link::new("e", a, b).with_cost(f64::NAN)).unwrap_err(),
        network.add_link(Link::new("e", a, NodeId::new(2))).unwrap_err(),
        Demands::new().add(&network, Demand::new("h", a, b, f64::INFINITY)).unwrap_err(),
    ];
    assert_eq!(
        errors.map(|error| error.to_string()),
        [
            r#"node id "a" is used twice"#,
            r#"link "e": capacity is -1, but must be finite and not negative"#,
            r#"link "e": cost is NaN, but must be finite and not negative"#,
            r#"link "e" refers to a node that is not in the network"#,
            r#"demand "h": value is inf, but must be finite and not negative"#,
        ]
    );
    assert_eq!(network, pair().0);
}

#[test]
fn a_given_path_must_join_its_demands_ends() {
    let (mut network, a, b) = pair();
    let link = network.add_link(Link::new("ab", a, b).with_mode(LinkMode::Directed)).unwrap();
    assert!(matches!(Path::along(&network, b, [link]), Err(GraphError::BrokenPath { .. })));
    let mut demand = Demand::new("h", b, a, 1.0);
    demand.paths = Some(vec![Path::along(&network, a, [link]).unwrap()]);
    assert!(matches!(Demands::new().add(&network, demand), Err(GraphError::StrayPath { number: 1, .. })));
}

#[test]
fn a_quarter_of_the_equator_is_ten_thousand_kilometres() {
    let at = |lon| Position::Geographic { lon, lat: 0.0 };
    assert!((at(0.0).distance(at(90.0)).unwrap() - 10_007.5).abs() < 0.1);
    assert_eq!(at(0.0).distance(Position::Plane { x: 0.0, y: 0.0 }), None);
}

#[test]
fn links_that_are_alike_are_twins_first_and_the_rest_pair_in_order() {
    let (mut network, a, b) = pair();
    let directed = [(a, b, 10.0), (a, b, 100.0), (a, b, 7.0), (b, a, 100.0), (b, a, 9.0), (a, a, 1.0), (a, a, 1.0)];
    for (number, (from, to, capacity)) in directed.into_iter().enumerate() {
        let link = Link::new(format!("e{number}"), from, to).with_capacity(capacity);
        network.add_link(link.with_mode(LinkMode::Directed)).unwrap();
    }
    network.add_link(Link::new("duplex", b, a).with_capacity(7.0)).unwrap();
    let twins: Vec<_> = network.twins().iter().map(|twin| twin.map(LinkId::index)).collect();
    assert_eq!(twins, [Some(4), Some(3), None, Some(1), Some(0), None, None, None]);
    let reverse: Vec<_> = network.reverse_arcs().iter().map(|arc| arc.map(ArcId::index)).collect();
    assert_eq!(reverse, [&twins[..7], &[Some(8), Some(7)]].concat());
}

#[test]
fn links_that_name_a_cable_are_twins_whatever_their_capacities() {
    let (mut network, a, b) = pair();
    let directed = [(a, b, 10.0, "p"), (a, b, 40.0, "q"), (b, a, 10.0, "q"), (b, a, 40.0, "p"), (b, a, 10.0, "r")];
    for (number, (from, to, capacity, cable)) in directed.into_iter().enumerate() {
        let mut link = Link::new(format!("e{number}"), from, to).with_capacity(capacity);
        link.cable = Some(cable.into());
        network.add_link(link.with_mode(LinkMode::Directed)).unwrap();
    }
    let twins: Vec<_> = network.twins().iter().map(|twin| twin.map(LinkId::index)).collect();
    assert_eq!(twins, [Some(3), Some(2), Some(1), Some(0), None]);
}
