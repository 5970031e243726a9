//! A solution as far as it has been read, whichever program wrote it.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::{INFEASIBLE, SolutionFile};
use crate::formats::constant::CONSTANT_COLUMN;
use crate::formats::error::quoted;
use crate::formats::name_map::NameMap;
use crate::formats::names::variable_names;
use crate::formats::number::parse_finite;
use crate::formats::warning::Warnings;
use crate::formats::{FormatError, WarningKind, lp, mps};
use crate::{Model, Var};

/// SCIP gives each indicator constraint a slack variable whose name begins so.
const SCIP_SLACK: &str = "indslack_";

/// In an LP file Gurobi writes the objective's constant as this variable, and it leaves that out of a solution.
const GUROBI_CONSTANT: &str = "Constant";

pub(super) struct Draft<'a> {
    pub model: &'a Model,
    /// A start is only a hint, so it may name other variables and repeat itself.
    pub is_start: bool,
    pub has_no_solution: bool,
    vars: NameMap<'a, Var>,
    /// The names that the variables have in an exported copy of the model.
    exported: OnceCell<HashMap<String, Var>>,
    objective: Option<f64>,
    /// By variable, a value and its text.
    values: Vec<Option<(f64, &'a str)>>,
    warnings: Warnings,
}

impl<'a> Draft<'a> {
    /// `names` are those of the variables.
    pub fn new(model: &'a Model, names: &'a [String], is_start: bool) -> Self {
        Self {
            model,
            is_start,
            has_no_solution: false,
            vars: names.iter().map(String::as_str).zip(model.vars()).collect(),
            exported: OnceCell::new(),
            objective: None,
            values: vec![None; names.len()],
            warnings: Warnings::default(),
        }
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.vars.contains_key(name)
    }

    fn variable(&self, name: &str) -> Option<Var> {
        let exported = || {
            let names = [lp::legalise, mps::legalise].map(|legalise| variable_names(self.model, legalise));
            names.into_iter().flat_map(|names| names.into_iter().zip(self.model.vars())).collect()
        };
        self.vars.get(name).or_else(|| self.exported.get_or_init(exported).get(name)).copied()
    }

    pub fn set_objective(&mut self, line: usize, text: &str) -> Result<(), FormatError> {
        let fail = |cause: String| FormatError::new(cause).at_line(line);
        match self.objective.replace(parse_finite(text).map_err(fail)?) {
            Some(_) => Err(fail("the objective is given twice".into())),
            None => Ok(()),
        }
    }

    pub fn set_value(&mut self, line: usize, name: &str, text: &'a str) -> Result<(), FormatError> {
        let fail = |cause: String| FormatError::new(cause).at_line(line);
        let Some(var) = self.variable(name) else { return self.skip_unknown(line, name).map_err(fail) };
        match self.values[var].replace((parse_finite(text).map_err(fail)?, text)) {
            Some(_) if !self.is_start => Err(fail(format!("{} is given twice", quoted(name)))),
            _ => Ok(()),
        }
    }

    fn skip_unknown(&mut self, line: usize, name: &str) -> Result<(), String> {
        if name.starts_with(SCIP_SLACK) && !self.model.indicators().is_empty() {
            let cause = format!("{} is SCIP's own variable for an indicator constraint, and is left out", quoted(name));
            self.warnings.add(WarningKind::Omission, line, cause);
        } else if name != CONSTANT_COLUMN && !self.is_start {
            return Err(format!("the model has no variable {}", quoted(name)));
        }
        Ok(())
    }

    /// For a file of Gurobi, which is known as such by this `line`.
    pub fn supply_constant(&mut self, line: usize) {
        let Some(&var) = self.vars.get(GUROBI_CONSTANT) else { return };
        let variable = &self.model.variables()[var];
        if (variable.lower, variable.upper) == (1.0, 1.0) && self.values[var].is_none() {
            self.values[var] = Some((1.0, "1"));
            let cause =
                format!("`{GUROBI_CONSTANT}` is Gurobi's variable for the objective's constant, and is taken as 1");
            self.warnings.add(WarningKind::Constant, line, cause);
        }
    }

    /// For each variable, its value if there is one.
    pub fn into_given(self) -> Vec<Option<f64>> {
        self.values.into_iter().map(|given| Some(given?.0)).collect()
    }

    /// `keep` makes a value from a finite float and its text.
    pub fn finish<N: Default>(self, keep: fn(f64, &str) -> N) -> Result<SolutionFile<N>, FormatError> {
        let listed: Vec<bool> = self.values.iter().map(Option::is_some).collect();
        let kept = |given: &Option<(f64, &str)>| given.map_or_else(N::default, |(value, text)| keep(value, text));
        let values = match (self.has_no_solution, self.objective.is_some() || listed.contains(&true)) {
            (false, false) => return Err(FormatError::new("it holds no solution")),
            (true, true) => return Err(FormatError::new(format!("it holds both {INFEASIBLE} and a solution"))),
            (true, false) => None,
            (false, true) => Some(self.values.iter().map(kept).collect()),
        };
        Ok(SolutionFile { objective: self.objective, values, listed, warnings: self.warnings.into_list() })
    }
}
