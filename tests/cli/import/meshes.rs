//! Meshes from lists of links, and their rankings and defences on the command line.

use serde_json::json;

use crate::support::{Folder, assert_close, assert_contains_all};

/// Two gateways, a hub with three leaves, a node that reaches both gateways, and an island.
fn folder() -> Folder {
    let folder = Folder::with_instances();
    folder.write(
        "n.csv",
        "id,x,y\ng1,0,0\ng2,400,0\nhub,0,100\na,0,200\nb,100,200\nc,200,200\nboth,200,0\nlost,900,900\n",
    );
    folder.write(
        "l.csv",
        "from,to,capacity,status\ng1,hub,50,up\nhub,a,,up\nhub,b,,up\nb,c,,up\nboth,g1,,up\nboth,g2,,up\na,hub,,up\nc,c,,up\nc,g2,,planned\n",
    );
    folder
}

const IMPORT: &str = "import throughput --nodes n.csv --links l.csv --links-where status=up --gateway g1,g2 --link-capacity 1 --budget 1";

#[test]
fn listed_links_and_gateways_give_a_ranking_that_counts_nodes() {
    let folder = folder();
    let said = folder.streams(&format!("{IMPORT} -o m.json"), 0).1;
    let notes = ["joining a node to itself (line 9)", "repeating an earlier link", "no route to begin with: lost"];
    assert_contains_all(&said, &notes);
    let instance = folder.json("m.json");
    assert_eq!(instance["links"][0], json!({"a": "g1", "b": "hub", "capacity": 50}));
    assert_eq!(instance["pairs"][0], json!({"source": "hub", "sink": ["g1", "g2"], "demand": 0.1}));

    assert_eq!(folder.object("import throughput --nodes n.csv --links l.csv")["link_capacity"], 50);

    let ranking = &folder.solve("m.json --rank 3")["solution"]["ranking"];
    assert_eq!(ranking[2]["sites"], json!(["b"]));
    assert_eq!([&ranking[0]["cut_off"], &ranking[2]["cut_off"]], [&json!(["hub", "a", "b", "c"]), &json!(["b", "c"])]);
    assert_close(&ranking[2]["lost"], 0.2);
}

#[test]
fn a_defence_is_found_shown_and_checked() {
    let folder = folder();
    folder.streams(&format!("{IMPORT} --propose-links 210 -o m.json"), 0);
    folder.streams("solve m.json --defend 1 --defences links -o d.json --report d.html --save-plan d.csv", 0);
    let mut result = folder.json("d.json");
    assert_close(&result["objective"], 0.3);
    assert_close(&result["solution"]["undefended"]["throughput"], 0.1);
    assert_contains_all(&folder.read("d.html"), &["Before: jammers at", "After:", "link to build", "gateway"]);
    assert_contains_all(&folder.read("d.csv"), &["new link,"]);
    folder.expect("check m.json d.json", 0, "accepted");

    let check = |solution: serde_json::Value, status: i32, words: &str| {
        folder.write("own.json", json!({"format": 1, "solution": solution}).to_string());
        folder.expect("check m.json own.json", status, words);
    };
    check(json!({"defence": {"guards": ["g1", "hub"]}}), 0, "objective 0.3");
    check(json!({"defence": {"guards": ["hub"]}, "sites": ["hub"]}), 1, "is guarded");
    check(json!({"defence": {"guards": ["hub", "a"], "budget": 1}}), 1, "its budget is 1");
    check(json!({"defence": {"links": [["lost", "a"]]}}), 1, "no candidate link");
    check(json!({"defence": {"guards": ["hub"], "budget": 1}, "sites": ["a"]}), 1, "is not the worst");
    result["solution"]["undefended"]["throughput"] = json!(0.2);
    check(result["solution"].clone(), 1, "undefended");
    folder.write("own.json", r#"{"format": 1, "solution": {"defence": {"gaurds": ["hub"]}}}"#);
    folder.refuses("check m.json own.json", &["own.json", "gaurds"]);
}

#[test]
fn a_solution_with_bounds_is_checked_by_its_routing() {
    let folder = Folder::with_instances();
    let mut solution = folder.solve("mesh-grid.json")["solution"].clone();
    let throughput = solution["throughput"].take().as_f64().unwrap();
    for (share, status, words) in [(1.0, 0, "leaves at least"), (1.1, 1, "the paths deliver")] {
        solution["throughput_bounds"] = json!([share * throughput, 9]);
        folder.write("own.json", json!({"format": 1, "solution": solution}).to_string());
        folder.expect("check mesh-grid.json own.json", status, words);
    }
}

#[test]
fn guards_against_jamming_are_shown_and_checked() {
    let folder = Folder::with_instances();
    folder.streams("solve jam-town.json --defend 2 --rank 2 -o d.json --report d.html", 0);
    let (result, page) = (folder.json("d.json"), folder.read("d.html"));
    assert!(result["objective"].as_f64() < result["solution"]["undefended"]["objective"].as_f64());
    assert_contains_all(&page, &["Before:", "After:", "Rank 2:", "guarded site"]);
    folder.expect("check jam-town.json d.json", 0, "accepted");
    folder.write("own.json", json!({"format": 1, "solution": {"defence": result["solution"]["defence"]}}).to_string());
    assert_eq!(folder.object("check jam-town.json own.json --json")["objective"], result["objective"]);
}

#[test]
fn faulty_links_and_questions_are_refused() {
    let folder = folder();
    folder.streams(&format!("{IMPORT} --propose-links 0 -o m.json"), 0);
    folder.refuses("solve m.json --defend 1 --defences links", &["m.json", "candidate_links", "--propose-links"]);
    folder.refuses("solve m.json --defences links", &["it needs a budget"]);
    folder.refuses("solve m.json --defend -1", &["--defend takes a number"]);
    folder.refuses("solve m.json --rank 1.5", &["rank", "whole number"]);
    folder.refuses("solve jam-town.json --rank 2 --method published", &["--rank", "proves nothing"]);
    folder.refuses("solve wimax.json --rank 2", &["--rank does not apply"]);

    folder.write("l.csv", "from,to,status\ng1,hub,up\nhub,nowhere,up\nhub,lost,up\n");
    folder.refuses(IMPORT, &["l.csv", "3", "\"nowhere\" is not among"]);
    let said = folder.streams(&format!("{IMPORT} --skip-bad-rows --nodes-where id!=lost"), 0).1;
    assert_contains_all(&said, &["naming no node (line 3)", "an end that was left out (line 4)"]);
}

#[test]
fn the_usual_range_leaves_out_an_outlier() {
    let folder = Folder::new();
    let grid: String = (0..16).map(|at| format!("n{at},{},{}\n", 100 * (at % 4), 100 * (at / 4))).collect();
    folder.write("n.csv", format!("id,x,y\nfar,5000,0\n{grid}"));
    let said = folder.streams("import throughput --nodes n.csv --gateway n0 --jam-nodes", 0).1;
    assert_contains_all(&said, &["1 outlier far from all the rest", "range 105 m", "no route to begin with: far"]);
}
