//! Every reader of networks and plans. What is read must also survive being written.
#![no_main]

use robnet_formats::{Instance, InstanceFormat, ReadOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ReadOptions::new();
    options.restrict = true;
    let Ok(read) = Instance::parse(bytes, &options) else { return };
    assert_eq!(Instance::parse(read.value.to_json().as_bytes(), &options).unwrap().value, read.value);
    for format in [InstanceFormat::Sndlib, InstanceFormat::Graphml, InstanceFormat::Links, InstanceFormat::Demands] {
        _ = format.write(&read.value);
    }
    _ = read.value.to_workbook();
});
