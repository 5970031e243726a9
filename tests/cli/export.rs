//! `wavecut export`. `tests/python` gives the files to the other solvers themselves.

use std::fs;

use crate::support::{Folder, RELAXED_WORKSHOP, assert_contains};

#[test]
fn exported_models_have_the_optimum_of_a_generated_instance() {
    let folder = Folder::with_instances();
    let generate = "generate coverage --preset s1 --receivers 25 --transmitters 4 --levels 5 --seed 2";
    folder.run(&format!("{generate} -o small.json"), 0);
    assert_eq!(folder.run(generate, 0), fs::read_to_string(folder.join("small.json")).unwrap());
    let optimum = folder.solve_quietly("small.json")["objective"].as_f64().unwrap();
    let exported = |flags: &str| {
        folder.run(&format!("export small.json -o model.mps{flags}"), 0);
        folder.solve_quietly("model.mps")["objective"].as_f64().unwrap()
    };
    for flags in ["", " --indicators", " --separators single-interferer"] {
        assert_eq!(exported(flags), optimum, "{flags}");
    }
    assert!(exported(" --method power-indexed") >= optimum);
    let steps = folder.solve_quietly("small.json --method wplan --cold")["steps"].clone();
    assert_eq!(
        steps.as_array().unwrap().iter().map(|step| step["levels"].as_u64().unwrap()).collect::<Vec<_>>(),
        [2, 4, 6]
    );
    assert_eq!(steps[2]["objective"], optimum);
}

#[test]
fn a_warning_names_who_cannot_read_the_file() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    assert_eq!(folder.run("export m.lp -o out.lp", 0), "");
    assert_contains(&folder.run("export m.lp -o out.mps", 0), "warning: out.mps: CBC minimises an MPS file unless");
    folder.write("m.lp", "min\n x\nbounds\n 2 <= x <= 8\ngeneral\n x\nsemi\n x\nend");
    assert_contains(&folder.run("export m.lp -o out.mps", 0), "CBC and CPLEX cannot read a semi-integer variable");
    assert_eq!(folder.run("export m.lp -o out.lp", 0), "warning: out.lp: GLPK cannot read semi-continuous variables\n");
}
