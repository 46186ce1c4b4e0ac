//! Time series, raw counters and Prometheus.

use serde_json::{Value, json};

use crate::{assert_gives, network, read, read_into};

/// 2026-03-02 08:00 UTC.
const START: u64 = 1_772_438_400;

/// Readings of what `r1` sends on `k1`, five minutes apart. 37,500,000 octets in that time are 1 Mbit/s.
pub fn raw(readings: &[u64]) -> String {
    let rows = (0..).zip(readings).map(|(step, octets)| format!("\n{},r1,Gi0/0/1,{octets}", START + 300 * step));
    format!("timestamp,router,interface,out octets{}", String::from_iter(rows))
}

fn reduced(text: &str, reduction: &str) -> (String, String) {
    read_into(network(), &[("c.csv", text)], reduction, &[])
}

/// Two hours in quarters. The lone peak of `k1` is at 08:15, and the busy hour starts at 09:00.
fn day(time: impl Fn(usize) -> String) -> Vec<String> {
    let loads = [(10, 10), (300, 10), (10, 10), (10, 10), (90, 200), (110, 200), (90, 200), (110, 200)];
    loads.iter().enumerate().map(|(step, (a, b))| format!("{},{a},{b}", time(step))).collect()
}

#[test]
fn each_reduction_takes_what_it_says() {
    let text =
        format!("time,k1,k2\n{}\nAverage,1,1", day(|step| format!("{}:{:02}", 8 + step / 4, step % 4 * 15)).join("\n"));
    assert_gives(reduced(&text, "busy-hour"), "k1 100/-, k2 200/-", "busy hour, of the samples from 9:00 to 9:45");
    assert_gives(reduced(&text, "max"), "k1 300/-, k2 200/-", "its own maximum over up to 8 samples");
    assert_gives(reduced(&text, "p50"), "k1 90/-, k2 10/-", "percentile 50");
    let named = format!("sample,k1,k2\n{}", day(|step| format!("s{step}")).join("\n"));
    assert_gives(read(&named), "k1 300/-, k2 10/-", "the busiest sample, s1");
}

#[test]
fn times_are_read_in_any_spelling_and_order() {
    // The busy hour follows midnight at the end of a month.
    let spellings: [fn(usize, usize) -> String; 8] = [
        |hour, minute| format!("{}:{minute:02}:00Z", ["2026-03-31T23", "2026-04-01T00"][hour]),
        |hour, minute| {
            format!("{}:{minute:02}{}", ["2026-03-31 23", "2026-04-01 02"][hour], ["+00:00", "+02:00"][hour])
        },
        |hour, minute| format!("{}:{minute:02}", ["31.03.2026 23", "01.04.2026 00"][hour]),
        |hour, minute| format!("{}:{minute:02} {}", ["3/4/26 11", "3/5/26 12"][hour], ["PM", "AM"][hour]),
        |hour, minute| format!("{}:{minute:02}", ["31 Mar 2026 23", "1 Apr 2026 0"][hour]),
        |hour, minute| format!("{}:{minute:02}", ["23", "00"][hour]),
        |hour, minute| (46083.0 + (60 * hour + minute) as f64 / 1440.0).to_string(),
        |hour, minute| (1000 * (START + 60 * (60 * hour + minute) as u64)).to_string(),
    ];
    for spelling in spellings {
        let mut rows = day(|step| spelling(step / 4, step % 4 * 15));
        for _ in 0..2 {
            assert_gives(read(&format!("time,k1,k2\n{}", rows.join("\n"))), "k1 100/-, k2 200/-", "busy hour");
            rows.reverse();
        }
    }
}

#[test]
fn polls_that_are_seconds_apart_stay_together() {
    let text = "time,link,load\n08:00:01,k1,10\n08:00:07,k2,100\n09:00:00,k1,100\n09:00:06,k2,20\n10:00:02,k1,5\n10:00:05,k2,5";
    assert_gives(read(text), "k1 100/-, k2 20/-", "");
}

