//! The instances that differ from a JSON instance in one number.

use serde_json::Value;

use super::{Input, Kind, Registry};
use crate::formats::{FormatError, JsonFile};

/// One number of an instance, to be varied.
#[derive(Clone, Debug)]
pub struct Sweep<'a> {
    registry: &'a Registry,
    file: &'a JsonFile,
    name: String,
    document: Value,
}

impl<'a> Sweep<'a> {
    /// Finds the field of this name in an instance of a `kind`, or else the only one that has it as a word, as
    /// `max_hops` has `hops`.
    pub fn new(registry: &'a Registry, kind: &Kind, file: &'a JsonFile, wanted: &str) -> Result<Self, FormatError> {
        let (document, wanted): (Value, _) = (file.parse()?, wanted.to_lowercase().replace('-', "_"));
        let mut names: Vec<String> = Vec::new();
        for (name, value) in document.as_object().into_iter().flatten() {
            let inner = value.as_object().into_iter().flatten().filter(|field| field.1.is_number());
            names.extend(inner.filter(|_| name != "projection").map(|field| format!("{name}.{}", field.0)));
            names.extend((value.is_number() && name != "format").then(|| name.clone()));
        }
        names.extend(
            kind.optional_numbers.iter().filter(|name| !document[name].is_number()).map(|name| name.to_string()),
        );
        let has_word =
            |name: &&String| name.split('.').any(|part| part == wanted || part.split('_').any(|word| word == wanted));
        let similar: Vec<_> = names.iter().filter(has_word).collect();
        match (names.contains(&wanted), &similar[..]) {
            (true, _) => Ok(Self { registry, file, name: wanted, document }),
            (_, &[name]) => Ok(Self { registry, file, name: name.clone(), document }),
            _ => Err(file.error(&wanted, format!("--vary takes one of {}", names.join(", ")))),
        }
    }

    /// Its field, with a dot for each level.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The instance with this value.
    pub fn instance(&mut self, value: f64) -> Result<Input, FormatError> {
        *self.name.split('.').fold(&mut self.document, |object, field| &mut object[field]) = value.into();
        let varied = self.registry.open_document(&JsonFile::from_text(self.document.to_string())?, &());
        let file = self.file.path();
        varied.map(|input| input.in_file(file)).map_err(|error| {
            // The varied document is one line, which the user has never seen.
            let cause = format!("with {} = {value}: {}", self.name, FormatError { line: None, ..error });
            FormatError { file: file.map(Into::into), ..FormatError::new(cause) }
        })
    }
}
