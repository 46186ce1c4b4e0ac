//! What each sheet of a workbook holds: as the user says, as its name says, or as its columns show. Never by its position.

use super::cells::{Row, Sheet};
use super::columns::header_with;
use crate::error::{FormatError, Result};
use crate::options::Flag;
use crate::read::context::Context;
use crate::read::fields::{DEMAND_FIELDS, ENDS, Field, LINK_FIELDS};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Nodes,
    Links,
    Demands,
    /// Measured matrices.
    Traffic,
    Prices,
    Limits,
}

/// Each role as `--sheet` calls it, and the words by which a sheet's name does.
const NAMES: [(Role, &str, &str); 6] = [
    (Role::Nodes, "nodes", "node site router pop location device city citie"),
    (Role::Links, "links", "link edge circuit trunk topology cable span arc"),
    (Role::Demands, "demands", "demand forecast flow"),
    (Role::Traffic, "traffic", "traffic matrix matrice tm measurement history"),
    (Role::Prices, "prices", "price catalogue catalog module"),
    (Role::Limits, "limits", "limit"),
];

/// What says that a sheet has its role. The surer counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    Given,
    /// It is named by `--sheet`, without a role.
    Chosen,
    Name,
    Columns,
}

/// One `--sheet`: the role, if it has one, and the name.
fn choice(text: &str) -> (Option<Role>, &str) {
    let with_role = |(role, name)| Some((NAMES.iter().find(|entry| entry.1.eq_ignore_ascii_case(role))?.0, name));
    text.split_once('=').and_then(with_role).map_or((None, text), |(role, name)| (Some(role), name))
}

/// The roles for which `--sheet` names the sheet called `name`.
pub(super) fn choices_of<'a>(name: &str, context: &'a Context) -> impl Iterator<Item = Option<Role>> + use<'a> {
    let name = name.trim().to_lowercase();
    context
        .options
        .sheets
        .iter()
        .map(|text| choice(text))
        .filter(move |choice| choice.1.trim().to_lowercase() == name)
        .map(|choice| choice.0)
}

/// Records that each `--sheet` which names `sheet` has matched.
pub(super) fn record_choices(sheet: &Sheet, context: &Context) {
    let name = sheet.name.trim().to_lowercase();
    for text in context.options.sheets.iter().filter(|text| choice(text).1.trim().to_lowercase() == name) {
        context.options.record_match(Flag::Sheet, text);
    }
}

/// Refuses `--sheet` for the `role` that is wanted, if `sheets` have none of that name.
pub(super) fn check_choices(sheets: &[Sheet], role: Role, context: &Context) -> Result<()> {
    let is_there =
        |name: &str| sheets.iter().any(|sheet| sheet.name.trim().to_lowercase() == name.trim().to_lowercase());
    match context
        .options
        .sheets
        .iter()
        .map(|text| choice(text))
        .find(|&(own, name)| own == Some(role) && !is_there(name))
    {
        Some((_, name)) if !sheets[0].name.is_empty() => {
            Err(FormatError::at("--sheet", format_args!("there is no sheet {name:?}, only {}", listed(sheets))))
        }
        _ => Ok(()),
    }
}

pub(super) fn listed<'a>(sheets: impl IntoIterator<Item = &'a Sheet>) -> String {
    sheets.into_iter().map(|sheet| format!("{:?}", sheet.name)).collect::<Vec<_>>().join(", ")
}

pub(super) fn names_prices(sheet: &Sheet, context: &Context) -> bool {
    choices_of(&sheet.name, context).next().is_some() || by_name(&sheet.name) == Some(Role::Prices)
}

/// The role of `sheet`, unless it could be a list of links as well as traffic, or neither.
pub(super) fn of(sheet: &Sheet, context: &Context) -> Option<(Role, Evidence)> {
    let chosen = choices_of(&sheet.name, context).max_by_key(Option::is_some);
    if let Some(Some(role)) = chosen {
        return Some((role, Evidence::Given));
    }
    let header = header_with(sheet, ENDS, context);
    let shown = match header {
        Some(header) => by_columns(header, context),
        None if [[Field::Lon, Field::Lat], [Field::X, Field::Y]]
            .iter()
            .any(|pair| header_with(sheet, pair, context).is_some()) =>
        {
            Some(Role::Nodes)
        }
        None => None,
    };
    // A name counts unless the columns contradict it, as those of demands do under "Site to site".
    let fits = |role: &Role| match role {
        Role::Nodes => header.is_none() && super::links::node_header(sheet, context).is_some(),
        Role::Prices => header.is_none(),
        Role::Limits => super::policy::may_hold_limits(sheet),
        Role::Links => shown != Some(Role::Demands) && (header.is_some() || sheet.rows().all(|row| row.width <= 3)),
        Role::Demands | Role::Traffic => shown.is_none_or(|shown| shown == Role::Demands),
    };
    let named = by_name(&sheet.name).filter(fits).map(|role| (role, Evidence::Name));
    let (role, evidence) = named.or(shown.map(|role| (role, Evidence::Columns)))?;
    Some((role, if chosen.is_some() { Evidence::Chosen } else { evidence }))
}

/// Whether `title` says which role its table has.
pub(super) fn is_named_for_one(title: &str) -> bool {
    by_name(title).is_some()
}

fn by_name(name: &str) -> Option<Role> {
    let name = name.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).map(|word| word.trim_end_matches('s')).collect();
    let roles: Vec<Role> = NAMES
        .iter()
        .filter(|entry| entry.2.split(' ').any(|name| words.contains(&name)))
        .map(|entry| entry.0)
        .collect();
    match roles[..] {
        // As in "Link limits".
        [role] | [role @ Role::Demands, Role::Traffic] | [role, Role::Limits] => Some(role),
        _ => None,
    }
}

/// Links or demands, if `header` has a heading that only one of the two can have.
pub(super) fn by_columns(header: Row, context: &Context) -> Option<Role> {
    let only = |own, other, telling: &[Field]| {
        let is_own = |text: &str| context.field(text, own).is_some_and(|field| telling.contains(&field));
        header.texts().any(|text| is_own(text) && context.field(text, other).is_none())
    };
    use Field::*;
    if only(LINK_FIELDS, DEMAND_FIELDS, &[Capacity, Cost, Weight, Metric, TeMetric, Modules, Risks, Mode]) {
        Some(Role::Links)
    } else if only(DEMAND_FIELDS, LINK_FIELDS, &[Value, Deviation, MaxDelay, MaxHops]) {
        // A list of links may have their bandwidth beside their load.
        let both = header.texts().any(|text| context.field(text, &[Capacity]).is_some());
        let has_value = only(DEMAND_FIELDS, LINK_FIELDS, &[Value]);
        (!(both && has_value)).then_some(Role::Demands)
    } else {
        only(LINK_FIELDS, DEMAND_FIELDS, &[Delay, Length]).then_some(Role::Links)
    }
}
