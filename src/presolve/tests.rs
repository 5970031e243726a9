//! Presolve against enumeration, and its duals against the optimality conditions.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Expressions, Presolved, Scope, presolve};
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::parameters::Tuning;
use crate::technique::Switches;
use crate::{Constraint, Model, Row, Stop, Technique, Var};

const FULL: Scope = Scope {
    keep_columns: false,
    dual_reductions: true,
    locked: &[],
    pinned: &[],
    switches: Switches::ALL,
    tuning: &Tuning::DEFAULT,
};
const CLOSE: f64 = 1e-7;

fn run(model: &Model, scope: &Scope) -> Option<Presolved> {
    presolve(model, scope, &Stop::default())
}

/// Small models whose rows pass near a common point, so that most are feasible.
fn random_model(random: &mut Random, integer_share: f64, open_share: f64) -> Model {
    let mut model = Model::default();
    let mut point = Vec::new();
    for _ in 0..random.random_range(2..7) {
        let (lower, width) = [(0, 1), (0, 1), (0, 1), (0, 3), (-2, 3), (1, 2), (2, 0)][random.random_range(0..7)];
        point.push(f64::from(lower + random.random_range(0..=width)));
        let var = model.continuous("", f64::from(lower)..=f64::from(lower + width));
        let variable = model.variable_mut(var);
        variable.integer = random.random_bool(integer_share);
        variable.cost = if random.random_bool(0.3) { 0.0 } else { f64::from(random.random_range(-4..5)) };
        if random.random_bool(open_share) {
            variable.upper = f64::INFINITY;
        }
        if random.random_bool(open_share / 2.0) {
            variable.lower = f64::NEG_INFINITY;
        }
    }
    // The second column may be a multiple of the first.
    let twin = random.random_bool(0.3).then(|| [1.0, 1.0, -1.0, 2.0][random.random_range(0..4)]);
    if let Some(ratio) = twin.filter(|_| random.random_bool(0.6)) {
        model.variable_mut(Var::new(1)).cost = ratio * model.variables()[0].cost;
    }
    for _ in 0..random.random_range(1..6) {
        let mut terms: Vec<(Var, f64)> = Vec::new();
        for var in model.vars() {
            if random.random_bool(0.5) {
                terms.push((var, [1.0, 1.0, -1.0, -1.0, 2.0, -3.0, 0.5, 7.0, -6.0][random.random_range(0..9)]));
            }
        }
        if let Some(ratio) = twin {
            terms.retain(|term| term.0.index() != 1);
            terms.extend(terms.first().filter(|term| term.0.index() == 0).map(|term| (Var::new(1), ratio * term.1)));
        }
        if let (Some(last), true) = (model.rows().last(), random.random_bool(0.15)) {
            terms = last.terms.iter().map(|&(var, value)| (var, -2.0 * value)).collect();
        }
        let sum = Constraint::at_most(terms.clone(), 0.0).activity(&point);
        let mut room = || [0.0, 0.0, 0.5, 1.0, 2.0, 4.0, -0.5][random.random_range(0..7)];
        let (lower, upper) = (sum - room(), sum + room());
        model.add(match random.random_range(0..6) {
            0 | 1 => Constraint::at_most(terms, upper),
            2 | 3 => Constraint::at_least(terms, lower),
            4 => Constraint::new(terms, sum, sum),
            _ => Constraint::new(terms, lower, upper),
        });
    }
    model
}

/// Every feasible point with whole values for the integers and a vertex for the rest, by trying every choice of
/// active constraints. All bounds must be finite.
fn corners(model: &Model) -> Vec<Vec<f64>> {
    let mut found = Vec::new();
    extend(model, &mut Vec::new(), &mut found);
    found
}

/// Chooses a value for the next column, or leaves it (NaN) to be solved from the rows.
fn extend(model: &Model, point: &mut Vec<f64>, found: &mut Vec<Vec<f64>>) {
    let Some(variable) = model.variables().get(point.len()) else {
        return solve_open(model, point, 0, &[], found);
    };
    let choices = if variable.integer {
        (variable.lower as i64..=variable.upper as i64).map(|value| value as f64).collect()
    } else {
        vec![variable.lower, variable.upper, f64::NAN]
    };
    for value in choices {
        point.push(value);
        extend(model, point, found);
        point.pop();
    }
}

