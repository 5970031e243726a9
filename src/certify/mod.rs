//! Certificates in the format VIPR: a second search, for an answer that is known, in which every step is derived.

mod exact_lp;
mod given;
mod proof;
mod root;
mod search;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use given::{Given, Solution};
use proof::{Aim, Closing, Fraction, Halt, LOWER, Ledger, Line, Prover, Sense, Statement, Step, Sum, Trail, UPPER};
use root::Attempt;
pub(crate) use root::Cutter;
use search::{Goal, Relaxation};

use crate::exact::{Decimal, ExactModel};
use crate::formats::text::unwritable;
use crate::formats::{FormatError, stream};
use crate::lp::{Basis, LpStatus};
use crate::model::ModelError;
use crate::technique::Switches;
use crate::vipr::Proved;
use crate::{Model, Outcome, Settings, Status, Stop};

/// The first attempt, which is at the whole goal, may take this share of the time that is left.
const FIRST_SHARE: f64 = 0.7;
/// If it does not end, the way from the root's bound to the goal is gone in so many steps, for as long as there is time.
const STEPS: i32 = 8;
/// The range is a little narrower than the gap allows, so that it is within that whichever end it is measured from.
const GAP_SHARE: f64 = 0.99;
const GOAL_DIGITS: i32 = 12;

/// A certificate that has been written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// What it proves, as [`vipr::verify`](crate::vipr::verify) will find.
    pub proved: Proved,
    /// Whether that is infeasibility, or optimality within the gap.
    pub is_complete: bool,
    /// The nodes of the certified search.
    pub nodes: u64,
    /// The time of that search and of the writing.
    pub seconds: f64,
    /// How often each of its techniques has derived something, whether or not the proof needs that.
    pub counts: BTreeMap<&'static str, u64>,
}

/// What the first solve has found, and where the certificate goes.
pub(crate) struct Task<'a> {
    pub exact: &'a ExactModel,
    pub outcome: &'a Outcome,
    /// Of a linear program.
    pub basis: Option<Basis>,
    pub stop: Stop,
    pub path: &'a Path,
}

/// The certificate, with its solution in floats.
pub(crate) type Written = Result<(Certificate, Option<Vec<f64>>), FormatError>;

struct Certifier<'a> {
    given: Given<'a>,
    prover: Prover,
    settings: &'a Settings,
    best: Option<Solution>,
    /// The best that has been derived for the whole model.
    closing: Option<Closing>,
    nodes: u64,
}

/// Fails if a separator offers what has no meaning.
pub(crate) fn certify(task: Task, cutter: &mut Cutter) -> Result<Written, ModelError> {
    let (started, mut own) = (Instant::now(), Certifier::new(task.exact, cutter.settings, &task.stop, Some(task.path)));
    match own.prove(&task, cutter) {
        Err(Halt::Invalid(error)) => Err(error),
        Err(Halt::Unwritable(error)) => Ok(Err(unwritable(task.path, &error))),
        _ => Ok(own.write(task.path, started)),
    }
}

/// Whether rows and bounds have a solution, in exact arithmetic and by their shortest decimals. `None` if that stays open.
pub(crate) fn is_feasible(lp: &Model, stop: &Stop) -> Option<bool> {
    let (exact, settings) = (ExactModel::as_typed(lp).ok()?, Settings::default());
    let mut own = Certifier::new(&exact, &settings, stop, None);
    own.given.objective = Line::empty();
    own.prove_linear(None).ok().map(|()| own.best.is_some())
}

impl<'a> Certifier<'a> {
    fn new(exact: &'a ExactModel, settings: &'a Settings, stop: &Stop, path: Option<&Path>) -> Self {
        let (given, switches) = (Given::new(exact), Switches::without(&settings.without));
        let (ledger, sum) = (Ledger::new(path, given.count), Sum::new(exact.model().variables().len()));
        let prover =
            Prover { ledger, trail: Trail::default(), sum, stop: stop.clone(), switches, counts: BTreeMap::new() };
        Self { given, prover, settings, best: None, closing: None, nodes: 0 }
    }

