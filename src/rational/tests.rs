//! Each verdict comes with a certificate, which the exact checker verifies without solving anything.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Verdict, solve};
use crate::deterministic_time::DeterministicClock;
use crate::exact::{ExactModel, decimals};
use crate::{Constraint, Expr, Model, Sense, Stop};

const INF: f64 = f64::INFINITY;

fn random_lp(random: &mut Random) -> Model {
    let mut model = Model::default();
    let bounds = [(0.0, INF), (0.0, INF), (-INF, INF), (-INF, 2.5), (-1.0, 4.0), (0.25, 0.25)];
    for _ in 0..random.random_range(1..8) {
        let &(lower, upper) = bounds.choose(random).unwrap();
        model.continuous("", lower..=upper);
    }
    let sum = |model: &Model, random: &mut Random| -> Expr {
        model.vars().map(|var| *[0.0, 0.0, 0.0, 1.0, -1.0, 0.5, -2.25, 3.0].choose(random).unwrap() * var).sum()
    };
    for _ in 0..random.random_range(0..7) {
        let &(lower, upper) = [(-INF, 3.0), (-INF, 0.0), (-2.0, INF), (1.5, 1.5), (0.0, 7.0)].choose(random).unwrap();
        model.add(Constraint::new(sum(&model, random).leq(0.0).terms, lower, upper));
    }
    model.set_objective(*[Sense::Minimize, Sense::Maximize].choose(random).unwrap(), sum(&model, random) + 0.5);
    model
}

#[test]
fn every_verdict_has_a_certificate_from_any_hint() {
    let (mut random, mut counts) = (Random::seed_from_u64(0), [0; 3]);
    for _ in 0..3000 {
        let model = random_lp(&mut random);
        let (exact, sign) = (ExactModel::new(&model).unwrap(), model.sense().sign());
        let hint: Vec<f64> = model.vars().map(|_| f64::from(random.random_range(-2..4))).collect();
        let hint = random.random_bool(0.5).then_some(&hint[..]);
        let exactly = |floats: &[f64]| decimals(floats).unwrap();
        let (kind, proof) = match solve(&model, hint, u64::MAX, &Stop::default(), &DeterministicClock::default())
            .unwrap()
        {
            Verdict::Optimal(optimum) => {
                assert!(model.check(&optimum.point).is_ok(), "{model:?}");
                assert!((sign * optimum.objective - model.objective_value(&optimum.point)).abs() < 1e-9);
                let floors = model.vars().map(|var| (var, optimum.point[var].floor()));
                assert_eq!(optimum.fractional, Vec::from_iter(floors.filter(|&(var, at)| at != optimum.point[var])));
                let duals: Vec<f64> = optimum.duals.iter().map(|dual| sign * dual).collect();
                (0, exact.check_duals(&exactly(&optimum.point), &exactly(&duals)))
            }
            Verdict::Infeasible(farkas) => (1, exact.check_farkas(&exactly(&farkas.unwrap()))),
            Verdict::Unbounded { point, ray } => {
                assert!(model.check(&point).is_ok(), "{model:?}");
                (2, exact.check_ray(&exactly(&ray)))
            }
        };
        assert!(proof.is_ok(), "{proof:?} in {model:?}");
        counts[kind] += 1;
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
fn a_spent_budget_gives_no_verdict() {
    let mut model = Model::default();
    let x = model.continuous("", 0.0..);
    model.add(x.geq(1.0));
    assert!(solve(&model, None, 0, &Stop::default(), &DeterministicClock::default()).is_none());
}
