//! Whether a column holds what its heading suggests, where that heading has other uses too.
//!
//! `Area` may hold regions, `Level` tiers, and `Members` ports. Taking those for a protocol's would change the routes,
//! so such a column is read only on the evidence of its values and of the table around it.

use std::collections::{BTreeSet, HashSet};

use super::amounts;
use super::context::Context;
use super::fields::{Field, plain};
use super::headings::{has_any, is_among, words};
use super::spellings::{self, is_blank};
use crate::account::Topic;
use crate::draft::Level;
use crate::error::FormatError;
use crate::risks;

/// What is known around a list.
#[derive(Default)]
pub(super) struct Surroundings {
    pub rows: usize,
    /// Whether any of its headings names that protocol.
    names_ospf: bool,
    names_isis: bool,
    /// For a list of nodes, whether the links have areas.
    pub links_have_areas: Option<bool>,
    /// For a list of nodes, their names in lower case.
    pub node_names: HashSet<String>,
}

/// What a column is to be taken for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Read,
    /// It is read as this, which its heading alone does not say.
    Inferred(&'static str),
    Unused,
    /// It is left unused, but looks like this.
    Doubtful(Topic, &'static str),
}

const AREAS: &str = "OSPF areas";
const LEVELS: &str = "levels of IS-IS";

fn names_ospf(heading: &str) -> bool {
    plain(heading).contains("ospf")
}

fn names_isis(heading: &str) -> bool {
    plain(heading).contains("isis")
}

impl Surroundings {
    pub fn new<'a>(rows: usize, headings: impl Iterator<Item = &'a str> + Clone) -> Self {
        let (names_ospf, names_isis) = (headings.clone().any(names_ospf), { headings }.any(names_isis));
        Self { rows, names_ospf, names_isis, ..Self::default() }
    }

    /// The verdict on a column whose `heading` stands for `field`, and whose cells hold `values`.
    pub fn judge(&self, field: Field, heading: &str, values: &[&str]) -> Verdict {
        let values: Vec<&str> = values.iter().copied().filter(|text| !is_blank(text)).collect();
        let all = |test: fn(&str) -> bool| values.iter().all(|text| test(text));
        match field {
            _ if values.is_empty() => Verdict::Read,
            Field::Area => self.areas(heading, &values),
            Field::Level => self.levels(heading, &values),
            Field::Lan => lans(heading, &values),
            Field::Groups => self.groups(heading, &values),
            Field::Members if all(|text| spellings::count(text).is_some() || amounts::is_multiple(text)) => {
                Verdict::Read
            }
            Field::Members => Verdict::Doubtful(Topic::Bundles, "the members of bundles"),
            Field::MinLinks | Field::MaxPaths if all(|text| spellings::count(text).is_some()) => Verdict::Read,
            Field::MinLinks => Verdict::Doubtful(Topic::Bundles, "the min_links of bundles"),
            Field::MaxPaths => Verdict::Doubtful(Topic::Forwarding, "a limit on next hops"),
            Field::Overloaded if all(|text| spellings::flag(text).is_some()) => Verdict::Read,
            Field::Overloaded if all(|text| text.starts_with(|c: char| c.is_ascii_digit())) => Verdict::Unused,
            Field::Overloaded => Verdict::Doubtful(Topic::Forwarding, "the overload bit"),
            _ => Verdict::Read,
        }
    }

    fn areas(&self, heading: &str, values: &[&str]) -> Verdict {
        let doubtful = Verdict::Doubtful(Topic::Forwarding, AREAS);
        let Some(areas) = values.iter().map(|text| spellings::area(text)).collect::<Option<BTreeSet<u32>>>() else {
            return if names_ospf(heading) { doubtful } else { Verdict::Unused };
        };
        let is_sure = names_ospf(heading) || values.iter().any(|text| text.matches('.').count() == 3);
        // robnet's own lists leave the backbone's cells empty.
        let is_own = heading == Field::Area.name();
        let has_backbone = areas.contains(&0) || (is_own && values.len() < self.rows);
        match self.links_have_areas {
            Some(false) if is_sure && areas.len() > 1 => doubtful,
            Some(false) => Verdict::Unused,
            _ if is_sure => Verdict::Read,
            Some(true) => Verdict::Inferred(AREAS),
            None if !has_backbone || areas.last() == Some(&0) => Verdict::Unused,
            None if is_own || self.names_ospf => Verdict::Inferred(AREAS),
            None => doubtful,
        }
    }

    fn levels(&self, heading: &str, values: &[&str]) -> Verdict {
        let doubtful = Verdict::Doubtful(Topic::Forwarding, LEVELS);
        let Some(levels) = values.iter().map(|text| spellings::level(text)).collect::<Option<Vec<Level>>>() else {
            return if names_isis(heading) { doubtful } else { Verdict::Unused };
        };
        let has_letters = values.iter().all(|text| text.starts_with(['L', 'l']));
        let is_suggested = self.names_isis || heading == Field::Level.name();
        // Tiers and layers are numbered too, but nothing is in two of them.
        let is_telling = levels.contains(&Level::Both) || values.iter().any(|text| text.ends_with("only"));
        let is_mixed = levels.contains(&Level::One) && (levels.contains(&Level::Two) || values.len() < self.rows);
        if names_isis(heading) {
            Verdict::Read
        } else if is_telling || (has_letters && is_suggested) {
            Verdict::Inferred(LEVELS)
        } else if is_mixed && (has_letters || is_suggested) {
            doubtful
        } else {
            Verdict::Unused
        }
    }

    /// A group changes nothing until a demand names it, so only what cannot be one is left unused.
    fn groups(&self, heading: &str, values: &[&str]) -> Verdict {
        let is_node = |name: String| self.node_names.contains(&name.to_lowercase());
        let are_numbers = plain(heading) == "group" && values.iter().all(|text| text.parse::<f64>().is_ok());
        let names_a_node = values.iter().flat_map(|text| risks::split(text)).any(is_node);
        if are_numbers || names_a_node { Verdict::Unused } else { Verdict::Read }
    }
}

fn lans(heading: &str, values: &[&str]) -> Verdict {
    let is_router = |text: &str| is_among(&plain(text), "router node");
    if !has_any(&words(heading), "type kind nodetype") {
        let are_flags = values.iter().all(|text| spellings::flag(text).is_some());
        if are_flags { Verdict::Read } else { Verdict::Unused }
    } else if !values.iter().any(|text| spellings::is_lan(text)) {
        Verdict::Unused
    } else if values.iter().all(|text| spellings::is_lan(text) || is_router(text)) {
        Verdict::Inferred("saying which nodes are LANs")
    } else {
        Verdict::Doubtful(Topic::Forwarding, "a list of the LANs")
    }
}

impl Verdict {
    /// Whether the `noun` called `heading` is read as `field`. Its note or doubt is made, the latter at `place`.
    pub fn carry_out(
        self,
        (noun, heading, field): (&str, &str, Field),
        place: Option<String>,
        context: &Context,
        notes: &mut Vec<String>,
    ) -> bool {
        match self {
            Self::Inferred(what) => {
                notes.push(format!("the {noun} {heading:?} is read as {what} (see --ignore-column)"))
            }
            Self::Doubtful(topic, what) => {
                let cause = format!(
                    "the {noun} {heading:?} is left unused, but looks like {what}; read it with --column {:?}, or leave \
                     it out with --ignore-column {heading:?}",
                    format!("{field}={heading}")
                );
                context.doubt(topic, FormatError { place, ..FormatError::new(cause) });
            }
            Self::Read | Self::Unused => {}
        }
        matches!(self, Self::Read | Self::Inferred(_))
    }
}
