//! A counter and its samples, and how messages name them.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::PathBuf;

use robnet_graph::{ArcId, Network, NodeId};

use super::interface::Name;
use super::meaning::{Form, Way};
use super::times::{self, Time};
use crate::error::FormatError;
use crate::read::sheet;

/// The most items that a note lists.
const LISTED: usize = 4;

/// What is counted. An arc is counted on its way out of its tail, and on its way into its head.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) enum Subject {
    Interface(NodeId, Name),
    Arc(ArcId),
    /// What comes in is what it sends.
    Node(NodeId),
}

#[derive(Clone, Debug)]
pub(super) struct Counter {
    pub subject: Subject,
    pub way: Way,
    /// The interface as the file spells it.
    pub interface: String,
    /// The bundle that the file gives for it, which is empty if it says that there is none.
    pub bundle: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub time: Option<Time>,
    pub value: f64,
    pub origin: Origin,
}

/// One of the [`Places`]' sources, and a line or a result in it.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub source: usize,
    pub position: usize,
}

pub(super) struct Series {
    pub counter: Counter,
    pub form: Form,
    /// Where it first appears.
    pub origin: Origin,
    pub samples: Vec<Sample>,
}

/// Where and when the samples were taken, in the words of their files.
#[derive(Default)]
pub(super) struct Places {
    /// Each file, with its sheet unless it is JSON.
    pub sources: Vec<(PathBuf, Option<String>)>,
    pub times: HashMap<Time, String>,
    /// The labels of samples that are no times. Each stands for a day of its own.
    pub ordinals: HashMap<String, Time>,
}

impl Places {
    pub fn error(&self, origin: Origin, cause: impl Display) -> FormatError {
        let (file, sheet) = &self.sources[origin.source];
        let place = match sheet {
            Some(sheet) => sheet::place(sheet, origin.position),
            None => format!("result[{}]", origin.position),
        };
        FormatError::at(place, cause).in_file(file)
    }

    pub fn time(&self, time: Time) -> String {
        self.times.get(&time).cloned().unwrap_or_else(|| times::in_utc(time))
    }

    /// The words that say when `sample` was taken, if it has a time.
    pub fn when(&self, sample: &Sample) -> String {
        sample.time.map(|time| format!(" at {}", self.time(time))).unwrap_or_default()
    }
}

impl Counter {
    pub fn describe(&self, network: &Network) -> String {
        let name = |node: NodeId| &network.nodes()[node].name;
        match (&self.subject, self.way) {
            (Subject::Interface(node, _), Way::In) => {
                format!("the traffic into {:?} of {:?}", self.interface, name(*node))
            }
            (Subject::Interface(node, _), Way::Out) => {
                format!("the traffic out of {:?} of {:?}", self.interface, name(*node))
            }
            (Subject::Arc(arc), _) => format!("the load of {}", describe_arc(network, *arc)),
            (Subject::Node(node), Way::In) => format!("what {:?} sends", name(*node)),
            (Subject::Node(node), Way::Out) => format!("what {:?} receives", name(*node)),
        }
    }
}

impl Series {
    pub fn mean(&self) -> Option<f64> {
        mean(self.samples.iter().map(|sample| sample.value))
    }

    /// The usual time from one sample to the next.
    pub fn step(&self) -> Option<Time> {
        median(self.samples.windows(2).filter_map(|pair| Some(pair[1].time? - pair[0].time?)).collect())
    }
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

pub(super) fn median(mut times: Vec<Time>) -> Option<Time> {
    times.sort_unstable();
    times.get(times.len().saturating_sub(1) / 2).copied()
}

pub(super) fn describe_arc(network: &Network, arc: ArcId) -> String {
    let [link, from, to] = crate::names::of_arc(network, arc);
    format!("link {link:?} from {from:?} to {to:?}")
}

/// Adds a note that lists the first few of `items` after its `opening`, unless there are none.
pub(super) fn note_some(notes: &mut Vec<String>, opening: &str, items: &[String]) {
    match items.len() {
        0 => {}
        1..=LISTED => notes.push(format!("{opening}: {}", items.join("; "))),
        count => notes.push(format!("{opening}: {}; and {} more", items[..LISTED].join("; "), count - LISTED)),
    }
}
