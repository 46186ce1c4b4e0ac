//! Graphviz's DOT language.

use std::collections::HashMap;

use super::attributed::{Attributes, Graph, with_captioned_capacity};
use super::context::Context;
use crate::error::{FormatError, Result};
use crate::limits;

/// Attributes that only say how to draw.
const STYLES: &str = "label xlabel headlabel taillabel shape style color fillcolor fontname fontsize fontcolor penwidth \
    width height arrowhead arrowtail arrowsize dir len lp tooltip fixedsize constraint";

#[derive(Clone, PartialEq)]
enum Token {
    /// A name, a number or a string, and whether it was quoted.
    Word(String, bool),
    Edge,
    Mark(char),
}

#[derive(Clone)]
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

/// The attributes that later nodes and edges get.
#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

struct Parser<'a, 'c> {
    tokens: Tokens<'a>,
    context: &'c Context<'c>,
    graph: Graph<'c>,
    /// Each node's id, first line and attributes, and its position by its id.
    nodes: Vec<(String, usize, Attributes)>,
    positions: HashMap<String, usize>,
    edges: Vec<([usize; 2], usize, Attributes)>,
}

pub(super) fn recognises(text: &str) -> bool {
    Tokens { rest: text, line: 1 }.heading().is_ok_and(|heading| heading.is_some())
}

pub(super) fn read<'c>(text: &str, context: &'c Context) -> Result<Graph<'c>> {
    let mut tokens = Tokens { rest: text, line: 1 };
    let Heading { is_strict, is_directed, name } =
        tokens.heading()?.ok_or_else(|| tokens.error("expected graph or digraph"))?;
    let (nodes, positions, edges) = Default::default();
    let mut parser = Parser { tokens, context, graph: Graph::new(context), nodes, positions, edges };
    (parser.graph.directed, parser.graph.is_drawing) = (is_directed, true);
    parser.graph.describe("name", &name);
    parser.statements(Defaults::default(), 0)?;
    if parser.tokens.next()?.is_some() {
        return Err(parser.tokens.error("there is more after the graph"));
    }
    parser.into_graph(is_strict)
}

struct Heading {
    is_strict: bool,
    is_directed: bool,
    name: String,
}

