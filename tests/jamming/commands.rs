//! Jamming through the `wavecut` binary.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("jamming-{name}"))
}

/// Runs in the project's root, with `@name` for a scratch file. Returns the exit status and all that is printed.
fn wavecut(line: &str) -> (i32, String) {
    let words = line.split(' ').map(|word| word.strip_prefix('@').map_or(word.into(), scratch));
    let done = Command::new(env!("CARGO_BIN_EXE_wavecut")).args(words).output().unwrap();
    (done.status.code().unwrap(), String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into())
}

#[track_caller]
fn expect(line: &str, status: i32, words: &str) {
    let (code, text) = wavecut(line);
    assert!(code == status && text.contains(words), "{line}: {code}: {text}");
}

fn result_of(arguments: &str) -> Value {
    serde_json::from_str(&wavecut(&format!("solve {arguments} --json --quiet")).1).unwrap()
}

fn save_changed(document: &Value, pointer: &str, value: Value, name: &str) {
    let mut changed = document.clone();
    *changed.pointer_mut(pointer).unwrap() = value;
    std::fs::write(scratch(name), changed.to_string()).unwrap();
}

#[test]
fn each_objective_is_solved_checked_and_exported() {
    for robust in ["nominal", "strict", "guaranteed"] {
        let result = result_of(&format!("instances/jam-town.json --robust {robust} -o @town.json"));
        assert_eq!((&result["status"], &result["solution"]["robust"]), (&json!("optimal"), &json!(robust)));
        expect("check instances/jam-town.json @town.json", 0, "accepted");
        expect(&format!("export instances/jam-town.json --robust {robust} -o @town.lp"), 0, "");
        assert_eq!(result_of("@town.lp")["objective"].as_f64().map(f64::round), result["objective"].as_f64());
    }
    expect("solve instances/jam-town.json --start @town.json --method cuts", 0, "price of robustness");
    expect("solve instances/jam-town.json --presolve off", 2, "applies only to");
    expect("export instances/jam-town.json --method cuts -o @town.lp", 2, "choose from auto");
}

#[test]
fn a_designed_network_is_tested() {
    expect("solve instances/wimax-channels.json -o @design.json", 0, "optimal");
    let generate = "generate jamming --coverage instances/wimax-channels.json --plan @design.json";
    for flags in ["--sites 5 --fraction 0.02", "--at-transmitters --channel 1 --device van:40:7 --budget 20"] {
        expect(&format!("{generate} {flags} -o @threat.json"), 0, "");
        expect("solve @threat.json", 0, "optimal");
    }
    expect(&format!("{generate} --channel 9"), 2, "no receiver on channel 9");
    expect(&format!("{generate} -o @design.json"), 2, "would be overwritten");
    expect("generate jamming --coverage instances/dvb-t.json --plan @design.json", 2, "design.json");
    expect("generate jamming --sites 0", 2, "1 or more");
    assert_eq!(wavecut("generate jamming --seed 4"), wavecut("generate jamming --seed 4"));
    assert_ne!(wavecut("generate jamming --seed 4"), wavecut("generate jamming --seed 5"));
}

#[test]
fn false_results_are_rejected() {
    let result = result_of("instances/jam-lost-optimum.json --robust nominal");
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
        save_changed(&result, pointer, value, "false.json");
        expect("check instances/jam-lost-optimum.json @false.json", 1, cause);
    }
}

#[test]
fn bad_instances_name_the_field() {
    let instance: Value = serde_json::from_str(include_str!("../../instances/jam-lost-optimum.json")).unwrap();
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
        save_changed(&instance, pointer, value, "bad.json");
        expect("solve @bad.json", 2, cause);
    }
}
