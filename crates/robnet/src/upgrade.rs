//! The network once a plan is carried out.

use std::collections::HashSet;

use anyhow::{Context, Result, bail};
use robnet_design::{Failures, Limit, Plan, Routing, State};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_graph::{ArcId, Demands, IdVec, Link, LinkId, LinkMode, Network};
use robnet_report::text::counted;

/// The instance of `file` with the plan's capacities or weights. Arcs keep their ids, but a link may become two.
pub fn applied(file: &PlanFile) -> Result<Instance> {
    let mut instance = file.instance.clone();
    let no_answer = || format!("its status is {}, so there is nothing to carry out", file.status);
    match &file.answer {
        Answer::Design(answer) => {
            return carried_out(&file.instance, answer, answer.plan.as_ref().with_context(no_answer)?);
        }
        Answer::Weights(answer) => {
            instance.network =
                file.instance.network.reweighted(&answer.plan.as_ref().with_context(no_answer)?.weights)?
        }
        _ => bail!("it is not a plan of robnet design or robnet weights"),
    }
    Ok(instance)
}

/// `instance` with the capacities of `plan`, which answers the question of `answer`.
pub fn carried_out(instance: &Instance, answer: &DesignAnswer, plan: &Plan) -> Result<Instance> {
    if instance.network.nodes().iter().any(|node| node.capacity.or(node.cost).is_some()) {
        bail!("a plan for nodes with a capacity or a cost cannot be written back into its network")
    }
    // The demands keep their delay limits, even if the plan did not heed them.
    let mut question = DesignAnswer::new(answer.objective, None);
    question.supply = answer.supply;
    question.upgrade.clone_from(&answer.upgrade);
    question.failures.members = answer.failures.members;
    let mut upgraded = instance.clone();
    (upgraded.network, upgraded.demands) = question.problem(instance)?.applied(plan)?;
    let twins = instance.network.reverse_arcs();
    if upgraded.network.reverse_arcs() != twins {
        upgraded.network = with_distinct_cables(&upgraded.network, &twins)?;
    }
    Ok(upgraded)
}

/// `network` in which each arc is paired with its entry of `twins` again.
///
/// Parallel links may name one cable, and their halves would then pair by capacity. All but the first get another name.
fn with_distinct_cables(network: &Network, twins: &IdVec<ArcId, Option<ArcId>>) -> Result<Network> {
    let (links, arcs) = (network.links(), network.arcs());
    let ends = |link: &Link| (link.from.min(link.to), link.from.max(link.to));
    let directed = arcs.entries().filter(|(_, arc)| links[arc.link].mode == LinkMode::Directed);
    let (paired, alone): (Vec<_>, Vec<_>) = directed.partition(|&(id, _)| twins[id].is_some());
    let mut cables: IdVec<LinkId, Option<String>> = links.iter().map(|link| link.cable.clone()).collect();
    let mut taken: HashSet<_> =
        alone.iter().map(|(_, arc)| (ends(&links[arc.link]), cables[arc.link].clone())).collect();
    for (id, arc) in paired {
        let Some(twin) = twins[id].filter(|&twin| id < twin) else { continue };
        let (link, mut cable) = (&links[arc.link], cables[arc.link].clone());
        while !taken.insert((ends(link), cable.clone())) {
            cable = Some(format!("{} {}", cable.unwrap_or_default(), link.name));
        }
        cables[arcs[twin].link].clone_from(&cable);
        cables[arc.link] = cable;
    }
    Ok(network.map_links(|id, mut link| {
        link.cable.clone_from(&cables[id]);
        link
    })?)
}

/// A note on the first link of `new` that names another cable than it does in `old`.
pub fn renamed_cable(old: &Network, new: &Network) -> Option<String> {
    old.links().iter().find_map(|link| {
        let (before, after) = (link.cable.as_ref()?, new.links()[new.link_named(&link.name)?].cable.as_ref()?);
        (before != after).then(|| {
            format!("parallel links that named one cable now name one each, so that their directions stay paired: {before:?} is {after:?} on link {:?}", link.name)
        })
    })
}

/// A note on the links of `new` that need more members than they do in `old`.
pub fn raised_min_links(old: &Network, new: &Network) -> Option<String> {
    let before = |link: &Link| Some(old.links()[old.link_named(&link.name)?].min_links);
    let mut raised =
        new.links().iter().filter_map(|link| Some((link, before(link).filter(|&old| old < link.min_links)?)));
    let (link, before) = raised.next()?;
    Some(format!(
        "min_links rises on {}, as from {before} to {} on {:?}: such a link had no member to spare, so the plan has it go \
         down when one fails; set that on the routers, or it stays up with too little capacity",
        counted(1 + raised.count(), "link"),
        link.min_links,
        link.name
    ))
}

/// The links of `new` that have the arcs of these `links` of `old`, in order.
pub fn moved_links(links: &[LinkId], old: &Network, new: &Network) -> Vec<LinkId> {
    let mut moved: Vec<LinkId> =
        links.iter().flat_map(|&link| old.arcs_of(link)).map(|&arc| new.arcs()[arc].link).collect();
    moved.dedup();
    moved
}

/// The `failures` of `old`, in the `new` network that a plan has made of it.
pub fn moved_failures(failures: &Failures, old: &Network, new: &Network) -> Failures {
    let mut moved = failures.clone();
    for state in moved.listed.iter_mut().chain(&mut moved.drained) {
        *state = State::exactly(&state.name, moved_links(&state.links, old, new));
    }
    moved
}

/// The same for `limits`.
pub fn moved_limits(limits: &[Limit], old: &Network, new: &Network) -> Vec<Limit> {
    let mut moved = limits.to_vec();
    for limit in &mut moved {
        limit.failures = moved_failures(&limit.failures, old, new);
        limit.links = limit.links.as_ref().map(|links| moved_links(links, old, new));
    }
    moved
}

/// The same for the states of `routing`.
pub fn moved_routing(routing: &Routing, old: &Network, new: &Network) -> Routing {
    let mut moved = routing.clone();
    if let Routing::Rerouted(routing) = &mut moved {
        for detour in routing.detours.iter_mut() {
            detour.down = moved_links(&detour.down, old, new);
        }
    }
    moved
}

/// The question of `answer`, asked of the `new` network that a plan has made of `old`.
pub fn moved_question(answer: &DesignAnswer, old: &Network, new: &Network) -> DesignAnswer {
    let mut moved = DesignAnswer::new(answer.objective, None);
    moved.failures = moved_failures(&answer.failures, old, new);
    moved.limits = moved_limits(&answer.limits, old, new);
    moved.supply = answer.supply;
    moved.growth = answer.growth;
    moved.currency.clone_from(&answer.currency);
    moved
}

/// The same for the links to which `demands` are restricted.
pub fn moved_demands(demands: &Demands, old: &Network, new: &Network) -> Result<Demands> {
    let mut moved = demands.as_slice().to_vec();
    for demand in &mut moved {
        demand.links = demand.links.as_ref().map(|links| moved_links(links, old, new));
    }
    Ok(Demands::from_list(new, moved)?)
}
