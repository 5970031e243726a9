//! Factors and updates against faer's dense solver.

use faer::Mat;
use faer::linalg::solvers::Solve;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// `2 * size` random columns; column `j` has a heavy entry in row `j % size`, so the first `size` are independent.
fn random_matrix(rng: &mut impl RngExt, size: usize, density: f64) -> Matrix {
    let mut rows = Lines::default();
    for row in 0..size {
        rows.push((0..2 * size).filter_map(|column| {
            let value = if column % size == row { 3.0 + size as f64 * density } else { rng.random_range(-1.0..1.0) };
            (column % size == row || rng.random_bool(density)).then_some((column, value))
        }));
    }
    let mut matrix = Matrix::from_rows(rows, 2 * size);
    matrix.sync();
    matrix
}

fn assert_solves_like_faer(rng: &mut impl RngExt, matrix: &Matrix, basic: &[u32], lu: &Lu) {
    let size = basic.len();
    let mut dense = Mat::<f64>::zeros(size, size);
    for (position, &variable) in basic.iter().enumerate() {
        matrix.visit_column(variable as usize, |row, value| dense[(row, position)] = value);
    }
    let oracle = dense.partial_piv_lu();
    // One entry takes the hypersparse path, and many the dense one.
    for (entries, transposed) in [(1, false), (1, true), (size, false), (size, true)] {
        let mut vector = WorkVector::new(size);
        (0..entries).for_each(|_| vector.add(rng.random_range(0..size), rng.random_range(1.0..2.0)));
        let right = Mat::from_fn(size, 1, |row, _| vector.values[row]);
        let expected = if transposed { oracle.solve_transpose(&right) } else { oracle.solve(&right) };
        if transposed {
            lu.btran(&mut vector, None)
        } else {
            lu.ftran(&mut vector, None)
        }
        let mut listed = vec![0.0; size];
        vector.entries().for_each(|(row, value)| listed[row] += value);
        for (row, value) in listed.iter().enumerate() {
            assert!((value - expected[(row, 0)]).abs() < 1e-8 * (1.0 + expected.norm_max()), "row {row} of {size}");
        }
    }
}

#[test]
fn factors_and_updates_solve_like_faer() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut factorizer = Factorizer::default();
    for case in 0..60 {
        let size = rng.random_range(1..70);
        let matrix = random_matrix(&mut rng, size, [0.02, 0.08, 0.6][case % 3]);
        let method = [Factorization::Markowitz, Factorization::Faer][case % 2];
        let mut basic: Vec<u32> =
            (0..size).map(|j| if rng.random_bool(0.2) { 2 * size + j } else { j } as u32).collect();
        let mut lu = Lu::default();
        factorizer.factor(&matrix, &mut basic, method, false, &mut lu).unwrap();
        assert_solves_like_faer(&mut rng, &matrix, &basic, &lu);
        for _ in 0..12 {
            let entering = rng.random_range(0..3 * size);
            let (mut column, mut row) = (WorkVector::new(size), WorkVector::new(size));
            let (mut spike, mut row_eta) = (Partial::new(), Partial::new());
            matrix.visit_column(entering, |at, value| column.add(at, value));
            lu.ftran(&mut column, Some(&mut spike));
            let (leaving, pivot) = column.entries().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
            row.add(leaving, 1.0);
            lu.btran(&mut row, Some(&mut row_eta));
            lu.update(leaving, pivot, &spike, &row_eta);
            basic[leaving] = entering as u32;
            assert_solves_like_faer(&mut rng, &matrix, &basic, &lu);
        }
    }
}

#[test]
fn a_singular_basis_names_what_repairs_it() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for case in 0..30 {
        let size = rng.random_range(6..60);
        let mut matrix = random_matrix(&mut rng, size, [0.05, 0.2, 0.9][case % 3]);
        let mut sum = WorkVector::new(size);
        (0..3).for_each(|column| matrix.visit_column(column, |row, value| sum.add(row, value)));
        matrix.edit_columns(|columns| columns.push(sum.entries()));
        matrix.sync();
        let mut basic: Vec<u32> = (0..size as u32 - 1).chain([2 * size as u32]).collect();
        let (mut factorizer, mut lu) = (Factorizer::default(), Lu::default());
        let method = [Factorization::Markowitz, Factorization::Faer][case % 2];
        let deficiency = factorizer.factor(&matrix, &mut basic, method, false, &mut lu).unwrap_err();
        assert_eq!(deficiency.len(), 1);
        basic[deficiency[0].0] = (matrix.column_count + deficiency[0].1) as u32;
        factorizer.factor(&matrix, &mut basic, method, false, &mut lu).unwrap();
        assert_solves_like_faer(&mut rng, &matrix, &basic, &lu);
    }
}
