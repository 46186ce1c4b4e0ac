//! The cheapest flow that evens out surpluses on arcs without capacities, by successive shortest paths.

/// An arc. What it carries at the start can be taken off at no gain.
pub(super) struct Arc {
    pub from: usize,
    pub to: usize,
    pub cost: f64,
    /// What is left of that, and what was added.
    pub kept: f64,
    pub added: f64,
}

/// An arc as a path crosses it.
#[derive(Clone, Copy)]
struct Crossing {
    arc: usize,
    forwards: bool,
}

impl Arc {
    /// Where a crossing starts and ends.
    fn ends(&self, forwards: bool) -> (usize, usize) {
        if forwards { (self.from, self.to) } else { (self.to, self.from) }
    }

    /// The cost of a crossing, and how much can cross at that cost.
    fn offer(&self, forwards: bool) -> (f64, f64) {
        match forwards {
            true => (self.cost, f64::INFINITY),
            false if self.added > 0.0 => (-self.cost, self.added),
            false => (0.0, self.kept),
        }
    }

    fn send(&mut self, forwards: bool, amount: f64) {
        match forwards {
            true => self.added += amount,
            false if self.added > 0.0 => self.added -= amount,
            false => self.kept -= amount,
        }
    }
}

/// Sends each node's surplus to the nodes whose surplus is negative, as far as there are paths.
pub(super) fn even_out(arcs: &mut [Arc], surpluses: &mut [f64]) {
    let mut leaving = vec![Vec::new(); surpluses.len()];
    for (arc, ends) in arcs.iter().enumerate() {
        leaving[ends.from].push(Crossing { arc, forwards: true });
        leaving[ends.to].push(Crossing { arc, forwards: false });
    }
    let mut potentials = vec![0.0; surpluses.len()];
    loop {
        let tree = shortest_paths(arcs, &leaving, surpluses, &mut potentials);
        let mut sent = false;
        for node in 0..surpluses.len() {
            sent |= surpluses[node] < 0.0 && serve(node, &tree, arcs, surpluses);
        }
        if !sent {
            return;
        }
    }
}

/// The last crossing of a shortest path to each node from any surplus, and its cost. Moves the `potentials` by the distances.
fn shortest_paths(
    arcs: &[Arc],
    leaving: &[Vec<Crossing>],
    surpluses: &[f64],
    potentials: &mut [f64],
) -> Vec<Option<(Crossing, f64)>> {
    let mut distances: Vec<f64> =
        surpluses.iter().map(|&surplus| if surplus > 0.0 { 0.0 } else { f64::INFINITY }).collect();
    let (mut tree, mut open) = (vec![None; distances.len()], Vec::from_iter(0..distances.len()));
    let mut farthest = 0.0;
    while let Some(place) = (0..open.len()).min_by(|&a, &b| distances[open[a]].total_cmp(&distances[open[b]])) {
        let node = open.swap_remove(place);
        if distances[node].is_infinite() {
            break;
        }
        farthest = distances[node];
        for &crossing in &leaving[node] {
            let arc = &arcs[crossing.arc];
            let ((cost, room), next) = (arc.offer(crossing.forwards), arc.ends(crossing.forwards).1);
            let distance = farthest + (cost + potentials[node] - potentials[next]).max(0.0);
            if room > 0.0 && distance < distances[next] {
                (distances[next], tree[next]) = (distance, Some((crossing, cost)));
            }
        }
    }
    potentials.iter_mut().zip(distances).for_each(|(potential, distance)| *potential += distance.min(farthest));
    tree
}

/// Sends what it can to `node` along the tree, and tells whether that was anything.
fn serve(node: usize, tree: &[Option<(Crossing, f64)>], arcs: &mut [Arc], surpluses: &mut [f64]) -> bool {
    let (mut start, mut amount, mut path) = (node, -surpluses[node], Vec::new());
    while let Some((crossing, cost)) = tree[start] {
        let arc = &arcs[crossing.arc];
        let (cost_now, room) = arc.offer(crossing.forwards);
        amount = if cost_now == cost { amount.min(room) } else { 0.0 };
        start = arc.ends(crossing.forwards).0;
        path.push(crossing);
    }
    amount = amount.min(surpluses[start]);
    if amount > 0.0 {
        path.iter().for_each(|crossing| arcs[crossing.arc].send(crossing.forwards, amount));
        surpluses[start] -= amount;
        surpluses[node] += amount;
    }
    amount > 0.0
}
