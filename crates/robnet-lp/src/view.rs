//! What a back end is shown of a model: a further scaling of it, without the numbers that lie far out.
//!
//! A far limit is dropped and a far penalty is lowered. Both relax the model, so "infeasible" and every
//! bound carry over, and so does an optimum that keeps the limits and pays none of the penalties.

use std::sync::Arc;

use crate::Solver;
use crate::backend::Answer;
use crate::numbers::Numbers;
use crate::scale::Scaling;
use crate::scale::magnitude::{self, FAR_ORDERS, Magnitude, power_of_two};

/// A lowered penalty still lies this many orders above the dearest cost that is left as it is.
const PENALTY_ORDERS: f64 = 8.0;
/// An interior point this close to zero does not pay its variable's penalty.
const UNPAID: f64 = 1e-8;
/// How far a simplex method's tolerance moves the objective, where sides and costs are near 1.
const VERTEX_BLUR: f64 = 1e-9;
/// A simplex method sees a cost down to the first of these orders, and bears one up to the second.
const SIMPLEX_COSTS: (f64, f64) = (-6.0, 32.0);

/// The orders of the sides and the costs that a view shows as 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Focus {
    pub side: f64,
    pub cost: f64,
}

pub(crate) struct View {
    pub numbers: Arc<Numbers>,
    /// From the model to `numbers`.
    pub scaling: Scaling,
    /// The factor by which the costs were then raised.
    lift: f64,
    dropped_sides: bool,
    /// The columns whose penalties were lowered.
    lowered: Vec<usize>,
}

impl View {
    pub fn focused(model: &Arc<Numbers>, focus: Focus, solver: Solver) -> Self {
        // Integers keep their unit, so there the focus only says which sides are far.
        let unit = if model.has_integers() { 0.0 } else { focus.side };
        let scaling = Scaling::uniform(model, power_of_two(unit), power_of_two(unit) * power_of_two(focus.cost));
        let mut view = if focus == Focus::default() { Self::plain(model) } else { Self::scaled(model, scaling) };
        view.drop_sides_above(power_of_two(focus.side - unit + FAR_ORDERS));
        view.lower_penalties();
        view.lifted_for(solver)
    }

    pub fn plain(model: &Arc<Numbers>) -> Self {
        Self {
            numbers: model.clone(),
            scaling: Scaling::identity(model),
            lift: 1.0,
            dropped_sides: false,
            lowered: Vec::new(),
        }
    }

    fn scaled(model: &Numbers, scaling: Scaling) -> Self {
        let mut numbers = model.clone();
        scaling.apply(&mut numbers);
        Self { numbers: Arc::new(numbers), scaling, lift: 1.0, dropped_sides: false, lowered: Vec::new() }
    }

    /// The model under another `scaling`, with every cost as it is.
    pub fn rescaled(model: &Numbers, scaling: Scaling, solver: Solver) -> Self {
        let mut view = Self::scaled(model, scaling);
        view.drop_sides_above(power_of_two(FAR_ORDERS));
        view.lifted_for(solver)
    }

    pub fn is_relaxed(&self) -> bool {
        self.dropped_sides || !self.lowered.is_empty()
    }

    /// An answer to the view, as one to the model.
    pub fn answer(&self, mut answer: Answer) -> Answer {
        for &column in &self.lowered {
            if answer.values[column].abs() <= UNPAID {
                answer.values[column] = 0.0;
            }
        }
        if !self.numbers.has_integers() {
            answer.blur = VERTEX_BLUR * self.lift;
        }
        self.scaling.unscaled(answer)
    }

    /// A focus that takes in the nearest side that `values` break, or raises the penalties if they pay one.
    /// Without values, any that is out of view counts. `None` if there is none.
    pub fn wider(&self, model: &Numbers, focus: Focus, values: Option<&[f64]>) -> Option<Focus> {
        if !self.is_relaxed() {
            return None;
        }
        let mut broken = Vec::new();
        for ((head, entries), shown) in model.iter_rows().zip(&self.numbers.rows) {
            let activity = |values: &[f64]| entries.iter().map(|entry| entry.1 * values[entry.0 as usize]).sum::<f64>();
            if shown.rhs.is_infinite() && values.is_none_or(|values| activity(values) / head.rhs > 1.0) {
                broken.push(head.rhs);
            }
        }
        for (index, (column, shown)) in model.columns.iter().zip(&self.numbers.columns).enumerate() {
            for (bound, shown) in [(column.lower, shown.lower), (column.upper, shown.upper)] {
                if shown.is_infinite() && values.is_none_or(|values| values[index] / bound > 1.0) {
                    broken.push(bound);
                }
            }
        }
        // Halfway into view, which leaves the smaller numbers as visible as they can be.
        let in_view = |numbers: Vec<f64>| {
            let least = numbers.into_iter().filter_map(magnitude::order).reduce(f64::min)?;
            Some((least - FAR_ORDERS / 2.0).round())
        };
        if let Some(side) = in_view(broken) {
            return Some(Focus { side, ..focus });
        }
        // A penalty may be paid only because it was lowered so far, so it rises in steps that double.
        let paid = self.lowered.iter().any(|&column| values.is_none_or(|values| values[column] != 0.0));
        let least = in_view(self.lowered.iter().map(|&column| model.columns[column].cost).collect())?;
        paid.then(|| Focus { cost: least.min(focus.cost + focus.cost.max(FAR_ORDERS / 2.0)), ..focus })
    }

    fn drop_sides_above(&mut self, far: f64) {
        let is_far = |side: Magnitude| !side.forcing && side.order > far.log2();
        if !magnitude::sides(&self.numbers).any(is_far) {
            return;
        }
        self.dropped_sides = true;
        let numbers = Arc::make_mut(&mut self.numbers);
        for head in numbers.rows.iter_mut().filter(|head| Magnitude::of_side(head).is_some_and(is_far)) {
            head.rhs *= f64::INFINITY;
        }
        for column in &mut numbers.columns {
            column.lower = if column.lower < -far { f64::NEG_INFINITY } else { column.lower };
            column.upper = if column.upper > far { f64::INFINITY } else { column.upper };
        }
    }

    fn lower_penalties(&mut self) {
        let is_far = |cost: Magnitude| !cost.forcing && cost.order > FAR_ORDERS;
        let columns = &self.numbers.columns;
        self.lowered = (0..columns.len()).filter(|&at| Magnitude::of_cost(&columns[at]).is_some_and(is_far)).collect();
        let near = magnitude::extremes(magnitude::costs(&self.numbers).filter(|&cost| !is_far(cost)));
        let penalty =
            power_of_two((near.map_or(0.0, |near| near.1) + PENALTY_ORDERS).clamp(PENALTY_ORDERS, FAR_ORDERS));
        for &column in &self.lowered {
            let cost = &mut Arc::make_mut(&mut self.numbers).columns[column].cost;
            *cost = penalty.copysign(*cost);
        }
    }

    /// A simplex method takes a reduced cost below a fixed tolerance for zero, but does not mind large ones.
    fn lifted_for(mut self, solver: Solver) -> Self {
        let (least, most) = magnitude::extremes(magnitude::costs(&self.numbers)).unwrap_or_default();
        let lift = (SIMPLEX_COSTS.0 - least).min(SIMPLEX_COSTS.1 - most);
        if solver != Solver::Clarabel && lift >= 1.0 {
            self.lift = power_of_two(lift);
            self.scaling.multiply_costs(Arc::make_mut(&mut self.numbers), self.lift);
        }
        self
    }
}
