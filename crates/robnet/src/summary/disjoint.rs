//! What a planner reads after `robnet disjoint`.

use robnet_formats::{DisjointAnswer, Instance, PlanFile};
use robnet_report::text::{counted, number};

use super::describe;
use super::table::Table;

const LISTED_PATHS: usize = 24;

pub fn of(file: &PlanFile, answer: &DisjointAnswer) -> String {
    let Instance { network, demands, .. } = &file.instance;
    let mut facts = Table::of_facts();
    facts.fact("network", describe::instance(&file.instance));
    let limit = answer.max_hops.map_or_else(String::new, |most| format!(", of at most {}", counted(most, "hop")));
    facts.fact(
        "paths",
        format_args!("{} per demand, {}-disjoint{limit}", answer.k, if answer.node_disjoint { "node" } else { "link" }),
    );
    describe::result(&mut facts, file, "cost");
    let Some((paths, _)) = &answer.plan else { return facts.to_string() };
    let all: Vec<_> =
        demands.iter().zip(paths).flat_map(|(demand, paths)| paths.iter().map(move |path| (demand, path))).collect();
    let used: std::collections::HashSet<_> =
        all.iter().flat_map(|entry| entry.1.arcs()).map(|&arc| network.arcs()[arc].link).collect();
    facts.fact("links", format_args!("{} of {}", used.len(), network.links().len()));
    let mut table = Table::new("<>><");
    table.row(["demand", "hops", "cost", "path"]);
    for (demand, path) in all.iter().take(LISTED_PATHS) {
        let cost = path.arcs().iter().map(|&arc| network.link_of(arc).cost).sum();
        table.row([
            demand.name.clone(),
            path.hops().to_string(),
            number(cost),
            describe::path(network, demand.from, path),
        ]);
    }
    let more = if all.len() > LISTED_PATHS {
        format!("and {} more; --json has them all\n", all.len() - LISTED_PATHS)
    } else {
        String::new()
    };
    format!("{facts}\n{table}{more}")
}
