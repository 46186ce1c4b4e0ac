//! The routing policies side by side.

use serde::Deserialize;

use crate::text::{number, percent};
use crate::{Cell, Chart, Report, ReportError, Series, Table};

const FORMAT: &str = "robnet-comparison/1";

#[derive(Deserialize)]
struct Head {
    format: String,
}

#[derive(Deserialize)]
struct Comparison {
    name: String,
    minimizes: String,
    uncertainty: String,
    seconds: f64,
    assumptions: Vec<String>,
    rows: Vec<Row>,
}

#[derive(Deserialize)]
struct Row {
    policy: String,
    gamma: Option<f64>,
    status: String,
    verified: bool,
    objective: Option<f64>,
    bound: Option<f64>,
    saving: Option<f64>,
    premium: Option<f64>,
    seconds: f64,
    detail: Option<String>,
}

pub(crate) fn report(json: &str) -> Result<Report, ReportError> {
    let refusal = |error: serde_json::Error| ReportError::Comparison { cause: error.to_string() };
    let Head { format } = serde_json::from_str(json).map_err(refusal)?;
    if format != FORMAT {
        return Err(ReportError::Comparison { cause: format!("its format is {format:?}, not {FORMAT:?}") });
    }
    let Comparison { name, minimizes, uncertainty, seconds, assumptions, rows } =
        serde_json::from_str(json).map_err(refusal)?;
    let headings = ["Γ", "policy", &minimizes, "saving %", "premium %", "bound", "seconds", "status", "detail"];
    let mut table = Table::new("Policies", headings);
    for row in &rows {
        let status = format!("{}, {}verified", row.status, if row.verified { "" } else { "not " });
        let amounts = [row.objective, row.saving, row.premium, row.bound, Some((100.0 * row.seconds).round() / 100.0)]
            .map(Cell::from);
        table.push(
            [row.gamma.into(), row.policy.as_str().into()]
                .into_iter()
                .chain(amounts)
                .chain([status.into(), row.detail.clone().into()]),
        );
    }
    let savings = rows.iter().rev().filter(|row| row.verified).filter_map(|row| Some((row, row.saving?)));
    let sentence = match savings.max_by(|a, b| (a.1 as f32).total_cmp(&(b.1 as f32))) {
        None => "No policy has a verified plan.".into(),
        Some((_, saving)) if saving < 1e-6 => {
            format!("No policy was found to need less {minimizes} than static routing.")
        }
        Some((best, saving)) => {
            let at = best.gamma.map_or_else(String::new, |gamma| format!(" at Γ = {}", number(gamma)));
            format!(
                "The greatest saving over static routing is {} of the {minimizes}, by {} routing{at}.",
                percent(saving),
                best.policy
            )
        }
    };
    let chart = Some(chart(&rows, format!("The {minimizes} of each policy")));
    let facts = vec![("Traffic", uncertainty), ("Time", format!("{seconds:.1} s"))];
    Ok(Report { title: name, sentence, facts, chart, tables: vec![table.trimmed()], assumptions, ..Report::default() })
}

fn chart(rows: &[Row], title: String) -> Chart {
    let rows: Vec<(&Row, f64)> =
        rows.iter().filter(|row| row.verified).filter_map(|row| Some((row, row.objective?))).collect();
    let mut gammas: Vec<f64> = rows.iter().filter_map(|row| row.0.gamma).collect();
    gammas.sort_by(f64::total_cmp);
    gammas.dedup();
    if gammas.len() < 2 {
        return Chart::bars(title, rows.iter().map(|(row, objective)| (row.policy.clone(), *objective)).collect());
    }
    let mut seen = std::collections::HashSet::new();
    let series = rows.iter().map(|row| &row.0.policy).filter(|policy| seen.insert(*policy)).map(|policy| {
        let at = |&gamma: &f64| {
            let own = rows.iter().find(|(row, _)| row.policy == *policy && row.gamma.is_none_or(|own| own == gamma));
            Some((gamma, own?.1))
        };
        Series::new(policy, gammas.iter().filter_map(at))
    });
    Chart::lines(title, "Γ, the number of demands that peak at once", series.collect())
}
