//! From plan to plan: one region at a time is solved again, by a dive or as a sub-MIP.
//!
//! That gets stuck near the plan that it started from. So the search goes in *episodes*, which take turns. One starts from a
//! fresh dive at shaken prices. The next solves the links again in which its plan differs from the best.
//!
//! Where a set and many states make each question to the designer dear, an episode searches *outlines*, which only meet
//! the cuts and carry one matrix. Its best one is then mended into a plan, and what that lacked becomes cuts.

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

/// A fresh dive shakes the prices by up to this share. It is no place to start from above this many times the best price.
const FRESH_NOISE: f64 = 0.04;
const FAR_OFF: f64 = 1.015;

/// An episode ends once its plan has not improved for the work of so many fresh dives, and for this share of all work.
const PATIENCE: u64 = 3;
const PATIENT_SHARE: f64 = 0.04;

/// Above this [size](Designer::size) the relaxation is too slow for dives. Where flows give plans, or outlines can be mended,
/// sub-MIPs then get all the work.
const MOST_DIVING_SIZE: usize = 100_000;

/// Otherwise they get this share of the work, and each may ask the judge so often.
const SUB_MIPS: Allowance = Allowance { share: 0.6, questions: 25 };

/// Where flows give plans and the gap is below this, the cuts tell much, and sub-MIPs get more.
const NARROW_GAP: f64 = 0.025;
const SUB_MIPS_IF_NARROW: Allowance = Allowance { share: 0.9, questions: 120 };

/// An outline is mended once it has not improved for so much work.
const OUTLINE_PATIENCE: u64 = 300_000_000;

/// The first sub-MIP has so many links. That is multiplied by one of these after a search that ended, and one that did not.
const FIRST_SUB_MIP_LINKS: f64 = 8.0;
const SUB_MIP_GROWTH: [f64; 2] = [1.02, 0.93];

/// In this share of the sub-MIPs one link must move. Up to these draws it loses all its modules, or one breakpoint; else it rises.
const FORCED_SHARE: f64 = 0.7;
const MOVES: [f64; 2] = [0.15, 0.7];

struct Allowance {
    share: f64,
    questions: usize,
}

pub(crate) struct NeighborhoodSearch<'a> {
    record: &'a Record<'a>,
    diver: Diver<'a>,
    may_dive: bool,
    /// How many links sub-MIPs take. That grows for as long as their searches end.
    sub_mip_links: f64,
    /// The work that dives have taken, and sub-MIPs.
    dive_work: u64,
    sub_mip_work: u64,
    /// The work of the last fresh dive.
    fresh_work: u64,
    episode: Option<Episode>,
}

struct Episode {
    is_fresh: bool,
    /// The plan whose regions are freed.
    current: Counts,
    /// Its cheapest so far, and the work until that was found.
    cheapest: Counts,
    found_at: u64,
    /// The price of the best plan of all threads, when it last looked.
    seen: f64,
}

impl<'a> NeighborhoodSearch<'a> {
    /// Solves the relaxation first.
    pub fn start(record: &'a Record, designer: Box<dyn Designer + 'a>, seed: u64) -> Result<Self, DesignError> {
        let mut diver = Diver::new(record, designer, seed);
        let is_large = diver.relaxation.designer.size() > MOST_DIVING_SIZE;
        diver.judge.takes_outlines = is_large && diver.judge.can_mend();
        let may_dive = !(diver.judge.takes_outlines || (is_large && diver.judge.has_flows_as_plans()));
        if may_dive {
            diver.solve_root()?;
        }
        diver.judge.designer = diver.relaxation.designer.fork();
        Ok(Self {
            record,
            diver,
            may_dive,
            sub_mip_links: FIRST_SUB_MIP_LINKS,
            dive_work: 0,
            sub_mip_work: 0,
            fresh_work: 0,
            episode: None,
        })
    }

