//! The instances of an experiment. Each is made when it is needed, so that only one is in memory at a time.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use toml::{Table, Value};

use crate::Model;
use crate::formats::text::read_text;
use crate::formats::{FormatError, JsonFile, ModelFormat, Warning};
use crate::problem::{Input, Milp, Observer, Registry};

#[derive(Clone, Debug)]
pub enum Source {
    File(PathBuf),
    Model(Arc<Model>),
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

impl Source {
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
            Self::File(path) => Ok((registry.open(path, warnings)?, fingerprint(&read_text(path)?))),
            Self::Model(model) => {
                model.validate()?;
                let content = fingerprint(&ModelFormat::Mps.text_as_it_is(model));
                Ok((Input::new(Milp::new(Model::clone(model))), content))
            }
        }
    }
}
