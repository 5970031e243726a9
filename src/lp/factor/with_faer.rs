//! faer's dense and sparse LU of a nucleus. No faer LU reports singularity, so U's diagonal is scanned.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::{full_pivoting, partial_pivoting};
use faer::perm::PermRef;
use faer::sparse::linalg::colamd;
use faer::sparse::linalg::lu::simplicial;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Mat, Par};

use super::{Elimination, Nucleus};
use crate::lp::tolerance::{SINGULAR, TINY};

fn usable(pivot: f64) -> bool {
    pivot.is_finite() && pivot.abs() > SINGULAR
}

fn dense_copy(nucleus: &Nucleus) -> Mat<f64> {
    let size = nucleus.rows.len();
    let mut dense = Mat::zeros(size, size);
    for column in 0..size {
        nucleus.entries.line(column).for_each(|(row, value)| dense[(row, column)] = value);
    }
    dense
}

/// Dense LU by partial pivoting. If that meets a zero, full pivoting leaves the dependent columns without a pivot.
pub(super) fn eliminate_dense(nucleus: &Nucleus, elimination: &mut Elimination) {
    let size = nucleus.rows.len();
    let mut lu = dense_copy(nucleus);
    let (mut rows, mut columns) = (vec![0_usize; size], Vec::from_iter(0..size));
    let (mut row_ranks, mut column_ranks) = (rows.clone(), rows.clone());
    let partial = partial_pivoting::factor::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
    let full = full_pivoting::factor::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(partial.or(full));
    let stack = MemStack::new(&mut memory);
    partial_pivoting::factor::lu_in_place(lu.as_mut(), &mut rows, &mut row_ranks, Par::Seq, stack, Default::default());
    if !(0..size).all(|rank| usable(lu[(rank, rank)])) {
        lu = dense_copy(nucleus);
        full_pivoting::factor::lu_in_place(
            lu.as_mut(),
            &mut rows,
            &mut row_ranks,
            &mut columns,
            &mut column_ranks,
            Par::Seq,
            stack,
            Default::default(),
        );
    }
    for rank in (0..size).take_while(|&rank| usable(lu[(rank, rank)])) {
        let entries = lu.col_as_slice(rank).iter().copied().enumerate();
        record_column(nucleus, &rows, rank, columns[rank], entries, elimination);
    }
    elimination.work += size * size * size / 16;
}

/// faer's left-looking sparse LU in COLAMD order. It eliminates nothing if the nucleus is singular.
pub(super) fn eliminate_sparse(nucleus: &Nucleus, elimination: &mut Elimination) {
    let size = nucleus.rows.len();
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for column in 0..size {
        // faer's COLAMD can index out of bounds on unsorted columns.
        let mut entries: Vec<_> = nucleus.entries.line(column).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        for (row, value) in entries {
            indices.push(row);
            values.push(value);
        }
        starts.push(indices.len());
    }
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &indices);
    let (mut rows, mut row_ranks) = (vec![0_usize; size], vec![0; size]);
    let (mut columns, mut column_ranks) = (rows.clone(), rows.clone());
    let ordering = colamd::order_scratch::<usize>(size, size, indices.len());
    let mut memory =
        MemBuffer::new(ordering.or(simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(size, size)));
    let stack = MemStack::new(&mut memory);
    if colamd::order(&mut columns, &mut column_ranks, pattern, Default::default(), stack).is_err() {
        return;
    }
    // A `SimplicialLu` cannot be reused for a smaller matrix.
    let mut lu = simplicial::SimplicialLu::new();
    let (matrix, order) = (SparseColMatRef::new(pattern, &values), PermRef::new_checked(&columns, &column_ranks, size));
    if simplicial::factorize_simplicial_numeric_lu(&mut rows, &mut row_ranks, &mut lu, matrix, order, stack).is_err() {
        return;
    }
    let (lower, upper) = (lu.l_factor_unsorted(), lu.u_factor_unsorted());
    let of_upper = |rank: usize| upper.row_idx_of_col(rank).zip(upper.val_of_col(rank).iter().copied());
    if !(0..size).all(|rank| of_upper(rank).any(|(at, value)| at == rank && usable(value))) {
        return;
    }
    for (rank, &column) in columns.iter().enumerate() {
        let of_lower = lower.row_idx_of_col(rank).zip(lower.val_of_col(rank).iter().copied());
        let entries = of_upper(rank).chain(of_lower.filter(|entry| entry.0 != rank));
        record_column(nucleus, &rows, rank, column, entries, elimination);
    }
    elimination.work += 100 * (lower.compute_nnz() + upper.compute_nnz());
}

/// Records column `rank` of L and U together; its entries are indexed by rank, and `rows` gives the row of each rank.
fn record_column(
    nucleus: &Nucleus,
    rows: &[usize],
    rank: usize,
    column: usize,
    entries: impl Iterator<Item = (usize, f64)>,
    elimination: &mut Elimination,
) {
    let row_at = |rank: usize| nucleus.rows[rows[rank]] as usize;
    let position = nucleus.columns[column] as usize;
    for (at, value) in entries.filter(|entry| entry.1.abs() > TINY) {
        match at.cmp(&rank) {
            std::cmp::Ordering::Less => elimination.push_upper(row_at(at), position, value),
            std::cmp::Ordering::Equal => elimination.pivot(row_at(at), position, value),
            std::cmp::Ordering::Greater => elimination.push_lower(row_at(at), row_at(rank), value),
        }
    }
}
