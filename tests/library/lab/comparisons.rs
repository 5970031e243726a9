//! Limits, subsets, wins and losses, and the signed-rank test, on runs that are made up; and runs that are alike.

use serde_json::{Value, json};
use wavecut::lab::{Bench, Comparison, Experiment, Measure, Results, Subset};
use wavecut::plugin::Space;

use super::support::{BARE, Offers, at_most, configuration, edited, experiment, merged, triangle, triangles};
use crate::support::{Folder, assert_contains, assert_near};

/// The shift of seconds.
const SHIFT: f64 = 0.01;

/// A run under a limit of 100 seconds, whose search is like no other configuration's.
fn run(instance: impl ToString, configuration: &str, status: &str, seconds: f64, nodes: u64) -> Value {
    json!({
        "instance": instance.to_string(), "configuration": configuration, "status": status, "seconds": seconds,
        "cpu_seconds": seconds, "nodes": nodes, "lp_iterations": configuration.bytes().map(u64::from).sum::<u64>(),
        "setup": {"time_limit": 100, "threads": 2},
    })
}

fn comparisons(results: &Results, subset: Subset, measure: Measure) -> Vec<Comparison> {
    results.comparisons().into_iter().filter(|own| (own.subset, own.measure) == (subset, measure)).collect()
}

/// The comparisons of configurations whose times differ from the baseline's by these percents, as logarithms.
fn tested(configurations: &[&[i32]]) -> Vec<Comparison> {
    let mut runs = Vec::new();
    for instance in 0..configurations[0].len() {
        runs.push(run(instance, "base", "optimal", 1.0 - SHIFT, 1));
        for (number, percents) in configurations.iter().enumerate() {
            let seconds = (f64::from(percents[instance]) / 100.0).exp() - SHIFT;
            runs.push(run(instance, &number.to_string(), "optimal", seconds, 1));
        }
    }
    comparisons(&edited(&runs), Subset::All, Measure::Seconds)
}

/// The expected values are those of `scipy.stats.wilcoxon` 1.18: exact, over all signs where there are ties, and for the
/// longest by the normal distribution without a continuity correction.
#[test]
fn the_signed_rank_test_agrees_with_scipy() {
    let darwin_maize = vec![6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75];
    for (differences, expected) in [
        (darwin_maize, 0.041259765625),
        (vec![15, -7, 5, 20, 0, -9, 17, -12, 5, -10], 0.6328125),
        (vec![1, 1, 1, -1, 2, 2, -2, 3, 0, 0, 4, 4], 0.060546875),
        ((0..60).map(|at| if at % 3 == 0 { -at - 1 } else { at + 1 }).collect(), 0.01613712308755133),
        ((0..150).map(|at| at * 37 % 101 - 44).collect(), 0.023880021701282218),
        (vec![0, 0, 0], 1.0),
    ] {
        let opposite: Vec<i32> = differences.iter().map(|own| -own).collect();
        tested(&[&differences, &opposite]).iter().for_each(|own| assert_near(own.p_value, expected, 1e-12));
    }
}

#[test]
fn wins_need_a_tenth_and_several_tests_are_corrected() {
    let found = tested(&[&[-30, -20, -12, -9, -5, -1], &[10, 20, 30, 40, 50, 0], &[-2, 9, 20, 30, 40, 50]]);
    assert_eq!(found.iter().map(|own| (own.wins, own.losses)).collect::<Vec<_>>(), [(3, 0), (0, 5), (0, 4)]);
    assert_near(found[1].effect, 0.25_f64.exp(), 1e-12);
    // Of 64 choices of signs, 2 are as extreme as the first, and 4 as the others. Holm multiplies by 3, 2 and 1.
    let in_64ths = |of: fn(&Comparison) -> f64| found.iter().map(|own| 64.0 * of(own)).collect::<Vec<_>>();
    assert_eq!(in_64ths(|own| own.p_value), [2.0, 4.0, 4.0]);
    assert_eq!(in_64ths(|own| own.corrected_p_value), [6.0, 8.0, 8.0]);
}

#[test]
fn a_stopped_run_counts_at_its_limit_and_its_instance_leaves_the_counts() {
    let results = edited(&[
        run("easy", "a", "optimal", 0.5, 90),
        run("easy", "b", "optimal", 0.25, 40),
        run("middling", "a", "optimal", 0.5, 990),
        run("middling", "b", "infeasible", 2.0, 490),
        run("hard", "a", "optimal", 20.0, 1_000_000),
        run("hard", "b", "memory_limit", 3.0, 5),
        run("hopeless", "a", "time_limit", 170.0, 7),
        run("hopeless", "b", "time_limit", 100.5, 7000),
    ]);
    let mean = |values: [f64; 4]| values.iter().map(|value| value + SHIFT).product::<f64>().powf(0.25) - SHIFT;
    let [a, b] = &results.summaries()[..] else { panic!("{results}") };
    assert_near(a.seconds.value, mean([0.5, 0.5, 20.0, 100.0]), 1e-9);
    assert_near(b.seconds.value, mean([0.25, 2.0, 100.0, 100.0]), 1e-9);
    assert_near(b.cpu_seconds.unwrap().value, mean([0.25, 2.0, 200.0, 200.0]), 1e-9);
    assert_near(a.nodes.value, 1e5_f64.sqrt() - 10.0, 1e-9);
    let nodes = &comparisons(&results, Subset::All, Measure::Nodes)[0];
    assert_eq!((nodes.instances, nodes.wins), (2, 2));
    assert_near(nodes.effect, 0.5, 1e-9);

    for (subset, expected) in [
        (Subset::All, (4, 1, 2)),
        (Subset::SolvedByAll, (2, 1, 1)),
        (Subset::Bracket(0), (3, 1, 2)),
        (Subset::Bracket(1), (2, 0, 2)),
        (Subset::Bracket(100), (1, 0, 1)),
    ] {
        let time = &comparisons(&results, subset, Measure::Seconds)[0];
        assert_eq!((time.instances, time.wins, time.losses), expected, "{subset}");
        assert_eq!(results.summaries_on(subset)[0].runs, expected.0);
    }
    assert_eq!(results.summaries_on(Subset::Bracket(1000)), []);
    assert_contains(&results.to_string(), "Runs stopped: 3. They count at the limit of 100 s.");
    assert_contains(&results.to_string(), "[10, limit] = [100, limit]");
}

