//! Whether a certificate states the very problem of a model. Their constraints may differ in order, scale and repetition.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::Zero;

use super::fraction::{Fraction, common_divisor};
use super::problem::{Constraint, Problem, Terms};
use super::words::Checked;
use crate::exact::{Decimal, ExactModel, Sides};
use crate::formats::quoted;
use crate::problem::CheckFailure;
use crate::{Row, Var};

/// For each sum with whole coefficients that have no common divisor, its tightest lower side and where that is from.
struct LowerSides<T>(BTreeMap<Vec<(usize, BigInt)>, (Fraction, T)>);

impl<T: Copy> LowerSides<T> {
    fn add(&mut self, Constraint { terms, sense, side }: &Constraint, source: T) {
        let divisor = terms.above.iter().fold(BigInt::ZERO, |divisor, term| common_divisor(&term.1, &divisor));
        for sign in [1, -1].into_iter().filter(|sign| sign * sense >= 0) {
            let side = match side.signed(sign) {
                side if !divisor.is_zero() => {
                    side.times(&Fraction { above: terms.below.clone(), below: divisor.clone() })
                }
                side if side.sign() > 0 => Fraction::whole(1),
                _ => continue,
            };
            let sum = terms.above.iter().map(|(var, above)| (*var, above * sign / &divisor)).collect();
            let tightest = self.0.entry(sum).or_insert((side.clone(), source));
            if side > tightest.0 {
                *tightest = (side, source);
            }
        }
    }

    /// The source of one that the others do not imply.
    fn beyond<U>(&self, others: &LowerSides<U>) -> Option<T> {
        self.0.iter().find(|(sum, own)| others.0.get(*sum).is_none_or(|other| other.0 < own.0)).map(|entry| entry.1.1)
    }
}

fn differs<T>(how: String) -> Checked<T> {
    Err(CheckFailure::Rejected(format!("it is about another model: {how}")))
}

/// The index of each of the model's variables: by its name, or by its position if any name had to be changed.
fn indices(problem: &Problem, names: &[String]) -> Vec<usize> {
    let mut by_name: BTreeMap<&String, usize> = problem.names.iter().zip(0..).collect();
    let named: Option<_> = names.iter().map(|name| by_name.remove(name)).collect();
    named.unwrap_or_else(|| (0..names.len()).collect())
}

/// Returns the factor and the constant that turn the minimised objective into the model's.
pub fn require(problem: &Problem, exact: &ExactModel) -> Checked<(i8, Fraction)> {
    let model = exact.model();
    let names: Vec<String> = model.vars().map(|var| model.var_name(var)).collect();
    if let Some(part) = model.part_beyond_rows() {
        return differs(format!("the model has {part}, which the format cannot state"));
    } else if names.len() != problem.names.len() {
        return differs(format!("it has {} variables, and the model {}", problem.names.len(), names.len()));
    }
    let index = indices(problem, &names);
    if let Some(var) = model.vars().find(|&var| model.variables()[var].integer != problem.is_integer[index[var]]) {
        return differs(format!("{} is an integer in only one of the two", quoted(&names[var])));
    }
    let terms = |terms: &mut dyn Iterator<Item = (Var, &Decimal)>, sign: i8| {
        let nonzeros = terms.filter(|term| !term.1.is_zero());
        let mut pairs = Vec::from_iter(nonzeros.map(|(var, value)| (index[var], Fraction::from(value).signed(sign))));
        pairs.sort_unstable_by_key(|pair| pair.0);
        Terms::of(&pairs)
    };
    let sign = model.sense().sign() as i8;
    if terms(&mut model.vars().zip(&exact.costs), sign * problem.direction) != *problem.objective {
        return differs("the objectives differ".into());
    }

    let (mut stated, mut wanted) = (LowerSides(BTreeMap::new()), LowerSides(BTreeMap::new()));
    problem.constraints.iter().for_each(|(name, constraint)| stated.add(constraint, name));
    let mut want = |terms: Terms, sides: &Sides, source: Result<Row, Var>| {
        let terms = std::rc::Rc::new(terms);
        for (sense, side) in [(1, &sides.lower), (-1, &sides.upper)] {
            side.iter()
                .for_each(|side| wanted.add(&Constraint { terms: terms.clone(), sense, side: side.into() }, source));
        }
    };
    for (var, bounds) in model.vars().zip(&exact.bounds) {
        want(Terms::of(&[(index[var], Fraction::whole(1))]), bounds, Err(var));
    }
    for (row, line) in exact.rows.iter().enumerate() {
        want(terms(&mut line.terms.iter().map(|(var, value)| (*var, value)), 1), &line.sides, Ok(Row::new(row)));
    }
    match (stated.beyond(&wanted), wanted.beyond(&stated)) {
        (Some(name), _) => differs(format!("its constraint {} is not the model's", quoted(name))),
        (_, Some(Ok(row))) => differs(format!("it lacks the row {}", quoted(&model.row_name(row)))),
        (_, Some(Err(var))) => differs(format!("it lacks a bound of {}", quoted(&names[var]))),
        (None, None) => Ok((sign, (&exact.offset).into())),
    }
}
