//! The smallest model for each kind of fault that has been found. Each is solved with and without presolve.

use wavecut::exact::{ExactModel, decimals};
use wavecut::formats::ModelFormat;
use wavecut::{Model, Solver, Status, Technique};

use super::generate::usual_settings;
use super::variants::LazyRows;
use super::{oracle, promise};

fn parse(text: &str) -> Model {
    ModelFormat::Lp.parse(&format!("{}\nEnd\n", text.replace(';', "\n"))).unwrap()
}

fn assert_solved(text: &str, status: Status) {
    let model = parse(text);
    let truth = oracle::solve(&model);
    assert_ne!(truth, oracle::Truth::Unknown);
    for presolve in [true, false] {
        let mut settings = usual_settings();
        settings.presolve = presolve;
        let outcome = Solver::new(&model).settings(settings).solve().unwrap();
        let verdict = promise::keeps_promise(&model, truth, &outcome);
        let cause = verdict.clone().err().unwrap_or_default();
        assert!(verdict.is_ok() && outcome.status == status, "{}", promise::describe(&cause, &model, truth, &outcome));
    }
}

#[test]
fn large_terms_do_not_excuse_a_broken_row() {
    let model = ModelFormat::Lp.parse("Min\n x\nST\n 7e12 x + y <= 7e12\nEnd").unwrap();
    assert!(model.check(&[1.0, 0.0]).is_ok() && model.check(&[1.0, 1e-5]).is_err());
    assert_solved("Max; x - 2 y; ST; 3 y + 8 x = 9; Bounds; -1e12 <= y <= 1e12; x free; General; x y", Status::Optimal);
}

#[test]
fn a_narrow_column_is_not_fixed_if_a_faint_coefficient_beside_it_magnifies_its_range() {
    let rows = "-5 x + 9 y - 5 z = 4; 2.5e-8 x - 3 y = -2.999999975; 1e9 y >= 999999999.993";
    let model = parse(&format!("Min; -10000 z - n; ST; {rows}; Bounds; -3 <= x <= 12; y <= 1; z <= 1; Binary; n"));
    let outcome = Solver::new(&model).settings(usual_settings()).solve().unwrap();
    // The exact optimum is -9.399999874, and its fifth digit hangs on the sixteenth of y.
    assert!(outcome.objective.is_some_and(|objective| objective < -9.399), "{outcome:?}");
}

#[test]
fn a_tightened_row_keeps_the_term_that_is_below_the_last_digit_of_its_side() {
    let row = "-1e11 x - 0.07 y + 2.5e-6 z <= -99999999994";
    assert_solved(
        &format!("Min; 10 x + 1e9 y - 2 z; ST; {row}; Bounds; y <= 5; Binary; x z; General; y"),
        Status::Optimal,
    );
}

#[test]
fn a_dual_below_the_errors_of_one_refinement_still_shows_its_edge() {
    let rows = "2.5e-9 x - 7e11 z >= 699999999999.5; -3 x + 2.5e10 y - 7e-11 z >= 24999999998";
    let bounds = "-3 <= x <= 12; -1 <= y <= 1; z free";
    assert_solved(&format!("Min; -2 x; ST; {rows}; Bounds; {bounds}; General; x y z"), Status::Optimal);
}

#[test]
fn the_faintest_cost_makes_a_ray() {
    assert_solved(
        "Min; -1e-10 x - y; ST; 25000000000 x + 6 y >= 50000000000; Bounds; x free; y <= 1",
        Status::Unbounded,
    );
    assert_solved("Min; 1e-9 x - 7e9 y; ST; y + z <= 1; Bounds; -inf <= x <= 3; General; x y", Status::Unbounded);
}

#[test]
fn a_faint_edge_is_followed_to_its_end() {
    let rows = "2 x - 1e-5 z >= 2; 96 z + 6 y <= -190.5; y >= 0.5";
    assert_solved(
        &format!("Max; -6 x - 7e6 y; ST; {rows}; Bounds; -3 <= x <= 12; z free; General; y z"),
        Status::Optimal,
    );
}

#[test]
fn a_side_that_is_rounded_to_a_whole_multiple_stays_whole() {
    assert_solved(
        "Max; 4 x + 7 y; ST; 1e5 x + 1e13 y <= 10000000380000; Bounds; 1 <= x <= 3; y <= 1; General; x y",
        Status::Optimal,
    );
}

#[test]
fn a_term_that_is_lost_in_rounding_does_not_bound_its_integer() {
    assert_solved("Min; 10 x - y; ST; 1e9 x - 7e-9 y >= 999999999.5; Binary; x y", Status::Optimal);
}

