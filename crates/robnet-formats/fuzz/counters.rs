//! Every layout of counters, on a network with a bundle, a subinterface, a LAN and a link without interfaces.
#![no_main]

use std::sync::LazyLock;

use robnet_formats::{Instance, Reduction};

static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
    let text = r#"{"format": "robnet-instance/1", "units": {"rate": "Mbit/s"},
        "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "lan", "lan": true}],
        "links": [{"id": "ab", "from": "a", "to": "b", "capacity": 1000, "from_interface": "Gi0/1", "to_interface": "ae0"},
            {"id": "bc", "from": "b", "to": "c", "mode": "directed", "from_interface": "xe-0/0/0.7"},
            {"id": "port", "from": "a", "to": "lan", "capacity": 10, "from_interface": "eth0"}]}"#;
    Instance::parse(text.as_bytes(), &Default::default()).unwrap().value
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for reduction in [Reduction::BusyHour, Reduction::Percentile(95.0)] {
        let mut instance = INSTANCE.clone();
        match instance.parse_counters("in.json", bytes, reduction, &Default::default()) {
            Ok(_) => instance.check_counters().unwrap(),
            Err(_) => assert!(instance == *INSTANCE),
        }
    }
});
