//! What a plugin sees and may do in each space.

use std::cell::Cell;

use wavecut::plugin::*;
use wavecut::{Constraint, Event, Expr, Model, Outcome, Row, Settings, Solver, Status, Technique, Var};

use super::*;

/// The knapsack with variables that presolve removes. Each of them is named after the way in which it goes.
struct Padded {
    model: Model,
    items: Vec<Var>,
    substituted: Var,
    fixed: Var,
    unlocked: Var,
    dominated: Var,
}

impl Padded {
    fn new() -> Self {
        let mut model = Model::new("padded");
        let (substituted, fixed) = (model.integer("substituted", ..), model.integer("fixed", 2.0..=2.0));
        let (unlocked, dominated) = (model.continuous("unlocked", 0.0..), model.binary("dominated"));
        let items: Vec<Var> = (0..VALUES.len()).map(|item| model.binary(format!("item{item}"))).collect();
        let sum = |of: [f64; 10]| items.iter().copied().zip(of).collect::<Expr>();
        model.add_named("count", substituted.equals(sum([1.0; 10])));
        model.add_named("spare", unlocked.geq(items[0] + items[1]));
        model.add_named("capacity", (sum(WEIGHTS) + 0.25 * dominated).leq(CAPACITY));
        model.maximize(sum(VALUES) - 0.5 * dominated);
        Self { model, items, substituted, fixed, unlocked, dominated }
    }

    /// The best choice of items, as a solution.
    fn best(&self, dominated: f64) -> Vec<f64> {
        [vec![best_point().iter().sum(), 2.0, 2.0, dominated], best_point()].concat()
    }
}

fn optimum() -> f64 {
    total(&VALUES, &best_point())
}

/// Solves, and counts the variables that the first presolve leaves open.
fn solve_counting(solver: Solver) -> (Outcome, usize) {
    let left = Cell::new(None);
    let solver = solver.on_event(|event| {
        if let Event::Presolved { variables, .. } = *event {
            left.set(left.get().or(Some(variables)));
        }
    });
    (solver.solve().unwrap(), left.get().unwrap())
}

#[test]
fn every_space_has_the_names_and_only_the_original_one_lacks_the_tableau() {
    let Padded { model, items, substituted, .. } = Padded::new();
    for space in SPACES {
        let mut calls = 0;
        let onlooker = separator(|view, _| {
            let (seen, lp) = (view.model(), view.lp().unwrap());
            assert_eq!(seen == &model, space == Space::Original);
            assert_eq!(seen.variables().len() < model.variables().len(), space == Space::Presolved);
            assert_eq!(view.var(substituted).is_none(), space == Space::Presolved);
            for (item, var) in items.iter().filter_map(|&item| Some((item, view.var(item)?))) {
                assert_eq!(seen.var_name(var), model.var_name(item));
            }
            let mut rows = (0..seen.rows().len()).map(|at| (seen.row_name(Row::new(at)), &seen.rows()[at]));
            assert!(rows.any(|(name, row)| name == "capacity" && row.upper > 20.0 && row.lower < 0.0));
            let (var, _) = lp.fractional().last().unwrap();
            assert_eq!(lp.tableau_row(var).is_none(), space == Space::Original);
            calls += 1;
        });
        let outcome = Solver::new(&model).settings(bare()).separator(onlooker.within(space)).solve().unwrap();
        assert!(outcome.objective == Some(optimum()) && calls > 0);
    }
}

#[test]
fn a_cut_comes_down_through_the_expressions_of_removed_variables_or_is_counted_as_dropped() {
    let Padded { mut model, items, substituted, fixed, unlocked, .. } = Padded::new();
    model.maximize(items.iter().sum::<Expr>());
    let solve = |cut: Constraint| {
        let own = separator(|_, cuts| cuts.add(cut.clone()));
        let outcome = Solver::new(&model).settings(bare()).separator(own.within(Space::Original)).solve().unwrap();
        assert_eq!(outcome.objective, Some(5.0));
        let row = row_of(&outcome, "separator", "separator");
        (row.cuts_used > 0, row.cuts_dropped > 0)
    };
    assert_eq!(solve((substituted + fixed).leq(7.0)), (true, false));
    assert_eq!(solve((substituted - unlocked).leq(5.0)), (false, true));
}

#[test]
fn a_solution_that_presolve_has_cut_off_becomes_the_incumbent() {
    let padded = Padded::new();
    let mut settings = bare();
    settings.solution_limit = Some(1);
    let own = heuristic(|probe, solutions| {
        assert_eq!(probe.view().upper()[padded.dominated], 0.0);
        solutions.offer(padded.best(1.0));
    });
    let outcome = Solver::new(&padded.model).settings(settings).heuristic(own.within(Space::Original)).solve().unwrap();
    assert_eq!((outcome.status, outcome.values), (Status::SolutionLimit, Some(padded.best(1.0))));
}

