//! Generators and importers, called with keys in place of flags.

use std::cell::RefCell;

use serde_json::{Value, json};
use wavecut::lab::{Bench, Experiment};
use wavecut::problem::{Observer, Registry};

use crate::support::{Folder, assert_contains, assert_near};

#[derive(Default)]
struct Notes(RefCell<String>);

impl Observer for Notes {
    fn note(&self, line: &str) {
        *self.0.borrow_mut() += line;
    }
}

/// The keys of both lists, and some more.
fn lists(folder: &Folder, more: Value) -> Value {
    let sites = folder.write("masts.csv", "name,x,y,owner\nhill,0,0,city\nroof,900,0,other\nbarn,0,700,city\n");
    let points = folder.write("homes.csv", "id,x,y\nfarm,300,400\nshop,800,100\n");
    let mut keys = json!({"sites": sites, "points": points});
    keys.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    keys
}

#[test]
fn lists_are_imported_without_the_command_line() {
    let (folder, notes) = (Folder::new(), Notes::default());
    let more = json!({"sites_where": ["owner=city"], "power": [10, 25], "model": "cost-231", "bbox": "-1,-1,500,800"});
    let text = Registry::built_in().import("coverage", lists(&folder, more), &notes).unwrap();
    let instance: Value = serde_json::from_str(&text).unwrap();
    let ids = |list: &str| instance[list].as_array().unwrap().iter().map(|own| own["id"].clone()).collect::<Value>();
    assert_eq!((ids("transmitters"), ids("receivers")), (json!(["hill", "barn"]), json!(["farm"])));
    assert_eq!((&instance["power_dbm"], &instance["channels"]), (&json!([10, 25]), &json!(3)));
    assert_contains(&notes.0.borrow(), "masts.csv: 2 of 3 have owner=city");
}

#[test]
fn what_the_flags_would_refuse_is_refused_as_a_key() {
    let folder = Folder::new();
    for (kind, more, message) in [
        ("coverage", json!({"max_power": 30, "power": [20]}), "max_power: it cannot be given with power"),
        ("coverage", json!({"losses": true}), "losses: it needs gains"),
        ("coverage", json!({"frequency": "high"}), "frequency: invalid type"),
        ("coverage", json!({"frequncy": 800}), "frequncy: unknown field"),
        ("coverage", json!({"unit": "cubit"}), "unit: \"cubit\" is not one of"),
        ("coverage", json!({"decimal": "dot"}), "decimal: \"dot\" is not one of point, comma"),
        ("coverage", json!({"bbox": "1,2"}), "bbox: expected four numbers"),
        ("coverage", json!({"max_sites": 0}), "at least one"),
        ("jamming", json!({"balance": -70, "device": ["van"]}), "device: expected a name, a power"),
        ("jamming", json!({"balance": -70, "device": []}), "no valid instance"),
        ("placement", json!({"access_points": 0}), "no valid instance"),
        ("placement", json!({"utility": "fun"}), "utility: \"fun\" is not one of"),
        ("clique", json!({}), "import: \"clique\" is not one of coverage, jamming"),
    ] {
        assert_contains(
            &Registry::built_in().import(kind, lists(&folder, more), &()).unwrap_err().to_string(),
            message,
        );
    }
    for (kind, message) in [("throughput", "nodes: it is missing"), ("jamming", "it needs points, or coverage")] {
        assert_eq!(Registry::built_in().import(kind, json!({}), &()).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_generator_in_an_experiment_reads_files_beside_it() {
    let folder = Folder::new();
    folder.write("line.txt", "a 0 0\nb 1 0\n");
    let study = "[[instances]]\ngenerate = 'throughput'\npositions = 'line.txt'\n\
                 pairs = 1\nunlimited = true\nbudget = 0\nlink_capacity = 3\n";
    let results = Bench::new(&Experiment::read(folder.write("study.toml", study)).unwrap()).run().unwrap();
    assert_near(results.runs()[0].objective.unwrap(), 3.0, 1e-6);
}
