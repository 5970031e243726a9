//! `wavecut check`: the input evaluates the solution, and what the result claims is compared with that.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use wavecut::Sense;
use wavecut::formats::JsonFile;
use wavecut::tolerance::FEASIBILITY;

use super::args::{CheckArgs, Flag};
use super::{Failure, input, output};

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
    #[derive(Deserialize)]
    #[serde(bound = "S: DeserializeOwned")]
    struct Saved<S> {
        // It may be null, but a document without it is not a result.
        #[serde(deserialize_with = "Option::deserialize")]
        solution: Option<S>,
    }
    let file = JsonFile::read(path)?;
    Ok((file.parse()?, file.parse::<Saved<S>>()?.solution))
}

/// The solution of a result. Without one there is nothing that could be verified, so the result is not accepted.
pub fn require_solution<S>(solution: Option<S>) -> Result<S, Failure> {
    solution.ok_or_else(|| Failure::Rejected("the result holds no solution, so there is nothing to verify".into()))
}

pub fn run(args: &CheckArgs) -> Result<(), Failure> {
    let input = input::open(&args.file)?;
    input::refuse_idle_flags(&*input, &args.file, args.relax.then_some(Flag::RELAX))?;
    let Verified { objective, sense, claims } = input.check(args)?;
    let slack = FEASIBILITY * objective.abs().max(1.0);
    let actual = output::number(Some(objective));
    let reject = |claim: String| {
        Err(Failure::Rejected(format!("{claim}, but the solution is feasible with objective {actual}")))
    };
    if claims.objective.is_some_and(|claimed| (claimed - objective).abs() > slack || !objective.is_finite()) {
        return reject(format!("the result states the objective {}", output::number(claims.objective)));
    }
    if claims.bound.is_some_and(|bound| sense.sign() * (bound - objective) > slack) {
        return reject(format!("the result states the bound {}", output::number(claims.bound)));
    }
    if claims.status.as_deref() == Some("infeasible") {
        return reject("the result states that there is no solution".into());
    }
    output::print(&format!("accepted: the solution is feasible with objective {actual} (optimality is not checked)"))
}
