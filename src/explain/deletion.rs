//! The deletion filter: each member goes if the rest still has no solution (Chinneck and Dravnieks, "Locating minimal
//! infeasible constraint sets in linear programs"). It begins from a Farkas proof where there is one, and otherwise by
//! deleting large blocks.

use super::member::{Member, part, used};
use super::multipliers::{least_largest_violation, support};
use crate::{LpMethod, Model, Outcome, Settings, SolveError, Solver, Status, Stop, WarmStart, certify};

/// The shares below which a proof's terms are taken for noise, in the order in which they are tried.
const NOISE_LEVELS: [f64; 3] = [1e-9, 1e-13, 0.0];
/// A search may take this many times the nodes of the first proof, and at least so many. Integers without their bounds
/// can make it endless.
const NODES_FACTOR: u64 = 2;
const LEAST_NODES: u64 = 1000;
/// A large block that is not decided in about the nodes of the first proof, and at least so many, is left for later.
const LEAST_BLOCK_NODES: u64 = 10;
/// Blocks of a fixed size are given up once they are this many, and a pass deletes none.
const MANY_BLOCKS: usize = 32;
/// The members that stay undecided are tried again in this many passes, each with so many times the nodes.
const PASSES: usize = 3;
const NODES_GROWTH: u64 = 10;
/// A solution that misses a row or a bound by more than this may exist only by the tolerance.
const NEGLIGIBLE_MISS: f64 = 1e-12;

pub(super) struct Filter<'m> {
    model: &'m Model,
    settings: Settings,
    stop: Stop,
    /// Proved to have no solution, once [`prove`](Self::prove) has said so.
    pub members: Vec<Member>,
    /// The members that the warm start has rows for.
    frame: Vec<Member>,
    warm: WarmStart,
    node_limit: Option<u64>,
    pub solves: u64,
}

impl<'m> Filter<'m> {
    pub fn new(model: &'m Model, settings: &Settings) -> Self {
        let (stop, node_limit, settings) = (settings.stop(), settings.node_limit, settings.for_subproblem());
        let (members, frame, warm) = (Member::all_of(model), Vec::new(), WarmStart::default());
        Self { model, settings, stop, members, frame, warm, node_limit, solves: 0 }
    }

    fn solve(&mut self, model: &Model) -> Result<Outcome, SolveError> {
        self.solves += 1;
        Solver::new(model).settings(Settings { node_limit: self.node_limit, ..self.settings.until(&self.stop) }).solve()
    }

    /// Finds out whether the model has a solution. If its relaxation has none, only the members of one proof stay.
    pub fn prove(&mut self) -> Result<Status, SolveError> {
        let mut lp = self.model.relaxed();
        lp.minimize(0.0);
        let mut outcome = self.solve(&lp)?;
        if let Some(farkas) = &outcome.farkas {
            self.start_from_proofs(&lp, farkas)?;
        } else if outcome.status != Status::Infeasible && !self.model.is_linear_program() {
            outcome = self.solve(&part(self.model, &self.members, &self.members))?;
        }
        if outcome.status == Status::Infeasible && outcome.farkas.is_none() {
            self.limit_nodes((NODES_FACTOR * outcome.nodes).max(LEAST_BLOCK_NODES));
            self.delete_large_blocks()?;
        }
        self.limit_nodes((NODES_FACTOR * outcome.nodes).max(LEAST_NODES));
        Ok(if outcome.values.is_some() { Status::Optimal } else { outcome.status })
    }

    fn limit_nodes(&mut self, nodes: u64) {
        self.node_limit = Some(self.settings.node_limit.map_or(nodes, |limit| limit.min(nodes)));
    }

    /// Tries the constraints in halves, then quarters and so on. A local conflict is thus left in a small model before
    /// any test needs a solution of nearly the whole.
    fn delete_large_blocks(&mut self) -> Result<(), SolveError> {
        let constraints =
            |members: &[Member]| members[..members.partition_point(|own| own.bounded().is_none())].to_vec();
        let mut size = constraints(&self.members).len() / 2;
        while size > 1 {
            let (open, before) = (constraints(&self.members), self.members.len());
            for block in open.chunks(size) {
                if !self.stop.reached() {
                    self.delete(&[block, &self.idle_bounds(block)].concat())?;
                }
            }
            size = if self.members.len() == before && open.len() >= MANY_BLOCKS * size { 0 } else { size / 2 };
        }
        Ok(())
    }

    /// The bounds whose variables are in no constraint outside a sorted block.
    fn idle_bounds(&self, block: &[Member]) -> Vec<Member> {
        let stays = |own: &Member| own.bounded().is_none() && block.binary_search(own).is_err();
        let is_used = used(self.model, self.members.iter().copied().filter(stays));
        self.members.iter().copied().filter(|own| own.bounded().is_some_and(|var| !is_used[var])).collect()
    }

    fn start_from_proofs(&mut self, lp: &Model, farkas: &[f64]) -> Result<(), SolveError> {
        self.keep_support(lp, farkas)?;
        let (elastic, origins) = least_largest_violation(lp);
        if let Some(duals) = self.solve(&elastic)?.duals {
            let mut widest = vec![0.0; farkas.len()];
            origins.iter().zip(duals).for_each(|(&row, dual)| widest[row] += dual);
            self.keep_support(lp, &widest)?;
        }
        Ok(())
    }

