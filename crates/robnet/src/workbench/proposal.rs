//! What to buy, or better weights: the request for either, and its plan as changes that can be taken one by one.

use anyhow::{Context, Result, ensure};
use robnet_formats::changes::Change;
use robnet_formats::{Answer, Units};
use robnet_graph::{Link, LinkId, Network};
use robnet_report::text::{self, number, rate};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::command;
use super::draft::Draft;
use super::opened::Opened;
use crate::jobs::design::Design;
use crate::jobs::simulate::Simulate;
use crate::jobs::weights::Weights;
use crate::monitor::Monitor;
use crate::plan::Plan;

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub enum Question {
    Buy { in_modules: bool },
    Weights { max_links: Option<u32>, seconds: f64 },
}

impl Question {
    pub fn job(self) -> &'static str {
        if matches!(self, Self::Buy { .. }) { "design" } else { "weights" }
    }

    /// The flags of its command: those of the `simulation` on screen, and its own.
    pub fn flags(self, simulation: &Simulate, draft: &Draft, opened: &Opened, set: &str) -> Result<Map<String, Value>> {
        ensure!(
            simulation.growth.is_none() && simulation.horizon.years.is_none(),
            "proposals take neither --growth nor --years; start without them and scale the traffic here, or run robnet design"
        );
        let mut flags = command::flags(simulation);
        flags.extend(command::flags(&opened.files.request.policy));
        // A design would assume a budget where a simulation takes the nominal traffic.
        flags.insert("uncertainty".into(), set.into());
        let own = match self {
            Self::Buy { in_modules } => json!({
                "routing": "igp", "modules": in_modules.then_some(true), "expand": (!in_modules).then_some(true),
                "catalogue": opened.files.request.catalogue.as_ref().filter(|_| in_modules),
                "max_utilization": Some(draft.settings.limit).filter(|&limit| limit < 1.0),
            }),
            Self::Weights { max_links, seconds } => {
                flags.remove("gap");
                // A weight that differs between the directions today would count as a change.
                let is_even = |link: &Link| link.weight_from(link.from) == link.weight_from(link.to);
                let is_symmetric = opened.instance.network.links().iter().all(is_even);
                json!({
                    "ecmp": true, "symmetric": is_symmetric.then_some(true), "time_limit": seconds,
                    "max_changes": max_links.map(|links| 2 * u64::from(links)),
                })
            }
        };
        let Value::Object(own) = own else { unreachable!("both are objects") };
        flags.extend(own.into_iter().filter(|flag| !flag.1.is_null()));
        Ok(flags)
    }

    pub fn solve(self, flags: Map<String, Value>, monitor: &Monitor) -> Result<Plan> {
        let job = match self {
            Self::Buy { .. } => Design::deserialize(Value::Object(flags))?.prepare(monitor)?,
            Self::Weights { .. } => Weights::deserialize(Value::Object(flags))?.prepare(monitor)?,
        };
        Ok(job.solve()?)
    }
}

/// What a plan does to one link.
pub struct Part {
    link: String,
    /// For the map.
    label: String,
    price: Option<f64>,
    pub changes: Vec<Change>,
}

pub struct Proposal {
    pub question: Question,
    pub plan: Plan,
    pub parts: Vec<Part>,
    /// The draft that it was made for.
    pub basis: Draft,
    pub command: String,
    /// The worst case once all its parts are taken.
    pub after: Value,
}

/// The parts of a verified `plan`: the dearest first, or else in the order of the links.
pub fn parts(plan: &Plan) -> Result<Vec<Part>> {
    let (old, new, units) = (&plan.instance.network, plan.applied()?.network, plan.instance.units);
    let mut parts = Vec::new();
    for id in old.links().ids() {
        parts.extend(match &plan.answer {
            Answer::Design(answer) => purchase(old, &new, id, answer.plan.as_ref().context("it has no plan")?, units)?,
            _ => reweighing(old, &new, id)?,
        });
    }
    parts.sort_by(|a, b| b.price.unwrap_or(0.0).total_cmp(&a.price.unwrap_or(0.0)));
    Ok(parts)
}

fn change(kind: &str, cells: &[(&str, Option<String>)]) -> Result<Change> {
    let cells = cells.iter().filter_map(|(heading, text)| Some((*heading, text.as_deref()?)));
    Ok(Change::parse(kind, cells, Units::default())?)
}

