//! Models in any units, and with numbers over twelve decades, against answers that are known exactly.

use proptest::prelude::*;
use robnet_lp::*;

const UNLIMITED: f64 = 1e30;
const NODES: usize = 5;

/// What is asked of Clarabel, CBC and HiGHS when they are named, so that none stands in for them.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    Exact,
    /// Right to 1e-4, or no more than `Approximate`.
    Honest,
}

/// The outcome of each back end that takes the model, and of the automatic choice with and without duals,
/// with the accuracy that it must have.
fn every_way(model: &Model, named: Named) -> Vec<(String, Outcome, f64)> {
    let able = Solver::built().filter(|solver| solver.takes_integers() || !model.has_integers());
    let mut ways: Vec<Options> = able.chain([Solver::Auto]).map(|solver| Options::new().with_solver(solver)).collect();
    ways.extend((!model.has_integers()).then(|| Options::new().with_duals()));
    let solve = |options: Options| {
        let name = format!("{}{}", options.solver, if options.duals { " with duals" } else { "" });
        let exact = named == Named::Exact || matches!(options.solver, Solver::Auto | Solver::Microlp);
        match model.solve(&options).unwrap_or_else(|error| panic!("{name}: {error}\n{model}")) {
            Outcome::Approximate(_) if !exact => None,
            outcome => Some((name, outcome, if exact { 1e-6 } else { 1e-4 })),
        }
    };
    ways.into_iter().filter_map(solve).collect()
}

/// Asserts the optimum, to a share of `size`, and returns the solutions with that share.
fn optima(model: &Model, named: Named, expected: f64, size: f64) -> Vec<(String, Solution, f64)> {
    let checked = |(name, outcome, share): (String, Outcome, f64)| {
        let Outcome::Optimal(best) = outcome else { panic!("{name}: {outcome:?} for {expected}\n{model}") };
        for value in [best.objective(), best.bound().unwrap()] {
            assert!((value - expected).abs() <= share * size, "{name}: {value} for {expected}\n{model}");
        }
        (name, best, share)
    };
    every_way(model, named).into_iter().map(checked).collect()
}

fn assert_infeasible(model: &Model, named: Named) {
    for (name, outcome, _) in every_way(model, named) {
        assert!(matches!(outcome, Outcome::Infeasible), "{name}: {outcome:?}\n{model}");
    }
}

fn decades(range: std::ops::Range<f64>) -> impl Strategy<Value = f64> + Clone {
    range.prop_map(|exponent| 10f64.powf(exponent))
}

fn unit() -> impl Strategy<Value = f64> + Clone {
    decades(-9.0..15.0)
}

/// From, to, and a cost or a capacity.
type Link = (usize, usize, f64);

/// A ring with chords.
fn links(number: impl Strategy<Value = f64> + Clone) -> impl Strategy<Value = Vec<Link>> {
    let chords = prop::collection::vec((0..NODES, 1..NODES, number.clone()), 0..8);
    (prop::collection::vec(number, NODES), chords).prop_map(|(ring, chords)| {
        let ring = ring.into_iter().enumerate().map(|(node, number)| (node, 1, number));
        ring.chain(chords).map(|(from, step, number)| (from, (from + step) % NODES, number)).collect()
    })
}

/// Adds a flow of `volume` from node 0 to `to`.
fn flow(model: &mut Model, links: &[Link], to: usize, volume: Expr) -> Vec<Var> {
    let flows: Vec<Var> = (0..links.len()).map(|link| model.variable(("flow", link), 0.0..)).collect();
    for node in 0..NODES {
        let sign = |from, to| f64::from(from == node) - f64::from(to == node);
        let out = sum(links.iter().zip(&flows).map(|(link, &flow)| sign(link.0, link.1) * flow));
        model.row(("balance", node), out.equals(volume.clone() * sign(0, to)));
    }
    flows
}

fn distance(links: &[Link], to: usize) -> f64 {
    let mut distances = [f64::INFINITY; NODES];
    distances[0] = 0.0;
    for &(from, to, length) in links.iter().cycle().take(NODES * links.len()) {
        distances[to] = distances[to].min(distances[from] + length);
    }
    distances[to]
}

