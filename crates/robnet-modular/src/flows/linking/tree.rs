//! A small tree over the LP with strong linking. Its nodes are dear, and it only branches on whether a count is zero.

use super::Linking;
use super::point::Point;
use crate::record::Record;

/// The root takes between so many rounds. It ends once its counts cost less than this many times its bound.
const ROOT_ROUNDS: std::ops::Range<usize> = 8..30;
const LEAST_RISE: f64 = 1.0005;

/// Any other node takes so many.
const NODE_ROUNDS: usize = 4;

/// The most open nodes times demands.
const MOST_KEPT: usize = 500_000;

pub(crate) struct LinkedTree<'a> {
    linking: Linking<'a>,
    /// Each node with its bound, the least last.
    open: Vec<(f64, Point)>,
}

impl<'a> LinkedTree<'a> {
    /// Solves the root. `None` where strong linking has nothing to add.
    pub fn new(record: &'a Record<'a>) -> Option<Self> {
        let mut linking = Linking::new(record)?;
        for round in (0..ROOT_ROUNDS.end).take_while(|_| !record.is_due()) {
            linking.round();
            let price = record.catalogue.price(&linking.point.counts);
            if round >= ROOT_ROUNDS.start && price < LEAST_RISE * linking.bound() {
                break;
            }
        }
        let open = vec![(linking.bound(), linking.point.clone())];
        Some(Self { linking, open })
    }

    /// No plan costs less.
    pub fn bound(&self) -> f64 {
        self.open.last().expect("a node only gives way to its children").0
    }

    /// Splits the node with the least bound. Tells whether that was possible.
    pub fn branch(&mut self) -> bool {
        let Some(variable) = self.choose() else { return false };
        let (bound, point) = self.open.pop().expect("it was chosen from");
        for bounds in [[0.0, 0.0], [1.0, point.bounds[variable][1]]] {
            self.linking.point.clone_from(&point);
            self.linking.point.bounds[variable] = bounds;
            for _ in 0..NODE_ROUNDS {
                self.linking.round();
            }
            self.open.push((self.linking.bound().max(bound), self.linking.point.clone()));
        }
        self.open.sort_by(|a, b| b.0.total_cmp(&a.0));
        true
    }

    /// The count between 0 and 1 with most at stake, in the node with the least bound.
    fn choose(&self) -> Option<usize> {
        let (point, variables) = (&self.open.last()?.1, &self.linking.record.catalogue.variables);
        if self.open.len() * point.commodities.len() > MOST_KEPT {
            return None;
        }
        let is_open = |&at: &usize| point.bounds[at][0] == 0.0 && point.bounds[at][1] >= 1.0;
        let stake = |&at: &usize| point.counts[at] * (1.0 - point.counts[at]) * variables[at].cost;
        let between = (0..variables.len()).filter(is_open).filter(|&at| (0.01..0.99).contains(&point.counts[at]));
        between.max_by(|a, b| stake(a).total_cmp(&stake(b)))
    }
}

#[cfg(test)]
mod tests {
    use robnet_design::{Settings, Stop};
    use robnet_survive::{Recovery, designer};

    use super::*;
    use crate::catalogue::Catalogue;
    use crate::cutsets;
    use crate::record::{Common, Known};
    use crate::validity::{plans, tiny};

    #[test]
    fn its_cuts_keep_each_feasible_plan_and_its_bound_rises_towards_the_cheapest() {
        let (mut linked, mut branched) = (0, 0);
        for seed in 0..12 {
            let (problem, settings) = (tiny(seed), Settings::new());
            let catalogue = Catalogue::of(&problem).unwrap();
            let designer = designer(&problem, Recovery::Reroute, &settings).unwrap().unwrap();
            let common = Common::new(&catalogue, designer.as_ref(), 0.0).unwrap();
            let record = Record::new(&common, Known::default(), None, &settings);
            // Rounded, the cutsets would leave nothing to do on so small a network.
            let cutsets = cutsets::inequalities(&catalogue, &Stop::never()).unwrap();
            record.share(cutsets.iter().flat_map(|cutset| cutset.0.cuts(&catalogue, |_| false)));
            let Some(mut tree) = LinkedTree::new(&record) else { continue };
            let (plain, root) = (Linking::new(&record).unwrap().bound(), tree.bound());
            while tree.branch() {}

            let feasible = plans(&catalogue).0;
            for cut in &tree.linking.master.cuts {
                assert_eq!(
                    feasible.iter().find(|counts| cut.violation(counts).is_some()),
                    None,
                    "seed {seed}: {cut:?}"
                );
            }
            let cheapest = feasible.iter().map(|counts| catalogue.price(counts)).fold(f64::INFINITY, f64::min);
            assert!(tree.bound() <= cheapest * (1.0 + 1e-9), "seed {seed}: {} above {cheapest}", tree.bound());
            linked += usize::from(root > 1.01 * plain);
            branched += usize::from(tree.bound() > 1.01 * root);
        }
        assert!(linked >= 3 && branched >= 3, "linking raises {linked} bounds, and branching {branched}");
    }
}
