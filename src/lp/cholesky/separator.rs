//! A small vertex separator, by the multilevel method.
//!
//! Karypis and Kumar, "A fast and high quality multilevel scheme for partitioning irregular graphs": heavy edges are
//! contracted until the graph is small, a separator is grown there, and it is improved at each level on the way back by
//! the moves of Ashcraft and Liu, "A partition improvement algorithm for generalized nested dissection".

use std::collections::{BinaryHeap, VecDeque};

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Graph, NONE};
use crate::lp::meter::{Halted, Meter};

/// Contraction ends at this many vertices, or when a round leaves more than this share of them.
const COARSEST: usize = 100;
const POOR_CONTRACTION: f64 = 0.9;
/// The separators that are grown on the coarsest graph.
const SEEDS: usize = 6;
/// Neither side may have more than this share of the weight.
const LARGEST_SHARE: f64 = 0.6;
/// A pass ends after this many moves without a gain, and refinement after this many passes.
const PATIENCE: usize = 200;
const MOST_PASSES: usize = 10;
const WORK_PER_ARC: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Left,
    Right,
    Between,
}

struct Level<'a> {
    graph: &'a Graph,
    /// How many vertices and edges of the first graph each vertex and arc stands for.
    weights: Vec<u32>,
    arc_weights: Vec<u32>,
}

/// No edge joins `Left` and `Right`.
pub(super) fn separate(graph: &Graph, rng: &mut Xoshiro256PlusPlus, meter: &mut Meter) -> Result<Vec<Side>, Halted> {
    if graph.len() == 0 {
        return Ok(Vec::new());
    }
    Level { graph, weights: vec![1; graph.len()], arc_weights: vec![1; graph.arcs()] }.separate(rng, meter)
}

