//! An IS-IS database in any maker's syntax, from within its first LSP.
#![no_main]

use robnet_formats::{Instance, ReadOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = ["IS-IS Level-2 Link State Database\na.00-00 0x1 0x1 900 0/0/0\nHostname: a\n", text].concat();
    let Ok(read) = Instance::parse(text.as_bytes(), &ReadOptions::new()) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &ReadOptions::new()).unwrap().value, read.value);
});
