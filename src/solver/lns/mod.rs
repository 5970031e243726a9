//! Large neighbourhood search (LNS): fix most integers, and solve what is left as a sub-MIP with small limits. These
//! are heuristics like any other, and live here because they call the solver.

mod mutation;
mod parent_lazy;
mod rens;
mod rins;

pub(crate) use mutation::{Mutation, MutationParameters};
use parent_lazy::ParentLazy;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
pub(crate) use rens::{Rens, RensParameters};
pub(crate) use rins::{Rins, RinsParameters};

use crate::heuristics::Allowance;
use crate::parameters::{MAX_COUNT, MAX_WORK, Tuning, parameters};
use crate::plugin::{LazyCheck, Solutions, View};
use crate::{Model, Settings, Solver, Status, Var};

parameters! {
    struct LnsParameters in "lns" {
        /// Easy problems finish sooner without LNS, so it begins only after this many nodes.
        first_node: u64 = 150, 0..=MAX_COUNT;
        /// LNS also begins, however few the nodes, once the search has taken this much work.
        first_work: u64 = 1_000_000_000, 0..=MAX_WORK;
        /// A sub-MIP has at most this many nodes.
        node_limit: u64 = 200, 1..=MAX_COUNT;
        /// A sub-MIP has at most this many rounds of cuts at its root.
        cut_rounds: usize = 5, 0..=1000;
        /// A sub-MIP may exceed its heuristic's allowance by this much work.
        overdraft_work: u64 = 5_000_000, 0..=MAX_WORK;
        /// A sub-MIP may also exceed its heuristic's allowance by this share of all other work.
        overdraft_share: f64 = 0.05, 0.0..=1.0;
        /// A neighbourhood grows by this factor if it held nothing better, and shrinks by it if it hit a limit.
        growth: f64 = 1.3, 1.0..=10.0;
        /// No neighbourhood leaves more than this share of the integers free.
        max_free_share: f64 = 0.6, 0.0..=1.0;
    }
}

/// The work counted for setting up a sub-MIP.
const SET_UP_WORK: u64 = 100_000;
const SET_UP_WORK_PER_VARIABLE: u64 = 500;
/// In an eager search, each heuristic has this many calls whatever they cost.
const EAGER_CALLS: u64 = 3;

/// Solves the sub-MIPs of one LNS heuristic, rations their work, and adapts their size.
struct SubMips {
    parameters: LnsParameters,
    /// Passed on to each sub-MIP.
    tuning: Tuning,
    allowance: Allowance,
    /// The factor on the size that the heuristic would choose by itself.
    scale: f64,
}

/// The bounds of a neighbourhood.
struct Neighbourhood {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Neighbourhood {
    /// The global bounds, with some integers fixed as near to a point as they can be.
    fn around(view: &View, point: &[f64], fixed: impl IntoIterator<Item = Var>) -> Self {
        let (mut lower, mut upper) = (view.global_lower().to_vec(), view.global_upper().to_vec());
        for var in fixed {
            lower[var] = point[var].round().clamp(lower[var], upper[var]);
            upper[var] = lower[var];
        }
        Self { lower, upper }
    }

    /// The model within it, with the disjunctions and the lazy rows that the LP has.
    fn model(&self, view: &View) -> Model {
        let mut model = view.model().restricted(&self.lower, &self.upper);
        view.disjunctions().attach_to(&mut model);
        view.state.relaxation.lazy_rows().for_each(|cut| model.add_derived(cut.row.clone()));
        model
    }
}

/// The integers that the whole tree has not fixed.
fn open_integers(view: &View) -> Vec<Var> {
    view.integers().iter().copied().filter(|&var| view.global_lower()[var] < view.global_upper()[var]).collect()
}

fn rng(view: &View) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.work())
}

impl SubMips {
    fn new(share: f64, tuning: &Tuning) -> Self {
        let allowance = Allowance::new(0, share, tuning);
        Self { parameters: LnsParameters::new(tuning), tuning: tuning.clone(), allowance, scale: 1.0 }
    }

    /// Whether a sub-MIP is due.
    fn is_due(&mut self, view: &View) -> bool {
        let is_hard = view.nodes() >= self.parameters.first_node || view.work() >= self.parameters.first_work;
        let is_forced = view.is_eager() && self.allowance.calls < EAGER_CALLS;
        // A user's start is likely to have better solutions near it, so the root looks there at once.
        let has_new_start = view.has_only_start() && self.allowance.calls == 0;
        (self.allowance.affords_call(view) && is_hard || is_forced || has_new_start)
            && view.lp().is_some()
            && !view.is_cutting()
            && !view.integers().is_empty()
    }

    /// How many of the `open` integers to leave free, where the heuristic itself would leave `natural`.
    fn size(&mut self, natural: usize, open: usize) -> usize {
        self.scale = self.scale.min(self.parameters.max_free_share * open as f64 / natural.max(1) as f64);
        (self.scale * natural as f64).ceil() as usize
    }

    fn solve(
        &mut self,
        view: &View,
        neighbourhood: &Neighbourhood,
        lazy: Option<&mut LazyCheck>,
        solutions: &mut Solutions,
    ) {
        let (since, model) = (view.work(), neighbourhood.model(view));
        view.spend(SET_UP_WORK + SET_UP_WORK_PER_VARIABLE * neighbourhood.lower.len() as u64);
        let LnsParameters { node_limit, cut_rounds, overdraft_work, overdraft_share, growth, .. } = self.parameters;
        let overdraft = overdraft_work + (overdraft_share * self.allowance.others(view) as f64) as u64;
        let work = self.allowance.left(view) + overdraft;
        let settings = Settings {
            time_limit: view.stop().remaining(),
            cancel: view.stop().cancel_token().clone(),
            node_limit: Some(node_limit),
            seed: view.seed(),
            cutoff: Some(view.cutoff()).filter(|cutoff| cutoff.is_finite()),
            neighbourhood_search: false,
            without: crate::Technique::ALL.iter().copied().filter(|&technique| !view.uses(technique)).collect(),
            root_cut_rounds: cut_rounds,
            node_cut_rounds: 0,
            tuning: self.tuning.clone(),
            ..Settings::default()
        };
        let mut solver = Solver::new(&model).settings(settings).into_sub_mip(view, work);
        if let Some(check) = lazy {
            solver = solver.lazy(ParentLazy { parent: view.state, check });
        }
        let outcome = solver.solve().ok();
        let (status, point) = outcome.map_or((Status::NodeLimit, None), |outcome| (outcome.status, outcome.values));
        self.allowance.record_call(view, since, point.is_some());
        match point {
            Some(point) => solutions.offer(point),
            None if status == Status::NodeLimit => self.scale /= growth,
            None => self.scale *= growth,
        }
    }
}
