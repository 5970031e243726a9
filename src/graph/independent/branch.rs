//! Branch and bound on bitsets.
//!
//! An independent set has at most one vertex of each clique, so cliques whose weights cover every candidate's weight
//! bound it. They are the colours of the complement graph. A vertex's weight may be split among several.
//! Only the vertices covered last need a branch.

use super::{HeaviestSet, SetLimits};
use crate::graph::Graph;
use crate::graph::matrix::{lowest, members, remove};

/// The deadline is checked once in this many nodes, or at each node of a large graph.
const CLOCK_INTERVAL: u64 = 64;
const LARGE_GRAPH: usize = 2000;

/// What one depth of the search writes to.
#[derive(Default)]
struct Level {
    candidates: Vec<u64>,
    /// The vertices to branch on, last first, each with a bound on it and all the candidates covered before it.
    branches: Vec<(usize, f64)>,
}

struct Search<'a> {
    graph: Graph,
    weights: Vec<f64>,
    limits: &'a SetLimits,
    best: HeaviestSet,
    /// A node whose bound is no more than this is dropped.
    cutoff: f64,
    chosen: Vec<usize>,
    spare_levels: Vec<Level>,
    uncovered: Vec<u64>,
    fitting: Vec<u64>,
    residual: Vec<f64>,
    clique: Vec<usize>,
}

/// The heaviest set among `vertices`, whose weights are positive, if one is heavier than `threshold`; else an empty
/// set.
pub fn search(graph: &Graph, weights: &[f64], vertices: &[usize], threshold: f64, limits: &SetLimits) -> HeaviestSet {
    let order = branching_order(graph, weights, vertices);
    let graph = graph.induced(&order);
    let root = Level { candidates: graph.set_of(0..order.len()), branches: Vec::new() };
    let mut search = Search {
        weights: order.iter().map(|&vertex| weights[vertex]).collect(),
        limits,
        best: HeaviestSet { complete: true, ..HeaviestSet::default() },
        cutoff: threshold,
        chosen: Vec::new(),
        spare_levels: Vec::new(),
        uncovered: root.candidates.clone(),
        fitting: root.candidates.clone(),
        residual: vec![0.0; order.len()],
        clique: Vec::new(),
        graph,
    };
    search.expand(root, 0.0);
    let mut best = search.best;
    best.vertices.iter_mut().for_each(|vertex| *vertex = order[*vertex]);
    best.bound = best.bound.max(best.weight);
    best
}

/// Orders the vertices from the back: each time it takes the one that leaves the least weight of compatible vertices.
/// The last is branched on first.
fn branching_order(graph: &Graph, weights: &[f64], vertices: &[usize]) -> Vec<usize> {
    let mut left = graph.set_of(vertices.iter().copied());
    let mut blocks = vec![0.0; graph.vertex_count()];
    for &vertex in vertices {
        blocks[vertex] = graph.neighbours_in(vertex, &left).map(|other| weights[other]).sum();
    }
    let mut order = vertices.to_vec();
    for end in (1..order.len()).rev() {
        let most = (0..=end).max_by(|&a, &b| blocks[order[a]].total_cmp(&blocks[order[b]])).unwrap_or(end);
        order.swap(most, end);
        remove(&mut left, order[end]);
        graph.neighbours_in(order[end], &left).for_each(|other| blocks[other] -= weights[order[end]]);
    }
    order
}

impl Search<'_> {
    fn expand(&mut self, mut level: Level, weight: f64) {
        self.best.nodes += 1;
        self.cover(&mut level, weight);
        // A set is recorded if it is maximal, or if a limit may end the search before it has been extended.
        if weight > self.cutoff && (level.branches.is_empty() || self.is_out_of_budget()) {
            (self.best.weight, self.cutoff) = (weight, weight * (1.0 + self.limits.gap));
            self.best.vertices.clone_from(&self.chosen);
        }
        while let Some((vertex, bound)) = level.branches.pop() {
            if bound <= self.cutoff || self.is_out_of_budget() {
                self.best.complete &= bound <= self.cutoff;
                self.best.bound = self.best.bound.max(bound);
                break;
            }
            remove(&mut level.candidates, vertex);
            let mut child = self.spare_levels.pop().unwrap_or_default();
            child.candidates.clear();
            child.candidates.extend(level.candidates.iter().zip(self.graph.row(vertex)).map(|(free, row)| free & !row));
            self.chosen.push(vertex);
            self.expand(child, weight + self.weights[vertex]);
            self.chosen.pop();
        }
        self.spare_levels.push(level);
    }

    fn is_out_of_budget(&self) -> bool {
        let nodes = self.best.nodes;
        let is_due = nodes.is_multiple_of(CLOCK_INTERVAL) || self.weights.len() > LARGE_GRAPH;
        !self.best.complete || nodes >= self.limits.nodes || is_due && self.limits.stop.reached()
    }

    /// Covers the candidates' weights with greedy cliques, and lists those whose bound is above the cutoff.
    fn cover(&mut self, level: &mut Level, mut bound: f64) {
        let Self { graph, weights, uncovered, fitting, residual, clique, .. } = self;
        level.branches.clear();
        uncovered.copy_from_slice(&level.candidates);
        members(uncovered.iter().copied()).for_each(|vertex| residual[vertex] = weights[vertex]);
        while lowest(uncovered).is_some() {
            fitting.copy_from_slice(uncovered);
            clique.clear();
            let mut least = f64::INFINITY;
            for word in 0..fitting.len() {
                while fitting[word] != 0 {
                    let vertex = word * u64::BITS as usize + fitting[word].trailing_zeros() as usize;
                    fitting[word..].iter_mut().zip(&graph.row(vertex)[word..]).for_each(|(fits, row)| *fits &= row);
                    least = if residual[vertex] < least { residual[vertex] } else { least };
                    clique.push(vertex);
                }
            }
            bound += least;
            for &vertex in clique.iter() {
                residual[vertex] -= least;
                if residual[vertex] <= 0.0 {
                    remove(uncovered, vertex);
                    if bound > self.cutoff {
                        level.branches.push((vertex, bound));
                    } else if bound > self.best.bound {
                        self.best.bound = bound;
                    }
                }
            }
        }
    }
}
