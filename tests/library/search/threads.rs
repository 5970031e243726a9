//! Several threads, on knapsacks whose optimum dynamic programming gives.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::plugin::{BoundChange, Brancher, Branches, Deductions, LazyConstraint, Probe, Propagator, Verdict, View};
use wavecut::{CancelToken, Constraint, Expr, Model, Outcome, Settings, Solver, Status, Var};

use super::techniques::{assert_finds, bare, row, settings, solve};

/// A knapsack with two weights, whose optimum a table gives.
pub(super) struct Packing {
    /// Two weights and a value.
    items: Vec<[usize; 3]>,
    room: usize,
}

impl Packing {
    fn new(seed: u64, count: usize) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let item = |_| {
            let (a, b) = (random.random_range(10..60), random.random_range(10..60));
            [a, b, 10 * (a + b) + random.random_range(95..105)]
        };
        Self { items: (0..count).map(item).collect(), room: 15 * count }
    }

    /// Even weights never fill an odd room, which the LP does not see, so the tree is wide.
    pub fn hard(count: usize) -> Self {
        let items = Self::new(0, count).items.into_iter().map(|[a, b, value]| [a / 2 * 2, b / 2 * 2, value]);
        Self { items: items.map(|[a, b, value]| [a, b, 10 * (a + b) + value % 4]).collect(), room: 15 * count + 1 }
    }

    fn sum(&self, field: usize) -> Expr {
        self.items.iter().enumerate().map(|(at, item)| item[field] as f64 * Var::new(at)).sum()
    }

    pub fn model(&self, with_second_row: bool) -> Model {
        let mut model = Model::default();
        self.items.iter().for_each(|_| _ = model.binary(""));
        (0..1 + usize::from(with_second_row)).for_each(|field| _ = model.add(self.sum(field).leq(self.room as f64)));
        model.maximize(self.sum(2));
        model
    }

    fn best(&self) -> f64 {
        let mut table = vec![vec![0; self.room + 1]; self.room + 1];
        for &[a, b, value] in &self.items {
            for (first, second) in
                (a..=self.room).rev().flat_map(|first| (b..=self.room).map(move |second| (first, second)))
            {
                table[first][second] = table[first][second].max(table[first - a][second - b] + value);
            }
        }
        table[self.room][self.room] as f64
    }
}

/// The second row of a packing. It counts the checks on threads other than the first, and may panic there.
struct SecondRow<'a> {
    row: Constraint,
    elsewhere: Option<&'a AtomicUsize>,
    panics: bool,
}

impl LazyConstraint for SecondRow<'_> {
    fn name(&self) -> &str {
        "second-row"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        assert!(!(self.panics && self.elsewhere.is_some()), "on purpose");
        self.elsewhere.iter().for_each(|count| _ = count.fetch_add(1, Ordering::Relaxed));
        // Now and then without the row, so that every thread has candidates to judge.
        match self.row.violation(point) {
            by if by > 25.0 => verdict.reject_with(self.row.clone()),
            by if by > 0.0 => verdict.reject(),
            _ => {}
        }
    }
}

fn solve_lazily(packing: &Packing, threads: usize, elsewhere: &AtomicUsize, panics: bool) -> Outcome {
    let (model, row) = (packing.model(false), packing.sum(1).leq(packing.room as f64));
    let solver = Solver::new(&model).settings(settings(|settings| {
        bare(settings);
        settings.threads = threads;
    }));
    let solver = solver.plugins_per_thread(|plugins| {
        let elsewhere = (plugins.thread() > 0).then_some(elsewhere);
        plugins.lazy(SecondRow { row: row.clone(), elsewhere, panics });
    });
    solver.solve().unwrap()
}

fn essence(outcome: &Outcome) -> (Status, Option<Vec<f64>>, Option<f64>, u64, u64) {
    (outcome.status, outcome.values.clone(), outcome.bound, outcome.nodes, outcome.statistics.lp_iterations)
}

#[test]
fn threads_find_the_optimum_and_repeat() {
    let mut differences = 0;
    for seed in 0..6 {
        let packing = Packing::new(seed, 30);
        let (model, best) = (packing.model(true), packing.best());
        let run = |threads| {
            solve(&model, |settings| {
                (seed % 2 == 0).then(|| bare(settings));
                (settings.threads, settings.best_bound_nodes) = (threads, if seed % 3 == 0 { 0 } else { 1000 });
            })
        };
        let alone = run(1);
        for threads in [2, 5] {
            let outcome = run(threads);
            assert_finds(&outcome, Some(best), &model);
            assert_eq!(essence(&outcome), essence(&run(threads)));
            differences += usize::from(outcome.nodes != alone.nodes);
        }
    }
    assert!(differences >= 6, "the other threads took no part");
}

#[test]
fn every_thread_has_its_own_lazy_constraint() {
    let elsewhere = AtomicUsize::new(0);
    for seed in 0..6 {
        let packing = Packing::new(seed, 26);
        let outcome = solve_lazily(&packing, 3, &elsewhere, false);
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(packing.best())));
        assert_eq!(essence(&outcome), essence(&solve_lazily(&packing, 3, &elsewhere, false)));
    }
    assert!(elsewhere.into_inner() > 0);
}

#[test]
#[should_panic(expected = "on purpose")]
fn a_panic_on_another_thread_reaches_the_caller() {
    (0..6).for_each(|seed| _ = solve_lazily(&Packing::new(seed, 26), 3, &AtomicUsize::new(0), true));
}

