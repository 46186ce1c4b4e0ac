//! What is saved opens again, whole.

use std::fs;

use proptest::prelude::*;
use robnet_formats::{Answer, DesignAnswer, Instance, PlanFile, Status, check_writable, save};
use robnet_testkit::*;

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn a_design_plan_opens_as_it_was_saved(problem in restricted_problems(5, 5, 4), name in "\\PC{1,8}") {
        let mut instance = Instance::new(name, problem.network().clone(), problem.demands().clone());
        instance.uncertainty = Some(problem.uncertainty().clone());
        let solved = robnet_static::solve(&problem, &Default::default()).unwrap().solved().cloned();
        let status = if solved.is_some() { Status::Optimal } else { Status::Infeasible };
        let answer = DesignAnswer::new(problem.objective(), solved.map(|solved| solved.plan));
        let plan = PlanFile::new(status, instance, Answer::Design(answer));
        prop_assert_eq!(&PlanFile::from_json(&plan.to_json()).unwrap(), &plan);
        prop_assert_eq!(Instance::parse(plan.to_json().as_bytes(), &Default::default()).unwrap().value, plan.instance);
    }
}

#[test]
fn saving_replaces_a_file_whole_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.json");
    for text in ["a long first text", "short"] {
        check_writable(&path).unwrap();
        save(&path, text).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
    assert_eq!(save(folder.path(), "").unwrap_err().cause, "cannot write it: it is a folder");
    assert!(check_writable(&folder.path().join("missing/plan.json")).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [real, link] = ["real", "link"].map(|name| folder.path().join(name));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    save(&link, "new").unwrap();
    assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
}
