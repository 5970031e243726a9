//! Probing: bound changes and LP solves that leave no trace, for diving and strong branching.

use super::{BoundChange, Lifting, Verdict, View};
use crate::lp::{LpLimits, LpStatus};
use crate::node::{NodeState, Observation};

/// What an LP in probing showed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ProbeOutcome {
    /// It was solved, and [`View::lp`] shows it. The objective is good for estimates, but is not a proved bound.
    Solved(f64),
    /// The iterations ran out at about this objective.
    Unfinished(f64),
    /// It is proved that no solution here beats the cutoff.
    Closed,
    /// Nothing is known.
    Failed,
}

/// Asks the lazy constraints about a point of the search, and gives their rows in its variables.
pub(crate) type LazyCheck<'a> = dyn FnMut(&NodeState, &[f64], &mut Verdict) + 'a;

/// A view of the node in which heuristics and branchers may try things out. The node is back as it was after
/// [`reset`](Self::reset), and when the plugin returns.
pub struct Probe<'a> {
    state: &'a mut NodeState,
    /// Present if the plugin works in the user's variables.
    lifting: Option<Lifting<'a>>,
    /// Present for a heuristic, if there are lazy constraints.
    lazy: Option<&'a mut LazyCheck<'a>>,
    base_level: usize,
    /// Whether the node's LP solution is saved, and whether the simplex has since moved on.
    saved: bool,
    moved: bool,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(state: &'a mut NodeState) -> Self {
        Self { base_level: state.domain.level(), saved: false, moved: false, state, lifting: None, lazy: None }
    }

    pub(crate) fn for_heuristic(
        state: &'a mut NodeState,
        lifting: Option<Lifting<'a>>,
        lazy: Option<&'a mut LazyCheck<'a>>,
    ) -> Self {
        let mut probe = Self::new(state);
        (probe.lifting, probe.lazy) = (lifting, lazy);
        probe
    }

    /// The node in the variables of the search, and the lazy constraints, for a heuristic that searches a copy of the
    /// model.
    pub(crate) fn view_and_lazy(&mut self) -> (View<'_>, Option<&mut LazyCheck<'a>>) {
        (View::of(self.state), self.lazy.as_deref_mut())
    }

    /// Bounds that hold for every solution below the cutoff. They apply once the search is back at the root.
    pub(crate) fn tighten_globally(&mut self, bounds: Vec<BoundChange>) {
        self.state.conflicts.global_bounds.extend(bounds);
    }

    fn forget_lifting(&mut self) {
        self.lifting.iter_mut().for_each(Lifting::forget);
    }

    /// The node, with the bounds of probing and the latest LP solved.
    #[inline]
    pub fn view(&self) -> View<'_> {
        View::lifted(self.state, self.lifting.as_ref())
    }

    /// Takes one step down: applies the changes and propagates the rows. If that leaves no point that beats the
    /// cutoff, the step is taken back and the answer is false.
    ///
    /// In the [original](super::Space::Original) space, a change to a variable that presolve has removed acts through
    /// the bounds that it implies for the others. The answer is also false if those cannot move the LP's point.
    pub fn descend(&mut self, changes: &[BoundChange]) -> bool {
        let Some(lifting) = &self.lifting else { return self.descend_in_search(changes) };
        let implied: Option<Vec<_>> = changes.iter().map(|&change| lifting.changes(change, self.state)).collect();
        implied.is_some_and(|implied| self.descend_in_search(&implied.concat()))
    }

    fn descend_in_search(&mut self, changes: &[BoundChange]) -> bool {
        self.forget_lifting();
        if self.state.domain.level() == self.base_level && !self.saved {
            self.state.relaxation.follow(&mut self.state.domain);
        }
        self.state.domain.begin_level();
        let feasible = self.state.restrict(changes);
        if !feasible {
            self.ascend();
        }
        feasible
    }

    /// Takes the last step back. The next LP starts from the latest basis.
    pub fn ascend(&mut self) {
        self.forget_lifting();
        self.state.domain.backtrack(self.state.domain.level().saturating_sub(1).max(self.base_level));
    }

    /// Solves the LP under the bounds of probing.
    pub fn solve_lp(&mut self, iteration_limit: u64) -> ProbeOutcome {
        self.solve_lp_until(iteration_limit, u64::MAX)
    }

    /// The same, and no longer than until the deterministic time `end`.
    pub(crate) fn solve_lp_until(&mut self, iterations: u64, end: u64) -> ProbeOutcome {
        self.forget_lifting();
        if !std::mem::replace(&mut self.saved, true) {
            if self.state.domain.level() == self.base_level {
                self.state.relaxation.follow(&mut self.state.domain);
            }
            self.state.relaxation.save();
        }
        self.moved = true;
        let before = self.state.relaxation.simplex.iterations();
        let work = end.saturating_sub(self.state.clock.now());
        let status = self.state.solve_lp_within(LpLimits { iterations, work, rough: true, ..LpLimits::default() });
        let relaxation = &mut self.state.relaxation;
        relaxation.probing_iterations += relaxation.simplex.iterations() - before;
        let objective = self.state.sign * relaxation.objective();
        match status {
            LpStatus::Optimal | LpStatus::Unbounded => ProbeOutcome::Solved(objective),
            LpStatus::IterationLimit => ProbeOutcome::Unfinished(objective),
            LpStatus::Infeasible | LpStatus::Cutoff => ProbeOutcome::Closed,
            LpStatus::Stopped | LpStatus::NumericalFailure => ProbeOutcome::Failed,
        }
    }

    /// Strong branching: solves the LP of one child of the node, whose own LP must be solved, and returns to the node.
    /// The answer is the loss in the LP's objective: infinite if the child is closed, and `None` if nothing is known,
    /// as for a variable that presolve has removed. It enters [`View::history`], and an integral point met on the way is judged as a solution.
    pub fn strong_branch(&mut self, change: BoundChange, iteration_limit: u64) -> Option<f64> {
        self.reset();
        let change = match &self.lifting {
            Some(lifting) => lifting.same_change(change)?,
            None => change,
        };
        let lp = View::of(self.state).lp()?;
        let (distance, parent) = (change.violation(lp.point()), lp.objective());
        let open = self.descend_in_search(&[change]);
        let inferences = self.state.domain.steps_at_level().saturating_sub(1);
        let outcome = if open { self.solve_lp(iteration_limit) } else { ProbeOutcome::Closed };
        if let Some(lp) = View::of(self.state).lp().filter(|lp| open && lp.fractional().next().is_none()) {
            let point = lp.point().to_vec();
            self.state.found.push(point);
        }
        self.reset();
        let loss = match outcome {
            ProbeOutcome::Solved(objective) | ProbeOutcome::Unfinished(objective) if objective.is_finite() => {
                (self.state.sign * (objective - parent)).max(0.0)
            }
            ProbeOutcome::Closed => f64::INFINITY,
            _ => return None,
        };
        self.state.history.observe(Observation { change, distance, loss, inferences });
        Some(loss)
    }

    /// Another name for [`strong_branch`](Self::strong_branch).
    pub fn try_child(&mut self, change: BoundChange, iteration_limit: u64) -> Option<f64> {
        self.strong_branch(change, iteration_limit)
    }

    /// The simplex iterations of all probes so far, by any plugin.
    pub fn iterations(&self) -> u64 {
        self.state.relaxation.probing_iterations
    }

    /// Returns to the node's own bounds and LP solution.
    pub fn reset(&mut self) {
        self.forget_lifting();
        self.state.domain.backtrack(self.base_level);
        if std::mem::take(&mut self.moved) {
            self.state.relaxation.follow(&mut self.state.domain);
            self.state.relaxation.restore();
            self.state
                .clock
                .add(4 * (self.state.domain.lower.len() + 8 * self.state.relaxation.simplex.row_count()) as u64);
        }
    }
}

impl Drop for Probe<'_> {
    fn drop(&mut self) {
        self.reset();
    }
}
