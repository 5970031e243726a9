//! `wavecut bench`: killed, resumed, sharded, merged and misused.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use wavecut::lab::{Bench, Configuration, Experiment, Results};

use crate::support::{Folder, WAVECUT, example};

#[test]
fn bench_passes_on_the_warnings_of_a_reader() {
    let here = Folder::new();
    here.write("m.lp", "Minimize\n - x\nBounds\n x <= 5\n x free\nEnd\n");
    here.expect("bench m.lp --quiet", 0, "warning: m.lp: line 5: `x` keeps its upper bound");
}

/// 12 runs.
const STUDY: &str = r#"
seeds = [3, 5]
settings = { node_limit = 12, method = "big-m" }
instances = [{ generate = "coverage", receivers = 12, transmitters = 4, levels = 2, seed = [1, 2, 3] }]
configurations = [{ name = "plain" }, { name = "cycles", separators = ["two-cycle"] }]
"#;

const RUNS: usize = 12;

fn study() -> Folder {
    let here = Folder::new();
    here.write("study.toml", STUDY);
    here
}

/// All of the saved runs that does not depend on the clock, sorted.
fn counts(here: &Folder, directory: &str) -> Vec<String> {
    let keys = ["instance", "configuration", "seed", "status", "objective", "bound", "nodes", "lp_iterations", "work"];
    let line = |line: &str| {
        let run: Value = serde_json::from_str(line).unwrap();
        assert_eq!(run["format"], 1);
        keys.map(|key| run[key].to_string()).join(" ")
    };
    let mut lines: Vec<_> = here.read(&format!("{directory}/runs.jsonl")).lines().map(line).collect();
    lines.sort();
    lines
}

fn unbroken(here: &Folder) -> Vec<String> {
    here.expect("bench study.toml", 0, "[12/12]");
    let counts = counts(here, "study-runs");
    assert_eq!(counts.len(), RUNS);
    counts
}

#[test]
fn a_killed_bench_resumes_to_the_same_results() {
    let here = study();
    let mut child = here.command("bench study.toml -o out").stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.nth(1).unwrap().unwrap().starts_with("[2/12]"));
    child.kill().unwrap();
    child.wait().unwrap();
    let before = here.read("out/runs.jsonl");
    let saved = before.matches('\n').count();
    assert!(saved >= 2);
    here.expect("bench study.toml -o out", 0, &format!("{saved} runs taken from out, {} to do", RUNS - saved));
    assert!(here.read("out/runs.jsonl").starts_with(&before));
    assert_eq!(counts(&here, "out"), unbroken(&here));
}

#[test]
fn a_torn_line_loses_only_its_own_run() {
    let here = study();
    let (whole, text) = (unbroken(&here), here.read("study-runs/runs.jsonl"));
    for (lost_bytes, to_do) in [(1, 0), (2, 1), (300, 1)] {
        here.write("study-runs/runs.jsonl", &text[..text.len() - lost_bytes]);
        here.expect("bench study.toml", 0, &format!("{to_do} to do"));
        assert_eq!(counts(&here, "study-runs"), whole);
    }
    here.write("study-runs/runs.jsonl", &text[1..]);
    here.expect("bench study.toml", 2, "runs.jsonl: line 1: it is damaged");
    here.write("study-runs/runs.jsonl", text.replace("\"format\":1", "\"format\":2"));
    here.expect("bench study.toml", 2, "line 1: it is not a run with \"format\": 1");
}

#[test]
fn two_shards_merge_to_the_same_results() {
    let here = study();
    let whole = unbroken(&here);
    here.expect("bench study.toml --shard 2/2 -o two", 0, "[6/6]");
    here.expect("bench --merge two/runs-2-of-2.jsonl -o half", 0, "Runs missing: 6");
    here.expect("bench study.toml --shard 1/2 -o one", 0, "[6/6]");
    here.expect("bench --merge one two half -o both", 0, "Effort");
    assert_eq!(counts(&here, "both"), whole);
    assert_eq!(here.read("both/runs.csv").lines().count(), 1 + RUNS);
    here.expect("bench study.toml --shard 1/12 -o other --node-limit 1", 0, "");
    here.expect("bench --merge both other", 2, "had other settings");
}

#[test]
fn gnu_parallel_spreads_the_shards() {
    if !Command::new("parallel").arg("--version").output().is_ok_and(|done| done.stdout.starts_with(b"GNU parallel")) {
        return eprintln!("skipped: GNU parallel is not installed");
    }
    let here = study();
    let mut parallel = Command::new("parallel");
    parallel.args(["--quote", WAVECUT]).args("bench study.toml --shard {}/2 -o out ::: 1 2".split(' '));
    assert!(parallel.current_dir(here.path()).output().unwrap().status.success());
    here.expect("bench --merge out", 0, "Effort");
    assert_eq!(counts(&here, "out"), unbroken(&here));
}

