//! The duals of the bands' counts in the adversary's transportation problem, as variables of the search.
//!
//! A node has a range for each dual. Its bound takes the testpoints' terms at the upper ends, where they are greatest,
//! and subtracts the bands' terms at the lower ends, where they are least. Branching on the ranges closes the gap that
//! an LP would leave by mixing the duals of different plans.

use crate::model::{Model, Var};
use crate::plugin::{BoundChange, View};
use crate::wireless::jamming::Robust;
use crate::wireless::jamming::methods::threshold::ThresholdProblem;
use crate::wireless::jamming::network::NULL_BAND;

/// If the duals need not be whole, their ranges are cut into cells of this share of the greatest profit.
const CELL: f64 = 1.0 / 4096.0;
/// The ranges are not split if they loosen the bound by less than this share of the mean profit.
const LEAST_SLACK: f64 = 0.25;
/// Nor are they split once they have been halved this often for each free choice.
const HALVINGS_PER_CHOICE: usize = 1;

/// One integer variable per band. Its value `i` stands for the duals from `i * step` to `i * step + width`.
pub struct BandDuals {
    vars: Vec<Var>,
    step: f64,
    width: f64,
    least_slack: f64,
}

impl BandDuals {
    pub fn add_to(model: &mut Model, problem: &ThresholdProblem) -> Self {
        let (network, greatest) = (problem.network, problem.greatest_profit());
        let (step, width) = if problem.whole { (1.0, 0.0) } else { (CELL * greatest, CELL * greatest) };
        let reach = if problem.robust == Robust::Guaranteed { (greatest / step).ceil() } else { 0.0 };
        let is_below =
            |a: usize, b: usize| (0..network.testpoints()).all(|at| network.needs(at)[a] <= network.needs(at)[b]);
        let lowest = |band: usize| if network.bands[band].min > 0 { -reach } else { 0.0 };
        let variable = |&band: &usize| {
            // The null band is never full, so only a band with a higher need than the null band's can have a positive
            // dual.
            let may_fill = network.bands[band].max < network.testpoints() && !is_below(band, NULL_BAND);
            model.integer("", lowest(band)..=if may_fill { reach } else { 0.0 })
        };
        let vars: Vec<Var> = problem.bands.iter().map(variable).collect();
        // If a band frees no more testpoints than another, some optimal solution gives it a dual that is no higher.
        for (&weak, &lower_dual) in problem.bands.iter().zip(&vars) {
            for (&strong, &higher_dual) in problem.bands.iter().zip(&vars) {
                if weak != strong && lowest(weak) <= lowest(strong) && is_below(weak, strong) {
                    model.add((lower_dual - higher_dual).leq(0.0));
                }
            }
        }
        let least_slack = LEAST_SLACK * problem.profits.iter().sum::<f64>() / problem.profits.len() as f64;
        Self { vars, step, width, least_slack }
    }

    /// The least and the greatest dual of a band at a node. The value 0 stands for exactly 0, and every other value for
    /// the cell on its side towards 0.
    fn range(&self, band: usize, view: &View) -> (f64, f64) {
        let (lower, upper) = (view.lower()[self.vars[band]], view.upper()[self.vars[band]]);
        let (low, high) = (lower * self.step, upper * self.step);
        (if lower > 0.0 { low - self.width } else { low }, if upper < 0.0 { high + self.width } else { high })
    }

    /// The upper ends of the node's ranges, and the least that duals within them subtract from the objective.
    pub fn corner(&self, problem: &ThresholdProblem, view: &View) -> (Vec<f64>, f64) {
        let bands = || 0..self.vars.len();
        let band_terms = bands().map(|band| problem.band_term(band, self.range(band, view).0)).sum();
        (bands().map(|band| self.range(band, view).1).collect(), band_terms)
    }

    /// Halves the range that loosens the bound most, if all together loosen it by more than `slack`. Where many duals
    /// are nearly optimal no split prunes, so splitting ends once it is quicker to enumerate the node's `free` choices.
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
            (problem.band_term(band, high) - problem.band_term(band, low), self.vars[band])
        };
        let open = (0..self.vars.len()).map(looseness).filter(|&(_, var)| view.lower()[var] < view.upper()[var]);
        let is_loose = open.clone().map(|own| own.0).sum::<f64>() > slack.max(self.least_slack);
        let (_, var) = open.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| is_loose)?;
        let (lower, upper) = (view.lower()[var], view.upper()[var]);
        let below = if lower < 0.0 && upper >= 0.0 { -1.0 } else { f64::midpoint(lower, upper).floor() };
        Some([BoundChange::AtMost(var, below), BoundChange::AtLeast(var, below + 1.0)])
    }
}
