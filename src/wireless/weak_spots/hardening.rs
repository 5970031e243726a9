//! The defence whose worst attack hurts least, by branch and cut over the defender's options.
//!
//! The model has a binary `x` for each option, the budget, and the worth `θ`. A defence is valued by solving the
//! attacker's problem, and the attack that is found gives two lazy rows, from its [`Limit`] at that defence:
//!
//! ```text
//! θ <= base + Σ gain_d x_d          Σ (d is a first option) x_d >= 1
//! ```
//!
//! The second holds for all defences that beat the best so far, as in Israeli and Wood, "Shortest-path network
//! interdiction". At each node the known attacks give tighter limits for the options that are taken. These bound the node
//! and exclude options, and the search branches on the options that answer one attack, as in Scaparra and Church, "A
//! bilevel mixed-integer program for critical infrastructure protection planning".
//!
//! The best defence is kept here, and every point is rejected once it has been valued. So no comparison of two defences
//! depends on the simplex's tolerances, and the search has finished when the model is infeasible.

use std::cell::RefCell;

use super::{Attack, Choice, Gain, Limit, Proved};
use crate::plugin::{BoundChange, Brancher, Branches, Deductions, LazyConstraint, Probe, Propagator, Verdict, View};
use crate::tolerance::FEASIBILITY;
use crate::wireless::radio::{REACH, is_within};
use crate::{CancelToken, Constraint, Model, Progress, Settings, SolveError, Solver, Statistics, Status, Stop, Var};

/// An attack that was known before gives rows only if it has at most this many gains. Longer rows cut off little, and
/// branching gets past the point sooner.
const MOST_TERMS_OF_REPEATED_ROW: usize = 64;

/// A problem as the defender sees it.
pub trait Game {
    type Attack: Attack;
    type Error: From<SolveError>;
    /// Worths that differ by less than this share count as equal.
    const RESOLUTION: f64;

    /// The cost of each option; infinite if it may not be taken.
    fn costs(&self) -> &[f64];

    /// No defence is worth more than this, whatever the attack.
    fn most_worth(&mut self, choice: &Choice) -> f64;

    fn worst_attack(&mut self, defence: &[usize]) -> Result<Proved<Self::Attack>, Self::Error>;

    /// The limits that an attack's unguarded part sets.
    fn limits(&mut self, attack: &Self::Attack, choice: &Choice) -> Result<Vec<Limit>, Self::Error>;

    /// Whether limits take so little time that a node should ask every known attack.
    fn has_cheap_limits(&self) -> bool;
}

pub struct Hardened<A> {
    pub status: Status,
    /// The options of the best defence, and its worst attack.
    pub defence: Vec<usize>,
    pub worst: A,
    /// No defence is worth more.
    pub bound: f64,
    pub nodes: u64,
    pub statistics: Statistics,
}

