//! Iterated local search: force a random vertex in, take every vertex that outweighs the members it displaces, and
//! undo it all if the set got lighter.

use rand::RngExt;

use crate::Stop;
use crate::graph::Graph;
use crate::tolerance::ROUNDING;

pub struct LocalSearch {
    /// The vertices of positive weight; the other fields number them by their place here.
    vertices: Vec<usize>,
    weights: Vec<f64>,
    neighbours: Vec<Vec<u32>>,
    chosen: Vec<bool>,
    /// A vertex's weight less that of its chosen neighbours.
    gains: Vec<f64>,
    weight: f64,
    /// The vertices that have come or gone since the last set that was kept.
    trail: Vec<usize>,
    /// Gains below this are rounding errors.
    noise: f64,
    /// The neighbours visited so far.
    pub work: usize,
}

impl LocalSearch {
    pub fn new(graph: &Graph, weights: &[f64]) -> Self {
        let vertices: Vec<usize> = (0..graph.vertex_count()).filter(|&vertex| weights[vertex] > 0.0).collect();
        let graph = graph.induced(&vertices);
        let weights: Vec<f64> = vertices.iter().map(|&vertex| weights[vertex]).collect();
        Self {
            neighbours: (0..vertices.len())
                .map(|vertex| graph.neighbours(vertex).map(|n| n as u32).collect())
                .collect(),
            chosen: vec![false; vertices.len()],
            gains: weights.clone(),
            noise: ROUNDING * weights.iter().sum::<f64>(),
            weight: 0.0,
            trail: Vec::new(),
            work: 0,
            vertices,
            weights,
        }
    }

    /// An independent set at least as heavy as `start`, which must be one.
    pub fn improve(&mut self, start: &[usize], kicks: usize, random: &mut impl RngExt, stop: &Stop) -> Vec<usize> {
        self.chosen.fill(false);
        self.gains.copy_from_slice(&self.weights);
        self.weight = 0.0;
        for vertex in start {
            if let Ok(vertex) = self.vertices.binary_search(vertex) {
                self.flip(vertex);
            }
        }
        self.climb(None);
        let (mut watch, mut counted) = (stop.watch(), self.work);
        for _ in 0..if self.vertices.is_empty() { 0 } else { kicks } {
            if watch.reached_after(self.work - std::mem::replace(&mut counted, self.work)) {
                break;
            }
            let (before, forced) = (self.weight, random.random_range(0..self.vertices.len()));
            if self.chosen[forced] {
                continue;
            }
            self.trail.clear();
            self.force(forced);
            self.climb(Some(forced));
            if self.weight < before - self.noise {
                std::mem::take(&mut self.trail).into_iter().for_each(|vertex| self.flip(vertex));
            }
        }
        self.vertices.iter().zip(&self.chosen).filter(|entry| *entry.1).map(|entry| *entry.0).collect()
    }

    fn flip(&mut self, vertex: usize) {
        let change = if self.chosen[vertex] { -self.weights[vertex] } else { self.weights[vertex] };
        self.chosen[vertex] ^= true;
        self.weight += change;
        self.gains[vertex] -= change;
        self.neighbours[vertex].iter().for_each(|&other| self.gains[other as usize] -= change);
        self.work += self.neighbours[vertex].len();
    }

    fn force(&mut self, vertex: usize) {
        let first = self.trail.len();
        self.trail
            .extend(self.neighbours[vertex].iter().map(|&other| other as usize).filter(|&other| self.chosen[other]));
        self.trail.push(vertex);
        (first..self.trail.len()).for_each(|step| self.flip(self.trail[step]));
    }

    /// Makes the best move while one gains. The vertex `kept` is not displaced.
    fn climb(&mut self, kept: Option<usize>) {
        loop {
            let (mut best, mut most) = (None, self.noise);
            for (vertex, &gain) in self.gains.iter().enumerate() {
                if gain > most
                    && !self.chosen[vertex]
                    && kept.is_none_or(|kept| self.neighbours[kept].binary_search(&(vertex as u32)).is_err())
                {
                    (best, most) = (Some(vertex), gain);
                }
            }
            self.work += self.gains.len();
            let Some(vertex) = best else { return };
            self.force(vertex);
        }
    }
}
