//! Tiny random networks under IGP routing, against trying everything.

use std::collections::BTreeSet;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::assert_near;
use crate::Desk;

const NODES: usize = 4;
const GAMMA: usize = 2;

#[derive(Clone)]
struct Link {
    ends: [usize; 2],
    weight: u32,
    capacity: f64,
    is_core: bool,
    modules: [[f64; 2]; 2],
    availability: f64,
}

#[derive(Clone)]
struct Demand {
    ends: [usize; 2],
    value: f64,
    deviation: f64,
    is_voice: bool,
    growth: f64,
}

#[derive(Clone)]
struct Row {
    voice_only: bool,
    core_only: bool,
    most_down: u32,
    share: f64,
}

#[derive(Clone)]
struct Tiny {
    links: Vec<Link>,
    demands: Vec<Demand>,
    rows: Vec<Row>,
}

/// A ring with two more links, which may be parallel ones.
fn tiny(seed: u64) -> Tiny {
    let mut random = StdRng::seed_from_u64(seed);
    let [unit, money] = [(); 2].map(|()| 10f64.powi(random.random_range(-5..9)));
    let pair = |random: &mut StdRng| {
        let from = random.random_range(0..NODES);
        [from, (from + random.random_range(1..NODES)) % NODES]
    };
    let link = |number: usize, random: &mut StdRng| Link {
        ends: if number < NODES { [number, (number + 1) % NODES] } else { pair(random) },
        weight: random.random_range(1..4),
        capacity: unit * random.random_range(20.0..70.0),
        is_core: number.is_multiple_of(2),
        modules: [[40.0, 9.0], [130.0, 20.0]]
            .map(|[size, price]| [unit * size, money * price * random.random_range(0.8..1.2)]),
        availability: 1.0 - 10f64.powf(random.random_range(-4.0..-0.1)),
    };
    let links = (0..NODES + 2).map(|number| link(number, &mut random)).collect();
    let is_uniform = random.random_bool(0.3);
    let demand = |number: usize, random: &mut StdRng| Demand {
        ends: pair(random),
        value: unit * random.random_range(3.0..25.0),
        deviation: unit * random.random_range(0.0..12.0),
        is_voice: number.is_multiple_of(2),
        growth: if is_uniform { 0.3 } else { random.random_range(-0.3..0.6) },
    };
    let demands = (0..5).map(|number| demand(number, &mut random)).collect();
    let mut row = || Row {
        voice_only: random.random_bool(0.4),
        core_only: random.random_bool(0.3),
        most_down: random.random_range(0..3),
        share: f64::from(random.random_range(40..=100)) / 100.0,
    };
    Tiny { links, demands, rows: vec![row(), row(), row()] }
}

impl Tiny {
    fn desk(&self) -> Desk {
        let name = |node: usize| format!("n{node}");
        let link = |(number, link): (usize, &Link)| {
            json!({
                "id": format!("e{number}"), "from": name(link.ends[0]), "to": name(link.ends[1]), "weight": link.weight,
                "capacity": link.capacity, "availability": link.availability, "tags": {"tier": if link.is_core { "core" } else { "edge" }},
                "modules": link.modules.map(|[capacity, cost]| json!({"capacity": capacity, "cost": cost})),
            })
        };
        let demand = |(number, demand): (usize, &Demand)| {
            json!({
                "id": format!("h{number}"), "from": name(demand.ends[0]), "to": name(demand.ends[1]), "value": demand.value,
                "deviation": demand.deviation, "class": if demand.is_voice { "voice" } else { "data" }, "growth": demand.growth,
            })
        };
        let row = |(number, row): (usize, &Row)| {
            let (class, tier) = (if row.voice_only { "voice" } else { "all" }, if row.core_only { "core" } else { "" });
            format!("r{number},{class},{},{},{tier}\n", ["none", "links", "pairs"][row.most_down as usize], row.share)
        };
        let desk = Desk::new();
        let instance = json!({
            "format": "robnet-instance/1",
            "nodes": Vec::from_iter((0..NODES).map(|node| json!({"id": name(node)}))),
            "links": Vec::from_iter(self.links.iter().enumerate().map(link)),
            "demands": Vec::from_iter(self.demands.iter().enumerate().map(demand)),
            "uncertainty": {"kind": "budget", "gamma": GAMMA},
        });
        desk.write("net.json", instance);
        let rows = String::from_iter(self.rows.iter().enumerate().map(row));
        desk.write("rows.csv", format!("name,classes,failures,max utilization,tier\n{rows}"));
        desk
    }

