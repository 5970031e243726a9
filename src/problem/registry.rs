//! A set of kinds of problem, and the choice among them by a file's extension or its `"problem"` field.

use std::path::Path;

use serde::Serialize;

use super::tool::{AnyTool, table_of};
use super::{Input, Kind, Observer, Problem, Source, choose};
use crate::formats::{FormatError, JsonFile, extension};
use crate::parameters::Parameter;
use crate::phrases::listed;
use crate::separators;

const JSON: &str = "json";

/// The kinds of problem that can be opened, generated and imported. Start from [`Registry::built_in`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Registry(Vec<Entry>);

#[derive(Clone, Debug)]
struct Entry {
    kind: Kind,
    read: fn(&Source, &dyn Observer) -> Result<Input, FormatError>,
}

impl Registry {
    pub(crate) fn empty() -> Self {
        Self(Vec::new())
    }

    /// Adds a kind of problem. It replaces one of the same name.
    pub fn with<P: Problem>(mut self) -> Self {
        let kind = P::kind();
        self.0.retain(|entry| entry.kind.name() != kind.name());
        let read = |source: &Source, observer: &dyn Observer| P::read(source, observer).map(Input::new);
        self.0.push(Entry { kind, read });
        self
    }

    /// The kinds, in the order in which they were added.
    pub fn kinds(&self) -> impl Iterator<Item = &Kind> {
        self.0.iter().map(|entry| &entry.kind)
    }

    /// The built-in separators, and then those that only one kind has.
    pub fn separators(&self) -> impl Iterator<Item = &'static str> {
        separators::NAMES.iter().chain(self.kinds().flat_map(|kind| kind.separators)).copied()
    }

    /// The parameters that only one kind has.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.kinds().flat_map(|kind| kind.parameters.iter().copied().flatten())
    }

    /// The extensions of the files that hold an instance.
    pub(crate) fn extensions(&self) -> Vec<&'static str> {
        self.kinds().flat_map(|kind| kind.extensions).copied().chain([JSON]).collect()
    }

    /// The same for a message, as in `.mps, .lp or .json`.
    pub(crate) fn extensions_in_words(&self) -> String {
        listed(&self.extensions().iter().map(|extension| format!(".{extension}")).collect::<Vec<_>>(), "or")
    }

    /// Reads a file of the kind that its extension, or its `"problem"` field, stands for.
    pub fn open(&self, file: impl AsRef<Path>, observer: &dyn Observer) -> Result<Input, FormatError> {
        self.open_file(file.as_ref(), false, observer)
    }

    /// Reads an instance of the problem that a document names.
    pub fn open_document(&self, document: &JsonFile, observer: &dyn Observer) -> Result<Input, FormatError> {
        self.read(&Source { file: document.path(), document: Some(document), is_for_check: false }, observer)
    }

    /// Reads an instance with every digit of its numbers, so that results can be checked against it.
    pub fn open_to_check(&self, file: impl AsRef<Path>, observer: &dyn Observer) -> Result<Input, FormatError> {
        self.open_file(file.as_ref(), true, observer)
    }

    fn open_file(&self, file: &Path, is_for_check: bool, observer: &dyn Observer) -> Result<Input, FormatError> {
        let document = (extension(file) == JSON).then(|| JsonFile::read(file)).transpose()?;
        self.read(&Source { file: Some(file), document: document.as_ref(), is_for_check }, observer)
    }

    fn read(&self, source: &Source, observer: &dyn Observer) -> Result<Input, FormatError> {
        let input = match source.document {
            Some(document) => (self.named_in(document)?.read)(source, observer)?.in_json(),
            None => (self.by_extension(source.file()?)?.read)(source, observer)?,
        };
        Ok(input.in_file(source.file))
    }

    fn by_extension(&self, file: &Path) -> Result<&Entry, FormatError> {
        let extension = extension(file);
        self.0.iter().rfind(|entry| entry.kind.extensions.contains(&extension.as_str())).ok_or_else(|| {
            let cause =
                format!("its name must end in {}, with or without .gz, .bz2 or .xz", self.extensions_in_words());
            FormatError::new(cause).in_file(file)
        })
    }

    fn named_in(&self, document: &JsonFile) -> Result<&Entry, FormatError> {
        let refuse = |cause: &str| document.error("problem", cause);
        let name = document.problem().ok_or_else(|| refuse("it is missing, so this is not an instance"))?;
        let in_json = || self.0.iter().filter(|entry| entry.kind.has_json_instances());
        in_json().find(|entry| entry.kind.name() == name).ok_or_else(|| {
            let known: String = in_json().map(|entry| format!("{}, ", entry.kind.name())).collect();
            refuse(&format!("{name:?} is not supported; wavecut reads {known}MPS and LP files"))
        })
    }

    /// The text of a synthetic instance. The keys of `options` are the flags of `wavecut generate`, with `_` for `-`.
    ///
    /// ```
    /// use serde_json::json;
    /// use wavecut::formats::JsonFile;
    /// use wavecut::problem::Registry;
    ///
    /// let registry = Registry::built_in();
    /// let text = registry.generate("throughput", json!({"grid": 3, "pairs": 2, "sites": 4}), &())?;
    /// let input = registry.open_document(&JsonFile::from_text(text)?, &())?;
    /// assert_eq!(input.describe(), "throughput: 9 nodes, 2 pairs, 4 sites, budget 2");
    /// # Ok::<(), wavecut::formats::FormatError>(())
    /// ```
    pub fn generate(
        &self,
        kind: &str,
        options: impl Serialize,
        observer: &dyn Observer,
    ) -> Result<String, FormatError> {
        self.generator(kind)?.run(table_of(options)?, Path::new(""), observer)
    }

    /// The text of an instance that is built from a user's lists. The keys are the flags of `wavecut import`.
    pub fn import(&self, kind: &str, options: impl Serialize, observer: &dyn Observer) -> Result<String, FormatError> {
        self.tool("import", kind, |kind| &kind.importer)?.run(table_of(options)?, Path::new(""), observer)
    }

    pub(crate) fn generator(&self, kind: &str) -> Result<&AnyTool, FormatError> {
        self.tool("generate", kind, |kind| &kind.generator)
    }

    fn tool(&self, field: &str, name: &str, of: fn(&Kind) -> &Option<AnyTool>) -> Result<&AnyTool, FormatError> {
        let tools: Vec<_> = self.kinds().filter_map(|kind| Some((kind.name(), of(kind).as_ref()?))).collect();
        choose(field, name, &tools)
    }
}
