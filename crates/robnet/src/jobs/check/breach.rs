//! One broken limit, as a check's JSON states it and a baseline reads it.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Breach {
    #[serde(flatten)]
    pub kind: Kind,
    /// The failure in which it is worst, unless that is none.
    pub failure: Option<String>,
    /// Whether it is there while nothing has failed.
    pub normally: bool,
    /// In how many states it is.
    pub states: usize,
    /// The first year that has it, with 0 for today, if there are years.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub year: Option<usize>,
    /// Whether the baseline accepts it.
    #[serde(default)]
    pub known: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Kind {
    /// One direction of a link is above one limit.
    Load(Load),
    /// A demand is above its `max_delay`.
    Delay { demand: String, delay: Option<f64>, max_delay: f64 },
    /// The failure leaves these demands without a route.
    CutOff { demands: Vec<String>, volume: f64 },
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Load {
    pub limit: String,
    pub max_utilization: f64,
    pub link: String,
    pub from: String,
    pub to: String,
    pub load: f64,
    /// What the link has in that failure.
    pub capacity: f64,
    /// `None` if that is nothing.
    pub utilization: Option<f64>,
    /// The demands that put most on the link, and how many cross it.
    pub traffic: Vec<Share>,
    pub demands: usize,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Share {
    pub demand: String,
    /// In the matrix that fills the link.
    pub volume: f64,
    pub on_link: f64,
}

/// A link is overloaded once it is this full. Less is rounding.
pub const ABOVE: f64 = 1.0 + 1e-6;

impl Load {
    pub fn is_overload(&self) -> bool {
        self.load > self.capacity * ABOVE
    }
}

impl Breach {
    /// What makes it the same breach on another day.
    pub fn key(&self) -> Vec<String> {
        let words: &[&str] = match &self.kind {
            Kind::Load(load) => &["load", &load.limit, &load.link, &load.from, &load.to],
            Kind::Delay { demand, .. } => &["delay", demand],
            Kind::CutOff { .. } => &["cut off", self.failure.as_deref().unwrap_or("")],
        };
        words.iter().copied().map(String::from).collect()
    }
}

/// Adds those of a `later` year that are not among `breaches`, or that a baseline accepts only in the earlier years.
pub fn add_year(breaches: &mut Vec<Breach>, later: Vec<Breach>) {
    let positions: HashMap<_, _> = breaches.iter().map(Breach::key).zip(0..).collect();
    for breach in later {
        match positions.get(&breach.key()) {
            None => breaches.push(breach),
            Some(&position) if breaches[position].known && !breach.known => breaches[position] = breach,
            Some(_) => {}
        }
    }
}
