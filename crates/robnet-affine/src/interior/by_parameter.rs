//! The normal equations with each parameter eliminated by itself. It suits a set with few rows,
//! however many parameters it has.
//!
//! Two parameters meet only in the constants' rows and in the slacks of the set's rows. With one more
//! unknown per block and row of the set, called a tie, each parameter's equations are those of a plain
//! multi-commodity flow. What remains is a dense border: the ties, and then the constants' rows. It is
//! negative definite in the ties, so it is kept negated until those are eliminated.

use std::collections::BTreeMap;

use faer::Mat;
use rayon::prelude::*;
use robnet_lp::Stop;

use super::Normal;
use super::dense::{add_gram, add_product, backward, dot, eliminate, forward, solve_bordered, zeros};
use super::system::{Block, Group, System};

/// Parameters update the border together, in products of about this depth.
const DEPTH: usize = 512;

pub(super) struct ByParameter<'a> {
    layout: Layout<'a>,
    parameters: Vec<Parameter>,
    border: Mat<f64>,
}

/// The factor of one parameter's equations.
struct Parameter {
    term: usize,
    /// The commodities that see it.
    viewers: Vec<usize>,
    panels: Vec<Mat<f64>>,
    resources: Mat<f64>,
}

/// The border's rows in one parameter's columns of the factor.
struct Spill {
    /// Under each viewer's columns, at that viewer's own indices.
    narrow: Vec<Mat<f64>>,
    /// Under the resources' columns, at the indices of all viewers.
    wide: Mat<f64>,
}

struct Layout<'a> {
    system: &'a System,
    weights: Vec<f64>,
    resources: usize,
    ties_per_block: usize,
    ties: usize,
    /// For each commodity, the indices of the border that it touches, in order.
    touched: Vec<Vec<usize>>,
}

impl Layout<'_> {
    fn touched_by(&self, group: &Group) -> Vec<usize> {
        let ties = group.blocks.start * self.ties_per_block..group.blocks.end * self.ties_per_block;
        let own = group.places.start.max(self.resources)..group.places.end;
        ties.chain((0..self.resources).chain(own).map(|place| self.ties + place)).collect()
    }

    /// Calls `add` with each entry that a block of `group` gives the column of a place in the parameter's
    /// equations: its row, as `Ok` of a place or `Err` of an index of the border, the column, and the value.
    fn entries(&self, group: &Group, term: usize, mut add: impl FnMut(Result<usize, usize>, usize, f64)) {
        let position = group.terms.binary_search(&term).expect("the group sees the parameter");
        for index in group.blocks.clone() {
            let block = &self.system.blocks[index];
            let parts = group.parts(block, &self.weights);
            let (lower, upper) = (parts.lower[position], parts.upper[position]);
            for &(column, factor) in &block.places {
                for &(row, other) in &block.places {
                    add(Ok(row), column, (lower + upper) * factor * other);
                    add(Err(self.ties + row), column, -upper * factor * other);
                }
                for (tie, row) in (index * self.ties_per_block..).zip(&group.rows) {
                    add(Err(tie), column, -row[position] * factor);
                }
            }
        }
    }

    /// Eliminates one parameter. `positions` maps the border's indices that its viewers touch to `0..count`.
    fn eliminate(
        &self,
        term: usize,
        viewers: &[usize],
        positions: &[usize],
        count: usize,
        stop: &Stop,
    ) -> (Parameter, Spill) {
        let resources = self.resources;
        let mut outer = Mat::zeros(resources + count, resources);
        let outer_row = |row: Result<usize, usize>| row.unwrap_or_else(|index| resources + positions[index]);
        self.entries(&self.system.spare, term, |row, column, value| outer[(outer_row(row), column)] += value);
        let (mut panels, mut narrow) = (Vec::new(), Vec::new());
        for &viewer in viewers {
            let (group, touched) = (&self.system.commodities[viewer], &self.touched[viewer]);
            let (nodes, first_node) = (group.places.len(), group.places.start);
            let (first_tie, ties) =
                (group.blocks.start * self.ties_per_block, group.blocks.len() * self.ties_per_block);
            let front_row = |row: Result<usize, usize>| match row {
                Ok(place) if place < resources => nodes + place,
                Ok(place) => place - first_node,
                Err(tie) if tie < self.ties => nodes + resources + tie - first_tie,
                Err(index) if index < self.ties + resources => nodes + resources + ties + index - self.ties,
                Err(index) => nodes + 2 * resources + ties + index - self.ties - first_node,
            };
            let mut front = Mat::zeros(nodes + resources + touched.len(), nodes);
            self.entries(group, term, |row, column, value| match row {
                _ if column >= resources => front[(front_row(row), column - first_node)] += value,
                Ok(place) if place >= resources => {}
                _ => outer[(outer_row(row), column)] += value,
            });
            eliminate(front.as_mut(), stop);

            let below = front.as_ref().split_at_row(nodes).1;
            let mut update = Mat::zeros(below.nrows(), resources);
            add_product(update.as_mut(), -1.0, below, below.split_at_row(resources).0, stop);
            let rows: Vec<usize> = (0..resources).chain(touched.iter().map(|&index| outer_row(Err(index)))).collect();
            for column in 0..resources {
                let entries = outer.col_as_slice_mut(column);
                rows.iter().zip(update.col_as_slice(column)).for_each(|(&row, change)| entries[row] += change);
            }
            let (panel, spilled) = front.as_ref().split_at_row(nodes + resources);
            panels.push(panel.to_owned());
            narrow.push(spilled.to_owned());
        }
        eliminate(outer.as_mut(), stop);
        let (square, wide) = outer.as_ref().split_at_row(resources);
        (
            Parameter { term, viewers: viewers.to_vec(), panels, resources: square.to_owned() },
            Spill { narrow, wide: wide.to_owned() },
        )
    }

    /// The border before any parameter is eliminated, negated.
    fn first_border(&self, stop: &Stop) -> Option<Mat<f64>> {
        let size = self.ties + self.system.places();
        let mut border = zeros(size, size, stop)?;
        let subtract_square = |border: &mut Mat<f64>, entries: &[(usize, f64)], weight: f64| {
            for (&(row, a), &(column, b)) in entries.iter().flat_map(|a| entries.iter().map(move |b| (a, b))) {
                border[(self.ties + row, self.ties + column)] -= weight * a * b;
            }
        };
        for (index, (group, block)) in self.system.grouped_blocks().enumerate() {
            let parts = group.parts(block, &self.weights);
            subtract_square(&mut border, &block.places, parts.one + parts.upper.iter().sum::<f64>());
            for (tie, weight) in (index * self.ties_per_block..).zip(parts.rows) {
                border[(tie, tie)] = weight.recip();
                block.places.iter().for_each(|&(place, factor)| border[(self.ties + place, tie)] = -factor);
            }
        }
        self.system
            .purchases_in(&self.weights)
            .for_each(|(entries, weight)| subtract_square(&mut border, entries, weight));
        Some(border)
    }
}

