//! What carries a plan out: the upgraded network, the bill of materials, and the routers' configuration.

use std::num::NonZeroU32;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{Routing, Upgrade};
use robnet_formats::{
    Answer, DesignAnswer, Dialect, Instance, InstanceFormat, RouterFile, ScheduleAnswer, save, save_bytes,
    segment_policies_from, slot_policies, workbook,
};
use robnet_graph::{ArcId, IdVec, LinkArc};
use robnet_report::Table;
use serde::{Deserialize, Serialize};

use crate::error::{Error, FailedCheck};
use crate::origin::has_ending;
use crate::plan::Plan;
use crate::upgrade;

/// A router's language. The costs that it sets are those of IS-IS if the links have levels, and else those of OSPF.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// FRR: OSPF, or IS-IS if the links have levels
    #[default]
    Frr,
    /// FRR: IS-IS, even if the links have no levels
    FrrIsis,
    /// Cisco IOS XR: OSPF, or IS-IS if the links have levels
    IosXr,
    /// Junos: OSPF, or IS-IS if the links have levels
    Junos,
}

impl Language {
    pub(crate) fn dialect(self) -> Dialect {
        match self {
            Self::Frr => Dialect::Frr,
            Self::FrrIsis => Dialect::FrrIsis,
            Self::IosXr => Dialect::IosXr,
            Self::Junos => Dialect::Junos,
        }
    }
}

/// How to write the routers' configuration.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Configure {
    /// The language of --config
    #[cfg_attr(feature = "cli", arg(long, default_value = "frr", requires = "config"))]
    pub dialect: Language,
    /// Leave out of --config the weights that stay as they are
    #[cfg_attr(feature = "cli", arg(long, requires = "config"))]
    pub only_changes: bool,
    /// The first colour of the SR policies in --config, which also numbers their lists [default: 1000000]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", requires = "config"))]
    pub first_color: Option<NonZeroU32>,
}

pub(crate) const COLORS_WITHOUT_POLICIES: &str = "--first-color belongs to design --routing segment";

/// The format of a network at `path`; `None` for a workbook.
fn network_format(path: &Path) -> Result<Option<InstanceFormat>> {
    let refusal =
        || format!("{}: a network needs a name that ends in .json, .xlsx, .graphml, .txt or .csv", path.display());
    (!has_ending(path, "xlsx")).then(|| InstanceFormat::of(path).with_context(refusal)).transpose()
}

/// Saves `instance` in the format that the name ends in. Returns what that format cannot hold.
pub fn save_instance(instance: &Instance, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
    let path = path.as_ref();
    let saved = match network_format(path).map_err(Error::of)? {
        Some(format) => format.write(instance).and_then(|written| save(path, &written.value).map(|()| written.notes)),
        None => instance.to_workbook().and_then(|written| save_bytes(path, &written.value).map(|()| written.notes)),
    };
    saved.map_err(Error::of)
}

fn growth_note(path: &Path, growth: f64) -> Option<String> {
    match InstanceFormat::of(path) {
        _ if growth == 1.0 => None,
        Some(InstanceFormat::Links | InstanceFormat::Graphml) => {
            Some(format!("its capacities are for {growth} times the traffic of the input"))
        }
        _ => Some(format!("its demands are grown to {growth} times those of the input")),
    }
}

fn check_bill(path: &Path) -> Result<()> {
    ensure!(
        has_ending(path, "csv") || has_ending(path, "xlsx"),
        "{}: a bill needs a name that ends in .csv or .xlsx",
        path.display()
    );
    Ok(())
}

/// A file that an earlier run left there could be loaded with the new ones.
fn check_folder(folder: &Path) -> Result<()> {
    let is_empty = !folder.exists() || std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none());
    ensure!(is_empty, "{}: the routers' files need a new or empty folder", folder.display());
    Ok(())
}

