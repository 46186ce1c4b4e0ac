//! An inventory, joined to a database with a LAN and parallel links.
#![no_main]

use robnet_formats::{Instance, ReadOptions};

const DATABASE: &[u8] = include_bytes!("../tests/data/dumps/frr-isis.txt");

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = ReadOptions::new();
    options.given.insert("inventory".into(), ["from,to,subnet,metric\nr1,r2,10.1.1.0/30,10\n", text].concat().into());
    options.inventory = Some("inventory".into());
    let Ok(read) = Instance::parse(DATABASE, &options) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &ReadOptions::new()).unwrap().value, read.value);
});
