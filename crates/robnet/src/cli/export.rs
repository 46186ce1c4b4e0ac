//! Writing a model for another solver, or weights for routers.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use robnet::formats::{Answer, WeightsFormat, save};
use robnet::lp::{LpError, Model};
use robnet::{Job, Plan};

use crate::guard::check_output;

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

    pub fn save_models(&self, job: &Job<Plan>) -> Result<()> {
        self.models.iter().try_for_each(|(path, write)| Ok(save(path, &write(&job.plain_model()?)?)?))
    }

    /// Only verified weights leave. Each file is tried even if another fails.
    pub fn save_weights(&self, plan: &Plan) -> Result<()> {
        let Answer::Weights(answer) = &plan.answer else { return Ok(()) };
        let Some(found) = answer.plan.as_ref().filter(|_| plan.verified) else { return Ok(()) };
        let write =
            |(path, format): &(&Path, WeightsFormat)| save(path, &format.write(&plan.instance.network, &found.weights));
        let results: Vec<_> = self.weights.iter().map(write).collect();
        Ok(results.into_iter().collect::<Result<(), _>>()?)
    }
}
