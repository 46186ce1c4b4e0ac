//! Disjoint paths.

use robnet_formats::{DisjointAnswer, Instance};
use robnet_graph::{IdVec, LinkId, Path};

use crate::scene::{Scene, View, demand_cells, path_cell, resource_cells};
use crate::table::Subject;
use crate::text::{counted, number};
use crate::{Report, Table};

pub(crate) fn fill(report: &mut Report, instance: &Instance, answer: &DisjointAnswer) {
    let Some((paths, cost)) = &answer.plan else { return };
    let Instance { network, demands, .. } = instance;
    let mut uses = IdVec::<LinkId, usize>::filled(network.links().len(), 0);
    paths.iter().flatten().flat_map(Path::arcs).for_each(|&arc| uses[network.arcs()[arc].link] += 1);
    let kind = if answer.node_disjoint { "node-disjoint path" } else { "link-disjoint path" };
    let limit = answer.max_hops.map_or_else(String::new, |most| format!(" of at most {}", counted(most, "hop")));
    let used = counted(uses.iter().filter(|&&count| count > 0).count(), "link");
    report.sentence = format!(
        "Each demand has {}{limit}, over {used} with a total cost of {}.",
        counted(answer.k, kind),
        number(*cost)
    );

    let links = || network.resources().iter().map(|arcs| network.arcs()[arcs[0]].link);
    let mut view = View {
        caption: "The links that the paths need.".into(),
        classes: links().map(|link| if uses[link] > 0 { "l4" } else { "idle" }.into()).collect(),
        legend: vec![("idle", "not needed".into()), ("l4", "needed".into())],
        notes: links()
            .map(|link| {
                format!("It costs {}, and is on {}.", number(network.links()[link].cost), counted(uses[link], "path"))
            })
            .collect(),
        headings: ["paths", "in this direction"],
        about_paths: "Each can carry all of it if the others fail.",
        ..View::default()
    };
    view.set_paths(paths.iter().map(|paths| paths.iter().map(|path| (path, 1.0))));
    let entry = |(demand, count): (usize, f64)| (demand, answer.k as f64, count);
    view.set_fills(
        view.crossings(network).into_iter().map(|crossing| crossing.into_iter().map(entry).collect()).collect(),
    );
    report.scene = Some(Scene { pairs_links: false, ..Scene::new(network, demands, vec![view]) });

    let mut bought = Table::new("Links", ["link", "from", "to", "cost", "paths"]);
    for (id, link) in network.links().entries().filter(|(id, _)| uses[*id] > 0) {
        let resource = network.arcs()[network.arcs_of(id)[0]].resource;
        bought.push_about(
            Subject::Link,
            resource.index(),
            resource_cells(network, resource).into_iter().chain([link.cost.into(), uses[id].into()]),
        );
    }
    let mut routes = Table::new("Paths", ["demand", "from", "to", "hops", "cost", "path"]);
    for (id, demand) in demands.entries() {
        for path in &paths[id] {
            let cells = [
                path.hops().into(),
                path.length(|arc| Some(network.link_of(arc).cost)).into(),
                path_cell(network, demand.from, path),
            ];
            routes.push_about(Subject::Demand, id.index(), demand_cells(network, demand).into_iter().chain(cells));
        }
    }
    report.tables = vec![bought, routes];
}
