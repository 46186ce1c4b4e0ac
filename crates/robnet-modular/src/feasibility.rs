//! Whether some counts are feasible.
//!
//! The [flows](crate::flows) are asked first. Where they cannot tell, a designer lowers the congestion until it is at most 1,
//! or is proven to be more.

use robnet_columns::{Cut, Designer, Effort, Loads, Round, SupplyModel};
use robnet_design::{DesignError, Settings};

use crate::breakpoints::Breakpoints;
use crate::catalogue::{Counts, ROUNDING};
use crate::flows::{Fit, Flows};
use crate::record::Record;
use crate::rounding::MetricInequality;
use crate::states::{self, Apart};

const STEPS_PER_ROUND: usize = 40;

/// A metric inequality is sharp enough once it shows this share of the overload that the routing has, or after so many more rounds.
const SHARP: f64 = 0.8;
const SHARPENING_ROUNDS: usize = 4;

/// Counts that fit to the last digit need an LP. It gets so many rounds.
const EXACT_ROUNDS: usize = 40;

/// A link of an outline is raised once a state has failed to fit for so long.
const MENDING: Limits = Limits { rounds: 8, may_use_lp: false };

pub(crate) enum Verdict {
    /// With the counts that the routing needs, which may be fewer.
    Feasible(Counts),
    Infeasible(MetricInequality),
    Unknown,
}

/// How long to try.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub rounds: usize,
    pub may_use_lp: bool,
}

/// It keeps its routes from one test to the next.
pub(crate) struct Judge<'a> {
    record: &'a Record<'a>,
    flows: Option<Flows<'a>>,
    /// Empty unless the designer can take its states apart. The last that was short comes first.
    states: Vec<Apart<'a>>,
    pub designer: Box<dyn Designer + 'a>,
    /// Whether it asks the flows alone. What it then takes for feasible is only an *outline*, which may need [mending](Self::mend).
    pub takes_outlines: bool,
}

impl<'a> Judge<'a> {
    pub fn new(record: &'a Record<'a>, designer: Box<dyn Designer + 'a>) -> Self {
        let (problem, flows) = (record.catalogue.problem, record.first_flows());
        let is_worth_it =
            !flows.as_ref().is_some_and(|flows| flows.are_plans) && states::may_part(problem, &record.settings);
        let apart = |(position, (state, designer))| Apart { position, state, designer, needs: None };
        let states =
            if is_worth_it { designer.apart().into_iter().enumerate().map(apart).collect() } else { Vec::new() };
        Self { record, flows, states, designer, takes_outlines: false }
    }

    pub fn can_mend(&self) -> bool {
        !self.states.is_empty()
    }

    pub fn has_flows_as_plans(&self) -> bool {
        self.flows.as_ref().is_some_and(|flows| flows.are_plans)
    }

    /// `None` if the flows cannot tell.
    fn test_flows(&mut self, counts: &[f64]) -> Result<Option<Verdict>, DesignError> {
        let (record, Some(flows)) = (self.record, &mut self.flows) else { return Ok(None) };
        let fit = flows.fit(&record.catalogue.capacities(counts), &record.settings.stop)?;
        record.count(flows.take_work());
        Ok(match fit {
            Fit::Short { prices, payment } => {
                Some(Verdict::Infeasible(MetricInequality::of_prices(record.catalogue, &prices, payment)))
            }
            Fit::Fits(needs) if flows.are_plans => record.offer(needs, || flows.routing()).map(Verdict::Feasible),
            Fit::Fits(_) | Fit::Unknown => None,
        })
    }

    /// Without states apart, it asks a copy of the `nearest` designer if there is one, and else its own.
    pub fn test(
        &mut self,
        counts: &[f64],
        limits: Limits,
        nearest: Option<&dyn Designer>,
    ) -> Result<Verdict, DesignError> {
        let record = self.record;
        if let Some(verdict) = self.test_flows(counts)? {
            return Ok(verdict);
        } else if self.takes_outlines {
            return Ok(Verdict::Feasible(counts.to_vec()));
        } else if !self.states.is_empty() {
            return self.test_states(counts, limits);
        }
        match nearest {
            Some(nearest) => test(record, nearest.fork().as_mut(), counts, limits, &record.settings),
            None => test(record, self.designer.as_mut(), counts, limits, &record.settings),
        }
    }

    fn test_states(&mut self, counts: &[f64], limits: Limits) -> Result<Verdict, DesignError> {
        let (record, capacities) = (self.record, self.record.catalogue.capacities(counts));
        let mut doubts = 0;
        for position in 0..self.states.len() {
            let Apart { designer, needs, .. } = &mut self.states[position];
            if !needs.as_ref().is_some_and(|needs| fits(needs, &capacities)) {
                let short =
                    lower_congestion(record, designer.as_mut(), &capacities, limits, &record.settings, |_, round| {
                        Ok(fits(needs.insert(round.needs.clone()), &capacities))
                    })?;
                if let Some(inequality) = short {
                    self.states[..=position].rotate_right(1);
                    return Ok(Verdict::Infeasible(inequality));
                }
            }
            let Some(needs) = needs.as_ref().filter(|_| !record.is_due()) else { return Ok(Verdict::Unknown) };
            doubts += usize::from(!fits(needs, &capacities));
        }
        Ok(self.offer_states().filter(|_| doubts == 0).map_or(Verdict::Unknown, Verdict::Feasible))
    }

