//! DOT, from within its outer braces, which random bytes would seldom reach.
#![no_main]

use robnet_formats::{Instance, ReadOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options = ReadOptions::new();
    let text = ["graph { ", text].concat();
    let Ok(read) = Instance::parse(text.as_bytes(), &options) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &options).unwrap().value, read.value);
});