fn side_by_side<'a>(rows: usize, parts: impl Iterator<Item = &'a Mat<f64>>) -> Mat<f64> {
    let columns: Vec<&[f64]> =
        parts.flat_map(|part| (0..part.ncols()).map(|column| part.col_as_slice(column))).collect();
    Mat::from_fn(rows, columns.len(), |row, column| columns[column][row])
}

fn scatter(into: &mut Mat<f64>, indices: &[usize], values: &Mat<f64>) {
    for (column, &index) in indices.iter().enumerate() {
        let entries = into.col_as_slice_mut(index);
        indices.iter().zip(values.col_as_slice(column)).skip(column).for_each(|(&row, value)| entries[row] += value);
    }
}

impl<'a> ByParameter<'a> {
    pub fn new(system: &'a System, weights: &[f64], stop: &Stop) -> Option<Self> {
        let (resources, ties_per_block) = (system.spare.places.len(), system.spare.rows.len());
        let ties = system.blocks.len() * ties_per_block;
        let mut layout =
            Layout { system, weights: weights.to_vec(), resources, ties_per_block, ties, touched: Vec::new() };
        layout.touched = system.commodities.iter().map(|group| layout.touched_by(group)).collect();
        let mut viewers_of = vec![Vec::new(); system.terms];
        for (viewer, group) in system.commodities.iter().enumerate() {
            group.terms.iter().for_each(|&term| viewers_of[term].push(viewer));
        }
        let mut by_viewers = BTreeMap::<&[usize], Vec<usize>>::new();
        (1..system.terms).for_each(|term| by_viewers.entry(&viewers_of[term]).or_default().push(term));

        let mut border = layout.first_border(stop)?;
        let mut locals: Vec<Mat<f64>> =
            layout.touched.iter().map(|indices| zeros(indices.len(), indices.len(), stop)).collect::<Option<_>>()?;
        let mut parameters = Vec::new();
        for (viewers, terms) in by_viewers {
            let mut touched = layout.touched_by(&system.spare);
            touched.extend(viewers.iter().flat_map(|&viewer| &layout.touched[viewer]));
            touched.sort_unstable();
            touched.dedup();
            let mut positions = vec![0; border.nrows()];
            touched.iter().enumerate().for_each(|(position, &index)| positions[index] = position);
            let mut part =
                if touched.len() < border.nrows() { Some(zeros(touched.len(), touched.len(), stop)?) } else { None };
            for terms in terms.chunks((DEPTH / resources).max(rayon::current_num_threads())) {
                if stop.is_due() {
                    return None;
                }
                let (factors, spills): (Vec<_>, Vec<_>) = terms
                    .par_iter()
                    .map(|&term| layout.eliminate(term, viewers, &positions, touched.len(), stop))
                    .unzip();
                parameters.extend(factors);
                let wide = side_by_side(touched.len(), spills.iter().map(|spill: &Spill| &spill.wide));
                add_gram(part.as_mut().unwrap_or(&mut border).as_mut(), 1.0, wide.as_ref(), stop);
                locals.par_iter_mut().enumerate().for_each(|(commodity, local)| {
                    if let Ok(viewer) = viewers.binary_search(&commodity) {
                        let narrow = side_by_side(local.nrows(), spills.iter().map(|spill| &spill.narrow[viewer]));
                        add_gram(local.as_mut(), 1.0, narrow.as_ref(), stop);
                    }
                });
            }
            part.iter().for_each(|part| scatter(&mut border, &touched, part));
        }
        layout.touched.iter().zip(&locals).for_each(|(indices, local)| scatter(&mut border, indices, local));

        eliminate(border.as_mut().split_at_col_mut(ties).0, stop);
        for column in ties..border.ncols() {
            border.col_as_slice_mut(column)[column..].iter_mut().for_each(|entry| *entry = -*entry);
        }
        let (_, _, below, mut constants) = border.as_mut().split_at_mut(ties, ties);
        add_gram(constants.as_mut(), 1.0, below.as_ref(), stop);
        eliminate(constants, stop);
        (!stop.is_due()).then_some(Self { layout, parameters, border })
    }

