//! What the workers send each other between nodes, and load balancing: who gives open nodes to whom.

use std::sync::Arc;

use super::WorkerParameters;
use super::mailbox::{Envelope, Mailboxes};
use super::transfer::{CutRegister, PackedNode, SharedCut};
use crate::node::{BoundChange, Observation};
use crate::search::tree::{Fork, OpenNode, OtherWorkers, Tree};
use crate::search::{Context, Halt, Incumbent, Limits, Status, Step};
use crate::sort::SharedSort;

/// Under a memory limit, the nodes of one transfer, with their ancestors, take at most one part in this many of a
/// worker's memory.
const TRANSFER_MEMORY_ONE_IN: usize = 10;

pub enum Message {
    Update(Arc<Update>),
    Nodes(Vec<PackedNode>),
    /// The sender has halted, so everyone does.
    Halt,
}

/// What a worker sends to all others at each exchange: its load, and what it has found since the last.
pub struct Update {
    load: Load,
    solution: Option<Solution>,
    observations: Vec<Observation>,
    nogoods: Vec<Vec<BoundChange>>,
    lazy_rows: Vec<SharedCut>,
}

/// A worker's incumbent, as it goes to another.
#[derive(Clone)]
pub(in crate::search) struct Solution {
    pub incumbent: Incumbent,
    /// The same in the search's variables, if that is known.
    pub point: Option<Vec<f64>>,
}

impl Solution {
    pub fn of(context: &Context) -> Option<Self> {
        Some(Self { incumbent: context.record.incumbent.clone()?, point: context.state.incumbent.clone() })
    }

    /// Makes it the incumbent if it is better. The sender has checked it.
    pub fn offer_to(&self, context: &mut Context) {
        if context.record.incumbent.as_ref().is_none_or(|best| self.incumbent.objective < best.objective) {
            context.set_incumbent(self.incumbent.clone(), self.point.clone(), false);
        }
    }
}

#[derive(Clone, Copy)]
struct Load {
    open_nodes: usize,
    /// The least bound of its open nodes.
    best_bound: f64,
    /// The least bound of all that it has not closed, including the nodes that it has sent and that have not arrived.
    bound: f64,
    /// The share of the whole tree that lies below the same nodes.
    open_share: f64,
    nodes: u64,
    is_short_of_memory: bool,
}

impl Load {
    const IDLE: Self = Self {
        open_nodes: 0,
        best_bound: f64::INFINITY,
        bound: f64::INFINITY,
        open_share: 0.0,
        nodes: 0,
        is_short_of_memory: false,
    };
}

/// Nodes that are on their way to another worker, or that its load does not yet include.
#[derive(Clone, Copy)]
struct InTransit {
    due: u64,
    bound: f64,
    share: f64,
}

/// What is known of one worker.
#[derive(Clone, Copy)]
struct Peer {
    /// As of its last update.
    load: Load,
    in_transit: Option<InTransit>,
}

/// One worker's end of the communication.
pub(in crate::search) struct Exchange {
    parameters: WorkerParameters,
    mailboxes: Arc<Mailboxes<Message>>,
    /// This worker's number, and by number every worker, this one included.
    worker: usize,
    peers: Vec<Peer>,
    /// The deterministic time of the next exchange; 0 before the first.
    next_exchange: u64,
    /// The objective of the best solution that the others know of.
    shared_objective: f64,
    /// Met while this worker was set up. It may act on it only once it has been woken.
    pub pending_halt: Option<Halt>,
}

impl Exchange {
    /// For one of `count` workers, which all know the incumbent of `context`.
    pub fn new(
        mailboxes: Arc<Mailboxes<Message>>,
        worker: usize,
        count: usize,
        parameters: WorkerParameters,
        context: &Context,
    ) -> Self {
        let peers = vec![Peer { load: Load::IDLE, in_transit: None }; count];
        let shared_objective = context.state.incumbent_objective.unwrap_or(f64::INFINITY);
        Self { parameters, mailboxes, worker, peers, next_exchange: 0, shared_objective, pending_halt: None }
    }