    /// Adds modules to an outline until each state has a routing that fits, and offers that as a plan.
    pub fn mend(&mut self, mut counts: Counts, breakpoints: &mut Breakpoints) -> Result<Option<Counts>, DesignError> {
        let record = self.record;
        for state in &mut self.states {
            while let Some(inequality) = refusal(record, state, &counts)? {
                let needs = state.needs.as_ref().expect("a refusal comes of a round");
                if record.is_due() || !breakpoints.raise(&mut counts, needs, &inequality.prices) {
                    return Ok(None);
                }
            }
        }
        Ok(self.offer_states())
    }

    /// Offers the last routings of all states as a plan, if each has one.
    fn offer_states(&self) -> Option<Counts> {
        let mut greatest = Loads::filled(self.record.catalogue.problem.network().resources().len(), 0.0);
        for state in &self.states {
            greatest.iter_mut().zip(state.needs.as_ref()?).for_each(|(most, need)| *most = most.max(*need));
        }
        self.record.offer(greatest, || states::routing_of(&self.states))
    }
}

/// `None` if a routing of `state` is found that fits `counts`. Otherwise the prices that come nearest to showing why not.
fn refusal(record: &Record, state: &mut Apart, counts: &[f64]) -> Result<Option<MetricInequality>, DesignError> {
    let (Apart { designer, needs, .. }, capacities) = (state, record.catalogue.capacities(counts));
    if needs.as_ref().is_some_and(|needs| fits(needs, &capacities)) {
        return Ok(None);
    }
    let mut last = None;
    let proven = lower_congestion(record, designer.as_mut(), &capacities, MENDING, &record.settings, |_, round| {
        let is_enough = fits(needs.insert(round.needs.clone()), &capacities);
        last = (!is_enough).then(|| MetricInequality::of_round(record.catalogue, round));
        Ok(is_enough)
    })?;
    if let Some(inequality) = &proven {
        record.share(cuts_against(record, inequality, counts));
    }
    Ok(proven.or(last))
}

fn congestion(needs: &Loads, capacities: &Loads) -> f64 {
    let loaded = needs.iter().zip(capacities).filter(|entry| *entry.0 > 0.0);
    loaded.map(|(need, capacity)| need / capacity).fold(0.0, f64::max)
}

fn fits(needs: &Loads, capacities: &Loads) -> bool {
    congestion(needs, capacities) <= 1.0 + ROUNDING
}

pub(crate) fn test(
    record: &Record,
    designer: &mut dyn Designer,
    counts: &[f64],
    limits: Limits,
    settings: &Settings,
) -> Result<Verdict, DesignError> {
    let capacities = record.catalogue.capacities(counts);
    let (supply, mut found) = (SupplyModel::of_congestion(&capacities), None);
    let short = lower_congestion(record, designer, &capacities, limits, settings, |designer, round| {
        if fits(&round.needs, &capacities) {
            let needs = record.all_needs(designer, &supply, [&round.needs, &capacities], settings)?;
            let all_fit = fits(&needs, &capacities);
            found = record.offer(needs, || designer.routing()).filter(|_| all_fit);
        }
        Ok(found.is_some())
    })?;
    Ok(found.map(Verdict::Feasible).or(short.map(Verdict::Infeasible)).unwrap_or(Verdict::Unknown))
}

/// Rounds of `designer`, until the needs of one are `enough`. Returns the inequality that shows that none can be, if it finds one.
fn lower_congestion(
    record: &Record,
    designer: &mut dyn Designer,
    capacities: &Loads,
    limits: Limits,
    settings: &Settings,
    mut enough: impl FnMut(&mut dyn Designer, &Round) -> Result<bool, DesignError>,
) -> Result<Option<MetricInequality>, DesignError> {
    let supply = SupplyModel::of_congestion(capacities);
    let (mut short, mut sharpened) = (None::<(f64, MetricInequality)>, 0);
    let steps = (0..limits.rounds).map(|round| Effort::Steps(STEPS_PER_ROUND * (1 + round / 8)));
    for effort in steps.chain(std::iter::repeat_n(Effort::Exact, if limits.may_use_lp { EXACT_ROUNDS } else { 0 })) {
        let round = record.round(designer, &supply, effort, settings);
        let Some(round) = settings.unless_failed("the LP over the routes so far", round)? else { break };
        let value: f64 = round.tariff.totals().iter().zip(capacities).map(|(price, capacity)| price * capacity).sum();
        let (least, reached) = (round.payment / value, congestion(&round.needs, capacities));
        if least > short.as_ref().map_or(1.0 + 1.5 * ROUNDING, |short| short.0) {
            short = Some((least, MetricInequality::of_round(record.catalogue, &round)));
        }
        if enough(designer, &round)? {
            return Ok(None);
        }
        sharpened += usize::from(short.is_some());
        let is_sharp = |short: &(f64, _)| sharpened > SHARPENING_ROUNDS || short.0 - 1.0 >= SHARP * (reached - 1.0);
        if settings.stop.is_due() || short.as_ref().is_some_and(is_sharp) {
            break;
        }
    }
    Ok(short.map(|short| short.1))
}

/// The cuts of `inequality` that `counts` break furthest.
pub(crate) fn cuts_against(record: &Record, inequality: &MetricInequality, counts: &[f64]) -> Vec<Cut> {
    let cuts = inequality.cuts(record.catalogue, |variable| counts[variable] > 1e-6);
    Cut::most_violated(&cuts, counts, 2).into_iter().map(|cut| cuts[cut].clone()).collect()
}
