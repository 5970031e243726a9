//! The model being searched, with the tables that are read at every node. All workers share one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Disjunctions;
use super::sides::Sides;
use crate::implications::{Implication, Implications};
use crate::lp::Scaling;
use crate::model::{Model, Row, Var};

/// What goes with a linear model, in its variables.
#[derive(Default)]
pub(crate) struct Attachments {
    pub disjunctions: Disjunctions,
    /// The variables on which the lazy constraints depend.
    pub lazily_locked: Vec<Var>,
    /// By variable, its branching priority; empty if all have the least.
    pub priorities: Vec<i32>,
    pub least_priority: i32,
    /// By variable of the user's, the one here that is the same; empty if no plugin can ask.
    pub places: Vec<Option<Var>>,
    /// What probing has found, until it is in the table.
    pub probed: Vec<Implication>,
}

pub(crate) struct Problem {
    /// No other has the same, and none has 0.
    pub id: u64,
    pub model: Model,
    pub attachments: Attachments,
    /// The variables of the lazy constraints and the disjunctions.
    pub locked: Vec<Var>,
    pub integers: Vec<Var>,
    pub is_integer: Vec<bool>,
    /// The nonzero costs, to be minimised.
    pub costs: Vec<(Var, f64)>,
    /// Each variable's entries in the rows.
    pub columns: Vec<Vec<(Row, f64)>>,
    /// How many rows may break when a variable goes down, and when it goes up.
    pub locks: Vec<(u32, u32)>,
    pub implications: Implications,
    pub sides: Arc<Sides>,
    pub nonzeros: usize,
    pub scaling: Scaling,
}

impl Problem {
    pub fn new(model: Model, mut attachments: Attachments, scaling: Scaling) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let locked = [attachments.disjunctions.variables(), attachments.lazily_locked.clone()].concat();
        let mut lengths = vec![0; model.variables().len()];
        model.rows().iter().flat_map(|row| &row.terms).for_each(|term| lengths[term.0] += 1);
        let nonzeros = lengths.iter().sum();
        let mut columns: Vec<Vec<_>> = lengths.into_iter().map(Vec::with_capacity).collect();
        let mut locks = vec![(0, 0); columns.len()];
        locked.iter().for_each(|&var| locks[var] = (1, 1));
        for (index, row) in model.rows().iter().enumerate() {
            let sides = (u32::from(row.lower.is_finite()), u32::from(row.upper.is_finite()));
            for &(var, coefficient) in &row.terms {
                columns[var].push((Row::new(index), coefficient));
                locks[var].0 += if coefficient > 0.0 { sides.0 } else { sides.1 };
                locks[var].1 += if coefficient > 0.0 { sides.1 } else { sides.0 };
            }
        }
        let is_integer: Vec<bool> = model.variables().iter().map(|variable| variable.integer).collect();
        let integers = model.vars().filter(|&var| is_integer[var]).collect();
        let costs = model.vars().map(|var| (var, model.sense().sign() * model.variables()[var].cost));
        let costs = costs.filter(|term| term.1 != 0.0).collect();
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let implications = Implications::new(&model, &std::mem::take(&mut attachments.probed));
        let sides = Arc::new(Sides::new(&model, &implications.side_kinds));
        Self {
            id,
            model,
            attachments,
            locked,
            integers,
            is_integer,
            costs,
            columns,
            locks,
            implications,
            sides,
            nonzeros,
            scaling,
        }
    }
}
