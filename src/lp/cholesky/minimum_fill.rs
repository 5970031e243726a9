//! A greedy ordering on the quotient graph, in which each eliminated vertex stands for the clique that it leaves.
//!
//! Degrees are bounded as by Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm". The next
//! pivot has the least mean fill of Rothberg and Eisenstat, "Node selection strategies for bottom-up sparse matrix
//! ordering": the pairs of its neighbours, less those in the latest clique, per vertex eliminated.

use super::{Graph, NONE};
use crate::lp::buckets::Buckets;
use crate::lp::meter::{Halted, Meter};

/// The work of reading an entry of a list, and of updating a vertex.
const WORK_PER_ENTRY: usize = 3;
const WORK_PER_VERTEX: usize = 40;

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// Its list has `length` entries from here on: first the `cliques` that it is in, then its other neighbours.
    start: usize,
    cliques: u32,
    length: u32,
    /// At least the weight of its neighbours.
    degree: u32,
    score: u32,
    /// The chain of the vertices that were merged into it.
    next_twin: u32,
    last_twin: u32,
}

#[derive(Clone, Copy, Default)]
struct Clique {
    /// That of its members; 0 once another clique contains it.
    weight: u32,
    /// The weight of its members outside the pivot's clique, if `mark` is current.
    outside: u32,
    mark: u32,
}

struct Quotient<'a> {
    stages: &'a [u8],
    stage: u8,
    lists: Vec<u32>,
    vertices: Vec<Vertex>,
    /// How many vertices each stands for; 0 once it is eliminated or merged.
    weights: Vec<u32>,
    marks: Vec<u32>,
    mark: u32,
    /// Numbered by the pivot that made them.
    cliques: Vec<Clique>,
    members: Vec<Vec<u32>>,
    queue: Buckets,
    least_score: usize,
    /// The hash of the list of each member of the pivot's clique, with that member.
    hashes: Vec<(u32, u32)>,
    order: Vec<u32>,
    sparse_count: usize,
    entries_read: usize,
}

/// The vertices in order of elimination, those of a lower stage first. `None` as soon as the factorization is seen to
/// take more than `most_products` multiplications.
pub(in crate::lp) fn order_by_fill(
    graph: &Graph,
    stages: &[u8],
    most_products: f64,
    meter: &mut Meter,
) -> Result<Option<Vec<u32>>, Halted> {
    let (mut quotient, mut products) = (Quotient::new(graph, stages), 0.0);
    for stage in 0..=stages.iter().copied().max().unwrap_or(0) {
        quotient.begin(stage);
        while let Some(pivot) = quotient.next_pivot() {
            let before = quotient.order.len();
            quotient.eliminate(pivot);
            let (width, below) = ((quotient.order.len() - before) as f64, f64::from(quotient.cliques[pivot].weight));
            products += width * (below * (below + width) / 2.0 + width * width / 6.0);
            if products > most_products {
                return Ok(None);
            }
            let updated = 1 + quotient.hashes.len();
            meter.spend(WORK_PER_ENTRY * std::mem::take(&mut quotient.entries_read) + WORK_PER_VERTEX * updated)?;
        }
    }
    let mut dense: Vec<u32> = (0..graph.len() as u32).filter(|&vertex| graph.is_dense(vertex as usize)).collect();
    dense.sort_by_key(|&vertex| graph.of(vertex as usize).len());
    quotient.order.append(&mut dense);
    Ok(Some(quotient.order))
}

impl<'a> Quotient<'a> {
    fn new(graph: &Graph, stages: &'a [u8]) -> Self {
        let size = graph.len();
        let weights: Vec<u32> = (0..size).map(|vertex| u32::from(!graph.is_dense(vertex))).collect();
        let vertex = |index: usize| {
            let degree = graph.of(index).iter().map(|&other| weights[other as usize]).sum();
            let (start, length) = (graph.starts[index], graph.of(index).len() as u32);
            Vertex { start, cliques: 0, length, degree, score: degree, next_twin: NONE, last_twin: index as u32 }
        };
        let mut queue = Buckets::default();
        queue.reset(size);
        Self {
            stages,
            stage: 0,
            lists: graph.neighbours.clone(),
            vertices: (0..size).map(vertex).collect(),
            sparse_count: weights.iter().sum::<u32>() as usize,
            weights,
            marks: vec![0; size],
            mark: 0,
            cliques: vec![Clique::default(); size],
            members: vec![Vec::new(); size],
            queue,
            least_score: 0,
            hashes: Vec::new(),
            order: Vec::with_capacity(size),
            entries_read: graph.arcs(),
        }
    }

    fn begin(&mut self, stage: u8) {
        self.stage = stage;
        for vertex in 0..self.vertices.len() {
            if self.weights[vertex] > 0 {
                self.enqueue(vertex);
            }
        }
    }

    fn enqueue(&mut self, vertex: usize) {
        if self.stages[vertex] == self.stage {
            let score = self.vertices[vertex].score as usize;
            self.queue.insert(vertex, score);
            self.least_score = self.least_score.min(score);
        }
    }

    fn dequeue(&mut self, vertex: usize) {
        if self.stages[vertex] == self.stage {
            self.queue.remove(vertex, self.vertices[vertex].score as usize);
        }
    }

    fn next_pivot(&mut self) -> Option<usize> {
        self.least_score = (self.least_score..self.vertices.len()).find(|&score| self.queue.first(score).is_some())?;
        self.queue.first(self.least_score)
    }

