//! One configuration on one problem of any kind.

use std::cell::RefCell;
use std::time::Instant;

use super::{Configuration, Run, Sample, SeparatorWork};
use crate::formats::FormatError;
use crate::problem::{Answer, Input, Observer, Registry, Request};
use crate::{CancelToken, Progress, Sense};

/// A configuration that has been found to apply to a problem.
pub struct Job<'a> {
    input: &'a Input,
    request: Request,
}

/// Samples the incumbent and the bound of a run.
struct Tracer {
    started: Instant,
    run: RefCell<Run>,
}

impl Observer for Tracer {
    fn progress(&self, progress: &Progress) {
        self.run.borrow_mut().sample(self.started.elapsed().as_secs_f64(), progress);
    }
}

impl<'a> Job<'a> {
    /// Refuses a key that would have no effect, since the comparison would then measure nothing.
    pub fn new(input: &'a Input, configuration: &Configuration, registry: &Registry) -> Result<Self, FormatError> {
        let mut request = configuration.request(registry)?;
        // One experiment may hold problems with methods and without, and `auto` suits them all.
        request.method.take_if(|method| method == "auto" && !input.kind().methods().contains(&"auto"));
        Ok(Self { input, request: input.validate(&request)? })
    }

    /// What besides the instance decides the optimum.
    pub fn objective_name(&self) -> String {
        self.input.objective_name(&self.request)
    }

    /// Solves, and fills in what `run` says of the result.
    pub fn run(mut self, run: Run, cancel: &CancelToken) -> Result<Run, FormatError> {
        self.request.set("seed", run.seed)?;
        self.request.cancel = cancel.clone();
        let tracer = Tracer { run: RefCell::new(run), started: Instant::now() };
        let solved = self.input.solve(&self.request, &tracer);
        let (seconds, mut run) = (tracer.started.elapsed().as_secs_f64(), tracer.run.into_inner());
        // The caller names the instance together with the configuration.
        let Answer { status, objective, bound, nodes, statistics, figures, .. } =
            solved.map_err(|error| FormatError { file: None, ..error })?;
        let settings = self.request.settings();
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
            details: figures.into_iter().filter_map(|(name, value)| Some((name, finite(Some(value))?))).collect(),
            separators: separators.collect(),
            maximize: self.input.sense() == Sense::Maximize,
            gap_limit: settings.gap,
            absolute_gap_limit: Some(settings.absolute_gap).filter(|&gap| gap > 0.0),
            ..run
        })
    }
}
