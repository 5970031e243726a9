//! The `milp` instance: a model with families of rows.

use std::fs;

use serde_json::{Value, json};
use wavecut::formats::write_text;

use crate::support::{Folder, assert_close, assert_contains, assert_contains_all, example};

const EXAMPLES: [(&str, &str); 3] =
    [("airtime", "independent-set"), ("reservoirs", "multiband"), ("connections", "negative-cycle")];

#[test]
fn each_example_is_solved_checked_and_exported() {
    let folder = Folder::with_instances();
    for (name, plugin) in EXAMPLES {
        let result = folder.solve(&format!("{name}.json -o r.sol --report r.html --threads 2"));
        let optimum = result["objective"].as_f64().unwrap();
        let rows = result["statistics"]["plugins"].as_array().unwrap();
        assert!(rows.iter().any(|row| row["name"] == plugin && row["cuts"] != 0), "{result}");
        assert_contains(&folder.read("r.html"), folder.json(&format!("{name}.json"))["name"].as_str().unwrap());
        folder.expect(&format!("check {name}.json r.sol"), 0, "accepted");
        assert_eq!(folder.solve(&format!("{name}.json --start r.sol"))["start"], "feasible");
        let lazy = folder.solve(&format!("{name}.json --families lazy"));
        assert_close(&lazy["objective"], optimum);
        let rows = lazy["statistics"]["plugins"].as_array().unwrap();
        assert!(!rows.iter().any(|row| row["name"] == plugin && row["kind"] == "separator"));
        for written in ["all.lp", "all.mps"] {
            folder.run(&format!("export {name}.json -o {written}"), 0);
            assert_close(&folder.solve(written)["objective"], optimum);
        }
        // The model alone has better solutions, which the instance does not accept.
        let alone = folder.solve(&format!("{name}.lp -o alone.json"));
        assert!(alone["status"] == "unbounded" || alone["objective"].as_f64().unwrap() > optimum);
    }
}

#[test]
fn a_check_names_what_is_broken() {
    let folder = Folder::with_instances();
    for (name, values, words) in [
        ("airtime", "north 3\nsouth 2\ncapacity 4", ["independent_sets[0] is violated by 1.0", "north and south"]),
        ("reservoirs", "lake 1\nsupplied 50", ["multiband[0].guarantee is violated", "less than supplied"]),
        ("connections", "coast_to_hill 1\nhill_to_coast 1", ["differences is violated by 2.0", "add up to -2"]),
    ] {
        folder.write("bad.sol", values);
        assert_contains_all(&folder.run(&format!("check {name}.json bad.sol"), 1), &words);
        assert_eq!(
            serde_json::from_str::<Value>(&folder.run(&format!("check {name}.json bad.sol --json"), 1)).unwrap()["feasible"],
            false
        );
        folder.refuses(&format!("solve {name}.json --known-optimum bad.sol"), &["bad.sol", words[0]]);
    }
    assert_eq!(folder.solve("connections.json --start bad.sol")["start"], "unused");
    folder.write("part.sol", "lake 1\nsupplied 50");
    assert_eq!(folder.solve("reservoirs.json --start part.sol")["start"], "repaired");
}

#[test]
fn the_values_of_the_differences_are_reported() {
    let folder = Folder::with_instances();
    let result = folder.solve("connections.json");
    for arc in folder.json("connections.json")["differences"].as_array().unwrap() {
        let value = |end: &str| result["differences"][arc[end].as_str().unwrap()].as_f64().unwrap();
        let is_on = arc["switch"].as_str().is_none_or(|switch| result["solution"]["values"][switch] == 1.0);
        assert!(!is_on || value("to") - value("from") <= arc["at_most"].as_f64().unwrap(), "{arc} in {result}");
    }
}

