//! Between the commodities and the plain numbers of a [`Layout`].

use std::collections::BTreeMap;

use rayon::prelude::*;
use robnet_design::{AffineCertificate, Certificate, Payment, Problem, Total, Weighted};
use robnet_graph::{DemandId, NodeId};
use robnet_pdhg::padded;

use super::bound::Proof;
use super::layout::{Delivery, Flow, Goal, Hoses, Layout, Leg, Set};
use super::plan::Repaired;
use super::rows::Rows;
use crate::commodity::{Commodity, LegId};
use crate::error::Result;
use crate::repair;
use crate::space::{Linear, Quote, Space};

/// The parameter in each column of a row; none for the constant and the padding.
type Columns = Vec<Option<usize>>;

pub(super) struct Translation<'a> {
    space: &'a Space,
    commodities: &'a [Commodity],
    pub layout: Layout,
    /// The traffic that a flow of 1 stands for: the greatest peak of a commodity.
    traffic_unit: f64,
    /// The objective that a value of 1 stands for.
    objective_unit: f64,
    /// Of a resource's row.
    columns: Columns,
    parts: Vec<Part>,
}

/// How one commodity is laid out.
struct Part {
    columns: Columns,
    legs: Vec<LegId>,
    /// Whether its demands share their sink and not their source.
    is_reversed: bool,
}

impl<'a> Translation<'a> {
    /// `objective` is that of some plan, and is positive.
    pub fn new(problem: &Problem, space: &'a Space, commodities: &'a [Commodity], objective: f64) -> Self {
        let traffic_unit = commodities.iter().map(|commodity| commodity.peak).fold(0.0, f64::max);
        let mut columns: Columns = [None].into_iter().chain(space.public.iter().copied().map(Some)).collect();
        let public = padded(columns.len());
        columns.resize(public, None);
        let (mut flows, mut parts) = (Vec::new(), Vec::new());
        for commodity in commodities {
            let first = columns.len();
            let private = commodity.params.iter().filter(|param| space.public.binary_search(param).is_err());
            columns.extend(private.copied().map(Some));
            let mut own = [&columns[..public], &columns[first..]].concat();
            own.resize(padded(own.len()), None);
            let part = Part::new(commodity, own);
            let range = |param: &Option<usize>| param.map_or(0.0, |param| space.units[param] / traffic_unit);
            flows.push(Flow {
                nodes: commodity.waypoints.len(),
                root: part.ends(commodity.members[0].source, commodity.members[0].sink).0,
                legs: part.legs(problem, commodity),
                deliveries: part.deliveries(commodity, space, traffic_unit),
                public,
                private: first..columns.len(),
                ranges: part.columns.iter().map(range).collect(),
                set: set(problem, space, &part.columns, traffic_unit),
            });
            parts.push(part);
        }
        columns.resize(padded(columns.len()), None);
        let goal = goal(problem, traffic_unit, objective);
        let layout = Layout { flows, goal, width: columns.len(), set: set(problem, space, &columns, traffic_unit) };
        Self { space, commodities, layout, traffic_unit, objective_unit: objective, columns, parts }
    }

    /// The rows of these `flows` of the commodities.
    pub fn slopes(&self, flows: &[repair::Flow]) -> Vec<Rows<f32>> {
        let rows = |((commodity, part), flow): ((&Commodity, &Part), &repair::Flow)| {
            let (mut rows, places) = (Rows::zeros(part.legs.len(), part.columns.len()), part.places());
            let factor = commodity.unit / self.traffic_unit;
            for (row, carried) in
                rows.iter_mut().zip(&part.legs).filter_map(|(row, leg)| Some((row, flow.legs.get(leg)?)))
            {
                row[0] = (factor * carried.constant) as f32;
                carried.slopes.iter().for_each(|(param, slope)| row[places[param]] = (factor * slope) as f32);
            }
            rows
        };
        self.commodities.iter().zip(&self.parts).zip(flows).map(rows).collect()
    }

    /// The other way round.
    pub fn flows(&self, repaired: Vec<Repaired>) -> Vec<repair::Flow> {
        let flow = |(index, repaired): (usize, Repaired)| {
            let (part, root) = (&self.parts[index], self.layout.flows[index].root);
            let factor = self.traffic_unit / self.commodities[index].unit;
            let linear = |entries: &Vec<(usize, f64)>| Linear {
                constant: entries.first().filter(|entry| entry.0 == 0).map_or(0.0, |entry| factor * entry.1),
                slopes: entries
                    .iter()
                    .filter_map(|&(column, value)| Some((part.columns[column]?, factor * value)))
                    .collect(),
            };
            let used = part.legs.iter().zip(&repaired.legs).filter(|(_, entries)| !entries.is_empty());
            let returning = repaired.returns.iter().enumerate().filter(|&(node, amount)| node != root && *amount > 0.0);
            let returned = |(node, amount): (usize, &f64)| {
                let (from, to) = part.ends(NodeId::new(node), NodeId::new(root));
                ((NodeId::new(from), NodeId::new(to)), factor * amount)
            };
            repair::Flow {
                legs: used.map(|(&leg, entries)| (leg, linear(entries))).collect(),
                returns: returning.map(returned).collect(),
            }
        };
        repaired.into_par_iter().enumerate().map(flow).collect()
    }

