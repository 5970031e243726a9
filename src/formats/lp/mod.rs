//! The CPLEX LP format: a model by rows, written as algebra.

mod digits;
mod lexer;
mod read;
mod write;

pub(super) use read::parse;
pub(super) use write::LpText;

/// The comment that carries the model's name.
const TITLE_COMMENT: &str = "\\Problem name:";
