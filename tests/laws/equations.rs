//! Equations over integers without bounds. No tree can be their oracle, so the answer is built in.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use wavecut::{Constraint, Model, Status, Var};

use super::case::{effort, runner};
use super::generate::usual_settings;
use super::solve;

const UNKNOWNS: usize = 5;

/// Rows that a hidden point meets. The first is a multiple of `modulus`, but for a binary's term; multiples of the
/// others are then added to it, which hides that from any test of a single row.
#[derive(Clone, Debug)]
struct System {
    rows: Vec<Vec<i32>>,
    point: Vec<i32>,
    mixing: Vec<i32>,
    modulus: i32,
    has_binary: bool,
    has_lower_bounds: bool,
    unit: f64,
}

fn systems() -> impl Strategy<Value = System> {
    let numbers = (vec(vec(-9..=9, UNKNOWNS), 1..=3), vec(0..=4, UNKNOWNS), vec(-2..=2, 2), 3..=7);
    (numbers, any::<[bool; 2]>(), prop::sample::select(vec![1.0, 0.25])).prop_map(
        |((rows, point, mixing, modulus), [has_binary, has_lower_bounds], unit)| System {
            rows,
            point,
            mixing,
            modulus,
            has_binary,
            has_lower_bounds,
            unit,
        },
    )
}

impl System {
    /// With the first side moved by 2 there is no solution, since a binary can make up for 0 or 1 only.
    fn model(&self, moved_by: i32) -> Model {
        let mut model = Model::default();
        let least = if self.has_lower_bounds { 0.0 } else { f64::NEG_INFINITY };
        let mut vars: Vec<Var> = self.point.iter().map(|_| model.integer("", least..)).collect();
        vars.push(model.binary(""));
        // Each row ends with the binary's coefficient and the side.
        let with_side =
            |row: &Vec<i32>| [&row[..], &[0, row.iter().zip(&self.point).map(|(a, x)| a * x).sum()]].concat();
        let mut rows: Vec<Vec<i32>> = self.rows.iter().map(with_side).collect();
        let (first, others) = rows.split_first_mut().unwrap();
        first.iter_mut().for_each(|entry| *entry *= self.modulus);
        first[UNKNOWNS] = i32::from(self.has_binary);
        first[UNKNOWNS + 1] += moved_by;
        for (other, factor) in others.iter().zip(&self.mixing) {
            first.iter_mut().zip(other).for_each(|(entry, added)| *entry += factor * added);
        }
        for row in rows {
            let row: Vec<f64> = row.into_iter().map(|entry| self.unit * f64::from(entry)).collect();
            model.add(Constraint::new(vars.iter().copied().zip(row.clone()), row[UNKNOWNS + 1], row[UNKNOWNS + 1]));
        }
        model
    }
}

#[test]
fn equations_without_a_whole_solution_are_found_so_and_others_keep_theirs() {
    let (closed, tightened) = (Cell::new(0), Cell::new(0));
    let verdict = runner(30, 300 * effort()).run(&(systems(), any::<bool>()), |(system, presolve)| {
        let mut settings = usual_settings();
        (settings.presolve, settings.node_limit) = (presolve, Some(20_000));
        let infeasible = solve(&system.model(2), settings.clone());
        prop_assert_eq!(infeasible.status, Status::Infeasible);

        // The hidden point is optimal, as there are no costs, so no step may exclude it.
        let hidden = system.point.iter().map(|&value| f64::from(value)).chain([0.0]).collect();
        (settings.known_optimum, settings.node_limit) = (Some(hidden), Some(200));
        let feasible = solve(&system.model(0), settings);
        prop_assert_ne!(feasible.status, Status::Infeasible);
        let rows = [&infeasible, &feasible].into_iter().flat_map(|outcome| &outcome.statistics.plugins);
        for row in rows.filter(|row| row.name == "integer-equations") {
            closed.set(closed.get() + row.closed);
            tightened.set(tightened.get() + row.tightenings);
        }
        Ok(())
    });
    verdict.unwrap();
    assert!(closed.get() > 100 && tightened.get() > 100, "{closed:?} {tightened:?}");
}
