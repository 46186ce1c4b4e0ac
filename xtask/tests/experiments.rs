//! `cargo xtask experiments` as a researcher runs it, on a quick subset whose tables hold no times.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

const QUICK: &str = "thesis-examples thesis-gap rrct --time-limit 600";

type Files = BTreeMap<String, String>;

/// One undisturbed run, on one thread.
static WHOLE: LazyLock<Files> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    succeed(folder.path(), &format!("{QUICK} --threads 1"));
    tables(folder.path())
});

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.current_dir(folder).env("RUST_BACKTRACE", "0").arg("experiments").args(line.split(' '));
    if !line.contains("--out") {
        command.args(["--out", "."]);
    }
    command
}

/// Its stderr.
fn run(folder: &Path, line: &str, succeeds: bool) -> String {
    let output = command(folder, line).output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.success(), succeeds, "{line}: {log}");
    log
}

fn succeed(folder: &Path, line: &str) -> String {
    run(folder, line, true)
}

fn files(folder: &Path, endings: &[&str]) -> Files {
    let names =
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let wanted = names.filter(|name| endings.iter().any(|ending| name.ends_with(ending)) && name != "cells.csv");
    wanted.map(|name| (name.clone(), fs::read_to_string(folder.join(name)).unwrap())).collect()
}

fn tables(folder: &Path) -> Files {
    files(folder, &[".md", ".csv", ".tex"])
}

#[test]
fn the_quick_tables() {
    let machine =
        WHOLE["thesis-gap.md"].lines().find_map(|line| line.strip_prefix("Machine: ")).unwrap().trim_end_matches('.');
    assert!(WHOLE.values().all(|text| text.contains(" GiB, ")) && WHOLE.len() == 12);
    for name in [
        "thesis-examples.md",
        "thesis-gap.md",
        "rrct-counterexamples.md",
        "rrct-counterexamples.csv",
        "rrct-counterexamples.tex",
    ] {
        // A machine's name is escaped in its own way in each format, so it goes by its place.
        let placeless = |line: &str| match (line.split_once("Machine: "), line.strip_suffix('"')) {
            (Some((before, _)), _) => format!("{before}Machine"),
            (_, Some(quoted)) => quoted.rsplit_once('"').unwrap().0.into(),
            _ => line.into(),
        };
        let text = WHOLE[name].lines().map(placeless).collect::<Vec<String>>().join("\n");
        assert!(!text.contains(machine));
        insta::assert_snapshot!(name, text);
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_tables_and_redoes_damaged_cells() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, cells) = (folder.path(), folder.path().join("cells"));
    let mut first = command(folder, &format!("{QUICK} --threads 1")).stderr(Stdio::null()).spawn().unwrap();
    while files(&cells, &[".cell"]).len() < 2 && first.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    first.kill().unwrap();
    first.wait().unwrap();
    let saved = files(&cells, &[".cell"]);
    assert!(saved.len() >= 2 && tables(folder).is_empty());

    assert!(succeed(folder, &format!("{QUICK} --threads 3")).starts_with(&format!("{} cells are saved", saved.len())));
    assert_eq!(tables(folder), *WHOLE);

    let damages: [fn(&str) -> String; 2] =
        [|text| text[..text.len() / 2].into(), |text| text.replace("\"seconds\":", "\"seconds\": ")];
    saved.iter().zip(damages).for_each(|((name, text), damage)| fs::write(cells.join(name), damage(text)).unwrap());
    assert!(succeed(folder, QUICK).contains(" and 2 are to run"));
    assert_eq!(tables(folder), *WHOLE);
}

#[test]
fn merged_shards_equal_one_run_and_a_stray_shard_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for line in ["--shard 1/3 --out a", "--shard 2/3 --out a"] {
        succeed(folder, &format!("{QUICK} {line}"));
    }
    assert!(run(folder, "--merge a", false).contains("shard 3/3 is missing"));
    succeed(folder, &format!("{QUICK} --shard 3/3 --out b --seed 1"));
    let refusal = run(folder, "--merge a b", false);
    assert!(refusal.contains("shard 3/3") && refusal.contains("seed is 1, not 0"), "{refusal}");
    succeed(folder, &format!("{QUICK} --shard 3/3 --out b"));
    succeed(folder, "--merge a b");
    assert_eq!(tables(folder), *WHOLE);
    fs::remove_dir_all(folder.join("b/cells")).unwrap();
    assert!(run(folder, "--merge a b", false).contains("shard 3/3 has lost"));
}

#[test]
fn an_unknown_experiment_lists_the_known_ones() {
    let refusal = run(tempfile::tempdir().unwrap().path(), "thesis-9", false);
    assert!(
        refusal.contains("\"thesis-9\"") && refusal.contains("thesis-4.1, ") && refusal.contains("rrct"),
        "{refusal}"
    );
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_example_for_gnu_parallel_equals_one_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut script = Command::new("bash");
    script.arg(xtask::workspace::root().join("xtask/cluster/parallel.sh")).args([env!("CARGO_BIN_EXE_xtask"), "3"]);
    let output = script.arg(folder.path().join("with space")).args(QUICK.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(tables(&folder.path().join("with space")), *WHOLE);
}
