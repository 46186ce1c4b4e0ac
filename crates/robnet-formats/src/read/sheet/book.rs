//! Which sheets of a workbook are read for what.

use std::collections::HashSet;

use robnet_graph::{Demands, Network};

use super::cells::{Row, Sheet};
use super::columns::{Columns, header_with};
use super::known::{Known, Table};
use super::roles::{self, Evidence, Role};
use super::{accounting, headless, links, offers, policy, traffic};
use crate::account::Topic;
use crate::draft::Draft;
use crate::error::{FormatError, Result};
use crate::read::context::{Context, Purpose};
use crate::read::doubts::names_risks;
use crate::read::fields::{ENDS, Field, LINK_FIELDS};

/// The sheets that are not hidden, or that `--sheet` names.
#[cfg(feature = "xlsx")]
pub(crate) fn of_workbook(bytes: &[u8], context: &Context, notes: &mut Vec<String>) -> Result<Vec<Sheet>> {
    let mut hidden = Vec::new();
    let reads_hidden = |name: &str| {
        let is_chosen = roles::choices_of(name, context).next().is_some();
        hidden.extend((!is_chosen).then(|| name.to_owned()));
        is_chosen
    };
    let sheets = super::workbook::read(bytes, reads_hidden, notes)?;
    for name in hidden {
        notes.push(format!("the sheet {name:?} is hidden, and is left out (see --sheet)"));
        context.record(crate::account::Table { sheet: Some(name), role: "hidden", ..Default::default() });
    }
    Ok(sheets)
}

#[cfg(not(feature = "xlsx"))]
pub(crate) fn of_workbook(_: &[u8], _: &Context, _: &mut Vec<String>) -> Result<Vec<Sheet>> {
    Err(FormatError::new("it is a workbook, and this build lacks the cargo feature xlsx; save its sheets as CSV"))
}

/// The positions of the sheets that have one of `wanted` as their role on the best evidence.
fn surest(sheets: &[Sheet], wanted: &[Role], context: &Context) -> Vec<usize> {
    let evidence = |sheet| roles::of(sheet, context).filter(|found| wanted.contains(&found.0)).map(|found| found.1);
    let evidence: Vec<Option<Evidence>> = sheets.iter().map(evidence).collect();
    let best = evidence.iter().flatten().min().copied();
    (0..sheets.len()).filter(|&index| best.is_some() && evidence[index] == best).collect()
}

fn only(sheets: &[Sheet], candidates: Vec<usize>, what: &str) -> Result<Option<usize>> {
    if candidates.len() <= 1 {
        return Ok(candidates.first().copied());
    }
    let names = roles::listed(candidates.iter().map(|&index| &sheets[index]));
    Err(FormatError::new(format_args!(
        "each of the sheets {names} could hold the {what}; choose with --sheet {what}=NAME"
    )))
}

