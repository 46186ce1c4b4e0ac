//! The hour in which the network carries the most.

use super::series::{Series, median};
use super::times::{HOUR, Time};

/// The times of the first and the last sample of the hour in which the weighted sum of the series' means is highest.
///
/// Where samples lie an hour or more apart, that is one round of polls. `None` if no counter has two samples.
pub(super) fn find(all: &[Series], weights: &[f64]) -> Option<[Time; 2]> {
    let used = || all.iter().enumerate().filter(|(position, _)| weights[*position] > 0.0);
    let step = median(used().filter_map(|(_, series)| series.step()).collect())?;
    // A little less than an hour, so that jitter does not let in one poll too many.
    let width = HOUR - step.min(HOUR) / 4;
    let mut samples = Vec::new();
    for (position, series) in used() {
        samples.extend(series.samples.iter().filter_map(|sample| Some((sample.time?, position, sample.value))));
    }
    samples.sort_by_key(|sample| sample.0);

    // The polls of one round lie seconds apart, and enter and leave the window together.
    let (mut rounds, mut rest) = (Vec::new(), &samples[..]);
    while let Some(&(start, ..)) = rest.first() {
        let (round, later) = rest.split_at(rest.partition_point(|sample| sample.0 - start <= (step - 1) / 2));
        rounds.push(round);
        rest = later;
    }

    let mut window = Window { weights, sums: vec![(0.0, 0); all.len()], total: 0.0 };
    let (mut oldest, mut best) = (0, None::<(Time, f64, [Time; 2])>);
    for round in &rounds {
        window.change(round, 1);
        while round[0].0 - rounds[oldest][0].0 >= width {
            window.change(rounds[oldest], -1);
            oldest += 1;
        }
        // A whole hour counts before a part of one, whose mean is less smooth and so often higher.
        let covered = (round[0].0 - rounds[oldest][0].0 + step).min(width);
        if best
            .is_none_or(|(most, total, _)| covered > most || (covered == most && window.total > total * (1.0 + 1e-9)))
        {
            best = Some((covered, window.total, [rounds[oldest][0].0, round[round.len() - 1].0]));
        }
    }
    best.map(|best| best.2)
}

struct Window<'a> {
    weights: &'a [f64],
    /// The sum and the number of each series' samples.
    sums: Vec<(f64, i32)>,
    total: f64,
}

impl Window<'_> {
    /// Adds the samples of `round`, or with a `sign` of -1 takes them out.
    fn change(&mut self, round: &[(Time, usize, f64)], sign: i32) {
        let mean = |(sum, count): (f64, i32)| if count > 0 { sum / f64::from(count) } else { 0.0 };
        for &(_, position, value) in round {
            let before = self.sums[position];
            self.sums[position] = (before.0 + f64::from(sign) * value, before.1 + sign);
            self.total += self.weights[position] * (mean(self.sums[position]) - mean(before));
        }
    }
}
