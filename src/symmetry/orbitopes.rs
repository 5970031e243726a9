//! An orbitope is a matrix of variables whose columns can be exchanged at will, as those of identical machines can. Its
//! whole group is known, so no branching is lost to a list of permutations that is too short, and general integers take
//! part too.
//!
//! Call two columns alike at a branching if the same lower bounds have been branched on in both before it. Where the
//! branching is down, its upper bound holds in the same row of every column that is alike. A solution that broke it would
//! have a mirror image, with the two exchanged, in the up child of this branching or of an earlier one. Orbital fixing
//! prefers the same solutions, so both can be used at once. From Ostrowski, Anjos and Vannelli, "Modified orbital
//! branching for structured symmetry with an application to unit commitment".

use std::collections::BTreeSet;

use super::generators::{Permutation, image};
use crate::model::Var;
use crate::plugin::{BoundChange, Deductions, View};

/// Columns of equal length.
type Matrix = Vec<Vec<Var>>;

#[derive(Clone, Copy)]
struct Place {
    matrix: usize,
    column: usize,
    row: usize,
}

#[derive(Default)]
pub(super) struct Orbitopes {
    matrices: Vec<Matrix>,
    /// By variable. It may be in several matrices.
    places: Vec<Vec<Place>>,
    /// By matrix and column, the rows and values of its up branchings, in order. All are empty between calls.
    raised: Vec<Vec<Vec<(usize, u64)>>>,
}

impl Orbitopes {
    /// Those whose exchanges of columns are among these symmetries.
    pub fn find(symmetries: &[Permutation], view: &View) -> Self {
        let is_exchange = |own: &&Permutation| own.iter().all(|&(var, to)| image(own, to) == var);
        let exchanges: Vec<_> = symmetries.iter().filter(is_exchange).collect();
        let mut moving = vec![Vec::new(); view.lower().len()];
        for (number, exchange) in exchanges.iter().enumerate() {
            exchange.iter().for_each(|pair| moving[pair.0].push(number));
        }
        let mut finder = Finder { is_used: vec![false; exchanges.len()], exchanges, moving };
        let mut matrices: Vec<_> = (0..finder.exchanges.len()).filter_map(|first| finder.grow(first)).collect();
        // Orbital fixing does as much for two columns of binaries.
        let is_general =
            |var: &Var| Some(&view.model().variables()[*var]).is_some_and(|own| own.integer && !own.is_binary());
        matrices.retain(|columns| columns.len() > 2 || columns[0].iter().any(is_general));
        let mut places = vec![Vec::new(); if matrices.is_empty() { 0 } else { view.lower().len() }];
        for (matrix, columns) in matrices.iter().enumerate() {
            for (column, vars) in columns.iter().enumerate() {
                vars.iter().enumerate().for_each(|(row, &var)| places[var].push(Place { matrix, column, row }));
            }
        }
        let raised = matrices.iter().map(|columns| vec![Vec::new(); columns.len()]).collect();
        Self { matrices, places, raised }
    }

    pub fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let places = |change: BoundChange| self.places.get(change.var().index()).into_iter().flatten();
        let branchings = view.branchings().iter().flat_map(|&change| places(change).map(move |&place| (change, place)));
        for (change, Place { matrix, column, row }) in branchings.clone() {
            let raised = &mut self.raised[matrix];
            match change {
                BoundChange::AtLeast(_, value) => {
                    raised[column].push((row, value.to_bits()));
                    raised[column].sort_unstable();
                }
                BoundChange::AtMost(_, value) => {
                    let alike = self.matrices[matrix].iter().zip(&*raised).filter(|other| *other.1 == raised[column]);
                    let above = alike.map(|other| other.0[row]).filter(|&var| view.upper()[var] > value);
                    above.for_each(|var| deductions.tighten(BoundChange::AtMost(var, value)));
                    view.spend(raised.len() as u64);
                }
            }
        }
        branchings.for_each(|(_, place)| self.raised[place.matrix][place.column].clear());
    }
}

struct Finder<'p> {
    exchanges: Vec<&'p Permutation>,
    /// By variable, the exchanges that move it.
    moving: Vec<Vec<usize>>,
    is_used: Vec<bool>,
}

impl Finder<'_> {
    /// The matrix that begins with the two columns of an exchange, unless an earlier one has used that.
    fn grow(&mut self, first: usize) -> Option<Matrix> {
        if std::mem::replace(&mut self.is_used[first], true) {
            return None;
        }
        let exchange = self.exchanges[first];
        let mut members: BTreeSet<_> = exchange.iter().map(|pair| pair.0).collect();
        // Any way of sorting its pairs into two columns is right, until a second exchange moves one of each pair.
        let pairs = exchange.iter().filter(|pair| pair.0 < pair.1);
        let moved_by = |other: &Permutation| -> Vec<_> {
            pairs.clone().map(|&(one, two)| if image(other, one) == one { two } else { one }).collect()
        };
        let neighbours = [exchange[0].0, exchange[0].1].into_iter().flat_map(|var| &self.moving[var]);
        let mut columns = neighbours.map(|&other| (other, moved_by(self.exchanges[other])));
        let extensible = columns.find(|(other, column)| self.next_column(*other, column, &members).is_some());
        let column = extensible.map_or_else(|| moved_by(exchange), |found| found.1);
        let mut matrix = vec![column.iter().map(|&var| image(exchange, var)).collect(), column];
        let mut done = 0;
        while let Some(column) = matrix.get(done).cloned() {
            for &other in &self.moving[column[0]] {
                if let Some(new) = self.next_column(other, &column, &members) {
                    self.is_used[other] = true;
                    members.extend(&new);
                    matrix.push(new);
                }
            }
            done += 1;
        }
        Some(matrix)
    }

    /// The image of a column under an unused exchange, if it moves nothing but the column, and to new variables.
    fn next_column(&self, number: usize, column: &[Var], members: &BTreeSet<Var>) -> Option<Vec<Var>> {
        let exchange =
            Some(self.exchanges[number]).filter(|own| !self.is_used[number] && own.len() == 2 * column.len())?;
        column.iter().map(|&var| Some(image(exchange, var)).filter(|new| !members.contains(new))).collect()
    }
}
