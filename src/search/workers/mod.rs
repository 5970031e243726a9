//! Several workers on one tree, each on a thread of its own.
//!
//! The first worker, on the caller's thread, solves the root. If the tree then lasts, each further worker gets its own
//! LP, plugins and open nodes below a copy of that root. They share solutions, pseudocosts, short nogoods, lazy rows
//! and open nodes by messages, which are delivered in deterministic time.

mod exchange;
mod handover;
mod mailbox;
mod transfer;

pub(super) use exchange::{Exchange, Message, Solution};
pub(super) use handover::{RecordCopy, RootCopy, WorkerResult, global_bounds, merge_results};
pub(super) use mailbox::Mailboxes;
pub(super) use transfer::{CutRegister, SharedCut};

use super::tree::OtherWorkers;
use super::{Context, Limits, Settings, Step};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};

parameters! {
    struct WorkerParameters in "workers" {
        /// The further workers start once the tree has taken this much work, plus 100 for each nonzero.
        start_work: u64 = 2_000_000, 0..=MAX_WORK;
        /// They start with the tree if the search has taken this many times that work by then.
        long_root_factor: u64 = 20, 1..=1_000_000;
        /// Under a node limit the further workers start only if each can have this many nodes.
        min_nodes_each: u64 = 50, 1..=MAX_COUNT;
        /// A message between workers is delayed by the deterministic time so far divided by this.
        latency_divisor: u64 = 100, 1..=MAX_COUNT;
        /// The latency of a message is at least this much work.
        min_latency: u64 = 1_000_000, 10_000..=1_000_000_000;
        /// The latency of a message is at most this much work, even if that is below the minimum.
        max_latency: u64 = 50_000_000, 10_000..=1_000_000_000;
        /// A worker sends and receives messages this often within one latency.
        exchanges_per_latency: u64 = 4, 1..=1000;
        /// A worker is given open nodes by one that has more than this many times as many.
        imbalance: usize = 4, 1..=1000;
        /// A transfer to a worker with too few open nodes has at most this many.
        max_transfer: usize = 1000, 1..=MAX_COUNT;
        /// A worker is also given nodes by one whose best bound is better by more than this share of the gap.
        lagging_gap_share: f64 = 0.1, 0.0..=1.0;
        /// A transfer to a worker whose best bound lags has at most this many nodes.
        lagging_transfer: usize = 16, 0..=MAX_COUNT;
    }
}

const START_WORK_PER_NONZERO: u64 = 100;
/// No search uses more threads than this.
const MOST_THREADS: usize = 256;

/// One worker's dealings with the others.
pub(super) struct Workers {
    pub parameters: WorkerParameters,
    /// How many the settings ask for, this one included.
    pub count: usize,
    node_limit: Option<u64>,
    /// It outlives an exchange, as the cuts do.
    pub register: CutRegister,
    /// Present while several workers run.
    exchange: Option<Exchange>,
}

impl Workers {
    pub fn new(settings: &Settings) -> Self {
        Self {
            parameters: WorkerParameters::new(&settings.tuning),
            count: settings.threads.min(MOST_THREADS),
            node_limit: settings.node_limit,
            register: CutRegister::default(),
            exchange: None,
        }
    }

    /// Whether the further workers should start now.
    pub fn should_start(&self, context: &Context) -> bool {
        let Context { original, state, tree, .. } = context;
        let least_work = self.parameters.start_work + START_WORK_PER_NONZERO * state.problem.nonzeros as u64;
        let due = (tree.root_done_at + least_work).min(least_work.saturating_mul(self.parameters.long_root_factor));
        self.count > 1
            && self.exchange.is_none()
            && original.host.is_some()
            && tree.open.len() > 1
            && (state.is_eager || state.clock.now() >= due)
            && self.nodes_each(context).is_none_or(|nodes| nodes >= self.parameters.min_nodes_each)
    }

    /// Each worker's share of the nodes that the node limit leaves.
    pub fn nodes_each(&self, context: &Context) -> Option<u64> {
        self.node_limit.map(|limit| limit.saturating_sub(context.record.nodes) / self.count as u64)
    }

    /// From here on this worker collects what the others should know, and exchanges it between nodes.
    pub fn connect(&mut self, exchange: Exchange, context: &mut Context) {
        context.tree.others = exchange.others();
        context.state.workers = context.tree.workers() as u64;
        context.state.history.outbox = Some(Vec::new());
        context.state.conflicts.outbox = Some(Vec::new());
        context.pool.outbox = Some(Vec::new());
        self.exchange = Some(exchange);
    }

    /// Ends the exchange. If this worker `has_halted`, the others are told to.
    pub fn disconnect(&mut self, has_halted: bool, context: &mut Context) {
        (context.tree.others, context.state.workers) = (OtherWorkers::NONE, 1);
        (context.state.history.outbox, context.state.conflicts.outbox, context.pool.outbox) = (None, None, None);
        if let Some(exchange) = self.exchange.take().filter(|_| has_halted) {
            exchange.send_halt();
        }
    }

    /// Between nodes: exchanges messages if it is time to, and waits for open nodes if this worker has none. Returns
    /// false once the whole tree is done.
    pub fn synchronise(&mut self, limits: &Limits, context: &mut Context) -> Step<bool> {
        match &mut self.exchange {
            Some(exchange) => exchange.synchronise(&mut self.register, limits, context),
            None => Ok(!context.tree.open.is_empty()),
        }
    }
}
