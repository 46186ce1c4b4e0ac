//! How a row says what its bundle has become.

use robnet_graph::Link;

use crate::draft::LinkRecord;

/// Counts and capacities agree to within this share.
const TOLERANCE: f64 = 1e-9;

/// The capacity of each member that the row lists, if they are equal.
fn member_capacity(read: &LinkRecord) -> Option<f64> {
    read.capacity.filter(|_| read.largest_member.is_none()).map(|total| total / f64::from(read.members.unwrap_or(1)))
}

/// Whether all members of `link` are as large as each of those that were `read`.
pub(super) fn keeps_member_capacity(link: &Link, read: &LinkRecord) -> bool {
    let each = link.installed() / f64::from(link.members);
    link.largest_member.is_none() && member_capacity(read).is_some_and(|old| (old - each).abs() <= TOLERANCE * each)
}

/// The members of `link` as counts and capacities, if they are equal, or some of the row's size and some larger.
pub(super) fn terms(link: &Link, read: &LinkRecord) -> Option<Vec<(u32, f64)>> {
    let (total, members) = (link.capacity?, f64::from(link.members));
    let Some(large) = link.largest_member else { return Some(vec![(link.members, total / members)]) };
    let small = member_capacity(read).filter(|&small| small > 0.0 && small < large)?;
    let larger = (total - members * small) / (large - small);
    let count = larger.round() as u32;
    let fits = (larger - larger.round()).abs() <= TOLERANCE && (1..link.members).contains(&count);
    fits.then(|| vec![(link.members - count, small), (count, large)])
}
