//! The `wavecut` binary, used as a person or a script would use it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

/// Its relaxation has the optimum 21 at (3, 1.5), with duals 0.75 and 0.5; the integer optimum is 20 at (4, 0).
const WORKSHOP: &str =
    "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n time: x + 2 y <= 6\nGeneral\n x y\nEnd\n";

/// A fresh directory that holds `m.lp`, in which commands run.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("cli-{name}")));
        let _ = fs::remove_dir_all(&folder.0);
        fs::create_dir_all(&folder.0).unwrap();
        folder.write("m.lp", WORKSHOP);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wavecut"));
        command.current_dir(&self.0).args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Standard output and standard error of a command that must end with this status.
    fn run(&self, arguments: &str, status: i32) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let texts = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {texts:?}");
        texts
    }

    fn solve(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("solve {arguments} --json"), 0).0).unwrap()
    }
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!(value.as_f64().is_some_and(|value| (value - expected).abs() < 1e-6), "{value} is not {expected}");
}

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
    let folder = Folder::new("result");
    for flags in ["--threads 1 --seed 3", "--presolve off --separators none", "--factorization faer --gap 0 --stats"] {
        let result = folder.solve(&format!("m.lp {flags}"));
        assert_eq!((&result["format"], &result["status"]), (&json!(1), &json!("optimal")));
        assert_eq!(result["solution"], json!({"values": {"x": 4.0}}));
        assert_near(&result["objective"], 20.0);
        assert_near(&result["bound"], 20.0);
        assert!(result["statistics"]["plugins"][0]["calls"].is_u64() && result["duals"].is_null());
    }
    let (summary, progress) = folder.run("solve m.lp --stats", 0);
    assert!(summary.starts_with("status     optimal\nobjective  20\n") && summary.contains("\nx  4\n"), "{summary}");
    assert!(summary.contains("presolve") && progress.contains("end: optimal"));
}

#[test]
fn a_batch_job_has_a_log_of_plain_lines_unless_it_is_quiet() {
    let folder = Folder::new("log");
    folder.write("hard.lp", &endless_model());
    let (_, log) = folder.run("solve hard.lp --node-limit 5 --threads 1", 0);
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
    assert_eq!(folder.run("solve hard.lp --node-limit 5 --quiet", 0).1, "");
}