    /// One dive or one sub-MIP.
    pub fn turn(&mut self) -> Result<(), DesignError> {
        let patience = (PATIENCE * self.fresh_work).max((PATIENT_SHARE * self.record.work() as f64) as u64);
        let work = self.record.work();
        let idle = |episode: &Episode| work - episode.found_at;
        self.episode = Some(match self.episode.take() {
            Some(episode) if self.diver.judge.takes_outlines && idle(&episode) > OUTLINE_PATIENCE => {
                let mended = self.diver.judge.mend(episode.cheapest, &mut self.diver.breakpoints)?;
                self.episode_from(mended.unwrap_or_else(|| self.best()), false)
            }
            episode if !self.may_dive => {
                self.go_on(episode.unwrap_or_else(|| self.episode_from(self.best(), false)))?
            }
            Some(episode) if idle(&episode) <= patience => self.go_on(episode)?,
            Some(episode) if episode.is_fresh => self.cross_with_best(&episode.cheapest)?,
            Some(_) => self.dive_afresh(FRESH_NOISE)?,
            None => self.dive_afresh(0.0)?,
        });
        Ok(())
    }

    fn best(&self) -> Counts {
        self.record.known().best.as_ref().expect("the search starts with a plan").0.clone()
    }

    fn allowance(&self) -> Allowance {
        if self.diver.judge.has_flows_as_plans() && self.record.gap() < NARROW_GAP {
            SUB_MIPS_IF_NARROW
        } else {
            SUB_MIPS
        }
    }

    fn episode_from(&self, current: Counts, is_fresh: bool) -> Episode {
        let (found_at, seen) = (self.record.work(), self.record.known().price());
        Episode { is_fresh, cheapest: current.clone(), current, found_at, seen }
    }

    fn dive_afresh(&mut self, noise: f64) -> Result<Episode, DesignError> {
        for link in self.diver.links.clone() {
            let shaken = 1.0 + noise * self.diver.random.random_range(-1.0..1.0);
            self.diver.free(link, shaken);
        }
        let before = self.record.work();
        let found = self.diver.dive(f64::INFINITY)?;
        self.fresh_work = self.record.work() - before;
        let limit = FAR_OFF * self.record.known().price();
        match found {
            Some(counts) if self.record.catalogue.price(&counts) <= limit => Ok(self.episode_from(counts, true)),
            Some(counts) => self.cross_with_best(&counts),
            None => Ok(self.episode_from(self.best(), false)),
        }
    }

    fn cross_with_best(&mut self, other: &[f64]) -> Result<Episode, DesignError> {
        let (catalogue, best) = (self.record.catalogue, self.best());
        for link in self.diver.links.clone() {
            let variables = catalogue.links[link].variables.clone();
            if best[variables.clone()] == other[variables] {
                let point = self.point(link, &best, false);
                self.diver.settle(link, point);
            } else {
                self.diver.free(link, 1.0);
            }
        }
        let limit = catalogue.price(&best) * (1.0 + 1.0 / (2 * self.diver.links.len()) as f64);
        let found = self.diver.dive(limit)?;
        Ok(self.episode_from(found.unwrap_or(best), false))
    }

    fn go_on(&mut self, mut episode: Episode) -> Result<Episode, DesignError> {
        let (catalogue, best_price) = (self.record.catalogue, self.record.known().price());
        if !episode.is_fresh && best_price < episode.seen {
            episode = self.episode_from(self.best(), false);
        }
        let heat = HEAT * best_price / self.diver.links.len() as f64;
        let limit = catalogue.price(&episode.current) - heat * self.diver.random.random::<f64>().ln();
        let by_sub_mip = !self.may_dive
            || (self.sub_mip_work as f64) < self.allowance().share * (self.dive_work + self.sub_mip_work) as f64;
        let before = self.record.work();
        let found = if by_sub_mip {
            self.sub_mip(&episode.current, limit)?
        } else {
            self.dive_in_region(&episode.current, limit)?
        };
        let total = if by_sub_mip { &mut self.sub_mip_work } else { &mut self.dive_work };
        *total += self.record.work() - before;
        if let Some(counts) = found.filter(|counts| catalogue.price(counts) <= limit) {
            if catalogue.price(&counts) < catalogue.price(&episode.cheapest) {
                (episode.cheapest, episode.found_at) = (counts.clone(), self.record.work());
            }
            episode.current = counts;
        }
        Ok(episode)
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
        let sub_mip = SubMip::new(self.record, fixed, variables.collect(), self.allowance().questions);
        let (found, has_ended) = sub_mip.search(&mut self.diver.judge, &mut self.diver.relaxation.cuts, limit)?;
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
