//! What the threads tell each other between nodes, and who gives open nodes to whom.

use std::sync::Arc;

use super::parcel::{Parcel, SharedCut};
use super::post::{Letter, Post, latency};
use crate::node::{BoundChange, Observation};
use crate::search::{Halt, Incumbent, Search, Status, Step};

/// A thread writes and reads this often within one latency.
const EXCHANGES_PER_LATENCY: u64 = 4;
/// A thread is needy with less than one in this many of another's open nodes.
const NEEDY_ONE_IN: usize = 4;
/// It is also needy if its best bound lies this share of the gap above the other's, and then gets a few good nodes.
const LAGGING_GAP_SHARE: f64 = 0.1;
const FEW_NODES: usize = 16;
const MOST_NODES: usize = 1000;
/// Under a memory limit, the nodes of one gift, with their ancestors, take at most one part in this many of a thread's.
const GIFT_MEMORY_ONE_IN: usize = 10;

pub enum Message {
    Bulletin(Arc<Bulletin>),
    Nodes(Vec<Parcel>),
    /// The sender has halted, so everyone does.
    Halt,
}

pub struct Bulletin {
    standing: Standing,
    /// A better solution, and its point in the search's variables.
    incumbent: Option<(Incumbent, Option<Vec<f64>>)>,
    observations: Vec<Observation>,
    nogoods: Vec<Vec<BoundChange>>,
    lazy_rows: Vec<SharedCut>,
}

/// How a thread stood when it last wrote.
#[derive(Clone, Copy)]
struct Standing {
    open: usize,
    /// Of its open nodes.
    best_bound: f64,
    /// Of all that it answers for.
    bound: f64,
    nodes: u64,
    is_short_of_memory: bool,
}

#[derive(Clone, Copy)]
struct Peer {
    standing: Standing,
    /// When the nodes last sent to it are due, and their bound, until it has written after that.
    in_transit: Option<(u64, f64)>,
}

/// One thread's view of the team.
pub(in crate::search) struct Team {
    pub(super) post: Arc<Post<Message>>,
    pub(super) seat: usize,
    peers: Vec<Peer>,
    next_exchange: u64,
    /// The objective of the best solution that the others know of.
    told_objective: f64,
    /// This thread halts once its record has this many nodes.
    pub node_limit: Option<u64>,
    pub lazy_rows: Vec<SharedCut>,
}

impl Team {
    pub(super) fn new(post: Arc<Post<Message>>, seat: usize, size: usize, objective: f64, limit: Option<u64>) -> Self {
        let standing =
            Standing { open: 0, best_bound: f64::INFINITY, bound: f64::INFINITY, nodes: 0, is_short_of_memory: false };
        let peers = vec![Peer { standing, in_transit: None }; size];
        Self {
            post,
            seat,
            peers,
            next_exchange: 0,
            told_objective: objective,
            node_limit: limit,
            lazy_rows: Vec::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.peers.len()
    }

    fn others(&self) -> impl Iterator<Item = usize> + use<> {
        let seat = self.seat;
        (0..self.size()).filter(move |&other| other != seat)
    }

    /// The nodes that the others have started and have open, and their bound, when they last wrote.
    pub fn rest(&self) -> (u64, usize, f64) {
        self.others().map(|other| self.peers[other].standing).fold((0, 0, self.bound_in_transit()), |sum, other| {
            (sum.0 + other.nodes, sum.1 + other.open, sum.2.min(other.bound))
        })
    }

    fn bound_in_transit(&self) -> f64 {
        self.peers.iter().filter_map(|peer| peer.in_transit).fold(f64::INFINITY, |least, sent| least.min(sent.1))
    }

    pub(super) fn tell_halt(&self) {
        self.others().for_each(|other| _ = self.post.send(self.seat, other, true, Message::Halt));
    }

    /// Whom to give how many nodes. The richest thread serves the poorest, the second the second, and so on.
    fn beneficiary(&self, cutoff: f64, best_first: bool) -> Option<(usize, usize)> {
        let mut order: Vec<usize> = (0..self.size()).filter(|&seat| self.peers[seat].in_transit.is_none()).collect();
        order.sort_by_key(|&seat| self.peers[seat].standing.open);
        let rank = order.iter().position(|&seat| seat == self.seat)?;
        let other = order[order.len() - 1 - rank];
        let (mine, theirs) = (self.peers[self.seat].standing, self.peers[other].standing);
        let gap = if cutoff.is_finite() { cutoff - mine.best_bound } else { f64::INFINITY };
        let count = if theirs.open * NEEDY_ONE_IN < mine.open {
            (mine.open - theirs.open).div_ceil(NEEDY_ONE_IN).min(MOST_NODES)
        } else if best_first && theirs.best_bound - mine.best_bound > LAGGING_GAP_SHARE * gap {
            FEW_NODES
        } else {
            0
        };
        Some((other, count.min(mine.open / 2))).filter(|gift| gift.1 > 0 && !theirs.is_short_of_memory)
    }
}

impl Search<'_, '_, '_> {
    /// Between nodes: reads and writes if it is time to. Without open nodes it waits for some, and returns false if
    /// the whole tree is done.
    pub(in crate::search) fn keep_in_touch(&mut self) -> Step<bool> {
        let Some(team) = &self.team else { return Ok(self.tree.len() > 0) };
        if self.tree.len() > 0 && self.state.meter.read() >= team.next_exchange {
            self.read_letters(false)?;
            self.write_letters();
        }
        while self.tree.len() == 0 {
            // A thread that has not yet been woken may not act at all.
            if self.team.as_ref().is_some_and(|team| team.seat == 0 || team.next_exchange > 0) {
                self.write_letters();
            }
            if !self.read_letters(true)? {
                return Ok(false);
            }
            self.write_letters();
        }
        Ok(true)
    }

