//! Which rows are in service.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::LazyLock;

use super::amounts::Given;
use super::context::Context;
use super::fields::{Field, plain};
use super::headings::is_among;
use super::values::Values;
use crate::account::Topic;
use crate::error::FormatError;

const IN_SERVICE: &str = "active up upup inservice is live operational operating inoperation production inproduction \
    prod connected installed commissioned provisioned deployed enabled online inuse lit existing current working ok";
const PLANNED: &str =
    "planned planning proposed future ordered onorder provisioning underconstruction build inbuild candidate";
const GONE: &str = "decommissioned decom decomm decommed retired ceased cancelled canceled terminated removed deleted \
    dismantled disconnected deprovisioned inactive down downdown updown admindown administrativelydown shutdown \
    disabled offline outofservice oos notinservice notinuse notactive notconnected discontinued decommission \
    decommissioning deprovisioning cease failed faulty";
const YES: &str = "yes y true x";
const NO: &str = "no n false";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    InService,
    Planned,
    Gone,
}

static BY_WORD: LazyLock<HashMap<&str, Status>> = LazyLock::new(|| {
    let lists = [(IN_SERVICE, Status::InService), (PLANNED, Status::Planned), (GONE, Status::Gone)];
    lists.into_iter().flat_map(|(words, status)| words.split_whitespace().map(move |word| (word, status))).collect()
});

impl Status {
    /// What `text` says by itself. A date or a remark in brackets may follow the word.
    pub fn named(text: &str) -> Option<Self> {
        let words = text.split(['(', '[']).next()?.split(' ');
        let word = plain(&words.take_while(|word| !word.starts_with(|c: char| c.is_ascii_digit())).collect::<String>());
        BY_WORD.get(word.as_str()).copied()
    }

    /// Whether a remark starts or ends by saying that its row is gone, as in `decommissioned in May`.
    pub fn is_gone_by(remark: &str) -> bool {
        let remark = plain(remark);
        let signs = ["decommissioned", "outofservice", "notinservice", "ceased"];
        signs
            .iter()
            .any(|sign| remark.starts_with(sign) || remark.strip_suffix(sign).is_some_and(|rest| rest.ends_with("is")))
    }

    /// What a cell says. Yes and no answer its heading, such as `Active` or `Disabled`.
    pub fn of(text: &str, heading: &str) -> Option<Self> {
        let asked = Self::named(heading);
        // Under "Status", 0 and 1 are somebody's codes.
        let is_yes = is_among(&plain(text), YES) || (asked.is_some() && text == "1");
        let is_no = is_among(&plain(text), NO) || (asked.is_some() && text == "0");
        match asked.unwrap_or(Self::InService) {
            asked if is_yes => Some(asked),
            Self::InService if is_no => Some(Self::Gone),
            _ if is_no || matches!(text, "-" | "–") => Some(Self::InService),
            _ => Self::named(text),
        }
    }
}

/// Sorts out the records of one list.
#[derive(Default)]
pub(super) struct Statuses {
    /// How many records are left out for each word.
    left_out: BTreeMap<String, usize>,
    /// The words under each heading, up to two.
    seen: BTreeMap<String, BTreeSet<String>>,
    /// For each heading, the first word that robnet does not know, with its place.
    unknown: BTreeMap<String, (String, String)>,
}

impl Statuses {
    /// Whether the record counts. A planned link does if it states when it comes, or what opening it costs.
    pub fn admits(&mut self, values: &impl Values, place: impl Fn() -> String) -> bool {
        let is_candidate = || values.get(Field::Since).or(values.get(Field::SetupCost)).is_some();
        let mut reason = None;
        for Given { text, heading, .. } in values.all(Field::Status) {
            let seen = self.seen.entry(heading.into()).or_default();
            if seen.len() < 2 {
                seen.insert(plain(text));
            }
            match Status::of(text, heading) {
                Some(Status::InService) => {}
                Some(Status::Planned) if is_candidate() => {}
                Some(_) if Status::named(text).is_some() => reason = Some(format!("{text:?}")),
                Some(_) => reason = Some(format!("with {text:?} under {heading:?}")),
                None => _ = self.unknown.entry(heading.into()).or_insert_with(|| (text.into(), place())),
            }
        }
        let Some(reason) = reason else { return true };
        *self.left_out.entry(reason).or_default() += 1;
        false
    }

    /// Notes which `records` were left out. An unknown word is a doubt, unless it is the only one in its column.
    pub fn finish(self, records: &str, context: &Context, notes: &mut Vec<String>) {
        if !self.left_out.is_empty() {
            let counts: Vec<String> =
                self.left_out.iter().take(8).map(|(word, count)| format!("{count} {word}")).collect();
            notes.push(format!(
                "{records} that are not in service are left out: {} (see --ignore-column)",
                counts.join(", ")
            ));
        }
        for (heading, (text, place)) in self.unknown {
            if self.seen[&heading].len() == 1 && self.left_out.is_empty() {
                notes.push(format!("{records} with the status {text:?} are taken to be in service"));
                continue;
            }
            let cause = format!(
                "robnet cannot tell whether {text:?} under {heading:?} is in service; write \"active\" or \"inactive\", \
                 or keep every row with --ignore-column {heading:?}"
            );
            context.doubt(Topic::Status, FormatError::at(place, cause));
        }
    }
}
