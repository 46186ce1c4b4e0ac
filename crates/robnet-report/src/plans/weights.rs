//! Link weights, before and after.

use robnet_formats::{Instance, WeightsAnswer};
use robnet_graph::{ArcId, IdVec, ResourceId};
use robnet_uspr::{Problem, UsprError, check, check_today};

use crate::scene::{Scene, View, demand_cells, path_cell, resource_cells};
use crate::table::Subject;
use crate::text::{counted, percent, rate};
use crate::{Cell, Report, Table};

pub(crate) fn fill(report: &mut Report, instance: &Instance, answer: &WeightsAnswer) -> Result<(), UsprError> {
    let Some(plan) = &answer.plan else { return Ok(()) };
    let Instance { network, demands, .. } = instance;
    let problem = Problem::new(network.clone(), demands.clone())?;
    let after = check(&problem, &plan.weights);
    if !after.passed() {
        return Ok(());
    }
    let before = check_today(&problem);
    let today = problem.stated_weights().filter(|_| before.is_some());
    let now =
        before.as_ref().map_or_else(String::new, |before| format!(", against {} today", percent(before.congestion)));
    report.sentence = format!(
        "These weights give each demand one shortest path, and load the fullest link to {}{now}.",
        percent(plan.congestion)
    );
    report.facts.extend(after.changed.map(|count| ("Weights changed", format!("{count} of {}", plan.weights.len()))));
    report.facts.extend(before.as_ref().map(|before| ("Tied today", counted(before.tied.len(), "demand"))));

    let capacity = |id| network.link_of_resource(id).capacity.unwrap_or(0.0);
    let fullness = |loads: &IdVec<ResourceId, f64>| -> IdVec<ResourceId, f64> {
        loads.entries().map(|(id, &load)| if load > 0.0 { load / capacity(id) } else { 0.0 }).collect()
    };
    let view = |name: &str, weights: &IdVec<ArcId, f64>, found: &robnet_uspr::Report| {
        let note = |(id, arcs): (ResourceId, &Vec<_>)| {
            let weights: Vec<String> = arcs.iter().map(|&arc: &ArcId| weights[arc].to_string()).collect();
            let tied =
                if found.tied.is_empty() { "" } else { " Demands with tied paths count in that, and are not listed." };
            format!(
                "Its weight is {}. It carries {} of {}.{tied}",
                weights.join(" and "),
                rate(found.loads[id], instance.units.rate),
                rate(capacity(id), instance.units.rate)
            )
        };
        let mut view = View {
            name: name.into(),
            caption: format!("{name}: each link's load, as a share of its capacity."),
            notes: network.resources().entries().map(note).collect(),
            headings: ["value", "on this link"],
            about_paths: "Its only shortest path.",
            ..View::default()
        };
        view.shade_by_load(&fullness(&found.loads), 1.0);
        view.set_paths(found.paths.iter().map(|path| path.iter().map(|path| (path, 1.0))));
        view.fill_by_paths(network, |id| demands[id].value);
        view
    };
    let new = plan.weights.iter().map(|&weight| weight.into()).collect();
    let views = today.iter().zip(&before).map(|(today, before)| view("Before", today, before));
    let views: Vec<View> =
        views.chain([view(if today.is_some() { "After" } else { "New weights" }, &new, &after)]).collect();
    report.scene = Some(Scene { first: views.len() - 1, ..Scene::new(network, demands, views) });

    let mut links = Table::new(
        "Weights",
        ["link", "from", "to", "weight before", "weight", "load", "capacity", "full before %", "full %"],
    );
    let (full, full_before) = (fullness(&after.loads), before.as_ref().map(|before| fullness(&before.loads)));
    let mut arcs: Vec<_> = network.arcs().entries().collect();
    arcs.sort_by(|a, b| full[b.1.resource].total_cmp(&full[a.1.resource]));
    for (arc, ends) in arcs {
        let (id, old) = (ends.resource, today.as_ref().map(|today| today[arc]));
        let [link, ..] = resource_cells(network, id);
        let names = [ends.from, ends.to].map(|node| network.nodes()[node].name.as_str().into());
        let amounts = [
            old,
            Some(plan.weights[arc].into()),
            Some(after.loads[id]),
            Some(capacity(id)),
            full_before.as_ref().map(|full| full[id]),
            Some(full[id]),
        ];
        links.push_about(Subject::Link, id.index(), [link].into_iter().chain(names).chain(amounts.map(Cell::from)));
    }
    let mut routes = Table::new("Demands", ["demand", "from", "to", "value", "delay", "delay limit", "moved", "path"]);
    for ((id, demand), path) in demands.entries().zip(&plan.paths) {
        let moved = before.as_ref().map(|before| if before.paths[id].as_ref() == Some(path) { "no" } else { "yes" });
        let amounts =
            [Some(demand.value), path.length(|arc| network.link_of(arc).delay), demand.max_delay].map(Cell::from);
        let cells = demand_cells(network, demand)
            .into_iter()
            .chain(amounts)
            .chain([moved.into(), path_cell(network, demand.from, path)]);
        routes.push_about(Subject::Demand, id.index(), cells);
    }
    report.tables = vec![links.trimmed(), routes.trimmed()];
    Ok(())
}
