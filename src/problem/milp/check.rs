//! The check of a result for an MPS or LP file, in exact arithmetic, and against the families of its instance.

use std::path::Path;

use super::families::Families;
use super::result_file::SavedResult;
use crate::exact::{Decimal, ExactModel, Flaw, Proof};
use crate::problem::verdict::{Findings, Verified, require_solution};
use crate::problem::{CheckFailure, Observer};

/// Returns what is accepted, in words.
pub fn check(
    exact: &ExactModel,
    families: &Families,
    result: &Path,
    findings: &mut Findings,
    observer: &dyn Observer,
) -> Result<String, CheckFailure> {
    let model = exact.model();
    let SavedResult { claims, values, certificates, .. } = SavedResult::read(model, result, observer)?;
    let status = claims.status.as_deref();
    if values.is_none()
        && status == Some("infeasible")
        && let Some(farkas) = certificates.farkas(model)?
    {
        let proof = exact.check_farkas(&farkas);
        require_proof(findings, "farkas", proof, "the Farkas multipliers do not prove that there is no solution")?;
        return Ok("the model has no solution".into());
    }

    let values = require_solution(values)?;
    let evaluation = exact.evaluate(&values);
    (findings.is_feasible, findings.objective) = (Some(evaluation.is_feasible()), Some(evaluation.objective));
    findings.is_feasible_but_for_rounding = Some(evaluation.is_feasible_but_for_rounding());
    findings.violation = Some(evaluation.largest.clone());
    if let Some(breach) = evaluation.largest.as_ref().filter(|_| !evaluation.is_feasible()) {
        let is_rounding = evaluation.is_feasible_but_for_rounding();
        let remark = if is_rounding { ", though rounding can do that to terms of this size" } else { "" };
        return Err(CheckFailure::Rejected(format!("{breach}{remark}")));
    }
    if let Err(broken) = families.check(model, &values.iter().map(Decimal::to_f64).collect::<Vec<_>>()) {
        (findings.is_feasible, findings.is_feasible_but_for_rounding) = (Some(false), Some(false));
        findings.violation = Some(Some(broken.breach.clone()));
        return Err(CheckFailure::Rejected(broken.to_string()));
    }
    let verified = Verified { objective: evaluation.objective, sense: model.sense() };
    verified.compare(&claims)?;

    if status == Some("optimal")
        && families.is_empty()
        && let Some(duals) = certificates.duals(model)?
    {
        let proof = exact.check_duals(&values, &duals);
        require_proof(findings, "duals", proof, "the duals do not prove that the solution is optimal")?;
        return Ok(format!("{}, and optimal", verified.in_words()));
    }
    // A set, an indicator, a semi-continuous variable or a family may block a ray of the relaxation.
    if status == Some("unbounded")
        && model.is_linear_program()
        && families.is_empty()
        && let Some(ray) = certificates.ray(model)?
    {
        require_proof(findings, "ray", exact.check_ray(&ray), "the ray does not prove that the model is unbounded")?;
        return Ok(format!("{}, and the model is unbounded", verified.in_words()));
    }
    Ok(verified.without_proof())
}

fn require_proof(
    findings: &mut Findings,
    field: &'static str,
    proof: Result<Proof, Flaw>,
    failure: &str,
) -> Result<(), CheckFailure> {
    findings.certificate = Some((field, proof.clone()));
    proof.map(drop).map_err(|flaw| CheckFailure::Rejected(format!("{failure}: {flaw}")))
}
