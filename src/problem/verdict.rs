//! The check of a saved result: its solution is evaluated, and what it claims is compared with that.

use std::fmt;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::json;

use super::result_file::{Claims, result_in};
use crate::Sense;
use crate::exact::{Breach, ExactModel, Flaw, Proof};
use crate::formats::{FormatError, JSON_FORMAT, JsonFile};
use crate::phrases::number;
use crate::tolerance::FEASIBILITY;
use crate::vipr::{self, Proved};

/// Why a solution has not been accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckFailure {
    /// It breaks a rule, or states what is not so.
    Rejected(String),
    /// The check could not be made.
    BadInput(FormatError),
}

impl From<FormatError> for CheckFailure {
    fn from(error: FormatError) -> Self {
        Self::BadInput(error)
    }
}

/// What a check has found. As text it is the reason, and then the figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the result holds.
    pub is_accepted: bool,
    /// What has been verified, or why the result is rejected.
    pub reason: String,
    findings: Findings,
}

/// The figures, as far as a check has come.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    pub is_feasible: Option<bool>,
    pub objective: Option<f64>,
    /// After an exact evaluation: the largest violation, if there is any.
    pub violation: Option<Option<Breach>>,
    /// Whether the solution would be feasible if floating-point rounding were forgiven.
    pub is_feasible_but_for_rounding: Option<bool>,
    /// Its field in the result, and the verdict on it.
    pub certificate: Option<(&'static str, Result<Proof, Flaw>)>,
    /// What a certificate in a file of its own proves.
    pub proved: Option<Proved>,
}

impl Verdict {
    /// The verdict on a result in JSON. `evaluate` computes the objective of its solution from the instance.
    pub fn of_result<S: DeserializeOwned>(
        result: &Path,
        sense: Sense,
        evaluate: impl FnOnce(&S) -> Result<f64, CheckFailure>,
    ) -> Result<Self, FormatError> {
        Self::reach(|findings| {
            let (claims, solution) = result_in(&JsonFile::read(result)?)?;
            let objective = evaluate(&require_solution(solution)?)?;
            (findings.is_feasible, findings.objective) = (Some(true), Some(objective));
            let verified = Verified { objective, sense };
            verified.compare(&claims).map(|()| verified.without_proof())
        })
    }

    /// The verdict on a certificate in the format VIPR, which must be about `model` if one is given.
    pub fn of_certificate(path: &Path, model: Option<&ExactModel>) -> Result<Self, FormatError> {
        Self::reach(|findings| {
            let proved = findings.proved.insert(vipr::verify_file(path, model)?);
            (findings.is_feasible, findings.objective) = (proved.objective.map(|_| true), proved.objective);
            Ok(format!(
                "the certificate proves this{}: {proved}",
                if model.is_some() { "" } else { " of the problem that it states" }
            ))
        })
    }

    /// The verdict on a result whose objective is not known. `verify` returns what it accepts in words.
    pub(crate) fn of_unvalued(verify: impl FnOnce() -> Result<String, CheckFailure>) -> Result<Self, FormatError> {
        Self::reach(|findings| verify().inspect(|_| findings.is_feasible = Some(true)))
    }

    /// Runs a check, which returns what it accepts in words.
    pub(super) fn reach(
        check: impl FnOnce(&mut Findings) -> Result<String, CheckFailure>,
    ) -> Result<Self, FormatError> {
        let mut findings = Findings::default();
        match check(&mut findings) {
            Ok(reason) => Ok(Self { is_accepted: true, reason, findings }),
            Err(CheckFailure::Rejected(reason)) => Ok(Self { is_accepted: false, reason, findings }),
            Err(CheckFailure::BadInput(error)) => Err(error),
        }
    }

