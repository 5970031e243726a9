//! The instances of an experiment. Each is made when it is needed, so that only one is in memory at a time.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use toml::{Table, Value};

use crate::Model;
use crate::formats::text::read_text;
use crate::formats::{FormatError, JsonFile, ModelFormat, Warning, extension};
use crate::problem::{Input, Milp, Observer, Problem, Registry, Request};

#[derive(Clone, Debug)]
pub enum Source {
    File(PathBuf),
    Model(Arc<Model>),
    Document(Arc<JsonFile>),
    /// A generator's name, under `generate`, and its options, whose paths start from the folder.
    Generated {
        options: Table,
        folder: Arc<PathBuf>,
    },
}

/// Keeps the warnings about the files that are read.
#[derive(Default)]
pub struct Warnings(pub RefCell<Vec<Warning>>);

impl Observer for Warnings {
    fn warning(&self, warning: &Warning) {
        self.0.borrow_mut().push(warning.clone());
    }
}

/// Fowler, Noll and Vo's hash, which unlike the standard library's is the same in every build.
pub fn fingerprint(text: &str) -> String {
    const START: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    format!("{:016x}", text.bytes().fold(START, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME)))
}

/// Whether it is a mixed-integer program, with or without further families of rows.
pub fn is_milp(input: &Input) -> bool {
    input.kind().name() == Milp::kind().name()
}

/// The model, if that is all there is to the problem.
pub fn plain_model(input: &Input) -> Option<Cow<'_, Model>> {
    let is_plain = is_milp(input) && input.linked_files().is_empty();
    is_plain.then(|| input.model(&Request::default(), &()).ok())?
}

/// The names under which an instance may be listed: `a.mps.gz`, `a.mps` and `a`.
fn short_names(instance: &str) -> impl Iterator<Item = &str> {
    let ending = format!(".{}", extension(instance));
    let stem = instance.to_ascii_lowercase().rfind(&ending).filter(|_| ending.len() > 1);
    let ends = stem.into_iter().flat_map(move |stem| [stem + ending.len(), stem]);
    [instance].into_iter().chain(ends.map(|end| &instance[..end]))
}

impl Source {
    /// The names under which references to the instance may be listed, the most exact first.
    pub fn names<'a>(&self, instance: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        short_names(instance).take(if matches!(self, Self::File(_)) { usize::MAX } else { 1 })
    }

    /// The problem, with some of a generator's options replaced, and the fingerprint of its content.
    pub fn load(
        &self,
        changes: &Table,
        registry: &Registry,
        warnings: &Warnings,
    ) -> Result<(Input, String), FormatError> {
        match self {
            Self::Generated { options, folder } => {
                let mut options: Table = options.clone().into_iter().chain(changes.clone()).collect();
                let kind = options.remove("generate");
                let generator = registry.generator(kind.as_ref().and_then(Value::as_str).unwrap_or_default())?;
                let text = generator.run(options, folder, warnings)?;
                let content = fingerprint(&text);
                Ok((registry.open_document(&JsonFile::from_text(text)?, warnings)?, content))
            }
            _ if !changes.is_empty() => {
                Err(FormatError::new("it applies only to generated instances").at_field("instance"))
            }
            Self::File(path) => {
                let input = registry.open(path, warnings)?;
                let files = [path.as_path()].into_iter().chain(input.linked_files());
                let content = fingerprint(&files.map(read_text).collect::<Result<String, _>>()?);
                Ok((input, content))
            }
            Self::Document(document) => {
                let input = registry.open_document(document, warnings)?;
                let linked = input.linked_files().into_iter().map(read_text).collect::<Result<String, _>>()?;
                Ok((input, fingerprint(&(document.text().to_owned() + &linked))))
            }
            Self::Model(model) => {
                model.validate()?;
                let content = fingerprint(&ModelFormat::Mps.text_as_it_is(model));
                Ok((Input::new(Milp::new(Model::clone(model))), content))
            }
        }
    }
}