    /// Keeps only the members of a proof, if they are fewer and a solve of their own confirms it.
    fn keep_support(&mut self, lp: &Model, multipliers: &[f64]) -> Result<(), SolveError> {
        let mut tried = Vec::new();
        for noise in NOISE_LEVELS {
            let members = support(lp, multipliers, noise);
            if members.len() < self.members.len() && members != tried {
                if self.solve(&part(self.model, &members, &members))?.status == Status::Infeasible
                    && self.confirmed(&members) == Status::Infeasible
                {
                    self.members = members;
                    break;
                }
                tried = members;
            }
        }
        Ok(())
    }

    /// Deletes what it can, and returns whether all that is left has been shown to be needed.
    pub fn reduce(&mut self) -> Result<bool, SolveError> {
        let mut undecided = self.members.clone();
        for _ in 0..PASSES {
            let (constraints, bounds) = undecided.split_at(undecided.partition_point(|own| own.bounded().is_none()));
            let (mut left, idle) = (self.delete_among(constraints)?, self.idle_bounds(&[]));
            if !idle.is_empty() {
                self.delete(&idle)?;
            }
            let open = Vec::from_iter(bounds.iter().copied().filter(|own| self.members.binary_search(own).is_ok()));
            left.extend(self.delete_among(&open)?);
            undecided = left;
            self.limit_nodes(self.node_limit.unwrap_or(LEAST_NODES).saturating_mul(NODES_GROWTH));
        }
        Ok(undecided.is_empty())
    }

    /// Returns those of which no solve has told whether they are needed.
    fn delete_among(&mut self, mut open: &[Member]) -> Result<Vec<Member>, SolveError> {
        let (mut undecided, mut size) = (Vec::new(), 1);
        while !open.is_empty() && !self.stop.reached() {
            let (block, rest) = open.split_at(size.min(open.len()));
            match self.delete(block)? {
                Status::Infeasible => (open, size) = (rest, 2 * block.len()),
                _ if block.len() > 1 => size = block.len() / 2,
                Status::Optimal => open = rest,
                _ => {
                    undecided.extend(block);
                    open = rest;
                }
            }
        }
        undecided.extend(open);
        Ok(undecided)
    }

    /// Solves without a sorted block of members, which go if there is still no solution.
    fn delete(&mut self, block: &[Member]) -> Result<Status, SolveError> {
        let rest: Vec<_> = self.members.iter().copied().filter(|own| block.binary_search(own).is_err()).collect();
        if self.frame.is_empty() || self.frame.len() > 2 * self.members.len() {
            (self.frame, self.warm) = (self.members.clone(), WarmStart::default());
        }
        let model = part(self.model, &self.frame, &rest);
        let outcome = if model.is_linear_program() {
            self.solves += 1;
            let settings = Settings { lp_method: LpMethod::Dual, ..self.settings.until(&self.stop) };
            Solver::new(&model).settings(settings).warm_start(&mut self.warm).solve()
        } else {
            self.solve(&model)
        }?;
        let status = match (outcome.status, &outcome.values) {
            (Status::Infeasible, _) => self.confirmed(&rest),
            (_, Some(values)) if self.model.is_linear_program() && uses_tolerance(&model, values) => {
                if self.confirmed(&rest) == Status::Infeasible { Status::Infeasible } else { Status::Optimal }
            }
            (_, Some(_)) => Status::Optimal,
            (status, None) => status,
        };
        if status == Status::Infeasible {
            self.members = rest;
        }
        Ok(status)
    }

    /// Decides again, in exact arithmetic, an LP on which floating point may be wrong. A subsystem has lost most of
    /// its bounds, so the rounding errors of a Farkas proof can hide a solution with large values.
    fn confirmed(&self, members: &[Member]) -> Status {
        let model = part(self.model, members, members);
        match if self.model.is_linear_program() { certify::is_feasible(&model, &self.stop) } else { Some(false) } {
            Some(true) => Status::Optimal,
            Some(false) => Status::Infeasible,
            None => Status::NumericalFailure,
        }
    }
}

fn uses_tolerance(lp: &Model, values: &[f64]) -> bool {
    let of_bounds = lp.variables().iter().zip(values).map(|(own, value)| (own.lower - value).max(value - own.upper));
    of_bounds.chain(lp.rows().iter().map(|row| row.sure_violation(values))).any(|miss| miss > NEGLIGIBLE_MISS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solution_that_needs_the_tolerance_keeps_no_member() {
        let mut model = Model::default();
        let [x, y, z] = [(); 3].map(|()| model.continuous("", ..));
        model.add((x + z).geq(1.0));
        let conflict = [(x - y).geq(1e-10), (y - x).geq(0.0)].map(|row| Member::Row(model.add(row)));
        let mut filter = Filter::new(&model, &Settings::default());
        assert!(filter.reduce().unwrap());
        assert!(filter.members == conflict);
    }
}