#[test]
fn a_changed_experiment_is_extended_or_refused_but_never_mixed() {
    let here = study();
    here.expect("bench study.toml --seeds 1", 0, "[6/6]");
    here.expect("bench study.toml --seeds 1 --methods auto", 0, "6 runs taken from study-runs, 3 to do");
    here.expect("bench study.toml --seeds 1", 0, "left out: 3 runs");
    here.expect("bench study.toml --node-limit 5", 2, "its runs of \"plain\" had other settings");
    here.write("study.toml", STUDY.replace("receivers = 12", "receivers = 4"));
    here.expect("bench study.toml", 2, "another instance named \"coverage seed=1\"");
    here.expect("bench study.toml --fresh", 0, "[12/12]");
    assert_eq!(counts(&here, "study-runs").len(), RUNS);
}

#[test]
fn flags_alone_make_an_experiment() {
    let here = Folder::new();
    here.write("a.lp", PAIR);
    here.write("b.lp", "Minimize\n x\nSubject To\n x <= -1\nEnd\n");
    here.expect("bench . --config separators=clique,mir --leave-one-out --seeds 2", 0, "clique,mir without mir");
    assert_eq!(here.read("bench-runs/configurations.csv").matches(",4,4,").count(), 3);
    here.expect("bench a.lp --shard 0/2", 2, "I from 1 to N");
    here.expect("bench a.lp --config presolve=maybe", 2, "presolve: invalid type");
    here.expect("bench a.lp --methods wplan", 2, "\"wplan\" is not one of auto, dual, primal, barrier");
    here.expect("bench a.lp --leave-one-out=clicks", 2, "no configuration has \"clicks\"");
    here.expect("bench a.lp --time-limit nan", 2, "time_limit: it must be a number");
    here.expect("bench a.lp a.lp", 2, "\"a.lp\" is there twice");
    here.expect("bench --merge bench-runs --seeds 2", 2, "cannot be used with");
}

#[test]
fn a_bad_file_is_refused_with_its_place_before_any_run() {
    let here = Folder::new();
    for (good, bad, words) in [
        ("seeds = [3, 5]", "seeds = [3, 5", "line 3"),
        ("seeds = [3, 5]", "seeds = [3, 5]\n#\u{5}", "line 3: invalid comment character"),
        ("seeds = [3, 5]", "seeds = 0", "seeds: there are none"),
        ("seeds = [3, 5]", "seeds = -1", "line 2: expected a count"),
        ("seeds =", "seed =", "line 2: unknown field `seed`"),
        ("node_limit", "nodes", "settings.nodes: unknown field"),
        ("two-cycle", "bicycle", "configurations[1].separators: \"bicycle\" is not one of"),
        ("name = \"cycles\"", "name = \"plain\"", "configurations: \"plain\" is there twice"),
        (
            "name = \"cycles\"",
            "name = \"c\", method = \"auto\"",
            "configuration \"c\" on \"coverage seed=1\": separators",
        ),
        ("big-m", "benders", "configuration \"plain\" on \"coverage seed=1\": method: \"benders\" is not one of"),
        ("[1, 2, 3]", "[1, 2, -3]", "configuration \"plain\" on \"coverage seed=-3\": seed: invalid value"),
        ("[1, 2, 3]", "[]", "instances[0].seed"),
    ] {
        here.write("study.toml", STUDY.replace(good, bad));
        here.expect("bench study.toml", 2, &format!("study.toml: {words}"));
    }
    assert!(!here.join("study-runs").exists());
}

#[test]
fn every_kind_of_problem_runs_as_generate_and_solve_would() {
    let here = Folder::new();
    for (problem, parameters) in [
        ("coverage", "receivers=9 transmitters=3 levels=2 seed=4"),
        ("jamming", "testpoints=16 sites=3 shift_db=2 seed=4"),
        ("throughput", "grid=3 pairs=3 sites=4 budget=1 channels=2 seed=4"),
        ("placement", "sites=4 access_points=2 users=9 periods=2 jammers=1 jammer_sites=16 seed=4"),
    ] {
        let flags = parameters.replace('_', "-").replace(' ', " --");
        here.expect(&format!("generate {problem} --{flags} -o made.json"), 0, "");
        here.expect("solve made.json -o result.json", 0, "optimal");
        let table = format!("{{ generate = {problem:?}, {} }}", parameters.replace(' ', ", "));
        here.write("kind.toml", format!("instances = [{{ files = ['made.json'] }}, {table}]"));
        let results = Bench::new(&Experiment::read(here.join("kind.toml")).unwrap()).run().unwrap();
        let solved: Value = serde_json::from_str(&here.read("result.json")).unwrap();
        let [read, generated] = results.runs() else { panic!("{results}") };
        assert_eq!(json!(read)["problem_hash"], json!(generated)["problem_hash"], "{problem}");
        assert!((generated.objective.unwrap() - solved["objective"].as_f64().unwrap()).abs() < 1e-6, "{problem}");
    }
    let mut experiment = Experiment::new("clique");
    experiment.configurations.push(Configuration::new("default"));
    here.write("path.clq", "p edge 3 2\ne 1 2\ne 2 3\n");
    experiment.add_files(here.join("path.clq")).unwrap();
    assert_eq!(Bench::new(&experiment).run().unwrap().runs()[0].objective, Some(2.0));
}