#[test]
fn the_model_is_found_from_the_folder_of_the_instance() {
    let folder = Folder::with_instances();
    fs::create_dir_all(folder.join("study/models")).unwrap();
    write_text(folder.join("study/models/m.lp.gz"), &example("reservoirs.lp")).unwrap();
    let instance = example("reservoirs.json").replace("reservoirs.lp", "models/m.lp.gz");
    write_text(folder.join("study/i.json.gz"), &instance).unwrap();
    let optimum = folder.solve("reservoirs.json")["objective"].clone();
    assert_eq!(folder.solve("study/i.json.gz")["objective"], optimum);
    folder.refuses("export study/i.json.gz -o study/models/m.lp.gz", &["would be overwritten"]);

    let sweep = folder.object("sweep study/i.json.gz --vary multiband[0].bands[2].max --values 0:3 --json");
    let objective = |point: usize| sweep["points"][point]["result"]["objective"].as_f64().unwrap();
    assert!(objective(0) > objective(1) && objective(1) >= objective(3) && optimum == objective(1), "{sweep}");
    folder.run("sweep reservoirs.json --vary multiband[0].bands[1].min --values 0,1", 0);
    folder.run("sweep reservoirs.json --vary multiband[0].rows[1].terms.lake --values 0,9", 0);
    folder.refuses(
        "sweep reservoirs.json --vary max --values 1",
        &["multiband[0].bands[1].max, multiband[0].bands[2].max"],
    );
    folder.refuses("sweep reservoirs.json --vary multiband[1].bands[0].max --values 1", &["no number there"]);
    folder.refuses(
        "sweep reservoirs.json --vary multiband[0].bands[0].max --values 3,2",
        &["reservoirs.json: with multiband[0].bands[0].max = 2: multiband[0].bands: their `max` leave room for 5"],
    );
}

#[test]
fn a_benchmark_notices_another_model() {
    let folder = Folder::with_instances();
    let study = r#"
instances = [{ files = ["airtime.json"] }]
configurations = [{ name = "cuts" }, { name = "lazy", families = "lazy" }]
"#;
    folder.write("study.toml", study);
    folder.expect("bench study.toml -o runs", 0, "independent-set");
    folder.run("bench study.toml -o runs", 0);
    folder.write("airtime.lp", example("airtime.lp").replace("<= 22", "<= 9"));
    folder.refuses("bench study.toml -o runs", &["airtime.json"]);
}

#[test]
fn options_that_would_drop_a_family_are_refused() {
    let folder = Folder::with_instances();
    folder.refuses("solve reservoirs.json --relax", &["--relax does not apply", "6 multiband rows"]);
    folder.refuses("solve airtime.lp --families lazy", &["--families does not apply"]);
    folder.refuses("export airtime.json --families lazy -o all.lp", &["no effect on an export"]);
    folder.run("export airtime.json -o all.lp", 0);
    let relaxed = folder.solve("all.lp --relax")["objective"].as_f64().unwrap();
    assert_close(&folder.solve("airtime.json --relax -o r.json")["objective"], relaxed);
    folder.expect("check airtime.json r.json --relax", 0, "accepted");

    // Thirty separate edges have 2^30 maximal independent sets.
    let names: Vec<String> = (0..60).map(|index| format!("x{index}")).collect();
    folder.write("m.lp", format!("Maximize\n {}\nSubject To\nEnd\n", names.join(" + ")));
    let terms: serde_json::Map<_, _> = names.iter().map(|name| (name.clone(), 1.into())).collect();
    let sets = json!([{"terms": terms, "edges": names.chunks(2).collect::<Vec<_>>(), "limit": 3}]);
    folder.write(
        "i.json",
        json!({"format": 1, "problem": "milp", "model": "m.lp", "independent_sets": sets}).to_string(),
    );
    folder.refuses("export i.json -o all.lp", &["i.json: independent_sets[0]", "too many to write"]);
    assert_close(&folder.solve("i.json")["objective"], 6.0);
}

#[test]
fn a_far_limit_bounds_a_model_that_is_unbounded_alone() {
    let folder = Folder::with_model("Maximize\n x + y + z\nSubject To\nEnd\n");
    let sets = json!([{"terms": {"x": 1, "y": 1, "z": 2}, "edges": [["x", "y"]], "limit": 1e12}]);
    folder.write(
        "i.json",
        json!({"format": 1, "problem": "milp", "model": "m.lp", "independent_sets": sets}).to_string(),
    );
    let result = folder.solve("i.json");
    assert_eq!((&result["status"], &result["objective"]), (&json!("optimal"), &json!(2e12)));
}

