//! A change as people say it.

use robnet_formats::Units;
use robnet_formats::changes::{Change, Column, Kind};
use robnet_report::text::{number, rate};

/// What `change` does, in a few words.
pub fn in_words(change: &Change, units: Units) -> String {
    let name = change.text(Column::Name).unwrap_or_default();
    let after = |word: &str, text: Option<&str>| text.map_or_else(String::new, |text| format!(" {word} {text}"));
    let ends = after("from", change.text(Column::From)) + &after("to", change.text(Column::To));
    let plain = |column| change.number(column).map(number);
    let amount = |column| change.number(column).map(|value| rate(value, units.rate));
    let members = change.number(Column::Members).filter(|&count| count > 1.0);
    let members = members.map_or_else(String::new, |count| format!(" in {count} members"));
    match change.kind() {
        Kind::Weight => format!("weight {} on {name}{ends}", plain(Column::Weight).unwrap_or_default()),
        Kind::Capacity => format!("capacity {}{members} on {name}", amount(Column::Capacity).unwrap_or_default()),
        Kind::AddLink => {
            let capacity = after("of", amount(Column::Capacity).as_deref());
            format!("add a link{capacity}{members}{ends}{}", after("at weight", plain(Column::Weight).as_deref()))
        }
        Kind::AddDemand => format!("add a demand{}{ends}", after("of", amount(Column::Value).as_deref())),
        Kind::Scale => {
            let traffic = match name {
                "" if ends.is_empty() => "all traffic".into(),
                "" => format!("the traffic{ends}"),
                name => format!("demand {name}"),
            };
            format!("scale {traffic} by {}", plain(Column::Factor).unwrap_or_default())
        }
        kind => match name.split_once(':') {
            Some((item @ ("link" | "node" | "risk"), name)) => format!("{kind} {item} {name}"),
            _ => format!("{kind} {name}"),
        },
    }
}
