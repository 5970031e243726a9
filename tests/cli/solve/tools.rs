//! Bases, ranging, the best solutions and further objectives.

use serde_json::json;

use crate::support::{Folder, RELAXED_WORKSHOP, WORKSHOP, assert_close};

#[test]
fn a_basis_is_written_and_read() {
    let here = Folder::with_model(WORKSHOP);
    here.solve("m.lp --relax --write-basis m.bas");
    let again = here.solve("m.lp --relax --read-basis m.bas");
    assert_eq!((&again["objective"], &again["statistics"]["lp_iterations"]), (&json!(21.0), &json!(0)));
    here.refuses("solve m.lp --read-basis m.bas", &["only a linear program", "--relax"]);
    here.write("bad.bas", "NAME\n XU z wood\nENDATA\n");
    here.refuses("solve m.lp --relax --read-basis bad.bas", &["bad.bas", "line 2", "`z`"]);
    here.expect("m.lp -basisIn bad.bas -initialSolve", 0, "The basis is not used");
}

#[test]
fn ranging_is_in_the_result_and_the_summary() {
    let here = Folder::with_model(RELAXED_WORKSHOP);
    let ranging = &here.solve("m.lp --ranging -o m.json")["ranging"];
    for (range, expected) in
        [(&ranging["costs"]["x"], [5.0, 2.0, 6.0, 3.0]), (&ranging["sides"]["time"], [6.0, 4.0, 12.0, 0.5])]
    {
        ["value", "lower", "upper", "rate"]
            .iter()
            .zip(expected)
            .for_each(|(field, number)| assert_close(&range[field], number));
    }
    here.expect("check m.lp m.json", 0, "and optimal");
    here.expect("solve m.lp --ranging", 0, "wood    24    12  36  0.75");
}

#[test]
fn the_best_solutions_are_listed() {
    let here = Folder::with_model(WORKSHOP);
    let result = here.solve("m.lp --best 3");
    let objectives = Vec::from_iter(result["solutions"].as_array().unwrap().iter().map(|own| &own["objective"]));
    assert_eq!(
        (json!(objectives), &result["solutions"][1]["values"]),
        (json!([20.0, 19.0, 18.0]), &json!({"x": 3.0, "y": 1.0}))
    );
    here.expect("solve m.lp --best 99", 0, "only 13 such solutions");
    here.refuses("solve m.lp --best 0", &["from 1 to"]);
    here.refuses("solve m.lp --best 2 --then min:x", &["only one of"]);
    here.refuses("solve m.lp --ranging", &["ranging", "--relax"]);
}

#[test]
fn later_objectives_break_ties() {
    let here = Folder::with_model("Maximize\n x + y + z\nSubject To\n all: x + y + z <= 4\n two: x + y <= 3\nEnd\n");
    let result = here.solve("m.lp --then max:two --then min:x");
    assert_eq!(
        (&result["objectives"], &result["solution"]["values"]),
        (&json!([4.0, 3.0, 0.0]), &json!({"y": 3.0, "z": 1.0}))
    );
    here.refuses("solve m.lp --then min:w", &["no row or variable `w`"]);
    here.refuses("solve m.lp --then x", &["min:NAME or max:NAME"]);
}
