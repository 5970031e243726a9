//! Runs of an earlier version, and runs whose experiment gains references later.

use std::fs;

use serde_json::Value;
use wavecut::lab::{Bench, Event, Experiment, Results};

use super::support::{BARE, at_most, configuration, experiment, merged};
use crate::support::{Folder, assert_contains};

/// What the first release saved for `format_1.toml`.
const FORMAT_1: &str = include_str!("format_1.jsonl");

fn resumed(experiment: &Experiment, folder: &Folder, shard: (usize, usize)) -> Results {
    let no_run = |event: Event| assert!(!matches!(event, Event::Started(_)), "{event:?}");
    Bench::new(experiment).directory(folder.path()).shard(shard.0, shard.1).on_event(no_run).run().unwrap()
}

/// Whether the new value holds all that the old one does.
fn holds(new: &Value, old: &Value) -> bool {
    match old {
        Value::Object(fields) => fields.iter().all(|(key, old)| holds(&new[key], old)),
        Value::Array(items) => items.iter().enumerate().all(|(place, old)| holds(&new[place], old)),
        _ => new == old,
    }
}

#[test]
fn runs_of_format_1_are_reported_and_resumed_whole() {
    let here = Folder::new();
    let file = here.write("runs.jsonl", FORMAT_1);
    let old = merged(&here);
    assert_eq!((old.summaries().len(), old.disagreements().len(), old.warnings().len()), (3, 0, 0));
    assert_eq!(fs::read_to_string(&file).unwrap(), FORMAT_1);

    let mut study = Experiment::read("tests/library/lab/format_1.toml").unwrap();
    study.read_references(here.write("optima.solu", "=opt= towers 2290")).unwrap();
    let results = resumed(&study, &here, (1, 1));
    assert_eq!((results.runs().len(), results.missing(), results.disagreements().len()), (3, 0, 0));
    assert_eq!(merged(&here).runs(), results.runs());
    let lines = |text: &str| text.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>();
    let now = lines(&fs::read_to_string(&file).unwrap());
    assert!(now.len() == 3 && now.iter().zip(&lines(FORMAT_1)).all(|(new, old)| holds(new, old)), "{now:?}");
}

#[test]
fn saved_runs_take_up_later_references_without_being_made_again() {
    let own = configuration(&format!("own: {BARE}")).with_plugins("mine", |model, plugins| {
        plugins.separator(at_most("mine", model, "xyz", 0.0));
    });
    let (mut study, here) = (experiment([own]), Folder::new());
    study.seeds = vec![0, 1];
    (1..=2).for_each(|shard| _ = Bench::new(&study).directory(here.path()).shard(shard, 2).run().unwrap());
    assert_eq!(merged(&here).disagreements(), [""; 0]);

    study.read_references(here.write("optima.solu", "=opt= t 7")).unwrap();
    resumed(&study, &here, (2, 2));
    // What one shard has learnt of the problem holds for the other's run too.
    let [_, found] = &merged(&here).disagreements()[..] else { panic!() };
    assert_contains(found, "with seed 1 proved the optimum 0, but the reference has 7");

    study.solutions = Some(here.write("t.sol", "z 1\nw 1\n").with_file_name(""));
    let results = resumed(&study, &here, (1, 1));
    assert_eq!(results.disagreements().iter().filter(|own| own.contains("x + y + z <= 0")).count(), 2);
    assert_eq!(merged(&here).disagreements(), results.disagreements());
    let saved = fs::read_to_string(here.join("runs.jsonl")).unwrap();
    resumed(&study, &here, (1, 1));
    assert_eq!((saved.lines().count(), fs::read_to_string(here.join("runs.jsonl")).unwrap()), (2, saved.clone()));
}
