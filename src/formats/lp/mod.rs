//! The CPLEX LP format: a model by rows, written as algebra.

mod comments;
mod declarations;
mod digits;
mod keywords;
mod lexer;
mod name;
mod read;
mod spelling;
mod write;

pub(super) use spelling::parse;
pub(super) use write::{LpText, legalise};

/// The comment that carries the model's name.
const TITLE_COMMENT: &str = "\\Problem name:";