#[test]
fn the_rounding_of_terms_that_have_left_a_row_is_no_demand_on_the_rest() {
    let rows = "1e-10 x - 4 y >= -7.9999999996; 5 x <= 20";
    assert_solved(&format!("Min; x + z; ST; {rows}; x + z >= 4.5; Bounds; y = 2; General; z"), Status::Optimal);
}

#[test]
fn the_last_digit_of_a_large_side_does_not_make_a_model_infeasible() {
    let rows = "-2.1 x + 99999999991 y <= 299999999970.9; -4.2 x + 199999999982 y >= 599999999941.8";
    assert_solved(&format!("Min; x + y; ST; {rows}; Bounds; 1 <= x <= 3; y <= 3; General; x y"), Status::Optimal);
}

#[test]
fn the_last_digits_of_a_solution_are_repaired() {
    let text = "Min\n 0 x\nST\n 2.5e-7 x - 7e6 y >= -21000000.9999993\n 2.5 y - 7 x = -13.5\n 2.5e11 x - y >= 749999999997\nEnd";
    let model = ModelFormat::Lp.parse(text).unwrap();
    let point = Solver::new(&model).solve().unwrap().values.unwrap();
    assert!(model.rows().iter().all(|row| oracle::difference(&row.terms, &point, row.lower) >= -1e-6), "{point:?}");
}

#[test]
fn a_forcing_row_leaves_the_room_that_a_huge_coefficient_needs() {
    let rows = "1e-5 x + 1e10 z >= -0.04997; 10 y + 2 z <= 0";
    assert_solved(&format!("Min; x; ST; {rows}; Bounds; 3 <= x <= 12; y <= 0.05; z free; General; x"), Status::Optimal);
}

#[test]
fn a_tiny_multiplier_is_not_dropped_from_a_proof_of_infeasibility() {
    let rows = "0.0006 y + 1e12 z = 30000000000.6; 9 x + 1e8 z <= 2999991; -5 w + 6 x <= -11";
    let more = "-9 w - 1e11 x - 2.5e-10 z <= 99999999993; Bounds; 0.5 <= w <= 3.5; x free; 500 <= y <= 3500; z <= 0.05";
    assert_ne!(
        Solver::new(&parse(&format!("Min; 0 x; ST; {rows}; {more}"))).solve().unwrap().status,
        Status::Infeasible
    );
}

/// A row that joins the LP later is scaled worse than one that was there from the start.
#[test]
fn a_tiny_entry_of_an_added_row_is_not_taken_for_noise() {
    let rows = "5 x + 0.025 w = 10.025; -7e-7 x + 5 v - 1000 y <= -1925; 250000 x - 3 y <= 499994";
    let infeasible = format!("Max; 3 x + v; ST; {rows}; Bounds; x <= 5; v <= 1; -1 <= w <= 1");
    let bounded = "Max; 4 x - y; ST; x + 1e12 y <= 1e13; 4 z - 1e12 x >= -4e12; Bounds; x <= 5; y <= 1; z free";
    for text in [&infeasible, bounded] {
        let model = parse(text);
        let (listed, lazy) = LazyRows::split(&model, |row| row == model.rows().len() - 1);
        let outcome = Solver::new(&listed).lazy(lazy).solve().unwrap();
        assert_eq!(promise::keeps_promise(&model, oracle::solve(&model), &outcome), Ok(()), "{outcome:?}");
    }
}

#[test]
fn pivots_of_last_resort_do_not_undo_each_other_for_long() {
    let rows = "1e-12 x + y <= 4e-12; 1e-12 x + y >= -2.499999999996; -6 x + 1e-12 y <= -24.000000000002; x >= 4";
    let model = parse(&format!("Min; -6 x - 6 y; ST; {rows}; Bounds; x free; y free; General; x y"));
    let outcome = Solver::new(&model).settings(usual_settings()).solve().unwrap();
    assert!(outcome.status == Status::Unbounded && outcome.statistics.lp_iterations < 2000, "{outcome:?}");
}

#[test]
fn a_bound_allows_for_the_rounding_of_the_equation_that_it_came_from() {
    let rows = "1000 x - 0.01 y + z = 2999.99; 2.5 w - 70000 y >= -70002.5; x + 250 w + 2.5 y - 7 z <= -244";
    let bounds = "Bounds; x = 3; -1 <= w <= 1; y <= 5; z <= 1; General; w";
    assert_solved(&format!("Min; 250 w - y; ST; {rows}; {bounds}"), Status::Optimal);
}

#[test]
fn rounding_keeps_the_digits_of_a_tiny_coefficient_on_a_big_m_row() {
    let model = parse("Max; x - 3 y; ST; 1e4 x - 1e9 y <= 0; Bounds; x <= 11111; y <= 1; General; x y");
    let mut settings = usual_settings();
    (settings.presolve, settings.heuristics, settings.without) = (false, false, vec![Technique::LiftedCovers]);
    settings.separators = Some(vec!["gomory".into()]);
    assert_eq!(Solver::new(&model).settings(settings).solve().unwrap().objective, Some(11108.0));
}

