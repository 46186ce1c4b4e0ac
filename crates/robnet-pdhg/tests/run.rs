//! The loop on linear programs whose optimum is planted, and the lanes against plain arithmetic.

use std::time::Duration;

use robnet_pdhg::{Distances, Lanes, Model, Run, Simd, Step, Stop, WithSimd, padded, vectorized};

const SIZE: usize = 6;

/// The least `c·x` with `Ax ≥ b` and `x ≥ 0`. The first half of a point is `x`, and the second `y`.
struct Dense {
    a: [[f32; SIZE]; SIZE],
    b: [f32; SIZE],
    c: [f32; SIZE],
    point: [[f32; SIZE]; 2],
    anchor: [[f32; SIZE]; 2],
}

fn dot(a: [f32; SIZE], b: [f32; SIZE]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn distances(from: [[f32; SIZE]; 2], to: [[f32; SIZE]; 2]) -> Distances {
    let [primal, dual] = [0, 1].map(|side| (0..SIZE).map(|i| f64::from(from[side][i] - to[side][i]).powi(2)).sum());
    Distances::new(primal, dual)
}

impl Dense {
    /// A program whose optimum is `x = size` and `y = 1` in the first half of the places and zero elsewhere,
    /// and the optimal value.
    fn planted(seed: usize, size: f32) -> (Self, f32) {
        let entry = |i: usize, j: usize| ((seed + 1) * (7 * i + 3) * (5 * j + 1) % 17) as f32 / 250.0;
        let a: [[f32; SIZE]; SIZE] = each(|i| each(|j| entry(i, j) + if i == j { 0.5 } else { 0.0 }));
        let y = each(|i| if i < SIZE / 2 { 1.0 } else { 0.0 });
        let x = y.map(|y| y * size);
        let b = each(|i| dot(a[i], x) - (size - x[i]));
        let c = each(|j| dot(a.map(|row| row[j]), y) + 1.0 - y[j]);
        (Self { a, b, c, point: [[0.0; SIZE]; 2], anchor: [[0.0; SIZE]; 2] }, dot(c, x))
    }
}

fn each<T>(value: impl FnMut(usize) -> T) -> [T; SIZE] {
    std::array::from_fn(value)
}

impl Model for Dense {
    fn step(&mut self, step: Step) -> Distances {
        let old @ [x, y] = self.point;
        let next_x = each(|j| (x[j] - step.primal * (self.c[j] - dot(self.a.map(|row| row[j]), y))).max(0.0));
        let ahead = each(|j| 2.0 * next_x[j] - x[j]);
        let next = [next_x, each(|i| (y[i] + step.dual * (self.b[i] - dot(self.a[i], ahead))).max(0.0))];
        self.point = [0, 1].map(|side| each(|i| step.blend(old[side][i], next[side][i], self.anchor[side][i])));
        distances(old, next)
    }

    fn drop_anchor(&mut self) -> Distances {
        distances(std::mem::replace(&mut self.anchor, self.point), self.point)
    }
}

#[test]
fn planted_optima_are_found_although_the_first_weight_is_decades_off() {
    for (seed, size) in (0..20).zip([1e-3, 1.0, 1e3].into_iter().cycle()) {
        let (mut model, optimum) = Dense::planted(seed, size);
        let mut run = Run::new(1.0);
        while run.steps() < 1000 && run.advance(&mut model, &Stop::never()) {}
        let (primal, dual) = (dot(model.c, model.point[0]), dot(model.b, model.point[1]));
        assert!((primal / optimum - 1.0).abs() < 1e-4, "{seed}: {primal} for {optimum}");
        assert!((dual / optimum - 1.0).abs() < 1e-4, "{seed}: {dual} for {optimum}");
        assert!(run.restarts() > 0);
    }
}

#[test]
fn a_due_stop_ends_the_round_at_a_point_of_the_sets() {
    let (mut model, mut run) = (Dense::planted(0, 1.0).0, Run::new(1.0));
    assert!(!run.advance(&mut model, &Stop::after(Duration::ZERO)));
    assert_eq!(run.steps(), 2);
    assert!(model.point.as_flattened().iter().all(|&value| value >= 0.0));
}

#[test]
fn a_point_that_overflows_ends_the_run() {
    let mut model = Dense::planted(0, 1.0).0;
    model.b[0] = f32::INFINITY;
    assert!(!Run::new(1.0).advance(&mut model, &Stop::never()));
}

/// The sum of `v² + v` over the positive values, and the greatest of `min(v, 5) − 1`.
struct Summary<'a>(&'a [f32]);

impl WithSimd for Summary<'_> {
    type Output = (f32, f32);

    fn with_simd<S: Simd>(self, simd: S) -> (f32, f32) {
        let [zero, one, five] = [0.0, 1.0, 5.0].map(|value| Lanes::splat(simd, value));
        let values = S::as_simd_f32s(self.0).0.iter().map(|&raw| Lanes::new(simd, raw));
        let (sum, top) = values.fold((zero, zero), |(sum, top), v| {
            (sum + v.mul_add(v, v).where_less(zero, v), top.max(v.min(five) - one))
        });
        (sum.sum(), top.greatest())
    }
}

#[test]
fn lanes_agree_with_plain_arithmetic_on_padded_rows() {
    let mut row: Vec<f32> = (-10..=10).map(|value| value as f32).collect();
    row.resize(padded(row.len()), 0.0);
    assert_eq!(vectorized(Summary(&row)), (385.0 + 55.0, 4.0));
}
