//! A planner's way in and out: lists, propagation models, pages, plans and sweeps, through the binary.
#![cfg(feature = "cli")]

mod lists;
mod physics;
mod reports;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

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
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in {text:.3000}"));
}

#[track_caller]
fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}
