//! The default method: solve the model, add what it turns out to lack, and repeat.
//!
//! A model can lack facets of the routable set, paths, or cuts. Any other is solved once.

use rayon::prelude::*;
use robnet_design::{
    Envelope, Formulation, OPTIMALITY_GAP, Outcome, Plan, Problem, Routing, Scenario, Settings, Solver, Uncertainty,
    Variant,
};
use robnet_robust::Method;

use crate::commodity::Commodity;

use crate::error::Result;
use crate::flows::{self, Flow};
use crate::master::{Found, Master};
use crate::pricing::{self, Prices};
use crate::separation::{self, Separation};
use crate::space::{Ranges, Space};
use crate::{Options, interior, paths, size};

/// The search ends inside the gap that counts as optimal.
const TARGET_GAP: f64 = OPTIMALITY_GAP / 2.0;

struct Search<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    variant: Variant,
    space: Space,
    envelope: Option<Envelope<'a>>,
    commodities: Vec<Commodity>,
    /// For each commodity, whether it has every leg. In the path formulation it may lack some.
    listed: Vec<bool>,
    /// Whether the model goes to the method of [`interior`], and not to an LP back end.
    structured: bool,
    best: Plan,
    bound: f64,
}

pub(crate) fn solve(problem: &Problem, ranges: &Ranges, start: &Plan, options: &Options) -> Result<Outcome> {
    let mut search = Search::new(problem, ranges, start, options)?;
    search.bound = one_matrix_bound(problem, start, &options.settings)?;
    if options.variant.formulation == Formulation::Cut {
        // No plan comes of the cut model before its last rounds, so the next best formulation gives the first.
        let mut extended = options.clone();
        extended.variant.formulation = Formulation::Extended;
        extended.settings = without_bounds(&options.settings);
        let mut first = Search::new(problem, ranges, start, &extended)?;
        first.run()?;
        search.best = first.best;
        if let Routing::Affine(routing) = &mut search.best.routing {
            routing.variant = options.variant;
        }
    }
    search.run()?;
    // Where the structured method stalls short of the optimum, a general back end may not.
    let affordable = size::estimate(problem, ranges, options.variant, size::Engine::Compiler).bytes <= options.memory;
    if std::mem::take(&mut search.structured) && affordable && !search.is_done(OPTIMALITY_GAP) && search.can_prove() {
        search.run()?;
    }
    Ok(Outcome::of(search.best, search.bound))
}

/// The settings of a solve whose bounds are none for the model that the listener waits for.
pub(crate) fn without_bounds(settings: &Settings) -> Settings {
    let listener = settings.clone();
    settings.clone().with_listener(move |progress| listener.report(progress.objective, 0.0))
}