    /// The share of `demand` in each direction of each link while the bits of `down` are, if it has a route.
    fn shares(&self, demand: &Demand, down: u32) -> Option<Vec<[f64; 2]>> {
        let up = (0..self.links.len()).filter(|link| down >> link & 1 == 0);
        let arcs = Vec::from_iter(up.flat_map(|link| [(link, 0), (link, 1)]));
        let ends = |&(link, side): &(usize, usize)| [side, 1 - side].map(|end| self.links[link].ends[end]);
        let mut distances = [f64::INFINITY; NODES];
        distances[demand.ends[1]] = 0.0;
        let by =
            |arc: &(usize, usize), distances: &[f64]| distances[ends(arc)[1]] + f64::from(self.links[arc.0].weight);
        for arc in arcs.iter().cycle().take(NODES * arcs.len()) {
            distances[ends(arc)[0]] = distances[ends(arc)[0]].min(by(arc, &distances));
        }
        let (mut shares, mut walks) = (vec![[0.0; 2]; self.links.len()], vec![(demand.ends[0], 1.0)]);
        while let Some((node, share)) = walks.pop().filter(|walk| distances[walk.0].is_finite()) {
            let next = Vec::from_iter(
                arcs.iter().filter(|arc| ends(arc)[0] == node && by(arc, &distances) == distances[node]),
            );
            for arc in &next {
                shares[arc.0][arc.1] += share / next.len() as f64;
                walks.push((ends(arc)[1], share / next.len() as f64));
            }
        }
        distances[demand.ends[0]].is_finite().then_some(shares)
    }

    fn worst_load(&self, (link, side): (usize, usize), down: u32, voice_only: bool, year: i32) -> f64 {
        let (mut load, mut rises) = (0.0, Vec::new());
        for demand in self.demands.iter().filter(|demand| demand.is_voice || !voice_only) {
            let share =
                self.shares(demand, down).map_or(0.0, |shares| shares[link][side]) * (1.0 + demand.growth).powi(year);
            load += share * demand.value;
            rises.push(share * demand.deviation);
        }
        rises.sort_by(|a, b| b.total_cmp(a));
        load + rises.iter().take(GAMMA).sum::<f64>()
    }

    fn need_of_row(&self, row: &Row, arc: (usize, usize), year: i32) -> f64 {
        let states = (0..1u32 << self.links.len()).filter(|down| down.count_ones() <= row.most_down);
        let most = states.map(|down| self.worst_load(arc, down, row.voice_only, year)).fold(0.0, f64::max);
        if row.core_only && !self.links[arc.0].is_core { 0.0 } else { most / row.share }
    }

    fn need(&self, link: usize, year: i32) -> f64 {
        let needs = self.rows.iter().flat_map(|row| [0, 1].map(|side| self.need_of_row(row, (link, side), year)));
        needs.fold(0.0, f64::max)
    }

    /// The least discounted spend for these `years`.
    fn bill(&self, years: &[i32], discount: f64) -> f64 {
        let of_link = |(number, link): (usize, &Link)| {
            let needs = Vec::from_iter(years.iter().map(|&year| self.need(number, year)));
            cheapest(&link.modules, link.capacity, &needs, discount)
        };
        self.links.iter().enumerate().map(of_link).sum()
    }
}

fn cheapest(modules: &[[f64; 2]; 2], installed: f64, needs: &[f64], discount: f64) -> f64 {
    let Some((need, later)) = needs.split_first() else { return 0.0 };
    let lack = needs.iter().fold(0.0, |most: f64, need| most.max(need - installed));
    let [most_small, most_large] = modules.map(|module| (lack / module[0]).ceil() as u32);
    let mut least = f64::INFINITY;
    for counts in (0..=most_small).flat_map(|small| (0..=most_large).map(move |large| [small, large].map(f64::from))) {
        let [added, price] = [0, 1].map(|part| counts[0] * modules[0][part] + counts[1] * modules[1][part]);
        if installed + added >= *need {
            least = least.min(price + cheapest(modules, installed + added, later, discount) / (1.0 + discount));
        }
    }
    least
}

fn each_tiny(test: impl Fn(&Tiny, &Desk) + Sync) {
    (0..20).into_par_iter().map(tiny).for_each(|tiny| test(&tiny, &tiny.desk()));
}

const BUY: &str = "design net.json --limits rows.csv --routing igp --modules -o plan.json";

#[test]
fn the_bill_is_the_cheapest_and_passes_the_check() {
    each_tiny(|tiny, desk| {
        desk.assert_optimum(BUY, tiny.bill(&[0], 0.0));
        assert_eq!(desk.run("verify plan.json").code, 0);
        let checked: Value = serde_json::from_str(&desk.run("check plan.json --json").stdout).unwrap();
        assert!(checked["breaches"].as_array().unwrap().iter().all(|breach| breach["kind"] == "cut_off"), "{checked}");
    });
}

