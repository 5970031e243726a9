//! The orderings against elimination on a dense pattern, and the factor against multiplication.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::separator::{Side, separate};
use super::*;
use crate::lp::LpLimits;
use crate::lp::meter::Meter;

/// Whole columns, with their diagonal.
struct Columns(Vec<BTreeMap<usize, f64>>);

impl Symmetric for Columns {
    fn add_column(&self, column: usize, places: &[u32], values: &mut [f64]) {
        self.0[column].range(column..).for_each(|(&row, entry)| values[places[row] as usize] += entry);
    }
}

impl Columns {
    /// Diagonally dominant, with every third diagonal entry negative.
    fn on(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut columns = vec![BTreeMap::new(); size];
        for (a, b) in edges.into_iter().filter(|(a, b)| a != b) {
            let entry = ((a * b + a + b) % 7) as f64 - 3.5;
            columns[a].insert(b, entry);
            columns[b].insert(a, entry);
        }
        for (index, column) in columns.iter_mut().enumerate() {
            let size = 1.0 + column.values().map(|entry: &f64| entry.abs()).sum::<f64>();
            column.insert(index, if index % 3 == 0 { -size } else { size });
        }
        Self(columns)
    }

    fn random(size: usize, edges: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        // The second end is often one of the first few, which gives some dense vertices.
        let mut edge =
            |index: usize| (rng.random_range(0..size), rng.random_range(0..[size, size.min(3)][index % 3 / 2]));
        Self::on(size, (0..edges).map(&mut edge))
    }

    fn cube(side: usize) -> Self {
        let steps = |at: usize| [1, side, side * side].into_iter().filter(move |step| at / step % side + 1 < side);
        Self::on(side.pow(3), (0..side.pow(3)).flat_map(|at| steps(at).map(move |step| (at, at + step))))
    }

    fn graph(&self) -> Graph {
        let mut graph = Graph::default();
        for (index, column) in self.0.iter().enumerate() {
            column.keys().filter(|&&row| row != index).for_each(|&row| graph.link(row as u32));
            graph.end_vertex();
        }
        graph
    }

    fn ranked(&self, tree: &EliminationTree) -> Self {
        let ranked = |vertex: &u32| self.0[*vertex as usize].iter().map(|(&row, &a)| (tree.ranks[row] as usize, a));
        Self(tree.order.iter().map(|vertex| ranked(vertex).collect()).collect())
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.0.iter().map(|column| column.iter().map(|(&row, entry)| entry * vector[row]).sum()).collect()
    }
}

fn tree_of(graph: &Graph, is_dissected: bool) -> EliminationTree {
    let limits = LpLimits::default();
    let meter = &mut Meter::new(0, &limits);
    let stages = if is_dissected { dissect(graph, meter).unwrap() } else { vec![0; graph.len()] };
    EliminationTree::new(graph, order_by_fill(graph, &stages, f64::INFINITY, meter).unwrap().unwrap())
}

fn factored(matrix: &Columns, is_dissected: bool, threads: usize) -> (Columns, Factor) {
    let (graph, limits) = (matrix.graph(), LpLimits::default());
    let tree = tree_of(&graph, is_dissected);
    let (ranked, mut factor) = (matrix.ranked(&tree), Factor::new(Panels::new(&graph, &tree), threads).unwrap());
    factor.compute(&ranked, threads, &mut Meter::new(0, &limits)).unwrap();
    (ranked, factor)
}

#[test]
fn column_counts_are_those_of_elimination_on_a_dense_pattern() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..200 {
        let size = rng.random_range(1..60);
        let matrix = Columns::random(size, rng.random_range(0..4 * size), rng);
        let tree = tree_of(&matrix.graph(), round % 2 == 0);
        let row = |column: &BTreeMap<usize, f64>| (0..size).map(|row| column.contains_key(&row)).collect();
        let mut filled: Vec<Vec<bool>> = matrix.ranked(&tree).0.iter().map(row).collect();
        for pivot in 0..size {
            let rows: Vec<usize> = (pivot..size).filter(|&row| filled[pivot][row]).collect();
            assert_eq!(tree.counts[pivot] as usize, rows.len());
            rows.iter().for_each(|&a| rows.iter().for_each(|&b| filled[a][b] = true));
        }
    }
}