fn solve_open(model: &Model, point: &[f64], next_row: usize, active: &[(usize, f64)], found: &mut Vec<Vec<f64>>) {
    let open: Vec<usize> = (0..point.len()).filter(|&index| point[index].is_nan()).collect();
    if active.len() < open.len() {
        for (index, row) in model.rows().iter().enumerate().skip(next_row) {
            for side in [row.lower, row.upper].into_iter().filter(|side| side.is_finite()) {
                solve_open(model, point, index + 1, &[active, &[(index, side)]].concat(), found);
            }
        }
        return;
    }
    let count = open.len();
    let mut system = vec![vec![0.0; count + 1]; count];
    for (equation, &(row, side)) in system.iter_mut().zip(active) {
        equation[count] = side;
        for &(var, value) in &model.rows()[row].terms {
            match open.binary_search(&var.index()) {
                Ok(position) => equation[position] = value,
                Err(_) => equation[count] -= value * point[var],
            }
        }
    }
    for step in 0..count {
        let Some(pivot) = (step..count).find(|&row| system[row][step].abs() > CLOSE) else { return };
        system.swap(step, pivot);
        let pivot = system[step].clone();
        for (_, equation) in system.iter_mut().enumerate().filter(|(row, _)| *row != step) {
            let factor = equation[step] / pivot[step];
            equation.iter_mut().zip(&pivot).for_each(|(value, from)| *value -= factor * from);
        }
    }
    let mut point = point.to_vec();
    (0..count).for_each(|step| point[open[step]] = system[step][count] / system[step][step]);
    if model.check(&point).is_ok() {
        found.push(point);
    }
}

fn best(model: &Model, points: &[Vec<f64>]) -> Option<f64> {
    points.iter().map(|point| model.objective_value(point)).reduce(f64::min)
}

/// The optimum survives, and every point maps back.
fn assert_equivalent(model: &Model, reduced: Option<&Presolved>) {
    let optimum = best(model, &corners(model));
    let Some(reduced) = reduced else { return assert_eq!(optimum, None, "{model:?}") };
    let points = corners(&reduced.model);
    for point in &points {
        let original = reduced.postsolve.point(point);
        assert_eq!(model.check(&original), Ok(()), "{model:?}");
        assert!((model.objective_value(&original) - reduced.model.objective_value(point)).abs() < CLOSE);
    }
    let found = best(&reduced.model, &points);
    assert!(found == optimum || found.zip(optimum).is_some_and(|(a, b)| (a - b).abs() < CLOSE), "{model:?}");
}

#[test]
fn all_reductions_are_sound_together() {
    let mut random = Random::seed_from_u64(1);
    let (mut removed, mut infeasible) = (0, 0);
    for case in 0..7000 {
        let share = [1.0, 0.7, 0.7, 0.0][case % 4];
        let model = if case % 7 == 0 { set_model(&mut random) } else { random_model(&mut random, share, 0.0) };
        let reduced = run(&model, &Scope { keep_columns: case % 5 == 0, ..FULL });
        assert_equivalent(&model, reduced.as_ref());
        match reduced {
            Some(reduced) => removed += model.variables().len() - reduced.model.variables().len(),
            None => infeasible += 1,
        }
    }
    assert!(removed > 5000 && infeasible > 100);
}

/// Rows with unit coefficients over a few binaries, which nest and overlap.
fn set_model(random: &mut Random) -> Model {
    let mut model = Model::default();
    let vars: Vec<Var> = (0..7).map(|_| model.binary("")).collect();
    vars.iter().for_each(|&var| model.variable_mut(var).cost = f64::from(random.random_range(-3..4)));
    let signs: Vec<f64> = vars.iter().map(|_| if random.random_bool(0.2) { -1.0 } else { 1.0 }).collect();
    for _ in 0..random.random_range(3..10) {
        let terms: Vec<_> = vars.iter().map(|&var| (var, signs[var])).filter(|_| random.random_bool(0.4)).collect();
        let side = 1.0 - terms.iter().filter(|term| term.1 < 0.0).count() as f64;
        model.add(match random.random_range(0..8) {
            0 => Constraint::new(terms, side, side),
            1..3 => Constraint::at_least(terms, side),
            _ => Constraint::at_most(terms, side),
        });
    }
    model
}

