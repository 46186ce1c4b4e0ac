//! The table of crates in `docs/architecture.md` is the rule, and the manifests must obey it.

use std::collections::BTreeMap;

use cargo_metadata::{DependencyKind, MetadataCommand};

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

fn declared() -> Uses {
    let metadata = MetadataCommand::new().current_dir(xtask::workspace::root()).no_deps().exec().unwrap();
    let uses = |package: cargo_metadata::Package| {
        let built_in = package.dependencies.into_iter().filter(|used| used.kind != DependencyKind::Development);
        (package.name.to_string(), built_in.map(|used| used.name).collect())
    };
    metadata.packages.into_iter().map(uses).collect()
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