    /// Solves each parameter's own equations in place.
    fn solve_parameters(&self, values: &mut [f64]) {
        let system = self.layout.system;
        let rows = |group: &Group, term: usize| group.places.clone().map(move |place| place * system.terms + term);
        let groups = |parameter: &'_ Parameter| -> Vec<&Group> {
            parameter.viewers.iter().map(|&viewer| &system.commodities[viewer]).chain([&system.spare]).collect()
        };
        let solve = |parameter: &Parameter| {
            let part = |group| rows(group, parameter.term).map(|row| values[row]).collect();
            let mut parts: Vec<Vec<f64>> = groups(parameter).into_iter().map(part).collect();
            let (shared, own) = parts.split_last_mut().expect("the resources come last");
            solve_bordered(&parameter.panels, own, &parameter.resources, shared, false);
            parts
        };
        let solved: Vec<_> = self.parameters.par_iter().with_min_len(32).map(solve).collect();
        for (parameter, parts) in self.parameters.iter().zip(solved) {
            for (group, part) in groups(parameter).into_iter().zip(parts) {
                rows(group, parameter.term).zip(part).for_each(|(row, value)| values[row] = value);
            }
        }
    }

    /// Calls `visit` with each block, its first tie, and room for one number per parameter that it sees.
    fn each_block(&self, mut visit: impl FnMut(&Group, &Block, usize, &mut [f64])) {
        let mut room = Vec::new();
        for (index, (group, block)) in self.layout.system.grouped_blocks().enumerate() {
            room.clear();
            room.resize(group.terms.len(), 0.0);
            visit(group, block, index * self.layout.ties_per_block, &mut room);
        }
    }
}

impl Normal for ByParameter<'_> {
    fn solve(&self, right: &mut [f64]) {
        let Layout { system, weights, ties, .. } = &self.layout;
        let (ties, terms, size) = (*ties, system.terms, self.border.nrows());
        let mut alone = right.to_vec();
        self.solve_parameters(&mut alone);

        // The border's right side, negated as the border is.
        let mut shared: Vec<f64> =
            std::iter::repeat_n(0.0, ties).chain(right.iter().step_by(terms).map(|value| -value)).collect();
        self.each_block(|group, block, first_tie, slopes| {
            for &(place, factor) in &block.places {
                slopes
                    .iter_mut()
                    .zip(&group.terms)
                    .for_each(|(slope, term)| *slope += factor * alone[place * terms + term]);
            }
            let pulled = dot(group.parts(block, weights).upper, slopes);
            block.places.iter().for_each(|&(place, factor)| shared[ties + place] -= factor * pulled);
            (first_tie..).zip(&group.rows).for_each(|(tie, row)| shared[tie] -= dot(row, slopes));
        });
        forward(&self.border, 0..ties, &mut shared);
        shared[ties..].iter_mut().for_each(|value| *value = -*value);
        forward(&self.border, ties..size, &mut shared);
        backward(&self.border, 0..size, &mut shared);

        self.each_block(|group, block, first_tie, pushes| {
            let constant: f64 = block.places.iter().map(|&(place, factor)| factor * shared[ties + place]).sum();
            pushes.iter_mut().zip(group.parts(block, weights).upper).for_each(|(push, upper)| *push = upper * constant);
            for (tie, row) in shared[first_tie..].iter().zip(&group.rows) {
                pushes.iter_mut().zip(row).for_each(|(push, coefficient)| *push += coefficient * tie);
            }
            for &(place, factor) in &block.places {
                pushes.iter().zip(&group.terms).for_each(|(push, term)| right[place * terms + term] += factor * push);
            }
        });
        self.solve_parameters(right);
        right.iter_mut().step_by(terms).zip(&shared[ties..]).for_each(|(value, constant)| *value = *constant);
    }
}
