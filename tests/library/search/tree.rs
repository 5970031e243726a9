//! The whole solver against enumeration, and against small cases worked out on paper.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::model::SosKind;
use wavecut::{Constraint, Expr, Model, Outcome, Sense, Settings, Solver, Status, Var};

fn solve_with(model: &Model, change: impl FnOnce(&mut Settings)) -> Outcome {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    change(&mut settings);
    Solver::new(model).settings(settings).solve().unwrap()
}

/// A row that a hidden point nearly meets, so that most models are feasible and some are not.
fn random_row(rng: &mut impl RngExt, hidden: &[f64]) -> Constraint {
    let mut terms = Vec::new();
    for var in (0..hidden.len()).map(Var::new) {
        if rng.random_bool(0.6) {
            terms.push((var, f64::from(rng.random_range(-6..=9))));
        }
    }
    let at = Constraint::at_most(terms.clone(), 0.0).activity(hidden);
    let room = f64::from(rng.random_range(-1..6));
    match rng.random_range(0..7) {
        0 => Constraint::new(terms, at, at),
        1 => Constraint::new(terms, at - 3.0, at + room),
        2 | 3 => Constraint::at_least(terms, at - room),
        _ => Constraint::at_most(terms, at + room),
    }
}

/// Small integers, with sets, indicators and semi-integers if `disjunctive`, and perhaps one real variable at the end.
fn random_model(seed: u64, disjunctive: bool) -> Model {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut model, mut hidden) = (Model::new("random"), Vec::new());
    for _ in 0..rng.random_range(3..9) {
        let (lower, upper) = [(0, 1), (0, 1), (0, 1), (-1, 1), (0, 3), (2, 3)][rng.random_range(0..6)];
        let var = model.integer("", f64::from(lower)..=f64::from(upper));
        model.variable_mut(var).semi_continuous = disjunctive && lower == 2;
        hidden.push(f64::from(rng.random_range(lower..=upper)));
    }
    let integers: Vec<Var> = model.vars().collect();
    for _ in 0..if disjunctive { 3 } else { 0 } {
        let switch = integers[rng.random_range(0..integers.len())];
        if model.variables()[switch].is_binary() {
            model.add_indicator("", switch, rng.random(), random_row(&mut rng, &hidden));
        } else {
            let kind = if rng.random() { SosKind::One } else { SosKind::Two };
            let members = integers.iter().map(|&var| (var, rng.random::<f64>())).filter(|member| member.1 < 0.5);
            model.add_sos("", kind, members.collect::<Vec<_>>());
        }
    }
    if rng.random() {
        model.continuous("", -2.0..=7.5);
        hidden.push(1.5);
    }
    (0..rng.random_range(1..6)).for_each(|_| _ = model.add(random_row(&mut rng, &hidden)));
    let unit = [1.0, 0.25, 0.137][rng.random_range(0..3)];
    let objective: Expr = model.vars().map(|var| unit * f64::from(rng.random_range(-9..=9)) * var).sum();
    model.set_objective(if rng.random() { Sense::Minimize } else { Sense::Maximize }, objective + 0.5);
    model
}

/// The best point, by trying every value of the integers. The real variable is best at a bound or where a row is tight.
fn enumerate(model: &Model, point: &mut Vec<f64>) -> Option<(f64, Vec<f64>)> {
    let Some(variable) = model.variables().get(point.len()) else {
        return model.check(point).is_ok().then(|| (model.objective_value(point), point.clone()));
    };
    let mut values: Vec<f64> =
        (-1..=3).map(f64::from).filter(|&x| x <= variable.upper && x >= variable.lower.min(0.0)).collect();
    if !variable.integer {
        values = vec![variable.lower, variable.upper];
        for (row, &(_, coefficient)) in model.rows().iter().filter_map(|row| Some((row, row.terms.last()?))) {
            let rest = row.activity(&[&point[..], &[0.0]].concat());
            values.extend([row.lower, row.upper].map(|side| (side - rest) / coefficient));
        }
    }
    let results = values.into_iter().filter_map(|value| {
        point.push(value);
        let result = enumerate(model, point);
        point.pop();
        result
    });
    results.min_by(|a, b| (model.sense().sign() * a.0).total_cmp(&(model.sense().sign() * b.0)))
}

