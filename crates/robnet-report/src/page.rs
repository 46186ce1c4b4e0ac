//! The HTML page. It loads nothing, and its policy forbids that too.

use std::fmt::Write;
use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::read::ZlibEncoder;
use serde_json::{Value, json};

use crate::text::{counted, escaped};
use crate::{Report, Table, pack, web};

/// The rows of a table that are in the page before its script runs.
const FIRST_ROWS: usize = 100;

/// Data of up to so many bytes stays readable in the page.
const LONGEST_PLAIN: usize = 500_000;

/// The script draws the map in here.
const SCENE: &str = "<section id=\"scene\">\n<div><div class=\"bar\" id=\"views\"></div><p id=\"caption\"></p>\n\
    <div id=\"frame\"><svg id=\"map\"></svg><noscript>The map needs JavaScript.</noscript></div></div>\n\
    <aside id=\"details\" class=\"panel\" aria-live=\"polite\"></aside>\n</section>\n";

/// A page in the reports' style around `body`, which is HTML.
pub fn document(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body class=\"report\">\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
        web::report_style(),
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

/// `data` as the content of a script element: its JSON, or if that is long, a string with its zlib stream in Base64.
fn embedded(data: &Value) -> String {
    let text = data.to_string();
    if text.len() <= LONGEST_PLAIN {
        // Only "<" can end a script element, and JSON has it only inside strings.
        return text.replace('<', "\\u003c");
    }
    let mut packed = Vec::new();
    ZlibEncoder::new(text.as_bytes(), Compression::new(3)).read_to_end(&mut packed).expect("memory can be read");
    format!("\"{}\"", BASE64_STANDARD.encode(packed))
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
    let (mut data, mut assumptions) =
        (json!({"tables": report.tables, "unit": report.unit}), report.assumptions.clone());
    if let Some(scene) = &report.scene {
        body += SCENE;
        let packed = pack::scene(scene);
        if let Some(count @ 1..) = packed["geography"]["unplaced"].as_u64() {
            let nodes = counted(count as usize, "node");
            assumptions.push(format!("the map places {nodes} by their links, not by coordinates"));
        }
        data["scene"] = packed;
    }
    body.extend(others.iter().map(section));
    let assumptions =
        if assumptions.is_empty() { "<p>Nothing was assumed.</p>\n".into() } else { list("assumptions", &assumptions) };
    let data = embedded(&data);
    _ = write!(
        body,
        "<h2>Assumptions</h2>\n{assumptions}<script id=\"data\" type=\"application/json\">{data}</script>\n<script type=\"module\">\n{}</script>\n",
        web::report_script(),
    );
    document(&report.title, &body)
}
