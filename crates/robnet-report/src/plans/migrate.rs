//! A route, period by period.

use robnet_formats::{Instance, MigrateAnswer};
use robnet_graph::{ArcId, Path};

use crate::scene::{Scene, View, path_cell};
use crate::table::Subject;
use crate::text::{counted, number};
use crate::{Cell, Report, Table};

pub(crate) fn fill(report: &mut Report, instance: &Instance, answer: &MigrateAnswer) {
    let Some(((periods, cost), demand)) = answer.plan.as_ref().zip(instance.demands.iter().next()) else { return };
    let network = &instance.network;
    let [from, to] = [demand.from, demand.to].map(|node| &network.nodes()[node].name);
    let moves = counted(periods.windows(2).filter(|pair| pair[0].path != pair[1].path).count(), "move");
    report.sentence = format!(
        "The route from {from} to {to} costs {} over {}, with {moves}.",
        number(*cost),
        counted(periods.len(), "period")
    );
    for (label, baseline, lack) in [
        ("Never move", answer.never_move, "impossible"),
        ("Always shortest", answer.always_shortest, "not found in time"),
    ] {
        report.facts.push((label, baseline.map_or_else(|| lack.into(), number)));
    }

    let mut table = Table::new("Periods", ["period", "weight", "install", "uninstall", "path"]);
    let (mut views, mut before) = (Vec::new(), answer.installed.clone().unwrap_or_default());
    for (count, period) in (1..).zip(periods) {
        let links = || {
            network
                .resources()
                .iter()
                .map(|arcs| (network.arcs_of(network.arcs()[arcs[0]].link), network.link_of(arcs[0])))
        };
        let class = |(arcs, link): (&[ArcId], &robnet_graph::Link)| {
            let uses = |path: &Path| path.arcs().iter().any(|arc| arcs.contains(arc));
            match (uses(&before), uses(&period.path), link.cost_in(count)) {
                (true, true, _) => "kept",
                (false, true, _) => "new",
                (true, false, _) => "removed",
                (.., Some(_)) => "idle",
                (.., None) => "absent",
            }
        };
        let note = |(_, link): (_, &robnet_graph::Link)| match link.cost_in(count) {
            Some(weight) => format!(
                "Its weight is {}. Installing it costs {}, and removing it {}.",
                number(weight),
                number(link.install),
                number(link.uninstall)
            ),
            None => "It does not exist in this period.".into(),
        };
        let costs = [period.weight, period.install, period.uninstall];
        let [weight, install, uninstall] = costs.map(number);
        let legend = [
            ("new", "installed"),
            ("kept", "kept"),
            ("removed", "removed"),
            ("idle", "unused"),
            ("absent", "does not exist"),
        ];
        let mut view = View {
            name: format!("Period {count}"),
            caption: format!("Period {count}: weight {weight}, installation {install}, removal {uninstall}."),
            classes: links().map(|link| class(link).into()).collect(),
            legend: legend.map(|(class, label)| (class, label.into())).into(),
            notes: links().map(note).collect(),
            ..View::default()
        };
        view.set_paths([[(&period.path, 1.0)]]);
        let cells = [f64::from(count)].into_iter().chain(costs).map(Cell::from).chain([path_cell(
            network,
            demand.from,
            &period.path,
        )]);
        table.push_about(Subject::View, views.len(), cells);
        views.push(view);
        before = period.path.clone();
    }
    report.scene =
        (!views.is_empty()).then(|| Scene { pairs_links: false, ..Scene::new(network, &instance.demands, views) });
    report.tables = vec![table];
}
