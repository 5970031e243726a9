//! When to restart, and what the new search inherits.
//!
//! There are two kinds. Once many integers are fixed, the model is presolved again and gets a new search. And a tree
//! that turns out to be large is replaced by a new one on the same model, a tree restart: its root is then worth
//! cutting for longer, and its first branchings have good pseudocosts.

use super::{Context, Halt, Settings, Step, crash};
use crate::Technique;
use crate::lp::{Basis, BasisStatus};
use crate::model::Model;
use crate::node::{History, Mapping, NodeState};
use crate::parameters::{MAX_WORK, parameters};

parameters! {
    struct RestartParameters in "restarts" {
        /// The model is presolved again at most this often.
        max_presolves: usize = 8, 0..=100;
        /// The model is presolved again if the root, after its cuts, has fixed more than this share of the integers.
        fixed_share: f64 = 0.15, 0.0..=1.0;
        /// Once the search has taken this much work, a large tree is likely, and fewer fixings pay for a new root.
        hard_from_work: u64 = 1_000_000_000, 0..=MAX_WORK;
        /// The share of the integers that the root must have fixed is then divided by this.
        hard_divisor: f64 = 3.0, 1.0..=1000.0;
        /// The model is presolved again during the root's cuts if more than this share of the integers is fixed.
        early_fixed_share: f64 = 0.6, 0.0..=1.0;
        /// The model is presolved again after the root if more than this share of the integers is fixed globally.
        late_fixed_share: f64 = 0.25, 0.0..=1.0;
        /// Presolving again after the root also needs more than this share of the tree to be still open.
        late_open_share: f64 = 0.3, 0.0..=1.0;
        /// After presolving again, an inherited pseudocost counts as at most this many samples.
        pseudocost_weight: f64 = 1.0, 0.0..=1e6;
        /// A large tree is replaced by a new one on the same model at most this often.
        max_tree_restarts: u32 = 2, 0..=100;
        /// A tree restart is considered once, when the tree has taken this many times the work of its root.
        tree_work_factor: u64 = 5, 0..=1000;
        /// A tree restart is not considered before the tree has taken this much work.
        tree_min_work: u64 = 100_000_000, 0..=MAX_WORK;
        /// A tree restart needs more than this share of the tree to be still open.
        tree_open_share: f64 = 0.8, 0.0..=1.0;
        /// A tree restart also needs the bound to have closed less than this share of the root's gap.
        tree_max_progress: f64 = 0.35, 0.0..=1.0;
    }
}

/// An eager search restarts its tree every so many nodes.
const EAGER_NODES: u64 = 6;

/// What an earlier search knows about a model's variables.
#[derive(Default)]
pub(crate) struct Experience {
    pub history: Option<History>,
    /// The incumbent, to steer heuristics; presolve may have cut it off.
    pub guide: Option<Vec<f64>>,
    /// A basis for the first LP to start from. It need not be regular, or have the right number of basic variables.
    pub basis: Option<Basis>,
}

impl Experience {
    /// The same after the latest presolve, if any, with each pseudocost counting as at most `weight` samples.
    pub fn reduced_to(self, reduced: &Model, mapping: &Mapping, weight: f64) -> Self {
        let Some((latest, earlier)) = mapping.postsolves().split_last() else { return self };
        Self {
            history: self.history.map(|history| history.inherited(latest.kept().iter().copied(), weight)),
            guide: self.guide.map(|guide| mapping.projection(guide, earlier.len(), reduced)),
            basis: self.basis.map(|basis| Basis {
                columns: latest.kept().iter().map(|&var| basis.columns[var]).collect(),
                rows: latest
                    .kept_rows()
                    .iter()
                    .map(|row| basis.rows.get(row.index()).copied().unwrap_or(BasisStatus::Basic))
                    .collect(),
            }),
        }
    }

    pub(super) fn pass_to(self, state: &mut NodeState) {
        state.incumbent = self.guide;
        if let Some(history) = self.history {
            state.history = history;
        }
        let (model, simplex) = (&state.problem.model, &mut state.relaxation.simplex);
        if let Some(basis) = state.switches.has(Technique::Crash).then(|| crash::basis(model)).flatten() {
            simplex.set_basis(&basis);
        }
        if let Some(mut basis) = self.basis {
            basis.rows.resize(model.rows().len(), BasisStatus::Basic);
            simplex.set_basis_unless_worse(&basis);
        }
    }
}

/// A model with the bounds and cuts of the root, which is worth presolving.
pub(crate) struct Restart {
    pub model: Model,
    pub experience: Experience,
}

