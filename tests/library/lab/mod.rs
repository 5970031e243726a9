//! The harness as a library.

mod comparisons;
mod contributions;
mod delegation;
mod latex;
mod permutations;
mod references;
mod saved;
mod support;

use serde_json::json;
use support::{edited, triangle};
use wavecut::CancelToken;
use wavecut::lab::{Bench, Event, Experiment};

use crate::support::{Folder, assert_near};

#[test]
fn an_own_separator_is_measured_and_left_out() {
    let results = Bench::new(&triangle(1.0)).run().unwrap();
    let [with, without] = &results.summaries()[..] else { panic!("{results}") };
    let own = &with.separators[0];
    assert_eq!((own.total.name.as_str(), own.total.kept), ("at-most", 1));
    assert!((own.root_gap_closed.unwrap() - 2.0 / 3.0).abs() < 1e-6);
    // The cut has 3 of the 6 variables, and the LP's point, all halves, violates it by a half.
    assert_eq!((own.nonzeros, own.density), (Some(3.0), Some(0.5)));
    assert_near(own.efficacy.unwrap(), 0.5 / 3_f64.sqrt(), 1e-6);
    assert_eq!((without.configuration.as_str(), without.separators.len()), ("own without mine", 0));
    assert_eq!(results.disagreements(), [""; 0]);
    let page = results.to_html();
    assert!(page.contains("&lt;b&gt;triangle: bound") && !page.contains("<b>"));
}

#[test]
fn an_invalid_separator_is_flagged() {
    let disagreements = Bench::new(&triangle(0.0)).run().unwrap().disagreements();
    let sentence = "\"own\" with seed 0 proved the optimum 0, but \"own without mine\" with seed 0 found 7";
    assert_eq!(disagreements, [format!("<b>triangle: {sentence}")]);
}

#[test]
fn cancelling_keeps_the_runs_that_ended() {
    let (experiment, cancel, here) = (triangle(1.0), CancelToken::new(), Folder::new());
    let stop = |event: Event| matches!(event, Event::Ended(_)).then(|| cancel.cancel()).unwrap_or(());
    let results = Bench::new(&experiment).directory(here.path()).cancel(cancel.clone()).on_event(stop).run().unwrap();
    assert_eq!((results.runs().len(), results.missing()), (1, 1));
    let resumed = Bench::new(&experiment).directory(here.path()).run().unwrap();
    assert_eq!((&resumed.runs()[0], resumed.missing()), (&results.runs()[0], 0));
}

#[test]
fn means_and_intervals_are_those_of_the_definitions() {
    let trace = json!([{"seconds": 1, "objective": 3.5}, {"seconds": 2, "objective": 7}]);
    let run = |instance: &str, seed: u64, nodes: u64| json!({"instance": instance, "seed": seed, "nodes": nodes, "seconds": 3, "trace": trace});
    // With the shift, the seeds' geometric means are 100 and 400. The instance that lacks a run must not count.
    let runs = [run("a", 0, 0), run("b", 0, 990), run("a", 1, 390), run("b", 1, 390), run("c", 0, 5000)];
    let results = edited(&runs);
    let summary = &results.summaries()[0];
    assert_eq!((summary.runs, results.missing()), (4, 1));
    let close = |found: f64, expected: f64| assert!((found / expected - 1.0).abs() < 1e-9, "{found}, {expected}");
    close(summary.nodes.value, 190.0);
    close(summary.nodes.interval.unwrap().1, 200.0 * 2_f64.powf(12.706) - 10.0);
    close(summary.seconds.value, 3.0);
    close(summary.primal_integral.value, 1.5);
}

#[test]
fn the_shipped_experiments_can_be_planned() {
    let files: Vec<_> = std::fs::read_dir("experiments").unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 5);
    for path in files {
        let cancel = CancelToken::new();
        cancel.cancel();
        let mut experiment = Experiment::read(path).unwrap();
        if experiment.contributions {
            experiment.add_files("instances/towers.lp").unwrap();
        }
        assert!(Bench::new(&experiment).cancel(cancel).run().unwrap().missing() > 0);
    }
}

#[test]
fn the_root_gap_of_a_wireless_method_is_in_the_unit_of_its_objective() {
    let here = Folder::new();
    for (instance, method) in [
        ("'coverage', receivers = 25, transmitters = 5, continuous = true", "'big-m', separators = 'two-cycle'"),
        ("'jamming', testpoints = 36, sites = 6", "'cuts'"),
        ("'throughput', grid = 3, sites = 9, link_capacity = 64, unlimited = true", "'branch-and-cut'"),
    ] {
        let text = format!("instances = [{{ generate = {instance} }}]\nsettings = {{ method = {method} }}");
        here.write("units.toml", &text);
        let results = Bench::new(&Experiment::read(here.join("units.toml")).unwrap()).run().unwrap();
        let run = &results.runs()[0];
        let (uncut, root) = (run.uncut_bound.unwrap(), run.root_bound.unwrap());
        assert!((root - uncut) * (run.objective.unwrap() - root) >= -1e-6, "{results}");
        assert!(results.summaries()[0].root_gap_closed.is_some(), "{results}");
    }
}
