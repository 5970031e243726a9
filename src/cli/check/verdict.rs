//! What `check` found, for a person and as JSON.

use serde_json::{Value, json};
use wavecut::exact::{Breach, Flaw, Proof};
use wavecut::formats::JSON_FORMAT;

use crate::cli::{Failure, output};

/// The figures, as far as the check has come.
#[derive(Default)]
pub struct Findings {
    pub is_feasible: Option<bool>,
    pub objective: Option<f64>,
    /// After an exact evaluation: the largest violation, if there is any.
    pub violation: Option<Option<Breach>>,
    /// Whether the solution would be feasible if floating-point rounding were forgiven.
    pub is_feasible_but_for_rounding: Option<bool>,
    /// Its field in the result, and the verdict on it.
    pub certificate: Option<(&'static str, Result<Proof, Flaw>)>,
}

impl Findings {
    /// Prints the verdict, which is what was accepted or why not, with the figures.
    pub fn deliver(&self, verdict: Result<String, Failure>, as_json: bool) -> Result<(), Failure> {
        let (is_accepted, reason) = match verdict {
            Ok(reason) => (true, reason),
            Err(Failure::Rejected(reason)) => (false, reason),
            Err(other) => return Err(other),
        };
        let text = || [reason.clone()].into_iter().chain(self.lines()).collect::<Vec<_>>().join("\n");
        match (as_json, is_accepted) {
            (false, true) => output::print(&format!("accepted: {}", text())),
            (false, false) => Err(Failure::Rejected(text())),
            (true, true) => output::print(&self.to_json(true, &reason).to_string()),
            (true, false) => Err(Failure::RejectedAs(self.to_json(false, &reason).to_string())),
        }
    }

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

    fn to_json(&self, is_accepted: bool, reason: &str) -> Value {
        let violation = self.violation.as_ref().map(|largest| {
            json!({
                "amount": largest.as_ref().map_or(0.0, |breach| breach.amount.min(f64::MAX)),
                "kind": largest.as_ref().map(|breach| breach.kind.name()),
                "name": largest.as_ref().map(|breach| &breach.name),
            })
        });
        let certificate = self.certificate.as_ref().map(|(field, proof)| {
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
        json!({
            "format": JSON_FORMAT,
            "accepted": is_accepted,
            "reason": reason,
            "feasible": self.is_feasible,
            "feasible_but_for_rounding": self.is_feasible_but_for_rounding,
            "objective": self.objective,
            "violation": violation,
            "certificate": certificate,
        })
    }
}
