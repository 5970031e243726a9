//! From an experiment to its runs, each without its result, and from such a run to its job. Faults show in the plan,
//! before any work.

use std::path::Path;

use super::job::Job;
use super::plugins::Names;
use super::references::{Feasibility, Reference};
use super::results::unique;
use super::run::Setup;
use super::solutions::{self, Solutions};
use super::source::{Warnings, fingerprint, is_milp, plain_model};
use super::{Configuration, Experiment, Run};
use crate::formats::memory::require_memory;
use crate::formats::{FormatError, JSON_FORMAT};
use crate::problem::{Input, Milp, ProblemOption, Request};

/// Keeps the problem that was made last, since consecutive runs mostly share it.
pub struct Planner<'a> {
    experiment: &'a Experiment,
    solutions: Option<Solutions>,
    last: Option<Loaded>,
    pub warnings: Warnings,
}

struct Loaded {
    /// Its place among the experiment's instances, and what a configuration has changed in it.
    instance: usize,
    changes: toml::Table,
    input: Input,
    /// The fingerprint of its text.
    content: String,
    reference: Option<Reference>,
    solution: Option<Vec<f64>>,
}

/// A job with its seed, and the reference solution in the order of its model's variables.
pub struct Prepared {
    pub job: Job,
    pub solution: Option<Vec<f64>>,
}

/// Names the run in an error that has no file of its own.
pub fn blame(instance: &str, configuration: &str) -> impl Fn(FormatError) -> FormatError + use<> {
    let place = format!("configuration {configuration:?} on {instance:?}");
    move |error| if error.file.is_some() { error } else { FormatError::new(error.to_string()).at_field(&place) }
}

impl<'a> Planner<'a> {
    pub fn new(experiment: &'a Experiment) -> Result<Self, FormatError> {
        let solutions = experiment.solutions.as_deref().map(Solutions::list).transpose()?;
        Ok(Self { experiment, solutions, last: None, warnings: Warnings::default() })
    }

    /// The experiment's own, and those that the lab derives.
    pub fn configurations(&mut self) -> Result<Vec<Configuration>, FormatError> {
        let experiment = self.experiment;
        let all = experiment.all_configurations(|configuration| {
            let (request, mut names) = (configuration.request(&experiment.registry)?, Vec::new());
            for (instance, (name, _)) in experiment.instances.iter().enumerate().filter(|_| !request.plugins.is_empty())
            {
                let loaded = self.load(instance, configuration).map_err(blame(name, &configuration.name))?;
                names.extend(Names::of(&loaded.input, &request).separators);
            }
            Ok(unique(names))
        });
        // The files are read again for the runs, and their warnings with them.
        (self.last, self.warnings) = Default::default();
        all
    }

    /// By instance, then seed, then configuration.
    pub fn runs(&mut self, configurations: &[Configuration]) -> Result<Vec<Run>, FormatError> {
        let Experiment { name: title, instances, seeds, references, solutions, .. } = self.experiment;
        let planned = instances.len() * seeds.len() * configurations.len();
        let longest_names = instances.iter().map(|instance| instance.0.len()).max().unwrap_or(0)
            + configurations.iter().map(|configuration| configuration.name.len()).max().unwrap_or(0);
        // A run is held as planned and as done, and its names are keys besides.
        require_memory(planned, 3 * (size_of::<Run>() + title.len() + longest_names))
            .map_err(|cause| FormatError::new(cause).at_field(format!("an experiment of {planned} runs")))?;
        if let Some(references) = references {
            let is_used = instances.iter().any(|(name, source)| references.find(source.names(name)).is_some());
            require_use(is_used, "it lists none of the instances", &references.file)?;
        }
        let mut runs: Vec<Run> = Vec::with_capacity(planned);
        for instance in 0..instances.len() {
            runs.extend(self.runs_on(instance, configurations)?);
        }
        if let Some(directory) = solutions {
            let is_used = runs.iter().any(|run| run.setup.solution.is_some());
            require_use(is_used, "it has a solution NAME.sol for none of the MPS or LP models", directory)?;
        }
        Ok(runs)
    }

    /// Those of one instance, which is the only one that is read.
    pub fn runs_on(&mut self, instance: usize, configurations: &[Configuration]) -> Result<Vec<Run>, FormatError> {
        let Experiment { instances, seeds, .. } = self.experiment;
        let blank = |own: &Configuration| self.blank(instance, own).map_err(blame(&instances[instance].0, &own.name));
        let blanks = configurations.iter().map(blank).collect::<Result<Vec<_>, FormatError>>()?;
        let (count, pairs) =
            (seeds.len() * blanks.len(), seeds.iter().flat_map(|&seed| blanks.iter().map(move |blank| (seed, blank))));
        let planned = instances.len() * count;
        Ok(pairs
            .zip(instance * count..)
            .map(|((seed, blank), index)| Run { seed, index, planned, ..blank.clone() })
            .collect())
    }

