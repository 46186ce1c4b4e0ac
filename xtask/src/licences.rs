//! `cargo xtask licences`: the licences of all that is built into the command and the Python package.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{CargoOpt, MetadataCommand, Package};

use crate::workspace;

/// The file that it writes. `pyproject.toml` puts it into each wheel.
const FILE: &str = "LICENSE-DEPENDENCIES";

/// The package's feature that builds all of the command in.
const FEATURE: &str = "robnet-python/python";

/// Write LICENSE-DEPENDENCIES, which wheels and binaries must carry
#[derive(clap::Args)]
pub struct Args {}

/// Fails if a dependency states no licence.
pub fn run(_: &Args) -> Result<()> {
    let mut command = MetadataCommand::new();
    command.current_dir(workspace::root()).features(CargoOpt::SomeFeatures(vec![FEATURE.into()]));
    let (metadata, built_in) = (command.exec()?, built_in()?);
    let mut list = String::from("robnet is built with these crates. Their licences and notices follow.\n\n");
    let mut texts = BTreeMap::<String, Vec<String>>::new();
    for package in metadata.packages.iter().filter(|package| package.source.is_some()) {
        let name = format!("{} v{}", package.name, package.version);
        if built_in.contains(&name) {
            let licence = package.license.as_ref().with_context(|| format!("{name} states no licence"))?;
            writeln!(list, "{name}: {licence}; {}", package.authors.join(", "))?;
            for text in notices(package)? {
                texts.entry(text).or_default().push(name.clone());
            }
        }
    }
    ensure!(!texts.is_empty(), "no dependency has a licence file");
    for (text, names) in texts {
        write!(list, "\n{}\n{}\n\n{text}\n", "=".repeat(80), names.join(", "))?;
    }
    Ok(fs::write(workspace::root().join(FILE), list)?)
}

/// The name and version of each crate that the package needs on this platform.
fn built_in() -> Result<BTreeSet<String>> {
    let mut tree = workspace::cargo();
    tree.current_dir(workspace::root()).args(["tree", "--package", "robnet-python", "--features", FEATURE]);
    let output = tree.args(["--edges", "normal", "--prefix", "none"]).output()?;
    ensure!(output.status.success(), "cargo tree failed: {}", String::from_utf8_lossy(&output.stderr));
    let name_and_version = |line: &str| line.split(' ').take(2).collect::<Vec<_>>().join(" ");
    Ok(String::from_utf8(output.stdout)?.lines().map(name_and_version).collect())
}

/// The texts of the licence files in the folder of `package`.
fn notices(package: &Package) -> Result<BTreeSet<String>> {
    let mut texts = BTreeSet::new();
    for entry in fs::read_dir(package.manifest_path.with_file_name(""))? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        if path.is_file() && ["LICEN", "UNLICEN", "COPY", "NOTICE"].iter().any(|start| name.starts_with(start)) {
            texts.insert(String::from_utf8_lossy(&fs::read(path)?).trim().replace("\r\n", "\n"));
        }
    }
    Ok(texts)
}