/// Writes `files` into `folder`, and their rollbacks into `folder/rollback`.
fn save_router_files(folder: &Path, files: &[RouterFile]) -> Result<()> {
    let has_rollback = files.iter().any(|file| file.rollback.is_some());
    std::fs::create_dir_all(folder.join(if has_rollback { "rollback" } else { "" }))
        .with_context(|| format!("{}: cannot make this folder", folder.display()))?;
    for file in files {
        save(&folder.join(&file.name), &file.text)?;
        file.rollback.iter().try_for_each(|text| save(&folder.join("rollback").join(&file.name), text))?;
    }
    Ok(())
}

/// Writes a folder into `folder` for each slot with a change. Returns what was assumed.
fn save_slot_configs(
    instance: &Instance,
    answer: &ScheduleAnswer,
    folder: &Path,
    request: &Configure,
) -> Result<Vec<String>> {
    ensure!(matches!(request.dialect, Language::Frr | Language::FrrIsis), "a schedule is written in FRR's language");
    let ScheduleAnswer { calendar, timetable, .. } = answer;
    let mut written = slot_policies(instance, calendar, &timetable.waypoints, request.first_color.map(u32::from))?;
    check_folder(folder)?;
    for (name, files) in &written.value {
        save_router_files(&folder.join(name), files)?;
    }
    if written.value.is_empty() {
        save_router_files(folder, &[])?;
        written.notes = vec!["no router needs a change".into()];
    }
    Ok(written.notes)
}

impl Plan {
    /// Refuses, before any work is done, names that [`Plan::save_applied`], [`Plan::save_bill`] and [`Plan::save_config`] would.
    #[doc(hidden)]
    pub fn check_names(
        applied: Option<&Path>,
        bills: &[std::path::PathBuf],
        config: Option<&Path>,
    ) -> Result<(), Error> {
        let checked = applied.map(network_format).transpose().and(bills.iter().try_for_each(|path| check_bill(path)));
        checked.and(config.map_or(Ok(()), check_folder)).map_err(Error::of)
    }

    fn upgrade(&self) -> Option<&Upgrade> {
        if let Answer::Design(answer) = &self.answer { answer.upgrade.as_ref() } else { None }
    }

    /// Each arc's weight after `upgrade`, as routers take it.
    fn new_weights(&self, upgrade: &Upgrade) -> Result<IdVec<ArcId, u32>> {
        let network = &self.instance.network;
        let weight = |(arc, ends): (ArcId, &LinkArc)| {
            let new = upgrade.weights.iter().find(|entry| entry.0 == ends.link).map(|entry| entry.1);
            let weight = new.or(network.link_of(arc).weight_from(ends.from)).unwrap_or(1.0);
            ensure!(
                f64::from(weight as u32) == weight,
                "link {:?} has the weight {weight}, which no router takes",
                network.link_of(arc).name
            );
            Ok(weight as u32)
        };
        network.arcs().entries().map(weight).collect()
    }

    /// Only what has passed its check is carried out.
    pub(crate) fn if_verified<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T, Error> {
        let why = || self.reasons.first().cloned().unwrap_or_else(|| "it is not verified".into());
        self.named(if self.verified { work() } else { Err(FailedCheck(why()).into()) }).map_err(Error::of)
    }

    /// The instance once the plan's capacities are installed, or its weights are set.
    pub fn applied(&self) -> Result<Instance, Error> {
        self.if_verified(|| upgrade::applied(self))
    }

    /// Saves that instance, in the format that the name ends in. Returns notes on what the file holds and lacks.
    ///
    /// If the request read a workbook or a CSV file, and the name has the same ending, the file is a copy of that one
    /// with the plan's capacities, weights and grown demands. A plan that was itself read from a file knows no such table.
    pub fn save_applied(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let (instance, path) = (self.applied()?, path.as_ref());
        let growth = if let Answer::Design(answer) = &self.answer { answer.growth.unwrap_or(1.0) } else { 1.0 };
        let mut notes = match self.origin.as_ref().map(|origin| origin.updated(&instance, growth, path)) {
            Some(Ok(updated)) => {
                save_bytes(path, &updated.value).map_err(Error::of)?;
                updated.notes
            }
            other => {
                let mut notes = save_instance(&instance, path)?;
                notes.extend(other.and_then(Result::err).into_iter().chain(growth_note(path, growth)));
                notes
            }
        };
        let first = self.earlier.first().unwrap_or(self);
        if self.upgrade().is_some_and(|upgrade| !upgrade.unbuilt.is_empty()) {
            notes.push("the candidates that are left out have the capacity 0; simulate takes them as down, and design needs --setup-costs to do so".into());
        }
        notes.extend(upgrade::renamed_cable(&first.instance.network, &instance.network));
        notes.extend(upgrade::raised_min_links(&first.instance.network, &instance.network));
        Ok(notes.iter().map(|note| format!("{}: {note}", path.display())).collect())
    }

