//! The manual's walk through a planner's questions: its commands run, and print what it shows.

use std::fs;

use crate::support::{Folder, assert_contains};

#[test]
fn the_commands_of_the_planning_page_print_what_it_shows() {
    let (folder, page) = (Folder::with_instances(), fs::read_to_string("docs/planning.md").unwrap());
    let (mut printed, mut commands, mut shown) = (String::new(), 0, 0);
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(lines) = block.strip_prefix("sh\n") {
            let lines = lines.replace("\\\n", " ").replace("instances/", "");
            printed = lines.lines().map(|line| folder.run(line.strip_prefix("wavecut ").unwrap(), 0)).collect();
            commands += lines.lines().count();
        } else if let Some(lines) = block.strip_prefix("text\n") {
            lines.lines().for_each(|line| assert_contains(&printed, line));
            shown += lines.lines().count();
        }
    }
    assert!(commands >= 10 && shown >= 10, "{commands} commands and {shown} lines");
}
