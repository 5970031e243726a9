//! The log of a solve as plain lines, for a file or a pipe, and the lines that the live table shares with it.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use wavecut::phrases::{counted, model_size, number, percent};
use wavecut::tolerance::EPSILON;
use wavecut::{Event, Handover, Progress, StartUse};

/// The bound is written this often.
pub const INTERVAL: Duration = Duration::from_secs(5);

/// Where the lines go.
pub type Sink = fn(&str);

/// A thread keeps the intervals, so that they go on while one LP takes minutes.
pub struct Log {
    started: Instant,
    sink: Sink,
    /// The thread ends when this is dropped.
    ticker: Sender<Progress>,
}

impl Log {
    pub fn new(started: Instant, sink: Sink) -> Self {
        let (sender, receiver) = mpsc::channel::<Progress>();
        let tick = move || {
            let (mut latest, mut due) = (Progress::default(), Instant::now() + INTERVAL);
            loop {
                match receiver.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok(progress) => latest = progress,
                    Err(RecvTimeoutError::Timeout) => {
                        sink(&timed(started, &format!("progress: {}", standing(&latest))));
                        due = Instant::now() + INTERVAL;
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        };
        // If the system refuses a thread, the log goes without those lines.
        let _ = std::thread::Builder::new().spawn(tick);
        Self { started, sink, ticker: sender }
    }

    pub fn write(&self, line: &str) {
        (self.sink)(&timed(self.started, line));
    }

    pub fn show(&self, progress: &Progress) {
        if progress.improved {
            self.write(&format!("solution: {}", standing(progress)));
        }
        let _ = self.ticker.send(*progress);
    }
}

fn timed(started: Instant, line: &str) -> String {
    format!("{:>8.2}s  {line}", started.elapsed().as_secs_f64())
}

fn standing(progress: &Progress) -> String {
    let (objective, bound, gap) = (number(progress.objective), number(progress.bound), percent(progress.gap()));
    format!("objective {objective}, bound {bound}, gap {gap}, nodes {}, open {}", progress.nodes, progress.open_nodes)
}

pub fn event(event: &Event) -> Option<String> {
    Some(match *event {
        Event::Start { used: StartUse::Unused, .. } => "start: it leads to no solution, and is not used".into(),
        Event::Start { used, objective, .. } => format!("start: {}, objective {}", used.name(), number(objective)),
        Event::Presolved { rows, variables, integers, nonzeros, .. } => {
            format!("presolve: {} left", model_size(rows, variables, integers, nonzeros))
        }
        Event::RootLp { bound, iterations, .. } => {
            let bound = if bound.abs() < EPSILON { 0.0 } else { bound };
            format!("root LP: bound {}, {}", number(Some(bound)), counted(iterations as usize, "iteration"))
        }
        Event::RootDone { bound, cuts, .. } => format!("root: bound {}, {}", number(bound), counted(cuts, "cut")),
        Event::Restart => "restart".into(),
        Event::Fallback(way) => format!("numerical trouble: trying {}", way.name()),
        Event::BarrierPlanned { factor_entries, .. } => {
            format!("barrier: the factor has {}", counted(factor_entries, "number"))
        }
        Event::BarrierIteration {
            iteration,
            primal_objective,
            dual_objective,
            primal_infeasibility,
            dual_infeasibility,
            ..
        } => {
            format!(
                "barrier {iteration:>3}: primal {primal_objective:>15.8e}, dual {dual_objective:>15.8e}, \
                 infeasibility {primal_infeasibility:.1e} and {dual_infeasibility:.1e}"
            )
        }
        Event::Crossover { pushes, .. } => format!("crossover: a basis after {}", counted(pushes as usize, "step")),
        Event::SimplexTakesOver(Handover::FactorTooLarge) => {
            "barrier: its factor would not fit in memory, so the simplex takes over".into()
        }
        Event::SimplexTakesOver(Handover::FinishedFirst) => "barrier: the simplex has finished first".into(),
        Event::SimplexTakesOver(_) => "barrier: it does not converge, so the simplex takes over".into(),
        _ => return None,
    })
}
