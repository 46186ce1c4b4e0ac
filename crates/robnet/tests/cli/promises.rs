//! Each kind of plan is carried out into each kind of file, and that file does what the plan promised.
//!
//! The networks are random, and full of parallel links, which only their names tell apart.

use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use robnet::{Design, Plan, Simulate, Weights};
use robnet_testkit::cases;

use crate::Desk;

const ENDINGS: [&str; 3] = ["json", "xlsx", "csv"];
const NODES: usize = 4;
const HEADROOM: f64 = 0.8;
const LAST_YEAR: f64 = 2.5;

/// The checker's own tolerance, with room for that of a second solve.
const SLACK: f64 = 1e-5;

struct Case {
    seed: u64,
    desk: Desk,
    /// The ending of the input, which goes round with the seed.
    input: &'static str,
    /// The traffic set and the failures.
    question: String,
}

/// A list of links with a column that robnet does not know: a ring, most of whose spans have several cables.
fn links(random: &mut StdRng, unit: f64, decades: f64) -> String {
    let mut rows = Vec::new();
    for cable in 0..NODES + 5 {
        let from = if cable < NODES { cable } else { random.random_range(0..2) };
        let mut ends = [from, (from + 1) % NODES];
        ends.shuffle(random);
        let mode = *["duplex", "duplex", "directed", "directed", "shared"].choose(random).unwrap();
        let risk = *["", "", "east", "west", "east; west"].choose(random).unwrap();
        let weight = random.random_range(1..3);
        for way in 0..1 + usize::from(mode == "directed") {
            // Few capacities, so that the halves of different cables are alike.
            let capacity = unit * 10f64.powf(decades).powi(random.random_range(-1..2));
            let [cost, size] = [0; 2].map(|_| 10f64.powf(random.random_range(-decades..decades)));
            let modules = format!("{} @ {cost}; {} @ {}", unit * size, 4.0 * unit * size, 3.0 * cost);
            let (from, to) = (ends[way], ends[1 - way]);
            let risk = if cable == 0 { "east" } else { risk };
            rows.push(format!("e{cable}w{way},n{from},n{to},{mode},{capacity},{cost},{weight},{risk},{modules},me\n"));
        }
    }
    rows.shuffle(random);
    format!("id,from,to,mode,capacity,cost,metric,risks,modules,owner\n{}", rows.concat())
}

impl Case {
    fn new(seed: u64) -> Self {
        let (random, desk) = (&mut StdRng::seed_from_u64(seed), Desk::new());
        let (unit, decades) = (10f64.powi(random.random_range(-6..10)), *[0.3, 1.0, 2.5].choose(random).unwrap());
        desk.write("in.csv", links(random, unit, decades));
        let pairs = [(0, 1), (1, 0), (0, 2), (2, 1), (3, 1)];
        let demands = pairs.map(|pair| (pair, 3.0 * unit * 10f64.powf(random.random_range(-decades..decades))));
        for factor in [1.0, LAST_YEAR] {
            let rows = demands.map(|((from, to), value)| format!("n{from},n{to},{},30%\n", factor * value));
            desk.write(&format!("times-{factor}.csv"), format!("from,to,value,deviation\n{}", rows.concat()));
        }
        let input = ENDINGS[seed as usize % ENDINGS.len()];
        if input != "csv" {
            assert_eq!(desk.run(&format!("convert in.csv --demands times-1.csv -o in.{input}")).code, 0);
        }
        let set = ["--uncertainty nominal", "--gamma 1.5", "--uncertainty hose"].choose(random).unwrap();
        let failures =
            ["--failures links,risks", "--failures risks", "--failures nodes --fail e1w0"].choose(random).unwrap();
        Self { seed, desk, input, question: format!("{set} {failures} --threads 2") }
    }

    /// The request about `file`, whose traffic has this `growth`.
    fn request<T: clap::Args>(&self, file: &str, growth: f64, flags: &str) -> T {
        let path = |name: &str| self.desk.0.path().join(name).display().to_string();
        let mut words = vec!["robnet".into(), path(file)];
        if file.ends_with("csv") {
            words.extend(["--demands".into(), path(&format!("times-{growth}.csv"))]);
        }
        words.extend(flags.split_whitespace().map(String::from));
        T::from_arg_matches(&T::augment_args(clap::Command::new("robnet")).get_matches_from(words)).unwrap()
    }

