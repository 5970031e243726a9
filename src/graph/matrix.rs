//! An undirected graph as a matrix of bits, and sets of its vertices as words.

use bitvec::prelude::*;

const WORD: usize = u64::BITS as usize;

/// An undirected graph on the vertices `0..n`, without loops. It takes `n²` bits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    vertex_count: usize,
    /// Each row is padded to whole words.
    bits: BitVec<u64, Lsb0>,
}

impl Graph {
    /// A graph without edges.
    pub fn new(vertex_count: usize) -> Self {
        Self { vertex_count, bits: BitVec::repeat(false, vertex_count * vertex_count.next_multiple_of(WORD)) }
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// Joins two vertices; joining one to itself does nothing.
    ///
    /// # Panics
    /// If either is not in the graph.
    #[inline]
    pub fn add_edge(&mut self, a: usize, b: usize) {
        assert!(a.max(b) < self.vertex_count, "no such vertex");
        if a != b {
            insert(self.row_mut(a), b);
            insert(self.row_mut(b), a);
        }
    }

    /// Gives each of `vertices` all of `others` as neighbours. The caller's calls must add up to a symmetric relation.
    pub(crate) fn join_one_way(&mut self, vertices: &[usize], others: impl IntoIterator<Item = usize>) {
        let others = self.set_of(others);
        for &vertex in vertices {
            let row = self.row_mut(vertex);
            row.iter_mut().zip(&others).for_each(|(word, other)| *word |= other);
            remove(row, vertex);
        }
    }

    /// Whether two vertices are joined.
    #[inline]
    pub fn has_edge(&self, a: usize, b: usize) -> bool {
        a.max(b) < self.vertex_count && contains(self.row(a), b)
    }

    /// A vertex's neighbours, in rising order.
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        members(self.row(vertex).iter().copied())
    }

    #[inline]
    pub(super) fn words(&self) -> usize {
        self.vertex_count.div_ceil(WORD)
    }

    #[inline]
    pub(super) fn row(&self, vertex: usize) -> &[u64] {
        &self.bits.as_raw_slice()[vertex * self.words()..][..self.words()]
    }

    #[inline]
    fn row_mut(&mut self, vertex: usize) -> &mut [u64] {
        let words = self.words();
        &mut self.bits.as_raw_mut_slice()[vertex * words..][..words]
    }

    /// The vertices as a set.
    pub(super) fn set_of(&self, vertices: impl IntoIterator<Item = usize>) -> Vec<u64> {
        let mut set = vec![0; self.words()];
        vertices.into_iter().for_each(|vertex| insert(&mut set, vertex));
        set
    }

    /// A vertex's neighbours within a set.
    #[inline]
    pub(super) fn neighbours_in<'a>(&'a self, vertex: usize, set: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
        members(self.row(vertex).iter().zip(set).map(|(row, set)| row & set))
    }

    /// The graph on these vertices, numbered as they are listed.
    pub(crate) fn induced(&self, vertices: &[usize]) -> Self {
        if vertices.iter().copied().eq(0..self.vertex_count) {
            return self.clone();
        }
        let (set, mut number) = (self.set_of(vertices.iter().copied()), vec![0; self.vertex_count]);
        vertices.iter().enumerate().for_each(|(new, &old)| number[old] = new);
        let mut graph = Self::new(vertices.len());
        for (new, &old) in vertices.iter().enumerate() {
            let row = graph.row_mut(new);
            self.neighbours_in(old, &set).for_each(|neighbour| insert(row, number[neighbour]));
        }
        graph
    }

    /// Joins exactly the vertices that were not joined.
    pub(crate) fn complement(mut self) -> Self {
        let all = self.set_of(0..self.vertex_count);
        for vertex in 0..self.vertex_count {
            let row = self.row_mut(vertex);
            row.iter_mut().zip(&all).for_each(|(word, all)| *word ^= all);
            remove(row, vertex);
        }
        self
    }

    /// Adds to an independent set each of the candidates that still fits, and sorts it.
    pub(crate) fn extend_independent(&self, set: &mut Vec<usize>, candidates: impl IntoIterator<Item = usize>) {
        let mut blocked = vec![0; self.words()];
        for vertex in std::mem::take(set).into_iter().chain(candidates) {
            if !contains(&blocked, vertex) {
                set.push(vertex);
                insert(&mut blocked, vertex);
                blocked.iter_mut().zip(self.row(vertex)).for_each(|(word, row)| *word |= row);
            }
        }
        set.sort_unstable();
    }

    /// The connected parts of a set, each in breadth-first order from its lowest vertex.
    pub(super) fn components(&self, mut set: Vec<u64>) -> Vec<Vec<usize>> {
        let mut components = Vec::new();
        while let Some(first) = lowest(&set) {
            components.push(self.take_component(first, &mut set));
        }
        components
    }

    /// Removes from the set all that can be reached from `first`, and lists it breadth first.
    pub(super) fn take_component(&self, first: usize, set: &mut [u64]) -> Vec<usize> {
        let (mut component, mut visited) = (vec![first], 0);
        remove(set, first);
        while let Some(&vertex) = component.get(visited) {
            component.extend(self.neighbours_in(vertex, set));
            subtract(set, self.row(vertex));
            visited += 1;
        }
        component
    }
}

#[inline]
pub(super) fn contains(set: &[u64], vertex: usize) -> bool {
    set[vertex / WORD] >> (vertex % WORD) & 1 == 1
}

#[inline]
pub(super) fn insert(set: &mut [u64], vertex: usize) {
    set[vertex / WORD] |= 1 << (vertex % WORD);
}

#[inline]
pub(super) fn remove(set: &mut [u64], vertex: usize) {
    set[vertex / WORD] &= !(1 << (vertex % WORD));
}

#[inline]
pub(super) fn subtract(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word &= !other);
}

#[inline]
pub(super) fn lowest(set: &[u64]) -> Option<usize> {
    set.iter().position(|&word| word != 0).map(|at| at * WORD + set[at].trailing_zeros() as usize)
}

/// The vertices in a set, in rising order.
#[inline]
pub(crate) fn members(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(at, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| at * WORD + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
            bit
        })
    })
}
