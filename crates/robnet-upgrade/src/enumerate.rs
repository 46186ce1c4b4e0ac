//! Every choice, where those are few.
//!
//! Let S be the most that a path can weigh today. Two paths compare by a sum of at most two new weights, each with the
//! sign +, − or none, against a number from −S to S. So one new weight gives no other routes beyond S + 1, and two give none
//! beyond 2S + 2.

use std::sync::{Mutex, PoisonError};

use robnet_design::{DesignError, Settings};

use crate::anneal::Scored;
use crate::spans::{Choice, Spans};
use crate::trial::{Cutoff, Trials};

/// The work of a trial is the cases times the demands, and at least the first of these. All may take the second.
const LEAST_WORK: f64 = 2e3;
const MOST_WORK: f64 = 1.2e9;

pub(crate) struct Space<'a> {
    spans: &'a Spans<'a>,
    candidates: Vec<usize>,
    /// Each way to change weights: the positions of spans, with their weights.
    changes: Vec<Vec<(usize, u64)>>,
}

impl<'a> Space<'a> {
    /// `None` if the choices are too many.
    pub fn of(spans: &'a Spans) -> Option<Self> {
        let (problem, changeable, candidates) = (spans.problem, spans.changeable(), spans.candidates());
        if spans.max_changes.min(changeable.len()) > 2 || candidates.len() > 30 {
            return None;
        }
        let network = problem.network();
        let heavier = |link: &robnet_graph::Link| link.weights().into_iter().flatten().fold(0.0, f64::max) * spans.unit;
        let mut weights = Vec::from_iter(network.links().iter().map(heavier));
        weights.sort_by(|a, b| b.total_cmp(a));
        let longest = weights.iter().take(network.nodes().len()).sum::<f64>().round();
        let [alone, together] = [1.0, 2.0].map(|factor| (factor * (longest + 1.0)).min(spans.most_weight as f64));
        let fit = |&(a, b): &(usize, usize)| a < b && spans.all[a].cables + spans.all[b].cables <= spans.max_changes;
        let pairs = || changeable.iter().flat_map(|&a| changeable.iter().map(move |&b| (a, b))).filter(fit);
        let count = 1.0 + changeable.len() as f64 * alone + pairs().count() as f64 * together * together;
        let work = (problem.failures().count(network) * problem.demands().len()) as f64;
        if count * 2f64.powi(candidates.len() as i32) * work.max(LEAST_WORK) > MOST_WORK {
            return None;
        }
        let options = |position: usize, most: f64| {
            (1..=most as u64).filter_map(move |weight| Some((position, spans.as_change(position, weight)?)))
        };
        let mut changes = vec![Vec::new()];
        changes.extend(changeable.iter().flat_map(|&position| options(position, alone)).map(|change| vec![change]));
        for (a, b) in pairs() {
            changes.extend(
                options(a, together).flat_map(|first| options(b, together).map(move |second| vec![first, second])),
            );
        }
        Some(Self { spans, candidates, changes })
    }

    /// The choice with this `number`, unless it changes the weight of what it does not build.
    fn choice(&self, number: usize) -> Option<Choice> {
        let (subset, mut choice) = (number / self.changes.len(), self.spans.today());
        // In Gray's code, one candidate differs from each subset to the next.
        for (bit, &position) in self.candidates.iter().enumerate() {
            choice[position].is_up = (subset ^ subset >> 1) >> bit & 1 == 1;
        }
        for &(position, weight) in &self.changes[number % self.changes.len()] {
            choice[position].weight = Some(choice[position].is_up.then_some(weight)?);
        }
        Some(choice)
    }

    /// The best choice, of which `known` is one, and whether all were tried before the stop.
    pub fn search(&self, known: Scored, settings: &Settings) -> Result<(Scored, bool), DesignError> {
        let (count, found) = (self.changes.len() << self.candidates.len(), Mutex::new(Vec::new()));
        robnet_columns::on_each_thread(|thread, threads| {
            let (mut best, mut trials, mut is_complete) = (known.clone(), Trials::new(self.spans)?, true);
            for choice in
                (count * thread / threads..count * (thread + 1) / threads).filter_map(|number| self.choice(number))
            {
                if settings.stop.is_due() {
                    is_complete = false;
                    break;
                }
                if let Some(score) =
                    trials.step(&choice, Cutoff::of(&best.1))?.filter(|score| score.is_better_than(&best.1))
                {
                    best = (choice, score);
                }
            }
            found.lock().unwrap_or_else(PoisonError::into_inner).push((thread, best, is_complete));
            Ok(())
        })?;
        let mut found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
        found.sort_by_key(|entry| entry.0);
        let is_complete = found.iter().all(|entry| entry.2);
        let better =
            |best: Scored, (_, own, _): (usize, Scored, bool)| if own.1.is_better_than(&best.1) { own } else { best };
        Ok((found.into_iter().fold(known, better), is_complete))
    }
}
