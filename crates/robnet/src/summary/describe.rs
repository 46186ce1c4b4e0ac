//! The words that several commands use for instances, sets and plans.

use robnet_design::cases::{self, ProofCase, RoutingCase};
use robnet_design::{Problem, Routing};
use robnet_formats::{Answer, Instance, PlanFile, Status};
use robnet_graph::{Demand, DemandId, Network, ResourceId};
use robnet_report::headline;
pub use robnet_report::headline::set;
pub use robnet_report::text::path;
use robnet_report::text::{bound, counted, number, percent, sizes};

use super::table::Table;

/// How many reasons a summary lists; the JSON has them all.
const LISTED_REASONS: usize = 10;

pub fn instance(instance: &Instance) -> String {
    format!("{}: {}", instance.name, sizes(instance))
}

/// What there is to say about a routing beyond its policy.
pub fn routing_detail(routing: &Routing) -> String {
    match cases::routing(routing) {
        RoutingCase::Static(routing) => if routing.single_path { "one path per demand" } else { "" }.into(),
        RoutingCase::Rerouted(_) => "rerouted in each failure".into(),
        RoutingCase::Protected(_) => "1+1 on disjoint paths".into(),
        RoutingCase::Forwarded(routing) => routing.waypoints.map_or_else(String::new, |most| {
            let lists = if routing.single_list { "one list" } else { "lists" };
            let cap = routing.max_steered.map_or_else(String::new, |most| format!(" of at most {most}"));
            format!(
                "{} steered{cap}, on {lists} of at most {}",
                counted(routing.steered.len(), "demand"),
                counted(most, "waypoint")
            )
        }),
        RoutingCase::Affine(routing) => routing.variant.to_string(),
        RoutingCase::MultiStatic(routing) => counted(routing.parts.len(), "routing"),
        RoutingCase::Multipolar(routing) => counted(routing.poles.len(), "pole"),
        RoutingCase::Dynamic(routing) => {
            let matrices = counted(routing.matrices.len(), "matrix");
            match cases::proof(&routing.proof) {
                ProofCase::Routing(inner) if routing.matrices.is_empty() => {
                    format!("with the {} plan's capacities", inner.policy())
                }
                ProofCase::Vertices { .. } if routing.matrices.is_empty() => String::new(),
                ProofCase::Routing(routing) => {
                    format!("with the {} plan's capacities; bound from {matrices}", routing.policy())
                }
                ProofCase::Installed => format!("with the installed capacities; bound from {matrices}"),
                ProofCase::Vertices { .. } => format!("decided by {matrices}"),
            }
        }
    }
}

/// Why a demand is stranded.
pub fn no_route(problem: &Problem, id: DemandId) -> String {
    let (network, demand) = (problem.network(), &problem.demands()[id]);
    let [from, to] = [demand.from, demand.to].map(|node| &network.nodes()[node].name);
    let delay = |arc| problem.is_usable(arc).then(|| network.link_of(arc).delay.unwrap_or(0.0));
    if let Some((limit, (least, _))) = problem.delay_limit(id).zip(demand.shortest_route(network, delay)) {
        return if least > limit { too_slow(demand, least) } else { too_slow_by_weights(demand) };
    }
    let is_joined = |from| {
        network.members(demand.to).any(|to| robnet_graph::shortest_path(network, from, to, |_| Some(1.0)).is_some())
    };
    let why = if !network.members(demand.from).any(is_joined) {
        ""
    } else if demand.shortest_route(network, |_| Some(1.0)).is_none() {
        if demand.is_restricted() { " within its restrictions" } else { " that crosses no overloaded router" }
    } else if demand.shortest_route(network, delay).is_some() {
        " that the areas or levels allow"
    } else {
        " over links whose capacity is above zero"
    };
    format!("demand {:?} has no route from {from:?} to {to:?}{why}", demand.name)
}

fn too_slow_by_weights(demand: &Demand) -> String {
    format!(
        "demand {:?} has the delay limit {}, which the paths that the weights give it do not keep; robnet weights can \
         change those, and --routing segment with enough --waypoints and --max-steered can steer it",
        demand.name,
        number(demand.max_delay.unwrap_or(0.0))
    )
}