    fn eliminate(&mut self, pivot: usize) {
        self.dequeue(pivot);
        self.put_in_order(pivot);
        let mut members = self.gather_neighbours(pivot);
        self.weigh_other_cliques(&members);
        self.hashes.clear();
        members.iter().for_each(|&member| self.update_list(member as usize, pivot));
        self.merge_twins();
        members.retain(|&member| self.weights[member as usize] > 0);
        let weight: u32 = members.iter().map(|&member| self.weights[member as usize]).sum();
        let left = (self.sparse_count - self.order.len()) as u32;
        for member in members.iter().map(|&member| member as usize) {
            let (own, vertex) = (self.weights[member], &mut self.vertices[member]);
            vertex.degree = (vertex.degree + weight).min(left) - own;
            let (degree, joined) = (f64::from(vertex.degree), f64::from(weight - own));
            // The root keeps the score below the number of vertices.
            vertex.score = ((degree * degree - joined * joined) / f64::from(own)).sqrt() as u32;
            self.enqueue(member);
        }
        (self.cliques[pivot].weight, self.members[pivot]) = (weight, members);
    }

    fn put_in_order(&mut self, vertex: usize) {
        self.weights[vertex] = 0;
        let mut twin = vertex as u32;
        while twin != NONE {
            self.order.push(twin);
            twin = self.vertices[twin as usize].next_twin;
        }
    }

    /// Lists and marks the pivot's neighbours. Their clique takes the place of those that the pivot was in.
    fn gather_neighbours(&mut self, pivot: usize) -> Vec<u32> {
        self.mark += 1;
        let Vertex { start, cliques, length, .. } = self.vertices[pivot];
        let (cliques, direct) = self.lists[start..][..length as usize].split_at(cliques as usize);
        let mut members = Vec::new();
        let mut gather = |list: &[u32]| {
            self.entries_read += list.len();
            for &other in list {
                if self.weights[other as usize] > 0 && self.marks[other as usize] != self.mark {
                    self.marks[other as usize] = self.mark;
                    members.push(other);
                }
            }
        };
        for &clique in cliques {
            self.cliques[clique as usize].weight = 0;
            gather(&std::mem::take(&mut self.members[clique as usize]));
        }
        gather(direct);
        members.iter().for_each(|&member| self.dequeue(member as usize));
        members
    }

    fn weigh_other_cliques(&mut self, members: &[u32]) {
        for &member in members {
            let (Vertex { start, cliques, .. }, weight) =
                (self.vertices[member as usize], self.weights[member as usize]);
            for &clique in &self.lists[start..][..cliques as usize] {
                let clique = &mut self.cliques[clique as usize];
                let before = if clique.mark == self.mark { clique.outside } else { clique.weight };
                (clique.outside, clique.mark) = (before.saturating_sub(weight), self.mark);
            }
            self.entries_read += cliques as usize;
        }
    }

    /// Takes out of a member's list what the pivot's clique covers, and puts that clique in. Its degree then counts
    /// only what lies outside. If that is nothing, it is eliminated with the pivot.
    fn update_list(&mut self, member: usize, pivot: usize) {
        let vertex = &mut self.vertices[member];
        let list = &mut self.lists[vertex.start..][..vertex.length as usize];
        let (mut kept, mut outside, mut hash) = (0, 0_u64, 0_u32);
        for at in 0..vertex.cliques as usize {
            let (number, clique) = (list[at], &mut self.cliques[list[at] as usize]);
            if clique.outside > 0 {
                list[kept] = number;
                (kept, outside, hash) = (kept + 1, outside + u64::from(clique.outside), hash.wrapping_add(number));
            } else if std::mem::take(&mut clique.weight) > 0 {
                self.members[number as usize] = Vec::new();
            }
        }
        let cliques = kept;
        for at in vertex.cliques as usize..list.len() {
            let (other, weight) = (list[at], self.weights[list[at] as usize]);
            if weight > 0 && self.marks[other as usize] != self.mark {
                list[kept] = other;
                (kept, outside, hash) = (kept + 1, outside + u64::from(weight), hash.wrapping_add(other));
            }
        }
        self.entries_read += list.len();
        if outside == 0 && self.stages[member] == self.stage {
            return self.put_in_order(member);
        }
        // There is room: the list has lost the pivot, or a clique that held it.
        list[kept] = list[cliques];
        list[cliques] = pivot as u32;
        (vertex.cliques, vertex.length) = (cliques as u32 + 1, kept as u32 + 1);
        vertex.degree = outside.min(u64::from(vertex.degree)) as u32;
        self.hashes.push((hash, member as u32));
    }

    /// Members with the same list stay alike to the end, so one stands for all.
    fn merge_twins(&mut self) {
        let mut hashes = std::mem::take(&mut self.hashes);
        hashes.sort_unstable();
        for group in hashes.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            for (at, first) in group.iter().map(|entry| entry.1 as usize).enumerate() {
                if self.weights[first] > 0 {
                    self.merge_into(first, group[at + 1..].iter().map(|entry| entry.1 as usize));
                }
            }
        }
        self.hashes = hashes;
    }

    fn merge_into(&mut self, first: usize, others: impl Iterator<Item = usize>) {
        self.mark += 1;
        let own = self.vertices[first];
        // A number is that of a clique or of a live vertex, never both, so one array marks them all.
        self.lists[own.start..][..own.length as usize].iter().for_each(|&entry| self.marks[entry as usize] = self.mark);
        for other in others {
            let Vertex { start, length, last_twin, .. } = self.vertices[other];
            let is_alike = self.weights[other] > 0 && length == own.length && self.stages[other] == self.stages[first];
            self.entries_read += 1;
            if is_alike && self.lists[start..][..length as usize].iter().all(|&at| self.marks[at as usize] == self.mark)
            {
                self.weights[first] += std::mem::take(&mut self.weights[other]);
                let end = std::mem::replace(&mut self.vertices[first].last_twin, last_twin);
                self.vertices[end as usize].next_twin = other as u32;
            }
        }
    }
}
