//! Checks candidate solutions against the user's model and the lazy constraints. Whoever finds a point, this is how it
//! becomes the incumbent.

use std::collections::VecDeque;
use std::rc::Rc;

use super::cutting::add_to_lp;
use crate::model::Constraint;
use crate::node::Cut;
use crate::plugin::{LazyConstraint, Verdict, View};
use crate::polish::polished;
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

/// The points that lazy constraints have offered in place of those that they were asked about.
type Repairs = VecDeque<(Source, Vec<f64>)>;

pub(in crate::search) struct Candidates<'a> {
    lazy: Registered<dyn LazyConstraint + 'a>,
    /// The rows that the lazy constraints gave for the last candidate.
    lazy_rows: Vec<Rc<Cut>>,
    /// The source of the user's start, which does not count as a solution found.
    start: Option<Source>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(lazy: Registered<dyn LazyConstraint + 'a>) -> Self {
        Self { lazy, lazy_rows: Vec::new(), start: None }
    }

    /// There must be a lazy constraint.
    pub(super) fn first_lazy_source(&self) -> Source {
        self.lazy[0].0
    }

    pub fn consider_start(&mut self, point: Vec<f64>, context: &mut Context) -> Step {
        let source = *self.start.insert(context.record.statistics.row("engine", "start"));
        self.consider_all(source, vec![point], context)
    }

    /// Judges the integral points that a plugin has come across in strong branching.
    pub(super) fn consider_probed(&mut self, source: Source, context: &mut Context) -> Step {
        self.consider_all(source, std::mem::take(&mut context.state.found), context)
    }

    /// Judges those of the points that beat the cutoff.
    pub(super) fn consider_all(&mut self, source: Source, points: Vec<Vec<f64>>, context: &mut Context) -> Step {
        for point in points {
            if let Some(point) = completed_if_improving(source, point, context)? {
                self.judge(source, point, context)?;
            }
        }
        Ok(())
    }

    /// Judges a point and the repairs that the lazy constraints offer for it. Their rows go to the pool, and are kept
    /// for [`enforce_violated_rows`](Self::enforce_violated_rows).
    pub(super) fn judge(&mut self, source: Source, point: Vec<f64>, context: &mut Context) -> Step<Judgement> {
        let mut repairs = Repairs::new();
        self.lazy_rows.clear();
        let judgement = self.judge_one(source, point, &mut repairs, context)?;
        for _ in 0..MOST_REPAIRS {
            let Some((source, repair)) = repairs.pop_front() else { break };
            if let Some(repair) = completed_if_improving(source, repair, context)? {
                self.judge_one(source, repair, &mut repairs, context)?;
            }
        }
        Ok(judgement)
    }

    fn judge_one(
        &mut self,
        source: Source,
        mut point: Vec<f64>,
        repairs: &mut Repairs,
        context: &mut Context,
    ) -> Step<Judgement> {
        let (original, state) = (context.original, &context.state);
        for &var in &state.problem.integers {
            if (point[var] - point[var].round()).abs() <= INTEGRALITY + FEASIBILITY {
                point[var] = point[var].round() + 0.0;
            }
        }
        state.clock.add(CHECK_WORK * (state.problem.nonzeros + original.model.variables().len()) as u64);
        let mut values = (original.restore)(&point);
        if original.model.check(&values).is_err() {
            return Ok(Judgement::BreaksModel);
        }
        if !self.ask_lazy_constraints(&point, repairs, context)? {
            return Ok(Judgement::Rejected);
        }
        if original.polishes {
            values = polished(original.model, values, &context.state.stop, &context.state.clock);
        }
        let objective = context.state.sign * original.model.objective_value(&values);
        if context.primal.is_improved_by(objective, context.record) {
            context.statistics(source).solutions += 1;
            context.set_incumbent(Incumbent { objective, values }, Some(point), self.start == Some(source));
            context.primal.check_solution_limit(context.record)?;
        }
        Ok(Judgement::Accepted)
    }

    /// Returns whether all accept the point.
    fn ask_lazy_constraints(&mut self, point: &[f64], repairs: &mut Repairs, context: &mut Context) -> Step<bool> {
        for &mut (source, ref mut constraint) in &mut self.lazy {
            let (state, mut verdict) = (&context.state, Verdict::default());
            let statistics = &mut context.record.statistics.plugins[source];
            statistics.call_with_work(&state.clock, || constraint.check(&View(state), point, &mut verdict));
            statistics.cuts += verdict.rows.len() as u64;
            statistics.closed += u64::from(verdict.rejected);
            repairs.extend(verdict.repairs.points.into_iter().map(|repair| (source, repair)));
            for row in verdict.rows {
                context.node.audit.check_cut(source, &row, state)?;
                let cut = Cut::new(row, source);
                self.lazy_rows.push(Rc::clone(&cut));
                context.pool.add_lazy_row(cut);
            }
            if verdict.rejected {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shows the lazy constraints points ever further along a ray, until they reject one.
    pub(super) fn ask_along_ray(&mut self, point: &[f64], ray: &[f64], context: &mut Context) -> Step {
        let longest = ray.iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
        for distance in RAY_DISTANCES {
            let mut far: Vec<f64> = point.iter().zip(ray).map(|(x, rate)| x + distance * rate / longest).collect();
            context.state.problem.integers.iter().for_each(|&var| far[var] = far[var].round());
            if !self.ask_lazy_constraints(&far, &mut Repairs::new(), context)? {
                break;
            }
        }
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
        let mut rows = std::mem::take(&mut self.lazy_rows);
        rows.retain(|cut| {
            let depth = depth(&cut.row, &relaxation.point, relaxation.ray.as_deref().unwrap_or_default());
            // A row that the LP already has, and meets within its tolerance, would come back for ever.
            depth > EPSILON * cut.norm && !relaxation.cuts.iter().any(|present| *present.row == *cut.row)
        });
        rows.iter().for_each(|cut| add_to_lp(cut, context));
        !rows.is_empty()
    }
}

/// A plugin's point with the variables that the solver has appended, unless it fails to beat the cutoff.
fn completed_if_improving(source: Source, mut point: Vec<f64>, context: &Context) -> Step<Option<Vec<f64>>> {
    let (given, wanted) = (point.len(), context.state.domain.lower.len());
    if given != wanted {
        (context.original.complete)(&mut point);
    }
    if point.len() != wanted {
        return audit::refuse(source, format!("it offered a point of {given} values for {wanted} variables"));
    }
    Ok((context.state.objective_of(&point) < context.state.cutoff).then_some(point))
}