    /// The job of a planned run.
    pub fn prepare(
        &mut self,
        instance: usize,
        configuration: &Configuration,
        run: &Run,
    ) -> Result<Prepared, FormatError> {
        let registry = &self.experiment.registry;
        let loaded = self.load(instance, configuration)?;
        let mut job = Job::new(&loaded.input, configuration, registry)?.with_cutoff(run.setup.cutoff)?;
        if loaded.fingerprint(&job) != run.problem_hash {
            return Err(FormatError::new("the instance has changed since the experiment began"));
        }
        job.request.set("seed", run.seed)?;
        let mut solution = loaded.solution.clone();
        if let Some(model) = plain_model(&loaded.input).filter(|_| configuration.permute && run.seed != 0) {
            let (permuted, origins) = model.permuted(run.seed);
            solution = solution.map(|values| origins.iter().map(|&var| values[var]).collect());
            job.input = Input::new(Milp::new(permuted));
        }
        Ok(Prepared { job, solution })
    }

    fn blank(&mut self, instance: usize, configuration: &Configuration) -> Result<Run, FormatError> {
        let experiment = self.experiment;
        let loaded = self.load(instance, configuration)?;
        let (input, mut job) = (&loaded.input, Job::new(&loaded.input, configuration, &experiment.registry)?);
        if configuration.permute && plain_model(input).is_none() {
            return Err(FormatError::new("it applies only to MPS and LP models").at_field("permute"));
        }
        let whole = job.clone().with_cutoff(None)?;
        // A reference is of the instance as it stands, with its usual objective.
        let is_usual = |usual: Request| input.objective_name(&usual) == whole.objective_name();
        let applies = || configuration.instance.is_empty() && input.validate(&Request::default()).is_ok_and(is_usual);
        let reference = loaded.reference.filter(|_| applies());
        if configuration.cuts_off_at_reference() {
            let cause = "no reference objective is given for this instance; list it, with =unkn= if there is none";
            job = job.with_cutoff(reference.ok_or_else(|| FormatError::new(cause).at_field("cutoff"))?.objective)?;
        }
        let (settings, nameless) =
            (job.request.settings(), Configuration { name: String::new(), ..configuration.clone() });
        let setup = Setup {
            time_limit: configuration.time_limit,
            threads: settings.threads,
            root_only: configuration.root_only,
            cutoff: settings.cutoff,
            problem: settings.cutoff.map(|_| loaded.fingerprint(&whole)),
            settings: configuration.plugins.is_empty().then(|| nameless.fingerprint()),
            has_relaxation: is_milp(input) && input.option(ProblemOption::RELAX.name).is_ok(),
            kept: Some(Names::of(input, &job.request).kept),
            reference,
            solution: loaded.solution.as_ref().map(|values| fingerprint(&format!("{values:?}"))),
            selection: configuration.selection.clone(),
        };
        Ok(Run {
            format: JSON_FORMAT,
            experiment: experiment.name.clone(),
            instance: experiment.instances[instance].0.clone(),
            configuration: configuration.name.clone(),
            baseline: configuration.baseline.clone(),
            problem_hash: loaded.fingerprint(&job),
            configuration_hash: configuration.fingerprint(),
            setup,
            ..Run::default()
        })
    }

    fn load(&mut self, instance: usize, configuration: &Configuration) -> Result<&Loaded, FormatError> {
        let changes = &configuration.instance;
        if let Some(last) = self.last.take().filter(|last| last.instance == instance && last.changes == *changes) {
            return Ok(self.last.insert(last));
        }
        let Experiment { instances, registry, references, .. } = self.experiment;
        let (name, source) = &instances[instance];
        let (input, content) = source.load(changes, registry, &self.warnings)?;
        let mut reference = references.as_ref().and_then(|references| references.find(source.names(name)));
        let file = self.solutions.as_ref().and_then(|solutions| solutions.find(source.names(name)));
        let mut solution = None;
        if let Some((file, model)) = file.zip(plain_model(&input)) {
            solution = solutions::read(&model, file)?;
            if let Some(values) = &solution {
                let reference = reference.get_or_insert_default();
                reference.feasibility.get_or_insert(Feasibility::Feasible);
                reference.objective.get_or_insert(model.objective_value(values));
            }
        }
        Ok(self.last.insert(Loaded { instance, changes: changes.clone(), input, content, reference, solution }))
    }
}

impl Loaded {
    /// Stands for what a job optimises.
    fn fingerprint(&self, job: &Job) -> String {
        fingerprint(&format!("{} {}", self.content, job.objective_name()))
    }
}

/// References that apply to nothing are most likely the wrong ones.
fn require_use(is_used: bool, cause: &str, path: &Path) -> Result<(), FormatError> {
    is_used.then_some(()).ok_or_else(|| FormatError::new(cause).in_file(path))
}
