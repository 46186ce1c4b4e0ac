//! The members of a link, from a capacity such as `4x100G` or from columns of their own.

use super::amounts::{self, Given, Kind};
use super::context::Context;
use super::fields::{Field, plain};
use super::gauge::Gauge;
use super::spellings::{self, is_blank};
use super::values::Values;
use crate::account::Topic;
use crate::draft::LinkRecord;
use crate::error::FormatError;

/// Sums of members agree with a total to within this share.
const TOLERANCE: f64 = 1e-9;

/// Reads the bundles of one list, and keeps what is unclear about them.
#[derive(Default)]
pub(super) struct Bundles {
    /// The headings of the first plain capacity beside a number of members, and of that number.
    plain_capacity: Option<[String; 2]>,
    /// Why it is not known when some link goes down.
    doubt: Option<String>,
}

/// A cell such as `4x100G + 400G`.
struct Sum {
    total: f64,
    largest: f64,
    /// `None` for a plain number.
    members: Option<u32>,
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= TOLERANCE * a.max(b)
}

fn sum(given: Given, unit: Option<&str>, field: Field, rates: &mut Gauge) -> Result<Sum, String> {
    // The sign of an exponent joins nothing.
    let is_sum = given.text.contains('+') && !given.text.starts_with('+');
    let is_sum = is_sum && given.decimal.parse(amounts::split(given.text).number).is_none();
    let terms = if is_sum { given.text.split('+').map(str::trim).collect() } else { vec![given.text] };
    let (mut total, mut largest, mut members) = (0.0, 0.0f64, 0.0);
    for &text in &terms {
        let (amount, count) = (rates.read(Given { text, ..given }, unit, field)?, amounts::split(text).count);
        total += amount;
        largest = largest.max(amount / count);
        members += count;
    }
    Ok(Sum { total, largest, members: (is_sum || amounts::is_multiple(given.text)).then_some(members as u32) })
}

impl Bundles {
    /// Gives `link` its capacity and its members.
    pub fn read(&mut self, values: &impl Values, rates: &mut Gauge, link: &mut LinkRecord) -> Result<(), String> {
        let (unit, stated) =
            (values.text(Field::Unit), |field| values.get(field).filter(|given| !is_blank(given.text)));
        let (of_capacity, of_members) = (values.get(Field::Capacity), stated(Field::Members));
        let capacity = match (of_capacity, of_members) {
            // The Topology Zoo's speed has been read.
            _ if link.capacity.is_some() => None,
            (Some(given), _) => Some(sum(given, unit, Field::Capacity, rates)?),
            (None, Some(given)) if amounts::is_multiple(given.text) => Some(sum(given, unit, Field::Members, rates)?),
            (None, _) => None,
        };
        let speed = stated(Field::MemberCapacity).map(|given| member_rate(given, values, Field::MemberCapacity, rates));
        let (speed, counted) = (speed.transpose()?, of_members.map(|given| count_of(given.text)).transpose()?);
        let mut members = capacity.as_ref().and_then(|sum| sum.members);
        match (members, counted.zip(of_members), of_capacity) {
            (Some(own), Some((count, _)), Some(cell)) if own != count => {
                self.doubt.get_or_insert_with(|| {
                    format!("a link of {:?} is said to have {count} members; correct one of the two", cell.text)
                });
            }
            (None, Some((2.., count)), Some(cell)) if speed.is_none() => {
                self.plain_capacity.get_or_insert_with(|| [cell.heading.into(), count.heading.into()]);
            }
            _ => {}
        }
        members = members.or(counted);
        link.capacity = link.capacity.or(capacity.as_ref().map(|sum| sum.total));
        if let Some(speed) = speed {
            let total = *link.capacity.get_or_insert(speed * f64::from(members.unwrap_or(1)));
            let count = *members.get_or_insert((total / speed).round() as u32);
            if !is_close(total, speed * f64::from(count)) {
                return Err(format!("the capacity is {total}, but {count} members of {speed} do not make that"));
            }
        }
        // A link that is yet to be built has no members.
        link.members = members.filter(|&count| count > 1 || (count == 0 && link.capacity > Some(0.0)));

        let largest = stated(Field::LargestMember).map(|given| member_rate(given, values, Field::LargestMember, rates));
        let largest = largest.transpose()?.or(capacity.filter(|sum| sum.members.is_some()).map(|sum| sum.largest));
        let equal = link.capacity.unwrap_or(0.0) / f64::from(link.members.unwrap_or(1));
        link.largest_member = largest.filter(|&largest| !is_close(largest, equal));

        let least = stated(Field::MinLinks).map(|given| {
            spellings::count(given.text)
                .ok_or_else(|| format!("min_links must be a whole number, but is {:?}", given.text))
        });
        // Routers write 0 where there is no such limit.
        link.min_links = least.transpose()?.filter(|&least| least > 1);
        if let Some(least) = link.min_links.take_if(|_| members.is_none()) {
            self.doubt.get_or_insert_with(|| {
                format!("a link has min_links {least}, but no number of members; give that in a column members")
            });
        }
        Ok(())
    }

    pub fn finish(self, context: &Context, notes: &mut Vec<String>) {
        if let Some(cause) = self.doubt {
            context.doubt(Topic::Bundles, FormatError::new(cause));
        }
        let Some([capacity, members]) = self.plain_capacity else { return };
        let [total, each] = [Field::Capacity, Field::MemberCapacity].map(|field| format!("{field}={capacity}"));
        if context.is_given(&capacity, Field::Capacity) {
            return;
        }
        if ["speed", "linerate"].iter().any(|word| plain(&capacity).contains(word)) {
            let cause = format!(
                "beside {members:?}, {capacity:?} may be that of a bundle or of each member; choose with --column \
                 {total:?} or --column {each:?}"
            );
            context.doubt(Topic::Units, FormatError::new(cause));
        } else if !plain(&capacity).contains("total") {
            notes.push(format!(
                "{capacity:?} is read as a bundle's total; if it is each member's, give --column {each:?}"
            ));
        }
    }
}

/// A member's rate, which has the capacity's unit unless it states its own.
fn member_rate(given: Given, values: &impl Values, field: Field, rates: &mut Gauge) -> Result<f64, String> {
    let unit = rates.unit_in(given.heading).or_else(|| Kind::Rate.unit(values.text(Field::Unit)?));
    let unit = unit.or_else(|| rates.unit_in(values.get(Field::Capacity)?.heading));
    rates.read_in(given, unit, field)
}

/// A number of members, a bundle such as `4x100G`, or a list of ports.
fn count_of(text: &str) -> Result<u32, String> {
    if let Some(count) = spellings::count(text) {
        Ok(count)
    } else if amounts::is_multiple(text) {
        Ok(text.split('+').map(|term| amounts::split(term).count).sum::<f64>() as u32)
    } else if text.contains(|c: char| c.is_alphabetic() || c == '/') && text.contains(|c: char| c.is_ascii_digit()) {
        Ok(text.split([';', ',', '|', '\n']).filter(|port| !port.trim().is_empty()).count() as u32)
    } else {
        Err(format!("members must be a whole number or a list of ports, but is {text:?}"))
    }
}
