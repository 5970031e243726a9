//! Neighbourhood search: fix most integers and solve what is left with a small search. These are heuristics like any
//! other, and live here because they call the solver.

mod mutation;
mod rens;
mod rins;

pub(super) use mutation::Mutation;
pub(super) use rens::Rens;
pub(super) use rins::Rins;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::heuristics::Allowance;
use crate::plugin::{Solutions, View};
use crate::{Settings, Solver, Status, Var};

const NODE_LIMIT: u64 = 200;
const CUT_ROUNDS: usize = 5;
/// The work of setting a search up, and the same for each variable.
const SET_UP: (u64, u64) = (100_000, 500);
/// A search may overdraw its allowance by this much work, plus this share of all so far.
const OVERDRAFT: (u64, f64) = (5_000_000, 0.05);
/// A neighbourhood grows by this factor after a search that was too easy, and shrinks by it after one too hard.
const GROWTH: f64 = 1.3;
/// No neighbourhood leaves more than this share of the integers free.
const MOST_FREE: f64 = 0.6;
/// Easy problems finish sooner without such help: it begins after this many nodes, or this much work.
const FIRST_CALL: (u64, u64) = (150, 1_000_000_000);
/// In an eager search, each kind has this many calls whatever they cost.
const EAGER_CALLS: u64 = 3;

/// The effort of one kind of neighbourhood, and how its size has adapted.
struct Searcher {
    allowance: Allowance,
    /// The factor on the size that its heuristic would choose by itself.
    scale: f64,
}

/// The bounds of a neighbourhood.
struct Region {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Region {
    /// The global bounds, with some integers fixed as near to a point as they can be.
    fn around(view: &View, point: &[f64], fixed: impl IntoIterator<Item = Var>) -> Self {
        let (mut lower, mut upper) = (view.global_lower().to_vec(), view.global_upper().to_vec());
        for var in fixed {
            lower[var] = point[var].round().clamp(lower[var], upper[var]);
            upper[var] = lower[var];
        }
        Self { lower, upper }
    }
}

/// The integers that the whole tree has not fixed.
fn open_integers(view: &View) -> Vec<Var> {
    view.integers().iter().copied().filter(|&var| view.global_lower()[var] < view.global_upper()[var]).collect()
}

fn rng(view: &View) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.work())
}

impl Searcher {
    fn new(share: f64) -> Self {
        Self { allowance: Allowance::new(0, share), scale: 1.0 }
    }

    /// Whether a search is due.
    fn is_due(&mut self, view: &View) -> bool {
        let is_hard = view.nodes() >= FIRST_CALL.0 || view.work() >= FIRST_CALL.1;
        let is_forced = view.is_eager() && self.allowance.calls < EAGER_CALLS;
        // A user's start is likely to have better solutions near it, so the root looks there at once.
        let has_new_start = view.has_only_start() && self.allowance.calls == 0;
        (self.allowance.affords_call(view) && is_hard || is_forced || has_new_start)
            && view.lp().is_some()
            && !view.is_cutting()
    }

    /// How many of the `open` integers to leave free, where the heuristic itself would leave `natural`.
    fn size(&mut self, natural: usize, open: usize) -> usize {
        self.scale = self.scale.min(MOST_FREE * open as f64 / natural.max(1) as f64);
        (self.scale * natural as f64).ceil() as usize
    }

    fn search(&mut self, view: &View, region: &Region, solutions: &mut Solutions) {
        let (since, model) = (view.work(), view.model().restricted(&region.lower, &region.upper));
        view.spend(SET_UP.0 + SET_UP.1 * region.lower.len() as u64);
        let work = self.allowance.left(view) + OVERDRAFT.0 + (OVERDRAFT.1 * self.allowance.others(view) as f64) as u64;
        let settings = Settings {
            time_limit: view.stop().remaining(),
            cancel: view.stop().cancel_token().clone(),
            node_limit: Some(NODE_LIMIT),
            seed: view.seed(),
            cutoff: Some(view.cutoff()).filter(|cutoff| cutoff.is_finite()),
            neighbourhood_search: false,
            without: crate::Technique::ALL.iter().copied().filter(|&technique| !view.uses(technique)).collect(),
            root_cut_rounds: CUT_ROUNDS,
            node_cut_rounds: 0,
            ..Settings::default()
        };
        let outcome = Solver::new(&model).settings(settings).within(view, work).solve().ok();
        let (status, point) = outcome.map_or((Status::NodeLimit, None), |outcome| (outcome.status, outcome.values));
        self.allowance.book(view, since, point.is_some());
        match point {
            Some(point) => solutions.offer(point),
            None if status == Status::NodeLimit => self.scale /= GROWTH,
            None => self.scale *= GROWTH,
        }
    }
}