#[test]
fn the_log_gives_the_bound_at_intervals() {
    use std::io::{BufRead, BufReader};
    let folder = Folder::new("intervals");
    folder.write("hard.lp", &endless_model());
    let mut child = folder.command("solve hard.lp --time-limit 120 --threads 1").spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let line = lines.find(|line| line.contains("progress:"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.unwrap().contains(", bound "));
}

#[test]
fn a_start_is_completed_or_repaired_or_else_left_out() {
    let folder = Folder::new("starts");
    let rows = " link: x - y = 1\n both: x + y + z >= 5";
    folder.write("pair.lp", &format!("Minimize\n x + y + 3 z\nSubject To\n{rows}\nGeneral\n x y z\nEnd\n"));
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
    let (summary, warning) = folder.run("solve none.lp --start part.sol --quiet", 0);
    assert!(summary.contains("infeasible") && warning.contains("part.sol: the start is no solution"), "{warning}");
}

#[test]
fn an_absolute_gap_and_a_limit_on_solutions_end_a_search() {
    let folder = Folder::new("early");
    folder.write("hard.lp", &endless_model());
    assert_eq!(folder.solve("hard.lp --solution-limit 2")["status"], "solution_limit");
    let result = folder.solve("hard.lp --absolute-gap 500");
    let gap = result["objective"].as_f64().unwrap() - result["bound"].as_f64().unwrap();
    assert!(result["status"] == "optimal" && gap > 0.0 && gap <= 500.0, "{result}");
}

/// Two jobs on one machine. The shorter goes first, so the longer ends 5 seconds late.
#[test]
fn an_optimum_in_milliseconds_since_1970_passes_the_check() {
    let folder = Folder::new("stamps");
    let order = " a - b + 100000000 first >= 11000\n b - a - 100000000 first >= -99983000";
    let due = " a - late <= 1707800006000\n b - later <= 1707800001000";
    let bounds = "Bounds\n a >= 1707800000000\n b >= 1707800000000\nBinary\n first";
    folder.write("jobs.lp", &format!("Minimize\n 3 late + 2 later\nSubject To\n{order}\n{due}\n{bounds}\nEnd\n"));
    let result = folder.solve("jobs.lp -o r.json");
    assert!(result["objective"] == 15000.0 && result["violation"].is_null(), "{result}");
    folder.run("check jobs.lp r.json", 0);
}

#[test]
fn a_solve_says_so_if_its_solution_would_fail_the_check() {
    let folder = Folder::new("digits");
    // No float is a third of the first side, and none holds the digits of the second.
    for row in ["3 x = 10000000000000", "x >= 1000000000000.00001"] {
        folder.write("big.lp", &format!("Minimize\n x\nSubject To\n sum: {row}\nEnd\n"));
        let (summary, warning) = folder.run("solve big.lp --quiet -o r.json", 0);
        assert!(summary.contains("row sum is violated") && warning.contains("will reject"), "{summary}{warning}");
        assert!(folder.read("r.json").contains(r#""violation":"row sum"#));
        folder.run("check big.lp r.json", 1);
    }
}

#[test]
fn a_relaxation_comes_with_its_duals() {
    let folder = Folder::new("relax");
    let result = folder.solve("m.lp --relax -o r.json");
    assert_near(&result["objective"], 21.0);
    assert_near(&result["duals"]["wood"], 0.75);
    assert_near(&result["duals"]["time"], 0.5);
    assert!(folder.run("check m.lp r.json", 1).0.contains("integrality of y"));
    folder.run("check m.lp r.json --relax", 0);

    folder.write("twice.lp", "Minimize\n 2 x + 3 y + 7 z\nSubject To\n c: x + z >= 1\n c: y >= 1\nEnd");
    let result = folder.solve("twice.lp");
    assert_eq!((&result["duals"], &result["reduced_costs"]), (&json!({"c": 2.0, "c:1": 3.0}), &json!({"z": 5.0})));
}

#[test]
fn the_shipped_instances_solve_export_and_check() {
    let folder = Folder::new("instances");
    // The optima are those that SCIP finds.
    for (name, optimum) in [("towers.lp", 2290.0), ("channels.mps", 4.0), ("backhaul.lp", 375.0)] {
        fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name), folder.0.join(name)).unwrap();
        for (copy, result) in [("copy.mps.gz", "r.sol"), ("copy.lp", "r.json.gz")] {
            folder.run(&format!("export {name} -o {copy}"), 0);
            assert_near(&folder.solve(&format!("{copy} -o {result}"))["objective"], optimum);
            folder.run(&format!("check {name} {result}"), 0);
            assert_near(&folder.solve(&format!("{name} --known-optimum {result}"))["objective"], optimum);
        }
    }
}

#[test]
fn no_solution_is_a_result_too() {
    let folder = Folder::new("infeasible");
    folder.write("none.lp", "Minimize\n x\nSubject To\n 2 x = 1\nGeneral\n x\nEnd");
    let result = folder.solve("none.lp -o r.sol");
    assert_eq!(result["status"], "infeasible");
    assert!(["objective", "bound", "gap", "solution"].iter().all(|field| result.get(field) == Some(&Value::Null)));
    assert_eq!(folder.read("r.sol"), "=infeas=\n");
    assert!(folder.run("check none.lp r.sol", 1).0.contains("no solution"));
}

#[test]
fn check_rejects_every_false_claim() {
    let folder = Folder::new("check");
    let honest = folder.solve("m.lp");
    for (field, value, cause) in [
        ("solution", json!({"values": {"x": 4, "y": 1}}), "row wood"),
        ("solution", json!({"values": {"x": -1}}), "bound of x"),
        ("solution", Value::Null, "no solution"),
        ("objective", json!(21), "objective 21"),
        ("bound", json!(19), "bound 19"),
        ("status", json!("infeasible"), "no solution"),
    ] {
        let mut result = honest.clone();
        result[field] = value;
        folder.write("r.json", &result.to_string());
        assert!(folder.run("check m.lp r.json", 1).0.contains(cause), "{cause}");
    }
    folder.write("r.sol", "=obj= 20\nx 3\n");
    assert!(folder.run("check m.lp r.sol", 1).0.contains("objective 15"));
}

#[test]
fn limits_end_a_search_and_a_start_is_kept() {
    let folder = Folder::new("limits");
    folder.write("hard.lp", &endless_model());
    let first = folder.solve("hard.lp --node-limit 200 -o r.json");
    assert_eq!(first["status"], "node_limit");
    assert_eq!(folder.solve("hard.lp --memory-limit 10K")["status"], "memory_limit");
    let resumed = folder.solve("hard.lp --time-limit 0 --start r.json -o r.json");
    assert_eq!(resumed["status"], "time_limit");
    assert_near(&resumed["objective"], first["objective"].as_f64().unwrap());
    folder.run("check hard.lp r.json", 0);
}

#[test]
fn bad_input_and_usage_end_with_status_2_and_a_cause() {
    let folder = Folder::new("errors");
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
        let (result, message) = folder.run(arguments, 2);
        assert!(result.is_empty() && message.contains(cause), "{arguments}: {message}");
    }
    assert!(!folder.0.join("r.json").exists() && folder.read("m.lp") == WORKSHOP);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new("pipe");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command("solve m.lp --stats --quiet -o r.sol").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_eq!(folder.read("r.sol"), "=obj= 20\nx 4\n");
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
    let pipe = folder.0.join("start.sol");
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
    let folder = Folder::new("interrupt");
    folder.write("hard.lp", &endless_model());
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
    let folder = Folder::new("vanished");
    fs::create_dir(folder.0.join("out")).unwrap();
    let (status, result) =
        solve_with_pause(&folder, "m.lp -o out/r.sol", "x 1", |_| fs::remove_dir(folder.0.join("out")).unwrap());
    assert_eq!((status, &result["solution"]["values"]["x"]), (Some(2), &json!(4.0)));
}

