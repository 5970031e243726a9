//! The sides of the model's rows, laid out for propagation. All domains of one search share them.
//!
//! Side `2i` is the upper side of row `i`, and side `2i + 1` its lower side, negated. Cliques are left to the
//! [table](crate::implications), and clauses to watched literals, so neither has an activity to keep up.

use super::domain::End;
use crate::implications::SideKind;
use crate::model::{Model, Var};
use crate::sort::SharedSort;

/// Sums of whole numbers below this are exact, with digits to spare.
const LARGEST_EXACT: f64 = 1e12;

/// `sign * terms <= limit`, with the terms sorted by falling range.
#[derive(Clone, Copy)]
pub(super) struct Inequality<'a> {
    pub terms: &'a [(Var, f64)],
    pub sign: f64,
    pub limit: f64,
}

impl<'a> Inequality<'a> {
    #[inline]
    pub fn terms(self) -> impl Iterator<Item = (Var, f64)> + 'a {
        self.terms.iter().map(move |&(var, coefficient)| (var, self.sign * coefficient))
    }
}

#[derive(Clone, Copy)]
struct RowEntry {
    start: u32,
    end: u32,
    limits: [f64; 2],
    /// Whether its terms and sides are all whole, so that a running slack has no rounding error.
    is_exact: bool,
}

#[derive(Default)]
pub(crate) struct Sides {
    rows: Vec<RowEntry>,
    terms: Vec<(Var, f64)>,
    /// How far each term can vary within the model's bounds.
    ranges: Vec<f64>,
    /// For one end of a variable's range after another: the sides whose least activity rests on it, with the
    /// coefficient's size.
    dependents: Vec<(u32, f64)>,
    dependent_starts: Vec<u32>,
    /// The sides that have an activity, and those that are clauses.
    pub(super) with_activity: Vec<u32>,
    pub(super) clauses: Vec<u32>,
}

impl Sides {
    pub fn new(model: &Model, kinds: &[SideKind]) -> Self {
        let mut sides = Self::default();
        let range = |&(var, value): &(Var, f64)| {
            let own = &model.variables()[var];
            value.abs() * (own.upper - own.lower)
        };
        let is_whole = |number: f64| number == number as i64 as f64;
        for (row, kinds) in model.rows().iter().zip(kinds.as_chunks::<2>().0) {
            let start = sides.terms.len();
            if kinds.iter().any(|kind| matches!(kind, SideKind::General | SideKind::Clause)) {
                sides.terms.extend_from_slice(&row.terms);
            }
            let terms = &mut sides.terms[start..];
            if !terms.is_sorted_by(|a, b| range(a) >= range(b)) {
                terms.order_by(|a, b| range(b).total_cmp(&range(a)));
            }
            sides.ranges.extend(terms.iter().map(range));
            let whole_size = |&(var, value): &(Var, f64)| {
                let own = &model.variables()[var];
                (own.integer && is_whole(value)).then(|| value.abs() * own.lower.abs().max(own.upper.abs()))
            };
            let limits = [row.upper, -row.lower];
            let is_exact = terms.iter().map(whole_size).sum::<Option<f64>>().is_some_and(|size| size < LARGEST_EXACT)
                && limits.iter().all(|&limit| limit.is_infinite() || is_whole(limit) && limit.abs() < LARGEST_EXACT);
            sides.rows.push(RowEntry { start: start as u32, end: sides.terms.len() as u32, limits, is_exact });
        }
        let of_kind = |kind| (0..kinds.len() as u32).filter(|&side| kinds[side as usize] == kind).collect();
        (sides.with_activity, sides.clauses) = (of_kind(SideKind::General), of_kind(SideKind::Clause));
        sides.list_dependents(2 * model.variables().len());
        sides
    }

    fn list_dependents(&mut self, end_count: usize) {
        let entries = || {
            let of_side = |&side: &u32| self.inequality(side as usize).terms().map(move |term| (side, term));
            self.with_activity.iter().flat_map(of_side)
        };
        let mut starts = vec![0; end_count + 2];
        entries().for_each(|(_, (var, value))| starts[End::least(var, value).index() + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut dependents = vec![(0, 0.0); starts[end_count + 1] as usize];
        for (side, (var, value)) in entries() {
            let next = &mut starts[End::least(var, value).index() + 1];
            dependents[*next as usize] = (side, value.abs());
            *next += 1;
        }
        (self.dependents, self.dependent_starts) = (dependents, starts);
    }

    pub(super) fn count(&self) -> usize {
        2 * self.rows.len()
    }

    #[inline]
    pub(super) fn inequality(&self, side: usize) -> Inequality<'_> {
        let row = &self.rows[side / 2];
        let terms = &self.terms[row.start as usize..row.end as usize];
        Inequality { terms, sign: if side.is_multiple_of(2) { 1.0 } else { -1.0 }, limit: row.limits[side % 2] }
    }

    /// The ranges of a side's terms, and whether its running slack is exact.
    #[inline]
    pub(super) fn ranges(&self, side: usize) -> (&[f64], bool) {
        let row = &self.rows[side / 2];
        (&self.ranges[row.start as usize..row.end as usize], row.is_exact)
    }

    #[inline]
    pub(super) fn dependents(&self, end: End) -> &[(u32, f64)] {
        &self.dependents[self.dependent_starts[end.index()] as usize..self.dependent_starts[end.index() + 1] as usize]
    }
}
