//! Experiments on a problem from outside the crate, with parameters as keys, and on runs that were saved before.

use wavecut::lab::{Bench, Configuration, Event, Experiment, Run};
use wavecut::problem::{Registry, Request};

use super::knapsack::Knapsack;
use crate::support::{Folder, assert_contains};

/// The two light items together are worth 10. Taking what fits gives 6 in this order, and 7 by value.
const BAG: &str = r#"{"format": 1, "problem": "knapsack", "capacity": 8, "items": [[5, 6], [6, 7], [4, 5], [4, 5]]}"#;

const STUDY: &str = r#"
[[instances]]
files = ["bag.json"]

[[instances]]
generate = "knapsack"
items = 4
capacity = [6, 7]

[[configurations]]
name = "exact"
diving.share = 0

[[configurations]]
name = "in order"
method = "greedy"

[[configurations]]
name = "by value"
method = "greedy"
sorted = true
"#;

fn registry() -> Registry {
    Registry::built_in().with::<Knapsack>()
}

fn run_study(text: &str) -> Result<Vec<Run>, String> {
    let folder = Folder::new();
    folder.write("bag.json", BAG);
    let experiment = Experiment::read_with(folder.write("study.toml", text), registry());
    let results = experiment.and_then(|experiment| Bench::new(&experiment).run()).map_err(|error| error.to_string())?;
    assert!(results.disagreements().is_empty());
    Ok(results.runs().to_vec())
}

#[test]
fn a_problem_from_outside_the_crate_runs_through_the_lab() {
    let runs = run_study(STUDY).unwrap();
    let objectives: Vec<_> = runs.iter().map(|run| run.objective.unwrap()).collect();
    // Of the weights 1 to 4, the best are 4 + 2 within 6 and 4 + 3 within 7; in order, 1 + 2 + 3 fit in both.
    assert_eq!(objectives, [10.0, 6.0, 7.0, 20.0, 14.0, 20.0, 25.0, 14.0, 25.0]);
    assert_eq!(runs[3].instance, "knapsack capacity=6");
    assert_eq!([&runs[0].status, &runs[1].status], ["optimal", "heuristic"]);
    assert_eq!(runs[0].details["weight"], 8.0);
}

#[test]
fn its_methods_options_and_generator_are_validated_like_the_built_in_ones() {
    for (right, wrong, message) in [
        ("method = \"greedy\"\nsorted", "sorted", "sorted: it does not apply"),
        ("sorted = true", "sorted = 3", "sorted: \"3\" is not one of on, off"),
        ("sorted = true", "presolve = false", "presolve: it does not apply"),
        ("sorted = true", "diving.share = 0", "diving.share: it does not apply"),
        ("\"greedy\"", "\"lazy\"", "method: \"lazy\" is not one of auto, greedy"),
        ("items = 4", "items = 4\nroomy = true", "capacity: it cannot be given with roomy"),
        ("items = 4", "items = 4\nweights = 2", "weights: unknown field `weights`"),
        ("items = 4", "items = -4", "items: invalid value"),
    ] {
        assert_contains(&run_study(&STUDY.replace(right, wrong)).unwrap_err(), message);
    }
}

#[test]
fn it_is_opened_solved_and_checked_only_by_a_registry_that_has_it() {
    let folder = Folder::new();
    let bag = folder.write("bag.json", BAG);
    assert_contains(&Registry::built_in().open(&bag, &()).unwrap_err().cause, "\"knapsack\" is not supported");

    let (input, request) = (registry().open(&bag, &()).unwrap(), Request::default());
    let result = input.solve(&request, &()).unwrap().to_json(0.0);
    let verdict = |text: &str| input.check(folder.write("result.json", text), &request, &()).unwrap().to_string();
    assert_contains(&verdict(&result), "accepted: the solution is feasible with objective 10");
    assert_eq!(verdict(&result.replace("[2,3]", "[0,1]")), "rejected: it is too heavy");
    assert_contains(&verdict(&result.replace("[2,3]", "[1]")), "rejected: the result states the objective 10");
}

#[test]
fn a_configuration_adds_its_parameters_to_the_shared_ones() {
    let text = "[settings]\ngomory.frequency = 5\ngomory.max_rows = 7\nbest_bound_nodes = 1e2\n\
                [[instances]]\ngenerate = 'coverage'\n\
                [[configurations]]\nname = 'own'\n'gomory.max-rows' = 9\n";
    let experiment = Experiment::read(Folder::new().write("study.toml", text)).unwrap();
    let line: Configuration = "own: gomory.frequency=5 gomory.max-rows=9 best_bound_nodes=100".parse().unwrap();
    let expected = [("best_bound_nodes", "100"), ("gomory.frequency", "5"), ("gomory.max_rows", "9")];
    assert_eq!(line.parameters, expected.map(|(name, value)| (name.into(), value.into())).into());
    assert_eq!(experiment.configurations[0].parameters, line.parameters);
}

#[test]
fn a_bad_key_gets_the_nearest_name_or_the_range() {
    for (keys, message) in [
        ("gomory.frequncy=5", "the nearest is gomory.frequency"),
        ("seperators=none", "the nearest is separators"),
        ("best_bound_node=5", "the nearest is best_bound_nodes"),
        ("diving.share=2", "diving.share: it must be a number, 0 to 1"),
        ("seed=2", "seed: the experiment's seeds decide it"),
    ] {
        assert_contains(&format!("a: {keys}").parse::<Configuration>().unwrap_err().to_string(), message);
    }
}

#[test]
fn a_cutoff_or_an_absolute_gap_is_no_disagreement() {
    let mut experiment = Experiment::new("limits");
    experiment.add_files("instances/towers.lp").unwrap();
    let keys = ["whole", "cutoff=2290.5", "absolute_gap=1e4"];
    experiment.configurations = keys.map(|keys| keys.parse().unwrap()).into();
    let results = Bench::new(&experiment).run().unwrap();
    let [whole, cut_off, loose] = results.runs() else { panic!("{results}") };
    assert_eq!(
        (whole.objective, cut_off.status.as_str(), loose.status.as_str()),
        (Some(2290.0), "infeasible", "optimal")
    );
    assert!(loose.objective < whole.objective, "the gap does not show");
    assert_eq!(results.disagreements(), [""; 0]);
}

/// The fingerprints of a generated instance and of a configuration are part of the format of saved runs.
#[test]
fn a_run_that_was_saved_in_format_1_is_resumed() {
    const STUDY: &str = "[[instances]]\ngenerate = 'jamming'\ntestpoints = 9\ntransmitters = 2\nsites = 3\n\
                         [[configurations]]\nname = 'cuts'\nmethod = 'cuts'\nrobust = 'guaranteed'\nnode_limit = 100\n";
    let folder = Folder::new();
    folder.write("runs.jsonl", include_str!("saved_run.jsonl"));
    let (experiment, mut counts) = (Experiment::read(folder.write("study.toml", STUDY)).unwrap(), None);
    let count = |event: Event| {
        if let Event::Planned { saved, to_do, .. } = event {
            counts = Some((saved, to_do));
        }
    };
    Bench::new(&experiment).directory(folder.path()).on_event(count).run().unwrap();
    assert_eq!(counts, Some((1, 0)));
}
