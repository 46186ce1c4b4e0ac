//! `cargo xtask compatibility`: programs written against the release, compiled against today's crates.
//!
//! The released command, xtask and integration tests are such programs. They are checked out as they were, and each
//! released library is replaced by a *shim* that re-exports today's.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

use crate::workspace;

/// The commits whose public interfaces every later one keeps.
const RELEASES: [&str; 2] = ["4bd5d0c", "55f8ce6"];
/// The released crates that are programs themselves, and keep their source.
const PROGRAMS: [&str; 3] = ["robnet", "robnet-python", "robnet-testkit"];

/// Compile the released command, xtask and tests against today's crates
#[derive(clap::Args)]
pub struct Args {
    /// The released commit; may be repeated
    #[arg(long, default_values = RELEASES)]
    release: Vec<String>,
}

/// Fails with the compiler's errors if any of those programs no longer compiles.
pub fn run(args: &Args) -> Result<()> {
    args.release.iter().try_for_each(|commit| compile(commit))
}

fn compile(commit: &str) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let released = scratch.path();
    check_out(commit, released)?;
    for entry in fs::read_dir(released.join("crates"))? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !PROGRAMS.contains(&name.as_str()) {
            make_shim(&released.join("crates").join(&name), &name)?;
        }
    }
    fs::write(released.join("Cargo.toml"), root_manifest(&fs::read_to_string(released.join("Cargo.toml"))?)?)?;
    fs::copy(workspace::root().join("Cargo.lock"), released.join("Cargo.lock"))?;
    let target = MetadataCommand::new().current_dir(workspace::root()).no_deps().exec()?.target_directory;
    let mut check = workspace::cargo();
    check.current_dir(released).env("CARGO_TARGET_DIR", target);
    let status = check.args(["check", "--quiet", "--workspace", "--all-targets"]).status()?;
    ensure!(status.success(), "programs written against {commit} no longer compile");
    println!("the command, xtask and tests of {commit} compile against today's crates");
    Ok(())
}

fn check_out(commit: &str, folder: &Path) -> Result<()> {
    let archive = folder.join("release.tar");
    let mut git = Command::new("git");
    git.current_dir(workspace::root()).args(["archive", "--output"]).arg(&archive).arg(commit);
    ensure!(git.status().context("cannot run git")?.success(), "cannot read {commit}; the clone needs its history");
    let status = Command::new("tar").arg("-xf").arg(archive).current_dir(folder).status().context("cannot run tar")?;
    ensure!(status.success(), "cannot unpack {commit}");
    Ok(())
}

fn make_shim(folder: &Path, name: &str) -> Result<()> {
    fs::remove_dir_all(folder.join("src"))?;
    fs::create_dir(folder.join("src"))?;
    fs::write(folder.join("src/lib.rs"), "//! Today's crate.\npub use today::*;\n")?;
    let today = workspace::root().join("crates").join(name);
    let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
    let dependency = format!("\n[dependencies.today]\npackage = {name:?}\npath = {today:?}\n");
    Ok(fs::write(folder.join("Cargo.toml"), manifest + &dependency)?)
}

/// The shims get a version of their own, since a lock file cannot hold two packages of one name and version. Today's
/// profiles let the check reuse today's builds.
fn root_manifest(released: &str) -> Result<String> {
    let today = fs::read_to_string(workspace::root().join("Cargo.toml"))?;
    let profiles = |manifest: &str| manifest.find("[profile.").unwrap_or(manifest.len());
    let ours = |line: &str| line.starts_with("version") || line.contains("path = \"crates/");
    let renumbered = released[..profiles(released)]
        .lines()
        .map(|line| if ours(line) { line.replace("\"0.1.0\"", "\"0.0.0\"") } else { line.into() });
    Ok(renumbered.chain([today[profiles(&today)..].into()]).collect::<Vec<String>>().join("\n"))
}
