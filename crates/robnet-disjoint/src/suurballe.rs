//! Suurballe's algorithm, for any number of paths and any petgraph graph.

use std::fmt::Debug;
use std::ops::{Add, Sub};

use petgraph::visit::{EdgeRef, IntoEdges, NodeIndexable};
use thiserror::Error;

use crate::unit_flow::{Paths, cheapest};

/// The cost of an edge. Sums are taken in a wider type, so they cannot overflow.
pub trait Cost: Copy {
    /// `i128` for integers, and `f64` for floats.
    type Sum: Copy + Debug + Default + PartialOrd + Add<Output = Self::Sum> + Sub<Output = Self::Sum>;

    /// The cost in that type, unless it is negative, not a number, or above 1e280.
    fn widen(self) -> Option<Self::Sum>;
}

macro_rules! costs {
    ($sum:ty, $most:expr; $($cost:ty),*) => {$(
        impl Cost for $cost {
            type Sum = $sum;

            fn widen(self) -> Option<$sum> {
                Some(self as $sum).filter(|cost| (<$sum>::default()..=$most).contains(cost))
            }
        }
    )*};
}

costs!(i128, i128::MAX; u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
costs!(f64, 1e280; f32, f64);

/// Why [`suurballe`] gave no paths.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum SuurballeError<E> {
    /// These edges separate the ends, and are fewer than the paths.
    #[error("{} edges separate the ends", .0.len())]
    Cut(Vec<E>),
    /// This edge's cost is negative, not a number, or above 1e280.
    #[error("an edge's cost is negative, not a number, or above 1e280")]
    BadCost(E),
    /// The ends are the same node, or one is not in the graph.
    #[error("the ends must be two different nodes of the graph")]
    BadEnds,
}

/// The `k` edge-disjoint paths from `from` to `to` of least total cost.
///
/// The graph may be directed or not, and may have parallel edges, loops and zero costs. An undirected edge
/// serves one path, in either direction. Each path takes one run of Dijkstra's algorithm over the residual graph,
/// whose costs the potentials keep from being negative, so the time is O(k m log n).
#[allow(clippy::type_complexity, reason = "an alias would hide what the caller gets")]
pub fn suurballe<G, C>(
    graph: G,
    from: G::NodeId,
    to: G::NodeId,
    k: usize,
    mut cost: impl FnMut(G::EdgeRef) -> C,
) -> Result<Paths<G::EdgeId, C::Sum>, SuurballeError<G::EdgeId>>
where
    G: IntoEdges + NodeIndexable,
    C: Cost,
{
    if from == to || graph.to_index(from).max(graph.to_index(to)) >= graph.node_bound() {
        return Err(SuurballeError::BadEnds);
    } else if let Some(edge) = graph.edge_references().find(|&edge| cost(edge).widen().is_none()) {
        return Err(SuurballeError::BadCost(edge.id()));
    }
    cheapest(graph, from, to, k, |_| C::Sum::default(), |edge| cost(edge).widen()).map_err(SuurballeError::Cut)
}
