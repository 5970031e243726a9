//! `wavecut check` on models: every digit counts, and so does a certificate. Other solvers' solution files are read too.

use serde_json::{Value, json};
use wavecut::formats::ModelFormat::Lp;
use wavecut::formats::SolutionFile;

use crate::support::{Folder, RELAXED_WORKSHOP, WORKSHOP, assert_contains};

#[test]
fn check_rejects_every_false_claim() {
    let folder = Folder::with_model(WORKSHOP);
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
        folder.write("r.json", result.to_string());
        assert!(folder.streams("check m.lp r.json", 1).0.contains(cause), "{cause}");
    }
    folder.write("r.sol", "=obj= 20\nx 3\n");
    assert!(folder.streams("check m.lp r.sol", 1).0.contains("objective 15"));
}

impl Folder {
    fn solved(&self, arguments: &str) -> Value {
        self.solve_quietly(&format!("{arguments} -o r.json"))
    }

    #[track_caller]
    fn verdict(&self, arguments: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("check {arguments} --json"), status)).unwrap()
    }

    /// The verdict on `m.lp` for a result with one field replaced.
    #[track_caller]
    fn tampered(&self, result: &Value, field: &str, value: Value, status: i32) -> String {
        let mut result = result.clone();
        result[field] = value;
        self.write("t.json", result.to_string());
        self.run("check m.lp t.json", status)
    }
}

#[test]
fn a_solution_is_read_with_every_digit() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.write("m.lp", "min\n x\nst\n cap: x <= 9007199254740992\nend");
    for (value, status, amount) in [("9007199254740992.0000001", 0, 1e-7), ("9007199254740993", 1, 1.0)] {
        folder.write("r.sol", format!("x {value}"));
        folder.write("r.json", format!(r#"{{"format": 1, "solution": {{"values": {{"x": {value}}}}}}}"#));
        for arguments in ["m.lp r.sol", "m.lp r.json"] {
            let verdict = folder.verdict(arguments, status);
            assert_eq!(verdict["violation"], json!({"amount": amount, "kind": "row", "name": "cap"}));
            assert_eq!([&verdict["accepted"], &verdict["feasible"]], [status == 0; 2]);
            let text = folder.run(&format!("check {arguments}"), status);
            assert!(text.starts_with(if status == 0 { "accepted: " } else { "rejected: " }), "{text}");
            assert_contains(&text, &format!("largest violation: {amount:.3e} (row cap)"));
        }
    }
    folder.write("r.json", r#"{"format": 1, "solution": {"values": {"x": "1"}}}"#);
    assert_contains(&folder.run("check m.lp r.json --json", 2), "solution.values.x: expected a number");
}

#[test]
fn duals_are_verified() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    let result = folder.solved("m.lp");
    let verdict = folder.verdict("m.lp r.json", 0);
    assert_eq!(verdict["certificate"]["kind"], "duals");
    assert!((verdict["certificate"]["bound"].as_f64().unwrap() - 21.0).abs() < 1e-9);
    let with = |duals, status| folder.tampered(&result, "duals", duals, status);
    assert_contains(&with(json!({"wood": 0.75, "time": 0.5}), 0), "proof by duals: exact, with the bound 21.0");
    assert_contains(&with(json!({"wood": 0.75, "time": 0.6}), 1), "the duals do not prove");
    assert_eq!(folder.verdict("m.lp t.json", 1)["certificate"]["verdict"], "invalid");
    assert_contains(&with(json!({"glue": 1}), 1), "no row `glue`");
    assert_contains(&with(Value::Null, 0), "optimality is not checked");

    // The first row of the name has no dual, and a copy has the range as two rows.
    folder.write("m.lp", "min\n x + y\nst\n c: x >= -1\n c: x >= 1\n band: 1 <= y <= 2\nend");
    assert_eq!(folder.solved("m.lp")["duals"], json!({"c:1": 1.0, "band": 1.0}));
    assert_contains(&folder.run("check m.lp r.json", 0), "and optimal");
    folder.write("m.lp", "min\n y\nst\n band: 1 <= y <= 2\nend");
    folder.run("export m.lp -o copy.lp", 0);
    folder.solved("copy.lp");
    assert_contains(&folder.run("check m.lp r.json", 0), "and optimal");
}

#[test]
fn infeasible_and_unbounded_results_are_verified() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.write("m.lp", "max\n x\nst\n a: x + y >= 2\n b: x + y <= 1\nend");
    let result = folder.solved("m.lp");
    assert_contains(&folder.run("check m.lp r.json", 0), "accepted: the model has no solution\nproof by farkas");
    assert_contains(&folder.tampered(&result, "farkas", json!({"a": 1, "b": -2}), 1), "do not prove");
    assert_contains(&folder.tampered(&result, "farkas", Value::Null, 1), "nothing to verify");
    assert_contains(&folder.tampered(&result, "status", json!("optimal"), 1), "nothing to verify");
    folder.write("m.lp", "max\n x\nbounds\n 2 <= x <= 1\nend");
    folder.solved("m.lp");
    folder.run("check m.lp r.json", 0);

    folder.write("m.lp", "max\n x\nst\n a: x - y <= 2\nend");
    let result = folder.solved("m.lp");
    assert_contains(&folder.run("check m.lp r.json", 0), "the model is unbounded");
    assert_contains(&folder.tampered(&result, "ray", json!({"x": 1}), 1), "row a");
    folder.write("m.lp", "max\n x\nst\n a: x - y <= 2\nsos\n S1:: x:1 y:2\nend");
    folder.solved("m.lp --relax");
    assert_contains(&folder.run("check m.lp r.json --relax", 0), "the model is unbounded");
    assert_eq!(folder.verdict("m.lp r.json", 0)["certificate"], Value::Null);
}