    /// The sum of the other workers' loads.
    pub fn others(&self) -> OtherWorkers {
        let start =
            OtherWorkers { bound: self.bound_in_transit(), open_share: self.share_in_transit(), ..OtherWorkers::NONE };
        self.other_numbers().map(|other| self.peers[other].load).fold(start, |sum, load| OtherWorkers {
            count: sum.count + 1,
            nodes: sum.nodes + load.nodes,
            open_nodes: sum.open_nodes + load.open_nodes,
            bound: sum.bound.min(load.bound),
            open_share: sum.open_share + load.open_share,
        })
    }

    pub(super) fn send_halt(&self) {
        self.other_numbers().for_each(|other| _ = self.mailboxes.send(self.worker, other, true, Message::Halt));
    }

    /// See [`Workers::synchronise`](super::Workers::synchronise).
    pub(super) fn synchronise(
        &mut self,
        register: &mut CutRegister,
        limits: &Limits,
        context: &mut Context,
    ) -> Step<bool> {
        if !context.tree.open.is_empty() && context.state.clock.now() >= self.next_exchange {
            self.receive(false, register, context)?;
            self.send(register, limits, context);
        }
        while context.tree.open.is_empty() {
            // The others take a worker that has never been woken to be silent, so it must not send.
            if self.worker == 0 || self.next_exchange > 0 {
                self.send(register, limits, context);
            }
            if !self.receive(true, register, context)? {
                return Ok(false);
            }
            self.send(register, limits, context);
        }
        self.pending_halt.take().map_or(Ok(true), Err)
    }

    fn other_numbers(&self) -> impl Iterator<Item = usize> + use<> {
        let worker = self.worker;
        (0..self.peers.len()).filter(move |&other| other != worker)
    }

    fn bound_in_transit(&self) -> f64 {
        self.peers.iter().filter_map(|peer| peer.in_transit).fold(f64::INFINITY, |least, sent| least.min(sent.bound))
    }

    fn share_in_transit(&self) -> f64 {
        self.peers.iter().filter_map(|peer| peer.in_transit).map(|sent| sent.share).sum()
    }

    /// Reads the messages that are due. Returns false if this worker is `idle` and nothing can wake it any more.
    fn receive(&mut self, idle: bool, register: &mut CutRegister, context: &mut Context) -> Step<bool> {
        let stop = &context.state.stop;
        let Some(envelopes) = self.mailboxes.receive(self.worker, idle, stop) else {
            return if stop.reached() { Err(Halt::Status(Status::stopped_by(stop))) } else { Ok(false) };
        };
        let mut must_halt = false;
        for Envelope { from, sent, message, .. } in envelopes {
            match message {
                Message::Halt => must_halt = true,
                Message::Nodes(nodes) => PackedNode::unpack_all(nodes, &mut context.tree, register),
                Message::Update(update) => {
                    self.peers[from].load = update.load;
                    self.peers[from].in_transit.take_if(|nodes| sent >= nodes.due);
                    context.tree.others = self.others();
                    self.merge_findings(&update, register, context);
                }
            }
        }
        if must_halt { Err(Halt::ByOtherWorker) } else { Ok(true) }
    }

    fn merge_findings(&mut self, update: &Update, register: &mut CutRegister, context: &mut Context) {
        if let Some(solution) = &update.solution {
            self.shared_objective = self.shared_objective.min(solution.incumbent.objective);
            solution.offer_to(context);
        }
        update.observations.iter().for_each(|seen| context.state.history.merge(seen));
        update.nogoods.iter().for_each(|nogood| context.state.add_nogood(nogood));
        update.lazy_rows.iter().for_each(|row| context.pool.add(register.own(row)));
    }

