//! The families as the solver gets them: lazy constraints, which also separate, and a few rows beside the model's.

use std::borrow::Cow;

use super::{BandedRow, Families, IndependentSets, UncertainRows, add_switched, least_of};
use crate::model::ModelError;
use crate::plugin::{LazyConstraint, Plugins, Separator};
use crate::separators::multiband::{Multiband, UncertainRow};
use crate::separators::{IndependentSet, NegativeCycle};
use crate::sort::SharedSort;
use crate::{Constraint, Expr, Model, Solver, Var};

/// A switched row whose sum can fall further than this below its side becomes an indicator. The multiband cuts measure
/// from that least sum, and would lose the digits of the tolerance.
const WIDEST_SEPARATED_RANGE: f64 = 1e6;

/// Where the rows of the families are sought.
#[derive(Clone, Copy, PartialEq)]
pub enum Separation {
    /// At fractional points and at candidate solutions.
    Cuts,
    /// At candidate solutions only.
    Lazy,
}

impl Separation {
    pub const NAMED: &[(&str, Self)] = &[("cuts", Self::Cuts), ("lazy", Self::Lazy)];
}

/// A model and plugins that together have the solutions of an instance.
pub struct Enforced<'a> {
    /// The user's variables come first.
    pub model: Cow<'a, Model>,
    /// Each further variable is a binary that may be 1 only where its row holds.
    claims: Vec<Constraint>,
    independent_sets: Vec<IndependentSet>,
    multiband: Vec<Multiband>,
    differences: Option<NegativeCycle>,
    separation: Separation,
}

impl<'a> Enforced<'a> {
    pub fn new(model: &'a Model, families: &Families, separation: Separation) -> Result<Self, ModelError> {
        let (mut model, mut claims) = (Cow::Borrowed(model), Vec::new());
        let mut independent_sets = Vec::new();
        for (index, family) in families.independent_sets.iter().enumerate() {
            family.add_single_terms(&format!("sets{index}"), model.to_mut());
            independent_sets.push(IndependentSet::new(family.graph(), family.terms.clone(), family.limit.clone()));
        }
        let mut multiband = Vec::new();
        for (index, family) in families.multiband.iter().enumerate() {
            let (name, model) = (format!("multiband{index}"), model.to_mut());
            multiband.extend(match family.guarantee {
                Some(total) => Some(family.guaranteed(&name, total, model, &mut claims)?),
                None => family.strict(&name, model)?,
            });
        }
        let mut cycles = NegativeCycle::new();
        for arc in &families.differences {
            match arc.switch {
                Some(switch) => cycles.add_switched(arc.from, arc.to, arc.at_most, switch, true),
                None => cycles.add(arc.from, arc.to, arc.at_most),
            }
        }
        let differences = (!families.differences.is_empty()).then_some(cycles);
        Ok(Self { model, claims, independent_sets, multiband, differences, separation })
    }

    /// A solver, with the plugins, for this model or a copy with other bounds.
    pub fn solver<'s>(&'s self, model: &'s Model) -> Solver<'s> {
        if self.independent_sets.is_empty() && self.multiband.is_empty() && self.differences.is_none() {
            return Solver::new(model);
        }
        // The first to reject a point ends its check, so the independent sets, which are NP-hard, come last.
        Solver::new(model).plugins_per_thread(|plugins| {
            self.multiband.iter().for_each(|rows| self.attach(rows, plugins));
            self.differences.iter().for_each(|rows| self.attach(rows, plugins));
            self.independent_sets.iter().for_each(|rows| self.attach(rows, plugins));
        })
    }