#[test]
fn any_input_has_a_verdict_in_json() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.write("g.clq", "p edge 3 1\ne 1 2");
    folder.solved("g.clq");
    assert_eq!(folder.verdict("g.clq r.json", 0)["objective"], 2.0);
    folder.write("r.json", r#"{"format": 1, "solution": {"vertices": [1, 3]}}"#);
    assert_eq!(folder.verdict("g.clq r.json", 1)["reason"], "no edge joins the vertices 1 and 3");
}

const HIGHS: &str = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 20\n";

const HIGHS_TABLE: &str = "Columns\n Index Status Lower Upper Primal Dual Name\n 0 BS 0 inf 4 0 x\n 1 LB 0 inf 0 1 y\n\
                           Rows\n Index Status Lower Upper Primal Dual Name\n 0 UB -inf 24 24 1 wood\n\nObjective value: 20\n";

#[test]
fn each_solver_states_the_same_point() {
    let (folder, model) = (Folder::with_model(RELAXED_WORKSHOP), Lp.parse(RELAXED_WORKSHOP).unwrap());
    for (text, lists_zero) in [
        (
            format!(
                "{HIGHS}# Columns 2\nx 4\ny 0\n# Rows 2\nwood 24\ntime 4\n\n# Dual solution values\n# Columns 2\nx 9\ny 9\n"
            ),
            true,
        ),
        (format!("{HIGHS}# Columns -1 sparse\nx 4 0\n"), false),
        (HIGHS_TABLE.into(), true),
        ("Optimal - objective value 20.00000000\n      0 x   4   0\n".into(), false),
        ("Stopped on time - objective value 20\n 0 wood 24 1\n 1 time 4 0\n** 0 x 4 0\n 1 y 0 1\n".into(), true),
        ("solution status: optimal solution found\nobjective value:   20\nx   4 \t(obj:5)\n".into(), false),
        ("# Solution for model m\n# Objective value = 20\nx 4\ny 0\n".into(), true),
    ] {
        let file = SolutionFile::parse(&model, &text).unwrap();
        assert_eq!(
            (file.objective, file.values, file.listed),
            (Some(20.0), Some(vec![4.0, 0.0]), vec![true, lists_zero])
        );
        assert_eq!(SolutionFile::parse_start(&model, &text).unwrap(), [Some(4.0), lists_zero.then_some(0.0)]);
        folder.write("s.sol", &text);
        assert_contains(&folder.run("check m.lp s.sol", 0), "feasible with objective 20");
        folder.run("solve m.lp --start s.sol", 0);
        folder.write("s.sol", text.replace("20", "21"));
        assert_contains(&folder.run("check m.lp s.sol", 1), "states the objective 21");
    }
}

#[test]
fn what_a_solver_adds_or_drops_is_warned_of() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.write("if.lp", "min\n 4 b + x\nst\n x + 9 b >= 2\n on: b = 1 -> x >= 5\nbin\n b\nend");
    folder.write("s.sol", "objective value: 2\nx 2 (obj:1)\nindslack_on 3 (obj:0)\n");
    let text = folder.run("check if.lp s.sol", 0);
    assert_contains(&text, "feasible with objective 2");
    assert_contains(&text, "warning: s.sol: line 3: `indslack_on` is SCIP's own variable");

    folder.write("constant.lp", "min\n x + 7 Constant\nbounds\n Constant = 1\nend");
    folder.write("s.sol", "# Objective value = 8\nx 1\n");
    assert_contains(&folder.run("check constant.lp s.sol", 0), "warning: s.sol: line 1: `Constant`");
}
