//! Edits outlast the workbench, and the user's file stays as it is.

use serde_json::json;

use super::{LINKS, NETWORK, Server, desk};

#[test]
fn a_restart_loses_no_edit_and_writes_no_file_of_the_user() {
    let desk = desk();
    let before = Server::start(&desk, NETWORK).add(json!({"change": "weight", "name": "sa", "weight": "30"}));
    let server = Server::start(&desk, NETWORK);
    let after = server.state()["network"].take();
    assert_eq!((&after["changes"], &after["now"]), (&json!(["weight 30 on sa"]), &before["now"]));
    assert_eq!(server.edit(json!({"kind": "undo"}))["changes"], json!([]));
    assert_eq!(desk.read("links.csv"), LINKS);
}

#[test]
fn a_file_that_changes_is_read_again_unless_the_edits_no_longer_fit() {
    let desk = desk();
    let server = Server::start(&desk, NETWORK);
    server.add(json!({"change": "fail", "name": "st2"}));
    desk.write("links.csv", LINKS.replace("sa,s,a,10G", "sa,s,a,400G"));
    let network = server.state()["network"].take();
    assert_eq!((&network["now"]["capacities"][0], &network["changes"]), (&400.0.into(), &json!(["fail st2"])));

    desk.write("links.csv", LINKS.replace("st2,", "other,"));
    assert!(server.state()["network"]["notice"].as_str().unwrap().contains("still its earlier version"));
    assert_eq!(server.send_now(json!({"call": "worst", "of_start": false})).0, 422);
    drop(server);
    let notice = Server::start(&desk, NETWORK).state()["network"]["notice"].take();
    let kept = notice.as_str().unwrap().split("They are kept in ").nth(1).unwrap().trim_end_matches('.');
    assert!(desk.read(kept).contains("fail,st2"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_it_and_removes_its_copy_of_an_upload() {
    let desk = desk();
    let mut server = Server::start(&desk, "");
    assert_eq!(server.send(&json!({"call": "open_example"}), "").0, 200);
    let entries = || std::fs::read_dir(desk.0.path()).unwrap().count();
    assert_eq!(entries(), 3);
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", server.child.id())]).status().unwrap();
    assert_eq!((server.child.wait().unwrap().code(), entries()), (Some(0), 2));
}

#[test]
fn a_table_of_changes_is_where_the_workbench_starts() {
    let desk = desk();
    desk.write("start.csv", "change,name\ndrain,node:a\n");
    let network = Server::start(&desk, &format!("{NETWORK} --changes start.csv")).state()["network"].take();
    assert_eq!((&network["changes"], &network["now"]["cut_off"]["count"]), (&json!(["drain node a"]), &1.into()));
    assert_eq!(network["start"]["cut_off"]["count"], 0);
}
