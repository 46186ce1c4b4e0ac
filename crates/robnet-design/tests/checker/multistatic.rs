//! Multi-static plans: their regions must cover the set, by splits or by a list of its corners.

use robnet_design::graph::*;
use robnet_design::*;

use crate::support::*;

const AMPLE: [f64; 1] = [1e12];

/// Each demand on the only link.
fn direct(problem: &Problem) -> StaticRouting {
    whole(&vec![&[0][..]; problem.demands().len()])
}

fn serving(problem: &Problem, regions: &[Region], splits: &[(Region, Split)]) -> Routing {
    let parts = regions.iter().map(|region| (region.clone(), direct(problem))).collect();
    Routing::MultiStatic(MultiStaticRouting::new(parts, splits.to_vec()))
}

fn at(levels: &[(usize, f64)]) -> Region {
    Region::new(levels.iter().map(|&(id, level)| (DemandId::new(id), level)).collect(), Vec::new())
}

fn idle(groups: &[&[usize]]) -> Split {
    Split::Idle(groups.iter().map(|group| demand_ids(group)).collect())
}

fn three_demands(gamma: f64) -> Problem {
    two_demands("ab").demand("ab", 1.0, 4.0).over(Uncertainty::budget(gamma)).problem()
}

/// A plan passes with just these `corners`, and not if any volume of one is a little lower.
#[track_caller]
fn assert_corners(sketch: &Sketch, corners: &[&[f64]]) {
    let problem = sketch.problem();
    let verdict = |lowered: (usize, usize), by: f64| {
        let mut listed: Vec<Vec<f64>> = corners.iter().map(|corner| corner.to_vec()).collect();
        listed[lowered.0][lowered.1] -= by * corners.iter().map(|corner| corner[lowered.1]).fold(0.0, f64::max);
        let route = |id| problem.cheapest_route(id).map(|path| (path, 1.0)).into_iter().collect();
        let shares = StaticRouting::new(problem.demands().ids().map(route).collect());
        let parts = listed.into_iter().map(|corner| (Region::single(corner.into()), shares.clone())).collect();
        let routing = Routing::MultiStatic(MultiStaticRouting::new(parts, Vec::new()));
        faults(&problem, &routing, &vec![1e12; problem.network().resources().len()]).concat()
    };
    for (position, corner) in corners.iter().enumerate() {
        let busy = corner.iter().rposition(|&volume| volume > 0.0).unwrap();
        assert_eq!(verdict((position, busy), 0.9e-9), "");
        assert!(verdict((position, busy), 1.1e-9).ends_with("a vertex lies below none of its matrices"), "{corner:?}");
    }
}

#[test]
fn the_corners_of_a_budget_spend_it_in_every_way() {
    let sketch = two_demands("ab").demand("ab", 7.0, 0.0).demand("ab", 1.0, 4.0);
    let budget = |gamma| sketch.over(Uncertainty::budget(gamma));
    assert_corners(&sketch, &[&[2.0, 4.0, 7.0, 1.0]]);
    assert_corners(&sketch.over(Uncertainty::Box), &[&[4.0, 10.0, 7.0, 5.0]]);
    assert_corners(&budget(3.5), &[&[4.0, 10.0, 7.0, 5.0]]);
    assert_corners(&budget(0.5), &[&[3.0, 4.0, 7.0, 1.0], &[2.0, 7.0, 7.0, 1.0], &[2.0, 4.0, 7.0, 3.0]]);
    assert_corners(&budget(2.0), &[&[4.0, 10.0, 7.0, 1.0], &[4.0, 4.0, 7.0, 5.0], &[2.0, 10.0, 7.0, 5.0]]);
    assert_corners(&budget(2.5), &[&[3.0, 10.0, 7.0, 5.0], &[4.0, 7.0, 7.0, 5.0], &[4.0, 10.0, 7.0, 3.0]]);
    let halves: [&[f64]; 3] = [&[4.0, 7.0, 7.0, 1.0], &[4.0, 4.0, 7.0, 3.0], &[2.0, 10.0, 7.0, 3.0]];
    let swapped: [&[f64]; 3] = [&[3.0, 10.0, 7.0, 1.0], &[3.0, 4.0, 7.0, 5.0], &[2.0, 7.0, 7.0, 5.0]];
    assert_corners(&budget(1.5), &[halves, swapped].concat());
}

