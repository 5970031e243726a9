//! An ordered partition of a model's variables and rows, refined until no cell can tell the members of another apart.
//!
//! Every step depends on positions and colours alone, never on the numbering, so a symmetry of the model maps the
//! result of one choice of vertices to that of the mirrored choice.

use std::collections::VecDeque;

use crate::model::{Row, Var};
use crate::plugin::View;
use crate::sort::SharedSort;

pub fn mix(state: u64, value: u64) -> u64 {
    let mixed = (state.rotate_left(23) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) | 1
}

/// Equal numbers have equal bits once -0 is 0.
pub fn bits(value: f64) -> u64 {
    (value + 0.0).to_bits()
}

/// Vertices are the variables and then the rows. A cell is named by its first position.
pub struct Partition<'v> {
    view: View<'v>,
    pub order: Vec<u32>,
    position: Vec<u32>,
    cell_of: Vec<u32>,
    /// By cell: where it ends.
    ends: Vec<u32>,
    /// The cells that were split off, oldest first.
    splits: Vec<u32>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// By vertex, the sum of the colours of its edges into the cell being looked at; 0 between uses.
    signal: Vec<u64>,
    touched: Vec<u32>,
    /// A digest of the splits since it was last reset.
    trace: u64,
    pub entries: u64,
}

impl<'v> Partition<'v> {
    pub fn new(view: View<'v>) -> Self {
        let model = view.model();
        let of_vars =
            model.variables().iter().map(|v| [u64::from(v.integer), bits(v.cost), bits(v.lower), bits(v.upper)]);
        let mut colours: Vec<_> =
            of_vars.chain(model.rows().iter().map(|row| [2, 0, bits(row.lower), bits(row.upper)])).collect();
        // The rows say nothing of the constraints outside them, so each variable of those gets a colour of its own.
        // No bound has these bits, and the variables still come before the rows.
        view.locked().iter().for_each(|&var| colours[var] = [0, var.index() as u64, u64::MAX, u64::MAX]);
        let size = colours.len();
        let mut order: Vec<u32> = (0..size as u32).collect();
        order.order_by_key(|&vertex| colours[vertex as usize]);
        let (mut position, mut cell_of, mut ends) = (vec![0; size], vec![0; size], vec![0; size]);
        let (mut queue, mut is_queued, mut at) = (VecDeque::new(), vec![false; size], 0);
        for cell in order.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]) {
            let start = at;
            for &vertex in cell {
                (position[vertex as usize], cell_of[vertex as usize]) = (at, start);
                at += 1;
            }
            (ends[start as usize], is_queued[start as usize]) = (at, true);
            queue.push_back(start);
        }
        let (splits, signal, touched, entries) = (Vec::new(), vec![0; size], Vec::new(), 20 * size as u64);
        let mut partition =
            Self { view, order, position, cell_of, ends, splits, queue, is_queued, signal, touched, trace: 0, entries };
        partition.refine();
        partition
    }

    pub fn cell(&self, start: usize) -> &[u32] {
        &self.order[start..self.ends[start] as usize]
    }

    pub fn cell_of(&self, vertex: u32) -> usize {
        self.cell_of[vertex as usize] as usize
    }

    /// The first cell, from this one on, that has several variables.
    pub fn first_open_cell(&mut self, from: usize) -> Option<usize> {
        let found = (from..self.view.lower().len()).find(|&start| self.ends[start] as usize > start + 1);
        self.entries += (found.unwrap_or(self.view.lower().len()) - from) as u64 / 4;
        found
    }

    /// What [`undo_to`](Self::undo_to) needs to come back to this state.
    pub fn mark(&self) -> usize {
        self.splits.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for start in self.splits.drain(mark..).rev().map(|start| start as usize) {
            let (before, end) = (self.cell_of[self.order[start - 1] as usize], self.ends[start]);
            self.order[start..end as usize].iter().for_each(|&vertex| self.cell_of[vertex as usize] = before);
            self.ends[before as usize] = end;
        }
    }

    /// Gives a vertex a cell of its own and refines. Returns a digest of what that did.
    pub fn single_out(&mut self, vertex: u32) -> u64 {
        self.trace = 0;
        self.signal[vertex as usize] = 1;
        self.split(&[vertex]);
        self.refine();
        self.trace
    }

    fn refine(&mut self) {
        let var_count = self.view.lower().len();
        while let Some(start) = self.queue.pop_front().map(|start| start as usize) {
            self.is_queued[start] = false;
            let mut touched = std::mem::take(&mut self.touched);
            let mut hit = |vertex: usize, value: f64| {
                if self.signal[vertex] == 0 {
                    touched.push(vertex as u32);
                }
                // Colours are short of 64 bits, so that no sum wraps to 0.
                self.signal[vertex] += 1 + (mix(0, bits(value)) >> 32);
                self.entries += 1;
            };
            for vertex in self.order[start..self.ends[start] as usize].iter().map(|&vertex| vertex as usize) {
                match vertex.checked_sub(var_count) {
                    None => self.view.column(Var::new(vertex)).iter().for_each(|e| hit(var_count + e.0.index(), e.1)),
                    Some(row) => {
                        self.view.model().rows()[Row::new(row)].terms.iter().for_each(|e| hit(e.0.index(), e.1))
                    }
                }
            }
            touched.retain(|&vertex| {
                let cell = self.cell_of[vertex as usize];
                let shared = self.ends[cell as usize] > cell + 1;
                self.signal[vertex as usize] *= u64::from(shared);
                shared
            });
            self.entries += 4 + 8 * touched.len() as u64;
            touched
                .sort_unstable_by_key(|&vertex| (self.cell_of[vertex as usize], self.signal[vertex as usize], vertex));
            let mut rest = &touched[..];
            while let Some(&first) = rest.first() {
                let count = rest.iter().take_while(|&&vertex| self.cell_of(vertex) == self.cell_of(first)).count();
                self.split(&rest[..count]);
                rest = &rest[count..];
            }
            touched.clear();
            self.touched = touched;
        }
    }

    /// Moves members of one cell, sorted by signal, to its end, where each signal gets a cell.
    fn split(&mut self, members: &[u32]) {
        let start = self.cell_of(members[0]);
        let end = self.ends[start] as usize;
        let first = end - members.len();
        for (&vertex, to) in members.iter().zip(first..).collect::<Vec<_>>().into_iter().rev() {
            let (from, other) = (self.position[vertex as usize], self.order[to]);
            self.order.swap(from as usize, to);
            (self.position[other as usize], self.position[vertex as usize]) = (from, to as u32);
        }
        let (older, mut cell, mut signal) = (self.splits.len(), start, 0);
        for (&vertex, at) in members.iter().zip(first..) {
            let own = std::mem::take(&mut self.signal[vertex as usize]);
            if own != std::mem::replace(&mut signal, own) && at > start {
                (self.ends[cell], self.ends[at], cell) = (at as u32, end as u32, at);
                self.splits.push(at as u32);
                self.trace = mix(mix(self.trace, at as u64), own);
            }
            self.cell_of[vertex as usize] = cell as u32;
        }
        // Hopcroft's rule: refining by the largest part adds nothing to refining by the whole cell and the other parts.
        let parts = std::iter::once(start as u32).chain(self.splits[older..].iter().copied());
        let largest =
            parts.clone().max_by_key(|&part| self.ends[part as usize] - part).filter(|_| !self.is_queued[start]);
        for part in parts.filter(|&part| Some(part) != largest) {
            if !std::mem::replace(&mut self.is_queued[part as usize], true) {
                self.queue.push_back(part);
            }
        }
    }
}
