//! Capacities for a set of matrices.

use rayon::prelude::*;
use robnet_design::{
    Buying, DesignError, Objective, Plan, Problem, Routing, Traffic, Uncertainty, check, outlook, route, worst_traffic,
};
use robnet_formats::{DesignAnswer, Instance, PlanFile};
use robnet_graph::{IdVec, Path, ResourceId};

use super::states::Surveyed;
use super::{counters, purchases};
use crate::scene::{Scene, View, demand_cells, resource_cells};
use crate::table::Subject;
use crate::text::{self, number, percent, rate};
use crate::{Cell, Report, Table};

type Fill = Vec<(usize, f64, f64)>;

pub(crate) fn fill(report: &mut Report, file: &PlanFile, answer: &DesignAnswer) -> Result<(), DesignError> {
    let (instance, Some(plan)) = (&file.instance, &answer.plan) else { return Ok(()) };
    let problem = answer.problem(instance)?;
    let (network, priced) = (problem.network(), answer.objective == Objective::Cost);
    let (set, policy) = (text::scope(&problem), plan.routing.policy());
    let objective = match file.total().filter(|_| !file.earlier.is_empty()) {
        Some(total) => format!("{} over {}", number(total), text::counted(file.earlier.len() + 1, "year")),
        None => number(plan.objective),
    };
    let (expands, provided) = (answer.supply.buying != Buying::Anew, problem.provided(plan));
    report.sentence = match priced {
        true if expands => format!(
            "With additions that cost {objective}, the network carries {}, under {policy} routing.",
            set.trim_end_matches(',')
        ),
        true => {
            format!("Capacities that cost {objective} carry {}, under {policy} routing.", set.trim_end_matches(','))
        }
        false => format!("Under {policy} routing, {set} {}.", text::loads_up_to(&problem, plan.objective)),
    };
    let outlook = outlook(&problem, plan);
    match answer.nominal {
        Some(likely) if problem.traffic().counters().is_some() => {
            report.facts.push(("If the estimate is true", if priced { number(likely) } else { percent(likely) }));
        }
        Some(nominal) if nominal > 0.0 => {
            report.facts.push(("Premium over nominal traffic", percent(plan.objective / nominal - 1.0)));
        }
        _ => {}
    }

    report.facts.extend(
        (answer.supply.max_utilization < 1.0).then(|| ("No link above", percent(answer.supply.max_utilization))),
    );
    let limits = Vec::from_iter(problem.limits().iter().map(|limit| limit.name.as_str()));
    report.facts.extend((!limits.is_empty()).then(|| ("Limits", limits.join("; "))));
    let found = answer.survey.as_ref().map(|_| check(&problem, plan)).transpose()?;
    let survey = found.as_ref().and_then(|found| found.survey.as_ref());
    let surveyed =
        survey.map(|survey| Surveyed { problem: &problem, routing: &plan.routing, survey, capacities: &provided });

    let show = |value| rate(value, instance.units.rate);
    let installed = |id| match network.link_of_resource(id) {
        _ if expands => Some(provided[id]),
        link => link.capacity.filter(|_| !(priced && link.stand_in)),
    };
    let full =
        |id| installed(id).map(|capacity| if plan.capacities[id] > 0.0 { plan.capacities[id] / capacity } else { 0.0 });
    let kept = |id| survey.map_or(1.0, |survey| text::kept_at_worst(network, survey, id));
    let is_thinned = plan.capacities.ids().any(|id| kept(id) < 1.0);
    // Under limits a resource needs more than its load.
    let limit = |id| surveyed.as_ref().and_then(|surveyed| surveyed.tightest_limit(id));
    let load = |id| plan.capacities[id] * kept(id) * limit(id).map_or(1.0, |limit| limit.max_utilization);
    let has_limits = !limits.is_empty();
    let left = |id| installed(id).unwrap_or(provided[id]) * kept(id);
    let note = |id| {
        let after = surveyed.as_ref().map_or_else(String::new, |surveyed| surveyed.worst_case(id));
        if kept(id) < 1.0 {
            let [load, left] = [load(id), left(id)].map(show);
            return format!("It carries {load} of the {left} that is left{after}. In the matrix that fills it:");
        }
        let share = full(id)
            .filter(|share| share.is_finite())
            .map(|share| format!(", {} of what is {}installed", percent(share), if expands { "then " } else { "" }));
        format!(
            "It needs {}{}{after}. In the matrix that fills it:",
            show(plan.capacities[id]),
            share.unwrap_or_default()
        )
    };
    let mut view = View {
        name: "Worst case".into(),
        notes: plan.capacities.ids().map(note).collect(),
        headings: ["volume", "on this link"],
        ..View::default()
    };
    let is_by_amount = priced && !expands;
    let values: IdVec<ResourceId, f64> = if is_by_amount {
        plan.capacities.clone()
    } else {
        plan.capacities.ids().map(|id| full(id).unwrap_or(0.0)).collect()
    };
    if is_by_amount {
        view.caption = "The capacity that each link needs.".into();
        view.shade_by_amount(&values, &show);
    } else {
        let when = if expands { " once the bill is bought" } else { "" };
        view.caption = format!("Each link's worst-case load, as a share of its capacity{when}.");
        view.shade_by_load(&values, answer.supply.max_utilization);
    }
    view.mark_down(network, |link| answer.failures.drains(link));
    match &surveyed {
        Some(surveyed) => _ = surveyed.follow_worst(&mut view)?,
        None if !follow(&problem, plan, &mut view)? => return Ok(()),
        None => {}
    }

    let mut links = Table::new(
        "Links",
        [
            "link",
            "from",
            "to",
            "needs",
            "likely",
            "load",
            "installed",
            "left",
            if has_limits { "of limit %" } else { "full %" },
            if has_limits { "likely of limit %" } else { "likely full %" },
            "cost",
            "limit",
            "worst after",
        ],
    );
    let mut order: Vec<ResourceId> = values.ids().collect();
    order.sort_by(|&a, &b| (values[b] as f32).total_cmp(&(values[a] as f32)));
    for id in order {
        let needs = plan.capacities[id];
        let likely = outlook.as_ref().map(|outlook| outlook.likely[id]);
        let amounts = [
            // What a bundle needs in all is a capacity to buy, and no load.
            (priced || !is_thinned).then_some(needs),
            likely,
            (is_thinned || has_limits).then(|| load(id)),
            installed(id),
            is_thinned.then(|| left(id)),
            full(id),
            likely.zip(installed(id).filter(|&capacity| capacity > 0.0)).map(|(likely, capacity)| likely / capacity),
            (priced && !expands)
                .then(|| answer.supply.lack(network.link_of_resource(id), needs) * network.link_of_resource(id).cost),
        ];
        let state = survey.and_then(|survey| text::worst_failure(survey, id));
        links.push_about(
            Subject::Link,
            id.index(),
            resource_cells(network, id).into_iter().chain(amounts.map(Cell::from)).chain(
                [limit(id).map(|limit| limit.name.as_str()), state.map(|state| state.name.as_str())].map(Cell::from),
            ),
        );
    }
    let demands = demand_table(instance, &view, surveyed.as_ref());
    let bought = expands.then(|| purchases::view(file, network, &provided, &view));
    let mut views = Vec::from_iter([view].into_iter().chain(bought));
    let pinned = views.len();
    let failures = surveyed
        .zip(found.as_ref())
        .map(|(surveyed, found)| surveyed.failures(&found.state_loads, &mut views))
        .transpose()?;
    let advice = outlook.and_then(|outlook| counters::worth_measuring(&problem, &outlook));
    report.tables = failures.flatten().into_iter().chain([links.trimmed()]).chain(advice).chain([demands]).collect();
    report.scene = Some(Scene { first: pinned - 1, pinned, ..Scene::new(network, problem.demands(), views) });
    Ok(())
}

