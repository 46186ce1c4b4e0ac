//! An OSPF database in FRR's JSON, from within its first advertisement.
#![no_main]

use robnet_formats::{Instance, ReadOptions};

const START: &str = r#"{"0.0.0.0": [{"lsaSeqNumber": "1", "lsaType": "router-LSA", "advertisingRouter": "10.0.0.1", "#;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = [START, text, "}]}"].concat();
    let Ok(read) = Instance::parse(text.as_bytes(), &ReadOptions::new()) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &ReadOptions::new()).unwrap().value, read.value);
});
