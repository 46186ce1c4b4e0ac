//! Link weights that serve a traffic set and failures, before and after.

use robnet_design::{DesignError, Forwarded, Problem, Routing, check_routing};
use robnet_formats::{Instance, RobustWeights, WeightsPlan};
use robnet_graph::{ArcId, ResourceId};

use super::states::Surveyed;
use crate::scene::{Scene, View, demand_cells};
use crate::table::Subject;
use crate::text::{self, percent, rate};
use crate::{Cell, Chart, Report, Series, Table};

/// What routers do under the weights of `problem`, unless those are unfit for routers.
fn replay(problem: &Problem, routing: &Routing) -> Result<Option<robnet_design::Report>, DesignError> {
    Ok(Some(check_routing(problem, routing)?).filter(robnet_design::Report::passed))
}

pub(super) fn fill(
    report: &mut Report,
    instance: &Instance,
    robust: &RobustWeights,
    plan: &WeightsPlan,
) -> Result<(), DesignError> {
    let (Instance { network, demands, units, .. }, routing) = (instance, &Routing::Forwarded(Forwarded::default()));
    let today = robust.problem(instance)?.with_delays_reported();
    let new = today.reweighted(&plan.weights)?;
    let (before, Some(after)) = (replay(&today, routing)?, replay(&new, routing)?) else { return Ok(()) };
    let now = before.as_ref().map_or_else(String::new, |before| format!(", against {} today", percent(before.needed)));
    report.sentence =
        format!("Under these weights, {} {}{now}.", text::scope(&today), text::loads_up_to(&today, plan.congestion));
    let has_weight = |arc: &ArcId| !network.leaves_lan(*arc);
    let old_weight =
        |arc: ArcId| network.link_of(arc).weight_from(network.arcs()[arc].from).filter(|_| has_weight(&arc));
    let weight_count = plan.weights.ids().filter(has_weight).count();
    let is_changed = |arc: ArcId| old_weight(arc).is_some_and(|old| old != f64::from(plan.weights[arc]));
    let changes = plan.weights.ids().filter(|&arc| is_changed(arc)).count();
    report.facts.extend(before.as_ref().map(|_| ("Weights changed", format!("{changes} of {weight_count}"))));
    if robust.curve.len() > 1 {
        let points = robust.curve.iter().map(|&(changes, congestion)| (changes as f64, congestion));
        report.chart = Some(Chart::lines(
            "The least congestion that was found",
            "weights changed",
            vec![Series::new("congestion", points)],
        ));
    }

    let capacities =
        &network.resources().ids().map(|id| network.link_of_resource(id).capacity.unwrap_or(0.0)).collect();
    let (mut views, mut fullness) = (Vec::new(), Vec::new());
    let sides = before.as_ref().map(|before| ("Before", &today, before)).into_iter().chain([("After", &new, &after)]);
    for (name, problem, found) in sides {
        let surveyed =
            Surveyed { problem, routing, survey: found.survey.as_ref().expect("forwarding is surveyed"), capacities };
        let note = |id: ResourceId| {
            let weight = |&arc: &ArcId| {
                problem.network().link_of(arc).weight_from(network.arcs()[arc].from).unwrap_or(0.0).to_string()
            };
            let weights: Vec<String> =
                network.resources()[id].iter().filter(|arc| has_weight(arc)).map(weight).collect();
            let weights = match weights.join(" and ") {
                none if none.is_empty() => "It leaves a LAN, and has no weight.".into(),
                weights => format!("Its weight is {weights}."),
            };
            let kept = text::kept_at_worst(network, surveyed.survey, id);
            let share = surveyed.tightest_limit(id).map_or(1.0, |limit| limit.max_utilization);
            let [load, capacity] =
                [share * found.loads[id], capacities[id]].map(|amount| rate(amount * kept, units.rate));
            format!("{weights} It carries up to {load} of {capacity}{}.", surveyed.worst_case(id))
        };
        let caption = format!("{name}: each link's worst-case load, as a share of its capacity.");
        let mut view =
            View { name: name.into(), caption, notes: capacities.ids().map(note).collect(), ..View::default() };
        fullness.insert(0, surveyed.fullness(&found.loads));
        view.shade_by_load(&fullness[0], 1.0);
        view.mark_down(network, |link| robust.failures.drains(link));
        surveyed.follow_worst(&mut view)?;
        views.push(view);
    }
    let (first, pinned) = (views.len() - 1, views.len() + usize::from(before.is_some()));
    if before.is_some() {
        let class = |arcs: &Vec<ArcId>| if arcs.iter().any(|&arc| is_changed(arc)) { "new" } else { "idle" }.into();
        let (legend, notes) =
            (vec![("new", "changed".into()), ("idle", "as today".into())], views[first].notes.clone());
        let (name, caption) = ("Changes".into(), "The links whose weight changes.".into());
        views.push(View {
            name,
            caption,
            classes: network.resources().iter().map(class).collect(),
            legend,
            notes,
            like: Some(first),
            ..View::default()
        });
    }

    let [load, full_before, full] = match today.limits() {
        [] => ["load", "full before %", "full %"],
        _ => ["needs", "of limit before %", "of limit %"],
    };
    let mut links = Table::new(
        "Weights",
        ["link", "from", "to", "weight before", "weight", load, "capacity", "left", full_before, full],
    );
    let mut arcs: Vec<_> = network.arcs().entries().collect();
    arcs.sort_by(|a, b| fullness[0][b.1.resource].total_cmp(&fullness[0][a.1.resource]));
    arcs.sort_by_key(|entry| !is_changed(entry.0) && 2 * changes < weight_count);
    let kept = |id| after.survey.as_ref().map_or(1.0, |survey| text::kept_at_worst(network, survey, id));
    let is_thinned = capacities.ids().any(|id| kept(id) < 1.0);
    for (arc, ends) in arcs {
        let (id, names) = (
            ends.resource,
            [&network.link_of(arc).name, &network.nodes()[ends.from].name, &network.nodes()[ends.to].name],
        );
        let amounts = [
            old_weight(arc),
            has_weight(&arc).then(|| plan.weights[arc].into()),
            Some(after.loads[id] * kept(id)),
            Some(capacities[id]),
            is_thinned.then(|| capacities[id] * kept(id)),
            fullness.get(1).map(|full| full[id]),
            Some(fullness[0][id]),
        ];
        links.push_about(
            Subject::Link,
            id.index(),
            names.map(|name| name.as_str().into()).into_iter().chain(amounts.map(Cell::from)),
        );
    }
    let surveyed =
        Surveyed { problem: &new, routing, survey: after.survey.as_ref().expect("forwarding is surveyed"), capacities };
    let mut routes = Table::new(
        "Demands",
        ["demand", "from", "to", "value", "delay limit"].into_iter().chain(Surveyed::DELAY_HEADINGS),
    );
    for (position, demand) in demands.iter().enumerate() {
        let cells = demand_cells(network, demand).into_iter().chain([demand.value.into(), demand.max_delay.into()]);
        routes.push_about(Subject::Demand, position, cells.chain(surveyed.delay_cells(position)));
    }
    report.tables = [links.trimmed()]
        .into_iter()
        .chain(surveyed.failures(&after.state_loads, &mut views)?)
        .chain([routes.trimmed()])
        .collect();
    report.scene = Some(Scene { first, pinned, ..Scene::new(network, demands, views) });
    Ok(())
}