#[test]
fn the_years_are_the_cheapest_together() {
    each_tiny(|tiny, desk| {
        let discount = [0.0, 0.1, 0.7][tiny.links[0].weight as usize - 1];
        desk.assert_optimum(&format!("{BUY} --years 3 --discount {discount}"), tiny.bill(&[1, 2, 3], discount));
        assert_near(&desk.json("verify plan.json")["objective"], tiny.bill(&[1, 2, 3], discount));
    });
}

#[test]
fn a_check_has_each_link_above_each_row_in_its_first_year() {
    each_tiny(|tiny, desk| {
        let mut expected = BTreeSet::new();
        for (number, row) in tiny.rows.iter().enumerate() {
            for (link, side) in (0..tiny.links.len()).flat_map(|link| [(link, 0), (link, 1)]) {
                let first = (0..=2).find(|&year| tiny.need_of_row(row, (link, side), year) > tiny.links[link].capacity);
                let from = tiny.links[link].ends[side];
                expected.extend(first.map(|year| {
                    json!([format!("r{number}"), format!("e{link}"), format!("n{from}"), year]).to_string()
                }));
            }
        }
        let ran = desk.run("check net.json --limits rows.csv --years 2 --json");
        let breaches = serde_json::from_str::<Value>(&ran.stdout).unwrap()["breaches"].as_array().unwrap().clone();
        let loads = breaches.iter().filter(|breach| breach["kind"] == "load");
        let found = loads.map(|breach| json!(["limit", "link", "from", "year"].map(|name| &breach[name])).to_string());
        assert_eq!(BTreeSet::from_iter(found), expected);
        assert_eq!(ran.code, i32::from(!breaches.is_empty()));
    });
}

#[test]
fn weights_that_may_not_change_have_the_greatest_ratio_to_a_limit() {
    each_tiny(|tiny, desk| {
        let ratio = tiny
            .links
            .iter()
            .enumerate()
            .map(|(number, link)| tiny.need(number, 0) / link.capacity)
            .fold(0.0, f64::max);
        assert_near(&desk.json("weights net.json --ecmp --limits rows.csv --max-changes 0")["objective"], ratio);
        let better = desk.json("weights net.json --ecmp --limits rows.csv --time-limit 0.2 -o plan.json");
        assert!(better["objective"].as_f64().unwrap() <= ratio * (1.0 + 1e-6));
        assert_eq!(desk.run("verify plan.json").code, 0);
    });
}

#[test]
fn the_unserved_traffic_lies_between_its_bounds() {
    each_tiny(|tiny, desk| {
        let mut unserved = vec![0.0; tiny.demands.len()];
        for down in 0..1u32 << tiny.links.len() {
            let chance = |(number, link): (usize, &Link)| {
                if down >> number & 1 == 1 { 1.0 - link.availability } else { link.availability }
            };
            let probability: f64 = tiny.links.iter().enumerate().map(chance).product();
            let is_over = |link: usize, side| tiny.worst_load((link, side), down, false, 0) > tiny.links[link].capacity;
            let crosses_overload = |shares: Vec<[f64; 2]>| {
                (0..shares.len()).any(|link| (0..2).any(|side| shares[link][side] > 0.0 && is_over(link, side)))
            };
            for (demand, sum) in tiny.demands.iter().zip(&mut unserved) {
                if tiny.shares(demand, down).is_none_or(crosses_overload) {
                    *sum += probability;
                }
            }
        }
        let mean = |voice_only: bool| {
            let counted = || tiny.demands.iter().zip(&unserved).filter(|entry| entry.0.is_voice || !voice_only);
            counted().map(|(demand, chance)| demand.value * chance).sum::<f64>()
                / counted().map(|entry| entry.0.value).sum::<f64>()
        };
        let encloses = |bounds: [&Value; 2], truth: f64| {
            let [least, most] = bounds.map(|bound| bound.as_f64().unwrap());
            assert!(
                least <= truth * (1.0 + 1e-9) && truth <= most * (1.0 + 1e-9),
                "{truth} is not from {least} to {most}"
            );
        };
        for flags in ["--resolution 0.5", "--gap 0.01", "--resolution 0"] {
            let found = desk.json(&format!("availability net.json {flags}"));
            encloses([&found["bound"], &found["objective"]], mean(false));
            encloses([&found["classes"][1]["unserved_at_least"], &found["classes"][1]["unserved_at_most"]], mean(true));
            for row in found["demands"].as_array().unwrap() {
                let number: usize = row["demand"].as_str().unwrap()[1..].parse().unwrap();
                encloses([&row["unserved_at_least"], &row["unserved_at_most"]], unserved[number]);
            }
            if flags.ends_with(" 0") {
                assert_near(&found["bound"], mean(false));
                assert_near(&found["objective"], mean(false));
            }
        }
    });
}

