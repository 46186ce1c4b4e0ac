//! The loads of a draft, at once.
//!
//! The routers are built once for the traffic and the links that a draft has. Weights and capacities are then set on
//! them, and what is out of service is only a state to look at. Any other change builds them again.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use robnet_design::{Forwarded, Objective, Problem, Routing, Snapshot, State, Uncertainty, WhatIf, paths_of};
use robnet_formats::changes::{Change, Column, Flaw, Kind};
use robnet_formats::{DesignAnswer, Instance, Units};
use robnet_graph::{ArcId, DemandId, Demands, IdVec, LinkId, Network, Path, ResourceId};
use robnet_igp::whole_weights;
use robnet_report::headline;
use robnet_report::text::number;

use super::draft::Draft;
use super::opened::Opened;
use crate::jobs::simulate::Simulate;
use crate::memory;
use crate::monitor::Monitor;
use crate::request::changes::{Pending, in_words};
use crate::request::counters::CounterFlags;
use crate::request::metric::Metric;
use crate::request::set::SetFlags;
use crate::request::years::next_year;
use crate::request::{buying, delays};
use crate::run::Run;

/// Building the routers again is quicker than setting more weights than this.
const MOST_REWEIGHED: usize = 4;

/// Over counters each load takes an LP. With more counters times demands than this, the estimate's loads are shown.
const MOST_EXACT: usize = 100_000;

self_cell::self_cell!(
    struct Routers {
        owner: Problem,
        #[not_covariant]
        dependent: WhatIf,
    }
);

type Weights = IdVec<ArcId, Option<u64>>;

/// All that the routers were built for, but the weights.
#[derive(PartialEq)]
struct Basis {
    set: SetFlags,
    counters: CounterFlags,
    changes: Vec<Change>,
}

/// What is said of the traffic set.
#[derive(Clone)]
pub struct Traffic {
    pub kind: &'static str,
    pub words: String,
    pub gamma: Option<f64>,
    /// Whether loads are those of the estimate, and not the greatest over a set of counters.
    pub is_estimate: bool,
    pub units: Units,
    pub notes: Vec<String>,
}

struct Engine {
    /// `None` if the routers serve no other draft.
    basis: Option<Basis>,
    routers: Routers,
    weights: Weights,
    traffic: Traffic,
}

pub struct Live {
    engine: Engine,
    pub links: Links,
}

/// The links of a draft.
pub struct Links {
    pub network: Arc<Network>,
    /// Those that are out of service.
    pub out: Vec<LinkId>,
    pub notes: Vec<String>,
    weights: Weights,
}

/// A run in which the changes of `draft` to the links of `instance` are made.
fn start(opened: &Opened, draft: &Draft, request: &Simulate, instance: &mut Instance) -> Result<Run> {
    let mut run = request.solving.start(&Monitor::new())?;
    run.reading.admit(request.input.name(), &opened.bare.account)?;
    let placed = draft.changes.iter().map(|change| (in_words(change, instance.units), change.clone()));
    let (pending, notes) = Pending::start(placed.collect(), instance)?;
    run.changes = pending;
    run.assume_all(notes);
    Ok(run)
}

/// Gives the links the weights and the delays that a simulation gives them.
fn equip(request: &Simulate, instance: &mut Instance, run: &mut Run) -> Result<()> {
    request.metric.unwrap_or(Metric::File).apply(instance, run)?;
    // Without delays or lengths, no delay is shown.
    _ = delays::give(instance, true, run);
    Ok(())
}

/// Grows the traffic as a simulation does, and says how.
fn grow(request: &Simulate, instance: &mut Instance, run: &mut Run) -> Result<String> {
    request.horizon.give_rates(instance, run)?;
    for _ in 0..request.horizon.count() {
        *instance = next_year(instance)?;
    }
    match (request.growth, request.horizon.years) {
        (Some(_), Some(_)) => bail!("--years cannot be used with --growth; give --growth-rate"),
        (Some(factor), None) => {
            ensure!(factor.is_finite() && factor > 0.0, "--growth needs a factor above 0");
            buying::grow(instance, factor)?;
            Ok(format!(", grown by a factor of {}", number(factor)))
        }
        (None, years) => Ok(years.map_or_else(String::new, |years| format!(", in year {years}"))),
    }
}

fn weights_of(network: &Network) -> Result<Weights> {
    let usable = |(arc, &weight): (ArcId, &u64)| (network.link_of(arc).capacity != Some(0.0)).then_some(weight);
    Ok(whole_weights(network)?.entries().map(usable).collect())
}

impl Links {
    pub fn of(opened: &Opened, draft: &Draft) -> Result<Self> {
        let (request, mut instance) = (draft.settled(&opened.files.request.simulate), opened.bare.clone());
        let mut run = start(opened, draft, &request, &mut instance)?;
        let lacks_weight = |change: &Change| change.kind() == Kind::AddLink && change.number(Column::Weight).is_none();
        let by_file = request.metric.is_none_or(|metric| metric == Metric::File);
        match equip(&request, &mut instance, &mut run) {
            Err(_) if by_file && draft.changes.iter().any(lacks_weight) => {
                bail!(Flaw::new(Column::Weight, "the other links have a weight, so a new one needs one too"))
            }
            equipped => equipped?,
        }
        let failures = request.failures.read(&instance.network, &request.tables, &mut run)?;
        Ok(Self {
            weights: weights_of(&instance.network)?,
            network: instance.network.into(),
            out: failures.drained.map_or_else(Vec::new, |drained| drained.links),
            notes: run.end().1,
        })
    }
}