#[test]
fn objectives_are_averaged_only_within_one_instance() {
    let with = |instance: &str, objective: u32| json!({"instance": instance, "problem_hash": instance, "objective": objective});
    assert_contains(&edited(&[with("a", 1234)]).to_string(), "1234");
    let text = edited(&[with("a", 1234), with("b", 4320)]).to_string();
    assert!(!text.contains("2777") && !text.contains(" objective "), "{text}");
}

/// Twenty instances and three seeds, on all of which the second configuration takes longer. The first has these
/// separators.
fn slower(first: &Value, difference: &Value) -> Results {
    let mut runs = Vec::new();
    for (instance, seed) in (0..20).flat_map(|instance| (0..3).map(move |seed| (instance.to_string(), seed))) {
        runs.push(json!({"instance": instance, "seed": seed, "configuration": "a", "seconds": 1, "cpu_seconds": 1, "separators": first}));
        let mut other =
            json!({"instance": instance, "seed": seed, "configuration": "b", "seconds": 2, "cpu_seconds": 2});
        other.as_object_mut().unwrap().extend(difference.as_object().unwrap().clone());
        runs.push(other);
    }
    edited(&runs)
}

#[test]
fn the_same_search_is_no_effect_whatever_the_clock_says() {
    let costing = |name: &str, seconds: f64| json!([{"name": name, "calls": 9, "seconds": seconds, "found": 0, "kept": 0, "root_gain": 0}]);
    let idle = |seconds: f64| json!({"separators": costing("idle", seconds)});
    for same in [slower(&json!([]), &idle(1e-5)), slower(&costing("another name", 0.3), &idle(0.4))] {
        assert!(same.comparisons().iter().all(|own| (own.p_value, own.wins, own.losses) == (1.0, 0, 0)), "{same}");
        assert_contains(&same.to_string(), "1 [1, 1]  1 [1, 1]       1 [1, 1]                 0.0     60 of 60");
    }
    // Another search is an effect, and so is a separator that finds nothing at a real cost.
    for difference in [json!({"lp_iterations": 99}), idle(1.0)] {
        let time = &comparisons(&slower(&json!([]), &difference), Subset::All, Measure::Seconds)[0];
        assert!(time.p_value < 1e-5 && time.losses == 20, "{time:?}");
    }
}

#[test]
fn two_names_for_one_configuration_never_differ() {
    let mut twins = experiment(["one", "other"].map(configuration));
    (0..11).for_each(|number| twins.add_model(triangles(&number.to_string())));
    twins.seeds = vec![0, 1];
    let results = Bench::new(&twins).run().unwrap();
    assert_eq!(comparisons(&results, Subset::All, Measure::Seconds)[0].instances, 12);
    assert!(results.comparisons().iter().all(|own| own.p_value == 1.0 && own.wins + own.losses == 0), "{results}");
}

#[test]
fn one_name_for_different_code_hides_no_effect() {
    let with = |name: &str, letters: &'static str| {
        let own = configuration(&format!("{name}: {BARE}"));
        own.with_plugins("mine", move |model, plugins| _ = plugins.separator(at_most("mine", model, letters, 1.0)))
    };
    let results = Bench::new(&experiment([with("weak", "uvw"), with("strong", "xyz")])).run().unwrap();
    assert_near(comparisons(&results, Subset::All, Measure::RootGapClosed)[0].effect, 1.0 / 3.0, 1e-6);
}

#[cfg(target_os = "linux")]
#[test]
fn every_run_on_one_thread_has_a_processor_time() {
    let results = Bench::new(&triangle(1.0)).run().unwrap();
    assert!(results.runs().iter().all(|run| run.cpu_seconds > Some(0.0)));
}

#[test]
fn a_kept_plugin_against_none_is_warned_of_also_in_saved_runs() {
    let idle = |name: &str, space: Space| {
        configuration(name)
            .with_plugins("idle", move |_, plugins| _ = plugins.separator(Offers { name: "idle", row: None, space }))
    };
    let warnings = |experiment: &Experiment| {
        let here = Folder::new();
        let warnings = Bench::new(experiment).directory(here.path()).run().unwrap().warnings();
        let again = merged(&here);
        assert_eq!(again.warnings(), warnings);
        for text in [again.to_string(), again.to_html(), again.to_latex()] {
            assert_eq!(text.matches("in Space::Kept").count(), warnings.len());
        }
        warnings
    };
    let uneven = [configuration("plain"), idle("kept", Space::Kept), idle("free", Space::Presolved)];
    let [warning] = &warnings(&experiment(uneven))[..] else { panic!() };
    assert_contains(warning, "\"kept\" has \"idle\" in Space::Kept, and \"plain\" has no such plugin");
    assert_contains(&warnings(&triangle(1.0))[0], "and \"own without mine\" has no such plugin");
    assert_eq!(warnings(&experiment([idle("one", Space::Kept), idle("other", Space::Kept)])), [""; 0]);
}
