//! Which pairs of nodes have a path, for many pairs at once.

use petgraph::algo::kosaraju_scc;

use crate::{Network, NodeId};

impl Network {
    /// For each of `pairs`, whether a path leads from its first node to its second.
    ///
    /// It takes linear time if every link has a way back. Otherwise it takes one more pass for each 64 of the
    /// strongly connected parts that such a path would have to leave.
    pub fn connects(&self, pairs: &[(NodeId, NodeId)]) -> Vec<bool> {
        // An arc between two parts leads to the earlier one.
        let parts = kosaraju_scc(self.graph());
        let mut part_of = vec![0; self.nodes().len()];
        for (number, part) in parts.iter().enumerate() {
            part.iter().for_each(|node| part_of[node.index()] = number);
        }
        let part = |node: NodeId| part_of[node.index()];
        let mut steps: Vec<_> =
            self.arcs().iter().map(|arc| (part(arc.from), part(arc.to))).filter(|step| step.0 != step.1).collect();
        steps.sort_unstable_by(|a, b| b.cmp(a));

        let mut connected: Vec<bool> = pairs.iter().map(|&(from, to)| part(from) == part(to)).collect();
        let mut open: Vec<usize> = (0..pairs.len()).filter(|&index| !connected[index] && !steps.is_empty()).collect();
        open.sort_by_key(|&index| part(pairs[index].0));
        let by_source: Vec<&[usize]> = open.chunk_by(|&a, &b| part(pairs[a].0) == part(pairs[b].0)).collect();
        for batch in by_source.chunks(64) {
            let mut reached_from = vec![0u64; parts.len()];
            batch.iter().enumerate().for_each(|(bit, same)| reached_from[part(pairs[same[0]].0)] = 1 << bit);
            steps.iter().for_each(|&(from, to)| reached_from[to] |= reached_from[from]);
            for (bit, same) in batch.iter().enumerate() {
                same.iter().for_each(|&index| connected[index] = reached_from[part(pairs[index].1)] >> bit & 1 == 1);
            }
        }
        connected
    }
}