    fn read_letters(&mut self, idle: bool) -> Step<bool> {
        let Some(team) = &self.team else { return Ok(false) };
        match team.post.receive(team.seat, idle, &self.state.stop) {
            None if self.state.stop.reached() => Err(Halt::Status(Status::stopped_by(&self.state.stop))),
            None => Ok(false),
            Some(letters) => {
                let halted = letters.into_iter().fold(false, |halted, letter| self.read(letter) | halted);
                if halted { Err(Halt::Told) } else { Ok(true) }
            }
        }
    }

    /// Returns whether it says to halt.
    fn read(&mut self, letter: Letter<Message>) -> bool {
        match letter.content {
            Message::Halt => return true,
            Message::Nodes(parcels) => self.unpack_all(parcels),
            Message::Bulletin(bulletin) => {
                let Some(team) = &mut self.team else { return false };
                let peer = &mut team.peers[letter.from];
                peer.standing = bulletin.standing;
                peer.in_transit.take_if(|sent| letter.sent >= sent.0);
                if let Some((incumbent, point)) = &bulletin.incumbent {
                    team.told_objective = team.told_objective.min(incumbent.objective);
                    self.hear_of(incumbent, point);
                }
                bulletin.observations.iter().for_each(|seen| self.state.history.merge(seen));
                bulletin.nogoods.iter().for_each(|nogood| self.state.add_nogood(nogood));
                bulletin.lazy_rows.iter().for_each(|row| self.pool.add(self.register.own(row)));
            }
        }
        false
    }

    /// Takes over a solution that another thread has checked, if it is better.
    pub(super) fn hear_of(&mut self, incumbent: &Incumbent, point: &Option<Vec<f64>>) {
        if self.record.incumbent.as_ref().is_none_or(|best| incumbent.objective < best.objective) {
            self.record.incumbent = Some(incumbent.clone());
            self.state.incumbent.clone_from(point);
            self.record.solutions += 1;
            self.adopt_incumbent();
            self.report(true);
        }
    }

    fn write_letters(&mut self) {
        let is_short_of_memory = self.is_short_of_memory();
        let most_bytes = self.settings.memory_limit.map(|limit| self.share_of(limit) / GIFT_MEMORY_ONE_IN);
        let Some(mut team) = self.team.take() else { return };
        let now = self.state.meter.read();
        team.next_exchange = now + latency(now) / EXCHANGES_PER_LATENCY;
        let mut standing = Standing {
            open: self.tree.len(),
            best_bound: self.tree.bound(),
            bound: self.own_bound().min(team.bound_in_transit()),
            nodes: self.record.nodes,
            is_short_of_memory,
        };
        team.peers[team.seat].standing = standing;
        let gift = team
            .beneficiary(self.state.cutoff, !is_short_of_memory && self.tree.len() < self.settings.best_bound_nodes);
        let mut nodes = gift.map_or(Vec::new(), |gift| self.tree.give_away(gift.1));
        if let Some(most) = most_bytes.filter(|_| !nodes.is_empty()) {
            let totals = nodes.iter().scan(0, |total, node| {
                *total += node.parent.lineage().map(|fork| fork.bytes()).sum::<usize>();
                Some(*total)
            });
            let fitting = totals.take_while(|&total| total <= most).count().max(1);
            nodes.drain(fitting..).for_each(|node| self.tree.shelve(node));
        }
        standing.open -= nodes.len();
        let better = self.record.incumbent.as_ref().filter(|best| best.objective < team.told_objective);
        team.told_objective = better.map_or(team.told_objective, |best| best.objective);
        let bulletin = Arc::new(Bulletin {
            standing,
            incumbent: better.map(|best| (best.clone(), self.state.incumbent.clone())),
            observations: self.state.history.outbox.replace(Vec::new()).unwrap_or_default(),
            nogoods: self.state.conflicts.outbox.replace(Vec::new()).unwrap_or_default(),
            lazy_rows: std::mem::take(&mut team.lazy_rows),
        });
        for other in team.others() {
            team.post.send(team.seat, other, false, Message::Bulletin(Arc::clone(&bulletin)));
        }
        if let Some((other, _)) = gift.filter(|_| !nodes.is_empty()) {
            let parcels = nodes.into_iter().map(|node| self.pack(node)).collect();
            let due = team.post.send(team.seat, other, true, Message::Nodes(parcels));
            team.peers[other].in_transit = Some((due, standing.best_bound));
        }
        self.team = Some(team);
    }
}
