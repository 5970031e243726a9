//! Small random models, and their solutions by enumeration.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::{Constraint, Expr, Model, Outcome, Sense, Settings, Solver, Status, Var};

use crate::support::tuples;

pub type Random = Xoshiro256PlusPlus;
pub const INF: f64 = f64::INFINITY;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn whole(random: &mut Random, least: i32, most: i32) -> f64 {
    f64::from(random.random_range(least..=most))
}

pub fn exact() -> Settings {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    settings
}

pub fn solved(model: &Model) -> Outcome {
    Solver::new(model).settings(exact()).solve().unwrap()
}

/// An integer has a few values, and a real variable may lack bounds.
pub fn bounds(random: &mut Random, integer: bool) -> (f64, f64) {
    let (lower, width) = (whole(random, -2, 1), whole(random, 0, 3));
    match random.random_range(0..10) {
        0 if !integer => (-INF, INF),
        1 | 2 if !integer => (lower, INF),
        3 if !integer => (-INF, lower + width),
        4..7 if integer => (0.0, 1.0),
        _ => (lower, lower + width),
    }
}

pub fn sides(random: &mut Random) -> (f64, f64) {
    let (lower, upper) = (whole(random, -9, 1), whole(random, 1, 9));
    [(lower, INF), (-INF, upper), (-INF, upper), (lower, upper), (upper / 2.0, upper / 2.0)][random.random_range(0..5)]
}

pub fn sum(random: &mut Random, model: &Model) -> Vec<(Var, f64)> {
    model.vars().map(|var| (var, whole(random, -4, 5) * whole(random, 0, 2).min(1.0))).collect()
}

pub fn add_variable(random: &mut Random, model: &mut Model, integer: bool) -> Var {
    let (lower, upper) = bounds(random, integer);
    let var = model.continuous("", lower..=upper);
    (model.variable_mut(var).integer, model.variable_mut(var).cost) = (integer, whole(random, -5, 5));
    var
}

pub fn add_row(random: &mut Random, model: &mut Model) {
    let (lower, upper) = sides(random);
    model.add(Constraint::new(sum(random, model), lower, upper));
}

pub fn model(random: &mut Random, integers: usize, reals: usize, rows: usize) -> Model {
    let mut model = Model::new("small");
    model.set_objective([Sense::Minimize, Sense::Maximize][random.random_range(0..2)], whole(random, -1, 1));
    (0..integers + reals).for_each(|index| _ = add_variable(random, &mut model, index < integers));
    (0..rows).for_each(|_| add_row(random, &mut model));
    model
}

/// For each assignment of the integers that has a solution, the best one. `None` if one of them is unbounded.
pub fn enumerated(model: &Model) -> Option<Vec<Vec<f64>>> {
    let integers: Vec<Var> = model.vars().filter(|&var| model.variables()[var].integer).collect();
    let count = |&var: &Var| (model.variables()[var].upper - model.variables()[var].lower + 1.0).max(0.0) as usize;
    let mut solutions = Vec::new();
    for steps in tuples(&Vec::from_iter(integers.iter().map(count))) {
        let values = integers.iter().zip(steps).map(|(&var, step)| model.variables()[var].lower + step as f64);
        if integers.len() == model.variables().len() {
            solutions.extend(Some(values.collect::<Vec<_>>()).filter(|point| model.check(point).is_ok()));
            continue;
        }
        let mut lp = model.relaxed();
        integers.iter().zip(values).for_each(|(&var, value)| lp.set_bounds(var, value..=value));
        let outcome = solved(&lp);
        (outcome.status != Status::Unbounded).then_some(())?;
        solutions.extend(outcome.values);
    }
    Some(solutions)
}

pub fn expression(random: &mut Random, model: &Model) -> Expr {
    sum(random, model).into_iter().collect()
}
