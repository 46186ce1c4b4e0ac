//! The scripts and styles of the pages. The report and the workbench share those under `web/view`.

pub use crate::map::{geography, topology};

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../web/", $name)))),*] };
}

/// Each module comes after those that it imports.
const VIEW: &[(&str, &str)] = files![
    "view/page.css",
    "view/map.css",
    "view/dom.js",
    "view/format.js",
    "view/graph.js",
    "view/scale.js",
    "view/places.js",
    "view/lines.js",
    "view/labels.js",
    "view/drawing.js",
    "view/camera.js",
    "view/search.js",
    "view/map.js",
    "view/filter.js",
    "view/table.js",
    "view/panels.js",
];

const REPORT: &[(&str, &str)] = files!["report/report.css", "report/scene.js", "report/details.js", "report/main.js"];

const WORKBENCH: &[(&str, &str)] = files![
    "workbench/index.html",
    "workbench/workbench.css",
    "workbench/api.js",
    "workbench/changes.js",
    "workbench/decide.js",
    "workbench/editors.js",
    "workbench/figures.js",
    "workbench/forms.js",
    "workbench/inspector.js",
    "workbench/main.js",
    "workbench/opening.js",
    "workbench/settings.js",
    "workbench/store.js",
    "workbench/summary.js",
    "workbench/tables.js",
];

/// The file of the workbench's page at `path`, such as `workbench/index.html`.
pub fn workbench_file(path: &str) -> Option<&'static str> {
    VIEW.iter().chain(WORKBENCH).find(|file| file.0 == path).map(|file| file.1)
}

fn of_report(ending: &'static str) -> impl Iterator<Item = &'static str> {
    VIEW.iter().chain(REPORT).filter(move |file| file.0.ends_with(ending)).map(|file| file.1)
}

pub(crate) fn report_style() -> String {
    of_report(".css").collect()
}

/// A page that is one file cannot import, so the modules become one, without their imports and comments.
/// Their top-level names must therefore differ.
pub(crate) fn report_script() -> String {
    let (mut script, mut skips_until) = (String::new(), None);
    for line in of_report(".js").flat_map(str::lines).map(str::trim) {
        let opens_comment = line.starts_with("/**") && (line.ends_with("*/") || !line.contains("*/"));
        if line.starts_with("import ") {
            skips_until = Some(";");
        } else if opens_comment && line.matches("/*").count() == 1 {
            skips_until = Some("*/");
        }
        if let Some(ending) = skips_until {
            skips_until = (!line.ends_with(ending)).then_some(ending);
        } else if !line.is_empty() && !line.starts_with("//") {
            script += line.strip_prefix("export ").unwrap_or(line);
            script.push('\n');
        }
    }
    script
}
