//! What a planner reads after `robnet migrate`.

use robnet_formats::{MigrateAnswer, PlanFile};
use robnet_graph::{Network, Path};
use robnet_report::text::{counted, number, percent};

use super::describe;
use super::table::Table;

pub fn of(file: &PlanFile, answer: &MigrateAnswer) -> String {
    let (network, from) = (&file.instance.network, file.instance.demands.as_slice()[0].from);
    let mut facts = Table::of_facts();
    facts.fact(
        "network",
        format_args!(
            "{}, {}",
            describe::instance(&file.instance),
            counted(file.instance.period_count() as usize, "period")
        ),
    );
    describe::result(&mut facts, file, "cost");
    let Some((periods, cost)) = &answer.plan else { return facts.to_string() };
    for (label, baseline, lack) in [
        ("never move", answer.never_move, "impossible: the path does not last through every period"),
        ("always shortest", answer.always_shortest, "not found in time"),
    ] {
        match baseline {
            Some(other) if other > *cost => {
                facts.fact(label, format_args!("{}; the plan saves {}", number(other), percent(1.0 - cost / other)))
            }
            Some(other) => facts.fact(label, number(other)),
            None => facts.fact(label, lack),
        }
    }
    let mut table = Table::new(">>>><<");
    table.row(["period", "weight", "install", "uninstall", "path", "changes"]);
    let mut before = answer.installed.clone().unwrap_or_default();
    for (count, period) in (1..).zip(periods) {
        let changes: Vec<String> =
            missing(network, &period.path, &before, '+').chain(missing(network, &before, &period.path, '-')).collect();
        let costs = [f64::from(count), period.weight, period.install, period.uninstall].map(number);
        table.row(costs.into_iter().chain([describe::path(network, from, &period.path), changes.join(" ")]));
        before = period.path.clone();
    }
    format!("{facts}\n{table}")
}

/// The links of `path` that `other` does not use, each after `sign`.
fn missing<'a>(network: &'a Network, path: &'a Path, other: &'a Path, sign: char) -> impl Iterator<Item = String> + 'a {
    let resource = |arc| network.arcs()[arc].resource;
    let absent =
        path.arcs().iter().filter(move |&&arc| other.arcs().iter().all(|&used| resource(used) != resource(arc)));
    absent.map(move |&arc| format!("{sign}{}", network.link_of(arc).name))
}
