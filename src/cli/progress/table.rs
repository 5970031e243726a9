//! The live table of a solve, for a terminal.

use std::cell::Cell;
use std::io::{self, Write};

use wavecut::Progress;
use wavecut::phrases::{number, percent};

use super::log;
use crate::cli::output;

/// Its last line is redrawn in place; better solutions leave a line behind, and so does each interval.
#[derive(Default)]
pub struct LiveTable {
    /// When a line was last left behind; `None` before the header.
    last_kept: Cell<Option<f64>>,
}

impl LiveTable {
    pub fn show(&self, progress: &Progress) {
        if self.last_kept.get().is_none() {
            output::note(&line(' ', ["seconds", "nodes", "open", "incumbent", "bound", "gap"].map(String::from)));
            self.last_kept.set(Some(0.0));
        }
        let keep = progress.improved || self.last_kept.get() <= Some(progress.seconds - log::INTERVAL.as_secs_f64());
        if keep {
            self.last_kept.set(Some(progress.seconds));
        }
        let cells = [
            format!("{:.1}", progress.seconds),
            progress.nodes.to_string(),
            progress.open_nodes.to_string(),
            number(progress.objective),
            number(progress.bound),
            percent(progress.gap()),
        ];
        draw(&line(if progress.improved { '*' } else { ' ' }, cells), if keep { "\n" } else { "" });
    }

    /// Wipes the line that was being redrawn, so that the result starts on a clean one.
    pub fn close(&self) {
        if self.last_kept.get().is_some() {
            draw("", "\n");
        }
    }
}

fn line(mark: char, [seconds, nodes, open, incumbent, bound, gap]: [String; 6]) -> String {
    format!("{mark} {seconds:>8} {nodes:>11} {open:>9} {incumbent:>16} {bound:>16} {gap:>9}")
}

/// Pads with spaces over what was there, which needs no escape codes.
pub fn draw(line: &str, end: &str) {
    let _ = io::stderr().write_all(format!("\r{line:<79}{end}").as_bytes());
}
