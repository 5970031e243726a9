//! Why a cut holds, for a certified search.

use crate::{Constraint, Row, Var};

/// The rows from which a cut follows, together with the bounds and the integers.
///
/// The search proves the cut from them by a small branch and bound, and leaves it out if that takes too many nodes. So a
/// wrong derivation loses the cut, and never spoils a certificate.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub(crate) rows: Vec<Row>,
    /// Further premises, each a sum of rows. A positive weight takes a row's lower side.
    pub(crate) sums: Vec<Vec<(Row, f64)>>,
    pub(crate) split: Option<(Vec<(Var, f64)>, f64)>,
}

impl Derivation {
    /// By rows of the [LP](super::LpView::row), which begins with those of the model.
    pub fn from_rows(rows: impl IntoIterator<Item = Row>) -> Self {
        Self { rows: rows.into_iter().collect(), ..Self::default() }
    }

    /// The first branching of the proof: a sum of integers with whole coefficients is at most `at_most`, or above it.
    #[must_use]
    pub fn with_split(self, terms: impl IntoIterator<Item = (Var, f64)>, at_most: f64) -> Self {
        Self { split: Some((Constraint::at_most(terms, at_most).terms, at_most)), ..self }
    }

    pub(crate) fn fault(&self, variables: usize, rows: usize) -> Option<String> {
        let is_foreign = self.split.iter().flat_map(|split| &split.0).any(|term| term.0.index() >= variables);
        let faults = [
            (is_foreign, "a variable of another model"),
            (self.rows.iter().any(|row| row.index() >= rows), "a row that the LP lacks"),
        ];
        faults.into_iter().find_map(|(is_there, fault)| is_there.then(|| format!("its derivation names {fault}")))
    }
}
