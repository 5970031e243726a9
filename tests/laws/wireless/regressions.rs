//! The smallest instances on which a law has failed.

use wavecut::Settings;
use wavecut::formats::JsonFile;
use wavecut::wireless::jamming::Robust;
use wavecut::wireless::{coverage, jamming, placement};

use super::coverage::Coverage;
use super::jamming::Jamming;
use super::laws::Problem;
use super::placement::Placement;

fn document(problem: &str, fields: &str) -> JsonFile {
    JsonFile::from_text(format!(r#"{{"format": 1, "problem": "{problem}", {fields}}}"#)).unwrap()
}

/// Every method that gives a bound proves the optimum, which enumeration confirms.
#[track_caller]
fn assert_optimum<P: Problem>(problem: &P, optimum: f64) {
    let is_optimum = |value: f64| (value - optimum).abs() <= 1e-6 * optimum;
    assert!(is_optimum(problem.enumerate()[0]), "{:?}", problem.enumerate());
    for (method, presolve) in problem.methods().into_iter().flat_map(|method| [(method, false), (method, true)]) {
        let mut settings = Settings::default();
        (settings.gap, settings.heuristics, settings.presolve, settings.seed) = (1e-7, false, presolve, 2);
        let answer = problem.solve(method, &settings, &mut |_| {});
        let is_proved = |bound: f64| is_optimum(bound) && answer.verified.is_some_and(is_optimum);
        assert!(answer.bound.is_none_or(is_proved), "{method:?}: {answer:?}");
    }
}

#[test]
fn a_revenue_out_of_reach_does_not_drown_the_others() {
    let fields = r#""noise_dbm": -100, "power_dbm": [30], "profiles": [{"name": "h", "sir_db": 10}],
        "transmitters": [{"id": "b"}], "gain_db": [[null], [-110]],
        "receivers": [{"id": "far", "revenue": 1e18}, {"id": "near", "revenue": 1}]"#;
    assert_optimum(&Coverage(coverage::Instance::from_json(&document("coverage", fields)).unwrap()), 1.0);
}

#[test]
fn a_profit_that_no_plan_wins_does_not_drown_the_others() {
    let fields = r#""sir_db": 10, "budget": 1, "devices": [{"name": "d", "power_dbm": 20}],
        "sites": [{"id": "j", "cost": [1]}], "gain_db": [[-100], [-80]], "bands": [{"shift_db": 3, "max": 1}],
        "testpoints": [{"id": "far", "balance_dbm": -60, "profit": 1e18}, {"id": "near", "balance_dbm": -60}]"#;
    let instance = jamming::Instance::from_json(&document("jamming", fields)).unwrap();
    Robust::NAMED.iter().for_each(|robust| assert_optimum(&Jamming(instance.clone(), robust.1), 1.0));
}

/// The bound was once left at a rounding error above 0, which is no small gap.
#[test]
fn a_bound_below_every_profit_is_zero() {
    let fields = r#""sir_db": 3, "budget": 7, "devices": [{"name": "d", "power_dbm": 20}],
        "bands": [{"fraction": -0.05}, {"shift_db": 10, "max": 2}],
        "testpoints": [{"id": "t", "balance_dbm": -63, "profit": 1e12}, {"id": "u", "balance_dbm": -57, "profit": 0.3},
            {"id": "v", "balance_dbm": -60, "profit": 5}],
        "sites": [{"id": "a", "cost": [5]}, {"id": "b", "cost": [5]}, {"id": "c", "cost": [5]}, {"id": "d", "cost": [3]}],
        "gain_db": [[null, -90, -90, -90], [null, -87, -90, -100], [-80, null, -270, -110]]"#;
    let instance = jamming::Instance::from_json(&document("jamming", fields)).unwrap();
    assert_optimum(&Jamming(instance, Robust::Guaranteed), 0.0);
}

#[test]
fn a_connection_that_is_always_jammed_does_not_drown_the_others() {
    let fields = r#""access_points": 1, "capacity": 1, "range": 10, "utility": "signal", "jammers": 1,
        "radio": {"power_dbm": 20, "reference_distance": 1, "exponent": 30}, "jamming": {"model": "radius", "radius": 1},
        "sites": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 50, "y": 0}, {"id": "c", "x": 100, "y": 0}],
        "jammer_sites": [{"id": "j", "x": 0, "y": 0}],
        "periods": [{"users": [{"id": "near", "x": 0, "y": 0}, {"id": "far", "x": 60, "y": 0}]}]"#;
    assert_optimum(&Placement(placement::Instance::from_json(&document("placement", fields)).unwrap()), 1e-30);
}

/// The user next to a site is worth 1e15 times the others, and every good attack takes that one.
#[test]
fn what_an_attack_leaves_is_not_lost_in_the_rounding_of_what_it_takes() {
    let fields = r#""access_points": 3, "capacity": 1, "range": 50, "utility": "signal", "jammers": 1,
        "radio": {"power_dbm": 20, "reference_distance": 1e-6, "exponent": 30},
        "jamming": {"model": "radius", "radius": 20},
        "sites": [{"id": "a", "x": 0, "y": 10}, {"id": "b", "x": 0, "y": 30}, {"id": "c", "x": 0, "y": 0}],
        "jammer_sites": [{"id": "j", "x": 10, "y": 30}, {"id": "k", "x": 0, "y": 0}, {"id": "l", "x": 40, "y": 0}],
        "periods": [{"users": [{"id": "t", "x": 30, "y": 30}, {"id": "u", "x": 30, "y": 10},
            {"id": "v", "x": 40, "y": 10}, {"id": "w", "x": 10, "y": 10}]}]"#;
    let instance = placement::Instance::from_json(&document("placement", fields)).unwrap();
    assert_optimum(&Placement(instance), (1e-6_f64 / 30.0).powi(30));
}

/// The tiny cost and the tiny share once made a Gomory cut wrong by 5e-12, which was enough to close the root.
#[test]
fn the_rounding_in_a_sum_of_rows_does_not_make_a_cut_too_tight() {
    let fields = r#""sir_db": 3, "budget": 7, "devices": [{"name": "d", "power_dbm": 20}], "bands": [{"fraction": 0.05}],
        "testpoints": [{"id": "a", "balance_dbm": -63}, {"id": "b", "balance_dbm": -63},
            {"id": "c", "balance_dbm": -60, "profit": 3}],
        "sites": [{"id": "j", "cost": [5]}, {"id": "k", "cost": [1e-6]}, {"id": "l", "cost": [2.0000000001]},
            {"id": "m", "cost": [5]}],
        "gain_db": [[null, -95, -87, -100], [-87, -210, -87, -90], [-93, -80, -87, -100]]"#;
    let instance = jamming::Instance::from_json(&document("jamming", fields)).unwrap();
    assert_optimum(&Jamming(instance, Robust::Guaranteed), 3.0);
}
