//! One solve: reach dual feasibility, run the dual simplex, take the perturbations away, and clean up with the primal.

use std::ops::ControlFlow;

use super::race::Runner;
use super::state::Place;
use super::tolerance::{DUAL, DUAL_POLISHED, DUAL_SHIFTABLE, HIDDEN_GAIN};
use super::{LpLimits, LpStatus, Simplex};
use crate::Stop;
use crate::deterministic_time::DeterministicClock;

/// How often the dual and the primal simplex may hand over to each other.
const MOST_ROUNDS: usize = 24;
/// For how many of those rounds a polishing solve holds to the tighter dual tolerance.
const POLISH_ROUNDS: usize = 4;
/// For how many rounds it pivots on reduced costs that are within the tolerance, but whose variables can move far.
const CHASE_ROUNDS: usize = 12;
/// The bound of a free variable in phase 1; large, so that it is basic at the end.
const FREE_BOX: f64 = 1000.0;
/// Pivots of last resort tend to undo each other, so each counts as this many iterations towards giving up.
const LAST_RESORT_COST: u64 = 400;
/// The clock is read once in this many iterations, and in every one if the matrix has so many nonzeros.
const CLOCK_INTERVAL: u64 = 16;
const SLOW_NONZEROS: usize = 100_000;

/// The iterations and time left to a solve.
pub(super) struct Budget<'a> {
    spent: u64,
    allowed: u64,
    /// The count of work at which the solve ends.
    work_limit: u64,
    /// Far more iterations than any solve that is not cycling needs.
    cycling_limit: u64,
    is_slow: bool,
    pub stop: &'a Stop,
    runner: Option<&'a Runner>,
    clock: Option<&'a DeterministicClock>,
    /// The count of work that the clock has been given.
    on_clock: u64,
}

impl Budget<'_> {
    /// Takes one iteration, or says why not. `work` is the count so far.
    #[inline]
    pub fn spend(&mut self, after_last_resort: bool, work: u64) -> Option<LpStatus> {
        self.spent += 1;
        self.update_clock(work);
        if after_last_resort {
            self.cycling_limit = self.cycling_limit.saturating_sub(LAST_RESORT_COST);
        }
        if self.spent > self.allowed || work > self.work_limit {
            Some(LpStatus::IterationLimit)
        } else if self.spent > self.cycling_limit {
            Some(LpStatus::NumericalFailure)
        } else {
            let must_end = || self.stop.reached() || self.runner.is_some_and(|runner| runner.is_beaten(work));
            ((self.is_slow || self.spent.is_multiple_of(CLOCK_INTERVAL)) && must_end()).then_some(LpStatus::Stopped)
        }
    }

    #[inline]
    fn update_clock(&mut self, work: u64) {
        let uncounted = work - std::mem::replace(&mut self.on_clock, work);
        self.clock.iter().for_each(|clock| clock.add(uncounted));
    }
}

impl Simplex {
    /// Solves from the current basis.
    pub fn solve(&mut self, limits: &LpLimits) -> LpStatus {
        self.certificate.clear();
        self.state.bound_margin = 0.0;
        self.matrix.sync();
        if self.has_crossed_bounds() {
            return LpStatus::Infeasible;
        }
        let on_clock = self.counted_work;
        self.counted_work +=
            (500 + 15 * self.cost.len() + self.matrix.rows.nonzeros() + 4 * self.state.lu.size()) as u64;
        let cycling_limit = 20_000 + 200 * self.cost.len() as u64;
        let is_slow = self.matrix.rows.nonzeros() > SLOW_NONZEROS;
        let work_limit = self.counted_work.saturating_add(limits.work);
        let (allowed, stop, clock) = (limits.iterations, &limits.stop, limits.clock.as_ref());
        let runner = limits.runner.as_ref();
        let mut budget =
            Budget { spent: 0, allowed, work_limit, cycling_limit, is_slow, stop, runner, clock, on_clock };
        let limit = limits.is_primal.then(|| self.run_primal(&mut budget)).flatten();
        let status = limit.unwrap_or_else(|| self.solve_in_rounds(limits, &mut budget));
        self.restore_bounds();
        if limits.polish && status == LpStatus::Optimal {
            self.refine_duals();
        }
        budget.update_clock(self.counted_work);
        self.status = Some(status);
        status
    }

    pub(super) fn has_crossed_bounds(&self) -> bool {
        self.lower.iter().zip(&self.upper).fold(false, |crossed, (lower, upper)| crossed | (lower > upper))
    }

