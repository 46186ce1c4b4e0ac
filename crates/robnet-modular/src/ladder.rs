//! The purchases that make sense for one link: each *rung* gives more than the one below, and costs more.

use robnet_graph::{IdVec, LinkId};

use crate::shop::Shop;

/// With more rungs than this, they lie so close that a link is simply rounded up.
const MOST_RUNGS: usize = 400;

/// So many purchases are tried for one link. Where modules are free, each costs what the last did, and adds no rung.
const MOST_TRIES: usize = 8 * MOST_RUNGS;

#[derive(Clone)]
pub(crate) struct Rung {
    /// The load that the link can then carry.
    pub capacity: f64,
    pub cost: f64,
    pub counts: Vec<f64>,
}

/// Each link's rungs, as far as they were asked for.
pub(crate) struct Ladders<'a> {
    shop: &'a Shop<'a>,
    rungs: IdVec<LinkId, Vec<Rung>>,
    tries: IdVec<LinkId, usize>,
}

impl<'a> Ladders<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        Self { shop, rungs: IdVec::filled(shop.stalls.len(), Vec::new()), tries: IdVec::filled(shop.stalls.len(), 0) }
    }

    fn rung(&self, link: LinkId, load: f64) -> Option<Rung> {
        let (packed, stall) = (self.shop.pack(link, load)?, &self.shop.stalls[link]);
        let added: f64 =
            stall.items.clone().zip(&packed.counts).map(|(item, count)| self.shop.items[item].gives * count).sum();
        Some(Rung { capacity: stall.free + added, cost: packed.cost, counts: packed.counts })
    }

    /// The highest rung below `load`, and the lowest that carries it. `link` must have modules.
    pub fn around(&mut self, link: LinkId, load: f64) -> [Rung; 2] {
        // The last rung may yet give way to one that costs the same.
        while self.rungs[link].iter().nth_back(1).is_none_or(|rung| rung.capacity < load)
            && self.rungs[link].len() < MOST_RUNGS
            && self.tries[link] < MOST_TRIES
        {
            self.tries[link] += 1;
            let above = self.rungs[link]
                .last()
                .map_or(0.0, |rung| (rung.capacity * (1.0 + 1e-9)).max(f64::MIN_POSITIVE.sqrt()));
            let next = self.rung(link, above).expect("the link has modules");
            if next.cost > 0.0 {
                self.rungs[link].pop_if(|rung| rung.cost >= next.cost);
            }
            self.rungs[link].push(next);
        }
        let rungs = &self.rungs[link];
        match rungs.partition_point(|rung| rung.capacity < load) {
            above if above < rungs.len() => [rungs[above.saturating_sub(1)].clone(), rungs[above].clone()],
            _ => [0, 1].map(|_| self.rung(link, load).expect("the link has modules")),
        }
    }
}
