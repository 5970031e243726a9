//! Coverage instances through the `wavecut` binary.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// A fresh directory with the example instances, in which commands run.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("coverage-{name}"));
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        for file in ["wimax.json", "wimax-channels.json", "wimax-continuous.json", "dvb-t.json", "towers.lp"] {
            fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(file), folder.join(file)).unwrap();
        }
        Self(folder)
    }

    /// All that a command prints; it must end with this status.
    fn run(&self, arguments: &str, status: i32) -> String {
        let output = Command::new(env!("CARGO_BIN_EXE_wavecut"))
            .current_dir(&self.0)
            .args(arguments.split(' '))
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {text}");
        text
    }

    fn solve(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("solve {arguments} --json --quiet"), 0)).unwrap()
    }
}

#[test]
fn the_examples_are_solved_and_their_plans_checked() {
    let folder = Folder::new("examples");
    for file in ["wimax.json", "wimax-channels.json", "wimax-continuous.json", "dvb-t.json"] {
        let summary = folder.run(&format!("solve {file} -o plan.json"), 0);
        assert!(summary.contains("optimal") && summary.contains("receivers served") && summary.contains("power (dBm)"));
        assert!(folder.run(&format!("check {file} plan.json"), 0).starts_with("accepted"));
        let mut result: Value = serde_json::from_str(&fs::read_to_string(folder.0.join("plan.json")).unwrap()).unwrap();
        let restarted = folder.solve(&format!("{file} --method big-m --start plan.json --node-limit 0"));
        assert_eq!(restarted["objective"], result["objective"]);
        assert_eq!(folder.solve(&format!("{file} --known-optimum plan.json"))["objective"], result["objective"]);

        result["solution"]["transmitters"].as_object_mut().unwrap().clear();
        fs::write(folder.0.join("plan.json"), result.to_string()).unwrap();
        assert!(folder.run(&format!("check {file} plan.json"), 1).contains("is not served"));
        assert!(folder.run(&format!("solve {file} --start plan.json"), 2).contains("plan.json: it is not feasible"));
    }
}

#[test]
fn exported_models_have_the_optimum_of_a_generated_instance() {
    let folder = Folder::new("export");
    let generate = "generate coverage --preset s1 --receivers 25 --transmitters 4 --levels 5 --seed 2";
    folder.run(&format!("{generate} -o small.json"), 0);
    assert_eq!(folder.run(generate, 0), fs::read_to_string(folder.0.join("small.json")).unwrap());
    let optimum = folder.solve("small.json")["objective"].as_f64().unwrap();
    let exported = |flags: &str| {
        folder.run(&format!("export small.json -o model.mps{flags}"), 0);
        folder.solve("model.mps")["objective"].as_f64().unwrap()
    };
    for flags in ["", " --indicators", " --separators single-interferer"] {
        assert_eq!(exported(flags), optimum, "{flags}");
    }
    assert!(exported(" --method power-indexed") >= optimum);
    let steps = folder.solve("small.json --method wplan --cold")["steps"].clone();
    assert_eq!(
        steps.as_array().unwrap().iter().map(|step| step["levels"].as_u64().unwrap()).collect::<Vec<_>>(),
        [2, 4, 6]
    );
    assert_eq!(steps[2]["objective"], optimum);
}

#[test]
fn flags_that_do_not_apply_are_refused() {
    let folder = Folder::new("flags");
    for (arguments, cause) in [
        ("solve wimax.json --method simplex", "choose from auto, big-m"),
        ("solve wimax.json --separators gub-cover", "--method auto"),
        ("solve wimax.json --indicators", "--method big-m"),
        ("solve wimax.json --method big-m --cold", "--method wplan"),
        ("solve wimax.json --relax", "--relax"),
        ("solve wimax.json -o plan.sol", ".sol"),
        ("solve wimax.json --method cycles --separators single-interferer", "levels"),
        ("solve wimax-continuous.json --method wplan", "wimax-continuous.json: power_dbm"),
        ("solve towers.lp --method auto", "--method"),
        ("solve towers.lp --separators two-cycle", "two-cycle"),
        ("export wimax.json -o model.mps --method cycles", "choose from big-m, power-indexed"),
        ("export towers.lp -o model.mps --separators single-interferer", "coverage"),
        ("generate coverage --receivers 0", "receivers"),
        ("generate coverage --channels 0", "channels"),
        ("generate coverage -o instance.txt", ".json"),
    ] {
        let message = folder.run(arguments, 2);
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}
