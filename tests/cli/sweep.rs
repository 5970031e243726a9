//! `wavecut sweep`.

use crate::support::{Folder, assert_contains_all};

#[test]
fn a_sweep_agrees_with_single_solves() {
    let folder = Folder::with_instances();
    let import = "import throughput --nodes masts.csv --pairs traffic.csv --budget 0 -o mesh.json";
    folder.streams(import, 0);
    let sweep =
        folder.object("sweep mesh.json --vary hops --values 1:3:2,9 --threads 1 --json -o t.csv --report t.html");
    assert_eq!(sweep["parameter"], "max_hops");
    assert_contains_all(
        &folder.read("t.csv"),
        &["max_hops,status,objective", "\n1,optimal,", "\n3,optimal,", "\n9,optimal,"],
    );
    assert_eq!(folder.read("t.html").matches("<circle").count(), 3);
    let objective = |point: usize| &sweep["points"][point]["result"]["objective"];
    assert_ne!(objective(0), objective(2));
    for (point, hops) in [1, 3, 9].into_iter().enumerate() {
        folder.streams(&format!("{import} --max-hops {hops}"), 0);
        assert_eq!(&folder.object("solve mesh.json --threads 1 --json")["objective"], objective(point));
    }
    folder.refuses("sweep mesh.json --vary jammers --values 1", &["mesh.json", "budget", "jam_range"]);
    folder.refuses("sweep mesh.json --vary channels --values 1,1.5", &["mesh.json: with channels = 1.5"]);
}

/// Without heuristics the first solve has to find its plan in the tree, and the second has it from the start.
#[test]
fn each_point_of_coverage_starts_from_the_last() {
    let sweep = Folder::with_instances()
        .object("sweep wimax.json --vary budget --values 3,3 --set heuristics=false --threads 1 --json");
    let [first, second] = [0, 1].map(|point| &sweep["points"][point]["result"]);
    assert_eq!((&first["objective"], &second["status"]), (&second["objective"], &"optimal".into()));
    assert!(second["nodes"].as_u64() < first["nodes"].as_u64(), "{first} {second}");
}