impl Restart {
    /// The domain must be the root's. Once the root is split, only the cuts that were tight then are taken.
    fn halt(context: &Context) -> Halt {
        let state = &context.state;
        let mut model = state.problem.model.restricted(&state.domain.lower, &state.domain.upper);
        let cuts: Vec<_> = match context.tree.path.root() {
            Some(root) => root.warm_start.cuts().collect(),
            None => state.relaxation.cuts.iter().collect(),
        };
        for cut in cuts {
            model.add(cut.row.clone());
        }
        let is_warm = context.tree.path.root().is_none() && state.switches.has(Technique::WarmStarts);
        let basis = is_warm.then(|| state.relaxation.simplex.basis());
        let experience = Experience { history: Some(state.history.clone()), guide: state.incumbent.clone(), basis };
        Halt::Restart(Box::new(Self { model, experience }))
    }
}

/// The kinds of restart that a search may make. The default is neither.
#[derive(Clone, Copy, Default)]
pub(crate) struct AllowedRestarts {
    pub presolve: bool,
    pub tree: bool,
}

/// Decides on restarts for one tree. Each check halts the search if one is due.
pub(super) struct Restarts {
    parameters: RestartParameters,
    allowed: AllowedRestarts,
    is_eager: bool,
    has_judged_size: bool,
}

impl Restarts {
    pub fn new(allowed: AllowedRestarts, settings: &Settings) -> Self {
        let parameters = RestartParameters::new(&settings.tuning);
        Self { parameters, allowed, is_eager: settings.eager, has_judged_size: false }
    }

    pub fn for_new_tree(&self) -> Self {
        Self { has_judged_size: false, ..*self }
    }

    /// While a node is processed: presolves again if it is the root and has fixed enough.
    pub fn check_root_fixings(&self, context: &mut Context) -> Step {
        let RestartParameters { fixed_share, early_fixed_share, hard_from_work, hard_divisor, .. } = self.parameters;
        let share = match &context.state {
            state if state.cutting => early_fixed_share,
            state if state.clock.now() >= hard_from_work => fixed_share / hard_divisor,
            _ => fixed_share,
        };
        if context.state.depth == 0 && self.has_fixed(share, &context.state) {
            // The next search counts this root again.
            context.record.nodes -= 1;
            return Err(Restart::halt(context));
        }
        Ok(())
    }

    /// Back at the root with new global bounds: presolves again if they fix enough, and much of the tree is left.
    pub fn check_global_fixings(&self, context: &Context) -> Step {
        if self.has_fixed(self.parameters.late_fixed_share, &context.state)
            && (self.is_eager || context.tree.open_share() > self.parameters.late_open_share)
        {
            return Err(Restart::halt(context));
        }
        Ok(())
    }

    /// Between nodes: restarts the tree if it has taken much work and is nowhere near its end.
    pub fn check_tree_size(&mut self, context: &Context) -> Step {
        let (state, tree, restarts) = (&context.state, &context.tree, context.record.tree_restarts);
        if !self.allowed.tree || self.has_judged_size || restarts >= self.parameters.max_tree_restarts {
            return Ok(());
        } else if self.is_eager && state.nodes >= EAGER_NODES * u64::from(1 + restarts) {
            return Err(Halt::TreeRestart);
        }
        let RestartParameters { tree_work_factor, tree_min_work, tree_open_share, tree_max_progress, .. } =
            self.parameters;
        let tree_work = (state.clock.now() - tree.root_done_at) * tree.workers() as u64;
        if tree_work > (tree_work_factor * tree.root_done_at).max(tree_min_work) {
            self.has_judged_size = true;
            let root_bound = tree.path.root().and_then(|root| root.lp_objective).unwrap_or(f64::NEG_INFINITY);
            let is_slow = context.global_bound() - root_bound < tree_max_progress * (state.cutoff - root_bound);
            if is_slow && tree.open_share() > tree_open_share {
                return Err(Halt::TreeRestart);
            }
        }
        Ok(())
    }

    fn has_fixed(&self, share: f64, state: &NodeState) -> bool {
        // Presolve leaves a pinned variable in the model although it is fixed.
        let variables = state.problem.model.variables();
        let open = || state.problem.integers.iter().filter(|&&var| variables[var].lower < variables[var].upper);
        let fixed = || open().filter(|&&var| state.domain.is_fixed(var)).count();
        let share = if self.is_eager { 0.0 } else { share };
        self.allowed.presolve && fixed() as f64 > share * open().count() as f64
    }
}
