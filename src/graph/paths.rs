//! Cheapest paths of at most so many arcs, by the rounds of Bellman and Ford: round `k` extends only the paths that
//! round `k - 1` improved. Without a limit on the arcs, Dijkstra's method is used. Of equally cheap paths, one with the
//! fewest arcs is kept.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A path, as its last arc and the label of what comes before.
#[derive(Clone, Copy)]
struct Label {
    node: usize,
    cost: f64,
    last: Option<(usize, usize)>,
}

/// The cheapest paths from the nearest of some sources.
pub(crate) struct CheapestPaths {
    labels: Vec<Label>,
    costs: Vec<f64>,
    best: Vec<usize>,
}

impl CheapestPaths {
    /// `leaving[node]` lists each arc as its head and its number. Costs are 0 or more; an infinite one bars the arc.
    pub fn new(leaving: &[Vec<(usize, usize)>], costs: &[f64], sources: &[usize], most_arcs: Option<usize>) -> Self {
        let labels = sources.iter().map(|&node| Label { node, cost: 0.0, last: None }).collect();
        let mut paths = Self { labels, costs: vec![f64::INFINITY; leaving.len()], best: vec![0; leaving.len()] };
        for (label, &source) in sources.iter().enumerate() {
            (paths.costs[source], paths.best[source]) = (0.0, label);
        }
        match most_arcs {
            Some(most_arcs) => paths.grow_in_rounds(leaving, costs, most_arcs),
            None => paths.grow_nearest_first(leaving, costs),
        }
        paths
    }

    fn grow_in_rounds(&mut self, leaving: &[Vec<(usize, usize)>], costs: &[f64], most_arcs: usize) {
        let mut round = 0..self.labels.len();
        for _ in 0..most_arcs.min(leaving.len()) {
            for from in round.clone() {
                let Label { node, cost, .. } = self.labels[from];
                for &(head, arc) in &leaving[node] {
                    let label = Label { node: head, cost: cost + costs[arc], last: Some((arc, from)) };
                    if label.cost < self.costs[head] {
                        self.keep(label, self.best[head] >= round.end);
                    }
                }
            }
            round = round.end..self.labels.len();
        }
    }

    fn grow_nearest_first(&mut self, leaving: &[Vec<(usize, usize)>], costs: &[f64]) {
        // The bits of numbers that are 0 or more have the same order as the numbers.
        let key = |cost: f64, arcs: u32, node: usize| {
            Reverse(u128::from(cost.to_bits()) << 64 | u128::from(arcs) << 32 | node as u128)
        };
        let mut waiting: BinaryHeap<_> = self.labels.iter().map(|label| key(0.0, 0, label.node)).collect();
        let mut lengths = vec![0; leaving.len()];
        while let Some(entry) = waiting.pop() {
            let node = entry.0 as u32 as usize;
            let (cost, length, from) = (self.costs[node], lengths[node] + 1, self.best[node]);
            if entry != key(cost, lengths[node], node) {
                continue;
            }
            for &(head, arc) in &leaving[node] {
                let (cost, known) = (cost + costs[arc], self.costs[head]);
                if cost < known || cost == known && length < lengths[head] {
                    self.keep(Label { node: head, cost, last: Some((arc, from)) }, known.is_finite());
                    lengths[head] = length;
                    waiting.push(key(cost, length, head));
                }
            }
        }
    }

    /// Makes a label the best of its node. It `replaces` the last if no other extends that.
    fn keep(&mut self, label: Label, replaces: bool) {
        self.costs[label.node] = label.cost;
        if replaces {
            self.labels[self.best[label.node]] = label;
        } else {
            self.best[label.node] = self.labels.len();
            self.labels.push(label);
        }
    }

    /// Infinite if the node cannot be reached.
    pub fn cost(&self, node: usize) -> f64 {
        self.costs[node]
    }

    /// The arcs of the path to a node, from the last to the first; none if it cannot be reached.
    pub fn arcs_backwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.labels[self.best[node]].last, |step| self.labels[step.1].last).map(|step| step.0)
    }
}
