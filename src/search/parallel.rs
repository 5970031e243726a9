//! Runs the loop over nodes on several threads: starts the further workers, and waits for their results.

use std::sync::Arc;

use super::workers::{Exchange, Mailboxes, Message, RootCopy, WorkerResult, merge_results};
use super::{AllowedRestarts, Halt, Original, Restarts, Search, Settings, Step};
use crate::deterministic_time::DeterministicClock;
use crate::plugin::Plugins;

/// What all workers of one parallel phase share.
struct Phase<'s> {
    original: Original<'s>,
    settings: &'s Settings,
    root: RootCopy,
    /// One for each worker.
    clocks: Vec<DeterministicClock>,
    mailboxes: Arc<Mailboxes<Message>>,
    /// Each worker's share of the node limit.
    nodes_each: Option<u64>,
}

impl Search<'_, '_, '_> {
    /// Searches with all workers until the tree is done or one halts. When one has used up its share of the node limit,
    /// all open nodes come back to this worker.
    pub(super) fn search_in_parallel(&mut self) -> Step {
        let mut clocks = vec![self.context.state.clock.clone()];
        clocks.resize_with(self.workers.count, DeterministicClock::default);
        let phase = &Phase {
            original: self.context.original,
            settings: self.settings,
            root: RootCopy::new(&self.context, &self.processor, &mut self.workers.register),
            mailboxes: Arc::new(Mailboxes::new(&clocks, self.workers.parameters)),
            clocks,
            nodes_each: self.workers.nodes_each(&self.context),
        };
        let (halt, results) = std::thread::scope(|scope| {
            let guard = MailboxGuard { phase, worker: 0 };
            let spawn = |worker| std::thread::Builder::new().spawn_scoped(scope, move || phase.run_thread(worker)).ok();
            // If the system refuses a thread, there are fewer workers.
            let threads: Vec<_> = (1..phase.clocks.len()).map_while(spawn).collect();
            let halt = self.work(phase, 0, 1 + threads.len(), None);
            drop(guard);
            let results = threads.into_iter().map(|thread| thread.join());
            (halt, results.filter_map(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect())
        });
        merge_results(halt, results, phase.mailboxes.take_unread(), &mut self.context, &mut self.workers.register)
    }

    /// Runs the loop over nodes as one of `count` workers. Returns why it halted, if it did.
    fn work(&mut self, phase: &Phase, worker: usize, count: usize, pending_halt: Option<Halt>) -> Option<Halt> {
        let mailboxes = Arc::clone(&phase.mailboxes);
        let mut exchange = Exchange::new(mailboxes, worker, count, self.workers.parameters, &self.context);
        exchange.pending_halt = pending_halt;
        self.workers.connect(exchange, &mut self.context);
        let limits_alone = self.limits;
        self.limits = limits_alone.shared(count, phase.nodes_each.map(|more| self.context.record.nodes + more));
        let halt = self.solve_open_nodes().err();
        self.limits = limits_alone;
        self.workers.disconnect(halt.is_some(), &mut self.context);
        halt
    }
}

impl Phase<'_> {
    /// The life of a further worker's thread.
    fn run_thread(&self, worker: usize) -> Option<WorkerResult> {
        let _guard = MailboxGuard { phase: self, worker };
        let mut result = None;
        self.original.host?(worker, &mut |plugins| result = Some(self.search(worker, plugins)));
        result
    }

    fn search(&self, worker: usize, plugins: Plugins) -> WorkerResult {
        let (problem, mut record) = (Arc::clone(&self.root.problem), self.root.record.record());
        let restarts = Restarts::new(AllowedRestarts::default(), self.settings);
        let mut search = Search::new(problem, self.original, plugins, restarts, self.settings, &mut record);
        let set_up = self.root.install(&mut search.context, &mut search.processor, &mut search.workers.register);
        // The others rely on this worker's clock standing still until it is woken, so setting up was counted elsewhere.
        search.context.state.clock = self.clocks[worker].clone();
        let halt = search.work(self, worker, self.clocks.len(), set_up.err());
        WorkerResult::new(halt, self.nodes_each.is_some(), &mut search.context, &mut search.workers.register)
    }
}

/// Closes a worker's mailbox however its thread ends, so that no other waits for it. If it panics, all halt.
struct MailboxGuard<'p> {
    phase: &'p Phase<'p>,
    worker: usize,
}

impl Drop for MailboxGuard<'_> {
    fn drop(&mut self) {
        let Phase { mailboxes, clocks, .. } = self.phase;
        if std::thread::panicking() {
            (0..clocks.len()).for_each(|other| _ = mailboxes.send(self.worker, other, true, Message::Halt));
        }
        mailboxes.close(self.worker);
    }
}