fn add_sum_of_equations(model: &mut Model) {
    let equations = || model.rows().iter().filter(|row| row.lower == row.upper);
    let side = equations().map(|row| row.lower).sum();
    model.add(Constraint::new(equations().flat_map(|row| row.terms.clone()).collect::<Vec<_>>(), side, side));
}

#[test]
fn each_reduction_is_sound_by_itself_and_has_an_effect() {
    use Technique::*;
    let reductions = [
        ForcingRows,
        ParallelRows,
        DominatedRows,
        ParallelColumns,
        DominatedColumns,
        DualFixing,
        Doubletons,
        Substitution,
        CoefficientTightening,
        ImpliedIntegers,
        Probing,
        CliqueMerging,
        Sparsification,
        DependentEquations,
    ];
    let none = Scope { switches: Switches::without(Technique::ALL), ..FULL };
    for reduction in reductions {
        let others: Vec<_> = Technique::ALL.iter().copied().filter(|&other| other != reduction).collect();
        let (mut random, mut changed) = (Random::seed_from_u64(4), 0);
        for case in 0..1200 {
            let mut model = if case % 3 == 0 { set_model(&mut random) } else { random_model(&mut random, 0.75, 0.0) };
            if case % 4 == 0 {
                add_sum_of_equations(&mut model);
            }
            let reduced = run(&model, &Scope { switches: Switches::without(&others), ..FULL });
            assert_equivalent(&model, reduced.as_ref());
            changed += usize::from(reduced.map(|own| own.model) != run(&model, &none).map(|own| own.model));
        }
        assert!(changed >= 5, "{reduction:?} changed {changed} models");
    }
}

#[test]
fn the_feasible_set_stays_without_dual_reductions_or_with_every_column_locked() {
    let mut random = Random::seed_from_u64(2);
    for case in 0..3000 {
        let model = if case % 5 == 0 { set_model(&mut random) } else { random_model(&mut random, 0.8, 0.0) };
        let all: Vec<Var> = model.vars().collect();
        let locked = if case % 2 == 0 { &all[..] } else { &[] };
        let reduced = run(&model, &Scope { keep_columns: true, dual_reductions: case % 2 == 0, locked, ..FULL });
        for point in corners(&model) {
            let reduced = &reduced.as_ref().unwrap().model;
            assert_eq!(reduced.check(&point), Ok(()), "{model:?}");
            assert!((reduced.objective_value(&point) - model.objective_value(&point)).abs() < CLOSE);
        }
    }
}

#[test]
fn rows_and_bounds_pass_through_the_expressions_of_the_removed_columns() {
    let mut random = Random::seed_from_u64(5);
    let (mut locked_and_gone, mut relaxed, mut dropped) = (0, 0, 0);
    for _ in 0..3000 {
        let mut model = random_model(&mut random, 0.7, 0.0);
        if random.random_bool(0.2) {
            // It goes with its row, and has no upper bound.
            let surplus = model.continuous("", 0.0..);
            model.add(surplus.geq(Var::new(0)));
        }
        let [locked, pinned] =
            [0.3, 0.1].map(|share| model.vars().filter(|_| random.random_bool(share)).collect::<Vec<_>>());
        let Some(Presolved { model: reduced, postsolve, .. }) =
            run(&model, &Scope { locked: &locked, pinned: &pinned, ..FULL })
        else {
            continue;
        };
        let expressions = Expressions::new(std::slice::from_ref(&postsolve), reduced.variables().len());
        assert!(pinned.iter().all(|&var| expressions.column(var).is_some()));
        locked_and_gone += locked.iter().filter(|&&var| expressions.column(var).is_none()).count();
        for point in corners(&reduced).into_iter().filter(|point| point.iter().all(|value| value.is_finite())) {
            let values = postsolve.point(&point);
            let mut ranges = expressions.bounds(&point, &point).zip(&values);
            assert!(
                ranges.all(|((lower, upper), &value)| lower - CLOSE <= value && value <= upper + CLOSE),
                "{model:?}"
            );
            for vars in [locked.clone(), model.vars().collect()] {
                let terms: Vec<_> = vars.iter().map(|&var| (var, f64::from(random.random_range(-3..4)))).collect();
                let sum = Constraint::at_most(terms.clone(), 0.0).activity(&values);
                dropped += usize::from(expressions.row(&Constraint::at_most(terms.clone(), sum)).is_none());
                let row = expressions.row(&Constraint::new(terms, sum, sum));
                assert!(row.as_ref().is_none_or(|row| row.violation(&point) <= CLOSE), "{model:?}");
                let is_exact = row.as_ref().is_some_and(|row| row.upper - row.lower <= CLOSE);
                assert!(is_exact || vars != locked, "{model:?}");
                relaxed += usize::from(!is_exact);
            }
        }
    }
    assert!(locked_and_gone > 100 && relaxed > 100 && dropped > 100, "{locked_and_gone} {relaxed} {dropped}");
}

