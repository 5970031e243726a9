//! The scout's thread: a search that never leaves its root, where it calls the built-in heuristics in turn.

use std::sync::Arc;

use super::{Briefing, FIRST, Findings, Message, SCOUT, Scout, ScoutParameters, SetUp};
use crate::Stop;
use crate::deterministic_time::DeterministicClock;
use crate::lp::LpLimits;
use crate::node::{BoundChange, Problem, RootRole};
use crate::plugin::Plugins;
use crate::search::workers::{CutRegister, Mailboxes, Solution};
use crate::search::{AllowedRestarts, Context, Halt, Original, Restarts, Search, Settings, Statistics, Step};

/// The heuristics may take shares of the other work, and the scout does none. So each pass over them is credited with
/// one part in this many of the deterministic time so far, and with at least `LEAST_CREDIT`.
const CREDIT_ONE_IN: u64 = 20;
const LEAST_CREDIT: u64 = 100_000;
/// A pass lasts for at least one part in this many of its credit, so that idle heuristics do not pile up allowance.
const PASS_ONE_IN: u64 = 10;

/// What the thread is started with.
pub(super) struct Errand<'s> {
    problem: Arc<Problem>,
    original: Original<'s>,
    settings: &'s Settings,
    mailboxes: Arc<Mailboxes<Message>>,
    clock: DeterministicClock,
    stop: Stop,
}

/// The thread at work.
struct Scouting<'e, 's, 'r, 'a> {
    errand: &'e Errand<'s>,
    search: Search<'s, 'r, 'a>,
    register: CutRegister,
    /// The objective of the best solution that the first worker has, or has been sent.
    shared_objective: f64,
    has_seen_lp: bool,
}

impl<'s> Errand<'s> {
    pub fn new(
        scout: &Scout,
        clock: DeterministicClock,
        context: &Context<'s, '_, '_>,
        settings: &'s Settings,
    ) -> Self {
        Self {
            problem: Arc::clone(&context.state.problem),
            original: context.original,
            settings,
            mailboxes: Arc::clone(&scout.mailboxes),
            clock,
            stop: Stop::new(context.state.stop.remaining(), scout.cancel.clone()),
        }
    }

    /// Sleeps until the first briefing, and then works until it is recalled or halts.
    pub fn run(self) {
        let Some(mut briefings) = self.receive(true) else { return };
        let SetUp { mut record, history, guide } = briefings[0].set_up.take().expect("the first briefing has it");
        record.stop = self.stop.clone();
        let mut record = record.record();
        record.clock = self.clock.clone();
        let heuristics = (self.original.built_in_heuristics)(self.settings);
        let plugins =
            Plugins { built_in_heuristics: heuristics.len(), heuristics, thread: SCOUT, ..Plugins::default() };
        let restarts = Restarts::new(AllowedRestarts::default(), self.settings);
        let mut search =
            Search::new(Arc::clone(&self.problem), self.original, plugins, restarts, self.settings, &mut record);
        let state = &mut search.context.state;
        (state.history, state.incumbent, state.nodes) = (history, guide, 1);
        (state.role, state.cutting) = (RootRole::Scout, false);
        search.context.apply_incumbent();
        let register = CutRegister::default();
        let mut scouting =
            Scouting { errand: &self, search, register, shared_objective: f64::INFINITY, has_seen_lp: false };
        let Err(halt) = scouting.work(briefings);
        scouting.send(Vec::new(), Some(halt));
    }

    /// The briefings that are due. `None` if the scout is recalled.
    fn receive(&self, is_idle: bool) -> Option<Vec<Briefing>> {
        let due = self.mailboxes.receive(SCOUT, is_idle, &self.stop).filter(|_| !self.stop.reached())?;
        let briefing = |message| match message {
            Message::Briefing(briefing) => *briefing,
            Message::Findings(_) => unreachable!("only the scout sends findings"),
        };
        Some(due.into_iter().map(|envelope| briefing(envelope.message)).collect())
    }
}

