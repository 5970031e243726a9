//! Simulated annealing over levels and channels (Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated
//! annealing").

use rand::RngExt;

use super::moves::Moves;
use super::receptions::Receptions;
use super::region::Region;
use crate::wireless::coverage::methods::job::Job;

/// Heat is the temperature as a multiple of this share of a transmitter's revenue. Every run cools to `FINAL_HEAT`.
const TEMPERATURE: f64 = 0.08;
const FINAL_HEAT: f64 = 0.05;
/// The sums are recomputed after this many accepted moves per transmitter, since updating them accumulates rounding
/// errors.
const REFRESH_SWEEPS: usize = 4;
/// Under a budget, a sweep has at most this many moves for each transmitter that the incumbent has on.
const MOVES_PER_ACTIVE: usize = 4;
/// The work of proposing a move, and under a budget the further work for each transmitter.
const WORK_PER_MOVE: u64 = 20;
const WORK_PER_COST: u64 = 3;

pub struct Annealed {
    /// The best plan met.
    pub plan: Region,
    pub work: u64,
    /// Whether it ended early, at a plan that seems to meet the target.
    pub is_early: bool,
}

pub struct Annealer<'a> {
    job: &'a Job<'a>,
    pub receptions: Receptions<'a>,
    moves: Moves<'a>,
}

impl<'a> Annealer<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let network = job.network;
        Self { job, receptions: Receptions::new(network), moves: Moves::new(network) }
    }

    /// The moves of one sweep, and the revenue of a typical transmitter.
    fn scales(&self) -> (usize, f64) {
        let (count, best) = (self.job.network.transmitters, self.job.best.borrow());
        if best.budget.is_infinite() || best.revenue == 0.0 {
            return (count, self.job.reachable / count as f64);
        }
        let active = best.design.active().len();
        (count.min(MOVES_PER_ACTIVE * active), best.revenue / active as f64)
    }

    /// Makes `sweeps` sweeps from a region that holds a single plan, which is first brought within the job's budget. It
    /// ends early at a plan that meets the target.
    pub fn run(&mut self, mut start: Region, sweeps: f64, heat: f64, random: &mut impl RngExt) -> Annealed {
        let ((count, revenue), job, budget) = (self.scales(), self.job, self.job.budget());
        let (receptions, moves, mut accepted) = (&mut self.receptions, (sweeps * count as f64) as u64, 0);
        self.moves.make_admissible(&mut start, budget, random);
        let mut value = receptions.reset(start.clone());
        let (mut best, mut temperature) = ((value, start), TEMPERATURE * revenue * heat);
        let (cooling, target) = ((FINAL_HEAT / heat).powf(1.0 / moves as f64), job.network.target.unwrap_or(f64::MAX));
        let work_per_move =
            WORK_PER_MOVE + if budget.is_finite() { WORK_PER_COST * job.network.transmitters as u64 } else { 0 };
        for _ in 0..moves {
            if best.0 >= target || job.stop.reached() {
                break;
            }
            (temperature, receptions.work) = (temperature * cooling, receptions.work + work_per_move);
            let changes = self.moves.propose(receptions, budget, random);
            if changes.is_empty() {
                continue;
            }
            let new_value = receptions.try_changes(changes);
            if new_value - value < temperature * random.random::<f64>().ln() {
                receptions.undo();
                continue;
            }
            receptions.keep();
            accepted += 1;
            value = if accepted % (REFRESH_SWEEPS * count) == 0 {
                receptions.reset(receptions.plan.clone())
            } else {
                new_value
            };
            if value > best.0 {
                best = (value, receptions.plan.clone());
            }
        }
        let work = std::mem::take(&mut receptions.work) + receptions.work_of_checking();
        Annealed { plan: best.1, work, is_early: best.0 >= target }
    }
}
