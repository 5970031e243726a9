//! The same model with its rows and columns in another order.
//!
//! A search breaks ties by position, so its effort varies with the order much as with its seed: see Lodi and
//! Tramontani, "Performance variability in mixed-integer programming".

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Constraint, Indicator, Model, Row, Sos, Var, Variable};

impl Model {
    /// A shuffled copy, and for each of its variables the one of this model that it stands for. Variables and rows
    /// without a name get the one that they go by here.
    pub(crate) fn permuted(&self, seed: u64) -> (Self, Vec<Var>) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut origins, mut rows): (Vec<_>, Vec<_>) =
            (self.vars().collect(), (0..self.rows.len()).map(Row::new).collect());
        origins.shuffle(&mut random);
        rows.shuffle(&mut random);
        let mut places = origins.clone();
        self.vars().for_each(|place| places[origins[place]] = place);

        let moved = |terms: &[(Var, f64)]| terms.iter().map(|&(var, value)| (places[var], value)).collect::<Vec<_>>();
        let moved_row = |row: &Constraint| Constraint::new(moved(&row.terms), row.lower, row.upper);
        let moved_indicator = |own: &Indicator| Indicator {
            switch: places[own.switch],
            constraint: moved_row(&own.constraint),
            ..own.clone()
        };
        let copy = Self {
            name: self.name.clone(),
            sense: self.sense,
            offset: self.offset,
            variables: origins
                .iter()
                .map(|&var| Variable { name: self.var_name(var), ..self.variables[var] })
                .collect(),
            rows: rows.iter().map(|&row| moved_row(&self.rows[row])).collect(),
            row_names: rows.iter().map(|&row| self.row_name(row)).collect(),
            sos: self.sos.iter().map(|set| Sos { members: moved(&set.members), ..set.clone() }).collect(),
            indicators: self.indicators.iter().map(moved_indicator).collect(),
        };
        (copy, origins)
    }
}
