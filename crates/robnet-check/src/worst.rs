//! The worst case of a resource.

use robnet_model::Traffic;

/// A resource's greatest load, and if it is asked for, a matrix that gives it.
#[derive(Clone, Default)]
pub(crate) struct Worst {
    pub load: f64,
    pub matrix: Option<Traffic>,
}

impl Worst {
    pub fn raise(&mut self, other: Self) {
        if other.load > self.load || other.load.is_nan() || (self.matrix.is_none() && other.load == self.load) {
            *self = other;
        }
    }

    /// For each of `count` resources, the worst in any of the lists.
    pub fn of_all(count: usize, lists: Vec<Vec<Self>>) -> Vec<Self> {
        let mut all = vec![Self::default(); count];
        for list in lists {
            for (worst, other) in all.iter_mut().zip(list) {
                worst.raise(other);
            }
        }
        all
    }
}
