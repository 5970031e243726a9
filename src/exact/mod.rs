//! Checks without rounding: a point against a model, and the certificate of a linear program's result.
//!
//! The numbers are a file's own decimals, from [`read_exact_model`](crate::formats::read_exact_model), or the floats
//! of a [`Model`], each taken as the very number that it is.
//!
//! ```
//! use wavecut::exact::{ExactModel, decimals};
//! use wavecut::{Model, Solver};
//!
//! let mut model = Model::new("pair");
//! let (x, y) = (model.continuous("x", 0.0..), model.continuous("y", 0.0..));
//! model.add((2.0 * x + y).leq(3.0));
//! model.maximize(4.0 * x + y);
//! let outcome = Solver::new(&model).solve()?;
//!
//! let exact = ExactModel::new(&model)?;
//! let [point, duals] = [outcome.values, outcome.duals].map(|floats| decimals(&floats.unwrap()).unwrap());
//! assert!(exact.evaluate(&point).is_feasible());
//! assert_eq!(exact.check_duals(&point, &duals)?.bound, Some(6.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod certificate;
mod decimal;
mod line;
mod noise;
mod point;
mod tolerance;

use std::collections::HashMap;

pub use certificate::{Flaw, Proof};
pub use decimal::{Decimal, NotDecimal};
pub(crate) use line::{Line, Sides};
pub use point::{Breach, BreachKind, Evaluation};

use crate::model::ModelError;
use crate::sort::SharedSort;
use crate::{Model, Var};

/// Each float as the very number that it is; `None` if one is not finite.
pub fn decimals(values: &[f64]) -> Option<Vec<Decimal>> {
    values.iter().map(|&value| Decimal::from_f64(value)).collect()
}

/// A model whose numbers are exact.
#[derive(Clone, Debug)]
pub struct ExactModel {
    /// For all that is not a number.
    model: Model,
    pub(crate) offset: Decimal,
    pub(crate) costs: Vec<Decimal>,
    pub(crate) bounds: Vec<Sides>,
    pub(crate) rows: Vec<Line>,
    indicators: Vec<Line>,
    /// The members of each set, by rising weight.
    sets: Vec<Vec<Var>>,
}

/// The numbers of a file, as its reader collects them beside the [`Model`].
#[derive(Default)]
pub(crate) struct Written {
    pub offset: Decimal,
    /// A variable may come more than once.
    pub costs: Vec<(Var, Decimal)>,
    /// Bounds that are missing or `None` here are the model's: 0, 1 or infinite.
    pub lowers: HashMap<Var, Option<Decimal>>,
    pub uppers: HashMap<Var, Option<Decimal>>,
    pub rows: Vec<Line>,
    pub indicators: Vec<Line>,
    pub sets: Vec<Vec<(Var, Decimal)>>,
}

impl ExactModel {
    /// Takes each of the model's floats exactly. It fails only if [`Model::validate`] does.
    pub fn new(model: &Model) -> Result<Self, ModelError> {
        Self::with_numbers(model, |value| Decimal::from_f64(value).expect("the model is valid"))
    }

    /// Takes each float for its shortest decimal, which is what was typed and what a file of the model would have.
    pub fn as_typed(model: &Model) -> Result<Self, ModelError> {
        Self::with_numbers(model, Decimal::as_typed)
    }

    fn with_numbers(model: &Model, exact: fn(f64) -> Decimal) -> Result<Self, ModelError> {
        model.validate()?;
        let side = |value: f64| value.is_finite().then(|| exact(value));
        let terms = |terms: &[(Var, f64)]| terms.iter().map(|&(var, value)| (var, exact(value))).collect();
        let line = |row: &crate::Constraint| {
            Line::new(terms(&row.terms), Sides { lower: side(row.lower), upper: side(row.upper) })
        };
        let written = Written {
            offset: exact(model.offset()),
            costs: model.vars().zip(model.variables()).map(|(var, variable)| (var, exact(variable.cost))).collect(),
            rows: model.rows().iter().map(line).collect(),
            indicators: model.indicators().iter().map(|indicator| line(&indicator.constraint)).collect(),
            sets: model.sos().iter().map(|set| terms(&set.members)).collect(),
            lowers: model.vars().map(|var| (var, side(model.variables()[var].lower))).collect(),
            uppers: model.vars().map(|var| (var, side(model.variables()[var].upper))).collect(),
        };
        Ok(Self::as_written(model.clone(), written))
    }

    /// The model says which sides are infinite.
    pub(crate) fn as_written(model: Model, written: Written) -> Self {
        let Written { offset, costs: terms, mut lowers, mut uppers, mut rows, mut indicators, sets } = written;
        let mut costs = vec![Decimal::default(); model.variables().len()];
        terms.iter().for_each(|(var, cost)| costs[*var] += cost);
        let bounds = model.vars().zip(model.variables()).map(|(var, variable)| {
            let stated = Sides { lower: lowers.remove(&var).flatten(), upper: uppers.remove(&var).flatten() };
            let usual = Sides::of_floats(variable.lower, variable.upper);
            Sides { lower: stated.lower.or(usual.lower), upper: stated.upper.or(usual.upper) }
                .finite_as(variable.lower, variable.upper)
        });
        let constraints = model.rows().iter().chain(model.indicators().iter().map(|indicator| &indicator.constraint));
        for (line, constraint) in rows.iter_mut().chain(&mut indicators).zip(constraints) {
            line.sides = std::mem::take(&mut line.sides).finite_as(constraint.lower, constraint.upper);
        }
        let in_order = |mut members: Vec<(Var, Decimal)>| {
            members.order_by(|a, b| a.1.cmp(&b.1));
            members.into_iter().map(|member| member.0).collect()
        };
        let (bounds, sets) = (bounds.collect(), sets.into_iter().map(in_order).collect());
        Self { model, offset, costs, bounds, rows, indicators, sets }
    }

    /// The same model in floats, as a solver gets it.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The linear relaxation, as by [`Model::relaxed`].
    #[must_use]
    pub fn relaxed(self) -> Self {
        let bounds = self.model.vars().map(|var| self.relaxed_bounds(var)).collect();
        Self { model: self.model.relaxed(), bounds, indicators: Vec::new(), sets: Vec::new(), ..self }
    }

    /// A variable's bounds, widened to hold 0 if it is semi-continuous.
    fn relaxed_bounds(&self, var: Var) -> Sides {
        let Sides { lower, upper } = self.bounds[var].clone();
        if !self.model.variables()[var].semi_continuous {
            return Sides { lower, upper };
        }
        let zero = Decimal::default;
        Sides { lower: lower.map(|lower| lower.min(zero())), upper: upper.map(|upper| upper.max(zero())) }
    }

    /// The objective without its constant.
    fn cost_of(&self, point: &[Decimal]) -> Decimal {
        assert_eq!(point.len(), self.costs.len(), "one value per variable");
        line::Sum::of(self.costs.iter().zip(point)).value
    }
}
