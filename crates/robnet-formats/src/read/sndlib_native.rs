//! SNDlib's native format: sections of words and parentheses.

use std::collections::{HashMap, HashSet};
use std::iter::Peekable;

use super::sndlib::{SndLink, SndNode, Sndlib, amount, hop_limit};
use crate::draft::{DemandRecord, LinkRecord};
use crate::error::{FormatError, Result};
use crate::text::number;

pub(super) fn recognises(text: &str) -> bool {
    let opens = |line: &str| {
        let section = line.split_once('(').map(|(name, _)| name.trim());
        line.trim_start().starts_with("?SNDlib")
            || (matches!(section, Some("NODES" | "DEMANDS")) && !line.contains([',', ';']))
    };
    text.lines().any(opens)
}

pub(super) fn read(text: &str) -> Result<Sndlib> {
    let mut words = Words { rest: words(text).peekable(), line: 1 };
    let mut file = Sndlib::default();
    let mut seen = HashSet::new();
    while words.rest.peek().is_some() {
        let section = words.word("a section's name")?;
        if !seen.insert(section) {
            return Err(words.error(format_args!("the section {section} is given twice")));
        }
        match section {
            "META" => [file.time, file.unit] = words.meta()?,
            "NODES" => file.nodes = words.list(Words::node)?,
            "LINKS" => file.links = words.list(Words::link)?,
            "DEMANDS" => file.demands = words.list(Words::demand)?,
            "ADMISSIBLE_PATHS" => words.admissible_paths(&mut file.demands)?,
            _ => {
                let sections = "META, NODES, LINKS, DEMANDS or ADMISSIBLE_PATHS";
                return Err(words.error(format_args!("expected {sections}, but found {section:?}")));
            }
        }
    }
    Ok(file)
}

/// Each word or parenthesis outside the comments, with its line.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim_start().starts_with("?SNDlib"));
    lines.flat_map(|(number, line)| {
        let code = line.split('#').next().unwrap_or_default();
        let pieces = code.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
        let apart =
            pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(['(', ')']).len())));
        apart.filter(|word| !word.is_empty()).map(move |word| (number, word))
    })
}

struct Words<I: Iterator> {
    rest: Peekable<I>,
    /// The line of the last word taken.
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    fn error(&self, cause: impl std::fmt::Display) -> FormatError {
        FormatError::at_line(self.line, cause)
    }

    fn take(&mut self, what: &str, fits: impl Fn(&str) -> bool) -> Result<&'a str> {
        let next = self.rest.next();
        let (line, word) = next.ok_or_else(|| self.error(format_args!("expected {what}, but the file ends")))?;
        self.line = line;
        if fits(word) { Ok(word) } else { Err(self.error(format_args!("expected {what}, but found {word:?}"))) }
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        self.take(what, |word| !matches!(word, "(" | ")"))
    }

    fn mark(&mut self, mark: &str) -> Result<()> {
        self.take(&format!("{mark:?}"), |word| word == mark).map(drop)
    }

    fn sees(&mut self, mark: &str) -> bool {
        self.rest.peek().is_some_and(|next| next.1 == mark)
    }

    fn amount(&mut self, what: &str) -> Result<f64> {
        amount(self.word(what)?, what, self.line)
    }

    fn coordinate(&mut self) -> Result<f64> {
        number(self.word("a coordinate")?, "a coordinate", self.line)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.mark("(")?;
        let mut items = Vec::new();
        while !self.sees(")") {
            items.push(item(self)?);
            crate::limits::DEMANDS
                .check(items.len())
                .map_err(|_| self.error("this list is longer than any limit allows"))?;
        }
        self.mark(")")?;
        Ok(items)
    }

    /// The time of a measurement, and its unit. A value is free text to the end of its line.
    fn meta(&mut self) -> Result<[Option<String>; 2]> {
        let entries = self.list(|words| {
            let mut entry = words.word("a key")?.to_owned();
            while let Some((_, word)) = words.rest.next_if(|next| next.0 == words.line) {
                entry.push_str(word);
            }
            Ok(entry)
        })?;
        Ok(["time=", "unit="].map(|key| entries.iter().find_map(|entry| entry.strip_prefix(key)).map(str::to_owned)))
    }

    fn node(&mut self) -> Result<SndNode> {
        let (id, line) = (self.word("a node's id")?.into(), self.line);
        let mut coordinates = None;
        if self.sees("(") {
            self.mark("(")?;
            coordinates = Some((self.coordinate()?, self.coordinate()?));
            self.mark(")")?;
        }
        Ok(SndNode { line, id, coordinates })
    }

    fn ends(&mut self) -> Result<(String, String)> {
        self.mark("(")?;
        let ends = (self.word("a source node")?.into(), self.word("a target node")?.into());
        self.mark(")")?;
        Ok(ends)
    }

    fn link(&mut self) -> Result<SndLink> {
        let (id, line) = (self.word("a link's id")?.into(), Some(self.line));
        let (from, to) = self.ends()?;
        let installed = self.amount("the installed capacity")?;
        let other_costs = self.amount("the installed capacity's cost")? + self.amount("the routing cost")? > 0.0;
        let setup_cost = self.amount("the setup cost")?;
        let modules =
            self.list(|words| Ok((words.amount("a module's capacity")?, words.amount("a module's cost")?)))?;
        Ok(SndLink {
            record: LinkRecord { line, id, from, to, ..LinkRecord::default() },
            installed,
            setup_cost,
            other_costs,
            modules,
        })
    }

    fn demand(&mut self) -> Result<DemandRecord> {
        let (id, line) = (self.word("a demand's id")?.into(), Some(self.line));
        let (from, to) = self.ends()?;
        self.amount("the routing unit")?;
        let value = self.amount("the demand's value")?;
        let max_hops = hop_limit(self.word("a hop limit or UNLIMITED")?, self.line)?;
        Ok(DemandRecord { line, id, from, to, value, max_hops, ..DemandRecord::default() })
    }

    fn admissible_paths(&mut self, demands: &mut [DemandRecord]) -> Result<()> {
        let positions: HashMap<String, usize> = demands.iter().map(|demand| demand.id.clone()).zip(0..).collect();
        let of_demand = |words: &mut Self| {
            let id = words.word("a demand's id")?;
            let &position = positions.get(id).ok_or_else(|| words.error(format_args!("unknown demand {id:?}")))?;
            let paths = words.list(|words| {
                words.word("a path's id")?;
                words.list(|words| Ok(words.word("a link's id")?.to_owned()))
            })?;
            if !paths.is_empty() {
                demands[position].paths.get_or_insert_default().extend(paths);
            }
            Ok(())
        };
        self.list(of_demand).map(drop)
    }
}
