//! The scout: a second thread that runs the built-in heuristics while the first worker solves the root.
//!
//! At each of the heuristics' turns the first worker sends the state of its root instead of running them, and takes
//! in the solutions and bounds that the scout has found. These messages are delivered in deterministic time, like those
//! between workers. This file is the first worker's end, and `thread.rs` the scout's.

mod thread;

use std::sync::Arc;

use super::workers::{CutRegister, Mailboxes, RecordCopy, SharedCut, Solution, WorkerParameters, global_bounds};
use super::{Context, Halt, PluginStatistics, Search, Settings, Statistics, Step};
use crate::CancelToken;
use crate::deterministic_time::DeterministicClock;
use crate::node::{BoundChange, History, LpEffort, RootRole, WarmStart};
use crate::parameters::{MAX_COUNT, MAX_WORK, parameters};
use crate::plugin::View;

parameters! {
    struct ScoutParameters in "scout" {
        /// With several threads, one takes over the root's heuristics once the search has taken this much work.
        start_work: u64 = 50_000_000, 0..=MAX_WORK;
        /// A message to or from that thread is delayed by the deterministic time so far divided by this.
        latency_divisor: u64 = 20, 1..=MAX_COUNT;
        /// That thread rests for this share of its work, so that the root does not wait where the work is slow.
        rest_share: f64 = 0.2, 0.0..=100.0;
    }
}

/// The numbers of the two mailboxes.
const FIRST: usize = 0;
const SCOUT: usize = 1;
/// In an eager search a message is delayed by this much work.
const EAGER_LATENCY: u64 = 10_000;
/// The work of writing a briefing, for each variable and row.
const BRIEFING_WORK: u64 = 20;

enum Message {
    Briefing(Box<Briefing>),
    Findings(Box<Findings>),
}

/// The state of the root.
struct Briefing {
    /// Only in the first.
    set_up: Option<SetUp>,
    solution: Option<Solution>,
    bounds: Vec<BoundChange>,
    /// The optimal basis with its tight cuts, if the LP is solved.
    warm_start: Option<WarmStart<SharedCut>>,
    first_lp: Option<LpEffort>,
}

/// What the scout's search is made from.
struct SetUp {
    record: RecordCopy,
    history: History,
    /// The incumbent in the search's variables.
    guide: Option<Vec<f64>>,
}

/// What the scout has found since it last sent any.
struct Findings {
    solution: Option<Solution>,
    /// They hold for every solution that beats the scout's best.
    bounds: Vec<BoundChange>,
    /// Of all its work so far.
    statistics: Statistics,
    /// Whether each heuristic has had a turn at an LP's point.
    has_seen_lp: bool,
    /// Why it does no more, if that is so.
    halt: Option<Halt>,
}

/// The first worker's end of the communication.
pub(super) struct Scout {
    mailboxes: Arc<Mailboxes<Message>>,
    /// The deterministic time from which it takes over.
    start: u64,
    /// Ends its thread.
    cancel: CancelToken,
    register: CutRegister,
    is_briefed: bool,
    /// As of its latest findings.
    statistics: Option<Statistics>,
    has_seen_lp: bool,
    has_halted: bool,
}

impl Scout {
    fn new(clocks: &[DeterministicClock; 2], settings: &Settings) -> Self {
        let ScoutParameters { start_work, latency_divisor, .. } = ScoutParameters::new(&settings.tuning);
        let usual = WorkerParameters::new(&settings.tuning);
        let max_latency = if settings.eager { EAGER_LATENCY } else { u64::MAX };
        Self {
            mailboxes: Arc::new(Mailboxes::new(clocks, WorkerParameters { latency_divisor, max_latency, ..usual })),
            start: if settings.eager { 0 } else { start_work },
            cancel: CancelToken::new(),
            register: CutRegister::default(),
            is_briefed: false,
            statistics: None,
            has_seen_lp: false,
            has_halted: false,
        }
    }

    /// At a turn of the built-in heuristics. Returns whether the scout takes it, so that the first worker need not.
    pub fn takes_turn(&mut self, context: &mut Context) -> Step<bool> {
        if self.has_halted || context.state.clock.now() < self.start {
            return Ok(false);
        }
        context.state.role = RootRole::Scouted;
        self.receive(context)?;
        self.brief(context);
        own_statistics(context).calls += 1;
        // The turn after the cuts is the root's last, so it cannot be left to a scout that has nothing to show yet.
        Ok(context.state.cutting || self.has_seen_lp && context.record.incumbent.is_some())
    }

