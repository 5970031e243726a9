//! Experiment files, in TOML.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use toml::{Table, Value};

use super::experiment::require_few_configurations;
use super::keys::Keys;
use super::source::Source;
use super::{Configuration, Experiment};
use crate::formats::bytes::size;
use crate::formats::memory::require_memory;
use crate::formats::text::read_text_within;
use crate::formats::{FormatError, JSON_FORMAT};
use crate::limits::{EXPANDED_EXPERIMENT_BYTES, EXPERIMENT_BYTES, RUNS};
use crate::problem::Registry;
use crate::problem::tool::fields_of;

/// About what a byte of TOML takes once it is parsed, and what a table takes beside its text.
const PARSED_BYTES: usize = 200;
const TABLE_BYTES: usize = 1200;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Document {
    format: Option<u32>,
    name: Option<String>,
    seeds: Option<Seeds>,
    leave_one_out: Vec<String>,
    contributions: bool,
    references: Option<PathBuf>,
    solutions: Option<PathBuf>,
    /// What every configuration starts from.
    settings: Table,
    instances: Vec<Table>,
    configurations: Vec<Table>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a count, or a list of whole numbers from 0")]
enum Seeds {
    Count(u32),
    Listed(Vec<u64>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Files {
    files: Vec<PathBuf>,
}

pub fn require(holds: bool, key: &str, cause: &str) -> Result<(), FormatError> {
    holds.then_some(()).ok_or_else(|| FormatError::new(cause).at_field(key))
}

pub fn amount(value: Option<f64>, key: &str) -> Result<(), FormatError> {
    require(value.is_none_or(|value| (0.0..f64::INFINITY).contains(&value)), key, "it must be a number, 0 or more")
}

/// Puts an error's field inside a place of the file.
fn within(place: String) -> impl FnOnce(FormatError) -> FormatError {
    |error| {
        let field = error.field.as_ref().map(|field| format!("{place}.{field}"));
        error.at_field(field.unwrap_or(place))
    }
}

impl Experiment {
    /// Reads an experiment file. The paths in it start from its own directory. It may leave the instances to be added.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        Self::read_with(path, Registry::built_in())
    }

    /// The same, for an experiment on kinds of problem of your own.
    pub fn read_with(path: impl AsRef<Path>, registry: Registry) -> Result<Self, FormatError> {
        let path = path.as_ref();
        parse(&read_text_within(path, EXPERIMENT_BYTES)?, path, &registry)
            .map_err(|error| if error.file.is_some() { error } else { error.in_file(path) })
    }
}

fn parse(text: &str, path: &Path, registry: &Registry) -> Result<Experiment, FormatError> {
    require_memory(text.len(), PARSED_BYTES).map_err(FormatError::new)?;
    let document: Document = toml::from_str(text).map_err(|error| {
        let line = error.span().map(|span| 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        FormatError { line, ..FormatError::new(error.message().trim().replace('\n', "; ")) }
    })?;
    require(document.format.is_none_or(|format| format == JSON_FORMAT), "format", "this version reads 1")?;
    let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let mut experiment = Experiment::new(document.name.unwrap_or_else(stem));
    experiment.registry = registry.clone();
    (experiment.leave_one_out, experiment.contributions) = (document.leave_one_out, document.contributions);
    experiment.seeds = match document.seeds.unwrap_or(Seeds::Count(1)) {
        // One more than is allowed is enough to be refused.
        Seeds::Count(count) => (0..count.into()).take(RUNS + 1).collect(),
        Seeds::Listed(seeds) => seeds,
    };
    require_few_configurations(document.configurations.len())?;
    let mut expansion = Expansion::default();
    expansion.add(document.configurations.len(), text_length(&document.settings)).map_err(within("settings".into()))?;
    // Lists multiply, so all are counted before any is written out.
    for (index, table) in document.instances.iter().enumerate().filter(|(_, table)| table.contains_key("generate")) {
        expansion.add_generated(table).map_err(within(format!("instances[{index}]")))?;
    }
    let shared = Keys::sort(document.settings, registry).map_err(within("settings".into()))?;
    let default = shared.clone().configuration(registry).map_err(within("settings".into()))?;
    if document.configurations.is_empty() {
        experiment.configurations.push(Configuration { name: "default".into(), ..default });
    }
    for (index, own) in document.configurations.into_iter().enumerate() {
        let place = format!("configurations[{index}]");
        require(own.contains_key("name"), &place, "it needs a name")?;
        let configuration = Keys::sort(own, registry).and_then(|own| own.over(&shared).configuration(registry));
        experiment.configurations.push(configuration.map_err(within(place))?);
    }
    let folder = Arc::new(path.with_file_name(""));
    document.references.map_or(Ok(()), |file| experiment.read_references(folder.join(file)))?;
    experiment.solutions = document.solutions.map(|solutions| folder.join(solutions));
    for (index, table) in document.instances.into_iter().enumerate() {
        let place = format!("instances[{index}]");
        if table.contains_key("generate") {
            experiment.instances.extend(combinations(table, &folder).map_err(within(place))?);
        } else {
            require(table.contains_key("files"), &place, "it needs files or generate")?;
            for file in fields_of::<Files>(table).map_err(within(place))?.files {
                experiment.add_files(folder.join(file))?;
                require_few_instances(experiment.instances.len(), "instances")?;
            }
        }
    }
    experiment.compared_configurations().map(|_| experiment)
}

fn require_few_instances(count: usize, key: &str) -> Result<(), FormatError> {
    require(count <= RUNS, key, &format!("an experiment may have at most {RUNS} instances"))
}

fn text_length(value: &impl serde::Serialize) -> usize {
    serde_json::json!(value).to_string().len()
}

/// What the shared settings and the lists of options would grow to.
#[derive(Default)]
struct Expansion {
    instances: usize,
    tables: usize,
    bytes: usize,
}

impl Expansion {
    fn add(&mut self, tables: usize, length: usize) -> Result<(), FormatError> {
        self.tables += tables;
        self.bytes = self.bytes.saturating_add(tables.saturating_mul(length));
        if self.bytes > EXPANDED_EXPERIMENT_BYTES {
            let most = size(EXPANDED_EXPERIMENT_BYTES as u64);
            return Err(FormatError::new(format!("written out for each use, it is longer than the limit of {most}")));
        }
        // The text is there twice, since instances are named after their options.
        require_memory(self.tables * TABLE_BYTES + 2 * self.bytes, 1).map_err(FormatError::new)
    }

    fn add_generated(&mut self, table: &Table) -> Result<(), FormatError> {
        let (mut count, mut length) = (1_usize, 0);
        for (key, value) in table {
            let choices = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            require(!choices.is_empty(), key, "the list is empty")?;
            count = count.saturating_mul(choices.len());
            length += key.len() + choices.iter().map(text_length).max().unwrap_or(0);
            require_few_instances(self.instances.saturating_add(count), key)?;
        }
        self.instances += count;
        self.add(count, length)
    }
}

/// One instance for each combination of the options that are lists, named after its values of those.
fn combinations(mut table: Table, folder: &Arc<PathBuf>) -> Result<Vec<(String, Source)>, FormatError> {
    let name = table.remove("name").unwrap_or_else(|| table["generate"].clone());
    let name = name.as_str().ok_or(FormatError::new("its name and its generator must be text"))?;
    let (lists, shared): (Table, Table) = table.into_iter().partition(|(_, value)| value.is_array());
    let mut all = vec![(name.to_owned(), shared)];
    for (key, values) in lists.iter().filter_map(|(key, value)| Some((key, value.as_array()?))) {
        let with = |(mut name, mut table): (String, Table), value: &Value| {
            let word = value.as_str().map_or_else(|| serde_json::json!(value).to_string(), str::to_owned);
            name += &format!(" {key}={word}");
            table.insert(key.clone(), value.clone());
            (name, table)
        };
        let copies = |earlier| std::iter::repeat_n(earlier, values.len()).zip(values);
        all = all.into_iter().flat_map(copies).map(|(earlier, value)| with(earlier, value)).collect();
    }
    Ok(all.into_iter().map(|(name, options)| (name, Source::Generated { options, folder: folder.clone() })).collect())
}
