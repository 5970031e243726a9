//! A maximum flow and a minimum cut by Dinic's method, and the flow as paths.

/// A residual capacity or a flow is none if it is below this share of the flow's value.
const ROUNDING: f64 = 1e-13;
const UNREACHED: usize = usize::MAX;

/// Arc `k` has the residual arcs `2k`, and `2k + 1` for its reverse, whose capacity is the flow.
pub(crate) struct MaxFlow {
    leaving: Vec<Vec<usize>>,
    heads: Vec<usize>,
    residual: Vec<f64>,
    /// The distance of each node from the source, over residual arcs.
    levels: Vec<usize>,
    value: f64,
}

impl MaxFlow {
    /// `arcs` gives each as its tail, its head and a finite capacity.
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = (usize, usize, f64)>, source: usize, sink: usize) -> Self {
        let (heads, residual, levels) = Default::default();
        let mut flow = Self { leaving: vec![Vec::new(); nodes], heads, residual, levels, value: 0.0 };
        for (tail, head, capacity) in arcs {
            flow.leaving[tail].push(flow.heads.len());
            flow.leaving[head].push(flow.heads.len() + 1);
            flow.heads.extend([head, tail]);
            flow.residual.extend([capacity, 0.0]);
        }
        while flow.find_levels(source, sink) {
            flow.block(source, sink);
        }
        flow
    }

    fn is_open(&self, arc: usize) -> bool {
        self.residual[arc] > ROUNDING * self.value
    }

    /// A breadth-first search. Returns whether it reaches the sink.
    fn find_levels(&mut self, source: usize, sink: usize) -> bool {
        self.levels = vec![UNREACHED; self.leaving.len()];
        self.levels[source] = 0;
        let (mut queue, mut visited) = (vec![source], 0);
        while let Some(&node) = queue.get(visited) {
            for &arc in &self.leaving[node] {
                if self.is_open(arc) && self.levels[self.heads[arc]] == UNREACHED {
                    self.levels[self.heads[arc]] = self.levels[node] + 1;
                    queue.push(self.heads[arc]);
                }
            }
            visited += 1;
        }
        self.levels[sink] != UNREACHED
    }

    /// Augments along shortest paths until none is left.
    fn block(&mut self, source: usize, sink: usize) {
        let (mut tried, mut path) = (vec![0; self.leaving.len()], Vec::<usize>::new());
        loop {
            let node = path.last().map_or(source, |&arc| self.heads[arc]);
            if node == sink {
                self.value += self.push(&path);
                path.truncate(path.iter().position(|&arc| !self.is_open(arc)).unwrap_or(0));
            } else if let Some(&arc) = self.leaving[node].get(tried[node]) {
                if self.is_open(arc) && self.levels[self.heads[arc]] == self.levels[node] + 1 {
                    path.push(arc);
                } else {
                    tried[node] += 1;
                }
            } else if let Some(arc) = path.pop() {
                tried[self.heads[arc ^ 1]] += 1;
            } else {
                return;
            }
        }
    }

    /// Sends all that fits along residual arcs, and returns that amount.
    fn push(&mut self, arcs: &[usize]) -> f64 {
        let amount = arcs.iter().map(|&arc| self.residual[arc]).fold(f64::INFINITY, f64::min);
        for &arc in arcs {
            self.residual[arc] -= amount;
            self.residual[arc ^ 1] += amount;
        }
        amount
    }

    /// Whether a node is on the source's side of the minimum cut that is nearest to the source.
    pub fn is_before_cut(&self, node: usize) -> bool {
        self.levels[node] != UNREACHED
    }

    /// The flow as paths without cycles, each with its amount and its arcs.
    pub fn into_paths(mut self, source: usize, sink: usize) -> Vec<(f64, Vec<usize>)> {
        let (mut paths, mut tried) = (Vec::new(), vec![0; self.leaving.len()]);
        // The walk is kept as reverse residual arcs, so that to push along them takes the flow away.
        let (mut walk, mut place) = (Vec::<usize>::new(), vec![UNREACHED; self.leaving.len()]);
        loop {
            let node = walk.last().map_or(source, |&reverse| self.heads[reverse ^ 1]);
            place[node] = walk.len();
            let kept = if node == sink {
                paths.push((self.push(&walk), walk.iter().map(|reverse| reverse / 2).collect()));
                0
            } else if let Some(&arc) = self.leaving[node].get(tried[node]) {
                if arc % 2 == 1 || !self.is_open(arc ^ 1) {
                    tried[node] += 1;
                    continue;
                }
                walk.push(arc ^ 1);
                let start = place[self.heads[arc]];
                if start == UNREACHED {
                    continue;
                }
                self.push(&walk[start..]);
                start
            } else if let Some(&reverse) = walk.last() {
                // Only a rounding error leads here.
                self.residual[reverse] = 0.0;
                walk.len() - 1
            } else {
                return paths;
            };
            walk.drain(kept..).for_each(|reverse| place[self.heads[reverse ^ 1]] = UNREACHED);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_paths_fit_the_arcs_and_carry_the_least_of_all_cuts() {
        const NODES: usize = 8;
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let mut node = || random.random_range(0..NODES);
            let arcs: Vec<_> = (0..30).map(|_| (node(), node(), node() as f64 / 7.0)).collect();
            let cut = |before: &dyn Fn(usize) -> bool| -> f64 {
                arcs.iter().filter(|arc| before(arc.0) && !before(arc.1)).map(|arc| arc.2).sum()
            };
            let sides = (0..1_usize << (NODES - 1)).filter(|side| side & 1 == 1);
            let least = sides.map(|side| cut(&|node| side >> node & 1 == 1)).fold(f64::INFINITY, f64::min);

            let flow = MaxFlow::new(NODES, arcs.iter().copied(), 0, NODES - 1);
            assert!((cut(&|node| flow.is_before_cut(node)) - least).abs() < 1e-9);
            let (paths, mut left) = (flow.into_paths(0, NODES - 1), arcs.clone());
            for (amount, path) in &paths {
                let end = path.iter().try_fold(0, |at, &arc| (arcs[arc].0 == at).then_some(arcs[arc].1));
                assert!(end == Some(NODES - 1) && path.len() < NODES);
                path.iter().for_each(|&arc| left[arc].2 -= amount);
            }
            assert!(left.iter().all(|arc| arc.2 > -1e-9));
            assert!((paths.iter().map(|path| path.0).sum::<f64>() - least).abs() < 1e-9);
        }
    }
}
