//! What stands first wherever a plan is shown: the traffic that it is for, its status, and what that does not say.

use std::collections::BTreeSet;

use robnet_design::{Failures, Harm, Limit, Objective, Routing, Slot, Survey, Uncertainty};
use robnet_formats::{Answer, DelayLimits, DesignAnswer, Instance, PlanFile, ScheduleAnswer, Status};
use robnet_graph::ResourceId;

use crate::text::{counted, number, percent, rate};

/// The assumption of a design for which nobody has chosen a traffic set.
pub const ASSUMED_BUDGET: &str = "the traffic set is a budget set (see --uncertainty)";

/// The same for a simulation.
pub const ASSUMED_NOMINAL: &str = "the traffic is nominal (see --gamma and --uncertainty)";

/// A link is overloaded once it is this full. Less is rounding.
const OVERLOADED: f64 = 1.0 + 1e-6;

/// A traffic set in a few words.
pub fn set(set: &Uncertainty) -> String {
    match set {
        Uncertainty::Budget { gamma, .. } => format!("budget, Γ = {}", number(*gamma)),
        Uncertainty::Scenarios { matrices, .. } => format!("scenarios, {}", counted(matrices.len(), "matrix")),
        Uncertainty::Inequalities { rows, .. } => format!("inequalities, {}", counted(rows.len(), "row")),
        Uncertainty::Counters(counters) => {
            let kind = if counters.peaks { "counters as upper limits" } else { "counters" };
            let spread =
                counters.spread.map(|spread| format!(", no demand above {} times its estimate", number(spread)));
            let measured = (!counters.measured.is_empty())
                .then(|| format!(", {}", counted(counters.measured.len(), "measured demand")));
            format!(
                "{kind}, to within {}{}{}",
                percent(counters.tolerance),
                spread.unwrap_or_default(),
                measured.unwrap_or_default()
            )
        }
        _ => set.kind().into(),
    }
}

/// The traffic that a design, a simulation or some weights are for, and whether that was only assumed.
pub fn traffic(plan: &PlanFile) -> Option<String> {
    let mut text = match &plan.answer {
        Answer::Design(_) => set(plan.instance.uncertainty.as_ref().unwrap_or(&Uncertainty::Nominal)),
        Answer::Weights(answer) => {
            set(answer.robust.as_ref().and(plan.instance.uncertainty.as_ref()).unwrap_or(&Uncertainty::Nominal))
        }
        Answer::Schedule(answer) => of_slots(&answer.calendar.slots),
        _ => return None,
    };
    if let Answer::Design(DesignAnswer { growth: Some(growth), .. }) = plan.answer {
        text += &format!(", grown by a factor of {}", number(growth));
    }
    if plan.discount().is_some() && plan.objective().is_some() {
        text += &format!(", in year {}", plan.earlier.len() + 1);
    }
    if plan.assumptions.iter().any(|assumption| assumption == ASSUMED_BUDGET) {
        text += "; ASSUMED: some demands peak above their values (see --uncertainty)";
    } else if plan.assumptions.iter().any(|assumption| assumption == ASSUMED_NOMINAL) {
        text += "; ASSUMED: no demand rises above its value (see --uncertainty)";
    }
    Some(text)
}

/// The sets of some `slots` in a few words.
fn of_slots(slots: &[Slot]) -> String {
    let sets = BTreeSet::from_iter(slots.iter().map(|slot| set(&slot.uncertainty)));
    match Vec::from_iter(sets).as_slice() {
        [only] => format!("{only}, in each slot"),
        _ => "each slot's own matrices".into(),
    }
}

/// The failures in a few words, with their number if there is a `survey`, unless there are none.
pub fn failures(failures: &Failures, survey: Option<&Survey>) -> Option<String> {
    let listed = match &failures.listed[..] {
        [only] => only.name.clone(),
        all => format!("{} listed", all.len()),
    };
    let kinds = [
        (failures.links || failures.pairs, "each link"),
        (failures.pairs, "each two links"),
        (failures.members, "a member of each link"),
        (failures.nodes, "each node"),
        (failures.risks, "each shared-risk group"),
        (!failures.listed.is_empty(), &listed),
    ];
    let kinds: Vec<&str> = kinds.iter().filter(|kind| kind.0).map(|kind| kind.1).collect();
    let count =
        survey.map_or_else(String::new, |survey| format!(" ({})", counted(survey.by_state().len() - 1, "state")));
    (!kinds.is_empty()).then(|| kinds.join(", ") + &count)
}

/// The limits that a design or some weights keep.
pub fn limits(plan: &PlanFile) -> &[Limit] {
    match &plan.answer {
        Answer::Design(answer) => &answer.limits,
        Answer::Weights(answer) => answer.robust.as_ref().map_or(&[], |robust| &robust.limits),
        _ => &[],
    }
}

