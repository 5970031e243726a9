//! A random part of the incumbent that hangs together: the variables met by walking along the rows from one of them.

use std::collections::VecDeque;

use rand::seq::{IndexedRandom, SliceRandom};

use super::{Region, Searcher, open_integers, rng};
use crate::plugin::{Heuristic, Probe, Solutions};

const WORK_SHARE: f64 = 0.03;
/// At first one in this many integers is free.
const FREE_ONE_IN: usize = 5;
/// One row supplies no more than one in this many of them.
const ROW_ONE_IN: usize = 4;

pub(in crate::solver) struct Mutation(Searcher);

impl Default for Mutation {
    fn default() -> Self {
        Self(Searcher::new(WORK_SHARE))
    }
}

impl Heuristic for Mutation {
    fn name(&self) -> &str {
        "mutation"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let (true, Some(guide)) = (self.0.is_due(&view), view.incumbent()) else { return };
        let (open, model, mut rng) = (open_integers(&view), view.model(), rng(&view));
        let wanted = self.0.size(open.len().div_ceil(FREE_ONE_IN), open.len());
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
            met.sort_by_key(|&var| guide[var] <= view.global_lower()[var]);
            for var in met.into_iter().take(1 + wanted / ROW_ONE_IN) {
                is_free[var] = true;
                free += usize::from(model.variables()[var].integer);
                let new = view.column(var).iter().filter(|entry| !std::mem::replace(&mut is_walked[entry.0], true));
                rows.extend(new.map(|entry| entry.0.index() as u32));
            }
        }
        self.0.search(&view, &Region::around(&view, guide, open.into_iter().filter(|&var| !is_free[var])), solutions);
    }
}
