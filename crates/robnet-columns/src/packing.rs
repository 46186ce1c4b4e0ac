//! Nominal, box, budget and hose sets in one form.

use std::sync::Arc;

use robnet_design::{DesignError, Problem};
use robnet_graph::Demand;

/// Each demand has its least volume, and a part of its rise from 0 to 1. In each of its packs that part takes up room.
pub(crate) struct Packing {
    pub least: Arc<Vec<f64>>,
    pub rises: Vec<f64>,
    /// Each demand's two packs, with the room that its whole rise takes there. A size of zero stands for no pack.
    pub packs: Vec<[(u32, f64); 2]>,
    /// The room in each pack.
    pub limits: Vec<f64>,
    /// For a set of any other form: one of its matrices, with which each cell starts. Nothing rises then.
    pub first_matrix: Option<Arc<Vec<f64>>>,
    /// About the most that each demand can be.
    pub peaks: Vec<f64>,
}

impl Packing {
    pub fn of(problem: &Problem) -> Result<Self, DesignError> {
        let demands = problem.demands();
        let each = |volume: &dyn Fn(&Demand) -> f64| demands.iter().map(volume).collect::<Vec<f64>>();
        let zeros = vec![0.0; demands.len()];
        let (mut packs, mut limits, mut first_matrix) = (Vec::new(), Vec::new(), None);
        let (least, rises) = match (problem.traffic().budget(), problem.hoses()) {
            (Some(budget), _) => {
                if budget.gamma > 0.0 {
                    packs = vec![[(0, 1.0), (0, 0.0)]; demands.len()];
                    limits = vec![budget.gamma];
                }
                (budget.least.clone(), budget.rises.clone())
            }
            (_, Some(hoses)) => {
                let rises = each(&|demand| {
                    if demand.from == demand.to { 0.0 } else { hoses[demand.from][0].min(hoses[demand.to][1]) }
                });
                let own = |(demand, &rise): (&Demand, &f64)| {
                    [2 * demand.from.index(), 2 * demand.to.index() + 1].map(|pack| (pack as u32, rise))
                };
                packs = demands.iter().zip(&rises).map(own).collect();
                // A hose that is far wider than all its demands would only upset the scales.
                let mut wanted = vec![0.0; 2 * hoses.len()];
                for &(pack, size) in packs.iter().flatten() {
                    wanted[pack as usize] += size;
                }
                limits = hoses.iter().flatten().zip(wanted).map(|(hose, wanted)| hose.min(wanted)).collect();
                (zeros, rises)
            }
            _ => {
                let weights = each(&|demand| if demand.value > 0.0 { demand.value.sqrt().recip() } else { 1.0 });
                first_matrix = Some(Arc::new(
                    problem.heaviest(&weights)?.into_iter().map(|volume| volume.max(0.0)).collect::<Vec<_>>(),
                ));
                (zeros.clone(), zeros)
            }
        };
        let peak = |h: usize| match &first_matrix {
            Some(matrix) => Some(problem.set().reach(h))
                .filter(|reach| reach.is_finite())
                .unwrap_or(demands.as_slice()[h].value.max(matrix[h])),
            None => least[h] + rises[h],
        };
        let peaks = (0..demands.len()).map(peak).collect();
        Ok(Self { least: Arc::new(least), rises, packs, limits, first_matrix, peaks })
    }

    /// Whether the set is one matrix.
    pub fn is_certain(&self) -> bool {
        self.limits.is_empty() && self.first_matrix.is_none()
    }
}
