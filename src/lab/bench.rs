//! Running an experiment: all of it or a shard, from the start or from the runs that are saved.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::file::require;
use super::job::Job;
use super::source::{Source, Warnings, fingerprint};
use super::store::{self, Journal};
use super::{Configuration, Experiment, Results, Run, tables};
use crate::formats::memory::require_memory;
use crate::formats::{FormatError, JSON_FORMAT, Warning};
use crate::problem::{Input, Registry};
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

/// Runs one experiment.
#[must_use]
pub struct Bench<'a> {
    experiment: &'a Experiment,
    directory: Option<PathBuf>,
    is_fresh: bool,
    shard: (usize, usize),
    cancel: CancelToken,
    on_event: Box<dyn FnMut(Event) + 'a>,
}

/// Keeps the problem that was made last, since consecutive runs mostly share it.
struct Loader<'a> {
    registry: &'a Registry,
    last: Option<Loaded>,
    warnings: Warnings,
}

struct Loaded {
    /// Its place among the experiment's instances, and what a configuration has changed in it.
    instance: usize,
    changes: toml::Table,
    input: Input,
    /// The fingerprint of its text.
    content: String,
}

impl Loader<'_> {
    /// The job of a configuration on an instance, and the fingerprint of what it optimises.
    fn job(
        &mut self,
        (instance, source): (usize, &Source),
        configuration: &Configuration,
    ) -> Result<(Job<'_>, String), FormatError> {
        let changes = &configuration.instance;
        let kept = self.last.take().filter(|last| last.instance == instance && last.changes == *changes);
        let load = || {
            let loaded = source.load(changes, self.registry, &self.warnings);
            loaded.map(|(input, content)| Loaded { instance, changes: changes.clone(), input, content })
        };
        let Loaded { input, content, .. } = self.last.insert(kept.map_or_else(load, Ok)?);
        let job = Job::new(input, configuration, self.registry)?;
        let hash = fingerprint(&format!("{content} {}", job.objective_name()));
        Ok((job, hash))
    }
}

/// Names the run in an error that has no file of its own.
fn blame(instance: &str, configuration: &str) -> impl Fn(FormatError) -> FormatError + use<> {
    let place = format!("configuration {configuration:?} on {instance:?}");
    move |error| if error.file.is_some() { error } else { FormatError::new(error.to_string()).at_field(&place) }
}

impl<'a> Bench<'a> {
    /// One that makes every run, and saves none.
    pub fn new(experiment: &'a Experiment) -> Self {
        let (cancel, on_event) = (CancelToken::new(), Box::new(|_: Event| {}));
        Self { experiment, directory: None, is_fresh: false, shard: (1, 1), cancel, on_event }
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

    /// Makes the runs, one after another.
    pub fn run(mut self) -> Result<Results, FormatError> {
        let (number, count) = self.shard;
        require((1..=count).contains(&number), "the shard", "its number must be from 1 to the count")?;
        let configurations = self.experiment.all_configurations()?;
        let mut loader = Loader { registry: &self.experiment.registry, last: None, warnings: Warnings::default() };
        let planned = self.plan(&configurations, &mut loader)?;
        loader.warnings.0.take().iter().for_each(|warning| (self.on_event)(Event::Warning(warning)));
        let (mut done, mut unrelated, mut journal) = (vec![None; planned.len()], 0, None);
        if let Some(directory) = &self.directory {
            store::make_directory(directory)?;
            // Shards write no tables, and may be looking at the directory together.
            if count == 1 {
                tables::check_directory(directory)?;
            }
            if self.is_fresh {
                store::clear(directory)?;
            }
            unrelated = resume(directory, &planned, &mut done)?;
            let name = if count == 1 { store::ALL_RUNS.into() } else { format!("runs-{number}-of-{count}.jsonl") };
            journal = Some(Journal::open(directory.join(name))?.0);
        }
        let is_due = |run: &Run| done[run.index].is_none() && run.index / configurations.len() % count == number - 1;
        let due: Vec<Run> = planned.into_iter().filter(is_due).collect();
        (self.on_event)(Event::Planned { saved: done.iter().flatten().count(), unrelated, to_do: due.len() });

        for run in due.into_iter().take_while(|_| !self.cancel.is_cancelled()) {
            (self.on_event)(Event::Started(&run));
            let instance = run.index / configurations.len() / self.experiment.seeds.len();
            let (source, blame) = (&self.experiment.instances[instance].1, blame(&run.instance, &run.configuration));
            let configuration = &configurations[run.index % configurations.len()];
            let (job, hash) = loader.job((instance, source), configuration).map_err(&blame)?;
            if hash != run.problem_hash {
                return Err(blame(FormatError::new("the instance has changed since the experiment began")));
            }
            let run = job.run(run, &self.cancel).map_err(blame)?;
            if !run.ended(Status::Interrupted) {
                journal.iter_mut().try_for_each(|journal| journal.add([&run])).map_err(|mut error| {
                    error.cause += &format!("; this run is not saved:\n{}", serde_json::json!(run));
                    error
                })?;
                (self.on_event)(Event::Ended(done[run.index].insert(run)));
            }
        }
        let planned = done.len();
        Ok(Results::new(&self.experiment.name, done.into_iter().flatten().collect(), planned))
    }

    /// Every run without its result: by instance, then seed, then configuration. Faults show here, before any work.
    fn plan(&self, configurations: &[Configuration], loader: &mut Loader) -> Result<Vec<Run>, FormatError> {
        let Experiment { name: title, instances, seeds, .. } = self.experiment;
        let planned = instances.len() * seeds.len() * configurations.len();
        let longest_names = instances.iter().map(|instance| instance.0.len()).max().unwrap_or(0)
            + configurations.iter().map(|configuration| configuration.name.len()).max().unwrap_or(0);
        // A run is held as planned and as done, and its names are keys besides.
        require_memory(planned, 3 * (size_of::<Run>() + title.len() + longest_names))
            .map_err(|cause| FormatError::new(cause).at_field(format!("an experiment of {planned} runs")))?;
        let mut runs: Vec<Run> = Vec::with_capacity(planned);
        for (instance, (name, source)) in instances.iter().enumerate() {
            let blank = |configuration: &Configuration| {
                let job = loader.job((instance, source), configuration).map_err(blame(name, &configuration.name));
                Ok(Run {
                    format: JSON_FORMAT,
                    experiment: title.clone(),
                    instance: name.clone(),
                    configuration: configuration.name.clone(),
                    baseline: configuration.baseline.clone(),
                    planned,
                    problem_hash: job?.1,
                    configuration_hash: configuration.fingerprint(),
                    ..Run::default()
                })
            };
            let blanks = configurations.iter().map(blank).collect::<Result<Vec<_>, FormatError>>()?;
            for &seed in seeds {
                blanks.iter().for_each(|blank| runs.push(Run { seed, index: runs.len(), ..blank.clone() }));
            }
        }
        Ok(runs)
    }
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
            done[index].get_or_insert(Run {
                index,
                planned,
                baseline: baseline.clone(),
                experiment: experiment.clone(),
                ..run
            });
        }
    }
    Ok(unrelated)
}
