//! Several objectives in order of priority: each is optimised among the optima of those before it.

use super::{Outcome, Solver, WarmStart};
use crate::model::ModelError;
use crate::spread::Spread;
use crate::tolerance::{EPSILON, FEASIBILITY};
use crate::{Constraint, Expr, Model, Row, Sense, SolveError, Status};

/// An optimum may owe its last digits to the tolerance. If it cannot be held as it is, it gets this share as room.
const ROOM: f64 = 0.1 * FEASIBILITY;

/// One of several objectives, for [`Solver::solve_in_order`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Objective {
    /// Its direction.
    pub sense: Sense,
    /// What is measured.
    pub expression: Expr,
    /// The later objectives may make it worse by this much. Default: 0.
    pub absolute_loss: f64,
    /// Or by this share of its optimum, if that is more. Default: 0.
    pub relative_loss: f64,
}

impl Objective {
    /// One that the later objectives may not make worse.
    pub fn new(sense: Sense, expression: impl Into<Expr>) -> Self {
        Self { sense, expression: expression.into(), absolute_loss: 0.0, relative_loss: 0.0 }
    }

    /// A model's own.
    pub fn of(model: &Model) -> Self {
        Self::new(model.sense(), model.objective())
    }

    /// The row that holds it near its optimum.
    fn held_at(&self, optimum: f64, room: f64) -> Constraint {
        let loss = self.absolute_loss.max(self.relative_loss * optimum.abs()).max(room * (1.0 + optimum.abs()));
        match self.sense {
            Sense::Minimize => self.expression.clone().leq(optimum + loss),
            Sense::Maximize => self.expression.clone().geq(optimum - loss),
        }
    }

    fn fault(&self, model: &Model) -> Option<&'static str> {
        let is_amount = |loss: f64| (0.0..f64::INFINITY).contains(&loss);
        let bad_loss = !is_amount(self.absolute_loss) || !is_amount(self.relative_loss);
        let as_row = self.expression.clone().leq(0.0);
        (as_row.fault(model.variables().len())).or(bad_loss.then_some("its loss must be a number, 0 or more"))
    }
}

/// By complementary slackness, the optima of an LP are its points at which every bound and side with a dual is tight. Fixing
/// those is far better conditioned than a row that is just feasible. Returns whether the outcome has such duals.
fn keep_optimal_face(model: &mut Model, outcome: &Outcome) -> bool {
    let (Some(point), Some(duals), Some(reduced)) = (&outcome.values, &outcome.duals, &outcome.reduced_costs) else {
        return false;
    };
    if outcome.is_interior || !outcome.lazy_duals.is_empty() {
        return false;
    }
    let (sign, noise) =
        (model.sense().sign(), EPSILON * Spread::of(model.variables().iter().map(|own| own.cost)).greatest);
    let tight_end = |rate: f64, value: f64, lower: f64, upper: f64| {
        let end = if sign * rate > 0.0 { lower } else { upper };
        (rate.abs() > noise && (value - end).abs() <= FEASIBILITY).then_some(end..=end)
    };
    for var in model.vars() {
        let own = &model.variables()[var];
        tight_end(reduced[var], point[var], own.lower, own.upper)
            .into_iter()
            .for_each(|end| model.set_bounds(var, end));
    }
    for (row, dual) in (0..).map(Row::new).zip(duals) {
        let own = &model.rows()[row];
        let rate = dual * Spread::of(own.terms.iter().map(|term| term.1)).greatest;
        tight_end(rate, own.activity(point), own.lower, own.upper)
            .into_iter()
            .for_each(|end| model.set_sides(row, end));
    }
    true
}

impl Solver<'_> {
    /// Optimises these objectives one after another, in place of the model's. The outcome has the last solution, with
    /// the value and the bound of the first objective, and no duals. It is `Optimal` if every solve was, and otherwise
    /// has the status of the one that was not.
    ///
    /// The time limit is for all solves together, and a cutoff or a known optimum for the first. The plugins take part in
    /// all, so they must not depend on the objective.
    ///
    /// ```
    /// use wavecut::{Model, Objective, Sense, Solver};
    ///
    /// let mut model = Model::new("workshop");
    /// let (chairs, tables) = (model.integer("chairs", 0.0..), model.integer("tables", 0.0..=3.0));
    /// model.add((chairs + tables).leq(5.0));
    /// let objectives = [Objective::new(Sense::Maximize, chairs + tables), Objective::new(Sense::Minimize, chairs)];
    /// assert_eq!(Solver::new(&model).solve_in_order(&objectives)?.values, Some(vec![2.0, 3.0]));
    /// # Ok::<(), wavecut::SolveError>(())
    /// ```
    pub fn solve_in_order(mut self, objectives: &[Objective]) -> Result<Outcome, SolveError> {
        let (first, later) = objectives.split_first().ok_or(ModelError::new("the objectives", "there are none"))?;
        if let Some((number, cause)) = (1..).zip(objectives).find_map(|(n, own)| Some((n, own.fault(self.model)?))) {
            return Err(ModelError::new(format!("objective {number}"), cause).into());
        }
        let (stop, mut model) = (self.settings.stop(), self.model.clone());
        let mut warm = self.warm.take().map_or_else(WarmStart::default, |own| own.clone());
        model.set_objective(first.sense, first.expression.clone());
        let mut best = self.lent(&model, &stop).warm_start(&mut warm).solve()?;
        (self.settings.cutoff, self.settings.known_optimum, self.start) = (None, None, None);
        let bound = best.bound;
        for (done, next) in objectives.iter().zip(later) {
            let Some(point) = best.values.clone().filter(|_| best.status == Status::Optimal) else { break };
            let optimum = done.expression.value(&point);
            let is_on_face = done.absolute_loss + done.relative_loss == 0.0 && keep_optimal_face(&mut model, &best);
            let held = model.add(done.held_at(optimum, if is_on_face { ROOM } else { 0.0 }));
            model.set_objective(next.sense, next.expression.clone());
            let mut outcome = self.lent(&model, &stop).warm_start(&mut warm).solve()?.after(&best);
            if !is_on_face && matches!(outcome.status, Status::Infeasible | Status::NumericalFailure) {
                let wider = done.held_at(optimum, ROOM);
                model.set_sides(held, wider.lower..=wider.upper);
                outcome = self.lent(&model, &stop).warm_start(&mut warm).solve()?.after(&outcome);
            }
            // The last solution meets the new row, so only rounding can have made the model infeasible.
            let status = if outcome.status == Status::Infeasible { Status::NumericalFailure } else { outcome.status };
            best = match outcome.values {
                Some(_) => outcome,
                None => Outcome { status, values: best.values, violation: best.violation, ..outcome },
            };
        }
        model.set_objective(first.sense, first.expression.clone());
        let objective = best.values.as_ref().map(|point| model.objective_value(point) + 0.0);
        Ok(Outcome { objective, bound, duals: None, reduced_costs: None, lazy_duals: Vec::new(), ..best })
    }
}
