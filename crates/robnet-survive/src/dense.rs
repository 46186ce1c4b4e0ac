//! Rerouting over a hose or the routable set, where every demand has a share on every arc of the states that bind.
//!
//! In those sets any demand can be zero. A resource's matrix then holds only the demands that cross it, so each new path
//! looks free, and a search that adds paths one at a time needs nearly all of them. Here the engine only chooses the states
//! and routes the others. The shares and the prices come from `robnet-static`'s dense model, with a layer for each state.

use std::sync::Arc;

use robnet_columns::{Designer, DualSolution, Effort, Engine, Loads, Round, SupplyModel};
use robnet_design::{Certificate, DesignError, Problem, Routing, Settings, StaticRouting};
use robnet_static::Layers;

use crate::reroute::{self, Reroute};

/// Its steps are so much cheaper than its repair that a round takes this many times as many as it is asked for.
const STEPS_FACTOR: usize = 2;

/// If the first sweep over a hose takes this share of the states, the rest join too. Later they would set the steps back.
const NEARLY_ALL: f64 = 0.75;

pub(crate) struct Dense<'a> {
    problem: &'a Problem,
    engine: Engine<'a, Reroute<'a>>,
    /// `None` before the first sweep, and where the engine works alone.
    layers: Option<Layers<'a>>,
    /// Each resource's greatest load so far, until the layers are made.
    first_needs: Option<Loads>,
}

impl<'a> Dense<'a> {
    pub fn new(problem: &'a Problem, engine: Engine<'a, Reroute<'a>>) -> Self {
        Self { problem, engine, layers: None, first_needs: None }
    }

    /// `None` if the layers cannot go on.
    fn layered_round(&mut self, steps: usize, settings: &Settings) -> Result<Option<Round>, DesignError> {
        let (Some(layers), pool) = (&mut self.layers, self.engine.pool_mut()) else { return Ok(None) };
        for (block, group) in pool.blocks.iter().zip(&pool.groups).skip(layers.count()) {
            let first = StaticRouting::new(group.iter().map(reroute::owned).collect());
            layers.add(&block.state, first, pool.blocks.len(), settings)?;
        }
        let Some(repaired) = layers.advance(STEPS_FACTOR * steps, &settings.stop)? else { return Ok(None) };
        let mut needs = Loads::filled(self.problem.network().resources().len(), 0.0);
        let (mut quotes, mut payment) = (Vec::new(), 0.0);
        for (group, own) in pool.groups.iter_mut().zip(repaired) {
            let split = |paths: Vec<_>| paths.into_iter().map(|(path, share)| (Arc::new(path), share)).collect();
            *group = own.routing.shares.into_iter().map(split).collect();
            for (need, load) in needs.iter_mut().zip(own.loads) {
                *need = need.max(load);
            }
            quotes.push(own.quotes);
            payment += own.payment;
        }
        Ok(Some(Round::new(needs, DualSolution::of_quotes(quotes), payment)))
    }
}

impl Designer for Dense<'_> {
    fn round(&mut self, supply_model: &SupplyModel, effort: Effort, settings: &Settings) -> Result<Round, DesignError> {
        if let Effort::Steps(steps @ 1..) = effort {
            if let Some(needs) = self.first_needs.take() {
                self.layers = Layers::new(self.problem, &needs);
            }
            match self.layered_round(steps, settings) {
                Ok(Some(round)) => return Ok(round),
                Ok(None) => {}
                Err(error @ DesignError::TooLarge { .. }) => settings.note(format!("{error}, so paths are generated")),
                Err(error) => return Err(error),
            }
            self.layers = None;
        }
        let round = self.engine.round(supply_model, effort, settings)?;
        self.first_needs = (effort == Effort::Steps(0)).then(|| round.needs.clone());
        Ok(round)
    }

    fn sweep(
        &mut self,
        supply_model: &SupplyModel,
        capacities: &Loads,
        settings: &Settings,
    ) -> Result<Loads, DesignError> {
        let mut others = self.engine.sweep(supply_model, capacities, settings)?;
        let states = self.problem.failures().count(self.problem.network()) as f64;
        let is_layered = self.first_needs.is_some() && self.problem.hoses().is_some();
        if is_layered && self.engine.pool_mut().groups.len() as f64 >= NEARLY_ALL * states {
            // Without any capacity, every state is short and joins.
            let rest = self.engine.sweep(supply_model, &Loads::filled(capacities.len(), 0.0), settings)?;
            others.iter_mut().zip(rest).for_each(|(most, need)| *most = most.max(need));
        }
        if let Some(needs) = &mut self.first_needs {
            for (need, other) in needs.iter_mut().zip(&others) {
                *need = need.max(*other);
            }
        }
        Ok(others)
    }

    fn is_complete(&self) -> bool {
        self.engine.is_complete()
    }

    fn growth(&self) -> usize {
        self.engine.growth()
    }

    fn size(&self) -> usize {
        self.engine.size()
    }

    fn routing(&self) -> Routing {
        self.engine.routing()
    }

    fn certificate(&self, tariff: &DualSolution) -> Certificate {
        self.engine.certificate(tariff)
    }

    fn fork<'s>(&self) -> Box<dyn Designer + 's>
    where
        Self: 's,
    {
        self.engine.fork()
    }
}

