//! The barrier method, the primal simplex and the choice between methods agree with exact arithmetic.

use std::cell::Cell;

use wavecut::{Constraint, LpMethod, Model, Settings, Solver, Technique};

use super::case::{Case, check_law};
use super::generate::{Dice, Family, any_settings, usual_settings};
use super::long_searches::OFTEN;
use super::{LARGER, TINY, solve, variants};

fn by(method: LpMethod, case: &mut Case) -> Settings {
    let mut settings = usual_settings();
    (settings.lp_method, settings.presolve, settings.threads) = (method, case.dice.one_in(3), case.dice.pick(&[1, 2]));
    settings
}

/// Few rows, and many columns that begin at 0, of which some have an upper bound and some gain.
fn wide(dice: &mut impl Dice) -> Model {
    let mut model = Model::new("wide");
    for _ in 0..30 {
        let var = model.continuous("", 0.0..=dice.pick(&[1.0, 4.0, f64::INFINITY]));
        model.variable_mut(var).cost = dice.whole(-1, 9);
    }
    for _ in 0..2 + dice.below(3) {
        let terms: Vec<_> = model.vars().map(|var| (var, dice.pick(&[0.0, 0.0, -1.0, 1.0, 2.0, 3.0]))).collect();
        let side = dice.whole(-5, 30);
        model.add(Constraint::new(terms, side, side + dice.pick(&[0.0, 2.0, f64::INFINITY])));
    }
    model
}

#[test]
fn every_method_gives_the_exact_answer_to_a_linear_program() {
    for (salt, count, models) in [(200, 400, TINY), (201, 100, LARGER), (202, 60, (&Family::BADLY_SCALED[..], 1))] {
        let tally = check_law(salt, count, models, |case| {
            case.relax();
            for method in [LpMethod::Dual, LpMethod::Primal, LpMethod::Barrier] {
                let (model, settings) = (variants::permuted(&case.model, &mut case.dice), by(method, case));
                case.expect_the_answer(&model, &solve(&model, settings));
            }
        });
        let statistics = &tally.statistics;
        assert!(tally.proved() > 0.99, "{}", tally.proved());
        assert!(statistics.crossovers > u64::from(count) && statistics.barrier_handovers > 0, "{statistics:?}");
    }
}

#[test]
fn an_interior_point_is_called_optimal_only_if_it_is() {
    let interior = Cell::new(0);
    for (salt, count, models) in [(203, 400, TINY), (204, 60, (&Family::BADLY_SCALED[..], 1))] {
        check_law(salt, count, models, |case| {
            case.relax();
            let (model, mut settings) = (case.model.clone(), by(LpMethod::Barrier, case));
            settings.set("barrier.crossover", "off").unwrap();
            settings.set("barrier.tolerance", case.dice.pick(&[1e-8, 1e-8, 1e-3])).unwrap();
            let outcome = solve(&model, settings);
            interior.set(interior.get() + u64::from(outcome.is_interior));
            case.expect_honesty(&model, &outcome);
        });
    }
    assert!(interior.get() > 300, "{}", interior.get());
}

#[test]
fn the_choice_and_the_race_keep_the_answer_and_repeat() {
    let tally = check_law(205, 150, LARGER, |case| {
        case.relax();
        let (model, mut settings) = (case.model.clone(), by(LpMethod::Auto, case));
        settings.set("barrier.start_work", case.dice.pick(&[0, 3000])).unwrap();
        settings.set("barrier.simplex_share", case.dice.pick(&[0.0, 0.02, 1.0])).unwrap();
        let [first, again] = [(); 2].map(|()| solve(&model, settings.clone()));
        assert_eq!(
            (&first.values, &first.duals, first.statistics.work),
            (&again.values, &again.duals, again.statistics.work)
        );
        case.expect_the_answer(&model, &first);
    });
    assert!(tally.statistics.crossovers > 30 && tally.statistics.barrier_iterations > 100, "{:?}", tally.statistics);
}

#[test]
fn the_method_of_the_root_does_not_change_the_answer() {
    let tally = check_law(206, 300, TINY, |case| {
        for method in [LpMethod::Primal, LpMethod::Barrier, LpMethod::Auto] {
            let (model, mut settings) = (case.model.clone(), any_settings(&mut case.dice));
            settings.lp_method = method;
            settings.set("barrier.root_start_work", 0).unwrap();
            settings.set("barrier.simplex_share", 0.01).unwrap();
            case.expect_the_answer(&model, &Solver::new(&model).settings(settings).solve().unwrap());
        }
    });
    assert!(tally.proved() > 0.98 && tally.statistics.crossovers > 300, "{:?}", tally.statistics);
}

#[test]
fn sifting_a_crash_basis_and_devex_keep_the_answer() {
    let never = [
        ("simplex.wide_ratio", 1e9),
        ("simplex.tall_ratio", 1e9),
        ("simplex.devex_ratio", 1e9),
        ("simplex.min_nonzeros", 0.0),
    ];
    // Without a parameter it is the crash basis.
    for parameter in [Some("simplex.wide_ratio"), Some("simplex.tall_ratio"), Some("simplex.devex_ratio"), None] {
        let fired = Cell::new(0);
        for (salt, count, models) in [(207, 100, TINY), (208, 60, LARGER)] {
            check_law(salt, count, models, |case| {
                if parameter == Some("simplex.wide_ratio") && case.family.is_tame() {
                    case.model = wide(&mut case.dice);
                }
                case.relax();
                let (model, mut settings) = (case.model.clone(), by(LpMethod::Dual, case));
                never.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
                settings.without = vec![Technique::Crash];
                let without = solve(&model, settings.clone());
                match parameter {
                    Some(name) => settings.set(name, 0.0).unwrap(),
                    None => settings.without.clear(),
                }
                let with = solve(&model, settings);
                case.expect_the_answer(&model, &with);
                fired.set(fired.get() + u64::from(with.statistics.lp_iterations != without.statistics.lp_iterations));
            });
        }
        assert!(fired.get() >= OFTEN, "{parameter:?} has fired {} times", fired.get());
    }
}
