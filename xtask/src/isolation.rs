//! `cargo xtask isolation`: each crate as its users get it, from its package and outside the workspace.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::{fixtures, workspace};

/// The dependencies that are worth a user's notice.
const HEAVY: [&str; 9] =
    ["microlp", "clarabel", "batsat", "coin_cbc", "highs", "calamine", "rust_xlsxwriter", "clap", "indicatif"];
/// What no crate pulls in without its default features.
const OPTIONAL: [&str; 7] = ["clarabel", "coin_cbc", "highs", "calamine", "rust_xlsxwriter", "clap", "indicatif"];
/// The crates that then pull in nothing heavy at all.
const WITHOUT_SOLVER: [&str; 8] = [
    "robnet-core",
    "robnet-model",
    "robnet-pdhg",
    "robnet-graph",
    "robnet-igp",
    "robnet-tomography",
    "robnet-treewidth",
    "robnet-disjoint",
];
/// The crates that do not pull in Clarabel even with their default features.
const WITHOUT_CLARABEL: [&str; 2] = ["robnet-disjoint", "robnet-rrct"];
/// The one crate whose README needs a default feature, for all but its first example.
const HOP_LIMITS: &str = "robnet-disjoint";

/// Build and run a consumer of each crate outside the workspace, and count its dependencies
#[derive(clap::Args)]
pub struct Args {
    /// Also install the command from its package and from the last commit, and run both elsewhere
    #[arg(long)]
    install: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Features {
    Default,
    Without,
}

/// A folder outside the workspace, with the unpacked packages.
struct Outside {
    folder: tempfile::TempDir,
    /// Builds are kept here between runs.
    target: PathBuf,
}

/// Prints a row per crate. It fails if a consumer does not build or run, or pulls in what it must not.
pub fn run(args: &Args) -> Result<()> {
    let metadata = MetadataCommand::new().current_dir(workspace::root()).no_deps().exec()?;
    let packages: Vec<&Package> = metadata.packages.iter().filter(|package| package.publish.is_none()).collect();
    let outside = Outside { folder: tempfile::tempdir()?, target: metadata.target_directory.join("isolation").into() };
    outside.unpack(&packages)?;
    println!("| crate | dependencies | heavy ones | without default features | heavy ones |");
    println!("| --- | ---: | --- | ---: | --- |");
    for package in &packages {
        outside.try_alone(package).with_context(|| package.name.to_string())?;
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
    let blocks = readme.split("```rust").skip(1).filter_map(|rest| rest.split_once('\n')?.1.split("```").next());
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

    /// Runs the README's examples without default features, which is where a missing feature shows.
    fn try_alone(&self, package: &Package) -> Result<()> {
        let name = package.name.as_str();
        let examples = examples(&fs::read_to_string(self.unpacked(package).join("README.md"))?);
        ensure!(!examples.is_empty(), "its README has no example");
        ensure!(package.description.is_some() && !package.keywords.is_empty(), "it lacks a description or keywords");
        for licence in ["LICENSE-MIT", "LICENSE-APACHE"] {
            let packaged = fs::read(self.unpacked(package).join(licence)).ok();
            ensure!(packaged == Some(fs::read(workspace::root().join(licence))?), "its package lacks {licence}");
        }
        let full = self.consume(package, Features::Default, &examples, name == HOP_LIMITS)?;
        let light_examples = if name == HOP_LIMITS { &examples[..1] } else { &examples };
        let light = self.consume(package, Features::Without, light_examples, true)?;
        let cells = |used: &BTreeSet<String>| {
            let heavy: Vec<&str> = HEAVY.into_iter().filter(|heavy| used.contains(*heavy)).collect();
            format!("{} | {}", used.len(), heavy.join(", "))
        };
        println!("| {name} | {} | {} |", cells(&full), cells(&light));
        let banned: &[&str] = if WITHOUT_SOLVER.contains(&name) { &HEAVY } else { &OPTIONAL };
        for banned in banned {
            ensure!(!light.contains(*banned), "it pulls in {banned} without its default features");
        }
        ensure!(!(WITHOUT_CLARABEL.contains(&name) && full.contains("clarabel")), "it pulls in Clarabel");
        Ok(())
    }

    /// Writes a crate that depends on `package` alone, runs it if asked, and returns its other dependencies.
    fn consume(
        &self,
        package: &Package,
        features: Features,
        examples: &[String],
        run: bool,
    ) -> Result<BTreeSet<String>> {
        let folder = self.folder.path().join("consumer");
        fs::create_dir_all(folder.join("src"))?;
        let (name, version, defaults) = (&package.name, &package.version, features == Features::Default);
        let mut manifest = format!(
            "[package]\nname = \"consumer\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n\
             {name} = {{ version = \"{version}\", default-features = {defaults} }}\n"
        );
        if examples.iter().any(|example| example.contains("petgraph::") && !example.contains("::petgraph::")) {
            manifest += "petgraph = { version = \"0.8\", default-features = false, features = [\"std\"] }\n";
        }
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::write(folder.join("src/main.rs"), format!("fn main() {{\n{}}}\n", examples.concat()))?;
        fs::copy(workspace::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        // The README of `robnet` designs it.
        fs::copy(fixtures::path("geant"), folder.join("geant.json"))?;
        let cargo = |line: &str| output(self.cargo(&folder).args(line.split(' ')).arg("--config").arg(self.patches()));
        if run {
            cargo("run --quiet")?;
        }
        let tree = cargo("tree --quiet --edges normal --prefix none")?;
        let names = tree.lines().filter_map(|line| line.split(' ').next());
        Ok(names.filter(|used| !["consumer", name.as_str()].contains(used)).map(str::to_owned).collect())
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