/// That of `limits` under which `resource` needs most.
pub fn worst_limit<'a>(limits: &'a [Limit], survey: &Survey, resource: ResourceId) -> Option<&'a Limit> {
    limits.get(survey.harms[survey.worst_states[resource]].limit?)
}

/// The positions of the cases of `survey`, the one that comes nearest to its limit first.
pub fn ranked(limits: &[Limit], survey: &Survey) -> Vec<usize> {
    let mut order = survey.ranked();
    if !limits.is_empty() {
        let allowed = |harm: &Harm| harm.limit.and_then(|row| limits.get(row)).map(|limit| limit.max_utilization);
        let ratio = |harm: &Harm| allowed(harm).map_or(0.0, |allowed| harm.utilization / allowed) as f32;
        order.sort_by(|&a, &b| ratio(&survey.harms[b]).total_cmp(&ratio(&survey.harms[a])));
    }
    order
}

/// An amount of money, with the currency of `plan` if that is known.
pub fn money(plan: &PlanFile, amount: f64) -> String {
    match &plan.answer {
        Answer::Design(DesignAnswer { currency: Some(currency), .. }) => format!("{} {currency}", number(amount)),
        _ => number(amount),
    }
}

/// The objective with today's weights and links, and what an upgrade saves of it.
pub fn saving(plan: &PlanFile) -> Option<String> {
    let Answer::Design(answer) = &plan.answer else { return None };
    let (today, objective) =
        answer.upgrade.as_ref()?.today.zip(plan.objective()).filter(|_| plan.earlier.is_empty())?;
    let amount = if answer.objective == Objective::Cost { money(plan, today) } else { number(today) };
    let saved = if today > 0.0 { 1.0 - objective / today } else { 0.0 };
    Some(format!("{amount} with today's weights and links; the plan saves {}", percent(saved)))
}

/// What a plan spends of the sum that it was given.
pub fn spend(plan: &PlanFile) -> Option<String> {
    let Answer::Design(answer) = &plan.answer else { return None };
    let (most, found) = answer.supply.max_spend.zip(answer.plan.as_ref())?;
    let spent = answer.problem_today(&plan.instance).ok()?.statement().spend(found);
    Some(format!("{} of at most {}", number(spent), money(plan, most)))
}

/// The status of all years together: optimal only if each year is, unless they were planned together.
pub fn status(plan: &PlanFile) -> Status {
    let is_open = plan.discount().is_none() && plan.earlier.iter().any(|year| year.status == Status::Feasible);
    if is_open && plan.status == Status::Optimal { Status::Feasible } else { plan.status }
}

/// What an answer leaves wrong although it passes its check: overloads, traffic that is cut off, and broken delay limits.
pub fn warnings(plan: &PlanFile) -> Vec<String> {
    let survey = match &plan.answer {
        Answer::Design(answer) => answer.survey.as_ref(),
        Answer::Weights(answer) => answer.robust.as_ref().and_then(|robust| robust.survey.as_ref()),
        _ => None,
    };
    let mut warnings = Vec::from_iter(overload(plan, survey));
    if let Some(survey) = survey {
        warnings.extend(cut_off(&plan.instance, survey));
        warnings.extend(too_slow(&plan.instance, survey));
    }
    if let Answer::Schedule(answer) = &plan.answer {
        warnings.extend(in_slots(answer));
    }
    if let Answer::Design(answer) = &plan.answer {
        warnings.extend(outdated(answer).into_iter().map(String::from));
    }
    warnings
}

/// The slots of a schedule in which a link is overloaded, and those in which traffic is cut off.
fn in_slots(ScheduleAnswer { calendar, timetable, .. }: &ScheduleAnswer) -> Vec<String> {
    let (slots, mut warnings) = (counted(calendar.slots.len(), "slot"), Vec::new());
    let overloaded = timetable.peaks(&calendar.network).into_iter().filter(|&peak| peak > OVERLOADED).count();
    if overloaded > 0 {
        warnings.push(format!("OVERLOADED: up to {} of capacity, in {overloaded} of {slots}", percent(timetable.peak)));
    }
    let mut cutting = calendar.slots.iter().zip(&timetable.cut_off).filter(|entry| !entry.1.is_empty());
    if let Some((slot, demands)) = cutting.next() {
        warnings.push(format!(
            "CUT OFF: traffic has no route, and is not counted, in {} of {slots}; slot {:?} cuts off {}, such as {:?}",
            1 + cutting.count(),
            slot.name,
            counted(demands.len(), "demand"),
            calendar.demands[demands[0]].name
        ));
    }
    warnings
}