#[test]
fn a_probe_in_the_original_space_moves_a_removed_variable_through_the_others() {
    let (Padded { model, items, substituted, fixed, .. }, mut probes) = (Padded::new(), 0);
    let own = heuristic(|probe, _| {
        if probe.view().depth() > 0 || probe.view().lp().is_none() || probe.view().incumbent().is_some() {
            return;
        }
        assert!(!probe.descend(&[BoundChange::AtLeast(fixed, 3.0)]));
        assert!(probe.descend(&[BoundChange::AtMost(substituted, 0.0)]));
        assert!(items.iter().all(|&item| probe.view().upper()[item] == 0.0));
        assert_eq!(probe.solve_lp(100), ProbeOutcome::Solved(0.0));
        assert_eq!(probe.view().lp().unwrap().point()[substituted], 0.0);
        probe.reset();
        assert!(probe.view().lp().unwrap().point()[substituted] > 3.0);
        probes += 1;
    });
    Solver::new(&model).settings(bare()).heuristic(own.within(Space::Original)).solve().unwrap();
    assert!(probes > 0);
}

#[test]
fn a_lazy_constraint_in_the_original_space_leaves_presolve_its_substitutions() {
    let Padded { model, substituted, .. } = Padded::new();
    let at_most_two = |space| {
        let own = lazy(move |_, point, verdict| {
            if point[substituted] > 2.0 {
                verdict.reject_with(substituted.leq(2.0));
            }
        });
        solve_counting(Solver::new(&model).lazy(own.within(space)))
    };
    let ((kept, kept_variables), (original, original_variables)) =
        (at_most_two(Space::Kept), at_most_two(Space::Original));
    assert_eq!((kept.objective, original.objective), (Some(27.0), Some(27.0)));
    assert!(original_variables < kept_variables);
}

#[test]
fn a_sub_mip_asks_the_lazy_constraints_and_finds_what_they_accept() {
    for space in [Space::Kept, Space::Original] {
        // The LP takes half of each of three items that exclude one another, and the best of them is forbidden.
        let (mut model, mut settings) = (knapsack(true), Settings::default());
        let [a, b, forbidden] = [5.0, 6.0, 7.0].map(|value| {
            let item = model.binary("");
            model.variable_mut(item).cost = value;
            item
        });
        [a + b, b + forbidden, a + forbidden].into_iter().for_each(|pair| _ = model.add(pair.leq(1.0)));
        settings.without = vec![Technique::FeasibilityJump, Technique::Rounding, Technique::Diving];
        (settings.presolve, settings.separators, settings.solution_limit) = (false, Some(Vec::new()), Some(1));
        let own = lazy(|_, point, verdict| {
            if point[forbidden] == 1.0 {
                verdict.reject_with(forbidden.leq(0.0));
            }
        });
        let outcome = Solver::new(&model).settings(settings).lazy(own.within(space)).solve().unwrap();
        assert_eq!((row_of(&outcome, "heuristic", "rens").solutions, row_of(&outcome, "lazy", "lazy").cuts), (1, 1));
        assert_eq!(outcome.values.unwrap()[b], 1.0);
    }
}

#[test]
fn a_ray_that_a_lazy_constraint_may_block_is_not_searched_again() {
    let mut model = Model::new("ray");
    let x = model.integer("x", 0.0..);
    model.maximize(x);
    let outcome = Solver::new(&model).lazy(lazy(|_, _, _| {}).within(Space::Original)).solve().unwrap();
    assert_eq!((outcome.status, outcome.statistics.fallbacks), (Status::NumericalFailure, 0));
}

#[test]
fn presolve_removes_what_a_set_does_not_touch() {
    let Padded { mut model, items, .. } = Padded::new();
    let plain = solve_counting(Solver::new(&model)).1;
    model.add_sos("", wavecut::model::SosKind::One, [(items[3], 1.0), (items[4], 2.0)]);
    assert_eq!(solve_counting(Solver::new(&model)).1, plain);
}

#[test]
fn the_built_in_rule_branches_on_the_highest_priority_even_if_presolve_would_remove_it() {
    let Padded { model, substituted, .. } = Padded::new();
    let first_branched = |priority: i32| {
        let mut first = None;
        let watcher = heuristic(|probe, _| first = first.or(probe.view().branchings().first().map(|own| own.var())));
        let solver = Solver::new(&model).settings(bare()).branching_priorities([(substituted, priority)]);
        assert_eq!(solver.heuristic(watcher.within(Space::Original)).solve().unwrap().objective, Some(optimum()));
        first.unwrap()
    };
    assert_eq!([1, 0, -1].map(|priority| first_branched(priority) == substituted), [true, false, false]);
    let error = Solver::new(&model).branching_priorities([(Var::new(99), 1)]).solve().unwrap_err();
    assert!(error.to_string().contains("priorities"), "{error}");
}
