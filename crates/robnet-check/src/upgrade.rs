//! The rules that new weights and a choice of candidates must keep.

use std::collections::{BTreeSet, HashMap};

use robnet_graph::{DemandId, LinkId};
use robnet_model::{Forwarded, Harm, Plan, Routing, Statement, Survey, Upgrade};

use crate::error::CheckError;
use crate::fault::Fault;
use crate::plan::check_routing;
use crate::states;

/// What is wrong with `upgrade` as one of `today`, given the `plan` for the upgraded problem and its `survey`.
///
/// That the plan carries the traffic of the upgraded problem is [`check`](crate::check)'s to judge.
pub fn check_upgrade(
    today: &Statement,
    upgrade: &Upgrade,
    plan: &Plan,
    survey: &Survey,
) -> Result<Vec<Fault>, CheckError> {
    let (links, twins) = (today.network().links(), states::twins(today.network()));
    let mut named = upgrade.weights.iter().map(|entry| &entry.0).chain(&upgrade.unbuilt);
    if named.any(|&link| links.get(link).is_none()) || !matches!(plan.routing, Routing::Forwarded(_)) {
        return Ok(vec![Fault::Shape { what: "known link per change, under routers that forward by weights" }]);
    }
    let (weights, mut faults) = (HashMap::<LinkId, f64>::from_iter(upgrade.weights.iter().copied()), Vec::new());
    for (id, link) in links.entries() {
        let is_candidate = today.supply.setup_costs && (link.stand_in || link.capacity.unwrap_or(0.0) == 0.0);
        let is_bought = plan.modules.iter().any(|bought| bought.link == id && bought.count > 0);
        let is_left_out = upgrade.unbuilt.contains(&id);
        let problem = if weights.get(&id) != weights.get(&twins[id]) {
            "gets another weight than its way back"
        } else if is_left_out && !(is_candidate && upgrade.unbuilt.contains(&twins[id])) {
            "is left out, but is no candidate, or its way back stays"
        } else if is_candidate && !is_left_out && !is_bought {
            "is a candidate without a module, and yet is up"
        } else {
            continue;
        };
        faults.push(Fault::Upgrade { link: link.name.clone(), problem });
    }
    let count = weights.keys().filter(|&&link| link <= twins[link]).count();
    if count > upgrade.max_changes {
        faults.push(Fault::Changes { count, most: upgrade.max_changes });
    }
    if !upgrade.unbuilt.is_empty() && survey.harms.iter().any(|harm| !harm.cut_off.is_empty()) {
        faults.extend(needless_cut(today, &upgrade.unbuilt, survey)?);
    }
    Ok(faults)
}

/// The first demand that `survey` cuts off in a state in which it has a route once all candidates are up.
fn needless_cut(today: &Statement, unbuilt: &[LinkId], survey: &Survey) -> Result<Option<Fault>, CheckError> {
    let mut with_all = today.nominal();
    with_all.binds_delays = false;
    let report = check_routing(&with_all, &Routing::Forwarded(Forwarded::default()))?;
    let Some(full) = report.survey else { return Ok(report.faults.into_iter().next()) };
    let key = |harm: &Harm| {
        (harm.limit, Vec::from_iter(harm.state.links.iter().copied().filter(|link| !unbuilt.contains(link))))
    };
    let lost = |survey: &Survey, harm: &Harm| -> BTreeSet<DemandId> {
        survey.harms[0].cut_off.iter().chain(&harm.cut_off).copied().collect()
    };
    let own = HashMap::<_, _>::from_iter(survey.harms.iter().map(|harm| (key(harm), harm)));
    Ok(full.harms.iter().find_map(|harm| {
        let &demand = lost(survey, own.get(&key(harm))?).difference(&lost(&full, harm)).next()?;
        Some(Fault::Unbuilt { demand: today.demands()[demand].name.clone(), state: harm.state.name.clone() })
    }))
}
