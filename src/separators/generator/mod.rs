//! Turns one equation, however it was aggregated, into a cut.
//!
//! Each column is measured from a nearby simple or variable bound, which leaves a mixed knapsack row over nonnegative
//! columns. Rounding, covers and flow covers each propose an inequality; the one that cuts deepest is written back in
//! the model's columns. From Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs".

mod cover;
mod derivation;
mod flow_cover;
mod rounding;

use super::cut;
use super::relaxation::{Relaxation, is_fractional};
use super::sparse_sum::SparseSum;
use super::tolerance::{AT_BOUND, MIN_EFFICACY, NOISE};
use super::variable_bounds::{VariableBound, VariableBounds};
use crate::plugin::Derivation;
use crate::{Constraint, Technique};

const WORK_BETWEEN_CLOCK_READINGS: usize = 50_000;
/// The deterministic time counted for visiting one entry.
const WORK_PER_ENTRY: u64 = 12;

/// A nonnegative column `direction * (x - origin - slope * binary)` of the knapsack row.
#[derive(Clone, Copy)]
struct Term {
    column: usize,
    direction: f64,
    origin: f64,
    switch: Option<(usize, f64)>,
    coefficient: f64,
    /// Its value at the LP point.
    value: f64,
    /// Its upper bound.
    range: f64,
}

/// `integers + continuous <= limit`. Continuous terms with positive coefficients are left out, which only relaxes it.
struct Knapsack {
    integers: Vec<Term>,
    continuous: Vec<Term>,
    limit: f64,
    /// What the row was divided by, if this is its rounding.
    divisor: Option<f64>,
}

/// A cut, with its derivation if the search wants one.
pub type Offer = (Constraint, Option<Derivation>);

impl Knapsack {
    /// Measures an integer from its other bound.
    fn complement(&mut self, position: usize) {
        let term = &mut self.integers[position];
        self.limit -= term.coefficient * term.range;
        term.origin += term.direction * term.range;
        term.direction = -term.direction;
        term.coefficient = -term.coefficient;
        term.value = term.range - term.value;
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.integers.iter().chain(&self.continuous)
    }

    fn violation(&self) -> f64 {
        self.terms().map(|term| term.coefficient * term.value).sum::<f64>() - self.limit
    }
}

pub struct Generator<'a> {
    relaxation: &'a Relaxation<'a>,
    variable_bounds: VariableBounds,
    sum: SparseSum,
    /// The rounding error of the equation that is being cut.
    rounding_error: f64,
    max_terms: usize,
    /// Entries visited so far.
    pub work: usize,
    next_clock_reading: usize,
}

impl Drop for Generator<'_> {
    fn drop(&mut self) {
        self.relaxation.view.spend(WORK_PER_ENTRY * self.work as u64);
    }
}

impl<'a> Generator<'a> {
    /// Cuts of more than `max_terms` terms are thrown away.
    pub fn new(relaxation: &'a Relaxation<'a>, max_terms: usize) -> Self {
        let sum = SparseSum::new(relaxation.columns.len());
        Self {
            relaxation,
            variable_bounds: VariableBounds::new(relaxation),
            sum,
            rounding_error: 0.0,
            max_terms,
            work: 0,
            next_clock_reading: 0,
        }
    }

    /// Whether the work or the time is used up.
    pub fn exhausted(&mut self, work_limit: usize) -> bool {
        let read_clock = self.work >= self.next_clock_reading;
        if read_clock {
            self.next_clock_reading = self.work + WORK_BETWEEN_CLOCK_READINGS;
        }
        self.work > work_limit || read_clock && self.relaxation.view.stop().reached()
    }

    /// How far a column is from its nearest simple or variable bound.
    pub fn bound_distance(&self, column: usize) -> f64 {
        self.nearest(column, 1.0).0.min(self.nearest(column, -1.0).0)
    }

    /// A cut from `sign * sum <= 0`, with its efficacy. `terms` are those of `sum`, and may include logical columns.
    pub fn cut(&mut self, sum: &SparseSum, terms: &[(usize, f64)], sign: f64) -> Option<(Offer, f64)> {
        self.work += terms.len();
        if !terms.iter().any(|term| self.brings_fraction(term.0)) {
            return None;
        }
        self.rounding_error = sum.rounding_error(self.relaxation);
        let knapsack = self.knapsack(terms, sign, |_, _, _| None)?;
        if !knapsack.integers.iter().any(|term| is_fractional(term.value)) {
            return None;
        }
        self.work += 4 * terms.len();
        let view = self.relaxation.view;
        let cover = view.uses(Technique::LiftedCovers).then(|| cover::lifted(&knapsack)).flatten();
        let flow_cover = view.uses(Technique::FlowCovers).then(|| self.flow_cover(terms, sign)).flatten();
        let proposals = [cover, flow_cover, rounding::best(knapsack)];
        let cuts = proposals.into_iter().flatten().filter(|proposal| proposal.violation() > MIN_EFFICACY);
        let restored =
            cuts.filter_map(|proposal| self.restore(&proposal).map(|(cut, efficacy)| (cut, efficacy, proposal)));
        let (cut, efficacy, proposal) = restored.reduce(|a, b| if b.1 > a.1 + MIN_EFFICACY { b } else { a })?;
        Some(((cut, view.state.wants_derivations.then(|| self.derivation(&proposal, terms, sign))), efficacy))
    }

