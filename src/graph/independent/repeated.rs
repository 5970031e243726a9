//! Heavy independent sets of one graph under changing weights, as separation and column generation need them.
//!
//! The method is chosen by deterministic time, so that runs repeat. A diagram of the whole graph is built once the searches
//! so far have cost as much as it would. A large one is used only if the vertices of positive weight have no much
//! smaller one. While exact searches are costly, local search goes first.

use std::sync::Arc;

use rand::SeedableRng;

use super::*;
use crate::sort::SharedSort;

/// The nodes allowed to the first attempt at a whole diagram; each later attempt has this many times as many.
const FIRST_ATTEMPT: usize = 60_000;
const ATTEMPT_GROWTH: usize = 4;
/// An exact search is as cheap as a local search if its work is below this, in all or for each pair of vertices.
const CHEAP_WORK: usize = 150_000;
const CHEAP_WORK_PER_PAIR: usize = 8;
/// The kicks of a local search per vertex of positive weight.
const KICKS_PER_VERTEX: f64 = 0.5;
/// Further sets give up at most this share of the heaviest's lead over the threshold.
const LOSS_SHARE: f64 = 0.5;

#[derive(Clone, Debug)]
pub(crate) struct HeavySets {
    graph: Arc<Graph>,
    whole: Option<Diagram>,
    /// The nodes allowed to the next attempt at `whole`; `None` once the largest has been made.
    next_attempt: Option<usize>,
    /// The work of all exact searches, of the last, and of the local searches since.
    exact_work: usize,
    last_work: usize,
    local_work: usize,
    random: Random,
}

/// What a search for sets above a threshold found.
pub(crate) struct Found {
    /// Distinct sets, the heaviest first. That one may be below the threshold; the others are above it.
    pub sets: Vec<Vec<usize>>,
    /// The weight of the first.
    pub weight: f64,
    /// No set is heavier than this; infinite after a local search.
    pub bound: f64,
    /// In visits to a diagram's node.
    pub work: usize,
}

impl HeavySets {
    /// A sweep follows the order of the vertices, so neighbours should have near numbers.
    pub fn new(graph: impl Into<Arc<Graph>>, seed: u64) -> Self {
        let (next_attempt, random) = (Some(FIRST_ATTEMPT), Random::seed_from_u64(seed));
        Self { graph: graph.into(), whole: None, next_attempt, exact_work: 0, last_work: 0, local_work: 0, random }
    }