#[test]
fn parity_proves_infeasibility() {
    let mut model = Model::default();
    let (x, y) = (model.integer("x", ..), model.integer("y", ..));
    model.add((2.0 * x + 4.0 * y).equals(7.0));
    assert!(run(&model, &FULL).is_none());
}

#[test]
fn extreme_coefficients_keep_their_meaning() {
    let mut model = Model::default();
    let (power, count) = (model.continuous("power", 0.0..), model.integer("count", 0.0..));
    let (flow, open) = (model.continuous("flow", 0.0..), model.binary("open"));
    model.add((1e-11 * power).geq(5e-5));
    model.add((3.0 * count).leq(30_000_000_002.0));
    model.add((flow - 1e9 * open).leq(0.0));
    model.add(flow.geq(1.0));
    model.minimize(power - count + flow + 100.0 * open);
    let point = run(&model, &FULL).unwrap().postsolve.point(&[]);
    assert!((point[power] - 5e6).abs() < CLOSE);
    assert_eq!(point[1..], [1e10, 1.0, 1.0]);
}

#[test]
fn an_unbounded_column_stays() {
    let mut model = Model::default();
    let x = model.continuous("x", 0.0..);
    model.minimize(-1.0 * x);
    assert_eq!(run(&model, &FULL).unwrap().model.variables()[0].upper, f64::INFINITY);
}

fn simplex(model: &Model) -> (LpStatus, Vec<f64>, Vec<f64>) {
    let mut lp = Simplex::new(model);
    let status = lp.solve(&LpLimits::default());
    (status, lp.values(), (0..model.rows().len()).map(|row| lp.dual(Row::new(row))).collect())
}

#[test]
fn restored_duals_meet_the_optimality_conditions() {
    let mut random = Random::seed_from_u64(3);
    let mut optimal = 0;
    for case in 0..20_000 {
        let model = random_model(&mut random, 0.0, [0.2, 0.7][case % 2]);
        let expected = simplex(&model).0;
        let Some(reduced) = run(&model, &Scope { keep_columns: case % 7 == 0, ..FULL }) else {
            assert_eq!(expected, LpStatus::Infeasible, "{model:?}");
            continue;
        };
        let (status, values, duals) = simplex(&reduced.model);
        assert_eq!(status, expected, "{model:?}");
        if status != LpStatus::Optimal {
            continue;
        }
        optimal += 1;
        let (point, duals) = reduced.postsolve.point_and_duals(&values, &duals);
        assert_eq!(model.check(&point), Ok(()), "{model:?}");
        let complementary = |price: f64, value: f64, lower: f64, upper: f64| {
            (price < CLOSE || value < lower + CLOSE) && (price > -CLOSE || value > upper - CLOSE)
        };
        let mut reduced_costs: Vec<f64> = model.variables().iter().map(|variable| variable.cost).collect();
        for (row, &dual) in model.rows().iter().zip(&duals) {
            assert!(complementary(dual, row.activity(&point), row.lower, row.upper), "{model:?}");
            row.terms.iter().for_each(|&(var, value)| reduced_costs[var] -= value * dual);
        }
        for (var, variable) in model.vars().zip(model.variables()) {
            assert!(complementary(reduced_costs[var], point[var], variable.lower, variable.upper), "{model:?}");
        }
    }
    assert!(optimal > 5000);
}
