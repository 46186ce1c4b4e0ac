//! Every layout of traffic, on a network whose names invite confusion.
#![no_main]

use std::sync::LazyLock;

use robnet_formats::{Instance, Matrices};

static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
    let text = "NODES ( a b c a_b 1 2 Köln to )\nDEMANDS ( h ( a b ) 1 1 UNLIMITED )";
    Instance::parse(text.as_bytes(), &Default::default()).unwrap().value
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(read) = Matrices::parse(bytes, &INSTANCE, &Default::default()) else { return };
    let demands = read.value.covering(&INSTANCE.network, &INSTANCE.demands).unwrap();
    let matrices = read.value.scenarios(&INSTANCE.network, &demands).unwrap();
    assert!(!matrices.is_empty() && matrices.iter().flat_map(|matrix| &matrix.traffic).all(|volume| *volume >= 0.0));
});
