//! Factors for rows and columns that bring the coefficients near 1.
//!
//! Rows and columns are the *nodes* of a graph whose edges are the coefficients. Each node gets a
//! binary order, and an edge's *residual* is the order of its scaled coefficient. The fit starts by
//! making the residuals of a spanning forest zero, which removes whatever units the model was written
//! in. Conjugate gradients then minimise the sum of the squared residuals, as Curtis and Reid do. An
//! edge that stays far out, such as rounding dust or an "unlimited" capacity, loses its weight.
//!
//! Each tree of the forest is a *block*, whose rows can still give a common factor to its columns.

use super::magnitude::order;
use crate::Stop;
use crate::numbers::Numbers;

/// Factors are rounded to powers of two, so a node whose mean residual is below this has settled.
const SETTLED: f64 = 0.05;
/// A step is a pass over all coefficients, and a rough fit scales nearly as well as an exact one.
const MOST_STEPS: usize = 40;
/// Residuals up to this are the spread of ordinary data, and have their full weight.
const ORDINARY: f64 = 10.0;
/// How often the weights are renewed. Each time an outlier pulls less, and so lies further out.
const REWEIGHINGS: usize = 4;
/// A weight falls with this power of the residual. Above 2, an edge counts for less the further out it lies.
const WEIGHT_DECAY: i32 = 4;
/// No scaled coefficient has a greater order: back ends bear tiny ones far better than huge ones.
const GREATEST: f64 = 16.0;

pub(super) struct Fit {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    pub row_blocks: Vec<usize>,
    pub column_blocks: Vec<usize>,
    pub block_count: usize,
    /// The block of the integer columns, whose order is zero.
    pub integer_block: Option<usize>,
}

/// A row's node holds its order, and a column's node the negative of its order.
struct Edge {
    row: u32,
    column: u32,
    order: f32,
    weight: f32,
}

impl Edge {
    fn difference(&self, nodes: &[f64]) -> f64 {
        nodes[self.row as usize] - nodes[self.column as usize]
    }

    fn residual(&self, nodes: &[f64]) -> f64 {
        f64::from(self.order) + self.difference(nodes)
    }
}

impl Fit {
    pub fn of(numbers: &Numbers, stop: &Stop) -> Self {
        let height = numbers.rows.len();
        // All integer columns share the node of the first, since they share their unit.
        let integer_node = numbers.columns.iter().position(|column| column.integer).map(|first| height + first);
        let node_of =
            |column: usize| integer_node.filter(|_| numbers.columns[column].integer).unwrap_or(height + column);
        let mut edges = Vec::with_capacity(numbers.entries.len());
        for (row, (_, entries)) in (0..).zip(numbers.iter_rows()) {
            edges.extend(entries.iter().filter_map(|&(column, value)| {
                Some(Edge { row, column: node_of(column as usize) as u32, order: order(value)? as f32, weight: 1.0 })
            }));
        }

        let (mut nodes, blocks, block_count) = Forest::spanning(&edges, height + numbers.columns.len()).into_nodes();
        settle(&mut edges, &mut nodes, stop);

        let columns = || (0..numbers.columns.len()).map(node_of);
        let mut fit = Self {
            rows: nodes[..height].to_vec(),
            columns: columns().map(|node| -nodes[node]).collect(),
            row_blocks: blocks[..height].to_vec(),
            column_blocks: columns().map(|node| blocks[node]).collect(),
            block_count,
            integer_block: integer_node.map(|node| blocks[node]),
        };
        if let Some(node) = integer_node {
            let mut shifts = vec![0.0; block_count];
            shifts[blocks[node]] = nodes[node];
            fit.shift(&shifts);
        }
        fit
    }

    /// Moves an order from the rows of each block to its columns, which leaves the matrix as it is.
    pub fn shift(&mut self, shifts: &[f64]) {
        self.rows.iter_mut().zip(&self.row_blocks).for_each(|(row, &block)| *row -= shifts[block]);
        self.columns.iter_mut().zip(&self.column_blocks).for_each(|(column, &block)| *column += shifts[block]);
    }
}

/// Disjoint sets, in which each node knows its order relative to its parent's.
struct Forest {
    parents: Vec<usize>,
    offsets: Vec<f64>,
}

