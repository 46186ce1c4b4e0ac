//! The cuts that were of use lately, stored by variable, so that a scan passes over the variables that are zero.

use robnet_lp::Cut;

/// With more terms than this, the half that has been idle longest retires.
const MOST_TERMS: usize = 400_000;

/// Single precision may be off by this share of a cut's right side.
const BLUR: f32 = 1e-5;

#[derive(Debug, Default)]
pub(super) struct Pool {
    /// The positions of its cuts among all, and their right sides.
    members: Vec<(usize, f32)>,
    columns: Vec<Vec<(u32, f32)>>,
    terms: usize,
    /// For each of all cuts, whether it is a member, and the solve in which it was last of use.
    is_member: Vec<bool>,
    last_use: Vec<usize>,
    sums: Vec<f32>,
}

impl Pool {
    pub fn new(variables: usize) -> Self {
        Self { columns: vec![Vec::new(); variables], ..Self::default() }
    }

    /// Takes in the `cuts` that are new.
    pub fn update(&mut self, cuts: &[Cut], now: usize) {
        let known = self.is_member.len();
        self.is_member.resize(cuts.len(), false);
        self.last_use.resize(cuts.len(), now);
        for position in known..cuts.len() {
            self.join(cuts, position);
        }
        if self.terms > MOST_TERMS {
            self.retire(cuts);
        }
    }

    pub fn touch(&mut self, cuts: &[Cut], position: usize, now: usize) {
        self.last_use[position] = now;
        if !self.is_member[position] {
            self.join(cuts, position);
        }
    }

    fn join(&mut self, cuts: &[Cut], position: usize) {
        for &(variable, weight) in &cuts[position].terms {
            self.columns[variable].push((self.members.len() as u32, weight as f32));
        }
        self.terms += cuts[position].terms.len();
        self.is_member[position] = true;
        self.members.push((position, cuts[position].least as f32));
    }

    fn retire(&mut self, cuts: &[Cut]) {
        let mut positions: Vec<usize> = self.members.drain(..).map(|member| member.0).collect();
        positions.sort_by_key(|&position| std::cmp::Reverse(self.last_use[position]));
        self.columns.iter_mut().for_each(Vec::clear);
        self.terms = 0;
        for position in positions {
            self.is_member[position] = false;
            if self.terms < MOST_TERMS / 2 {
                self.join(cuts, position);
            }
        }
    }

    /// The positions of the members that `values` may violate, and the work of finding them.
    pub fn suspects(&mut self, values: &[f64]) -> (Vec<usize>, usize) {
        self.sums.clear();
        self.sums.resize(self.members.len(), 0.0);
        let mut work = self.members.len();
        for (column, &value) in self.columns.iter().zip(values).filter(|entry| entry.1.abs() > 1e-12) {
            for &(member, weight) in column {
                self.sums[member as usize] += weight * value as f32;
            }
            work += column.len();
        }
        let is_near = |&(&(_, least), &sum): &(&(usize, f32), &f32)| sum < least + BLUR * (1.0 + least.abs());
        (self.members.iter().zip(&self.sums).filter(is_near).map(|(member, _)| member.0).collect(), work)
    }

    pub fn retired(&self) -> impl Iterator<Item = usize> {
        (0..self.is_member.len()).filter(|&position| !self.is_member[position])
    }
}
