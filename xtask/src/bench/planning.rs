//! The cases of failures, modules and segment routing.

use std::path::Path;

use serde_json::{Value, json};

use super::cases::Method::{Hipdlp, Hipo, Ipx, Pdlp, Simplex};
use super::cases::{Aim, Case, Method, Ours, Peer, PlainModel, arguments};
use crate::fixtures;

const EXACT: &[Method] = &[Simplex, Ipx, Hipo];
const ANY: &[Method] = &[Pdlp, Hipdlp, Simplex, Ipx, Hipo];

const MEGABYTES: f64 = 4000.0;

/// What robnet and HiGHS each get for a design in modules.
const MINUTE: f64 = 60.0;

/// A file with flags, from which both robnet's command line and HiGHS's model are made.
#[derive(Clone)]
struct Request(Value);

impl Request {
    fn of(file: &Path) -> Self {
        Self(json!({ "file": file }))
    }

    fn with(mut self, flag: &str, value: impl Into<Value>) -> Self {
        self.0[flag] = value.into();
        self
    }

    fn nominal(self) -> Self {
        self.with("uncertainty", "nominal")
    }

    fn budget(self) -> Self {
        self.with("uncertainty", "budget").with("deviation", 0.5).with("gamma", 10)
    }

    fn cut(self) -> Self {
        self.with("failures", ["links"])
    }

    fn line(&self, command: &str) -> Vec<String> {
        let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let flag = |(name, value): (&String, &Value)| match value {
            Value::Bool(true) => format!("--{name}"),
            _ => format!("--{}={}", name.replace('_', "-"), word(value.get(0).unwrap_or(value))),
        };
        let flags = self.0.as_object().into_iter().flatten().filter(|entry| entry.0 != "file").map(flag);
        arguments(command, word(&self.0["file"]).as_ref(), "").into_iter().chain(flags).collect()
    }

    fn model(&self) -> PlainModel {
        let request = self.0.clone();
        Box::new(move || {
            let design: robnet::Design = serde_json::from_value(request.clone())?;
            Ok(design.prepare(&robnet::Monitor::new())?.plain_model()?)
        })
    }

    fn case(&self, name: String, aim: Aim, peer: Peer, ratio: f64) -> Case {
        Case { aim, name, ours: Ours::Command(self.line("design")), peer, ratio, megabytes: MEGABYTES }
    }
}

pub(super) fn cases(repetita: Option<&Path>, sndlib: Option<&Path>) -> Vec<Case> {
    failures()
        .into_iter()
        .chain(sndlib.into_iter().flat_map(modules))
        .chain(repetita.into_iter().flat_map(routers))
        .collect()
}

fn failures() -> [Case; 3] {
    let intact = |network: &str| Request::of(&fixtures::path(network)).budget();
    let beside_intact = |network: &str| {
        let peer = Peer::HighsOnLess(intact(network).model(), ANY);
        intact(network).cut().with("gap", 0.01).case(format!("failures/{network}"), Aim::Within(0.01), peer, 1.0 / 5.0)
    };
    let polska = intact("polska").cut();
    let exact = polska.case("failures/polska".into(), Aim::Optimum, Peer::Highs(polska.model(), EXACT), 10.0);
    [beside_intact("geant"), beside_intact("germany50"), exact]
}

fn modules(folder: &Path) -> [Case; 6] {
    let network = |name: &str| Request::of(&folder.join(format!("{name}.txt"))).with("modules", true);
    let cases = [
        ("germany50", network("germany50").nominal()),
        ("cost266", network("cost266").nominal()),
        ("nobel-eu", network("nobel-eu").nominal()),
        ("geant/budget", network("geant").budget()),
        ("geant/links", network("geant").nominal().cut()),
        ("polska/budget-links", network("polska").budget().cut()),
    ];
    cases.map(|(name, request)| {
        let peer = Peer::HighsWithin(request.model(), MINUTE);
        request.with("time_limit", MINUTE).case(format!("modules/{name}"), Aim::Within(1.0), peer, 1.0)
    })
}

fn routers(folder: &Path) -> [Case; 2] {
    let network = |graph: &str, demands: &str| {
        Request::of(&folder.join(format!("{graph}.graph"))).with("demands", json!(folder.join(demands))).nominal()
    };
    let (isp, geant) =
        (network("rf1239_real_hard", "rf1239_real_hard.demands"), network("Geant2012", "Geant2012.0000.demands"));
    let simulation = Case {
        aim: Aim::Optimum,
        name: "failures/simulate-rf1239".into(),
        ours: Ours::Command(isp.clone().cut().line("simulate")),
        peer: Peer::Command("robnet without failures", isp.line("simulate")),
        ratio: 1.0 / 20.0,
        megabytes: MEGABYTES,
    };
    let steered = geant.with("routing", "segment").with("objective", "congestion").with("waypoints", 1);
    let segments = steered.case("segment/Geant2012".into(), Aim::Optimum, Peer::Highs(steered.model(), EXACT), 10.0);
    [simulation, Case { megabytes: 2000.0, ..segments }]
}
