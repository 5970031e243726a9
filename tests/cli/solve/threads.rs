//! The wireless problems on several threads.

use crate::support::{Folder, WORKSHOP, assert_close};

#[test]
fn wireless_problems_keep_their_optimum_on_several_threads_and_repeat() {
    let folder = Folder::with_model(WORKSHOP);
    let cases = [
        ("coverage --receivers 100 --transmitters 11 --levels 8", "auto"),
        ("coverage --receivers 36 --transmitters 6 --levels 3", "power-indexed"),
        ("jamming --testpoints 196 --sites 30", "auto"),
        ("jamming --testpoints 100 --sites 20 --seed 1", "cuts"),
        ("throughput --grid 5 --budget 3", "auto"),
        ("throughput --grid 5 --budget 3", "benders-tree"),
    ];
    for (instance, method) in cases {
        folder.streams(&format!("generate {instance} -o i.json"), 0);
        let [one, three, again] =
            [1, 3, 3].map(|count| folder.solve(&format!("i.json --method {method} --threads {count}")));
        assert_eq!(three["status"], "optimal", "{instance}");
        assert_close(&three["objective"], one["objective"].as_f64().unwrap());
        assert_eq!((&three["nodes"], &three["solution"]), (&again["nodes"], &again["solution"]), "{instance}");
    }
}
