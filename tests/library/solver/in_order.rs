//! Several objectives in order of priority, against enumeration.

use wavecut::{Model, Objective, Sense, Solver, Status};

use crate::small_models::{self, enumerated, exact, random, solved};
use crate::support::{assert_near, cases};

#[test]
fn each_objective_is_best_among_the_optima_of_those_before_it() {
    let mut decided_late = 0;
    for seed in 0..cases(400) {
        let random = &mut random(seed);
        let model = small_models::model(random, 7, 0, 2);
        let mut objectives = [Sense::Maximize, Sense::Minimize, Sense::Maximize]
            .map(|sense| Objective::new(sense, small_models::expression(random, &model) + 1.0));
        (objectives[0].absolute_loss, objectives[1].relative_loss) = ((seed % 3) as f64, [0.0, 0.3][seed as usize % 2]);
        let outcome = Solver::new(&model).settings(exact()).solve_in_order(&objectives).unwrap();
        let mut left = enumerated(&model).unwrap();
        assert_eq!(outcome.status, if left.is_empty() { Status::Infeasible } else { Status::Optimal });
        let Some(point) = &outcome.values else { continue };
        for own in &objectives {
            let (cost, before) = (|point: &[f64]| own.sense.sign() * own.expression.value(point), left.len());
            let least = left.iter().map(|point| cost(point)).fold(f64::INFINITY, f64::min);
            left.retain(|point| cost(point) <= least + own.absolute_loss.max(own.relative_loss * least.abs()) + 1e-9);
            decided_late += usize::from(own == &objectives[2] && left.len() < before);
        }
        assert!(left.contains(point), "seed {seed}");
        assert_near(outcome.objective.unwrap(), objectives[0].expression.value(point), 0.0);
    }
    assert!(decided_late > 50, "{decided_late}");
}

#[test]
fn a_linear_program_stays_on_its_optimal_face_and_a_later_ray_is_reported() {
    let mut model = Model::default();
    let [x, y, free] = ["x", "y", "free"].map(|name| model.continuous(name, 0.0..));
    model.add((x + y).leq(0.3));
    let [sum, most, endless] = [x + y, y.into(), free.into()].map(|own| Objective::new(Sense::Maximize, own));
    let outcome = Solver::new(&model).solve_in_order(&[sum.clone(), most]).unwrap();
    assert_eq!((outcome.values, outcome.bound, outcome.duals), (Some(vec![0.0, 0.3, 0.0]), Some(0.3), None));
    assert_eq!(Solver::new(&model).solve_in_order(&[sum, endless]).unwrap().status, Status::Unbounded);
    assert!(Solver::new(&model).solve_in_order(&[]).is_err());
}

#[test]
fn the_optimal_face_gives_what_a_row_on_the_objective_does() {
    let mut ties = 0;
    for seed in 0..cases(400) {
        let random = &mut random(seed);
        let mut model = small_models::model(random, 0, 6, 3);
        model.vars().skip(2).for_each(|var| model.set_cost(var, 0.0));
        let (first, later) =
            (solved(&model), Objective::new(Sense::Minimize, small_models::expression(random, &model)));
        let Some(optimum) = first.objective.filter(|_| first.status == Status::Optimal) else { continue };
        let outcome = Solver::new(&model).solve_in_order(&[Objective::of(&model), later.clone()]).unwrap();
        model.add(model.objective().equals(optimum));
        model.minimize(later.expression.clone());
        let expected = solved(&model);
        assert_eq!(outcome.status, expected.status, "seed {seed}");
        if outcome.status == Status::Optimal {
            assert_near(later.expression.value(&outcome.values.unwrap()), expected.objective.unwrap(), 1e-6);
            assert_near(outcome.objective.unwrap(), optimum, 1e-9);
            ties += usize::from(later.expression.value(&first.values.unwrap()) > expected.objective.unwrap() + 1e-6);
        }
    }
    assert!(ties > 50, "{ties}");
}