#[test]
fn the_corners_of_other_sets_are_those_that_none_dominates() {
    let pair = two_demands("ab");
    let scenarios = hull(&[&[1.0, 1.0], &[5.0, 2.0], &[5.0, 1.0], &[1.0, 8.0], &[1.0 + 1e-8, 8.0 - 1e-7]]);
    assert_corners(&pair.over(scenarios), &[&[5.0, 2.0], &[1.0, 8.0], &[1.0 + 1e-8, 8.0 - 1e-7]]);

    let square = Sketch::new("ac ad bc bd").demand("ac", 1.0, 0.0).demand("ad", 2.0, 0.0).demand("bc", 4.0, 0.0);
    let square = square.demand("bd", 8.0, 0.0).demand("aa", 9.0, 0.0).over(hose());
    assert_corners(&square, &[&[3.0, 0.0, 2.0, 10.0, 0.0], &[0.0, 3.0, 5.0, 7.0, 0.0]]);

    let triangle = Sketch::new("ab bc ac").installed(&[8.0, 2.0, 3.0]).demand("ab", 0.0, 0.0).demand("ac", 0.0, 0.0);
    assert_corners(&triangle.demand("bb", 7.0, 0.0).over(Uncertainty::Routable), &[&[8.0, 3.0, 7.0], &[6.0, 5.0, 7.0]]);

    // x = 1 + h and y = 6 - 2 h, for h from -0.5 to 2.
    let tied: [(f64, &[f64], f64); 2] = [(1.0, &[1.0, 0.0, -1.0], 1.0), (6.0, &[0.0, 1.0, 2.0], 6.0)];
    assert_corners(&pair.over(inequalities(&[[-0.5, 2.0]], &tied)), &[&[0.5, 7.0], &[3.0, 2.0]]);
    assert_corners(&pair.over(inequalities(&[[2.0, 2.0]], &tied)), &[&[3.0, 2.0]]);

    // Neither helper moves a demand: one has no limit at all, and one has none above.
    let rows: [(f64, &[f64], f64); 3] = [
        (3.0, &[1.0, 2.0, 0.0, 0.0], 10.0),
        (-9.0, &[-2.0, -1.0, 0.0, 0.0], FREE),
        (-FREE, &[0.0, 1.0, 0.0, 0.0], 4.0),
    ];
    let loose = inequalities(&[[-FREE, FREE], [1.0, FREE]], &rows);
    assert_corners(&pair.over(loose), &[&[2.0, 4.0], &[8.0 / 3.0, 11.0 / 3.0], &[4.5, 0.0]]);
}

#[test]
fn corners_are_found_where_many_rows_meet_and_in_any_units() {
    for unit in [1e-9, 1e9] {
        // Each two of three demands sum to at most 2, and the last row only touches the set.
        let limit = 2.0 * unit;
        let rows: [(f64, &[f64], f64); 4] = [
            (-FREE, &[1.0, 1.0, 0.0], limit),
            (-FREE, &[0.1, 0.0, 0.1], 0.1 * limit),
            (-FREE, &[0.0, 0.7, 0.7], 0.7 * limit),
            (-FREE, &[0.3, 0.3, 0.3], 0.45 * limit),
        ];
        let sketch = two_demands("ab").demand("ab", 0.0, 0.0).over(inequalities(&[], &rows));
        assert_corners(&sketch, &[&[limit, 0.0, 0.0], &[0.0, limit, 0.0], &[0.0, 0.0, limit], &[unit; 3]]);
    }
}

