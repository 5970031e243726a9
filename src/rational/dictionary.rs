//! A sparse simplex dictionary in whole numbers.
//!
//! Edmonds, "Systems of distinct representatives and linear algebra": over the basis' determinant every entry of the
//! tableau is whole, so a pivot's divisions are exact and no common divisors are sought. Each line keeps the
//! determinant of the last pivot that changed it, so a pivot touches only the lines that hold the entering variable.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::number::{most_places, scaled};
use crate::Model;
use crate::sort::SharedSort;

/// The work of updating one entry, and the same for each product of two of its 64-bit words.
const WORK_PER_ENTRY: u64 = 200;
const WORK_PER_WORD_PRODUCT: u64 = 4;

/// `(constant + Σ terms[j] (xⱼ - restingⱼ)) / denominator`, over the nonbasic variables in rising order.
#[derive(Clone, Default)]
pub struct Line {
    pub constant: BigInt,
    pub terms: Vec<(usize, BigInt)>,
    /// Above 0.
    pub denominator: BigInt,
}

impl Line {
    pub fn entry(&self, variable: usize) -> Option<&BigInt> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| &self.terms[at].1)
    }

    /// The constant less `value`, over the same denominator.
    pub fn beyond(&self, value: &BigInt) -> BigInt {
        &self.constant - value * &self.denominator
    }

    /// Replaces a variable by its `definition`. Returns the entries written.
    fn substitute(&mut self, variable: usize, definition: &Line) -> usize {
        let Ok(at) = self.terms.binary_search_by_key(&variable, |term| term.0) else { return 0 };
        let (factor, pivot) = (self.terms.remove(at).1, &definition.denominator);
        let old_denominator = std::mem::replace(&mut self.denominator, pivot.clone());
        let (mut own, mut added) = (std::mem::take(&mut self.terms).into_iter().peekable(), definition.terms.iter());
        let mut push = |variable: usize, sum: BigInt| {
            if !sum.is_zero() {
                self.terms.push((variable, sum / &old_denominator));
            }
        };
        for (other, entry) in added.by_ref() {
            while let Some((earlier, entry)) = own.next_if(|term| term.0 < *other) {
                push(earlier, entry * pivot);
            }
            let kept = own.next_if(|term| term.0 == *other).map_or(BigInt::ZERO, |term| term.1 * pivot);
            push(*other, kept + &factor * entry);
        }
        own.for_each(|(later, entry)| push(later, entry * pivot));
        self.constant = (&self.constant * pivot + &factor * &definition.constant) / &old_denominator;
        self.terms.len() + 1
    }
}

/// A column, or a row's activity. Its bounds and value are whole, in the dictionary's unit.
pub struct Variable {
    pub lower: Option<BigInt>,
    pub upper: Option<BigInt>,
    /// Its value while it is nonbasic: a bound, or 0 if it has none.
    pub resting: BigInt,
}

