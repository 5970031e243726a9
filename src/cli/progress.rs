//! What is shown while a solve runs: a live table on a terminal, and a plain [log](super::log) anywhere else.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use wavecut::{Event, Progress, Status};

use super::log::{self, Log, Sink};
use super::output::{self, number, percent};

pub enum Display {
    Hidden,
    Table(LiveTable),
    Log(Log),
}

impl Display {
    /// Writes the title. If standard error is no terminal, the log goes to `sink`.
    pub fn new(quiet: bool, started: Instant, sink: Sink, title: impl FnOnce() -> String) -> Self {
        if quiet {
            Self::Hidden
        } else if io::stderr().is_terminal() {
            output::note(&title());
            Self::Table(LiveTable::default())
        } else {
            sink(&title());
            Self::Log(Log::new(started, sink))
        }
    }

    pub fn note(&self, line: impl FnOnce() -> Option<String>) {
        match self {
            Self::Hidden => {}
            Self::Table(_) => line().iter().for_each(|line| draw(line, "\n")),
            Self::Log(log) => line().iter().for_each(|line| log.write(line)),
        }
    }

    pub fn tell(&self, event: &Event) {
        self.note(|| log::event(event));
    }

    pub fn show(&self, progress: &Progress) {
        match self {
            Self::Hidden => {}
            Self::Table(table) => table.show(progress),
            Self::Log(log) => log.show(progress),
        }
    }

    /// Ends it, with the status, objective and bound unless the solve has failed.
    pub fn close(self, end: Option<(Status, Option<f64>, Option<f64>)>) {
        match (self, end) {
            (Self::Table(table), _) => table.close(),
            (Self::Log(log), Some((status, objective, bound))) => {
                log.write(&format!("end: {status}, objective {}, bound {}", number(objective), number(bound)));
            }
            _ => {}
        }
    }
}

/// Its last line is redrawn in place; better solutions leave a line behind, and so does each interval.
#[derive(Default)]
pub struct LiveTable {
    /// When a line was last left behind; `None` before the header.
    last_kept: Cell<Option<f64>>,
}

impl LiveTable {
    fn show(&self, progress: &Progress) {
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
    fn close(&self) {
        if self.last_kept.get().is_some() {
            draw("", "\n");
        }
    }
}

fn line(mark: char, [seconds, nodes, open, incumbent, bound, gap]: [String; 6]) -> String {
    format!("{mark} {seconds:>8} {nodes:>11} {open:>9} {incumbent:>16} {bound:>16} {gap:>9}")
}

/// Pads with spaces over what was there, which needs no escape codes.
fn draw(line: &str, end: &str) {
    let _ = io::stderr().write_all(format!("\r{line:<79}{end}").as_bytes());
}