    fn attach(&self, rows: &(impl Separator + LazyConstraint + Clone + 'static), plugins: &mut Plugins) {
        if self.separation == Separation::Cuts {
            plugins.separator(rows.clone());
        }
        plugins.lazy(rows.clone());
    }

    /// A point in the user's variables, with the further ones appended.
    pub fn extended(&self, mut point: Vec<f64>) -> Vec<f64> {
        for row in &self.claims {
            point.push(f64::from(row.excess(&point).is_none()));
        }
        point
    }
}

impl IndependentSets {
    /// A term that can outgrow any value of the limit gets its own row at once. That keeps the LP bounded where the
    /// family does, and lets presolve remove a huge coefficient.
    fn add_single_terms(&self, name: &str, model: &mut Model) {
        let empty = self.row(&[]);
        let greatest_limit = empty.upper - empty.terms.iter().map(|&term| least_of(model, term)).sum::<f64>();
        for (vertex, &(var, coefficient)) in self.terms.iter().enumerate() {
            let greatest = -least_of(model, (var, -coefficient));
            if greatest > greatest_limit || greatest == f64::INFINITY {
                model.add_named(format!("{name}_term{vertex}"), self.row(&[vertex]));
            }
        }
    }
}

impl UncertainRows {
    /// A row without a switch joins the model in its hardest band. The plugin gets those rows that it can strengthen or
    /// can switch without a large coefficient; for the others it gets an empty row, which keeps the counts.
    fn strict(&self, name: &str, model: &mut Model) -> Result<Option<Multiband>, ModelError> {
        let (mut rows, mut is_needed) = (Vec::new(), false);
        for (index, (row, hardest)) in self.hardest().enumerate() {
            let range = hardest.lower - row.terms.iter().map(|&term| least_of(model, term)).sum::<f64>();
            let is_separated = row.is_binary(model) || row.switch.is_some() && range <= WIDEST_SEPARATED_RANGE;
            if row.switch.is_none() || !is_separated {
                add_switched(model, format!("{name}_row{index}"), row.switch, hardest);
            }
            let empty = || UncertainRow::new(Constraint::at_least([], 0.0), vec![0.0; self.bands.len()]);
            rows.push(if is_separated { row.uncertain() } else { empty() });
            is_needed |= is_separated;
        }
        is_needed.then(|| Multiband::new(model, &self.bands, rows)).transpose()
    }

    /// The cuts for a guarantee need rows over binaries. Any other row is replaced by "at least so many of its levels
    /// are claimed".
    fn guaranteed(
        &self,
        name: &str,
        total: Var,
        model: &mut Model,
        claims: &mut Vec<Constraint>,
    ) -> Result<Multiband, ModelError> {
        let mut rows = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            if row.is_binary(model) {
                rows.push(row.uncertain());
                continue;
            }
            let levels = row.add_levels(&format!("{name}_row{index}"), model);
            claims.extend(levels.iter().map(|level| row.with_side(level.1)));
            let needed = |&side: &f64| levels.iter().filter(|level| level.1 <= side).count() as f64;
            let (terms, sides) = (levels.iter().map(|level| (level.0, 1.0)), row.sides.iter().map(needed));
            rows.push(BandedRow { terms: terms.collect(), sides: sides.collect(), ..*row }.uncertain());
        }
        model.add_named(format!("{name}_worth"), total.leq(self.rows.iter().map(|row| row.worth).sum::<f64>()));
        Multiband::new(model, &self.bands, rows)?.guaranteeing(total)
    }
}

impl BandedRow {
    fn uncertain(&self) -> UncertainRow {
        let row = UncertainRow::new(self.with_side(0.0), self.sides.clone()).worth(self.worth).only_while_on();
        if let Some(switch) = self.switch { row.switched_by(switch) } else { row }
    }

    /// Adds, for each of its distinct sides from the easiest up, a binary that claims that side and those before it.
    pub(super) fn add_levels(&self, name: &str, model: &mut Model) -> Vec<(Var, f64)> {
        let mut sides = self.sides.clone();
        sides.order_by(f64::total_cmp);
        sides.dedup();
        let mut levels: Vec<(Var, f64)> = Vec::new();
        for (level, side) in sides.into_iter().enumerate() {
            let claim = model.binary(format!("{name}_level{level}"));
            model.add_indicator(format!("{name}_holds{level}"), claim, true, self.with_side(side));
            if let Some(&(easier, _)) = levels.last() {
                model.add_named(format!("{name}_order{level}"), Expr::from(claim).leq(easier));
            }
            levels.push((claim, side));
        }
        levels
    }
}