fn demand_table(instance: &Instance, view: &View, surveyed: Option<&Surveyed>) -> Table {
    let headings = ["demand", "from", "to", "value", "deviation", "mean", "peak", "paths", "waypoints", "delay limit"];
    let mut table = Table::new("Demands", headings.into_iter().chain(Surveyed::DELAY_HEADINGS));
    let matrices = match &instance.uncertainty {
        Some(Uncertainty::Scenarios { matrices, .. }) => &matrices[..],
        _ => &[],
    };
    for (id, demand) in instance.demands.entries() {
        let (position, volumes) = (id.index(), || matrices.iter().map(|matrix| matrix.traffic[id]));
        let lists = view.waypoints.get(&position).map(|lists| lists.0.as_str());
        let own = [
            // Measured matrices take the place of the values.
            matrices.is_empty().then_some(demand.value).into(),
            demand.deviation.filter(|_| matrices.is_empty()).into(),
            (volumes().sum::<f64>() / matrices.len() as f64).into(),
            volumes().reduce(f64::max).into(),
            view.paths.get(position).map(Vec::len).into(),
            lists.into(),
            demand.max_delay.into(),
        ];
        let delays = surveyed.into_iter().flat_map(|surveyed| surveyed.delay_cells(position));
        table.push_about(
            Subject::Demand,
            position,
            demand_cells(&instance.network, demand).into_iter().chain(own).chain(delays),
        );
    }
    table.trimmed()
}

