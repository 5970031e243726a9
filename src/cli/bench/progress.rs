//! A line on standard error for each run that ends. A terminal also shows the run in hand.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use wavecut::lab::{Event, Run};
use wavecut::phrases::{counted, number};

use crate::cli::output::{note, warn};

pub fn show(directory: &Path, quiet: bool) -> impl FnMut(Event) {
    let (directory, is_watched) = (directory.display(), io::stderr().is_terminal());
    let (mut done, mut total) = (0, 0);
    move |event| {
        let label =
            |run: &Run| format!("[{}/{total}] {}, {}, seed {}: ", done + 1, run.instance, run.configuration, run.seed);
        match event {
            // Old runs are mentioned even when quiet, since they may be from another build.
            Event::Planned { saved, unrelated, to_do, .. } => {
                total = to_do;
                if saved > 0 {
                    note(&format!(
                        "{} taken from {directory}, {to_do} to do; --fresh begins anew",
                        counted(saved, "run")
                    ));
                }
                if unrelated > 0 {
                    note(&format!("left out: {} in {directory} from another experiment", counted(unrelated, "run")));
                }
            }
            Event::Warning(warning) => warn(std::slice::from_ref(warning)),
            _ if quiet => {}
            Event::Started(run) if is_watched => _ = write!(io::stderr(), "{}", label(run)),
            Event::Ended(run) => {
                let label = if is_watched { String::new() } else { label(run) };
                let (objective, nodes) = (number(run.objective), counted(run.nodes as usize, "node"));
                note(&format!("{label}{} {objective}, {nodes}, {:.2} s", run.status, run.seconds));
                done += 1;
            }
            _ => {}
        }
    }
}
