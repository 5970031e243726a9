//! The branch-and-cut search. Inside it every objective is minimised.
//!
//! A [`Search`] is one worker's loop over nodes. Each of its parts owns its state:
//!
//! | part | its job |
//! | --- | --- |
//! | [`Context`] | what all steps work on: the current node, the tree, the cut pool and the primal bound |
//! | [`NodeProcessor`] | the steps at one node: propagation, the LP, heuristics, fixing, cutting and branching |
//! | [`Limits`] | when to stop, and when to go depth first |
//! | [`Restarts`] | when to presolve again, and when to begin a new tree |
//! | [`Workers`] | what is exchanged with the other threads |
//!
//! The loop is in `run.rs`, and `parallel.rs` runs it on several threads. Before that, the [`scout`] runs the root's
//! heuristics on a second thread.

mod audit;
mod context;
mod crash;
mod current_node;
mod event;
mod input;
mod intake;
mod limits;
mod log_lines;
mod objective;
mod parallel;
mod pool;
mod primal_bound;
mod processor;
mod progress;
mod record;
mod restart;
mod row_text;
mod run;
mod scout;
mod settings;
mod sources;
mod statistics;
mod status;
mod tree;
mod workers;

use std::sync::Arc;

use context::Context;
pub use event::{Event, Fallback, Handover, StartUse};
pub(crate) use input::{Input, OnTrouble, Original};
use limits::Limits;
pub(crate) use objective::ObjectiveGrid;
pub(crate) use pool::{CutPool, PoolParameters};
use processor::NodeProcessor;
pub(crate) use processor::{CutParameters, PropagationParameters, TreeCutParameters};
pub use progress::Progress;
pub(crate) use progress::relative_gap;
pub(crate) use record::{EventCallback, Incumbent, ProgressCallback, Record};
use restart::Restarts;
pub(crate) use restart::{AllowedRestarts, Experience, Restart, RestartParameters};
pub(crate) use row_text::row_text;
pub(crate) use scout::ScoutParameters;
pub use settings::Settings;
pub use statistics::{PluginStatistics, Statistics};
pub use status::{SolveError, Status};
pub(crate) use tree::SelectionParameters;
pub(crate) use workers::WorkerParameters;
use workers::Workers;

use crate::node::Problem;
use crate::plugin::Plugins;

/// How a search has ended.
pub(crate) enum Ending {
    Status(Status),
    /// The caller is to presolve this model, and search again.
    Restart(Box<Restart>),
}

/// Why the loop over nodes is left before the tree is done.
enum Halt {
    Status(Status),
    Fault(Box<audit::Fault>),
    /// The model is to be presolved again.
    Restart(Box<Restart>),
    /// A new tree is to be grown on the same model.
    TreeRestart,
    /// Another worker has halted, and has the reason.
    ByOtherWorker,
}

type Step<T = ()> = Result<T, Halt>;

/// One worker's search.
struct Search<'s, 'r, 'a> {
    settings: &'s Settings,
    context: Context<'s, 'r, 'a>,
    processor: NodeProcessor<'s>,
    limits: Limits,
    restarts: Restarts,
    workers: Workers,
}

/// Searches a linear model, whose integer bounds are whole, to the end or until it halts.
pub(crate) fn search(
    input: Input,
    original: Original,
    plugins: Plugins,
    settings: &Settings,
    record: &mut Record,
) -> Result<Ending, SolveError> {
    let problem = Arc::new(Problem::new(input.model, input.attachments, input.scaling));
    let restarts = Restarts::new(input.allowed_restarts, settings);
    let mut search = Search::new(problem, original, plugins, restarts, settings, record);
    input.experience.pass_to(&mut search.context.state);
    search.run(input.start)
}
