//! The manual's walks through a planner's questions: their commands run, and print what they show.

use std::fs;

use crate::support::{Folder, assert_contains};

#[test]
fn the_commands_of_the_planning_page_print_what_it_shows() {
    assert_prints_what_it_shows("docs/planning.md", 10);
}

#[test]
fn the_commands_of_the_page_on_weak_spots_print_what_it_shows() {
    assert_prints_what_it_shows("docs/weak-spots.md", 4);
}

/// The page has at least so many commands, and so many lines of their output.
fn assert_prints_what_it_shows(page: &str, least: usize) {
    let (folder, page) = (Folder::with_instances(), fs::read_to_string(page).unwrap());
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
    assert!(commands >= least && shown >= least, "{commands} commands and {shown} lines");
}
