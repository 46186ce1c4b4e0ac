//! The elimination of one parameter, by a multifrontal Cholesky factorisation with two levels.
//!
//! A *front* is a dense matrix of some pivots' columns, with only the rows in which those can be nonzero. Commodities
//! meet only on the resources. So each commodity that sees the parameter has a [`NodeFront`], and what its elimination
//! leaves is added to the one [`ResourceFront`], which is eliminated last:
//!
//! | front | pivots | rows below them |
//! | --- | --- | --- |
//! | node | the commodity's nodes | the resources, then the border's rows that the commodity reaches |
//! | resource | the resources | the border's rows in the parameter's pattern |

use std::ops::Range;

use faer::Mat;
use robnet_lp::Stop;

use super::border::{Border, Pattern};
use crate::interior::block::Group;
use crate::interior::dense::{add_product, eliminate, solve_bordered};
use crate::interior::system::System;

/// The Cholesky factor of one parameter's rows `Mⱼ`.
pub(super) struct Parameter {
    term: usize,
    /// The commodities that see it.
    commodities: Vec<usize>,
    /// For each of those, its nodes' columns.
    panels: Vec<Mat<f64>>,
    /// The resources' columns.
    resources: Mat<f64>,
}

/// The border's rows in those columns. They update the Schur complement and are then dropped, since a solve gets the
/// same more cheaply from `Cⱼ` itself.
pub(super) struct BorderRows {
    /// For each commodity that sees the parameter, over the rows that it reaches.
    pub under_nodes: Vec<Mat<f64>>,
    /// Over the rows of the pattern.
    pub under_resources: Mat<f64>,
}

impl Parameter {
    pub fn eliminate(
        border: &Border,
        term: usize,
        commodities: &[usize],
        pattern: &Pattern,
        stop: &Stop,
    ) -> (Self, BorderRows) {
        let system = border.system;
        let mut root = ResourceFront::new(border, pattern);
        for_each_entry(border, &system.spare, term, |row, resource, value| root.add(row, resource, value));
        let (mut panels, mut under_nodes) = (Vec::new(), Vec::new());
        for &commodity in commodities {
            let mut front = NodeFront::new(border, commodity);
            for_each_entry(border, &system.commodities[commodity], term, |row, column, value| match row {
                _ if !system.is_resource(column) => front.add(row, column, value),
                // This one is above the diagonal.
                Row::Slope(equation) if !system.is_resource(equation) => {}
                _ => root.add(row, column, value),
            });
            eliminate(front.matrix.as_mut(), stop);
            root.absorb(&front, &border.reached[commodity], stop);
            let (panel, below) = split_rows(&front.matrix, front.nodes.len() + front.resources);
            panels.push(panel);
            under_nodes.push(below);
        }
        eliminate(root.matrix.as_mut(), stop);
        let (resources, under_resources) = split_rows(&root.matrix, system.resources());
        (
            Self { term, commodities: commodities.to_vec(), panels, resources },
            BorderRows { under_nodes, under_resources },
        )
    }

    /// Its rows of the LP: those of each commodity that sees it, and last the resources'.
    pub fn rows(&self, system: &System) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        let groups = self.commodities.iter().map(|&commodity| &system.commodities[commodity]).chain([&system.spare]);
        groups.map(move |group| group.equations.clone().map(move |equation| system.row(equation, self.term)))
    }

    /// `Mⱼ⁻¹` times its part of `rhs`, arranged as [`Self::rows`].
    pub fn solve(&self, system: &System, rhs: &[f64]) -> Vec<Vec<f64>> {
        let mut parts: Vec<Vec<f64>> = self.rows(system).map(|rows| rows.map(|row| rhs[row]).collect()).collect();
        let (resources, nodes) = parts.split_last_mut().expect("the resources come last");
        solve_bordered(&self.panels, nodes, &self.resources, resources, false);
        parts
    }
}

/// A row in which a parameter's columns can be nonzero.
#[derive(Clone, Copy)]
enum Row {
    /// The parameter's own term of this equation.
    Slope(usize),
    /// The constant of this equation.
    Constant(usize),
    /// This row of the border.
    Coupling(usize),
}

