//! One objective of an instance as a sum of weighted threshold rows, which all methods search.
//!
//! A row is one need of one testpoint, divided by that need and with its coefficients capped at 1, so no big-M remains.
//! `nominal` has one row per testpoint. So has `strict`, at the highest band that a testpoint can be put in, since the
//! adversary has to free only one.
//!
//! `guaranteed` has a row for each band. The adversary's transportation problem equals its dual, the greatest
//!
//! ```text
//! Σ_t min_k (profit_t [t is jammed in band k] + π_k) - Σ_k max(max_k π_k, min_k π_k)
//! ```
//!
//! over the bands' duals `π`. For fixed duals each testpoint's term rises in steps as its needs are passed, so the
//! objective is again a sum of weighted rows, and the attacker maximises over plans and duals together. No dual need be
//! further from 0 than the greatest profit, and with whole profits the duals are whole.

use std::ops::Range;

use wide::f32x8;

use crate::model::{Model, Var};
use crate::sort::SharedSort;
use crate::wireless::jamming::network::{Jammer, NULL_BAND, Network};
use crate::wireless::jamming::{Error, Instance, Robust};
use crate::wireless::limits::MOST_SHARES;
use crate::wireless::radio::REACH;

/// Rows are handled in blocks of this many.
pub const LANES: usize = 8;

/// The sum of the lanes in a fixed order. That of `reduce_add` depends on the compiler's flags, and so would the
/// search.
#[inline]
pub fn lane_sum(values: f32x8) -> f32 {
    let [a, b, c, d, e, f, g, h] = values.to_array();
    (a + b + c + d) + (e + f + g + h)
}

/// Profits count as whole numbers only if their total is at most this.
const LARGEST_WHOLE_TOTAL: f64 = 1e9;
/// A share that is not 0 is raised to this, which keeps products of shares normal numbers.
const FAINTEST_SHARE: f64 = 1e-20;

/// What all threads of a search share.
pub struct ThresholdProblem<'a> {
    pub network: &'a Network<'a>,
    pub robust: Robust,
    /// The undominated jammers, site by site and by rising power and cost. Choice `i` is variable `i` of a model.
    pub choices: Vec<Jammer>,
    pub costs: Vec<f64>,
    /// The choices of each site that has any.
    pub sites: Vec<Range<usize>>,
    /// The budget, raised by the tolerance for ties.
    pub budget: f64,
    /// Profits and objectives are multiples of this, and whole ones if `whole`.
    pub unit: f64,
    pub whole: bool,
    pub profits: Vec<f64>,
    /// The bands that have a dual. Under `nominal` and `strict` there is a single one, whose dual is 0.
    pub bands: Vec<usize>,
    /// By level and then by testpoint; a testpoint's needs rise with the level.
    pub needs: Vec<f64>,
    /// For each row, its band's position in `bands`.
    band_of_row: Vec<u8>,
    /// By block of rows and then by choice, with a choice of zeros last.
    shares: Vec<f32x8>,
}

fn require_size(testpoints: usize, bands: usize, choices: usize) -> Result<(), Error> {
    let size = (testpoints * bands).saturating_mul(choices);
    if size > MOST_SHARES {
        let factors = if bands > 1 { "testpoints, bands" } else { "testpoints" };
        return Err(Error::Request(format!(
            "{factors}, sites and devices multiply to {size}; the limit is {MOST_SHARES}"
        )));
    }
    Ok(())
}

/// Refuses an instance that is too large to solve for its default objective.
pub fn validate_size(instance: &Instance) -> Result<(), Error> {
    let network = Network::new(instance);
    let bands = bands_with_duals(&network, Robust::default_for(instance));
    require_size(network.testpoints(), bands.len(), undominated_choices(&network).0.len())
}

