//! A whole counter in one text, as a wide table or a dashboard's legend has it.

use super::labels::{Directory, Labels, Role};
use super::meaning::{Meaning, Statistic};
use crate::read::sheet;

/// No name of a series is longer.
const LONGEST: usize = 500;

/// These part a router from its interface. The others may also stand inside either.
const SURE_SEPARATORS: [char; 4] = [' ', ':', '|', ','];
const OTHER_SEPARATORS: [char; 4] = ['/', '_', '-', '.'];

/// What `text` names, as in `r1 Gi0/1 in (Mbps)`, `r1->r2`, a link's id, or `ifHCInOctets{instance="r1",ifName="e1"}`.
pub(super) fn parse(text: &str, directory: &Directory) -> Option<(Labels, Meaning)> {
    if text.len() > LONGEST {
        return None;
    } else if let Some((metric, rest)) = text.split_once('{') {
        return selector(metric, rest, directory);
    } else if let Some(labels) = link(text, directory) {
        return Some((labels, Meaning::default()));
    }
    for (at, _) in text.match_indices(|c| SURE_SEPARATORS.contains(&c) || OTHER_SEPARATORS.contains(&c)) {
        let Some(meaning) = Meaning::of(&text[at + 1..], true) else { continue };
        // The end of a name may look like more, as in `a->b in` and `Gi0/95 in`.
        if meaning.is_far || meaning.statistic != Statistic::Mean {
            continue;
        }
        let subject = trimmed(&text[..at]);
        let node = (meaning.suits_nodes && directory.known.node(subject).is_some()).then_some(subject);
        let labels = node.map(|node| Labels(vec![(Role::Router, node.into())])).or_else(|| link(subject, directory));
        if let Some(labels) = labels.or_else(|| interface(subject, directory)) {
            return Some((labels, meaning));
        }
    }
    Some((interface(text, directory)?, Meaning::default()))
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c| SURE_SEPARATORS.contains(&c) || c == '-')
}

fn selector(metric: &str, rest: &str, directory: &Directory) -> Option<(Labels, Meaning)> {
    let (mut labels, mut metric) = (Labels::default(), metric);
    let parts: Vec<&str> = rest.split('"').collect();
    for pair in parts.chunks_exact(2) {
        let key = pair[0].trim_matches([',', ' ', '=']);
        if key == "__name__" {
            metric = pair[1];
        } else if let Some(role) = Role::of(key, directory.known.context) {
            labels.0.push((role, pair[1].into()));
        }
    }
    let said = labels.all(Role::Kind).chain(labels.all(Role::Unit)).filter_map(Meaning::among);
    let meaning = said.fold(Meaning::among(metric)?, Meaning::or);
    Some((labels, meaning))
}

fn link(text: &str, directory: &Directory) -> Option<Labels> {
    if directory.link(text).is_some() {
        return Some(Labels(vec![(Role::Link, text.into())]));
    }
    // A unit in brackets is the caller's to read.
    let [(_, (from, to))] = sheet::pairs(text, &directory.known)[..] else { return None };
    let [from, to] = [from, to].map(|node| directory.known.network.nodes()[node].name.clone());
    (!text.ends_with([')', ']']) || text.ends_with(&to)).then(|| Labels(vec![(Role::From, from), (Role::To, to)]))
}

fn interface(text: &str, directory: &Directory) -> Option<Labels> {
    let sure = text.match_indices(SURE_SEPARATORS).find(|(at, _)| directory.node(&text[..*at]).is_some());
    let other = || text.rmatch_indices(OTHER_SEPARATORS).find(|(at, _)| directory.known.node(&text[..*at]).is_some());
    let (at, _) = sure.or_else(other)?;
    let interface = trimmed(&text[at + 1..]);
    let labels = vec![(Role::Router, text[..at].into()), (Role::Interface, interface.into())];
    (!interface.is_empty() && !interface.contains('>')).then_some(Labels(labels))
}