    pub fn certificate(&self, proof: &Proof) -> Result<Certificate> {
        let space = self.space;
        let weighted = |columns: &Columns, row: &mut dyn Iterator<Item = f64>| -> Weighted {
            let unit = self.objective_unit / self.traffic_unit;
            let price = unit * row.next().unwrap_or(0.0);
            let mut vector: Weighted = [1.0].iter().chain(&space.origin).map(|origin| price * origin).collect();
            for (param, entry) in columns[1..].iter().zip(row).filter_map(|(param, entry)| Some(((*param)?, entry))) {
                vector[1 + param] += unit * space.units[param] * entry;
            }
            vector
        };
        let payment = |((commodity, part), potentials): ((&Commodity, &Part), &Rows<f64>)| {
            let (source, sign) = (commodity.members[0].source, if part.is_reversed { -1.0 } else { 1.0 });
            let potential = |node: NodeId| {
                let mut rises =
                    potentials[node.index()].iter().zip(&potentials[source.index()]).map(|(a, b)| sign * (a - b));
                (commodity.waypoints[node], weighted(&part.columns, &mut rises))
            };
            Payment::Potentials(commodity.touched_nodes(&[source]).into_iter().map(potential).collect())
        };
        let mut certificate = AffineCertificate::new(
            space.weighted(&Quote { price: 1.0, point: space.centre()?.to_vec() }),
            proof.prices.iter().map(|row| weighted(&self.columns, &mut row.iter().copied())).collect(),
            self.commodities.par_iter().zip(&self.parts).zip(&proof.potentials).map(payment).collect(),
        );
        certificate.largest = space.is_limited.then(|| space.public.iter().copied().map(DemandId::new).collect());
        Ok(Certificate::Affine(certificate))
    }
}

impl Part {
    fn new(commodity: &Commodity, columns: Columns) -> Self {
        let is_reversed = commodity.members.iter().any(|member| member.source != commodity.members[0].source);
        let legs = commodity.legs.entries().filter(|(_, leg)| leg.from != leg.to).map(|entry| entry.0).collect();
        Self { columns, legs, is_reversed }
    }

    /// The end that is nearer to the root, and the other.
    fn ends(&self, from: NodeId, to: NodeId) -> (usize, usize) {
        if self.is_reversed { (to.index(), from.index()) } else { (from.index(), to.index()) }
    }

    /// The column of each parameter.
    fn places(&self) -> BTreeMap<usize, usize> {
        self.columns.iter().enumerate().filter_map(|(column, param)| Some(((*param)?, column))).collect()
    }

    fn legs(&self, problem: &Problem, commodity: &Commodity) -> Vec<Leg> {
        let leg = |&id: &LegId| {
            let leg = &commodity.legs[id];
            let (from, to) = self.ends(leg.from, leg.to);
            Leg {
                from,
                to,
                resources: leg.arcs.iter().map(|&arc| problem.network().arcs()[arc].resource.index()).collect(),
            }
        };
        self.legs.iter().map(leg).collect()
    }

    fn deliveries(&self, commodity: &Commodity, space: &Space, unit: f64) -> Vec<Delivery> {
        let (mut deliveries, places) = (Vec::new(), self.places());
        for member in &commodity.members {
            let (node, volume) = (self.ends(member.source, member.sink).1, &space.volumes[member.demand]);
            let slopes = volume.slopes.iter().map(|(param, slope)| (places[param], *slope));
            let terms = [(0, volume.constant)].into_iter().chain(slopes);
            deliveries.extend(terms.map(|(column, amount)| Delivery { node, column, amount: amount / unit }));
        }
        deliveries
    }
}

/// The goal in which a plan of this `objective` has the value 1.
fn goal(problem: &Problem, traffic_unit: f64, objective: f64) -> Goal {
    let resources = problem.network().resources().ids();
    match problem.objective().total() {
        Total::Sum => Goal::Cost(resources.map(|id| problem.unit_price(id) * traffic_unit / objective).collect()),
        Total::Greatest => Goal::Congestion(resources.map(|id| problem.room(id, objective) / traffic_unit).collect()),
    }
}

fn set(problem: &Problem, space: &Space, columns: &Columns, traffic_unit: f64) -> Set {
    let Some(hoses) = problem.hoses() else {
        let count = space.units.len() as f64;
        // Below Γ = 1 no demand reaches its peak, and the parameters' ranges have shrunk instead.
        let gamma = problem.traffic().stated_budget().filter(|&gamma| gamma > 0.0);
        return Set::Budget(gamma.map_or(count, |gamma| gamma.max(1.0).min(count)));
    };
    let ends_of = |param: usize| {
        let demand = &problem.demands()[DemandId::new(param)];
        [2 * demand.from.index(), 2 * demand.to.index() + 1]
    };
    // A hose that is wider than all its demands together is no limit, and would only spoil the scales.
    let mut sizes = vec![0.0; 2 * hoses.len()];
    columns.iter().flatten().for_each(|&param| ends_of(param).iter().for_each(|&end| sizes[end] += space.units[param]));
    sizes.iter_mut().zip(hoses.iter().flatten()).for_each(|(size, hose)| *size = f64::min(*size, *hose));
    let shares = |param: usize| ends_of(param).map(|end| space.units[param] / sizes[end]);
    Set::Hose(Hoses {
        ends: columns.iter().map(|param| param.map_or([0; 2], |param| ends_of(param).map(|end| end as u32))).collect(),
        shares: columns.iter().map(|param| param.map_or([0.0; 2], shares)).collect(),
        sizes: sizes.iter().map(|size| size / traffic_unit).collect(),
    })
}
