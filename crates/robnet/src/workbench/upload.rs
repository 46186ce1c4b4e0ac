//! Files that the page hands over. They get names of the workbench's own, in a folder of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tempfile::TempDir;

use super::opened::{Files, Uploads, key_of};
use super::request::Serve;
use crate::origin::has_ending;
use crate::request::input::Mode;
use crate::request::metric::Metric;
use crate::request::source::Source;
use crate::request::tables::Mark;

/// The example is this file of the repository.
const EXAMPLE: (&str, &[u8]) = ("fixtures/examples/germany.xlsx", include_bytes!("germany.xlsx"));

/// The endings on which the handling of a file depends. Any other is dropped.
const ENDINGS: [&str; 4] = ["xlsx", "xlsm", "csv", "tsv"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Upload {
    role: Role,
    /// It is only ever shown.
    pub name: String,
    bytes: usize,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Role {
    Network,
    Demands,
    Counters,
    Inventory,
    Catalogue,
    Limits,
}

/// The flags that settle how an upload is read. None of them names a file.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    column: Vec<String>,
    sheet: Vec<String>,
    ignore_column: Vec<String>,
    decimal: Option<Mark>,
    links: Option<Mode>,
    metric: Option<Metric>,
    default_capacity: Option<f64>,
    gravity: Option<f64>,
}

/// The example, with the flags of the README where `request` has none.
pub fn example(request: &Serve) -> Result<Files> {
    let mut request = for_uploads(request);
    if request.simulate.set == Default::default() {
        request.simulate.set.gamma = Some(10.0);
    }
    request.max_utilization.get_or_insert(0.8);
    let upload = Upload { role: Role::Network, name: EXAMPLE.0.into(), bytes: EXAMPLE.1.len() };
    files(&request, &[upload], Reading::default(), EXAMPLE.1)
}

fn private_folder() -> std::io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.tempdir()
}

/// Flags that came with a network are about that one. The page's command shows that an upload has none of them.
fn for_uploads(request: &Serve) -> Serve {
    if request.simulate.input.file == Source::default() {
        return request.clone();
    }
    let mut fresh = Serve { folder: request.folder.clone(), ..Serve::default() };
    fresh.simulate.solving = request.simulate.solving.clone();
    fresh
}

/// `request` for the `uploads`, whose contents follow each other in `content`.
pub fn files(request: &Serve, uploads: &[Upload], reading: Reading, content: &[u8]) -> Result<Files> {
    ensure!(uploads.iter().any(|upload| upload.role == Role::Network), "choose the file of a network");
    let (folder, mut request, mut names, mut rest) = (private_folder()?, for_uploads(request), Vec::new(), content);
    let simulate = &mut request.simulate;
    for upload in uploads {
        let (own, later) = rest.split_at_checked(upload.bytes).context("the upload is cut short")?;
        rest = later;
        let ending = ENDINGS.into_iter().find(|ending| has_ending(Path::new(&upload.name), ending)).unwrap_or("txt");
        let path: PathBuf = folder.path().join(format!("{:?}.{ending}", upload.role).to_lowercase());
        ensure!(!path.exists(), "two files have the same role");
        std::fs::write(&path, own)?;
        names.push((path.display().to_string(), upload.name.clone()));
        match upload.role {
            Role::Network => simulate.input.file = path.into(),
            Role::Demands => simulate.input.demands = Some(path),
            Role::Counters => simulate.input.counters = vec![path],
            Role::Inventory => simulate.input.inventory = Some(path),
            Role::Catalogue => request.catalogue = Some(path),
            Role::Limits => request.policy.limits = Some(path),
        }
    }
    let (input, tables) = (&mut simulate.input, &mut simulate.tables);
    input.changes = None;
    input.links = reading.links.or(input.links);
    input.gravity = reading.gravity.or(input.gravity);
    input.default_capacity = reading.default_capacity.or(input.default_capacity);
    tables.column.extend(reading.column);
    tables.sheet.extend(reading.sheet);
    tables.ignore_column.extend(reading.ignore_column);
    tables.decimal = reading.decimal.or(tables.decimal);
    simulate.metric = reading.metric.or(simulate.metric);
    Ok(Files { request, key: key_of([content]), uploads: Some(Arc::new(Uploads { _folder: folder, names })) })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_example_is_the_fixture() {
        let fixture = std::fs::read(format!("{}/../../{}", env!("CARGO_MANIFEST_DIR"), super::EXAMPLE.0)).unwrap();
        assert!(fixture == super::EXAMPLE.1);
    }
}
