use proptest::prelude::*;
use robnet_formats::{Instance, ReadOptions};

use crate::common::*;

const SAMPLES: [&str; 12] = [
    "frr-isis.txt",
    "xe-isis.txt",
    "xr-isis.txt",
    "junos-isis.txt",
    "junos-ospf.txt",
    "frr-area-1.txt",
    "frr-areas.json",
    "nexus-isis.txt",
    "ospfv3.txt",
    "frr-ospfv3.txt",
    "frr-te.txt",
    "frr-isis-dead.txt",
];

#[test]
fn a_pagers_prompts_change_nothing() {
    let prompts = [
        " --More-- \u{8}\u{8}\u{8}   \u{8}\u{8}\u{8}",
        "---(more 45%)---\r          \r",
        "\u{1b}[7m--More--\u{1b}[m\r\u{1b}[K",
        "<--- More --->\r\n",
    ];
    for name in &SAMPLES[..7] {
        let text = sample(name);
        for prompt in prompts {
            let paged: String = text.lines().map(|line| [prompt, line, "\r\n"].concat()).collect();
            assert_eq!(read(&paged).value, read(&text).value, "{name} {prompt:?}");
        }
    }
}

#[test]
fn a_dump_that_loses_links_by_a_cut_says_where() {
    for name in &SAMPLES[..6] {
        let text = sample(name);
        let whole = read(&text);
        for (end, _) in text.match_indices('\n') {
            let Ok(cut) = parse(&text[..=end], |_| {}) else { continue };
            let is_told = |note: &String| {
                !whole.notes.contains(note) && (note.contains("line ") || note.contains("whole network"))
            };
            assert!(links(&cut) == links(&whole) || cut.notes.iter().any(is_told), "{name} at {end}: {:#?}", cut.notes);
        }
    }
    let frr = sample("frr-isis.txt");
    assert!(refusal(frr.split("r5.00-00").next().unwrap()).contains("the dump is cut short here"));
    assert_eq!(refusal(&sample("frr-areas.json")[..2000]), "line 1: the JSON is cut short");
}

proptest! {
    #[test]
    fn no_damage_makes_a_reader_panic(
        name in prop::sample::select(&SAMPLES[..]),
        edits in prop::collection::vec((0..5, any::<prop::sample::Index>(), any::<prop::sample::Index>()), 1..6),
    ) {
        let text = sample(name);
        let mut words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
        for (kind, here, there) in edits {
            let (here, there) = (here.index(words.len()), there.index(words.len()));
            match kind {
                0 => words.truncate(here + 1),
                1 => words.swap(here, there),
                2 => words[here] = ["", "é", "\n", "0 ", "4294967295 ", "{", ":", "\u{1b}"][there % 8],
                3 => words.insert(here, words[there]),
                _ => words.extend_from_within(here.min(there)..here.max(there)),
            }
        }
        for process in [None, Some("default")] {
            if let Ok(read) = parse(&words.concat(), |options| options.processes.extend(process.map(String::from))) {
                let again = Instance::parse(read.value.to_json().as_bytes(), &ReadOptions::new()).unwrap();
                prop_assert_eq!(again.value, read.value);
            }
        }
    }
}