impl Level<'_> {
    fn separate(&self, rng: &mut Xoshiro256PlusPlus, meter: &mut Meter) -> Result<Vec<Side>, Halted> {
        let size = self.graph.len();
        let pairs = if size > COARSEST { self.matching(rng) } else { Vec::new() };
        if pairs.is_empty() || pairs.len() as f64 > POOR_CONTRACTION * size as f64 {
            let mut best = (u32::MAX, Vec::new());
            for _ in 0..SEEDS {
                let mut sides = self.grow(rng.random_range(0..size));
                meter.spend(WORK_PER_ARC * self.graph.arcs())?;
                let weight = self.refine(&mut sides, meter)?;
                if weight < best.0 {
                    best = (weight, sides);
                }
            }
            return Ok(best.1);
        }
        let mut coarse_of = vec![0; size];
        pairs.iter().zip(0..).for_each(|(pair, number)| pair.iter().for_each(|&end| coarse_of[end as usize] = number));
        let (graph, weights, arc_weights) = self.contract(&pairs, &coarse_of);
        meter.spend(2 * WORK_PER_ARC * (self.graph.arcs() + 4 * size))?;
        let coarse = Level { graph: &graph, weights, arc_weights }.separate(rng, meter)?;
        let mut sides: Vec<Side> = coarse_of.iter().map(|&number| coarse[number as usize]).collect();
        self.refine(&mut sides, meter)?;
        Ok(sides)
    }

    fn arcs_of(&self, vertex: usize) -> impl Iterator<Item = (usize, u32)> + '_ {
        let weights = &self.arc_weights[self.graph.starts[vertex]..];
        self.graph.of(vertex).iter().zip(weights).map(|(&other, &weight)| (other as usize, weight))
    }

    /// Pairs each vertex along its heaviest free edge, or else with itself. Those with few neighbours choose first.
    fn matching(&self, rng: &mut Xoshiro256PlusPlus) -> Vec<[u32; 2]> {
        let size = self.graph.len();
        let heaviest = 2 * self.weights.iter().sum::<u32>() / COARSEST as u32;
        let (mut turns, mut mates) = (Vec::from_iter(0..size), vec![NONE; size]);
        turns.shuffle(rng);
        turns.sort_by_key(|&vertex| self.graph.of(vertex).len().checked_ilog2());
        for vertex in turns {
            if mates[vertex] == NONE {
                let room = heaviest.saturating_sub(self.weights[vertex]);
                let free = self.arcs_of(vertex).filter(|arc| mates[arc.0] == NONE && self.weights[arc.0] <= room);
                let mate = free.max_by_key(|arc| arc.1).map_or(vertex, |arc| arc.0);
                (mates[vertex], mates[mate]) = (mate as u32, vertex as u32);
            }
        }
        (0..).zip(mates).filter(|(vertex, mate)| vertex <= mate).map(|(vertex, mate)| [vertex, mate]).collect()
    }

    fn contract(&self, pairs: &[[u32; 2]], coarse_of: &[u32]) -> (Graph, Vec<u32>, Vec<u32>) {
        let (mut graph, mut weights, mut arc_weights) = (Graph::default(), Vec::new(), Vec::<u32>::new());
        // One more than where the latest arc to each vertex stands.
        let mut ends = vec![0; pairs.len()];
        for (number, pair) in pairs.iter().enumerate() {
            let (start, pair) = (graph.arcs(), &pair[..1 + usize::from(pair[0] != pair[1])]);
            for &vertex in pair {
                for (other, weight) in self.arcs_of(vertex as usize) {
                    let other = coarse_of[other] as usize;
                    if ends[other] > start {
                        arc_weights[ends[other] - 1] += weight;
                    } else if other != number {
                        graph.link(other as u32);
                        arc_weights.push(weight);
                        ends[other] = graph.arcs();
                    }
                }
            }
            graph.end_vertex();
            weights.push(pair.iter().map(|&vertex| self.weights[vertex as usize]).sum());
        }
        (graph, weights, arc_weights)
    }

    /// Grows the left side breadth first, until the right one has no more weight. The frontier separates them.
    fn grow(&self, seed: usize) -> Vec<Side> {
        let size = self.graph.len();
        let (mut sides, mut frontier) = (vec![Side::Right; size], VecDeque::new());
        let (mut left, mut right) = (0, self.weights.iter().sum::<u32>());
        let mut seeds = (seed..size).chain(0..seed);
        while left < right {
            let next = frontier.pop_front().or_else(|| seeds.find(|&vertex| sides[vertex] == Side::Right));
            let Some(vertex) = next else { break };
            if std::mem::replace(&mut sides[vertex], Side::Left) == Side::Right {
                right -= self.weights[vertex];
            }
            left += self.weights[vertex];
            for other in self.graph.of(vertex).iter().map(|&other| other as usize) {
                if sides[other] == Side::Right {
                    (sides[other], right) = (Side::Between, right - self.weights[other]);
                    frontier.push_back(other);
                }
            }
        }
        sides
    }

    /// Shifts the separator towards each side in turn, and returns its weight.
    fn refine(&self, sides: &mut [Side], meter: &mut Meter) -> Result<u32, Halted> {
        let mut totals = [0; 3];
        sides.iter().zip(&self.weights).for_each(|(&side, weight)| totals[side as usize] += weight);
        let mut way = if totals[0] < totals[1] { [Side::Left, Side::Right] } else { [Side::Right, Side::Left] };
        let (mut gains, mut idle) = (vec![0; sides.len()], 0);
        for _ in 0..MOST_PASSES {
            let before = totals[Side::Between as usize];
            meter.spend(sides.len() + WORK_PER_ARC * self.pass(sides, way, &mut totals, &mut gains))?;
            idle = if totals[Side::Between as usize] < before { 0 } else { idle + 1 };
            if idle == way.len() {
                break;
            }
            way.reverse();
        }
        Ok(totals[Side::Between as usize])
    }

    /// Moves vertices of the separator to the side `to`; their neighbours in `from` then join the separator. The moves
    /// after the best state are taken back. Returns the arcs visited.
    fn pass(&self, sides: &mut [Side], [to, from]: [Side; 2], totals: &mut [u32; 3], gains: &mut [i64]) -> usize {
        let neighbours = |vertex: usize| self.graph.of(vertex).iter().map(|&other| other as usize);
        let weight = |vertex: usize| i64::from(self.weights[vertex]);
        let largest = (LARGEST_SHARE * f64::from(totals.iter().sum::<u32>())) as u32;
        let (mut queue, mut visited) = (BinaryHeap::new(), 0);
        for vertex in (0..sides.len()).filter(|&vertex| sides[vertex] == Side::Between) {
            let pulled: i64 = neighbours(vertex).filter(|&other| sides[other] == from).map(weight).sum();
            gains[vertex] = weight(vertex) - pulled;
            queue.push((gains[vertex], vertex));
            visited += self.graph.of(vertex).len();
        }
        let merit = |totals: &[u32; 3]| (totals[Side::Between as usize], totals[0].abs_diff(totals[1]));
        let (mut best, mut changes, mut patience) = (*totals, Vec::new(), PATIENCE);
        while let Some((gain, vertex)) = queue.pop() {
            if sides[vertex] != Side::Between || gain != gains[vertex] {
                continue;
            } else if patience == 0 || totals[to as usize] + self.weights[vertex] > largest {
                break;
            }
            let mut shift = |sides: &mut [Side], vertex: usize, side: Side| {
                changes.push((vertex, sides[vertex]));
                totals[sides[vertex] as usize] -= self.weights[vertex];
                totals[side as usize] += self.weights[vertex];
                sides[vertex] = side;
                visited += self.graph.of(vertex).len();
            };
            shift(sides, vertex, to);
            for pulled in neighbours(vertex) {
                if sides[pulled] != from {
                    continue;
                }
                shift(sides, pulled, Side::Between);
                gains[pulled] = weight(pulled);
                for other in neighbours(pulled) {
                    if sides[other] == from {
                        gains[pulled] -= weight(other);
                    } else if sides[other] == Side::Between {
                        gains[other] += weight(pulled);
                        queue.push((gains[other], other));
                    }
                }
                queue.push((gains[pulled], pulled));
            }
            patience -= 1;
            if merit(totals) < merit(&best) {
                (best, patience) = (*totals, PATIENCE);
                changes.clear();
            }
        }
        changes.iter().rev().for_each(|&(vertex, side)| sides[vertex] = side);
        *totals = best;
        visited
    }
}
