//! Several threads on one tree.
//!
//! The caller's thread solves the root. If the tree then lasts, each further thread gets its own LP, plugins and open
//! nodes below a copy of that root. They share solutions, pseudocosts, short nogoods, lazy rows and open nodes by post.

mod exchange;
mod parcel;
mod post;

use std::sync::Arc;

pub(super) use exchange::Team;
pub(super) use parcel::CutRegister;

use super::fixing::ReducedCosts;
use super::{Halt, Incumbent, Original, Record, Search, Settings, Status, Step};
use crate::Stop;
use crate::meter::Meter;
use crate::node::{BoundChange, History, Problem, WarmStart};
use crate::plugin::Plugins;
use exchange::Message;
use parcel::{Parcel, SharedCut};
use post::Post;

/// The other threads join once the tree has taken this much work, plus the second figure for each nonzero.
const WORK_BEFORE_TEAM: (u64, u64) = (2_000_000, 100);
/// With a node limit they join only if each can have this many nodes.
const LEAST_NODES_EACH: u64 = 50;
/// No search uses more threads than this.
const MOST_THREADS: usize = 256;

/// What a thread needs to set up its own root.
struct Briefing<'s> {
    problem: Arc<Problem>,
    original: Original<'s>,
    settings: &'s Settings,
    stop: Stop,
    bounds: Vec<BoundChange>,
    root: (bool, WarmStart<SharedCut>, Option<f64>),
    pool: Vec<SharedCut>,
    history: History,
    root_costs: ReducedCosts,
    incumbent: (Option<Incumbent>, Option<Vec<f64>>),
    /// Empty, with the rows in the order of the first thread's.
    statistics: super::Statistics,
    uncut_bound: Option<f64>,
    solutions: u64,
    size: usize,
    nodes_each: Option<u64>,
}

/// What a thread brings back.
struct Debriefing {
    halt: Option<Halt>,
    incumbent: (Option<Incumbent>, Option<Vec<f64>>),
    nodes: u64,
    statistics: super::Statistics,
    /// The least bounds of its nodes that were dropped for the gap, left undecided, and left open.
    bounds: [f64; 3],
    /// Those left open, if the search may go on.
    parcels: Vec<Parcel>,
}

/// Takes a thread off the post however it ends, so that no other waits for it. If it panics, all halt.
struct Attendance<'p> {
    post: &'p Post<Message>,
    seat: usize,
    size: usize,
}

impl Drop for Attendance<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            (0..self.size).for_each(|other| _ = self.post.send(self.seat, other, true, Message::Halt));
        }
        self.post.leave(self.seat);
    }
}

impl<'s> Search<'s, '_, '_> {
    /// Whether the other threads should join now.
    pub(super) fn wants_team(&self) -> bool {
        let least_work = WORK_BEFORE_TEAM.0 + WORK_BEFORE_TEAM.1 * self.state.problem.nonzeros as u64;
        self.settings.threads > 1
            && self.team.is_none()
            && self.original.host.is_some()
            && self.tree.len() > 1
            && (self.settings.eager || self.state.meter.read() >= self.root_work + least_work)
            && self.nodes_each().is_none_or(|nodes| nodes >= LEAST_NODES_EACH)
    }

    fn nodes_each(&self) -> Option<u64> {
        let threads = self.settings.threads.min(MOST_THREADS) as u64;
        self.settings.node_limit.map(|limit| limit.saturating_sub(self.record.nodes) / threads)
    }

    /// Searches with all threads until the tree is done or one halts. When one has used up its share of the node limit,
    /// all open nodes come back to this thread.
    pub(super) fn search_as_team(&mut self) -> Step {
        let briefing = self.briefing();
        let mut meters = vec![self.state.meter.clone()];
        meters.resize_with(briefing.size, Meter::default);
        let post = Arc::new(Post::new(&meters));
        let (own, others) = std::thread::scope(|scope| {
            let attendance = Attendance { post: &post, seat: 0, size: briefing.size };
            let start = |seat: usize| {
                let (briefing, post, meter) = (&briefing, &post, meters[seat].clone());
                std::thread::Builder::new().spawn_scoped(scope, move || briefing.help(post, seat, meter))
            };
            // If the system refuses a thread, the team is smaller.
            let handles: Vec<_> = (1..briefing.size).map_while(|seat| start(seat).ok()).collect();
            let own = self.work_in_team(&post, 0, handles.len() + 1, briefing.nodes_each);
            drop(attendance);
            let joined = handles.into_iter().map(|handle| handle.join());
            (
                own,
                joined
                    .filter_map(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                    .collect::<Vec<_>>(),
            )
        });
        self.debrief(own, others, post.take_unread())
    }

    fn briefing(&mut self) -> Briefing<'s> {
        let (state, root) = (&self.state, &self.path[0]);
        let (lower, upper) = (&state.domain.global_lower, &state.domain.global_upper);
        let ends = |var: crate::Var| [BoundChange::AtLeast(var, lower[var]), BoundChange::AtMost(var, upper[var])];
        Briefing {
            problem: Arc::clone(&state.problem),
            original: self.original,
            settings: self.settings,
            stop: state.stop.clone(),
            bounds: state.problem.model.vars().flat_map(ends).filter(|end| end.value().is_finite()).collect(),
            root: (root.has_basis, root.warm_start.map(|cut| self.register.share(cut)), root.lp_objective),
            pool: self.pool.cuts().iter().map(|cut| self.register.share(cut)).collect(),
            history: state.history.clone(),
            root_costs: self.root_costs.clone(),
            incumbent: (self.record.incumbent.clone(), state.incumbent.clone()),
            statistics: self.record.statistics.emptied(),
            uncut_bound: self.record.uncut_bound,
            solutions: self.record.solutions,
            size: self.settings.threads.min(MOST_THREADS),
            nodes_each: self.nodes_each(),
        }
    }

