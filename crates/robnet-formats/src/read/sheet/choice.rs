//! Which column of a list holds which field, where the headings alone do not settle it.

use super::cells::Row;
use super::numbers::is_number;
use crate::error::{FormatError, Result};
use crate::read::amounts::Kind;
use crate::read::context::Context;
use crate::read::fields::{ENDS, Field, Rank, plain};
use crate::read::money::are_plainly_terms;
use crate::read::spellings;
use crate::read::status::Status;

/// A column, and what it stands for.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub field: Field,
    pub column: usize,
    pub rank: Rank,
}

/// The columns under `header` that hold some of `fields`.
pub(super) fn choose(header: Row, fields: &[Field], context: &Context) -> Result<Vec<Choice>> {
    let mut found = Vec::new();
    for (column, heading) in header.filled() {
        found.extend(context.ranked_field(heading, fields).map(|(field, rank)| Choice { field, column, rank }));
    }
    add_numbered(&mut found, header, fields, context);
    find_ids(&mut found, header, context);
    find_units(&mut found, header, fields, context);
    find_terms(&mut found, header, fields, context);
    find_level_1_metric(&mut found, header);
    let all = found.clone();
    found.retain(|choice| choice.rank == Rank::Given || is_plausible(choice, &all, header, fields));
    found.sort_by_key(|choice| choice.rank);
    let mut chosen = Vec::new();
    for choice in found {
        settle(&mut chosen, choice, header)?;
    }
    Ok(chosen)
}

/// The cells of `column` that are not empty.
pub(super) fn values(header: Row<'_>, column: usize) -> impl Iterator<Item = &str> + Clone {
    header.sheet.below(header).map(move |row| row.text(column)).filter(|text| !text.is_empty())
}

fn has(found: &[Choice], field: Field) -> bool {
    found.iter().any(|choice| choice.field == field)
}

/// A number may be meant for another file, which has no header. So it counts only where the headings leave room.
fn add_numbered(found: &mut Vec<Choice>, header: Row, fields: &[Field], context: &Context) {
    let admits = |field: Field, column: usize| match found.iter().find(|choice| choice.column == column) {
        _ if column >= header.width || header.texts().any(|text| text.parse() == Ok(column + 1)) => false,
        Some(own) => own.field == field,
        None => field.is_cumulative() || !has(found, field),
    };
    for (field, column) in context.numbered_columns(fields, admits) {
        found.retain(|choice| choice.column != column);
        found.push(Choice { field, column, rank: Rank::Given });
    }
}

fn find_ids(found: &mut [Choice], header: Row, context: &Context) {
    let has_two_values = found.iter().filter(|choice| choice.field == Field::Value).count() > 1;
    let has_id = has(found, Field::Id);
    for choice in found.iter_mut().filter(|choice| choice.rank != Rank::Given) {
        let heading = header.text(choice.column);
        let is_id = match choice.field {
            // "demand" heads a column of ids as often as one of volumes.
            Field::Value if has_two_values && heading.eq_ignore_ascii_case("demand") => {
                !values(header, choice.column).next().is_some_and(is_number)
            }
            Field::Circuit => !has_id && context.field(heading, &[Field::Id]).is_some(),
            _ => false,
        };
        if is_id {
            choice.field = Field::Id;
        }
    }
}

/// Where links have levels, and each level a column of metrics, the metric is that of level 2.
fn find_level_1_metric(found: &mut [Choice], header: Row) {
    let of_level = |level: char| {
        let names = [format!("l{level}"), format!("level{level}")];
        let is_named = |choice: &Choice| names.iter().any(|name| plain(header.text(choice.column)).contains(name));
        found
            .iter()
            .position(|choice| (choice.field, choice.rank) == (Field::Metric, Rank::Compound) && is_named(choice))
    };
    let has_levels = found.iter().any(|choice| {
        choice.field == Field::Level && values(header, choice.column).all(|text| spellings::level(text).is_some())
    });
    if let (Some(first), Some(_), true) = (of_level('1'), of_level('2'), has_levels) {
        found[first].field = Field::Level1Weights;
        for choice in found.iter_mut().filter(|choice| choice.field == Field::Level) {
            choice.rank = Rank::Given;
        }
    }
}

