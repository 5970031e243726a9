//! The derived constraints: each is held to its reason, and kept until its last use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::fraction::{Fraction, include_factor};
use super::problem::{Constraint, Problem, Terms};
use super::words::{Checked, Words};

#[derive(Clone, Copy)]
enum Reason {
    Assumption,
    Sum { is_rounded: bool },
    Unsplit,
    Solution,
}

const REASONS: [(&str, Reason); 5] = [
    ("asm", Reason::Assumption),
    ("lin", Reason::Sum { is_rounded: false }),
    ("rnd", Reason::Sum { is_rounded: true }),
    ("uns", Reason::Unsplit),
    ("sol", Reason::Solution),
];

struct Known {
    constraint: Constraint,
    /// The assumptions on which it rests.
    assumptions: Vec<usize>,
}

struct Checker<'a> {
    problem: Problem,
    /// The best solution's objective, as minimised.
    best: Option<&'a Fraction>,
    live: HashMap<usize, Known>,
    /// The index of the constraint that is being derived.
    next: usize,
    /// By variable; 0 between uses.
    sums: Vec<BigInt>,
}

/// Reads all derivations, and requires that the last rests on no assumption and implies `wanted`. Returns their count.
pub fn verify(
    words: &mut Words,
    mut problem: Problem,
    best: Option<&Fraction>,
    wanted: Option<&Constraint>,
) -> Checked<u64> {
    let given = problem.constraints.drain(..).map(|(_, constraint)| Known { constraint, assumptions: Vec::new() });
    let live: HashMap<_, _> = given.enumerate().collect();
    let mut checker = Checker { next: live.len(), live, sums: vec![BigInt::ZERO; problem.names.len()], problem, best };
    let mut last_uses = BinaryHeap::new();
    words.keyword("DER")?;
    let count = words.count()?;
    for _ in 0..count {
        while let Some(&Reverse((_, index))) = last_uses.peek().filter(|due: &&Reverse<(_, _)>| due.0.0 < checker.next)
        {
            checker.live.remove(&index);
            last_uses.pop();
        }
        let derived = checker.derive(words)?;
        last_uses.extend(words.count_unless("-1")?.map(|last_use| Reverse((last_use, checker.next))));
        checker.live.insert(checker.next, derived);
        checker.next += 1;
    }
    if let Some(wanted) = wanted {
        let last = checker.next.checked_sub(1).map(|last| &checker.live[&last]);
        words.require(
            last.is_some_and(|last| last.constraint.implies(wanted)),
            "the last constraint does not imply the claim",
        )?;
        if let Some(assumption) = last.and_then(|last| last.assumptions.first()) {
            return words.reject(format!("the last constraint still rests on the assumption {assumption}"));
        }
    }
    Ok(count as u64)
}