/// However the thread ends, the first worker must not wait for it.
impl Drop for Errand<'_> {
    fn drop(&mut self) {
        self.mailboxes.close(SCOUT);
    }
}

impl Scouting<'_, '_, '_, '_> {
    /// Makes passes over the heuristics, each from the latest briefing.
    fn work(&mut self, mut briefings: Vec<Briefing>) -> Step<std::convert::Infallible> {
        let clock = &self.errand.clock;
        let rest_share = ScoutParameters::new(&self.errand.settings.tuning).rest_share;
        loop {
            let since = clock.now();
            briefings.pop().map_or(Ok(()), |latest| self.follow(latest))?;
            let credit = (since / CREDIT_ONE_IN).max(LEAST_CREDIT);
            self.search.context.state.shared_work += credit;
            for heuristic in 0..self.search.processor.heuristic_count() {
                self.call(heuristic)?;
            }
            self.has_seen_lp |= self.search.context.state.relaxation.solved;
            self.send(Vec::new(), None);
            clock.add((rest_share * (clock.now() - since) as f64) as u64);
            clock.advance_to(since + credit / PASS_ONE_IN);
            briefings = self.errand.receive(false).ok_or(Halt::ByOtherWorker)?;
        }
    }

    /// Takes over the first worker's incumbent, bounds and LP.
    fn follow(&mut self, briefing: Briefing) -> Step {
        if let Some(solution) = &briefing.solution {
            self.shared_objective = self.shared_objective.min(solution.incumbent.objective);
            solution.offer_to(&mut self.search.context);
        }
        self.tighten(&briefing.bounds)?;
        let state = &mut self.search.context.state;
        state.first_lp = briefing.first_lp;
        if let Some(start) = briefing.warm_start {
            let relaxation = &mut state.relaxation;
            relaxation.follow(&mut state.domain);
            relaxation.resume(&start.map(|cut| self.register.own(cut)));
            relaxation.age_cuts();
            relaxation.remove_old_cuts(0, 1);
            state.solve_lp_within(LpLimits::default());
        }
        Ok(())
    }

    /// Calls one heuristic, and sends at once what it has found.
    fn call(&mut self, heuristic: usize) -> Step {
        let Search { context, processor, .. } = &mut self.search;
        context.check_deadline()?;
        processor.call_heuristic(heuristic, context)?;
        let bounds = std::mem::take(&mut context.state.conflicts.global_bounds);
        if !bounds.is_empty() || self.has_new_solution() {
            self.send(bounds.clone(), None);
        }
        if bounds.is_empty() { Ok(()) } else { self.tighten(&bounds) }
    }

    /// Halts if no better solution is left. The first worker has the same bounds, and proves that for itself.
    fn tighten(&mut self, bounds: &[BoundChange]) -> Step {
        let context = &mut self.search.context;
        if !context.tighten(context.sources.propagation, bounds)? {
            return Err(Halt::ByOtherWorker);
        }
        let state = &mut context.state;
        if state.relaxation.solved && !state.domain.contains(&state.relaxation.point) {
            state.solve_lp_within(LpLimits::default());
        }
        Ok(())
    }

    fn has_new_solution(&self) -> bool {
        self.search.context.record.incumbent.as_ref().is_some_and(|best| best.objective < self.shared_objective)
    }

    fn send(&mut self, bounds: Vec<BoundChange>, halt: Option<Halt>) {
        let context = &self.search.context;
        let solution = self.has_new_solution().then(|| Solution::of(context)).flatten();
        self.shared_objective = solution.as_ref().map_or(self.shared_objective, |best| best.incumbent.objective);
        let lp_iterations = context.state.relaxation.simplex.iterations();
        let statistics = Statistics { lp_iterations, ..context.record.statistics.clone() };
        let findings = Findings { solution, bounds, statistics, has_seen_lp: self.has_seen_lp, halt };
        self.errand.mailboxes.send(SCOUT, FIRST, false, Message::Findings(Box::new(findings)));
    }
}
