//! One round: shares over the pool, their loads, a dual solution, and new columns.

use rayon::prelude::*;
use robnet_design::{Case, Certificate, DesignError, Freedom, Problem, Routing, Settings, State};
use robnet_graph::DemandId;

use crate::designer::{Designer, Effort, Round};
use crate::duals::DualSolution;
use crate::incidence::Incidence;
use crate::master::RestrictedMaster;
use crate::scheme::{Pool, Room, Scheme};
use robnet_design::SupplyModel;
use robnet_evaluate::Loads;

/// An idle column stays in the pool while, at its demand's least volume, it costs at most this many times the cheapest.
const KEPT_LENGTH: f64 = 1.1;

/// Where prices tie, a dropped column is soon wanted again. So a split keeps its newest idle columns too: one for each so
/// many that it has been given, and at most so many. An LP's rounds drop none, and therefore end.
const GIVEN_PER_KEPT: usize = 2;
const MOST_KEPT: usize = 6;

/// A scheme that spares its demands gives new columns to this many in a round, and to this share of those that have some.
const SPARED_COLUMNS: usize = 40;
const SPARED_GROWTH: f64 = 0.5;

/// About what one demand takes in one block: its columns, their uses and the model's variables.
const BYTES_PER_SPLIT: f64 = 4_000.0;

/// About how many times as hard a model is with uncertain traffic, with hoses, and where each load takes an LP.
const UNCERTAIN_WEIGHT: usize = 8;
const HOSE_WEIGHT: usize = 24;
const ROUTABLE_WEIGHT: usize = 200;

/// The work of a sweep for each demand and resource in each block that is not in the pool.
const WORK_PER_SWEPT_SPLIT: u64 = 150;

/// However few blocks there are, this many may join in one sweep.
const FIRST_BLOCKS: usize = 3;

/// The state of a search under one [`Scheme`].
#[derive(Clone)]
pub struct Engine<'a, S: Scheme> {
    problem: &'a Problem,
    scheme: S,
    pool: Pool<S::Column>,
    master: RestrictedMaster<'a>,
}

impl<'a, S: Scheme> Engine<'a, S> {
    /// The search from `pool`, whose splits must serve every demand that needs a route.
    pub fn new(problem: &'a Problem, scheme: S, pool: Pool<S::Column>) -> Result<Self, DesignError> {
        Ok(Self { problem, scheme, pool, master: RestrictedMaster::new(problem)? })
    }

    /// The blocks and their columns, for a caller that finds shares by a method of its own.
    pub fn pool_mut(&mut self) -> &mut Pool<S::Column> {
        &mut self.pool
    }

    /// Adds each demand's cheapest column at `solution` if that saves something, drops those that are of no more use, and
    /// returns what the demands pay.
    fn price_columns(&mut self, incidence: &Incidence, solution: &DualSolution, effort: Effort) -> f64 {
        self.master.given.resize(self.pool.groups.len(), vec![0; self.problem.demands().len()]);
        let (scheme, pool) = (&self.scheme, &self.pool);
        let cheapest = || {
            (0..pool.groups.len())
                .into_par_iter()
                .map(|group| scheme.cheapest(pool, group, solution))
                .collect::<Vec<_>>()
        };
        let (offers, lengths) = rayon::join(cheapest, || incidence.lengths(solution));
        let (mut payment, mut new, mut split_count) = (0.0, Vec::new(), 0);
        for (group, (splits, offers)) in self.pool.groups.iter_mut().zip(offers).enumerate() {
            for (h, (split, offer)) in splits.iter_mut().zip(offers).enumerate() {
                let Some((length, column)) = offer else { continue };
                let own = &lengths[incidence.columns(group, DemandId::new(h))];
                let known = own.iter().map(|lengths| lengths[1]).fold(f64::INFINITY, f64::min);
                if effort != Effort::Exact {
                    let newest = (self.master.given[group][h] / GIVEN_PER_KEPT).min(MOST_KEPT);
                    let droppable = usize::from(self.scheme.is_sparing())..split.len().saturating_sub(newest);
                    for position in droppable.rev() {
                        if split[position].1 <= 0.0 && own[position][0] > KEPT_LENGTH * length {
                            split.remove(position);
                        }
                    }
                }
                payment += length.min(known);
                split_count += usize::from(split.len() > 1);
                if length < known * (1.0 - 1e-8) && split.iter().all(|known| known.0 != column) {
                    new.push((known - length, group, DemandId::new(h), column));
                }
            }
        }
        if self.scheme.is_sparing() {
            new.sort_by(|a, b| b.0.total_cmp(&a.0));
            new.truncate(SPARED_COLUMNS + (SPARED_GROWTH * split_count as f64) as usize);
        }
        self.master.growth += new.len();
        for (_, group, demand, column) in new {
            self.pool.groups[group][demand].push((column, 0.0));
            self.master.given[group][demand.index()] += 1;
        }
        payment
    }
}

