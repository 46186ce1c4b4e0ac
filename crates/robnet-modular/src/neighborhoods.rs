//! From plan to plan: one region at a time is solved again, by a dive or as a sub-MIP.

use rand::Rng;
use rand::seq::IndexedRandom;
use robnet_columns::Designer;
use robnet_design::DesignError;
use robnet_graph::LinkId;

use crate::breakpoints::Breakpoint;
use crate::catalogue::Counts;
use crate::dive::Diver;
use crate::record::Record;
use crate::sub_mip::SubMip;

/// A region has between so many links, and their prices are shaken by up to this share.
const REGION_LINKS: std::ops::Range<usize> = 6..24;
const NOISE: f64 = 0.15;

/// The search moves on to a plan that is dearer by about this share of one link's mean price.
const HEAT: f64 = 0.1;

/// A first dive that ends above this many times the best price is no place to start from.
const FAR_OFF: f64 = 1.1;

/// Sub-MIPs get this share of the work.
const SUB_MIP_SHARE: f64 = 0.6;

/// The first has so many links. That is multiplied by one of these after a search that ended, and one that did not.
const FIRST_SUB_MIP_LINKS: f64 = 8.0;
const SUB_MIP_GROWTH: [f64; 2] = [1.02, 0.93];

/// In this share of the sub-MIPs one link must move. Up to these draws it loses all its modules, or one breakpoint; else it rises.
const FORCED_SHARE: f64 = 0.7;
const MOVES: [f64; 2] = [0.15, 0.7];

pub(crate) struct NeighborhoodSearch<'a> {
    record: &'a Record<'a>,
    diver: Diver<'a>,
    /// The designer that sub-MIPs ask, and how many links they take. That grows for as long as their searches end.
    asked: Box<dyn Designer + 'a>,
    sub_mip_links: f64,
    /// The work that dives have taken, and sub-MIPs.
    dive_work: u64,
    sub_mip_work: u64,
    /// The plan whose regions are freed, and the best price when it was last compared with that.
    current: Option<(Counts, f64)>,
}

impl<'a> NeighborhoodSearch<'a> {
    /// Solves the relaxation first.
    pub fn start(record: &'a Record, designer: Box<dyn Designer + 'a>, seed: u64) -> Result<Self, DesignError> {
        let mut diver = Diver::new(record, designer, seed);
        diver.solve_root()?;
        let asked = diver.relaxation.designer.fork();
        Ok(Self {
            record,
            diver,
            asked,
            sub_mip_links: FIRST_SUB_MIP_LINKS,
            dive_work: 0,
            sub_mip_work: 0,
            current: None,
        })
    }

    /// One dive: of the whole network at first, and then of a region.
    pub fn turn(&mut self) -> Result<(), DesignError> {
        let catalogue = self.record.catalogue;
        let best = self.record.known().best.as_ref().expect("the search starts with a plan").0.clone();
        let best_price = self.record.known().price();
        let Some((current, seen)) = self.current.take() else {
            for link in self.diver.links.clone() {
                self.diver.free(link, 1.0);
            }
            let found =
                self.diver.dive(f64::INFINITY)?.filter(|counts| catalogue.price(counts) <= FAR_OFF * best_price);
            self.current = Some(found.map_or((best, best_price), |counts| (counts, best_price)));
            return Ok(());
        };
        let current = if best_price < seen { best } else { current };
        let limit = catalogue.price(&current)
            - HEAT * best_price / self.diver.links.len() as f64 * self.diver.random.random::<f64>().ln();
        let by_sub_mip = (self.sub_mip_work as f64) < SUB_MIP_SHARE * (self.dive_work + self.sub_mip_work) as f64;
        let before = self.record.work();
        let found = if by_sub_mip { self.sub_mip(&current, limit)? } else { self.dive_in_region(&current, limit)? };
        let total = if by_sub_mip { &mut self.sub_mip_work } else { &mut self.dive_work };
        *total += self.record.work() - before;
        let found = found.filter(|counts| catalogue.price(counts) <= limit);
        self.current = Some((found.unwrap_or(current), best_price));
        Ok(())
    }

    /// The breakpoint that `link` has in `counts`, or if it `must_move` another: mostly the next, but sometimes any lower one.
    fn point(&mut self, link: LinkId, counts: &[f64], must_move: bool) -> Breakpoint {
        let [below, own] =
            self.diver.breakpoints.around(link, self.record.catalogue.capacity(link, counts) * (1.0 - 1e-12));
        let [lower, above] = match self.diver.random.random::<f64>() {
            _ if !must_move => return own,
            draw if below.cost < own.cost && draw < MOVES[0] => self.diver.breakpoints.around(link, 0.0),
            draw if below.cost < own.cost && draw < MOVES[1] => return below,
            _ => self.diver.breakpoints.around(link, own.capacity * (1.0 + 1e-8) + f64::MIN_POSITIVE),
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
                let point = self.point(link, current, link == centre);
                self.diver.settle(link, point);
            }
        }
        self.diver.dive(limit)
    }

    fn sub_mip(&mut self, current: &[f64], limit: f64) -> Result<Option<Counts>, DesignError> {
        let catalogue = self.record.catalogue;
        let (centre, mut region) = self.region(self.sub_mip_links as usize);
        let mut fixed = current.to_vec();
        if self.diver.random.random_bool(FORCED_SHARE) {
            catalogue.set(&mut fixed, centre, &self.point(centre, current, true).counts);
            region.retain(|&link| link != centre);
        }
        let variables = region
            .iter()
            .flat_map(|&link| catalogue.links[link].variables.clone().chain(catalogue.links[link].opening));
        let sub_mip = SubMip::new(self.record, fixed, variables.collect());
        let (found, has_ended) = sub_mip.search(self.asked.as_mut(), &mut self.diver.relaxation.cuts, limit)?;
        let growth = if has_ended { SUB_MIP_GROWTH[0] } else { SUB_MIP_GROWTH[1] };
        self.sub_mip_links = (growth * self.sub_mip_links).clamp(2.0, 2.0 + self.diver.links.len() as f64);
        Ok(found)
    }

    /// A random link, and some that hang together with it.
    fn region(&mut self, size: usize) -> (LinkId, Vec<LinkId>) {
        let links = self.record.catalogue.problem.network().links();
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
