//! `wavecut solve` on models, used as a person or a script would use it.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, RELAXED_WORKSHOP, WORKSHOP, assert_close, assert_contains};

/// A market split problem (Cornuéjols and Dawande, "A class of hard small 0-1 programs"): no search ends on it.
fn endless_model() -> String {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut model = wavecut::Model::new("split");
    let picks: Vec<_> = (0..70).map(|_| model.binary("")).collect();
    let misses: Vec<_> = (0..8).map(|_| model.continuous("", 0.0..)).collect();
    for &miss in &misses {
        let share: wavecut::Expr = picks.iter().map(|&pick| (pick, f64::from(random.random_range(0..100)))).collect();
        model.add((share + miss).equals(1733.0));
    }
    model.minimize(misses.iter().sum::<wavecut::Expr>());
    wavecut::formats::ModelFormat::Lp.to_text(&model).unwrap()
}

#[test]
fn the_result_object_and_the_summary_state_the_optimum() {
    let folder = Folder::with_model(WORKSHOP);
    for flags in ["--threads 1 --seed 3", "--presolve off --separators none", "--factorization faer --gap 0 --stats"] {
        let result = folder.solve(&format!("m.lp {flags}"));
        assert_eq!((&result["format"], &result["status"]), (&json!(1), &json!("optimal")));
        assert_eq!(result["solution"], json!({"values": {"x": 4.0}}));
        assert_close(&result["objective"], 20.0);
        assert_close(&result["bound"], 20.0);
        assert!(result["statistics"]["plugins"][0]["calls"].is_u64() && result["duals"].is_null());
    }
    let (summary, progress) = folder.streams("solve m.lp --stats", 0);
    assert!(summary.starts_with("status     optimal\nobjective  20\n") && summary.contains("\nx  4\n"), "{summary}");
    assert!(summary.contains("presolve") && progress.contains("end: optimal"));
}

#[test]
fn a_batch_job_has_a_log_of_plain_lines_unless_it_is_quiet() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("hard.lp", endless_model());
    let (_, log) = folder.streams("solve hard.lp --node-limit 5 --threads 1", 0);
    let mut lines = log.lines();
    for part in [
        "8 rows, 78 variables (70 integer)",
        "ranges: coefficients 1e0 to 1e2, costs 1e0 to 1e0, sides 2e3 to 2e3, bounds 1e0 to 1e0",
        "presolve: 8 rows",
        "solution: objective",
        "root LP: bound 0",
        "root: bound 0",
        "end: node_limit",
    ] {
        assert!(lines.any(|line| line.contains(part)), "{part} is missing from\n{log}");
    }
    assert!(!log.contains('\r'));
    assert_eq!(folder.streams("solve hard.lp --node-limit 5 --quiet", 0).1, "");
}

