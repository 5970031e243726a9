//! Certificates in the format VIPR: a second search, for an answer that is known, in which every step is derived.

mod exact_lp;
mod given;
mod goals;
mod proof;
mod root;
mod search;
mod writing;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use given::{Given, Solution};
use proof::{Aim, Closing, Fraction, Halt, LOWER, Ledger, Line, Prover, Step, Sum, Trail, UPPER};
pub(crate) use root::Cutter;
use search::Relaxation;

use crate::exact::{Decimal, ExactModel};
use crate::formats::FormatError;
use crate::formats::text::unwritable;
use crate::lp::{Basis, LpStatus};
use crate::model::ModelError;
use crate::technique::Switches;
use crate::vipr::Proved;
use crate::{Model, Outcome, Settings, Stop};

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
}