/// Gives `view` each demand's paths and each resource's worst case, unless the plan fails its check.
fn follow(problem: &Problem, plan: &Plan, view: &mut View) -> Result<bool, DesignError> {
    if let Routing::Static(routing) = &plan.routing {
        view.about_paths = "It is split like this in every matrix.";
        view.set_paths(routing.shares.iter().map(|paths| paths.iter().map(|(path, share)| (path, *share))));
        let fills = view
            .crossings(problem.network())
            .par_iter()
            .map(|crossing| worst_of(problem, crossing))
            .collect::<Result<_, _>>()?;
        view.set_fills(fills);
        return Ok(true);
    } else if !check(problem, plan)?.passed() {
        return Ok(false);
    }
    let resources: Vec<ResourceId> = plan.capacities.ids().collect();
    let worst = worst_traffic(problem, plan, &resources)?;
    let fill = |(&resource, matrix): (&ResourceId, &Traffic)| {
        let crosses = |(path, _): &&(Path, f64)| {
            path.arcs().iter().any(|&arc| problem.network().arcs()[arc].resource == resource)
        };
        let routed = route(problem, plan, matrix)?;
        let entry = |(id, paths): (robnet_graph::DemandId, &Vec<_>)| {
            (id.index(), matrix[id], paths.iter().filter(crosses).map(|path| path.1).sum())
        };
        Ok(routed.paths.entries().map(entry).collect())
    };
    view.set_fills(resources.par_iter().zip(&worst).map(fill).collect::<Result<_, DesignError>>()?);

    let mean = |id| worst.iter().map(|matrix| matrix[id]).sum::<f64>() / worst.len().max(1) as f64;
    let mean: Traffic = problem.demands().ids().map(mean).collect();
    let routed = route(problem, plan, &mean)?;
    view.about_paths = "Its split depends on the matrix. This is the one for the mean of the links' worst cases.";
    view.set_paths(
        routed
            .paths
            .iter()
            .zip(&mean)
            .map(|(paths, volume)| paths.iter().map(move |(path, amount)| (path, amount / volume))),
    );
    Ok(true)
}

/// The worst case of the demands that cross one resource with these shares.
fn worst_of(problem: &Problem, crossing: &[(usize, f64)]) -> Result<Fill, DesignError> {
    if crossing.is_empty() {
        return Ok(Vec::new());
    }
    let (demands, shares): (Vec<usize>, Vec<f64>) = crossing.iter().copied().unzip();
    let volumes = match problem.set().project(&demands) {
        Some(part) => part.maximize(&shares)?.point,
        None => {
            let mut weights = vec![0.0; problem.demands().len()];
            crossing.iter().for_each(|&(demand, share)| weights[demand] = share);
            let matrix = problem.set().maximize(&weights)?.point;
            demands.iter().map(|&demand| matrix[demand]).collect()
        }
    };
    Ok(crossing.iter().zip(volumes).map(|(&(demand, share), volume)| (demand, volume, share * volume)).collect())
}