fn assert_matches(outcome: &Outcome, model: &Model, best: Option<f64>) {
    assert_eq!(outcome.status, if best.is_some() { Status::Optimal } else { Status::Infeasible }, "{model:?}");
    if let Some(best) = best {
        model.check(outcome.values.as_ref().unwrap()).unwrap();
        for value in [outcome.objective, outcome.bound] {
            assert!((value.unwrap() - best).abs() < 1e-5, "{value:?} against {best} in {model:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn small_models_match_enumeration(seed: u64, disjunctive: bool) {
        let model = random_model(seed, disjunctive);
        let best = enumerate(&model, &mut Vec::new());
        for choice in 0..8 {
            let outcome = solve_with(&model, |settings| {
                settings.presolve = choice & 1 == 0;
                settings.separators = (choice & 2 == 0).then(Vec::new);
                settings.heuristics = choice & 4 == 0;
            });
            assert_matches(&outcome, &model, best.as_ref().map(|best| best.0));
        }
        if let Some((objective, point)) = best {
            assert_matches(&solve_with(&model, |settings| settings.known_optimum = Some(point)), &model, Some(objective));
        }
    }
}

/// Knapsacks whose profits follow their weights: they need a real tree.
fn hard_knapsack(seed: u64, items: usize) -> Model {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut model = Model::new("knapsacks");
    let mut profit: Expr = (0..items).map(|_| f64::from(rng.random_range(1..20)) * model.binary("")).sum();
    for _ in 0..4 {
        let weight: Expr = model.vars().map(|var| f64::from(rng.random_range(20..200)) * var).sum();
        model.add(weight.clone().leq(45.0 * items as f64));
        profit += weight;
    }
    model.maximize(profit);
    model
}

#[test]
fn deep_trees_match_enumeration_in_any_node_order() {
    for seed in 0..6 {
        let model = hard_knapsack(seed, 16);
        let (objective, point) = enumerate(&model, &mut Vec::new()).unwrap();
        for best_bound_nodes in [0, 5, 1000] {
            for known_optimum in [None, Some(point.clone())] {
                let outcome =
                    solve_with(&model, |s| (s.best_bound_nodes, s.known_optimum) = (best_bound_nodes, known_optimum));
                assert_matches(&outcome, &model, Some(objective));
            }
        }
    }
}

#[test]
fn limits_leave_an_honest_bound() {
    let model = hard_knapsack(1, 28);
    let full = solve_with(&model, |_| ());
    let optimum = full.objective.unwrap();
    type Change = fn(&mut Settings);
    let cases: [(Status, Change); 5] = [
        (Status::NodeLimit, |settings| settings.node_limit = Some(20)),
        (Status::MemoryLimit, |settings| settings.memory_limit = Some(1000)),
        (Status::TimeLimit, |settings| settings.time_limit = Some(Default::default())),
        (Status::Interrupted, |settings| settings.cancel.cancel()),
        (Status::Optimal, |settings| settings.gap = 0.05),
    ];
    for (status, change) in cases {
        let outcome = solve_with(&model, change);
        assert!(outcome.status == status && outcome.nodes < full.nodes, "{outcome:?}");
        assert!(
            outcome.bound.is_none_or(|bound| bound >= optimum)
                && outcome.objective.is_none_or(|found| found <= optimum)
        );
        assert!(status != Status::Optimal || outcome.gap().unwrap() <= 0.05);
    }
}

#[test]
fn a_cutoff_admits_only_better_solutions() {
    let model = hard_knapsack(4, 14);
    let (optimum, _) = enumerate(&model, &mut Vec::new()).unwrap();
    assert_matches(&solve_with(&model, |settings| settings.cutoff = Some(optimum - 0.5)), &model, Some(optimum));
    assert_matches(&solve_with(&model, |settings| settings.cutoff = Some(optimum + 0.5)), &model, None);
}

#[test]
fn runs_repeat_and_report_each_improvement() {
    let model = hard_knapsack(2, 24);
    let run = || {
        let mut found = Vec::new();
        let record = |progress: &wavecut::Progress| found.extend(progress.objective.filter(|_| progress.improved));
        let outcome = Solver::new(&model).on_progress(record).solve().unwrap();
        assert!(found.is_sorted_by(|a, b| a < b) && found.last() == outcome.objective.as_ref());
        (found, outcome.values, outcome.nodes, outcome.statistics.lp_iterations)
    };
    assert_eq!(run(), run());
}

#[test]
fn a_start_is_kept_and_one_without_meaning_is_refused() {
    let model = hard_knapsack(3, 20);
    let best = solve_with(&model, |_| ());
    let mut settings = Settings::default();
    settings.node_limit = Some(0);
    let outcome = Solver::new(&model).settings(settings).start(best.values.unwrap()).solve().unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::NodeLimit, best.objective));
    for (start, cause) in [(vec![1.0; 19], "19 values for 20"), (vec![f64::NAN; 20], "not finite")] {
        let error = Solver::new(&model).start(start).solve().unwrap_err().to_string();
        assert!(error.contains("start solution") && error.contains(cause), "{error}");
    }
}

