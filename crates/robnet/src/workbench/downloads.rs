//! The files that the page saves. Each is made in memory, and the browser decides where it goes.

use std::io::{Cursor, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use robnet_core::Stop;
use robnet_formats::account::Topic;
use robnet_formats::changes::{self, Change, Column, Kind};
use robnet_formats::{PlanFile, workbook};
use robnet_graph::{ArcId, IdVec};
use robnet_report::Table;
use serde::Deserialize;
use zip::write::SimpleFileOptions;

use super::draft::{CHANGES, Draft};
use super::live::Links;
use super::opened::Opened;
use super::worst;
use crate::jobs::simulate::Simulate;
use crate::monitor::Monitor;
use crate::orders::Language;
use crate::origin::Origin;
use crate::plan::Plan;
use crate::request::buying::BuyingFlags;
use crate::request::reading;

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Wanted {
    Changes,
    Report,
    Workbook,
    /// For the weights that differ from the file's, with or without those that are only proposed.
    Configuration {
        dialect: Language,
        with_proposal: bool,
    },
    Bill,
    ProposalReport,
}

pub struct Download {
    pub name: &'static str,
    pub content: Vec<u8>,
    pub notes: Vec<String>,
}

impl Download {
    fn new(name: &'static str, content: impl Into<Vec<u8>>) -> Self {
        Self { name, content: content.into(), notes: Vec::new() }
    }
}

pub fn of_changes(opened: &Opened, draft: &Draft) -> Download {
    Download::new(CHANGES, changes::to_csv(&draft.changes, opened.instance.units))
}

pub fn of_simulation(opened: &Opened, request: &Simulate) -> Result<Download> {
    of_plan(opened, &worst::simulate(request, Stop::never())?)
}

pub fn of_plan(opened: &Opened, plan: &Plan) -> Result<Download> {
    let mut file = PlanFile::clone(plan);
    file.instance.name.clone_from(&opened.instance.name);
    file.assumptions = file.assumptions.iter().map(|note| opened.files.shown(note)).collect();
    Ok(Download::new("report.html", Plan::from(file).report()?.to_html()))
}

pub fn of_bill(plan: &Plan) -> Result<Download> {
    let tables = [vec![plan.bill()?], Table::finance_of(plan)?, vec![Table::assumptions_of(plan)]].concat();
    let sheets = Vec::from_iter(tables.iter().map(|table| (table.title(), table.to_rows())));
    Ok(Download::new("bill.xlsx", workbook(&sheets)?))
}

/// The factor by which `changes` grow all traffic, unless they add rows or scale only some.
fn growth(changes: &[Change]) -> Option<f64> {
    let factor = |change: &Change| match change.kind() {
        Kind::AddLink | Kind::AddDemand => None,
        Kind::Scale if [Column::Name, Column::From, Column::To].iter().any(|&part| change.text(part).is_some()) => None,
        _ => Some(change.number(Column::Factor).unwrap_or(1.0)),
    };
    changes.iter().map(factor).product()
}

/// A copy of the user's workbook with the changes in its own cells, or else a new one.
pub fn of_workbook(opened: &Opened, draft: &Draft, request: &Simulate) -> Result<Download> {
    const NAME: &str = "changed.xlsx";
    let (input, tables) = (&request.input, &request.tables);
    let (mut instance, mut notes) = input.read_without_costs(tables)?;
    notes.retain(|note| !opened.notes.contains(note));
    let origin = Origin::of(input, tables, false);
    let copy = origin
        .as_ref()
        .zip(growth(&draft.changes))
        .map(|(origin, growth)| origin.updated(&instance, growth, Path::new(NAME)));
    let written = match copy {
        Some(Ok(copy)) => copy,
        other => {
            reading::check(&instance.account, Topic::ALL, &input.name())?;
            let anew = "it is written anew, without any column or sheet that went unused";
            notes.push(other.and_then(Result::err).unwrap_or_else(|| anew.into()));
            if instance.account.tables.iter().any(|table| table.role == "prices") {
                let (mut run, table) =
                    (request.solving.start(&Monitor::new())?, input.inventory.as_deref().or(input.file.path()));
                BuyingFlags::default().offer(&mut instance, table, tables, &mut run)?;
            }
            instance.name.clone_from(&opened.instance.name);
            instance.to_workbook()?
        }
    };
    notes.extend(written.notes);
    Ok(Download { name: NAME, content: written.value, notes })
}

/// Each router's commands for the weights of `draft` that differ from the file's, and those that take them back.
pub fn of_configuration(opened: &Opened, draft: &Draft, language: Language) -> Result<Download> {
    let (mut today, changed) = (opened.bare.clone(), Links::of(opened, draft)?.network);
    today.network = Links::of(opened, &draft.unchanged())?.network.as_ref().clone();
    let weight = |arc: ArcId| {
        let link = changed.link_of(arc);
        let weight =
            if changed.leaves_lan(arc) { 1.0 } else { link.weight_from(changed.arcs()[arc].from).unwrap_or(0.0) };
        let whole = Some(weight as u32).filter(|&whole| f64::from(whole) == weight);
        whole.with_context(|| format!("routers take whole weights, but link {:?} has {weight}", link.name))
    };
    let weights: IdVec<ArcId, u32> = today.network.arcs().ids().map(weight).collect::<Result<_>>()?;
    let mut written = language.dialect().write(&today, &weights, true)?;
    ensure!(!written.value.is_empty(), "no weight differs from the file's, so no router needs a change");
    if draft.changes.iter().any(|change| matches!(change.kind(), Kind::AddLink | Kind::Drain)) {
        written.notes.push("it sets weights only, and neither adds nor drains a link".into());
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for file in &written.value {
        let rollback = file.rollback.as_ref().map(|text| (format!("rollback/{}", file.name), text));
        for (name, text) in [(file.name.clone(), &file.text)].into_iter().chain(rollback) {
            archive.start_file(name, SimpleFileOptions::default())?;
            archive.write_all(text.as_bytes())?;
        }
    }
    Ok(Download { name: "configuration.zip", content: archive.finish()?.into_inner(), notes: written.notes })
}