    /// Sends an update to all others, and open nodes to one that needs them.
    fn send(&mut self, register: &mut CutRegister, limits: &Limits, context: &mut Context) {
        let now = context.state.clock.now();
        self.next_exchange = now + self.mailboxes.latency(now) / self.parameters.exchanges_per_latency;
        let own_share = context.tree.open.share();
        let mut load = Load {
            open_nodes: context.tree.open.len(),
            best_bound: context.tree.open.bound(),
            bound: context.own_bound().min(self.bound_in_transit()),
            open_share: own_share + self.share_in_transit(),
            nodes: context.record.nodes,
            is_short_of_memory: limits.is_short_of_memory(&context.tree),
        };
        self.peers[self.worker].load = load;
        let transfer = self.plan_transfer(context.state.cutoff, limits.allows_best_first(&context.tree));
        let nodes = transfer.map_or(Vec::new(), |(_, count)| take_nodes(count, &mut context.tree, limits));
        load.open_nodes -= nodes.len();
        let update = Arc::new(self.update(load, register, context));
        for other in self.other_numbers() {
            self.mailboxes.send(self.worker, other, false, Message::Update(Arc::clone(&update)));
        }
        if let Some((receiver, _)) = transfer.filter(|_| !nodes.is_empty()) {
            let message = Message::Nodes(PackedNode::pack_all(nodes, register));
            let due = self.mailboxes.send(self.worker, receiver, true, message);
            let share = own_share - context.tree.open.share();
            self.peers[receiver].in_transit = Some(InTransit { due, bound: load.best_bound, share });
            context.tree.others = self.others();
        }
    }

    /// Empties the outboxes into an update.
    fn update(&mut self, load: Load, register: &mut CutRegister, context: &mut Context) -> Update {
        let is_news = context.record.incumbent.as_ref().is_some_and(|best| best.objective < self.shared_objective);
        let solution = if is_news { Solution::of(context) } else { None };
        self.shared_objective = solution.as_ref().map_or(self.shared_objective, |best| best.incumbent.objective);
        let lazy_rows = context.pool.outbox.replace(Vec::new()).unwrap_or_default();
        Update {
            load,
            solution,
            observations: context.state.history.outbox.replace(Vec::new()).unwrap_or_default(),
            nogoods: context.state.conflicts.outbox.replace(Vec::new()).unwrap_or_default(),
            lazy_rows: lazy_rows.iter().map(|cut| register.share(cut)).collect(),
        }
    }

    /// The worker that this one should give nodes to, and how many. The worker with the most open nodes serves the one
    /// with the fewest, the second most the second fewest, and so on.
    fn plan_transfer(&self, cutoff: f64, is_best_first: bool) -> Option<(usize, usize)> {
        let WorkerParameters { imbalance, max_transfer, lagging_gap_share, lagging_transfer, .. } = self.parameters;
        let mut order: Vec<usize> = (0..self.peers.len()).filter(|&at| self.peers[at].in_transit.is_none()).collect();
        order.order_by_key(|&worker| self.peers[worker].load.open_nodes);
        let rank = order.iter().position(|&worker| worker == self.worker)?;
        let receiver = order[order.len() - 1 - rank];
        let (mine, theirs) = (self.peers[self.worker].load, self.peers[receiver].load);
        let gap = if cutoff.is_finite() { cutoff - mine.best_bound } else { f64::INFINITY };
        let wanted = if theirs.open_nodes * imbalance < mine.open_nodes {
            (mine.open_nodes - theirs.open_nodes).div_ceil(imbalance).min(max_transfer)
        } else if is_best_first && theirs.best_bound - mine.best_bound > lagging_gap_share * gap {
            lagging_transfer
        } else {
            0
        };
        let count = wanted.min(mine.open_nodes / 2);
        (count > 0 && !theirs.is_short_of_memory).then_some((receiver, count))
    }
}

/// Takes up to `count` nodes out of the tree, as far as a memory limit lets one transfer hold them.
fn take_nodes(count: usize, tree: &mut Tree, limits: &Limits) -> Vec<OpenNode> {
    let mut nodes = tree.open.give_away(count);
    if let Some(memory) = limits.own_memory().filter(|_| !nodes.is_empty()) {
        let totals = nodes.iter().scan(0, |total, node| {
            *total += node.parent.lineage().map(Fork::bytes).sum::<usize>();
            Some(*total)
        });
        let fitting = totals.take_while(|&total| total <= memory / TRANSFER_MEMORY_ONE_IN).count().max(1);
        nodes.drain(fitting..).for_each(|node| tree.open.enqueue(node));
    }
    nodes
}
