//! The MPS format: a model by columns, in sections.

mod digits;
mod draft;
mod fields;
mod read;
mod write;

pub(super) use read::parse;
pub(super) use write::MpsText;
