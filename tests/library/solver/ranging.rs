//! Ranging agrees with solving again.

use rand::RngExt;
use wavecut::{Model, Range, Row, Solver, Status};

use crate::small_models::{self, random, solved};
use crate::support::{assert_near, cases};

/// How far along a range without an end it is tried, and how far past an end.
const FAR: f64 = 50.0;
const PAST: f64 = 0.01;

/// The optimum follows the rate up to both ends. Returns at how many ends it is seen to stop doing so, and of how many.
fn follows(range: Range, optimum: f64, with: impl Fn(f64) -> Model) -> [usize; 2] {
    let (mut counts, predicted) = ([0; 2], |value: f64| optimum + range.rate * (value - range.value));
    assert!(range.lower <= range.value && range.value <= range.upper, "{range:?}");
    for (end, outward) in [(range.lower, -1.0), (range.upper, 1.0)] {
        let value = if end.is_finite() { end } else { range.value + outward * FAR };
        assert_near(
            solved(&with(value)).objective.expect("there is an optimum"),
            predicted(value),
            1e-6 * (1.0 + predicted(value).abs()),
        );
        if end.is_finite() {
            let beyond = solved(&with(end + outward * PAST));
            let differs = |own: f64| (own - predicted(end + outward * PAST)).abs() > 1e-9;
            counts = [
                counts[0] + usize::from(beyond.status != Status::Optimal || beyond.objective.is_some_and(differs)),
                counts[1] + 1,
            ];
        }
    }
    counts
}

#[test]
fn the_optimum_follows_each_rate_to_the_ends_of_its_range_and_no_further() {
    let mut ends = 0;
    for seed in 0..cases(300) {
        let (random, is_generic) = (&mut random(seed), seed % 2 == 0);
        let mut model = small_models::model(random, 0, 6, 4);
        // Without ties, no vertex is degenerate, and every end of a range is a kink of the optimum.
        for (var, row) in
            model.vars().flat_map(|var| (0..4).map(move |row| (var, Row::new(row)))).filter(|_| is_generic)
        {
            let (own, scale) = (model.variables()[var].clone(), [1.0, 64.0][row.index() % 2]);
            model.set_coefficient(row, var, scale * random.random_range(-4.0..5.0));
            model.set_bounds(var, own.lower..=own.upper + random.random_range(0.1..0.2));
            model.set_cost(var, own.cost + random.random_range(-0.1..0.1));
        }
        let (outcome, ranging) = Solver::new(&model).solve_with_ranging().unwrap();
        assert_eq!(ranging.is_some(), outcome.status == Status::Optimal);
        let Some((ranging, optimum)) = ranging.zip(outcome.objective) else { continue };
        let mut counts = Vec::new();
        for var in model.vars() {
            assert_near(ranging.costs[var].rate, outcome.values.as_ref().unwrap()[var], 1e-7);
            counts.push(follows(ranging.costs[var], optimum, |cost| {
                let mut changed = model.clone();
                changed.set_cost(var, cost);
                changed
            }));
        }
        for (row, own) in (0..).map(Row::new).zip(model.rows()) {
            let range = ranging.sides[row];
            assert_near(range.rate, outcome.duals.as_ref().unwrap()[row], 1e-7);
            counts.push(follows(range, optimum, |side| {
                let (mut changed, moved) = (model.clone(), |old: f64| if old == range.value { side } else { old });
                changed.set_sides(row, moved(own.lower)..=moved(own.upper));
                changed
            }));
        }
        if is_generic {
            assert!(counts.iter().all(|own| own[0] == own[1]), "seed {seed}: {counts:?}");
            ends += counts.iter().map(|own| own[1]).sum::<usize>();
        }
    }
    assert!(ends > 500, "{ends}");
}

#[test]
fn an_integer_program_is_not_ranged() {
    let model = small_models::model(&mut random(0), 1, 1, 1);
    assert!(Solver::new(&model).solve_with_ranging().unwrap_err().to_string().contains("linear program"));
}
