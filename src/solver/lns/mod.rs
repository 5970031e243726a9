//! Large neighbourhood search (LNS): fix most integers, and solve what is left as a sub-MIP with small limits. These
//! are heuristics like any other, and live here because they call the solver.
//!
//! A neighbourhood only says in which order the integers are fixed, and to what. Each fixing is propagated, and the
//! fixing ends at a size that adapts to how the earlier sub-MIPs went. The neighbourhoods share one allowance, and a
//! bandit chooses between them. From Hendel, "Adaptive large neighborhood search for mixed integer programming".

mod bandit;
mod crossover;
mod mutation;
mod parent_lazy;
mod reduced_cost;
mod rens;
mod rins;
mod sub_mip;
mod walk;

use std::cell::RefCell;
use std::rc::Rc;

use bandit::Bandit;
pub(crate) use crossover::CrossoverParameters;
pub(crate) use mutation::MutationParameters;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
pub(crate) use reduced_cost::ReducedCostParameters;
pub(crate) use rens::RensParameters;
pub(crate) use rins::RinsParameters;
use sub_mip::{Ending, SubMips};

use crate::heuristics::{Allowance, EAGER_CALLS};
use crate::parameters::{MAX_COUNT, MAX_WORK, Tuning, parameters};
use crate::plugin::{Heuristic, LazyCheck, Probe, Solutions, Space, View};
use crate::sort::SharedSort;
use crate::{Technique, Var};

parameters! {
    struct LnsParameters in "lns" {
        /// Easy problems finish sooner without LNS, so it begins only after this many nodes.
        first_node: u64 = 150, 0..=MAX_COUNT;
        /// LNS also begins, however few the nodes, once the search has taken this much work.
        first_work: u64 = 700_000_000, 0..=MAX_WORK;
        /// A sub-MIP has at most this many nodes.
        node_limit: u64 = 200, 1..=MAX_COUNT;
        /// A sub-MIP has at most this many rounds of cuts at its root.
        cut_rounds: usize = 5, 0..=1000;
        /// A sub-MIP may exceed the allowance of LNS by this much work.
        overdraft_work: u64 = 5_000_000, 0..=MAX_WORK;
        /// A sub-MIP may also exceed the allowance of LNS by this share of all other work.
        overdraft_share: f64 = 0.05, 0.0..=1.0;
        /// A neighbourhood grows by this factor if it held nothing better, and shrinks by it if it hit a limit.
        growth: f64 = 1.3, 1.0..=10.0;
        /// No neighbourhood leaves more than this share of the integers free.
        max_free_share: f64 = 0.6, 0.0..=1.0;
        /// The weight that the choice of a neighbourhood gives to trying those that have had little work.
        exploration: f64 = 0.5, 0.0..=100.0;
        /// While sub-MIPs keep closing the gap, LNS is granted up to this share of all other work beyond its own.
        success_share: f64 = 1.0, 0.0..=10.0;
    }
}

/// The integers in the order in which they are fixed, each with its value.
struct Fixings {
    order: Vec<(Var, f64)>,
    /// How many of them the neighbourhood leaves free in its first call.
    natural: usize,
}

impl Fixings {
    /// The open integers at their values in a point. Those of the least rank are the last to be fixed.
    fn ranked(open: &[Var], point: &[f64], natural: usize, mut rank: impl FnMut(Var) -> f64) -> Self {
        let mut ranked: Vec<_> = open.iter().map(|&var| (rank(var), var)).collect();
        ranked.order_by(|a, b| b.0.total_cmp(&a.0));
        Self { order: ranked.into_iter().map(|(_, var)| (var, point[var])).collect(), natural }
    }
}

trait Neighbourhood {
    fn name(&self) -> &'static str;

    /// What it adds to the allowance of LNS, as a share of all other work.
    fn share(&self) -> f64;

    /// Whether it has all that it is built from. It is asked at each of the heuristics' turns.
    fn is_ready(&mut self, view: &View) -> bool;

