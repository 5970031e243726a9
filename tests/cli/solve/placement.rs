//! Placement instances, from their files to checked layouts.

use crate::support::Folder;

#[test]
fn the_shipped_instances_solve_and_check() {
    let folder = Folder::with_instances();
    for name in ["placement", "placement-additive", "placement-median"] {
        let summary = folder.run(&format!("solve {name}.json -o {name}-result.json"), 0);
        assert!(summary.contains("optimal") && summary.contains("period 3: jammers"), "{summary}");
        assert!(folder.run(&format!("check {name}.json {name}-result.json"), 0).contains("accepted"));
    }
    assert!(folder.run("check placement.json placement-median-result.json", 1).contains("rejected"));
    assert!(folder.run("solve placement.json --time-limit 0", 0).contains("no layout has had"));
    folder.run("export placement-median.json -o placement-attack.lp", 0);
    assert!(folder.run("export placement.json -o placement-attack.lp", 2).contains("fixed layout"));
}