impl Variable {
    /// The bound that it meets on its way up or down.
    pub fn bound(&self, rising: bool) -> Option<&BigInt> {
        if rising { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    pub fn can_move(&self, rising: bool) -> bool {
        self.bound(rising) != Some(&self.resting)
    }
}

/// Variables are numbered columns first. Fixed columns are only in the constants.
pub struct Dictionary {
    pub variables: Vec<Variable>,
    /// One for each row, with the basic variable that it gives.
    pub lines: Vec<Line>,
    pub basic: Vec<usize>,
    /// The costs as minimised, and those that keep the basis dual feasible in phase 1.
    pub objective: Line,
    pub phase_one: Line,
    /// Values are multiplied by ten to the power of `value_places`; rows and costs also by that of their own.
    pub value_places: u32,
    pub row_places: Vec<u32>,
    pub cost_places: u32,
    pub work: u64,
    determinant: BigInt,
}

impl Dictionary {
    /// The all-logical basis, with each column at its upper bound if it has no lower one or `prefers_upper`.
    pub fn new(model: &Model, prefers_upper: impl Fn(usize) -> bool) -> Self {
        let (columns, rows) = (model.variables(), model.rows());
        let row_places: Vec<u32> = rows.iter().map(|row| most_places(row.terms.iter().map(|term| term.1))).collect();
        let ends =
            columns.iter().map(|own| [own.lower, own.upper]).chain(rows.iter().map(|own| [own.lower, own.upper]));
        let value_places = most_places(ends.clone().flatten());
        let cost_places = most_places(columns.iter().map(|own| own.cost).chain([model.offset()]));
        let places = std::iter::repeat_n(0, columns.len()).chain(row_places.iter().copied());
        let variable = |(index, (ends, places)): (usize, ([f64; 2], u32))| {
            let [lower, upper] = ends.map(|end| end.is_finite().then(|| scaled(end, value_places + places)));
            let preferred = if index < columns.len() && prefers_upper(index) { &upper } else { &lower };
            let resting = [preferred, &lower, &upper].into_iter().flatten().next().cloned().unwrap_or_default();
            Variable { lower, upper, resting }
        };
        let variables: Vec<Variable> = ends.zip(places).enumerate().map(variable).collect();
        let line = |terms: &mut dyn Iterator<Item = (usize, f64)>, places: u32| {
            let mut terms: Vec<_> = terms.map(|(column, value)| (column, scaled(value, places))).collect();
            let constant = terms.iter().map(|(column, value)| value * &variables[*column].resting).sum();
            terms.retain(|(column, value)| !value.is_zero() && columns[*column].lower < columns[*column].upper);
            terms.order_by_key(|term| term.0);
            Line { constant, terms, denominator: BigInt::one() }
        };
        let lines = (rows.iter().zip(&row_places))
            .map(|(row, &places)| line(&mut row.terms.iter().map(|&(var, value)| (var.index(), value)), places))
            .collect();
        let sign = model.sense().sign();
        let mut objective = line(&mut columns.iter().map(|own| sign * own.cost).enumerate(), cost_places);
        objective.constant += scaled(sign * model.offset(), cost_places + value_places);
        Self {
            basic: (columns.len()..variables.len()).collect(),
            work: WORK_PER_ENTRY * (variables.len() + model.nonzeros()) as u64,
            phase_one: Line::default(),
            determinant: BigInt::one(),
            variables,
            lines,
            objective,
            value_places,
            row_places,
            cost_places,
        }
    }

    fn all_lines(&mut self) -> impl Iterator<Item = &mut Line> {
        self.lines.iter_mut().chain([&mut self.objective, &mut self.phase_one])
    }

    /// Counts the work of so many products of entries.
    pub fn spend(&mut self, entries: usize) {
        let words = 1 + self.determinant.bits() / u64::from(u64::BITS);
        self.work += entries as u64 * (WORK_PER_ENTRY + WORK_PER_WORD_PRODUCT * words * words);
    }

    /// Moves a nonbasic variable to another value.
    pub fn flip(&mut self, variable: usize, target: BigInt) {
        let step = &target - &self.variables[variable].resting;
        for line in self.all_lines() {
            line.constant += line.entry(variable).map_or(BigInt::ZERO, |entry| entry * &step);
        }
        self.variables[variable].resting = target;
        self.spend(self.lines.len());
    }

    /// Makes `entering` basic in a line that holds it. The variable that leaves rests at `target`.
    pub fn pivot(&mut self, row: usize, entering: usize, target: BigInt) {
        let (old, leaving) = (std::mem::take(&mut self.lines[row]), self.basic[row]);
        let is_negative = old.entry(entering).is_some_and(Signed::is_negative);
        let current = |entry: &BigInt| match old.denominator.cmp(&self.determinant) {
            Ordering::Equal => entry.clone(),
            _ => entry * &self.determinant / &old.denominator,
        };
        let moved_over = |entry: &BigInt| if is_negative { current(entry) } else { -current(entry) };
        let others = old.terms.iter().filter(|term| term.0 != entering);
        let mut terms: Vec<_> = others.map(|(variable, entry)| (*variable, moved_over(entry))).collect();
        terms.insert(terms.partition_point(|term| term.0 < leaving), (leaving, -moved_over(&old.denominator)));
        let pivot = current(old.entry(entering).expect("the line holds the entering variable")).abs();
        // This is the entering variable's distance from where it rested.
        let mut definition = Line { constant: moved_over(&old.beyond(&target)), terms, denominator: pivot };
        let written: usize = self.all_lines().map(|line| line.substitute(entering, &definition)).sum();
        definition.constant += &self.variables[entering].resting * &definition.denominator;
        self.determinant.clone_from(&definition.denominator);
        self.spend(written + definition.terms.len() + self.lines.len() / 8);
        (self.lines[row], self.basic[row], self.variables[leaving].resting) = (definition, entering, target);
    }
}