    /// The verdict and its figures as a JSON object, on one line.
    pub fn to_json(&self) -> String {
        let findings = &self.findings;
        let violation = findings.violation.as_ref().map(|largest| {
            json!({
                "amount": largest.as_ref().map_or(0.0, |breach| breach.amount.min(f64::MAX)),
                "kind": largest.as_ref().map(|breach| breach.kind.name()),
                "name": largest.as_ref().map(|breach| &breach.name),
            })
        });
        let certificate = findings.certificate.as_ref().map(|(field, proof)| {
            let verdict = match proof {
                Ok(Proof { residual: None, .. }) => "exact",
                Ok(_) => "within_tolerance",
                Err(_) => "invalid",
            };
            let proof = proof.as_ref().ok();
            json!({
                "kind": field,
                "verdict": verdict,
                "residual": proof.map(|proof| proof.residual.unwrap_or(0.0)),
                "bound": proof.and_then(|proof| proof.bound),
            })
        });
        let proved = findings.proved.as_ref().map(|own| {
            json!({"kind": "vipr", "verdict": "exact", "residual": 0.0, "bound": own.bound, "infeasible": own.is_infeasible})
        });
        json!({
            "format": JSON_FORMAT,
            "accepted": self.is_accepted,
            "reason": self.reason,
            "feasible": findings.is_feasible,
            "feasible_but_for_rounding": findings.is_feasible_but_for_rounding,
            "objective": findings.objective,
            "violation": violation,
            "certificate": certificate.or(proved),
        })
        .to_string()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", if self.is_accepted { "accepted" } else { "rejected" }, self.reason)?;
        self.findings.lines().try_for_each(|line| write!(out, "\n{line}"))
    }
}

impl Findings {
    fn lines(&self) -> impl Iterator<Item = String> {
        let violation = self.violation.as_ref().map(|largest| match largest {
            Some(Breach { kind, name, amount, .. }) => {
                format!("largest violation: {amount:.3e} ({} {name})", kind.name())
            }
            None => "largest violation: 0".into(),
        });
        let proof = self.certificate.as_ref().and_then(|(field, proof)| Some((field, proof.as_ref().ok()?)));
        let proof = proof.map(|(field, proof)| {
            let how = proof.residual.map_or("exact".into(), |share| format!("within tolerance (residual {share:.1e})"));
            let bound = proof.bound.map_or(String::new(), |bound| format!(", with the bound {bound:?}"));
            format!("proof by {field}: {how}{bound}")
        });
        violation.into_iter().chain(proof)
    }
}

/// The solution of a result. Without one there is nothing that could be verified, so the result is not accepted.
pub(super) fn require_solution<S>(solution: Option<S>) -> Result<S, CheckFailure> {
    solution.ok_or_else(|| CheckFailure::Rejected("the result holds no solution, so there is nothing to verify".into()))
}

/// A solution that has been found feasible.
pub(super) struct Verified {
    /// Its objective, computed from the input.
    pub objective: f64,
    pub sense: Sense,
}

impl Verified {
    pub fn compare(&self, claims: &Claims) -> Result<(), CheckFailure> {
        let Self { objective, sense } = self;
        let slack = FEASIBILITY * objective.abs().max(1.0);
        let reject = |claim: String| Err(CheckFailure::Rejected(format!("{claim}, but {}", self.in_words())));
        if claims.objective.is_some_and(|claimed| (claimed - objective).abs() > slack || !objective.is_finite()) {
            return reject(format!("the result states the objective {}", number(claims.objective)));
        }
        if claims.bound.is_some_and(|bound| sense.sign() * (bound - objective) > slack) {
            return reject(format!("the result states the bound {}", number(claims.bound)));
        }
        if claims.status.as_deref() == Some("infeasible") {
            return reject("the result states that there is no solution".into());
        }
        Ok(())
    }

    pub fn in_words(&self) -> String {
        format!("the solution is feasible with objective {}", number(Some(self.objective)))
    }

    pub fn without_proof(&self) -> String {
        format!("{} (optimality is not checked)", self.in_words())
    }
}