/// A link has one capacity, so where a plan adds more in one direction, both get that.
fn purchase(
    old: &Network,
    new: &Network,
    id: LinkId,
    plan: &robnet_design::Plan,
    units: Units,
) -> Result<Option<Part>> {
    let before = &old.links()[id];
    let directions = old.arcs_of(id).iter().map(|&arc| new.link_of(arc));
    let after = directions.max_by(|a, b| a.installed().total_cmp(&b.installed())).context("a link has an arc")?;
    if after.installed() <= before.installed() * (1.0 + 1e-9) {
        return Ok(None);
    }
    let bought = || plan.modules.iter().filter(|bought| bought.link == id && bought.count > 0);
    let modules =
        Vec::from_iter(bought().map(|bought| format!("{} × {}", bought.count, rate(bought.capacity, units.rate))));
    let mut resources = Vec::from_iter(old.arcs_of(id).iter().map(|&arc| old.arcs()[arc].resource));
    resources.dedup();
    let added = |&id| new.link_of(old.resources()[id][0]).installed() - before.installed();
    let (label, price) = match modules.is_empty() {
        true => (
            rate(after.installed() - before.installed(), units.rate),
            before.cost * resources.iter().map(added).sum::<f64>(),
        ),
        false => (modules.join(" + "), bought().map(|bought| bought.cost * bought.count as f64).sum()),
    };
    let cells = [
        ("name", Some(before.name.clone())),
        ("capacity", Some(after.installed().to_string())),
        ("members", (after.members != before.members).then(|| after.members.to_string())),
        ("min_links", (after.min_links != before.min_links).then(|| after.min_links.to_string())),
        ("largest_member", after.largest_member.map(|largest| largest.to_string())),
    ];
    let changes = vec![change("capacity", &cells)?];
    Ok(Some(Part { link: before.name.clone(), label: format!("+{label}"), price: Some(price), changes }))
}

fn reweighing(old: &Network, new: &Network, id: LinkId) -> Result<Option<Part>> {
    let tails = old.arcs_of(id).iter().filter(|&&arc| !old.leaves_lan(arc)).map(|&arc| old.arcs()[arc].from);
    let weights = |tail| [old, new].map(|network| network.links()[id].weight_from(tail).unwrap_or(0.0));
    let mut directions: Vec<_> = tails.map(|tail| (Some(tail), weights(tail))).collect();
    if directions.iter().all(|direction| direction.1 == directions[0].1) {
        directions.truncate(1);
        directions.iter_mut().for_each(|direction| direction.0 = None);
    }
    directions.retain(|(_, [before, after])| before != after);
    let (link, mut labels, mut changes) = (old.links()[id].name.clone(), Vec::new(), Vec::new());
    for (tail, [before, after]) in directions {
        let from = tail.map(|tail| old.nodes()[tail].name.clone());
        changes.push(change(
            "weight",
            &[("name", Some(link.clone())), ("from", from), ("weight", Some(after.to_string()))],
        )?);
        labels.push(format!("{} → {}", number(before), number(after)));
    }
    Ok((!changes.is_empty()).then(|| Part { link, label: labels.join(", "), price: None, changes }))
}

impl Proposal {
    /// What the page shows of it while `draft` is at hand.
    pub fn to_json(&self, draft: &Draft, shown: impl Fn(&str) -> String) -> Value {
        let is_taken = |part: &Part| part.changes.iter().all(|change| draft.changes.contains(change));
        let part = |part: &Part| json!({"link": part.link, "label": part.label, "price": part.price, "is_taken": is_taken(part)});
        let is_own = |change: &Change| self.parts.iter().any(|part| part.changes.contains(change));
        let others = |draft: &Draft| Vec::from_iter(draft.changes.iter().filter(|change| !is_own(change)).cloned());
        let (plan, texts) = (&self.plan, |texts: &[String]| Vec::from_iter(texts.iter().map(|text| shown(text))));
        json!({
            "job": self.question.job(), "status": plan.status.to_string(), "verified": plan.verified,
            "objective": plan.objective(), "bound": text::bound(plan), "reasons": texts(&plan.reasons),
            "notes": texts(&plan.assumptions), "command": self.command, "after": self.after,
            "parts": Vec::from_iter(self.parts.iter().map(part)),
            "is_outdated": draft.settings != self.basis.settings || others(draft) != others(&self.basis),
        })
    }
}
