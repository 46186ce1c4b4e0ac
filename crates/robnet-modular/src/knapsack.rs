//! The cheapest modules that give one link some capacity, by branch and bound.

/// Modules of nearly one price per unit can make the search long. It ends after this many steps, with a gap.
const MOST_STEPS: usize = 200_000;

pub(crate) struct Packed {
    pub counts: Vec<f64>,
    pub cost: f64,
    /// No counts cost less.
    pub bound: f64,
}

struct Search<'a> {
    modules: &'a [[f64; 2]],
    counts: Vec<f64>,
    best: Packed,
    steps: usize,
}

/// `modules` are pairs of a capacity and a cost, the cheapest per unit first. There must be one.
pub(crate) fn cheapest(modules: &[[f64; 2]], lack: f64) -> Packed {
    let best = Packed { counts: Vec::new(), cost: f64::INFINITY, bound: 0.0 };
    let mut search = Search { modules, counts: vec![0.0; modules.len()], best, steps: 0 };
    search.branch(0, lack, 0.0);
    let bound = if search.steps < MOST_STEPS { search.best.cost } else { lack * modules[0][1] / modules[0][0] };
    Packed { bound, ..search.best }
}

impl Search<'_> {
    fn branch(&mut self, kind: usize, lack: f64, spent: f64) {
        let ([capacity, cost], next) = (self.modules[kind], self.modules.get(kind + 1));
        let enough = (lack / capacity).ceil().max(0.0);
        self.counts[kind] = enough;
        if spent + enough * cost < self.best.cost {
            self.best.counts = self.counts.clone();
            self.best.cost = spent + enough * cost;
        }
        // The fewer of this kind, the more the rest must cost at least.
        while let Some([next_capacity, next_cost]) = next.filter(|_| self.counts[kind] > 0.0 && self.steps < MOST_STEPS)
        {
            self.counts[kind] -= 1.0;
            self.steps += 1;
            let (lack, spent) = (lack - self.counts[kind] * capacity, spent + self.counts[kind] * cost);
            if spent + lack * next_cost / next_capacity >= self.best.cost {
                break;
            }
            self.branch(kind + 1, lack, spent);
        }
        self.counts[kind] = 0.0;
    }
}
