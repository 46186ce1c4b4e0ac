//! Changes to links. Each link and arc keeps its id, and new ones come last.

use std::collections::{BTreeMap, BTreeSet};

use robnet_formats::changes::{Change, Column, Flaw};
use robnet_formats::{link_named, node_named};
use robnet_graph::{Link, LinkId, LinkMode, Network, NodeId, Scope};
use robnet_report::text::number;

/// The links that have changed. They go into the network all at once, which rebuilds it.
pub type Edited = BTreeMap<LinkId, Link>;

/// The node that `change` names in `column`, if it names one.
pub fn node(network: &Network, change: &Change, column: Column) -> Result<Option<NodeId>, Flaw> {
    change.text(column).map(|name| node_named(network, name).map_err(|error| Flaw::new(column, error))).transpose()
}

/// The two nodes of a new link or demand.
pub fn ends(network: &Network, change: &Change) -> Result<[NodeId; 2], Flaw> {
    let ends = node(network, change, Column::From)?.zip(node(network, change, Column::To)?);
    let (from, to) = ends.expect("such a change has both ends");
    if from == to { Err(Flaw::new(Column::To, "both ends are the same node")) } else { Ok([from, to]) }
}

/// The name that `change` gives a new link or demand, or else a free one made of its ends.
pub fn new_name(change: &Change, joiner: &str, is_taken: impl Fn(&str) -> bool) -> Result<String, Flaw> {
    match change.text(Column::Name) {
        Some(name) if is_taken(name) => Err(Flaw::new(Column::Name, format_args!("the name {name:?} is taken"))),
        Some(name) => Ok(name.into()),
        None => {
            let stem = [Column::From, Column::To].map(|end| change.text(end).unwrap_or_default()).join(joiner);
            let mut names = std::iter::once(stem.clone()).chain((2..).map(|count| format!("{stem} #{count}")));
            Ok(names.find(|name| !is_taken(name)).expect("the numbers do not end"))
        }
    }
}

fn named<'a>(network: &Network, edited: &'a mut Edited, change: &Change) -> Result<&'a mut Link, Flaw> {
    let id = link_named(network, change.text(Column::Name).unwrap_or_default());
    let id = id.map_err(|error| Flaw::new(Column::Name, error))?;
    Ok(edited.entry(id).or_insert_with(|| network.links()[id].clone()))
}

pub fn set_weight(network: &Network, edited: &mut Edited, change: &Change) -> Result<Option<String>, Flaw> {
    let (link, weight) = (named(network, edited, change)?, change.number(Column::Weight));
    let (there, back) = (link.weight_from(link.from), link.weight_from(link.to));
    let [there, back] = match node(network, change, Column::From)? {
        None => [weight, None],
        Some(from) => {
            let id = network.link_named(&link.name).expect("it was found by its name");
            if network.arc_leaving(id, from).is_none_or(|arc| network.leaves_lan(arc)) {
                let cause = format!("link {:?} has no weight from {:?}", link.name, network.nodes()[from].name);
                return Err(Flaw::new(Column::From, cause));
            }
            if from == link.from { [weight, back] } else { [there, weight] }
        }
    };
    link.set_weights([there, back.filter(|_| back != there && link.mode != LinkMode::Directed)]);
    Ok(link.level_1_weights.map(|_| format!("link {:?} keeps its own weights in level 1", link.name)))
}

/// A bundle keeps its members unless the change counts them, so they grow alike.
pub fn set_capacity(network: &Network, edited: &mut Edited, change: &Change) -> Result<(), Flaw> {
    install(named(network, edited, change)?, change)
}

fn install(link: &mut Link, change: &Change) -> Result<(), Flaw> {
    let (capacity, members) = (change.number(Column::Capacity), change.number(Column::Members));
    let total = capacity.unwrap_or(0.0);
    let grown = link.largest_member.filter(|_| members.is_none() && total > 0.0).map(|_| link.member_share() * total);
    link.largest_member = change.number(Column::LargestMember).or(grown);
    link.capacity = capacity;
    link.stand_in = false;
    link.members = members.map_or(link.members, |count| count as u32);
    link.min_links = change.number(Column::MinLinks).map_or(link.min_links, |count| count as u32);
    if link.min_links > link.members {
        let cause = format!("its min_links is {}, but it has only {} members", link.min_links, link.members);
        return Err(Flaw::new(Column::Capacity, cause));
    }
    let fits = |largest: f64| largest < total && largest * f64::from(link.members) >= total * (1.0 - 1e-9);
    if link.largest_member.is_some_and(|largest| !fits(largest)) {
        let cause = "the largest_member must be below the capacity, and at least an equal member's";
        return Err(Flaw::new(Column::LargestMember, cause));
    }
    Ok(())
}

