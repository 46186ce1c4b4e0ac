//! A window: the part of the model that belongs to eight sources, and that one thread steps on its own.

use robnet_design::{DesignError, Quote};
use robnet_graph::{IdVec, ResourceId};
use robnet_pdhg::{Distances, Pack, Stride};

use super::grid::{Grid, Span, WindowPlan};
use super::tile::Tile;
use crate::loads::{Evaluated, Shares};

/// What a window reads of the variables that all windows share.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub spans: &'a [Span],
    /// Each resource's price.
    pub prices: &'a [f32],
    /// Twice the next tolls less the old ones: a row for each gate, padded to whole packs.
    pub tolls: &'a [f32],
    pub row_length: usize,
}

/// The parts of a window that every set has.
pub(super) struct Frame {
    pub tiles: Vec<Tile>,
    /// For each node, −1 in the lane whose source it is.
    starts: Vec<Pack>,
    missing: Vec<Pack>,
    /// The window's traffic through each gate in each resource's matrix, laid out as the tolls.
    pub used: Vec<f32>,
    /// What the window's own variables add to each resource's load.
    pub loads: Vec<f32>,
}

impl Frame {
    pub fn new(grid: &Grid, plan: &WindowPlan, tiles: Vec<Tile>, gates: usize) -> Self {
        let mut starts = vec![Pack::ZERO; grid.nodes()];
        plan.sources.iter().enumerate().for_each(|(lane, source)| starts[source.index()].0[lane] = -1.0);
        let (used, loads) = (vec![0.0; gates * grid.padded_resources()], vec![0.0; grid.spans.len()]);
        Self { tiles, missing: starts.clone(), starts, used, loads }
    }

    /// Steps the tile at `index`, against the `covers` of each resource.
    #[inline(always)]
    pub fn step_tile<const PLAIN: bool>(
        &mut self,
        index: usize,
        stride: &mut Stride<PLAIN>,
        spans: &[Span],
        covers: impl Iterator<Item = Pack>,
    ) {
        self.missing.copy_from_slice(&self.starts);
        self.tiles[index].step(stride, spans, &mut self.missing, covers);
    }
}

/// What a set adds to each window.
pub(super) trait Window: Send + Sync {
    fn frame(&self) -> &Frame;

    /// Steps the window's variables, and fills in the frame's `used` and `loads`. It must be inlined.
    fn step<const PLAIN: bool>(&mut self, stride: &mut Stride<PLAIN>, shared: Shared);

    /// It must be inlined.
    fn drop_anchors(&mut self) -> Distances;
}

/// A window that knows its set.
pub(super) trait OfSet: Window + Sized {
    fn set<'a>(grid: &'a Grid) -> impl Set<Window = Self> + 'a;
}

/// The point of the whole model, after a plain step.
pub(super) struct Point<'a, W> {
    pub grid: &'a Grid<'a>,
    pub windows: &'a [W],
    /// Each resource's price, in the grid's units.
    pub prices: IdVec<ResourceId, f64>,
    /// For each resource, the toll of each gate.
    pub tolls: IdVec<ResourceId, Vec<f64>>,
}

impl<W: Window> Point<'_, W> {
    pub fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.windows.iter().flat_map(|window| &window.frame().tiles)
    }
}

/// A kind of traffic set: its gates, its windows, and how a point is repaired.
pub(super) trait Set: Sync {
    type Window: Window;

    /// Each gate's capacity, in the grid's units.
    fn gates(&self) -> &[f64];

    /// The expected size of the toll at `gate` for the load of `resource`, and the pull of the windows on it.
    fn toll_sizes(&self, gate: usize, resource: ResourceId) -> (f64, f64);

    /// The expected size of what the windows add to the load of `resource`.
    fn load_size(&self, resource: ResourceId) -> f64;

    /// The cells that the set adds to each window.
    fn cells_per_window(&self) -> usize;

    fn window(&self, plan: &WindowPlan, first: &Shares) -> Self::Window;

    /// A valid plan near `point`. A demand that the point leaves without a way keeps its `first` paths.
    fn plan(&self, point: &Point<Self::Window>, first: &Shares) -> Result<Evaluated, DesignError>;

    /// A matrix of the set for `resource`, near that of `point`, in the problem's units. Its price is left at zero.
    fn matrix(&self, point: &Point<Self::Window>, resource: ResourceId) -> Quote;
}