#[cfg(test)]
mod tests {
    use robnet_design::{Bound, Buying, Objective, Outcome, Plan, Supply, Uncertainty};
    use robnet_testkit::failing::{optimum_of, problem};
    use robnet_testkit::wide::Units;
    use robnet_testkit::{assert_verified, at_most, cases};

    use super::*;

    const GAP: f64 = 0.02;

    /// Problems this small would go to the engine alone.
    #[test]
    fn the_layers_bracket_the_model_of_all_states() {
        let (mut count, mut closed) = (0, 0);
        for seed in 0..u64::from(cases(40)) {
            let units = if seed % 5 == 0 { Units { volume: 1e9, capacity: 1e9, cost: 1e-9 } } else { Units::ONE };
            let set = if seed % 4 < 2 { Uncertainty::hose(Vec::new()) } else { Uncertainty::Routable };
            let mut problem = problem(seed, [1.0, 2.0, 4.0][seed as usize % 3], units).with_uncertainty(set).unwrap();
            if seed % 8 < 2 && problem.objective() == Objective::Cost {
                let mut supply = Supply::new(Buying::Additions);
                supply.max_utilization = 0.8;
                problem = problem.with_supply(supply).unwrap();
            }
            let (settings, first) = (Settings::new(), reroute::on_routes(problem.cheapest_routes().unwrap().unwrap()));
            let mut dense = Dense::new(&problem, reroute::engine(&problem, &first).unwrap());
            let outcome = stepped(&problem, &mut dense);
            let optimum = optimum_of(&crate::plain_model(&problem, &settings).unwrap());
            let solved = outcome.solved().unwrap();
            assert_verified(&problem, solved);
            assert!(
                at_most(solved.bound, optimum * (1.0 + 1e-5) + 1e-7),
                "seed {seed}: {} above {optimum}",
                solved.bound
            );
            count += usize::from(dense.layers.is_some());
            closed += usize::from(dense.layers.is_some() && solved.gap() <= GAP);
        }
        assert!(count >= 30 && 10 * closed >= 9 * count, "the layers close {closed} of {count}");
    }

    /// The plan and the bound after some rounds of steps, which no LP follows.
    fn stepped(problem: &Problem, dense: &mut Dense) -> Outcome {
        let (supply_model, settings) = (SupplyModel::of(problem), Settings::new());
        let outcomes = [0, 100, 100, 200, 400, 800].map(|steps| {
            let Round { mut needs, tariff, payment, .. } =
                dense.round(&supply_model, Effort::Steps(steps), &settings).unwrap();
            let others =
                dense.sweep(&supply_model, &supply_model.capacities(&supply_model.cover(&needs)), &settings).unwrap();
            for (need, other) in needs.iter_mut().zip(others) {
                *need = need.max(other);
            }
            let credit: f64 = tariff.totals().iter().zip(&supply_model.free).map(|(price, free)| price * free).sum();
            let objective = problem.value_of(&needs);
            let bound = Bound::new((payment - credit).max(0.0), dense.certificate(&tariff));
            Outcome::proven(Plan::new(needs, dense.routing(), objective), bound)
        });
        let [.., last] = outcomes;
        last
    }
}