    fn work_in_team(
        &mut self,
        post: &Arc<Post<Message>>,
        seat: usize,
        size: usize,
        nodes: Option<u64>,
    ) -> Option<Halt> {
        let objective = self.state.incumbent_objective.unwrap_or(f64::INFINITY);
        self.team =
            Some(Team::new(Arc::clone(post), seat, size, objective, nodes.map(|more| self.record.nodes + more)));
        (self.state.history.outbox, self.state.conflicts.outbox) = (Some(Vec::new()), Some(Vec::new()));
        let halt = self.solve_open_nodes().err();
        (self.state.history.outbox, self.state.conflicts.outbox) = (None, None);
        if let Some(team) = self.team.take().filter(|_| halt.is_some()) {
            team.tell_halt();
        }
        halt
    }

    fn debrief(&mut self, own: Option<Halt>, others: Vec<Debriefing>, unread: Vec<Message>) -> Step {
        let (mut halts, mut incumbents, mut left_open) = (Vec::from_iter(own), Vec::new(), f64::INFINITY);
        for other in others {
            halts.extend(other.halt);
            incumbents.push(other.incumbent);
            self.record.nodes += other.nodes;
            self.record.statistics.threads_started += 1;
            self.record.statistics.absorb(&other.statistics);
            self.dropped_bound = self.dropped_bound.min(other.bounds[0]);
            self.undecided_bound = self.undecided_bound.min(other.bounds[1]);
            left_open = left_open.min(other.bounds[2]);
            self.unpack_all(other.parcels);
        }
        for message in unread {
            if let Message::Nodes(parcels) = message {
                self.unpack_all(parcels);
            }
        }
        self.abandoned_bound = left_open;
        for (incumbent, point) in incumbents {
            incumbent.iter().for_each(|incumbent| self.hear_of(incumbent, &point));
        }
        let gravity = |halt: &Halt| match halt {
            Halt::Error(_) => 0,
            Halt::Status(Status::Unbounded) => 1,
            Halt::Status(Status::NodeLimit) => 4,
            Halt::Status(_) => 2,
            Halt::Restart(_) | Halt::Replant => 3,
            Halt::Told => 5,
        };
        match halts.into_iter().min_by_key(gravity) {
            None | Some(Halt::Status(Status::NodeLimit) | Halt::Told) => Ok(()),
            Some(halt) => Err(halt),
        }
    }
}

impl Briefing<'_> {
    /// The life of a further thread.
    fn help(&self, post: &Arc<Post<Message>>, seat: usize, meter: Meter) -> Option<Debriefing> {
        let _attendance = Attendance { post, seat, size: self.size };
        let mut debriefing = None;
        self.original.host?(seat, &mut |plugins| debriefing = Some(self.search(plugins, post, seat, meter.clone())));
        debriefing
    }

    fn search(&self, plugins: Plugins, post: &Arc<Post<Message>>, seat: usize, meter: Meter) -> Debriefing {
        // Setting up is not counted, since the others take this thread's clock to stand until it is woken.
        let mut record = Record::new(self.stop.clone(), Meter::default());
        (record.incumbent, record.uncut_bound) = (self.incumbent.0.clone(), self.uncut_bound);
        (record.statistics, record.solutions) = (self.statistics.clone(), self.solutions);
        let mut search = Search::new(Arc::clone(&self.problem), self.original, plugins, self.settings, &mut record);
        let early = search.copy_root(self).err();
        search.state.meter = meter;
        search.pending_halt = early;
        let halt = search.work_in_team(post, seat, self.size, self.nodes_each);
        search.count_engine_work();
        let may_go_on = self.nodes_each.is_some() && matches!(halt, Some(Halt::Status(Status::NodeLimit) | Halt::Told));
        let nodes = if may_go_on { search.tree.take_all() } else { Vec::new() };
        let parcels = nodes.into_iter().map(|node| search.pack(node)).collect();
        let bounds = [search.dropped_bound, search.undecided_bound, search.bound.min(search.tree.bound())];
        let point = search.state.incumbent.take();
        drop(search);
        let Record { incumbent, nodes, statistics, .. } = record;
        Debriefing { halt, incumbent: (incumbent, point), nodes, statistics, bounds, parcels }
    }
}

impl Search<'_, '_, '_> {
    fn copy_root(&mut self, briefing: &Briefing) -> Step {
        (self.state.history, self.state.nodes) = (briefing.history.clone(), 1);
        self.state.incumbent.clone_from(&briefing.incumbent.1);
        self.root_costs = briefing.root_costs.clone();
        self.adopt_incumbent();
        briefing.pool.iter().for_each(|cut| self.pool.add(self.register.own(cut)));
        let root = self.tree.forks.make(None, &[], 0, |fork| {
            fork.warm_start = briefing.root.1.map(|cut| self.register.own(cut));
            (fork.has_basis, fork.lp_objective) = (briefing.root.0, briefing.root.2);
        });
        self.resume_from = Some(std::rc::Rc::clone(&root));
        self.path.push(root);
        // Propagators may count on seeing the root first.
        self.bound = f64::NEG_INFINITY;
        let open = self
            .tighten(self.rows.propagation, &briefing.bounds)
            .and_then(|open| Ok(open && self.propagate(&mut false)?));
        self.nothing_left = matches!(open, Ok(false));
        self.bound = f64::INFINITY;
        open.map(drop)
    }
}
