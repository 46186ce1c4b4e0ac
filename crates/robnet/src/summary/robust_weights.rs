//! What an operator reads after `robnet weights` for a traffic set, for failures, or with ties.

use robnet_formats::{PlanFile, RobustWeights, WeightsAnswer};
use robnet_report::text::{number, percent};

use super::table::Table;
use super::{describe, states, weights};

pub fn of(file: &PlanFile, answer: &WeightsAnswer, robust: &RobustWeights) -> String {
    let (mut facts, instance) = (describe::question(file), &file.instance);
    states::state(&mut facts, &robust.failures, robust.survey.as_ref());
    states::limits(&mut facts, &robust.limits);
    facts.fact("paths", if robust.ecmp { "split evenly where they tie" } else { "one per demand" });
    describe::result(&mut facts, file, if robust.limits.is_empty() { "congestion" } else { "load to limit" });
    if let Some(today) = answer.today {
        facts.fact("today", number(today.0));
    }
    let Some((plan, survey)) = answer.plan.as_ref().zip(robust.survey.as_ref()) else { return facts.to_string() };
    if let [only] = &survey.harms[..]
        && let Some([link, direction]) = only.fullest.map(|id| describe::resource(&instance.network, id))
    {
        facts.fact("fullest", format_args!("{link} ({direction}), at {}", percent(only.utilization)));
    }
    let changes = weights::changes(&mut facts, &instance.network, &plan.weights);
    let mut curve = Table::new(">>");
    curve.row(["weights changed", "congestion"]);
    for &(count, congestion) in robust.curve.iter() {
        curve.row([count.to_string(), number(congestion)]);
    }
    let curve = if robust.curve.len() > 1 { format!("\n{curve}") } else { String::new() };
    format!(
        "{facts}{}{}{changes}{curve}",
        states::worst(instance, survey, &robust.limits),
        states::cuts(instance, survey)
    )
}