#[test]
fn a_side_that_presolve_computes_is_never_taken_for_infinity() {
    let bounds = "Bounds; 1 <= w <= 1e19; 1 <= x <= 1e19; y free; z free; General; x z";
    let model = parse(&format!("Min; 3 x - 2 z; ST; -12 x + 14 y + 16 z <= 22; 5 w + 3 y = 13; {bounds}"));
    assert_ne!(Solver::new(&model).settings(usual_settings()).solve().unwrap().status, Status::Unbounded);
}

/// Presolve fixes `spare`, which leaves costs in steps of a million, and the start lies 40 above one of them.
#[test]
fn a_start_just_off_the_objectives_grid_does_not_hide_the_optimum() {
    let mut model = Model::new("ring");
    let (guards, spare) = ([(); 7].map(|()| model.binary("")), model.binary("spare"));
    (0..guards.len()).for_each(|at| _ = model.add((guards[at] + guards[(at + 1) % guards.len()]).geq(1.0)));
    model.minimize(guards.iter().map(|&guard| 1e6 * guard).sum::<wavecut::Expr>() + 40.0 * spare);
    let with_spare = |spare: f64| vec![1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, spare];
    // The audit would end with an error if its second solve lost the optimum.
    for known_optimum in [Some(with_spare(0.0)), None] {
        let mut settings = usual_settings();
        settings.known_optimum = known_optimum;
        let outcome = Solver::new(&model).settings(settings).start(with_spare(1.0)).solve().unwrap();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(4e6)));
    }
}

#[test]
fn a_stray_entry_does_not_upset_the_scaling() {
    let model = parse("Max; 2 x + 7 y; ST; 4 x + 5 y <= 30; 6e-31 x - y <= 2");
    let outcome = Solver::new(&model).solve().unwrap();
    assert_eq!((outcome.status, outcome.objective, outcome.statistics.fallbacks), (Status::Optimal, Some(42.0), 0));
}

#[test]
fn a_solution_that_floats_cannot_hold_is_reported_with_the_row_that_it_misses() {
    let outcome = Solver::new(&parse("Min; x; ST; third: 3 x = 1e13")).solve().unwrap();
    assert_eq!((outcome.status, outcome.violation.unwrap().what.as_str()), (Status::Optimal, "row third"));
}

/// The only solution meets both rows exactly, and the bound that propagation gives `z` is rounded past it.
#[test]
fn tighter_tolerances_do_not_turn_a_rounded_bound_into_a_proof() {
    let rows = "-7 w - 1e6 y >= -14; 1e-6 w + 1e4 y + 1e8 z - x >= 99999999.000002; 2.5 w - 7 y - 0.01 z + x >= 5.99";
    assert_solved(&format!("Min; y - w - 7000 z; ST; {rows}; Bounds; w = 2; x <= 1; General; y"), Status::Optimal);
}

/// Presolve allows for rounding, and so fixes `x` one float below its true bound.
#[test]
fn exact_arithmetic_does_not_build_on_the_bounds_of_presolve() {
    let model = parse("Max; -6 x; ST; 2 x + 2 y >= -2; Bounds; -inf <= x <= 3; 1 <= y <= 1e19; General; x y");
    let (listed, lazy) = LazyRows::split(&model, |_| false);
    let outcome = Solver::new(&listed).lazy(lazy).solve().unwrap();
    assert!(outcome.statistics.exact_lps > 0);
    assert_eq!(promise::keeps_promise(&model, oracle::solve(&model), &outcome), Ok(()), "{outcome:?}");
}

#[test]
fn short_decimals_come_out_short() {
    let model = parse("Max; x + y; ST; 3 x <= 0.3; 0.7 y - x <= 0.11");
    assert_eq!(Solver::new(&model).solve().unwrap().values, Some(vec![0.1, 0.3]));
}

#[test]
fn exact_arithmetic_confirms_a_wide_lp_and_leaves_it_a_certificate_that_holds() {
    let model = parse("Min; x + 2 y; ST; x + 1e-12 y >= 1; 1e3 x + y >= 5; Bounds; y <= 1");
    let outcome = Solver::new(&model).solve().unwrap();
    assert_eq!((outcome.objective, outcome.statistics.exact_lps), (Some(1.0), 1));
    let [point, duals] = [outcome.values, outcome.duals].map(|floats| decimals(&floats.unwrap()).unwrap());
    assert!(ExactModel::new(&model).unwrap().check_duals(&point, &duals).is_ok());
}
