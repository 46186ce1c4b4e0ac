//! The set, and the ways to make one.

use std::sync::{Arc, OnceLock};

use robnet_lp::{Model, Var};

use crate::error::check_vector;
use crate::{PolytopeError, System, diagnose};

/// A set that is convex, polyhedral, bounded and not empty. Clones share their data.
#[derive(Clone, Debug)]
pub struct Polytope {
    pub(crate) shape: Arc<Shape>,
    pub(crate) affine_hull: Arc<OnceLock<AffineHull>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    System(System),
    Hull(Vec<Vec<f64>>),
}

/// The two ways to write a polytope down.
#[derive(Clone, Copy, Debug)]
pub enum Description<'a> {
    /// By inequalities.
    System(&'a System),
    /// As the convex hull of at least one point.
    Hull(&'a [Vec<f64>]),
}

/// The points `origin + Σ t · direction`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AffineHull {
    /// A point of the set.
    pub origin: Vec<f64>,
    /// Independent directions as pairs of coordinate and step. Each starts with a step of 1 in a
    /// coordinate that no other direction moves.
    pub directions: Vec<Vec<(usize, f64)>>,
}

impl Polytope {
    pub(crate) fn of(shape: Shape) -> Self {
        Self { shape: Arc::new(shape), affine_hull: Arc::default() }
    }

    /// The set of one point.
    pub fn point(point: Vec<f64>) -> Result<Self, PolytopeError> {
        Self::between(point.clone(), point)
    }

    /// The box of all points between `lower` and `upper`.
    pub fn between(lower: Vec<f64>, upper: Vec<f64>) -> Result<Self, PolytopeError> {
        check_vector("the lower corner", &lower, lower.len())?;
        check_vector("the upper corner", &upper, lower.len())?;
        if let Some(index) = lower.iter().zip(&upper).position(|(lower, upper)| lower > upper) {
            let reason = format!("coordinate {index} must be at least {} and at most {}", lower[index], upper[index]);
            return Err(PolytopeError::Empty { reason });
        }
        let widths = upper.iter().zip(&lower).map(|(upper, lower)| upper - lower).collect();
        Self::budget(lower, widths, f64::INFINITY)
    }

    /// Bertsimas and Sim's budget set: `nominal + z · deviation` for 0 ≤ z ≤ 1 with Σz ≤ `gamma`.
    ///
    /// `gamma` may be fractional or infinite. A negative deviation moves its coordinate down.
    pub fn budget(nominal: Vec<f64>, deviation: Vec<f64>, gamma: f64) -> Result<Self, PolytopeError> {
        check_vector("the nominal point", &nominal, nominal.len())?;
        check_vector("the deviation", &deviation, nominal.len())?;
        if gamma.is_nan() {
            return Err(PolytopeError::NotFinite { place: "the budget Γ".into(), value: gamma });
        }
        if gamma < 0.0 {
            return Err(PolytopeError::Empty { reason: format!("the budget Γ is {gamma}, but cannot be negative") });
        }
        Ok(Self::of(Shape::System(System::budget(nominal, deviation, gamma))))
    }

    /// The convex hull of `points`.
    pub fn hull(points: Vec<Vec<f64>>) -> Result<Self, PolytopeError> {
        let first = points.first().ok_or(PolytopeError::Empty { reason: "it is the hull of no points".into() })?;
        for (index, point) in points.iter().enumerate() {
            check_vector(&format!("point {index}"), point, first.len())?;
        }
        Ok(Self::of(Shape::Hull(points)))
    }

    /// The values that `coordinates` can take in `model`, whose other variables are auxiliary.
    ///
    /// The model's objective plays no part. If the set is empty, the error names rows that
    /// conflict; if it is unbounded, a coordinate that nothing limits. A variable that has a
    /// [unit](Model::set_unit) is taken to be bounded.
    ///
    /// ```
    /// use robnet_polytope::Polytope;
    ///
    /// let mut model = robnet_lp::Model::new();
    /// let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..));
    /// model.row("total", (x + 2.0 * y).le(4.0));
    /// assert_eq!(Polytope::from_model(&model, &[x, y])?.maximize(&[1.0, 3.0])?.value, 6.0);
    /// # Ok::<(), robnet_polytope::PolytopeError>(())
    /// ```
    pub fn from_model(model: &Model, coordinates: &[Var]) -> Result<Self, PolytopeError> {
        let system = System::from_model(model, coordinates)?;
        diagnose::check_not_empty(&system)?;
        diagnose::check_bounded(&system)?;
        Ok(Self::of(Shape::System(system)))
    }

    /// The same for a model that is known to be neither empty nor unbounded, which spares the LPs that confirm it.
    pub fn from_sound_model(model: &Model, coordinates: &[Var]) -> Result<Self, PolytopeError> {
        Ok(Self::of(Shape::System(System::from_model(model, coordinates)?)))
    }

    /// The same set with its coordinates named, for the models that are generated from it.
    pub fn with_names(mut self, names: impl IntoIterator<Item = String>) -> Self {
        if let Shape::System(system) = Arc::make_mut(&mut self.shape) {
            system.rename(names);
        }
        self
    }

    /// The set of the points `(d − origin) / units`, coordinate by coordinate, for `d` in this one.
    pub fn rescaled(&self, origin: &[f64], units: &[f64]) -> Result<Self, PolytopeError> {
        check_vector("the origin", origin, self.dimension())?;
        check_vector("the units", units, self.dimension())?;
        check_vector(
            "the units' reciprocals",
            &units.iter().map(|unit| unit.recip()).collect::<Vec<_>>(),
            units.len(),
        )?;
        let mut shape = Shape::clone(&self.shape);
        match &mut shape {
            Shape::System(system) => system.rescale(origin, units),
            Shape::Hull(points) => {
                for (index, value) in points.iter_mut().flat_map(|point| point.iter_mut().enumerate()) {
                    *value = (*value - origin[index]) / units[index];
                }
            }
        }
        Ok(Self::of(shape))
    }

    /// The set that `coordinates` range over, in their order.
    ///
    /// `None` for a system that is not [packing](System::is_packing), whose projection is no smaller
    /// to write down than the system itself.
    ///
    /// # Panics
    ///
    /// If a coordinate is not below the dimension.
    pub fn project(&self, coordinates: &[usize]) -> Option<Self> {
        match &*self.shape {
            Shape::System(system) => system.is_packing().then(|| Self::of(Shape::System(system.keeping(coordinates)))),
            Shape::Hull(points) => {
                let projected = |point: &Vec<f64>| coordinates.iter().map(|&index| point[index]).collect();
                Some(Self::of(Shape::Hull(points.iter().map(projected).collect())))
            }
        }
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        match &*self.shape {
            Shape::System(system) => system.dimension(),
            Shape::Hull(points) => points[0].len(),
        }
    }

    /// About the greatest size that the coordinate at `index` has in the set, without any LP.
    ///
    /// It is exact for a hull and a packing system, and infinite where no single row tells.
    pub fn reach(&self, index: usize) -> f64 {
        match &*self.shape {
            Shape::System(system) => match &system.columns()[index] {
                column if column.scale == 0.0 => column.offset.abs(),
                column => column.offset.abs() + column.scale.abs() * column.reach,
            },
            Shape::Hull(points) => points.iter().fold(0.0, |most, point| most.max(point[index].abs())),
        }
    }

    /// How the set is written down.
    pub fn description(&self) -> Description<'_> {
        match &*self.shape {
            Shape::System(system) => Description::System(system),
            Shape::Hull(points) => Description::Hull(points),
        }
    }
}