/// `undefended` is the worst attack without any defence.
pub fn harden<G: Game>(
    game: &mut G,
    undefended: G::Attack,
    budget: f64,
    settings: &Settings,
    stop: &Stop,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<Hardened<G::Attack>, G::Error> {
    let least = undefended.worth();
    let mut search = Search {
        costs: game.costs().to_vec(),
        game,
        budget,
        gap: settings.gap.max(G::RESOLUTION),
        range: [least; 2],
        known: vec![undefended.clone()],
        best: (Vec::new(), undefended),
        first_options: Vec::new(),
        stop,
        abort: CancelToken::new(),
        failure: None,
    };
    let root = search.choice(Vec::new(), 0.0, |_| true);
    search.range[1] = search.game.most_worth(&root);
    let mut ending = Hardened {
        status: Status::Optimal,
        defence: Vec::new(),
        worst: search.best.1.clone(),
        bound: least,
        nodes: 0,
        statistics: Statistics::default(),
    };
    if root.open.is_empty() || search.range[1] <= root.cutoff {
        return Ok(ending);
    }
    let (model, cancel) = (search.model(&root), search.abort.clone());
    let mut own = Settings { time_limit: stop.remaining(), cancel, threads: 1, gap: 0.0, ..settings.for_subproblem() };
    (own.presolve, own.heuristics, own.separators) = (false, false, Some(Vec::new()));
    let search = RefCell::new(search);
    let mut reported = least;
    let report = |progress: &Progress| {
        let search = search.borrow();
        let (best, bound) = (search.best.1.worth(), Some(search.bound_from(progress.bound)));
        let improved = best > std::mem::replace(&mut reported, best);
        on_progress(&Progress { objective: Some(best), bound, improved, ..*progress });
    };
    let solver = Solver::new(&model).settings(own).on_progress(report);
    let outcome = solver.propagator(Plugin(&search)).brancher(Plugin(&search)).lazy(Plugin(&search)).solve()?;
    let mut search = search.into_inner();
    let is_exhausted = outcome.status == Status::Infeasible;
    ending.status = match search.failure.take() {
        Some(failure) => failure?,
        None if is_exhausted => Status::Optimal,
        None => outcome.status,
    };
    let bound = search.bound_from(outcome.bound.filter(|_| !is_exhausted));
    search.drop_idle_options()?;
    (ending.defence, ending.worst) = search.best;
    ending.bound = if ending.status == Status::Optimal { search.range[1].min(ending.worst.worth()) } else { bound };
    if ending.status == Status::Optimal && settings.gap > super::ATTACK_GAP {
        ending.bound = search.range[1].min(ending.bound + settings.gap * ending.bound.abs());
    }
    let statistics = Statistics { root_bound: None, uncut_bound: None, ..outcome.statistics };
    Ok(Hardened { bound: ending.bound.max(ending.worst.worth()), nodes: outcome.nodes, statistics, ..ending })
}

struct Search<'a, G: Game> {
    game: &'a mut G,
    costs: Vec<f64>,
    budget: f64,
    gap: f64,
    /// The worths at which `θ` is 0 and 1.
    range: [f64; 2],
    /// The attacks found so far, with those last that were of use last.
    known: Vec<G::Attack>,
    best: (Vec<usize>, G::Attack),
    /// What the propagator leaves for the brancher.
    first_options: Vec<usize>,
    stop: &'a Stop,
    /// It ends the engine's search, once a defence could not be valued for the reason in `failure`.
    abort: CancelToken,
    failure: Option<Result<Status, G::Error>>,
}

/// What the known attacks say of a partial defence.
#[derive(Default)]
struct Answer {
    bound: f64,
    /// A limit that shows that the defence itself does not beat the cutoff.
    refutation: Option<Limit>,
    /// Whether it took a new attack to show that.
    is_new: bool,
}