    /// Whether it is tried once when the root has its cuts, however easy the problem.
    fn starts_at_root(&self) -> bool {
        false
    }

    fn fixings(&self, view: &View, open: &[Var], rng: &mut Xoshiro256PlusPlus) -> Fixings;
}

struct Arm {
    neighbourhood: Box<dyn Neighbourhood>,
    /// How many integers it leaves free, once it has been called.
    size: Option<f64>,
    calls: u64,
    /// Whether its last sub-MIP was too small, if that or the opposite is known.
    was_too_small: Option<bool>,
}

/// What the neighbourhoods of one search share.
struct Portfolio {
    parameters: LnsParameters,
    arms: Vec<Arm>,
    bandit: Bandit,
    allowance: Allowance,
    sub_mips: SubMips,
    /// From 0 to 1: how much the latest sub-MIPs have gained.
    momentum: f64,
}

/// The plugin of one neighbourhood, so that each has its own statistics.
struct Lns {
    name: &'static str,
    arm: usize,
    portfolio: Rc<RefCell<Portfolio>>,
}

/// A sub-MIP is cheap if it takes less than one part in this many of the work that it may.
const CHEAP_ONE_IN: u64 = 20;
/// Each sub-MIP keeps this much of the momentum.
const MOMENTUM_KEPT: f64 = 0.75;
/// A sub-MIP that closes this share of the gap has the full reward.
const FULL_GAIN: f64 = 0.05;
/// Any improvement has at least this reward.
const LEAST_REWARD: f64 = 0.2;

/// A heuristic for each neighbourhood that is in use.
pub(super) fn heuristics(tuning: &Tuning, uses: impl Fn(Technique) -> bool) -> Vec<Box<dyn Heuristic>> {
    let all: [(Technique, Box<dyn Neighbourhood>); 5] = [
        (Technique::Rens, Box::new(rens::Rens::new(tuning))),
        (Technique::Rins, Box::new(rins::Rins::new(tuning))),
        (Technique::Mutation, Box::new(mutation::Mutation::new(tuning))),
        (Technique::ReducedCostLns, Box::new(reduced_cost::ReducedCost::new(tuning))),
        (Technique::Crossover, Box::new(crossover::Crossover::new(tuning))),
    ];
    let arm = |neighbourhood| Arm { neighbourhood, size: None, calls: 0, was_too_small: None };
    let arms: Vec<_> = all.into_iter().filter(|own| uses(own.0)).map(|own| arm(own.1)).collect();
    let names: Vec<_> = arms.iter().map(|arm| arm.neighbourhood.name()).collect();
    let shares: Vec<_> = arms.iter().map(|arm| arm.neighbourhood.share()).collect();
    let parameters = LnsParameters::new(tuning);
    let portfolio = Rc::new(RefCell::new(Portfolio {
        parameters,
        arms,
        allowance: Allowance::new(0, shares.iter().sum(), tuning),
        bandit: Bandit::new(&shares, parameters.exploration),
        sub_mips: SubMips::new(tuning),
        momentum: 0.0,
    }));
    let plugin = |(arm, name)| Box::new(Lns { name, arm, portfolio: portfolio.clone() }) as Box<dyn Heuristic>;
    names.into_iter().enumerate().map(plugin).collect()
}

