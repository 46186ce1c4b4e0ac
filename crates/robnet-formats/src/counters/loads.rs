//! From series of rates to one load for each arc, and one total each way for each node.

use robnet_graph::{ArcId, IdVec, Network, NodeId};

use super::agreement::{self, DISAGREE};
use super::reduction::{Reduction, percentile};
use super::series::{Places, Series, describe_arc, mean, note_some};
use super::times::HOUR;
use super::wiring::Pair;
use super::{busy_hour, capacity};
use crate::error::{FormatError, Result};
use crate::units::RateUnit;

/// The series that count.
pub(super) struct Used<'a> {
    pub all: &'a [Series],
    pub arcs: &'a IdVec<ArcId, Pair>,
    /// For each node, what is summed to its totals.
    pub nodes: &'a IdVec<NodeId, Vec<Pair>>,
}

pub(super) struct Loads {
    arcs: IdVec<ArcId, Option<f64>>,
    /// What each sends, and what it receives.
    nodes: IdVec<NodeId, [Option<f64>; 2]>,
}

impl Used<'_> {
    /// The part of each series in the network's total. An arc that both ends count has it once.
    fn weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.all.len()];
        for pair in self.arcs {
            for &position in pair.iter().flatten() {
                weights[position] = 1.0 / pair.iter().flatten().count() as f64;
            }
        }
        for &position in self.nodes.iter().flatten().flatten().flatten() {
            weights[position] = 1.0;
        }
        weights
    }

    /// One number for each series.
    pub fn reduce(&self, reduction: Reduction, places: &Places, notes: &mut Vec<String>) -> Vec<Option<f64>> {
        let values = |series: &Series| series.samples.iter().map(|sample| sample.value).collect();
        let (percent, name) = match reduction {
            Reduction::BusyHour => return self.in_busy_hour(places, notes),
            Reduction::Max => (100.0, "maximum".into()),
            Reduction::Percentile(percent) => (percent, format!("percentile {percent}")),
        };
        let most = self.all.iter().map(|series| series.samples.len()).max().unwrap_or(0);
        notes.push(match most {
            0 | 1 => format!("each counter has one value, which is taken as its {name}"),
            _ => format!("each counter is its own {name} over up to {most} samples (see --reduce)"),
        });
        self.all.iter().map(|series| percentile(values(series), percent)).collect()
    }

    fn in_busy_hour(&self, places: &Places, notes: &mut Vec<String>) -> Vec<Option<f64>> {
        let Some([first, last]) = busy_hour::find(self.all, &self.weights()) else {
            let times = self.all.iter().flat_map(|series| &series.samples).filter_map(|sample| sample.time);
            if let Some((first, last)) = times.clone().min().zip(times.max()).filter(|(a, b)| b - a > HOUR) {
                let [first, last] = [first, last].map(|time| places.time(time));
                notes.push(format!(
                    "the counters are from different times, {first} to {last}, so no one matrix need fit"
                ));
            }
            return self.all.iter().map(Series::mean).collect();
        };
        let [from, to] = [first, last].map(|time| places.time(time));
        notes.push(if from == to {
            format!("the counters are those of the busiest sample, {from} (see --reduce)")
        } else {
            format!("the counters are means over the busy hour, of the samples from {from} to {to} (see --reduce)")
        });
        if self.all.iter().flat_map(|series| &series.samples).any(|sample| sample.time.is_none()) {
            notes.push("counters without a time are taken to be of that time too".into());
        }
        let in_hour = |series: &Series| {
            let samples =
                series.samples.iter().filter(|sample| sample.time.is_none_or(|time| (first..=last).contains(&time)));
            mean(samples.map(|sample| sample.value))
        };
        self.all.iter().map(in_hour).collect()
    }

    /// The loads, if the series have these `values`.
    pub fn loads(
        &self,
        values: &[Option<f64>],
        network: &Network,
        unit: Option<RateUnit>,
        notes: &mut Vec<String>,
    ) -> Loads {
        let (mut arcs, mut apart, mut above) = (IdVec::default(), Vec::new(), Vec::new());
        let show = |value| capacity::show(value, unit);
        for (arc, pair) in self.arcs.entries() {
            let capacity = capacity::of(network, arc);
            let load = match pair.map(|position| values[position?]) {
                [Some(entering), Some(leaving)] => {
                    let mean = agreement::mean(entering, leaving, capacity);
                    if mean.is_none() {
                        let arc = describe_arc(network, arc);
                        apart.push(format!("{arc} has {} out and {} in", show(leaving), show(entering)));
                    }
                    mean.or(Some(entering.max(leaving)))
                }
                [entering, leaving] => entering.or(leaving),
            };
            if let Some((load, capacity)) = load.zip(capacity).filter(|(load, capacity)| load > capacity) {
                above.push(format!("{} has {} of {}", describe_arc(network, arc), show(load), show(capacity)));
            }
            arcs.push(load);
        }
        note_some(notes, DISAGREE, &apart);
        note_some(notes, "some loads are above their link's capacity", &above);

        let (mut nodes, mut partial) = (IdVec::default(), Vec::new());
        for (node, edges) in self.nodes.entries() {
            let mut totals = [None; 2];
            for (way, verb) in ["sends", "receives"].into_iter().enumerate() {
                if edges.iter().any(|pair| pair[way].is_some()) {
                    totals[way] = edges.iter().map(|pair| values[pair[way]?]).sum();
                    partial
                        .extend(totals[way].is_none().then(|| format!("what {:?} {verb}", network.nodes()[node].name)));
                }
            }
            nodes.push(totals);
        }
        let weights = self.weights();
        let empty = (0..self.all.len()).filter(|&position| weights[position] > 0.0 && values[position].is_none());
        let empty: Vec<String> = empty.map(|position| self.all[position].counter.describe(network)).collect();
        note_some(notes, "some counters give no rate, for want of samples then or of a capacity", &empty);
        note_some(notes, "a total is left unknown if one of its interfaces gives no rate", &partial);
        Loads { arcs, nodes }
    }
}

impl Loads {
    pub fn count(&self) -> usize {
        self.arcs.iter().chain(self.nodes.iter().flatten()).flatten().count()
    }

    /// `network` with these loads. It keeps those of its own for which there is none.
    pub fn put_on(&self, network: &Network) -> Result<Network> {
        let mut measured = Network::new();
        for (id, node) in network.nodes().entries() {
            let mut node = node.clone();
            node.sends = self.nodes[id][0].or(node.sends);
            node.receives = self.nodes[id][1].or(node.receives);
            measured.add_node(node).map_err(FormatError::new)?;
        }
        for (id, link) in network.links().entries() {
            let mut link = link.clone();
            for (load, &arc) in link.loads.iter_mut().zip(network.arcs_of(id)) {
                *load = self.arcs[arc].or(*load);
            }
            measured.add_link(link).map_err(FormatError::new)?;
        }
        Ok(measured)
    }
}
