//! `--help` and `wavecut completions`.

use crate::support::{Folder, assert_contains_all};

#[test]
fn completions_know_the_commands_and_their_flags() {
    let here = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        here.expect(&format!("completions {shell}"), 0, "leave-one-out");
    }
    here.expect("completions --help", 0, "Examples:");
    here.expect("bench --help", 0, "Examples:");
}

#[test]
fn every_help_has_examples() {
    let folder = Folder::with_instances();
    let problems = ["", "coverage", "jamming", "throughput", "placement"];
    let nested =
        ["generate", "import"].into_iter().flat_map(|command| problems.map(|problem| format!("{command} {problem}")));
    for command in ["", "solve", "check", "export", "sweep", "layouts"].map(String::from).into_iter().chain(nested) {
        assert_contains_all(
            &folder.streams(&format!("{command} --help"), 0).0,
            &[&format!("Examples:\n  wavecut {command}")],
        );
    }
}
