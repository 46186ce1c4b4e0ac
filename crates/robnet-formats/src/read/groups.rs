//! The shared-risk groups of the links of one file, and what is unclear about them.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::amounts::Given;
use super::context::Context;
use super::headings::is_among;
use crate::account::Topic;
use crate::draft::{LinkRecord, Mode};
use crate::error::FormatError;
use crate::risks;

/// Words that rate a risk, and name no group.
const RATINGS: &str = "yes y true false n high medium low";

#[derive(Default)]
pub(super) struct Groups {
    /// How many cells hold each word for a group that is not known.
    placeholders: BTreeMap<String, usize>,
    /// The first rating, with its heading.
    rating: Option<(String, String)>,
    /// The names that were typed alone in a cell, and so may be lists.
    lone: Vec<String>,
}

impl Groups {
    /// The groups that one link's `cells` name, each once.
    pub fn read(&mut self, cells: &[Given]) -> Vec<String> {
        let mut names = Vec::new();
        for cell in cells {
            if let Some(word) = risks::placeholder(cell.text) {
                *self.placeholders.entry(word.into()).or_default() += 1;
            }
            if cell.text.len() > 1 && is_among(&cell.text.to_lowercase(), RATINGS) {
                self.rating.get_or_insert_with(|| (cell.text.into(), cell.heading.into()));
            }
            let own = risks::split(cell.text);
            self.lone.extend(own.iter().filter(|name| *name == cell.text).cloned());
            names.extend(own);
        }
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        names
    }

    pub fn finish(self, links: &mut [LinkRecord], context: &Context, notes: &mut Vec<String>) {
        let doubt = |cause: String| context.doubt(Topic::Risks, FormatError::new(cause));
        for (word, count) in self.placeholders {
            notes.push(format!("the risk {word:?} names no group, so it joins no links; cells that have it: {count}"));
        }
        if let Some((text, heading)) = self.rating {
            doubt(format!(
                "{text:?} under {heading:?} is no name of a shared risk; name what the links share, or leave it out with \
                 --ignore-column {heading:?}"
            ));
        }
        if let Some([list, other]) = risks::possible_list(self.lone.iter()) {
            doubt(format!(
                "the risk {list:?} may be several, of which {other:?} has one; put semicolons between them, or one at \
                 the end of a single name"
            ));
        }
        if let Some(name) = risks::spaced_list(self.lone.iter()) {
            notes.push(format!("the risk {name:?} is read as one name; put semicolons between several"));
        }
        if let Some(cable) = clear_shared_cables(links, context.options.links.is_some()) {
            doubt(format!(
                "several links name the cable {cable:?}, which looks like a shared risk; read its column as in \
                 --column risks=cable, or leave it out as in --ignore-column cable"
            ));
        }
    }
}

/// Takes away the names that more links have than the two directions of one cable, and returns the first.
fn clear_shared_cables(links: &mut [LinkRecord], has_given_mode: bool) -> Option<String> {
    let mut members = HashMap::<&str, Vec<&LinkRecord>>::new();
    for link in links.iter() {
        if let Some(cable) = &link.cable {
            members.entry(cable).or_default().push(link);
        }
    }
    let is_one = |members: &[&LinkRecord]| match members {
        [_] => true,
        [a, b] => (has_given_mode || matches!(a.mode, Some(Mode::Directed))) && (&a.from, &a.to) == (&b.to, &b.from),
        _ => false,
    };
    let shared: HashSet<String> =
        members.iter().filter(|entry| !is_one(entry.1)).map(|entry| (*entry.0).into()).collect();
    let mut first = None;
    for link in links {
        let cleared = link.cable.take_if(|cable| shared.contains(cable));
        first = first.or(cleared);
    }
    first
}
