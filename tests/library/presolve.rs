//! Presolve and cuts on badly scaled models, against the same models well scaled and solved without either.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::{Constraint, Model, Outcome, Settings, Solver, Status, Var};

/// A sparse model with a planted feasible point: binaries, general integers, and flows that binaries switch on.
fn planted(random: &mut Random) -> Model {
    let (mut model, mut point) = (Model::default(), Vec::new());
    for _ in 0..random.random_range(4..12) {
        match random.random_range(0..5) {
            0 | 1 => {
                model.binary("");
                point.push(f64::from(random.random_range(0..2)));
            }
            2 => {
                model.integer("", -3.0..=12.0);
                point.push(f64::from(random.random_range(-3..9)));
            }
            3 => {
                model.continuous("", [0.0, -4.0, f64::NEG_INFINITY][random.random_range(0..3)]..);
                point.push(f64::from(random.random_range(0..9)) / 2.0);
            }
            _ => {
                let (flow, open) = (model.continuous("", 0.0..), model.binary(""));
                model.add(flow.leq([6.0, 40.0, 1000.0][random.random_range(0..3)] * open));
                point.extend(if random.random_bool(0.5) { [2.5, 1.0] } else { [0.0, 0.0] });
            }
        }
    }
    for _ in 0..random.random_range(3..12) {
        let terms: Vec<(Var, f64)> = (0..random.random_range(2..6))
            .map(|_| {
                let value = [1.0, -1.0, 1.0, -1.0, 2.0, -3.0, 0.5, 7.0, -11.0][random.random_range(0..9)];
                (Var::new(random.random_range(0..point.len())), value)
            })
            .collect();
        let sum = Constraint::at_most(terms.clone(), 0.0).activity(&point);
        let room = f64::from(random.random_range(0..9)) / 2.0;
        model.add(match random.random_range(0..4) {
            0 => Constraint::new(terms, sum, sum),
            1 => Constraint::at_least(terms, sum - room),
            _ => Constraint::at_most(terms, sum + room),
        });
    }
    for var in model.vars() {
        model.variable_mut(var).cost = f64::from(random.random_range(-3..8) * random.random_range(0..2));
    }
    model
}

/// The same problem, with its rows and continuous variables in other units.
fn rescaled(model: &Model, random: &mut Random) -> Model {
    let mut unit = || [1.0, 1.0, 0.1, 1.0 / 3.0, 0.007, 13.7, 900.0][random.random_range(0..7)];
    let mut scaled = Model::default();
    let mut units = Vec::new();
    for variable in model.variables() {
        let unit = if variable.integer { 1.0 } else { unit() };
        let var = scaled.continuous("", variable.lower / unit..=variable.upper / unit);
        scaled.variable_mut(var).integer = variable.integer;
        scaled.variable_mut(var).cost = variable.cost * unit;
        units.push(unit);
    }
    for row in model.rows() {
        let unit = unit();
        let terms = row.terms.iter().map(|&(var, value)| (var, value * units[var] * unit));
        scaled.add(Constraint::new(terms, row.lower * unit, row.upper * unit));
    }
    scaled
}

fn solve(model: &Model, plain: bool) -> Outcome {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    if plain {
        (settings.presolve, settings.separators) = (false, Some(Vec::new()));
    }
    Solver::new(model).settings(settings).solve().unwrap()
}

#[test]
fn units_change_neither_the_status_nor_the_optimum() {
    let mut optimal = 0;
    for seed in 0..4000 {
        let mut random = Random::seed_from_u64(seed);
        let model = planted(&mut random);
        let (expected, found) = (solve(&model, true), solve(&rescaled(&model, &mut random), false));
        assert_eq!(found.status, expected.status, "seed {seed}");
        if let (Status::Optimal, Some(expected), Some(found)) = (found.status, expected.objective, found.objective) {
            assert!((expected - found).abs() < 1e-4 * (1.0 + expected.abs()), "seed {seed}: {found} for {expected}");
            optimal += 1;
        }
    }
    assert!(optimal > 1000);
}
