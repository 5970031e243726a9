//! What all instances of one kind of problem have in common.

use super::option::{ProblemOption, Refusal};
use super::request::Request;
use super::tool::{AnyTool, Tool};
use crate::parameters::Parameter;

/// The relative gap at which an answer is optimal, unless its kind or its request has another.
const DEFAULT_GAP: f64 = 1e-6;

/// A kind of problem: its name, its files, its methods and options, and the tools that make its instances.
#[derive(Clone, Debug)]
#[must_use]
pub struct Kind {
    name: &'static str,
    pub(super) extensions: &'static [&'static str],
    is_also_in_json: bool,
    methods: Vec<&'static str>,
    pub(super) formulations: Option<Vec<&'static str>>,
    options: Vec<ProblemOption>,
    pub(super) gap: f64,
    pub(super) separators: &'static [&'static str],
    exported_separators: &'static [&'static str],
    pub(super) parameters: &'static [&'static [Parameter]],
    pub(super) optional_numbers: &'static [&'static str],
    pub(super) numbers_in_lists: &'static [&'static str],
    pub(super) generator: Option<AnyTool>,
    pub(super) importer: Option<AnyTool>,
    pub(super) commands: Vec<(&'static str, AnyTool)>,
}

impl Kind {
    /// One whose instances are JSON documents with this name as their `"problem"`.
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            extensions: &[],
            is_also_in_json: false,
            methods: Vec::new(),
            formulations: None,
            options: Vec::new(),
            gap: DEFAULT_GAP,
            separators: &[],
            exported_separators: &[],
            parameters: &[],
            optional_numbers: &[],
            numbers_in_lists: &[],
            generator: None,
            importer: None,
            commands: Vec::new(),
        }
    }

    /// Its instances are the files with these extensions instead, in lower case and without the dot.
    pub fn with_extensions(self, extensions: &'static [&'static str]) -> Self {
        Self { extensions, ..self }
    }

    /// Besides files with its extensions, it has JSON instances. Those have the usual gap.
    pub(crate) fn also_in_json(self) -> Self {
        Self { is_also_in_json: true, ..self }
    }

    pub(super) fn has_json_instances(&self) -> bool {
        self.extensions.is_empty() || self.is_also_in_json
    }

    /// As it applies to a JSON instance.
    pub(super) fn for_json(self) -> Self {
        if self.is_also_in_json { self.with_gap(DEFAULT_GAP) } else { self }
    }

    /// Its methods, the default first. [`Request::method_among`] reads the same list.
    pub fn with_methods<T>(self, named: &[(&'static str, T)]) -> Self {
        Self { methods: named.iter().map(|entry| entry.0).collect(), ..self }
    }

    /// The methods whose models can be exported, the default first. Without this, all can.
    pub fn with_formulations<T>(self, named: &[(&'static str, T)]) -> Self {
        Self { formulations: Some(named.iter().map(|entry| entry.0).collect()), ..self }
    }

    /// Options that have an effect on it. Limits, the gap, the seed and the threads need not be listed.
    pub fn with_options(mut self, options: impl IntoIterator<Item = ProblemOption>) -> Self {
        self.options.extend(options);
        self
    }

    /// The relative gap at which an answer is optimal by default, in place of 1e-6.
    pub fn with_gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// The numbers that an instance may leave out, and that a [`Sweep`](super::Sweep) may vary all the same.
    pub fn with_optional_numbers(self, optional_numbers: &'static [&'static str]) -> Self {
        Self { optional_numbers, ..self }
    }

    /// The fields inside its lists that a [`Sweep`](super::Sweep) offers by name. It takes any other by its path.
    pub(crate) fn with_numbers_in_lists(self, numbers_in_lists: &'static [&'static str]) -> Self {
        Self { numbers_in_lists, ..self }
    }

    /// The tool that makes synthetic instances, for `generate` in an experiment file.
    pub fn with_generator<T: Tool>(self) -> Self {
        Self { generator: Some(AnyTool::of::<T>()), ..self }
    }

    /// The tool that makes an instance from a user's own data.
    pub fn with_importer<T: Tool>(self) -> Self {
        Self { importer: Some(AnyTool::of::<T>()), ..self }
    }

    /// Its generator and its importer, with their flags.
    pub(crate) fn with_tools(self, generator: AnyTool, importer: AnyTool) -> Self {
        Self { generator: Some(generator), importer: Some(importer), ..self }
    }

    /// A command of its own, whose text is its result.
    pub(crate) fn with_command(mut self, name: &'static str, tool: AnyTool) -> Self {
        self.commands.push((name, tool));
        self
    }

    /// Its own separators, and those of them whose rows can be added to an exported model.
    pub(crate) fn with_separators(self, all: &'static [&'static str], exported: &'static [&'static str]) -> Self {
        Self { separators: all, exported_separators: exported, ..self }
    }

    /// The parameters of its methods, whose names begin with its own.
    pub(crate) fn with_parameters(self, parameters: &'static [&'static [Parameter]]) -> Self {
        Self { parameters, ..self }
    }

    /// Its name, such as `coverage`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The names of its methods, the default first.
    pub fn methods(&self) -> &[&'static str] {
        &self.methods
    }

    /// The options that have an effect on it.
    pub fn options(&self) -> &[ProblemOption] {
        &self.options
    }

    /// The separators whose rows can be added to an exported model.
    pub fn exported_separators(&self) -> &[&'static str] {
        self.exported_separators
    }

    pub(super) fn option(&self, name: &str) -> Option<&ProblemOption> {
        self.options.iter().find(|option| option.name == name)
    }

    pub(super) fn has_parameter(&self, name: &str) -> bool {
        self.parameters.iter().copied().flatten().any(|parameter| parameter.name() == name)
    }

    /// Refuses a value that one of its own options does not have.
    pub(super) fn require_known_values(&self, request: &Request) -> Result<(), Refusal> {
        request.options.iter().try_for_each(|(name, value)| {
            let option = self.option(name).filter(|option| option.is_own());
            let ProblemOption { values, number, .. } =
                option.ok_or_else(|| Refusal::ByInstance { option: name.clone() })?;
            if number.is_some() {
                return super::option::parse_number(name, value).map(drop);
            }
            Refusal::unless_among(name, value, if values.is_empty() { &["on", "off"] } else { values })
        })
    }
}