/// Calls `add` with each entry that the blocks of `group` give `[Mⱼ; Cⱼ]`: its row, its column's equation, its value.
fn for_each_entry(border: &Border, group: &Group, term: usize, mut add: impl FnMut(Row, usize, f64)) {
    let position = group.terms.binary_search(&term).expect("the group sees the parameter");
    for (number, block) in group.blocks.clone().zip(border.system.blocks_of(group)) {
        let scaling = border.scaling_of(group, block);
        let (lower, upper) = (scaling.lower[position], scaling.upper[position]);
        for &(column, factor) in &block.incidence {
            for &(equation, other) in &block.incidence {
                add(Row::Slope(equation), column, (lower + upper) * factor * other);
                add(Row::Constant(equation), column, -upper * factor * other);
            }
            for (coupling, facet) in border.couplings_of(number).zip(&group.facets) {
                add(Row::Coupling(coupling), column, -facet[position] * factor);
            }
        }
    }
}

fn split_rows(matrix: &Mat<f64>, row: usize) -> (Mat<f64>, Mat<f64>) {
    let (top, bottom) = matrix.as_ref().split_at_row(row);
    (top.to_owned(), bottom.to_owned())
}

/// Its rows are the slopes of the nodes and of the resources, the couplings, and the constants of the resources and
/// of the nodes.
struct NodeFront {
    matrix: Mat<f64>,
    nodes: Range<usize>,
    resources: usize,
    couplings: Range<usize>,
}

impl NodeFront {
    fn new(border: &Border, commodity: usize) -> Self {
        let group = &border.system.commodities[commodity];
        let (nodes, resources) = (group.equations.clone(), border.system.resources());
        let matrix = Mat::zeros(nodes.len() + resources + border.reached[commodity].len(), nodes.len());
        Self { matrix, nodes, resources, couplings: border.couplings_of_all(&group.blocks) }
    }

    fn add(&mut self, row: Row, node: usize, value: f64) {
        let own = |node: usize| node - self.nodes.start;
        let first_coupling = self.nodes.len() + self.resources;
        let first_constant = first_coupling + self.couplings.len();
        let row = match row {
            Row::Slope(resource) if resource < self.resources => self.nodes.len() + resource,
            Row::Slope(node) => own(node),
            Row::Coupling(coupling) => first_coupling + (coupling - self.couplings.start),
            Row::Constant(resource) if resource < self.resources => first_constant + resource,
            Row::Constant(node) => first_constant + self.resources + own(node),
        };
        self.matrix[(row, own(node))] += value;
    }
}

struct ResourceFront<'a> {
    matrix: Mat<f64>,
    border: &'a Border<'a>,
    pattern: &'a Pattern,
}

impl<'a> ResourceFront<'a> {
    fn new(border: &'a Border<'a>, pattern: &'a Pattern) -> Self {
        let resources = border.system.resources();
        Self { matrix: Mat::zeros(resources + pattern.rows.len(), resources), border, pattern }
    }

    /// Where it holds this `row` of the border.
    fn position(&self, row: usize) -> usize {
        self.matrix.ncols() + self.pattern.positions[row]
    }

    fn add(&mut self, row: Row, resource: usize, value: f64) {
        let row = match row {
            Row::Slope(resource) => resource,
            Row::Constant(equation) => self.position(self.border.constant(equation)),
            Row::Coupling(coupling) => self.position(coupling),
        };
        self.matrix[(row, resource)] += value;
    }

    /// Adds what the elimination of `front` does to the resources' columns. `reached` are its rows of the border.
    fn absorb(&mut self, front: &NodeFront, reached: &[usize], stop: &Stop) {
        let (_, below) = front.matrix.as_ref().split_at_row(front.nodes.len());
        let (resource_rows, _) = below.split_at_row(front.resources);
        let mut update = Mat::zeros(below.nrows(), front.resources);
        add_product(update.as_mut(), -1.0, below, resource_rows, stop);
        let rows: Vec<usize> = (0..front.resources).chain(reached.iter().map(|&row| self.position(row))).collect();
        for column in 0..front.resources {
            let entries = self.matrix.col_as_slice_mut(column);
            rows.iter().zip(update.col_as_slice(column)).for_each(|(&row, change)| entries[row] += change);
        }
    }
}
