//! The words that several commands use for instances, sets and plans.

use robnet_design::{Objective, Proof, Routing, Uncertainty};
use robnet_formats::{Instance, PlanFile, Status};
use robnet_graph::{Network, ResourceId};
use robnet_report::text::bound;
pub use robnet_report::text::path;

use crate::output::{counted, number};
use crate::table::Table;

/// How many reasons a summary lists; the JSON has them all.
const LISTED_REASONS: usize = 10;

pub fn instance(instance: &Instance) -> String {
    let nodes = counted(instance.network.nodes().len(), "node");
    let links = counted(instance.network.links().len(), "link");
    format!("{}: {nodes}, {links}, {}", instance.name, counted(instance.demands.len(), "demand"))
}

pub fn set(set: &Uncertainty) -> String {
    match set {
        Uncertainty::Budget { gamma, .. } => format!("budget, Γ = {}", number(*gamma)),
        Uncertainty::Scenarios { matrices, .. } => format!("scenarios, {}", counted(matrices.len(), "matrix")),
        Uncertainty::Inequalities { rows, .. } => format!("inequalities, {}", counted(rows.len(), "row")),
        _ => set.kind().into(),
    }
}

/// What there is to say about a routing beyond its policy.
pub fn routing_detail(routing: &Routing) -> String {
    match routing {
        Routing::Static(routing) if routing.single_path => "one path per demand".into(),
        Routing::Affine(routing) => routing.variant.to_string(),
        Routing::MultiStatic(routing) => counted(routing.parts.len(), "routing"),
        Routing::Multipolar(routing) => counted(routing.poles.len(), "pole"),
        Routing::Dynamic(routing) => {
            let matrices = counted(routing.matrices.len(), "matrix");
            match &routing.proof {
                Proof::Routing(routing) => {
                    format!("with the {} plan's capacities; bound from {matrices}", routing.policy())
                }
                Proof::Installed => format!("with the installed capacities; bound from {matrices}"),
                _ => format!("decided by {matrices}"),
            }
        }
        _ => String::new(),
    }
}

pub fn objective(objective: Objective) -> &'static str {
    if objective == Objective::Cost { "cost" } else { "congestion" }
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

/// The fault of a plan that states `what` otherwise than the checker found.
pub fn misstated(what: &str, stated: f64, found: f64) -> Option<String> {
    ((stated - found).abs() > 1e-9 * found)
        .then(|| format!("the plan states {stated} as the {what}, but it is {found}"))
}

/// The status, the reasons, and the objective under `label` with its bound.
pub fn result(facts: &mut Table, plan: &PlanFile, label: &str) {
    let checked = match (plan.status, plan.verified) {
        (Status::Infeasible | Status::Stopped, _) => "",
        (_, true) => ", verified",
        (_, false) => ", but FAILS ITS CHECK",
    };
    facts.fact("status", format_args!("{}{checked}, in {:.2} s", plan.status, plan.seconds));
    reasons(facts, "reason", &plan.reasons);
    if let Some(objective) = plan.objective() {
        facts.fact(label, number(objective));
        bound(plan).into_iter().for_each(|bound| facts.fact("bound", bound));
    }
}

pub fn reasons(facts: &mut Table, label: &str, reasons: &[String]) {
    reasons.iter().take(LISTED_REASONS).for_each(|reason| facts.fact(label, reason));
    if reasons.len() > LISTED_REASONS {
        facts.fact("", format_args!("and {} more", reasons.len() - LISTED_REASONS));
    }
}
