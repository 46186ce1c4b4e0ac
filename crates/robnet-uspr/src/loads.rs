//! What given paths do to the links and to the delays.

use robnet_graph::{DemandId, IdVec, Path, ResourceId};

use crate::problem::{Pair, Use};
use crate::{Plan, Problem, Weights};

impl Problem {
    /// The plan of `weights` with these shortest `paths`, one per demand.
    pub fn plan(&self, weights: Weights, paths: IdVec<DemandId, Path>) -> Plan {
        let congestion = self.congestion(self.demands().iter().map(|demand| demand.value).zip(&paths));
        Plan { weights, paths, congestion }
    }

    pub(crate) fn loads<'a>(&self, flows: impl Iterator<Item = (f64, &'a Path)>) -> IdVec<ResourceId, f64> {
        let mut loads = IdVec::filled(self.network().resources().len(), 0.0);
        flows.for_each(|(volume, path)| {
            path.arcs().iter().for_each(|&arc| loads[self.network().arcs()[arc].resource] += volume)
        });
        loads
    }

    pub(crate) fn congestion<'a>(&self, flows: impl Iterator<Item = (f64, &'a Path)>) -> f64 {
        let loads = self.loads(flows);
        let used = loads.iter().zip(self.network().resources()).filter(|(load, _)| **load > 0.0);
        used.map(|(load, arcs)| load / self.capacity(arcs[0])).fold(0.0, f64::max)
    }

    /// A congestion that no valid weights exceed.
    pub(crate) fn most_congestion(&self) -> f64 {
        let capacities = self.network().arcs().ids().map(|arc| self.capacity(arc)).filter(|&capacity| capacity > 0.0);
        self.demands().iter().map(|demand| demand.value).sum::<f64>() / capacities.fold(f64::INFINITY, f64::min)
    }

    /// For each of `pairs` that is late on its one of `paths`, the uses of that path.
    pub(crate) fn late_uses(&self, pairs: &[Pair], paths: &[Path]) -> Vec<Vec<Use>> {
        let delay = |path: &Path| path.arcs().iter().map(|&arc| self.delay(arc)).sum();
        let late = paths.iter().enumerate().filter(|&(index, path)| pairs[index].is_late(delay(path)));
        late.map(|(index, path)| path.arcs().iter().map(|&arc| (index, arc)).collect()).collect()
    }

    /// For each resource that `pairs` on `paths` fill beyond `target`, the fewest uses that do so.
    pub(crate) fn overloading_uses(&self, pairs: &[Pair], paths: &[Path], target: f64) -> Vec<Vec<Use>> {
        let mut crossing = IdVec::<ResourceId, Vec<Use>>::filled(self.network().resources().len(), Vec::new());
        for (index, path) in paths.iter().enumerate().filter(|(index, _)| pairs[*index].volume > 0.0) {
            path.arcs().iter().for_each(|&arc| crossing[self.network().arcs()[arc].resource].push((index, arc)));
        }
        let fewest = |mut uses: Vec<Use>| {
            uses.sort_by(|a, b| pairs[b.0].volume.total_cmp(&pairs[a.0].volume));
            let mut load = 0.0;
            let last = uses.iter().position(|&(index, arc)| {
                load += pairs[index].volume;
                load / self.capacity(arc) > target
            })?;
            uses.truncate(last + 1);
            Some(uses)
        };
        crossing.into_iter().filter_map(fewest).collect()
    }
}
