//! One attempt at a goal: the root is reduced and cut, again while that fixes many integers, and then searched.

mod boxing;
mod cut_proofs;
mod cutting;
mod presolve;

use std::rc::Rc;

pub use cutting::Cutter;

use super::proof::{Closing, Halt, Line, Prover, Step};
use super::search::{Goal, Search};
use crate::Var;
use crate::lp::{Basis, LpStatus};

const MOST_PASSES: usize = 5;
/// There is another pass if the last has left no more than this share of the integers free.
const RESTART_SHARE: f64 = 0.9;

pub struct Attempt<'a, 'c, 'p> {
    pub goal: Goal,
    pub cutter: &'a mut Cutter<'c, 'p>,
    pub node_limit: u64,
    /// The bound of the root's LP, for when the search does not end.
    pub root: Option<Closing>,
    pub nodes: u64,
}

impl Attempt<'_, '_, '_> {
    pub fn run(&mut self, prover: &mut Prover, lines: Vec<Rc<Line>>) -> Step<Closing> {
        match self.search(prover, lines) {
            Ok(closing) | Err(Halt::Closed(closing)) => self.goal.discharge(prover, closing),
            halt => halt,
        }
    }

    fn search(&mut self, prover: &mut Prover, mut lines: Vec<Rc<Line>>) -> Step<Closing> {
        let free_integers = |prover: &Prover| {
            (0..prover.trail.bounds.len())
                .map(Var::new)
                .filter(|&var| prover.trail.is_integer[var] && !prover.trail.is_fixed(var))
                .count() as f64
        };
        if let Some(closing) = self.goal.close(prover, Vec::new(), f64::INFINITY)? {
            return Ok(closing);
        }
        let (settings, mut basis, mut before) = (self.cutter.settings, None::<Basis>, f64::INFINITY);
        let mut is_cut = self.cutter.separators.is_empty();
        for pass in 1.. {
            if settings.presolve {
                prover.presolve(&mut lines, &mut self.goal)?;
            }
            if pass == 1 {
                prover.box_variables(&Vec::from_iter(lines.iter().chain(&self.goal.cutoff).cloned()))?;
            }
            let (mut search, presolved) = (Search::new(prover, &lines, &self.goal), free_integers(prover));
            basis.iter().for_each(|basis| search.lp.set_basis(basis));
            let status = search.bound(prover)?;
            if status == LpStatus::Optimal
                && let Some(root) = prover.close_by(&search.lp.multipliers(), self.goal.best_bound())?
            {
                self.root = Some(self.goal.discharge(prover, root)?);
            }
            let (free, basis) = (free_integers(prover), basis.insert(search.lp.whole_basis(prover.trail.bounds.len())));
            let may_go_on = status == LpStatus::Optimal && pass < MOST_PASSES;
            if may_go_on && settings.presolve && free < RESTART_SHARE * presolved {
                continue;
            } else if may_go_on && (!is_cut || free < RESTART_SHARE * before && !self.cutter.separators.is_empty()) {
                (is_cut, before) = (true, free);
                self.cutter.run(prover, &mut lines, &self.goal, basis)?;
                continue;
            }
            let size = prover.ledger.size();
            let closing = search.run(prover, self.node_limit).inspect_err(|_| prover.ledger.abandon_since(size));
            self.nodes = search.nodes;
            return closing;
        }
        Err(Halt::Undecided)
    }
}
