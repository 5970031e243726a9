//! The MPS format: a model by columns, in sections.

mod bounds;
mod digits;
mod draft;
mod fields;
mod read;
mod row;
mod sets;
mod terms;
mod vectors;
mod write;

pub(super) use read::parse;
pub(super) use write::{MpsText, legalise};
