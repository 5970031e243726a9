//! The first solve of an LP, which has no basis to start from: by the method that was asked for, or by the one that
//! promises to be faster.
//!
//! The barrier method's work can be predicted from its factor, and the simplex' only from its iterations so far. So the
//! simplex goes first, for as long as planning the factor will take, and then while its forecast is the lower.

use super::barrier::{Barrier, BarrierParameters, Interior, Planner, Standing};
use super::cold::{ColdSimplex, SimplexParameters};
use super::crossover::cross_over;
use super::meter::{Halted, Meter};
use super::race::{Race, Runner};
use super::{LpLimits, LpStatus, Simplex};
use crate::{Event, Handover, Settings, Technique};

const BYTES_PER_MEGABYTE: usize = 1 << 20;
/// The barrier method takes many times the work of planning it, so under `auto` a plan is tried only if the simplex is to
/// take this many times that.
const TRIAL_PAYOFF: u64 = 12;
/// In a race the simplex only keeps a thread from the factorization, so its forecast may be this many times as high.
const RACE_PATIENCE: u64 = 2;

/// How a linear program, or the first LP of an integer program, is solved. Later LPs go on from a basis by the simplex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpMethod {
    /// The dual simplex or the barrier method, by predicted work. With several threads they race on a linear program.
    #[default]
    Auto,
    /// The dual simplex.
    Dual,
    /// The primal simplex.
    Primal,
    /// The interior-point method, and then crossover to a basis. If it reaches no optimum, the dual simplex takes over.
    Barrier,
}

impl LpMethod {
    pub(crate) const NAMED: &[(&str, Self)] =
        &[("auto", Self::Auto), ("dual", Self::Dual), ("primal", Self::Primal), ("barrier", Self::Barrier)];

    /// The method of this name on the command line, such as `dual`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|own| own.0 == name).map(|own| own.1)
    }
}

enum Stage {
    Opening,
    Planning(Box<Planner>),
    Barrier(Box<Barrier>),
    Crossover(Interior),
    /// The simplex has the LP to the end.
    Simplex,
}

/// What the barrier method has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BarrierCounts {
    pub iterations: u64,
    pub crossovers: u64,
    pub handovers: u64,
}

pub(crate) struct FirstSolve {
    method: LpMethod,
    parameters: BarrierParameters,
    memory: usize,
    threads: usize,
    /// Whether the LP is the whole problem, so that no other thread is at work.
    is_whole: bool,
    stage: Stage,
    simplex: ColdSimplex,
    pub counts: BarrierCounts,
}

/// Where the first solve leaves off.
pub(crate) enum Reached {
    Status(LpStatus),
    /// With crossover switched off: the values and duals of an optimum within the barrier method's tolerance. Another
    /// run goes on to a better point, or crosses over if there is none.
    Interior(Vec<f64>, Vec<f64>),
}

type Report<'a> = &'a mut dyn FnMut(Event);

impl FirstSolve {
    /// From the slack basis.
    pub fn of_linear_program(method: LpMethod, settings: &Settings) -> Self {
        let opening = (SimplexParameters::new(&settings.tuning), !settings.without.contains(&Technique::Crash));
        Self {
            simplex: ColdSimplex::new(method == LpMethod::Primal, Some(opening)),
            ..Self::from_basis(method, settings)
        }
    }

    pub fn from_basis(method: LpMethod, settings: &Settings) -> Self {
        let parameters = BarrierParameters::new(&settings.tuning);
        let memory = parameters
            .max_megabytes
            .saturating_mul(BYTES_PER_MEGABYTE)
            .min(settings.memory_limit.unwrap_or(usize::MAX));
        let stage = if matches!(method, LpMethod::Dual | LpMethod::Primal) { Stage::Simplex } else { Stage::Opening };
        let (simplex, counts) = (ColdSimplex::new(method == LpMethod::Primal, None), BarrierCounts::default());
        Self { method, parameters, memory, threads: settings.threads, is_whole: true, stage, simplex, counts }
    }

    /// It ends with a basis. One of several threads is left to the heuristics.
    pub fn of_root(settings: &Settings) -> Self {
        let own = Self::from_basis(settings.lp_method, settings);
        let parameters =
            BarrierParameters { start_work: own.parameters.root_start_work, crossover: true, ..own.parameters };
        Self { parameters, threads: own.threads.saturating_sub(1).max(1), is_whole: false, ..own }
    }

