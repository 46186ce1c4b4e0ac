//! Samples, and networks as short texts.

use std::path::PathBuf;

use robnet_formats::graph::NodeKind;
use robnet_formats::{FormatError, Instance, Noted, ReadOptions};

pub fn folder() -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "data", "dumps"].iter().collect()
}

pub fn sample(name: &str) -> String {
    std::fs::read_to_string(folder().join(name)).unwrap()
}

pub fn parse(text: &str, change: impl FnOnce(&mut ReadOptions)) -> Result<Noted<Instance>, FormatError> {
    let mut options = ReadOptions::new();
    change(&mut options);
    Instance::parse(text.as_bytes(), &options)
}

pub fn read(text: &str) -> Noted<Instance> {
    parse(text, |_| {}).unwrap()
}

pub fn refusal(text: &str) -> String {
    parse(text, |_| {}).unwrap_err().to_string()
}

/// Each link as its id and its two weights.
pub fn links(read: &Noted<Instance>) -> Vec<String> {
    let network = &read.value.network;
    let described = network.links().iter().map(|link| {
        let [forth, back] = [link.from, link.to].map(|end| link.weight_from(end).unwrap());
        let is_port = network.nodes()[link.to].kind == NodeKind::Lan;
        if is_port { format!("{} {forth}", link.name) } else { format!("{} {forth}/{back}", link.name) }
    });
    described.collect()
}

pub fn overloaded(read: &Noted<Instance>) -> Vec<&str> {
    read.value.network.nodes().iter().filter(|node| node.overloaded).map(|node| node.name.as_str()).collect()
}

#[track_caller]
pub fn assert_noted(read: &Noted<Instance>, words: &str) {
    assert!(read.notes.iter().any(|note| note.contains(words)), "{words:?} is not in {:#?}", read.notes);
}
