//! Free routes over three separate ways from s to t, where it is known in closed form whether some capacities will do.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use serde_json::json;

use crate::Desk;

const MOST_MODULES: usize = 7;
const GROWTH: f64 = 1.3;

type Counts = [usize; 3];

struct Ways {
    /// Each way's installed capacity, and the capacity and the price of its module.
    ways: [[f64; 3]; 3],
    voice: f64,
    data: f64,
    has_failures: bool,
}

impl Ways {
    fn new(seed: u64, has_failures: bool) -> Self {
        let mut random = StdRng::seed_from_u64(seed);
        let [unit, money] = [(); 2].map(|()| 10f64.powi(random.random_range(-3..7)));
        let mut draw = |least: f64, most: f64| random.random_range(least..most);
        let ways = [(); 3].map(|()| [unit * draw(5.0, 30.0), unit * draw(40.0, 90.0), money * draw(5.0, 15.0)]);
        Self { ways, voice: unit * draw(15.0, 35.0), data: unit * draw(15.0, 50.0), has_failures }
    }

    fn desk(&self) -> Desk {
        let mut links = Vec::new();
        for (way, [installed, capacity, cost]) in self.ways.into_iter().enumerate() {
            for end in ["s", "t"] {
                links.push(json!({
                    "id": format!("{end}{way}"), "from": end, "to": format!("m{way}"), "capacity": installed, "weight": 1,
                    "modules": [{"capacity": capacity, "cost": cost / 2.0}], "tags": {"way": way.to_string()},
                }));
            }
        }
        let demand =
            |class: &str, value: f64| json!({"id": class, "from": "s", "to": "t", "value": value, "class": class});
        let (desk, nodes) = (Desk::new(), ["s", "t", "m0", "m1", "m2"].map(|id| json!({"id": id})));
        let demands = [demand("voice", self.voice), demand("data", self.data)];
        let set = json!({"kind": "nominal"});
        desk.write("net.json", json!({"format": "robnet-instance/1", "nodes": nodes, "links": links, "demands": demands, "uncertainty": set}));
        let failures = if self.has_failures { "links" } else { "none" };
        let rows = format!("all,none,60%,\nall,{failures},90%,\nvoice,{failures},30%,\nall,{failures},50%,0\n");
        desk.write("rows.csv", format!("classes,failures,max utilization,way\n{rows}"));
        desk
    }

    /// Voice takes the room that is there for it, and data the rest.
    fn suffice(&self, counts: Counts, year: i32) -> bool {
        let fits = |down: Option<usize>| {
            let (mut for_all, mut for_voice) = (0.0, 0.0);
            for way in (0..3).filter(|&way| Some(way) != down) {
                let capacity = self.ways[way][0] + self.ways[way][1] * counts[way] as f64;
                for_all += capacity
                    * if way == 0 {
                        0.5
                    } else if down.is_none() {
                        0.6
                    } else {
                        0.9
                    };
                for_voice += capacity * 0.3;
            }
            for_all >= (self.voice + self.data) * GROWTH.powi(year) && for_voice >= self.voice * GROWTH.powi(year)
        };
        fits(None) && (!self.has_failures || (0..3).all(|way| fits(Some(way))))
    }

    fn cheapest(&self, years: &[i32], discount: f64) -> f64 {
        let all = (0..MOST_MODULES.pow(3)).map(|code| [0, 1, 2].map(|way| code / MOST_MODULES.pow(way) % MOST_MODULES));
        let price = |counts: Counts| (0..3).map(|way| counts[way] as f64 * self.ways[way][2]).sum::<f64>();
        let mut reached = vec![([0; 3], 0.0)];
        for (position, &year) in years.iter().enumerate() {
            let reach = |counts: Counts| {
                let earlier = reached.iter().filter(|(old, _)| (0..3).all(|way| old[way] <= counts[way]));
                let spend = |&(old, spent): &(Counts, f64)| {
                    spent + (price(counts) - price(old)) / (1.0 + discount).powi(position as i32)
                };
                (counts, earlier.map(spend).fold(f64::INFINITY, f64::min))
            };
            reached = all.clone().filter(|&counts| self.suffice(counts, year)).map(reach).collect();
        }
        reached.iter().map(|entry| entry.1).fold(f64::INFINITY, f64::min)
    }
}

/// Waypoints stay as they are in a failure, so only without failures are they as free as paths.
fn each_case(seeds: u64, test: impl Fn(&Ways, &Desk, &str) + Sync) {
    (0..seeds).into_par_iter().for_each(|seed| {
        let routing = if seed % 3 == 0 { "segment" } else { "static" };
        let ways = Ways::new(seed, routing == "static");
        test(
            &ways,
            &ways.desk(),
            &format!("design net.json --limits rows.csv --modules --routing {routing} -o plan.json"),
        );
    });
}

#[test]
fn the_modules_under_limits_are_the_cheapest() {
    each_case(9, |ways, desk, line| {
        desk.assert_optimum(line, ways.cheapest(&[0], 0.0));
        assert_eq!(desk.run("check plan.json").code, 0);
    });
}

#[test]
fn the_years_lie_between_their_bound_and_the_plan_from_year_to_year() {
    each_case(6, |ways, desk, line| {
        let in_turn = desk.json(&format!("{line} --growth {GROWTH},{},{}", GROWTH.powi(2), GROWTH.powi(3)));
        let spends =
            [&in_turn["earlier"][0], &in_turn["earlier"][1], &in_turn].map(|year| year["objective"].as_f64().unwrap());
        let plan = desk.json(&format!("{line} --years 3 --growth-rate 0.3 --discount 0.25"));
        let [bound, found] = ["bound", "objective"].map(|name| plan[name].as_f64().unwrap());
        let chain = [bound, ways.cheapest(&[1, 2, 3], 0.25), found, spends[0] + spends[1] / 1.25 + spends[2] / 1.5625];
        assert!(chain.is_sorted_by(|a, b| *a <= b * (1.0 + 1e-6)), "{chain:?}");
        assert_eq!(desk.run("verify plan.json").code, 0);
    });
}

#[test]
fn any_amount_is_bought_just_in_time_on_links_that_split() {
    let desk = Ways::new(1, true).desk();
    let line = "design net.json --limits rows.csv --expand";
    let plan = desk.json(&format!("{line} --years 3 --growth-rate voice=50%,0.1 --discount 0.1 -o plan.json"));
    let [bound, found] = ["bound", "objective"].map(|name| plan[name].as_f64().unwrap());
    assert!(bound > 0.0 && found <= bound * 1.05, "{bound} {found}");
    assert_eq!([desk.run("verify plan.json").code, desk.run("check plan.json").code], [0, 0]);
}
