//! The step of a window over the routable set. Each array has a row per node or arc, and a cell per resource in it.

use robnet_pdhg::{Cell, Distances, Pack, Stride};

use super::window::{Frame, Shared, Window};

pub(super) struct RoutableWindow {
    pub frame: Frame,
    /// A row for each node.
    pub reaches: Vec<Cell>,
    /// Twice the next reaches less the old ones.
    pub extrapolated: Vec<Pack>,
    /// A row for each of the grid's arcs.
    pub flows: Vec<Cell>,
    /// What the flows bring to each node beyond the volumes that end there.
    pub surpluses: Vec<Pack>,
}

impl RoutableWindow {
    /// Steps the flows on the arc in `row`, which runs between `ends` through `gate`.
    #[inline(always)]
    fn carry<const PLAIN: bool>(
        &mut self,
        stride: &mut Stride<PLAIN>,
        shared: Shared,
        (row, gate): (usize, usize),
        ends: [usize; 2],
    ) {
        let count = shared.spans.len();
        let [tail, head] = ends.map(|node| node * count..(node + 1) * count);
        let (near, far) = (&self.extrapolated[tail.clone()], &self.extrapolated[head.clone()]);
        // A loop carries nothing.
        let Ok([left, reached]) = self.surpluses.get_disjoint_mut([tail, head]) else { return };
        let flows = &mut self.flows[row * count..][..count];
        let tolls = &shared.tolls[gate * shared.row_length..][..count];
        let used = &mut self.frame.used[gate * shared.row_length..][..count];
        let (near, far, left, reached) = (&near[..count], &far[..count], &mut left[..count], &mut reached[..count]);
        for e in 0..count {
            stride.ascend(&mut flows[e], far[e] - near[e] - Pack::splat(tolls[e]));
            let flow = flows[e].point;
            left[e] -= flow;
            reached[e] += flow;
            used[e] += flow.sum();
        }
    }
}

impl Window for RoutableWindow {
    fn frame(&self) -> &Frame {
        &self.frame
    }

    #[inline(always)]
    fn step<const PLAIN: bool>(&mut self, stride: &mut Stride<PLAIN>, shared: Shared) {
        for ((reach, extrapolated), surplus) in
            self.reaches.iter_mut().zip(&mut self.extrapolated).zip(&mut self.surpluses)
        {
            *extrapolated = stride.descend(reach, std::mem::take(surplus));
        }
        self.frame.used.fill(0.0);
        let (count, mut back_row) = (shared.spans.len(), shared.spans.len());
        for (gate, span) in shared.spans.iter().enumerate() {
            self.carry(stride, shared, (gate, gate), [span.tail, span.head]);
            if span.has_back {
                self.carry(stride, shared, (back_row, gate), [span.head, span.tail]);
                back_row += 1;
            }
        }
        for index in 0..self.frame.tiles.len() {
            let row = self.frame.tiles[index].sink.index() * count;
            self.frame.step_tile(index, stride, shared.spans, self.extrapolated[row..].iter().copied());
            for (volume, surplus) in self.frame.tiles[index].volumes.iter().zip(&mut self.surpluses[row..]) {
                *surplus -= volume.point;
            }
        }
    }

    #[inline(always)]
    fn drop_anchors(&mut self) -> Distances {
        let mut distances = Distances::new(Cell::drop_anchors(&mut self.reaches), Cell::drop_anchors(&mut self.flows));
        for tile in &mut self.frame.tiles {
            distances += tile.drop_anchors();
        }
        distances
    }
}
