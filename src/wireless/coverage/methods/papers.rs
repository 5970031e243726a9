//! The papers' methods: a formulation with its separators, solved once, or by WPLAN (algorithm 1 of "GUB covers and
//! power-indexed formulations for wireless network design") over growing sets of levels.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::formulation::{Allowance, CostCheck, Cover, Formulation, LagrangianCovers, LevelBranching, SirCheck};
use super::job::Job;
use super::{Method, Step};
use crate::formats::FormatError;
use crate::plugin::Plugins;
use crate::separators::NegativeCycle;
use crate::share::Returns;
use crate::wireless::coverage::Error;
use crate::wireless::coverage::network::{Ladder, Network, power_of_two_below};
use crate::wireless::coverage::plan::Design;
use crate::{Model, Progress, Settings, Solver, Status, Stop};

pub const SINGLE_INTERFERER: &str = "single-interferer";
pub const TWO_CYCLE: &str = "two-cycle";
const NEGATIVE_CYCLE: &str = "negative-cycle";
const GUB_COVER: &str = "gub-cover";

/// How many levels besides off WPLAN's steps have.
const WPLAN_LEVELS: [usize; 4] = [1, 3, 5, usize::MAX];

/// The engine's tolerances are absolute, so costs that are not whole go in a unit that is at most the optimum, and are capped
/// at this many units. If the bound then reaches a cap, the model is solved again in a larger unit.
const MOST_COST_UNITS: f64 = 1e6;
/// A bound of the engine's on whole costs may be too high by this share of their step.
const COST_BOUND_SLACK: f64 = 0.01;

/// A method with its separators.
struct Variant {
    method: Method,
    separators: Vec<String>,
    /// Whether the model is for another solver, and so exactly as in the paper.
    exported: bool,
}

impl Variant {
    fn new(network: &Network, method: Method, settings: &Settings) -> Result<Self, Error> {
        let usual = match method {
            Method::PowerIndexed | Method::Wplan | Method::WplanCold => vec![GUB_COVER.into()],
            Method::Cycles => vec![NEGATIVE_CYCLE.into()],
            _ => Vec::new(),
        };
        let variant = Self { method, exported: false, separators: settings.separators.clone().unwrap_or(usual) };
        if method == Method::Cycles && variant.uses(SINGLE_INTERFERER) {
            Err(Error::Request(
                "single-interferer rows need variables for the levels, which cycles does not have".into(),
            ))
        } else if variant.starts_with_covers() && network.has_continuous_power() {
            let cause = "power-indexed, wplan and single-interferer rows need a list of levels for every transmitter";
            Err(FormatError::new(cause).at_field("power_dbm").into())
        } else {
            Ok(variant)
        }
    }

    fn uses(&self, separator: &str) -> bool {
        self.separators.iter().any(|name| name == separator)
    }

    fn starts_with_covers(&self) -> bool {
        matches!(self.method, Method::PowerIndexed | Method::Wplan | Method::WplanCold) || self.uses(SINGLE_INTERFERER)
    }

    /// The plugins of one worker.
    fn plugins<'a>(
        &self,
        formulation: &'a Formulation,
        cycles: Option<&NegativeCycle>,
        covers: &'a RefCell<BTreeSet<Cover>>,
        sir_check: &'a mut SirCheck,
    ) -> Plugins<'a> {
        let mut plugins = Plugins::default();
        if let Some(cycles) = cycles {
            if self.method == Method::Cycles {
                plugins.lazy(cycles.clone());
            }
            if self.uses(NEGATIVE_CYCLE) {
                plugins.separator(cycles.clone());
            } else if self.uses(TWO_CYCLE) {
                plugins.separator(cycles.clone().two_cycles_only());
            }
        }
        if formulation.chooses_levels() && self.uses(GUB_COVER) {
            plugins.separator(LagrangianCovers { formulation, found: covers });
        }
        if formulation.has_costs() {
            plugins.lazy(CostCheck(formulation));
        }
        plugins.brancher(LevelBranching(formulation)).lazy(sir_check);
        plugins
    }

    /// The model, and the number of covers in it.
    fn build<'a>(
        &self,
        network: &'a Network,
        levels: &[Vec<usize>],
        allowance: &mut Allowance,
    ) -> Result<(Formulation<'a>, usize), Status> {
        let mut formulation = Formulation::new(network, allowance)?;
        if self.method == Method::Cycles {
            formulation.add_channel_choices(allowance)?;
        } else {
            formulation.add_powers(levels, allowance)?;
        }
        formulation.restrict_transmitters();
        if network.is_cost_limited() {
            formulation.add_costs(!self.exported, allowance)?;
        }
        if matches!(self.method, Method::BigM | Method::Indicators) {
            formulation.add_sir_rows(self.method == Method::Indicators, !self.exported, allowance)?;
        }
        let covers = if self.starts_with_covers() { formulation.add_single_interferer_rows(allowance)? } else { 0 };
        Ok((formulation, covers))
    }
}