fn assert_with_and_without_presolve(model: &Model, status: Status, objective: Option<f64>) {
    for presolve in [true, false] {
        let outcome = solve_with(model, |settings| settings.presolve = presolve);
        assert_eq!(outcome.status, status, "presolve {presolve}");
        assert!(
            objective.is_none_or(|wanted| (outcome.objective.unwrap() - wanted).abs() <= 1e-9 * wanted.abs()),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_big_m_does_not_leak() {
    for big in [1e6, 1e8, 1e11] {
        let mut model = Model::new("fixed charge");
        let (flows, open): (Vec<Var>, Vec<Var>) =
            (0..3).map(|_| (model.continuous("", 0.0..), model.binary(""))).unzip();
        (0..3).for_each(|at| _ = model.add(flows[at].leq(big * open[at])));
        model.add(flows.iter().sum::<Expr>().geq(2.0));
        model.minimize(50.0 * open[0] + 70.0 * open[1] + 40.0 * open[2] + flows[0] + 9.0 * flows[2]);
        assert_with_and_without_presolve(&model, Status::Optimal, Some(52.0));
    }
}

#[test]
fn tiny_coefficients_count() {
    let mut model = Model::new("faint signal");
    let (near, far) = (model.continuous("", 0.0..=1e3), model.continuous("", 0.0..));
    model.add((2e-10 * near + 1e-13 * far).geq(5e-7));
    model.minimize(near + far);
    assert_with_and_without_presolve(&model, Status::Optimal, Some(3_001_000.0));
}

#[test]
fn an_unbounded_relaxation_is_not_yet_an_unbounded_problem() {
    let mut model = Model::new("ray");
    let (x, y, z) = (model.continuous("", 0.0..), model.continuous("", 0.0..), model.integer("", 0.0..=9.0));
    model.add((x - y).leq(3.0 + z));
    model.maximize(x + z);
    assert_with_and_without_presolve(&model, Status::Unbounded, None);

    let mut with_set = model.clone();
    with_set.add_sos("", SosKind::One, [(x, 1.0), (y, 2.0)]);
    assert_with_and_without_presolve(&with_set, Status::Optimal, Some(21.0));

    let mut with_indicators = model.clone();
    let switch = with_indicators.binary("");
    with_indicators.add_indicator("", switch, true, y.leq(2.0));
    with_indicators.add_indicator("", switch, false, x.leq(5.0));
    assert_with_and_without_presolve(&with_indicators, Status::Optimal, Some(23.0));

    model.add((3.0 * z).between(1.0, 2.0));
    assert_with_and_without_presolve(&model, Status::Infeasible, None);
}

#[test]
fn a_model_without_meaning_is_an_error() {
    let mut model = Model::new("broken");
    let x = model.binary("x");
    model.add_named("limit", (f64::NAN * x).leq(1.0));
    assert!(Solver::new(&model).solve().unwrap_err().to_string().starts_with("row limit"));
}
