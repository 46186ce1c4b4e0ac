//! `cargo xtask isolation`: each crate as its users get it, from its package and outside the workspace.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::{fixtures, workspace};

const SOLVERS: [&str; 6] = ["robnet-lp", "microlp", "clarabel", "batsat", "coin_cbc", "highs"];

/// The consumers that must pull in none of those.
const WITHOUT_SOLVER: [&str; 3] = ["robnet-graph", "robnet-treewidth", SUURBALLE];
const SUURBALLE: &str = "robnet-disjoint without default features";

/// Build and run a consumer of each crate outside the workspace, and count its dependencies
#[derive(clap::Args)]
pub struct Args {
    /// Also install the command from its package and from the last commit, and run both elsewhere
    #[arg(long)]
    install: bool,
}

/// A folder outside the workspace, with the unpacked packages.
struct Outside {
    folder: tempfile::TempDir,
    /// Builds are kept here between runs.
    target: PathBuf,
}

/// Prints a row per consumer. It fails if one does not build or run, or pulls in a solver that it must not.
pub fn run(args: &Args) -> Result<()> {
    let metadata = MetadataCommand::new().current_dir(workspace::root()).no_deps().exec()?;
    let packages: Vec<&Package> = metadata.packages.iter().filter(|package| package.publish.is_none()).collect();
    let outside = Outside { folder: tempfile::tempdir()?, target: metadata.target_directory.join("isolation").into() };
    outside.unpack(&packages)?;
    println!("| consumer of | dependencies | solvers |\n| --- | ---: | --- |");
    for package in packages.iter().filter(|package| package.name.as_str() != "robnet") {
        let readme = fs::read_to_string(outside.unpacked(package).join("README.md"))?;
        let examples = examples(&readme);
        ensure!(
            !examples.is_empty() && package.description.is_some() && !package.keywords.is_empty(),
            "{} lacks an example or metadata",
            package.name
        );
        outside.consume(&package.name, package, true, &examples)?;
        if package.name.as_str() == "robnet-disjoint" {
            outside.consume(SUURBALLE, package, false, &examples[..1])?;
        }
    }
    if args.install {
        let command =
            packages.iter().find(|package| package.name.as_str() == "robnet").context("there is no package robnet")?;
        outside.install(
            "its package",
            &[
                "--path",
                &outside.unpacked(command).display().to_string(),
                "--config",
                &outside.patches().display().to_string(),
            ],
        )?;
        outside.install("git", &["--locked", "--git", &format!("file://{}", workspace::root().display()), "robnet"])?;
    }
    Ok(())
}

/// The Rust examples of a README, each as an expression.
fn examples(readme: &str) -> Vec<String> {
    let blocks = readme.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next());
    let expression = |block: &str| {
        let code: Vec<&str> = block.lines().map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
        let end = if code.last().is_some_and(|line| line.starts_with("Ok")) { "" } else { "Ok::<(), ()>(())" };
        format!("(|| {{\n{}\n{end}}})().unwrap();\n", code.join("\n"))
    };
    blocks.map(expression).collect()
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}

impl Outside {
    fn unpacked(&self, package: &Package) -> PathBuf {
        self.folder.path().join(format!("{}-{}", package.name, package.version))
    }

    /// A configuration under which the packages stand in for the registry's.
    fn patches(&self) -> PathBuf {
        self.folder.path().join("patches.toml")
    }

    fn cargo(&self, folder: &Path) -> Command {
        let mut cargo = workspace::cargo();
        cargo.current_dir(folder).env("CARGO_TARGET_DIR", &self.target).env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo
    }

    fn unpack(&self, packages: &[&Package]) -> Result<()> {
        let chosen = packages.iter().flat_map(|package| ["--package", package.name.as_str()]);
        output(
            self.cargo(workspace::root()).args(["package", "--quiet", "--no-verify", "--allow-dirty"]).args(chosen),
        )?;
        let mut patches = String::from("[patch.crates-io]\n");
        for package in packages {
            let archive = self.target.join("package").join(format!("{}-{}.crate", package.name, package.version));
            output(Command::new("tar").arg("-xzf").arg(archive).current_dir(&self.folder))?;
            patches += &format!("{} = {{ path = {:?} }}\n", package.name, self.unpacked(package));
        }
        Ok(fs::write(self.patches(), patches)?)
    }

    fn consume(&self, label: &str, package: &Package, default_features: bool, examples: &[String]) -> Result<()> {
        let folder = self.folder.path().join("consumer");
        fs::create_dir_all(folder.join("src"))?;
        let mut manifest = format!(
            "[package]\nname = \"consumer\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{} = {{ version = \"{}\", default-features = {default_features} }}\n",
            package.name, package.version
        );
        if examples.iter().any(|example| example.contains("petgraph::") && !example.contains("::petgraph::")) {
            manifest += "petgraph = { version = \"0.8\", default-features = false, features = [\"std\"] }\n";
        }
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::write(folder.join("src/main.rs"), format!("fn main() {{\n{}}}\n", examples.concat()))?;
        fs::copy(workspace::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        let cargo = |line: &str| {
            output(self.cargo(&folder).args(line.split(' ')).arg("--config").arg(self.patches()))
                .with_context(|| label.to_owned())
        };
        cargo("run --quiet")?;
        let tree = cargo("tree --quiet --edges normal --prefix none")?;
        let used: BTreeSet<&str> = tree
            .lines()
            .filter_map(|line| line.split(' ').next())
            .filter(|name| !["consumer", package.name.as_str()].contains(name))
            .collect();
        let solvers: Vec<&str> = SOLVERS.into_iter().filter(|solver| used.contains(solver)).collect();
        println!(
            "| {label} | {} | {} |",
            used.len(),
            if solvers.is_empty() { "none".into() } else { solvers.join(", ") }
        );
        ensure!(solvers.is_empty() || !WITHOUT_SOLVER.contains(&label), "{label} must pull in no solver");
        Ok(())
    }

    fn install(&self, source: &str, arguments: &[&str]) -> Result<()> {
        let home = tempfile::tempdir()?;
        // The workspace optimises its dependencies even for debugging, which would take minutes.
        let unoptimised = ["--config", "profile.dev.opt-level=0", "--config", "profile.dev.package.\"*\".opt-level=0"];
        output(
            self.cargo(home.path())
                .args(["install", "--quiet", "--debug", "--root", "."])
                .args(unoptimised)
                .args(arguments),
        )?;
        fs::copy(fixtures::path("polska"), home.path().join("polska.json"))?;
        for line in ["convert polska.json -o polska.txt", "design polska.txt --report out.html"] {
            output(Command::new(home.path().join("bin/robnet")).current_dir(&home).args(line.split(' ')))?;
        }
        ensure!(fs::read_to_string(home.path().join("out.html"))?.contains("<svg id=\"map\""), "the report has no map");
        println!("robnet installs from {source}, and writes a report elsewhere");
        Ok(())
    }
}