impl<G: Game> Search<'_, G> {
    fn theta(&self) -> Var {
        Var::new(self.costs.len())
    }

    fn scaled(&self, worth: f64) -> f64 {
        (worth - self.range[0]) / (self.range[1] - self.range[0])
    }

    fn cutoff(&self) -> f64 {
        self.best.1.worth() + self.gap * self.best.1.worth().abs()
    }

    /// The bound on all defences, from the engine's bound on `θ` for those that are still open.
    fn bound_from(&self, theta: Option<f64>) -> f64 {
        let open = self.range[0] + (self.range[1] - self.range[0]) * theta.map_or(1.0, |theta| theta.clamp(0.0, 1.0));
        open.max(self.cutoff()).min(self.range[1])
    }

    fn model(&self, root: &Choice) -> Model {
        let mut model = Model::new("defence");
        for option in 0..self.costs.len() {
            let var = model.binary("");
            model.variable_mut(var).upper = f64::from(root.open.binary_search(&option).is_ok());
        }
        let paid = root.open.iter().filter(|&&option| self.costs[option] > 0.0);
        model.add(Constraint::at_most(paid.map(|&option| (Var::new(option), self.costs[option] / self.budget)), REACH));
        let theta = model.continuous("worth", 0.0..=1.0);
        model.maximize(theta);
        model
    }

    fn options_in(&self, point: &[f64]) -> Vec<usize> {
        (0..self.costs.len()).filter(|&option| point[option] > 0.5).collect()
    }

    fn cost(&self, options: &[usize]) -> f64 {
        options.iter().map(|&option| self.costs[option]).sum()
    }

    /// A partial defence that may add what is free and fits the budget after `spent`.
    fn choice(&self, taken: Vec<usize>, spent: f64, is_free: impl Fn(usize) -> bool) -> Choice {
        let fits = |cost: f64| is_within(spent + cost, self.budget);
        let is_open = |&option: &usize| is_free(option) && fits(self.costs[option]) && !taken.contains(&option);
        let open: Vec<usize> = (0..self.costs.len()).filter(is_open).collect();
        let mut costs: Vec<f64> = open.iter().map(|&option| self.costs[option]).collect();
        costs.sort_unstable_by(f64::total_cmp);
        let sums = costs.iter().scan(0.0, |sum, cost| {
            *sum += cost;
            Some(*sum)
        });
        Choice { taken, most: sums.take_while(|&sum| fits(sum)).count(), open, cutoff: self.cutoff() }
    }

    /// Bounds a partial defence, and values it unless a known attack refutes it. With `narrows` it also drops the options
    /// that are of no use. `None` if the search has to end.
    fn answer(&mut self, choice: &mut Choice, narrows: bool) -> Option<Answer> {
        if self.failure.is_none() {
            match self.try_answer(choice, narrows) {
                Ok(Ok(answer)) => return Some(answer),
                Ok(Err(status)) => self.failure = Some(Ok(status)),
                Err(error) => self.failure = Some(Err(error)),
            }
        }
        self.abort.cancel();
        None
    }

    fn try_answer(&mut self, choice: &mut Choice, narrows: bool) -> Result<Proved<Answer>, G::Error> {
        let (mut answer, mut useful) = (Answer { bound: self.range[1], ..Answer::default() }, None);
        for index in (0..self.known.len()).rev() {
            if self.stop.reached() {
                return Ok(Err(Status::stopped_by(self.stop)));
            }
            let limits = self.game.limits(&self.known[index], choice)?;
            useful = if answer.apply(limits, choice, narrows) { Some(index) } else { useful };
            let is_enough = answer.refutation.is_some() && !(narrows && self.game.has_cheap_limits());
            if is_enough || narrows && answer.bound <= choice.cutoff {
                break;
            }
        }
        useful.into_iter().for_each(|index| self.known[index..].rotate_left(1));
        if answer.refutation.is_some() || narrows && answer.bound <= choice.cutoff {
            return Ok(Ok(answer));
        }
        let attack = match self.game.worst_attack(&choice.taken)? {
            Ok(attack) => attack,
            Err(status) => return Ok(Err(status)),
        };
        if attack.worth() > self.best.1.worth() + G::RESOLUTION * self.best.1.worth().abs() {
            self.best = (choice.taken.clone(), attack.clone());
        }
        (choice.cutoff, answer.is_new) = (self.cutoff(), true);
        let limits = self.game.limits(&attack, choice)?;
        if !answer.apply(limits, choice, narrows) {
            let gains = choice.open.iter().map(|&option| Gain::alone(option, f64::INFINITY)).collect();
            answer.apply(vec![Limit { base: attack.worth().min(choice.cutoff), gains }], choice, narrows);
        }
        self.known.push(attack);
        Ok(Ok(answer))
    }

    /// Takes each option out of the best defence if the worst attack then hurts no more.
    fn drop_idle_options(&mut self) -> Result<(), G::Error> {
        let enough = self.best.1.worth() - G::RESOLUTION * self.best.1.worth().abs();
        for index in (0..self.best.0.len()).rev() {
            let mut fewer = self.best.0.clone();
            fewer.remove(index);
            if fewer.is_empty() || self.stop.reached() {
                break;
            } else if let Some(attack) = self.game.worst_attack(&fewer)?.ok().filter(|own| own.worth() >= enough) {
                self.best = (fewer, attack);
            }
        }
        Ok(())
    }

    fn rows(&self, limit: &Limit) -> [Constraint; 2] {
        let base = self.scaled(limit.base);
        let share = |amount: f64| (amount / (self.range[1] - self.range[0])).min(1.0 - base);
        let gains = limit.amounts().into_iter().map(|(option, amount)| (Var::new(option), -share(amount)));
        let first = limit.first_options().into_iter().map(|option| (Var::new(option), 1.0));
        [Constraint::at_most(gains.chain([(self.theta(), 1.0)]), base), Constraint::at_least(first, 1.0)]
    }
}

