//! The default method: solve the model, add what it turns out to lack, and repeat.
//!
//! A model can lack facets of the routable set, paths, or cuts. Any other is solved once.

use rayon::prelude::*;
use robnet_design::{
    Bound, Certificate, Envelope, Formulation, OPTIMALITY_GAP, Outcome, Plan, Problem, Routing, Scenario, Settings,
    Solver, Uncertainty, Variant,
};
use robnet_robust::Method;

use crate::commodity::Commodity;
use crate::duals::Duals;
use crate::error::{Result, unless_failed};
use crate::master::{Attempt, Found, Master};
use crate::pricing::{self, Prices};
use crate::repair::Flow;
use crate::separation::{self, Separation};
use crate::space::{Ranges, Space};
use crate::{Options, flows, interior, paths, repair, size};

/// The search ends inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 2.0;

struct Search<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    variant: Variant,
    /// The gap that is enough.
    gap: f64,
    space: Space,
    envelope: Option<Envelope<'a>>,
    commodities: Vec<Commodity>,
    /// For each commodity, whether it has every leg. In the path formulation it may lack some.
    listed: Vec<bool>,
    /// Whether the model goes to the method of [`interior`], and not to an LP back end.
    structured: bool,
    lp: robnet_lp::Options,
    best: Plan,
    bound: Bound,
    /// Over an envelope, proving a bound takes as long as a round. So the best duals wait here, with what they claim.
    unproven: Option<(f64, Duals)>,
}

pub(crate) fn solve(problem: &Problem, ranges: &Ranges, start: &Plan, options: &Options) -> Result<Outcome> {
    let settings = &options.settings;
    let bound = one_matrix_bound(problem, start, None, 0.0, settings)?;
    let Some(mut search) = unless_failed(settings, "describing the set", Search::new(problem, ranges, start, options))?
    else {
        let space = Space::plain(problem, ranges, options.variant.largest);
        let mut commodities = Commodity::all(problem, ranges, &space, options.variant);
        return Ok(Outcome::proven(flows::static_plan(start, options.variant, &mut commodities, &space), bound));
    };
    search.bound = bound;
    if options.variant.formulation == Formulation::Cut {
        // No plan comes of the cut model before its last rounds, so the next best formulation gives the first.
        let mut extended = options.clone();
        extended.variant.formulation = Formulation::Extended;
        let listener = settings.clone();
        extended.settings = settings.clone().with_listener(move |progress| listener.report(progress.objective, 0.0));
        let first =
            Search::new(problem, ranges, start, &extended).and_then(|mut first| first.run().map(|()| first.best));
        search.best = unless_failed(settings, "the extended formulation", first)?.unwrap_or(search.best);
        if let Routing::Affine(routing) = &mut search.best.routing {
            routing.variant = options.variant;
        }
    }
    search.run_and_prove()?;
    let fits = size::estimate(problem, ranges, options.variant, size::Engine::Compiler).bytes <= options.memory;
    if std::mem::take(&mut search.structured) && !search.is_done(OPTIMALITY_GAP) && search.can_prove() {
        if fits {
            settings.note("the interior-point method for affine flows left a gap, so a general LP solver took over");
            search.run_and_prove()?;
        } else {
            settings.explain_gap(
                "the interior-point method for affine flows left a gap, and the model is too large for another",
            );
        }
    }
    for attempt in Attempt::RETRIES {
        if fits && !search.is_done(OPTIMALITY_GAP) && search.can_prove() {
            attempt.prepare(&mut search.lp, &mut search.commodities);
            search.run_and_prove()?;
        }
    }
    if !search.can_prove() && !search.is_done(OPTIMALITY_GAP) {
        settings.explain_gap(
            "some demands have too many paths to list, so their part of the bound is that of flows on arcs",
        );
    }
    let fixed = || flows::static_plan(start, options.variant, &mut search.commodities.clone(), &search.space);
    Ok(Outcome::proven(repair::valid_or(problem, search.best, &search.commodities, settings, fixed), search.bound))
}

