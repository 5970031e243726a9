//! The bands' prices as variables of the search.
//!
//! Over a box of prices, the testpoints' terms are greatest at its upper corner and the charges least at its lower one.
//! Splitting the box removes what an LP would gain by mixing the prices of different plans.

use crate::model::{Model, Var};
use crate::plugin::{BoundChange, View};
use crate::wireless::jamming::Robust;
use crate::wireless::jamming::methods::threshold::ThresholdProblem;
use crate::wireless::jamming::network::NULL_BAND;

/// Prices that need not be whole are cut into cells of this share of the greatest profit.
const CELL: f64 = 1.0 / 4096.0;
/// A box that loosens the bound by less than this share of the mean profit is not split.
const LEAST_SLACK: f64 = 0.25;
/// Nor is one that has been halved this often for each free choice.
const HALVINGS_PER_CHOICE: usize = 1;

/// One integer variable per band. Its value `i` stands for the prices from `i * step` to `i * step + width`.
pub struct Prices {
    vars: Vec<Var>,
    step: f64,
    width: f64,
    least_slack: f64,
}

impl Prices {
    pub fn add_to(model: &mut Model, problem: &ThresholdProblem) -> Self {
        let (network, greatest) = (problem.network, problem.greatest_profit());
        let (step, width) = if problem.whole { (1.0, 0.0) } else { (CELL * greatest, CELL * greatest) };
        let reach = if problem.robust == Robust::Guaranteed { (greatest / step).ceil() } else { 0.0 };
        let is_below =
            |a: usize, b: usize| (0..network.testpoints()).all(|at| network.needs(at)[a] <= network.needs(at)[b]);
        let floor = |band: usize| if network.bands[band].min > 0 { -reach } else { 0.0 };
        let variable = |&band: &usize| {
            // The null band is never full, so only a band that beats it is worth paying for.
            let may_fill = network.bands[band].max < network.testpoints() && !is_below(band, NULL_BAND);
            model.integer("", floor(band)..=if may_fill { reach } else { 0.0 })
        };
        let vars: Vec<Var> = problem.bands.iter().map(variable).collect();
        // A band that frees no more than another goes unused at a higher price, so its price may fall to the other's.
        for (&weak, &cheap) in problem.bands.iter().zip(&vars) {
            for (&strong, &dear) in problem.bands.iter().zip(&vars) {
                if weak != strong && floor(weak) <= floor(strong) && is_below(weak, strong) {
                    model.add((cheap - dear).leq(0.0));
                }
            }
        }
        let least_slack = LEAST_SLACK * problem.profits.iter().sum::<f64>() / problem.profits.len() as f64;
        Self { vars, step, width, least_slack }
    }

    /// The least and the greatest price of a band at a node. The value 0 stands for that price alone, and the cells
    /// of the others reach towards it.
    fn range(&self, band: usize, view: &View) -> (f64, f64) {
        let (lower, upper) = (view.lower()[self.vars[band]], view.upper()[self.vars[band]]);
        let (low, high) = (lower * self.step, upper * self.step);
        (if lower > 0.0 { low - self.width } else { low }, if upper < 0.0 { high + self.width } else { high })
    }

    /// The upper corner of the node's box, and the least that its prices are charged.
    pub fn corner(&self, problem: &ThresholdProblem, view: &View) -> (Vec<f64>, f64) {
        let bands = || 0..self.vars.len();
        let charge = bands().map(|band| problem.charge(band, self.range(band, view).0)).sum();
        (bands().map(|band| self.range(band, view).1).collect(), charge)
    }

    /// Halves the range that loosens the bound most, if all together loosen it by more than `slack`. Where many prices
    /// are as good as the best, no split prunes, so splitting ends once the node's `free` choices are quicker to enumerate.
    pub fn split(&self, problem: &ThresholdProblem, view: &View, slack: f64, free: usize) -> Option<[BoundChange; 2]> {
        let values = |lower: f64, upper: f64| (upper - lower + 1.0).log2();
        let halvings = |&var: &Var| {
            values(view.model().variables()[var].lower, view.model().variables()[var].upper)
                - values(view.lower()[var], view.upper()[var])
        };
        if self.vars.iter().map(halvings).sum::<f64>() >= (HALVINGS_PER_CHOICE * free) as f64 {
            return None;
        }
        let looseness = |band: usize| {
            let (low, high) = self.range(band, view);
            (problem.charge(band, high) - problem.charge(band, low), self.vars[band])
        };
        let open = (0..self.vars.len()).map(looseness).filter(|&(_, var)| view.lower()[var] < view.upper()[var]);
        let is_loose = open.clone().map(|own| own.0).sum::<f64>() > slack.max(self.least_slack);
        let (_, var) = open.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| is_loose)?;
        let (lower, upper) = (view.lower()[var], view.upper()[var]);
        let below = if lower < 0.0 && upper >= 0.0 { -1.0 } else { f64::midpoint(lower, upper).floor() };
        Some([BoundChange::AtMost(var, below), BoundChange::AtLeast(var, below + 1.0)])
    }
}
