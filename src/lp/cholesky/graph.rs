//! The pattern of a symmetric matrix, without its diagonal.

/// A vertex is dense if it has this many times the root of the vertex count as neighbours.
const DENSE_FACTOR: f64 = 10.0;

#[derive(Clone, Debug)]
pub(in crate::lp) struct Graph {
    pub(super) starts: Vec<usize>,
    pub(super) neighbours: Vec<u32>,
}

impl Default for Graph {
    fn default() -> Self {
        Self { starts: vec![0], neighbours: Vec::new() }
    }
}

impl Graph {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Each edge counts from both of its ends.
    pub fn arcs(&self) -> usize {
        self.neighbours.len()
    }

    #[inline]
    pub fn of(&self, vertex: usize) -> &[u32] {
        &self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// Adds a neighbour to the vertex that is being written.
    #[inline]
    pub fn link(&mut self, neighbour: u32) {
        self.neighbours.push(neighbour);
    }

    pub fn end_vertex(&mut self) {
        self.starts.push(self.neighbours.len());
    }

    /// Orderings put such a vertex last without looking at it, since it would make them take quadratic time.
    pub(super) fn is_dense(&self, vertex: usize) -> bool {
        self.of(vertex).len() as f64 > DENSE_FACTOR * (self.len() as f64).sqrt()
    }

    /// The subgraph on these vertices, numbered by their place in the list.
    pub(super) fn induced(&self, vertices: &[u32]) -> Self {
        let mut numbers = vec![super::NONE; self.len()];
        vertices.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
        let mut part = Self::default();
        for &vertex in vertices {
            let renumbered = self.of(vertex as usize).iter().map(|&other| numbers[other as usize]);
            part.neighbours.extend(renumbered.filter(|&number| number != super::NONE));
            part.end_vertex();
        }
        part
    }
}
