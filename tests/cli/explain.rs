//! `wavecut explain`.

use serde_json::json;

use crate::support::{Folder, WORKSHOP, assert_close, assert_contains_all};

const OVERBOOKED: &str = "Maximize\n x + y\nSubject To\n wood: 2 x + 7 y <= 20\n order: y >= 2\n staff: x + y <= 30
Bounds\n x >= 4\n y <= 9\nEnd\n";

#[test]
fn the_subsystem_is_named_and_written() {
    let here = Folder::with_model(OVERBOOKED);
    let found = here.object("explain m.lp --json -o small.lp");
    let fields = ["format", "status", "irreducible", "rows", "lower_bounds", "upper_bounds"].map(|name| &found[name]);
    assert_eq!(json!(fields), json!([1, "infeasible", true, ["wood", "order"], ["x"], []]));
    assert!(here.solve("small.lp")["status"] == "infeasible" && !here.read("small.lp").contains("staff"));
    assert_contains_all(&here.run("explain m.lp", 0), &["2 rows and 1 bound", "wood: 2 x + 7 y <= 20", "x >= 4"]);
}

#[test]
fn the_least_relaxation_gives_a_feasible_model() {
    let here = Folder::with_model(OVERBOOKED);
    let relaxation = &here.object("explain m.lp --json --write-relaxed fixed.mps")["relaxation"];
    assert_close(&relaxation["total"], 2.0 / 7.0);
    assert_eq!(
        (&relaxation["moves"][0]["kind"], &relaxation["moves"][0]["name"]),
        (&json!("lower_side"), &json!("order"))
    );
    assert_close(&here.solve("fixed.mps")["objective"], 4.0 + 12.0 / 7.0);
}

#[test]
fn a_feasible_model_and_bad_input_are_told_apart() {
    let here = Folder::with_model(WORKSHOP);
    here.expect("explain m.lp -o small.lp", 0, "nothing to explain");
    assert!(here.object("explain m.lp --json")["status"] == "feasible" && !here.join("small.lp").exists());
    here.refuses("explain m.lp -o m.lp", &["it is the input file"]);
    here.refuses("explain m.lp -o small.txt", &["small.txt", ".mps or .lp"]);
    here.refuses("explain none.lp", &["none.lp"]);
}
