//! The heaviest clique: the heaviest independent set of the complement.
//!
//! A large sparse graph has no room for its complement. There the vertices are taken by rising degree, and each is
//! searched with only its later neighbours, of which no vertex has more than the root of twice the edges.

use super::{Graph, HeaviestSet, SetLimits, heaviest_independent_set, independent_set_above};
use crate::sort::SharedSort;

/// A graph is searched whole if it has at most this many vertices, or at least this share of all possible edges.
const SMALL: usize = 1000;
const DENSE: f64 = 0.2;

/// The heaviest set of vertices of which every two are joined. The vertices are `0..weights.len()`.
///
/// # Panics
/// If a weight is not finite, or an edge names a vertex that has none.
pub fn heaviest_clique(weights: &[f64], edges: &[(usize, usize)], limits: &SetLimits) -> HeaviestSet {
    let count = weights.len();
    if count > SMALL && (2 * edges.len()) as f64 <= DENSE * (count as f64).powi(2) {
        return by_neighbourhoods(weights, edges, limits);
    }
    let mut graph = Graph::new(count);
    edges.iter().for_each(|&(a, b)| graph.add_edge(a, b));
    heaviest_independent_set(&graph.complement(), weights, limits)
}

fn by_neighbourhoods(weights: &[f64], edges: &[(usize, usize)], limits: &SetLimits) -> HeaviestSet {
    assert!(weights.iter().all(|weight| weight.is_finite()), "one finite weight each");
    let mut degrees = vec![0_usize; weights.len()];
    edges.iter().flat_map(|&(a, b)| [a, b]).for_each(|end| degrees[end] += 1);
    let mut later = vec![Vec::new(); weights.len()];
    for &(a, b) in edges.iter().filter(|&&(a, b)| a != b && weights[a] > 0.0 && weights[b] > 0.0) {
        if (degrees[a], a) < (degrees[b], b) { later[a].push(b) } else { later[b].push(a) }
    }
    for neighbours in &mut later {
        neighbours.sort_unstable();
        neighbours.dedup();
    }
    let reach = |vertex: usize| later[vertex].iter().fold(weights[vertex], |sum, &other| sum + weights[other]);
    let mut firsts: Vec<(f64, usize)> = (0..weights.len()).map(|vertex| (reach(vertex), vertex)).collect();
    firsts.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut best = HeaviestSet { complete: true, ..HeaviestSet::default() };
    let mut places = vec![None; weights.len()];
    for (reach, first) in firsts {
        let cutoff = best.weight * (1.0 + limits.gap);
        if reach <= cutoff || best.nodes >= limits.nodes || limits.stop.reached() {
            best.complete &= reach <= cutoff;
            best.bound = best.bound.max(reach);
            break;
        }
        let around = &later[first];
        let mut graph = Graph::new(around.len());
        around.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = Some(place));
        for (place, &vertex) in around.iter().enumerate() {
            later[vertex].iter().filter_map(|&other| places[other]).for_each(|other| graph.add_edge(place, other));
        }
        around.iter().for_each(|&vertex| places[vertex] = None);
        let local: Vec<f64> = around.iter().map(|&vertex| weights[vertex]).collect();
        let found =
            independent_set_above(&graph.complement(), &local, cutoff - weights[first], &limits.after(best.nodes));
        if weights[first] + found.weight > best.weight {
            best.weight = weights[first] + found.weight;
            best.vertices = found.vertices.iter().map(|&place| around[place]).chain([first]).collect();
        }
        best.bound = best.bound.max(weights[first] + found.bound);
        best.complete &= found.complete;
        best.nodes += found.nodes;
    }
    best.vertices.sort_unstable();
    best
}
