//! An LSP while it is read. Its halves still name their neighbours as the dump does.

use crate::error::Result;
use crate::read::dumps::advert::{Advert, Half, Place, Style, hexadecimal};
use crate::survey::Prefix;

/// What the attributes on the next lines belong to.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Open {
    #[default]
    Nothing,
    Half,
    Risks,
}

#[derive(Default)]
pub(super) struct Lsp {
    pub advert: Advert,
    /// The system id or the host name in its header, which may be shortened.
    pub label: String,
    /// It is 0 for the router itself.
    pub pseudonode: u8,
    pub hostname: Option<String>,
    pub has_body: bool,
    /// Whether the dump shows its overload bit.
    pub has_flags: bool,
    pub open: Open,
    /// The indentation of the line that opened a half.
    pub indent: usize,
    /// The halves that Junos lists before the TLVs, once those have begun.
    pub summary: Option<Vec<Half>>,
}

fn byte(digits: &str) -> Option<u8> {
    u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2)
}

/// The system and the pseudonode in a word such as `r1.02`.
pub(super) fn node_id(word: &str) -> Option<(&str, u8)> {
    let (system, pseudonode) = word.rsplit_once('.').filter(|parts| !parts.0.is_empty())?;
    Some((system, byte(pseudonode)?))
}

/// The same with the fragment, as in `r1.02-00`.
pub(super) fn lsp_id(word: &str) -> Option<(&str, u8, u8)> {
    let (node, fragment) = word.trim_end_matches('*').rsplit_once('-')?;
    let (system, pseudonode) = node_id(node)?;
    Some((system, pseudonode, byte(fragment)?))
}

pub(super) fn is_system_id(word: &str) -> bool {
    word.len() == 14 && word.split('.').all(|part| part.len() == 4 && part.chars().all(|c| c.is_ascii_hexdigit()))
}

impl Lsp {
    /// The LSP that `text` is the header of: its id, its sequence number, checksum and lifetime, and perhaps its flags.
    pub fn headed(text: &str, place: &Place) -> Option<Self> {
        let (label, pseudonode, fragment) = lsp_id(text.split_whitespace().next()?)?;
        let words = text.split_whitespace().skip(1).map(|word| word.trim_start_matches('*'));
        let mut words = words.filter(|word| !word.ends_with(':')).skip_while(|word| !word.starts_with("0x"));
        let sequence = hexadecimal(words.next()?)?;
        // A purged LSP has no lifetime left, and shows in brackets how long it will be kept.
        let lifetime = words.nth(1)?.split(['/', '(']).next()?;
        let lifetime: i64 = if lifetime.is_empty() { 0 } else { lifetime.parse::<u32>().ok()?.into() };
        let flags: Vec<&str> = words.last().unwrap_or_default().split('/').collect();
        let has_flags = flags.len() >= 3;
        let advert = Advert {
            place: place.clone(),
            part: fragment.into(),
            sequence: Some(sequence.into()),
            age: -lifetime,
            is_withdrawn: lifetime == 0,
            is_own: text.split("0x").next().is_some_and(|start| start.contains('*')),
            is_border: has_flags && flags[0] == "1",
            is_overloaded: has_flags && flags[2] == "1",
            ..Advert::default()
        };
        Some(Self { advert, label: label.into(), pseudonode, has_flags, ..Self::default() })
    }

    pub fn add_neighbour(&mut self, place: &Place, id: &str, metric: &str, style: Style) -> Result<()> {
        if node_id(id).is_none() {
            return Err(place.error(format_args!("{id:?} is no neighbour's id; is the dump cut short?")));
        }
        self.advert.halves.push(Half { style, ..Half::new(place, id, place.metric(metric)?) });
        self.open = Open::Half;
        Ok(())
    }

    pub fn add_prefix(&mut self, prefix: &str, metric: &str) {
        self.advert.prefixes.extend(Prefix::parse(prefix).zip(metric.parse().ok()));
        self.open = Open::Nothing;
    }

    /// What the attributes on the next lines describe.
    pub fn opened(&mut self) -> Option<&mut Half> {
        match self.open {
            Open::Nothing => None,
            Open::Half => self.advert.halves.last_mut(),
            Open::Risks => self.advert.details.last_mut(),
        }
    }
}