impl<S: Scheme> Designer for Engine<'_, S> {
    fn round(&mut self, supply: &SupplyModel, effort: Effort, settings: &Settings) -> Result<Round, DesignError> {
        let mut incidence = Incidence::of(&self.scheme, &self.pool, supply.prices.len());
        let mut round = self.master.round(&self.pool.blocks, &mut incidence, supply, effort, settings)?;
        for (column, &share) in
            self.pool.groups.iter_mut().flat_map(|group| group.iter_mut()).flatten().zip(&incidence.shares)
        {
            column.1 = share;
        }
        round.payment = self.price_columns(&incidence, &round.tariff, effort);
        Ok(round)
    }

    fn sweep(&mut self, supply: &SupplyModel, capacities: &Loads, settings: &Settings) -> Result<Loads, DesignError> {
        let blocks = self.pool.blocks.len();
        if self.is_complete() {
            return Ok(Loads::filled(capacities.len(), 0.0));
        }
        // Each resource that is bought by itself can have a worst state of its own.
        let wanted = FIRST_BLOCKS.max(blocks / 2).max(supply.offers.len().min(capacities.len()) / 2 + 1);
        let fits = |count: &usize| {
            settings
                .check_memory("", BYTES_PER_SPLIT * ((blocks + count) * self.problem.demands().len()) as f64)
                .is_ok()
        };
        let vacancies = (1..=wanted).rev().find(fits).unwrap_or(0);
        if vacancies == 0 {
            settings.explain_gap(format!(
                "the memory holds only {blocks} failure states at once; the others are routed from those"
            ));
        }
        let room = Room {
            capacities,
            prices: &supply.prices,
            peaks: &self.master.packing.peaks,
            vacancies,
            stop: &settings.stop,
        };
        let splits = (self.scheme.block_count() - blocks) * (self.problem.demands().len() + capacities.len());
        self.master.work += WORK_PER_SWEPT_SPLIT * splits as u64;
        let needs = self.scheme.sweep(&mut self.pool, &room)?;
        self.master.growth += self.pool.blocks.len() - blocks;
        Ok(needs)
    }

    fn is_complete(&self) -> bool {
        self.pool.blocks.len() == self.scheme.block_count()
    }

    fn growth(&self) -> usize {
        self.master.growth
    }

    fn work(&self) -> u64 {
        self.master.work
    }

    fn size(&self) -> usize {
        let is_certain = self.master.packing.is_certain() || self.pool.blocks[0].matrix.is_some();
        let weight = match self.master.packing.limits.len() {
            _ if is_certain => 1,
            _ if self.problem.traffic().follows_capacities() => ROUTABLE_WEIGHT,
            0 | 1 => UNCERTAIN_WEIGHT,
            _ => HOSE_WEIGHT,
        };
        self.problem.demands().len() * self.scheme.block_count() * weight
    }

    fn freedom(&self) -> Option<Freedom> {
        Some(self.scheme.freedom())
    }

    fn apart<'s>(&self) -> Vec<(State, Box<dyn Designer + 's>)>
    where
        Self: 's,
    {
        let alone = |(scheme, pool): (S, Pool<S::Column>)| {
            let state = pool.blocks[0].state.clone();
            Some((state, Box::new(Engine::new(self.problem, scheme, pool).ok()?) as Box<dyn Designer + 's>))
        };
        self.scheme.apart(&self.pool).into_iter().map(alone).collect::<Option<_>>().unwrap_or_default()
    }

    fn routing(&self) -> Routing {
        self.scheme.routing(&self.pool)
    }

    fn certificate(&self, solution: &DualSolution) -> Certificate {
        let freedom = self.scheme.freedom();
        let priced = |&block: &usize| solution.prices(block).iter().any(|&price| price > 0.0);
        let blocks = (0..solution.blocks.len()).filter(|block| priced(block) || freedom == Freedom::Pairs);
        let case = |block: usize| {
            let mut case = Case::new(self.pool.blocks[block].state.links.clone(), solution.quotes(block));
            case.classes = self.pool.blocks[block].scale.classes().to_vec();
            case
        };
        Certificate::Cases(freedom, blocks.map(case).collect())
    }

    fn fork<'s>(&self) -> Box<dyn Designer + 's>
    where
        Self: 's,
    {
        Box::new(self.clone())
    }
}
