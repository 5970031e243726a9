//! The duals of linear programs with a cutoff or lazy constraints prove their optima, in exact arithmetic.

use wavecut::exact::{ExactModel, decimals};
use wavecut::plugin::{LazyConstraint, Space, Verdict, View};
use wavecut::{Constraint, Model, Solver, Status};

use crate::small_models::{self, exact, random, solved};
use crate::support::{assert_near, cases};

fn assert_proves(model: &Model, point: &[f64], duals: &[f64]) {
    ExactModel::new(model).unwrap().check_duals(&decimals(point).unwrap(), &decimals(duals).unwrap()).unwrap();
}

struct Hidden(Vec<Constraint>, Space);

impl LazyConstraint for Hidden {
    fn name(&self) -> &str {
        "hidden"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        let seen = |row: &Constraint| {
            Constraint::new(row.terms.iter().map(|term| (view.var(term.0).unwrap(), term.1)), row.lower, row.upper)
        };
        self.0
            .iter()
            .map(seen)
            .filter(|row| row.violation(point) > 1e-8)
            .take(1)
            .for_each(|row| verdict.reject_with(row));
    }

    fn space(&self) -> Space {
        self.1
    }
}

#[test]
fn lazy_rows_get_duals_beside_the_models() {
    let mut priced_rows = 0;
    for seed in 0..cases(300) {
        let mut whole = small_models::model(&mut random(seed), 0, 6, 6);
        whole.vars().for_each(|var| whole.set_bounds(var, -4.0..=5.0));
        let (mut model, space) = (whole.clone(), [Space::Original, Space::Kept, Space::Presolved][seed as usize % 3]);
        model.remove(&[], &[3, 4, 5].map(wavecut::Row::new));
        let outcome =
            Solver::new(&model).settings(exact()).lazy(Hidden(whole.rows()[3..].to_vec(), space)).solve().unwrap();
        assert_eq!(outcome.status, solved(&whole).status);
        let Some(point) = &outcome.values else { continue };
        let (mut duals, mut reduced) =
            (outcome.duals.unwrap(), Vec::from_iter(model.variables().iter().map(|own| own.cost)));
        for (row, dual) in &outcome.lazy_duals {
            assert!(whole.rows().contains(row));
            model.add(row.clone());
            duals.push(*dual);
        }
        assert_proves(&model, point, &duals);
        model
            .rows()
            .iter()
            .zip(duals)
            .for_each(|(row, dual)| row.terms.iter().for_each(|term| reduced[term.0] -= dual * term.1));
        reduced
            .iter()
            .zip(outcome.reduced_costs.unwrap())
            .for_each(|(&summed, given)| assert_near(given, summed, 1e-9));
        priced_rows += outcome.lazy_duals.len();
    }
    assert!(priced_rows > 200, "{priced_rows}");
}

#[test]
fn a_cutoff_keeps_the_duals_of_an_optimum_that_beats_it() {
    let mut counts = [0; 3];
    for seed in 0..cases(300) {
        let model = small_models::model(&mut random(seed), 0, 5, 3);
        let (plain, sign, mut settings) = (solved(&model), model.sense().sign(), exact());
        let cutoff = *settings.cutoff.insert(-sign * 7.31);
        let outcome = Solver::new(&model).settings(settings).solve().unwrap();
        assert!(outcome.objective.is_none_or(|own| sign * own < sign * cutoff));
        if plain.status == Status::Optimal && sign * plain.objective.unwrap() < sign * cutoff {
            assert_proves(&model, &outcome.values.unwrap(), &outcome.duals.unwrap());
            counts[0] += 1;
        } else {
            let is_unbounded = plain.status == Status::Unbounded;
            assert_eq!(
                outcome.status,
                if is_unbounded { Status::Unbounded } else { Status::Infeasible },
                "seed {seed}"
            );
            counts[1 + usize::from(is_unbounded)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}