impl Checker<'_> {
    fn derive(&mut self, words: &mut Words) -> Checked<Known> {
        words.name()?;
        let constraint = self.problem.read_constraint(words)?;
        words.keyword("{")?;
        let mut assumptions = match words.one_of(&REASONS)? {
            Reason::Assumption => vec![self.next],
            Reason::Sum { is_rounded } => self.by_sum(words, &constraint, is_rounded)?,
            Reason::Unsplit => self.by_unsplitting(words, &constraint)?,
            Reason::Solution => self.by_solution(words, &constraint).map(|()| Vec::new())?,
        };
        assumptions.sort_unstable();
        assumptions.dedup();
        words.keyword("}")?;
        Ok(Known { constraint, assumptions })
    }

    fn known(&self, words: &Words, index: usize) -> Checked<&Known> {
        let missing = || words.reject(format!("constraint {index} is not derived yet, or is past its last use"));
        self.live.get(&index).map_or_else(missing, Ok)
    }

    fn by_sum(&mut self, words: &mut Words, wanted: &Constraint, is_rounded: bool) -> Checked<Vec<usize>> {
        let count = words.count()?;
        let (mut sense, mut side, mut below) = (0, Fraction::whole(0), BigInt::one());
        let (mut assumptions, mut weighted, mut sums) = (Vec::new(), Vec::new(), std::mem::take(&mut self.sums));
        for (index, mut weight) in words.pairs(count, self.next, "constraint")? {
            let Known { constraint, assumptions: own } = self.known(words, index)?;
            let turned = constraint.sense * weight.sign();
            words.require(turned * sense >= 0, "the weights turn the inequalities both ways")?;
            sense = (sense + turned).signum();
            if constraint.side.sign() != 0 {
                side = side.plus(&constraint.side.times(&weight));
            }
            weight.below *= &constraint.terms.below;
            include_factor(&mut below, &weight.below);
            assumptions.extend(own);
            weighted.push((&constraint.terms, weight));
        }
        let mut written = Vec::new();
        for (terms, weight) in weighted {
            let weight = weight.above_for(&below);
            for (var, coefficient) in &terms.above {
                if sums[*var].is_zero() {
                    written.push(*var);
                }
                sums[*var] += &weight * coefficient;
            }
        }
        written.retain(|&var| !sums[var].is_zero());
        written.sort_unstable();
        written.dedup();
        let terms =
            Terms { above: written.into_iter().map(|var| (var, std::mem::take(&mut sums[var]))).collect(), below };
        self.sums = sums;
        if is_rounded {
            let can_be_rounded = sense != 0 && terms.is_whole(&self.problem.is_integer);
            words.require(can_be_rounded, "only an inequality with whole coefficients on integers can be rounded")?;
            side = side.signed(sense).ceiling().signed(sense);
        }
        let sum = Constraint { terms: terms.into(), sense, side };
        if !sum.implies(wanted) {
            let flaw = if sum.terms == wanted.terms { "a weaker side, or another sense," } else { "other terms" };
            return words.reject(format!("the weighted sum has {flaw} than the constraint"));
        }
        Ok(assumptions)
    }

    fn by_unsplitting(&self, words: &mut Words, wanted: &Constraint) -> Checked<Vec<usize>> {
        let (mut assumptions, mut halves) = (Vec::new(), Vec::new());
        for _ in 0..2 {
            let (index, half) = (words.count()?, words.count()?);
            let branch = self.known(words, index)?;
            if !branch.constraint.implies(wanted) {
                return words.reject(format!("constraint {index} does not imply this one"));
            }
            assumptions.extend(branch.assumptions.iter().filter(|&&assumption| assumption != half));
            halves.push(&self.known(words, half)?.constraint);
        }
        let (down, up) =
            if halves[0].sense < halves[1].sense { (halves[0], halves[1]) } else { (halves[1], halves[0]) };
        let is_split = (down.sense, up.sense) == (-1, 1)
            && down.terms == up.terms
            && down.terms.is_whole(&self.problem.is_integer)
            && down.side.is_whole()
            && down.side.plus(&Fraction::whole(1)) == up.side;
        words.require(is_split, "the two assumptions are not t <= k and t >= k + 1 for a whole t and k")?;
        Ok(assumptions)
    }

    /// Only better solutions than the best are of interest, and with a whole objective they are better by 1.
    fn by_solution(&self, words: &Words, wanted: &Constraint) -> Checked<()> {
        let Problem { direction, objective, is_integer, .. } = &self.problem;
        let Some(best) = self.best else { return words.reject("there is no solution to give a cutoff") };
        let side = best.plus(&Fraction::whole(-i8::from(objective.is_whole(is_integer)))).signed(*direction);
        let cutoff = Constraint { terms: objective.clone(), sense: -direction, side };
        // With no objective that cutoff is absurd, and would imply anything.
        words.require(
            wanted.terms == cutoff.terms && cutoff.implies(wanted),
            "the best solution does not give this cutoff",
        )
    }
}
