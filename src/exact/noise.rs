//! Takes the noise of floating point out of a certificate. The cleaning itself need not be proved right: whatever
//! vector then passes the check is a certificate in its own right.

use super::Decimal;
use super::tolerance::{MOST_CLEANINGS, NOISE, WRONG_SIGN};

/// Why a vector does not pass.
pub(super) struct Objection {
    pub cause: String,
    /// Its entries that take part in a sum that should be 0 and is not.
    pub suspects: Vec<usize>,
}

impl Objection {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), suspects: Vec::new() }
    }
}

pub(super) fn largest<'a>(values: impl IntoIterator<Item = &'a Decimal>) -> Decimal {
    values.into_iter().map(Decimal::abs).max().unwrap_or_default()
}

/// Tries a vector as it is, then without its smallest entries, and then without only those of them that do harm, since
/// others of the same size may be needed. The error is the cause for the vector that is cleaned most.
pub(super) fn passes<T>(vector: Vec<Decimal>, check: impl Fn(&[Decimal]) -> Result<T, Objection>) -> Result<T, String> {
    let Objection { mut cause, mut suspects } = match check(&vector) {
        Ok(proof) => return Ok(proof),
        Err(objection) => objection,
    };
    let scale = largest(&vector);
    let levels = NOISE.map(|share| &scale * &Decimal::as_typed(share));
    let mut cleaned = vector.clone();
    for level in &levels {
        if leave_out(&mut cleaned, 0..vector.len(), level) {
            match check(&cleaned) {
                Ok(proof) => return Ok(proof),
                Err(objection) => cause = objection.cause,
            }
        }
    }
    let ([.., loudest], mut cleaned) = (levels, vector);
    for _ in 0..MOST_CLEANINGS {
        if !leave_out(&mut cleaned, suspects, &loudest) {
            break;
        }
        match check(&cleaned) {
            Ok(proof) => return Ok(proof),
            Err(objection) => suspects = objection.suspects,
        }
    }
    Err(cause)
}

/// Sets those of the entries at `places` to 0 that are no larger than `level`, and says whether that changed any.
fn leave_out(vector: &mut [Decimal], places: impl IntoIterator<Item = usize>, level: &Decimal) -> bool {
    let mut is_changed = false;
    for place in places {
        if !vector[place].is_zero() && vector[place].abs() <= *level {
            (vector[place], is_changed) = (Decimal::default(), true);
        }
    }
    is_changed
}

/// Leaves out the entries that `is_wrong`. The error is the place of one that is too large for that, beside `scale`.
pub(super) fn without_wrong_signs(
    mut vector: Vec<Decimal>,
    scale: &Decimal,
    is_wrong: impl Fn(usize, &Decimal) -> bool,
) -> Result<Vec<Decimal>, usize> {
    let allowed = scale * &Decimal::as_typed(WRONG_SIGN);
    for (index, entry) in vector.iter_mut().enumerate() {
        if !entry.is_zero() && is_wrong(index, entry) && std::mem::take(entry).abs() > allowed {
            return Err(index);
        }
    }
    Ok(vector)
}
