//! The elimination tree of an ordering, and the length of each column of the factor, in time near the graph's size.
//!
//! Liu, "The role of elimination trees in sparse factorization"; Gilbert, Ng and Peyton, "An efficient algorithm to
//! compute row and column counts for sparse Cholesky factorization".

use super::{Graph, NONE};

/// Columns are numbered by rank, and each subtree is a range of ranks that ends with its root.
pub(in crate::lp) struct EliminationTree {
    /// The vertex of each rank, and the rank of each vertex.
    pub order: Vec<u32>,
    pub ranks: Vec<u32>,
    pub(super) parents: Vec<u32>,
    /// The entries of each column, with the diagonal.
    pub(super) counts: Vec<u32>,
}

impl EliminationTree {
    /// The tree of an ordering with the same fill as `order`.
    pub fn new(graph: &Graph, order: Vec<u32>) -> Self {
        let mut ranks = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&vertex, rank)| ranks[vertex as usize] = rank);
        let parents = parents(graph, &order, &ranks);
        let mut tree = Self { counts: vec![0; order.len()], order, ranks, parents };
        tree.postorder();
        tree.count_columns(graph);
        // Now the longest child comes just before its parent, where the two can share a panel.
        tree.postorder();
        tree
    }

    pub fn entries(&self) -> usize {
        self.counts.iter().map(|&count| count as usize).sum()
    }

    /// The multiplications of a factorization.
    pub fn products(&self) -> f64 {
        self.counts.iter().map(|&count| f64::from(count).powi(2) / 2.0).sum()
    }

    fn subtree_sizes(&self) -> Vec<u32> {
        let mut sizes = vec![1; self.parents.len()];
        for (column, &parent) in self.parents.iter().enumerate().filter(|entry| *entry.1 != NONE) {
            sizes[parent as usize] += sizes[column];
        }
        sizes
    }

    fn postorder(&mut self) {
        let (size, sizes) = (self.order.len(), self.subtree_sizes());
        // Each child's place within the range of its parent; the roots share one more range.
        let mut by_count = Vec::from_iter(0..size);
        by_count.sort_by_key(|&column| self.counts[column]);
        let (mut starts, mut filled) = (vec![0; size], vec![0; size + 1]);
        for column in by_count {
            let filled = &mut filled[(self.parents[column] as usize).min(size)];
            starts[column] = std::mem::replace(filled, *filled + sizes[column]);
        }
        for column in (0..size).rev().filter(|&column| self.parents[column] != NONE) {
            starts[column] += starts[self.parents[column] as usize];
        }
        let new_rank = |column: usize| starts[column] + sizes[column] - 1;
        let (order, parents, counts) = (self.order.clone(), self.parents.clone(), self.counts.clone());
        for column in 0..size {
            let rank = new_rank(column) as usize;
            (self.order[rank], self.counts[rank]) = (order[column], counts[column]);
            self.parents[rank] = if parents[column] == NONE { NONE } else { new_rank(parents[column] as usize) };
            self.ranks[order[column] as usize] = rank as u32;
        }
    }

    /// A row of the factor is a subtree. It adds 1 at each of its leaves, and takes 1 away where two paths from them
    /// meet and above its root. A column's count is then the sum over its own subtree.
    fn count_columns(&mut self, graph: &Graph) {
        let (size, sizes) = (self.order.len(), self.subtree_sizes());
        let mut sums: Vec<i64> = sizes.iter().map(|&size| i64::from(size == 1)).collect();
        let (mut last_entries, mut ancestors) = (vec![NONE; size], Vec::from_iter(0..size as u32));
        for column in 0..size {
            let first_descendant = column as u32 + 1 - sizes[column];
            let rows = graph.of(self.order[column] as usize).iter().map(|&other| self.ranks[other as usize] as usize);
            for row in rows.filter(|&row| row > column) {
                let last = std::mem::replace(&mut last_entries[row], column as u32);
                if last == NONE {
                    sums[column] += 1;
                } else if last < first_descendant {
                    sums[column] += 1;
                    sums[root(&mut ancestors, last as usize)] -= 1;
                }
            }
            // Later columns change only the sums of their own ancestors and of those that are still to come.
            self.counts[column] = sums[column] as u32;
            if self.parents[column] != NONE {
                sums[self.parents[column] as usize] += sums[column] - 1;
                ancestors[column] = self.parents[column];
            }
        }
    }
}

fn root(ancestors: &mut [u32], mut column: usize) -> usize {
    while ancestors[column] as usize != column {
        ancestors[column] = ancestors[ancestors[column] as usize];
        column = ancestors[column] as usize;
    }
    column
}

fn parents(graph: &Graph, order: &[u32], ranks: &[u32]) -> Vec<u32> {
    let (mut parents, mut ancestors) = (vec![NONE; order.len()], Vec::from_iter(0..order.len() as u32));
    for (row, &vertex) in (0..).zip(order) {
        for column in graph.of(vertex as usize).iter().map(|&other| ranks[other as usize]).filter(|&rank| rank < row) {
            let top = root(&mut ancestors, column as usize);
            if top != row as usize {
                (parents[top], ancestors[top]) = (row, row);
            }
        }
    }
    parents
}
