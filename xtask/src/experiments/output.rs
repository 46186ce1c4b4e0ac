//! Tables as Markdown, CSV and LaTeX, figures as SVG, and the index of them all.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use robnet_report::Table;
use robnet_report::text::{escaped, number};

use super::cell::{CROWDED, CUT, Status};
use super::lab::{Content, Exhibit, Lab, Records};
use super::settings::Settings;
use super::store::save;

type Provenance = [(&'static str, String); 4];

pub(super) fn tally(records: &Records) -> String {
    let kinds = [
        (Status::Finished, "finished"),
        (Status::Cut, "cut off"),
        (Status::TooLarge, "too large"),
        (Status::Failed, "failed"),
        (Status::Wrong, "wrong"),
    ];
    let counts = kinds
        .map(|(status, word)| format!("{} {word}", records.values().filter(|record| record.status == status).count()));
    format!("{} cells: {}.", records.len(), counts.join(", "))
}

pub(super) fn write(out: &Path, settings: &Settings, labs: &[Lab], records: &Records) -> Result<()> {
    let size = if settings.full { "The papers' sizes" } else { "Reduced sizes" };
    let mut index =
        format!("<p id=\"answer\">{size}, {} s per cell. {}</p>\n<ul>\n", number(settings.time_limit), tally(records));
    for experiment in labs.iter().map(|lab| lab.experiment) {
        _ = writeln!(index, "<li><a href=\"#{0}\">{0}</a>: {1}</li>", experiment.name, escaped(experiment.about));
    }
    index += "</ul>\n";
    for lab in labs {
        _ = writeln!(index, "<h2 id=\"{0}\">{0}</h2>", lab.experiment.name);
        if lab.checked > 0 {
            _ = writeln!(
                index,
                "<p>{} proven relations between cells were checked, and {} are broken.</p>",
                lab.checked,
                lab.broken.len()
            );
        }
        lab.broken.iter().for_each(|relation| _ = writeln!(index, "<p class=\"warnings\">{}</p>", escaped(relation)));
        for exhibit in &lab.exhibits {
            let machines = lab.machines.iter().cloned().collect::<Vec<_>>().join("; ");
            let provenance = [
                ("instance", exhibit.instance.clone()),
                ("seed", settings.seed.to_string()),
                ("solver", settings.solver.clone()),
                ("machine", machines),
            ];
            index += &write_exhibit(out, exhibit, &provenance, settings)?;
        }
    }
    let mut cells = Table::new("Cells", ["cell", "status", "seconds", "cause"]);
    for record in records.values() {
        cells.push([
            record.key.as_str().into(),
            format!("{:?}", record.status).into(),
            record.show_seconds(),
            record.cause.as_str().into(),
        ]);
    }
    save(out, "cells.csv", &cells.to_csv())?;
    _ = writeln!(index, "<h2>Every cell</h2>\n<div class=\"scroll\">{}</div>", cells.to_html(usize::MAX));
    save(out, "index.html", &robnet_report::document("robnet's experiments", &index))
}

/// Saves its files, and returns its part of the index.
fn write_exhibit(out: &Path, exhibit: &Exhibit, provenance: &Provenance, settings: &Settings) -> Result<String> {
    let mut notes = vec![exhibit.note.clone()];
    if let Content::Table(table) = &exhibit.content {
        let cut = format!("cut off after {} s, with the best value so far", number(settings.time_limit));
        let marks = [(CUT, cut), (CROWDED, "timed while other cells ran".into())];
        let used = marks.into_iter().filter(|(mark, _)| table.shown().flatten().any(|cell| cell.contains(*mark)));
        notes.extend(used.map(|(mark, meaning)| format!("{mark} {meaning}.")));
    }
    notes.extend(
        provenance.iter().map(|(label, text)| format!("{}{}: {text}.", label[..1].to_uppercase(), &label[1..])),
    );
    let (files, html) = match &exhibit.content {
        Content::Table(table) => (
            vec![("md", markdown(table, &notes)), ("csv", csv(table, provenance)), ("tex", latex(table, &notes))],
            format!("<h3>{}</h3>\n{}", escaped(table.title()), table.to_html(usize::MAX)),
        ),
        Content::Figure(chart) => (
            vec![("svg", chart.clone().with_footnote(notes[1..].join("\n")).to_svg())],
            format!("<figure>{}</figure>", chart.to_svg()),
        ),
    };
    let mut links = String::new();
    for (ending, text) in files {
        save(out, &format!("{}.{ending}", exhibit.name), &text)?;
        _ = write!(links, " <a href=\"{0}.{ending}\">{ending}</a>", exhibit.name);
    }
    Ok(format!("{html}\n<p>{}{links}</p>\n", escaped(&notes.join(" "))))
}

/// Each column's alignment: left if it holds words.
fn is_left(table: &Table, column: usize) -> bool {
    !table.is_numeric(column) && table.shown().all(|row| !row[column].starts_with(|c: char| c.is_ascii_digit()))
}

fn markdown(table: &Table, notes: &[String]) -> String {
    let escape = |text: &String| {
        text.chars().flat_map(|c| ("\\|*_<[`".contains(c).then_some('\\')).into_iter().chain([c])).collect::<String>()
    };
    let line = |cells: &[String]| format!("| {} |\n", cells.iter().map(escape).collect::<Vec<_>>().join(" | "));
    let rule: Vec<String> =
        (0..table.headings().len()).map(|column| if is_left(table, column) { "---" } else { "---:" }.into()).collect();
    let rows: String = table.shown().map(|row| line(&row)).collect();
    let notes: Vec<String> = notes.iter().map(escape).collect();
    format!("### {}\n\n{}{}{rows}\n{}\n", table.title(), line(table.headings()), line(&rule), notes.join("\n"))
}

/// Each row carries the provenance, so that the file stays plain CSV.
fn csv(table: &Table, provenance: &Provenance) -> String {
    let suffix = |cells: Vec<String>| robnet_formats::csv_table([cells]);
    let header = suffix(provenance.iter().map(|entry| entry.0.into()).collect());
    let values = suffix(provenance.iter().map(|entry| robnet_formats::csv_cell(&entry.1)).collect());
    table
        .to_csv()
        .lines()
        .enumerate()
        .map(|(row, line)| format!("{line},{}", if row == 0 { &header } else { &values }))
        .collect()
}

fn latex(table: &Table, notes: &[String]) -> String {
    let escape = |text: &str| -> String {
        let spelled = |c: char| match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
            '\\' => "\\textbackslash{}".into(),
            '~' | '^' => format!("\\{c}{{}}"),
            '<' | '>' | '|' | '*' => format!("${c}$"),
            'Γ' => "$\\Gamma$".into(),
            'ρ' => "$\\rho$".into(),
            '†' => "$^\\dagger$".into(),
            _ => c.into(),
        };
        text.chars().map(spelled).collect()
    };
    let line =
        |cells: &[String]| format!("{} \\\\\n", cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" & "));
    let columns: String =
        (0..table.headings().len()).map(|column| if is_left(table, column) { 'l' } else { 'r' }).collect();
    format!(
        "\\begin{{table}}\n\\centering\n\\caption{{{}}}\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n\n{{\\footnotesize {}}}\n\\end{{table}}\n",
        escape(table.title()),
        line(table.headings()),
        table.shown().map(|row| line(&row)).collect::<String>(),
        escape(&notes.join("\n")),
    )
}
