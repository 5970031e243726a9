//! `wavecut check`: the solution is evaluated, and what the result claims is compared with that.

mod model;
mod verdict;

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use wavecut::Sense;
use wavecut::formats::{JsonFile, ModelFormat};
use wavecut::tolerance::FEASIBILITY;

use super::args::{CheckArgs, Flag};
use super::{Failure, input, output};
use verdict::Findings;

/// What a result says besides its solution.
#[derive(Default, Deserialize)]
pub struct Claims {
    pub status: Option<String>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

/// A solution that has been found feasible.
pub struct Verified {
    /// Its objective, computed from the input.
    pub objective: f64,
    pub sense: Sense,
    pub claims: Claims,
}

/// The claims and the `"solution"` of a result in JSON.
pub fn read_result<S: DeserializeOwned>(path: &Path) -> Result<(Claims, Option<S>), Failure> {
    result_in(&JsonFile::read(path)?)
}

/// The same, from a file that has been read.
pub fn result_in<S: DeserializeOwned>(file: &JsonFile) -> Result<(Claims, Option<S>), Failure> {
    #[derive(Deserialize)]
    #[serde(bound = "S: DeserializeOwned")]
    struct Saved<S> {
        // It may be null, but a document without it is not a result.
        #[serde(deserialize_with = "Option::deserialize")]
        solution: Option<S>,
    }
    Ok((file.parse()?, file.parse::<Saved<S>>()?.solution))
}

/// The solution of a result. Without one there is nothing that could be verified, so the result is not accepted.
pub fn require_solution<S>(solution: Option<S>) -> Result<S, Failure> {
    solution.ok_or_else(|| Failure::Rejected("the result holds no solution, so there is nothing to verify".into()))
}

pub fn run(args: &CheckArgs) -> Result<(), Failure> {
    let mut findings = Findings::default();
    let check = if ModelFormat::of_path(&args.file).is_ok() { model::check } else { check_instance };
    let verdict = check(args, &mut findings);
    findings.deliver(verdict, args.json)
}

/// Returns what is accepted, in words.
fn check_instance(args: &CheckArgs, findings: &mut Findings) -> Result<String, Failure> {
    let input = input::open(&args.file)?;
    input::refuse_idle_flags(&*input, &args.file, args.relax.then_some(Flag::RELAX))?;
    let verified = input.check(args)?;
    (findings.is_feasible, findings.objective) = (Some(true), Some(verified.objective));
    verified.compare_claims()?;
    Ok(verified.without_proof())
}

impl Verified {
    fn compare_claims(&self) -> Result<(), Failure> {
        let Self { objective, sense, claims } = self;
        let slack = FEASIBILITY * objective.abs().max(1.0);
        let reject = |claim: String| Err(Failure::Rejected(format!("{claim}, but {}", self.in_words())));
        if claims.objective.is_some_and(|claimed| (claimed - objective).abs() > slack || !objective.is_finite()) {
            return reject(format!("the result states the objective {}", output::number(claims.objective)));
        }
        if claims.bound.is_some_and(|bound| sense.sign() * (bound - objective) > slack) {
            return reject(format!("the result states the bound {}", output::number(claims.bound)));
        }
        if claims.status.as_deref() == Some("infeasible") {
            return reject("the result states that there is no solution".into());
        }
        Ok(())
    }

    fn in_words(&self) -> String {
        format!("the solution is feasible with objective {}", output::number(Some(self.objective)))
    }

    fn without_proof(&self) -> String {
        format!("{} (optimality is not checked)", self.in_words())
    }
}
