//! Finds the generalised upper bounds of a model: rows in which at most one of the binaries can be 1.

use crate::Var;
use crate::separators::relaxation::Relaxation;
use crate::sort::SharedSort;
use crate::tolerance::FEASIBILITY;

/// A binary remembers this many of its sets.
const MAX_SETS_PER_VAR: usize = 8;

struct Set {
    row: usize,
    size: usize,
    /// Whether one member must be 1.
    exact: bool,
}

pub struct GubSets {
    sets: Vec<Set>,
    sets_of: Vec<Vec<usize>>,
    /// Zero between calls.
    counts: Vec<usize>,
}

/// Binaries of one row, with their coefficients, of which at most one is 1.
pub struct Group {
    pub members: Vec<(Var, f64)>,
    pub may_be_empty: bool,
}

impl GubSets {
    pub fn new(relaxation: &Relaxation) -> Self {
        let (mut sets, mut sets_of) = (Vec::new(), vec![Vec::new(); relaxation.var_count]);
        for row in 0..relaxation.model_row_count {
            let Some((members, exact)) = relaxation.limits(row).find_map(|side| members(relaxation, row, side)) else {
                continue;
            };
            for &var in &members {
                if sets_of[var].len() < MAX_SETS_PER_VAR {
                    sets_of[var].push(sets.len());
                }
            }
            sets.push(Set { row, size: members.len(), exact });
        }
        Self { counts: vec![0; sets.len()], sets, sets_of }
    }

    /// Splits the binaries of `row` into groups: each joins the set that has most members in the row.
    pub fn partition(&mut self, row: usize, binaries: &[(Var, f64)]) -> Vec<Group> {
        let memberships = || binaries.iter().flat_map(|term| &self.sets_of[term.0]);
        memberships().for_each(|&set| self.counts[set] += 1);
        let best_set = |var: Var| {
            let others = self.sets_of[var].iter().filter(|&&set| self.sets[set].row != row);
            others.max_by_key(|&&set| (self.counts[set], set)).copied()
        };
        let mut placed: Vec<_> = binaries.iter().map(|&term| (best_set(term.0), term)).collect();
        memberships().for_each(|&set| self.counts[set] = 0);
        placed.order_by_key(|member| member.0);
        let groups = placed.chunk_by(|a, b| a.0.is_some() && a.0 == b.0).map(|members| Group {
            may_be_empty: !members[0].0.is_some_and(|set| self.sets[set].exact && self.sets[set].size == members.len()),
            members: members.iter().map(|member| member.1).collect(),
        });
        groups.collect()
    }
}

/// The binaries that each take more than half of the room in `sign * row <= limit`, if there are several, and whether
/// the row forces one of them to 1.
fn members(relaxation: &Relaxation, row: usize, (sign, limit): (f64, f64)) -> Option<(Vec<Var>, bool)> {
    let (terms, columns) = (relaxation.rows[row], &relaxation.columns);
    let (least, size) = terms
        .iter()
        .map(|&(var, value)| columns[var].least(sign * value))
        .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    let room = limit - least + FEASIBILITY + crate::tolerance::ROUNDING * size;
    let heavy = terms.iter().filter(|&&(var, value)| columns[var].is_binary() && 2.0 * sign * value > room.max(0.0));
    let members: Vec<Var> = heavy.map(|term| term.0).collect();
    let exact = members.len() == terms.len() && columns[relaxation.logical(row)].least(sign) > FEASIBILITY;
    (members.len() > 1).then_some((members, exact))
}
