//! The least relaxation of sides and bounds: the elastic program of Brown and Graves, in which each may give way at a price.

use crate::model::ModelError;
use crate::tolerance::EPSILON;
use crate::{Constraint, Model, Row, Settings, SolveError, Solver, Status, Var};

/// A side of a row, or a bound of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// A row's lower side.
    RowLower(Row),
    /// A row's upper side.
    RowUpper(Row),
    /// A variable's lower bound.
    Lower(Var),
    /// A variable's upper bound.
    Upper(Var),
}

/// A side that has to give way.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Move {
    /// Which one.
    pub side: Side,
    /// Where it is.
    pub from: f64,
    /// Where it has to be.
    pub to: f64,
}

/// The result of [`least_relaxation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Relaxation {
    /// `Optimal` if no relaxation is less, within the gap, and `Infeasible` if none gives the model a solution.
    pub status: Status,
    /// The sum of the moves times their weights, if a relaxation has been found.
    pub total: Option<f64>,
    /// No relaxation has a lower total than this.
    pub bound: Option<f64>,
    /// The rows' first. There are none if the model has a solution as it is.
    pub moves: Vec<Move>,
    /// A solution of the relaxed model. It is not the best one: solve that model for it.
    pub values: Option<Vec<f64>>,
}

/// Moves sides and bounds outward until the model has a solution, so that the sum of the moves times their weights is
/// least. `weight` gives each finite side its weight, which is above 0, or with `None` holds it in its place.
///
/// Integrality, sets, indicator constraints and the bounds of semi-continuous variables stay, and a binary stays within
/// 0 and 1.
pub fn least_relaxation(
    model: &Model,
    settings: &Settings,
    weight: impl Fn(Side) -> Option<f64>,
) -> Result<Relaxation, SolveError> {
    model.validate()?;
    let soft: Vec<(Side, f64)> = Side::all_of(model).filter_map(|side| Some((side, weight(side)?))).collect();
    if let Some((side, _)) = soft.iter().find(|own| own.1 <= 0.0 || !own.1.is_finite()) {
        return Err(ModelError::new(side.in_words(model), "its weight must be a number above 0").into());
    }
    let outcome = Solver::new(&elastic(model, &soft)).settings(settings.for_subproblem()).solve()?;
    let values = outcome.values.map(|mut values| values.drain(..model.variables().len()).collect::<Vec<_>>());
    let (mut moves, mut total) = (Vec::new(), 0.0);
    for (point, &(side, weight)) in values.iter().flat_map(|point| soft.iter().map(move |own| (point, own))) {
        let (from, to) = (side.place(model), side.row(model).activity(point) + 0.0);
        if side.outward() * (to - from) > EPSILON {
            moves.push(Move { side, from, to });
            total += weight * (to - from).abs();
        }
    }
    let total = values.is_some().then_some(total);
    let bound = outcome.bound.map(|bound| bound.max(0.0).min(total.unwrap_or(f64::INFINITY)));
    Ok(Relaxation { status: outcome.status, total, bound, moves, values })
}

/// The model in which each soft side has a variable of its own, by which it moves.
fn elastic(model: &Model, soft: &[(Side, f64)]) -> Model {
    let mut elastic = model.clone();
    elastic.minimize(0.0);
    for &(side, weight) in soft {
        let (amount, outward) = (elastic.continuous("", 0.0..), side.outward());
        elastic.set_cost(amount, weight);
        match side {
            // Where both sides are soft and do not cross, one row serves both.
            Side::RowLower(row) | Side::RowUpper(row) if is_shared(model, row, soft) => {
                elastic.set_coefficient(row, amount, -outward);
            }
            _ => {
                let terms = side.row(model).terms.into_iter().map(|(var, value)| (var, outward * value));
                elastic.add(Constraint::at_most(terms.chain([(amount, -1.0)]), outward * side.place(model)));
                side.move_to(side.furthest(model), &mut elastic);
            }
        }
    }
    elastic
}

/// Whether a variable in the row itself can move its side: the row has no other side, or one that is soft too.
fn is_shared(model: &Model, row: Row, soft: &[(Side, f64)]) -> bool {
    let own = &model.rows()[row];
    let first =
        soft.partition_point(|own| matches!(own.0, Side::RowLower(other) | Side::RowUpper(other) if other < row));
    let are_both_soft = soft.get(first + 1).is_some_and(|next| next.0 == Side::RowUpper(row));
    own.lower.is_infinite() || own.upper.is_infinite() || own.lower <= own.upper && are_both_soft
}

impl Relaxation {
    /// The model with the moves made.
    pub fn applied_to(&self, model: &Model) -> Model {
        let mut relaxed = model.clone();
        self.moves.iter().for_each(|own| own.side.move_to(own.to, &mut relaxed));
        relaxed
    }
}

impl Side {
    /// Those that can move: the rows' in order, and then the variables'.
    fn all_of(model: &Model) -> impl Iterator<Item = Self> {
        let rows = (0..model.rows().len()).map(Row::new).flat_map(|row| [Self::RowLower(row), Self::RowUpper(row)]);
        let vars = model.vars().filter(|&var| !model.variables()[var].semi_continuous);
        let all = rows.chain(vars.flat_map(|var| [Self::Lower(var), Self::Upper(var)]));
        all.filter(|side| side.place(model) != side.furthest(model))
    }

    fn outward(self) -> f64 {
        if matches!(self, Self::RowLower(_) | Self::Lower(_)) { -1.0 } else { 1.0 }
    }

    fn place(self, model: &Model) -> f64 {
        match self {
            Self::RowLower(row) => model.rows()[row].lower,
            Self::RowUpper(row) => model.rows()[row].upper,
            Self::Lower(var) => model.variables()[var].lower,
            Self::Upper(var) => model.variables()[var].upper,
        }
    }

    fn furthest(self, model: &Model) -> f64 {
        match self {
            Self::Lower(var) if model.variables()[var].is_binary() => 0.0,
            Self::Upper(var) if model.variables()[var].is_binary() => 1.0,
            _ => self.outward() * f64::INFINITY,
        }
    }

    /// What it bounds.
    fn row(self, model: &Model) -> Constraint {
        match self {
            Self::RowLower(row) | Self::RowUpper(row) => model.rows()[row].clone(),
            Self::Lower(var) | Self::Upper(var) => Constraint::at_most([(var, 1.0)], 0.0),
        }
    }

    fn move_to(self, place: f64, model: &mut Model) {
        match self {
            Self::RowLower(row) => model.set_sides(row, place..=model.rows()[row].upper),
            Self::RowUpper(row) => model.set_sides(row, model.rows()[row].lower..=place),
            Self::Lower(var) => model.variable_mut(var).lower = place,
            Self::Upper(var) => model.variable_mut(var).upper = place,
        }
    }

    /// What it is, such as `lower side`, and the name of its row or variable.
    pub(super) fn kind_and_name(self, model: &Model) -> (&'static str, String) {
        match self {
            Self::RowLower(row) => ("lower side", model.row_name(row)),
            Self::RowUpper(row) => ("upper side", model.row_name(row)),
            Self::Lower(var) => ("lower bound", model.var_name(var)),
            Self::Upper(var) => ("upper bound", model.var_name(var)),
        }
    }

    pub(super) fn in_words(self, model: &Model) -> String {
        let (kind, name) = self.kind_and_name(model);
        format!("the {kind} of {name}")
    }
}
