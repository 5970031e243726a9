//! Mutation: LNS that frees a random connected part of the incumbent, the variables met by walking along the rows from
//! one of them.

use std::collections::VecDeque;

use rand::seq::{IndexedRandom, SliceRandom};

use super::{Neighbourhood, SubMips, open_integers, rng};
use crate::parameters::{Tuning, parameters};
use crate::plugin::{Heuristic, Probe, Solutions, Space};
use crate::sort::SharedSort;

parameters! {
    struct MutationParameters in "mutation" {
        /// Mutation may take this share of all other work.
        share: f64 = 0.03, 0.0..=1.0;
        /// At first mutation frees one integer in this many.
        free_one_in: usize = 5, 1..=1000;
    }
}

/// One row supplies no more than one in this many of the free integers.
const ROW_ONE_IN: usize = 4;

pub(crate) struct Mutation {
    parameters: MutationParameters,
    sub_mips: SubMips,
}

impl Mutation {
    pub fn new(tuning: &Tuning) -> Self {
        let parameters = MutationParameters::new(tuning);
        Self { parameters, sub_mips: SubMips::new(parameters.share, tuning) }
    }
}

impl Heuristic for Mutation {
    fn name(&self) -> &str {
        "mutation"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, lazy) = probe.view_and_lazy();
        let (true, Some(guide)) = (self.sub_mips.is_due(&view), view.incumbent()) else { return };
        let (open, model, mut rng) = (open_integers(&view), view.model(), rng(&view));
        let wanted = self.sub_mips.size(open.len().div_ceil(self.parameters.free_one_in), open.len());
        let (mut is_free, mut is_walked) = (vec![false; guide.len()], vec![false; model.rows().len()]);
        let (mut rows, mut free) = (VecDeque::new(), 0);
        for _ in 0..model.rows().len() + open.len() {
            let mut met: Vec<_> = match rows.pop_front() {
                _ if free >= wanted => break,
                Some(row) => model.rows()[row as usize].terms.iter().map(|term| term.0).collect(),
                None => open.choose(&mut rng).copied().into_iter().collect(),
            };
            met.retain(|&var| !is_free[var] && view.global_lower()[var] < view.global_upper()[var]);
            met.shuffle(&mut rng);
            // A variable that is off its lower bound must be free for those beside it to matter.
            met.order_by_key(|&var| guide[var] <= view.global_lower()[var]);
            for var in met.into_iter().take(1 + wanted / ROW_ONE_IN) {
                is_free[var] = true;
                free += usize::from(model.variables()[var].integer);
                let new = view.column(var).iter().filter(|entry| !std::mem::replace(&mut is_walked[entry.0], true));
                rows.extend(new.map(|entry| entry.0.index() as u32));
            }
        }
        self.sub_mips.solve(
            &view,
            &Neighbourhood::around(&view, guide, open.into_iter().filter(|&var| !is_free[var])),
            lazy,
            solutions,
        );
    }
}
