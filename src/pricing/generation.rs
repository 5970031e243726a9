//! Column generation at one node, and the bounds that it proves.
//!
//! The restricted LP's optimum `z` is no bound while a missing column may have a negative reduced cost. Let `L(y)` be
//! the Lagrangian bound of duals `y` over the columns that the master has, so that `L(y) = z` at the LP's own.
//!
//! - If missing columns sum to at most `k` and none has a reduced cost below `d < 0`, then `z + k d` is a bound.
//! - If none is worth more than `r > 1` times its cost, none has a negative reduced cost under `y / r`. Since `L` is
//!   concave, `z / r + (1 - 1 / r) L(0)` is a bound (Farley, "A note on bounding a class of linear programming problems,
//!   including cutting stock problems").

use super::context::Context;
use super::master::{Master, Solved};
use super::{Column, Columns, Pricer, Prices, Step, fault};
use crate::tolerance::{EPSILON, FEASIBILITY, ROUNDING, negligible_loss};
use crate::{Event, Status};

/// How column generation has left a node.
pub(super) enum Relaxation {
    /// Its bound prunes it. That is infinite if it has no solution.
    Pruned,
    /// The LP has this point. `is_proved` says that pricing has nothing to add to the node's bound.
    Point { point: Vec<f64>, is_proved: bool },
    /// Nothing is to be found with these columns, and nothing is proved. A search that ends so has this status.
    Undecided(Status),
}

/// Where in the tree the LP stands.
pub(super) struct Place<'p, D> {
    pub decisions: &'p [D],
    pub depth: usize,
    /// The row of the statistics that is credited with integral points.
    pub finder: usize,
}

/// The pricer, with the master that it fills.
pub(super) struct Generator<'m, P> {
    pub pricer: P,
    pub master: Master<'m>,
    /// The pricer's row in the statistics.
    pub source: usize,
    pub farkas_rounds: u64,
    pub early_stops: u64,
}

/// What one call of the pricer has given.
struct Round {
    duals: Vec<f64>,
    is_farkas: bool,
    improving: Vec<Column>,
    /// Whether an LP that none of those columns moves is the node's true relaxation.
    is_exact: bool,
    bound: f64,
}

impl Round {
    /// Whether its columns have left the duals as they were, and so improve the LP by less than its tolerance.
    fn was_idle(&self, duals: &[f64], is_farkas: bool) -> bool {
        let is_same = |(old, new): (&f64, &f64)| (old - new).abs() <= ROUNDING * old.abs();
        self.is_farkas == is_farkas && self.duals.iter().zip(duals).all(is_same)
    }
}

impl<'m, P: Pricer> Generator<'m, P> {
    pub fn new(pricer: P, master: Master<'m>, context: &mut Context) -> Self {
        let source = context.record.statistics.row("pricer", pricer.name());
        Self { pricer, master, source, farkas_rounds: 0, early_stops: 0 }
    }

    /// Solves the LP and prices in turn, and raises the context's `node_bound` by what that proves.
    pub fn generate(&mut self, place: &Place<P::Decision>, context: &mut Context) -> Step<Relaxation> {
        let mut last: Option<Round> = None;
        loop {
            context.check_deadline()?;
            let (duals, is_farkas) = match self.master.solve(&mut context.record) {
                Solved::Optimal(duals) => (duals, false),
                Solved::Infeasible(multipliers) => (multipliers, true),
                Solved::Empty => return Ok(close(context)),
                Solved::Unbounded if !self.master.has_ray() => {
                    self.master.drop_costs();
                    context.node_bound = f64::NEG_INFINITY;
                    context.check_ray(&self.master)?;
                    continue;
                }
                Solved::Stopped => return Err(context.stopped()),
                Solved::Failed | Solved::Unbounded => return Ok(Relaxation::Undecided(Status::NumericalFailure)),
            };
            if !is_farkas {
                context.offer(&self.master, self.master.point(), Some(place.finder))?;
                if self.master.has_ray() {
                    return Ok(Relaxation::Point { point: self.master.point(), is_proved: true });
                } else if let Some(relaxation) = self.stop_early(place, context) {
                    return Ok(relaxation);
                }
            }
            let mut round = match last.filter(|last| last.was_idle(&duals, is_farkas)) {
                Some(idle) => idle,
                None => self.price(duals, is_farkas, place, context)?,
            };
            context.node_bound = context.node_bound.max(round.bound);
            if round.improving.is_empty() {
                return Ok(self.conclude(&round, place, context));
            } else if !is_farkas && let Some(relaxation) = self.stop_early(place, context) {
                return Ok(relaxation);
            }
            let before = self.master.columns().len();
            round.improving.drain(..).for_each(|column| _ = self.master.add(column));
            context.record.statistics.plugins[self.source].cuts_used += (self.master.columns().len() - before) as u64;
            last = Some(round);
        }
    }

    /// Further columns can only lower the LP's optimum, so they are of no use once the node's bound has reached that.
    fn stop_early(&mut self, place: &Place<P::Decision>, context: &mut Context) -> Option<Relaxation> {
        let relaxation = if context.prunes(context.node_bound) {
            Relaxation::Pruned
        } else if self.has_reached_optimum(context) {
            Relaxation::Point { point: self.master.point(), is_proved: true }
        } else {
            return None;
        };
        self.early_stops += 1;
        self.announce_if_root(place, context);
        Some(relaxation)
    }

