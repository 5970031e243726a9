//! The heaviest independent set.
//!
//! Reductions come first. Each connected part that is left goes to the sweep diagram if some order keeps its frontier
//! narrow, and otherwise to branch and bound, which starts from the result of a local search.

mod branch;
mod diagram;
mod local;
mod reduce;
mod repeated;

use diagram::Diagram;
use local::LocalSearch;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
pub(crate) use repeated::{Found, HeavySets};

use super::Graph;
use crate::Stop;

/// The largest diagram; a node takes 16 bytes.
const MOST_DIAGRAM_NODES: usize = 24_000_000;
/// A sweep is narrow if its frontier holds, on average, at most this share of the vertices. In a random graph it is
/// 1/2.
const NARROW_FRONTIER: f64 = 0.35;
/// The nodes per vertex that a diagram may have if its sweep is not narrow.
const WIDE_NODES_PER_VERTEX: usize = 20;
/// The local search before a branch and bound makes this many kicks per vertex, up to the most.
const KICKS_PER_VERTEX: usize = 4;
const MOST_KICKS: usize = 4000;
/// A part smaller than this is searched faster than a local search is set up.
const LEAST_FOR_LOCAL_SEARCH: usize = 60;
/// Once the search is stopped, a part larger than this gets only a greedy set: to set it up would take too long.
const MOST_WHEN_STOPPED: usize = 1000;
/// Work is counted in visits to a diagram's node. Building one costs this many, and a search node this many per vertex.
const WORK_TO_BUILD: usize = 30;
const WORK_TO_BRANCH: usize = 3;

/// When a search for a heaviest set may end early.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SetLimits {
    /// The most nodes of branch and bound. Default: no limit.
    pub nodes: u64,
    /// Sets that are heavier than the best so far by no more than this share are not sought. Default: 0.
    pub gap: f64,
    /// The seed of the local search. Default: 0.
    pub seed: u64,
    /// The deadline and cancel token. Default: none.
    pub stop: Stop,
}

impl Default for SetLimits {
    fn default() -> Self {
        Self { nodes: u64::MAX, gap: 0.0, seed: 0, stop: Stop::default() }
    }
}

impl SetLimits {
    pub(crate) fn until(stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..Self::default() }
    }

    /// What is left after this many nodes.
    pub(crate) fn after(&self, nodes: u64) -> Self {
        Self { nodes: self.nodes.saturating_sub(nodes), ..self.clone() }
    }
}

/// The best set that a search found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HeaviestSet {
    /// In rising order. Vertices whose weight is not positive are never in it.
    pub vertices: Vec<usize>,
    /// Their total weight.
    pub weight: f64,
    /// No set is heavier than this.
    pub bound: f64,
    /// Whether the search ran to its end, so that the weight is within the gap of the bound.
    pub complete: bool,
    /// The nodes of branch and bound.
    pub nodes: u64,
}

/// The heaviest set of vertices of which no two are joined.
///
/// ```
/// use wavecut::graph::{Graph, SetLimits, heaviest_independent_set};
///
/// let mut ring = Graph::new(5);
/// (0..5).for_each(|vertex| ring.add_edge(vertex, (vertex + 1) % 5));
/// let set = heaviest_independent_set(&ring, &[3.0, 4.0, 3.0, 1.0, 1.0], &SetLimits::default());
/// assert_eq!((set.vertices, set.weight), (vec![0, 2], 6.0));
/// ```
///
/// # Panics
/// Unless there is one finite weight per vertex.
pub fn heaviest_independent_set(graph: &Graph, weights: &[f64], limits: &SetLimits) -> HeaviestSet {
    assert!(weights.len() == graph.vertex_count() && weights.iter().all(|w| w.is_finite()), "one finite weight each");
    let mut random = Random::seed_from_u64(limits.seed);
    Parts::new(graph, weights, limits).solve(limits, &mut random).best
}

/// The heaviest set, by branch and bound alone, if one is heavier than `threshold`; else an empty set.
pub(crate) fn independent_set_above(graph: &Graph, weights: &[f64], threshold: f64, limits: &SetLimits) -> HeaviestSet {
    branch::search(graph, weights, &positive(weights).collect::<Vec<_>>(), threshold, limits)
}

fn positive(weights: &[f64]) -> impl Iterator<Item = usize> {
    (0..weights.len()).filter(|&vertex| weights[vertex] > 0.0)
}

fn total(weights: &[f64], set: &[usize]) -> f64 {
    set.iter().fold(0.0, |sum, &vertex| sum + weights[vertex])
}

/// One exact search, part by part.
struct Parts<'a> {
    graph: &'a Graph,
    weights: &'a [f64],
    /// The parts that are not yet solved.
    open: Vec<Vec<usize>>,
    diagrams: Vec<Diagram>,
    /// The best set outside the diagrams.
    fixed: Vec<usize>,
    best: HeaviestSet,
    work: usize,
}

