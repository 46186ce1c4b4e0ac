//! From plan to plan: one region at a time is solved again, by a dive or as a patch.

use std::time::Instant;

use rand::Rng;
use rand::seq::IndexedRandom;
use robnet_columns::Designer;
use robnet_design::DesignError;
use robnet_graph::LinkId;

use crate::dive::Diver;
use crate::ladder::Rung;
use crate::patch::Patch;
use crate::record::Record;
use crate::shop::Counts;

/// A region has between so many links, and their prices are shaken by up to this share.
const REGION_LINKS: std::ops::Range<usize> = 6..24;
const NOISE: f64 = 0.15;

/// The search moves on to a plan that is dearer by about this share of one link's mean price.
const HEAT: f64 = 0.1;

/// A first dive that ends above this many times the best price is no place to start from.
const FAR_OFF: f64 = 1.1;

/// Patches get this share of the time.
const PATCH_SHARE: f64 = 0.6;

/// The first has so many links. That is multiplied by one of these after a search that ended, and one that did not.
const FIRST_PATCH_LINKS: f64 = 8.0;
const PATCH_GROWTH: [f64; 2] = [1.02, 0.93];

/// In this share of the patches one link must move. Up to these draws it loses all its modules, or one rung; else it rises.
const FORCED_SHARE: f64 = 0.7;
const MOVES: [f64; 2] = [0.15, 0.7];

pub(crate) struct Walk<'a> {
    record: &'a Record<'a>,
    diver: Diver<'a>,
    /// The designer that patches ask, and how many links they take. That grows for as long as their searches end.
    asked: Box<dyn Designer + 'a>,
    patch_links: f64,
    /// The seconds that dives and patches have taken.
    seconds: [f64; 2],
    /// The plan whose regions are freed, and the best price when it was last compared with that.
    current: Option<(Counts, f64)>,
}

impl<'a> Walk<'a> {
    /// Solves the relaxation first.
    pub fn start(record: &'a Record, designer: Box<dyn Designer + 'a>, seed: u64) -> Result<Self, DesignError> {
        let mut diver = Diver::new(record, designer, seed);
        diver.solve_root()?;
        let asked = diver.relaxation.designer.fork();
        Ok(Self { record, diver, asked, patch_links: FIRST_PATCH_LINKS, seconds: [0.0; 2], current: None })
    }

    /// One dive: of the whole network at first, and then of a region.
    pub fn turn(&mut self) -> Result<(), DesignError> {
        let (shop, (best, best_price)) = (self.record.shop, {
            let known = self.record.known();
            (known.best.as_ref().expect("the search starts with a plan").0.clone(), known.price())
        });
        let Some((current, seen)) = self.current.take() else {
            self.diver.links.clone().into_iter().for_each(|link| self.diver.free(link, 1.0));
            let found = self.diver.dive(f64::INFINITY)?.filter(|counts| shop.price(counts) <= FAR_OFF * best_price);
            self.current = Some(found.map_or((best, best_price), |counts| (counts, best_price)));
            return Ok(());
        };
        let current = if best_price < seen { best } else { current };
        let limit = shop.price(&current)
            - HEAT * best_price / self.diver.links.len() as f64 * self.diver.random.random::<f64>().ln();
        let (started, by_patch) = (Instant::now(), self.seconds[1] < PATCH_SHARE * (self.seconds[0] + self.seconds[1]));
        let found = if by_patch { self.patch(&current, limit)? } else { self.dive_in_region(&current, limit)? };
        self.seconds[usize::from(by_patch)] += started.elapsed().as_secs_f64();
        let found = found.filter(|counts| shop.price(counts) <= limit);
        self.current = Some((found.unwrap_or(current), best_price));
        Ok(())
    }

    /// The rung that `link` has in `counts`, or if it `must_move` another: mostly the next, but sometimes any lower one.
    fn rung(&mut self, link: LinkId, counts: &[f64], must_move: bool) -> Rung {
        let [below, own] = self.diver.ladders.around(link, self.record.shop.capacity(link, counts) * (1.0 - 1e-12));
        let [lower, above] = match self.diver.random.random::<f64>() {
            _ if !must_move => return own,
            draw if below.cost < own.cost && draw < MOVES[0] => self.diver.ladders.around(link, 0.0),
            draw if below.cost < own.cost && draw < MOVES[1] => return below,
            _ => self.diver.ladders.around(link, own.capacity * (1.0 + 1e-8) + f64::MIN_POSITIVE),
        };
        if above.cost > own.cost { above } else { lower }
    }

    fn dive_in_region(&mut self, current: &[f64], limit: f64) -> Result<Option<Counts>, DesignError> {
        let size = self.diver.random.random_range(REGION_LINKS);
        let (centre, region) = self.region(size);
        for link in self.diver.links.clone() {
            if link != centre && region.contains(&link) {
                let shaken = 1.0 + NOISE * self.diver.random.random_range(-1.0..1.0);
                self.diver.free(link, shaken);
            } else {
                let rung = self.rung(link, current, link == centre);
                self.diver.settle(link, rung);
            }
        }
        self.diver.dive(limit)
    }

    fn patch(&mut self, current: &[f64], limit: f64) -> Result<Option<Counts>, DesignError> {
        let (shop, (centre, mut region)) = (self.record.shop, self.region(self.patch_links as usize));
        let mut fixed = current.to_vec();
        if self.diver.random.random_bool(FORCED_SHARE) {
            shop.set(&mut fixed, centre, &self.rung(centre, current, true).counts);
            region.retain(|&link| link != centre);
        }
        let items = region.iter().flat_map(|&link| shop.stalls[link].items.clone().chain(shop.stalls[link].opening));
        let patch = Patch::new(self.record, fixed, items.collect());
        let (found, has_ended) = patch.search(self.asked.as_mut(), &mut self.diver.relaxation.rules, limit)?;
        let growth = if has_ended { PATCH_GROWTH[0] } else { PATCH_GROWTH[1] };
        self.patch_links = (growth * self.patch_links).clamp(2.0, 2.0 + self.diver.links.len() as f64);
        Ok(found)
    }

    /// A random link, and some that hang together with it.
    fn region(&mut self, size: usize) -> (LinkId, Vec<LinkId>) {
        let links = self.record.shop.problem.network().links();
        let centre = *self.diver.links.choose(&mut self.diver.random).expect("some link has modules");
        let mut nodes = vec![links[centre].from, links[centre].to];
        loop {
            let ends_inside = |link: &LinkId| {
                usize::from(nodes.contains(&links[*link].from)) + usize::from(nodes.contains(&links[*link].to))
            };
            let [leaving, inside] =
                [1, 2].map(|ends| links.ids().filter(|link| ends_inside(link) == ends).collect::<Vec<_>>());
            match leaving.choose(&mut self.diver.random).filter(|_| inside.len() < size) {
                Some(&link) => nodes.extend([links[link].from, links[link].to]),
                None => return (centre, inside),
            }
        }
    }
}
