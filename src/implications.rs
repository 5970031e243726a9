//! The table of cliques and implications, which propagation, the separators and the heuristics share.
//!
//! A literal is a binary or its complement. Two conflict when together they overfill a row, or when probing has found
//! that one implies the other's complement. Conflicts are kept in groups. With a row's literals sorted by falling weight,
//! those that conflict with any one of them are a prefix, so the table takes no more memory than the rows. What probing
//! has found for one literal is a group too: that literal first, and then all that it excludes.

use std::ops::Range;

use crate::model::{Model, Var};
use crate::sort::SharedSort;
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// Twice a variable's index, plus 1 for its complement.
pub(crate) type Literal = usize;

/// The literal that is true when a binary has this value.
#[inline]
pub(crate) fn literal(binary: Var, is_one: bool) -> Literal {
    2 * binary.index() + usize::from(!is_one)
}

/// Where `literal` is true, `var` is within these bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Implication {
    pub literal: Literal,
    pub var: Var,
    pub lower: f64,
    pub upper: f64,
}

impl Implication {
    /// Those among the variables that have a new place, in those places.
    pub fn moved(all: &[Self], places: &[Option<Var>]) -> Vec<Self> {
        let moved = |old: &Self| {
            let literal = 2 * places[old.literal / 2]?.index() + old.literal % 2;
            Some(Self { literal, var: places[old.var]?, ..*old })
        };
        all.iter().filter_map(moved).collect()
    }
}

/// A literal's place in a group, and the places of that group with which it conflicts. They may include its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Membership {
    pub group: u32,
    pub place: u32,
    pub rivals: Range<u32>,
}

/// What one side of a row says, as far as propagation can make use of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SideKind {
    /// It has no limit.
    Free,
    /// At most one of its literals is true, and the table has all that it implies.
    Clique,
    /// Not all of its literals are true.
    Clause,
    General,
}

#[derive(Default)]
pub(crate) struct Implications {
    /// The groups' literals, one group after another.
    pub literals: Vec<u32>,
    pub group_count: usize,
    /// Those of one literal after those of another, and where each literal's begin.
    memberships: Vec<Membership>,
    starts: Vec<u32>,
    /// What probing has found for variables that are not binary.
    pub bounds: Vec<Implication>,
    /// Side `2i` is the upper side of row `i`, and side `2i + 1` its lower.
    pub side_kinds: Vec<SideKind>,
}

fn is_open_binary(model: &Model, var: Var) -> bool {
    model.variables()[var].integer && model.variables()[var].relaxed_bounds() == (0.0, 1.0)
}

impl Implications {
    /// From a model's rows, and from what probing has found. Implications of one literal follow each other in `probed`.
    pub fn new(model: &Model, probed: &[Implication]) -> Self {
        let (mut table, mut items) = (Self::default(), Vec::new());
        for row in model.rows() {
            for (sign, limit) in [(1.0, row.upper), (-1.0, -row.lower)] {
                let terms = row.terms.iter().map(|&(var, value)| (var, sign * value));
                let kind =
                    if limit.is_finite() { table.add_side(model, terms, limit, &mut items) } else { SideKind::Free };
                table.side_kinds.push(kind);
            }
        }
        for of_one in probed.chunk_by(|a, b| a.literal == b.literal) {
            if is_open_binary(model, Var::new(of_one[0].literal / 2)) {
                table.add_probed(model, of_one);
            }
        }
        table.sort_memberships(2 * model.variables().len());
        table
    }

    #[inline]
    pub fn memberships(&self, literal: Literal) -> &[Membership] {
        &self.memberships[self.starts[literal] as usize..self.starts[literal + 1] as usize]
    }

    /// The literals that conflict with one in a group. It may be among them itself.
    #[inline]
    pub fn rivals(&self, membership: &Membership) -> &[u32] {
        &self.literals[membership.rivals.start as usize..membership.rivals.end as usize]
    }

    /// How many conflicts a literal has, counted once in each group.
    pub fn degree(&self, literal: Literal) -> usize {
        self.memberships(literal).iter().map(|member| member.rivals.len()).sum()
    }