#[test]
fn a_listed_matrix_is_a_whole_matrix_and_nothing_else() {
    let problem = two_demands("ab").problem();
    let single = |volumes: &[f64]| Region::single(volumes.to_vec().into());
    assert_needs(&problem, &serving(&problem, &[single(&[2.0, 4.0]), single(&[0.0, 7.0])], &[]), &[7.0]);
    let mut with_level = single(&[2.0, 4.0]);
    with_level.levels.insert(DemandId::new(0), 0.0);
    for region in [single(&[9.0]), single(&[9.0, FREE]), single(&[9.0, -1.0]), with_level] {
        assert_fault(&problem, &serving(&problem, &[region], &[]), &AMPLE, "that the set does not allow");
    }
    assert_fault(&problem, &serving(&problem, &[], &[]), &AMPLE, "a vertex lies below none");
}

#[test]
fn each_region_has_its_own_routing() {
    // The demand that may peak takes the first link.
    let problem = two_demands("ab ab").over(Uncertainty::budget(1.0)).problem();
    let parts = vec![(at(&[(1, 0.0)]), whole(&[&[0], &[1]])), (at(&[(1, 1.0)]), whole(&[&[1], &[0]]))];
    let splits = vec![(at(&[]), Split::Levels(DemandId::new(1), vec![0.0, 1.0]))];
    let mut routing = MultiStaticRouting::new(parts, splits);
    let plan = plan_of(&problem, &Routing::MultiStatic(routing.clone()), &[10.0, 4.0]);
    assert_needs(&problem, &plan.routing, &[10.0, 4.0]);
    let worst = worst_traffic(&problem, &plan, &[0, 1].map(ResourceId::new)).unwrap();
    assert_eq!([worst[0].as_slice(), worst[1].as_slice()], [[2.0, 10.0], [2.0, 4.0]]);
    routing.parts[1].1.shares[DemandId::new(0)].clear();
    assert_fault(&problem, &Routing::MultiStatic(routing), &[10.0, 4.0], "its shares sum to 0");
}

#[test]
fn a_split_by_levels_lists_each_level_of_a_vertex() {
    let verdict = |gamma, demand, levels: &[f64]| {
        let problem = three_demands(gamma);
        let regions: Vec<Region> = levels.iter().map(|&level| at(&[(0, level)])).collect();
        let splits = [(at(&[]), Split::Levels(DemandId::new(demand), levels.to_vec()))];
        faults(&problem, &serving(&problem, &regions, &splits), &AMPLE).concat()
    };
    for (gamma, levels) in [(1.5, &[0.0, 0.5, 1.0][..]), (0.5, &[0.0, 0.5]), (2.0, &[0.0, 1.0])] {
        assert_eq!(verdict(gamma, 0, levels), "");
        for left_out in 0..levels.len() {
            let fewer = [&levels[..left_out], &levels[left_out + 1..]].concat();
            assert!(verdict(gamma, 0, &fewer).ends_with("split 1 can miss a vertex"));
        }
    }
    assert_eq!(verdict(0.5, 0, &[0.0, 0.5 + 0.9e-9]), "");
    assert!(verdict(0.5, 0, &[0.0, 0.5 + 1.1e-9]).ends_with("that the set does not allow"));
    assert!(verdict(0.5, 0, &[0.0, 0.5 - 1.1e-9]).ends_with("can miss a vertex"));
    assert!(verdict(2.0, 3, &[0.0, 1.0]).ends_with("can miss a vertex"));
}