impl Answer {
    /// Takes in the limits of one attack. Returns whether they close the node, or give the refutation.
    fn apply(&mut self, limits: Vec<Limit>, choice: &mut Choice, narrows: bool) -> bool {
        let mut is_useful = false;
        for limit in limits {
            let limit = limit.among(&choice.open);
            self.bound = self.bound.min(limit.bound(choice.most));
            if limit.base > choice.cutoff {
                continue;
            } else if narrows {
                limit.exclude(choice);
            }
            let breadth = |limit: &Limit| limit.gains.iter().filter(|gain| gain.is_first).count();
            let limit = limit.among(&choice.open);
            if self.bound <= choice.cutoff || self.refutation.as_ref().is_none_or(|old| breadth(&limit) < breadth(old))
            {
                (self.refutation, is_useful) = (Some(limit), true);
            }
        }
        is_useful
    }
}

struct Plugin<'s, 'a, G: Game>(&'s RefCell<Search<'a, G>>);

impl<G: Game> Propagator for Plugin<'_, '_, G> {
    fn name(&self) -> &str {
        "known-attacks"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let search = &mut *self.0.borrow_mut();
        let (taken, is_free) = (search.options_in(view.lower()), |at: usize| view.lower()[at] < view.upper()[at]);
        let spent = search.cost(&taken);
        if !is_within(spent, search.budget) {
            return deductions.close();
        }
        let mut choice = search.choice(taken, spent, is_free);
        let Some(answer) = search.answer(&mut choice, true) else { return };
        search.first_options = answer.refutation.map_or(Vec::new(), |limit| limit.among(&choice.open).first_options());
        if answer.bound <= choice.cutoff || search.first_options.is_empty() {
            return deductions.close();
        }
        deductions.bound_objective(search.scaled(answer.bound));
        let (theta, least) = (search.theta(), search.scaled(choice.cutoff) - FEASIBILITY);
        if least > view.lower()[theta] + FEASIBILITY {
            deductions.tighten(BoundChange::AtLeast(theta, least));
        }
        for option in (0..search.costs.len()).filter(|&at| is_free(at) && choice.open.binary_search(&at).is_err()) {
            deductions.tighten(BoundChange::AtMost(Var::new(option), 0.0));
        }
    }
}

impl<G: Game> Brancher for Plugin<'_, '_, G> {
    fn name(&self) -> &str {
        "known-attacks"
    }

    fn branch(&mut self, probe: &mut Probe, branches: &mut Branches) {
        let (view, search) = (probe.view(), self.0.borrow());
        if let Some(&option) = search.first_options.iter().find(|&&at| view.lower()[at] < view.upper()[at]) {
            branches.child([BoundChange::AtLeast(Var::new(option), 1.0)]);
            branches.child([BoundChange::AtMost(Var::new(option), 0.0)]);
        }
    }
}

impl<G: Game> LazyConstraint for Plugin<'_, '_, G> {
    fn name(&self) -> &str {
        "worst-attack"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        verdict.reject();
        let search = &mut *self.0.borrow_mut();
        let taken = search.options_in(point);
        if !is_within(search.cost(&taken), search.budget) {
            return;
        }
        // Any defence is worth no more than its union with this one, which adds at most a whole budget of options.
        let mut choice = search.choice(taken, 0.0, |_| true);
        if let Some(Answer { refutation: Some(limit), is_new, .. }) = search.answer(&mut choice, false)
            && (is_new || limit.gains.len() <= MOST_TERMS_OF_REPEATED_ROW)
        {
            let rows = search.rows(&limit).into_iter();
            rows.filter(|row| row.violation(point) > FEASIBILITY).for_each(|row| verdict.reject_with(row));
        }
    }
}
