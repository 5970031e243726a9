//! The binary under signals. Each test waits for a state of the process, never for a time.

use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::{Folder, WAVECUT};

const SIGHUP: u32 = 1;

const SIGINT: u32 = 2;

const SIGTERM: u32 = 15;

/// Whether one of the kernel's sets, such as `SigCgt` for those that are caught, holds a signal.
fn holds(child: &Child, set: &str, signal: u32) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix(set)?.strip_prefix(':')).unwrap();
    u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal - 1) & 1 == 1
}

/// Starts a command, and returns once it listens for signals. SIGINT is the last that it prepares for.
fn listening(command: &mut Command) -> Child {
    let mut child = command.arg("--json").stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
    while !holds(&child, "SigCgt", SIGINT) {
        assert!(child.try_wait().unwrap().is_none(), "it has ended unasked");
        std::thread::yield_now();
    }
    child
}

fn result_after(signal: u32, child: Child) -> Value {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Writes an instance that no search finishes, and returns its path.
fn endless(folder: &Folder) -> String {
    let path = folder.join("endless.json").display().to_string();
    let generated = Command::new(WAVECUT).args(["generate", "coverage", "--preset", "q4", "-o", &path]).status();
    assert!(generated.unwrap().success());
    path
}

fn assert_answered(signal: u32) {
    let folder = Folder::new();
    let path = endless(&folder);
    let result = result_after(signal, listening(Command::new(WAVECUT).args(["solve", &path, "--time-limit", "60"])));
    assert_eq!(result["status"], "interrupted");
    assert!(result["solution"].is_object() && result["bound"].as_f64() > result["objective"].as_f64());
}

#[test]
fn sigint_ends_a_solve_with_its_best_result() {
    assert_answered(SIGINT);
}

#[test]
fn sigterm_ends_a_solve_with_its_best_result() {
    assert_answered(SIGTERM);
}

#[test]
fn a_comparison_of_layouts_reports_what_it_has() {
    let command = ["layouts", "--draws", "1000", "--access-points", "50", "--time-limit", "60"];
    let result = result_after(SIGTERM, listening(Command::new(WAVECUT).args(command)));
    assert_eq!(result["layouts"][4]["draws"][999]["status"], "interrupted");
}

#[test]
fn a_sweep_reports_the_point_in_hand() {
    let folder = Folder::new();
    let command =
        ["sweep", &endless(&folder), "--quiet", "--vary", "channels", "--values", "1,2", "--time-limit", "60"];
    let result = result_after(SIGINT, listening(Command::new(WAVECUT).args(command)));
    assert_eq!(result["points"].as_array().map(Vec::len), Some(1));
    assert_eq!(result["points"][0]["result"]["status"], "interrupted");
}

#[test]
fn a_hang_up_stays_ignored_under_nohup() {
    let folder = Folder::new();
    let child = listening(Command::new("nohup").args([WAVECUT, "solve", &endless(&folder), "--time-limit", "60"]));
    let is_ignored = holds(&child, "SigIgn", SIGHUP);
    assert_eq!(result_after(SIGTERM, child)["status"], "interrupted");
    assert!(is_ignored);
}

#[test]
fn a_time_limit_ends_reading_that_would_never_end() {
    let folder = Folder::new();
    folder.finish(Command::new("mkfifo").arg("pipe.mps"), 0);
    let (result, log) = folder.streams("solve pipe.mps --time-limit 0 --json -o best.sol", 0);
    assert_eq!(serde_json::from_str::<Value>(&result).unwrap()["status"], "time_limit");
    assert!(log.contains("pipe.mps: the time ran out while it was read"), "{log}");
    assert_eq!(folder.read("best.sol"), "# No solution was found: time_limit\n");
}
