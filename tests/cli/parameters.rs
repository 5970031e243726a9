//! `wavecut parameters`, and `--set`.

use serde_json::Value;

use crate::support::{Folder, assert_contains_all};

#[test]
fn the_list_has_names_defaults_ranges_and_meanings() {
    let folder = Folder::new();
    assert_contains_all(
        &folder.run("parameters", 0),
        &["gap = 0.0001  (0 or more)\n    The solve is", "\ngomory.frequency = "],
    );
    let chosen = folder.run("parameters Strong-Branching", 0);
    assert!(chosen.contains("branching.") && !chosen.contains("gomory."), "{chosen}");
    folder.refuses("parameters gomory.frequncy", &["the nearest is gomory.frequency"]);
}

#[test]
fn setting_every_listed_default_changes_nothing() {
    let folder = Folder::with_instances();
    let listed = folder.object("parameters --json");
    let is_own =
        |name: &str| ["coverage.", "jamming.", "placement.", "throughput."].iter().any(|own| name.starts_with(own));
    let flag = |parameter: &Value| {
        let (name, default) = (parameter["name"].as_str().unwrap(), &parameter["default"]);
        let value = if default.is_null() { "none".into() } else { default.to_string().replace('"', "") };
        if is_own(name) { String::new() } else { format!(" --set {name}={value}") }
    };
    let flags: String = listed["parameters"].as_array().unwrap().iter().map(flag).collect();
    let work = |flags: &str| folder.solve(&format!("channels.mps --threads 1{flags}"))["statistics"]["work"].clone();
    assert_eq!(work(&flags), work(""));
    assert_ne!(work(" --set root_cut_rounds=0"), work(""));
}

#[test]
fn set_overrides_a_flag_and_reaches_a_sweep() {
    let folder = Folder::with_instances();
    assert_eq!(folder.solve("channels.mps --node-limit 0 --set node_limit=none")["status"], "optimal");
    assert_eq!(folder.solve("towers.lp --set cutoff=2290.5")["status"], "infeasible");
    let swept = folder.object("sweep jam-town.json --vary budget --values 60 --set time_limit=0 --json");
    assert_eq!(swept["points"][0]["result"]["status"], "time_limit");
}

#[test]
fn a_bad_name_value_or_input_is_refused() {
    let folder = Folder::with_instances();
    folder.refuses("solve towers.lp --set gomory.frequncy=3", &["the nearest is gomory.frequency"]);
    folder.refuses("solve towers.lp --set diving.share=2", &["diving.share", "0 to 1"]);
    folder.refuses("solve towers.lp --set diving.share", &["expected NAME=VALUE"]);
    folder.refuses("solve wheel.clq --set diving.share=0", &["wheel.clq", "--set diving.share does not apply"]);
    folder.refuses("solve jam-town.json --set presolve=off", &["applies only to --method cuts and published"]);
}
