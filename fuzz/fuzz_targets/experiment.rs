//! The lab's readers: experiment files, configurations as text, references, and saved runs with the reports made from them.
#![no_main]

mod reading;

use std::path::Path;

use reading::{assert_explained, saved, scratch};
use wavecut::formats::read_text;
use wavecut::lab::{Bench, Configuration, Experiment, Results};
use wavecut::limits::{CONFIGURATIONS, RUNS};
use wavecut::{Model, parameters};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"{") {
        return runs(&saved("runs.jsonl", bytes));
    } else if bytes.starts_with(b"=") {
        return references(&saved("optima.solu", bytes));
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
    for (name, text) in configuration.parameters.iter().filter(|own| own.0 != "cutoff" || own.1 != "reference") {
        assert_eq!(parameters::find(name).unwrap().parse(text).unwrap().to_string(), *text);
    }
}

/// Whatever a file says of the model `m`, whose optimum is 3, is reported on.
fn references(path: &Path) {
    let mut experiment = Experiment::new("references");
    if let Err(error) = experiment.read_references(path) {
        return assert_explained(&error, path);
    }
    let mut model = Model::new("m");
    let count = model.integer("count", 0.0..=5.0);
    model.add((2.0 * count).leq(7.0));
    model.maximize(count);
    experiment.add_model(model);
    experiment.configurations = ["whole", "cutoff=reference"].map(|keys| keys.parse().unwrap()).into();
    match Bench::new(&experiment).run() {
        Ok(results) => assert_reported(&results),
        Err(error) => assert_explained(&error, path),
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
    assert_reported(&results);
}

fn assert_reported(results: &Results) {
    assert!(results.comparisons().iter().all(|own| 0.0 <= own.p_value && own.p_value <= own.corrected_p_value));
    assert!(!results.to_latex().lines().any(|line| !line.starts_with('%') && line.contains("\\input")));
    assert!(results.summaries().iter().all(|summary| summary.solved <= summary.runs));
    let (text, page) = (results.to_string(), results.to_html());
    assert!(results.disagreements().iter().all(|sentence| text.contains(sentence)));
    assert!(!page.contains("<script"), "a name was not escaped");
}
