//! The table of crates in `docs/architecture.md` is the rule, and the manifests must obey it.
//! Inside a crate, no files may import each other.

#[path = "layers/imports.rs"]
mod imports;

use std::collections::{BTreeMap, BTreeSet};

use cargo_metadata::{DependencyKind, MetadataCommand, Package};

/// Outside crates that only one crate of the workspace may name.
const OWNED: [(&str, &str); 5] = [
    ("highs-sys", "robnet-lp"),
    ("microlp", "robnet-lp"),
    ("clarabel", "robnet-lp"),
    ("coin_cbc", "robnet-lp"),
    ("highs", "robnet-lp"),
];

type Uses = BTreeMap<String, Vec<String>>;

/// Each crate of the table, in order, with the crates in its last column.
fn documented() -> Vec<(String, Vec<String>)> {
    let page = std::fs::read_to_string(xtask::workspace::root().join("docs/architecture.md")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.trim_matches('|').split('|').map(str::trim).collect();
        let above = cells[2].split(',').map(str::trim).filter(|name| !name.is_empty());
        (cells[0].trim_matches('`').to_owned(), above.map(|name| format!("robnet-{name}")).collect())
    };
    page.lines().filter(|line| line.starts_with("| `robnet") || line.starts_with("| `xtask")).map(row).collect()
}

fn packages() -> Vec<Package> {
    MetadataCommand::new().current_dir(xtask::workspace::root()).no_deps().exec().unwrap().packages
}

fn declared() -> Uses {
    let uses = |package: Package| {
        let built_in = package.dependencies.into_iter().filter(|used| used.kind != DependencyKind::Development);
        (package.name.to_string(), built_in.map(|used| used.name).collect())
    };
    packages().into_iter().map(uses).collect()
}

fn breaches(declared: &Uses) -> Vec<String> {
    let table = documented();
    let mut found = Vec::new();
    for (name, uses) in declared {
        let Some(row) = table.iter().position(|row| row.0 == *name) else {
            found.push(format!("{name} is not in the table"));
            continue;
        };
        let listed =
            |used: &String| table[row].1.iter().any(|allowed| allowed == used || allowed == "robnet-any above");
        for used in uses {
            let allowed = match OWNED.iter().find(|owned| owned.0 == used) {
                Some((_, owner)) => name == owner,
                None => !declared.contains_key(used) || (listed(used) && table[..row].iter().any(|row| row.0 == *used)),
            };
            if !allowed {
                found.push(format!("{name} must not know {used}"));
            }
        }
    }
    found.extend(
        table.iter().filter(|row| !declared.contains_key(&row.0)).map(|row| format!("{} does not exist", row.0)),
    );
    found
}

#[test]
fn each_crate_knows_only_what_the_table_allows() {
    assert_eq!(breaches(&declared()), Vec::<String>::new());
}

#[test]
fn a_forbidden_dependency_is_found() {
    let mut spoiled = declared();
    spoiled.get_mut("robnet-robust").unwrap().extend(["robnet-graph".into(), "clarabel".into()]);
    assert_eq!(
        breaches(&spoiled),
        ["robnet-robust must not know robnet-graph", "robnet-robust must not know clarabel"]
    );
}

#[test]
fn no_files_of_a_crate_import_each_other() {
    let mut found = Vec::new();
    for package in &packages() {
        let roots = package.targets.iter().map(|target| &target.src_path);
        let roots = roots.filter(|root| matches!(root.file_name(), Some("lib.rs" | "main.rs")));
        let folders: BTreeSet<_> = roots.map(|root| root.parent().unwrap()).collect();
        assert!(!folders.is_empty(), "{} has no sources", package.name);
        for folder in
            folders.into_iter().filter(|folder| folder.starts_with(package.manifest_path.with_file_name("src")))
        {
            let cycles = imports::cycles(&imports::read(folder.as_std_path()));
            found.extend(cycles.into_iter().map(|import| format!("{folder}: {import}")));
        }
    }
    assert!(found.is_empty(), "these imports lie on cycles:\n{}", found.join("\n"));
}

fn cycles(files: &[(&str, &str)]) -> Vec<String> {
    imports::cycles(&files.iter().map(|&(name, text)| (name.into(), text.into())).collect())
}

#[test]
fn a_cycle_is_found_however_its_imports_are_written() {
    let root = ("lib.rs", "mod a; mod b; pub use a::{A, Other as Renamed}; pub use self::b::inner::B;");
    for (text, item) in [
        ("use crate::A;", "A"),
        ("use crate::{b, Renamed};", "Other"),
        ("use super::super::a::*;", "*"),
        ("use crate::a::{self}; fn f() { a::g() }", "g"),
        ("fn f<'x>(_: &'x u8) { let _ = ('\"', crate::A::new()); }", "A"),
        ("#[cfg(test)] mod tests { fn f() {} } const C: u8 = crate::a::D;", "D"),
    ] {
        assert_eq!(
            cycles(&[root, ("a.rs", "use crate::B;"), ("b/mod.rs", "pub mod inner;"), ("b/inner.rs", text)]),
            ["a.rs imports b/inner.rs: B".to_owned(), format!("b/inner.rs imports a.rs: {item}")],
        );
    }
}

#[test]
fn a_cycle_may_be_long_and_pass_through_the_root() {
    let root = ("lib.rs", "mod a; mod b; mod c; pub struct Options; pub fn solve() { a::run(c::LIMIT) }");
    assert_eq!(
        cycles(&[root, ("a.rs", "use crate::b::step;"), ("b.rs", "use crate::Options;"), ("c.rs", "")]),
        ["a.rs imports b.rs: step", "b.rs imports lib.rs: Options", "lib.rs imports a.rs: run"]
    );
}

#[test]
fn what_only_mentions_a_file_does_not_import_it() {
    let root = ("lib.rs", "mod a; mod b; pub use a::A; pub use b::B; pub struct Shared;");
    for text in [
        "use crate::Shared;",
        "use other::a::A;",
        "/// Unlike [`crate::A`].\n/* crate::A */ pub struct B;",
        r##"const TEXTS: [&str; 2] = ["\" crate::A", r#"" crate::A"#];"##,
        "#[cfg(test)] mod tests { use crate::A; }",
    ] {
        assert_eq!(cycles(&[root, ("a.rs", "use crate::B;"), ("b.rs", text)]), Vec::<String>::new(), "{text}");
    }
}
