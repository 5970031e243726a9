//! Writing a model for other solvers: what is changed so that they all take it, and who still cannot.

use std::borrow::Cow;
use std::path::Path;

use super::warning::{Warning, WarningKind};
use super::{FormatError, ModelFormat, write_model};
use crate::tolerance::INTEGRALITY;
use crate::{Constraint, Model, Sense};

/// Writes a model so that it has the same solutions in HiGHS, SCIP, CBC, GLPK, Gurobi and CPLEX. Each warning names
/// those of them that cannot read something in it.
///
/// Unlike [`write_model`], it may round the bounds of an integer, and add a row or a variable.
pub fn export_model(model: &Model, path: impl AsRef<Path>) -> Result<Vec<Warning>, FormatError> {
    let (path, format) = (path.as_ref(), ModelFormat::of_path(&path)?);
    model.validate().map_err(|error| FormatError::from(error).in_file(path))?;
    write_model(&portable(model, format), path)?;
    let warning = |cause: &str| Warning {
        kind: WarningKind::Portability,
        file: Some(path.to_owned()),
        line: None,
        cause: cause.to_owned(),
    };
    Ok(obstacles(model, format).map(warning).collect())
}

fn portable(model: &Model, format: ModelFormat) -> Cow<'_, Model> {
    let mut portable = Cow::Borrowed(model);
    for (var, variable) in model.vars().zip(model.variables()).filter(|(_, variable)| !variable.semi_continuous) {
        let (mut lower, mut upper) = (variable.lower, variable.upper);
        if variable.integer {
            // GLPK does not solve a model in which an integer has a fractional bound.
            (lower, upper) = ((lower - INTEGRALITY).ceil(), (upper + INTEGRALITY).floor());
        }
        if lower > upper {
            // To CBC and GLPK crossed bounds are an error, not an infeasible model. A switch must stay binary.
            let value = if variable.is_binary() { 1.0 } else { lower };
            let side = if lower > value {
                Constraint::at_least([(var, 1.0)], lower)
            } else {
                Constraint::at_most([(var, 1.0)], upper)
            };
            portable.to_mut().add_named(format!("{}_bound", model.var_name(var)), side);
            (lower, upper) = (value, value);
        }
        if (lower, upper) != (variable.lower, variable.upper) {
            let changed = portable.to_mut().variable_mut(var);
            (changed.lower, changed.upper) = (lower, upper);
        }
    }
    // GLPK takes no LP file without a variable, or without a row.
    if format == ModelFormat::Lp && model.variables().is_empty() {
        portable.to_mut().continuous("unused", 0.0..=0.0);
    }
    if format == ModelFormat::Lp && portable.rows().is_empty() && model.indicators().is_empty() {
        portable.to_mut().add_named("unused_row", Constraint::at_least([], 0.0));
    }
    portable
}

fn obstacles(model: &Model, format: ModelFormat) -> impl Iterator<Item = &'static str> {
    let is_mps = format == ModelFormat::Mps;
    let semis = || model.variables().iter().filter(|variable| variable.semi_continuous);
    let obstacles = [
        (
            is_mps && model.sense() == Sense::Maximize,
            "CBC minimises an MPS file unless it is given -max, and GLPK refuses OBJSENSE; an LP file avoids both",
        ),
        (
            is_mps && semis().any(|variable| variable.integer),
            "CBC and CPLEX cannot read a semi-integer variable from MPS, though they can from an LP file",
        ),
        (semis().next().is_some(), "GLPK cannot read semi-continuous variables"),
        (
            semis().any(|variable| variable.upper == f64::INFINITY),
            "CBC cannot solve for a semi-continuous variable without an upper bound",
        ),
        (!model.sos().is_empty(), "HiGHS and GLPK cannot read special ordered sets"),
        (!model.indicators().is_empty(), "HiGHS and GLPK cannot read indicator constraints, and CBC may misread them"),
    ];
    obstacles.into_iter().filter_map(|(applies, cause)| applies.then_some(cause))
}
