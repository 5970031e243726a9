//! Laws that every answer obeys, on seeded models that aim at what breaks solvers, against exact arithmetic.
//!
//! `WAVECUT_TEST_EFFORT=100` runs a hundred times as many models.

mod case;
mod certificates;
mod equations;
mod generate;
mod long_searches;
mod lp_methods;
mod oracle;
mod planted;
mod plugins;
mod practical;
mod promise;
mod random_plugins;
mod regressions;
mod strategy;
mod techniques;
mod variants;
mod wireless;

use case::check_law;
use generate::{Dice, Family, any_settings, usual_settings};
use oracle::Truth;
use variants::{Canceller, LazyRows};
use wavecut::exact::{ExactModel, decimals};
use wavecut::lp::{LpLimits, LpStatus, Simplex};
use wavecut::{Model, Outcome, Settings, Solver, Status, Technique};

/// Families, and the size of their models.
const TINY: (&[Family], usize) = (&Family::RANDOM, 1);
const LARGER: (&[Family], usize) = (&[Family::Degenerate, Family::Ties, Family::Disjunctive, Family::BigM], 3);

fn solve(model: &Model, settings: Settings) -> Outcome {
    Solver::new(model).settings(settings).solve().unwrap()
}

/// No number of checks shows that a lazy constraint lets a ray go on for ever, so a solve may then prove nothing.
fn may_have_ray(listed: &Model) -> bool {
    !matches!(oracle::solve(&listed.relaxed()), Truth::Optimal(_) | Truth::Infeasible)
}

