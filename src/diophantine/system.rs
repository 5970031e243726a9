//! The rows that tie integers without useful bounds together, as equations with whole coefficients.

use num_bigint::BigInt;

use super::is_wide;
use super::lattice::Equation;
use crate::model::{Constraint, Var};
use crate::plugin::View;
use crate::tolerance::{FEASIBILITY, LAST_DIGITS, ROUNDING};

/// A factor that may make a row whole.
struct Scale {
    factor: f64,
    /// Up to this size, a product that looks whole can be trusted to be.
    largest: f64,
}

/// These cover up to four decimals, thirds and sevenths.
const SCALES: [Scale; 3] = [
    Scale { factor: 1.0, largest: 1e13 },
    Scale { factor: 300.0, largest: 1e9 },
    Scale { factor: 210_000.0, largest: 1e9 },
];

/// Rows are taken until they have this many terms. Any part of the system still gives valid deductions.
const MOST_TERMS: usize = 20_000;

/// The unknowns are the model's variables, and after them an integer slack for each row that is a range.
#[derive(Default)]
pub struct System {
    pub equations: Vec<Equation>,
    pub slack_bounds: Vec<(f64, f64)>,
    pub integers: Vec<Var>,
    terms: usize,
}

impl System {
    /// The rows that can be reached from a wide integer.
    pub fn of(view: &View) -> Self {
        let (model, mut system) = (view.model(), Self::default());
        let mut pending: Vec<Var> = view.integers().to_vec();
        pending.retain(|&var| is_wide(view.global_lower()[var], view.global_upper()[var]));
        let (mut is_met, mut is_tried) = (vec![false; model.variables().len()], vec![false; model.rows().len()]);
        while let Some(var) = pending.pop() {
            for &(row, _) in view.column(var) {
                if !std::mem::replace(&mut is_tried[row], true) && system.add(view, &model.rows()[row]) {
                    let vars = model.rows()[row].terms.iter().map(|term| term.0);
                    pending.extend(vars.filter(|&var| !std::mem::replace(&mut is_met[var], true)));
                }
            }
        }
        system.integers = view.integers().iter().copied().filter(|&var| is_met[var]).collect();
        system
    }

    /// Returns whether the row can be written in whole numbers.
    fn add(&mut self, view: &View, row: &Constraint) -> bool {
        let has_reals = row.terms.iter().any(|term| !view.model().variables()[term.0].integer);
        if !(row.upper - row.lower).is_finite() || has_reals && row.lower < row.upper || self.terms >= MOST_TERMS {
            return false;
        }
        let numbers = || row.terms.iter().map(|term| term.1).chain(has_reals.then_some(row.lower));
        let fits = |&Scale { factor, largest }: &Scale| {
            let is_whole = |size: f64| size <= largest && (size - size.round()).abs() <= LAST_DIGITS * size;
            numbers().all(|number| is_whole((factor * number).abs()))
        };
        let Some(Scale { factor: scale, .. }) = SCALES.into_iter().find(fits) else { return false };
        let room = |side: f64| FEASIBILITY + ROUNDING * side.abs();
        let (lower, upper) = match has_reals {
            true => ((scale * row.lower).round(), (scale * row.lower).round()),
            false => ((scale * (row.lower - room(row.lower))).ceil(), (scale * (row.upper + room(row.upper))).floor()),
        };
        let whole = |number: f64| BigInt::from(number.round() as i128);
        let terms = row.terms.iter().map(|&(var, value)| (var.index(), whole(scale * value))).collect();
        let mut equation = Equation { terms, side: whole(lower) };
        if lower != upper {
            equation.terms.insert(view.lower().len() + self.slack_bounds.len(), whole(-1.0));
            self.slack_bounds.push((0.0, upper - lower));
        }
        self.terms += equation.terms.len();
        self.equations.push(equation);
        true
    }
}
