//! Which bounds the second search tries to prove, and in which order.

use super::given::Solution;
use super::proof::{Closing, Fraction, Halt, Step};
use super::root::Attempt;
use super::search::Goal;
use super::{Certifier, Cutter, Task};
use crate::exact::Decimal;
use crate::{Outcome, Status, Stop};

/// The first attempt, which is at the whole goal, may take this share of the time that is left.
const FIRST_SHARE: f64 = 0.7;
/// If it does not end, the way from the root's bound to the goal is gone in so many steps, for as long as there is time.
const STEPS: i32 = 8;
/// The range is a little narrower than the gap allows, so that it is within that whichever end it is measured from.
const GAP_SHARE: f64 = 0.99;
const GOAL_DIGITS: i32 = 12;

impl Certifier<'_> {
    pub(super) fn prove(&mut self, task: &Task, cutter: &mut Cutter) -> Step {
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
        (1..=STEPS)
            .filter_map(|step| as_fraction(from + (to - from) * f64::from(step) / f64::from(STEPS)))
            .try_for_each(|least| self.reach(Some(&least), cutter))
    }

    /// The objective's constant, as minimised.
    pub(super) fn constant(&self) -> Decimal {
        &self.given.exact.offset * &Decimal::new(self.model().sense().sign() as i64, 0)
    }

    /// A value of the model's objective, as one of the certificate's.
    pub(super) fn minimised(&self, value: f64) -> Fraction {
        Fraction::from(&(&Decimal::as_typed(self.model().sense().sign() * value) - &self.constant()))
    }

    /// What is to be proved: the best solution's objective less the gap, and at most `reached`.
    pub(super) fn least(&self, reached: Option<&Fraction>) -> Option<Fraction> {
        let within_gap = self.best.as_ref().map(|Solution { objective, .. }| {
            let gap = GAP_SHARE * self.settings.allowed_gap(objective.to_f64() + self.constant().to_f64());
            let rounded = gap
                .is_normal()
                .then(|| Fraction::from(&(&objective.rounded(GOAL_DIGITS, true) - &Decimal::as_typed(gap))));
            rounded.filter(|rounded| rounded < objective).unwrap_or(objective.clone())
        });
        within_gap.into_iter().chain(reached.cloned()).reduce(|a, b| if b < a { b } else { a })
    }

    /// A better solution lowers the goal, and the search begins again, with the nodes that are left.
    ///
    /// Each may be only a little better than the last. So after two in a row the goal is lowered by as much as
    /// the row has gained, which doubles the gain until such a goal is proved.
    fn reach(&mut self, reached: Option<&Fraction>, cutter: &mut Cutter) -> Step {
        let last_node = self.settings.node_limit.map_or(u64::MAX, |limit| limit.saturating_add(self.nodes));
        let mut in_a_row: Vec<f64> = Vec::new();
        loop {
            let whole = self.least(reached);
            let lowered = match in_a_row[..] {
                [first, .., last] => as_fraction(last - (first - last)).filter(|own| Some(own) < whole.as_ref()),
                _ => None,
            };
            let is_whole = lowered.is_none();
            match self.attempt(lowered.or(whole), last_node - self.nodes, cutter) {
                Err(Halt::Refuted(point)) => {
                    let is_better =
                        |own: &Solution| self.best.as_ref().is_none_or(|best| own.objective < best.objective);
                    let better = self.given.solution(point).filter(is_better).ok_or(Halt::Undecided)?;
                    self.prover.count("better_solutions");
                    in_a_row.push(self.best.insert(better).objective.to_f64());
                }
                Ok(()) if !is_whole => in_a_row.clear(),
                result => return result,
            }
        }
    }

    fn attempt(&mut self, least: Option<Fraction>, node_limit: u64, cutter: &mut Cutter) -> Step {
        if let Err(halt) = self.given.begin(&mut self.prover) {
            return self.closed(halt);
        }
        let mut goal = Goal::new(&mut self.prover, self.given.objective.clone(), true, least)?;
        self.best.iter().try_for_each(|best| goal.cut_off_by_solution(&mut self.prover, &best.objective))?;
        let mut attempt = Attempt { goal, cutter, node_limit, root: None, nodes: 0 };
        let result = attempt.run(&mut self.prover, self.given.rows.clone());
        self.nodes += attempt.nodes;
        attempt.root.into_iter().for_each(|root| self.keep(root));
        result.map(|closing| self.keep(closing))
    }
}

fn as_fraction(value: f64) -> Option<Fraction> {
    value.is_finite().then(|| Fraction::from(&Decimal::as_typed(value)))
}