impl Basis {
    fn of(draft: &Draft, request: &Simulate) -> Self {
        let needs_building =
            |change: &&Change| !matches!(change.kind(), Kind::Fail | Kind::Drain | Kind::Weight | Kind::Capacity);
        let changes = draft.changes.iter().filter(needs_building).cloned().collect();
        Self { set: request.set.clone(), counters: request.counters.clone(), changes }
    }
}

impl Engine {
    fn of(opened: &Opened, draft: &Draft) -> Result<Self> {
        let (request, mut instance) = (draft.settled(&opened.files.request.simulate), opened.instance.clone());
        let mut run = start(opened, draft, &request, &mut instance)?;
        if request.set.is_nominal(&instance, &request.input, &request.counters) {
            run.assume(headline::ASSUMED_NOMINAL);
        }
        request.set.apply(&mut instance, &request.input, &request.tables, &request.counters, &mut run)?;
        let growth = grow(&request, &mut instance, &mut run)?;
        equip(&request, &mut instance, &mut run)?;
        let mut problem = DesignAnswer::new(Objective::Congestion, None).problem(&instance)?;
        let mut settings = run.design_settings();
        settings.memory = Some(memory::allowed(None));
        robnet_survive::check_forwardable(&problem, &settings).with_context(|| request.input.name())?;

        let (set, demands) = (problem.uncertainty(), problem.demands().len());
        let size = problem.traffic().counters().map_or(0, |counters| counters.system().ranges().len() * demands);
        let traffic = Traffic {
            kind: set.kind(),
            words: headline::set(set) + &growth,
            gamma: if let Uncertainty::Budget { gamma, .. } = set { Some(*gamma) } else { None },
            is_estimate: size > MOST_EXACT,
            units: instance.units,
            notes: run.end().1,
        };
        if traffic.is_estimate {
            problem = problem.with_uncertainty(Uncertainty::Nominal)?;
        }
        Ok(Self {
            basis: (!problem.traffic().follows_capacities()).then(|| Basis::of(draft, &request)),
            weights: weights_of(problem.network())?,
            routers: Routers::try_new(problem, |problem| WhatIf::new(problem))?,
            traffic,
        })
    }

    /// Sets the `weights` that differ, unless the routers must be built again. Tells which it was.
    fn follow(&mut self, basis: Basis, weights: &Weights) -> Result<bool> {
        if self.basis.as_ref() != Some(&basis) {
            return Ok(false);
        }
        let changed: Vec<ArcId> = weights.ids().filter(|&arc| weights[arc] != self.weights[arc]).collect();
        if changed.len() > MOST_REWEIGHED {
            return Ok(false);
        }
        self.basis = None;
        for arc in changed {
            self.routers.with_dependent_mut(|_, routers| routers.set_weight(arc, weights[arc]))?;
            self.weights[arc] = weights[arc];
        }
        self.basis = Some(basis);
        Ok(true)
    }
}

impl Live {
    pub fn of(opened: &Opened, draft: &Draft) -> Result<Self> {
        Ok(Self { links: Links::of(opened, draft)?, engine: Engine::of(opened, draft)? })
    }

    /// Turns to another `draft` of the same network. After an error, turn back to the last one.
    pub fn turn_to(&mut self, opened: &Opened, draft: &Draft) -> Result<()> {
        let links = Links::of(opened, draft)?;
        if !self.engine.follow(Basis::of(draft, &draft.settled(&opened.files.request.simulate)), &links.weights)? {
            self.engine = Engine::of(opened, draft)?;
        }
        self.links = links;
        Ok(())
    }

    pub fn traffic(&self) -> &Traffic {
        &self.engine.traffic
    }

    pub fn demands(&self) -> &Demands {
        self.engine.routers.borrow_owner().demands()
    }

    /// The state in which the links `down` are, beside those that are out of service.
    pub fn state(&self, down: &[usize]) -> Result<State> {
        let links = self.links.network.links();
        anyhow::ensure!(down.iter().all(|&link| link < links.len()), "there is no such link");
        Ok(State::exactly("", down.iter().map(|&link| LinkId::new(link)).chain(self.links.out.iter().copied())))
    }

    pub fn snapshot(&self, state: &State) -> Result<Snapshot> {
        Ok(self.engine.routers.with_dependent(|_, routers| routers.snapshot(state))?)
    }

    pub fn filling(&self, state: &State, resource: ResourceId) -> Result<Vec<(DemandId, f64, f64)>> {
        Ok(self.engine.routers.with_dependent(|_, routers| routers.filling(state, resource))?)
    }

    pub fn paths(&self, state: &State, demand: DemandId) -> Vec<(Path, f64)> {
        let mut problem = self.engine.routers.borrow_owner().statement().clone();
        problem.network = self.links.network.clone();
        let found = paths_of(&problem, &Routing::Forwarded(Forwarded::default()), state, &[demand]);
        found.and_then(|mut paths| paths.pop()).unwrap_or_default()
    }
}
