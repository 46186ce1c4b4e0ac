//! The HTML page. It loads nothing, and its policy forbids that too.

use std::fmt::Write;

use serde_json::json;

use crate::text::{counted, escaped};
use crate::{Report, Table, map};

/// The rows of a table that are in the page before its script runs.
const FIRST_ROWS: usize = 100;

/// A page in the reports' style around `body`, which is HTML.
pub fn document(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
        include_str!("page.css"),
        title = escaped(title),
    )
}

fn list(class: &str, items: &[String]) -> String {
    let items: String = items.iter().map(|item| format!("<li>{}</li>\n", escaped(item))).collect();
    if items.is_empty() { items } else { format!("<ul class=\"{class}\">\n{items}</ul>\n") }
}

fn section(table: &Table) -> String {
    let (title, table) = (escaped(table.title()), table.to_html(FIRST_ROWS));
    format!("<section class=\"table\"><h2>{title}</h2><div class=\"scroll\">{table}</div></section>\n")
}

impl Report {
    /// The page.
    pub fn to_html(&self) -> String {
        of(self)
    }
}

fn of(report: &Report) -> String {
    let mut body =
        format!("<p id=\"answer\">{}</p>\n{}<dl>\n", escaped(&report.sentence), list("warnings", &report.warnings));
    for (label, fact) in &report.facts {
        _ = writeln!(body, "<div><dt>{label}</dt><dd>{}</dd></div>", escaped(fact));
    }
    body += "</dl>\n";
    if let Some(chart) = &report.chart {
        _ = writeln!(body, "<figure>{}</figure>", chart.to_svg());
    }
    let (leading, others) = report.tables.split_at(report.leading_tables);
    body.extend(leading.iter().map(section));
    let (mut data, mut assumptions) = (json!({"tables": report.tables}), report.assumptions.clone());
    if let Some(scene) = &report.scene {
        let (map, network) = (map::draw(scene), &scene.network);
        _ = write!(
            body,
            include_str!("scene.html"),
            caption = escaped(&scene.views[scene.first].caption),
            map = map.svg
        );
        if map.unplaced > 0 {
            assumptions
                .push(format!("the map places {} by their links, not by coordinates", counted(map.unplaced, "node")));
        }
        let arcs: Vec<_> =
            network.arcs().iter().map(|arc| [arc.resource.index(), arc.from.index(), arc.to.index()]).collect();
        let links = network.resources().iter().zip(map.lines).map(|(arcs, line)| {
            json!({"name": network.link_of(arcs[0]).name, "arc": arcs[0].index(), "both": arcs.len() > 1, "line": line})
        });
        let nodes: Vec<&str> = network.nodes().iter().map(|node| node.name.as_str()).collect();
        data["scene"] = json!({
            "nodes": nodes, "arcs": arcs, "links": links.collect::<Vec<_>>(),
            "demands": scene.demands, "views": scene.views, "first": scene.first, "pinned": scene.pinned,
        });
    }
    body.extend(others.iter().map(section));
    let assumptions =
        if assumptions.is_empty() { "<p>Nothing was assumed.</p>\n".into() } else { list("assumptions", &assumptions) };
    // Only "<" can end a script element, and JSON has it only inside strings.
    let data = data.to_string().replace('<', "\\u003c");
    _ = write!(
        body,
        "<h2>Assumptions</h2>\n{assumptions}<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{}{}</script>\n",
        include_str!("tables.js"),
        if report.scene.is_some() { include_str!("scene.js") } else { "" },
    );
    document(&report.title, &body)
}