/// The levels nearest to `count` powers that are evenly spaced in dB from a ladder's bottom to its top. A count of 1
/// gives the top.
fn spaced_levels(ladder: &Ladder, count: usize) -> Vec<usize> {
    let (all, dbm) = (1..=ladder.top(), &ladder.dbm);
    if count >= ladder.top() {
        return all.collect();
    }
    let step = (dbm[ladder.top()] - dbm[1]) / (count - 1).max(1) as f64;
    let nearest = |below: usize| {
        let miss = |level: &usize| (dbm[ladder.top()] - below as f64 * step - dbm[*level]).abs();
        all.clone().min_by(|a, b| miss(a).total_cmp(&miss(b)))
    };
    (0..count).filter_map(nearest).collect::<BTreeSet<_>>().into_iter().collect()
}

fn level_sets(network: &Network, count: usize) -> Vec<Vec<usize>> {
    network.ladders.iter().map(|ladder| spaced_levels(ladder, count)).collect()
}

pub fn compact_model(network: &Network, method: Method, settings: &Settings) -> Result<Model, Error> {
    if !matches!(method, Method::BigM | Method::Indicators | Method::PowerIndexed) {
        return Err(Error::Request("only big-m and power-indexed have a compact formulation".into()));
    }
    let (variant, never) = (Variant { exported: true, ..Variant::new(network, method, settings)? }, Stop::default());
    let built =
        variant.build(network, &level_sets(network, usize::MAX), &mut Allowance::new(&never, settings.memory_limit));
    let too_large = |_| {
        let most = Allowance::new(&never, settings.memory_limit).nonzeros;
        Error::Request(format!("the formulation is too large to build: it has more than {most} nonzeros"))
    };
    let mut model = built.map_err(too_large)?.0.model;
    if network.target.is_none() {
        model.vars().for_each(|var| model.variable_mut(var).cost *= network.revenue_unit);
    }
    Ok(model)
}

pub fn solve(job: &Job, method: Method) -> Result<(Status, Vec<Step>), Error> {
    let variant = Variant::new(job.network, method, &job.settings)?;
    let counts = if matches!(method, Method::Wplan | Method::WplanCold) { &WPLAN_LEVELS[..] } else { &[usize::MAX] };
    let mut sets: Vec<_> = counts.iter().map(|&count| level_sets(job.network, count)).collect();
    sets.dedup();
    if job.network.target.is_some() && job.is_solved() {
        return Ok((job.status(Status::Optimal), Vec::new()));
    }
    let best = || job.best.borrow().answer(job.network).cloned();
    let mut run = Run { job, variant, covers: RefCell::default(), start: best(), steps: Vec::new() };
    let mut ending = Status::Optimal;
    for (index, levels) in sets.iter().enumerate() {
        let left = (sets.len() - index) as u32;
        // Each step has an equal share of the time, and what the earlier ones left unused.
        let reserved = job.settings.time_limit.map(|limit| limit / sets.len() as u32 * (left - 1));
        let time_limit =
            job.stop.remaining().zip(reserved).map(|(remaining, reserved)| remaining.saturating_sub(reserved));
        let (stop, mut unit) = (Stop::new(time_limit, job.settings.cancel.clone()), unit_of_worth(job));
        ending = run.step(levels, &stop, left == 1, unit)?;
        while ending == Status::Optimal && !job.is_solved() && unit_of_worth(job).abs() > unit.abs() {
            (unit, run.start) = (unit_of_worth(job), best());
            ending = run.step(levels, &stop, left == 1, unit)?;
        }
        if job.is_solved()
            || job.stop.reached()
            || !matches!(ending, Status::Optimal | Status::Infeasible | Status::TimeLimit | Status::NumericalFailure)
        {
            break;
        } else if method == Method::WplanCold {
            run.covers.take();
        } else {
            run.start = best();
        }
    }
    Ok((job.status(ending), run.steps))
}

/// The worth of 1 in a model's objective.
fn unit_of_worth(job: &Job) -> f64 {
    let costs = &job.network.costs;
    match job.network.target {
        Some(_) => -costs.step.unwrap_or_else(|| power_of_two_below(costs.smallest().max(-job.bound.get()))),
        None => 1.0,
    }
}

struct Run<'a> {
    job: &'a Job<'a>,
    variant: Variant,
    /// The covers separated so far.
    covers: RefCell<BTreeSet<Cover>>,
    start: Option<Design>,
    steps: Vec<Step>,
}

impl<'a> Run<'a> {
    fn prepare(
        &self,
        levels: &[Vec<usize>],
        stop: &Stop,
    ) -> Result<(Formulation<'a>, usize, Option<NegativeCycle>), Status> {
        let allowance = &mut Allowance::new(stop, self.job.settings.memory_limit);
        allowance.spend(0)?;
        let (mut formulation, covers) = self.variant.build(self.job.network, levels, allowance)?;
        self.covers.borrow().iter().try_for_each(|cover| formulation.add_cover(cover, allowance))?;
        let variant = &self.variant;
        let needs_cycles = variant.method == Method::Cycles || variant.uses(NEGATIVE_CYCLE) || variant.uses(TWO_CYCLE);
        let cycles = needs_cycles.then(|| formulation.differences(allowance)).transpose()?;
        Ok((formulation, covers, cycles))
    }