impl Heuristic for Lns {
    fn name(&self) -> &str {
        self.name
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn search(&mut self, probe: &mut Probe, solutions: &mut Solutions) {
        let (view, mut lazy) = probe.view_and_lazy();
        let portfolio = &mut *self.portfolio.borrow_mut();
        // Nodes may be far apart, so a neighbourhood that was small and empty does not wait for the next.
        while portfolio.is_due(&view, self.arm) && !view.stop().reached() {
            if let Some(point) = portfolio.search(&view, self.arm, lazy.as_deref_mut()) {
                return solutions.offer(point);
            }
        }
    }
}

impl Portfolio {
    fn search(&mut self, view: &View, own: usize, lazy: Option<&mut LazyCheck>) -> Option<Vec<f64>> {
        let (since, lower, upper) = (view.work(), view.global_lower(), view.global_upper());
        let open: Vec<_> = view.integers().iter().copied().filter(|&var| lower[var] < upper[var]).collect();
        let (arm, parameters) = (&mut self.arms[own], self.parameters);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(view.seed() ^ view.work());
        let fixings = arm.neighbourhood.fixings(view, &open, &mut rng);
        let free = arm.size(fixings.natural, parameters.max_free_share * open.len() as f64);
        let overdraft = parameters.overdraft_share * self.allowance.others(view) as f64;
        let work = self.allowance.left(view) + parameters.overdraft_work + overdraft as u64;
        let (ending, point) = self.sub_mips.solve(view, &fixings.order, free, work, lazy);
        let was_cheap = (view.work() - since) * CHEAP_ONE_IN < work;
        arm.adapt(ending, point.is_some(), was_cheap, parameters.growth);
        let reward = point.as_ref().map_or(0.0, |point| reward(view, point));
        self.momentum = (MOMENTUM_KEPT * self.momentum).max(reward);
        self.bandit.record(own, reward, view.work() - since);
        self.allowance.record_call(view, since, point.is_some());
        point
    }

    fn is_due(&mut self, view: &View, own: usize) -> bool {
        let LnsParameters { first_node, first_work, success_share, .. } = self.parameters;
        let arm = &mut self.arms[own];
        self.allowance.grant(view, success_share * self.momentum);
        if view.integers().is_empty() || !arm.neighbourhood.is_ready(view) {
            return false;
        }
        let has_cuts = view.lp().is_some() && !view.is_cutting();
        // A user's start is likely to have better solutions near it, so the root looks there at once.
        let is_first =
            arm.calls == 0 && (view.has_only_start() || arm.neighbourhood.starts_at_root() && view.depth() == 0);
        if has_cuts && (is_first || view.is_eager() && arm.calls < EAGER_CALLS) {
            return true;
        }
        let is_hard = view.nodes_of_all() >= first_node || view.work() >= first_work || view.is_scout();
        let arms = &mut self.arms;
        is_hard
            && self.allowance.affords_call(view)
            && self.bandit.choice(|arm| arms[arm].neighbourhood.is_ready(view)) == Some(own)
    }
}

impl Arm {
    /// How many integers to leave free, up to `most`.
    fn size(&mut self, natural: usize, most: f64) -> usize {
        self.size.insert(self.size.unwrap_or(natural as f64).min(most).max(1.0)).ceil() as usize
    }

    /// A size that has found something is kept, unless it was cheap. The step is twice as long after a cheap failure,
    /// and while the size errs to the same side.
    fn adapt(&mut self, ending: Ending, has_improved: bool, was_cheap: bool, growth: f64) {
        self.calls += 1;
        let is_too_small = (!has_improved).then_some(ending == Ending::Exhausted);
        let is_repeated = is_too_small == std::mem::replace(&mut self.was_too_small, is_too_small);
        let steps = match is_too_small {
            Some(true) => 1 + i32::from(is_repeated || was_cheap),
            Some(false) => -1 - i32::from(is_repeated),
            None => i32::from(was_cheap && ending == Ending::Exhausted),
        };
        self.size.iter_mut().for_each(|size| *size *= growth.powi(steps));
    }
}

/// From 0 to 1, by the share of the gap that a better solution closes.
fn reward(view: &View, point: &[f64]) -> f64 {
    let Some(before) = view.incumbent_objective() else { return 1.0 };
    let gap = view.lp().map_or(before.abs(), |lp| (before - lp.objective()).abs());
    let gain = (before - view.model().objective_value(point)).abs();
    (gain / (FULL_GAIN * gap).max(f64::MIN_POSITIVE)).clamp(LEAST_REWARD, 1.0)
}