fn overload(plan: &PlanFile, survey: Option<&Survey>) -> Option<String> {
    let (congestion, links) = match &plan.answer {
        Answer::Design(answer) if answer.objective == Objective::Congestion => {
            (plan.objective()?, overloaded_links(&plan.instance, answer))
        }
        Answer::Weights(_) => (plan.objective()?, None),
        _ => return None,
    };
    if !limits(plan).is_empty() {
        let count = links.map_or_else(String::new, |count| format!(", on {}", counted(count, "link")));
        let text = format!("ABOVE THE LIMITS: up to {} of what a limit allows{count}", percent(congestion));
        return (congestion > OVERLOADED).then_some(text);
    }
    let mut text = format!("OVERLOADED: up to {} of capacity", percent(congestion));
    if let Some(count) = links {
        text += &format!(", on {}", counted(count, "link"));
    }
    if let Some(harms) = survey.map(|survey| &survey.harms).filter(|harms| harms.len() > 1) {
        let count = harms.iter().filter(|harm| harm.utilization > OVERLOADED).count();
        text += &format!(", in {} of {}", number(count as f64), counted(harms.len(), "state"));
    }
    (congestion > OVERLOADED).then_some(text)
}

/// `None` if nodes have capacities, so that the plan's links are not the instance's, or if it buys some.
fn overloaded_links(Instance { network, .. }: &Instance, answer: &DesignAnswer) -> Option<usize> {
    if answer.supply.max_spend.is_some() {
        return None;
    }
    let loads = &answer.plan.as_ref().filter(|plan| plan.capacities.len() == network.resources().len())?.capacities;
    let is_overloaded = |&link: &_| {
        let capacity = network.links()[link].capacity.unwrap_or(0.0);
        network.arcs_of(link).iter().any(|&arc| loads[network.arcs()[arc].resource] > OVERLOADED * capacity)
    };
    Some(network.links().ids().filter(is_overloaded).count())
}

fn cut_off(Instance { demands, units, .. }: &Instance, survey: &Survey) -> Vec<String> {
    let lost =
        |harm: &Harm| format!("{}, of {}", counted(harm.cut_off.len(), "demand"), rate(harm.lost(demands), units.rate));
    let harms = survey.by_state();
    let Some((first, failures)) = harms.split_first() else { return Vec::new() };
    let mut warnings = Vec::new();
    if !first.cut_off.is_empty() {
        warnings.push(format!("CUT OFF: the drain leaves no route for {}", lost(first)));
    }
    let cutting = failures.iter().filter(|harm| !harm.cut_off.is_empty());
    if let Some(worst) = cutting.clone().rev().max_by(|a, b| a.lost(demands).total_cmp(&b.lost(demands))) {
        warnings.push(format!(
            "CUT OFF: traffic has no route, and is not counted, after {} of {}; {} cuts off {}",
            number(cutting.count() as f64),
            counted(failures.len(), "failure"),
            worst.state.name,
            lost(worst)
        ));
    }
    warnings
}

fn too_slow(Instance { demands, units, .. }: &Instance, survey: &Survey) -> Vec<String> {
    let show = |delay: f64| units.delay.map_or_else(|| number(delay), |unit| format!("{} {unit}", number(delay)));
    let example = |id, delay: Option<f64>| {
        let robnet_graph::Demand { name, max_delay, .. } = &demands[id];
        let takes = delay.map_or_else(|| "is".into(), |delay| format!("takes {},", show(delay)));
        format!("demand {name:?} {takes} above its limit of {}", show(max_delay.unwrap_or(0.0)))
    };
    let harms = survey.by_state();
    let Some((first, failures)) = harms.split_first() else { return Vec::new() };
    let mut warnings = Vec::new();
    if let Some(&id) = first.late.first() {
        let example = example(id, survey.delays.get(id).map(|delay| delay.intact));
        warnings.push(format!("TOO SLOW: {} while nothing has failed; {example}", counted(first.late.len(), "demand")));
    }
    let mut slowing = failures.iter().filter(|harm| !harm.late.is_empty()).peekable();
    if let Some(id) = slowing.peek().map(|harm| harm.late[0]) {
        let delay = survey.delays.get(id);
        let state =
            delay.map_or_else(String::new, |delay| format!("without {}, ", survey.harms[delay.state].state.name));
        warnings.push(format!(
            "TOO SLOW: a delay limit is broken after {} of {}; {state}{}",
            number(slowing.count() as f64),
            counted(failures.len(), "failure"),
            example(id, delay.map(|delay| delay.worst))
        ));
    }
    warnings
}

/// The rules of an earlier release under which the plan was made, and still verifies.
fn outdated(answer: &DesignAnswer) -> Vec<&'static str> {
    let mut rules = Vec::new();
    if answer.delay_limits == DelayLimits::Unheeded {
        rules.push("OUTDATED: the plan was made without regard to max_delay; simulate it, or design it again");
    }
    if let Some(Routing::Forwarded(routing)) = answer.plan.as_ref().map(|plan| &plan.routing)
        && routing.skips_waypoints
        && !answer.failures.is_none()
    {
        rules.push("OUTDATED: the plan skips a waypoint that is cut off, where routers drop its list; simulate it");
    }
    rules
}