impl<'a> ThresholdProblem<'a> {
    /// Profits are capped at `cap`. If that is above the optimum, it changes the value of no plan.
    pub fn new(network: &'a Network<'a>, robust: Robust, cap: f64) -> Result<Self, Error> {
        let (choices, sites) = undominated_choices(network);
        let (count, bands) = (network.testpoints(), bands_with_duals(network, robust));
        require_size(count, bands.len(), choices.len())?;
        let (mut needs, mut band_of_row) = (vec![0.0; count * bands.len()], vec![0; count * bands.len()]);
        let mut order: Vec<usize> = (0..bands.len()).collect();
        for testpoint in 0..count {
            let need = |band: usize| match robust {
                Robust::Strict => network.strict_need(testpoint),
                _ => network.needs(testpoint)[bands[band]],
            };
            order.order_by(|&a, &b| need(a).total_cmp(&need(b)));
            for (level, &band) in order.iter().enumerate() {
                (needs[level * count + testpoint], band_of_row[level * count + testpoint]) = (need(band), band as u8);
            }
        }
        let mut shares = vec![f32x8::ZERO; needs.len().div_ceil(LANES) * (choices.len() + 1)];
        for (row, need) in needs.iter().enumerate() {
            for (block, &jammer) in shares[row / LANES * (choices.len() + 1)..].iter_mut().zip(&choices) {
                let strength = network.strength(jammer, row % count);
                if strength > 0.0 {
                    block.as_mut_array()[row % LANES] = (strength / need).clamp(FAINTEST_SHARE, 1.0) as f32;
                }
            }
        }
        let capped = (0..count).map(|testpoint| network.profit(testpoint).min(cap));
        let (unit, whole) = unit_of(capped.clone());
        let profits = capped.map(|profit| profit / unit).collect();
        let costs = choices.iter().map(|&jammer| network.cost_of(jammer)).collect();
        let budget = network.instance.budget * REACH;
        Ok(Self {
            network,
            robust,
            choices,
            costs,
            sites,
            budget,
            unit,
            whole,
            profits,
            bands,
            needs,
            band_of_row,
            shares,
        })
    }

    pub fn blocks(&self) -> usize {
        self.needs.len().div_ceil(LANES)
    }

    /// What each choice gives of the needs of a block of rows.
    #[inline]
    pub fn shares(&self, block: usize) -> &[f32x8] {
        &self.shares[block * (self.choices.len() + 1)..][..=self.choices.len()]
    }

    pub fn greatest_profit(&self) -> f64 {
        self.profits.iter().copied().fold(0.0, f64::max)
    }

    /// What a band's dual subtracts from the dual objective. It is nondecreasing in the dual.
    pub fn band_term(&self, band: usize, dual: f64) -> f64 {
        let limits = self.network.bands[self.bands[band]];
        dual * if dual > 0.0 { limits.max } else { limits.min } as f64
    }

    /// Sets the rows' weights for these duals, and returns the sum of the testpoints' terms when nothing is jammed.
    pub fn weigh(&self, duals: &[f64], weights: &mut Vec<f64>) -> f64 {
        let (count, cheapest) = (self.profits.len(), duals.iter().copied().fold(f64::INFINITY, f64::min));
        weights.resize(self.needs.len(), 0.0);
        for (testpoint, profit) in self.profits.iter().enumerate() {
            // Once the jammers pass a level, the adversary must use a higher band, or else the cheapest band and leave
            // the testpoint jammed.
            let mut above = cheapest + profit;
            for row in (0..duals.len()).rev().map(|level| level * count + testpoint) {
                let below = above.min(duals[usize::from(self.band_of_row[row])]);
                (weights[row], above) = (above - below, below);
            }
        }
        count as f64 * cheapest
    }

    pub fn jammers(&self, plan: &[usize]) -> Vec<Jammer> {
        plan.iter().map(|&choice| self.choices[choice]).collect()
    }

    /// The objective of some choices, in order, in the physical model; `None` if they are not allowed.
    pub fn value(&self, plan: &[usize]) -> Option<f64> {
        let jammers = self.jammers(plan);
        self.network.allows(&jammers).then(|| self.network.value(&jammers, self.robust) / self.unit)
    }

    /// The choices that are 1 in a point or in a vector of bounds.
    pub fn chosen(&self, point: &[f64]) -> Vec<usize> {
        (0..self.choices.len()).filter(|&choice| point[choice] > 0.5).collect()
    }

