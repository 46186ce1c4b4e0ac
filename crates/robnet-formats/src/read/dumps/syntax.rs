//! Which parser reads which lines. A terminal's log may hold the output of many commands, on several routers.

use super::isis;
use super::lines::{self, Line};

/// A dump shows what it is within so many lines.
const PREAMBLE: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    Ospf,
    OspfJson,
    OspfJunos,
    IsIs,
}

/// Successive lines in one syntax.
pub(super) struct Passage<'a> {
    pub syntax: Syntax,
    /// The VRF or instance that its command names, since the output may not.
    pub vrf: String,
    pub lines: Vec<Line<'a>>,
}

pub(crate) fn recognises(text: &str) -> bool {
    lines::of(text, None).take(PREAMBLE).any(|line| {
        line.text.contains("\"lsaSeqNumber\"")
            || starts(&line.text, "advertising router:")
            || titled(&line.text).is_some()
    })
}

fn starts(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
}

/// The syntax that a line is sure to be in.
fn titled(text: &str) -> Option<Syntax> {
    if starts(text, "ospf router with id") || starts(text, "ospfv3 router with id") {
        Some(Syntax::Ospf)
    } else if starts(text, "ospf database, area") || starts(text, "ospf3 database, area") {
        Some(Syntax::OspfJunos)
    } else {
        isis::level_in_title(text).map(|_| Syntax::IsIs)
    }
}

/// The syntax that a line of a dump opens.
fn opened(text: &str) -> Option<Syntax> {
    const OSPF: [&str; 5] = ["ls age:", "vrf name:", "ospf instance:", "area scoped link state", "adv router is not"];
    if OSPF.iter().any(|start| starts(text, start)) || text.contains("Link States (Area ") {
        Some(Syntax::Ospf)
    } else if text.strip_prefix('{').is_some_and(|rest| rest.is_empty() || rest.trim_start().starts_with('"')) {
        Some(Syntax::OspfJson)
    } else if isis::process_in_title(text).is_some() {
        Some(Syntax::IsIs)
    } else {
        titled(text)
    }
}

/// If `text` is a command, the VRF that it names, which may be empty.
fn command(text: &str) -> Option<&str> {
    let typed = text.split_once(['#', '>']).map_or(text, |parts| parts.1);
    let mut words = typed.split_whitespace();
    words.next().filter(|word| ["show", "sho", "sh"].contains(word))?;
    let named = words.skip_while(|word| !["vrf", "instance", "logical-system"].contains(word)).nth(1);
    Some(named.filter(|name| !["all", "all-inclusive"].contains(name)).unwrap_or_default())
}

pub(super) fn passages<'a>(lines: impl Iterator<Item = Line<'a>>) -> Vec<Passage<'a>> {
    let (mut passages, mut current, mut vrf) = (Vec::<Passage>::new(), None, String::new());
    for line in lines {
        if let Some(named) = command(&line.text) {
            vrf = named.into();
            current = None;
        } else if let Some(syntax) = opened(&line.text).filter(|&syntax| current != Some(syntax)) {
            passages.push(Passage { syntax, vrf: vrf.clone(), lines: vec![line] });
            current = Some(syntax);
        } else if let Some(passage) = passages.last_mut().filter(|_| current.is_some()) {
            passage.lines.push(line);
        }
    }
    passages
}
