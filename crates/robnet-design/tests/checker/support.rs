//! Short ways to write tiny problems and their plans. Nodes are letters, and arcs and demands go by their positions.

use robnet_design::graph::*;
use robnet_design::*;

/// A problem in the making.
#[derive(Clone)]
pub struct Sketch {
    links: Vec<Link>,
    demands: Vec<Demand>,
    set: Uncertainty,
}

pub fn node(letter: char) -> NodeId {
    NodeId::new(letter as usize - 'a' as usize)
}

fn ends(letters: &str) -> [NodeId; 2] {
    [0, 1].map(|position| node(letters.as_bytes()[position].into()))
}

impl Sketch {
    /// Directed links of cost 1, such as `"ab bc"`, under the nominal set.
    pub fn new(links: &str) -> Self {
        let link = |(number, [from, to]): (usize, [NodeId; 2])| {
            Link::new(number.to_string(), from, to).with_mode(LinkMode::Directed)
        };
        let links = links.split_whitespace().map(ends).enumerate().map(link).collect();
        Self { links, demands: Vec::new(), set: Uncertainty::Nominal }
    }

    fn with_links(&self, change: impl Fn(usize, Link) -> Link) -> Self {
        let links = self.links.iter().cloned().enumerate().map(|(index, link)| change(index, link)).collect();
        Self { links, ..self.clone() }
    }

    pub fn costs(&self, costs: &[f64]) -> Self {
        self.with_links(|index, link| link.with_cost(costs[index]))
    }

    pub fn installed(&self, capacities: &[f64]) -> Self {
        self.with_links(|index, link| link.with_capacity(capacities[index]))
    }

    pub fn mode(&self, mode: LinkMode) -> Self {
        self.with_links(|_, link| link.with_mode(mode))
    }

    /// With one more demand, which is named by its position.
    pub fn demand(&self, letters: &str, value: f64, deviation: f64) -> Self {
        self.demands(letters, 1, value, deviation)
    }

    /// With `count` more demands that are alike.
    pub fn demands(&self, letters: &str, count: usize, value: f64, deviation: f64) -> Self {
        let (mut sketch, [from, to]) = (self.clone(), ends(letters));
        let demand = |position: usize| Demand::new(position.to_string(), from, to, value).with_deviation(deviation);
        sketch.demands.extend((self.demands.len()..).take(count).map(demand));
        sketch
    }

    /// With the last demand changed.
    pub fn restrict(&self, change: impl Fn(&mut Demand)) -> Self {
        let mut sketch = self.clone();
        change(sketch.demands.last_mut().unwrap());
        sketch
    }

    /// With every link and every demand turned round.
    pub fn reversed(&self) -> Self {
        let mut sketch = self.clone();
        sketch.links.iter_mut().for_each(|link| (link.from, link.to) = (link.to, link.from));
        sketch.demands.iter_mut().for_each(|demand| (demand.from, demand.to) = (demand.to, demand.from));
        sketch
    }

    pub fn over(&self, set: Uncertainty) -> Self {
        Self { set, ..self.clone() }
    }

    /// The problem of the least cost.
    pub fn problem(&self) -> Problem {
        self.minimizing(Objective::Cost)
    }

    /// The problem of the least congestion.
    pub fn congestion(&self) -> Problem {
        self.minimizing(Objective::Congestion)
    }

    fn minimizing(&self, objective: Objective) -> Problem {
        let of_links = self.links.iter().map(|link| link.from.max(link.to));
        let last = of_links.chain(self.demands.iter().map(|demand| demand.from.max(demand.to))).max().unwrap();
        let mut network = Network::new();
        ('a'..).take(last.index() + 1).for_each(|name| _ = network.add_node(Node::new(name)).unwrap());
        self.links.iter().for_each(|link| _ = network.add_link(link.clone()).unwrap());
        let demands = Demands::from_list(&network, self.demands.clone()).unwrap();
        Problem::new(network, demands, self.set.clone(), objective).unwrap()
    }
}

/// Parallel `links` with two demands, x from 2 to 4 and y from 4 to 10. Their hose is x + y ≤ 6.
pub fn two_demands(links: &str) -> Sketch {
    Sketch::new(links).demand("ab", 2.0, 2.0).demand("ab", 4.0, 6.0)
}

/// A demand of 2 from a to d, each with the cost of its cheapest route, under each kind of restriction.
pub fn restricted_routes() -> Vec<(Sketch, f64)> {
    let free = Sketch::new("ab bc cd ac bd ad cb").costs(&[1.0, 1.0, 1.0, 4.0, 3.0, 9.0, 1.0]).demand("ad", 2.0, 0.0);
    let within = |sketch: &Sketch, hops| sketch.restrict(|demand| demand.max_hops = Some(hops));
    let on_links = |sketch: &Sketch| sketch.restrict(|demand| demand.links = Some([2, 3, 5].map(LinkId::new).into()));
    let on_paths = free.restrict(|demand| demand.paths = Some(vec![path(&[0, 1, 2]), path(&[3, 2]), path(&[5])]));
    vec![
        (within(&free, 3), 3.0),
        (within(&free, 2), 4.0),
        (within(&free, 1), 9.0),
        (on_links(&free), 5.0),
        (within(&on_links(&free), 2), 5.0),
        (within(&on_paths, 2), 5.0),
        (on_links(&on_paths), 5.0),
        (on_paths, 3.0),
        (free, 3.0),
    ]
}

pub fn hose() -> Uncertainty {
    Uncertainty::hose(Vec::new())
}

pub fn matrices(all: &[&[f64]]) -> Vec<Scenario> {
    all.iter().map(|volumes| Scenario::new("", volumes.to_vec().into())).collect()
}

pub fn hull(all: &[&[f64]]) -> Uncertainty {
    Uncertainty::scenarios(matrices(all))
}

