//! Exact rows: terms between two sides.

use super::Decimal;
use crate::Var;
use crate::sort::SharedSort;

/// The sides of a row or the bounds of a variable; `None` is infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sides {
    pub lower: Option<Decimal>,
    pub upper: Option<Decimal>,
}

impl Sides {
    pub(super) fn of_floats(lower: f64, upper: f64) -> Self {
        Self { lower: Decimal::from_f64(lower), upper: Decimal::from_f64(upper) }
    }

    /// Without those that are infinite as floats.
    pub(super) fn finite_as(self, lower: f64, upper: f64) -> Self {
        Self { lower: self.lower.filter(|_| lower.is_finite()), upper: self.upper.filter(|_| upper.is_finite()) }
    }

    /// The side at which a product with `factor` is least.
    pub(super) fn least_for(&self, factor: &Decimal) -> Option<&Decimal> {
        if factor.is_positive() { self.lower.as_ref() } else { self.upper.as_ref() }
    }

    /// Whether a side stands in the way of a value that changes at this rate.
    pub(super) fn blocks(&self, rate: &Decimal) -> bool {
        !rate.is_zero() && self.least_for(&-rate).is_some()
    }

    /// How far a value lies outside; 0 if inside.
    pub(super) fn excess(&self, value: &Decimal) -> Decimal {
        let (below, above) =
            (self.lower.iter().map(|lower| lower - value), self.upper.iter().map(|upper| value - upper));
        below.chain(above).fold(Decimal::default(), Decimal::max)
    }

    pub(super) fn nearest_to_zero(&self) -> Decimal {
        let raised = self.lower.iter().cloned().fold(Decimal::default(), Decimal::max);
        self.upper.iter().cloned().fold(raised, Decimal::min)
    }

    pub(super) fn cross(&self) -> bool {
        self.lower.as_ref().zip(self.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    pub terms: Vec<(Var, Decimal)>,
    pub sides: Sides,
}

impl Line {
    /// Adds up repeated variables.
    pub fn new(mut terms: Vec<(Var, Decimal)>, sides: Sides) -> Self {
        terms.order_by_key(|term| term.0);
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        Self { terms, sides }
    }

    /// Drops a variable's term.
    pub fn remove(&mut self, var: Var) {
        self.terms.retain(|term| term.0 != var);
    }

    pub(super) fn at(&self, point: &[Decimal]) -> Sum {
        Sum::of(self.terms.iter().map(|(var, coefficient)| (coefficient, &point[*var])))
    }
}

/// A sum, and that of its absolute terms.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub value: Decimal,
    pub size: Decimal,
}

impl Sum {
    pub fn of<'a>(factors: impl Iterator<Item = (&'a Decimal, &'a Decimal)>) -> Self {
        let mut sum = Self::default();
        factors.filter(|(a, b)| !a.is_zero() && !b.is_zero()).for_each(|(a, b)| sum.add(&(a * b)));
        sum
    }

    pub fn add(&mut self, term: &Decimal) {
        self.value += term;
        self.size += &term.abs();
    }
}