    /// The bill of materials of a plan that adds to an installed network.
    pub fn bill(&self) -> Result<Table, Error> {
        self.if_verified(|| {
            Table::bill_of(self)?.context("only a design with --expand or --modules has a bill of materials")
        })
    }

    /// Saves the bill as CSV or XLSX, as the name ends. A workbook also has the totals and the assumptions.
    pub fn save_bill(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (bill, path) = (self.bill()?, path.as_ref());
        self.if_verified(|| {
            check_bill(path)?;
            Ok(if has_ending(path, "csv") {
                save(path, &bill.to_csv())
            } else {
                let tables = [
                    vec![bill],
                    Vec::from_iter(Table::upgrade_of(self)),
                    Table::finance_of(self)?,
                    vec![Table::assumptions_of(self)],
                ]
                .concat();
                save_bytes(
                    path,
                    &workbook(&Vec::from_iter(tables.iter().map(|table| (table.title(), table.to_rows()))))?,
                )
            }?)
        })
    }

    /// Writes a file for each router into `folder`, and one that takes it back into `folder/rollback`. Returns what was assumed.
    ///
    /// They hold the plan's weights, or FRR's policies for its segment routing. A schedule gets a folder for each slot.
    pub fn save_config(&self, folder: impl AsRef<Path>, request: &Configure) -> Result<Vec<String>, Error> {
        let dialect = request.dialect.dialect();
        self.if_verified(|| {
            let folder = folder.as_ref();
            if let Answer::Schedule(answer) = &self.answer {
                return save_slot_configs(&self.instance, answer, folder, request);
            }
            let routing = if let Answer::Design(answer) = &self.answer {
                answer.plan.as_ref().map(|plan| &plan.routing)
            } else {
                None
            };
            let mut files = match (&self.answer, routing) {
                (Answer::Weights(_), _) if request.first_color.is_some() => bail!(COLORS_WITHOUT_POLICIES),
                (Answer::Weights(answer), _) => dialect.write(
                    &self.instance,
                    &answer.plan.as_ref().context("it has no weights")?.weights,
                    request.only_changes,
                )?,
                (_, Some(Routing::Forwarded(routing)))
                    if routing.waypoints.is_some() && matches!(dialect, Dialect::Frr | Dialect::FrrIsis) =>
                {
                    segment_policies_from(&self.instance, routing, request.first_color.map(u32::from))?
                }
                (Answer::Design(DesignAnswer { upgrade: Some(upgrade), .. }), Some(Routing::Forwarded(routing)))
                    if routing.waypoints.is_none() =>
                {
                    dialect.write(&self.instance, &self.new_weights(upgrade)?, true)?
                }
                _ => bail!("configuration is written for weights, and in FRR's language for segment routing"),
            };
            if let Some(upgrade) = self.upgrade() {
                let has_lists = matches!(routing, Some(Routing::Forwarded(routing)) if routing.waypoints.is_some());
                if has_lists && !upgrade.weights.is_empty() {
                    files.notes.push("the files hold the policies alone; set the plan's new weights first".into());
                }
                if upgrade.savings.iter().any(|saving| saving.is_built) {
                    files
                        .notes
                        .push("the files bring up no new link; give each the plan's weight when it is built".into());
                }
            }
            check_folder(folder)?;
            save_router_files(folder, &files.value)?;
            Ok(files
                .notes
                .into_iter()
                .chain(files.value.is_empty().then(|| "no router needs a change".into()))
                .collect())
        })
    }
}