    fn brief(&mut self, context: &mut Context) {
        let solution = Solution::of(context);
        let Context { state, record, .. } = context;
        let set_up = (!std::mem::replace(&mut self.is_briefed, true)).then(|| SetUp {
            record: RecordCopy::new(record),
            history: state.history.clone(),
            guide: state.incumbent.clone(),
        });
        let warm_start = View::of(state).lp().is_some_and(|lp| lp.ray().is_none()).then(|| {
            let mut start = WarmStart::default();
            state.relaxation.write_warm_start(&mut start);
            start.map(|cut| self.register.share(cut))
        });
        state.clock.add(BRIEFING_WORK * (state.domain.lower.len() + state.relaxation.simplex.row_count()) as u64);
        let briefing =
            Briefing { set_up, solution, bounds: global_bounds(state), warm_start, first_lp: state.first_lp };
        self.mailboxes.send(FIRST, SCOUT, true, Message::Briefing(Box::new(briefing)));
    }

    /// Takes in the findings that are due.
    fn receive(&mut self, context: &mut Context) -> Step {
        let due = self.mailboxes.receive(FIRST, false, &context.state.stop).unwrap_or_default();
        due.into_iter().try_for_each(|envelope| self.take_in(envelope.message, context))
    }

    fn take_in(&mut self, message: Message, context: &mut Context) -> Step {
        let Message::Findings(findings) = message else { unreachable!("only the first worker sends briefings") };
        let Findings { solution, bounds, statistics, has_seen_lp, halt } = *findings;
        (self.statistics, self.has_seen_lp, self.has_halted) = (Some(statistics), has_seen_lp, halt.is_some());
        let solutions_before = context.record.solutions;
        solution.iter().for_each(|solution| solution.offer_to(context));
        let solutions = context.record.solutions - solutions_before;
        let row = own_statistics(context);
        row.solutions += solutions;
        row.tightenings += bounds.len() as u64;
        context.state.conflicts.global_bounds.extend(bounds);
        match halt {
            Some(fault @ Halt::Fault(_)) => Err(fault),
            _ => context.primal.check_solution_limit(context.record),
        }
    }

    /// Once its thread has ended. What was not yet due is dropped, unless the solve is stopped and cannot repeat anyway.
    fn dismiss(mut self, context: &mut Context) {
        if context.state.stop.reached() {
            for message in self.mailboxes.take_unread() {
                if let Message::Findings(findings) = message {
                    findings.solution.iter().for_each(|solution| solution.offer_to(context));
                    self.statistics = Some(findings.statistics);
                }
            }
        }
        self.statistics.iter().for_each(|statistics| context.record.statistics.absorb(statistics));
    }
}

/// The briefings, and what has come back. The scout's time is in the rows of its heuristics.
fn own_statistics<'c>(context: &'c mut Context) -> &'c mut PluginStatistics {
    let row = context.record.statistics.row("engine", "scout");
    context.statistics(row)
}

/// Ends the scout's thread however the root ends, by a panic too.
struct Recall(CancelToken);

impl Drop for Recall {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Search<'_, '_, '_> {
    /// Processes the root, with a scout if there is a thread for one and it needs none of the user's plugins.
    pub(super) fn process_root(&mut self) -> Step {
        let Self { settings, context, processor, restarts, workers, .. } = self;
        if workers.count == 1 || context.original.host.is_none() || !processor.can_use_scout() {
            return processor.process(None, restarts, context);
        }
        let clocks = [context.state.clock.clone(), DeterministicClock::default()];
        let scout = Scout::new(&clocks, settings);
        let (end, scout) = std::thread::scope(|scope| {
            let _recall = Recall(scout.cancel.clone());
            let errand = thread::Errand::new(&scout, clocks[SCOUT].clone(), context, settings);
            // If the system refuses the thread, the first worker runs the heuristics itself.
            let has_thread = std::thread::Builder::new().spawn_scoped(scope, || errand.run()).is_ok();
            *processor.scout() = has_thread.then_some(scout);
            let mut end = processor.process(None, restarts, context);
            let mut scout = processor.scout().take();
            if let (Ok(()), Some(scout)) = (&end, &mut scout) {
                end = scout.receive(context);
            }
            (end, scout)
        });
        scout.into_iter().for_each(|scout| scout.dismiss(context));
        end
    }
}
