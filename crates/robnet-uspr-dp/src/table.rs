//! The table of one bag.
//!
//! One configuration *dominates* another of the same contract if it has no more congestion and no more delay for any
//! commodity. Whatever completes the second completes the first, so only the first is kept. A configuration does not
//! hold its paths, but a *trail* from which they are read at the end.

use std::collections::BTreeMap;
use std::rc::Rc;

use robnet_graph::ArcId;

use crate::contract::Contract;

/// Which commodities took which arcs, shared between the configurations that grew from one another.
#[derive(Default)]
pub(crate) struct Trail {
    pub taken: Vec<(usize, ArcId)>,
    pub earlier: Vec<Rc<Trail>>,
}

impl Trail {
    pub fn all_taken(&self) -> Vec<(usize, ArcId)> {
        let (mut taken, mut open) = (Vec::new(), vec![self]);
        while let Some(trail) = open.pop() {
            taken.extend(&trail.taken);
            open.extend(trail.earlier.iter().map(|earlier| &**earlier));
        }
        taken
    }
}

impl Drop for Trail {
    /// A trail is as long as the network is large, which recursion could not follow.
    fn drop(&mut self) {
        while let Some(earlier) = self.earlier.pop() {
            if let Some(mut last_use) = Rc::into_inner(earlier) {
                self.earlier.append(&mut last_use.earlier);
            }
        }
    }
}

/// A routing configuration of the graph below a bag.
#[derive(Clone)]
pub(crate) struct Configuration {
    pub congestion: f64,
    /// The delay contract: each commodity's delay so far, which stays zero if it has no limit.
    pub delays: Vec<f64>,
    pub trail: Rc<Trail>,
}

impl Configuration {
    fn dominates(&self, other: &Self) -> bool {
        self.congestion <= other.congestion && self.delays.iter().zip(&other.delays).all(|(own, others)| own <= others)
    }
}

#[derive(Default)]
pub(crate) struct Table {
    pub rows: BTreeMap<Contract, Vec<Configuration>>,
    pub size: usize,
}

impl Table {
    /// Keeps each of the `configurations` that no other of the same contract dominates.
    pub fn insert(&mut self, contract: Contract, configurations: impl IntoIterator<Item = Configuration>) {
        let mut configurations = configurations.into_iter().peekable();
        if configurations.peek().is_none() {
            return;
        }
        let row = self.rows.entry(contract.canonical()).or_default();
        self.size -= row.len();
        for new in configurations {
            if !row.iter().any(|known| known.dominates(&new)) {
                row.retain(|known| !new.dominates(known));
                row.push(new);
            }
        }
        self.size += row.len();
    }
}