    /// Solves, or goes on solving. At the limit of work it ends with `IterationLimit`, but not within a crossover.
    pub fn run(&mut self, lp: &mut Simplex, limits: &LpLimits, report: Report) -> Reached {
        lp.matrix.sync();
        if lp.has_crossed_bounds() {
            return Reached::Status(lp.solve(limits));
        }
        let end = lp.counted_work.saturating_add(limits.work);
        loop {
            let limits = &LpLimits { work: end.saturating_sub(lp.counted_work), ..limits.clone() };
            let reached = match self.stage {
                Stage::Opening if self.is_race() && self.simplex.work >= self.parameters.start_work => {
                    self.race(lp, limits, report)
                }
                _ => self.advance(lp, limits, report),
            };
            match reached {
                Ok(Some(reached)) => return reached,
                Ok(None) if lp.counted_work < end => {}
                Ok(None) => return Reached::Status(LpStatus::IterationLimit),
                Err(Halted) => return Reached::Status(LpStatus::Stopped),
            }
        }
    }

    /// The same, where no interior point will do.
    pub fn run_to_basis(&mut self, lp: &mut Simplex, limits: &LpLimits, report: Report) -> LpStatus {
        loop {
            if let Reached::Status(status) = self.run(lp, limits, report) {
                return status;
            }
        }
    }

    fn is_race(&self) -> bool {
        self.method == LpMethod::Auto && self.is_whole && self.threads > 1
    }

    /// One step: a spell of the simplex, a trial of the planner, an iteration of the barrier method or the crossover.
    fn advance(&mut self, lp: &mut Simplex, limits: &LpLimits, report: Report) -> Result<Option<Reached>, Halted> {
        let owed = self.simplex_due(limits).saturating_sub(self.simplex.work);
        if owed > 0 {
            return Ok(self.run_simplex(lp, limits, owed).map(Reached::Status));
        }
        let mut meter = Meter::new(lp.counted_work, limits);
        let reached = self.advance_barrier(lp, limits, &mut meter, report);
        lp.counted_work = meter.work();
        reached
    }

    /// The work that the simplex is to have had before the next step.
    fn simplex_due(&mut self, limits: &LpLimits) -> u64 {
        match &mut self.stage {
            Stage::Simplex => u64::MAX,
            _ if self.method == LpMethod::Barrier || limits.runner.is_some() => 0,
            Stage::Opening => self.parameters.start_work,
            Stage::Planning(planner) => {
                let allowance = planner.predicted_work().map(|work| self.parameters.simplex_allowance(work));
                let (trial, simplex) = (planner.next_trial_work(), &self.simplex);
                let is_beaten = allowance.is_some_and(|allowance| simplex.forecast() >= allowance);
                let is_trial_due = trial.map_or(allowance.is_none(), |work| {
                    let work = self.parameters.simplex_allowance(work);
                    simplex.work >= work && simplex.least_forecast / TRIAL_PAYOFF >= work
                });
                if is_beaten || is_trial_due {
                    0
                } else {
                    simplex.work + simplex.next_spell(self.parameters.start_work)
                }
            }
            Stage::Barrier(_) | Stage::Crossover(_) => 0,
        }
    }

    /// `None` if it has had the work that it is `owed`.
    fn run_simplex(&mut self, lp: &mut Simplex, limits: &LpLimits, owed: u64) -> Option<LpStatus> {
        let status = self.simplex.run(lp, &LpLimits { work: limits.work.min(owed), ..limits.clone() });
        if !matches!(status, LpStatus::IterationLimit | LpStatus::Stopped) {
            self.stage = Stage::Simplex;
        }
        (status != LpStatus::IterationLimit || owed >= limits.work).then_some(status)
    }