#[test]
fn the_answer_is_the_exact_one_under_any_seed_threads_and_plugins() {
    let tally = check_law(1, 3000, TINY, |case| {
        let model = case.model.clone();
        for settings in [usual_settings(), any_settings(&mut case.dice), any_settings(&mut case.dice)] {
            case.expect_the_answer(&model, &solve(&model, settings));
        }
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
}

#[test]
fn the_order_of_rows_and_columns_does_not_matter() {
    let tally = check_law(2, 800, TINY, |case| {
        for _ in 0..2 {
            let permuted = variants::permuted(&case.model, &mut case.dice);
            case.expect_the_answer(&permuted, &solve(&permuted, usual_settings()));
        }
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
}

#[test]
fn the_units_of_rows_and_columns_do_not_matter() {
    let tally = check_law(3, 1000, TINY, |case| {
        for settings in [usual_settings(), any_settings(&mut case.dice)] {
            let scaled = variants::scaled(&case.model, &mut case.dice);
            case.expect_the_answer(&scaled, &solve(&scaled, settings));
        }
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
}

#[test]
fn loosening_never_worsens() {
    let tally = check_law(4, 600, TINY, |case| {
        let mut model = case.model.clone();
        for _ in 0..3 {
            model = variants::loosened(&model, &mut case.dice);
            let outcome = solve(&model, usual_settings());
            case.judge(&model, &outcome, |truth| promise::excludes_nothing(model.sense().sign(), truth, &outcome));
        }
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
}

#[test]
fn a_lazy_model_equals_the_fully_listed_one() {
    let tally = check_law(5, 1200, TINY, |case| {
        let model = case.model.clone();
        for settings in [usual_settings(), any_settings(&mut case.dice)] {
            let (listed, lazy) = LazyRows::split(&model, |_| case.dice.one_in(2));
            let outcome = Solver::new(&listed).settings(settings).plugins_per_thread(|plugins| {
                plugins.lazy(lazy.clone());
            });
            let outcome = outcome.solve().unwrap();
            if outcome.status == Status::NumericalFailure && may_have_ray(&listed) {
                case.expect_honesty(&model, &outcome);
            } else {
                case.expect_the_answer(&model, &outcome);
            }
        }
    });
    assert!(tally.proved() > 0.9, "{}", tally.proved());
}

#[test]
fn stopping_after_any_amount_of_work_leaves_a_valid_solution_and_bound() {
    let tally = check_law(6, 500, TINY, |case| {
        let (model, settings) = (case.model.clone(), any_settings(&mut case.dice));
        for by_nodes in [true, false] {
            for allowed in 0..12 {
                let mut settings = settings.clone();
                settings.cancel = Default::default();
                let canceller = Canceller::after(allowed, &settings.cancel);
                let outcome = if by_nodes {
                    (settings.cancel, settings.node_limit) = (Default::default(), Some(allowed));
                    solve(&model, settings)
                } else {
                    Solver::new(&model).settings(settings).heuristic(&canceller).separator(&canceller).solve().unwrap()
                };
                case.expect_honesty(&model, &outcome);
                if !matches!(outcome.status, Status::NodeLimit | Status::Interrupted) {
                    break;
                }
            }
        }
    });
    assert!((0.2..0.8).contains(&tally.proved()), "{}", tally.proved());
}

#[test]
fn larger_models_obey_the_same_laws() {
    let tally = check_law(7, 400, LARGER, |case| {
        let model = case.model.clone();
        case.expect_the_answer(&model, &solve(&model, usual_settings()));
        let other = variants::permuted(&variants::scaled(&model, &mut case.dice), &mut case.dice);
        let settings = any_settings(&mut case.dice);
        case.expect_the_answer(&other, &solve(&other, settings));
    });
    assert!(tally.proved() > 0.97, "{}", tally.proved());
}

#[test]
fn cuts_alone_keep_the_answer() {
    let tally = check_law(11, 1500, (&[Family::Faint, Family::WideRange], 1), |case| {
        let (model, mut settings) = (case.model.clone(), usual_settings());
        (settings.presolve, settings.heuristics, settings.without) = (false, false, vec![Technique::StrongBranching]);
        case.expect_the_answer(&model, &solve(&model, settings));
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
}

#[test]
fn a_gap_leaves_a_valid_bound() {
    check_law(8, 500, (&[Family::Ties, Family::BigM], 2), |case| {
        let (model, mut settings) = (case.model.clone(), any_settings(&mut case.dice));
        settings.gap = 0.3;
        let mut outcome = solve(&model, settings);
        if outcome.status == Status::Optimal {
            assert!(outcome.gap().is_none_or(|gap| gap <= 0.3 + 1e-9), "{outcome:?}");
            // Only the bound is then a claim about the optimum.
            outcome.status = Status::NodeLimit;
        }
        case.expect_honesty(&model, &outcome);
    });
}

/// The families are those whose numbers floating point holds exactly, so there is no tolerance at all.
#[test]
fn no_rounding_lifts_the_bound_of_a_boxed_lp_above_its_optimum() {
    let tally = check_law(9, 300, (&[Family::BigM, Family::HugeBounds], 2), |case| {
        let mut model = case.model.relaxed();
        for var in model.vars() {
            let variable = model.variable_mut(var);
            (variable.lower, variable.upper) = (variable.lower.max(-1e9), variable.upper.min(1e9));
        }
        // Adding the constant would be one more rounding, and is no part of the simplex.
        model.minimize(model.vars().map(|var| model.variables()[var].cost * var).sum::<wavecut::Expr>());
        let Truth::Optimal(best) = oracle::solve(&model) else { return };
        let (mut lp, mut limits) = (Simplex::new(&model), LpLimits::default());
        limits.cutoff = best.next_up();
        let status = lp.solve(&limits);
        if matches!(status, LpStatus::Cutoff | LpStatus::Infeasible)
            || status == LpStatus::Optimal && lp.dual_bound() > best
        {
            case.faults.push(format!("{status:?} with bound {} for {best} in {model:?}", lp.dual_bound()));
        }
        let is_close = status == LpStatus::Optimal && lp.dual_bound() > best - 1e-6 * (1.0 + best.abs());
        case.statuses.push(if is_close { Status::Optimal } else { Status::NumericalFailure });
    });
    assert!(tally.proved() > 0.98, "{}", tally.proved());
}

#[test]
fn the_certificate_of_a_linear_program_passes_the_exact_check() {
    check_law(10, 300, LARGER, |case| {
        let model = case.model.relaxed();
        let (exact, outcome) = (ExactModel::new(&model).unwrap(), solve(&model, any_settings(&mut case.dice)));
        let exactly = |floats: &Option<Vec<f64>>| decimals(floats.as_ref().unwrap()).unwrap();
        let proof = match outcome.status {
            Status::Optimal => exact.check_duals(&exactly(&outcome.values), &exactly(&outcome.duals)),
            Status::Unbounded => exact.check_ray(&exactly(&outcome.ray)),
            _ => exact.check_farkas(&exactly(&outcome.farkas.clone().or(Some(vec![0.0; model.rows().len()])))),
        };
        case.statuses.push(outcome.status);
        case.faults.extend(proof.err().map(|flaw| promise::describe(&flaw.cause, &model, case.truth, &outcome)));
    });
}

#[test]
fn badly_scaled_models_get_the_exact_answer() {
    let tally = check_law(12, 150, (&Family::BADLY_SCALED, 1), |case| {
        let model = case.model.clone();
        for settings in [usual_settings(), any_settings(&mut case.dice)] {
            let outcome = solve(&model, settings);
            case.expect_the_answer(&model, &outcome);
            case.judge(&model, &outcome, |_| outcome.violation.as_ref().map_or(Ok(()), |miss| Err(miss.to_string())));
        }
    });
    assert_eq!(tally.proved(), 1.0);
    assert!(tally.statistics.fallbacks > 20 && tally.statistics.exact_lps > 20, "{:?}", tally.statistics);
}

#[test]
fn a_failure_shrinks_to_a_small_model() {
    let models = strategy::Models { family: Family::Knapsacks, size: 1 };
    let false_law = |case: &mut case::Case| {
        if case.truth != oracle::solve(&case.model.relaxed()) {
            case.faults.push("the relaxation has another optimum".into());
        }
    };
    let (_, sample) = case::counterexample(case::runner(0, 10), &models, &Default::default(), false_law).unwrap();
    assert!(sample.model.rows().len() == 1 && sample.model.variables().len() < 10, "{sample:?}");
    assert_ne!(oracle::solve(&sample.model), oracle::solve(&sample.model.relaxed()));
}
