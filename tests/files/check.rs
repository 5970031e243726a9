//! `wavecut check` on models: every digit counts, and so does a certificate.

use serde_json::{Value, json};

use crate::{Folder, assert_holds};

impl Folder {
    fn solved(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("solve {arguments} --json --quiet -o r.json"), 0)).unwrap()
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
        self.write("t.json", &result.to_string());
        self.run("check m.lp t.json", status)
    }
}

#[test]
fn a_solution_is_read_with_every_digit() {
    let folder = Folder::new("digits");
    folder.write("m.lp", "min\n x\nst\n cap: x <= 9007199254740992\nend");
    for (value, status, amount) in [("9007199254740992.0000001", 0, 1e-7), ("9007199254740993", 1, 1.0)] {
        folder.write("r.sol", &format!("x {value}"));
        folder.write("r.json", &format!(r#"{{"format": 1, "solution": {{"values": {{"x": {value}}}}}}}"#));
        for arguments in ["m.lp r.sol", "m.lp r.json"] {
            let verdict = folder.verdict(arguments, status);
            assert_eq!(verdict["violation"], json!({"amount": amount, "kind": "row", "name": "cap"}));
            assert_eq!([&verdict["accepted"], &verdict["feasible"]], [status == 0; 2]);
            let text = folder.run(&format!("check {arguments}"), status);
            assert!(text.starts_with(if status == 0 { "accepted: " } else { "rejected: " }), "{text}");
            assert_holds(&text, &format!("largest violation: {amount:.3e} (row cap)"));
        }
    }
    folder.write("r.json", r#"{"format": 1, "solution": {"values": {"x": "1"}}}"#);
    assert_holds(&folder.run("check m.lp r.json --json", 2), "solution.values.x: expected a number");
}

#[test]
fn duals_are_verified() {
    let folder = Folder::new("duals");
    let result = folder.solved("m.lp");
    let verdict = folder.verdict("m.lp r.json", 0);
    assert_eq!(verdict["certificate"]["kind"], "duals");
    assert!((verdict["certificate"]["bound"].as_f64().unwrap() - 21.0).abs() < 1e-9);
    let with = |duals, status| folder.tampered(&result, "duals", duals, status);
    assert_holds(&with(json!({"wood": 0.75, "time": 0.5}), 0), "proof by duals: exact, with the bound 21.0");
    assert_holds(&with(json!({"wood": 0.75, "time": 0.6}), 1), "the duals do not prove");
    assert_eq!(folder.verdict("m.lp t.json", 1)["certificate"]["verdict"], "invalid");
    assert_holds(&with(json!({"glue": 1}), 1), "no row `glue`");
    assert_holds(&with(Value::Null, 0), "optimality is not checked");

    // The first row of the name has no dual, and a copy has the range as two rows.
    folder.write("m.lp", "min\n x + y\nst\n c: x >= -1\n c: x >= 1\n band: 1 <= y <= 2\nend");
    assert_eq!(folder.solved("m.lp")["duals"], json!({"c:1": 1.0, "band": 1.0}));
    assert_holds(&folder.run("check m.lp r.json", 0), "and optimal");
    folder.write("m.lp", "min\n y\nst\n band: 1 <= y <= 2\nend");
    folder.run("export m.lp -o copy.lp", 0);
    folder.solved("copy.lp");
    assert_holds(&folder.run("check m.lp r.json", 0), "and optimal");
}

#[test]
fn infeasible_and_unbounded_results_are_verified() {
    let folder = Folder::new("rays");
    folder.write("m.lp", "max\n x\nst\n a: x + y >= 2\n b: x + y <= 1\nend");
    let result = folder.solved("m.lp");
    assert_holds(&folder.run("check m.lp r.json", 0), "accepted: the model has no solution\nproof by farkas");
    assert_holds(&folder.tampered(&result, "farkas", json!({"a": 1, "b": -2}), 1), "do not prove");
    assert_holds(&folder.tampered(&result, "farkas", Value::Null, 1), "nothing to verify");
    assert_holds(&folder.tampered(&result, "status", json!("optimal"), 1), "nothing to verify");
    folder.write("m.lp", "max\n x\nbounds\n 2 <= x <= 1\nend");
    folder.solved("m.lp");
    folder.run("check m.lp r.json", 0);

    folder.write("m.lp", "max\n x\nst\n a: x - y <= 2\nend");
    let result = folder.solved("m.lp");
    assert_holds(&folder.run("check m.lp r.json", 0), "the model is unbounded");
    assert_holds(&folder.tampered(&result, "ray", json!({"x": 1}), 1), "row a");
    folder.write("m.lp", "max\n x\nst\n a: x - y <= 2\nsos\n S1:: x:1 y:2\nend");
    folder.solved("m.lp --relax");
    assert_holds(&folder.run("check m.lp r.json --relax", 0), "the model is unbounded");
    assert_eq!(folder.verdict("m.lp r.json", 0)["certificate"], Value::Null);
}

#[test]
fn any_input_has_a_verdict_in_json() {
    let folder = Folder::new("verdict");
    folder.write("g.clq", "p edge 3 1\ne 1 2");
    folder.solved("g.clq");
    assert_eq!(folder.verdict("g.clq r.json", 0)["objective"], 2.0);
    folder.write("r.json", r#"{"format": 1, "solution": {"vertices": [1, 3]}}"#);
    assert_eq!(folder.verdict("g.clq r.json", 1)["reason"], "no edge joins the vertices 1 and 3");
}
