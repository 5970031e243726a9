//! Running an experiment: all of it or a shard, from the start or from the runs that are saved.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::file::require;
use super::plan::{Planner, Prepared, blame};
use super::results::unique;
use super::source::plain_model;
use super::store::{self, Journal};
use super::survey::Surveyor;
use super::{Configuration, Experiment, Results, Run, output, solutions};
use crate::formats::{FormatError, Warning};
use crate::{CancelToken, Status};

/// What a [`Bench`] tells of its progress.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Every instance has been read, and every configuration found to apply to it.
    #[non_exhaustive]
    Planned {
        /// The runs that are taken from the directory.
        saved: usize,
        /// Those in the directory that are no part of the experiment, and are left alone.
        unrelated: usize,
        /// The runs that will be made.
        to_do: usize,
    },
    /// Other solvers may read an instance differently. This comes before the first run.
    Warning(&'a Warning),
    /// A run begins. It has only its names and its seed.
    Started(&'a Run),
    /// A run has ended and is saved.
    Ended(&'a Run),
}

/// Takes the runs of one part, and saves them.
pub type Delivery<'d> = dyn FnMut(Vec<Run>) -> Result<(), FormatError> + 'd;

type Delegate<'a> = dyn FnOnce(&[usize], &mut Delivery) -> Result<(), FormatError> + 'a;

/// Runs one experiment.
#[must_use]
pub struct Bench<'a> {
    experiment: &'a Experiment,
    directory: Option<PathBuf>,
    is_fresh: bool,
    shard: (usize, usize),
    cancel: CancelToken,
    on_event: Box<dyn FnMut(Event) + 'a>,
    delegate: Option<Box<Delegate<'a>>>,
}

impl<'a> Bench<'a> {
    /// One that makes every run, and saves none.
    pub fn new(experiment: &'a Experiment) -> Self {
        let (cancel, on_event) = (CancelToken::new(), Box::new(|_: Event| {}));
        Self { experiment, directory: None, is_fresh: false, shard: (1, 1), cancel, on_event, delegate: None }
    }

    /// Saves each run in this directory as it ends, and does not repeat those that are there. It is an error if one
    /// of them was made with other settings, on another instance of the same name, or by another version.
    pub fn directory(self, directory: impl Into<PathBuf>) -> Self {
        Self { directory: Some(directory.into()), ..self }
    }

    /// Deletes the runs in the directory first.
    pub fn fresh(self) -> Self {
        Self { is_fresh: true, ..self }
    }

    /// Makes only part `number` of `count`, from 1, and saves it in a file of its own. All configurations of one
    /// instance and seed are in one shard, so that their times are from one machine.
    pub fn shard(self, number: usize, count: usize) -> Self {
        Self { shard: (number, count), ..self }
    }

    /// Cancelling it drops the run in hand, and returns the results so far.
    pub fn cancel(self, cancel: CancelToken) -> Self {
        Self { cancel, ..self }
    }

    /// Calls `on_event` before and after each run.
    pub fn on_event(self, on_event: impl FnMut(Event) + 'a) -> Self {
        Self { on_event: Box::new(on_event), ..self }
    }

    /// Leaves the runs to others, such as a cluster. `delegate` gets the numbers of the parts that are still to do, has
    /// each [made](Self::run_part), and delivers their runs in any order. What it does not deliver is made here.
    pub fn delegate(self, delegate: impl FnOnce(&[usize], &mut Delivery) -> Result<(), FormatError> + 'a) -> Self {
        Self { delegate: Some(Box::new(delegate)), ..self }
    }

    /// Makes the runs of one part, and saves none. A part is every configuration on one instance with one seed. They are
    /// numbered from 0, by instance and then by seed.
    pub fn run_part(mut self, part: usize) -> Result<Vec<Run>, FormatError> {
        let mut planner = Planner::new(self.experiment)?;
        let configurations = planner.configurations()?;
        let instance = part / self.experiment.seeds.len();
        require(instance < self.experiment.instances.len(), "the part", "the experiment has none of that number")?;
        let mut planned = planner.runs_on(instance, &configurations)?;
        planned.retain(|run| run.index / configurations.len() == part);
        let surveyor = Surveyor::new(&configurations, [].into_iter());
        let mut worker = Worker { bench: &mut self, planner, surveyor, configurations };
        let make = |planned: Run| {
            let blame = blame(&planned.instance, &planned.configuration);
            worker.make(planned).map_err(blame).transpose()
        };
        planned.into_iter().map_while(make).collect()
    }

    /// Saves a run that has ended, and tells of it.
    fn keep(&mut self, run: Run, journal: &mut Option<Journal>, done: &mut [Option<Run>]) -> Result<(), FormatError> {
        journal.iter_mut().try_for_each(|journal| journal.add([&run])).map_err(|mut error| {
            error.cause += &format!("; this run is not saved:\n{}", serde_json::json!(run));
            error
        })?;
        (self.on_event)(Event::Ended(done[run.index].insert(run)));
        Ok(())
    }

    /// Makes the runs, one after another.
    pub fn run(mut self) -> Result<Results, FormatError> {
        let (number, count) = self.shard;
        require((1..=count).contains(&number), "the shard", "its number must be from 1 to the count")?;
        let mut planner = Planner::new(self.experiment)?;
        let configurations = planner.configurations()?;
        let planned = planner.runs(&configurations)?;
        planner.warnings.0.take().iter().for_each(|warning| (self.on_event)(Event::Warning(warning)));
        let (mut done, mut unrelated, mut journal) = (vec![None; planned.len()], 0, None);
        if let Some(directory) = &self.directory {
            store::make_directory(directory)?;
            // Shards write no tables, and may be looking at the directory together.
            if count == 1 {
                output::check_directory(directory)?;
            }
            if self.is_fresh {
                store::clear(directory)?;
            }
            unrelated = resume(directory, &planned, &mut done)?;
            let name = if count == 1 { store::ALL_RUNS.into() } else { format!("runs-{number}-of-{count}.jsonl") };
            journal = Some(Journal::open(directory.join(name))?);
        }
        let own: Vec<Run> =
            planned.into_iter().filter(|run| run.index / configurations.len() % count == number - 1).collect();
        let to_do = own.iter().filter(|run| done[run.index].is_none()).count();
        (self.on_event)(Event::Planned { saved: done.iter().flatten().count(), unrelated, to_do });

        if let Some(delegate) = self.delegate.take() {
            let open = own.iter().filter(|run| done[run.index].is_none());
            let parts = unique(open.map(|run| run.index / configurations.len()));
            delegate(&parts, &mut |runs| {
                runs.into_iter().try_for_each(|run| {
                    require_planned(&run, &own)?;
                    if done[run.index].is_none() { self.keep(run, &mut journal, &mut done) } else { Ok(()) }
                })
            })?;
        }

        let surveyor = Surveyor::new(&configurations, done.iter().flatten());
        let (mut worker, mut revised) = (Worker { bench: &mut self, planner, surveyor, configurations }, Vec::new());
        for planned in own {
            if worker.bench.cancel.is_cancelled() {
                break;
            }
            let (place, blame) = (planned.index, blame(&planned.instance, &planned.configuration));
            if let Some(saved) = &mut done[place] {
                revised.extend(worker.revise(saved, planned).map_err(blame)?.then_some(place));
            } else if let Some(run) = worker.make(planned).map_err(blame)? {
                worker.bench.keep(run, &mut journal, &mut done)?;
            }
        }
        if let Some(journal) = journal.filter(|_| !revised.is_empty()) {
            journal.update(revised.iter().flat_map(|&place| &done[place]))?;
        }
        let planned = done.len();
        Ok(Results::new(&self.experiment.name, done.into_iter().flatten().collect(), planned))
    }
}

/// Makes single runs, and the solves beside them that are not measured.
struct Worker<'b, 'a> {
    bench: &'b mut Bench<'a>,
    planner: Planner<'a>,
    surveyor: Surveyor,
    configurations: Vec<Configuration>,
}

impl Worker<'_, '_> {
    /// `None` if it is cancelled.
    fn make(&mut self, planned: Run) -> Result<Option<Run>, FormatError> {
        (self.bench.on_event)(Event::Started(&planned));
        let mut run = self.prepare(&planned)?.job.run(planned)?;
        if run.ended(Status::Interrupted) {
            return Ok(None);
        }
        self.complete(&mut run)?;
        Ok(Some(run))
    }

    /// Brings a saved run up to date with the experiment, which may have gained references. What was measured stays.
    /// Returns whether anything has changed.
    fn revise(&mut self, saved: &mut Run, planned: Run) -> Result<bool, FormatError> {
        let before = (std::mem::replace(&mut saved.setup, planned.setup), saved.survey, saved.audit.clone());
        saved.audit.take_if(|_| saved.setup.solution != before.0.solution);
        self.complete(saved)?;
        let has_changed = (&saved.setup, &saved.survey, &saved.audit) != (&before.0, &before.1, &before.2);
        saved.revision = saved.revision.saturating_add(has_changed.into());
        Ok(has_changed)
    }

    /// Adds the survey of its problem, and the check of the reference solution. After a cancellation they may be
    /// lacking, until the experiment is resumed.
    fn complete(&mut self, run: &mut Run) -> Result<(), FormatError> {
        if self.surveyor.is_due(run) {
            let job = self.prepare(run)?.job;
            self.surveyor.survey(&job, run)?;
        }
        run.survey = self.surveyor.known(run);
        if run.setup.solution.is_some() && run.audit.is_none() {
            let Prepared { job, solution } = self.prepare(run)?;
            if let Some((model, solution)) = plain_model(&job.input).zip(solution) {
                run.audit = solutions::follow(&job, &model, &solution, run)?;
            }
        }
        Ok(())
    }

    fn prepare(&mut self, run: &Run) -> Result<Prepared, FormatError> {
        let count = self.configurations.len();
        let instance = run.index / count / self.bench.experiment.seeds.len();
        let mut prepared = self.planner.prepare(instance, &self.configurations[run.index % count], run)?;
        prepared.job.request.cancel = self.bench.cancel.clone();
        Ok(prepared)
    }
}

/// Refuses a run that was made elsewhere with other settings or files. `planned` is in order.
fn require_planned(run: &Run, planned: &[Run]) -> Result<(), FormatError> {
    let identity = |run: &Run| (run.key(), run.problem_hash.clone(), run.configuration_hash.clone());
    let found = planned.binary_search_by_key(&run.index, |own| own.index).ok();
    let cause = "it was made with other settings, another instance or another version of wavecut than is here";
    require(found.is_some_and(|at| identity(&planned[at]) == identity(run)), "a delegated run", cause)
        .map_err(blame(&run.instance, &run.configuration))
}

/// Puts the saved runs in their places, and counts those that have none.
fn resume(directory: &Path, planned: &[Run], done: &mut [Option<Run>]) -> Result<usize, FormatError> {
    let places: HashMap<_, _> = planned.iter().map(|run| (run.key(), run)).collect();
    let (mut versions, mut unrelated) = (store::Versions::default(), 0);
    planned.iter().try_for_each(|run| versions.admit(run))?;
    for path in store::files(directory)? {
        for run in store::read(&path)?.runs {
            versions.admit(&run).map_err(|error| {
                FormatError::new(format!("{}; begin afresh, or use another directory or name", error.cause))
                    .in_file(&path)
            })?;
            let Some(&&Run { index, planned, ref baseline, ref experiment, .. }) = places.get(&run.key()) else {
                unrelated += 1;
                continue;
            };
            if done[index].as_ref().is_none_or(|earlier| earlier.revision < run.revision) {
                let (baseline, experiment) = (baseline.clone(), experiment.clone());
                done[index] = Some(Run { index, planned, baseline, experiment, ..run });
            }
        }
    }
    Ok(unrelated)
}
