//! `--report` and `--save-plan`: from lists to pages and plans.

use serde_json::{Value, json};

use crate::support::{Folder, assert_contains_all, assert_near};

const TOWN: &str =
    "import coverage --sites masts.csv --sites-where owner=private --points homes.csv --channels 1 -o town.json";

/// Solves `NAME.json`, checks the result, and gives it with the features of its plan.
fn solve(folder: &Folder, name: &str) -> (Value, Vec<Value>) {
    let outputs = format!("-o {name}-plan.json --report {name}.html --save-plan {name}.csv --save-plan {name}.geojson");
    let result = folder.object(&format!("solve {name}.json --threads 1 --json {outputs}"));
    folder.streams(&format!("check {name}.json {name}-plan.json"), 0);
    let page = folder.read(&format!("{name}.html"));
    assert_contains_all(&page, &["proved optimal", "class=\"map\"", "class=\"legend\"", "bound over time"]);
    assert!(!["://", "src=", " NaN", "\"NaN", "(NaN"].iter().any(|part| page.contains(part)));
    let features = folder.json(&format!("{name}.geojson"))["features"].as_array().unwrap().clone();
    assert_eq!(
        csv::Reader::from_path(folder.join(format!("{name}.csv"))).unwrap().records().flatten().count(),
        features.len()
    );
    (result, features)
}

fn total(features: &[Value], counts: impl Fn(&Value) -> bool, field: &str) -> f64 {
    features
        .iter()
        .map(|feature| &feature["properties"])
        .filter(|own| counts(own))
        .flat_map(|own| own[field].as_f64())
        .sum()
}

/// Every feature with an id from this list is where the list has it.
fn assert_placed(folder: &Folder, list: &str, features: &[Value]) {
    let (text, mut found) = (folder.read(list), 0);
    for cells in text.lines().map(|line| line.split(',').collect::<Vec<_>>()) {
        for feature in features.iter().filter(|feature| feature["properties"]["id"] == cells[0]) {
            assert_near(feature["geometry"]["coordinates"][0].as_f64().unwrap(), cells[2].parse().unwrap(), 2e-7);
            assert_near(feature["geometry"]["coordinates"][1].as_f64().unwrap(), cells[1].parse().unwrap(), 2e-7);
            found += 1;
        }
    }
    assert!(found > 0);
}

#[test]
fn two_commands_map_coverage_and_two_more_its_jamming() {
    let folder = Folder::with_instances();
    folder.streams(TOWN, 0);
    let (result, features) = solve(&folder, "town");
    assert_eq!(total(&features, |own| own["served"] == "yes", "revenue"), result["objective"]);
    assert_placed(&folder, "homes.csv", &features);

    folder.streams(
        "import jamming --coverage town.json --plan town-plan.json --sites masts.csv --budget 20 -o attack.json",
        0,
    );
    let (result, features) = solve(&folder, "attack");
    assert!(result["objective"].as_f64() > Some(0.0));
    assert_eq!(total(&features, |own| own["kind"] == "jammer", "profit_denied"), result["objective"]);
    ["homes.csv", "masts.csv"].iter().for_each(|list| assert_placed(&folder, list, &features));
    let generated = folder.object("generate jamming --coverage town.json --plan town-plan.json");
    assert_eq!(generated["projection"], folder.json("town.json")["projection"]);
}

#[test]
fn meshes_and_layouts_are_imported_and_drawn() {
    let folder = Folder::with_instances();
    folder.streams("import throughput --nodes masts.csv --pairs traffic.csv --budget 1 -o mesh.json", 0);
    let (result, features) = solve(&folder, "mesh");
    assert_near(total(&features, |own| own["kind"] == "route", "rate"), result["objective"].as_f64().unwrap(), 1e-6);
    assert_placed(&folder, "masts.csv", &features);

    folder.streams(
        "import placement --sites masts.csv --points visits.csv --access-points 3 --jammers 1 -o layout.json",
        0,
    );
    let (result, features) = solve(&folder, "layout");
    assert_eq!(total(&features, |own| own["kind"] == "access_point", "connections"), result["objective"]);
    assert_eq!(folder.read("layout.html").matches("class=\"map\"").count(), 3);
    assert_placed(&folder, "masts.csv", &features);
}

#[test]
fn names_stay_text_and_margins_are_those_of_the_physics() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "id,x,y\n<b>A & B</b>,0,0\n");
    folder.write("p.csv", "id,x,y\n\"=SUM(1,2)\",100,0\n");
    folder.streams("import coverage --sites s.csv --points p.csv --power 30 --name <b>town -o t.json", 0);
    let features = solve(&folder, "t").1;
    // 30 dBm, less 100.05 dB over 100 m, against noise of -95 dBm and a threshold of 6 dB.
    assert_eq!(
        (&features[1]["properties"]["margin_db"], &features[1]["properties"]["id"]),
        (&json!(18.95), &json!("=SUM(1,2)"))
    );
    assert!(!folder.read("t.html").contains("<b>"));
    assert_contains_all(&folder.read("t.html"), &["&lt;b&gt;A &amp; B", "<h1>&lt;b&gt;town"]);
    assert_contains_all(&folder.read("t.csv"), &["receiver,\"'=SUM(1,2)\""]);
}

#[test]
fn models_and_graphs_get_a_plain_page_and_outputs_are_probed_first() {
    let folder = Folder::with_instances();
    folder.streams("solve towers.lp --report m.html --save-plan m.csv", 0);
    assert_contains_all(&folder.read("m.html"), &["<dd>2290</dd>", "Nonzero values", "Plugin statistics"]);
    assert!(folder.read("m.csv").starts_with("kind,name,value\nvariable,"));
    folder.streams("solve wheel.clq --report g.html", 0);
    assert_contains_all(&folder.read("g.html"), &["<dd>12</dd>", "The clique"]);
    folder.write("no.lp", "Minimize\n x\nSubject To\n x <= -1\nEnd\n");
    folder.streams("solve no.lp --report no.html", 0);
    assert_contains_all(&folder.read("no.html"), &["there is no solution"]);
    for flags in ["--report missing/m.html", "--report m.pdf", "--save-plan missing/m.csv", "--save-plan m.geojson"] {
        assert_eq!(folder.streams(&format!("solve towers.lp {flags}"), 2).0, "", "{flags}");
    }
}
