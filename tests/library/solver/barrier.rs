//! The barrier method on LPs whose optimum is planted, with all that makes its equations hard.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::{Constraint, Event, Handover, LpMethod, Model, Outcome, Settings, Solver, Status};

use crate::support::{assert_near, cases};

/// A point and duals are drawn that are complementary, and the sides and costs are made to fit them. There are free,
/// boxed and dense columns, repeated equations, and ties in both the point and the duals. Returns the optimum too.
fn planted(seed: u64, rows: usize) -> (Model, f64) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut whole = |range: std::ops::RangeInclusive<i32>| f64::from(rng.random_range(range));
    let duals: Vec<f64> = (0..rows).map(|_| whole(-2..=2)).collect();
    let (mut model, mut terms, mut sides, mut optimum) =
        (Model::default(), vec![Vec::new(); rows], vec![0.0; rows], 0.0);
    for column in 0..2 * rows {
        let (var, value, mut cost) = match column % 5 {
            0 => (model.continuous("", ..), whole(-9..=9), 0.0),
            1 => (model.continuous("", 0.0..), whole(0..=9), 0.0),
            2 => (model.continuous("", -1.0..=5.0), 5.0, whole(-3..=0)),
            _ => (model.continuous("", 0.0..), 0.0, whole(0..=3)),
        };
        for _ in 0..if column < 3 { 2 * rows } else { 3 } {
            let (row, entry) = (whole(0..=rows as i32 - 1) as usize, whole(-4..=4));
            terms[row].push((var, entry));
            (sides[row], cost) = (sides[row] + entry * value, cost + entry * duals[row]);
        }
        (model.variable_mut(var).cost, optimum) = (cost, optimum + cost * value);
    }
    for (row, (terms, side)) in terms.into_iter().zip(sides).enumerate() {
        let (lower, upper) = match (row % 3, duals[row] > 0.0) {
            (0, _) => (side, side),
            (_, true) => (side, f64::INFINITY),
            (_, false) => (side - 7.0, side),
        };
        (0..1 + usize::from(row % 9 == 0)).for_each(|_| _ = model.add(Constraint::new(terms.clone(), lower, upper)));
    }
    (model, optimum)
}

fn by_barrier(model: &Model, change: impl FnOnce(&mut Settings)) -> (Outcome, Vec<Event>) {
    let (mut settings, mut events) = (Settings::default(), Vec::new());
    (settings.lp_method, settings.presolve) = (LpMethod::Barrier, false);
    change(&mut settings);
    let outcome = Solver::new(model).settings(settings).on_event(|event| events.push(*event)).solve().unwrap();
    (outcome, events)
}

#[test]
fn it_reaches_a_planted_optimum_without_handing_over() {
    for seed in 0..cases(30) {
        let (model, optimum) = planted(seed, 20 + 10 * (seed as usize % 30));
        let (outcome, _) = by_barrier(&model, |_| {});
        let statistics = &outcome.statistics;
        assert_eq!(
            (outcome.status, statistics.crossovers, statistics.fallbacks),
            (Status::Optimal, 1, 0),
            "seed {seed}"
        );
        assert!(statistics.barrier_iterations < 40, "seed {seed}: {statistics:?}");
        assert_near(outcome.objective.unwrap(), optimum, 1e-6);
    }
}

#[test]
fn the_primal_simplex_reaches_it_too() {
    for seed in 0..cases(10) {
        let (model, optimum) = planted(seed, 150);
        let (outcome, _) = by_barrier(&model, |settings| settings.lp_method = LpMethod::Primal);
        assert_eq!((outcome.status, outcome.statistics.barrier_iterations), (Status::Optimal, 0));
        assert_near(outcome.objective.unwrap(), optimum, 1e-6);
    }
}

#[test]
fn on_several_threads_it_reaches_the_optimum_and_repeats() {
    const COPIES: u32 = 150;
    // Copies side by side are large enough for every loop to be shared, and are quick to factor.
    let (part, optimum) = planted(1, 100);
    let mut model = Model::default();
    for _ in 0..COPIES {
        let vars: Vec<_> = part.vars().map(|_| model.continuous("", ..)).collect();
        vars.iter().zip(part.variables()).for_each(|(&var, own)| model.variable_mut(var).clone_from(own));
        for row in part.rows() {
            let terms = row.terms.iter().map(|&(var, entry)| (vars[var.index()], entry));
            model.add(Constraint::new(terms.collect::<Vec<_>>(), row.lower, row.upper));
        }
    }
    let [first, again] = [(); 2].map(|()| by_barrier(&model, |settings| settings.threads = 3));
    assert_near(first.0.objective.unwrap(), f64::from(COPIES) * optimum, 1e-6);
    assert_eq!((first.0.statistics.barrier_handovers, first.0.values, first.1), (0, again.0.values, again.1));
}

#[test]
fn a_faint_gain_without_end_is_not_taken_for_an_interior_optimum() {
    let mut model = Model::default();
    let (faint, dear) = (model.continuous("", 0.0..), model.continuous("", 0.0..=1.0));
    model.maximize(2.5e-7 * faint - 7e11 * dear);
    let (outcome, _) = by_barrier(&model, |settings| settings.set("barrier.crossover", "off").unwrap());
    assert_eq!(outcome.status, Status::Unbounded);
}

#[test]
fn the_simplex_takes_over_if_the_factor_would_not_fit_or_the_iterations_run_out() {
    let (model, optimum) = planted(2, 300);
    for (name, value, cause) in [
        ("memory_limit", "0.02", Handover::FactorTooLarge),
        ("barrier.max_megabytes", "0", Handover::FactorTooLarge),
        ("barrier.max_iterations", "1", Handover::NoConvergence),
    ] {
        let (outcome, events) = by_barrier(&model, |settings| settings.set(name, value).unwrap());
        assert_eq!(events.last(), Some(&Event::SimplexTakesOver(cause)), "{name}");
        assert_eq!((outcome.status, outcome.statistics.barrier_handovers), (Status::Optimal, 1));
        assert_near(outcome.objective.unwrap(), optimum, 1e-6);
    }
}

#[test]
fn cancelling_ends_it_within_the_iteration() {
    let (model, mut settings) = (planted(3, 300).0, Settings::default());
    settings.lp_method = LpMethod::Barrier;
    let cancel = settings.cancel.clone();
    let solver = Solver::new(&model).settings(settings).on_event(|event| {
        if matches!(event, Event::BarrierIteration { iteration: 2, .. }) {
            cancel.cancel();
        }
    });
    let outcome = solver.solve().unwrap();
    assert_eq!((outcome.status, outcome.bound, outcome.statistics.barrier_iterations), (Status::Interrupted, None, 2));
}
