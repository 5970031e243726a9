//! The parts of a model that some programs write only as comments.

use super::TITLE_COMMENT;
use super::digits::Number;
use crate::formats::WarningKind;
use crate::formats::number::parse_finite;
use crate::formats::origin::{Origin, leading_comments};
use crate::formats::warning::Warnings;

/// The model's name.
pub(super) fn title(text: &str) -> &str {
    leading_comments(text).find_map(|(_, line)| line.strip_prefix(TITLE_COMMENT)).unwrap_or_default().trim()
}

/// The objective's constant in a file of GLPK.
pub(super) fn constant<'a>(text: &'a str, origin: Origin, warnings: &mut Warnings) -> Option<Number<'a>> {
    let mut lines = (origin == Origin::Glpk).then(|| (1..).zip(text.lines()))?;
    let stated = |line: &'a str| line.strip_prefix("\\* constant term = ")?.strip_suffix(" *\\");
    let (line, number) = lines.find_map(|(number, line)| Some((number, stated(line)?)))?;
    let value = parse_finite(number).ok()?;
    let cause = "the constant in this comment is added to the objective, as GLPK means it; other solvers leave it out";
    warnings.add(WarningKind::Constant, line, cause.into());
    Some(Number { value, text: number.trim_start_matches('-') })
}

/// SCIP writes a constraint that the format cannot hold as a comment, `\ [kind] <name>: ...`.
pub(super) fn warn_of_omissions(text: &str, origin: Origin, warnings: &mut Warnings) {
    let is_constraint = |comment: &str| comment.trim_start().starts_with('[') && comment.contains("] <");
    for (number, line) in (1..).zip(text.lines()).take_while(|_| origin == Origin::Scip) {
        if line.strip_prefix('\\').is_some_and(is_constraint) {
            let cause = "SCIP could write this constraint only as a comment, so the model is read without it";
            warnings.add(WarningKind::Omission, number, cause.into());
        }
    }
}