#[test]
fn an_error_names_the_file_the_field_and_the_cause() {
    let folder = Folder::with_instances();
    folder.write("broken.lp", "Maximize\n x +\nSubject To\n c: x <= <= 1\nEnd\n");
    let changes = [
        ("airtime", "airtime.lp", "gone.lp", "model: gone.lp: cannot be read"),
        ("airtime", "airtime.lp", "broken.lp", "model: broken.lp: line"),
        ("airtime", "airtime.lp", "airtime.json", "model: airtime.json: a model's file name must end in .mps or .lp"),
        ("airtime", "\"model\": \"airtime.lp\",", "", "missing field `model`"),
        ("airtime", "independent_sets", "independent_set", "unknown field `independent_set`"),
        (
            "airtime",
            "\"north\": 1",
            "\"North\": 1",
            "independent_sets[0].terms: the model has no variable `North`, but",
        ),
        ("airtime", "\"east\": 1", "\"north\": 1", "the key `north` is given twice"),
        ("airtime", "\"tower\": 2", "\"tower\": \"2\"", "independent_sets[0].terms.tower: expected a number"),
        ("airtime", "\"tower\": 2", "\"tower\": 2e15", "independent_sets[0].terms.tower: it must be within the limit"),
        (
            "airtime",
            "[\"east\", \"south\"]",
            "[\"east\", \"capacity\"]",
            "edges[1]: `capacity` is not one of this entry's",
        ),
        ("airtime", "[\"east\", \"south\"]", "[\"east\", \"east\"]", "edges[1]: it joins `east` to itself"),
        ("airtime", "[\"east\", \"south\"]", "[\"east\"]", "edges[1]: expected a pair, found 1 name"),
        ("airtime", "\"limit\": \"capacity\"", "\"limit\": \"room\"", "[0].limit: the model has no variable `room`"),
        ("airtime", "\"limit\": \"capacity\"", "\"limit\": null", "[0].limit: expected a number or the name"),
        ("reservoirs", "[0, 1, 5]", "[0, 1]", "multiband[0].rows[3].shifts: expected one for each of 3 bands, found 2"),
        ("reservoirs", "\"worth\": 15", "\"worth\": -1", "multiband[0].rows[2].worth: it must be 0 or more"),
        ("reservoirs", "\"worth\": 15", "\"at_most\": 9", "multiband[0].rows[2]: it must have `at_least` or `at_most`"),
        ("reservoirs", "\"worth\": 15", "\"switch\": \"supplied\"", "rows[2].switch: `supplied` is not a binary"),
        ("reservoirs", "\"worth\": 15", "\"weight\": 15", "multiband[0].rows[2].weight: unknown field"),
        ("reservoirs", "{\"max\": 2}", "{\"min\": 3, \"max\": 2}", "bands[1]: its min of 3 is above its max of 2"),
        ("reservoirs", "{\"max\": 2}", "{\"min\": 7}", "multiband[0].bands: their `min` add up to 7"),
        ("reservoirs", "{\"max\": 2}", "{\"max\": 1.5}", "bands[1].max: expected a whole number"),
        ("reservoirs", "{}, {\"max\": 2}, {\"max\": 1}", "", "multiband[0].bands: there must be at least one"),
        ("reservoirs", "\"supplied\"", "\"total\"", "multiband[0].guarantee: the model has no variable `total`"),
        ("connections", "\"hill_to_city\"", "\"bus\"", "differences[7].switch: the model has no variable `bus`"),
        ("connections", "\"at_most\": -2", "\"at_least\": 2", "differences[10].at_least: unknown field"),
    ];
    for (name, from, to, words) in changes {
        folder.write("bad.json", example(&format!("{name}.json")).replacen(from, to, 1));
        folder.refuses("solve bad.json", &["bad.json: ", words]);
    }
    folder.write("odd.json", example("reservoirs.json").replace("\"guarantee\": \"supplied\",", ""));
    folder.expect("solve odd.json", 0, "warning: odd.json: multiband[0]: `worth` has no effect without `guarantee`");
    folder.write("odd.json", example("connections.json").replace("city arrives", "hill_to_city"));
    folder.expect("solve odd.json", 0, "`hill_to_city` is a value of its own");
}
