//! What one iteration costs under each ordering, from counts that are known before the model is built.
//!
//! A Cholesky factorisation of `n` rows takes `n³/3` operations. Eliminating `p` *pivots* that have `b` rows of the
//! *border* below them takes `p³/3` for the pivots, `p² b` for those rows, and `p b²` to update the border.

const BYTES_PER_NUMBER: f64 = 8.0;

/// An iteration holds about this many vectors of the LP's size: the point, two steps, residuals and the scaling.
const VECTORS: f64 = 12.0;

/// The small fronts of [`Ordering::ByParameter`] run this many times slower per operation than large products.
const FRONT_SLOWDOWN: f64 = 3.0;

/// The parameters of one batch hold their rows of the border at once. There is room for those of this many.
const BATCH_ROOM: f64 = 40.0;

/// The counts that decide what a factorisation costs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    pub commodities: f64,
    /// The conservation equations of all commodities.
    pub nodes: f64,
    pub legs: f64,
    pub resources: f64,
    /// The parameters that every commodity sees.
    pub public: f64,
    /// The parameters that only one does.
    pub private: f64,
    /// The set's facets.
    pub rows: f64,
}

/// What is eliminated first in the normal equations.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ordering {
    ByCommodity,
    ByParameter,
}

/// What one iteration takes.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    pub(super) ordering: Ordering,
    pub flops: f64,
    pub bytes: f64,
}

impl Shape {
    /// The work of the cheaper ordering.
    pub fn work(&self) -> Work {
        let (by_commodity, by_parameter) = (self.by_commodity(), self.by_parameter());
        if by_commodity.flops <= by_parameter.flops { by_commodity } else { by_parameter }
    }

    fn by_commodity(&self) -> Work {
        let pivots = self.per_commodity(self.nodes) * (1.0 + self.seen());
        let border = self.resources * self.terms();
        let panels = self.commodities * pivots * (pivots * (pivots / 3.0 + border) + border * border);
        let numbers = self.commodities * pivots * (pivots + border) + border * border;
        Work { ordering: Ordering::ByCommodity, flops: panels + cholesky(border), bytes: self.bytes_with(numbers) }
    }

    fn by_parameter(&self) -> Work {
        let Self { nodes, resources, public, rows: facets, .. } = *self;
        let (pivots, border) = (self.per_commodity(nodes), self.blocks() * facets + nodes + resources);
        // Below a front's pivots lie its commodity's part of the border, and two rows for each resource.
        let below = self.per_commodity(border - resources * (1.0 + facets)) + 2.0 * resources;
        let fronts = FRONT_SLOWDOWN * self.seen() * nodes * below * (below + pivots);
        let updates = public * resources * border * border;
        let numbers = border * border + self.seen() * nodes * (pivots + resources) + BATCH_ROOM * border * resources;
        Work {
            ordering: Ordering::ByParameter,
            flops: fronts + updates + cholesky(border),
            bytes: self.bytes_with(numbers),
        }
    }

    /// The memory of the vectors, and of a factor that has so many `numbers`.
    fn bytes_with(&self, numbers: f64) -> f64 {
        let columns = self.blocks() * (1.0 + self.rows + 2.0 * self.seen());
        let rows = (self.nodes + self.resources) * self.terms();
        BYTES_PER_NUMBER * (VECTORS * (columns + rows) + numbers)
    }

    fn blocks(&self) -> f64 {
        self.legs + self.resources
    }

    fn terms(&self) -> f64 {
        1.0 + self.public + self.private
    }

    /// The parameters that an average commodity sees.
    fn seen(&self) -> f64 {
        self.public + self.per_commodity(self.private)
    }

    fn per_commodity(&self, count: f64) -> f64 {
        count / self.commodities.max(1.0)
    }
}

fn cholesky(rows: f64) -> f64 {
    rows.powi(3) / 3.0
}
