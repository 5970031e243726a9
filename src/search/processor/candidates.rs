//! Checks candidate solutions against the user's model and the lazy constraints. Whoever finds a point, this is how it
//! becomes the incumbent.

use super::cutting::add_to_lp;
use super::lazy::{LazyConstraints, Offered, Points};
use crate::model::{Constraint, Var};
use crate::node::NodeState;
use crate::plugin::{LazyConstraint, Locks, Space, Verdict};
use crate::polish::polished;
use crate::search::intake::Intake;
use crate::search::sources::{Registered, Source};
use crate::search::{Context, Incumbent, Step, audit};
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY};

/// One candidate sets off at most this many repairs, and repairs of repairs.
const MOST_REPAIRS: usize = 16;
/// The work of checking a candidate, for each nonzero and variable.
const CHECK_WORK: u64 = 8;
/// The distances along a ray at which lazy constraints are asked for a row that blocks it.
const RAY_DISTANCES: [f64; 3] = [1e3, 1e6, 1e9];

/// What became of a candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Judgement {
    /// It is a solution, whether or not it is the best.
    Accepted,
    /// It does not meet the model as the user wrote it.
    BreaksModel,
    /// A lazy constraint rejected it.
    Rejected,
}

pub(in crate::search) struct Candidates<'a> {
    lazy: LazyConstraints<'a>,
    /// The source of the user's start, which does not count as a solution found.
    start: Option<Source>,
    /// The place of the lazy constraint that has rejected an LP's point last.
    rejecter: usize,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(lazy: Registered<dyn LazyConstraint + 'a>) -> Self {
        Self { lazy: LazyConstraints::new(lazy), start: None, rejecter: 0 }
    }

    pub(super) fn has_lazy(&self) -> bool {
        !self.lazy.is_empty()
    }

    /// The lazy constraint that has rejected the LP's point, if all points of the node look the same to it.
    pub(super) fn rejecter_of_node(&self, context: &Context) -> Option<Source> {
        let (mapping, (source, locks)) = (context.original.mapping, self.lazy.source_and_locks(self.rejecter)?);
        let vars = match locks {
            Locks::All => mapping.model.vars().collect(),
            Locks::Only(vars) => vars,
        };
        mapping.support(&vars).into_iter().all(|var| context.state.domain.is_fixed(var)).then_some(source)
    }

    /// The start is in the user's variables.
    pub fn consider_start(&mut self, point: Vec<f64>, context: &mut Context) -> Step {
        let source = *self.start.insert(context.record.statistics.row("engine", "start"));
        self.consider_all(source, Space::Original, vec![point], context)
    }

    /// Judges the integral points that a plugin has come across in strong branching.
    pub(super) fn consider_probed(&mut self, source: Source, context: &mut Context) -> Step {
        self.consider_all(source, Space::Presolved, std::mem::take(&mut context.state.found), context)
    }

    /// Judges those of a plugin's points that beat the cutoff.
    pub(super) fn consider_all(
        &mut self,
        source: Source,
        space: Space,
        points: Vec<Vec<f64>>,
        context: &mut Context,
    ) -> Step {
        for point in points {
            self.lazy.rows.clear();
            self.consider(Offered { source, space, point }, context)?;
            self.consider_repairs(context)?;
        }
        Ok(())
    }

    /// Judges a point of the search and the repairs that the lazy constraints offer for it. Their rows go to the pool,
    /// and are kept for [`enforce_violated_rows`](Self::enforce_violated_rows).
    pub(super) fn judge(&mut self, source: Source, point: Vec<f64>, context: &mut Context) -> Step<Judgement> {
        self.lazy.rows.clear();
        let judgement = self.judge_searched(source, point, context)?;
        self.rejecter = self.lazy.rejecter;
        self.consider_repairs(context).map(|()| judgement)
    }

    /// Judges the points that the lazy constraints have offered.
    pub(super) fn consider_repairs(&mut self, context: &mut Context) -> Step {
        for _ in 0..MOST_REPAIRS {
            let Some(repair) = self.lazy.repairs.pop_front() else { break };
            self.consider(repair, context)?;
        }
        self.lazy.repairs.clear();
        Ok(())
    }

    fn consider(&mut self, Offered { source, space, mut point }: Offered, context: &mut Context) -> Step {
        let (mapping, given) = (context.original.mapping, point.len());
        let wanted =
            if space == Space::Original { mapping.model.variables().len() } else { context.state.domain.lower.len() };
        let may_lack_slacks = mapping.is_identity() && given == mapping.model.variables().len();
        if given != wanted && !may_lack_slacks {
            return audit::refuse(source, format!("it offered a point of {given} values for {wanted} variables"));
        } else if space == Space::Original && !mapping.is_identity() {
            return self.consider_original(source, point, context);
        } else if may_lack_slacks {
            (context.original.complete)(&mut point);
        }
        if context.state.objective_of(&point) < context.state.cutoff {
            self.judge_searched(source, point, context)?;
        }
        Ok(())
    }

    /// Presolve may have cut off a point of the user's variables. It is judged as it stands, and if it becomes the
    /// incumbent, its projection guides the heuristics.
    fn consider_original(&mut self, source: Source, mut values: Vec<f64>, context: &mut Context) -> Step {
        let mapping = context.original.mapping;
        mapping.round(&mut values);
        if context.primal.is_improved_by(context.state.sign * mapping.model.objective_value(&values), context.record)
            && let Some(point) = self.projection(&values, context)
        {
            self.judge_both(source, point, values, context)?;
        }
        Ok(())
    }

    /// A point of the user's variables in those of the search. `None` if that moves a variable of a lazy constraint in
    /// the presolved space, which then cannot judge it.
    fn projection(&self, values: &[f64], context: &Context) -> Option<Vec<f64>> {
        let (mapping, mut completed) = (context.original.mapping, values.to_vec());
        (context.original.complete)(&mut completed);
        let point = mapping.projection(completed, 0, &context.state.problem.model);
        let is_unmoved = |var: Var| (point[mapping.pinned_column(var)] - values[var]).abs() <= EPSILON;
        let can_judge = |constraint: &dyn LazyConstraint| match constraint.locks() {
            Locks::All => mapping.model.vars().all(is_unmoved),
            Locks::Only(vars) => vars.into_iter().all(is_unmoved),
        };
        (mapping.is_identity() || self.lazy.in_search().all(can_judge)).then_some(point)
    }

    fn judge_searched(&mut self, source: Source, mut point: Vec<f64>, context: &mut Context) -> Step<Judgement> {
        for &var in &context.state.problem.integers {
            if (point[var] - point[var].round()).abs() <= INTEGRALITY + FEASIBILITY {
                point[var] = point[var].round() + 0.0;
            }
        }
        let values = context.original.mapping.restore(&point);
        self.judge_both(source, point, values, context)
    }

    /// `point` is in the variables of the search, and `values` in the user's.
    fn judge_both(
        &mut self,
        source: Source,
        point: Vec<f64>,
        mut values: Vec<f64>,
        context: &mut Context,
    ) -> Step<Judgement> {
        let (state, mut intake) = context.with_intake();
        let judgement = self.check(Points { searched: &point, original: &values }, state, &mut intake)?;
        if judgement != Judgement::Accepted {
            return Ok(judgement);
        }
        let model = context.original.mapping.model;
        if context.original.polishes {
            values = self.polished(values, context)?;
        }
        let objective = context.state.sign * model.objective_value(&values);
        if context.primal.is_improved_by(objective, context.record) {
            context.statistics(source).solutions += 1;
            context.set_incumbent(Incumbent { objective, values }, Some(point), self.start == Some(source));
            context.primal.check_solution_limit(context.record)?;
        }
        Ok(Judgement::Accepted)
    }

    /// The solution polished, unless a lazy constraint accepts it only as it is.
    fn polished(&mut self, values: Vec<f64>, context: &mut Context) -> Step<Vec<f64>> {
        let polished =
            polished(context.original.mapping.model, values.clone(), &context.state.stop, &context.state.clock);
        if polished == values || self.lazy.is_empty() {
            return Ok(polished);
        }
        let Some(point) = self.projection(&polished, context) else { return Ok(values) };
        let (state, mut intake) = context.with_intake();
        let is_accepted = self.lazy.accept(Points { searched: &point, original: &polished }, state, &mut intake)?;
        Ok(if is_accepted { polished } else { values })
    }

    fn check(&mut self, points: Points, state: &NodeState, intake: &mut Intake) -> Step<Judgement> {
        state.clock.add(CHECK_WORK * (state.problem.nonzeros + points.original.len()) as u64);
        Ok(match intake.mapping.model.check(points.original) {
            Err(_) => Judgement::BreaksModel,
            Ok(()) if self.lazy.accept(points, state, intake)? => Judgement::Accepted,
            Ok(()) => Judgement::Rejected,
        })
    }

    /// Gives a sub-MIP the verdict on one of its candidates, which is a point of this search.
    pub(super) fn check_for_sub_mip(
        &mut self,
        point: &[f64],
        verdict: &mut Verdict,
        state: &NodeState,
        intake: &mut Intake,
    ) -> Step {
        // The sub-MIP must not take the point if a fault cuts this short.
        verdict.rejected = true;
        self.lazy.rows.clear();
        let points = Points { searched: point, original: &intake.mapping.restore(point) };
        verdict.rejected = self.check(points, state, intake)? != Judgement::Accepted;
        verdict.rows.extend(self.lazy.rows.drain(..).map(|cut| cut.row.clone()));
        // The latest repairs are of its best points.
        self.lazy.repairs.drain(..self.lazy.repairs.len().saturating_sub(MOST_REPAIRS));
        Ok(())
    }

    /// Shows the lazy constraints points ever further along a ray, until they reject one.
    pub(super) fn ask_along_ray(&mut self, point: &[f64], ray: &[f64], context: &mut Context) -> Step {
        let longest = ray.iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
        let (state, mut intake) = context.with_intake();
        for distance in RAY_DISTANCES {
            let mut far: Vec<f64> = point.iter().zip(ray).map(|(x, rate)| x + distance * rate / longest).collect();
            state.problem.integers.iter().for_each(|&var| far[var] = far[var].round());
            let points = Points { searched: &far, original: &intake.mapping.restore(&far) };
            if !self.lazy.accept(points, state, &mut intake)? {
                break;
            }
        }
        self.lazy.repairs.clear();
        Ok(())
    }

    /// Gives the LP those of the latest lazy rows that its point violates. Returns whether there are any.
    pub(super) fn enforce_violated_rows(&mut self, context: &mut Context) -> bool {
        self.enforce(|row, point, _| row.violation(point), context)
    }

    /// The same for an unbounded LP, where a row also counts if it blocks the ray.
    pub(super) fn enforce_rows_against_ray(&mut self, context: &mut Context) -> bool {
        let depth = |row: &Constraint, point: &[f64], ray: &[f64]| {
            let rate = row.activity(ray);
            let side = if rate > 0.0 { row.upper } else { row.lower };
            row.violation(point).max(if side.is_finite() { rate.abs() } else { 0.0 })
        };
        self.enforce(depth, context)
    }

    /// `depth` measures a row against the LP's point and ray.
    fn enforce(&mut self, depth: impl Fn(&Constraint, &[f64], &[f64]) -> f64, context: &mut Context) -> bool {
        let relaxation = &context.state.relaxation;
        let mut rows = std::mem::take(&mut self.lazy.rows);
        rows.retain(|cut| {
            let depth = depth(&cut.row, &relaxation.point, relaxation.ray.as_deref().unwrap_or_default());
            // A row that the LP already has, and meets within its tolerance, would come back for ever.
            depth > EPSILON * cut.norm && !relaxation.has_row(&cut.row)
        });
        rows.iter().for_each(|cut| add_to_lp(cut, context));
        !rows.is_empty()
    }
}
