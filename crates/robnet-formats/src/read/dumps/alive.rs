//! Which routers are dead. Their advertisements stay for up to an hour or more, but their neighbours no longer list them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use super::circuits::Found;
use super::current::Database;
use crate::survey::listed;

/// The routers that are cut off from the main part of the network, and still list links that their far ends deny.
///
/// The main part is the largest from which a dump was printed. A part that is merely separate stays.
pub(super) fn dead_routers<'a>(database: &'a Database, found: &Found, notes: &mut Vec<String>) -> BTreeSet<&'a str> {
    let mut neighbours = HashMap::<&str, Vec<&str>>::new();
    for pair in found.circuits.iter().flat_map(|circuit| circuit.ends.windows(2)) {
        neighbours.entry(pair[0].router).or_default().push(pair[1].router);
        neighbours.entry(pair[1].router).or_default().push(pair[0].router);
    }
    let (mut part_of, mut parts) = (HashMap::<&str, usize>::new(), Vec::<(bool, usize)>::new());
    for first in &database.order {
        let (mut stack, mut has_viewer, mut size) = (vec![first.as_str()], false, 0);
        while let Some(router) = stack.pop() {
            if !part_of.contains_key(router) {
                part_of.insert(router, parts.len());
                has_viewer |= database.viewers.contains(router);
                size += 1;
                stack.extend(neighbours.get(router).into_iter().flatten());
            }
        }
        parts.push((has_viewer, size));
    }
    let main = (0..parts.len()).min_by_key(|&part| Reverse(parts[part]));
    let mut denied = BTreeSet::new();
    for [router, far] in &found.denied {
        let part = part_of.get(router);
        if part != main.as_ref() && part != part_of.get(far) {
            denied.extend(part.copied());
        }
    }
    let routers = database.order.iter().map(String::as_str);
    let dead: BTreeSet<&str> = routers.filter(|router| denied.contains(&part_of[router])).collect();
    if !dead.is_empty() {
        notes.push(format!(
            "routers that their neighbours no longer list are dead, and are left out: {}",
            listed(&dead)
        ));
    }
    dead
}