fn least_cut(links: &[Link], to: usize) -> f64 {
    let crossing = |side: usize| links.iter().filter(move |link| side >> link.0 & 1 == 1 && side >> link.1 & 1 == 0);
    let sides = (0..1 << NODES).filter(|side| side & 1 == 1 && side >> to & 1 == 0);
    sides.map(|side| crossing(side).map(|link| link.2).sum()).fold(f64::INFINITY, f64::min)
}

/// The least cost over `rows · x ≤ sides` with x in [0, 9]³, from all vertices, in whole numbers.
fn least_at_a_vertex(rows: &[([i64; 3], i64)], costs: [i64; 3]) -> Option<f64> {
    let determinant = |m: [[i64; 3]; 3]| -> i64 {
        (0..3).map(|j| m[0][j] * (m[1][(j + 1) % 3] * m[2][(j + 2) % 3] - m[1][(j + 2) % 3] * m[2][(j + 1) % 3])).sum()
    };
    let dot = |a: [i64; 3], b: [i64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let axis = |j, sign| [0, 1, 2].map(|at| if at == j { sign } else { 0 });
    let all: Vec<_> = rows.iter().copied().chain((0..3).flat_map(|j| [(axis(j, -1), 0), (axis(j, 1), 9)])).collect();
    let count = all.len();
    let at_vertex = |choice: usize| {
        let tight = [choice % count, choice / count % count, choice / count / count].map(|row| all[row]);
        let divisor = determinant(tight.map(|row| row.0));
        let replaced = |j| tight.map(|(row, side)| [0, 1, 2].map(|at| if at == j { side } else { row[at] }));
        let point = [0, 1, 2].map(|j| determinant(replaced(j)));
        let feasible = divisor > 0 && all.iter().all(|&(row, side)| dot(row, point) <= side * divisor);
        feasible.then(|| dot(costs, point) as f64 / divisor as f64)
    };
    (0..count.pow(3)).filter_map(at_vertex).reduce(f64::min)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn units_and_unlimited_numbers_change_nothing(
        rows in prop::collection::vec(((prop::array::uniform3(-4..5i64), -6..20i64), unit()), 1..5),
        costs in prop::array::uniform3(-5..6i64),
        units in prop::array::uniform3(unit()),
        cost_unit in unit(),
        unlimited in prop::array::uniform3(any::<bool>()),
    ) {
        let mut model = Model::new();
        let x = units.map(|unit| model.variable("x", 0.0..=9.0 * unit) / unit);
        let dot = |row: [i64; 3]| sum(x.iter().zip(row).map(|(x, factor)| x.clone() * factor as f64));
        let mut cost = dot(costs);
        for &((row, side), unit) in &rows {
            model.row("row", (dot(row) * unit).le(side as f64 * unit));
        }
        if unlimited[0] {
            model.row("unlimited", (dot([1, 2, 1]) * rows[0].1).le(UNLIMITED * rows[0].1));
        }
        if unlimited[1] {
            let copy = model.variable("copy", -UNLIMITED..=UNLIMITED);
            model.row("copy", copy.equals(dot([1, -1, 1])));
        }
        // A penalty that is the only cost is no more than the costs' unit.
        if unlimited[2] && costs != [0; 3] {
            let forbidden = model.variable("forbidden", 0.0..);
            model.row("excess", dot([1, 1, 1]).le(forbidden + 27.0));
            cost += UNLIMITED * forbidden;
        }
        model.minimize(cost * cost_unit);
        match least_at_a_vertex(&rows.iter().map(|row| row.0).collect::<Vec<_>>(), costs) {
            Some(least) => drop(optima(&model, Named::Exact, least * cost_unit, (least.abs() + 1.0) * cost_unit)),
            None => assert_infeasible(&model, Named::Exact),
        }
    }

    #[test]
    fn every_demand_takes_its_shortest_path(
        links in links(prop_oneof![9 => decades(-6.0..6.0), 1 => Just(UNLIMITED)]),
        demands in prop::collection::vec((1..NODES, decades(-6.0..6.0)), 1..5),
    ) {
        let mut model = Model::new();
        let flows: Vec<_> = demands.iter().map(|&(to, volume)| flow(&mut model, &links, to, volume.into())).collect();
        let mut cost = Expr::default();
        for (index, link) in links.iter().enumerate() {
            let capacity = model.variable(("capacity", index), 0.0..);
            model.row(("load", index), sum(flows.iter().map(|flow| flow[index])).le(capacity));
            cost += link.2 * capacity;
        }
        model.minimize(cost);
        let least = demands.iter().map(|&(to, volume)| volume * distance(&links, to)).sum();
        for (name, best, share) in optima(&model, Named::Honest, least, least) {
            for (&(to, volume), flow) in demands.iter().zip(&flows) {
                let arriving: f64 = links.iter().zip(flow).filter(|each| each.0.1 == to).map(|each| best[*each.1]).sum();
                prop_assert!(arriving >= volume * (1.0 - 10.0 * share), "{name}: {arriving} of {volume}");
            }
        }
    }

    #[test]
    fn the_greatest_flow_fills_the_least_cut(
        links in links(prop_oneof![4 => decades(-6.0..6.0), 1 => Just(UNLIMITED)]),
        to in 1..NODES,
    ) {
        let mut model = Model::new();
        let volume = model.variable("volume", 0.0..);
        let flows = flow(&mut model, &links, to, volume.into());
        let rows: Vec<Row> = flows.iter().zip(&links).map(|(flow, link)| model.row("room", flow.le(link.2))).collect();
        model.maximize(volume);
        let cut = least_cut(&links, to);
        for (name, best, share) in optima(&model, Named::Honest, cut, cut) {
            for (&flow, link) in flows.iter().zip(&links) {
                prop_assert!(best[flow] <= link.2 * (1.0 + 10.0 * share), "{name}: {} on {}", best[flow], link.2);
            }
            if let Some(priced) = rows.iter().zip(&links).map(|(&row, link)| Some(best.dual(row)? * link.2)).sum::<Option<f64>>() {
                prop_assert!((priced - cut).abs() <= 10.0 * share * cut, "{name}: the duals price {priced} for {cut}");
            }
        }
        model.row("more", volume.ge(1.01 * cut));
        assert_infeasible(&model, Named::Honest);
    }

    #[test]
    fn the_least_cut_sets_the_congestion(
        links in links(prop_oneof![9 => decades(-6.0..6.0), 1 => Just(UNLIMITED)]),
        to in 1..NODES,
        volume in unit(),
    ) {
        prop_assume!(least_cut(&links, to) < UNLIMITED);
        let mut model = Model::new();
        let congestion = model.variable("congestion", 0.0..);
        for (flow, link) in flow(&mut model, &links, to, volume.into()).into_iter().zip(&links) {
            model.row("room", flow.le(link.2 * congestion));
        }
        model.minimize(congestion);
        let least = volume / least_cut(&links, to);
        optima(&model, Named::Honest, least, least);
    }

    #[test]
    fn the_cheapest_cover_is_found(
        items in prop::collection::vec((1..9u32, prop_oneof![4 => decades(-6.0..6.0), 1 => Just(UNLIMITED)]), 2..8),
        row_unit in unit(),
    ) {
        let need = items.iter().map(|item| item.0).sum::<u32>() / 2;
        let mut model = Model::new();
        let picks: Vec<Var> = (0..items.len()).map(|item| model.binary(("pick", item))).collect();
        let size = sum(picks.iter().zip(&items).map(|(&pick, item)| f64::from(item.0) * row_unit * pick));
        model.row("cover", size.ge((f64::from(need) - 0.5) * row_unit));
        model.minimize(sum(picks.iter().zip(&items).map(|(&pick, item)| item.1 * pick)));
        let picked = |set: usize| items.iter().enumerate().filter(move |each| set >> each.0 & 1 == 1).map(|each| each.1);
        let covers = (0..1 << items.len()).filter(|&set| picked(set).map(|item| item.0).sum::<u32>() >= need);
        let least = covers.map(|set| picked(set).map(|item| item.1).sum()).fold(f64::INFINITY, f64::min);
        optima(&model, Named::Exact, least, least);
    }

    #[test]
    fn the_least_gain_without_a_limit_is_unbounded(links in links(decades(-6.0..6.0)), volume in unit(), gain in decades(-6.0..6.0)) {
        let mut model = Model::new();
        let flows = flow(&mut model, &links, 1, volume.into());
        let surplus = model.variable("surplus", 0.0..);
        model.row("surplus", flows[0].le(surplus));
        model.minimize(sum(flows.iter().zip(&links).map(|(&flow, link)| link.2 * flow)) - gain * surplus);
        for solver in [Solver::Auto, Solver::Microlp] {
            let outcome = model.solve(&Options::new().with_solver(solver)).unwrap();
            prop_assert!(matches!(outcome, Outcome::Unbounded), "{solver}: {outcome:?}");
        }
    }

    #[test]
    fn a_growing_model_takes_rows_in_any_units(
        rows in prop::collection::vec(((prop::array::uniform3(-4..5i64), 0..20i64), unit()), 1..6),
        costs in prop::array::uniform3(-5..6i64),
        units in prop::array::uniform3(unit()),
    ) {
        let mut model = Model::new();
        let x = units.map(|unit| model.variable("x", 0.0..=9.0 * unit) / unit);
        let dot = |row: [i64; 3]| sum(x.iter().zip(row).map(|(x, factor)| x.clone() * factor as f64));
        model.minimize(dot(costs));
        let (mut growing, mut added) = (GrowingModel::new(model, Options::new()), Vec::new());
        for ((row, side), unit) in rows {
            growing.row("cut", (dot(row) * unit).le(side as f64 * unit));
            added.push((row, side));
            let found = growing.solve().unwrap().into_solution().unwrap().objective();
            let least = least_at_a_vertex(&added, costs).unwrap();
            prop_assert!((found - least).abs() <= 1e-6, "{found} for {least}");
        }
    }
}

#[test]
fn an_empty_row_is_held_to_its_own_numbers() {
    for unit in [1e-12, 1.0, 1e15] {
        let mut model = Model::new();
        model.row("rounding", (Expr::from(0.1 * unit) + 0.2 * unit).equals(0.3 * unit * (1.0 + 1e-15)));
        optima(&model, Named::Exact, 0.0, 0.0);
        model.row("unmet", Expr::default().ge(unit));
        assert_infeasible(&model, Named::Exact);
    }
}

#[test]
fn a_huge_number_counts_where_it_binds() {
    let mut model = Model::new();
    let [small, large] = [1.0, UNLIMITED].map(|most| model.variable("x", 0.0..=most));
    model.row("joined", (small + large).ge(2.0));
    model.maximize(small + large);
    optima(&model, Named::Exact, UNLIMITED, UNLIMITED);
    model.minimize(small + UNLIMITED * large);
    optima(&model, Named::Exact, UNLIMITED, UNLIMITED);
}

#[test]
fn rounding_in_large_sides_does_not_make_a_model_infeasible() {
    let volumes = [1e-3, 2e-3, 3e-3, 0.1e12 / 3.0, 0.7e12 / 3.0];
    let mut model = Model::new();
    let sent = volumes.map(|_| model.variable("sent", 0.0..));
    for (sent, volume) in sent.into_iter().zip(volumes) {
        model.row("arrives", sent.equals(volume));
    }
    let total = volumes.iter().sum::<f64>() * (1.0 + 1e-13);
    model.row("leaves", sum(sent).equals(total));
    model.minimize(sum(sent));
    optima(&model, Named::Exact, total, total);
}

/// No accuracy satisfies a tolerance of zero, so Clarabel cannot end in the usual way.
#[test]
fn an_interior_point_method_that_stalls_hands_over_its_point_and_duals() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..));
    let demand = model.row("demand", (3.0 * x + 7.0 * y).ge(1.0));
    model.minimize(x + 3.0 * y);
    let mut options = Options::new().with_solver(Solver::Clarabel).with_duals();
    (options.tolerance, options.inexact) = (0.0, true);
    let found = model.solve(&options).unwrap().into_solution().unwrap();
    assert!((found.objective() - 1.0 / 3.0).abs() < 1e-6 && (found.dual(demand).unwrap() - 1.0 / 3.0).abs() < 1e-6);
}

#[test]
fn given_units_hold_each_row_to_its_own_size() {
    let mut model = Model::new();
    let flows = [1e-6, 1e6].map(|volume| {
        let paths = ["cheap", "dear"].map(|name| model.variable(name, 0.0..));
        model.row("volume", sum(paths).equals(volume));
        model.row("room", paths[0].le(0.25 * volume));
        paths
    });
    model.minimize(1e12 * flows[0][1] + flows[1][1]);
    model.infer_units();
    for (name, best, _) in optima(&model, Named::Exact, 1.5e6, 1.5e6) {
        assert!((best[flows[0][0]] / 0.25e-6 - 1.0).abs() < 1e-6, "{name}");
    }
}
