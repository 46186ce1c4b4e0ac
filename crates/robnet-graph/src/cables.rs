//! Cables: a file may list one once per direction, as two directed links that are then twins.

use std::collections::{HashMap, VecDeque};

use crate::{ArcId, IdVec, LinkId, LinkMode, Network};

impl Network {
    /// Each directed link's twin, if it has one: the directed link that is the other direction of the same cable.
    ///
    /// Twins name the same [`cable`](crate::Link::cable), or both name none. Where that leaves a choice, links of equal
    /// capacity and delay are twins first, and the rest pair in the order of the links. A duplex link, a shared link
    /// and a self-loop are whole cables, and have no twin.
    pub fn twins(&self) -> IdVec<LinkId, Option<LinkId>> {
        let mut twins = IdVec::filled(self.links().len(), None);
        // Adding zero makes the two zeros one.
        let bits = |number: Option<f64>| number.map(|number| (number + 0.0).to_bits());
        for alike_only in [true, false] {
            let mut waiting = HashMap::<_, VecDeque<LinkId>>::new();
            for (id, link) in self.links().entries() {
                if link.mode != LinkMode::Directed || link.from == link.to || twins[id].is_some() {
                    continue;
                }
                let traits = (link.cable.as_deref(), alike_only.then(|| (bits(link.capacity), bits(link.delay))));
                match waiting.get_mut(&(link.to, link.from, traits)).and_then(VecDeque::pop_front) {
                    Some(twin) => (twins[id], twins[twin]) = (Some(twin), Some(id)),
                    None => waiting.entry((link.from, link.to, traits)).or_default().push_back(id),
                }
            }
        }
        twins
    }

    /// Each arc's reverse, if it has one: the other arc of its link, or the arc of its link's [twin](Self::twins).
    pub fn reverse_arcs(&self) -> IdVec<ArcId, Option<ArcId>> {
        let twins = self.twins();
        let reverse = |(id, arc): (ArcId, &crate::LinkArc)| {
            self.arcs_of(twins[arc.link].unwrap_or(arc.link)).iter().copied().find(|&other| other != id)
        };
        self.arcs().entries().map(reverse).collect()
    }
}
