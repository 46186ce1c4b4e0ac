//! The further files of a solving command: a model for another solver, and what carries the plan out.

use std::path::{Path, PathBuf};

use crate::formats::{Answer, WeightsFormat, save};
use crate::lp::{LpError, Model};
use crate::{Configure, Job, Plan};
use anyhow::{Context, Result};

use super::args::Orders;
use super::guard::check_output;
use super::output;

type ModelWriter = fn(&Model) -> Result<String, LpError>;

/// The writer for a file that ends in `.lp` or `.mps`.
fn model_writer(path: &Path) -> Option<ModelWriter> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "lp" => Some(Model::to_lp),
        "mps" => Some(Model::to_mps),
        _ => None,
    }
}

/// The files that `--export` names. They are checked before any work is done.
#[derive(Default)]
pub struct Exports<'a> {
    models: Vec<(&'a Path, ModelWriter)>,
    weights: Vec<(&'a Path, WeightsFormat)>,
    applied: Option<&'a Path>,
    bills: &'a [PathBuf],
    config: Option<(&'a Path, Configure)>,
    tables: &'a [PathBuf],
    srpaths: Option<&'a Path>,
}

impl<'a> Exports<'a> {
    /// Of models, and also of weights if the command `has_weights`.
    pub fn new(paths: &'a [PathBuf], has_weights: bool) -> Result<Self> {
        let mut exports = Self::default();
        let endings = if has_weights { ".csv, .graph, .conf, .lp or .mps" } else { ".lp or .mps" };
        for path in paths {
            check_output(path, &[])?;
            if let Some(format) = WeightsFormat::of(path).filter(|_| has_weights) {
                exports.weights.push((path, format));
            } else {
                let refusal = || format!("{}: --export needs a name that ends in {endings}", path.display());
                exports.models.push((path, model_writer(path).with_context(refusal)?));
            }
        }
        Ok(exports)
    }

    pub fn with_orders(self, orders: &'a Orders, bills: &'a [PathBuf], configure: Configure) -> Result<Self> {
        let (applied, folder) = (orders.apply.as_deref(), orders.config.as_deref());
        Plan::check_names(applied, bills, folder)?;
        orders.apply.iter().chain(bills).try_for_each(|path| check_output(path, &[]))?;
        Ok(Self { applied, bills, config: folder.map(|folder| (folder, configure)), ..self })
    }

    pub fn with_schedule(self, tables: &'a [PathBuf], srpaths: Option<&'a Path>) -> Self {
        Self { tables, srpaths, ..self }
    }

    /// Only a verified plan is carried out. Each file is tried even if another fails.
    pub fn save_orders(&self, plan: &Plan) -> Result<()> {
        if !plan.verified {
            return Ok(());
        }
        let bills = self.bills.iter().map(|path| plan.save_bill(path).map(|()| Vec::new()));
        let config = self.config.iter().map(|(folder, request)| plan.save_config(folder, request));
        let tables = self.tables.iter().map(|path| plan.save_table(path));
        let schedule = self.srpaths.iter().map(|path| plan.save_srpaths(path)).chain(tables);
        let bills = bills.chain(schedule.map(|saved| saved.map(|()| Vec::new())));
        let results: Vec<_> =
            self.applied.iter().map(|path| plan.save_applied(path)).chain(bills).chain(config).collect();
        results.iter().flatten().flatten().for_each(output::note);
        Ok(results.into_iter().try_for_each(|result| result.map(drop))?)
    }

    pub fn save_models(&self, job: &Job<Plan>) -> Result<()> {
        self.models.iter().try_for_each(|(path, write)| Ok(save(path, &write(&job.plain_model()?)?)?))
    }

    /// Only verified weights leave. Each file is tried even if another fails.
    pub fn save_weights(&self, plan: &Plan) -> Result<()> {
        let Answer::Weights(answer) = &plan.answer else { return Ok(()) };
        let Some(found) = answer.plan.as_ref().filter(|_| plan.verified) else { return Ok(()) };
        let write = |(path, format): &(&Path, WeightsFormat)| {
            let written = format.try_write(&plan.instance.network, &found.weights);
            let written = written.with_context(|| path.display().to_string())?;
            written.notes.iter().for_each(output::note);
            Ok(save(path, &written.value)?)
        };
        let results: Vec<_> = self.weights.iter().map(write).collect();
        results.into_iter().collect()
    }
}
