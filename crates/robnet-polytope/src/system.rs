//! Systems of inequalities in the one form that duality and the closed forms work on.
//!
//! ```text
//! point = offset + scale · y        A y ≤ rhs  (or =)        0 ≤ y ≤ upper  (or y free)
//! ```
//!
//! Each variable is shifted so that a finite bound lies at zero. A column *can idle* if lowering it to zero breaks no
//! row; the others are *busy*. A system is *packing* if all its columns can idle and zero meets every row, as in box,
//! budget and hose sets. A packing system projects onto some coordinates by dropping the other columns, and a point
//! that misses a row is mended by lowering it. Most fast paths rest on those two facts.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use robnet_lp::{Expr, Model, Sense, Var};

use crate::PolytopeError;

/// A variable `y` of a [`System`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// For generated models and messages.
    pub name: String,
    /// The value that the column stands for is `offset + scale · y`.
    pub offset: f64,
    /// See `offset`.
    pub scale: f64,
    /// Whether `y` may be negative.
    pub free: bool,
    /// The greatest `y`, which may be infinite.
    pub upper: f64,
    /// About the greatest size that `y` has in the set; infinite if no single row tells.
    pub reach: f64,
    /// Each row that holds `y`, with the coefficient.
    pub entries: Vec<(usize, f64)>,
    /// Whether lowering `y` to zero can break no row.
    pub can_idle: bool,
}

/// A row of a [`System`]: its terms sum to at most `rhs`, or to exactly `rhs`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inequality {
    /// For generated models and messages.
    pub name: String,
    /// Whether the row is an equality.
    pub equality: bool,
    /// The right side.
    pub rhs: f64,
}

/// Rows over columns. The first columns stand for the coordinates and the rest are auxiliary.
#[derive(Clone, Debug)]
pub struct System {
    dimension: usize,
    columns: Vec<Column>,
    rows: Vec<Inequality>,
    busy: Vec<usize>,
    packing: bool,
    row_sizes: OnceLock<Vec<f64>>,
}

impl System {
    fn new(dimension: usize, mut columns: Vec<Column>, rows: Vec<Inequality>) -> Self {
        for column in &mut columns {
            column.can_idle =
                !column.free && column.entries.iter().all(|&(row, value)| value > 0.0 && !rows[row].equality);
        }
        let busy: Vec<usize> = (0..columns.len()).filter(|&index| !columns[index].can_idle).collect();
        let packing = busy.is_empty() && rows.iter().all(|row| !row.equality && row.rhs >= 0.0);
        Self { dimension, columns, rows, busy, packing, row_sizes: OnceLock::new() }
    }

    pub(crate) fn budget(nominal: Vec<f64>, deviation: Vec<f64>, gamma: f64) -> Self {
        let binds = gamma > 0.0 && gamma < deviation.iter().filter(|&&step| step != 0.0).count() as f64;
        let column = |(index, (offset, step)): (usize, (f64, f64))| {
            let moves = step != 0.0 && gamma > 0.0;
            Column {
                name: index.to_string(),
                offset,
                scale: if moves { step } else { 0.0 },
                free: false,
                upper: if moves { 1.0 } else { 0.0 },
                reach: if moves { gamma.min(1.0) } else { 0.0 },
                entries: if moves && binds { vec![(0, 1.0)] } else { Vec::new() },
                can_idle: true,
            }
        };
        let columns: Vec<Column> = nominal.into_iter().zip(deviation).enumerate().map(column).collect();
        let rows = binds.then(|| Inequality { name: "budget".into(), equality: false, rhs: gamma });
        Self::new(columns.len(), columns, rows.into_iter().collect())
    }

    pub(crate) fn from_model(model: &Model, coordinates: &[Var]) -> Result<Self, PolytopeError> {
        model.validate()?;
        if model.has_integers() {
            return Err(PolytopeError::Model { reason: "it has integer variables" });
        }
        let mut places = vec![None; model.variables().len()];
        for (place, var) in coordinates.iter().enumerate() {
            match places.get_mut(var.index()) {
                Some(slot @ None) => *slot = Some(place),
                _ => {
                    return Err(PolytopeError::Model {
                        reason: "a coordinate is repeated or is not one of its variables",
                    });
                }
            }
        }
        let auxiliary: Vec<Var> = model.variables().filter(|var| places[var.index()].is_none()).collect();
        let mut columns = Vec::new();
        for &var in coordinates.iter().chain(&auxiliary) {
            places[var.index()] = Some(columns.len());
            let mut column = shifted_column(model.name(var), model.bounds(var))?;
            column.reach = model.unit(var).map_or(f64::INFINITY, |unit| column.upper.min(unit + column.offset.abs()));
            columns.push(column);
        }

        let mut rows = Vec::new();
        for (name, constraint) in model.rows() {
            let sign = if constraint.sense() == Sense::AtLeast { -1.0 } else { 1.0 };
            let mut rhs = -constraint.difference().constant();
            for &(var, coefficient) in constraint.difference().terms() {
                let column = &mut columns[places[var.index()].expect("every variable has a place")];
                rhs -= coefficient * column.offset;
                if column.scale != 0.0 {
                    column.entries.push((rows.len(), sign * coefficient * column.scale));
                }
            }
            rows.push(Inequality { name: name.into(), equality: constraint.sense() == Sense::Equal, rhs: sign * rhs });
        }
        let mut system = Self::new(coordinates.len(), columns, rows);
        let (mut model, variables) = system.model(|_| true);
        model.infer_units();
        for (column, var) in system.columns.iter_mut().zip(variables) {
            column.reach = model.unit(var).unwrap_or(f64::INFINITY);
        }
        Ok(system)
    }

