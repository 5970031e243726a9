//! One configuration on one problem of any kind.

use std::cell::RefCell;
use std::time::Instant;

use super::processor_time::ProcessorClock;
use super::{Configuration, Run, Sample, SeparatorWork};
use crate::formats::FormatError;
use crate::problem::{Answer, Input, Observer, Registry, Request};
use crate::{Progress, Sense};

/// A configuration that has been found to apply to a problem.
#[derive(Clone)]
pub struct Job {
    pub input: Input,
    pub request: Request,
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

impl Job {
    /// Refuses a key that would have no effect, since the comparison would then measure nothing.
    pub fn new(input: &Input, configuration: &Configuration, registry: &Registry) -> Result<Self, FormatError> {
        let mut request = configuration.request(registry)?;
        // One experiment may hold problems with methods and without, and `auto` suits them all.
        request.method.take_if(|method| method == "auto" && !input.kind().methods().contains(&"auto"));
        Ok(Self { input: input.clone(), request: input.validate(&request)? })
    }

    /// The same with another cutoff, or with none.
    pub fn with_cutoff(mut self, cutoff: Option<f64>) -> Result<Self, FormatError> {
        if cutoff != self.request.settings().cutoff {
            self.request.set("cutoff", cutoff.map_or("none".into(), |cutoff| cutoff.to_string()))?;
            self.input.validate(&self.request)?;
        }
        Ok(self)
    }

    /// What besides the instance decides the optimum.
    pub fn objective_name(&self) -> String {
        self.input.objective_name(&self.request)
    }

    /// Solves, and fills in what `run` says of the result.
    pub fn run(&self, run: Run) -> Result<Run, FormatError> {
        let (settings, processor) = (self.request.settings(), ProcessorClock::start());
        let tracer = Tracer { run: RefCell::new(run), started: Instant::now() };
        let solved = self.input.solve(&self.request, &tracer);
        let (seconds, mut run) = (tracer.started.elapsed().as_secs_f64(), tracer.run.into_inner());
        run.cpu_seconds = processor.seconds(settings.threads);
        // The caller names the instance together with the configuration.
        let Answer { status, objective, bound, nodes, statistics, figures, .. } =
            solved.map_err(|error| FormatError { file: None, ..error })?;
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
            nonzeros: row.nonzeros_used,
            density: row.density_used,
            efficacy: finite(Some(row.efficacy_used)).unwrap_or(0.0),
            dropped: row.cuts_dropped,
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
            maximize: self.input.sense_under(&self.request) == Sense::Maximize,
            gap_limit: settings.gap,
            absolute_gap_limit: Some(settings.absolute_gap).filter(|&gap| gap > 0.0),
            ..run
        })
    }
}
