//! XML elements that know their line. Entities are never expanded or fetched.

use crate::error::{FormatError, Result};

use crate::limits::{DEPTH as DEEPEST, MARKUP};

pub(super) struct Document<'a> {
    tree: roxmltree::Document<'a>,
    /// Where each line starts; the parser's own positions take a pass over the text each.
    line_starts: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: roxmltree::Node<'a, 'a>,
    line_starts: &'a [usize],
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        check_depth(text)?;
        let body = text.trim_start();
        let skipped = text.len() - body.len();
        let blank_lines = crate::text::line_at(text, skipped) - 1;
        let options = roxmltree::ParsingOptions { nodes_limit: MARKUP.most as u32, ..Default::default() };
        let tree = roxmltree::Document::parse_with_options(body, options).map_err(|error| match error {
            roxmltree::Error::NodesLimitReached => FormatError::new(MARKUP),
            roxmltree::Error::DtdDetected => {
                FormatError::new("it has a DOCTYPE, which is refused because entities are never expanded")
            }
            roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                FormatError::at_line(text.lines().count(), "the XML ends before its elements do")
            }
            _ => FormatError::at_line(error.pos().row as usize + blank_lines, format_args!("bad XML: {error}")),
        })?;
        let starts = body.match_indices('\n').map(|(offset, _)| offset + 1);
        Ok(Self { tree, line_starts: std::iter::repeat_n(0, blank_lines + 1).chain(starts).collect() })
    }

    pub fn root(&self) -> Element<'_> {
        Element { node: self.tree.root_element(), line_starts: &self.line_starts }
    }
}

/// The parser recurses once per level.
pub(crate) fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0usize;
    let mut rest = text;
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        let end = match skipped.iter().find(|(open, _)| rest.starts_with(open)) {
            Some((open, close)) => rest[open.len()..].find(close).map(|end| end + open.len()),
            None => tag_end(rest).inspect(|&end| match (rest.starts_with("</"), rest[..end].ends_with('/')) {
                (true, _) => depth = depth.saturating_sub(1),
                (false, empty) => depth += usize::from(!empty),
            }),
        };
        if depth > DEEPEST {
            let line = crate::text::line_at(text, text.len() - rest.len());
            return Err(FormatError::at_line(line, format_args!("elements nest deeper than the limit of {DEEPEST}")));
        }
        rest = &rest[end.unwrap_or(rest.len())..];
    }
    Ok(())
}

/// Where the tag that `text` starts with ends, outside its attributes' quotes.
fn tag_end(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn line(self) -> usize {
        self.line_starts.partition_point(|&start| start <= self.node.range().start)
    }

    pub fn error(self, cause: impl std::fmt::Display) -> FormatError {
        FormatError::at_line(self.line(), cause)
    }

    pub fn children(self, name: &'a str) -> impl Iterator<Item = Self> {
        let named = self.node.children().filter(move |node| node.is_element() && node.tag_name().name() == name);
        named.map(move |node| Self { node, ..self })
    }

    /// The first element called `name` at any depth below this one.
    pub fn descendant(self, name: &str) -> Option<Self> {
        let node = self.node.descendants().find(|node| node.is_element() && node.tag_name().name() == name)?;
        Some(Self { node, ..self })
    }

    /// The elements called `item` in the children called `list`.
    pub fn items(self, list: &'a str, item: &'a str) -> impl Iterator<Item = Self> {
        self.children(list).flat_map(move |list| list.children(item))
    }

    /// The only child called `name`, if there is one.
    pub fn child(self, name: &'a str) -> Result<Option<Self>> {
        let mut children = self.children(name);
        match (children.next(), children.next()) {
            (_, Some(second)) => Err(second.error(format_args!("<{}> has <{name}> twice", self.name()))),
            (first, None) => Ok(first),
        }
    }

    pub fn required(self, name: &'a str) -> Result<Self> {
        self.child(name)?.ok_or_else(|| self.error(format_args!("<{}> has no <{name}>", self.name())))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim)
    }

    pub fn required_attribute(self, name: &str) -> Result<String> {
        let value = self.attribute(name).map(str::to_owned);
        value.ok_or_else(|| self.error(format_args!("<{}> has no attribute {name:?}", self.name())))
    }

    /// The text inside, without comments or padding.
    pub fn text(self) -> String {
        let pieces = self.node.children().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
        pieces.collect::<String>().trim().into()
    }
}
