//! Refuses models that have no meaning. Crossed bounds have one: the model is infeasible.

use super::{Constraint, Model, Row, Var, name_or};

/// Why a model, or an input that goes with it, cannot be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct ModelError {
    /// The variable, row or setting at fault.
    pub place: String,
    /// What is wrong with it.
    pub cause: String,
}

impl ModelError {
    pub(crate) fn new(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into() }
    }
}

impl Model {
    /// Checks that every number has a meaning and every variable belongs to this model.
    pub fn validate(&self) -> Result<(), ModelError> {
        let count = self.variables.len();
        if !self.offset.is_finite() {
            return Err(ModelError::new("the objective", "its constant is not finite"));
        }
        for (var, variable) in self.vars().zip(&self.variables) {
            let cost_fault = (!variable.cost.is_finite()).then_some("its cost is not finite");
            if let Some(cause) = sides_fault(variable.lower, variable.upper).or(cost_fault) {
                return Err(ModelError::new(format!("variable {}", self.var_name(var)), cause));
            }
        }
        for (index, row) in self.rows.iter().enumerate() {
            if let Some(cause) = row.fault(count) {
                return Err(ModelError::new(format!("row {}", self.row_name(Row::new(index))), cause));
            }
        }
        for (index, set) in self.sos.iter().enumerate() {
            let mut vars: Vec<Var> = set.members.iter().map(|member| member.0).collect();
            vars.sort_unstable();
            let repeated = vars.windows(2).any(|pair| pair[0] == pair[1]).then_some("it lists a variable twice");
            if let Some(cause) = terms_fault(&set.members, count).or(repeated) {
                return Err(ModelError::new(format!("set {}", name_or(&set.name, 's', index)), cause));
            }
        }
        for (index, indicator) in self.indicators.iter().enumerate() {
            let binary = self.variables.get(indicator.switch.index()).is_some_and(|switch| switch.is_binary());
            if let Some(cause) = indicator.constraint.fault(count).or((!binary).then_some("its switch is not binary")) {
                return Err(ModelError::new(format!("indicator {}", name_or(&indicator.name, 'i', index)), cause));
            }
        }
        Ok(())
    }
}

impl Constraint {
    /// Why this cannot be a row over `var_count` variables, if it cannot.
    pub(crate) fn fault(&self, var_count: usize) -> Option<&'static str> {
        sides_fault(self.lower, self.upper).or_else(|| terms_fault(&self.terms, var_count))
    }
}

fn sides_fault(lower: f64, upper: f64) -> Option<&'static str> {
    if lower.is_nan() || upper.is_nan() {
        Some("a bound is not a number")
    } else if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
        Some("a bound is infinite on the wrong side")
    } else {
        None
    }
}

fn terms_fault(terms: &[(Var, f64)], var_count: usize) -> Option<&'static str> {
    terms.iter().find_map(|&(var, coefficient)| {
        if var.index() >= var_count {
            Some("it uses a variable of another model")
        } else {
            (!coefficient.is_finite()).then_some("a coefficient is not finite")
        }
    })
}