    /// The system with only these columns, and the rows that hold them.
    pub(crate) fn keeping(&self, kept: &[usize]) -> Self {
        let mut columns: Vec<Column> =
            kept.iter().map(|&index| self.columns[..self.dimension][index].clone()).collect();
        let mut places = BTreeMap::new();
        let mut rows = Vec::new();
        for (row, _) in columns.iter_mut().flat_map(|column| &mut column.entries) {
            *row = *places.entry(*row).or_insert_with(|| {
                rows.push(self.rows[*row].clone());
                rows.len() - 1
            });
        }
        Self::new(kept.len(), columns, rows)
    }

    /// The system with the further row `weights · point ≤ most`.
    pub(crate) fn with_row(&self, weights: &[f64], mut most: f64) -> Self {
        let (mut columns, mut rows) = (self.columns.clone(), self.rows.clone());
        for (column, weight) in columns.iter_mut().zip(weights) {
            most -= weight * column.offset;
            if weight * column.scale != 0.0 {
                column.entries.push((rows.len(), weight * column.scale));
            }
        }
        rows.push(Inequality { name: format!("cut {}", rows.len() + 1), equality: false, rhs: most });
        Self::new(self.dimension, columns, rows)
    }

    pub(crate) fn rescale(&mut self, origin: &[f64], units: &[f64]) {
        for ((column, origin), unit) in self.columns.iter_mut().zip(origin).zip(units) {
            column.offset = (column.offset - origin) / unit;
            column.scale /= unit;
        }
    }

    pub(crate) fn rename(&mut self, names: impl IntoIterator<Item = String>) {
        self.columns[..self.dimension].iter_mut().zip(names).for_each(|(column, name)| column.name = name);
    }

    /// How many of the columns stand for coordinates.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The rows.
    pub fn rows(&self) -> &[Inequality] {
        &self.rows
    }

    /// The columns that cannot idle, in order.
    pub fn busy_columns(&self) -> &[usize] {
        &self.busy
    }

    /// Whether every solution stays one when its columns are lowered, down to zero.
    pub fn is_packing(&self) -> bool {
        self.packing
    }

    /// The largest that each row's right side or any one of its terms can be.
    pub fn row_sizes(&self) -> &[f64] {
        self.row_sizes.get_or_init(|| {
            let mut sizes: Vec<f64> = self.rows.iter().map(|row| row.rhs.abs()).collect();
            for column in &self.columns {
                column.entries.iter().for_each(|&(row, value)| sizes[row] = sizes[row].max(value.abs() * column.reach));
            }
            sizes
        })
    }

    /// The point that the columns' `values` stand for.
    pub fn point(&self, values: &[f64]) -> Vec<f64> {
        self.columns[..self.dimension]
            .iter()
            .zip(values)
            .map(|(column, value)| column.offset + column.scale * value)
            .collect()
    }

    /// An LP with one variable per column, in order, and the rows that `keeps` picks.
    pub(crate) fn model(&self, keeps: impl Fn(usize) -> bool) -> (Model, Vec<Var>) {
        let mut model = Model::new();
        let mut sides = vec![Expr::default(); self.rows.len()];
        let mut variables = Vec::with_capacity(self.columns.len());
        for column in &self.columns {
            let lower = if column.free { f64::NEG_INFINITY } else { 0.0 };
            let var = model.variable(&column.name, lower..=column.upper);
            model.set_unit(var, column.reach);
            column.entries.iter().for_each(|&(row, coefficient)| sides[row].add_term(var, coefficient));
            variables.push(var);
        }
        for (_, (row, side)) in self.rows.iter().zip(sides).enumerate().filter(|(index, _)| keeps(*index)) {
            model.row(&row.name, if row.equality { side.equals(row.rhs) } else { side.le(row.rhs) });
        }
        (model, variables)
    }
}

/// The column for a variable, moved so that a finite bound lies at zero.
fn shifted_column(name: &str, (lower, upper): (f64, f64)) -> Result<Column, PolytopeError> {
    let (offset, scale, free) = match (lower.is_finite(), upper.is_finite()) {
        _ if lower > upper => {
            return Err(PolytopeError::Empty {
                reason: format!("{name:?} must be at least {lower} and at most {upper}"),
            });
        }
        _ if lower == upper => (lower, 0.0, false),
        (true, _) => (lower, 1.0, false),
        (false, true) => (upper, -1.0, false),
        (false, false) => (0.0, 1.0, true),
    };
    let (upper, reach) = (upper - lower, f64::INFINITY);
    Ok(Column { name: name.into(), offset, scale, free, upper, reach, entries: Vec::new(), can_idle: false })
}
