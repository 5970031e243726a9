//! A graph, from its file to a checked clique.

use serde_json::json;

use crate::support::{Folder, WORKSHOP, example};

#[test]
fn a_clique_is_solved_checked_and_exported() {
    let folder = Folder::with_model(WORKSHOP);
    folder.write("g.clq", example("wheel.clq"));
    let result = folder.solve("g.clq -o r.json");
    assert_eq!((&result["objective"], &result["solution"]), (&json!(12.0), &json!({"vertices": [3, 4, 6]})));
    folder.streams("check g.clq r.json", 0);
    for (vertices, cause) in [("1, 3", "no edge joins"), ("4, 4", "listed twice"), ("0", "no vertex 0")] {
        folder.write("r.json", format!(r#"{{"format": 1, "solution": {{"vertices": [{vertices}]}}}}"#));
        assert!(folder.streams("check g.clq r.json", 1).0.contains(cause));
    }
    folder.streams("export g.clq -o g.lp", 0);
    assert_eq!(folder.solve("g.lp")["objective"], 12.0);
}
