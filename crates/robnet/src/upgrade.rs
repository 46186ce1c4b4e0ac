//! The network once a plan is carried out.

use std::collections::HashSet;

use anyhow::{Context, Result, bail};
use robnet_design::{Failures, State};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_graph::{ArcId, IdVec, Link, LinkId, LinkMode, Network};
use robnet_report::text::counted;

/// The instance of `file` with the plan's capacities or weights. Arcs keep their ids, but a link may become two.
pub fn applied(file: &PlanFile) -> Result<Instance> {
    let mut instance = file.instance.clone();
    let no_answer = || format!("its status is {}, so there is nothing to carry out", file.status);
    match &file.answer {
        Answer::Design(_) if instance.network.nodes().iter().any(|node| node.capacity.or(node.cost).is_some()) => {
            bail!("a plan for nodes with a capacity or a cost cannot be written back into its network")
        }
        Answer::Design(answer) => {
            // The demands keep their delay limits, even if the plan did not heed them.
            let mut question = DesignAnswer::new(answer.objective, None);
            question.supply = answer.supply;
            question.failures.members = answer.failures.members;
            (instance.network, instance.demands) =
                question.problem(&file.instance)?.applied(answer.plan.as_ref().with_context(no_answer)?)?;
            let twins = file.instance.network.reverse_arcs();
            if instance.network.reverse_arcs() != twins {
                instance.network = with_distinct_cables(&instance.network, &twins)?;
            }
        }
        Answer::Weights(answer) => {
            instance.network =
                file.instance.network.reweighted(&answer.plan.as_ref().with_context(no_answer)?.weights)?
        }
        _ => bail!("it is not a plan of robnet design or robnet weights"),
    }
    Ok(instance)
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
