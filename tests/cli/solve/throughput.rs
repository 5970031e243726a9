//! Throughput instances, from their generation to a checked result.

use crate::support::{Folder, WORKSHOP, example};

#[test]
fn counts_may_be_written_with_a_point() {
    let folder = Folder::with_model(WORKSHOP);
    let mesh = example("mesh-random.json");
    folder.write("t.json", &mesh);
    let expected = folder.solve("t.json")["objective"].clone();
    let pointed = mesh.replace("\"channels\": 2", "\"channels\": 2.0").replace("\"max_hops\": 6", "\"max_hops\": 6.0");
    assert_eq!(pointed.len(), mesh.len() + 4);
    folder.write("t.json", &pointed);
    assert_eq!(folder.solve("t.json")["objective"], expected);
    folder.write("t.json", mesh.replace("\"channels\": 2", "\"channels\": 2.5"));
    assert!(folder.streams("solve t.json", 2).1.contains("channels: expected a whole number"));
}

#[test]
fn a_mesh_is_generated_solved_and_checked() {
    let folder = Folder::with_model(WORKSHOP);
    assert_eq!(folder.streams("generate throughput --grid 5 --sites 9", 0).0, example("mesh-grid.json"));
    for name in ["mesh-grid.json", "mesh-random.json", "mesh-wired.json"] {
        folder.write("t.json", example(name));
        assert_eq!(folder.solve("t.json -o r.json")["status"], "optimal");
        folder.streams("check t.json r.json", 0);
    }
    folder.write("r.json", r#"{"format": 1, "objective": 99, "solution": {"sites": []}}"#);
    folder.streams("check t.json r.json", 1);

    // All arcs of a short chain conflict, so one hop at a time is the best use of it.
    folder.write("p.csv", "id,x,y\nwest,0,0\nmiddle,10,0 # relay\neast,20,0\n");
    folder.streams("generate throughput --positions p.csv --pairs 40 --unlimited --budget 0 -o t.json", 0);
    assert!((folder.solve("t.json --method benders")["objective"].as_f64().unwrap() - 1.0).abs() < 1e-9);
    folder.write("p.csv", "1 2\n3 four\n");
    assert!(folder.streams("generate throughput --positions p.csv", 2).1.contains("p.csv: line 2"));
    assert!(folder.streams("generate throughput --grid 3 --range -1", 2).1.contains("range"));
}
