//! GML: nested lists of keys and values, as the Topology Zoo and networkx write it.

use super::attributed::Graph;
use crate::error::{FormatError, Result};
use crate::limits;

/// The keys that may stand before the graph.
const PREAMBLE: usize = 20;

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

type Values = Vec<(String, String)>;

pub(super) fn recognises(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    let mut pair = || Some((tokens.next().ok()??, tokens.next().ok()??));
    let mut pairs = std::iter::from_fn(&mut pair).take(PREAMBLE);
    pairs.any(|pair| matches!(pair, (Token::Word(key), Token::Open) if key.eq_ignore_ascii_case("graph")))
}

pub(super) fn read(text: &str) -> Result<Graph> {
    let (mut tokens, mut graph) = (Tokens { rest: text, line: 1 }, None);
    while let Some((key, value)) = tokens.entry(false)? {
        match value {
            None if key.eq_ignore_ascii_case("graph") && graph.is_some() => {
                return Err(tokens.error("there is a second graph"));
            }
            None if key.eq_ignore_ascii_case("graph") => graph = Some(tokens.graph()?),
            None => _ = tokens.values(1)?,
            Some(_) => {}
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

    /// The values of the list that has just opened, with the coordinates in its `graphics`.
    fn values(&mut self, depth: usize) -> Result<Values> {
        if depth > limits::DEPTH {
            return Err(self.error(format_args!("lists nest deeper than the limit of {}", limits::DEPTH)));
        }
        let mut values = Vec::new();
        while let Some((key, value)) = self.entry(true)? {
            match value {
                Some(value) => values.push((key.to_owned(), value)),
                None => {
                    let is_coordinate =
                        |entry: &(String, String)| key == "graphics" && matches!(entry.0.as_str(), "x" | "y");
                    values.extend(self.values(depth + 1)?.into_iter().filter(is_coordinate));
                }
            }
            limits::MARKUP.check(values.len())?;
        }
        Ok(values)
    }

    fn graph(&mut self) -> Result<Graph> {
        let mut graph = Graph::default();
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
                "node" => graph.add_node(Some(line), required("id")?, values)?,
                "edge" => {
                    graph.add_edge(Some(line), [required("source")?, required("target")?], without_label(values))?
                }
                _ => {}
            }
        }
        Ok(graph)
    }
}

/// An edge's label is a caption, and no id.
pub(super) fn without_label(mut values: Values) -> Values {
    values.retain(|entry| entry.0 != "label");
    values
}
