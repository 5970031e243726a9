//! The factors `B = L R⁻¹ U`, FTRAN and BTRAN with them, and their update.
//!
//! Forrest and Tomlin, "Updated triangular factors of the basis to maintain sparsity in the product form simplex
//! method": the entering column, solved as far as U, replaces the leaving one; its pivot moves to the end of the order;
//! and one row transformation, kept in R, clears the pivot's old row.

use super::Elimination;
use super::triangle::{GONE, Order, Triangle};
use crate::lp::simd;
use crate::lp::tolerance::TINY;
use crate::lp::vector::WorkVector;

/// No factors take more updates than this.
const MOST_UPDATES: usize = 500;
/// Where a factorization has a large overhead, one update is allowed for this much of it.
const OVERHEAD_PER_UPDATE: usize = 3000;
/// The basis is factored again once the extra work caused by the updates is this share of a factorization.
const MAX_UPDATE_WORK_SHARE: f64 = 0.5;
/// Spare places in each row of U, for the entries of columns to come.
const SPARE_PER_ROW: u32 = 3;

reusing_clone! {
    /// The factors of a basis whose column `r` has its pivot in row `r`.
    pub(crate) struct Lu {
        l_columns: Triangle,
        l_rows: Triangle,
        l_order: Order,
        /// The rank of the first pivot that has a column in L.
        l_first: usize,
        u_columns: Triangle,
        u_rows: Triangle,
        u_order: Order,
        /// How many leading pivots are columns of the identity.
        unit_count: usize,
        reciprocals: Vec<f64>,
        /// Each row transformation's pivot row, and where its entries end.
        r_rows: Vec<(u32, u32)>,
        r_entries: Vec<(u32, f64)>,
        /// The entries that L and U were built with, and those that the updates have added to U.
        built_size: usize,
        u_growth: usize,
        /// The work of factoring, and the extra work that the updates have caused since.
        build_work: f64,
        /// What the simplex does besides after each factorization, if that is counted.
        overhead: usize,
        update_work: f64,
    }
}

/// What the next update needs of a solve: the spike of an FTRAN before U, or the row eta of a BTRAN after U.
pub(crate) type Partial = Vec<(u32, f64)>;

fn record(vector: &WorkVector, partial: Option<&mut Partial>) {
    if let Some(partial) = partial {
        partial.clear();
        partial.extend(vector.entries().map(|(row, value)| (row as u32, value)));
    }
}

#[inline(always)]
fn copy_lane<const N: usize>(lanes: &[[f64; N]], lane: usize, vector: &mut WorkVector) {
    vector.values.iter_mut().zip(lanes).for_each(|(value, values)| *value = values[lane]);
    vector.relist();
}

impl Lu {
    /// Copies a finished elimination, whose U names its columns by their pivot rows.
    pub(super) fn load(&mut self, elimination: &Elimination) {
        let size = elimination.pivots.len();
        self.reciprocals.resize(size, 0.0);
        self.l_order.rank.resize(size, 0);
        self.l_order.rows.clear();
        for (rank, pivot) in elimination.pivots.iter().enumerate() {
            self.l_order.rows.push(pivot.row);
            self.l_order.rank[pivot.row as usize] = rank as u32;
            self.reciprocals[pivot.row as usize] = 1.0 / pivot.value;
        }
        self.u_order.clone_from(&self.l_order);
        self.unit_count = elimination.unit_count;
        self.l_first =
            elimination.lower.first().map_or(size, |entry| self.l_order.rank[entry.column as usize] as usize);
        self.l_columns.fill(size, 0, elimination.lower.iter().map(|e| (e.column, e.row, e.value)));
        self.l_rows.fill(size, 0, elimination.lower.iter().map(|e| (e.row, e.column, e.value)));
        self.u_columns.fill(size, 0, elimination.upper.iter().map(|e| (e.column, e.row, e.value)));
        self.u_rows.fill(size, SPARE_PER_ROW, elimination.upper.iter().map(|e| (e.row, e.column, e.value)));
        self.r_rows.clear();
        self.r_entries.clear();
        self.u_growth = 0;
        self.built_size = elimination.lower.len() + elimination.upper.len();
        self.update_work = 0.0;
        self.build_work = (40 * size + 20 * self.built_size + elimination.work + self.overhead) as f64;
    }

    pub fn updates(&self) -> usize {
        self.r_rows.len()
    }

    pub fn set_overhead(&mut self, work: usize) {
        self.overhead = work;
    }

    pub fn build_work(&self) -> f64 {
        self.build_work
    }

    /// About how many entries the factors and their updates hold.
    pub fn size(&self) -> usize {
        self.built_size + self.u_growth + self.r_entries.len()
    }

    /// Whether the updates have by now cost enough to make factoring again worth it.
    pub fn needs_refactoring(&self) -> bool {
        let most = MOST_UPDATES.max(self.overhead / OVERHEAD_PER_UPDATE);
        self.updates() >= most || self.update_work > MAX_UPDATE_WORK_SHARE * self.build_work
    }

    /// FTRAN: overwrites `b` with `B⁻¹ b`. For an entering column, `spike` receives what [`update`](Self::update)
    /// needs.
    pub fn ftran(&self, vector: &mut WorkVector, spike: Option<&mut Partial>) {
        self.l_columns.solve::<true, false>(&self.l_order, self.l_first, &[], vector);
        let mut start = 0;
        for &(row, end) in &self.r_rows {
            let entries = &self.r_entries[start..end as usize];
            let sum = entries.iter().fold(0.0, |sum, &(index, value)| sum + value * vector.values[index as usize]);
            if sum != 0.0 {
                vector.add(row as usize, sum);
            }
            start = end as usize;
        }
        record(vector, spike);
        self.u_columns.solve::<false, true>(&self.u_order, self.unit_count, &self.reciprocals, vector);
    }

