//! The numbers of an LP file with every digit, kept beside the model only for an exact check.

use crate::Var;
use crate::exact::{Decimal, Line, Sides, Written};
use crate::formats::number::digits_of;

/// A number, and the text of its size.
#[derive(Clone, Copy)]
pub(super) struct Number<'a> {
    pub value: f64,
    pub text: &'a str,
}

impl Number<'_> {
    pub fn exact(self) -> Decimal {
        let size = digits_of(self.text);
        if self.value < 0.0 { -&size } else { size }
    }

    pub fn if_finite(self) -> Option<Decimal> {
        self.value.is_finite().then(|| self.exact())
    }
}

#[derive(Default)]
pub(super) struct Digits {
    /// Of the expression being read.
    terms: Vec<(Var, Decimal)>,
    constant: Decimal,
    /// The comparison last read.
    line: Line,
    pub written: Written,
}

impl Digits {
    /// A term, or without a variable a constant.
    pub fn add(&mut self, var: Option<Var>, number: Number) {
        match var {
            Some(var) => self.terms.push((var, number.exact())),
            None => self.constant += &number.exact(),
        }
    }

    pub fn end_objective(&mut self) {
        (self.written.costs, self.written.offset) =
            (std::mem::take(&mut self.terms), std::mem::take(&mut self.constant));
    }

    pub fn end_comparison(&mut self, lower: Option<Number>, upper: Option<Number>) {
        let constant = std::mem::take(&mut self.constant);
        let moved = |side: Option<Number>| Some(&side?.exact() - &constant);
        self.line = Line::new(std::mem::take(&mut self.terms), Sides { lower: moved(lower), upper: moved(upper) });
    }

    /// The expression's coefficients are the weights of a set.
    pub fn end_set(&mut self) {
        self.constant = Decimal::default();
        self.written.sets.push(std::mem::take(&mut self.terms));
    }

    pub fn end_constraint(&mut self, is_indicator: bool) {
        let lines = if is_indicator { &mut self.written.indicators } else { &mut self.written.rows };
        lines.push(std::mem::take(&mut self.line));
    }

    pub fn set_bounds(&mut self, var: Var, lower: Option<Number>, upper: Option<Number>) {
        self.written.lowers.extend(lower.map(|bound| (var, bound.if_finite())));
        self.written.uppers.extend(upper.map(|bound| (var, bound.if_finite())));
    }

    /// Forgets the bounds that are wider than 0 and 1.
    pub fn make_binary(&mut self, var: Var) {
        self.written.lowers.entry(var).or_default().take_if(|lower| !lower.is_positive());
        self.written.uppers.entry(var).or_default().take_if(|upper| *upper > Decimal::new(1, 0));
    }
}
