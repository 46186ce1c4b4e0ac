//! The formulations. Each says which affine flows serve one commodity; the master adds the capacities.

mod cut;
mod cycle;
mod extended;
mod minus;
mod node_arc;
mod path;
mod plus;

use robnet_design::Formulation;
use robnet_graph::IdVec;
use robnet_robust::{Param, RobustModel, RobustRow, UncertainConstraint, UncertainExpr};

use crate::commodity::{Commodity, Leg, LegId, Member};
use crate::space::Space;

/// The flow on each leg, in the commodity's unit.
type Flows = IdVec<LegId, UncertainExpr>;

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

pub(crate) fn add_virtual_legs(formulation: Formulation, commodity: &mut Commodity) {
    match formulation {
        Formulation::Plus => plus::add_legs(commodity),
        Formulation::Minus => minus::add_legs(commodity),
        Formulation::Extended => extended::add_legs(commodity),
        _ => {}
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

/// The model as one commodity writes to it.
struct Writer<'a> {
    model: &'a mut RobustModel,
    space: &'a Space,
    commodity: &'a Commodity,
    rooms: IdVec<LegId, f64>,
    cuts: Vec<RobustRow>,
}

impl Writer<'_> {
    /// A new affine function of the parameters that the commodity reacts to.
    fn rule(&mut self, stem: &str, leg: LegId) -> UncertainExpr {
        let name = (stem, &self.commodity.name, &self.commodity.legs[leg].name);
        let params = self.commodity.params.iter().map(|&param| (Param::new(param), self.space.reach[param]));
        self.model.rule_within(name, params, self.rooms[leg])
    }

    fn rule_per_leg(&mut self) -> Flows {
        self.commodity.legs.ids().map(|leg| self.rule("flow", leg)).collect()
    }

    fn volume(&self, member: &Member) -> UncertainExpr {
        self.space.volume(member.demand) * self.commodity.unit.recip()
    }

    fn for_all(&mut self, stem: &str, index: &str, constraint: UncertainConstraint) -> RobustRow {
        self.model.for_all(&self.space.set, (stem, &self.commodity.name, index), constraint)
    }
}
