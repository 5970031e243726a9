//! Laws for what only a long search meets, brought on early: restarts, threads, symmetry and sub-MIPs. With them come
//! starts and cutoffs, which give a search an incumbent that presolve has not seen.

use std::cell::{Cell, RefCell};

use wavecut::{Event, Solver, StartUse, Status, Var};

use super::case::{Case, Tally, check_law};
use super::generate::{Dice, Family, any_settings, eager_settings};
use super::oracle::Truth;
use super::{LARGER, promise, solve, variants};

pub const COMBINATORIAL: (&[Family], usize) = (&Family::COMBINATORIAL, 1);
/// Each technique has to take effect this often in a law.
pub const OFTEN: u64 = 10;

pub fn assert_all_ran(tally: &Tally) {
    let own = &tally.statistics;
    let engine = [("restarts", own.restarts), ("tree restarts", own.tree_restarts), ("threads", own.threads_started)];
    let plugins = ["symmetry", "rens", "rins", "mutation", "one-opt"].map(|name| (name, tally.effects_of(name)));
    let counts = [&engine[..], &plugins].concat();
    assert!(counts.iter().all(|count| count.1 >= OFTEN), "{counts:?}");
}

#[test]
fn restarts_threads_symmetry_and_sub_mips_keep_the_answer() {
    let tally = check_law(20, 300, COMBINATORIAL, |case| {
        let model = case.model.clone();
        for settings in [eager_settings(&mut case.dice), eager_settings(&mut case.dice), any_settings(&mut case.dice)] {
            case.expect_the_answer(&model, &solve(&model, settings));
        }
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
    assert_all_ran(&tally);
    assert!(tally.effects_of("scout") >= OFTEN, "{tally:?}");
}

/// Solves from a start that is whole, partial or spoilt, and notes what became of it.
fn solve_from_starts(case: &mut Case, uses: &RefCell<Vec<StartUse>>) {
    let model = case.model.clone();
    let Some(solution) = variants::other_solution(&model, &mut case.dice) else { return };
    let whole: Vec<(Var, f64)> = model.vars().zip(solution).collect();
    let partial = whole.iter().copied().filter(|_| case.dice.one_in(2)).collect();
    let spoilt = whole.iter().map(|&(var, value)| (var, value + case.dice.pick(&[0.0, 0.0, 0.0, 1.0, -1.0]))).collect();
    for start in [whole, partial, spoilt] {
        let offered = Cell::new(None);
        let solver = Solver::new(&model).settings(eager_settings(&mut case.dice)).partial_start(start);
        let outcome = solver.on_event(|event| {
            if let Event::Start { used, objective, .. } = *event {
                uses.borrow_mut().push(used);
                offered.set(objective);
            }
        });
        let outcome = outcome.solve().unwrap();
        case.expect_the_answer(&model, &outcome);
        if let Some((offered, found)) = offered.get().zip(outcome.objective).filter(|_| !model.is_linear_program()) {
            assert!(model.sense().sign() * (found - offered) <= 0.0, "the start's {offered} is lost for {found}");
        }
    }
}

#[test]
fn no_start_changes_the_answer() {
    let uses = RefCell::default();
    assert_all_ran(&check_law(21, 300, COMBINATORIAL, |case| solve_from_starts(case, &uses)));
    // These models all have a solution, and are small enough for the repair to find one.
    assert!(!uses.borrow().contains(&StartUse::Unused));
    check_law(22, 150, LARGER, |case| solve_from_starts(case, &uses));
    check_law(23, 30, (&Family::BADLY_SCALED, 1), |case| solve_from_starts(case, &uses));
    for kind in [StartUse::Feasible, StartUse::Completed, StartUse::Repaired] {
        assert!(uses.borrow().iter().filter(|&&used| used == kind).count() > 200, "{kind:?}");
    }
}

#[test]
fn a_cutoff_leaves_the_optimum_if_that_is_better_and_else_nothing() {
    let law = |case: &mut Case| {
        let (model, Truth::Optimal(best)) = (case.model.clone(), case.truth) else { return };
        let least = if case.family.is_whole() { 0.5 } else { 1e-4 * (1.0 + best.abs()) };
        for room in [least, 90.0 * least, 1e6, -least] {
            let mut settings = eager_settings(&mut case.dice);
            settings.cutoff = Some(best + model.sense().sign() * room);
            let outcome = solve(&model, settings);
            if room > 0.0 {
                case.expect_the_answer(&model, &outcome);
            } else {
                case.judge(&model, &outcome, |_| promise::is_exact(Truth::Infeasible, &outcome));
            }
        }
    };
    let tally = check_law(24, 150, COMBINATORIAL, law);
    assert!(tally.proved() > 0.98 && tally.statistics.restarts >= OFTEN, "{tally:?}");
    check_law(25, 150, (&[Family::Degenerate, Family::Ties, Family::Disjunctive], 2), law);
}

#[test]
fn an_absolute_gap_or_a_limit_on_solutions_leaves_a_valid_bound() {
    let (early, limited) = (Cell::new(0), Cell::new(0));
    check_law(26, 150, COMBINATORIAL, |case| {
        let (model, mut settings) = (case.model.clone(), eager_settings(&mut case.dice));
        settings.absolute_gap = case.dice.pick(&[5.0, 2e6]);
        let mut outcome = solve(&model, settings.clone());
        if let (Status::Optimal, Some(objective), Some(bound)) = (outcome.status, outcome.objective, outcome.bound) {
            assert!((objective - bound).abs() <= settings.absolute_gap, "{outcome:?}");
            early.set(early.get() + u64::from(objective != bound));
            // Only the bound is then a claim about the optimum.
            outcome.status = Status::NodeLimit;
        }
        case.expect_honesty(&model, &outcome);

        let (limit, found) = (1 + case.dice.below(3) as u64, Cell::new(0));
        (settings.absolute_gap, settings.solution_limit, settings.threads) = (0.0, Some(limit), 1);
        let solver = Solver::new(&model).settings(settings);
        let outcome =
            solver.on_progress(|progress| found.set(found.get() + u64::from(progress.improved))).solve().unwrap();
        assert!(found.get() <= limit && (outcome.status != Status::SolutionLimit || found.get() == limit));
        limited.set(limited.get() + u64::from(outcome.status == Status::SolutionLimit));
        case.expect_honesty(&model, &outcome);
    });
    assert!(early.get() >= OFTEN && limited.get() >= OFTEN, "{early:?} {limited:?}");
}
