//! Ranging of a linear program's costs and sides.

use super::{Outcome, Solver, WarmStart};
use crate::lp::{BasisStatus, LpLimits, LpStatus, Simplex, Steps};
use crate::model::ModelError;
use crate::{Constraint, LpMethod, Model, Row, SolveError, Status, Stop};

/// How far one number can move, while all others stay, before the optimal basis changes.
///
/// Within that range the optimum changes at the `rate`. At a degenerate vertex it may go on doing so beyond it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The number as it is.
    pub value: f64,
    /// The least that it can be; this may be minus infinity.
    pub lower: f64,
    /// The most.
    pub upper: f64,
    /// The variable's value for a cost, and the row's dual for a side.
    pub rate: f64,
}

/// The ranges of an optimal basis, from [`Solver::solve_with_ranging`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranging {
    /// Indexed by [`Var`](crate::Var).
    pub costs: Vec<Range>,
    /// Indexed by [`Row`]: for the side that holds the row, or else the nearer one. An equation's sides move together.
    pub sides: Vec<Range>,
}

impl Solver<'_> {
    /// Solves a linear program and ranges it. There is no ranging without an optimum, or if a limit comes first.
    ///
    /// ```
    /// use wavecut::{Model, Solver};
    ///
    /// let mut model = Model::new("workshop");
    /// let (chairs, tables) = (model.continuous("chairs", 0.0..), model.continuous("tables", 0.0..));
    /// let wood = model.add((6.0 * chairs + 4.0 * tables).leq(24.0));
    /// model.add((1.0 * chairs + 2.0 * tables).leq(6.0));
    /// model.maximize(5.0 * chairs + 4.0 * tables);
    ///
    /// let ranging = Solver::new(&model).solve_with_ranging()?.1.expect("there is an optimum");
    /// let ends = |range: wavecut::Range| format!("{:.1} to {:.1}", range.lower, range.upper);
    /// assert_eq!([ranging.costs[chairs], ranging.sides[wood]].map(ends), ["2.0 to 6.0", "12.0 to 36.0"]);
    /// # Ok::<(), wavecut::SolveError>(())
    /// ```
    pub fn solve_with_ranging(mut self) -> Result<(Outcome, Option<Ranging>), SolveError> {
        if !self.model.is_linear_program() || !self.plugins.are_optional() {
            return Err(ModelError::new("ranging", "it needs a linear program without plugins").into());
        }
        let (model, stop, mut own) = (self.model, self.settings.stop(), WarmStart::default());
        let warm = self.warm.take().unwrap_or(&mut own);
        let mut outcome = self.lent(model, &stop).warm_start(warm).solve()?;
        if outcome.status == Status::Optimal && warm.simplex().is_none() {
            // Of several optima, the one that is reported has to be that of the basis.
            let mut solver = self.lent(model, &stop).warm_start(warm);
            solver.settings.lp_method = LpMethod::Dual;
            let at_basis = solver.solve()?;
            if at_basis.status == Status::Optimal {
                outcome = at_basis.after(&outcome);
            }
        }
        let kept = warm.lp.as_mut().filter(|_| outcome.status == Status::Optimal);
        let ranging = kept.and_then(|kept| ranges(model, kept.follow(model, &stop)?, &stop));
        Ok((outcome, ranging))
    }
}

fn ranges(model: &Model, simplex: &mut Simplex, stop: &Stop) -> Option<Ranging> {
    let limits = LpLimits { stop: stop.clone(), polish: true, ..LpLimits::default() };
    (simplex.solve(&limits) == LpStatus::Optimal).then_some(())?;
    let (sign, mut sums) = (model.sense().sign(), simplex.cost_row());
    let cost = |var| {
        let steps = simplex.cost_steps(var, &mut sums).times(sign);
        (!stop.reached()).then(|| Range::around(model.variables()[var].cost, steps, simplex.value(var)))
    };
    let costs = model.vars().map(cost).collect::<Option<_>>()?;
    let side = |(row, own)| (!stop.reached()).then(|| side_range(simplex, row, own, sign));
    Some(Ranging { costs, sides: (0..).map(Row::new).zip(model.rows()).map(side).collect::<Option<_>>()? })
}

fn side_range(simplex: &mut Simplex, row: Row, &Constraint { lower, upper, .. }: &Constraint, sign: f64) -> Range {
    let (status, activity) = (simplex.row_status(row), simplex.activity(row).max(lower).min(upper));
    let is_upper = match status {
        BasisStatus::AtLower | BasisStatus::AtUpper => status == BasisStatus::AtUpper,
        BasisStatus::Basic | BasisStatus::Free => upper - activity <= activity - lower,
    };
    let value = if is_upper { upper } else { lower };
    if matches!(status, BasisStatus::Basic | BasisStatus::Free) {
        let (lower, upper) = match (lower == upper, is_upper) {
            (true, _) => (value, value),
            (_, true) => (activity, f64::INFINITY),
            (_, false) => (f64::NEG_INFINITY, activity),
        };
        return Range { value, lower: lower + 0.0, upper: upper + 0.0, rate: 0.0 };
    }
    let range = Range::around(value, simplex.activity_steps(row), sign * simplex.dual(row));
    // One side of a range cannot pass the other.
    match (lower == upper, is_upper) {
        (true, _) => range,
        (_, true) => Range { lower: range.lower.max(lower), ..range },
        (_, false) => Range { upper: range.upper.min(upper), ..range },
    }
}

impl Range {
    fn around(value: f64, steps: Steps, rate: f64) -> Self {
        // Adding 0 turns -0 into 0.
        Self { value, lower: value + steps.down + 0.0, upper: value + steps.up + 0.0, rate: rate + 0.0 }
    }
}
