//! One triangular factor, by columns or by rows, and the solve with it.
//!
//! A hypersparse solve keeps one bit per pivot still to visit and takes them in rank order, so that its cost is the
//! arithmetic plus one word per 64 rows. It needs no depth-first search.

use crate::lp::tolerance::TINY;
use crate::lp::vector::WorkVector;

/// Stands in the pivot order where an update took a pivot away.
pub(super) const GONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    len: u32,
    room: u32,
}

impl Span {
    #[inline]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

reusing_clone! {
    /// The off-diagonal entries. Line `r` belongs to the pivot in row `r`, and its indices are pivot rows too.
    pub(super) struct Triangle {
        spans: Vec<Span>,
        indices: Vec<u32>,
        values: Vec<f64>,
    }
}

reusing_clone! {
    /// The pivot rows in order of elimination, and each row's place in that order.
    pub(super) struct Order {
        pub rows: Vec<u32>,
        pub rank: Vec<u32>,
    }
}

impl Triangle {
    /// Fills the triangle from (line, index, value) entries, leaving `spare` places after each nonempty line.
    pub fn fill(&mut self, size: usize, spare: u32, entries: impl Iterator<Item = (u32, u32, f64)> + Clone) {
        self.spans.clear();
        self.spans.resize(size, Span::default());
        entries.clone().for_each(|(line, _, _)| self.spans[line as usize].room += 1);
        let mut end = 0;
        for span in &mut self.spans {
            span.room += if span.room > 0 { spare } else { 0 };
            span.start = end;
            end += span.room;
        }
        self.indices.resize(end as usize, 0);
        self.values.resize(end as usize, 0.0);
        for (line, index, value) in entries {
            self.place(line as usize, index, value);
        }
    }

    #[inline]
    fn place(&mut self, line: usize, index: u32, value: f64) {
        let span = &mut self.spans[line];
        let at = (span.start + span.len) as usize;
        span.len += 1;
        self.indices[at] = index;
        self.values[at] = value;
    }

    #[inline]
    pub fn line(&self, line: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        let range = self.spans[line].range();
        self.indices[range.clone()].iter().zip(&self.values[range]).map(|(&index, &value)| (index as usize, value))
    }

    /// Makes sure that a line can hold `room` entries, moving it to the end if need be.
    pub fn reserve(&mut self, line: usize, room: usize) {
        let span = self.spans[line];
        if (span.room as usize) < room {
            let start = self.indices.len();
            self.indices.extend_from_within(span.range());
            self.values.extend_from_within(span.range());
            self.indices.resize(start + room, 0);
            self.values.resize(start + room, 0.0);
            self.spans[line] = Span { start: start as u32, len: span.len, room: room as u32 };
        }
    }

    #[inline]
    pub fn append(&mut self, line: usize, index: usize, value: f64) {
        let span = self.spans[line];
        if span.len == span.room {
            self.reserve(line, 2 * span.len as usize + 4);
        }
        self.place(line, index as u32, value);
    }

    /// Empties a line, and removes its entries from the transposed copy.
    pub fn empty_line(&mut self, line: usize, transposed: &mut Self) {
        for (other, _) in self.line(line) {
            let range = transposed.spans[other].range();
            if let Some(offset) = transposed.indices[range.clone()].iter().position(|&index| index as usize == line) {
                transposed.indices[range.start + offset] = transposed.indices[range.end - 1];
                transposed.values[range.start + offset] = transposed.values[range.end - 1];
                transposed.spans[other].len -= 1;
            }
        }
        self.spans[line].len = 0;
    }

    /// Solves in place, by rising rank if `FORWARD`. With `UPPER` the diagonal is given by its reciprocals, and
    /// otherwise it is 1. Pivots ranked below `first` have an empty line and a unit diagonal.
    pub fn solve<const FORWARD: bool, const UPPER: bool>(
        &self,
        order: &Order,
        first: usize,
        reciprocals: &[f64],
        vector: &mut WorkVector,
    ) {
        if first == order.rows.len() {
            return;
        }
        let stage = usize::from(UPPER);
        if vector.expects_dense(stage) {
            self.sweep::<FORWARD, UPPER, 1>(&order.rows[first..], reciprocals, vector.values.as_chunks_mut().0);
            vector.relist();
        } else {
            self.solve_hypersparse::<FORWARD, UPPER>(order, reciprocals, vector);
        }
        vector.note_density(stage);
    }

    /// Solves for `N` right-hand sides at once, visiting every pivot in `rows`.
    #[inline(always)]
    pub fn sweep<const FORWARD: bool, const UPPER: bool, const N: usize>(
        &self,
        rows: &[u32],
        reciprocals: &[f64],
        values: &mut [[f64; N]],
    ) {
        for step in 0..rows.len() {
            let row = rows[if FORWARD { step } else { rows.len() - 1 - step }] as usize;
            // `GONE` is out of range.
            let Some(slot) = values.get_mut(row) else { continue };
            if slot.iter().map(|value| value.abs()).sum::<f64>() > TINY {
                if UPPER {
                    *slot = slot.map(|value| value * reciprocals[row]);
                }
                let multipliers = *slot;
                for (index, value) in self.line(row) {
                    let old = values[index];
                    values[index] = std::array::from_fn(|lane| old[lane] - multipliers[lane] * value);
                }
            } else {
                *slot = [0.0; N];
            }
        }
    }

    fn solve_hypersparse<const FORWARD: bool, const UPPER: bool>(
        &self,
        order: &Order,
        reciprocals: &[f64],
        vector: &mut WorkVector,
    ) {
        let words = order.rows.len().div_ceil(64);
        if vector.pending.len() < words {
            vector.pending.resize(words + 16, 0);
        }
        let (values, places, pending) = (&mut vector.values[..], &mut vector.places[..], &mut vector.pending[..words]);
        let mark = |pending: &mut [u64], row: usize| {
            let rank = order.rank[row] as usize;
            pending[rank / 64] |= 1 << (rank % 64);
        };
        places[..vector.count].iter().for_each(|&row| mark(pending, row as usize));
        let mut count = 0;
        for step in 0..words {
            let word = if FORWARD { step } else { words - 1 - step };
            while pending[word] != 0 {
                let bit = if FORWARD { pending[word].trailing_zeros() } else { pending[word].ilog2() };
                pending[word] ^= 1 << bit;
                let row = order.rows[word * 64 + bit as usize] as usize;
                if values[row].abs() <= TINY {
                    values[row] = 0.0;
                    continue;
                }
                if UPPER {
                    values[row] *= reciprocals[row];
                }
                let multiplier = values[row];
                places[count] = row as u32;
                count += 1;
                for (index, value) in self.line(row) {
                    values[index] -= multiplier * value;
                    mark(pending, index);
                }
            }
        }
        vector.count = count;
    }
}