    /// Translates any jammers into undominated choices that cost no more and jam no less.
    pub fn covering(&self, jammers: &[Jammer]) -> Vec<usize> {
        let best = |jammer: &Jammer| {
            let first = self.choices.partition_point(|choice| choice.site < jammer.site);
            let at_site = (first..self.choices.len()).take_while(|&choice| self.choices[choice].site == jammer.site);
            at_site.filter(|&choice| self.costs[choice] <= self.network.cost_of(*jammer)).last()
        };
        jammers.iter().filter_map(best).collect()
    }

    /// A model with a binary for each choice, at most one at each site, and none at some site of each barred set.
    pub fn model_of_choices(&self) -> Model {
        let mut model = Model::new("jamming");
        for Jammer { site, device } in &self.choices {
            model.binary(format!("y_{}_{}", site + 1, device + 1));
        }
        for choices in self.sites.iter().filter(|choices| choices.len() > 1) {
            let row = crate::Constraint::at_most(choices.clone().map(|choice| (Var::new(choice), 1.0)), 1.0);
            model.add_named(format!("site_{}", self.choices[choices.start].site + 1), row);
        }
        for set in self.network.barred.sets().iter().filter(|set| set.len() > 1) {
            let choices = (0..self.choices.len()).filter(|&choice| set.contains(&self.choices[choice].site));
            model
                .add(crate::Constraint::at_most(choices.map(|choice| (Var::new(choice), 1.0)), set.len() as f64 - 1.0));
        }
        model
    }

    /// Adds a variable for the objective, and maximises it.
    pub fn add_total(&self, model: &mut Model) -> Var {
        // Sums in another order may round up.
        let range = 0.0..=self.profits.iter().sum::<f64>().floor() + f64::from(!self.whole);
        let total = if self.whole { model.integer("total", range) } else { model.continuous("total", range) };
        model.maximize(1.0 * total);
        total
    }
}

/// The affordable jammers that some testpoint hears. A jammer is left out if its site has one that is as strong and
/// costs no more.
fn undominated_choices(network: &Network) -> (Vec<Jammer>, Vec<Range<usize>>) {
    let (instance, mut choices, mut sites) = (network.instance, Vec::new(), Vec::new());
    let power = |jammer: &Jammer| instance.devices[jammer.device].power_dbm;
    for site in (0..instance.sites.len()).filter(|&site| instance.gain_db.iter().any(|row| row[site].is_some())) {
        let mut jammers: Vec<Jammer> = (0..instance.devices.len()).map(|device| Jammer { site, device }).collect();
        jammers
            .order_by(|a, b| network.cost_of(*a).total_cmp(&network.cost_of(*b)).then(power(b).total_cmp(&power(a))));
        let first = choices.len();
        for jammer in jammers.into_iter().filter(|&jammer| network.allows(&[jammer])) {
            if choices[first..].last().is_none_or(|last| power(last) < power(&jammer)) {
                choices.push(jammer);
            }
        }
        sites.extend(Some(first..choices.len()).filter(|range| !range.is_empty()));
    }
    (choices, sites)
}

/// The bands that the adversary may use. A band that only helps the attacker is left out, unless its `min` forces its
/// use.
fn bands_with_duals(network: &Network, robust: Robust) -> Vec<usize> {
    let is_used = |&band: &usize| {
        let raises = |testpoint| network.needs(testpoint)[band] > network.needs(testpoint)[NULL_BAND];
        band == NULL_BAND || network.bands[band].min > 0 || (0..network.testpoints()).any(raises)
    };
    match robust {
        Robust::Guaranteed => network.reachable.iter().copied().filter(is_used).collect(),
        _ => vec![NULL_BAND],
    }
}

/// The unit of the profits, and whether all are whole multiples of it. It is their greatest common divisor, or else a
/// power of two near the greatest profit.
fn unit_of(profits: impl Iterator<Item = f64> + Clone) -> (f64, bool) {
    fn divisor(a: f64, b: f64) -> f64 {
        if b == 0.0 { a } else { divisor(b, a % b) }
    }
    let common = profits.clone().fold(0.0, divisor).max(f64::MIN_POSITIVE);
    let (total, greatest) = (profits.clone().sum::<f64>(), profits.fold(f64::MIN_POSITIVE, f64::max));
    if total / common <= LARGEST_WHOLE_TOTAL { (common, true) } else { (greatest.log2().floor().exp2(), false) }
}
