//! An OSPF database, from within its first advertisement, which random bytes would seldom reach.
#![no_main]

use robnet_formats::{Instance, ReadOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options = ReadOptions::new();
    let text = ["OSPF Router with ID (10.0.0.1)\nLS age: 1\nAdvertising Router: 10.0.0.1\n", text].concat();
    let Ok(read) = Instance::parse(text.as_bytes(), &options) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &options).unwrap().value, read.value);
});