    /// Solves one model. Its bound holds for the instance only if it is `complete`, with all the levels.
    fn step(&mut self, levels: &[Vec<usize>], stop: &Stop, complete: bool, unit: f64) -> Result<Status, Error> {
        let (job, variant, inherited) = (self.job, &self.variant, self.covers.borrow().len());
        let (mut formulation, initial_covers, cycles) = match self.prepare(levels, stop) {
            Ok(prepared) => prepared,
            Err(limit) => return Ok(limit),
        };
        let (network, has_target) = (job.network, job.network.target.is_some());
        if has_target {
            formulation.minimise_cost(-unit, if job.step().is_some() { f64::INFINITY } else { MOST_COST_UNITS });
        }
        let general = |name: &&String| ![SINGLE_INTERFERER, TWO_CYCLE, NEGATIVE_CYCLE].contains(&name.as_str());
        let settings = Settings {
            time_limit: stop.remaining(),
            separators: Some(variant.separators.iter().filter(general).cloned().collect()),
            known_optimum: job.known_optimum.as_ref().and_then(|design| formulation.point(design)),
            ..job.settings_left()
        };
        let on_design = |design: &Design| job.offer(design.clone());
        let mut sir_check = SirCheck::new(&formulation, &self.covers, &on_design);
        let returns = Returns::new();
        let host = |thread: usize, search: &mut dyn FnMut(Plugins)| {
            let covers = RefCell::default();
            let mut sir_check = SirCheck::new(&formulation, &covers, &|_| {});
            search(variant.plugins(&formulation, cycles.as_ref(), &covers, &mut sir_check));
            returns.put(thread, (sir_check.best, sir_check.rejected, sir_check.unresolved, covers.take()));
        };
        let relay = |progress: &Progress| {
            let [objective, bound] = [progress.objective, progress.bound].map(|value| value.map(|value| value * unit));
            // Capped costs make a solution look cheaper than it is.
            let objective = objective.filter(|_| !has_target || job.step().is_some());
            job.relay(&Progress { objective, bound, ..*progress }, complete);
        };
        let mut solver = Solver::new(&formulation.model).settings(settings).on_progress(relay);
        if let Some(start) =
            self.start.iter().chain([&Design::least(network)]).find_map(|start| formulation.point(start))
        {
            solver = solver.start(start);
        }
        let outcome = solver
            .worker_plugins(variant.plugins(&formulation, cycles.as_ref(), &self.covers, &mut sir_check), host)
            .solve()?;
        let mut unresolved = sir_check.unresolved.unwrap_or(f64::NEG_INFINITY);
        for (best, rejected, also_unresolved, covers) in returns.take() {
            for design in best.into_designs() {
                sir_check.best.offer(network, design.clone(), &job.stop);
                job.offer(design);
            }
            sir_check.rejected += rejected;
            unresolved = also_unresolved.map_or(unresolved, |worth| worth.max(unresolved));
            self.covers.borrow_mut().extend(covers);
        }
        // Root bounds hold for the instance only in the model with all the levels.
        let mut statistics = outcome.statistics.clone();
        statistics.rescale(if complete { job.objective(unit) } else { 0.0 });
        job.count(outcome.nodes, &statistics);
        let is_out_of_reach = has_target && outcome.status == Status::Infeasible;
        let bound = if is_out_of_reach { Some(f64::NEG_INFINITY) } else { outcome.bound.map(|bound| bound * unit) };
        let bound = bound.map(|bound| bound.max(unresolved));
        if complete {
            let slack = network.target.and(job.step()).map_or(0.0, |step| COST_BOUND_SLACK * step);
            bound.into_iter().for_each(|bound| job.prove(bound + slack));
            let all = &mut *job.statistics.borrow_mut();
            (all.uncut_bound, all.root_bound) = (statistics.uncut_bound, statistics.root_bound);
        }
        self.steps.push(Step {
            levels: levels
                .iter()
                .map(|levels| levels.len() + 1)
                .max()
                .filter(|_| formulation.chooses_levels())
                .unwrap_or(0),
            initial_covers: initial_covers + inherited,
            added_covers: self.covers.borrow().len() - inherited,
            rejected_candidates: sir_check.rejected,
            root_bound: outcome.statistics.root_bound.map(|bound| job.objective(bound * unit)),
            bound: bound.map(|bound| job.objective(bound)),
            objective: match (has_target, &sir_check.best.cheapest) {
                (false, _) => job.objective(sir_check.best.revenue),
                (true, Some(_)) => sir_check.best.cost,
                (true, None) => f64::INFINITY,
            },
        });
        Ok(outcome.status)
    }
}