    fn has_reached_optimum(&self, context: &Context) -> bool {
        let optimum = context.round_up(self.master.optimum().0);
        context.round_up(context.node_bound) >= optimum - negligible_loss(EPSILON, optimum)
    }

    /// The pricer has no more columns for the LP.
    fn conclude(&self, round: &Round, place: &Place<P::Decision>, context: &mut Context) -> Relaxation {
        if round.is_farkas {
            return if round.is_exact { close(context) } else { Relaxation::Undecided(Status::Heuristic) };
        }
        let (optimum, safe_optimum) = self.master.optimum();
        if round.is_exact {
            context.node_bound = context.node_bound.max(safe_optimum);
        }
        self.announce_if_root(place, context);
        if context.prunes(context.node_bound) {
            Relaxation::Pruned
        } else if !round.is_exact && context.prunes(optimum) {
            Relaxation::Undecided(Status::Heuristic)
        } else {
            let is_proved = round.is_exact || self.has_reached_optimum(context);
            Relaxation::Point { point: self.master.point(), is_proved }
        }
    }

    fn announce_if_root(&self, place: &Place<P::Decision>, context: &mut Context) {
        if let Some(bound) = context.in_model_sense(context.node_bound).filter(|_| place.depth == 0) {
            context.record.uncut_bound = Some(context.node_bound);
            context.record.announce(Event::RootLp { bound, iterations: context.record.statistics.lp_iterations });
        }
    }

    fn price(
        &mut self,
        duals: Vec<f64>,
        is_farkas: bool,
        place: &Place<P::Decision>,
        context: &mut Context,
    ) -> Step<Round> {
        let (decisions, depth, stop) = (place.decisions, place.depth, context.record.stop.clone());
        let prices = Prices { master: &self.master, duals: &duals, is_farkas, decisions, depth, stop: &stop };
        let (mut columns, statistics) = (Columns::default(), &mut context.record.statistics.plugins[self.source]);
        statistics.call_with_work(&context.record.clock, || self.pricer.price(&prices, &mut columns));
        statistics.cuts += columns.offered.len() as u64;
        self.farkas_rounds += u64::from(is_farkas);
        context.check_deadline()?;

        let (mut improving, mut is_exact) = (Vec::new(), columns.is_exact);
        for column in std::mem::take(&mut columns.offered) {
            if let Some(cause) = column.fault(self.master.row_count(), self.pricer.cost_step()) {
                return Err(fault(&self.pricer, format!("it offered a column that {cause}")));
            } else if !decisions.iter().all(|decision| self.pricer.allows(decision, &column)) {
                return Err(fault(&self.pricer, "it offered a column that the node's decisions do not allow"));
            } else if prices.has_gain(&column) {
                match self.master.find(&column) {
                    // Branching holds it down. If it is the pricer's best, it may hide a second best.
                    Some(known) => is_exact &= self.master.bounds(known).1 == f64::INFINITY,
                    None => improving.push(column),
                }
            }
        }
        let bound = if is_farkas { Ok(f64::NEG_INFINITY) } else { self.stated_bound(&columns, &improving, &prices) };
        let bound = bound.map_err(|cause| fault(&self.pricer, cause))?;
        Ok(Round { duals, is_farkas, improving, is_exact, bound })
    }

    /// The better of the Lagrangian bound and Farley's. A statement that an offered column refutes is an error.
    fn stated_bound(
        &self,
        stated: &Columns,
        offered: &[Column],
        prices: &Prices<P::Decision>,
    ) -> Result<f64, &'static str> {
        let (sign, optimum, mut bound) = (self.master.sign(), self.master.optimum().1, f64::NEG_INFINITY);
        let is_refuted =
            |excess: &dyn Fn(&Column) -> f64| offered.iter().any(|own| excess(own) > FEASIBILITY * prices.size(own));
        if let Some(least) = stated.subproblems.iter().map(|own| sign * own.0).reduce(f64::min) {
            if stated.subproblems.iter().any(|&(best, count)| best.is_nan() || count.is_nan() || count < 0.0) {
                return Err("it stated a reduced cost that is not a number, or a count that is not 0 or more");
            } else if is_refuted(&|column| least - sign * prices.reduced_cost(column)) {
                return Err("it offered a column with a better reduced cost than the best that it stated");
            }
            let gaining = stated.subproblems.iter().filter(|&&(best, count)| sign * best < 0.0 && count > 0.0);
            bound = optimum + gaining.map(|&(best, count)| sign * best * count).sum::<f64>();
        }
        if let Some(ratio) = stated.ratio {
            if ratio.is_nan() || is_refuted(&|column| sign * (prices.worth(column) - ratio.max(1.0) * column.cost)) {
                return Err("it stated a ratio that is not a number, or offered a column with a higher one");
            }
            let share = 1.0 / ratio;
            let farley =
                if ratio <= 1.0 { optimum } else { share * optimum + (1.0 - share) * self.master.least_objective() };
            bound = bound.max(farley);
        }
        Ok(bound)
    }
}

fn close(context: &mut Context) -> Relaxation {
    context.node_bound = f64::INFINITY;
    Relaxation::Pruned
}