fn example(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name)).unwrap()
}

#[test]
fn a_clique_is_solved_checked_and_exported() {
    let folder = Folder::new("clique");
    folder.write("g.clq", &example("wheel.clq"));
    let result = folder.solve("g.clq -o r.json");
    assert_eq!((&result["objective"], &result["solution"]), (&json!(12.0), &json!({"vertices": [3, 4, 6]})));
    folder.run("check g.clq r.json", 0);
    for (vertices, cause) in [("1, 3", "no edge joins"), ("4, 4", "listed twice"), ("0", "no vertex 0")] {
        folder.write("r.json", &format!(r#"{{"format": 1, "solution": {{"vertices": [{vertices}]}}}}"#));
        assert!(folder.run("check g.clq r.json", 1).0.contains(cause));
    }
    folder.run("export g.clq -o g.lp", 0);
    assert_eq!(folder.solve("g.lp")["objective"], 12.0);
}

#[test]
fn counts_may_be_written_with_a_point() {
    let folder = Folder::new("counts");
    let mesh = example("mesh-random.json");
    folder.write("t.json", &mesh);
    let expected = folder.solve("t.json")["objective"].clone();
    let pointed = mesh.replace("\"channels\": 2", "\"channels\": 2.0").replace("\"max_hops\": 6", "\"max_hops\": 6.0");
    assert_eq!(pointed.len(), mesh.len() + 4);
    folder.write("t.json", &pointed);
    assert_eq!(folder.solve("t.json")["objective"], expected);
    folder.write("t.json", &mesh.replace("\"channels\": 2", "\"channels\": 2.5"));
    assert!(folder.run("solve t.json", 2).1.contains("channels: expected a whole number"));
}

#[test]
fn a_mesh_is_generated_solved_and_checked() {
    let folder = Folder::new("throughput");
    assert_eq!(folder.run("generate throughput --grid 5 --sites 9", 0).0, example("mesh-grid.json"));
    for name in ["mesh-grid.json", "mesh-random.json", "mesh-wired.json"] {
        folder.write("t.json", &example(name));
        assert_eq!(folder.solve("t.json -o r.json")["status"], "optimal");
        folder.run("check t.json r.json", 0);
    }
    folder.write("r.json", r#"{"format": 1, "objective": 99, "solution": {"sites": []}}"#);
    folder.run("check t.json r.json", 1);

    // All arcs of a short chain conflict, so one hop at a time is the best use of it.
    folder.write("p.csv", "id,x,y\nwest,0,0\nmiddle,10,0 # relay\neast,20,0\n");
    folder.run("generate throughput --positions p.csv --pairs 40 --unlimited --budget 0 -o t.json", 0);
    assert!((folder.solve("t.json --method benders")["objective"].as_f64().unwrap() - 1.0).abs() < 1e-9);
    folder.write("p.csv", "1 2\n3 four\n");
    assert!(folder.run("generate throughput --positions p.csv", 2).1.contains("p.csv: line 2"));
    assert!(folder.run("generate throughput --grid 3 --range -1", 2).1.contains("range"));
}

#[test]
fn wireless_problems_keep_their_optimum_on_several_threads_and_repeat() {
    let folder = Folder::new("threads");
    let cases = [
        ("coverage --receivers 100 --transmitters 11 --levels 8", "auto"),
        ("coverage --receivers 36 --transmitters 6 --levels 3", "power-indexed"),
        ("jamming --testpoints 196 --sites 30", "auto"),
        ("jamming --testpoints 100 --sites 20 --seed 1", "cuts"),
        ("throughput --grid 5 --budget 3", "auto"),
        ("throughput --grid 5 --budget 3", "benders-tree"),
    ];
    for (instance, method) in cases {
        folder.run(&format!("generate {instance} -o i.json"), 0);
        let [one, three, again] =
            [1, 3, 3].map(|count| folder.solve(&format!("i.json --method {method} --threads {count}")));
        assert_eq!(three["status"], "optimal", "{instance}");
        assert_near(&three["objective"], one["objective"].as_f64().unwrap());
        assert_eq!((&three["nodes"], &three["solution"]), (&again["nodes"], &again["solution"]), "{instance}");
    }
}