    /// Does what [`ftran`](Self::ftran) does for several vectors, of which the first is the entering column. Those
    /// that will be dense share one pass over the factors, which costs little more than a pass for one.
    pub fn ftran_together(
        &self,
        column: &mut WorkVector,
        others: [&mut WorkVector; 2],
        spike: &mut Partial,
        lanes: &mut Vec<f64>,
    ) {
        let joins = |other: &WorkVector| other.count > 0 && other.expects_dense(1) && column.expects_dense(1);
        let [first, second] = others;
        let alone = match (joins(first), joins(second)) {
            (true, true) => return self.sweep_together::<4>(&mut [column, first, second], spike, lanes),
            (true, false) => {
                self.sweep_together::<2>(&mut [column, first], spike, lanes);
                [None, Some(second)]
            }
            (false, true) => {
                self.sweep_together::<2>(&mut [column, second], spike, lanes);
                [Some(first), None]
            }
            (false, false) => {
                self.ftran(column, Some(spike));
                [Some(first), Some(second)]
            }
        };
        alone.into_iter().flatten().filter(|vector| vector.count > 0).for_each(|vector| self.ftran(vector, None));
    }

    fn sweep_together<const N: usize>(
        &self,
        vectors: &mut [&mut WorkVector],
        spike: &mut Partial,
        lanes: &mut Vec<f64>,
    ) {
        simd::widest(
            #[inline(always)]
            || self.sweep_lanes::<N>(vectors, spike, lanes),
        );
    }

    #[inline(always)]
    fn sweep_lanes<const N: usize>(&self, vectors: &mut [&mut WorkVector], spike: &mut Partial, lanes: &mut Vec<f64>) {
        let size = self.reciprocals.len();
        lanes.clear();
        lanes.resize(N * size, 0.0);
        let lanes = lanes.as_chunks_mut::<N>().0;
        for (lane, vector) in vectors.iter().enumerate() {
            vector.entries().for_each(|(row, value)| lanes[row][lane] = value);
        }
        self.l_columns.sweep::<true, false, N>(&self.l_order.rows[self.l_first..], &[], lanes);
        let mut start = 0;
        for &(row, end) in &self.r_rows {
            let add = |sum: [f64; N], &(index, value): &(u32, f64)| {
                let terms = lanes[index as usize];
                std::array::from_fn(|lane| sum[lane] + value * terms[lane])
            };
            lanes[row as usize] = self.r_entries[start..end as usize].iter().fold(lanes[row as usize], add);
            start = end as usize;
        }
        copy_lane(lanes, 0, vectors[0]);
        record(vectors[0], Some(spike));
        self.u_columns.sweep::<false, true, N>(&self.u_order.rows[self.unit_count..], &self.reciprocals, lanes);
        for (lane, vector) in vectors.iter_mut().enumerate() {
            copy_lane(lanes, lane, vector);
            vector.note_density(1);
        }
    }

    /// BTRAN: overwrites `c` with `B⁻ᵀ c`. For a leaving row, `row_eta` receives what [`update`](Self::update) needs.
    pub fn btran(&self, vector: &mut WorkVector, row_eta: Option<&mut Partial>) {
        match *vector.pattern() {
            [row] if vector.expects_dense(1) => {
                // Nothing reaches a pivot of lower rank, or one whose column is of the identity.
                let first = self.unit_count.max(self.u_order.rank[row as usize] as usize + 1);
                for rows in [&[row], &self.u_order.rows[first..]] {
                    self.u_rows.sweep::<true, true, 1>(rows, &self.reciprocals, vector.values.as_chunks_mut().0);
                }
                vector.relist();
                vector.note_density(1);
            }
            _ => self.u_rows.solve::<true, true>(&self.u_order, 0, &self.reciprocals, vector),
        }
        record(vector, row_eta);
        for (at, &(row, end)) in self.r_rows.iter().enumerate().rev() {
            let multiplier = vector.values[row as usize];
            if multiplier != 0.0 {
                let start = if at == 0 { 0 } else { self.r_rows[at - 1].1 };
                let entries = self.r_entries[start as usize..end as usize].iter();
                vector.add_multiple(multiplier, entries.map(|&(index, value)| (index as usize, value)));
            }
        }
        self.l_rows.solve::<false, false>(&self.l_order, self.l_first, &[], vector);
    }

    /// Replaces column `row` of the basis; `pivot` is that row's entry in the fully solved entering column.
    pub fn update(&mut self, row: usize, pivot: f64, spike: &Partial, row_eta: &Partial) {
        let off_diagonal = |entry: &&(u32, f64)| entry.0 as usize != row && entry.1.abs() > TINY;
        self.u_columns.empty_line(row, &mut self.u_rows);
        self.u_rows.empty_line(row, &mut self.u_columns);
        self.u_columns.reserve(row, spike.len());
        for &(index, value) in spike.iter().filter(off_diagonal) {
            self.u_columns.append(row, index as usize, value);
            self.u_rows.append(index as usize, row, value);
        }
        let diagonal = 1.0 / self.reciprocals[row];
        self.r_entries.extend(row_eta.iter().filter(|e| e.0 as usize != row).map(|&(i, value)| (i, value * diagonal)));
        self.r_rows.push((row as u32, self.r_entries.len() as u32));
        self.reciprocals[row] /= pivot;
        self.u_order.rows[self.u_order.rank[row] as usize] = GONE;
        self.u_order.rank[row] = self.u_order.rows.len() as u32;
        self.u_order.rows.push(row as u32);
        self.u_growth += spike.len();
        self.update_work += (3 * self.r_entries.len() + 8 * self.r_rows.len() + self.u_growth) as f64;
    }
}
