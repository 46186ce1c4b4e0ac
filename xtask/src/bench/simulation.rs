//! The simulation of made-up ISPs, under a budget set and every single failure.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet_formats::Instance;
use robnet_graph::{Demand, Demands, Link, Network, Node, NodeId, Position};

use super::cases::{Aim, Case, Ours, Peer, arguments};

const FLAGS: &str = "--gamma 10 --deviation 0.5 --failures links,nodes,risks";

/// Each has four routers.
pub(super) const SITES: [usize; 2] = [125, 500];

/// The start of the cases' names.
pub(super) const NAME: &str = "simulate/isp";

pub(super) fn path(folder: &Path, sites: usize) -> PathBuf {
    folder.join(format!("isp-{sites}.json"))
}

/// The cases, whose networks [`write_networks`] puts in `folder`.
pub(super) fn cases(folder: &Path) -> Vec<Case> {
    let line = |sites, flags| arguments("simulate", &path(folder, sites), flags);
    let case = |sites: usize, peer, times: f64| Case {
        aim: Aim::Optimum,
        name: format!("{NAME}-{}", 4 * sites),
        ours: Ours::Command(line(sites, FLAGS)),
        peer,
        ratio: times.recip(),
        megabytes: 4000.0,
    };
    vec![
        case(SITES[0], Peer::Command("robnet without failures or a set", line(SITES[0], "")), 8.0),
        case(SITES[1], Peer::Command("robnet on 500 routers", line(SITES[0], FLAGS)), 40.0),
    ]
}

pub(super) fn write_networks(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    for sites in SITES {
        std::fs::write(path(folder, sites), isp(sites)?.to_json())?;
    }
    Ok(())
}

/// Two planes, in each of which a site has a core router and an access router, and is joined to the two nearest earlier
/// sites. Access routers hang on both cores, and send to all others of their plane. Every third span has one duct for both.
pub(super) fn isp(sites: usize) -> Result<Instance> {
    let mut random = StdRng::seed_from_u64(1);
    let places: Vec<[f64; 2]> =
        (0..sites).map(|_| [random.random_range(-5.0..25.0), random.random_range(40.0..58.0)]).collect();
    let kilometres = |a: usize, b: usize| {
        let ([east, north], [other_east, other_north]) = (places[a], places[b]);
        144.0 * (north - other_north).hypot((east - other_east) * north.to_radians().cos())
    };
    let core = |site: usize, plane: usize| NodeId::new(4 * site + plane);
    let access = |site: usize, plane: usize| NodeId::new(4 * site + 2 + plane);
    let mut network = Network::new();
    let mut links = Vec::new();
    let link = |from, to, weight: f64| Link::new("", from, to).with_capacity(200.0).with_weight(weight);
    for (site, [east, north]) in places.iter().enumerate() {
        for (number, role) in ["c1", "c2", "a1", "a2"].into_iter().enumerate() {
            let mut node = Node::new(format!("s{site}-{role}"));
            node.position = Some(Position::Geographic { lon: east + 0.05 * number as f64, lat: *north });
            network.add_node(node)?;
            links.push(link(access(site, number / 2), core(site, number % 2), 1000.0));
        }
        links.push(link(core(site, 0), core(site, 1), 5.0));
        let mut earlier: Vec<usize> = (0..site).collect();
        earlier.sort_by(|&a, &b| kilometres(site, a).total_cmp(&kilometres(site, b)));
        for (number, other) in earlier.into_iter().take(2).enumerate() {
            for plane in 0..2 {
                let weight = 5.0 * (kilometres(site, other) / 10.0).round().max(2.0);
                let mut span = link(core(site, plane), core(other, plane), weight);
                let duct = if (2 * site + number).is_multiple_of(3) { 0 } else { plane };
                span.risks.push(format!("duct {site} {other} {duct}"));
                links.push(span);
            }
        }
    }
    for (number, mut link) in links.into_iter().enumerate() {
        link.name = format!("e{number}");
        network.add_link(link)?;
    }
    let sizes: Vec<f64> = (0..sites).map(|_| random.random_range(-1.2..1.2f64).exp()).collect();
    let mut demands = Vec::new();
    for (from, to) in (0..sites).flat_map(|from| (0..sites).map(move |to| (from, to))).filter(|(from, to)| from != to) {
        for plane in 0..2 {
            let volume =
                800.0 * sizes[from] * sizes[to] * random.random_range(-1.0..1.0f64).exp() / (sites * sites) as f64;
            demands.push(Demand::new(format!("{from}>{to}.{plane}"), access(from, plane), access(to, plane), volume));
        }
    }
    let demands = Demands::from_list(&network, demands)?;
    Ok(Instance::new("isp", network, demands))
}
