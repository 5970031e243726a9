//! Bilevel branch and bound on the engine:
//!
//! ```text
//! max θ    Σ w_j = access points,    θ <= the Benders cut at w, for each attack and each choice of surpluses
//! ```
//!
//! The relaxation is the high-point relaxation, in which the attacker helps the designer: at fractional points only the
//! cuts without jammers are separated. An integral layout goes to the [`Evaluator`], which solves the lower levels, and
//! its attack gives a lazy row.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::benders_cut::BendersCut;
use super::evaluator::Evaluator;
use super::fractional::Point;
use crate::plugin::{Cuts, LazyConstraint, Separator, Verdict, View};
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::engine_settings;
use crate::wireless::placement::methods::service::Service;
use crate::wireless::placement::network::Network;
use crate::wireless::placement::tolerance::{ENGINE_SCALE, RESCALE_BELOW, VIOLATED, WORTH_CUTTING};
use crate::{Constraint, Model, Progress, Settings, Solver, Status, Var};

/// What the plugins share.
struct Master<'a, 'j> {
    network: &'a Network,
    built: Vec<Var>,
    utility: Var,
    /// The model's units per unit of utility.
    scale: f64,
    evaluator: Mutex<&'j mut Evaluator<'a>>,
    /// Why a layout was left undecided, and the most that any such layout may be worth.
    undecided: Mutex<Option<(Halt, f64)>>,
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Master<'_, '_> {
    fn row(&self, cut: &BendersCut) -> Constraint {
        // A coefficient above θ's own upper bound changes nothing at integral points, so it is capped.
        let most = if self.network.whole { f64::INFINITY } else { 2.0 * ENGINE_SCALE };
        let sites = self.built.iter().zip(&cut.by_site).map(|(&var, worth)| (var, -(self.scale * worth).min(most)));
        Constraint::at_most(sites.chain([(self.utility, 1.0)]), self.scale * cut.constant)
    }

    /// The best layout, as a solution of the model.
    fn best_point(&self, evaluator: &Evaluator) -> Option<Vec<f64>> {
        let (best, mut point) = (evaluator.best.as_ref()?, vec![0.0; self.built.len() + 1]);
        best.sites.iter().for_each(|&site| point[self.built[site]] = 1.0);
        point[self.utility] = self.scale * best.attack.value;
        Some(point)
    }

    fn with_plugins<'s>(&'s self, solver: Solver<'s>) -> Solver<'s> {
        solver.lazy(self).separator(self)
    }
}

impl LazyConstraint for &Master<'_, '_> {
    fn name(&self) -> &str {
        "attacks"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        let sites: Vec<usize> = (0..self.built.len()).filter(|&site| point[self.built[site]] > 0.5).collect();
        let mut evaluator = locked(&self.evaluator);
        let is_best = |evaluator: &Evaluator| evaluator.best.as_ref().is_some_and(|best| best.sites == sites);
        if is_best(&evaluator)
            && evaluator.objective().is_some_and(|best| point[self.utility] <= self.scale * best + VIOLATED)
        {
            return;
        }
        let (service, before) = (Service::new(self.network, &sites), evaluator.objective());
        let attack = evaluator.evaluate(&service).unwrap_or_else(|halt| {
            let (attack, mut undecided) = (evaluator.stored(&service, 0.0), locked(&self.undecided));
            *undecided = Some((halt, undecided.as_ref().map_or(0.0, |open| open.1).max(attack.value)));
            attack
        });
        let row = self.row(&evaluator.benders_cut(&service, &attack));
        let cuts_off = row.violation(point) > VIOLATED;
        if is_best(&evaluator) && !cuts_off {
            return;
        }
        if !is_best(&evaluator) && (!cuts_off || attack.value > evaluator.cutoff()) {
            let all = sites.iter().map(|&site| (self.built[site], 1.0));
            verdict.reject_with(Constraint::at_most(all, sites.len() as f64 - 1.0));
        }
        verdict.reject_with(row);
        if let Some(best) = self.best_point(&evaluator).filter(|_| evaluator.objective() != before) {
            verdict.offer(best);
        }
    }
}

impl Separator for &Master<'_, '_> {
    fn name(&self) -> &str {
        "unjammed ceilings"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        let (network, Some(lp)) = (self.network, view.lp()) else { return };
        let mut point = Point::new(network, self.built.iter().map(|&var| lp.point()[var]).collect());
        let row = self.row(&point.benders_cut(&vec![Vec::new(); network.periods()], &vec![true; network.sites]));
        if row.violation(lp.point()) > VIOLATED + WORTH_CUTTING * lp.point()[self.utility] {
            cuts.add(row);
        }
    }
}

/// Searches all layouts, and leaves the best and the bound in the evaluator.
pub fn solve(
    evaluator: &mut Evaluator,
    settings: &Settings,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<(), Halt> {
    let network = evaluator.attacker.network;
    let links = network.crowds.iter().flat_map(|crowd| &crowd.links_of_user).flatten();
    let faintest = links.map(|link| link.worth).fold(f64::INFINITY, f64::min);
    loop {
        let unit = evaluator.bound;
        let searched = search(evaluator, settings, on_progress);
        let upper_bound = evaluator.bound.max(evaluator.objective().unwrap_or(0.0)) + resolution(network, unit);
        if upper_bound < faintest {
            evaluator.bound = 0.0;
        }
        if upper_bound >= RESCALE_BELOW * unit || upper_bound < faintest {
            return searched;
        }
        evaluator.bound = upper_bound;
        searched?;
    }
}

/// How much the engine's tolerances may hide, on the scale of a search that began with this bound.
fn resolution(network: &Network, bound: f64) -> f64 {
    if network.whole { 0.0 } else { 10.0 * VIOLATED * bound / ENGINE_SCALE }
}

/// One search, on the scale of the evaluator's bound.
fn search(evaluator: &mut Evaluator, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Result<(), Halt> {
    let (network, bound, mut model) = (evaluator.attacker.network, evaluator.bound, Model::new("layout"));
    let (scale, resolution) = (if network.whole { 1.0 } else { ENGINE_SCALE / bound }, resolution(network, bound));
    let built: Vec<Var> = (0..network.sites).map(|site| model.binary(format!("w_{site}"))).collect();
    let utility = model.continuous("theta", 0.0..=scale * bound);
    model.variable_mut(utility).integer = network.whole;
    model.maximize(utility);
    let count = network.access_points as f64;
    model.add(Constraint::new(built.iter().map(|&var| (var, 1.0)), count, count));

    let node_limit = settings.node_limit.map(|limit| limit.saturating_sub(evaluator.nodes));
    let settings = Settings { node_limit, ..engine_settings(settings, &evaluator.attacker.stop) };
    let master =
        Master { network, built, utility, scale, evaluator: Mutex::new(evaluator), undecided: Mutex::new(None) };
    let solver = master.with_plugins(Solver::new(&model).settings(settings)).on_progress(|progress| {
        let [objective, bound] = [progress.objective, progress.bound].map(|value| value.map(|value| value / scale));
        let bound = bound.map(|bound| bound + resolution);
        on_progress(&Progress { objective, bound, ..*progress });
    });
    let outcome = solver.solve()?;

    let (mut evaluator, undecided) = (locked(&master.evaluator), locked(&master.undecided).take());
    let searched = if outcome.status == Status::Infeasible { Some(0.0) } else { outcome.bound };
    evaluator.bound = searched.map_or(bound, |most| (most / scale).max(undecided.as_ref().map_or(0.0, |open| open.1)));
    evaluator.nodes += outcome.nodes;
    evaluator.attacker.statistics.absorb(&outcome.statistics);
    evaluator.attacker.statistics.root_bound = outcome.statistics.root_bound.map(|bound| bound / scale);
    match (undecided, outcome.status) {
        (Some((halt, _)), _) => Err(halt),
        (None, Status::Optimal | Status::Infeasible) => Ok(()),
        (None, status) => Err(Halt::Ended(status)),
    }
}
