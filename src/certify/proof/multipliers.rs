//! Safe bounds. Any multipliers of the rows are exact numbers, so they are cut to a few digits and summed exactly, and the
//! bounds cancel what is left.

use super::{Closing, Fraction, Line, Prover, Sense, Side, Statement, Step};
use crate::exact::Decimal;

/// The multipliers keep so many digits of the largest term: first few, for a short file, and more if that fails.
const DIGITS: [i32; 3] = [6, 11, 17];
/// Bounds of the root stand in for those of a node as long as that takes no more than this share of the room.
const RELAXED_SHARE: f64 = 0.9;
/// A bound is written with so many digits, if that is enough.
const BOUND_DIGITS: i32 = 12;
/// A longer divisor is written once, in a step of its own.
const MOST_REPEATED_BITS: u64 = 64;

/// What a sum is to show.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    Absurdity,
    Bound {
        target: &'a Line,
        is_objective: bool,
        /// It fails below this. Without it the bound is as good as it can be made.
        least: Option<&'a Fraction>,
    },
}

/// The multiple of ten to the power of `exponent` that is nearest to `value`, without zeros at its end.
fn shortened(value: f64, mut exponent: i32) -> Decimal {
    let mut mantissa = (value * 10_f64.powi(-exponent)).round() as i64;
    while mantissa != 0 && mantissa % 10 == 0 {
        (mantissa, exponent) = (mantissa / 10, exponent + 1);
    }
    Decimal::new(mantissa, if mantissa == 0 { 0 } else { exponent })
}

impl Prover {
    /// Begins the sum with these rows. Its exponent is no higher than `exponent`.
    pub fn sum_rows(&mut self, rows: &[(&Line, f64)], digits: i32, exponent: i32) {
        let size = |line: &Line| line.floats.terms.iter().fold(f64::MIN_POSITIVE, |most, term| term.1.abs().max(most));
        let sizes = Vec::from_iter(rows.iter().map(|row| size(row.0)));
        let largest = rows.iter().zip(&sizes).fold(0.0, |most, (row, size)| (row.1.abs() * size).max(most));
        let weight = |(&(_, multiplier), size): (&(&Line, f64), &f64)| {
            let magnitude = (largest / size).log10().floor();
            if magnitude.is_finite() { shortened(multiplier, magnitude as i32 - digits) } else { Decimal::default() }
        };
        let weights = Vec::from_iter(rows.iter().zip(&sizes).map(weight));
        let used = || rows.iter().zip(&weights).filter(|own| !own.1.is_zero());
        self.sum.begin(used().map(|(row, weight)| row.0.exponent + weight.parts().1).fold(exponent, i32::min));
        used().for_each(|(row, weight)| self.sum.add(row.0, weight));
    }

    /// The sum of some rows as a row of its own.
    pub fn combine(&mut self, rows: &[(&Line, f64)], is_rough: bool) -> Step<Line> {
        self.sum_rows(rows, DIGITS[if is_rough { 0 } else { DIGITS.len() - 1 }], 0);
        let (line, value) = (self.sum.terms(), self.sum.side.clone());
        let statement = Statement { terms: Some(&line), sense: Sense::AtLeast, side: &(&value).into() };
        let claim = self.sum.derive(&mut self.ledger, &statement, None, false)?;
        Ok(line.with_side(super::LOWER, Side { value, claim }))
    }

    /// `None` if the multipliers do not reach the aim.
    pub fn close_by(&mut self, rows: &[(&Line, f64)], aim: Aim) -> Step<Option<Closing>> {
        let (exponent, skipped) = match aim {
            Aim::Absurdity => (0, 0),
            Aim::Bound { target, least, .. } => (target.exponent, usize::from(least.is_none())),
        };
        for digits in DIGITS.into_iter().skip(skipped) {
            self.sum_rows(rows, digits, exponent);
            if let Some(closing) = self.conclude(aim, None)? {
                return Ok(Some(closing));
            }
        }
        Ok(None)
    }

