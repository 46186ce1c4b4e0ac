//! Whether each year of a plan asks the question of the year before, on the network that it left or on today's.

use std::collections::HashMap;

use anyhow::Result;
use robnet_design::{Buying, Objective, Problem};
use robnet_formats::{Answer, DesignAnswer, PlanFile};

use crate::request::buying;
use crate::request::years::next_year;
use crate::upgrade;

/// How `next` fails to continue the `earlier` year, which has passed its own check.
pub fn fault(earlier: &PlanFile, next: &PlanFile) -> Result<Option<&'static str>> {
    let (Answer::Design(before), Answer::Design(after)) = (&earlier.answer, &next.answer) else {
        return Ok(Some("only designs have years"));
    };
    let (Some(from), Some(to), true) =
        (before.growth, after.growth, earlier.earlier.is_empty() && before.discount.is_none())
    else {
        return Ok(Some("each year needs its growth, and has no years of its own"));
    };
    let mut expected = upgrade::applied(earlier)?;
    buying::grow(&mut expected, to / from)?;
    // Earlier releases did not name the cables that they split.
    if next.instance.network.links().iter().all(|link| link.cable.is_none()) {
        expected.network = expected.network.map_links(|_, mut link| {
            link.cable = None;
            link
        })?;
    }
    let question = upgrade::moved_question(before, &earlier.instance.network, &expected.network);
    Ok(if expected.network != next.instance.network {
        Some("the next year does not start from its network")
    } else if (&expected.demands, &expected.uncertainty) != (&next.instance.demands, &next.instance.uncertainty) {
        Some("the next year's traffic is not its own, grown by the factors that the plan states")
    } else {
        changed_question(before, &question, after)
    })
}

/// The same where the years were planned together, so that each starts from today's network.
pub fn fault_together(earlier: &PlanFile, next: &PlanFile) -> Result<Option<&'static str>> {
    let (Answer::Design(before), Answer::Design(after)) = (&earlier.answer, &next.answer) else {
        return Ok(Some("only designs have years"));
    };
    let expected = next_year(&earlier.instance)?;
    Ok(if !earlier.earlier.is_empty() || before.discount.is_some() {
        Some("only the last year has years before it, and a discount")
    } else if expected.network != next.instance.network {
        Some("the next year has another network")
    } else if (&expected.demands, &expected.uncertainty) != (&next.instance.demands, &next.instance.uncertainty) {
        Some("the next year's traffic is not its own, grown by the demands' rates")
    } else if let Some(fault) = changed_question(before, before, after) {
        Some(fault)
    } else if !keeps_purchases(&before.problem(&earlier.instance)?, before, after) {
        Some("the next year lacks something that has been bought")
    } else {
        None
    })
}

/// What is wrong with the last of some years that were planned together, as the head of them all.
pub fn fault_of_last(answer: &DesignAnswer) -> Option<&'static str> {
    if !(0.0..=1.0).contains(&answer.discount?) {
        Some("the discount is not from 0 to 1")
    } else if answer.objective != Objective::Cost || answer.supply.buying == Buying::Anew {
        Some("only purchases have a discount")
    } else if answer.certificate.is_some() {
        Some("a certificate bounds one year, and not the discounted sum of several")
    } else {
        None
    }
}

/// How `after` departs from `question`, which is that of the year `before` on the network of `after`.
fn changed_question(before: &DesignAnswer, question: &DesignAnswer, after: &DesignAnswer) -> Option<&'static str> {
    let policies = [before, after].map(|answer| answer.plan.as_ref().map(|plan| plan.routing.policy()));
    let rules = |answer: &DesignAnswer| (answer.objective, answer.supply, answer.delay_limits);
    if question.failures != after.failures {
        Some("the next year has other failures")
    } else if question.limits != after.limits {
        Some("the next year has other limits")
    } else if rules(before) != rules(after) {
        Some("the next year has another objective, supply or rule on delays")
    } else if policies[1].is_some() && policies[0] != policies[1] {
        Some("the next year has another routing policy")
    } else {
        None
    }
}

fn keeps_purchases(problem: &Problem, before: &DesignAnswer, after: &DesignAnswer) -> bool {
    let Some((before, after)) = before.plan.as_ref().zip(after.plan.as_ref()) else { return true };
    let mut counts = HashMap::new();
    for (plan, sign) in [(before, -1), (after, 1)] {
        for bought in &plan.modules {
            let kind = (bought.link, bought.capacity.to_bits(), bought.cost.to_bits());
            *counts.entry(kind).or_insert(0) += sign * i128::from(bought.count);
        }
    }
    if counts.values().any(|&added| added < 0) {
        return false;
    }
    // The next year's own check tells of modules for a link that the network lacks.
    let are_known = after.modules.iter().all(|bought| problem.network().links().get(bought.link).is_some());
    !are_known
        || problem.provided(before).iter().zip(problem.provided(after)).all(|(old, new)| new >= old * (1.0 - 1e-9))
}
