//! One lab from start to end: intact, under new weights, after their rollback, and after each cut.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use robnet::{Configure, Instance, Plan, Weights};
use robnet_graph::{Demand, Demands, LinkId, Network, NodeId};

use super::blueprint::{self, Blueprint, Protocol};
use super::compare::{Comparison, predicted};
use super::routers::{Forwarding, Routers};

/// The weights need only be new, not good.
const SEARCH_SECONDS: f64 = 1.0;

/// One state of a lab.
#[derive(Clone, Debug)]
pub struct Stage {
    /// What was done to the routers.
    pub name: &'static str,
    /// The routes that robnet expects that to change.
    pub moved: usize,
    /// What came of it.
    pub comparison: Comparison,
}

struct Trial<'a> {
    blueprint: &'a Blueprint,
    lab: Routers,
    patience: Duration,
    save: Option<&'a Path>,
    expected: Forwarding,
    stages: Vec<Stage>,
}

/// Takes the network through its stages, with so much `patience` for each. What differs is saved in `save`.
pub fn run(blueprint: &Blueprint, patience: Duration, save: Option<&Path>) -> Result<Vec<Stage>> {
    let (network, folder) = (&blueprint.network, tempfile::tempdir()?);
    let plan = new_weights(network)?;
    plan.save_config(folder.path(), &Configure::default())?;
    let (lab, expected) = (Routers::start(blueprint)?, predicted(network, &[])?);
    let mut trial = Trial { blueprint, lab, patience, save, expected, stages: Vec::new() };

    trial.compare("intact", network, &[])?;
    trial.load(folder.path())?;
    trial.compare("configured", &plan.applied()?.network, &[])?;
    trial.load(&folder.path().join("rollback"))?;
    trial.compare("rolled back", network, &[])?;
    for (position, name) in ["one cut", "two cuts"].into_iter().enumerate() {
        trial.lab.cut(blueprint, blueprint.cuts[position])?;
        trial.compare(name, network, &blueprint.cuts[..=position])?;
    }
    Ok(trial.stages)
}

impl Trial<'_> {
    fn load(&mut self, folder: &Path) -> Result<()> {
        let network = &self.blueprint.network;
        for router in blueprint::routers(network) {
            let file = folder.join(format!("{}.conf", network.nodes()[router].name));
            // A router in max-metric has none.
            if file.exists() {
                self.lab.load(router, &file)?;
            }
        }
        Ok(())
    }

    fn compare(&mut self, name: &'static str, network: &Network, down: &[LinkId]) -> Result<()> {
        let comparison = Comparison::once_converged(&mut self.lab, network, down, self.patience).context(name)?;
        if !comparison.disagreements.is_empty() {
            self.check_daemons().context(name)?;
            if let Some(folder) = self.save {
                self.save_state(&folder.join(name.replace(' ', "-")), network)?;
            }
        }
        let expected = predicted(network, down)?;
        let moved = expected.iter().filter(|(ends, hops)| self.expected[*ends] != **hops).count();
        self.expected = expected;
        self.stages.push(Stage { name, moved, comparison });
        Ok(())
    }

    /// A daemon that has crashed is no disagreement.
    fn check_daemons(&mut self) -> Result<()> {
        let network = &self.blueprint.network;
        for router in blueprint::routers(network) {
            self.lab.check(router, self.blueprint.protocol).with_context(|| network.nodes()[router].name.clone())?;
        }
        Ok(())
    }

    fn save_state(&mut self, folder: &Path, network: &Network) -> Result<()> {
        fs::create_dir_all(folder)?;
        fs::write(folder.join("network.json"), Instance::new("lab", network.clone(), Demands::new()).to_json())?;
        let commands: &[&str] = match self.blueprint.protocol {
            Protocol::Ospf => &["ip ospf neighbor", "ip ospf database router", "ip ospf database summary"],
            Protocol::Isis => &["isis neighbor", "isis database detail", "isis route"],
        };
        for router in blueprint::routers(network) {
            let mut text = String::new();
            for command in ["running-config", "ip route"].iter().chain(commands) {
                text += &self.lab.show(router, &format!("show {command}"))?;
            }
            fs::write(folder.join(format!("{}.txt", network.nodes()[router].name)), text)?;
        }
        Ok(())
    }
}

/// The plan of `weights --ecmp`, for random traffic between the routers that reach each other.
fn new_weights(network: &Network) -> Result<Plan> {
    let (forwarding, mut random) = (predicted(network, &[])?, StdRng::seed_from_u64(0));
    let mut demands = Demands::new();
    for &[from, to] in forwarding.keys().filter(|&&[from, to]| arrives(&forwarding, from, to)) {
        demands.add(network, Demand::new(format!("{from}-{to}"), from, to, random.random_range(1.0..10.0)))?;
    }
    let mut request = Weights::new(Instance::new("lab", network.clone(), demands));
    request.ecmp = true;
    request.solving.time_limit = Some(SEARCH_SECONDS);
    request.solving.threads = Some(1);
    Ok(request.solve()?)
}

fn arrives(forwarding: &Forwarding, from: NodeId, to: NodeId) -> bool {
    let Some(hops) = forwarding.get(&[from, to]) else { return true };
    !hops.is_empty() && hops.iter().all(|&(_, next)| arrives(forwarding, next, to))
}