#[test]
fn the_log_gives_the_bound_at_intervals() {
    use std::io::{BufRead, BufReader};
    let folder = Folder::with_model(WORKSHOP);
    folder.write("hard.lp", endless_model());
    let mut child = folder.command("solve hard.lp --time-limit 120 --threads 1").spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let line = lines.find(|line| line.contains("progress:"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.unwrap().contains(", bound "));
}

#[test]
fn a_start_is_completed_or_repaired_or_else_left_out() {
    let folder = Folder::with_model(WORKSHOP);
    let rows = " link: x - y = 1\n both: x + y + z >= 5";
    folder.write("pair.lp", format!("Minimize\n x + y + 3 z\nSubject To\n{rows}\nGeneral\n x y z\nEnd\n"));
    for (name, text, used, objective) in [
        ("whole.sol", "x 4\ny 3\n", "feasible", 7.0),
        ("part.sol", "x 2\n", "completed", 9.0),
        ("part.json", r#"{"format": 1, "solution": {"values": {"y": 0}}}"#, "completed", 13.0),
        ("wrong.sol", "x 6\ny 4\nz 0\n", "repaired", 10.0),
    ] {
        folder.write(name, text);
        let result = folder.solve(&format!("pair.lp --node-limit 0 --presolve off --start {name}"));
        assert_eq!(result["start"], used, "{name}");
        // Either variable of the broken row may give way.
        let allowed = if used == "repaired" { 1.0 } else { 0.0 };
        assert_eq!((result["objective"].as_f64().unwrap() - objective).abs(), allowed, "{name}");
    }
    folder.write("none.lp", "Minimize\n x\nSubject To\n 2 x + 2 y + 2 z = 5\nGeneral\n x y z\nEnd\n");
    let (summary, warning) = folder.streams("solve none.lp --start part.sol --quiet", 0);
    assert!(summary.contains("infeasible") && warning.contains("part.sol: the start is no solution"), "{warning}");
}

#[test]
fn an_absolute_gap_and_a_limit_on_solutions_end_a_search() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("hard.lp", endless_model());
    assert_eq!(folder.solve("hard.lp --solution-limit 2")["status"], "solution_limit");
    let result = folder.solve("hard.lp --absolute-gap 500");
    let gap = result["objective"].as_f64().unwrap() - result["bound"].as_f64().unwrap();
    assert!(result["status"] == "optimal" && gap > 0.0 && gap <= 500.0, "{result}");
}

/// Two jobs on one machine. The shorter goes first, so the longer ends 5 seconds late.
#[test]
fn an_optimum_in_milliseconds_since_1970_passes_the_check() {
    let folder = Folder::with_model(WORKSHOP);
    let order = " a - b + 100000000 first >= 11000\n b - a - 100000000 first >= -99983000";
    let due = " a - late <= 1707800006000\n b - later <= 1707800001000";
    let bounds = "Bounds\n a >= 1707800000000\n b >= 1707800000000\nBinary\n first";
    folder.write("jobs.lp", format!("Minimize\n 3 late + 2 later\nSubject To\n{order}\n{due}\n{bounds}\nEnd\n"));
    let result = folder.solve("jobs.lp -o r.json");
    assert!(result["objective"] == 15000.0 && result["violation"].is_null(), "{result}");
    folder.streams("check jobs.lp r.json", 0);
}

#[test]
fn a_solve_says_so_if_its_solution_would_fail_the_check() {
    let folder = Folder::with_model(WORKSHOP);
    // No float is a third of the first side, and none holds the digits of the second.
    for row in ["3 x = 10000000000000", "x >= 1000000000000.00001"] {
        folder.write("big.lp", format!("Minimize\n x\nSubject To\n sum: {row}\nEnd\n"));
        let (summary, warning) = folder.streams("solve big.lp --quiet -o r.json", 0);
        assert!(summary.contains("row sum is violated") && warning.contains("will reject"), "{summary}{warning}");
        assert!(folder.read("r.json").contains(r#""violation":"row sum"#));
        folder.streams("check big.lp r.json", 1);
    }
}

#[test]
fn a_relaxation_comes_with_its_duals() {
    let folder = Folder::with_model(WORKSHOP);
    let result = folder.solve("m.lp --relax -o r.json");
    assert_close(&result["objective"], 21.0);
    assert_close(&result["duals"]["wood"], 0.75);
    assert_close(&result["duals"]["time"], 0.5);
    assert!(folder.streams("check m.lp r.json", 1).0.contains("integrality of y"));
    folder.streams("check m.lp r.json --relax", 0);

    folder.write("twice.lp", "Minimize\n 2 x + 3 y + 7 z\nSubject To\n c: x + z >= 1\n c: y >= 1\nEnd");
    let result = folder.solve("twice.lp");
    assert_eq!((&result["duals"], &result["reduced_costs"]), (&json!({"c": 2.0, "c:1": 3.0}), &json!({"z": 5.0})));
}

#[test]
fn the_shipped_instances_solve_export_and_check() {
    let folder = Folder::with_model(WORKSHOP);
    // The optima are those that SCIP finds.
    for (name, optimum) in [("towers.lp", 2290.0), ("channels.mps", 4.0), ("backhaul.lp", 375.0)] {
        fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name), folder.join(name)).unwrap();
        for (copy, result) in [("copy.mps.gz", "r.sol"), ("copy.lp", "r.json.gz")] {
            folder.streams(&format!("export {name} -o {copy}"), 0);
            assert_close(&folder.solve(&format!("{copy} -o {result}"))["objective"], optimum);
            folder.streams(&format!("check {name} {result}"), 0);
            assert_close(&folder.solve(&format!("{name} --known-optimum {result}"))["objective"], optimum);
        }
    }
}

#[test]
fn no_solution_is_a_result_too() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("none.lp", "Minimize\n x\nSubject To\n 2 x = 1\nGeneral\n x\nEnd");
    let result = folder.solve("none.lp -o r.sol");
    assert_eq!(result["status"], "infeasible");
    assert!(["objective", "bound", "gap", "solution"].iter().all(|field| result.get(field) == Some(&Value::Null)));
    assert_eq!(folder.read("r.sol"), "=infeas=\n");
    assert!(folder.streams("check none.lp r.sol", 1).0.contains("no solution"));
}