    /// Whether a column is a fractional integer, or may be replaced by one.
    fn brings_fraction(&self, column: usize) -> bool {
        let columns = &self.relaxation.columns;
        let fractional = |table: &[Option<VariableBound>]| matches!(table.get(column), Some(Some(bound)) if columns[bound.binary].is_fractional());
        columns[column].is_fractional()
            || fractional(&self.variable_bounds.upper)
            || fractional(&self.variable_bounds.lower)
    }

    /// The distance to the nearest lower (`direction` 1) or upper (-1) bound, and that bound if it is variable.
    fn nearest(&self, column: usize, direction: f64) -> (f64, Option<VariableBound>) {
        let own = &self.relaxation.columns[column];
        let simple = direction * own.value - own.least(direction);
        let table = if direction > 0.0 { &self.variable_bounds.lower } else { &self.variable_bounds.upper };
        match table.get(column) {
            Some(&Some(bound)) if bound.distance <= simple + AT_BOUND => (bound.distance.max(0.0), Some(bound)),
            _ => (simple, None),
        }
    }

    /// `at_capacity` may say, from a real column and its coefficient, whether to measure it from its variable upper
    /// bound or from its lower bound.
    fn knapsack(
        &mut self,
        terms: &[(usize, f64)],
        sign: f64,
        at_capacity: impl Fn(&Self, usize, f64) -> Option<bool>,
    ) -> Option<Knapsack> {
        let columns = &self.relaxation.columns;
        let room = || Vec::with_capacity(terms.len());
        let mut knapsack = Knapsack { integers: room(), continuous: room(), limit: 0.0, divisor: None };
        let mut size = 0.0;
        let mut shift = |knapsack: &mut Knapsack, constant: f64| {
            knapsack.limit -= constant;
            size += constant.abs();
        };
        self.sum.clear();
        for &(column, coefficient) in terms {
            let (own, coefficient) = (&columns[column], sign * coefficient);
            if own.lower == own.upper {
                shift(&mut knapsack, coefficient * own.lower);
            } else if own.integer {
                self.sum.add(column, coefficient);
            } else {
                let term = self.continuous_term(column, coefficient, at_capacity(self, column, coefficient))?;
                shift(&mut knapsack, coefficient * term.origin);
                if let Some((binary, slope)) = term.switch {
                    self.sum.add(binary, coefficient * slope);
                }
                if term.coefficient < 0.0 {
                    knapsack.continuous.push(term);
                }
            }
        }
        for (column, coefficient) in self.sum.terms() {
            let own = &columns[column];
            let direction = if own.value - own.lower <= own.upper - own.value { 1.0 } else { -1.0 };
            let origin = Some(direction * own.least(direction)).filter(|origin| origin.is_finite())?;
            shift(&mut knapsack, coefficient * origin);
            let (value, range) = (direction * (own.value - origin), own.upper - own.lower);
            let coefficient = direction * coefficient;
            knapsack.integers.push(Term { column, direction, origin, switch: None, coefficient, value, range });
        }
        knapsack.limit += NOISE * size + self.rounding_error + self.sum.rounding_error(self.relaxation);
        Some(knapsack)
    }

    /// Bound substitution. Unless `at_capacity` decides, it takes the nearer bound. In a tie it takes a variable bound,
    /// or else the one that gives the term a positive coefficient, so that it can be left out.
    fn continuous_term(&self, column: usize, coefficient: f64, at_capacity: Option<bool>) -> Option<Term> {
        let (below, above) = (self.nearest(column, 1.0), self.nearest(column, -1.0));
        let from_lower = if let Some(at_capacity) = at_capacity {
            !at_capacity
        } else if (below.0 - above.0).abs() > AT_BOUND {
            below.0 < above.0
        } else if below.1.is_some() != above.1.is_some() {
            below.1.is_some()
        } else {
            coefficient > 0.0
        };
        let (direction, (value, bound)) = if from_lower { (1.0, below) } else { (-1.0, above) };
        let origin = bound.map_or(direction * self.relaxation.columns[column].least(direction), |bound| bound.constant);
        let switch = bound.map(|bound| (bound.binary, bound.slope));
        let coefficient = direction * coefficient;
        origin.is_finite().then_some(Term {
            column,
            direction,
            origin,
            switch,
            coefficient,
            value,
            range: f64::INFINITY,
        })
    }

    /// Writes an inequality in the model's columns.
    fn restore(&mut self, inequality: &Knapsack) -> Option<(Constraint, f64)> {
        let (mut limit, mut size) = (inequality.limit, inequality.limit.abs());
        self.sum.clear();
        for term in inequality.terms().filter(|term| term.coefficient != 0.0) {
            let coefficient = term.direction * term.coefficient;
            limit += coefficient * term.origin;
            size += (coefficient * term.origin).abs();
            if let Some((binary, slope)) = term.switch {
                self.sum.add(binary, -coefficient * slope);
            }
            match term.column.checked_sub(self.relaxation.var_count) {
                None => self.sum.add(term.column, coefficient),
                Some(row) => {
                    let entries = self.relaxation.rows[row];
                    entries.iter().for_each(|&(var, value)| self.sum.add(var.index(), coefficient * value));
                    self.work += entries.len();
                }
            }
        }
        let terms: Vec<_> = self.sum.terms().collect();
        if terms.len() > self.max_terms {
            return None;
        }
        cut::finish(self.relaxation, terms, limit + NOISE * size + self.sum.rounding_error(self.relaxation))
    }
}