    fn advance_barrier(
        &mut self,
        lp: &mut Simplex,
        limits: &LpLimits,
        meter: &mut Meter,
        report: Report,
    ) -> Result<Option<Reached>, Halted> {
        let race = limits.runner.as_ref().map(|(Runner::Barrier(race) | Runner::Simplex(race))| race);
        match std::mem::replace(&mut self.stage, Stage::Simplex) {
            Stage::Opening => {
                if self.is_whole {
                    lp.count_refactoring_overhead();
                }
                self.stage = Stage::Planning(Box::new(Planner::new(lp, self.memory)));
            }
            Stage::Planning(mut planner) => {
                if planner.next_trial_work().is_some() {
                    planner.make_trial(meter)?;
                    self.stage = Stage::Planning(planner);
                    return Ok(None);
                }
                if let Some((race, work)) = race.zip(planner.predicted_work()) {
                    let allowance = self
                        .parameters
                        .simplex_allowance(work)
                        .saturating_mul(RACE_PATIENCE * (self.threads as u64 - 1));
                    race.allow_simplex(meter.work(), allowance);
                }
                let Some(barrier) = Barrier::new(*planner, &self.parameters, self.threads) else {
                    return Ok(self.hand_over(Handover::FactorTooLarge, report));
                };
                report(Event::BarrierPlanned { factor_entries: barrier.factor_entries() });
                self.stage = Stage::Barrier(Box::new(barrier));
            }
            Stage::Barrier(mut barrier) if barrier.fits(lp) => {
                let threads = self.threads - usize::from(race.is_some_and(|race| race.simplex_runs()));
                let standing = barrier.iterate(threads, meter)?;
                self.counts.iterations += u64::from(barrier.points > 1);
                report(Event::barrier_iteration(barrier.points - 1, &barrier.measures));
                match standing {
                    Standing::Going => self.stage = Stage::Barrier(barrier),
                    Standing::Failed => return Ok(self.hand_over(Handover::NoConvergence, report)),
                    Standing::Converged | Standing::Usable => {
                        let interior = barrier.interior(lp);
                        let reached = (!self.parameters.crossover).then(|| lp.unscaled(&interior));
                        let goes_on = reached.is_some() && standing == Standing::Converged && barrier.tighten();
                        self.stage = if goes_on { Stage::Barrier(barrier) } else { Stage::Crossover(interior) };
                        return Ok(reached);
                    }
                }
            }
            Stage::Crossover(interior) if interior.values.len() == lp.cost.len() => {
                let pushes = cross_over(lp, interior, meter)?;
                (self.simplex, self.counts.crossovers) = (ColdSimplex::after_crossover(lp), self.counts.crossovers + 1);
                report(Event::Crossover { pushes });
            }
            // Rows have come since the last run.
            Stage::Barrier(_) | Stage::Crossover(_) => self.stage = Stage::Opening,
            Stage::Simplex => {}
        }
        Ok(None)
    }

    fn hand_over(&mut self, cause: Handover, report: Report) -> Option<Reached> {
        self.counts.handovers += 1;
        report(Event::SimplexTakesOver(cause));
        None
    }

    /// A copy of the simplex goes on in another thread, which joins the factorization once the simplex is not expected to win.
    /// If neither reaches an answer, the simplex goes on from where the race began.
    fn race(&mut self, lp: &mut Simplex, limits: &LpLimits, report: Report) -> Result<Option<Reached>, Halted> {
        let (race, mut rival, mut simplex) = (Race::new(), lp.clone(), self.simplex.clone());
        let rival_limits = LpLimits { runner: Some(Runner::Simplex(race.clone())), ..limits.clone() };
        let own_limits = LpLimits { runner: Some(Runner::Barrier(race.clone())), ..limits.clone() };
        let (mut rival_status, first_spell) = (LpStatus::IterationLimit, self.parameters.start_work);
        let run_rival = || {
            let end = rival.counted_work.saturating_add(limits.work);
            while rival_status == LpStatus::IterationLimit && rival.counted_work < end {
                let work = simplex.next_spell(first_spell).min(end - rival.counted_work);
                rival_status = simplex.run(&mut rival, &LpLimits { work, ..rival_limits.clone() });
                if rival_status == LpStatus::IterationLimit {
                    race.note_forecast(rival.counted_work, simplex.forecast());
                }
            }
            let has_answer = matches!(rival_status, LpStatus::Optimal | LpStatus::Infeasible | LpStatus::Unbounded);
            race.simplex_leaves(has_answer.then_some(rival.counted_work));
        };
        let own = std::thread::scope(|scope| {
            if std::thread::Builder::new().spawn_scoped(scope, run_rival).is_err() {
                race.simplex_leaves(None);
            }
            let mut own = Ok(None);
            while matches!(own, Ok(None)) && self.counts.handovers == 0 {
                own = self.advance(lp, &own_limits, report);
            }
            if !matches!(own, Ok(None)) {
                race.limit_simplex(lp.counted_work);
            }
            own
        });
        if !race.simplex_wins_by(u64::MAX) {
            return own;
        }
        // How far the barrier method has come depends on the clock, so none of it is counted.
        (*lp, self.stage, self.simplex, self.counts) = (rival, Stage::Simplex, simplex, BarrierCounts::default());
        report(Event::SimplexTakesOver(Handover::FinishedFirst));
        Ok(Some(Reached::Status(rival_status)))
    }
}

impl Simplex {
    fn unscaled(&self, interior: &Interior) -> Reached {
        let (by_column, by_row) = self.unscale.split_at(self.column_count());
        let within_bounds = |column: usize| interior.values[column].max(self.lower[column]).min(self.upper[column]);
        let values = by_column.iter().enumerate().map(|(column, factor)| factor * within_bounds(column));
        let duals = by_row.iter().zip(&interior.duals).map(|(factor, dual)| dual / (factor * self.cost_scale));
        Reached::Interior(values.collect(), duals.collect())
    }
}