/// Adds the link. What the change leaves open is as on the other links, and is noted.
pub fn add(network: &mut Network, change: &Change) -> Result<Vec<String>, Flaw> {
    let [from, to] = ends(network, change)?;
    let name = new_name(change, "-", |name| network.link_named(name).is_some())?;
    let (mut link, links, mut notes) = (Link::new(&name, from, to), network.links(), Vec::new());
    let all = |test: fn(&Link) -> bool| !links.is_empty() && links.iter().all(test);
    if all(|link| link.mode == LinkMode::Shared) {
        link.mode = LinkMode::Shared;
    }
    if all(|link| link.capacity.is_some()) && change.number(Column::Capacity).is_none() {
        return Err(Flaw::new(Column::Capacity, "the other links have a capacity, so this one needs one too"));
    }
    install(&mut link, change)?;
    link.set_weights([change.number(Column::Weight), None]);
    link.length = change.number(Column::Length);
    let risks = change.text(Column::Risks).unwrap_or_default().split(';').map(str::trim);
    link.risks = risks.filter(|risk| !risk.is_empty()).map(String::from).collect();

    let dearest = links.iter().map(|link| link.cost).reduce(f64::max).unwrap_or(link.cost);
    link.cost = change.number(Column::Cost).unwrap_or(dearest);
    if change.number(Column::Cost).is_none() && links.iter().any(|link| link.cost != dearest) {
        notes.push(format!("the new link {name:?} states no cost, and costs as much as the dearest"));
    }
    link.delay = change.number(Column::Delay);
    if link.delay.is_none() && all(|link| link.delay.is_some()) {
        let cause = "the other links have a delay, and no length tells this one's; give it one";
        let delay = likely_delay(network, &link).ok_or_else(|| Flaw::new(Column::Delay, cause))?;
        notes.push(format!("the new link {name:?} has a delay of {}, in step with its length", number(delay)));
        link.delay = Some(delay);
    } else if link.delay.is_some() && all(|link| link.delay.is_none()) {
        return Err(Flaw::new(Column::Delay, "the other links have no delay; give this one a length instead"));
    }
    link.scope = scope(network, &link, change)?;
    if let Some(scope) = link.scope.filter(|_| change.number(Column::Area).is_none()) {
        let scope = match scope {
            Scope::Area(area) => format!("area {area}"),
            Scope::Level1 => "level 1".into(),
            Scope::BothLevels => "both levels".into(),
            _ => "level 2".into(),
        };
        notes.push(format!("the new link {name:?} is in {scope}, as links at both of its ends are"));
    }
    network.add_link(link).map_err(|error| Flaw::new(None, error))?;
    Ok(notes)
}

/// The delay of `link` if it is as slow per kilometre as the links of `network` are.
fn likely_delay(network: &Network, link: &Link) -> Option<f64> {
    let distance = |link: &Link| network.nodes()[link.from].position?.distance(network.nodes()[link.to].position?);
    // A route is longer than the distance between its ends, so like is compared with like.
    let by_length = link.length.is_some();
    let (mut delays, mut lengths) = (0.0, 0.0);
    for (id, other) in network.links().entries() {
        if let Some((delay, length)) = other.delay.zip(if by_length { network.length(id) } else { distance(other) }) {
            delays += delay;
            lengths += length;
        }
    }
    Some(link.length.or_else(|| distance(link))? * delays / lengths).filter(|delay| delay.is_finite())
}

/// The area that `change` states, or else the one area or level that both ends of `link` are in, the backbone first.
fn scope(network: &Network, link: &Link, change: &Change) -> Result<Option<Scope>, Flaw> {
    if let Some(area) = change.number(Column::Area) {
        return Ok(Some(Scope::Area(area as u32)));
    }
    let Some(first) = network.links().iter().find_map(|link| link.scope) else { return Ok(None) };
    let backbone = if matches!(first, Scope::Area(_)) { Scope::Area(0) } else { Scope::Level2 };
    let scopes_at = |node| {
        let mut scopes = BTreeSet::new();
        for arc in network.outgoing(node).chain(network.incoming(node)) {
            match network.link_of(arc).scope.unwrap_or(backbone) {
                Scope::BothLevels => scopes.extend([Scope::Level1, Scope::Level2]),
                scope => _ = scopes.insert(scope),
            }
        }
        scopes
    };
    match &Vec::from_iter(&scopes_at(link.from) & &scopes_at(link.to))[..] {
        shared if shared.contains(&backbone) => Ok(Some(backbone)),
        &[only] => Ok(Some(only)),
        _ if backbone == Scope::Level2 => Err(Flaw::new(Column::To, "its ends have no level of IS-IS in common")),
        _ => Err(Flaw::new(Column::Area, "its ends have no one area in common; say which it is in")),
    }
}
