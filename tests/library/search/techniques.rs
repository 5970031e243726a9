//! Presolve, learning, symmetry, heuristics and threads on structured models, against enumeration.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::plugin::{BoundChange, Brancher, Branches, Deductions, LazyConstraint, Probe, Propagator, Verdict, View};
use wavecut::{
    CancelToken, Constraint, Expr, Model, Outcome, PluginStatistics, Settings, Solver, Status, Technique, Var,
};

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    change(&mut settings);
    settings
}

fn solve(model: &Model, change: impl FnOnce(&mut Settings)) -> Outcome {
    Solver::new(model).settings(settings(change)).solve().unwrap()
}

/// Leaves the work to the tree.
fn bare(settings: &mut Settings) {
    (settings.presolve, settings.heuristics, settings.separators) = (false, false, Some(Vec::new()));
    settings.without.push(Technique::StrongBranching);
}

fn row<'a>(outcome: &'a Outcome, name: &str) -> Option<&'a PluginStatistics> {
    outcome.statistics.plugins.iter().find(|row| row.name == name)
}

/// The best point of a model of bounded integers that minimises: every value of each in turn, while the rows allow.
fn enumerate(model: &Model, lower: &mut [f64], upper: &mut [f64], next: usize, best: &mut Option<(f64, Vec<f64>)>) {
    let end = |terms: &mut dyn Iterator<Item = (Var, f64)>| -> f64 {
        terms.map(|(var, value)| value * if value > 0.0 { lower[var] } else { upper[var] }).sum()
    };
    let is_hopeless = |row: &Constraint| {
        end(&mut row.terms.iter().copied()) > row.upper || -end(&mut row.terms.iter().map(|t| (t.0, -t.1))) < row.lower
    };
    let least = end(&mut model.vars().map(|var| (var, model.variables()[var].cost)));
    if best.as_ref().is_some_and(|best| least >= best.0) || model.rows().iter().any(is_hopeless) {
        return;
    }
    let Some(variable) = model.variables().get(next) else { return *best = Some((least, lower.to_vec())) };
    for value in variable.lower as i32..=variable.upper as i32 {
        (lower[next], upper[next]) = (f64::from(value), f64::from(value));
        enumerate(model, lower, upper, next + 1, best);
    }
    (lower[next], upper[next]) = (variable.lower, variable.upper);
}

fn optimum(model: &Model) -> Option<(f64, Vec<f64>)> {
    let (mut lower, mut upper): (Vec<_>, Vec<_>) = model.variables().iter().map(|v| (v.lower, v.upper)).unzip();
    let mut best = None;
    enumerate(model, &mut lower, &mut upper, 0, &mut best);
    best
}

fn assert_finds(outcome: &Outcome, best: Option<f64>, model: &Model) {
    assert_eq!(outcome.status, if best.is_some() { Status::Optimal } else { Status::Infeasible }, "{model:?}");
    assert_eq!(outcome.objective, best, "{model:?}");
}

fn number(random: &mut Random, range: std::ops::Range<i32>) -> f64 {
    f64::from(random.random_range(range))
}

/// Covering, packing and partitioning rows over literals, with few distinct costs.
fn sets(random: &mut Random) -> Model {
    let mut model = Model::default();
    let mut vars: Vec<Var> = (0..16).map(|_| model.binary("")).collect();
    model.minimize(vars.iter().map(|&var| number(random, -2..4) * var).sum::<Expr>());
    let (negated, kinds) = ([0.0, 0.0, 0.3][random.random_range(0..3)], random.random_range(0..4));
    for _ in 0..random.random_range(6..24) {
        vars.shuffle(random);
        let length = random.random_range(2..6);
        let sum: Expr =
            vars[..length].iter().map(|&var| if random.random_bool(negated) { 1.0 - var } else { 1.0 * var }).sum();
        model.add(match if kinds < 2 { kinds } else { random.random_range(0..9) } {
            0 | 2..5 => sum.geq(1.0),
            8 => sum.equals(1.0),
            _ => sum.leq(1.0),
        });
    }
    model
}

/// Equations and knapsacks over general integers, which take many nodes.
fn knapsacks(random: &mut Random) -> Model {
    let mut model = Model::default();
    let vars: Vec<Var> = (0..9).map(|_| model.integer("", number(random, -1..1)..=number(random, 1..3))).collect();
    let hidden: Vec<f64> = vars.iter().map(|_| number(random, 0..2)).collect();
    for kind in 0..3 {
        let sum: Expr = vars.iter().map(|&var| number(random, -8..25) * var).sum();
        let side = sum.value(&hidden) + number(random, 0..2);
        model.add(if kind == 0 { sum.equals(side) } else { sum.between(side - 9.0, side + 4.0) });
    }
    model.minimize(vars.iter().map(|&var| number(random, -9..9) * var).sum::<Expr>());
    model
}