#[test]
fn a_solve_undoes_a_product() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for round in 0..60 {
        let size = rng.random_range(1..=1 + 12 * round);
        let matrix = Columns::random(size, rng.random_range(0..12 * size), rng);
        let (ranked, mut factor) = factored(&matrix, round % 2 == 0, 1);
        let unknowns: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
        let mut solved = ranked.times(&unknowns);
        factor.solve(&mut solved, 1);
        assert!(solved.iter().zip(&unknowns).all(|(a, b)| (a - b).abs() < 1e-10), "round {round}");
    }
}

#[test]
fn threads_change_no_digit_of_the_factor() {
    let matrix = Columns::cube(18);
    let [one, three] = [1, 3].map(|threads| factored(&matrix, true, threads).1);
    assert!(one.shape.factor_work > 2_000_000 && one.shape.tasks.len() > 10);
    assert!(one.values == three.values);
}

#[test]
fn lanes_undo_a_product_with_the_same_digits_on_any_threads() {
    let (ranked, mut factor) = factored(&Columns::cube(20), true, 2);
    assert_eq!(factor.lanes.lanes.len(), 2);
    let unknowns: Vec<f64> = (0..factor.shape.size).map(|at| (at as f64).sin()).collect();
    let [one, two] = [1, 2].map(|threads| {
        let mut solved = ranked.times(&unknowns);
        factor.solve(&mut solved, threads);
        solved
    });
    assert!(one == two && one.iter().zip(&unknowns).all(|(a, b)| (a - b).abs() < 1e-10));
}

#[test]
fn a_dependent_row_is_dropped_and_the_system_still_solved() {
    let rows = [[2.0, 2.0, 1.0], [2.0, 2.0, 1.0], [1.0, 1.0, 3.0]];
    let (ranked, mut factor) =
        factored(&Columns(rows.map(|row| row.into_iter().enumerate().collect()).into()), false, 1);
    let right = ranked.times(&[1.0, 2.0, 3.0]);
    let mut solved = right.clone();
    factor.solve(&mut solved, 1);
    assert!(solved.contains(&0.0));
    assert!(ranked.times(&solved).iter().zip(right).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn a_cube_is_cut_by_about_a_plane_and_dissection_beats_the_greedy_ordering_on_it() {
    let (graph, limits) = (Columns::cube(24).graph(), LpLimits::default());
    let sides = separate(&graph, &mut Xoshiro256PlusPlus::seed_from_u64(3), &mut Meter::new(0, &limits)).unwrap();
    let on = |side: Side| (0..graph.len()).filter(|&vertex| sides[vertex] == side).collect::<Vec<_>>();
    assert!(on(Side::Left).iter().flat_map(|&left| graph.of(left)).all(|&other| sides[other as usize] != Side::Right));
    assert!(on(Side::Between).len() <= 24 * 24 * 5 / 4 && on(Side::Left).len().min(on(Side::Right).len()) > 4000);
    assert!(tree_of(&graph, true).products() < tree_of(&graph, false).products());
}

#[test]
fn a_cancelled_factorization_ends_on_every_thread() {
    let (ranked, mut factor) = factored(&Columns::cube(14), true, 1);
    struct Cancelling<'a>(&'a Columns, &'a LpLimits);
    impl Symmetric for Cancelling<'_> {
        fn add_column(&self, column: usize, places: &[u32], values: &mut [f64]) {
            self.1.stop.cancel_token().cancel();
            self.0.add_column(column, places, values);
        }
    }
    let limits = LpLimits::default();
    assert!(factor.compute(&Cancelling(&ranked, &limits), 3, &mut Meter::new(0, &limits)).is_err());
}
