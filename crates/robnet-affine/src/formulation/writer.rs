//! What every formulation writes its rows with.

use robnet_graph::IdVec;
use robnet_robust::{Param, RobustModel, RobustRow, UncertainConstraint, UncertainExpr};

use crate::commodity::{Commodity, LegId, Member};
use crate::space::Space;

/// The flow on each leg, in the commodity's unit.
pub(crate) type Flows = IdVec<LegId, UncertainExpr>;

/// The model as one commodity writes to it.
pub(super) struct Writer<'a> {
    pub model: &'a mut RobustModel,
    pub space: &'a Space,
    pub commodity: &'a Commodity,
    pub rooms: IdVec<LegId, f64>,
    pub cuts: Vec<RobustRow>,
}

impl Writer<'_> {
    /// A new affine function of the parameters that the commodity reacts to.
    pub fn rule(&mut self, stem: &str, leg: LegId) -> UncertainExpr {
        let name = (stem, &self.commodity.name, &self.commodity.legs[leg].name);
        let params = self.commodity.params.iter().map(|&param| (Param::new(param), self.space.reach[param]));
        self.model.rule_within(name, params, self.rooms[leg])
    }

    pub fn rule_per_leg(&mut self) -> Flows {
        self.commodity.legs.ids().map(|leg| self.rule("flow", leg)).collect()
    }

    pub fn volume(&self, member: &Member) -> UncertainExpr {
        self.space.volume(member.demand) * self.commodity.unit.recip()
    }

    pub fn for_all(&mut self, stem: &str, index: &str, constraint: UncertainConstraint) -> RobustRow {
        self.model.for_all(&self.space.set, (stem, &self.commodity.name, index), constraint)
    }
}
