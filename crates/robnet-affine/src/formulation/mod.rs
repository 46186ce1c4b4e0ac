//! The formulations. Each says which affine flows serve one commodity; the master adds the capacities.

mod cut;
mod cycle;
mod node_arc;
mod path;
mod writer;

use robnet_design::Formulation;
use robnet_graph::IdVec;
use robnet_robust::{RobustModel, RobustRow, UncertainExpr};

use self::writer::{Flows, Writer};
use crate::commodity::{Commodity, Leg, LegId};
use crate::space::Space;

/// What one commodity adds to a model.
pub(crate) struct Block {
    pub flows: Flows,
    /// The row of each of the commodity's cuts, in order.
    pub cuts: Vec<RobustRow>,
    /// Each leg's "never negative".
    pub floors: IdVec<LegId, RobustRow>,
}

impl Block {
    pub fn rows(&self) -> impl Iterator<Item = &RobustRow> {
        self.cuts.iter().chain(&self.floors)
    }
}

/// `rooms` has about the most that each leg carries, which is the unit of its variables.
pub(crate) fn write(
    formulation: Formulation,
    model: &mut RobustModel,
    space: &Space,
    commodity: &Commodity,
    rooms: IdVec<LegId, f64>,
) -> Block {
    let mut writer = Writer { model, space, commodity, rooms, cuts: Vec::new() };
    let flows = match formulation {
        Formulation::Cycle => cycle::flows(&mut writer),
        Formulation::Path => path::flows(&mut writer),
        Formulation::Cut => cut::flows(&mut writer),
        _ => node_arc::flows(&mut writer),
    };
    // (4.3c), (4.4c), (4.13c), (4.14d)
    let floor = |(leg, flow): (&Leg, &UncertainExpr)| writer.for_all("positive", &leg.name, flow.clone().ge(0.0));
    let floors = commodity.legs.iter().zip(&flows).map(floor).collect();
    Block { flows, cuts: writer.cuts, floors }
}