impl Tokens<'_> {
    fn error(&self, cause: impl std::fmt::Display) -> FormatError {
        FormatError::at_line(self.line, cause)
    }

    fn skip(&mut self, length: usize) {
        self.line += self.rest[..length].matches('\n').count();
        self.rest = &self.rest[length..];
    }

    fn next(&mut self) -> Result<Option<Token>> {
        loop {
            self.skip(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                [b'/', b'*', ..] => {
                    4 + self.rest[2..].find("*/").ok_or_else(|| self.error("a comment is never closed"))?
                }
                _ => break,
            };
            self.skip(length);
        }
        let is_of_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.') || !c.is_ascii();
        let (length, token) = match self.rest.chars().next() {
            None => return Ok(None),
            Some('-') if self.rest[1..].starts_with(['-', '>']) => (2, Token::Edge),
            Some('"') => self.string()?,
            Some('<') => self.html()?,
            Some(first) if is_of_word(first) || first == '-' => {
                let rest = &self.rest[first.len_utf8()..];
                let length = self.rest.len() - rest.trim_start_matches(is_of_word).len();
                (length, Token::Word(self.rest[..length].into(), false))
            }
            Some(mark) => (1, Token::Mark(mark)),
        };
        self.skip(length);
        Ok(Some(token))
    }

    fn string(&self) -> Result<(usize, Token)> {
        let (mut text, mut chars) = (String::new(), self.rest.char_indices().skip(1));
        while let Some((at, c)) = chars.next() {
            match (c, (c == '\\').then(|| chars.next()).flatten()) {
                ('"', _) => return Ok((at + 1, Token::Word(text, true))),
                (_, Some((_, '"'))) => text.push('"'),
                (_, Some((_, '\n'))) => {}
                (_, escaped) => text.extend([c].into_iter().chain(escaped.map(|escaped| escaped.1))),
            }
        }
        Err(self.error("a string is never closed"))
    }

    fn html(&self) -> Result<(usize, Token)> {
        let mut depth = 0usize;
        let end = self.rest.bytes().position(|byte| {
            depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or_else(|| self.error("a label in < and > is never closed"))?;
        Ok((end + 1, Token::Word(self.rest[1..end].into(), true)))
    }

    /// Takes the next token if `wanted` makes something of it.
    fn take<T>(&mut self, wanted: impl FnOnce(Token) -> Option<T>) -> Result<Option<T>> {
        let mut ahead = self.clone();
        let taken = ahead.next()?.and_then(wanted);
        if taken.is_some() {
            *self = ahead;
        }
        Ok(taken)
    }

    fn skips(&mut self, token: Token) -> Result<bool> {
        Ok(self.take(|next| (next == token).then_some(()))?.is_some())
    }

    fn keyword(&mut self, keyword: &str) -> Result<bool> {
        Ok(self
            .take(|next| matches!(next, Token::Word(word, false) if word.eq_ignore_ascii_case(keyword)).then_some(()))?
            .is_some())
    }

    fn word(&mut self) -> Result<Option<String>> {
        self.take(|next| if let Token::Word(word, _) = next { Some(word) } else { None })
    }

    fn required(&mut self, what: &str) -> Result<String> {
        self.word()?.ok_or_else(|| self.error(format_args!("expected {what}")))
    }

    /// All up to the first brace, if the text starts as a graph does.
    fn heading(&mut self) -> Result<Option<Heading>> {
        let (is_strict, is_directed) = (self.keyword("strict")?, self.keyword("digraph")?);
        if !is_directed && !self.keyword("graph")? {
            return Ok(None);
        }
        let name = self.word()?.unwrap_or_default();
        Ok(self.skips(Token::Mark('{'))?.then_some(Heading { is_strict, is_directed, name }))
    }

    /// Any lists in square brackets, on top of `values`.
    fn attributes(&mut self, mut values: Attributes) -> Result<Attributes> {
        while self.skips(Token::Mark('['))? {
            while !self.skips(Token::Mark(']'))? {
                let name = self.required("an attribute's name")?;
                let value = if self.skips(Token::Mark('='))? { self.required("its value")? } else { "true".into() };
                set(&mut values, name, value);
                limits::ATTRIBUTES.check(values.len())?;
                _ = self.skips(Token::Mark(','))? || self.skips(Token::Mark(';'))?;
            }
        }
        Ok(values)
    }
}

fn set(values: &mut Attributes, name: String, value: String) {
    values.retain(|entry| entry.0 != name);
    values.push((name, value));
}

impl<'c> Parser<'_, 'c> {
    /// Reads up to the closing brace, and returns the nodes that were named.
    fn statements(&mut self, mut defaults: Defaults, depth: usize) -> Result<Vec<usize>> {
        if depth > limits::DEPTH {
            return Err(self.tokens.error(format_args!("subgraphs nest deeper than the limit of {}", limits::DEPTH)));
        }
        let mut named = Vec::new();
        while !self.tokens.skips(Token::Mark('}'))? {
            let mut ahead = self.tokens.clone();
            let mut about = Attributes::new();
            if self.tokens.keyword("node")? {
                defaults.node = self.tokens.attributes(defaults.node)?;
            } else if self.tokens.keyword("edge")? {
                defaults.edge = self.tokens.attributes(defaults.edge)?;
            } else if self.tokens.keyword("graph")? {
                about = self.tokens.attributes(about)?;
            } else if let (Some(name), true) = (ahead.word()?, ahead.skips(Token::Mark('='))?) {
                self.tokens = ahead;
                about.push((name, self.tokens.required("a value")?));
            } else {
                named.extend(self.chain(&defaults, depth)?);
            }
            about.iter().filter(|_| depth == 0).for_each(|(name, value)| self.graph.describe(name, value));
            _ = self.tokens.skips(Token::Mark(';'))? || self.tokens.skips(Token::Mark(','))?;
        }
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    /// A node, or edges between nodes and subgraphs. Returns the nodes that it names.
    fn chain(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<usize>> {
        let mut groups = vec![self.group(defaults, depth)?];
        let line = self.tokens.line;
        while self.tokens.skips(Token::Edge)? {
            groups.push(self.group(defaults, depth)?);
        }
        if let [group] = &groups[..] {
            for (name, value) in self.tokens.attributes(Vec::new())? {
                group.iter().for_each(|&node| set(&mut self.nodes[node].2, name.clone(), value.clone()));
            }
        }
        let values = self.tokens.attributes(defaults.edge.clone())?;
        for pair in groups.windows(2) {
            limits::LINKS.check(self.edges.len() + pair[0].len().saturating_mul(pair[1].len()))?;
            for &from in &pair[0] {
                self.edges.extend(pair[1].iter().map(|&to| ([from, to], line, values.clone())));
            }
        }
        Ok(groups.concat())
    }

    fn group(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<usize>> {
        if self.tokens.keyword("subgraph")? {
            self.tokens.word()?;
        }
        if self.tokens.skips(Token::Mark('{'))? {
            return self.statements(defaults.clone(), depth + 1);
        }
        let id = self.tokens.required("a node, or a closing brace")?;
        while self.tokens.skips(Token::Mark(':'))? {
            self.tokens.required("a port")?;
        }
        let position = *self.positions.entry(id.clone()).or_insert(self.nodes.len());
        if position == self.nodes.len() {
            self.nodes.push((id, self.tokens.line, defaults.node.clone()));
            limits::NODES.check(self.nodes.len())?;
        }
        Ok(vec![position])
    }

    fn into_graph(self, is_strict: bool) -> Result<Graph<'c>> {
        let Self { context, mut graph, nodes, mut edges, .. } = self;
        let value =
            |values: &Attributes, name: &str| values.iter().find(|entry| entry.0 == name).map(|entry| entry.1.clone());
        let is_data = |entry: &(String, String)| !STYLES.split(' ').any(|style| style == entry.0);
        for (id, line, values) in &nodes {
            // An id is the node's name, unless it is a mere number.
            let is_numbered = id.trim_start_matches('n').parse::<u64>().is_ok();
            let label = value(values, "label").filter(|label| is_numbered && !label.contains(['\\', '<']));
            let data = values.iter().filter(|entry| is_data(entry)).cloned();
            graph.add_node(
                Some(*line),
                id.clone(),
                data.chain(label.map(|label| ("label".into(), label))).collect(),
            )?;
        }
        if is_strict {
            edges = merged(edges, graph.directed);
        }
        for (ends, line, mut values) in edges {
            let (caption, arrows) = (value(&values, "label"), value(&values, "dir"));
            values.retain(is_data);
            let (values, ends) =
                (with_captioned_capacity(values, caption.as_deref(), context), ends.map(|end| nodes[end].0.clone()));
            match arrows.as_deref() {
                Some(way) => graph.add_drawn_edge(Some(line), ends, [way == "back", way == "forward"], values)?,
                None => graph.add_edge(Some(line), ends, values)?,
            }
        }
        Ok(graph)
    }
}

/// In a strict graph, an edge that is named again is the same edge.
fn merged(edges: Vec<([usize; 2], usize, Attributes)>, is_directed: bool) -> Vec<([usize; 2], usize, Attributes)> {
    let (mut merged, mut positions) = (Vec::new(), HashMap::new());
    for ([from, to], line, values) in edges {
        let position = *positions
            .entry(if is_directed { (from, to) } else { (from.min(to), from.max(to)) })
            .or_insert(merged.len());
        if position == merged.len() {
            merged.push(([from, to], line, Vec::new()));
        }
        values.into_iter().for_each(|(name, value)| set(&mut merged[position].2, name, value));
    }
    merged
}
