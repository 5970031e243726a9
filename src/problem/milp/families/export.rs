//! The families written out as rows and indicators, for solvers that cannot separate them.

use super::{Families, IndependentSets, UncertainRows, add_switched, least_of};
use crate::formats::FormatError;
use crate::graph::maximal_independent_sets;
use crate::limits::EXPORTED_SET_TERMS;
use crate::{Expr, Model, Var};

impl Families {
    /// A model whose solutions, in the first variables, are those of `model` that meet the families.
    pub fn written_out(&self, mut model: Model) -> Result<Model, FormatError> {
        let mut room = EXPORTED_SET_TERMS;
        for (index, family) in self.independent_sets.iter().enumerate() {
            let sets = maximal_independent_sets(&family.graph(), &mut room).ok_or_else(|| {
                let cause = format!("its maximal sets are too many to write: the limit is {EXPORTED_SET_TERMS} terms");
                FormatError::new(cause).at_field(format!("independent_sets[{index}]"))
            })?;
            family.write(&format!("sets{index}"), &sets, &mut model);
        }
        for (index, family) in self.multiband.iter().enumerate() {
            let name = format!("multiband{index}");
            if let Some(total) = family.guarantee {
                family.write_guarantee(&name, total, &mut model);
                continue;
            }
            for (index, (row, hardest)) in family.hardest().enumerate() {
                add_switched(&mut model, format!("{name}_row{index}"), row.switch, hardest);
            }
        }
        // Adding a constant to all values changes no difference, so they may start from 0.
        let values: Vec<Var> = self.nodes.iter().map(|name| model.continuous(format!("value_{name}"), 0.0..)).collect();
        for (index, arc) in self.differences.iter().enumerate() {
            let row = (values[arc.to] - values[arc.from]).leq(arc.at_most);
            add_switched(&mut model, format!("difference{index}"), arc.switch, row);
        }
        Ok(model)
    }
}

impl IndependentSets {
    /// The maximal sets imply the others if no term is negative. One that may be is replaced by its positive part.
    fn write(&self, name: &str, maximal_sets: &[Vec<usize>], model: &mut Model) {
        let mut terms = self.terms.clone();
        for (vertex, term) in terms.iter_mut().enumerate() {
            if least_of(model, *term) < 0.0 {
                let part = model.continuous(format!("{name}_part{vertex}"), 0.0..);
                model.add_named(format!("{name}_term{vertex}"), (term.1 * term.0).leq(part));
                *term = (part, 1.0);
            }
        }
        let parts = Self { terms, edges: Vec::new(), limit: self.limit.clone() };
        for (index, set) in maximal_sets.iter().enumerate() {
            model.add_named(format!("{name}_set{index}"), parts.row(set));
        }
    }
}

impl UncertainRows {
    /// The adversary's transportation problem is integral, so its dual stands for all realisations:
    /// `total <= Σ u_i + Σ (min_k a_k - max_k b_k)`, with `u_i + a_k - b_k <= worth_i holds_ik` and `a, b >= 0`.
    fn write_guarantee(&self, name: &str, total: Var, model: &mut Model) {
        let (mut bound, mut prices) = (Expr::default(), Vec::new());
        for (index, band) in self.bands.iter().enumerate() {
            let [of_min, of_max] = ["min", "max"].map(|end| model.continuous(format!("{name}_{end}{index}"), 0.0..));
            bound += band.min as f64 * of_min - band.max as f64 * of_max;
            prices.push(of_min - of_max);
        }
        for (index, row) in self.rows.iter().enumerate() {
            let name = format!("{name}_row{index}");
            let (levels, dual) = (row.add_levels(&name, model), model.continuous(format!("{name}_dual"), ..));
            bound += dual;
            if let Some(switch) = row.switch {
                model.add_named(format!("{name}_on"), levels[0].0.leq(switch));
            }
            for (band, (price, &side)) in prices.iter().zip(&row.sides).enumerate() {
                let holds = levels[levels.partition_point(|level| level.1 < side)].0;
                model.add_named(format!("{name}_band{band}"), (price.clone() + dual).leq(row.worth * holds));
            }
        }
        model.add_named(format!("{name}_guarantee"), total.leq(bound));
    }
}