#[test]
fn a_level_leaves_the_rest_of_the_budget_to_the_others() {
    // Only the region where y is at half its deviation uses the second link. x or z can then peak.
    let problem = two_demands("ab ab").demand("ab", 1.0, 4.0).over(Uncertainty::budget(1.5)).problem();
    let mut halved = at(&[(1, 0.5)]);
    for _ in 0..2 {
        let parts = vec![(at(&[]), whole(&[&[0], &[0], &[0]])), (halved.clone(), whole(&[&[1], &[1], &[1]]))];
        assert_needs(&problem, &Routing::MultiStatic(MultiStaticRouting::new(parts, Vec::new())), &[15.0, 14.0]);
        // A row that cuts nothing off changes nothing.
        halved.halfspaces.push(halfspace(&[1.0], 99.0));
    }
}

#[test]
fn a_split_into_idle_groups_has_more_groups_than_a_vertex_can_keep_busy() {
    let verdict = |problem: &Problem, groups: &[&[usize]]| {
        let held = |group: &&[usize]| at(&group.iter().map(|&id| (id, 0.0)).collect::<Vec<_>>());
        let regions: Vec<Region> = groups.iter().map(held).collect();
        faults(
            problem,
            &serving(problem, &regions, &[(at(&[]), idle(groups))]),
            &vec![1e12; problem.network().resources().len()],
        )
        .concat()
    };
    let is_refused = |problem: &Problem, groups: &[&[usize]]| verdict(problem, groups).ends_with("can miss a vertex");
    assert_eq!(verdict(&three_demands(1.0 + 0.9e-9), &[&[0], &[1, 2]]), "");
    assert!(is_refused(&three_demands(1.0 + 1.1e-9), &[&[0], &[1, 2]]));
    assert_eq!(verdict(&three_demands(2.0), &[&[0], &[1], &[2]]), "");
    assert!(is_refused(&three_demands(1.0), &[&[0, 1], &[1, 2]]));
    assert!(is_refused(&three_demands(1.0), &[&[0], &[]]));
    // Demands between the same two hoses cannot both be busy at a vertex.
    let parallel = three_demands(0.0).with_uncertainty(hose()).unwrap();
    assert_eq!(verdict(&parallel, &[&[0], &[1]]), "");
    assert!(is_refused(&parallel, &[&[0, 1]]));
    let opposite = Sketch::new("ab ba").demand("ab", 1.0, 0.0).demand("ba", 1.0, 0.0).over(hose()).problem();
    assert!(is_refused(&opposite, &[&[0], &[1]]));
}

#[test]
fn an_idle_demand_of_a_hose_set_needs_no_path() {
    let problem = two_demands("ab ab").over(hose()).problem();
    let parts =
        vec![(at(&[(0, 0.0)]), split(&[&[], &[(&[0], 1.0)]])), (at(&[(1, 0.0)]), split(&[&[(&[1], 1.0)], &[]]))];
    let routing = MultiStaticRouting::new(parts, vec![(at(&[]), idle(&[&[0], &[1]]))]);
    assert_needs(&problem, &Routing::MultiStatic(routing), &[6.0, 6.0]);
}

#[test]
fn every_region_of_a_split_is_split_or_served() {
    let problem = three_demands(1.0);
    let fault = |regions: &[Region], splits: &[(Region, Split)], words| {
        assert_fault(&problem, &serving(&problem, regions, splits), &AMPLE, words);
    };
    let first = (at(&[]), idle(&[&[0], &[1]]));
    let second = (at(&[(1, 0.0)]), idle(&[&[0], &[2]]));
    let (x_idle, y_and_z_idle) = (at(&[(0, 0.0)]), at(&[(1, 0.0), (2, 0.0)]));
    let both = [first.clone(), second.clone()];
    assert_needs(&problem, &serving(&problem, &[x_idle.clone(), y_and_z_idle.clone()], &both), &[13.0]);
    fault(&[x_idle.clone(), y_and_z_idle.clone()], &both[..1], "region 2 of split 1 is neither");
    fault(&[x_idle.clone(), y_and_z_idle.clone()], &both[1..], "the whole set is neither");
    fault(&[x_idle.clone(), at(&[(1, 0.0), (2, 1.0)])], &both, "region 2 of split 2 is neither");
    // A split that holds a demand again would make its own region, and so stand for itself.
    let again = (at(&[(1, 0.0)]), idle(&[&[0], &[1]]));
    fault(std::slice::from_ref(&x_idle), &[first.clone(), again], "split 2 can miss a vertex");
    let again = (at(&[(1, 0.0)]), Split::Levels(DemandId::new(1), vec![0.0, 1.0]));
    fault(&[x_idle, at(&[(1, 1.0)])], &[first, again], "split 2 can miss a vertex");
}