#[test]
fn raw_counters_wrap_and_restart() {
    const STEP: u64 = 375_000_000;
    let from = |start: u64, wrap: u128| {
        Vec::from_iter((0..5).map(|n| ((u128::from(start) + n * u128::from(STEP)) % wrap) as u64))
    };
    assert_gives(reduced(&raw(&from(3_500_000_000, 1 << 32)), "max"), "k1 10/-", "wraps: 1");
    assert_gives(reduced(&raw(&from(u64::MAX - 2 * STEP, 1 << 64)), "max"), "k1 10/-", "wraps: 1");
    // As a wrap of 32 bits, the first would be 85 Mbit/s, which the link could carry.
    for start in [STEP, 1 << 50] {
        let restart = raw(&[start, start + STEP, start + 2 * STEP, 1000, 1000 + STEP]);
        assert_gives(reduced(&restart, "max"), "k1 10/-", "of \"r1\" at 2026-03-02 08:15 UTC");
        assert_gives(reduced(&restart, "busy-hour"), "k1 10/-", "restarts");
    }
    assert_gives(reduced(&raw(&[20 * STEP, 21 * STEP, 0, 23 * STEP, 24 * STEP]), "max"), "k1 10/-", "");
    assert!(read(&raw(&[500, 400, 600, 300, 700, 200, 800])).0.contains("falls too often"));
}

fn answer(kind: &str, result: &[Value]) -> String {
    json!({"status": "success", "data": {"resultType": kind, "result": result}}).to_string()
}

pub fn range_query() -> String {
    let series = |name: &str, interface: &str, step: u64| {
        let metric = json!({"__name__": name, "instance": "r1.example.net:161", "job": "snmp", "ifName": interface});
        let values = Vec::from_iter((0..4).map(|n| json!([START + 300 * n, (7 + step * n * 37_500_000).to_string()])));
        json!({"metric": metric, "values": values})
    };
    let all = [
        series("ifHCInOctets", "Gi0/0/1", 40),
        series("ifHCOutOctets", "Gi0/0/1", 100),
        series("ifInOctets", "Gi0/0/1", 3),
        series("ifInErrors", "Gi0/0/1", 1),
        series("ifHighSpeed", "Gi0/0/1", 0),
        series("node_network_speed_bytes", "Gi0/0/1", 0),
        series("ifHCInOctets", "Gi0/0/2", 100),
    ];
    answer("matrix", &all)
}

#[test]
fn prometheus_gives_raw_counters() {
    assert_gives(read(&range_query()), "k1 100/40, r1 100/-", r#"left unused: "ifHighSpeed"; "ifInErrors""#);
}

#[test]
fn a_rate_without_a_name_takes_its_direction_from_a_label_or_its_file() {
    let instant = |metric: Value, value: &str| answer("vector", &[json!({"metric": metric, "value": [START, value]})]);
    let read = |files: &[(&str, &str)]| read_into(network(), files, "busy-hour", &[]);
    let labels = json!({"hostname": "r1", "instance": "10.0.0.1", "ifDescr": "GigabitEthernet0/0/1"});
    let [octets, bits] = ["5000000", "1e8"].map(|value| instant(labels.clone(), value));
    assert_gives(read(&[("in.json", &octets), ("out-bits.json", &bits)]), "k1 100/40", "taken as octets per second");
    assert_gives(read(&[("ifHCInOctets.json", &octets)]), "k1 -/40", "");
    assert!(read(&[("query.json", &octets)]).0.starts_with("query.json: result[0]: nothing says whether"));
    let linux = instant(json!({"instance": "r2:9100", "device": "Gi0/1", "direction": "transmit"}), "5000000");
    assert_gives(read(&[("query.json", &linux)]), "k1 -/40", "");
    assert!(read(&[("q.json", r#"{"status": "error", "error": "parse error"}"#)]).0.contains("failed: parse error"));
}

#[test]
fn a_counter_goes_on_from_file_to_file() {
    let poll = |time: &str, octets: u64| {
        format!("time,router,interface,metric,value\n{time},r1,Gi0/0/1,ifHCOutOctets,{octets}")
    };
    let [first, second] = [poll("2026-03-02 08:00", 5), poll("2026-03-02 08:05", 375_000_005)];
    assert_gives(read_into(network(), &[("b", &second), ("a", &first)], "busy-hour", &[]), "k1 10/-", "");
}
