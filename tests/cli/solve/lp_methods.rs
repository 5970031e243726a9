//! `--method` for a model, and CBC's words for the same.

use crate::support::{Folder, RELAXED_WORKSHOP, WORKSHOP, assert_close, assert_contains, assert_contains_all};

#[test]
fn every_method_gives_the_optimum_with_its_duals() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    for method in ["auto", "dual", "primal", "barrier"] {
        let result = folder.solve_quietly(&format!("m.lp --method {method} -o result.json"));
        assert_close(&result["objective"], 21.0);
        assert_close(&result["duals"]["wood"], 0.75);
        assert_eq!(result["statistics"]["crossovers"], u64::from(method == "barrier"));
        assert!(result.get("interior").is_none());
        folder.run("check m.lp result.json", 0);
    }
    folder.refuses("export m.lp -o m.mps --method barrier", &["--method"]);
}

#[test]
fn the_log_has_a_line_for_each_iteration_in_the_sense_of_the_model() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    let log = folder.streams("solve m.lp --method barrier -o result.json", 0).1;
    let lines: Vec<&str> = log.lines().filter(|line| line.contains(": primal ")).collect();
    assert_eq!(folder.json("result.json")["statistics"]["barrier_iterations"], lines.len() - 1);
    let last = lines[lines.len() - 1].split(": primal ").nth(1).and_then(|rest| rest.split(',').next()).unwrap();
    assert!((last.trim().parse::<f64>().unwrap() - 21.0).abs() < 1e-5, "{log}");
    assert_contains_all(&log, &["barrier: the factor has", "crossover: a basis"]);
}

#[test]
fn without_crossover_the_result_says_that_it_is_interior() {
    let folder =
        Folder::with_model("Maximize\n x + y + z\nSubject To\n a: x + y + z <= 3\n b: x + 2 y + 3 z <= 9\nEnd\n");
    let flags = "m.lp --method barrier --set barrier.crossover=off --set presolve=off";
    let result = folder.solve_quietly(&format!("{flags} -o result.json"));
    assert_eq!((&result["status"], &result["interior"]), (&"optimal".into(), &true.into()));
    assert!(["x", "y", "z"].iter().all(|name| result["solution"]["values"][name].as_f64() > Some(0.1)));
    folder.run("check m.lp result.json", 0);
    folder.expect(&format!("solve {flags}"), 0, "need not be a vertex");
}

#[test]
fn the_root_of_an_integer_program_and_cbc_take_the_method_too() {
    let folder = Folder::with_model(WORKSHOP);
    let result = folder.solve_quietly("m.lp --method barrier --set presolve=off --set heuristics=off");
    assert_close(&result["objective"], 20.0);
    assert_eq!(result["statistics"]["crossovers"], 1);
    assert_contains(&folder.run("m.lp -barrier", 0), "crossover: a basis");
    assert!(!folder.run("m.lp -primalSimplex", 0).contains("crossover"));
}