#[test]
fn a_plane_needs_both_its_sides_and_only_planes_may_follow_it() {
    let problem = three_demands(1.0);
    let [low, high] = [1.0, -1.0].map(|sign| Region::new(Default::default(), vec![halfspace(&[sign], 3.0 * sign)]));
    let plane = (at(&[]), Split::Plane(halfspace(&[1.0], 3.0)));
    let one_side = serving(&problem, std::slice::from_ref(&low), std::slice::from_ref(&plane));
    assert_fault(&problem, &one_side, &AMPLE, "region 2 of split 1 is neither");
    let then_idle = serving(&problem, &[at(&[]), low], &[plane, (high, idle(&[&[0], &[1]]))]);
    assert_fault(&problem, &then_idle, &AMPLE, "split 2 can miss a vertex");
}

#[test]
fn a_region_names_only_what_its_set_allows() {
    let row = |weights: &[f64], most| Region::new(Default::default(), vec![halfspace(weights, most)]);
    let cases = [
        (Uncertainty::budget(1.5), at(&[(0, 1.0), (1, 1.0)])),
        (Uncertainty::budget(1.5), at(&[(0, 1.25)])),
        (Uncertainty::budget(1.5), at(&[(0, -0.25)])),
        (Uncertainty::budget(1.5), at(&[(2, 0.0)])),
        (hose(), at(&[(0, 1e-10)])),
        (Uncertainty::Box, at(&[(0, 0.0)])),
        (Uncertainty::Box, row(&[1.0], FREE)),
        (Uncertainty::Box, row(&[FREE], 1.0)),
        (Uncertainty::Box, row(&[0.0, 0.0, 1.0], 1.0)),
    ];
    for (set, region) in cases {
        let problem = two_demands("ab").over(set).problem();
        assert_fault(&problem, &serving(&problem, &[at(&[]), region], &[]), &AMPLE, "that the set does not allow");
    }
}

#[test]
fn a_long_list_of_corners_is_whole_or_refused() {
    // Each demand peaks alone. The one matrix holds every peak, or all but the last.
    let verdict = |count: usize, last: f64| {
        let problem = Sketch::new("ab").demands("ab", count, 1.0, 1.0).over(Uncertainty::budget(1.0)).problem();
        let matrix = [vec![2.0; count - 1], vec![last]].concat();
        faults(&problem, &serving(&problem, &[Region::single(matrix.into())], &[]), &AMPLE).concat()
    };
    assert_eq!(verdict(640, 2.0), "");
    assert!(verdict(640, 1.0).ends_with("a vertex lies below none of its matrices"));
    assert!(verdict(4_500, 1.0).ends_with("too many corners to list"));
}

#[test]
fn a_demand_that_gets_lost_among_the_corners_is_reported() {
    let rows: [(f64, &[f64], f64); 3] =
        [(1e10, &[1.0, 0.0], 1e10), (-FREE, &[1.0, 1.0], 1e10 + 0.5), (-FREE, &[0.0, 1.0], 0.5)];
    let problem = two_demands("ab").over(inequalities(&[], &rows)).problem();
    let routing = serving(&problem, &[Region::single(vec![1e10, 0.0].into())], &[]);
    assert_fault(&problem, &routing, &AMPLE, "too small to be told apart");
}
