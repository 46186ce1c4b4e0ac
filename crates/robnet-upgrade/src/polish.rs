//! Of the choices that are as good as the best, one that is easy to defend; and what each of its parts saves.

use robnet_design::{DesignError, Saving, Stop};

use crate::anneal::Scored;
use crate::spans::{Choice, Setting};
use crate::trial::{Cutoff, Score, Trials};

/// So many multiples of each round number are tried for a weight.
const MULTIPLES: u64 = 10;

/// `best` without the parts that save nothing, and with each weight as round and as near to today's as it can be.
pub(crate) fn simplest(trials: &mut Trials, mut best: Scored, stop: &Stop) -> Result<Scored, DesignError> {
    let (spans, today) = (trials.spans, trials.spans.today());
    trials.score(&best.0)?;
    let mut take = |best: &mut Scored, position: usize, setting: Setting| {
        let mut choice = best.0.clone();
        choice[position] = setting;
        let found = trials.attempt(&choice, Cutoff::of(&best.1), |_| true)?;
        *best = found.map_or_else(|| best.clone(), |score| (choice, score));
        Ok::<_, DesignError>(found.is_some())
    };
    for (position, &as_today) in today.iter().enumerate() {
        let without_weight = Setting { weight: None, ..best.0[position] };
        for setting in [as_today, without_weight] {
            if setting == best.0[position] || take(&mut best, position, setting)? {
                break;
            }
        }
    }
    for (position, span) in spans.all.iter().enumerate() {
        let Some(found) = best.0[position].weight else { continue };
        for weight in rounder(span.weight, found, spans.grain).into_iter().filter(|&weight| weight <= spans.most_weight)
        {
            let setting = Setting { weight: spans.as_change(position, weight), is_up: true };
            if weight == found || stop.is_due() || take(&mut best, position, setting)? {
                break;
            }
        }
    }
    Ok(best)
}

/// Weights from `today` to just beyond `found`: multiples of ever finer round numbers, each kind from today's on.
fn rounder(today: u64, found: u64, grain: u64) -> Vec<u64> {
    let decades = std::iter::successors(Some(1u64), |decade| decade.checked_mul(10));
    let steps =
        decades.flat_map(|decade| [decade, decade.saturating_mul(5)]).take_while(|&step| step <= today.max(found) / 3);
    let mut steps = Vec::from_iter(steps.filter(|&step| step > grain).chain([grain, 1]));
    steps.sort_by(|a, b| b.cmp(a));
    let mut weights = Vec::new();
    for step in steps {
        let (low, high) = (today.min(found) / step, today.max(found).div_ceil(step));
        let stride = (high - low).div_ceil(MULTIPLES).max(1) as usize;
        let mut own = Vec::from_iter(
            (low..=high).step_by(stride).chain([found / step, found.div_ceil(step)]).map(|count| count * step),
        );
        own.retain(|&weight| weight > 0 && weight != today && (weight > today) == (found > today));
        own.sort_by_key(|weight| weight.abs_diff(today));
        for weight in own {
            if !weights.contains(&weight) {
                weights.push(weight);
            }
        }
    }
    weights
}

/// What each part of `choice`, which has this `score`, saves beside the others; the most first.
pub(crate) fn savings(trials: &mut Trials, choice: &Choice, score: Score) -> Result<Vec<Saving>, DesignError> {
    let (spans, mut savings) = (trials.spans, Vec::new());
    for (position, (span, &setting)) in spans.all.iter().zip(choice).enumerate() {
        let unbuilt = (span.is_candidate && setting.is_up).then_some((true, Setting { weight: None, is_up: false }));
        let unchanged = setting.weight.map(|_| (false, Setting { weight: None, ..setting }));
        for (is_built, setting) in unbuilt.into_iter().chain(unchanged) {
            let mut without = choice.clone();
            without[position] = setting;
            let other = trials.score(&without)?;
            savings.push(Saving::new(
                span.links.clone(),
                is_built,
                other.is_valid().then_some(other.objective - score.objective),
            ));
        }
    }
    savings.sort_by(|a, b| b.amount.unwrap_or(f64::INFINITY).total_cmp(&a.amount.unwrap_or(f64::INFINITY)));
    Ok(savings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_weights_near_today_come_first() {
        assert_eq!(rounder(120, 337, 5)[..6], [200, 300, 400, 150, 250, 350]);
        assert_eq!(rounder(4, 2, 1), [3, 2]);
    }
}
