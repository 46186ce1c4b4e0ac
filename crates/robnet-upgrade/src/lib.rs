#![doc = include_str!("../README.md")]

mod anneal;
mod enumerate;
mod moves;
mod polish;
mod pricing;
mod spans;
mod suggest;
mod trial;

pub use robnet_design as design;
use robnet_design::{DesignError, Problem, Settings, Upgrade};

use self::spans::Spans;
pub use self::suggest::{most_saving, possible_spans};
use self::trial::Trials;

/// Polishing and the savings get this share of the time.
const POLISH_SHARE: f64 = 0.08;

/// Before all choices are tried, annealing gets this share of its trials and of the time, to find one to beat.
const FIRST_SHARE: f64 = 0.1;

/// What may change, and the settings that all searches share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most links whose weights may change.
    pub max_changes: usize,
    /// An upgrade to start from, besides today's network.
    pub start: Option<Upgrade>,
    /// The limits, the seed and the listener.
    pub settings: Settings,
}

impl Options {
    /// The default options for at most so many changed weights.
    pub fn new(max_changes: usize) -> Self {
        Self { max_changes, ..Self::default() }
    }
}

/// The best upgrade that was found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// What to change.
    pub upgrade: Upgrade,
    /// Its objective. Where bundles lose a member, they count as keeping today's share of their capacity.
    pub objective: f64,
    /// Whether every choice was tried that keeps the planes of each span alike.
    pub is_proven: bool,
    /// How many spans have several planes.
    pub spans_with_planes: usize,
}

/// The weights and the candidates with the least objective of `problem`, under routers that forward by weights.
///
/// Each link's need follows from those, and so does the price of its modules. The problem is NP-hard. Simulated annealing
/// runs on all threads until the stop, or for a number of trials that grows with the network. If the choices are few, all
/// are tried. The answer is never worse than today's network or the start. It is `None` if no choice was found that keeps
/// the delay limits, cuts off no demand needlessly, and loads no link that cannot grow beyond its capacity.
pub fn solve(problem: &Problem, options: &Options) -> Result<Option<Solved>, DesignError> {
    let spans = Spans::of(problem, options.max_changes)?;
    let settings = options.settings.clone().with_stop(options.settings.stop.share(1.0 - POLISH_SHARE));
    let mut trials = Trials::new(&spans)?;
    let today = trials.score(&spans.today())?;
    let mut best = (spans.today(), today);
    for start in options.start.iter().map(|upgrade| spans.choice_of(upgrade)).chain([spans.all_built()]) {
        let score = trials.score(&start)?;
        if score.is_better_than(&best.1) {
            best = (start, score);
        }
    }
    let space = enumerate::Space::of(&spans);
    best = anneal::run(&spans, best, if space.is_some() { FIRST_SHARE } else { 1.0 }, &settings)?;
    let mut is_proven = best.1.is_valid() && best.1.objective == 0.0;
    if let Some(space) = space.filter(|_| !is_proven) {
        (best, is_proven) = space.search(best, &settings)?;
    }
    if !best.1.is_valid() {
        return Ok(None);
    }
    let (choice, score) = polish::simplest(&mut trials, best, &options.settings.stop)?;
    let mut upgrade = spans.upgrade_of(&choice);
    upgrade.today = today.is_valid().then_some(today.objective);
    upgrade.savings = polish::savings(&mut trials, &choice, score)?;
    let is_proven = is_proven && problem.failures().thinned_bundles(problem.network()).is_empty();
    Ok(Some(Solved { upgrade, objective: score.objective, is_proven, spans_with_planes: spans.with_planes() }))
}
