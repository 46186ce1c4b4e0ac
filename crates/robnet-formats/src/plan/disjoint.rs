//! The members of a plan that answer a problem of disjoint paths.

use robnet_graph::{DemandId, IdVec, Path};

use super::record::{PlanRecord, ProblemKind};
use super::route::RouteRecord;
use crate::Instance;
use crate::error::Result;
use crate::set::{each, required};

/// The rules for disjoint paths, and the plan for them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DisjointAnswer {
    /// The number of paths per demand.
    pub k: usize,
    /// The most links on a path.
    pub max_hops: Option<usize>,
    /// Whether a demand's paths share no inner node either.
    pub node_disjoint: bool,
    /// Each demand's paths and the cost of their links, unless there are none.
    pub plan: Option<(IdVec<DemandId, Vec<Path>>, f64)>,
}

impl DisjointAnswer {
    pub(super) fn from_record(record: &PlanRecord, instance: &Instance) -> Result<Self> {
        let plan = || {
            let mut paths = IdVec::filled(instance.demands.len(), Vec::new());
            each("paths", required(&record.paths, "paths")?, |route| route.resolve(instance))?
                .into_iter()
                .for_each(|(id, path)| paths[id].push(path));
            Ok((paths, *required(&record.objective, "objective")?))
        };
        let (k, node_disjoint) = (*required(&record.k, "k")?, record.node_disjoint.unwrap_or(false));
        Ok(Self { k, max_hops: record.max_hops, node_disjoint, plan: record.has_answer().then(plan).transpose()? })
    }

    pub(super) fn fill(&self, record: &mut PlanRecord, instance: &Instance) {
        (record.problem, record.k) = (ProblemKind::Disjoint, Some(self.k));
        (record.max_hops, record.node_disjoint) = (self.max_hops, Some(self.node_disjoint));
        record.paths = self.plan.as_ref().map(|(paths, _)| {
            paths
                .entries()
                .flat_map(|(id, paths)| paths.iter().map(move |path| RouteRecord::of(instance, id, path)))
                .collect()
        });
    }
}
