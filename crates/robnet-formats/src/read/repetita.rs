//! REPETITA's graphs and demands: sections of a count, a header and one row per item.

use robnet_graph::Position;

use super::distinct::Distinct;
use crate::draft::{DemandRecord, Draft, LinkRecord, Mode, NodeRecord};
use crate::error::{FormatError, Result};
use crate::limits;
use crate::text::number;

const SECTIONS: [(&str, &str); 3] =
    [("NODES", "label x y"), ("EDGES", "label src dest weight bw delay"), ("DEMANDS", "label src dest bw")];

type Row<'a> = (usize, Vec<&'a str>);

fn rows(text: &str) -> impl Iterator<Item = Row<'_>> {
    (1..)
        .zip(text.lines())
        .map(|(line, text)| (line, text.split_whitespace().collect::<Vec<_>>()))
        .filter(|row| !row.1.is_empty())
}

/// The section that a row starts, with the number of its items.
fn heading(words: &[&str]) -> Option<(usize, usize)> {
    let [name, count] = words else { return None };
    SECTIONS.iter().position(|section| section.0.eq_ignore_ascii_case(name)).zip(count.parse().ok())
}

pub(super) fn recognises(text: &str) -> bool {
    rows(text).next().is_some_and(|row| heading(&row.1).is_some())
}

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Result<Draft> {
    let mut sections: [Vec<Row>; 3] = Default::default();
    let mut rows = rows(text).peekable();
    while let Some((line, words)) = rows.next() {
        let (section, count) = heading(&words)
            .ok_or_else(|| FormatError::at_line(line, "expected NODES, EDGES or DEMANDS with a count"))?;
        let (name, header) = SECTIONS[section];
        let limit = [limits::NODES, limits::LINKS, limits::DEMANDS][section];
        limit
            .check(sections[section].len().saturating_add(count))
            .map_err(|error| FormatError::at_line(line, error.cause))?;
        rows.next_if(|row| row.1.join(" ").eq_ignore_ascii_case(header));
        let items: Vec<Row> =
            std::iter::from_fn(|| rows.next_if(|row| heading(&row.1).is_none())).take(limit.most + 1).collect();
        if let Some((line, words)) = items.iter().find(|row| row.1.len() != header.split(' ').count()) {
            return Err(FormatError::at_line(
                *line,
                format_args!("a row of {name} is \"{header}\", but this one has {} fields", words.len()),
            ));
        } else if items.len() != count {
            return Err(FormatError::at_line(
                line,
                format_args!("{name} announces {count} rows, but {} follow", items.len()),
            ));
        }
        sections[section].extend(items);
    }
    let [nodes, edges, demands] = sections;

    let mut draft = Draft { by_position: nodes.is_empty(), ..Draft::default() };
    let places = nodes
        .iter()
        .map(|(line, words)| Ok((number(words[1], "x", *line)?, number(words[2], "y", *line)?)))
        .collect::<Result<Vec<_>>>()?;
    let placed = places.iter().any(|&place| place != (0.0, 0.0));
    let in_degrees = places.iter().all(|(x, y)| x.abs() <= 180.0 && y.abs() <= 90.0);
    let mut ids = Distinct::new("node", nodes.iter().map(|row| row.1[0]));
    for ((line, words), (x, y)) in nodes.iter().zip(places) {
        // In degrees, zero and zero stand for a place that is not known.
        let placed = placed && !(in_degrees && (x, y) == (0.0, 0.0));
        let position = if in_degrees { Position::Geographic { lon: x, lat: y } } else { Position::Plane { x, y } };
        draft
            .nodes
            .push(NodeRecord { line: Some(*line), ..NodeRecord::new(ids.name(words[0]), placed.then_some(position)) });
    }
    ids.note(notes);
    let end = |word: &str, line: usize| match (
        draft.by_position,
        word.parse().ok().and_then(|index: usize| draft.nodes.get(index)),
    ) {
        (true, _) => Ok(word.to_owned()),
        (false, Some(node)) => Ok(node.id.clone()),
        (false, None) => Err(FormatError::at_line(
            line,
            format_args!("there is no node at position {word}; the file has {}, from 0", draft.nodes.len()),
        )),
    };
    let mut ids = Distinct::new("link", edges.iter().map(|row| row.1[0]));
    for &(line, ref words) in &edges {
        draft.links.push(LinkRecord {
            line: Some(line),
            id: ids.name(words[0]),
            from: end(words[1], line)?,
            to: end(words[2], line)?,
            mode: Some(Mode::Directed),
            weight: Some(number(words[3], "a weight", line)?),
            capacity: Some(number(words[4], "a bandwidth", line)?),
            delay: Some(number(words[5], "a delay", line)?),
            ..LinkRecord::default()
        });
    }
    ids.note(notes);
    let mut ids = Distinct::new("demand", demands.iter().map(|row| row.1[0]));
    for &(line, ref words) in &demands {
        let (from, to, value) = (end(words[1], line)?, end(words[2], line)?, number(words[3], "a bandwidth", line)?);
        draft.demands.push(DemandRecord {
            line: Some(line),
            id: ids.name(words[0]),
            from,
            to,
            value,
            ..DemandRecord::default()
        });
    }
    ids.note(notes);
    Ok(draft)
}