/// What any routing needs for the one matrix that is dearest on the paths of the static plan `start`.
pub(crate) fn one_matrix_bound(problem: &Problem, start: &Plan, settings: &Settings) -> Result<f64> {
    let Routing::Static(routing) = &start.routing else { unreachable!("static routing makes static plans") };
    let price = |arc| Some(problem.unit_price(problem.network().arcs()[arc].resource));
    let weights = routing
        .shares
        .iter()
        .map(|paths| paths.iter().filter_map(|(path, share)| Some(share * path.length(price)?)).sum());
    let matrix =
        problem.set().maximize(&weights.collect::<Vec<f64>>())?.point.into_iter().map(|volume| volume.max(0.0));
    let single = problem.with_uncertainty(Uncertainty::scenarios(vec![Scenario::new("dearest", matrix.collect())]))?;
    let options = robnet_static::Options::new(Default::default(), settings.clone().with_listener(|_| ()));
    Ok(robnet_static::solve(&single, &options)?.solved().map_or(0.0, |solved| solved.bound))
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, ranges: &Ranges, start: &Plan, options: &'a Options) -> Result<Self> {
        let (variant, settings) = (options.variant, &options.settings);
        let mut space = Space::normalized(problem, ranges, variant.largest)?;
        let routable = *problem.uncertainty() == Uncertainty::Routable;
        let envelope = routable.then(|| Envelope::new(problem, settings)).transpose()?;
        if let Some(envelope) = &envelope {
            (space.set, space.is_envelope) = (envelope.set()?, true);
        }
        let mut commodities = Commodity::all(problem, ranges, &space, variant);
        let best = flows::static_plan(start, variant, &mut commodities, &space);
        let lists_paths = !pricing::knows_facets(&space, variant.largest.is_none());
        let complete = |commodity: &mut Commodity| {
            if variant.formulation == Formulation::Cut {
                commodity.cuts = separation::end_cuts(commodity);
            }
            variant.formulation != Formulation::Path || (lists_paths && paths::add_all(problem, commodity))
        };
        let listed = commodities.par_iter_mut().map(complete).collect();
        let structured = settings.solver == Solver::Auto && size::has_structure(problem, variant);
        Ok(Self { problem, settings, variant, space, envelope, commodities, listed, structured, best, bound: 0.0 })
    }

    fn is_done(&self, gap: f64) -> bool {
        self.best.objective - self.bound <= gap * self.best.objective || self.settings.stop.is_due()
    }

    fn can_prove(&self) -> bool {
        self.listed.iter().all(|&listed| listed) || pricing::knows_facets(&self.space, self.variant.largest.is_none())
    }

    fn run(&mut self) -> Result<()> {
        let mut grew = true;
        while grew && !self.is_done(TARGET_GAP) {
            self.settings.report(self.best.objective, self.bound);
            grew = self.round()?;
        }
        Ok(())
    }

    /// One solve and what follows from it. Tells whether the model grew.
    fn round(&mut self) -> Result<bool> {
        let mut found = if self.structured {
            interior::solve(self.problem, &self.space, &self.commodities, self.best.objective, self.settings)?
        } else {
            let mut options = self.settings.lp_options();
            options.duals = self.envelope.is_some() || self.listed.contains(&false);
            Master::new(self.problem, self.variant.formulation, &self.space, &self.commodities)
                .solve(Method::Dual, &options)?
        };
        let extent =
            |search: &Self| search.commodities.iter().map(|each| each.legs.len() + each.cuts.len()).sum::<usize>();
        let before = extent(self);
        if let Some(flows) = &found.flows
            && (self.variant.formulation != Formulation::Cut || self.separate(flows)?)
        {
            flows::keep_better(&mut self.best, self.problem, self.variant, &self.commodities, flows, &self.space)?;
        }
        if self.listed.contains(&false) {
            found = self.price(found)?;
        }
        let (mut congestion, mut shrank) = (1.0, false);
        if let Some(envelope) = &mut self.envelope {
            (congestion, shrank) = envelope.tighten(found.points, self.settings)?;
            self.space.set = envelope.set()?;
        }
        self.bound = self.bound.max(found.bound / congestion);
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

    /// Adds the paths that the duals favour, and returns the bound that holds for all paths.
    fn price(&mut self, found: Found) -> Result<Found> {
        if found.quotes.is_empty() {
            return Ok(Found::default());
        }
        let prices = Prices::new(self.problem, &self.space, found.quotes);
        let exact = pricing::knows_facets(&self.space, self.variant.largest.is_none());
        let mut options = self.settings.lp_options();
        options.duals = self.envelope.is_some();
        let price = |(commodity, &listed): (&mut Commodity, &bool)| {
            if !listed {
                prices.add_paths(commodity);
            }
            if listed || exact {
                return prices.least(Formulation::Path, commodity, &options);
            }
            // Any flow on paths is a flow on arcs, so the price of the latter is a bound.
            prices.least(Formulation::NodeArc, &commodity.on_arcs(self.problem), &options)
        };
        let mut priced = Found { points: prices.points().collect(), ..Found::default() };
        for (least, points) in
            self.commodities.par_iter_mut().zip(&self.listed).map(price).collect::<Result<Vec<_>>>()?
        {
            priced.bound += least;
            priced.points.extend(points);
        }
        Ok(priced)
    }
}
