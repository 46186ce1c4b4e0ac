//! What the workbench refuses, and that a refusal changes nothing.

use serde_json::json;

use super::{LINKS, NETWORK, Server, desk};

#[test]
fn it_answers_only_under_its_own_address() {
    let desk = desk();
    let server = Server::start(&desk, NETWORK);
    let (host, secret) = (format!("Host: {}", server.host), &server.secret);
    assert!(server.host.starts_with("127.0.0.1:") && secret.len() == 32);
    assert_ne!(*secret, Server::start(&desk, NETWORK).secret);
    let status = |path: &str, headers: &str| server.request(&format!("GET {path}"), headers, b"").0;
    let page = format!("/{secret}/");
    assert_eq!(status(&page, &format!("{host}\r\nOrigin: http://{}", server.host)), 200);
    for path in ["/".into(), format!("/{}/", &secret[1..]), format!("/{}/", "0".repeat(32))] {
        assert_eq!(status(&path, &host), 403, "{path}");
    }
    for headers in [
        "Host: other.example".into(),
        "Accept: */*".into(),
        format!("{host}\r\nOrigin: http://other.example"),
        format!("{host}\r\nOrigin: null"),
    ] {
        assert_eq!(status(&page, &headers), 403, "{headers}");
    }
    for path in ["web/../links.csv", "web/..%2Flinks.csv", "links.csv"] {
        assert_eq!(status(&format!("{page}{path}"), &host), 404, "{path}");
    }
    assert!(desk.refusal(&format!("serve --no-open --port {}", &server.host[10..])).contains("cannot listen there"));
}

#[test]
fn no_call_names_a_path() {
    let desk = desk();
    let server = Server::start(&desk, "");
    let content = format!("{LINKS}from,to,value\ns,t,1G\n");
    let files = json!([
        {"role": "network", "name": "../planted.csv", "bytes": LINKS.len()},
        {"role": "demands", "name": "demands.csv", "bytes": content.len() - LINKS.len()},
    ]);
    let (status, state, _) = server.send(&json!({"call": "open", "files": files, "reading": {}}), &content);
    assert_eq!((status, &state["network"]["sizes"]), (200, &"4 nodes, 6 links, 1 demand".into()));
    assert!(!desk.0.path().join("planted.csv").exists());

    let reading = json!({"call": "open", "files": files, "reading": {"demands": "demands.csv"}});
    assert_eq!(server.send(&reading, &content).0, 422);
    let mut settings = state["network"]["settings"].clone();
    settings["failures"] = json!(["links.csv"]);
    assert_eq!(server.send_now(json!({"call": "edit", "edit": {"kind": "settle", "settings": settings}})).0, 422);
}

#[test]
fn a_request_has_a_limit() {
    let desk = desk();
    let server = Server::start(&desk, NETWORK);
    let (status, refusal, _) = server.send(&json!({"call": "x".repeat(1 << 20)}), "");
    assert_eq!((status, &refusal["message"]), (422, &"the request is above the limit of 1 MiB".into()));
    let (line, body) = (format!("POST /{}/call", server.secret), vec![0; robnet::Workbench::LARGEST_MESSAGE + 1]);
    assert_eq!(server.request(&line, &format!("Host: {}", server.host), &body).0, 413);
}

#[test]
fn a_bad_edit_names_its_field_and_changes_nothing() {
    let desk = desk();
    let server = Server::start(&desk, NETWORK);
    server.add(json!({"change": "weight", "name": "sa", "weight": "3"}));
    let before = server.state();
    let good = json!({"change": "weight", "name": "sb", "weight": "7"});
    for (row, field) in [
        (json!({"change": "weight", "name": "sa", "weight": "-1"}), "weight"),
        (json!({"change": "capacity", "name": "sa", "capacity": "lots"}), "capacity"),
        (json!({"change": "fail", "name": "nowhere"}), "name"),
        (json!({"change": "add link", "from": "s", "to": "s", "capacity": "1"}), "to"),
        (json!({"change": "add link", "from": "a", "to": "b", "capacity": "1"}), "weight"),
        (json!({"change": "add demand", "from": "x", "to": "s", "value": "1"}), "from"),
        (json!({"change": "scale", "factor": "1e308"}), "factor"),
    ] {
        let (status, refusal, _) =
            server.send_now(json!({"call": "edit", "edit": {"kind": "add", "rows": [good, row]}}));
        assert_eq!((status, &refusal["field"]), (422, &field.into()), "{row}: {refusal}");
        assert_eq!(server.state(), before, "{row}");
    }
}

#[test]
fn a_second_tab_and_a_failed_search_change_nothing() {
    let desk = desk();
    let server = Server::start(&desk, NETWORK);
    let seen = server.state()["revision"].take();
    let network = server.add(json!({"change": "fail", "name": "sa"}));
    assert_eq!(server.send(&json!({"call": "edit", "revision": seen, "edit": {"kind": "clear"}}), "").0, 409);
    server.ask(json!({"call": "decide", "question": {"kind": "buy", "in_modules": true}}));
    let state = server.state();
    assert!(state["failure"].as_str().unwrap().contains("--catalogue"), "{}", state["failure"]);
    assert_eq!((&state["network"], state["running"].is_null()), (&network, true));
}