/// Why no path meets the delay limit of `demand`.
pub fn too_slow(demand: &Demand, least: f64) -> String {
    let limit = number(demand.max_delay.unwrap_or(0.0));
    format!("demand {:?} has the delay limit {limit}, but its least possible delay is {least}", demand.name)
}

/// The link's name and the direction or directions of `resource`.
pub fn resource(network: &Network, resource: ResourceId) -> [String; 2] {
    let arcs = &network.resources()[resource];
    let arc = network.arcs()[arcs[0]];
    let [from, to] = [arc.from, arc.to].map(|node| &network.nodes()[node].name);
    [network.links()[arc.link].name.clone(), format!("{from} {} {to}", if arcs.len() > 1 { "<->" } else { "->" })]
}

/// The same as a JSON object, for the caller to add to.
pub fn resource_object(network: &Network, resource: ResourceId) -> serde_json::Value {
    let arc = network.arcs()[network.resources()[resource][0]];
    let [from, to] = [arc.from, arc.to].map(|node| &network.nodes()[node].name);
    serde_json::json!({"link": network.links()[arc.link].name, "from": from, "to": to})
}

/// The facts that say what was asked: the traffic first, since it is the one that may be assumed.
pub fn question(plan: &PlanFile) -> Table {
    let mut facts = Table::of_facts();
    if let Some(traffic) = headline::traffic(plan) {
        facts.fact("traffic", traffic);
    }
    facts.fact("network", instance(&plan.instance));
    facts
}

/// What the simulation `file` is of, as the facts of an assessment.
pub fn simulated(file: &PlanFile) -> Vec<(&'static str, String)> {
    let mut facts = Vec::from_iter(headline::traffic(file).map(|traffic| ("traffic", traffic)));
    facts.push(("network", instance(&file.instance)));
    if let Answer::Design(answer) = &file.answer {
        facts.extend(answer.failures.drained.as_ref().map(|drained| ("drained", drained.name.clone())));
        facts.extend(headline::failures(&answer.failures, answer.survey.as_ref()).map(|text| ("failures", text)));
    }
    facts
}

/// The status with its warnings and reasons, and the objective under `label` with its bound. Several years lead with
/// their total.
pub fn result(facts: &mut Table, plan: &PlanFile, label: &str) {
    status(facts, plan);
    let Some(objective) = plan.objective() else { return };
    let years = counted(plan.earlier.len() + 1, "year");
    match (plan.total(), plan.discount()) {
        (Some(total), None) if !plan.earlier.is_empty() => {
            facts.fact(label, format_args!("{} over {years}", headline::money(plan, total)));
            return;
        }
        (Some(total), Some(discount)) => {
            facts.fact(label, format_args!("{} over {years}", headline::money(plan, total)));
            if discount > 0.0 {
                let value = headline::money(plan, objective);
                facts.fact("discounted", format_args!("{value}, at {} a year", percent(discount)));
            }
        }
        _ if label == "cost" => facts.fact(label, headline::money(plan, objective)),
        _ => facts.fact(label, number(objective)),
    }
    if let Some(bound) = bound(plan) {
        facts.fact("bound", bound);
    }
}

/// The status, and next to it what it does not say.
pub fn status(facts: &mut Table, plan: &PlanFile) {
    let checked = match (plan.status, plan.verified) {
        (Status::Infeasible | Status::Stopped, _) => "",
        (_, true) => ", verified",
        (_, false) => ", but FAILS ITS CHECK",
    };
    let has_years = !plan.earlier.is_empty() && plan.discount().is_none() && headline::status(plan) == Status::Optimal;
    let scope = if has_years { " year by year" } else { "" };
    facts.fact("status", format_args!("{}{scope}{checked}, in {:.2} s", headline::status(plan), plan.seconds));
    reasons(facts, "warning", &headline::warnings(plan));
    reasons(facts, "reason", &plan.reasons);
}

pub fn reasons(facts: &mut Table, label: &str, reasons: &[String]) {
    for reason in reasons.iter().take(LISTED_REASONS) {
        facts.fact(label, reason);
    }
    if reasons.len() > LISTED_REASONS {
        facts.fact("", format_args!("and {} more", reasons.len() - LISTED_REASONS));
    }
}
