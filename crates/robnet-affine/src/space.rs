//! The parameters that flows react to, and the set that those range over.

use std::sync::OnceLock;

use rayon::prelude::*;
use robnet_design::{Problem, Rule, Scenario, Weighted};
use robnet_graph::{DemandId, IdVec};
use robnet_polytope::{Description, Polytope};
use robnet_robust::{Param, UncertainExpr};

use crate::error::Result;

/// A demand whose range is below this share of its peak is certain.
const CERTAIN: f64 = 1e-9;

/// The affine hull takes cubic time in the number of demands.
const LARGEST_HULL: usize = 1_000;

/// The least and the greatest volume of each demand.
pub(crate) struct Ranges {
    pub least: IdVec<DemandId, f64>,
    pub peak: IdVec<DemandId, f64>,
}

impl Ranges {
    pub fn of(problem: &Problem) -> Result<Self> {
        let set = problem.set();
        let range = |(index, demand): (usize, &robnet_graph::Demand)| match problem.traffic().maximum_flows() {
            Some(_) if demand.from == demand.to => Ok((demand.value, demand.value)),
            Some(flows) => Ok((0.0, flows[DemandId::new(index)])),
            _ => Ok((-set.max_value(&[(index, -1.0)])?, set.max_value(&[(index, 1.0)])?)),
        };
        let ranges = problem.demands().as_slice().par_iter().enumerate().map(range).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            least: ranges.iter().map(|range| range.0).collect(),
            peak: ranges.iter().map(|range| range.1).collect(),
        })
    }

    pub fn width(&self, demand: DemandId) -> f64 {
        Some(self.peak[demand] - self.least[demand]).filter(|&width| width > CERTAIN * self.peak[demand]).unwrap_or(0.0)
    }

    /// The coordinates of the uncertain demands, or of the `largest` widest, in order.
    pub fn widest(&self, largest: Option<usize>) -> Vec<usize> {
        let mut uncertain: Vec<DemandId> = self.peak.ids().filter(|&id| self.width(id) > 0.0).collect();
        uncertain.sort_by(|&a, &b| self.width(b).total_cmp(&self.width(a)));
        uncertain.truncate(largest.unwrap_or(usize::MAX));
        uncertain.sort();
        uncertain.into_iter().map(DemandId::index).collect()
    }
}

/// `constant + Σ slope · parameter`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    pub constant: f64,
    pub slopes: Vec<(usize, f64)>,
}

impl Linear {
    /// The sum of the functions, each times its factor.
    pub fn sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut constant = 0.0;
        let mut slopes = std::collections::BTreeMap::<usize, f64>::new();
        for (factor, function) in terms {
            constant += factor * function.constant;
            for &(param, slope) in &function.slopes {
                *slopes.entry(param).or_default() += factor * slope;
            }
        }
        Self { constant, slopes: slopes.into_iter().collect() }
    }
    pub fn at(&self, point: &[f64]) -> f64 {
        self.slopes.iter().fold(self.constant, |value, &(param, slope)| value + slope * point[param])
    }
}

/// A row's dual price per unit of traffic, and the point of the space at which it is paid.
#[derive(Clone)]
pub(crate) struct Quote {
    pub price: f64,
    pub point: Vec<f64>,
}

/// Parameter `h` is the volume of demand `h`, less its `origin`, in its `unit`.
pub(crate) struct Space {
    pub set: Polytope,
    /// Whether `set` is only an outer description.
    pub is_envelope: bool,
    /// Whether the parameters are the weights of poles instead.
    pub is_of_poles: bool,
    pub origin: Vec<f64>,
    pub units: Vec<f64>,
    /// The greatest value of each parameter; none is ever negative.
    pub reach: Vec<f64>,
    pub volumes: IdVec<DemandId, Linear>,
    /// The parameters that every flow may react to, beside those of its own demands.
    pub public: Vec<usize>,
    /// Whether those are only the demands that vary most.
    pub is_limited: bool,
    centre: OnceLock<Vec<f64>>,
}

