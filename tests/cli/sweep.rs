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
