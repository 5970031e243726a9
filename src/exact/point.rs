//! A point's objective, and the largest amount by which it breaks the model.

use std::fmt;

use super::{Decimal, ExactModel};
use crate::model::{SosKind, name_or};
use crate::tolerance::{FEASIBILITY, INTEGRALITY, LAST_DIGITS};
use crate::{Row, Var};

/// What a point may break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BreachKind {
    /// A variable's bounds. For a semi-continuous one the amount is at most its distance from 0.
    Bound,
    /// The amount is the distance to a whole number.
    Integrality,
    /// A linear row.
    Row,
    /// A special ordered set. The amount is the least up to which its members must count as 0 for it to hold.
    Set,
    /// An indicator constraint whose switch, rounded, makes it hold.
    Indicator,
}

impl BreachKind {
    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bound => "bound",
            Self::Integrality => "integrality",
            Self::Row => "row",
            Self::Set => "set",
            Self::Indicator => "indicator",
        }
    }
}

/// One thing that a point breaks, however slightly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    /// What kind of thing it is.
    pub kind: BreachKind,
    /// The name of the variable, row, set or indicator constraint.
    pub name: String,
    /// By how much, rounded only at the end.
    pub amount: f64,
}

impl fmt::Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let what = match self.kind {
            BreachKind::Bound => "a bound of",
            BreachKind::Integrality => "the integrality of",
            other => other.name(),
        };
        write!(out, "{what} {} is violated by {:.3e}", self.name, self.amount)
    }
}

/// What a point is worth, and how feasible it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// Rounded only at the end.
    pub objective: f64,
    /// The largest violation, and the first of those; `None` if everything holds exactly.
    pub largest: Option<Breach>,
    is_feasible: bool,
    is_feasible_but_for_rounding: bool,
}

impl Evaluation {
    /// Whether no violation is above [`FEASIBILITY`], or [`INTEGRALITY`] for an integer.
    pub fn is_feasible(&self) -> bool {
        self.is_feasible
    }

    /// The same if each row and bound is also forgiven twice the share [`LAST_DIGITS`] of its absolute terms. With
    /// terms of 1e10 and more, there may be no point in floats that does better.
    pub fn is_feasible_but_for_rounding(&self) -> bool {
        self.is_feasible_but_for_rounding
    }
}

impl ExactModel {
    /// Evaluates a point against bounds, integrality, rows, sets and indicators.
    ///
    /// # Panics
    /// Unless there is one value per variable.
    pub fn evaluate(&self, point: &[Decimal]) -> Evaluation {
        let objective = (&self.cost_of(point) + &self.offset).to_f64();
        let [feasibility, integrality, rounding] = [FEASIBILITY, INTEGRALITY, 2.0 * LAST_DIGITS].map(Decimal::as_typed);
        let (mut is_feasible, mut is_feasible_but_for_rounding) = (true, true);
        let (mut largest, mut place) = (Decimal::default(), None);
        let mut note = |kind, index: usize, amount: Decimal, size: &Decimal| {
            let tolerance = if kind == BreachKind::Integrality { &integrality } else { &feasibility };
            if amount > *tolerance {
                is_feasible = false;
                is_feasible_but_for_rounding &= amount <= tolerance + &(&rounding * size);
            }
            if amount > largest {
                (largest, place) = (amount, Some((kind, index)));
            }
        };
        let zero = Decimal::default();
        for (index, (variable, value)) in self.model.variables().iter().zip(point).enumerate() {
            let (excess, size) = (self.bounds[index].excess(value), value.abs());
            let excess = if variable.semi_continuous { excess.min(size.clone()) } else { excess };
            note(BreachKind::Bound, index, excess, &size);
            if variable.integer {
                note(BreachKind::Integrality, index, value.fractionality(), &zero);
            }
        }
        for (index, row) in self.rows.iter().enumerate() {
            let sum = row.at(point);
            note(BreachKind::Row, index, row.sides.excess(&sum.value), &sum.size);
        }
        for (index, (set, members)) in self.model.sos().iter().zip(&self.sets).enumerate() {
            note(BreachKind::Set, index, set_excess(set.kind, members, point), &zero);
        }
        let half = Decimal::new(5, -1);
        for (index, (indicator, row)) in self.model.indicators().iter().zip(&self.indicators).enumerate() {
            if (point[indicator.switch] > half) == indicator.active_when {
                let sum = row.at(point);
                note(BreachKind::Indicator, index, row.sides.excess(&sum.value), &sum.size);
            }
        }
        let largest =
            place.map(|(kind, index)| Breach { kind, name: self.name(kind, index), amount: largest.to_f64() });
        Evaluation { objective, largest, is_feasible, is_feasible_but_for_rounding }
    }

    fn name(&self, kind: BreachKind, index: usize) -> String {
        match kind {
            BreachKind::Bound | BreachKind::Integrality => self.model.var_name(Var::new(index)),
            BreachKind::Row => self.model.row_name(Row::new(index)),
            BreachKind::Set => name_or(&self.model.sos()[index].name, 's', index),
            BreachKind::Indicator => name_or(&self.model.indicators()[index].name, 'i', index),
        }
    }
}

/// Over all pairs of members that are too far apart to be nonzero together, the most that the smaller of the two is.
fn set_excess(kind: SosKind, members: &[Var], point: &[Decimal]) -> Decimal {
    let too_far = if kind == SosKind::One { 1 } else { 2 };
    let (mut earlier, mut excess) = (Decimal::default(), Decimal::default());
    for (&behind, &ahead) in members.iter().zip(members.iter().skip(too_far)) {
        earlier = earlier.max(point[behind].abs());
        excess = excess.max(point[ahead].abs().min(earlier.clone()));
    }
    excess
}
