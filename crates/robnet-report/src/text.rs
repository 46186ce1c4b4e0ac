//! Numbers and names as people read them.

use robnet_core::gap;
use robnet_design::{Harm, Problem, State, Survey, Uncertainty};
use robnet_formats::{Answer, Instance, PlanFile, RateUnit, Status, is_control};
use robnet_graph::{Network, NodeId, NodeKind, Path, ResourceId};

/// A number within this share of its last digit below a tie is rounded up. Two ways to work out one figure differ in
/// their last bits, and would otherwise fall on both sides of a tie. The page's script rounds alike.
const NUDGE: f64 = 1e-6;

/// `text` on one line, with control and direction characters spelled out.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| if is_control(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// `text` as the content of an HTML or SVG element, or of a quoted attribute.
pub fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&plain(text)).into()
}

/// `value`, which is not negative, with so many `decimals`.
fn fixed(value: f64, decimals: usize) -> String {
    format!("{:.decimals$}", value + NUDGE / 10f64.powi(decimals as i32))
}

/// The shortest number that is shown as `value` is.
pub(crate) fn as_shown(value: f64) -> f64 {
    number(value).replace(',', "").parse().unwrap_or(value)
}

/// A number to six significant digits, or to its units if it has more.
pub fn number(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-5..1e15).contains(&value.abs()) {
        return format!("{value:.5e}");
    }
    let decimals = (5 - value.abs().log10().floor() as i32).max(0) as usize;
    let text = fixed(value.abs(), decimals);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let fraction = format!(".{fraction}");
    format!(
        "{}{}{}",
        if value < 0.0 { "-" } else { "" },
        groups.join(","),
        fraction.trim_end_matches('0').trim_end_matches('.')
    )
}

/// A volume or a capacity, as in `1.2 Tbit/s`. Without a `unit` it is a plain [`number`].
pub fn rate(value: f64, unit: Option<RateUnit>) -> String {
    unit.map(|unit| unit.readable(value))
        .map_or_else(|| number(value), |(value, unit)| format!("{} {unit}", number(value)))
}

/// The heading of a column whose numbers are in `unit`.
pub fn heading(name: &str, unit: Option<impl std::fmt::Display>) -> String {
    unit.map_or_else(|| name.into(), |unit| format!("{name} ({unit})"))
}

/// A share as a percentage, with more digits if it is tiny.
pub fn percent(share: f64) -> String {
    let (sign, percent) = (if share < 0.0 { "-" } else { "" }, 100.0 * share.abs());
    match percent {
        0.0..5e-5 => "0%".into(),
        5e-5..0.1 => format!("{sign}{}%", fixed(percent, 4)),
        _ => format!("{sign}{}%", fixed(percent, 1)),
    }
}

/// `count` and `noun`, in the plural where that is needed.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "matrix") => format!("{} matrices", number(count as f64)),
        _ => format!("{} {noun}s", number(count as f64)),
    }
}

/// How many nodes of `network` are of this `kind`.
pub fn count_nodes(network: &Network, kind: NodeKind) -> usize {
    network.nodes().iter().filter(|node| node.kind == kind).count()
}

/// How many nodes, links and demands `instance` has. LANs are counted apart, and groups not at all.
pub fn sizes(Instance { network, demands, .. }: &Instance) -> String {
    let mut sizes = vec![counted(count_nodes(network, NodeKind::Router), "node")];
    if let lans @ 1.. = count_nodes(network, NodeKind::Lan) {
        sizes.push(counted(lans, "LAN"));
    }
    sizes.extend([counted(network.links().len(), "link"), counted(demands.len(), "demand")]);
    sizes.join(", ")
}

/// The bound of a plan that has an answer, with its gap and what it rests on. A simulation has none to show.
pub fn bound(plan: &PlanFile) -> Option<String> {
    let (objective, bound) = plan.objective().zip(plan.bound).filter(|_| plan.status != Status::Simulated)?;
    let source = match &plan.bound_method {
        _ if plan.bound_verified => ", verified".into(),
        Some(method) => format!(", from {method}"),
        None => String::new(),
    };
    Some(format!("{} (gap {}){source}", number(bound), percent(gap(objective, bound))))
}

fn set_in_words(set: &Uncertainty) -> String {
    match set {
        Uncertainty::Nominal => "the nominal traffic".into(),
        Uncertainty::Box => "every demand at its peak".into(),
        Uncertainty::Budget { gamma, .. } => {
            format!("any traffic in which at most {} of the demands peak at once", number(*gamma))
        }
        Uncertainty::Hose { .. } => "any traffic within each node's totals".into(),
        Uncertainty::Routable => "any traffic that the installed capacities could carry".into(),
        Uncertainty::Scenarios { matrices, .. } => format!("any mix of {}", counted(matrices.len(), "matrix")),
        _ => "any traffic of the given set".into(),
    }
}