/// The network in `sheets`, and those of them that may hold its traffic; `None` if none lists links.
pub(crate) fn network(
    mut sheets: Vec<Sheet>,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Option<(Draft, Vec<Sheet>)>> {
    [Role::Links, Role::Nodes, Role::Limits]
        .iter()
        .try_for_each(|&role| roles::check_choices(&sheets, role, context))?;
    let mut candidates = surest(&sheets, &[Role::Links], context);
    if candidates.is_empty() {
        let is_open = |sheet| {
            roles::of(sheet, context).is_none() && (sheets.len() == 1 || header_with(sheet, ENDS, context).is_some())
        };
        candidates = (0..sheets.len()).filter(|&index| is_open(&sheets[index])).collect();
        if candidates.iter().any(|&index| roles::choices_of(&sheets[index].name, context).next().is_some()) {
            candidates.retain(|&index| roles::choices_of(&sheets[index].name, context).next().is_some());
        }
    }
    let Some(of_links) = only(&sheets, candidates, "links")? else {
        let Some(header) = sheets.iter().find_map(|sheet| header_with(sheet, ENDS, context)) else { return Ok(None) };
        return Err(header.error("this is a list of demands, not of links; give it with --demands or --traffic"));
    };
    let of_nodes = only(&sheets, surest(&sheets, &[Role::Nodes], context), "nodes")?;
    if sheets.len() > 1 {
        notes.push(format!("the links are those of the sheet {:?}", sheets[of_links].name));
    }
    if header_with(&sheets[of_links], ENDS, context).is_none() {
        let Some(headed) = headless::links(&sheets[of_links], context, notes)? else { return Ok(None) };
        sheets[of_links] = headed;
    }
    let Some(mut columns) = Columns::find(&sheets[of_links], LINK_FIELDS, context)? else { return Ok(None) };
    let around = columns.surroundings();
    columns.vet(|field, heading, values| around.judge(field, heading, values), context, notes)?;
    let mut draft = links::read(&columns, of_nodes.map(|index| &sheets[index]), context, notes)?;
    let read_limits = |index: usize| policy::read(&sheets[index], context, notes);
    match limits_sheet(&sheets, context).and_then(|index| index.map(read_limits).transpose()) {
        Ok(limits) => draft.limits = limits.unwrap_or_default(),
        Err(error) => context.doubt(Topic::Limits, error),
    }

    let others = sheets.into_iter().enumerate().filter(|&(index, _)| index != of_links && Some(index) != of_nodes);
    let others: Vec<Sheet> = others.map(|entry| entry.1).collect();
    for sheet in &others {
        offers::account(sheet, context);
        doubt_risks(sheet, &draft, context);
    }
    Ok(Some((draft, without_networks(others, context, notes))))
}

/// The position of the sheet that is named for the limits.
pub(crate) fn limits_sheet(sheets: &[Sheet], context: &Context) -> Result<Option<usize>> {
    only(sheets, surest(sheets, &[Role::Limits], context), "limits")
}

/// Raises a doubt if `sheet` seems to list the shared risks of the links of `draft`.
fn doubt_risks(sheet: &Sheet, draft: &Draft, context: &Context) {
    let Some(header) = accounting::likely_header(sheet) else { return };
    let first = header.filled().next().map(|cell| cell.1).filter(|_| names_risks(&sheet.name));
    let Some(heading) = header.texts().find(|heading| names_risks(heading)).or(first) else { return };
    // Another list of links is another state of the network.
    let is_other_list = header_with(sheet, &[Field::From, Field::To, Field::Capacity], context).is_some();
    let is_read = roles::of(sheet, context).is_some_and(|found| found.0 != Role::Links);
    if is_other_list || is_read || sheet.name.to_lowercase().contains("failure") || context.ignores(heading) {
        return;
    }
    let names: HashSet<&str> =
        draft.links.iter().flat_map(|link| [link.id.as_str(), link.circuit.as_deref().unwrap_or(&link.id)]).collect();
    let mut words = sheet.below(header).flat_map(Row::texts).flat_map(|text| text.split([';', ',', ' ']).chain([text]));
    if header_with(sheet, ENDS, context).is_some() || words.any(|word| names.contains(word)) {
        let cause = format!(
            "this sheet is left unused, but looks like shared risks; name each link's in a column risks of its own row, \
             or leave it out with --ignore-column {heading:?}"
        );
        context.doubt(Topic::Risks, header.error(cause));
    }
}

fn without_networks(mut sheets: Vec<Sheet>, context: &Context, notes: &mut Vec<String>) -> Vec<Sheet> {
    sheets.retain(|sheet| match roles::of(sheet, context) {
        Some((Role::Links | Role::Nodes, _)) => {
            notes.push(format!("the sheet {:?} is left unused", sheet.name));
            false
        }
        Some((Role::Prices | Role::Limits, _)) => false,
        _ => true,
    });
    sheets
}

/// Those of `sheets` to read for the demands, or for a history.
pub(crate) fn for_traffic(
    mut sheets: Vec<Sheet>,
    purpose: Purpose,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<Vec<Sheet>> {
    let (wanted, other) =
        if purpose == Purpose::Demands { (Role::Demands, Role::Traffic) } else { (Role::Traffic, Role::Demands) };
    roles::check_choices(&sheets, wanted, context)?;
    if sheets.len() == 1 {
        return Ok(sheets);
    }
    let role = |sheet: &Sheet| roles::of(sheet, context);
    sheets.retain(|sheet| role(sheet).is_none_or(|found| [wanted, other].contains(&found.0)));
    let is_given =
        |sheet: &Sheet| roles::choices_of(&sheet.name, context).any(|role| role.is_none_or(|role| role == wanted));
    let is_named =
        |sheet: &Sheet, wanted: Role| role(sheet).is_some_and(|found| found.0 == wanted && found.1 < Evidence::Columns);
    let (any_given, any_named) = (sheets.iter().any(is_given), sheets.iter().any(|sheet| is_named(sheet, wanted)));
    sheets.retain(|sheet| {
        let keeps = match purpose {
            _ if any_given => is_given(sheet),
            Purpose::Demands if any_named => is_named(sheet, wanted),
            _ => !(any_named && is_named(sheet, other)),
        };
        notes.extend((!keeps).then(|| format!("the sheet {:?} is left unused (see --sheet)", sheet.name)));
        keeps
    });
    Ok(sheets)
}

/// The matrix of the sheet that is named for the demands, if there is one, and all the other matrices in `sheets`.
pub(crate) fn demands_and_history(
    sheets: &[Sheet],
    network: &Network,
    context: &Context,
    notes: &mut Vec<String>,
) -> Result<(Option<Table>, Vec<Table>)> {
    [Role::Demands, Role::Traffic].iter().try_for_each(|&role| roles::check_choices(sheets, role, context))?;
    let choice = |sheet: &Sheet| roles::choices_of(&sheet.name, context).next().is_some();
    let is_named = |index: &usize| roles::of(&sheets[*index], context).is_some_and(|found| found.1 < Evidence::Columns);
    let of_demands =
        only(sheets, surest(sheets, &[Role::Demands], context).into_iter().filter(is_named).collect(), "demands")?;
    let (none, mut listed, mut history) = (Demands::new(), None, Vec::new());
    let known = Known::new(network, &none, context);
    for (index, sheet) in sheets.iter().enumerate() {
        let role = roles::of(sheet, context);
        let is_passed_over = match role {
            _ if sheets.iter().any(choice) => !choice(sheet) && Some(index) != of_demands,
            Some((Role::Traffic, _)) => false,
            _ => of_demands.is_some_and(|own| own != index),
        };
        // A template has its header, and no demands yet.
        let is_blank = header_with(sheet, ENDS, context).is_some_and(|header| sheet.below(header).next().is_none());
        match if is_passed_over || is_blank { None } else { traffic::of_sheet(sheet, &known, notes)? } {
            Some(mut tables) if Some(index) == of_demands && tables.len() == 1 => listed = tables.pop(),
            Some(tables) => history.extend(tables.into_iter().map(|table| table.named_after(sheet))),
            None if is_blank => {}
            None if role.is_some() && !is_passed_over => {
                return Err(traffic::no_traffic().under(&format!("sheet {:?}", sheet.name)));
            }
            None => notes.push(format!("the sheet {:?} is left unused (see --sheet)", sheet.name)),
        }
    }
    Ok((listed, history))
}