    /// Ends a sum of rows that is about the target, or by exact duals a multiple of it. Then the bound keeps all digits.
    pub fn conclude(&mut self, aim: Aim, exact_multiple: Option<&Decimal>) -> Step<Option<Closing>> {
        let multiple = &exact_multiple.cloned().unwrap_or(Decimal::new(1, 0));
        if let Aim::Bound { target, .. } = aim {
            self.sum.add_terms(target, &-multiple);
        }
        let (mut side, mut entries) = (self.sum.side.clone(), Vec::new());
        for (var, end) in self.sum.remainder() {
            let Some(entry) = self.trail.entry(var, end) else { return Ok(None) };
            if !self.trail.value(entry).is_zero() {
                side += &-&(&self.sum.coefficient(var) * self.trail.value(entry));
            }
            entries.push(entry);
        }
        let room = match aim {
            Aim::Absurdity if side.is_positive() => side.to_f64(),
            Aim::Bound { least: None, .. } => 0.0,
            Aim::Bound { least: Some(least), .. } if Fraction::quotient(&side, multiple) >= *least => {
                let scaled = &side * &Decimal::new(least.below.clone(), 0);
                let room = &scaled - &(multiple * &Decimal::new(least.above.clone(), 0));
                Fraction::quotient(&room, &Decimal::new(least.below.clone(), 0)).to_f64()
            }
            _ => return Ok(None),
        };
        self.relax(&mut entries, RELAXED_SHARE * room);
        for entry in entries {
            self.sum.cancel(self.trail.change(entry).0, self.trail.bound(&mut self.ledger, entry)?);
        }
        match aim {
            Aim::Absurdity => self.absurdity(),
            Aim::Bound { target, is_objective, least } => {
                let exact = Fraction::quotient(&self.sum.side, multiple);
                let short = Some(Fraction::from(&exact.rounded(BOUND_DIGITS, false)));
                let short = short.filter(|short| least.map_or(exact_multiple.is_none(), |least| short >= least));
                self.bound_target(target, is_objective, short.unwrap_or(exact), multiple)
            }
        }
        .map(Some)
    }

    /// Goes back to the root's bounds where that costs least, so that the proof rests on fewer decisions.
    fn relax(&self, entries: &mut [usize], mut room: f64) {
        let to_root = |(position, &entry): (usize, &usize)| {
            let (var, end) = self.trail.change(entry);
            let root = self.trail.root_entry(var, end).filter(|&root| root != entry)?;
            let loss = (self.sum.float(var) * (self.trail.float(entry) - self.trail.float(root))).abs();
            loss.is_normal().then_some((loss, position, root))
        };
        let mut losses = Vec::from_iter(entries.iter().enumerate().filter_map(to_root));
        losses.sort_unstable_by_key(|own| (own.0.to_bits(), own.1));
        for (loss, position, root) in losses {
            room -= loss;
            if room.is_finite() && room > 0.0 {
                entries[position] = root;
            }
        }
    }

    fn bound_target(
        &mut self,
        target: &Line,
        is_objective: bool,
        bound: Fraction,
        multiple: &Decimal,
    ) -> Step<Closing> {
        if multiple.parts().0.bits() > MOST_REPEATED_BITS {
            let (factor, exponent) = multiple.parts();
            let terms = target.terms.iter().map(|(var, mantissa)| (*var, mantissa * factor)).collect();
            let (scaled, value) = (Line::without_floats(terms, target.exponent + exponent), self.sum.side.clone());
            let statement = Statement { terms: Some(&scaled), sense: Sense::AtLeast, side: &(&value).into() };
            let claim = self.sum.derive(&mut self.ledger, &statement, None, false)?;
            self.sum.begin(0);
            self.sum.add_side(&Side { value, claim }, Decimal::new(1, 0));
        }
        let statement = Statement { terms: (!is_objective).then_some(target), sense: Sense::AtLeast, side: &bound };
        Ok(Closing { claim: self.sum.derive(&mut self.ledger, &statement, Some(multiple), false)?, bound: Some(bound) })
    }
}
