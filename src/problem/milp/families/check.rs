//! The check of a point against the families. It works from their definitions, and uses no cut of the separators.

use super::{Families, IndependentSets, UncertainRows, is_on};
use crate::exact::{Breach, BreachKind};
use crate::graph::{SetLimits, heaviest_independent_set};
use crate::phrases::{listed, number};
use crate::separators::multiband::{Band, cheapest_realisation};
use crate::tolerance::{FEASIBILITY, ROUNDING};
use crate::{Model, Var};

/// A message lists no more members of a set or a cycle than this.
const MEMBERS_SHOWN: usize = 12;

/// A row of a family that a point breaks.
pub struct BrokenRow {
    /// Its name is the family's field.
    pub breach: Breach,
    witness: String,
}

impl BrokenRow {
    fn new(field: String, amount: f64, witness: String) -> Self {
        Self { breach: Breach { kind: BreachKind::Row, name: field, amount }, witness }
    }
}

impl std::fmt::Display for BrokenRow {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} is violated by {:.3e}: {}", self.breach.name, self.breach.amount, self.witness)
    }
}

fn members(mut names: Vec<String>) -> String {
    if names.len() > MEMBERS_SHOWN {
        let more = names.split_off(MEMBERS_SHOWN).len();
        names.push(format!("{more} more"));
    }
    listed(&names, "and")
}

impl Families {
    /// Checks a point that meets the model. Each row may be violated by [`FEASIBILITY`].
    pub fn check(&self, model: &Model, point: &[f64]) -> Result<(), BrokenRow> {
        for (index, family) in self.multiband.iter().enumerate() {
            let field = format!("multiband[{index}]");
            match family.guarantee {
                Some(total) => family.check_guarantee(field, model, total, point),
                None => family.check_rows(field, point),
            }?;
        }
        if let Some(cycle) = self.negative_cycle(point) {
            let weight: f64 = cycle.iter().map(|&arc| self.differences[arc].at_most).sum();
            let entries = members(cycle.iter().map(|arc| format!("[{arc}]")).collect());
            let witness = format!("the cycle of {entries} is on, and its `at_most` add up to {}", number(Some(weight)));
            return Err(BrokenRow::new("differences".into(), -weight, witness));
        }
        let mut sets = self.independent_sets.iter().enumerate();
        sets.try_for_each(|(index, family)| family.check(format!("independent_sets[{index}]"), model, point))
    }
}

impl IndependentSets {
    /// The set whose row has the greatest activity, or `None` if that overflows.
    pub(super) fn heaviest(&self, point: &[f64]) -> Option<Vec<usize>> {
        let weights: Vec<f64> = self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).collect();
        let is_finite = weights.iter().map(|weight| weight.abs()).sum::<f64>().is_finite();
        is_finite.then(|| heaviest_independent_set(&self.graph(), &weights, &SetLimits::default()).vertices)
    }

    fn check(&self, field: String, model: &Model, point: &[f64]) -> Result<(), BrokenRow> {
        let Some(set) = self.heaviest(point) else {
            return Err(BrokenRow::new(field, f64::INFINITY, "its terms overflow".into()));
        };
        let Some(amount) = self.row(&set).excess(point) else { return Ok(()) };
        let limit = number(Some(self.limit.value(point)));
        let witness = match members(set.iter().map(|&vertex| model.var_name(self.terms[vertex].0)).collect()) {
            _ if set.is_empty() => format!("the empty set weighs 0, above the limit of {limit}"),
            names => format!("the independent set of {names} is above the limit of {limit}"),
        };
        Err(BrokenRow::new(field, amount, witness))
    }
}

impl UncertainRows {
    fn check_rows(&self, field: String, point: &[f64]) -> Result<(), BrokenRow> {
        // A row can be in a band if the other rows are enough to give every other band its least count.
        let least: usize = self.bands.iter().map(|band| band.min).sum();
        let can_take_a_row = |band: &Band| band.max > 0 && least - band.min < self.rows.len();
        for (index, row) in self.rows.iter().enumerate().filter(|row| is_on(row.1.switch, point)) {
            for band in (0..self.bands.len()).filter(|&band| can_take_a_row(&self.bands[band])) {
                if let Some(amount) = row.with_side(row.sides[band]).excess(point) {
                    let witness = format!("a realisation puts it in bands[{band}]");
                    return Err(BrokenRow::new(format!("{field}.rows[{index}]"), amount, witness));
                }
            }
        }
        Ok(())
    }

    /// The adversary's answer is not trusted. For any prices `p` of the bands, every realisation keeps a worth of at
    /// least `Σ_i min_k (kept_ik + p_k) - Σ_k max(p_k min_k, p_k max_k)`, and that bound is what must reach the total.
    fn check_guarantee(&self, field: String, model: &Model, total: Var, point: &[f64]) -> Result<(), BrokenRow> {
        let mut kept = Vec::new();
        for row in &self.rows {
            let holds = |side: f64| is_on(row.switch, point) && row.with_side(side).excess(point).is_none();
            kept.extend(row.sides.iter().map(|&side| if holds(side) { row.worth } else { 0.0 }));
        }
        let prices = cheapest_realisation(&self.bands, &kept).prices;
        let cheapest = |row: &[f64]| row.iter().zip(&prices).map(|(kept, p)| kept + p).fold(f64::INFINITY, f64::min);
        let of_count = |(band, &price): (&Band, &f64)| price * if price > 0.0 { band.max } else { band.min } as f64;
        let of_rows: f64 = kept.chunks(self.bands.len()).map(cheapest).sum();
        let least = of_rows - self.bands.iter().zip(&prices).map(of_count).sum::<f64>();
        if point[total] <= least + FEASIBILITY + ROUNDING * of_rows.abs().max(least) {
            return Ok(());
        }
        let (worth, name) = (number(Some(least + 0.0)), model.var_name(total));
        let witness = format!("in the worst realisation the rows that hold are worth {worth}, less than {name}");
        Err(BrokenRow::new(format!("{field}.guarantee"), point[total] - least, witness))
    }
}
