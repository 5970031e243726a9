//! A planner's way in and out: lists, propagation models, pages, plans and sweeps, through the binary.
#![cfg(feature = "cli")]

mod coordinates;
mod gis;
mod lists;
mod physics;
mod reports;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use wavecut::wireless::Projection;

/// A fresh directory that holds the example lists, in which commands run.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("planner-{name}")));
        let _ = fs::remove_dir_all(&folder.0);
        fs::create_dir_all(&folder.0).unwrap();
        for file in ["masts.csv", "homes.csv", "visits.csv", "traffic.csv", "towers.lp", "wheel.clq"] {
            fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(file), folder.0.join(file)).unwrap();
        }
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Standard output and standard error of a command that must end with this status.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wavecut"));
        let output = command.current_dir(&self.0).args(arguments.split_whitespace()).output().unwrap();
        let texts = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {texts:?}");
        texts
    }

    /// What a command that must succeed prints as JSON.
    #[track_caller]
    fn object(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(arguments, 0).0).unwrap()
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, parts: &[&str]) {
        assert_has(&self.run(arguments, 2).1, parts);
    }

    /// Imports a list, perhaps with flags, and checks the longitude and latitude of its first site. Returns the notes.
    #[track_caller]
    fn assert_site_at(&self, list: &str, [longitude, latitude]: [f64; 2]) -> String {
        self.write("near.csv", format!("lon,lat\n{longitude},{latitude}\n"));
        let (text, said) = self.run(&format!("import coverage --points near.csv --sites {list}"), 0);
        let instance: Value = serde_json::from_str(&text).unwrap();
        let projection: Projection = serde_json::from_value(instance["projection"].clone()).unwrap();
        let found =
            projection.to_degrees(["x", "y"].map(|axis| instance["transmitters"][0][axis].as_f64().unwrap())).unwrap();
        assert!((found[0] - longitude).hypot(found[1] - latitude) < 1e-6, "{found:?}: {said}");
        said
    }
}

fn ids(things: &Value) -> Vec<&str> {
    things.as_array().unwrap().iter().map(|thing| thing["id"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in {text:.3000}"));
}

#[track_caller]
fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}
