//! One configuration on one problem of any kind.

use std::time::Instant;

use super::configuration::choose;
use super::file::require;
use super::problem::Problem;
use super::{Configuration, Run, Sample, SeparatorWork};
use crate::formats::{DimacsGraph, FormatError};
use crate::graph::{SetLimits, heaviest_clique};
use crate::wireless::{coverage, jamming, placement, throughput};
use crate::{CancelToken, Model, Progress, Sense, Settings, Solver, Statistics, Status, Stop};

const COVERAGE_METHODS: &[(&str, coverage::Method)] = &[
    ("auto", coverage::Method::Auto),
    ("big-m", coverage::Method::BigM),
    ("power-indexed", coverage::Method::PowerIndexed),
    ("wplan", coverage::Method::Wplan),
    ("cycles", coverage::Method::Cycles),
];

/// A problem with the method for it.
enum Task<'a> {
    Model(&'a Model),
    Clique(&'a DimacsGraph),
    Coverage(&'a coverage::Instance, coverage::Method),
    Jamming(&'a jamming::Instance, jamming::Robust, jamming::Method),
    Throughput(&'a throughput::Instance, throughput::Method),
    Placement(&'a placement::Instance, placement::Method),
}

/// What every kind of solve reports.
struct Ending {
    status: Status,
    objective: Option<f64>,
    bound: Option<f64>,
    nodes: u64,
    statistics: Statistics,
    details: Vec<(&'static str, Option<f64>)>,
}

/// An [`Ending`] from an outcome of any kind.
macro_rules! ending {
    ($outcome:ident, $objective:expr $(, $name:literal: $detail:expr)*) => {
        Ending {
            status: $outcome.status,
            objective: $objective.into(),
            bound: $outcome.bound.into(),
            nodes: $outcome.nodes,
            details: vec![$(($name, $detail.into())),*],
            statistics: $outcome.statistics,
        }
    };
}

/// A configuration that has been found to apply to a problem.
pub struct Job<'a> {
    task: Task<'a>,
    configuration: &'a Configuration,
    settings: Settings,
}

fn coverage_method(name: &str, configuration: &Configuration) -> Result<coverage::Method, FormatError> {
    Ok(match choose("method", name, COVERAGE_METHODS)? {
        coverage::Method::BigM if configuration.indicators => coverage::Method::Indicators,
        coverage::Method::Wplan if configuration.cold => coverage::Method::WplanCold,
        method => method,
    })
}

impl<'a> Job<'a> {
    /// Refuses a key that would have no effect, since the comparison would then measure nothing.
    pub fn new(problem: &'a Problem, configuration: &'a Configuration) -> Result<Self, FormatError> {
        let method = configuration.method.as_deref().unwrap_or("auto");
        let task = match problem {
            Problem::Model(model) => Task::Model(model),
            Problem::Clique(graph) => Task::Clique(graph),
            Problem::Coverage(instance) => Task::Coverage(instance, coverage_method(method, configuration)?),
            Problem::Jamming(instance) => {
                let named = configuration.robust.as_ref().map(|name| choose("robust", name, jamming::Robust::NAMED));
                let robust = named.transpose()?.unwrap_or(jamming::Robust::default_for(instance));
                Task::Jamming(instance, robust, choose("method", method, jamming::Method::NAMED)?)
            }
            Problem::Throughput(mesh) => Task::Throughput(mesh, choose("method", method, throughput::Method::NAMED)?),
            Problem::Placement(scene) => Task::Placement(scene, choose("method", method, placement::Method::NAMED)?),
        };
        let (is_model, is_clique) = (matches!(task, Task::Model(_)), matches!(task, Task::Clique(_)));
        let has_model = is_model || method != "auto" && matches!(task, Task::Coverage(..) | Task::Jamming(..));
        let has_lp = has_model || matches!(task, Task::Throughput(..) | Task::Placement(..));
        let keys = [
            ("method", method != "auto", !is_model && !is_clique),
            ("robust", configuration.robust.is_some(), matches!(task, Task::Jamming(..))),
            ("indicators", configuration.indicators, method == "big-m"),
            ("cold", configuration.cold, method == "wplan"),
            ("separators", configuration.separators.is_some(), has_model),
            ("presolve", configuration.presolve.is_some(), has_model),
            ("factorization", configuration.factorization.is_some(), has_lp),
            ("plugins", !configuration.plugins.is_empty(), is_model),
        ];
        for (key, is_given, applies) in keys {
            require(applies || !is_given, key, "it does not apply to this kind of instance and method")?;
        }
        let settings =
            configuration.settings(if is_model { Settings::default().gap } else { coverage::DEFAULT_GAP })?;
        Ok(Self { task, configuration, settings })
    }

    /// What besides the instance decides the optimum.
    pub fn objective_name(&self) -> String {
        if let Task::Jamming(_, robust, _) = self.task { robust.to_string() } else { String::new() }
    }

    /// Solves, and fills in what `run` says of the result.
    pub fn run(&self, mut run: Run, cancel: &CancelToken) -> Result<Run, FormatError> {
        let settings = Settings { seed: run.seed, cancel: cancel.clone(), ..self.settings.clone() };
        let started = Instant::now();
        let solved = self.solve(settings, |progress| run.sample(started.elapsed().as_secs_f64(), progress));
        let seconds = started.elapsed().as_secs_f64();
        let Ending { status, objective, bound, nodes, statistics, details } =
            solved.map_err(|error| FormatError::new(error.to_string()))?;
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        let (objective, bound) = (finite(objective), finite(bound));
        run.trace.push(Sample { seconds, objective, bound });
        let called = statistics.plugins.iter().filter(|row| row.calls > 0 && ["separator", "lazy"].contains(&row.kind));
        let separators = called.map(|row| SeparatorWork {
            name: if row.kind == "lazy" { format!("{} (lazy)", row.name) } else { row.name.clone() },
            calls: row.calls,
            seconds: row.seconds,
            found: row.cuts,
            kept: row.cuts_used,
            root_gain: row.root_gain,
        });
        Ok(Run {
            status: status.name().into(),
            objective,
            bound,
            seconds,
            nodes,
            lp_iterations: statistics.lp_iterations,
            work: statistics.work,
            uncut_bound: finite(statistics.uncut_bound),
            root_bound: finite(statistics.root_bound),
            details: details.into_iter().filter_map(|(name, value)| Some((name.into(), finite(value)?))).collect(),
            separators: separators.collect(),
            maximize: match self.task {
                Task::Model(model) => model.sense() == Sense::Maximize,
                _ => !matches!(self.task, Task::Throughput(..)),
            },
            gap_limit: self.settings.gap,
            ..run
        })
    }

    fn solve(&self, settings: Settings, watch: impl FnMut(&Progress)) -> Result<Ending, Box<dyn std::error::Error>> {
        Ok(match self.task {
            Task::Model(model) => {
                let mut solver = Solver::new(model).settings(settings).on_progress(watch);
                for own in &self.configuration.plugins {
                    solver = solver.plugins_per_thread(|plugins| (own.add)(model, plugins));
                }
                let outcome = solver.solve()?;
                ending!(outcome, outcome.objective)
            }
            Task::Clique(graph) => clique(graph, &settings),
            Task::Coverage(instance, method) => {
                let plan =
                    coverage::Planner::new(instance).method(method).settings(settings).on_progress(watch).solve()?;
                let rejected = plan.steps.iter().map(|step| step.rejected_candidates as f64).reduce(|a, b| a + b);
                ending!(plan, plan.evaluation.revenue, "rejected_candidates": rejected)
            }
            Task::Jamming(instance, robust, method) => {
                let request = jamming::Request { skip_nominal: true, ..jamming::Request::new(robust, method) };
                let outcome = jamming::solve(instance, &request, &settings, watch)?;
                let jammed = outcome.evaluation.testpoints.iter().filter(|testpoint| testpoint.jammed).count() as f64;
                ending!(outcome, outcome.evaluation.objective, "jammed": jammed, "robustness_cuts": outcome.cuts as f64)
            }
            Task::Throughput(instance, method) => {
                let outcome = throughput::solve(instance, method, &settings, watch)?;
                let unjammed = outcome.solution.and_then(|solution| solution.unjammed_throughput);
                ending!(outcome, outcome.objective, "unjammed": unjammed)
            }
            Task::Placement(instance, method) => {
                let outcome = placement::solve(instance, method, &settings, watch)?;
                let unjammed = outcome.solution.and_then(|solution| solution.unjammed_utility);
                ending!(outcome, outcome.objective, "unjammed": unjammed)
            }
        })
    }
}

fn clique(graph: &DimacsGraph, settings: &Settings) -> Ending {
    let limits = SetLimits {
        nodes: settings.node_limit.unwrap_or(u64::MAX),
        gap: settings.gap,
        seed: settings.seed,
        stop: Stop::new(settings.time_limit, settings.cancel.clone()),
        ..SetLimits::default()
    };
    let found = heaviest_clique(&graph.weights, &graph.edges, &limits);
    let weight: f64 = found.vertices.iter().map(|&vertex| graph.weights[vertex]).sum();
    let limit = if limits.stop.reached() { Status::stopped_by(&limits.stop) } else { Status::NodeLimit };
    Ending {
        status: if found.complete { Status::Optimal } else { limit },
        objective: Some(weight),
        bound: Some(found.bound.max(weight)),
        nodes: found.nodes,
        statistics: Statistics::default(),
        details: Vec::new(),
    }
}
