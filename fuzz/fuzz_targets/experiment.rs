//! The lab's readers: experiment files, configurations as text, and saved runs with the reports made from them.
#![no_main]

mod reading;

use std::path::Path;

use reading::{assert_explained, saved, scratch};
use wavecut::formats::read_text;
use wavecut::lab::{Configuration, Experiment, Results};
use wavecut::limits::{CONFIGURATIONS, RUNS};
use wavecut::parameters;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"{") {
        return runs(&saved("runs.jsonl", bytes));
    }
    let path = saved("study.toml", bytes);
    let text = read_text(&path).unwrap_or_default();
    // The instances that a file names stay within the scratch folder.
    if !["/", "..", "\\u", "\\U"].iter().any(|way_out| text.contains(way_out)) {
        saved("model.lp", b"Minimize\n x\nEnd");
        experiment(&path);
    }
    match text.parse::<Configuration>() {
        Ok(configuration) => assert_usable(&configuration),
        Err(error) => assert!(!error.cause.is_empty()),
    }
});

fn experiment(path: &Path) {
    match Experiment::read(path) {
        Ok(Experiment { configurations, seeds, .. }) => {
            assert!((1..=CONFIGURATIONS).contains(&configurations.len()));
            assert!((1..=RUNS).contains(&(configurations.len() * seeds.len())));
            configurations.iter().for_each(assert_usable);
        }
        // It may be about a file that the experiment names.
        Err(error) if error.file.as_ref().is_some_and(|file| file != path) => assert!(!error.cause.is_empty()),
        Err(error) => assert_explained(&error, path),
    }
}

fn assert_usable(configuration: &Configuration) {
    let amounts = [configuration.time_limit, configuration.gap];
    assert!(amounts.iter().flatten().all(|amount| amount.is_finite() && *amount >= 0.0));
    assert_ne!(configuration.threads, Some(0));
    // A parameter's value is kept as text, which must read back as itself.
    for (name, text) in &configuration.parameters {
        assert_eq!(parameters::find(name).unwrap().parse(text).unwrap().to_string(), *text);
    }
}

fn runs(path: &Path) {
    let folder = scratch("merged");
    let _ = std::fs::remove_dir_all(&folder);
    let results = match Results::merge(&[path], &folder) {
        Ok(results) => results,
        Err(error) => return assert_explained(&error, path),
    };
    assert_eq!(Results::merge(&[&folder], &folder).unwrap().runs(), results.runs());
    assert!(results.summaries().iter().all(|summary| summary.solved <= summary.runs));
    let (text, page) = (results.to_string(), results.to_html());
    assert!(results.disagreements().iter().all(|sentence| text.contains(sentence)));
    assert!(!page.contains("<script"), "a name was not escaped");
}
