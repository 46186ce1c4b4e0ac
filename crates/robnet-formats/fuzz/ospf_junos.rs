//! An OSPF database of Junos, from within its first advertisement.
#![no_main]

use robnet_formats::{Instance, ReadOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = ["OSPF database, Area 0.0.0.0\nRouter 10.0.0.1 10.0.0.1 0x80000001 1\nbits 0x0\n", text].concat();
    let Ok(read) = Instance::parse(text.as_bytes(), &ReadOptions::new()) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &ReadOptions::new()).unwrap().value, read.value);
});
