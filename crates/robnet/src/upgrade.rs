//! The network once a plan is carried out.

use anyhow::{Context, Result, bail};
use robnet_design::{Failures, State};
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile};
use robnet_graph::{LinkId, Network};

/// The instance of `file` with the plan's capacities or weights. Arcs keep their ids, but a link may become two.
pub fn applied(file: &PlanFile) -> Result<Instance> {
    let (mut instance, no_answer) =
        (file.instance.clone(), || format!("its status is {}, so there is nothing to carry out", file.status));
    match &file.answer {
        Answer::Design(_) if instance.network.nodes().iter().any(|node| node.capacity.or(node.cost).is_some()) => {
            bail!("a plan for nodes with a capacity or a cost cannot be written back into its network")
        }
        Answer::Design(answer) => {
            // The demands keep their delay limits, even if the plan did not heed them.
            let mut question = DesignAnswer::new(answer.objective, None);
            question.supply = answer.supply;
            (instance.network, instance.demands) =
                question.problem(&file.instance)?.applied(answer.plan.as_ref().with_context(no_answer)?)?;
        }
        Answer::Weights(answer) => {
            instance.network =
                file.instance.network.reweighted(&answer.plan.as_ref().with_context(no_answer)?.weights)?
        }
        _ => bail!("it is not a plan of robnet design or robnet weights"),
    }
    Ok(instance)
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