/// What any routing needs for the one matrix that is dearest on the paths of the static plan `start`, to within `gap`.
///
/// The prices are those of the plan's `certificate`, if it has one: under congestion they single out the links that bind.
pub(crate) fn one_matrix_bound(
    problem: &Problem,
    start: &Plan,
    certificate: Option<&Certificate>,
    gap: f64,
    settings: &Settings,
) -> Result<Bound> {
    let Routing::Static(routing) = &start.routing else { unreachable!("static routing makes static plans") };
    let price = |arc| {
        let resource = problem.network().arcs()[arc].resource;
        Some(if let Some(Certificate::Static(quotes)) = certificate {
            quotes[resource].price
        } else {
            problem.unit_price(resource)
        })
    };
    let weights = routing
        .shares
        .iter()
        .map(|paths| paths.iter().filter_map(|(path, share)| Some(share * path.length(price)?)).sum());
    let solved = || {
        let matrix = problem.heaviest(&weights.collect::<Vec<f64>>())?.into_iter().map(|volume| volume.max(0.0));
        let single =
            problem.with_uncertainty(Uncertainty::scenarios(vec![Scenario::new("dearest", matrix.collect())]))?;
        let mut options = robnet_static::Options::new(Default::default(), settings.clone().with_listener(|_| ()));
        options.gap = gap;
        robnet_static::solve(&single, &options)
    };
    let outcome = settings.unless_failed("the bound from one matrix", solved())?;
    Ok(match outcome.as_ref().and_then(Outcome::solved).map(|solved| (solved.bound, &solved.certificate)) {
        Some((bound, Some(Certificate::Static(quotes)))) => {
            Bound::new(bound, Certificate::Dynamic(vec![quotes.iter().map(|quote| quote.price).collect()]))
        }
        _ => Bound::default(),
    })
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, ranges: &Ranges, start: &Plan, options: &'a Options) -> Result<Self> {
        let (variant, settings) = (options.variant, &options.settings);
        let mut space = Space::normalized(problem, ranges, variant.largest)?;
        let routable = problem.traffic().follows_capacities();
        let envelope = routable.then(|| Envelope::new(problem, settings)).transpose()?;
        if let Some(envelope) = &envelope {
            (space.set, space.is_envelope) = (envelope.set()?, true);
        }
        let mut commodities = Commodity::all(problem, ranges, &space, variant);
        let best = flows::static_plan(start, variant, &mut commodities, &space);
        let lists_paths = !pricing::knows_facets(&space);
        let complete = |commodity: &mut Commodity| {
            if variant.formulation == Formulation::Cut {
                commodity.cuts = separation::end_cuts(commodity);
            }
            variant.formulation != Formulation::Path || (lists_paths && paths::add_all(problem, commodity))
        };
        let listed = commodities.par_iter_mut().map(complete).collect();
        let structured = settings.solver == Solver::Auto && size::has_structure(problem, variant);
        let ((bound, unproven), lp) = (Default::default(), settings.lp_options().with_duals());
        Ok(Self {
            problem,
            settings,
            variant,
            gap: options.gap,
            space,
            envelope,
            commodities,
            listed,
            structured,
            lp,
            best,
            bound,
            unproven,
        })
    }

    fn is_done(&self, gap: f64) -> bool {
        robnet_core::gap(self.best.objective, self.claim()) <= gap.max(self.gap) || self.settings.stop.is_due()
    }

    fn claim(&self) -> f64 {
        self.unproven.as_ref().map_or(0.0, |unproven| unproven.0).max(self.bound.value)
    }

    fn can_prove(&self) -> bool {
        self.listed.iter().all(|&listed| listed) || pricing::knows_facets(&self.space)
    }

    fn run(&mut self) -> Result<()> {
        let mut grew = true;
        while grew && !self.is_done(TARGET_GAP) {
            self.settings.report(self.best.objective, self.claim());
            grew = unless_failed(self.settings, "a round of the affine search", self.round())?.unwrap_or(false);
        }
        Ok(())
    }

    fn run_and_prove(&mut self) -> Result<()> {
        self.run()?;
        let proven = self.unproven.take().map_or(Ok(()), |(_, duals)| self.prove(&duals));
        unless_failed(self.settings, "proving the bound", proven).map(drop)
    }

    fn prove(&mut self, duals: &Duals) -> Result<()> {
        self.bound.raise(duals.prove(self.problem, &self.space, &self.best)?);
        Ok(())
    }

    /// One solve and what follows from it. Tells whether the model grew.
    fn round(&mut self) -> Result<bool> {
        let (problem, formulation, known) = (self.problem, self.variant.formulation, self.best.objective);
        let mut found = if self.structured {
            interior::solve(problem, &self.space, &self.commodities, known, self.settings)?
        } else {
            let master = Master::new(problem, formulation, &self.space, &self.commodities, known, &self.settings.stop);
            let Some(master) = master else { return Ok(false) };
            master.solve(Method::Dual, &self.lp)?
        };
        let extent =
            |search: &Self| search.commodities.iter().map(|each| each.legs.len() + each.cuts.len()).sum::<usize>();
        let before = extent(self);
        if let Some(carried) = found.carried.take() {
            let flows = flows::repaired(problem, formulation, &self.commodities, carried, &self.space, known)?;
            if formulation != Formulation::Cut || self.separate(&flows)? {
                flows::keep_better(&mut self.best, problem, self.variant, &self.commodities, &flows, &self.space)?;
            }
        }
        if formulation == Formulation::Path {
            found = self.price(found)?;
        }
        let Some(duals) = found.duals else { return Ok(extent(self) > before) };
        let Some(envelope) = &mut self.envelope else {
            self.prove(&duals)?;
            return Ok(extent(self) > before);
        };
        let (congestion, shrank) = envelope.tighten(found.points, self.settings)?;
        self.space.set = envelope.set()?;
        if self.unproven.as_ref().is_none_or(|known| found.claim / congestion >= known.0 || !shrank) {
            self.unproven = Some((found.claim / congestion, duals));
        }
        Ok(shrank || extent(self) > before)
    }

    /// Adds the cuts that `flows` leave too thin, and tells whether it is proven that there are none.
    fn separate(&mut self, flows: &[Flow]) -> Result<bool> {
        let space = &self.space;
        let searches: Vec<_> =
            self.commodities.iter().zip(flows).map(|(commodity, flow)| Separation { commodity, flow, space }).collect();
        let mut thin = searches.par_iter().map(Separation::quick).collect::<Result<Vec<_>>>()?;
        if thin.iter().all(|cuts| cuts.is_empty()) {
            let exact = searches.par_iter().map(|search| search.exact(&self.settings.stop));
            let Some(exact) = exact.collect::<Result<Option<Vec<_>>>>()? else { return Ok(false) };
            thin = exact;
        }
        let none = thin.iter().all(|cuts| cuts.is_empty());
        self.commodities.iter_mut().zip(thin).for_each(|(commodity, cuts)| commodity.cuts.extend(cuts));
        Ok(none)
    }

    /// Adds the paths that the duals favour, and returns duals that hold for all paths.
    fn price(&mut self, found: Found) -> Result<Found> {
        let Some(duals) = found.duals else { return Ok(Found::default()) };
        let prices = Prices::new(self.problem, &self.space, duals.quotes);
        let (exact, known, options) = (pricing::knows_facets(&self.space), self.best.objective, &self.lp);
        let price = |(commodity, &listed): (&mut Commodity, &bool)| {
            if !listed {
                prices.add_paths(commodity);
            }
            if listed || exact {
                return prices.least(Formulation::Path, commodity, known, options);
            }
            // Any flow on paths is a flow on arcs, so the price of the latter is a bound.
            prices.least(Formulation::NodeArc, &commodity.on_arcs(self.problem), known, options)
        };
        let least = self.commodities.par_iter_mut().zip(&self.listed).map(price).collect::<Result<Option<Vec<_>>>>()?;
        let Some(least) = least else { return Ok(Found::default()) };
        let (mut priced, mut commodities) =
            (Found { points: prices.points().collect(), ..Found::default() }, Vec::new());
        for least in least {
            priced.claim += least.price;
            priced.points.extend(least.points);
            commodities.push(least.duals);
        }
        Ok(Found { duals: Some(Duals { quotes: prices.quotes, commodities }), ..priced })
    }
}