/// No limit on that side.
pub const FREE: f64 = f64::INFINITY;

/// Rows as a least sum, weights and a greatest sum. The weights are those of the demands and then of the `helpers`.
pub fn inequalities(helpers: &[[f64; 2]], rows: &[(f64, &[f64], f64)]) -> Uncertainty {
    let limit = |value: f64| value.is_finite().then_some(value);
    let row = |&(min, weights, max): &(f64, &[f64], f64)| {
        let term = |index: usize| match index.checked_sub(weights.len() - helpers.len()) {
            Some(position) => SetTerm::Auxiliary(position),
            None => SetTerm::Demand(DemandId::new(index)),
        };
        let terms = by_demand(weights).into_iter().map(|(id, weight)| (term(id.index()), weight));
        SetRow::new(terms.collect(), limit(min), limit(max))
    };
    let helper =
        |(number, &[min, max]): (usize, &[f64; 2])| Auxiliary::new(format!("h{number}"), limit(min), limit(max));
    Uncertainty::inequalities(helpers.iter().enumerate().map(helper).collect(), rows.iter().map(row).collect())
}

/// The numbers that are not zero, each with the demand at its position.
pub fn by_demand(numbers: &[f64]) -> Vec<(DemandId, f64)> {
    (0..).map(DemandId::new).zip(numbers.iter().copied()).filter(|entry| entry.1 != 0.0).collect()
}

pub fn demand_ids(positions: &[usize]) -> Vec<DemandId> {
    positions.iter().copied().map(DemandId::new).collect()
}

pub fn halfspace(weights: &[f64], most: f64) -> Halfspace {
    Halfspace::new(by_demand(weights), most)
}

pub fn path(arcs: &[usize]) -> Path {
    Path::new(arcs.iter().copied().map(ArcId::new).collect())
}

/// Each demand on one path.
pub fn whole(paths: &[&[usize]]) -> StaticRouting {
    StaticRouting::new(paths.iter().map(|arcs| vec![(path(arcs), 1.0)]).collect())
}

/// Each demand's paths with their shares.
pub fn split(shares: &[&[(&[usize], f64)]]) -> StaticRouting {
    StaticRouting::new(
        shares.iter().map(|own| own.iter().map(|&(arcs, share)| (path(arcs), share)).collect()).collect(),
    )
}

/// `"b"`, or `"b2"` for that node after two hops.
pub fn waypoint(text: &str) -> Waypoint {
    Waypoint::new(node(text.as_bytes()[0].into()), text[1..].parse().unwrap_or(0))
}

/// The leg between two waypoints, such as `"a b1"`, with a slope per demand.
pub fn leg(waypoints: &str, arcs: &[usize], constant: f64, slopes: &[f64]) -> Leg {
    let (from, to) = waypoints.split_once(' ').unwrap();
    Leg::new(waypoint(from), waypoint(to), path(arcs).arcs().to_vec(), Rule::new(constant, by_demand(slopes)))
}

pub fn conserved(demands: &[usize], legs: Vec<Leg>) -> Commodity {
    Commodity::new(demand_ids(demands), legs, true)
}

pub fn plan_of(problem: &Problem, routing: &Routing, capacities: &[f64]) -> Plan {
    let capacities = capacities.to_vec().into();
    let objective = problem.value_of(&capacities);
    Plan::new(capacities, routing.clone(), objective)
}

pub fn faults(problem: &Problem, routing: &Routing, capacities: &[f64]) -> Vec<String> {
    check(problem, &plan_of(problem, routing, capacities)).unwrap().faults.iter().map(Fault::to_string).collect()
}

#[track_caller]
pub fn assert_passes(problem: &Problem, routing: &Routing, capacities: &[f64]) {
    assert_eq!(faults(problem, routing, capacities), [""; 0]);
}

/// The plan's first fault says `words`.
#[track_caller]
pub fn assert_fault(problem: &Problem, routing: &Routing, capacities: &[f64], words: &str) {
    let faults = faults(problem, routing, capacities);
    assert!(faults.first().is_some_and(|fault| fault.contains(words)), "{faults:?} for {words:?}");
}

/// The plan passes with `loads` as its capacities, and fills each of them.
#[track_caller]
pub fn assert_needs(problem: &Problem, routing: &Routing, loads: &[f64]) {
    let report = check(problem, &plan_of(problem, routing, loads)).unwrap();
    assert!(report.passed() && are_close(report.loads.as_slice(), loads), "{report:?} for {loads:?}");
}

pub fn are_close(found: &[f64], wanted: &[f64]) -> bool {
    found.len() == wanted.len()
        && found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() <= 1e-8 * wanted.abs())
}

#[track_caller]
pub fn assert_proves(problem: &Problem, routing: &Routing, certificate: &Certificate, bound: f64) {
    let proven = proven_bound(problem, routing, certificate).unwrap().unwrap();
    assert!(are_close(&[proven], &[bound]), "{proven} for {bound}");
}

#[track_caller]
pub fn assert_refused(problem: &Problem, routing: &Routing, certificate: &Certificate, words: &str) {
    let fault = proven_bound(problem, routing, certificate).unwrap().unwrap_err().to_string();
    assert!(fault.contains(words), "{fault:?} for {words:?}");
}

/// An affine routing with these commodities. A certificate reads nothing of their legs.
pub fn model(formulation: Formulation, commodities: &[&[usize]]) -> AffineRouting {
    let commodities = commodities.iter().map(|demands| conserved(demands, Vec::new())).collect();
    AffineRouting::new(Variant::new(formulation, Aggregation::None), commodities)
}

pub fn times(factor: f64, vector: &[f64]) -> Weighted {
    vector.iter().map(|value| factor * value).collect()
}
