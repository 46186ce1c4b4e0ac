//! Writing a model for another solver.

use std::path::Path;

use anyhow::{Context, Result};
use robnet_lp::{LpError, Model};

use crate::guard::check_output;

pub type ModelWriter = fn(&Model) -> Result<String, LpError>;

/// The writer for a file that ends in `.lp` or `.mps`.
pub fn model_writer(path: &Path) -> Option<ModelWriter> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "lp" => Some(Model::to_lp),
        "mps" => Some(Model::to_mps),
        _ => None,
    }
}

/// Where `--export` puts the model. It is checked before any work is done.
pub struct ModelExport<'a>(Option<(&'a Path, ModelWriter)>);

impl<'a> ModelExport<'a> {
    pub fn new(path: Option<&'a Path>, inputs: &[&Path]) -> Result<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        check_output(path, inputs)?;
        let writer = model_writer(path)
            .with_context(|| format!("{}: --export needs a name that ends in .lp or .mps", path.display()))?;
        Ok(Self(Some((path, writer))))
    }

    /// Builds and saves the model, if that was asked for.
    pub fn save(&self, model: impl FnOnce() -> Result<Model>) -> Result<()> {
        let Some((path, write)) = self.0 else { return Ok(()) };
        Ok(robnet_formats::save(path, &write(&model()?)?)?)
    }
}