#[test]
fn limits_end_a_search_and_a_start_is_kept() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("hard.lp", endless_model());
    let first = folder.solve("hard.lp --node-limit 200 -o r.json");
    assert_eq!(first["status"], "node_limit");
    assert_eq!(folder.solve("hard.lp --memory-limit 10K")["status"], "memory_limit");
    let resumed = folder.solve("hard.lp --time-limit 0 --start r.json -o r.json");
    assert_eq!(resumed["status"], "time_limit");
    assert_close(&resumed["objective"], first["objective"].as_f64().unwrap());
    folder.streams("check hard.lp r.json", 0);
}

#[test]
fn bad_input_and_usage_end_with_status_2_and_a_cause() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("cut.lp", &WORKSHOP[..40]);
    folder.write("linear.lp", "Minimize\n x\nEnd");
    folder.write("far.sol", "x 9\n");
    folder.write("other.json", r#"{"format": 1, "solution": {"values": {"w": 1}}}"#);
    folder.write("chess.json", r#"{"format": 1, "problem": "chess"}"#);
    for (arguments, cause) in [
        ("solve absent.mps", "absent.mps: cannot be read"),
        ("solve cut.lp -o r.json", "cut.lp: line 4"),
        ("solve far.sol", "must end in"),
        ("solve chess.json", "chess.json: problem: \"chess\" is not supported"),
        ("solve m.lp -o nowhere/r.json", "cannot be written"),
        ("solve m.lp -o r.txt", ".json or .sol"),
        ("solve m.lp --known-optimum far.sol", "far.sol: it is not feasible: row wood"),
        ("solve m.lp --start other.json", "other.json: solution.values: the model has no variable `w`"),
        ("solve m.lp --separators magic", "not a separator"),
        ("solve m.lp --separators none --relax", "cannot be used with"),
        ("solve linear.lp --known-optimum far.sol", "--known-optimum does not apply"),
        ("solve m.lp --time-limit -1", "0 or more"),
        ("solve m.lp --gap nan", "0 or more"),
        ("solve m.lp --memory-limit 3X", "200M"),
        ("solve m.lp --threads 0", "--threads"),
        ("check m.lp chess.json", "missing field `solution`"),
        ("export m.lp -o m.txt", "must end in"),
        ("export m.lp -o ./m.lp", "it is the input file"),
    ] {
        let (result, message) = folder.streams(arguments, 2);
        assert!(result.is_empty() && message.contains(cause), "{arguments}: {message}");
    }
    assert!(!folder.join("r.json").exists() && folder.read("m.lp") == WORKSHOP);
}

/// Starts a solve whose `--start` is a named pipe, and calls `meanwhile` when it is sure to be waiting there.
#[cfg(unix)]
fn solve_with_pause(
    folder: &Folder,
    arguments: &str,
    start: &str,
    meanwhile: impl FnOnce(u32),
) -> (Option<i32>, Value) {
    use std::io::Write;
    let pipe = folder.join("start.sol");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let child = folder.command(&format!("solve {arguments} --start start.sol")).spawn().unwrap();
    let mut writer = fs::OpenOptions::new().write(true).open(pipe).unwrap();
    meanwhile(child.id());
    writer.write_all(start.as_bytes()).unwrap();
    drop(writer);
    let output = child.wait_with_output().unwrap();
    (output.status.code(), serde_json::from_slice(&output.stdout).unwrap())
}

#[cfg(unix)]
#[test]
fn an_interrupt_prints_the_best_result_so_far() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("hard.lp", endless_model());
    let start: String = (70..78).map(|miss| format!("x{miss} 1733\n")).collect();
    let (status, result) = solve_with_pause(&folder, "hard.lp --json --time-limit 60", &start, |id| {
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {id}")]).status().unwrap().success());
    });
    assert_eq!((status, &result["status"]), (Some(0), &json!("interrupted")));
    assert!(result["objective"].as_f64().unwrap() <= 8.0 * 1733.0);
}

#[cfg(unix)]
#[test]
fn a_result_that_cannot_be_saved_is_printed_whole() {
    let folder = Folder::with_model(WORKSHOP);
    fs::create_dir(folder.join("out")).unwrap();
    let (status, result) =
        solve_with_pause(&folder, "m.lp -o out/r.sol", "x 1", |_| fs::remove_dir(folder.join("out")).unwrap());
    assert_eq!((status, &result["solution"]["values"]["x"]), (Some(2), &json!(4.0)));
}

#[test]
fn a_large_objective_has_no_false_zeros() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    for value in ["52719403318.25", "-123456789012345", "1234567.125"] {
        folder.write("m.lp", format!("min\n x\nbounds\n x >= {value}\nend"));
        assert_contains(&folder.run("solve m.lp", 0), &format!("objective  {value}\n"));
    }
}
