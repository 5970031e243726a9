//! Models whose coefficients span up to 16 orders of magnitude. A solution may use the tolerance, so the test is
//! one-sided: no status or bound may exclude a point that meets every row exactly, as found by trying a grid.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::{Constraint, Expr, Model, Settings, Solver, Status, Var};

const POWERS: usize = 2;

/// Each binary switches on a condition between two powers, as a big-M row whose weights vary wildly.
fn random_model(rng: &mut impl RngExt) -> Model {
    let mut model = Model::new("wide");
    let most = [1.0, 1.0, 1e4][rng.random_range(0..3)];
    let powers: Vec<Var> = (0..POWERS).map(|_| model.continuous("", 0.0..=most)).collect();
    let (mut revenue, interference) = (Expr::default(), rng.random_range(0.0..0.8));
    for _ in 0..rng.random_range(3..9) {
        let served = model.binary("");
        revenue += f64::from(rng.random_range(1..6)) * served;
        let mut gain = |sign: f64| sign * 10_f64.powf(rng.random_range(-3.0..13.0)) / most;
        let mut terms = vec![(powers[0], gain(-1.0)), (powers[1], gain(-1.0))];
        let mut big = 0.0;
        if rng.random_bool(interference) {
            let harmful = &mut terms[rng.random_range(0..POWERS)].1;
            (*harmful, big) = (-*harmful, -*harmful * most);
        }
        terms.push((served, big + 1.0));
        model.add(Constraint::at_most(terms, big));
    }
    let price = [0.0, 0.0, 3.0][rng.random_range(0..3)] / most;
    model.maximize(revenue - price * powers[0]);
    model
}

/// The best over powers on a logarithmic grid, with a binary at 1 only where its row holds with room to spare.
fn best_on_grid(model: &Model) -> f64 {
    let most = model.variables()[0].upper;
    let levels: Vec<f64> = (0..32).map(|step| most * 10_f64.powf(-0.5 * f64::from(step))).chain([0.0]).collect();
    let mut best = 0.0_f64;
    for (&first, &second) in levels.iter().flat_map(|first| levels.iter().map(move |second| (first, second))) {
        let mut point = vec![first, second];
        for row in model.rows() {
            let (one, other) = (row.terms[0].1 * first, row.terms[1].1 * second);
            let room = 1e-6 * (one.abs() + other.abs()) + 1e-9 * row.upper;
            point.push(f64::from(u8::from(one + other + 1.0 + room <= 0.0)));
        }
        best = best.max(model.objective_value(&point));
    }
    best
}

#[test]
fn no_answer_excludes_a_solution() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(5);
    let (mut runs, mut proved) = (0, 0);
    for case in 0..1000 {
        let model = random_model(&mut rng);
        let best = best_on_grid(&model);
        for choice in 0..8 {
            let mut settings = Settings::default();
            settings.presolve = choice & 1 == 0;
            settings.separators = (choice & 2 == 0).then(Vec::new);
            let model = if choice & 4 == 0 { model.clone() } else { model.relaxed() };
            let outcome = Solver::new(&model).settings(settings).solve().unwrap();
            let honest = outcome.status != Status::Infeasible && outcome.bound.is_none_or(|bound| bound >= best - 1e-4);
            assert!(honest, "case {case}, choice {choice}: {best} is excluded by {outcome:?}");
            runs += 1;
            proved += usize::from(outcome.status == Status::Optimal);
        }
    }
    assert!(proved * 100 >= runs * 99, "{proved} of {runs}");
}
