//! Whether each year of a plan asks the question of the year before, on the network that it left.

use anyhow::Result;
use robnet_formats::{Answer, PlanFile};

use crate::request::buying;
use crate::upgrade;

/// How `next` fails to continue the `earlier` year, which has passed its own check.
pub fn fault(earlier: &PlanFile, next: &PlanFile) -> Result<Option<&'static str>> {
    let (Answer::Design(before), Answer::Design(after)) = (&earlier.answer, &next.answer) else {
        return Ok(Some("only designs have years"));
    };
    let (Some(from), Some(to), true) = (before.growth, after.growth, earlier.earlier.is_empty()) else {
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
    let failures = upgrade::moved_failures(&before.failures, &earlier.instance.network, &expected.network);
    let policies = [before, after].map(|answer| answer.plan.as_ref().map(|plan| plan.routing.policy()));
    Ok(if expected.network != next.instance.network {
        Some("the next year does not start from its network")
    } else if (&expected.demands, &expected.uncertainty) != (&next.instance.demands, &next.instance.uncertainty) {
        Some("the next year's traffic is not its own, grown by the factors that the plan states")
    } else if failures != after.failures {
        Some("the next year has other failures")
    } else if (before.objective, before.supply, before.delay_limits)
        != (after.objective, after.supply, after.delay_limits)
    {
        Some("the next year has another objective, supply or rule on delays")
    } else if policies[1].is_some() && policies[0] != policies[1] {
        Some("the next year has another routing policy")
    } else {
        None
    })
}