/// No two links are parallel and alike, so that each is a span of its own.
fn each_without_planes(test: impl Fn(Tiny) + Sync) {
    let has_planes = |tiny: &Tiny| {
        let spans = tiny.links.iter().map(|link| (BTreeSet::from(link.ends), link.weight));
        BTreeSet::from_iter(spans).len() < tiny.links.len()
    };
    (0..14).into_par_iter().map(tiny).filter(|tiny| !has_planes(tiny)).for_each(&test);
}

#[test]
fn the_best_changed_weight_is_found_and_proven() {
    each_without_planes(|tiny| {
        let changed = |(link, weight): (usize, u32)| {
            let mut other = tiny.clone();
            other.links[link].weight = weight;
            other.bill(&[0], 0.0)
        };
        let changes = (0..tiny.links.len()).flat_map(|link| (1..=12).map(move |weight| (link, weight)));
        let (least, desk) = (changes.map(changed).fold(f64::INFINITY, f64::min), tiny.desk());
        let plan = desk.assert_optimum(&format!("{BUY} --max-changes 1"), least);
        assert_near(&plan["upgrade"]["today"], tiny.bill(&[0], 0.0));
        assert_eq!(desk.run("verify plan.json").code, 0);
    });
}

#[test]
fn the_best_candidates_are_found_and_cut_nothing_off_needlessly() {
    each_without_planes(|mut tiny| {
        let first = tiny.links.len() - 3;
        for link in &mut tiny.links[first..] {
            link.capacity = 0.0;
        }
        let bill = |left_out: u32| {
            let is_served = |row: &Row, demand: &Demand| {
                let mut states = (0..1u32 << tiny.links.len()).filter(|down| down.count_ones() <= row.most_down);
                (row.voice_only && !demand.is_voice && tiny.shares(demand, left_out).is_some())
                    || states.all(|down| {
                        tiny.shares(demand, down).is_some() == tiny.shares(demand, down | left_out).is_some()
                    })
            };
            let mut built = tiny.clone();
            built.links = (0..tiny.links.len())
                .filter(|link| left_out >> link & 1 == 0)
                .map(|link| tiny.links[link].clone())
                .collect();
            let of_link = |(number, link): (usize, &Link)| {
                cheapest(&link.modules, link.capacity, &[built.need(number, 0).max(1e-6 * link.modules[0][0])], 0.0)
            };
            let is_valid = tiny.rows.iter().all(|row| tiny.demands.iter().all(|demand| is_served(row, demand)));
            is_valid.then(|| built.links.iter().enumerate().map(of_link).sum::<f64>())
        };
        let (least, desk) =
            ((0..8).filter_map(|subset| bill(subset << first)).fold(f64::INFINITY, f64::min), tiny.desk());
        desk.assert_optimum(&format!("{BUY} --setup-costs"), least);
        assert_eq!(desk.run("verify plan.json").code, 0);
    });
}

#[test]
fn a_sum_buys_the_least_congestion() {
    each_tiny(|tiny, desk| {
        let needs = Vec::from_iter((0..tiny.links.len()).map(|link| tiny.need(link, 0)));
        let spend = 3.3 * tiny.links[0].modules[1][1];
        let price = |share: f64| {
            let of_link = |(link, need): (&Link, &f64)| {
                cheapest(&link.modules, link.capacity, &[need / share * (1.0 - 1e-12)], 0.0)
            };
            tiny.links.iter().zip(&needs).map(of_link).sum::<f64>()
        };
        let mut shares = Vec::new();
        for (link, need) in tiny.links.iter().zip(&needs).filter(|entry| *entry.1 > 0.0) {
            for [small, large] in (0..12).flat_map(|small| (0..6).map(move |large| [small, large].map(f64::from))) {
                shares.push(need / (link.capacity + small * link.modules[0][0] + large * link.modules[1][0]));
            }
        }
        shares.sort_by(|a, b| b.total_cmp(a));
        let least = shares.into_iter().take_while(|&share| price(share) <= spend).last().unwrap();
        desk.assert_optimum(&format!("{BUY} --objective congestion --max-spend {spend}"), least);
        assert_eq!(desk.run("verify plan.json").code, 0);
    });
}
