//! Reductions that keep a heaviest independent set.
//!
//! A vertex that outweighs all its neighbours together is taken. A vertex goes if a neighbour is as heavy and blocks
//! nothing more, since that neighbour can take its place in any set.

use crate::Stop;
use crate::graph::Graph;
use crate::graph::matrix::{contains, insert, members, remove, subtract};

/// Shrinks `left`, whose weights are positive, and returns the vertices taken.
pub fn reduce(graph: &Graph, weights: &[f64], left: &mut [u64], stop: &Stop) -> Vec<usize> {
    let (mut taken, mut around, mut changed) = (Vec::new(), left.to_vec(), true);
    let mut watch = stop.watch();
    while std::mem::take(&mut changed) && !stop.reached() {
        for vertex in 0..graph.vertex_count() {
            if !contains(left, vertex) {
                continue;
            } else if watch.reached_after(graph.vertex_count()) {
                break;
            }
            around
                .iter_mut()
                .zip(graph.row(vertex).iter().zip(&*left))
                .for_each(|(word, (row, left))| *word = row & left);
            let mut blocked_weight = 0.0;
            for other in members(graph.row(vertex).iter().copied()) {
                if !contains(&around, other) {
                    continue;
                }
                remove(&mut around, other);
                if weights[other] <= weights[vertex] && around.iter().zip(graph.row(other)).all(|(a, b)| a & !b == 0) {
                    remove(left, other);
                    changed = true;
                } else {
                    insert(&mut around, other);
                    blocked_weight += weights[other];
                }
            }
            if weights[vertex] >= blocked_weight {
                taken.push(vertex);
                remove(left, vertex);
                subtract(left, &around);
                changed = true;
            }
        }
    }
    taken
}