impl<'a> Parts<'a> {
    fn new(graph: &'a Graph, weights: &'a [f64], limits: &SetLimits) -> Self {
        let mut left = graph.set_of(positive(weights));
        let fixed = reduce::reduce(graph, weights, &mut left, &limits.stop);
        let best = HeaviestSet { bound: total(weights, &fixed), complete: true, ..HeaviestSet::default() };
        Self { graph, weights, open: graph.components(left), diagrams: Vec::new(), fixed, best, work: 0 }
    }

    /// Solves the parts that have a diagram, within `most_nodes` for all of them.
    fn sweep(&mut self, mut most_nodes: usize, stop: &Stop) {
        for part in std::mem::take(&mut self.open) {
            if part.len() > MOST_WHEN_STOPPED && stop.reached() {
                self.open.push(part);
                continue;
            }
            let (order, narrow) = sweep_order(self.graph, &part);
            let allowed = if narrow { most_nodes } else { most_nodes.min(WIDE_NODES_PER_VERTEX * part.len()) };
            if let Some(mut diagram) = Diagram::build(self.graph, order, allowed, stop) {
                self.best.bound += diagram.weigh(self.weights);
                self.work += WORK_TO_BUILD * diagram.node_count();
                most_nodes -= diagram.node_count();
                self.diagrams.push(diagram);
            } else {
                self.work += WORK_TO_BUILD * allowed;
                self.open.push(part);
            }
        }
    }

    fn solve(mut self, limits: &SetLimits, random: &mut Random) -> Self {
        self.sweep(MOST_DIAGRAM_NODES, &limits.stop);
        for part in std::mem::take(&mut self.open) {
            let is_given_up = || part.len() > MOST_WHEN_STOPPED && limits.stop.reached();
            let mut start = Vec::new();
            if part.len() < LEAST_FOR_LOCAL_SEARCH || is_given_up() {
                self.graph.extend_independent(&mut start, part.iter().copied());
            } else {
                let mut weights = vec![0.0; self.weights.len()];
                part.iter().for_each(|&vertex| weights[vertex] = self.weights[vertex]);
                let kicks = if limits.stop.reached() { 0 } else { (KICKS_PER_VERTEX * part.len()).min(MOST_KICKS) };
                start = LocalSearch::new(self.graph, &weights).improve(&[], kicks, random, &limits.stop);
            }
            let weight = total(self.weights, &start);
            let threshold = weight * (1.0 + limits.gap);
            let found = if is_given_up() {
                HeaviestSet { bound: total(self.weights, &part), ..HeaviestSet::default() }
            } else {
                branch::search(self.graph, self.weights, &part, threshold, &limits.after(self.best.nodes))
            };
            self.fixed.extend(if found.weight > weight { found.vertices } else { start });
            self.best.bound += found.bound.max(weight);
            self.best.complete &= found.complete;
            self.best.nodes += found.nodes;
            self.work += WORK_TO_BRANCH * part.len() * found.nodes as usize;
        }
        self.best.vertices = self.sample(0.0, random);
        self.best.weight = total(self.weights, &self.best.vertices);
        self.best.bound = self.best.bound.max(self.best.weight);
        self
    }

    /// A random set that is at most `loss` lighter than the best.
    fn sample(&self, loss: f64, random: &mut impl RngExt) -> Vec<usize> {
        let mut set = self.fixed.clone();
        for diagram in &self.diagrams {
            diagram.sample(self.weights, loss / self.diagrams.len() as f64, random, &mut set);
        }
        set.sort_unstable();
        set
    }
}

/// The better of the graph's own order and a breadth-first one from a far end, and whether it is narrow.
fn sweep_order(graph: &Graph, part: &[usize]) -> (Vec<usize>, bool) {
    let mut own = part.to_vec();
    own.sort_unstable();
    let from_far_end = graph.take_component(part[part.len() - 1], &mut graph.set_of(part.iter().copied()));
    let frontiers = |order: &[usize]| -> usize {
        let (mut later, mut reached) = (graph.set_of(order.iter().copied()), vec![0; graph.words()]);
        let frontier = |&vertex: &usize| -> usize {
            super::matrix::remove(&mut later, vertex);
            reached.iter_mut().zip(graph.row(vertex)).for_each(|(word, row)| *word |= row);
            reached.iter().zip(&later).map(|(reached, later)| (reached & later).count_ones() as usize).sum()
        };
        order.iter().map(frontier).sum()
    };
    let (own, other) = ((frontiers(&own), own), (frontiers(&from_far_end), from_far_end));
    let (sum, order) = if other.0 < own.0 { other } else { own };
    (order, sum as f64 <= NARROW_FRONTIER * (part.len() as f64).powi(2))
}