impl Space {
    /// The volumes themselves, as the thesis has it.
    pub fn plain(problem: &Problem, ranges: &Ranges, largest: Option<usize>) -> Self {
        let count = problem.demands().len();
        Self {
            set: problem.set().clone(),
            is_envelope: false,
            is_of_poles: false,
            origin: vec![0.0; count],
            units: vec![1.0; count],
            reach: ranges.peak.as_slice().to_vec(),
            volumes: (0..count).map(|h| Linear { constant: 0.0, slopes: vec![(h, 1.0)] }).collect(),
            public: if largest.is_some() { ranges.widest(largest) } else { (0..count).collect() },
            is_limited: largest.is_some(),
            centre: OnceLock::new(),
        }
    }

    /// Parameters that run from 0 to 1, and none for a demand that the others determine.
    ///
    /// The optimum is that of the plain space: flows that are conserved on the set can be extended
    /// along a spanning tree to flows that are conserved everywhere.
    pub fn normalized(problem: &Problem, ranges: &Ranges, largest: Option<usize>) -> Result<Self> {
        let origin = ranges.least.as_slice().to_vec();
        let varies = |id| Some(ranges.width(id)).filter(|&width| width > 0.0);
        let units: Vec<f64> = ranges.peak.ids().map(|id| varies(id).unwrap_or(1.0)).collect();
        let volume = |id: DemandId| Linear {
            constant: ranges.least[id],
            slopes: varies(id).map(|width| (id.index(), width)).into_iter().collect(),
        };
        let set = problem.set().rescaled(&origin, &units)?;
        let volumes = ranges.peak.ids().map(volume).collect();
        let mut space = Self {
            set,
            is_envelope: false,
            is_of_poles: false,
            reach: vec![1.0; units.len()],
            origin,
            units,
            volumes,
            public: ranges.widest(largest),
            is_limited: largest.is_some(),
            centre: OnceLock::new(),
        };
        // A slope along which the set does not extend is free, and makes an LP unbounded at the least rounding.
        let is_system = matches!(problem.set().description(), Description::System(_));
        let has_rows = is_system && !is_packing(problem.set()) && !problem.traffic().follows_capacities();
        let may_be_flat = flat_dimension(problem.set()).is_some() || (has_rows && space.origin.len() <= LARGEST_HULL);
        if largest.is_none() && may_be_flat {
            space.keep_to_hull()?;
        }
        Ok(space)
    }

    /// The weights with which `poles` mix into a matrix of the set. The first follows from the others.
    pub fn of_poles(problem: &Problem, poles: &[Scenario]) -> Result<Self> {
        let mut model = robnet_lp::Model::new();
        let (weights, _) = problem.mixes(&mut model, poles);
        let volume = |id: DemandId| {
            let slopes = poles.iter().map(|pole| pole.traffic[id] - poles[0].traffic[id]).enumerate();
            Linear { constant: poles[0].traffic[id], slopes: slopes.filter(|slope| slope.1 != 0.0).collect() }
        };
        let ones = vec![1.0; poles.len()];
        Ok(Self {
            set: Polytope::from_model(&model, &weights)?,
            is_envelope: false,
            is_of_poles: true,
            origin: vec![0.0; poles.len()],
            units: ones.clone(),
            reach: ones,
            volumes: problem.demands().ids().map(volume).collect(),
            public: (1..poles.len()).collect(),
            is_limited: false,
            centre: OnceLock::new(),
        })
    }

    fn keep_to_hull(&mut self) -> Result<()> {
        let hull = self.set.affine_hull()?;
        let at_origin =
            |h: usize| Linear { constant: self.origin[h] + self.units[h] * hull.origin[h], slopes: Vec::new() };
        self.volumes = (0..self.origin.len()).map(at_origin).collect();
        self.public = hull.directions.iter().map(|direction| direction[0].0).collect();
        for (direction, &param) in hull.directions.iter().zip(&self.public) {
            for &(h, step) in direction {
                let volume = &mut self.volumes[DemandId::new(h)];
                volume.constant -= self.units[h] * step * hull.origin[param];
                volume.slopes.push((param, self.units[h] * step));
            }
        }
        Ok(())
    }

    pub fn volume(&self, demand: DemandId) -> UncertainExpr {
        let Linear { constant, slopes } = &self.volumes[demand];
        robnet_robust::sum(slopes.iter().map(|&(param, slope)| Param::new(param) * slope)) + *constant
    }

