//! Routing contracts: the demands' partial paths, reduced to the vertices that matter.
//!
//! Those are the vertices of the bag, the ends of pieces, and the vertices at which paths meet or part.
//! A forgotten vertex loses its name, so that configurations which differ only in where they meet share a contract.

/// A vertex of the bag by its index, or a forgotten one by a number from `NAMELESS` up.
pub(crate) type Vertex = u32;

/// Above every node's index, and low enough that a join can number one side's forgotten vertices from twice this.
const NAMELESS: Vertex = 1 << 30;

/// The vertex that has just been forgotten, until the contract is made canonical.
const JUST_FORGOTTEN: Vertex = Vertex::MAX;

/// A part of one commodity's path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Piece {
    pub commodity: usize,
    pub vertices: Vec<Vertex>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Contract {
    pieces: Vec<Piece>,
}

impl Piece {
    fn position(&self, vertex: Vertex) -> Option<usize> {
        self.vertices.iter().position(|&other| other == vertex)
    }

    /// Whether both go from some vertex to another by different ways: definition 6 of the paper.
    /// If weights are `symmetric`, it does not matter in which direction.
    fn conflicts_with(&self, other: &Self, symmetric: bool) -> bool {
        let common: Vec<(usize, usize)> = self
            .vertices
            .iter()
            .enumerate()
            .filter_map(|(own, &vertex)| Some((own, other.position(vertex)?)))
            .collect();
        common.windows(2).any(|pair| {
            let ((own_from, other_from), (own_to, other_to)) = (pair[0], pair[1]);
            let is_shared_step = own_to == own_from + 1 && other_from.abs_diff(other_to) == 1;
            (other_from < other_to || symmetric) && !is_shared_step
        })
    }
}

impl Contract {
    /// Whether some piece leads from `from` to `to` already, so that a new way between them would be a second one.
    pub fn connects(&self, from: Vertex, to: Vertex, symmetric: bool) -> bool {
        self.pieces
            .iter()
            .any(|piece| piece.position(from).zip(piece.position(to)).is_some_and(|(a, b)| a < b || symmetric))
    }

    /// The contract with `piece` joined to those of its commodity that it continues, unless that makes a
    /// branch, a cycle or a conflict.
    pub fn with(mut self, mut piece: Piece, symmetric: bool) -> Option<Self> {
        let (commodity, ends) = (piece.commodity, (piece.vertices[0], piece.vertices[piece.vertices.len() - 1]));
        let mut take = |continues: &dyn Fn(&[Vertex]) -> bool| {
            let position =
                self.pieces.iter().position(|other| other.commodity == commodity && continues(&other.vertices))?;
            Some(self.pieces.swap_remove(position).vertices)
        };
        if let Some(before) = take(&|other| other.last() == Some(&ends.0)) {
            piece.vertices.splice(..1, before);
        }
        if let Some(after) = take(&|other| other[0] == ends.1) {
            piece.vertices.extend(&after[1..]);
        }
        let repeats =
            (1..piece.vertices.len()).any(|position| piece.vertices[..position].contains(&piece.vertices[position]));
        let clashes = |other: &Piece| match other.commodity == commodity {
            true => piece.vertices.iter().any(|&vertex| other.position(vertex).is_some()),
            false => piece.conflicts_with(other, symmetric),
        };
        if repeats || self.pieces.iter().any(clashes) {
            return None;
        }
        self.pieces.push(piece);
        Some(self)
    }

    /// The union with the contract of another subtree that has the same bag.
    pub fn joined(&self, other: &Self, symmetric: bool) -> Option<Self> {
        let steps = other.pieces.iter().flat_map(|piece| piece.vertices.windows(2));
        if steps.into_iter().any(|step| step[0].max(step[1]) < NAMELESS && self.connects(step[0], step[1], symmetric)) {
            return None;
        }
        let apart = |vertex: &Vertex| if *vertex < NAMELESS { *vertex } else { vertex + NAMELESS };
        let mut pieces = other
            .pieces
            .iter()
            .map(|piece| Piece { commodity: piece.commodity, vertices: piece.vertices.iter().map(apart).collect() });
        pieces.try_fold(self.clone(), |contract, piece| contract.with(piece, symmetric))
    }

    /// The contract once `vertex` has left the bag, unless a path would dangle there. `ends` are the commodities' own.
    pub fn without(mut self, vertex: Vertex, ends: &[(Vertex, Vertex)]) -> Option<Self> {
        for (commodity, &(source, sink)) in ends.iter().enumerate() {
            let mut own = self.pieces.iter().filter(|piece| piece.commodity == commodity);
            let place = own.find_map(|piece| {
                piece.position(vertex).map(|position| (position == 0, position + 1 == piece.vertices.len()))
            });
            if place.unwrap_or_default() != (vertex == source, vertex == sink) {
                return None;
            }
        }
        self.pieces
            .iter_mut()
            .flat_map(|piece| &mut piece.vertices)
            .filter(|other| **other == vertex)
            .for_each(|other| *other = JUST_FORGOTTEN);
        while let Some(transit) = self
            .pieces
            .iter()
            .flat_map(|piece| &piece.vertices)
            .copied()
            .find(|&other| other >= NAMELESS && self.is_transit(other))
        {
            self.pieces.iter_mut().for_each(|piece| piece.vertices.retain(|&other| other != transit));
        }
        Some(self)
    }

    /// Whether every piece through `vertex` passes it between the same two neighbours.
    fn is_transit(&self, vertex: Vertex) -> bool {
        let around = |piece: &Piece, position: usize| {
            let (before, after) = (piece.vertices[position.checked_sub(1)?], *piece.vertices.get(position + 1)?);
            Some((before.min(after), before.max(after)))
        };
        let mut passes = self.pieces.iter().filter_map(|piece| Some(around(piece, piece.position(vertex)?)));
        let first = passes.next().flatten();
        first.is_some() && passes.all(|other| other == first)
    }

    /// The same contract in the one form that equal contracts share.
    pub fn canonical(mut self) -> Self {
        // A commodity's pieces start at different vertices, and only one can start at a forgotten one.
        self.pieces.sort_by_key(|piece| (piece.commodity, piece.vertices[0].min(NAMELESS)));
        let mut seen = Vec::new();
        for vertex in self.pieces.iter_mut().flat_map(|piece| &mut piece.vertices).filter(|vertex| **vertex >= NAMELESS)
        {
            let number = seen.iter().position(|known| known == vertex).unwrap_or_else(|| {
                seen.push(*vertex);
                seen.len() - 1
            });
            *vertex = NAMELESS + number as Vertex;
        }
        self
    }
}