    /// Saves `plan`, and returns the files that it was carried out into.
    fn carry_out(&self, plan: &Plan, what: &str) -> [String; 3] {
        assert!(plan.verified, "seed {}, {what}: {:?}", self.seed, plan.reasons);
        plan.save(self.desk.0.path().join("plan.json")).unwrap();
        ENDINGS.map(|ending| {
            let name = format!("out.{ending}");
            let notes = plan.save_applied(self.desk.0.path().join(&name)).unwrap();
            let is_copy = notes.iter().any(|note| note.contains("a copy of the input"));
            assert_eq!(is_copy, ending == self.input && ending != "json", "seed {}, {what}: {notes:?}", self.seed);
            name
        })
    }

    fn fullest(&self, file: &str, growth: f64, question: &str) -> f64 {
        let simulated = self.request::<Simulate>(file, growth, question).solve().unwrap();
        assert!(simulated.verified, "seed {}, {file}: {:?}", self.seed, simulated.reasons);
        simulated.objective().unwrap()
    }
}

/// Calls `test` with a case of its own for each of `kinds`, a few times over.
fn for_each_case<const N: usize>(kinds: [&str; N], test: impl Fn(&Case, &str)) {
    let rounds = u64::from(cases(ENDINGS.len() as u32));
    for round in 0..rounds {
        for (number, kind) in (0..).zip(kinds) {
            test(&Case::new(1_000 * number + round), kind);
        }
    }
}

fn designs_keep_their_headroom(routing: &str) {
    let years = format!("--growth 1,1.5,{LAST_YEAR}");
    let kinds = ["--expand", "--modules", &format!("--expand {years}"), &format!("--modules {years}")];
    for_each_case(kinds, |case, kind| {
        let growth = if kind.contains("--growth") { LAST_YEAR } else { 1.0 };
        let flags = format!("{} --routing {routing} {kind} --max-utilization {HEADROOM} --gap 0.2", case.question);
        let flags = if routing == "igp" { flags.replace("--gap 0.2", "") } else { flags + " --time-limit 1" };
        let plan = case.request::<Design>(&format!("in.{}", case.input), 1.0, &flags).solve().unwrap();
        let (files, what) = (case.carry_out(&plan, &flags), format!("seed {}, {flags}", case.seed));
        let replayed = case.fullest("plan.json", growth, "--threads 2");
        assert!(replayed <= HEADROOM + SLACK, "{what}: the plan's own routes fill a link to {replayed}");
        // A file holds no routes, so there the best ones stand in for the plan's.
        let congestion = format!("{} --routing {routing} --objective congestion", case.question);
        let forwarded = case.fullest(&files[0], growth, &case.question);
        for file in &files {
            let least = case.request::<Design>(file, growth, &congestion).solve().unwrap().bound.unwrap();
            assert!(least <= replayed * (1.0 + SLACK), "{what}: no routes fill {file} to less than {least}");
            let found = case.fullest(file, growth, &case.question);
            let promised = if routing == "igp" { replayed } else { forwarded };
            assert!((found - promised).abs() <= SLACK * promised, "{what}: {file} has {found}, not {promised}");
        }
    });
}

#[test]
fn what_is_bought_for_igp_routing_keeps_its_headroom() {
    designs_keep_their_headroom("igp");
}

#[test]
fn what_is_bought_for_static_routing_keeps_its_headroom() {
    designs_keep_their_headroom("static");
}

#[test]
fn what_is_bought_for_segment_routing_keeps_its_headroom() {
    designs_keep_their_headroom("segment");
}

#[test]
fn weights_give_the_congestion_that_they_promise() {
    for_each_case(["--ecmp", "", "for one matrix"], |case, kind| {
        let (question, kind) = if kind == "for one matrix" { ("--threads 2", "") } else { (&*case.question, kind) };
        let flags = format!("{question} {kind} --time-limit 0.3");
        let plan = case.request::<Weights>(&format!("in.{}", case.input), 1.0, &flags).solve().unwrap();
        for file in case.carry_out(&plan, &flags) {
            let (found, promised) = (case.fullest(&file, 1.0, question), plan.objective().unwrap());
            let what = format!("seed {}, {flags}", case.seed);
            assert!((found - promised).abs() <= SLACK * promised, "{what}: {file} has {found}, not {promised}");
        }
    });
}
