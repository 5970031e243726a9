//! The k best solutions equal enumeration.

use std::collections::HashSet;

use rand::RngExt;
use wavecut::plugin::{LazyConstraint, Verdict, View};
use wavecut::{Constraint, Expr, Model, Solver, Status};

use crate::small_models::{self, enumerated, exact, random};
use crate::support::{assert_near, cases};

struct LazyRow(Constraint);

impl LazyConstraint for LazyRow {
    fn name(&self) -> &str {
        "lazy-row"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        if self.0.violation(point) > 1e-7 {
            verdict.reject_with(self.0.clone());
        }
    }
}

#[test]
fn the_best_solutions_equal_enumeration() {
    let (mut cut_short, mut exhausted) = (0, 0);
    for seed in 0..cases(600) {
        let (random, reals) = (&mut random(seed), [0, 0, 2][seed as usize % 3]);
        let mut model = small_models::model(random, 7 - reals, reals, 1 + seed as usize % 3);
        let (mut whole, mut settings, count) = (model.clone(), exact(), random.random_range(1..25));
        let lazy = (seed % 4 == 0).then(|| small_models::expression(random, &model).leq(2.0));
        if let Some(row) = &lazy {
            model.vars().skip(7 - reals).for_each(|var| model.set_bounds(var, -3.0..=3.0));
            whole = model.clone();
            whole.add(row.clone());
        }
        let (Some(all), sign) = (enumerated(&whole), model.sense().sign()) else { continue };
        (settings.eager, settings.presolve, settings.cutoff) =
            (seed % 5 == 0, seed % 7 != 0, (seed % 11 == 0).then_some(0.37));
        let mut costs = Vec::from_iter(all.iter().map(|point| sign * model.objective_value(point)));
        costs.retain(|&cost| settings.cutoff.is_none_or(|cutoff| cost < sign * cutoff));
        costs.sort_by(f64::total_cmp);

        let solver = lazy.map(LazyRow).into_iter().fold(Solver::new(&model).settings(settings), Solver::lazy);
        let best = solver.solve_best(count).unwrap();
        assert_eq!(
            best.outcome.status,
            if costs.is_empty() { Status::Infeasible } else { Status::Optimal },
            "seed {seed}"
        );
        assert_eq!(best.solutions.len(), count.min(costs.len()), "seed {seed}");
        let mut seen = HashSet::new();
        for (found, cost) in best.solutions.iter().zip(&costs) {
            assert!((sign * found.objective - cost).abs() < 1e-5, "seed {seed}: {} for {cost}", found.objective);
            assert_near(model.objective_value(&found.values), found.objective, 1e-9);
            assert!(whole.check(&found.values).is_ok());
            assert!(seen.insert(Vec::from_iter(found.values[..7 - reals].iter().map(|&value| value as i64))));
        }
        costs.get(count).into_iter().for_each(|next| assert!(sign * best.bound_on_others.unwrap() <= next + 1e-6));
        (cut_short, exhausted) =
            (cut_short + usize::from(count < costs.len()), exhausted + usize::from((2..count).contains(&costs.len())));
    }
    assert!(cut_short > 100 && exhausted > 50, "{cut_short} {exhausted}");
}

#[test]
fn solutions_that_symmetry_makes_alike_are_all_listed() {
    let mut model = Model::default();
    let vars = Vec::from_iter((0..9).map(|_| model.binary("")));
    model.add(vars.iter().map(|&var| 2.0 * var).sum::<Expr>().leq(7.0));
    model.maximize(vars.iter().sum::<Expr>());
    let mut settings = exact();
    settings.eager = true;
    let best = Solver::new(&model).settings(settings).solve_best(100).unwrap().solutions;
    assert_eq!((best.len(), best.iter().filter(|own| own.objective == 3.0).count()), (100, 9 * 8 * 7 / 6));
    assert!(Solver::new(&model).solve_best(0).is_err());
}