/// The traffic of `problem`, and its failures.
pub(crate) fn scope(problem: &Problem) -> String {
    let failures = match problem.states().len() - 1 + problem.failures().thinned_bundles(problem.network()).len() {
        // A failure of one limit need not be survived by the traffic of another.
        _ if !problem.limits().is_empty() => format!(", held to {},", counted(problem.limits().len(), "limit")),
        0 => String::new(),
        count => format!(
            ", in the intact network and after {} {},",
            if count > 1 { "any of" } else { "its" },
            counted(count, "failure")
        ),
    };
    let drained = problem
        .failures()
        .drained
        .as_ref()
        .filter(|drained| !drained.name.is_empty())
        .map(|drained| format!(" while {} is drained", drained.name));
    set_in_words(problem.uncertainty()) + &drained.unwrap_or_default() + &failures
}

/// What some traffic does at this `congestion`, in words that never make an overload sound safe.
pub(crate) fn loads_up_to(problem: &Problem, congestion: f64) -> String {
    let (verb, whole) = match (congestion > 1.0 + 1e-6, problem.limits().is_empty()) {
        (true, true) => ("overloads a link, to", "its capacity"),
        (false, true) => ("loads no link above", "its capacity"),
        (true, false) => ("breaks a limit, with", "what that allows"),
        (false, false) => ("loads no link above", "what a limit allows"),
    };
    format!("{verb} {} of {whole}", percent(congestion))
}

/// Whether a link is down in `harm`, or has lost a member.
pub(crate) fn is_failure(harm: &Harm) -> bool {
    !harm.state.links.is_empty() || !harm.thinned.is_empty()
}

/// The state that is worst for `resource`, if that is a failure.
pub fn worst_failure(survey: &Survey, resource: ResourceId) -> Option<&State> {
    let harm = &survey.harms[survey.worst_states[resource]];
    is_failure(harm).then_some(&harm.state)
}

/// The share of its capacity that `resource` keeps in `harm`.
pub(crate) fn kept(network: &Network, harm: &Harm, resource: ResourceId) -> f64 {
    let link = network.arcs()[network.resources()[resource][0]].link;
    harm.thinned.iter().find(|entry| entry.0 == link).map_or(1.0, |entry| entry.1)
}

/// The share of its capacity that `resource` keeps in its worst state.
///
/// Plans and the checker state loads on the whole capacity. The real load is that times this share.
pub fn kept_at_worst(network: &Network, survey: &Survey, resource: ResourceId) -> f64 {
    kept(network, &survey.harms[survey.worst_states[resource]], resource)
}

/// The end of a sentence about the worst case of `resource`, if that is in a failure.
pub fn after(survey: &Survey, resource: ResourceId) -> String {
    worst_failure(survey, resource).map_or_else(String::new, |state| format!(", after the failure of {}", state.name))
}

/// A demand's lists of waypoints, each with its share.
pub fn lists(network: &Network, lists: &[(Vec<NodeId>, f64)]) -> String {
    let list = |(waypoints, share): &(Vec<NodeId>, f64)| {
        let names: Vec<&str> = waypoints.iter().map(|&node| network.nodes()[node].name.as_str()).collect();
        format!(
            "{} {}",
            percent(*share),
            if names.is_empty() { "straight".into() } else { format!("by {}", names.join(" and ")) }
        )
    };
    lists.iter().map(list).collect::<Vec<_>>().join(", ")
}

/// Each year of `plan` that has an answer, with its growth in words, and its objective.
pub fn years(plan: &PlanFile) -> Vec<(String, f64)> {
    if plan.discount().is_some() {
        return (1..)
            .zip(plan.spends().unwrap_or_default())
            .map(|(year, spend)| (format!("year {year}"), spend))
            .collect();
    }
    let year = |(year, plan): (usize, &PlanFile)| {
        let Answer::Design(answer) = &plan.answer else { return None };
        Some((format!("year {year}, traffic × {}", number(answer.growth.unwrap_or(1.0))), plan.objective()?))
    };
    (1..).zip(plan.earlier.iter().chain([plan])).filter_map(year).collect()
}

/// The nodes of `path`, which is only `from` if it is empty. Where parallel links lead to a node, the one that it takes is named.
pub fn path(network: &Network, from: NodeId, path: &Path) -> String {
    let start = path.arcs().first().map_or(from, |&arc| network.arcs()[arc].from);
    let mut text = network.nodes()[start].name.clone();
    for &id in path.arcs() {
        let arc = network.arcs()[id];
        text += &format!(" > {}", network.nodes()[arc.to].name);
        if network.outgoing(arc.from).any(|other| other != id && network.arcs()[other].to == arc.to) {
            text += &format!(" (by {})", network.link_of(id).name);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_six_digits() {
        let shown = [8633886.2, 13.390741, 100.0, 0.00012345678, -1234.5, 999.9999999, 1e20].map(number);
        assert_eq!(shown, ["8,633,886", "13.3907", "100", "0.000123457", "-1,234.5", "1,000", "1.00000e20"]);
    }

    #[test]
    fn a_tie_is_rounded_one_way_whatever_its_last_bit() {
        assert_eq!([1.5525f64.next_down(), 1.5525, 1.5525f64.next_up()].map(percent), ["155.3%"; 3]);
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(plain("Köln\u{1b}[2J\n"), "Köln\\u{1b}[2J\\n");
    }
}
