//! Neighbourhood search: fix most integers and solve what is left with a small search. It is a heuristic like any
//! other, and lives here because it calls the solver.
//!
//! With an incumbent it fixes the integers on which that and the LP agree (Danna, Rothberg and Le Pape, "Exploring
//! relaxation induced neighborhoods to improve MIP solutions"). At the root it also searches the roundings of the LP's
//! point (Berthold, "RENS: the optimal rounding").

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::heuristics::Allowance;
use crate::plugin::{BoundChange, Heuristic, Probe, Solutions, View};
use crate::tolerance::INTEGRALITY;
use crate::{Settings, Solver, Status};

/// The share of the integers to fix starts here, and moves within the range as searches prove too easy or too hard.
const FIXED_SHARE: f64 = 0.6;
const FIXED_SHARE_RANGE: (f64, f64) = (0.4, 0.9);
const FIXED_SHARE_STEP: f64 = 0.1;
/// The searches may take this share of the iterations of the nodes.
const ITERATION_SHARE: f64 = 0.15;
const NODE_LIMIT: u64 = 100;
const CUT_ROUNDS: usize = 5;
/// What setting up a search costs, in iterations.
const OVERHEAD: u64 = 500;
/// Small trees finish sooner without this heuristic's help.
const FIRST_NODE: u64 = 50;

pub(super) struct NeighbourhoodSearch {
    allowance: Allowance,
    fixed_share: f64,
    next_node: u64,
}

impl Default for NeighbourhoodSearch {
    fn default() -> Self {
        Self { allowance: Allowance::new(0, ITERATION_SHARE), fixed_share: FIXED_SHARE, next_node: 0 }
    }
}

impl NeighbourhoodSearch {
    /// The bounds of the neighbourhood, if enough of the integers can be fixed.
    fn neighbourhood(&self, view: &View, guide: Option<&[f64]>) -> Option<Vec<BoundChange>> {
        let point = view.lp()?.point();
        let open = view.integers().iter().copied().filter(|&var| view.global_lower()[var] < view.global_upper()[var]);
        let target = |var: crate::Var| guide.map_or(point[var], |guide| guide[var]).round();
        let (mut agreed, others): (Vec<_>, Vec<_>) =
            open.partition(|&var| (point[var] - target(var)).abs() <= INTEGRALITY);
        let count = (agreed.len() + others.len()) as f64;
        if (agreed.len() as f64) < (self.fixed_share * count).max(1.0) {
            return None;
        }
        let mut changes = Vec::new();
        if guide.is_some() {
            // Freeing some of the agreed variables at random makes each search a new one.
            agreed.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.nodes()));
            agreed.truncate(
                ((self.fixed_share * count) as usize).max(agreed.len() - 2 * others.len().min(agreed.len() / 2)),
            );
        } else {
            changes.extend(others.iter().map(|&var| BoundChange::AtLeast(var, point[var].floor())));
            changes.extend(others.iter().map(|&var| BoundChange::AtMost(var, point[var].ceil())));
        }
        changes.extend(agreed.into_iter().flat_map(|var| BoundChange::fix(var, target(var))));
        Some(changes)
    }

    fn search_in(&mut self, view: &View, changes: &[BoundChange]) -> Option<Vec<f64>> {
        let (mut lower, mut upper) = (view.global_lower().to_vec(), view.global_upper().to_vec());
        for &change in changes {
            match change {
                BoundChange::AtLeast(var, bound) => lower[var] = bound,
                BoundChange::AtMost(var, bound) => upper[var] = bound,
            }
        }
        let model = view.model().restricted(&lower, &upper);
        let settings = Settings {
            time_limit: view.stop().remaining(),
            cancel: view.stop().cancel_token().clone(),
            node_limit: Some(NODE_LIMIT),
            seed: view.seed(),
            cutoff: view.incumbent_objective().map(|_| view.cutoff()),
            neighbourhood_search: false,
            root_cut_rounds: CUT_ROUNDS,
            node_cut_rounds: 0,
            ..Settings::default()
        };
        let outcome = Solver::new(&model).settings(settings).solve().ok()?;
        self.allowance.calls += 1;
        self.allowance.successes += u64::from(outcome.values.is_some());
        self.allowance.spent += OVERHEAD + outcome.statistics.lp_iterations;
        let step = if outcome.status == Status::NodeLimit { FIXED_SHARE_STEP } else { -FIXED_SHARE_STEP };
        self.fixed_share = (self.fixed_share + step).clamp(FIXED_SHARE_RANGE.0, FIXED_SHARE_RANGE.1);
        outcome.values
    }
}

impl Heuristic for NeighbourhoodSearch {
    fn name(&self) -> &str {
        "neighbourhoods"
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let view = probe.view();
        let at_root = view.depth() == 0;
        if view.is_cutting() || view.nodes() < self.next_node || (!at_root && self.allowance.left(&view) < OVERHEAD) {
            return;
        }
        if let Some(changes) = self.neighbourhood(&view, view.incumbent().filter(|_| !at_root)) {
            self.search_in(&view, &changes).into_iter().for_each(|point| solutions.offer(point));
        }
        self.next_node = (view.nodes() + 1).max(FIRST_NODE);
    }
}