#[test]
fn limits_hold_on_several_threads() {
    let packing = Packing::hard(40);
    let (model, best) = (packing.model(true), packing.best());
    for (threads, limit) in [(2, 700), (3, 1500), (4, 2900)] {
        let run = || {
            solve(&model, |settings| {
                bare(settings);
                (settings.threads, settings.node_limit) = (threads, Some(limit));
            })
        };
        let outcome = run();
        assert_eq!((outcome.status, outcome.nodes), (Status::NodeLimit, limit));
        assert!(outcome.objective <= Some(best) && outcome.bound >= Some(best));
        assert_eq!(essence(&outcome), essence(&run()));
    }
}

/// Keeps the first thread in the half of the tree without a bonus, and cancels as soon as a thread enters the other.
struct Bonus(Var, CancelToken);

const BONUS: f64 = 1e6;

impl Brancher for Bonus {
    fn name(&self) -> &str {
        "bonus"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        if probe.view().depth() == 0 {
            branches.child_with_bound([BoundChange::AtMost(self.0, 0.0)], 0.5 * BONUS);
            branches.child([BoundChange::AtLeast(self.0, 1.0)]);
        }
    }
}

impl Propagator for Bonus {
    fn name(&self) -> &str {
        "bonus"
    }

    fn propagate(&mut self, view: &View, _: &mut Deductions) {
        if view.depth() > 0 && view.lower()[self.0] == 1.0 {
            self.1.cancel();
        }
    }
}

#[test]
fn the_node_at_which_another_thread_is_interrupted_still_counts_for_the_bound() {
    let packing = Packing::hard(40);
    let mut model = packing.model(true);
    let bonus = model.binary("");
    model.variable_mut(bonus).cost = BONUS;
    let settings = settings(|settings| {
        bare(settings);
        (settings.threads, settings.best_bound_nodes, settings.node_limit) = (2, 0, Some(20_000));
    });
    let cancel = settings.cancel.clone();
    let solver = Solver::new(&model).settings(settings).plugins_per_thread(|plugins| {
        plugins.brancher(Bonus(bonus, cancel.clone())).propagator(Bonus(bonus, cancel.clone()));
    });
    let outcome = solver.solve().unwrap();
    assert!(outcome.status == Status::Interrupted && outcome.bound > Some(BONUS), "{outcome:?}");
}

#[test]
fn a_memory_limit_turns_the_search_depth_first_before_it_stops_it() {
    let packing = Packing::hard(26);
    let (model, best) = (packing.model(true), packing.best());
    let run = |threads, bytes| {
        solve(&model, |settings| {
            bare(settings);
            (settings.threads, settings.memory_limit) = (threads, bytes);
        })
    };
    for threads in [1, 2] {
        let (free, tight, hopeless) = (run(threads, None), run(threads, Some(200_000)), run(threads, Some(2000)));
        assert_finds(&tight, Some(best), &model);
        assert_ne!(tight.nodes, free.nodes);
        assert_eq!(hopeless.status, Status::MemoryLimit);
        assert!(hopeless.objective <= Some(best) && hopeless.bound >= Some(best));
    }
}

/// The scout takes over at once, and its messages are quick enough for a small root.
fn scouting(settings: &mut Settings) {
    settings.threads = 2;
    settings.set("scout.start_work", 0).unwrap();
    settings.set("workers.min_latency", 10_000).unwrap();
}

#[test]
fn the_scout_finds_solutions_and_the_run_repeats() {
    let mut solutions = 0;
    for seed in 0..6 {
        let packing = Packing::new(seed, 30);
        let model = packing.model(true);
        let outcome = solve(&model, scouting);
        assert_finds(&outcome, Some(packing.best()), &model);
        for _ in 0..3 {
            let again = solve(&model, scouting);
            assert_eq!((essence(&outcome), outcome.statistics.work), (essence(&again), again.statistics.work));
        }
        solutions += row(&outcome, "scout").map_or(0, |scout| scout.solutions);
    }
    assert!(solutions >= 6, "{solutions}");
}

#[test]
fn a_solution_of_the_scout_counts_for_the_limit() {
    let model = Packing::hard(40).model(true);
    let outcome = solve(&model, |settings| {
        scouting(settings);
        settings.solution_limit = Some(1);
    });
    assert_eq!((outcome.status, row(&outcome, "scout").unwrap().solutions), (Status::SolutionLimit, 1));
    assert_eq!(model.check(&outcome.values.unwrap()), Ok(()));
}

#[test]
fn there_is_no_scout_beside_a_lazy_constraint() {
    let packing = Packing::new(0, 26);
    let (model, second) = (packing.model(false), packing.sum(1).leq(packing.room as f64));
    let solver = Solver::new(&model).settings(settings(scouting)).plugins_per_thread(|plugins| {
        plugins.lazy(SecondRow { row: second.clone(), elsewhere: None, panics: false });
    });
    let outcome = solver.solve().unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(packing.best())));
    assert!(row(&outcome, "scout").is_none());
}

/// The workers' parts of a tree are far from equal, so no part can stand for the whole.
#[test]
fn a_tree_that_is_nowhere_near_its_end_is_restarted_on_any_number_of_threads() {
    let model = Packing::hard(60).model(true);
    for threads in 1..=6 {
        let outcome = solve(&model, |settings| {
            bare(settings);
            (settings.threads, settings.node_limit) = (threads, Some(20_000));
            settings.set("restarts.tree_min_work", 30_000_000).unwrap();
            settings.set("restarts.tree_open_share", 0.95).unwrap();
        });
        assert!(outcome.statistics.tree_restarts > 0, "{threads} threads");
    }
}
