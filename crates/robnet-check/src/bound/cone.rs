//! The cone of a set: each price that is not negative, times each of its matrices.
//!
//! A flow that is never negative on the set has a value that is not negative at each point of the cone. A vector
//! that rounding has put outside is brought back by adding a multiple of the certificate's centre: its *lift*.

use std::collections::BTreeSet;

use robnet_graph::DemandId;
use robnet_lp::{Expr, Model, Sense, sum};

use crate::Adversary;
use crate::error::CheckError;
use crate::lp::solve;
use robnet_model::{Scenario, Uncertainty, Weighted};

/// A side that is missed by this share of its terms is met: that is the rounding of a few sums.
const ROUNDING: f64 = 1e-13;

/// No lift helps on a side that the centre lies on, such as an equality. An LP meets those to about this share.
const FLAT: f64 = 1e-8;

/// The demands that a flow reacts to, unless it reacts to all. A vector's other volumes do not matter to it.
pub(super) type Seen<'a> = Option<&'a BTreeSet<DemandId>>;

/// A vector as its price, and its price times each demand's rise above the resting matrix.
struct Rises {
    price: f64,
    rises: Vec<f64>,
}

/// A linear function of [`Rises`] that is not negative on the cone.
struct Side {
    price: f64,
    rises: Vec<(usize, f64)>,
}

pub(super) struct Cone<'a> {
    adversary: &'a Adversary<'a>,
    poles: &'a [Scenario],
    pub centre: &'a Weighted,
    sides: Vec<Side>,
    /// The set as an LP, if the sides are not all there is to it, and it is not the routable set.
    model: Option<Model>,
    /// The centre's slack on each side; zero if it lies on it.
    depths: Vec<f64>,
    /// How far the centre is from filling the network, in the routable set.
    idle_share: f64,
}

impl<'a> Cone<'a> {
    /// `None` unless `centre` is a matrix of the set at price 1. Flows see `everything`, or only some demands.
    pub fn new(
        adversary: &'a Adversary<'a>,
        poles: &'a [Scenario],
        centre: &'a Weighted,
        everything: bool,
    ) -> Result<Option<Self>, CheckError> {
        let (model, played) = adversary.model();
        // A demand that a flow does not see can rest, except in a set whose rows may need it to rise.
        let rests = everything || !matches!(adversary.problem.uncertainty(), Uncertainty::Inequalities { .. });
        let by_rows = rests && model.variables().len() == played.len() && adversary.routable.is_none();
        let by_model = !by_rows && adversary.routable.is_none();
        let sides = if by_model { Vec::new() } else { sides_of(&model, played.len(), by_rows) };
        let model = by_model.then_some(model);
        let mut cone = Self { adversary, poles, centre, sides, model, depths: Vec::new(), idle_share: 0.0 };

        let size: Weighted = centre.iter().map(|value| value.abs()).collect();
        let flat = cone.terms(&size).into_iter().map(|terms| FLAT * terms);
        let slacks: Vec<(f64, f64)> = cone.slacks(centre, None).into_iter().zip(flat).collect();
        cone.depths = slacks.iter().map(|&(slack, flat)| if slack > flat { slack } else { 0.0 }).collect();
        let congestion = cone.congestion(&cone.rises(centre, None), 0.5)?;
        cone.idle_share = if congestion < 1.0 - FLAT { 1.0 - congestion } else { 0.0 };
        let inside = (cone.price(centre) - 1.0).abs() <= FLAT
            && slacks.iter().all(|&(slack, flat)| slack >= -flat)
            && congestion <= 1.0 + 10.0 * FLAT
            && cone.lift_by_model(centre, &size, None, 0.0) == 0.0;
        Ok(inside.then_some(cone))
    }

    pub fn price(&self, vector: &[f64]) -> f64 {
        if self.poles.is_empty() { vector[0] } else { vector.iter().sum() }
    }

    /// The price times the volume of `demand`.
    pub fn volume(&self, vector: &[f64], demand: DemandId) -> f64 {
        match self.poles {
            [] => vector[1 + demand.index()],
            poles => poles.iter().zip(vector).map(|(pole, weight)| pole.traffic[demand] * weight).sum(),
        }
    }

    /// Whether the sides describe the cone.
    pub fn has_all_sides(&self) -> bool {
        self.model.is_none() && self.adversary.routable.is_none()
    }

    fn rises(&self, vector: &[f64], seen: Seen) -> Rises {
        let (price, resting) = (self.price(vector), &self.adversary.resting);
        let rise = |id: DemandId| match seen {
            Some(seen) if !seen.contains(&id) => 0.0,
            _ => self.volume(vector, id) - price * resting[id],
        };
        Rises { price, rises: resting.ids().map(rise).collect() }
    }

    /// The value of each side at `vector`. Each pole's weight is a side too.
    pub fn slacks(&self, vector: &[f64], seen: Seen) -> Vec<f64> {
        let Rises { price, rises } = self.rises(vector, seen);
        let slack =
            |side: &Side| side.rises.iter().fold(side.price * price, |sum, &(h, factor)| sum + factor * rises[h]);
        self.sides.iter().map(slack).chain(vector[..self.poles.len()].iter().copied()).collect()
    }

    /// The size of each side's terms, at a vector whose own terms are of this `size`.
    fn terms(&self, size: &[f64]) -> Vec<f64> {
        let price = self.price(size);
        let rise = |h: usize| self.volume(size, DemandId::new(h)) + price * self.adversary.resting[DemandId::new(h)];
        let terms = |side: &Side| {
            side.rises.iter().fold(side.price.abs() * price, |sum, &(h, factor)| sum + factor.abs() * rise(h))
        };
        self.sides.iter().map(terms).chain(self.poles.iter().map(|_| price)).collect()
    }