/// Gives each column of units to the numbers whose units it holds, and first to those on its left.
fn find_units(found: &mut Vec<Choice>, header: Row, fields: &[Field], context: &Context) {
    let quantities: Vec<(usize, Kind)> =
        found.iter().filter_map(|choice| Some((choice.column, choice.field.kind()?))).collect();
    let beside = quantities.iter().map(|quantity| quantity.0 + 1).filter(|&column| column < header.width);
    let generic = found.iter().filter(|choice| choice.field == Field::Unit).map(|choice| choice.column);
    for column in beside.chain(generic).collect::<Vec<_>>() {
        let heading = header.text(column);
        let own = found.iter().find(|choice| choice.column == column);
        let is_generic = matches!(plain(heading).as_str(), "unit" | "units" | "uom");
        let is_open = own.is_none_or(|_| column > 0 && heading == header.text(column - 1));
        if own.is_some_and(|own| own.rank == Rank::Given) || !(is_generic || is_open) || context.ignores(heading) {
            continue;
        }
        // Alone, a small m is a metre and a capital a megabit.
        let holds = |kind: &Kind| {
            let stranger = if *kind == Kind::Rate { "m" } else { "M" };
            let mut texts = values(header, column);
            texts.clone().all(|text| kind.unit(text).is_some() && text != stranger)
                && texts.any(|text| is_generic || text.len() > 1)
        };
        let left = quantities.iter().filter(|quantity| quantity.0 + 1 == column);
        let candidates = left.chain(quantities.iter().filter(|_| is_generic));
        let field = candidates.map(|quantity| quantity.1).find(holds).map(Field::unit_of);
        if let Some(field) = field.filter(|field| fields.contains(field)) {
            found.retain(|choice| choice.column != column);
            found.push(Choice { field, column, rank: if is_generic { Rank::Usual } else { Rank::Compound } });
        }
    }
}

/// Takes a column whose cells are all like `kEUR` or `per Gbps` for the terms of the prices.
fn find_terms(found: &mut Vec<Choice>, header: Row, fields: &[Field], context: &Context) {
    if !fields.contains(&Field::Currency) || !found.iter().any(|choice| choice.field.is_price()) {
        return;
    }
    for (column, _) in header.filled().filter(|(_, heading)| !context.ignores(heading)) {
        let is_open = found.iter().all(|choice| choice.column != column || choice.field == Field::Unit);
        if is_open && values(header, column).next().is_some() && values(header, column).all(are_plainly_terms) {
            found.retain(|choice| choice.column != column);
            found.push(Choice { field: Field::Currency, column, rank: Rank::Usual });
        }
    }
}

/// Whether a column holds what its heading suggests, beside `all` the others.
fn is_plausible(choice: &Choice, all: &[Choice], header: Row, fields: &[Field]) -> bool {
    let heading = header.text(choice.column);
    match choice.field {
        // Leaving out traffic would make the network look better, so only the user may ask for that.
        Field::Status => {
            let is_known = |text| Status::of(text, heading).is_some();
            fields.contains(&Field::Metric)
                && (plain(heading) != "state" || values(header, choice.column).any(is_known))
        }
        Field::TeMetric => !has(all, Field::Metric) && !has(all, Field::Weight),
        Field::Currency => all.iter().any(|other| other.field.is_price() || other.field == Field::Modules),
        Field::Pair => !ENDS.iter().all(|&end| has(all, end)),
        Field::Unit => {
            fields.contains(&Field::Value)
                || [Field::Capacity, Field::MemberCapacity, Field::Modules].iter().any(|&field| has(all, field))
        }
        _ => true,
    }
}

/// Adds `new` to the `chosen` columns, which are no less sure, unless one of them has its field.
fn settle(chosen: &mut Vec<Choice>, new: Choice, header: Row) -> Result<()> {
    let is_added = new.field.is_cumulative()
        || new.field.needs_evidence()
        || (new.field == Field::Value && new.rank == Rank::Given);
    let Some(position) = chosen.iter().position(|old| old.field == new.field && !is_added) else {
        chosen.push(new);
        return Ok(());
    };
    let old = chosen[position];
    let is_empty = |choice: Choice| values(header, choice.column).next().is_none();
    if old.rank < new.rank {
        let port = if new.field == Field::From { Field::FromInterface } else { Field::ToInterface };
        let is_port = new.rank == Rank::Last && ENDS.contains(&new.field) && old.rank == Rank::Compound;
        if is_port && !has(chosen, port) {
            chosen.push(Choice { field: port, ..new });
        }
    } else if is_empty(old) && !is_empty(new) && !new.field.is_name() {
        chosen[position] = new;
    } else {
        // A second metric matters only to some commands, and is a doubt for those.
        let can_wait =
            new.rank == Rank::Compound && matches!(new.field, Field::Metric | Field::TeMetric | Field::ReverseWeight);
        if !(new.field.is_name() || can_wait || is_empty(new) || are_copies(header, old.column, new.column)) {
            return Err(rivalry(header, old, new));
        }
    }
    Ok(())
}

/// Whether two columns say the same.
pub(super) fn are_copies(header: Row, a: usize, b: usize) -> bool {
    let units = |column| Kind::ALL.map(|kind| kind.unit_in(header.text(column)));
    units(a) == units(b) && header.sheet.below(header).all(|row| row.text(a) == row.text(b))
}

pub(super) fn rivalry(header: Row, old: Choice, new: Choice) -> FormatError {
    let (field, earlier, heading) = (new.field, header.text(old.column), header.text(new.column));
    if earlier.eq_ignore_ascii_case(heading) {
        let [first, second] = [old.column + 1, new.column + 1];
        return header.error(format_args!(
            "columns {first} and {second} both have the heading {heading:?}; choose as in --column {field}={first}"
        ));
    }
    header.error(format_args!(
        "both {earlier:?} and {heading:?} could be the column {field}; choose as in --column {:?}",
        format!("{field}={earlier}")
    ))
}
