//! `wavecut layouts`.

use crate::support::Folder;

#[test]
fn layouts_are_generated_and_compared() {
    let folder = Folder::with_instances();
    let scene = "--users 12 --periods 2 --jammer-sites 9 --jammers 1 --access-points 4 --seed 3";
    folder.run(&format!("generate placement --layout partite {scene} -o placement-partite.json"), 0);
    let [alone, compared] = ["solve placement-partite.json --quiet".into(), format!("layouts --draws 1 {scene}")]
        .map(|command| serde_json::from_str::<serde_json::Value>(&folder.run(&(command + " --json"), 0)).unwrap());
    assert!(alone["objective"].as_f64() > Some(0.0));
    assert_eq!(alone["objective"], compared["layouts"][0]["utility"]);
    assert_eq!(folder.run(&format!("layouts --draws 2 {scene}"), 0).matches("2 of 2").count(), 5);
    assert_eq!(folder.run("layouts --time-limit 0", 0).matches("0 of 10").count(), 15);
}