    /// The same for a graph on which an exact search is known to be costly.
    pub fn guessing_first(graph: Graph, seed: u64) -> Self {
        Self { last_work: usize::MAX, ..Self::new(graph, seed) }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Up to `count` sets heavier than `threshold`. If there is none, the bound shows it, unless `stop` is reached.
    /// Local search sets out from `starts`, which are independent sets.
    pub fn above(&mut self, weights: &[f64], threshold: f64, count: usize, starts: &[&[usize]], stop: &Stop) -> Found {
        if self.last_work > self.cheap_work() && self.local_work < self.last_work {
            let found = self.guess(weights, threshold, count, starts, stop);
            if found.weight > threshold {
                return found;
            }
        }
        self.exact(weights, threshold, count, stop)
    }

    /// The same by local search alone, unless an exact search is as cheap.
    pub fn quickly_above(
        &mut self,
        weights: &[f64],
        threshold: f64,
        count: usize,
        starts: &[&[usize]],
        stop: &Stop,
    ) -> Found {
        self.attempt_whole(stop);
        if self.whole.as_ref().is_some_and(|whole| whole.node_count() <= self.cheap_work()) {
            self.exact(weights, threshold, count, stop)
        } else {
            self.guess(weights, threshold, count, starts, stop)
        }
    }

    fn cheap_work(&self) -> usize {
        CHEAP_WORK.max(CHEAP_WORK_PER_PAIR * self.graph.vertex_count().pow(2))
    }

    fn guess(&mut self, weights: &[f64], threshold: f64, count: usize, starts: &[&[usize]], stop: &Stop) -> Found {
        let mut search = LocalSearch::new(&self.graph, weights);
        let kicks = (KICKS_PER_VERTEX * positive(weights).count() as f64) as usize;
        let start = |index: usize| starts.get(index).copied().unwrap_or_default();
        let tries = (0..count).take_while(|&index| index == 0 || !stop.reached());
        let sets = tries.map(|index| search.improve(start(index), kicks, &mut self.random, stop)).collect();
        self.local_work += search.work / 2;
        Found::new(sets, weights, threshold, f64::INFINITY, search.work / 2)
    }

    fn attempt_whole(&mut self, stop: &Stop) {
        let is_due =
            |&nodes: &usize| nodes == FIRST_ATTEMPT || WORK_TO_BUILD * nodes <= ATTEMPT_GROWTH * self.exact_work;
        if let Some(nodes) = self.next_attempt.filter(is_due) {
            self.whole = Diagram::build(&self.graph, (0..self.graph.vertex_count()).collect(), nodes, stop);
            let goes_on = self.whole.is_none() && nodes < MOST_DIAGRAM_NODES;
            self.next_attempt = goes_on.then_some((ATTEMPT_GROWTH * nodes).min(MOST_DIAGRAM_NODES));
        }
    }

    fn exact(&mut self, weights: &[f64], threshold: f64, count: usize, stop: &Stop) -> Found {
        self.attempt_whole(stop);
        let (limits, whole_nodes) = (SetLimits::until(stop), self.whole.as_ref().map(Diagram::node_count));
        let mut parts = whole_nodes
            .is_none_or(|nodes| nodes > self.cheap_work())
            .then(|| Parts::new(&self.graph, weights, &limits));
        if let (Some(unsolved), Some(nodes)) = (&mut parts, whole_nodes) {
            unsolved.sweep(nodes / (2 * WORK_TO_BUILD), stop);
            parts.take_if(|parts| !parts.open.is_empty());
        }
        let random = &mut self.random;
        let losses =
            |weight: f64| (0..count).map(move |k| k.min(1) as f64 * LOSS_SHARE * (weight - threshold).max(0.0));
        let (sets, bound, work) = match (parts, &mut self.whole) {
            (None, Some(whole)) => {
                let weight = whole.weigh(weights);
                let sample = |loss| {
                    let mut set = Vec::new();
                    whole.sample(weights, loss, random, &mut set);
                    set
                };
                (losses(weight).map(sample).collect(), weight, whole.node_count())
            }
            (parts, _) => {
                let parts = parts.unwrap_or_else(|| Parts::new(&self.graph, weights, &limits)).solve(&limits, random);
                (
                    losses(parts.best.weight).map(|loss| parts.sample(loss, random)).collect(),
                    parts.best.bound,
                    parts.work,
                )
            }
        };
        (self.exact_work, self.last_work, self.local_work) = (self.exact_work + work, work, 0);
        Found::new(sets, weights, threshold, bound, work)
    }
}

impl Found {
    fn new(mut sets: Vec<Vec<usize>>, weights: &[f64], threshold: f64, bound: f64, work: usize) -> Self {
        sets.order_by(|a, b| total(weights, b).total_cmp(&total(weights, a)).then(a.cmp(b)));
        sets.dedup();
        sets.truncate(sets.iter().filter(|set| total(weights, set) > threshold).count().max(1));
        Self { weight: total(weights, &sets[0]), sets, bound, work }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A board on which kings do not attack each other. Its diagram is too large to be cheap.
    #[test]
    fn sets_and_bounds_agree_with_a_fresh_search() {
        let (columns, count, mut random) = (21, 21 * 4, Random::seed_from_u64(1));
        let mut graph = Graph::new(count);
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if (a % columns).abs_diff(b % columns) <= 1 && a / columns - b / columns <= 1 {
                graph.add_edge(a, b);
            }
        }
        let (mut sets, mut guessed) = (HeavySets::new(graph.clone(), 0), 0);
        for round in 0..30 {
            if round == 12 {
                sets.exact_work += WORK_TO_BUILD * MOST_DIAGRAM_NODES;
            }
            let share = [0.3, 1.0, 1.0][round % 3];
            let weight = |_| f64::from(random.random_range(5..9) * i32::from(random.random_bool(share)));
            let weights: Vec<f64> = (0..count).map(weight).collect();
            let optimum = heaviest_independent_set(&graph, &weights, &SetLimits::default()).weight;
            for threshold in [optimum - 20.0, optimum - 0.5, optimum] {
                let search = if threshold < optimum - 1.0 { HeavySets::quickly_above } else { HeavySets::above };
                let found = search(&mut sets, &weights, threshold, 4, &[], &Stop::default());
                guessed += usize::from(found.bound.is_infinite());
                assert!(found.bound == optimum || found.bound.is_infinite() && found.weight > threshold);
                for set in &found.sets {
                    assert!(set.iter().all(|&a| set.iter().all(|&b| !graph.has_edge(a, b))));
                    assert!(total(&weights, set) > threshold.min(optimum - 0.5));
                }
            }
        }
        let nodes = sets.whole.as_ref().map_or(0, Diagram::node_count);
        assert!(guessed > 0 && nodes > sets.cheap_work(), "{guessed} {nodes}");
    }
}
