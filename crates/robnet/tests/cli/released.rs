//! Every plan under `fixtures/released` was saved by a release, and must open and verify for ever.

use crate::{Desk, fixtures};

#[test]
fn released_plans_still_verify() {
    let files: Vec<_> = std::fs::read_dir(format!("{}released", fixtures())).unwrap().flatten().collect();
    assert!(!files.is_empty());
    for file in files {
        let name = file.file_name().into_string().unwrap();
        assert_eq!(Desk::new().json(&format!("verify @released/{name}"))["verified"], true, "{name}");
    }
}