    /// The lift that makes up for `slacks`, whose vector has terms of this `size`.
    pub fn lift_of_slacks(&self, slacks: &[f64], size: &[f64]) -> f64 {
        let lift = |((slack, terms), &depth): ((&f64, f64), &f64)| {
            let miss = -slack - terms * if depth > 0.0 { ROUNDING } else { FLAT };
            match miss / depth {
                _ if miss <= 0.0 => 0.0,
                lift if lift.is_nan() => f64::INFINITY,
                lift => lift,
            }
        };
        slacks.iter().zip(self.terms(size)).zip(&self.depths).map(lift).fold(0.0, f64::max)
    }

    /// A multiple of the centre that takes `vector`, whose terms are of this `size`, into the cone; infinite if none does.
    pub fn lift(&self, vector: &[f64], size: &[f64], seen: Seen) -> Result<f64, CheckError> {
        let lift = self.lift_of_slacks(&self.slacks(vector, seen), size);
        if self.has_all_sides() || lift.is_infinite() {
            return Ok(lift);
        }
        let lifted: Weighted = vector.iter().zip(self.centre).map(|(value, centre)| value + lift * centre).collect();
        if self.model.is_some() {
            return Ok(lift + self.lift_by_model(&lifted, size, seen, f64::INFINITY));
        }
        // The congestion of a sum is at most the sum of the congestions.
        let rises = self.rises(&lifted, seen);
        let allowed = rises.price + self.price(size) * if self.idle_share > 0.0 { ROUNDING } else { 10.0 * FLAT };
        let miss = self.congestion(&rises, allowed)? - allowed;
        Ok(lift + if miss <= 0.0 { 0.0 } else { miss / self.idle_share })
    }

    /// Zero in any set but the routable one. A demand that cannot rise there is held by its sides.
    fn congestion(&self, at: &Rises, enough: f64) -> Result<f64, CheckError> {
        let Some(routable) = &self.adversary.routable else { return Ok(0.0) };
        let volumes = (0..).map(DemandId::new).zip(at.rises.iter().copied());
        routable.congestion(&volumes.filter(|&(id, _)| routable.width(id) > 0.0).collect::<Vec<_>>(), enough)
    }

    /// The least lift up to `most`, by the set's LP with each constant times the price. Zero without such an LP.
    fn lift_by_model(&self, vector: &[f64], size: &[f64], seen: Seen, most: f64) -> f64 {
        let (Some(set), scale) = (&self.model, self.price(size)) else { return 0.0 };
        if scale == 0.0 {
            return if vector.iter().all(|&value| value == 0.0) { 0.0 } else { f64::INFINITY };
        }
        let (at, centre) = (self.rises(vector, None), self.rises(self.centre, None));
        let mut model = Model::new();
        let copies: Vec<_> = set.variables().map(|_| model.variable("", ..)).collect();
        let lift = model.variable("", 0.0..=most);
        model.set_unit(lift, 1.0);
        let price = lift + at.price / scale;
        model.row("", price.clone().ge(0.0));
        for (var, &copy) in set.variables().zip(&copies) {
            let (least, most) = set.bounds(var);
            model.set_unit(copy, set.unit(var).unwrap_or(f64::INFINITY));
            for (bound, sense) in
                [(least, Sense::AtLeast), (most, Sense::AtMost)].into_iter().filter(|end| end.0.is_finite())
            {
                model.row("", copy.compare(sense, bound * price.clone()));
            }
        }
        for (_, row) in set.rows() {
            let terms = sum(row.difference().terms().iter().map(|&(var, factor)| factor * copies[var.index()]));
            model.row("", (terms + row.difference().constant() * price.clone()).compare(row.sense(), 0.0));
        }
        for id in self.adversary.resting.ids().filter(|id| seen.is_none_or(|seen| seen.contains(id))) {
            let (h, slack) = (id.index(), 0.1 * FLAT * self.volume(size, id) / scale);
            let miss: Expr = copies[h] - centre.rises[h] * lift - at.rises[h] / scale;
            model.row("", miss.clone().le(slack));
            model.row("", miss.ge(-slack));
        }
        model.minimize(lift);
        // An LP that is all but infeasible can also make the solvers fail. Either way no lift is known.
        solve(&model).ok().flatten().map_or(f64::INFINITY, |least| least[lift] * scale)
    }
}

/// The bounds of the first `count` variables of `model`, and its rows if they hold no others.
fn sides_of(model: &Model, count: usize, with_rows: bool) -> Vec<Side> {
    let mut sides = vec![Side { price: 1.0, rises: Vec::new() }];
    for var in model.variables().take(count) {
        sides.push(Side { price: 0.0, rises: vec![(var.index(), 1.0)] });
        let most = model.bounds(var).1;
        sides.extend(most.is_finite().then(|| Side { price: most, rises: vec![(var.index(), -1.0)] }));
    }
    for (_, row) in model.rows().filter(|_| with_rows) {
        let signs = [(1.0, Sense::AtMost), (-1.0, Sense::AtLeast)];
        for (sign, _) in signs.into_iter().filter(|&(_, unless)| row.sense() != unless) {
            let rises = row.difference().terms().iter().map(|&(var, factor)| (var.index(), sign * factor)).collect();
            sides.push(Side { price: sign * row.difference().constant(), rises });
        }
    }
    sides
}
