//! GML: nested lists of keys and values, as the Topology Zoo and networkx write it.

use super::attributed::{Attributes as Values, Graph};
use super::context::Context;
use crate::error::{FormatError, Result};
use crate::limits;

/// The keys that may stand before the graph.
const PREAMBLE: usize = 20;

/// What is taken from a `graphics` list, and the prefix that it gets.
const DRAWN: [&str; 5] = ["x", "y", "sourceArrow", "targetArrow", "arrow"];
const GRAPHICS: &str = "graphics ";

#[derive(PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

pub(super) fn recognises(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    let mut pair = || Some((tokens.next().ok()??, tokens.next().ok()??));
    let mut pairs = std::iter::from_fn(&mut pair).take(PREAMBLE);
    pairs.any(|pair| matches!(pair, (Token::Word(key), Token::Open) if key.eq_ignore_ascii_case("graph")))
}

pub(super) fn read<'c>(text: &str, context: &'c Context) -> Result<Graph<'c>> {
    let (mut tokens, mut graph) = (Tokens { rest: text, line: 1 }, None);
    let mut is_from_yed = false;
    while let Some((key, value)) = tokens.entry(false)? {
        match value {
            None if key.eq_ignore_ascii_case("graph") && graph.is_some() => {
                return Err(tokens.error("there is a second graph"));
            }
            None if key.eq_ignore_ascii_case("graph") => graph = Some(tokens.graph(context, is_from_yed)?),
            None => _ = tokens.values(1)?,
            Some(value) => is_from_yed |= key.eq_ignore_ascii_case("creator") && value.contains("yFiles"),
        }
    }
    graph.ok_or_else(|| FormatError::new("it holds no graph"))
}

impl<'a> Tokens<'a> {
    fn error(&self, cause: impl std::fmt::Display) -> FormatError {
        FormatError::at_line(self.line, cause)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + taken.matches('\n').count());
        taken
    }

    fn next(&mut self) -> Result<Option<Token<'a>>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') {
                break;
            }
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
        let (length, token) = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[') => (1, Token::Open),
            Some(']') => (1, Token::Close),
            Some('"') => {
                let end = self.rest[1..].find('"').ok_or_else(|| self.error("a string is never closed"))?;
                (end + 2, Token::Quoted(&self.rest[1..=end]))
            }
            Some(_) => {
                let end = self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len());
                (end, Token::Word(&self.rest[..end]))
            }
        };
        self.take(length);
        Ok(Some(token))
    }

    /// The next key with its value, or with `None` if a list opens. `None` at the end of the list or the file.
    fn entry(&mut self, in_list: bool) -> Result<Option<(&'a str, Option<String>)>> {
        let key = match (self.next()?, in_list) {
            (Some(Token::Close), true) | (None, false) => return Ok(None),
            (Some(Token::Word(key)), _) => key,
            (None, true) => return Err(self.error("the file ends before its lists do")),
            _ => return Err(self.error("expected a key")),
        };
        match self.next()? {
            Some(Token::Open) => Ok(Some((key, None))),
            Some(Token::Word(word)) => Ok(Some((key, Some(word.into())))),
            Some(Token::Quoted(text)) => Ok(Some((key, Some(html_escape::decode_html_entities(text).into())))),
            _ => Err(self.error(format_args!("the key {key:?} has no value"))),
        }
    }

    /// The values of the list that has just opened, with those in its `graphics` that say where it is or which way it goes.
    fn values(&mut self, depth: usize) -> Result<Values> {
        if depth > limits::DEPTH {
            return Err(self.error(format_args!("lists nest deeper than the limit of {}", limits::DEPTH)));
        }
        let mut values = Vec::new();
        while let Some((key, value)) = self.entry(true)? {
            match value {
                Some(value) => values.push((key.to_owned(), value)),
                None => {
                    let inner = self.values(depth + 1)?.into_iter();
                    let drawn = inner.filter(|entry| key == "graphics" && DRAWN.contains(&entry.0.as_str()));
                    values.extend(drawn.map(|(name, value)| (format!("{GRAPHICS}{name}"), value)));
                }
            }
            limits::MARKUP.check(values.len())?;
        }
        Ok(values)
    }

    /// yEd calls every graph directed, and leaves the arrows off a plain line.
    fn graph<'c>(&mut self, context: &'c Context, is_from_yed: bool) -> Result<Graph<'c>> {
        let mut graph = Graph::new(context);
        while let Some((key, value)) = self.entry(true)? {
            let (key, line) = (key.to_ascii_lowercase(), self.line);
            let mut values = match value {
                Some(value) if key == "directed" => {
                    graph.directed = value != "0";
                    continue;
                }
                Some(value) => {
                    graph.describe(&key, &value);
                    continue;
                }
                None => self.values(2)?,
            };
            let mut required = |name: &str| {
                let position = values.iter().position(|entry| entry.0.eq_ignore_ascii_case(name));
                let missing = || FormatError::at_line(line, format_args!("this {key} has no {name}"));
                position.map(|position| values.remove(position).1).ok_or_else(missing)
            };
            match key.as_str() {
                "node" => graph.add_node(Some(line), required("id")?, with_drawn_position(values))?,
                "edge" => {
                    let ends = [required("source")?, required("target")?];
                    match take_arrows(&mut values).or(is_from_yed.then_some([false; 2])).filter(|_| graph.directed) {
                        Some(arrows) => graph.add_drawn_edge(Some(line), ends, arrows, values)?,
                        None => graph.add_edge(Some(line), ends, values)?,
                    }
                }
                _ => {}
            }
        }
        Ok(graph)
    }
}

/// The drawing's coordinates count where the node has no others.
fn with_drawn_position(values: Values) -> Values {
    let (drawn, mut own): (Values, Values) = values.into_iter().partition(|entry| entry.0.starts_with(GRAPHICS));
    if !own.iter().any(|entry| entry.0.eq_ignore_ascii_case("x")) {
        own.extend(drawn.into_iter().map(|(name, value)| (name[GRAPHICS.len()..].to_owned(), value)));
    }
    own
}

/// Whether an edge has an arrow at its source and at its target, if its `graphics` speak of arrows.
fn take_arrows(values: &mut Values) -> Option<[bool; 2]> {
    let mut arrows = None;
    for (name, shape) in values.extract_if(.., |entry| entry.0.starts_with(GRAPHICS)) {
        match &name[GRAPHICS.len()..] {
            "sourceArrow" => arrows.get_or_insert([false; 2])[0] = shape != "none",
            "targetArrow" => arrows.get_or_insert([false; 2])[1] = shape != "none",
            "arrow" => {
                arrows = Some([["first", "both"], ["last", "both"]].map(|words| words.contains(&shape.as_str())))
            }
            _ => {}
        }
    }
    arrows
}