    /// Adds the conflicts of `terms <= limit`. `items` is scratch space.
    fn add_side(
        &mut self,
        model: &Model,
        terms: impl Iterator<Item = (Var, f64)>,
        limit: f64,
        items: &mut Vec<(f64, Literal)>,
    ) -> SideKind {
        let (mut room, mut size, mut has_only_literals) = (limit, limit.abs(), true);
        let (mut lightest, mut heaviest, mut total) = (f64::INFINITY, 0.0_f64, 0.0);
        items.clear();
        for (var, weight) in terms {
            let (lower, upper) = model.variables()[var].relaxed_bounds();
            let least = weight * if weight > 0.0 { lower } else { upper };
            (room, size) = (room - least, size + least.abs());
            if is_open_binary(model, var) {
                items.push((weight.abs(), literal(var, weight > 0.0)));
                (lightest, heaviest) = (lightest.min(weight.abs()), heaviest.max(weight.abs()));
                total += weight.abs();
            } else {
                has_only_literals &= lower == upper;
            }
        }
        if !room.is_finite() || items.len() < 2 {
            return SideKind::General;
        }
        let (tolerated, count) = (room + FEASIBILITY + ROUNDING * size, items.len());
        let is_clause = total > tolerated + ROUNDING * total && total - lightest <= room;
        items.retain(|item| item.0 + heaviest > tolerated);
        items.order_by(|a, b| b.0.total_cmp(&a.0));
        let is_clique = items.len() == count && heaviest <= room && items[count - 2].0 + items[count - 1].0 > tolerated;
        if items.len() >= 2 {
            let rival_count = |weight: f64| items.partition_point(|other| other.0 + weight > tolerated);
            self.add_group(items.iter().map(|&(weight, literal)| (literal, rival_count(weight))));
        }
        match has_only_literals {
            true if is_clique => SideKind::Clique,
            true if is_clause => SideKind::Clause,
            _ => SideKind::General,
        }
    }

    fn add_probed(&mut self, model: &Model, of_one: &[Implication]) {
        let mut excluded = Vec::new();
        for &implication in of_one {
            let Implication { var, lower, upper, .. } = implication;
            let own = &model.variables()[var];
            if lower <= own.lower && upper >= own.upper {
                continue;
            } else if is_open_binary(model, var) {
                excluded.push(literal(var, upper < 1.0));
            } else {
                self.bounds.push(Implication {
                    lower: lower.max(own.lower),
                    upper: upper.min(own.upper),
                    ..implication
                });
            }
        }
        if !excluded.is_empty() {
            let first = (of_one[0].literal, 1 + excluded.len());
            self.add_group(std::iter::once(first).chain(excluded.into_iter().map(|rival| (rival, 1))));
        }
    }

    /// Each literal comes with the length of the prefix that it conflicts with.
    fn add_group(&mut self, members: impl Iterator<Item = (Literal, usize)>) {
        let (group, start) = (self.group_count as u32, self.literals.len() as u32);
        for (literal, rival_count) in members {
            let (place, rivals) = (self.literals.len() as u32, start..start + rival_count as u32);
            self.memberships.push(Membership { group, place, rivals });
            self.literals.push(literal as u32);
        }
        self.group_count += 1;
    }

    /// A counting sort, from the order of places to that of literals.
    fn sort_memberships(&mut self, literal_count: usize) {
        self.starts = vec![0; literal_count + 2];
        self.literals.iter().for_each(|&literal| self.starts[literal as usize + 2] += 1);
        (2..self.starts.len()).for_each(|at| self.starts[at] += self.starts[at - 1]);
        let by_place = std::mem::replace(&mut self.memberships, vec![Membership::default(); self.literals.len()]);
        for (member, &literal) in by_place.into_iter().zip(&self.literals) {
            let next = &mut self.starts[literal as usize + 1];
            self.memberships[*next as usize] = member;
            *next += 1;
        }
    }
}