    fn solve_in_rounds(&mut self, limits: &LpLimits, budget: &mut Budget) -> LpStatus {
        let cutoff = (limits.cutoff - self.offset) * self.cost_scale;
        if !limits.rough && !limits.resumes {
            self.restore_costs();
        }
        self.bring_up_to_date();
        let mut ray = None;
        for round in 0..MOST_ROUNDS {
            let tolerance = if limits.polish && round < POLISH_ROUNDS { DUAL_POLISHED } else { DUAL };
            let status = if !self.state.is_primal_feasible() {
                self.run_dual(budget, cutoff, round == 0, limits.resumes)
            } else if let Some(ray) = ray.take() {
                self.certificate = ray;
                return LpStatus::Unbounded;
            } else if self.state.worst_dual_infeasibility() > tolerance {
                self.primal_iterations(budget, tolerance)
            } else if round > 0 || !(limits.polish || limits.resumes) {
                if !self.state.fixed_reduced_current && !limits.rough {
                    self.compute_reduced();
                }
                self.compute_objective();
                if !self.state.objective.is_finite() {
                    return LpStatus::NumericalFailure;
                } else if limits.rough {
                    return LpStatus::Optimal;
                }
                match self.chase_hidden_gain(budget, round < CHASE_ROUNDS) {
                    ControlFlow::Break(status) => return status,
                    ControlFlow::Continue(status) => status,
                }
            } else {
                LpStatus::Optimal
            };
            match status {
                LpStatus::Optimal if limits.rough && !self.state.bounds_shifted && ray.is_none() => {
                    self.compute_objective();
                    return status;
                }
                LpStatus::Optimal => {}
                // The ray holds whatever the point, but the point may be feasible for the shifted bounds only.
                LpStatus::Unbounded => ray = Some(std::mem::take(&mut self.certificate)),
                LpStatus::NumericalFailure if budget.spent < budget.cycling_limit && round + 2 < MOST_ROUNDS => {
                    self.cautious = 2;
                    self.state.factored = false;
                }
                _ => return status,
            }
            self.verify(limits);
        }
        LpStatus::NumericalFailure
    }

    /// At an optimum within the tolerances: ends the solve with a safe bound, or pivots further if reduced costs within
    /// the tolerance could still gain much.
    fn chase_hidden_gain(&mut self, budget: &mut Budget, may_go_on: bool) -> ControlFlow<LpStatus, LpStatus> {
        self.sum_extents();
        let hidden = self.hidden_gain(&self.state.reduced);
        if may_go_on && hidden.total > self.negligible(HIDDEN_GAIN, self.state.objective) {
            return ControlFlow::Continue(self.primal_iterations(budget, 0.5 * hidden.worst_reduced_cost));
        }
        let faint = if self.may_have_faint_edges(hidden) { self.faint_edges(&self.scaled_duals()) } else { Vec::new() };
        if may_go_on && !faint.is_empty() {
            return ControlFlow::Continue(self.follow_edges(budget, &faint));
        }
        let bound = self.safe_bound(hidden);
        self.state.bound_margin = (self.state.objective - bound).max(0.0);
        ControlFlow::Break(if bound.is_nan() || !faint.is_empty() {
            LpStatus::NumericalFailure
        } else {
            LpStatus::Optimal
        })
    }

    pub(super) fn bring_up_to_date(&mut self) {
        if !self.state.factored {
            self.refactor();
        }
        if !self.state.values_current {
            self.compute_values();
        }
        if !self.state.reduced_current {
            self.compute_reduced();
        }
    }

    /// Returns to the true costs and bounds, and recomputes values and reduced costs from the data.
    fn verify(&mut self, &LpLimits { polish, keeps_factors, .. }: &LpLimits) {
        self.restore_costs();
        self.restore_bounds();
        if polish && !keeps_factors || !self.state.factored {
            self.refactor();
        } else if !self.state.values_current {
            self.compute_values();
        }
        if !(self.refine_values(polish) & self.compute_reduced()) && self.state.lu.updates() > 0 {
            self.refactor();
            self.refine_values(true);
            self.compute_reduced();
        }
    }

    fn run_dual(&mut self, budget: &mut Budget, cutoff: f64, first: bool, resumes: bool) -> LpStatus {
        // A solve that is resumed without a perturbation was still in phase 1.
        let is_perturbed = first && resumes && self.state.costs_shifted;
        let cold = self.iterations == 0 || first && resumes && !is_perturbed;
        let worst = self.flip_to_dual_feasibility();
        if worst > DUAL_SHIFTABLE && first {
            let status = self.dual_phase_one(budget);
            if matches!(status, LpStatus::IterationLimit | LpStatus::Stopped) {
                return status;
            }
        }
        if worst > 0.0 {
            // What phase 1 leaves means that the problem is unbounded or infeasible; the primal simplex decides.
            self.shift_to_dual_feasibility();
        }
        if cold {
            self.perturb_costs();
        }
        self.compute_objective();
        self.dual_iterations(budget, cutoff, cold || is_perturbed)
    }

    /// Minimises the dual infeasibilities by solving the same problem with every variable boxed around 0.
    fn dual_phase_one(&mut self, budget: &mut Budget) -> LpStatus {
        let state = &mut self.state;
        for variable in 0..state.place.len() {
            (state.lower[variable], state.upper[variable]) =
                match (self.lower[variable].is_finite(), self.upper[variable].is_finite()) {
                    (true, true) => (0.0, 0.0),
                    (true, false) => (0.0, 1.0),
                    (false, true) => (-1.0, 0.0),
                    (false, false) => (-FREE_BOX, FREE_BOX),
                };
            if state.place[variable] != Place::Basic {
                state.rest(variable, state.reduced[variable] < 0.0);
            }
        }
        state.bounds_shifted = true;
        self.compute_values();
        self.compute_objective();
        let status = self.dual_iterations(budget, f64::INFINITY, false);
        self.compute_reduced();
        self.restore_bounds();
        self.flip_to_dual_feasibility();
        status
    }
}