impl Forest {
    fn spanning(edges: &[Edge], node_count: usize) -> Self {
        let mut forest = Self { parents: (0..node_count).collect(), offsets: vec![0.0; node_count] };
        for edge in edges {
            let (row_root, row) = forest.root(edge.row as usize);
            let (column_root, column) = forest.root(edge.column as usize);
            if row_root != column_root {
                forest.parents[row_root] = column_root;
                forest.offsets[row_root] = column - row - f64::from(edge.order);
            }
        }
        forest
    }

    /// The root of `node`, and the node's order relative to it. Halves the path on the way.
    fn root(&mut self, mut node: usize) -> (usize, f64) {
        let mut offset = 0.0;
        while self.parents[node] != node {
            let parent = self.parents[node];
            self.offsets[node] += self.offsets[parent];
            self.parents[node] = self.parents[parent];
            offset += self.offsets[node];
            node = self.parents[node];
        }
        (node, offset)
    }

    /// Each node's order and block, and the number of blocks.
    fn into_nodes(mut self) -> (Vec<f64>, Vec<usize>, usize) {
        let (roots, orders): (Vec<usize>, Vec<f64>) = (0..self.parents.len()).map(|node| self.root(node)).unzip();
        let (mut block_of_root, mut count) = (vec![0; roots.len()], 0);
        for root in (0..roots.len()).filter(|&node| roots[node] == node) {
            block_of_root[root] = count;
            count += 1;
        }
        (orders, roots.into_iter().map(|root| block_of_root[root]).collect(), count)
    }
}

/// Minimises the squared residuals, again and again with less weight on the outliers, and caps those that stay high.
fn settle(edges: &mut [Edge], nodes: &mut [f64], stop: &Stop) {
    descend(edges, nodes, stop);
    for _ in 0..REWEIGHINGS {
        if stop.is_due() || edges.iter().all(|edge| edge.residual(nodes).abs() <= ORDINARY) {
            break;
        }
        for edge in edges.iter_mut() {
            edge.weight = (ORDINARY / edge.residual(nodes).abs()).min(1.0).powi(WEIGHT_DECAY) as f32;
        }
        descend(edges, nodes, stop);
    }
    for edge in edges.iter() {
        nodes[edge.row as usize] -= (edge.residual(nodes) - GREATEST).max(0.0);
    }
}

/// Conjugate gradients on the weighted squares of the residuals, preconditioned by the nodes' weights.
fn descend(edges: &[Edge], nodes: &mut [f64], stop: &Stop) {
    let mut weights = vec![f64::MIN_POSITIVE; nodes.len()];
    for edge in edges {
        weights[edge.row as usize] += f64::from(edge.weight);
        weights[edge.column as usize] += f64::from(edge.weight);
    }
    let (mut gradient, mut curvature) = (vec![0.0; nodes.len()], vec![0.0; nodes.len()]);
    gather(edges, &mut gradient, |edge| edge.residual(nodes));
    let (mut direction, mut last_norm) = (vec![0.0; nodes.len()], f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let means = || gradient.iter().zip(&weights).map(|(gradient, weight)| gradient / weight);
        if means().all(|mean| mean.abs() <= SETTLED) || stop.is_due() {
            return;
        }
        let norm: f64 = means().zip(&gradient).map(|(mean, gradient)| mean * gradient).sum();
        direction
            .iter_mut()
            .zip(means())
            .for_each(|(direction, mean)| *direction = *direction * norm / last_norm - mean);
        gather(edges, &mut curvature, |edge| edge.difference(&direction));
        let step =
            norm / direction.iter().zip(&curvature).map(|(direction, curvature)| direction * curvature).sum::<f64>();
        nodes.iter_mut().zip(&direction).for_each(|(node, direction)| *node += step * direction);
        gradient.iter_mut().zip(&curvature).for_each(|(gradient, curvature)| *gradient += step * curvature);
        last_norm = norm;
    }
}

/// Adds each edge's weighted `value` to its row's total, and takes it from its column's.
fn gather(edges: &[Edge], totals: &mut [f64], value: impl Fn(&Edge) -> f64) {
    totals.fill(0.0);
    for edge in edges {
        let weighted = f64::from(edge.weight) * value(edge);
        totals[edge.row as usize] += weighted;
        totals[edge.column as usize] -= weighted;
    }
}
