//! A congestion problem whose set is written as a model.

use robnet_design::{Auxiliary, DesignError, Objective, Problem, SetRow, SetTerm, Uncertainty};
use robnet_graph::{Demand, DemandId, Demands, Link, LinkId, LinkMode, Network, Node, NodeId};
use robnet_lp::{Expr, Model, Sense, Var};

pub(crate) type Result<T> = std::result::Result<T, DesignError>;

#[derive(Default)]
pub(crate) struct Builder {
    pub network: Network,
    /// Its variables become the set's auxiliary ones.
    pub set: Model,
    demands: Vec<(Demand, Expr)>,
}

impl Builder {
    pub fn node(&mut self, name: impl Into<String>) -> Result<NodeId> {
        Ok(self.network.add_node(Node::new(name))?)
    }

    pub fn link(
        &mut self,
        name: String,
        (from, to): (NodeId, NodeId),
        mode: LinkMode,
        capacity: f64,
    ) -> Result<LinkId> {
        Ok(self.network.add_link(Link::new(name, from, to).with_mode(mode).with_capacity(capacity))?)
    }

    pub fn demand(&mut self, demand: Demand, volume: impl Into<Expr>) {
        self.demands.push((demand, volume.into()));
    }

    pub fn finish(self) -> Result<Problem> {
        let auxiliary = |var: Var| {
            let (least, most) = self.set.bounds(var);
            let name = format!("{}#{}", self.set.name(var), var.index());
            Auxiliary::new(name, least.is_finite().then_some(least), most.is_finite().then_some(most))
        };
        let terms = |expr: &Expr| {
            expr.terms().iter().map(|&(var, weight)| (SetTerm::Auxiliary(var.index()), weight)).collect::<Vec<_>>()
        };
        let mut rows = Vec::new();
        for (_, row) in self.set.rows() {
            let side = |open| (row.sense() != open).then_some(0.0 - row.difference().constant());
            rows.push(SetRow::new(terms(row.difference()), side(Sense::AtMost), side(Sense::AtLeast)));
        }
        for (index, (_, volume)) in self.demands.iter().enumerate() {
            let defining = [(SetTerm::Demand(DemandId::new(index)), 1.0)]
                .into_iter()
                .chain(terms(&-volume.clone().merged()))
                .collect();
            rows.push(SetRow::new(defining, Some(volume.constant()), Some(volume.constant())));
        }
        let set = Uncertainty::inequalities(self.set.variables().map(auxiliary).collect(), rows);
        let demands = Demands::from_list(&self.network, self.demands.into_iter().map(|entry| entry.0))?;
        Problem::new(self.network, demands, set, Objective::Congestion)
    }
}

pub(crate) fn refusal(place: &str, reason: &'static str) -> DesignError {
    DesignError::Mismatch { place: place.into(), reason }
}
