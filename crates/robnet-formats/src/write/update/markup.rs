//! XML that is changed in a few places, and otherwise keeps its text.

use std::ops::Range;

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{FormatError, Result};
use crate::limits::MARKUP;
use crate::read::xml::check_depth;

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    check_depth(text)?;
    let options = ParsingOptions { nodes_limit: MARKUP.most as u32, ..Default::default() };
    Document::parse_with_options(text, options).map_err(|error| FormatError::new(format_args!("bad XML: {error}")))
}

pub(super) fn children<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

pub(super) fn child<'a>(node: Node<'a, 'a>, name: &'a str) -> Result<Node<'a, 'a>> {
    children(node, name).next().ok_or_else(|| FormatError::new(format_args!("its XML lacks <{name}>")))
}

/// The text of `node`, with its tags.
pub(super) fn source<'a>(node: Node<'a, 'a>) -> &'a str {
    &node.document().input_text()[node.range()]
}

/// The prefix of the name of `node`, with its colon.
pub(super) fn prefix<'a>(node: Node<'a, 'a>) -> &'a str {
    let name = source(node)[1..].split(|c: char| c.is_whitespace() || "/>".contains(c)).next().unwrap_or_default();
    &name[..name.find(':').map_or(0, |colon| colon + 1)]
}

/// The attributes of `node` but for those `left_out`, each after a space.
pub(super) fn attributes(node: Node, left_out: &[&str]) -> String {
    let kept = node.attributes().filter(|attribute| !left_out.contains(&attribute.name()));
    kept.flat_map(|attribute| [" ", &node.document().input_text()[attribute.range()]]).collect()
}

/// Texts that take the places of others, which must not overlap.
#[derive(Default)]
pub(super) struct Splices(Vec<(Range<usize>, String)>);

impl Splices {
    pub fn replace(&mut self, range: Range<usize>, text: String) {
        self.0.push((range, text));
    }

    pub fn insert(&mut self, at: usize, text: String) {
        self.replace(at..at, text);
    }

    /// Adds `text` after the children of `parent`, which must have one.
    pub fn append(&mut self, parent: Node, text: String) -> Result<()> {
        let last = parent.last_element_child();
        let last = last.ok_or_else(|| FormatError::new(format_args!("its <{}> is empty", parent.tag_name().name())))?;
        self.insert(last.range().end, text);
        Ok(())
    }

    pub fn apply(mut self, text: &str) -> String {
        self.0.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut changed, mut copied) = (String::new(), 0);
        for (range, new) in self.0 {
            changed += &text[copied..range.start];
            changed += &new;
            copied = range.end;
        }
        changed + &text[copied..]
    }
}
