//! A checker of VIPR 1.0 files, the format of Cheung, Gleixner and Steffy, "Verifying Integer Programming Results".
//!
//! It computes in fractions, and shares nothing with the search that writes such files. The file is read as a stream, and a
//! derived constraint is forgotten after its last use.
//!
//! ```
//! let proof = "VER 1.0  VAR 1 x  INT 1 0  OBJ min 1 0 1  CON 1 0  half G 1  1 0 2  RTP range 1 1  SOL 1 best 1 0 1
//!              DER 1  rounded G 1 OBJ { rnd 1 0 1/2 } -1";
//! let proved = wavecut::vipr::verify(proof.as_bytes(), None)?;
//! assert_eq!((proved.objective, proved.bound, proved.is_exact), (Some(1.0), Some(1.0), true));
//! # Ok::<(), wavecut::problem::CheckFailure>(())
//! ```

mod derivations;
mod fraction;
mod problem;
mod same_model;
mod words;

use std::fmt;
use std::io::BufRead;
use std::path::Path;

use fraction::Fraction;
use problem::{Constraint, Problem, Terms};
use words::{Checked, Words};

use crate::exact::ExactModel;
use crate::formats::stream;
use crate::phrases::number;
use crate::problem::CheckFailure;

/// What a certificate proves. For a model the numbers have its direction and its constant.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Proved {
    /// That there is no solution.
    pub is_infeasible: bool,
    /// The objective of the best solution in it, rounded to a float.
    pub objective: Option<f64>,
    /// No solution is better than this, rounded likewise.
    pub bound: Option<f64>,
    /// Whether the two are equal before they are rounded.
    pub is_exact: bool,
    /// The constraints that it derives.
    pub derivations: u64,
}

impl fmt::Display for Proved {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (objective, bound) = (number(self.objective), number(self.bound));
        match (self.objective, self.bound) {
            _ if self.is_infeasible => write!(out, "there is no solution"),
            _ if self.is_exact => write!(out, "the optimum is {objective}"),
            (Some(_), Some(_)) => {
                write!(out, "a solution has the objective {objective}, and none is better than {bound}")
            }
            (Some(_), None) => write!(out, "a solution has the objective {objective}"),
            (None, Some(_)) => write!(out, "no solution is better than {bound}"),
            (None, None) => write!(out, "nothing, since it has no solution and no bound"),
        }
    }
}

/// Verifies a file, plain or packed, and that it is about `model` if one is given.
pub fn verify_file(path: impl AsRef<Path>, model: Option<&ExactModel>) -> Result<Proved, CheckFailure> {
    verify(stream::open(path.as_ref())?, model).map_err(|failure| match failure {
        CheckFailure::BadInput(error) => CheckFailure::BadInput(error.in_file(path)),
        CheckFailure::Rejected(cause) => CheckFailure::Rejected(format!("{}: {cause}", path.as_ref().display())),
    })
}

/// The same for plain text. A proof that is damaged or false is `Rejected`, with its line and the cause.
pub fn verify(mut text: impl BufRead, model: Option<&ExactModel>) -> Result<Proved, CheckFailure> {
    verify_words(&mut Words::new(&mut text), model)
}

fn verify_words(words: &mut Words, model: Option<&ExactModel>) -> Checked<Proved> {
    let problem = Problem::read(words)?;
    let in_model = model.map(|model| same_model::require(&problem, model)).transpose()?;
    let range = read_range(words, problem.direction)?;
    let best = problem.read_solutions(words)?;
    match (&range, &best) {
        (None, Some(_)) => return words.reject("it claims that there is no solution, but has one"),
        (Some([_, Some(reached)]), best) if best.as_ref().is_none_or(|best| best > reached) => {
            return words.reject("no solution is as good as the range claims");
        }
        // `sol` cuts off the best solution, so a derived bound holds only up to its value.
        (Some([Some(bound), _]), Some(best)) if bound > best => {
            return words.reject("a solution is better than the range allows");
        }
        _ => {}
    }
    let direction = problem.direction;
    let wanted = match &range {
        None => Some(Constraint { terms: Terms::default().into(), sense: 1, side: Fraction::whole(1) }),
        Some([bound, _]) => bound.as_ref().map(|bound| Constraint {
            terms: problem.objective.clone(),
            sense: direction,
            side: bound.signed(direction),
        }),
    };
    let derivations = derivations::verify(words, problem, best.as_ref(), wanted.as_ref())?;
    words.end()?;

    let (sign, constant) = in_model.unwrap_or((direction, Fraction::whole(0)));
    let shown = |value: &Fraction| value.signed(sign).plus(&constant).to_f64();
    let bound = range.as_ref().and_then(|range| range[0].as_ref());
    Ok(Proved {
        is_infeasible: range.is_none(),
        objective: best.as_ref().map(shown),
        bound: bound.map(shown),
        is_exact: bound.is_some() && bound == best.as_ref(),
        derivations,
    })
}

/// The bound and the objective that are claimed, as minimised; `None` for the claim that there is no solution.
fn read_range(words: &mut Words, direction: i8) -> Checked<Option<[Option<Fraction>; 2]>> {
    words.keyword("RTP")?;
    if words.one_of(&[("infeas", true), ("range", false)])? {
        return Ok(None);
    }
    let mut ends = [words.number_unless("-inf")?, words.number_unless("inf")?];
    if direction < 0 {
        ends.reverse();
    }
    Ok(Some(ends.map(|end| end.map(|end| end.signed(direction)))))
}
