//! Coverage instances, from their files to checked plans.

use std::fs;

use serde_json::Value;

use crate::support::Folder;

#[test]
fn the_examples_are_solved_and_their_plans_checked() {
    let folder = Folder::with_instances();
    for file in ["wimax.json", "wimax-channels.json", "wimax-continuous.json", "dvb-t.json"] {
        let summary = folder.run(&format!("solve {file} -o plan.json"), 0);
        assert!(summary.contains("optimal") && summary.contains("receivers served") && summary.contains("power (dBm)"));
        assert!(folder.run(&format!("check {file} plan.json"), 0).starts_with("accepted"));
        let mut result: Value = serde_json::from_str(&fs::read_to_string(folder.join("plan.json")).unwrap()).unwrap();
        let restarted = folder.solve_quietly(&format!("{file} --method big-m --start plan.json --node-limit 0"));
        assert_eq!(restarted["objective"], result["objective"]);
        assert_eq!(
            folder.solve_quietly(&format!("{file} --known-optimum plan.json"))["objective"],
            result["objective"]
        );

        result["solution"]["transmitters"].as_object_mut().unwrap().clear();
        fs::write(folder.join("plan.json"), result.to_string()).unwrap();
        assert!(folder.run(&format!("check {file} plan.json"), 1).contains("is not served"));
        assert!(folder.run(&format!("solve {file} --start plan.json"), 2).contains("plan.json: it is not feasible"));
    }
}

#[test]
fn flags_that_do_not_apply_are_refused() {
    let folder = Folder::with_instances();
    for (arguments, cause) in [
        ("solve wimax.json --method simplex", "choose from auto, big-m"),
        ("solve wimax.json --separators gub-cover", "--method auto"),
        ("solve wimax.json --indicators", "--method big-m"),
        ("solve wimax.json --method big-m --cold", "--method wplan"),
        ("solve wimax.json --relax", "--relax"),
        ("solve wimax.json -o plan.sol", ".sol"),
        ("solve wimax.json --method cycles --separators single-interferer", "levels"),
        ("solve wimax-continuous.json --method wplan", "wimax-continuous.json: power_dbm"),
        ("solve towers.lp --method big-m", "choose from auto, dual, primal, barrier"),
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