    /// `unit` times `function`, in terms of the volumes.
    pub fn rule(&self, function: &Linear, unit: f64) -> Rule {
        if self.is_of_poles {
            let mut rule = Rule::new(unit * function.constant, Vec::new());
            rule.poles = vec![0.0; self.units.len()];
            function.slopes.iter().for_each(|&(pole, slope)| rule.poles[pole] = unit * slope);
            return rule;
        }
        let per_volume = |&(param, slope): &(usize, f64)| (DemandId::new(param), unit * slope / self.units[param]);
        let slopes: Vec<(DemandId, f64)> = function.slopes.iter().map(per_volume).collect();
        let shift: f64 = slopes.iter().map(|&(id, slope)| slope * self.origin[id.index()]).sum();
        Rule::new(unit * function.constant - shift, slopes)
    }

    /// A point well inside the set.
    pub fn centre(&self) -> Result<&[f64]> {
        if let Some(centre) = self.centre.get() {
            return Ok(centre);
        }
        let centre = match self.is_envelope {
            // Any mix of the demands' peaks is routable, whatever facets the envelope still lacks.
            true => {
                self.volumes.iter().map(|volume| volume.slopes.len() as f64 / (1 + self.volumes.len()) as f64).collect()
            }
            false => self.set.centre()?,
        };
        Ok(self.centre.get_or_init(|| centre))
    }

    /// `quote` as a certificate states it.
    pub fn weighted(&self, Quote { price, point }: &Quote) -> Weighted {
        let values =
            point.iter().zip(&self.origin).zip(&self.units).map(|((value, origin), unit)| origin + unit * value);
        (!self.is_of_poles).then_some(1.0).into_iter().chain(values).map(|value| price * value).collect()
    }

    pub fn weighted_length(&self) -> usize {
        usize::from(!self.is_of_poles) + self.origin.len()
    }

    pub fn price_of(&self, weighted: &Weighted) -> f64 {
        if self.is_of_poles { weighted.iter().sum() } else { weighted[0] }
    }

    /// The least value of `function` on the set, or a lower one that is not negative.
    pub fn least(&self, function: &Linear) -> Result<f64> {
        let falls = function.slopes.iter().map(|&(param, slope)| slope.min(0.0) * self.reach[param]);
        match function.constant + falls.sum::<f64>() {
            floor if floor >= 0.0 => Ok(floor),
            _ => Ok(function.at(&self.lowest_point(function)?)),
        }
    }

    pub fn lowest_point(&self, function: &Linear) -> Result<Vec<f64>> {
        let mut weights = vec![0.0; self.set.dimension()];
        function.slopes.iter().for_each(|&(param, slope)| weights[param] = -slope);
        Ok(self.set.maximize(&weights)?.point)
    }

    /// For each row of a system, its right side less its terms in the parameters.
    pub fn row_slacks(&self) -> Vec<Linear> {
        let Description::System(system) = self.set.description() else { return Vec::new() };
        let mut slacks: Vec<Linear> =
            system.rows().iter().map(|row| Linear { constant: row.rhs, slopes: Vec::new() }).collect();
        for (param, column) in system.columns()[..system.dimension()].iter().enumerate() {
            for &(row, coefficient) in &column.entries {
                slacks[row].constant += coefficient * column.offset / column.scale;
                slacks[row].slopes.push((param, -coefficient / column.scale));
            }
        }
        slacks
    }

    /// The rows `a · z ≤ 1` of a normalised packing set, without those that the bounds imply.
    pub fn rows(&self) -> Vec<Vec<f64>> {
        let row = |slack: Linear| {
            let mut row = vec![0.0; self.set.dimension()];
            slack.slopes.iter().for_each(|&(param, slope)| row[param] = -slope / slack.constant);
            row
        };
        let rows = self.row_slacks().into_iter().filter(|slack| slack.constant > 0.0).map(row);
        rows.filter(|row| row.iter().sum::<f64>() > 1.0 + 1e-12).collect()
    }
}

/// The most parameters that a hull of few matrices needs, if that is fewer than there are demands.
pub(crate) fn flat_dimension(set: &Polytope) -> Option<usize> {
    match set.description() {
        Description::Hull(points) if (points.len()..=LARGEST_HULL).contains(&set.dimension()) => Some(points.len() - 1),
        _ => None,
    }
}

pub(crate) fn is_packing(set: &Polytope) -> bool {
    matches!(set.description(), Description::System(system) if system.is_packing())
}