/// Items go into equal bins, each worth the same in any; one bin may differ, so that only some symmetries hold.
fn bins(random: &mut Random) -> Model {
    let mut model = Model::default();
    let items: Vec<(f64, f64)> = (0..6).map(|_| (number(random, 4..9), number(random, 4..9))).collect();
    let place: Vec<Vec<Var>> = items.iter().map(|_| (0..3).map(|_| model.binary("")).collect()).collect();
    let mut objective = Expr::default();
    for (item, places) in items.iter().zip(&place) {
        model.add(places.iter().map(|&var| 1.0 * var).sum::<Expr>().leq(1.0));
        objective += places.iter().map(|&var| -item.1 * var).sum::<Expr>();
    }
    let (odd, stretchy) = (number(random, 0..4), random.random_bool(0.5));
    for bin in 0..3 {
        let stretch = model.integer("", 0.0..=2.0 * f64::from(u8::from(stretchy)));
        let load: Expr = items.iter().zip(&place).map(|(item, places)| item.0 * places[bin]).sum();
        model.add((load - stretch).leq(if bin == 2 && odd == 0.0 { 11.0 } else { 10.0 }));
        objective += 2.0 * stretch;
    }
    model.minimize(objective);
    model
}

/// The same few rows at every turn of a circle.
fn circulant(random: &mut Random) -> Model {
    let (mut model, size) = (Model::default(), random.random_range(13..19));
    let vars: Vec<Var> = (0..size).map(|_| model.binary("")).collect();
    for _ in 0..2 {
        let pattern: Vec<(usize, f64)> = (0..4).map(|_| (random.random_range(0..size), number(random, 1..4))).collect();
        for turn in 0..size {
            model.add(pattern.iter().map(|&(at, value)| value * vars[(at + turn) % size]).sum::<Expr>().geq(3.0));
        }
    }
    model.minimize(vars.iter().map(|&var| 1.0 * var).sum::<Expr>());
    model
}

const FAMILIES: [fn(&mut Random) -> Model; 4] = [sets, knapsacks, bins, circulant];

#[test]
fn no_technique_changes_the_optimum() {
    let mut random = Random::seed_from_u64(1);
    for case in 0..800 {
        let model = FAMILIES[case % 4](&mut random);
        let best = optimum(&model).map(|best| best.0);
        let off = Technique::ALL[case / 4 % Technique::ALL.len()];
        assert_finds(&solve(&model, |_| {}), best, &model);
        assert_finds(&solve(&model, |settings| settings.without = vec![off]), best, &model);
        let only = Technique::ALL.iter().copied().filter(|&other| other != off).collect();
        assert_finds(&solve(&model, |settings| settings.without = only), best, &model);
    }
}

#[test]
fn what_is_learnt_keeps_the_optimum_and_closes_nodes() {
    let (mut random, mut closed) = (Random::seed_from_u64(2), [0, 0]);
    for case in 0..1200 {
        let model = FAMILIES[case % 4](&mut random);
        let best = optimum(&model);
        for (kind, other) in [Technique::DualProofs, Technique::Conflicts].into_iter().enumerate() {
            let outcome = solve(&model, |settings| {
                bare(settings);
                settings.without.push(other);
                settings.known_optimum = best.clone().map(|best| best.1);
            });
            assert_finds(&outcome, best.as_ref().map(|best| best.0), &model);
            closed[kind] += row(&outcome, "conflicts").map_or(0, |row| row.closed);
        }
    }
    assert!(closed.iter().all(|&count| count > 200), "{closed:?}");
}

#[test]
fn symmetry_saves_nodes_and_keeps_the_optimum() {
    let (mut random, mut nodes) = (Random::seed_from_u64(3), [0, 0]);
    for case in 0..400 {
        let model = FAMILIES[2 + case % 2](&mut random);
        let best = optimum(&model).map(|best| best.0);
        for (kind, off) in [None, Some(Technique::Symmetry)].into_iter().enumerate() {
            let outcome = solve(&model, |settings| {
                bare(settings);
                settings.without.extend([Technique::Conflicts, Technique::DualProofs].into_iter().chain(off));
            });
            assert_finds(&outcome, best, &model);
            nodes[kind] += outcome.nodes;
        }
    }
    assert!(10 * nodes[0] < 9 * nodes[1], "{nodes:?}");
}

#[test]
fn each_heuristic_finds_solutions_by_itself() {
    use Technique::*;
    let heuristics = [
        FeasibilityJump,
        FeasibilityPump,
        Rounding,
        Diving,
        OneOpt,
        Rens,
        Rins,
        Mutation,
        FixPropagateRepair,
        LocalSearch,
        ConflictSearch,
        ReducedCostLns,
    ];
    for heuristic in heuristics {
        let mut random = Random::seed_from_u64(4);
        let found = (0..60).any(|case| {
            let model = if case % 2 == 0 { circulant(&mut random) } else { Packing::hard(30 + case).model(true) };
            let outcome = solve(&model, |settings| {
                bare(settings);
                (settings.heuristics, settings.node_limit) = (true, Some(500));
                settings.eager = [FixPropagateRepair, LocalSearch, ConflictSearch].contains(&heuristic);
                settings.without.extend(heuristics.into_iter().filter(|&other| other != heuristic));
            });
            row(&outcome, heuristic.name()).is_some_and(|row| row.solutions > 0)
        });
        assert!(found, "{heuristic:?}");
    }
}

/// A knapsack with two weights, whose optimum a table gives.
struct Packing {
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
    fn hard(count: usize) -> Self {
        let items = Self::new(0, count).items.into_iter().map(|[a, b, value]| [a / 2 * 2, b / 2 * 2, value]);
        Self { items: items.map(|[a, b, value]| [a, b, 10 * (a + b) + value % 4]).collect(), room: 15 * count + 1 }
    }

    fn sum(&self, field: usize) -> Expr {
        self.items.iter().enumerate().map(|(at, item)| item[field] as f64 * Var::new(at)).sum()
    }

    fn model(&self, with_second_row: bool) -> Model {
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
