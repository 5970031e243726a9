//! Jamming instances, from their files to checked plans.

use serde_json::{Value, json};

use crate::support::Folder;

fn save_changed(folder: &Folder, document: &Value, pointer: &str, value: Value, name: &str) {
    let mut changed = document.clone();
    *changed.pointer_mut(pointer).unwrap() = value;
    folder.write(name, changed.to_string());
}

#[test]
fn each_objective_is_solved_checked_and_exported() {
    let folder = Folder::with_instances();
    for robust in ["nominal", "strict", "guaranteed"] {
        let result = folder.solve_quietly(&format!("jam-town.json --robust {robust} -o town.json"));
        assert_eq!((&result["status"], &result["solution"]["robust"]), (&json!("optimal"), &json!(robust)));
        folder.expect("check jam-town.json town.json", 0, "accepted");
        folder.expect(&format!("export jam-town.json --robust {robust} -o town.lp"), 0, "");
        assert_eq!(folder.solve_quietly("town.lp")["objective"].as_f64().map(f64::round), result["objective"].as_f64());
    }
    folder.expect("solve jam-town.json --start town.json --method cuts", 0, "price of robustness");
    folder.expect("solve jam-town.json --presolve off", 2, "applies only to");
    folder.expect("export jam-town.json --method cuts -o town.lp", 2, "choose from auto");
}

#[test]
fn false_results_are_rejected() {
    let folder = Folder::with_instances();
    let result = folder.solve_quietly("jam-lost-optimum.json --robust nominal");
    let moved = |shift: f64| json!({"band": 0, "shift_db": shift});
    for (pointer, value, cause) in [
        ("/objective", json!(7), "states the objective 7"),
        ("/solution/devices", json!({"hill": "van", "yard": "van"}), "the budget is 1"),
        ("/solution/devices", json!({"moon": "van"}), "no site \"moon\""),
        ("/solution/robust", json!("strict"), "\"bank\" is not jammed under strict"),
        ("/solution/jammed", json!(["bank"]), "is 6, not 5"),
        ("/solution/cost", json!(0), "the cost is 1"),
        ("/solution/worst_realisation", json!({}), "worst realisation is 1, not 6"),
        ("/solution/worst_realisation", json!({"bank": moved(5.0)}), "shift"),
        (
            "/solution/worst_realisation",
            json!({"bank": moved(3.0), "cafe": moved(3.0)}),
            "from 0 to 1 testpoints, not 2",
        ),
        ("/solution/nominal_optimum", json!(2), "nominal optimum"),
        ("/solution/price_of_robustness", json!(-3), "price of robustness"),
    ] {
        save_changed(&folder, &result, pointer, value, "false.json");
        folder.expect("check jam-lost-optimum.json false.json", 1, cause);
    }
}

#[test]
fn bad_instances_name_the_field() {
    let folder = Folder::with_instances();
    let instance: Value = serde_json::from_str(&folder.read("jam-lost-optimum.json")).unwrap();
    for (pointer, value, cause) in [
        ("/bands/0", json!({"shift_db": 3, "min": 2, "max": 1}), "bands[0].min: 2 is above the band's max of 1"),
        ("/bands", json!([{"shift_db": 3, "min": 2}, {"shift_db": 0, "min": 1}]), "minimums add up to 3"),
        ("/bands/0", json!({"shift_db": 3, "fraction": 0.1}), "bands[0]: it must have either"),
        ("/bands/0", json!({"fraction": 20}), "20% is written 0.2"),
        ("/bands/0/max", json!(-1), "bands[0].max"),
        ("/sites/1/cost", json!([1, 2]), "sites[1].cost: expected one cost per device"),
        ("/gain_db/1", json!([-90]), "gain_db[1]: expected one gain per site"),
        ("/testpoints/1/id", json!("bank"), "testpoints[1].id"),
        ("/testpoints/0/profit", json!(-1), "testpoints[0].profit"),
    ] {
        save_changed(&folder, &instance, pointer, value, "bad.json");
        folder.expect("solve bad.json", 2, cause);
    }
}