    fn model(&self) -> &'a Model {
        self.given.exact.model()
    }

    /// Keeps a closing if it is the best so far.
    fn keep(&mut self, closing: Closing) {
        let is_better =
            |old: &Closing| old.bound.as_ref().is_some_and(|old| closing.bound.as_ref().is_none_or(|new| new > old));
        if self.closing.as_ref().is_none_or(is_better) {
            self.closing = Some(closing);
        }
    }

    fn prove(&mut self, task: &Task, cutter: &mut Cutter) -> Step {
        let Outcome { status, values, bound, .. } = task.outcome;
        if self.model().is_linear_program() && *status != Status::Unbounded {
            match self.prove_linear(task.basis.as_ref()) {
                Err(Halt::Undecided) => {}
                done => return done,
            }
        }
        self.best = values.as_ref().and_then(|values| self.completed(values));
        let reached = match status {
            Status::Unbounded => return Ok(()),
            Status::Optimal | Status::Infeasible | Status::NumericalFailure => self.settings.cutoff,
            _ => Some(bound.ok_or(Halt::Stopped)?),
        };
        let reached = reached.map(|value| self.minimised(value));
        self.prover.stop =
            Stop::new(task.stop.remaining().map(|left| left.mul_f64(FIRST_SHARE)), task.stop.cancel_token().clone());
        let first = self.reach(reached.as_ref(), cutter);
        self.prover.stop = task.stop.clone();
        let (Err(Halt::Stopped), Some(Closing { bound: Some(root), .. }), Some(goal)) =
            (&first, &self.closing, self.least(reached.as_ref()))
        else {
            return first;
        };
        let (from, to) = (root.to_f64(), goal.to_f64());
        let steps = (1..=STEPS)
            .map(|step| from + (to - from) * f64::from(step) / f64::from(STEPS))
            .filter(|own| own.is_finite());
        steps.map(|own| Fraction::from(&Decimal::as_typed(own))).try_for_each(|least| self.reach(Some(&least), cutter))
    }

    /// The objective's constant, as minimised.
    fn constant(&self) -> Decimal {
        &self.given.exact.offset * &Decimal::new(self.model().sense().sign() as i64, 0)
    }

    /// A value of the model's objective, as one of the certificate's.
    fn minimised(&self, value: f64) -> Fraction {
        Fraction::from(&(&Decimal::as_typed(self.model().sense().sign() * value) - &self.constant()))
    }

    /// What is to be proved: the best solution's objective less the gap, and at most `reached`.
    fn least(&self, reached: Option<&Fraction>) -> Option<Fraction> {
        let within_gap = self.best.as_ref().map(|Solution { objective, .. }| {
            let gap = GAP_SHARE * self.settings.allowed_gap(objective.to_f64() + self.constant().to_f64());
            let rounded = gap
                .is_normal()
                .then(|| Fraction::from(&(&objective.rounded(GOAL_DIGITS, true) - &Decimal::as_typed(gap))));
            rounded.filter(|rounded| rounded < objective).unwrap_or(objective.clone())
        });
        within_gap.into_iter().chain(reached.cloned()).reduce(|a, b| if b < a { b } else { a })
    }

    /// A better solution lowers the goal, and the search begins again.
    fn reach(&mut self, reached: Option<&Fraction>, cutter: &mut Cutter) -> Step {
        loop {
            if let Err(halt) = self.given.begin(&mut self.prover) {
                return self.closed(halt);
            }
            let least = self.least(reached);
            let mut goal = Goal::new(&mut self.prover, self.given.objective.clone(), true, least)?;
            self.best.iter().try_for_each(|best| goal.cut_off_by_solution(&mut self.prover, &best.objective))?;
            let mut attempt = Attempt { goal, cutter, root: None, nodes: 0 };
            let result = attempt.run(&mut self.prover, self.given.rows.clone());
            self.nodes += attempt.nodes;
            attempt.root.into_iter().for_each(|root| self.keep(root));
            match result {
                Err(Halt::Refuted(point)) => self.best = Some(self.given.solution(point).ok_or(Halt::Undecided)?),
                result => return result.map(|closing| self.keep(closing)),
            }
        }
    }

    fn closed(&mut self, halt: Halt) -> Step {
        let Halt::Closed(closing) = halt else { return Err(halt) };
        self.keep(closing);
        Ok(())
    }

    /// A linear program is one node, solved exactly.
    fn prove_linear(&mut self, basis: Option<&Basis>) -> Step {
        if let Err(halt) = self.given.begin(&mut self.prover) {
            return self.closed(halt);
        }
        let (closing, point) = self.solve_exactly(&self.given.objective.clone(), basis)?;
        self.best = point.map(|point| self.given.solution(point).ok_or(Halt::Undecided)).transpose()?;
        self.keep(closing);
        Ok(())
    }

    fn solve_exactly(&mut self, target: &Line, basis: Option<&Basis>) -> Step<(Closing, Option<Vec<Fraction>>)> {
        let mut lp = Relaxation::new(&self.given.rows, target, &self.prover.trail);
        basis.iter().for_each(|basis| lp.set_basis(basis));
        let status = lp.solve(&self.prover, f64::INFINITY)?;
        if status == LpStatus::Infeasible
            && let Some(closing) = self.prover.close_by(&lp.multipliers(), Aim::Absurdity)?
        {
            return Ok((closing, None));
        }
        lp.solve_exactly(&mut self.prover, Aim::Bound { target, is_objective: true, least: None }, status)
    }

    /// The best exact solution that has the integers of one in floats.
    fn completed(&mut self, values: &[f64]) -> Option<Solution> {
        let typed = self.given.solution(values.iter().map(|&value| (&Decimal::as_typed(value)).into()).collect());
        if self.model().variables().iter().all(|own| own.integer) {
            return typed;
        }
        self.given.begin(&mut self.prover).ok()?;
        // Nothing that is derived from these bounds is used.
        for var in self.model().vars().filter(|&var| self.given.exact.model().variables()[var].integer) {
            let side = proof::Side { value: Decimal::from_f64(values[var].round())?, claim: proof::Claim::default() };
            [LOWER, UPPER].into_iter().for_each(|end| self.prover.trail.set(var, end, side.clone()));
        }
        let objective = self.given.objective.clone();
        let mut point = |target: &Line| self.solve_exactly(target, None).ok().map(|own| own.1);
        let point = point(&objective).or_else(|| point(&Line::empty())).flatten();
        point.and_then(|point| self.given.solution(point)).or(typed)
    }

    fn write(mut self, path: &Path, started: Instant) -> Written {
        let (closing, best) = (self.closing.take(), self.best.take());
        let range = closing.as_ref().map_or(Some(None), |closing| closing.bound.as_ref().map(Some));
        // Other checkers want a last constraint, even if nothing is claimed of it.
        let conclusion = closing.as_ref().map(|own| Ok(own.claim.index)).unwrap_or_else(|| {
            let statement =
                Statement { terms: Some(&Line::empty()), sense: Sense::AtLeast, side: &(&Decimal::default()).into() };
            self.prover.sum.begin(0);
            self.prover.sum.derive(&mut self.prover.ledger, &statement, None, false).map(|claim| claim.index)
        });
        let (conclusion, mut derivations) =
            (conclusion.map_err(|_| FormatError::new("cannot be written").in_file(path))?, 0);
        stream::write(path, &mut |out| {
            out.write_all(&self.given.head(range, best.as_ref()))?;
            self.prover.ledger.write_derivations(conclusion, out).map(|count| derivations = count)
        })?;

        let (bound, constant) = (range.flatten(), Fraction::from(&self.constant()));
        let shown = |own: &Fraction| {
            let sum = Fraction {
                above: &own.above * &constant.below + &constant.above * &own.below,
                below: &own.below * &constant.below,
            };
            self.given.exact.model().sense().sign() * sum.to_f64() + 0.0
        };
        let objective = best.as_ref().map(|best| &best.objective);
        let is_exact = bound.is_some() && bound == objective;
        let proved = Proved {
            is_infeasible: range.is_none(),
            objective: objective.map(shown),
            bound: bound.map(shown),
            is_exact,
            derivations,
        };
        let values = best.as_ref().map(|best| best.point.iter().map(Fraction::to_f64).collect());
        self.best = best;
        let is_complete = proved.is_infeasible
            || bound
                .zip(self.least(self.settings.cutoff.map(|cutoff| self.minimised(cutoff)).as_ref()))
                .is_some_and(|(bound, least)| *bound >= least);
        let (nodes, seconds) = (self.nodes, started.elapsed().as_secs_f64());
        Ok((Certificate { proved, is_complete, nodes, seconds, counts: self.prover.counts }, values))
    }
}
