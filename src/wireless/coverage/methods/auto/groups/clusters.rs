//! Partitions a weighted graph into clusters of limited size, with as much weight inside them as it can: by merging the most
//! closely tied clusters first, and then by simulated annealing over moves and swaps.

use std::collections::BinaryHeap;

use foldhash::HashMap;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::sort::SharedSort;

/// Annealing makes this many moves for each vertex, but in all at most the second number.
const SWEEPS: usize = 2000;
const MOST_MOVES: usize = 1_000_000;
/// It starts at this share of the mean weight at a vertex as its temperature, and cools evenly to 0.
const HEAT: f64 = 0.15;

/// By vertex, its neighbours with the weights of their edges.
pub struct Graph(Vec<Vec<(usize, f64)>>);

impl Graph {
    /// The weights of parallel edges add up.
    pub fn new(vertices: usize, edges: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut ties = vec![HashMap::<usize, f64>::default(); vertices];
        for (a, b, weight) in edges {
            [(a, b), (b, a)].into_iter().for_each(|(from, to)| *ties[from].entry(to).or_default() += weight);
        }
        let mut lists = Vec::from_iter(ties.into_iter().map(Vec::from_iter));
        lists.iter_mut().for_each(|list| list.order_by_key(|edge| edge.0));
        Self(lists)
    }

    /// By vertex, the number of its cluster, which is below the number of vertices.
    pub fn clusters(&self, size: usize, seed: u64) -> Vec<usize> {
        let mut clusters = self.merged(size);
        self.anneal(&mut clusters, size, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        clusters
    }

    fn merged(&self, size: usize) -> Vec<usize> {
        let mut ties = Vec::from_iter(self.0.iter().map(|list| HashMap::from_iter(list.iter().copied())));
        let (mut sizes, mut merged_into) = (vec![1; ties.len()], Vec::from_iter(0..ties.len()));
        // Numbers of 0 or more sort as their bits do.
        let entry = |a: usize, b: usize, tie: f64, sizes: &[usize]| {
            ((tie / (sizes[a] * sizes[b]) as f64).to_bits(), a.min(b), a.max(b))
        };
        let edges = self.0.iter().enumerate().flat_map(|(a, list)| list.iter().map(move |&(b, tie)| (a, b, tie)));
        let mut queue =
            BinaryHeap::from_iter(edges.filter(|edge| edge.0 < edge.1).map(|(a, b, tie)| entry(a, b, tie, &sizes)));
        while let Some(popped @ (_, a, b)) = queue.pop() {
            if sizes[a] + sizes[b] > size || ties[a].get(&b).is_none_or(|&tie| entry(a, b, tie, &sizes) != popped) {
                continue;
            }
            (sizes[a], merged_into[b]) = (sizes[a] + sizes[b], a);
            for (other, tie) in std::mem::take(&mut ties[b]) {
                ties[other].remove(&b);
                if other != a {
                    [(a, other), (other, a)]
                        .into_iter()
                        .for_each(|(from, to)| *ties[from].entry(to).or_default() += tie);
                }
            }
            queue.extend(ties[a].iter().map(|(&other, &tie)| entry(a, other, tie, &sizes)));
        }
        (0..ties.len()).for_each(|own| merged_into[own] = merged_into[merged_into[own]]);
        merged_into
    }

    fn anneal(&self, clusters: &mut [usize], size: usize, random: &mut impl RngExt) {
        let (count, mut members) = (clusters.len(), vec![Vec::new(); clusters.len()]);
        clusters.iter().enumerate().for_each(|(own, &cluster)| members[cluster].push(own));
        let hottest = HEAT * self.0.iter().flatten().map(|edge| edge.1).sum::<f64>() / count as f64;
        let moves = MOST_MOVES.min(SWEEPS * count);
        // With few moves for each vertex, heat would only undo the merging.
        let hottest = hottest * (moves as f64 / (SWEEPS * count) as f64).sqrt();
        for left in (0..moves).rev() {
            let own = random.random_range(0..count);
            let Some(&(neighbour, _)) = self.0[own].choose(random) else { continue };
            let (from, to) = (clusters[own], clusters[neighbour]);
            if from == to {
                continue;
            }
            let partner = members[to].choose(random).copied().filter(|_| members[to].len() >= size);
            let gain = |vertex: usize, [from, to]: [usize; 2], except: Option<usize>| -> f64 {
                let others = self.0[vertex].iter().filter(|edge| Some(edge.0) != except);
                others
                    .map(|&(other, tie)| tie * (f64::from(clusters[other] == to) - f64::from(clusters[other] == from)))
                    .sum()
            };
            let change =
                gain(own, [from, to], partner) + partner.map_or(0.0, |partner| gain(partner, [to, from], Some(own)));
            if change >= hottest * left as f64 / moves as f64 * random.random::<f64>().ln() {
                for (vertex, from, to) in
                    partner.map(|partner| (partner, to, from)).into_iter().chain([(own, from, to)])
                {
                    members[from].retain(|&other| other != vertex);
                    members[to].push(vertex);
                    clusters[vertex] = to;
                }
            }
        }
    }
}