#[test]
fn only_proofs_that_another_run_refutes_are_disagreements() {
    let solved = Folder::with_model("Maximize\n 7 x\nBinary\n x\nEnd\n");
    solved.expect("bench m.lp -o runs", 0, "");
    let optimal = solved.json("runs/runs.jsonl");
    for (other, count) in [
        (json!({"status": "infeasible", "objective": null, "bound": null}), 1),
        (json!({"status": "unbounded", "bound": null}), 1),
        (json!({"status": "node_limit", "objective": 5, "bound": 6}), 1),
        (json!({"status": "node_limit", "objective": 5, "bound": 8}), 0),
        (json!({"status": "heuristic", "objective": 5, "bound": null}), 0),
        (json!({"objective": 6.5, "bound": 6.5, "gap_limit": 0.1}), 0),
        (json!({"objective": 6.5, "bound": 6.5, "problem_hash": "another"}), 0),
    ] {
        let (here, mut run) = (Folder::new(), optimal.clone());
        run.as_object_mut().unwrap().extend(other.as_object().unwrap().clone());
        run["configuration"] = "other".into();
        here.write("runs.jsonl", format!("{optimal}\n{run}\n"));
        let results = Results::merge(&[here.path()], here.path()).unwrap();
        assert_eq!(results.disagreements().len(), count, "{other}");
        here.expect("bench --merge .", count as i32, if count > 0 { "DISAGREEMENT" } else { "" });
    }
}

/// The optimum is 3, and that of the relaxation 4.
const PAIR: &str = "Maximize\n 3 x + 2 y\nSubject To\n 2 x + 2 y <= 3\nBinary\n x y\nEnd\n";

#[test]
fn the_shipped_experiment_measures_every_separator_on_a_folder() {
    let here = Folder::new();
    here.write("separators.toml", include_str!("../../experiments/separators.toml"));
    here.refuses("bench separators.toml", &["separators.toml: instances: there are none"]);
    std::fs::create_dir(here.join("models")).unwrap();
    here.write("models/channels.mps", example("channels.mps"));
    here.expect("bench separators.toml models --time-limit 600 -o out", 0, "Contributions");
    let table = here.read("out/contributions.csv");
    let mut names: Vec<_> = table.lines().skip(1).map(|line| line.split(',').nth(1).unwrap()).collect();
    let mut built_in = wavecut::separators::NAMES.to_vec();
    [&mut names, &mut built_in].into_iter().for_each(|list| list.sort());
    assert_eq!(names, built_in);
    here.expect("bench --merge out", 0, "Contributions");
    assert_eq!(here.read("out/contributions.csv"), table);
}

#[test]
fn references_cutoffs_and_permutations_have_flags() {
    let here = Folder::with_model(PAIR);
    here.write("good.solu", "=opt= m 3\n");
    here.write("m.sol", "x 1\n");
    let study = "bench m.lp --config separators=none --fresh";
    here.expect(
        &format!("{study} --references good.solu --cutoff reference --permute --seeds 2"),
        0,
        "seed 1: infeasible",
    );
    here.expect(&format!("{study} --solutions . --root-only"), 0, "A reference solution was followed");
    assert!(here.read("bench-runs/runs.csv").ends_with(",4,3\n"));
    here.expect(&format!("{study} --cutoff -1.0"), 0, "optimal 3");
    here.expect("bench m.lp --config separators=none --cutoff -1", 0, "1 run taken");

    here.write("wrong.solu", "=opt= m.lp 5\n");
    here.expect(&format!("{study} --references wrong.solu"), 1, "proved the optimum 3, but the reference has 5");
    here.expect("bench --merge bench-runs", 1, "the reference has 5");

    here.write("bad.solu", "=opt= m 3\n=opt= n three\n");
    here.refuses("bench m.lp --references bad.solu", &["bad.solu: line 2: expected a name and then a number"]);
    here.refuses("bench m.lp good.solu", &["good.solu: it is no instance; give it after --references"]);
    here.refuses("bench m.lp --cutoff reference", &["on \"m.lp\": cutoff: no reference objective is given"]);
    here.refuses("bench m.lp --cutoff best", &["expected a number, `reference` or `none`"]);
    here.refuses("bench m.lp --solutions bench-runs", &["bench-runs: it has a solution NAME.sol for none"]);
    here.refuses("bench m.lp --solutions nowhere", &["nowhere: cannot be read"]);
}
