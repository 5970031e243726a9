//! All maximal independent sets, by Bron and Kerbosch's method with a pivot ("Algorithm 457: finding all cliques of an
//! undirected graph").

use super::Graph;
use super::matrix::{contains, insert, lowest, remove};

/// The sets that extend the current one.
struct Level {
    /// The vertices that may join it, and those that may not because their sets have been listed.
    open: Vec<u64>,
    done: Vec<u64>,
    /// Every maximal set has the pivot or one of its neighbours. These are the ones that are yet to be tried.
    untried: Vec<usize>,
}

impl Level {
    /// `None` if no vertex is left, so that the current set is maximal.
    fn new(graph: &Graph, open: Vec<u64>, done: Vec<u64>) -> Option<Self> {
        let pivot = lowest(&done).or_else(|| lowest(&open))?;
        let untried = graph.neighbours_in(pivot, &open).chain(contains(&open, pivot).then_some(pivot)).collect();
        Some(Self { open, done, untried })
    }
}

/// Each set takes its size from `room`, and each dead end of the search takes 1. `None` if the room runs out.
pub(crate) fn maximal_independent_sets(graph: &Graph, room: &mut usize) -> Option<Vec<Vec<usize>>> {
    let Some(root) = Level::new(graph, graph.set_of(0..graph.vertex_count()), graph.set_of([])) else {
        return Some(vec![Vec::new()]);
    };
    let (mut levels, mut set, mut sets) = (vec![root], Vec::new(), Vec::new());
    while let Some(level) = levels.last_mut() {
        let Some(vertex) = level.untried.pop() else {
            levels.pop();
            set.pop();
            continue;
        };
        remove(&mut level.open, vertex);
        let apart = |from: &[u64]| from.iter().zip(graph.row(vertex)).map(|(word, row)| word & !row).collect();
        let next = Level::new(graph, apart(&level.open), apart(&level.done));
        insert(&mut level.done, vertex);
        set.push(vertex);
        match next {
            Some(next) => {
                *room = room.checked_sub(usize::from(next.untried.is_empty()))?;
                levels.push(next);
            }
            None => {
                *room = room.checked_sub(set.len())?;
                sets.push(set.clone());
                set.pop();
            }
        }
    }
    Some(sets)
}
