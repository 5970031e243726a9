//! Tiny models that aim at what breaks solvers, and settings to solve them with.

use wavecut::model::SosKind;
use wavecut::separators::NAMES;
use wavecut::{Constraint, Expr, Factorization, Model, Sense, Settings, Technique, Var};

use super::practical;

const INF: f64 = f64::INFINITY;

/// Where choices come from: a seeded generator, or a fuzzer's bytes.
pub trait Dice {
    /// A number below `count`.
    fn below(&mut self, count: usize) -> usize;

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn whole(&mut self, least: i32, most: i32) -> f64 {
        f64::from(least) + self.below((most - least + 1) as usize) as f64
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }
}

/// Every random family has empty and repeated rows, and rows that a hidden point meets exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Coefficients of 1 and 2, and variables without bounds.
    Degenerate,
    /// Tenths and hundredths, whose sums tie as decimals but not in binary.
    Ties,
    /// Sets, indicators and semi-continuous variables.
    Disjunctive,
    /// Switches for columns and rows, with coefficients up to 1e9.
    BigM,
    /// Integers with bounds up to 1e19, or none.
    HugeBounds,
    /// Coefficients from 1e-12 to 1e12.
    WideRange,
    /// Dense rows over binaries with long decimals and a few tiny ones, which need many cuts.
    Faint,
    // The rest have a structure, and are described in `practical`.
    Penalties,
    Knapsacks,
    IdenticalBins,
    IdenticalMachines,
    HiddenConflicts,
    Portfolios,
    TimeStamps,
    HugeM,
    Money,
    StrayEntries,
    PolynomialFit,
}

impl Family {
    pub const COMBINATORIAL: [Self; 3] = [Self::Penalties, Self::Knapsacks, Self::IdenticalBins];
    pub const BADLY_SCALED: [Self; 5] =
        [Self::TimeStamps, Self::HugeM, Self::Money, Self::StrayEntries, Self::PolynomialFit];
    pub const RANDOM: [Self; 7] =
        [Self::Degenerate, Self::Ties, Self::Disjunctive, Self::BigM, Self::HugeBounds, Self::WideRange, Self::Faint];

    /// Whether its numbers are so ordinary that the tolerances admit no better answer than the exact one.
    pub fn is_tame(self) -> bool {
        matches!(self, Self::Degenerate | Self::Ties | Self::Disjunctive)
            || !Self::RANDOM.contains(&self) && self != Self::StrayEntries
    }

    /// Whether every vertex has a whole objective, so that the answer has to be right to the last digit.
    pub fn is_whole(self) -> bool {
        Self::COMBINATORIAL.contains(&self) || matches!(self, Self::TimeStamps | Self::Money)
    }

    /// Whether an exact answer may hang on digits that floating point does not have.
    pub fn is_wild(self) -> bool {
        matches!(self, Self::WideRange | Self::Faint)
    }

    fn number(self, dice: &mut impl Dice, reach: i32) -> f64 {
        match self {
            Self::Degenerate => dice.pick(&[1.0, -1.0, 1.0, -1.0, 2.0, -2.0]),
            Self::Ties => dice.whole(-30, 50) / dice.pick(&[10.0, 10.0, 100.0]),
            Self::WideRange if dice.one_in(2) => {
                tidy(dice.pick(&[1.0, -1.0, 2.5, -7.0]) * 10_f64.powf(dice.whole(-reach, reach)))
            }
            Self::Faint if dice.one_in(6) => tidy(dice.whole(-9, 9) * 10_f64.powf(dice.whole(-13, -6))),
            Self::Faint => dice.pick(&[1.0, -1.0, 0.794328234724, 0.398107170553, 1.25, -0.50000000025, 0.630957344]),
            _ => dice.whole(-6, 9),
        }
    }

    fn bounds(self, dice: &mut impl Dice) -> (f64, f64) {
        let small = [(0.0, 1.0), (0.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (0.0, 5.0), (-3.0, 12.0), (2.0, 2.0), (0.5, 3.5)];
        let open = [(0.0, INF), (0.0, INF), (-INF, INF), (-INF, 3.0)];
        let huge = [(0.0, 1e6), (0.0, 1e9), (-1e9, 1e9), (0.0, 2147483647.0), (-1e12, 1e12), (-5.0, 1e15), (1.0, 1e19)];
        match self {
            Self::Faint => (0.0, 1.0),
            Self::HugeBounds if dice.one_in(2) => dice.pick(&huge),
            Self::Degenerate | Self::HugeBounds | Self::BigM if dice.one_in(3) => dice.pick(&open),
            Self::WideRange | Self::Disjunctive if dice.one_in(8) => dice.pick(&open),
            _ => dice.pick(&small),
        }
    }

    /// A random one has up to `8 * size` variables and `7 * size` rows.
    pub fn model(self, dice: &mut impl Dice, size: usize) -> Model {
        match self {
            Self::Penalties => practical::penalties(dice),
            Self::Knapsacks => practical::knapsacks(dice),
            Self::IdenticalBins => practical::identical_bins(dice),
            Self::IdenticalMachines => practical::identical_machines(dice),
            Self::HiddenConflicts => practical::hidden_conflicts(dice),
            Self::Portfolios => practical::portfolios(dice),
            Self::TimeStamps => practical::time_stamps(dice),
            Self::HugeM => practical::huge_m(dice),
            Self::Money => practical::money(dice),
            Self::StrayEntries => practical::stray_entries(dice),
            Self::PolynomialFit => practical::polynomial_fit(dice),
            _ => self.random_model(dice, size),
        }
    }

    fn random_model(self, dice: &mut impl Dice, size: usize) -> Model {
        let (mut model, mut hidden) = (Model::new(format!("{self:?}")), Vec::new());
        let (reach, integer_thirds) = (dice.pick(&[3, 6, 9, 12]), dice.below(4));
        for _ in 0..size * (1 + dice.below(if self == Self::BigM { 4 } else { 8 })) {
            let (lower, upper) = self.bounds(dice);
            let var = model.continuous("", lower..=upper);
            model.variable_mut(var).integer = dice.below(3) < integer_thirds || self == Self::Faint;
            hidden.push(dice.whole(-2, 4).clamp(lower.ceil(), upper.floor()));
        }
        let mut rows: Vec<Constraint> = Vec::new();
        for _ in 0..size * (1 + dice.below(7)) {
            let terms = if !rows.is_empty() && dice.one_in(6) {
                let (twin, factor) = (dice.below(rows.len()), dice.pick(&[1.0, -1.0, 2.0, 0.1]));
                rows[twin].terms.iter().map(|&(var, value)| (var, tidy(factor * value))).collect()
            } else {
                let length = dice.pick(&[2, 2, 3, 3, 4, 5, 8, 1, 0]) * if self == Self::Faint { 3 } else { 1 };
                (0..length).map(|_| (Var::new(dice.below(hidden.len())), self.number(dice, reach))).collect()
            };
            let room = [0.0, 0.5, self.number(dice, reach).abs()][dice.below(3)];
            let room = if dice.one_in(16 * size) { -1.0 } else { room };
            rows.push(row_near(dice, terms, &hidden, room));
        }
        match self {
            Self::BigM => add_switches(&mut model, &mut rows, dice),
            Self::Disjunctive => add_disjunctions(&mut model, &mut rows, dice),
            _ => {}
        }
        rows.into_iter().for_each(|row| _ = model.add(row));
        let mut term = |var: Var| if dice.one_in(4) { 0.0 * var } else { self.number(dice, reach) * var };
        let objective = model.vars().map(&mut term).sum::<Expr>() + dice.pick(&[0.0, 0.0, 0.5, -1000.0]);
        model.set_objective(dice.pick(&[Sense::Minimize, Sense::Maximize]), objective);
        model
    }
}

/// The nearest decimal of 15 digits.
pub fn tidy(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap()
}

/// A row that the point meets with this much room, or misses if that is negative.
fn row_near(dice: &mut impl Dice, mut terms: Vec<(Var, f64)>, point: &[f64], room: f64) -> Constraint {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by_key(|term| term.0);
    let row = Constraint::at_most(terms, 0.0);
    let less = |by: f64| super::oracle::difference(&row.terms, point, by);
    let at = less(0.0);
    let (below, above) = ((less(room), INF), (-INF, less(-room)));
    let (lower, upper) = dice.pick(&[above, below, above, below, above, below, (at, at), (less(2.0), above.1)]);
    Constraint::new(row.terms, tidy(lower), tidy(upper))
}

fn add_switches(model: &mut Model, rows: &mut Vec<Constraint>, dice: &mut impl Dice) {
    let (big, flows) = (10_f64.powf(dice.whole(3, 9)), model.vars());
    for row in rows.iter_mut().filter(|row| row.lower == -INF).take(3) {
        row.terms.push((model.binary(""), big));
        row.upper += big - dice.whole(0, 4);
    }
    rows.extend(flows.map(|flow| flow.leq(big * model.binary(""))));
}

fn add_disjunctions(model: &mut Model, rows: &mut Vec<Constraint>, dice: &mut impl Dice) {
    let vars: Vec<Var> = model.vars().collect();
    for _ in 0..1 + dice.below(3) {
        match dice.below(3) {
            0 => {
                let variable = model.variable_mut(dice.pick(&vars));
                (variable.lower, variable.upper) = dice.pick(&[(2.0, 5.0), (1.5, 12.0), (-3.0, -1.0), (1.0, INF)]);
                variable.semi_continuous = true;
            }
            1 => {
                let members: Vec<_> = vars.iter().map(|&var| (var, dice.whole(0, 199))).collect();
                let kind = dice.pick(&[SosKind::One, SosKind::Two]);
                model.add_sos("", kind, members.into_iter().filter(|member| member.1 < 120.0));
            }
            _ => {
                let switch = model.binary("");
                let Some(mut row) = rows.pop() else { continue };
                row.upper = (100.0 * (row.upper - dice.whole(0, 3))).round() / 100.0;
                model.add_indicator("", switch, dice.one_in(2), row);
            }
        }
    }
}

/// Any seed, thread count and choice of plugins, without a gap. Integers without bounds can make a tree endless, so
/// there is a node limit.
pub fn any_settings(dice: &mut impl Dice) -> Settings {
    let mut settings = usual_settings();
    (settings.seed, settings.threads) = (dice.below(100) as u64, dice.pick(&[1, 2, 3]));
    (settings.presolve, settings.heuristics) = (dice.one_in(2), dice.one_in(2));
    let rarity = dice.pick(&[20, 4, 2]);
    settings.without = Technique::ALL.iter().copied().filter(|_| dice.one_in(rarity)).collect();
    settings.separators = Some(NAMES.iter().filter(|_| !dice.one_in(rarity)).map(|&name| name.into()).collect());
    settings.factorization = dice.pick(&[Factorization::default(), Factorization::Faer]);
    settings.best_bound_nodes = dice.pick(&[1000, 1000, 0]);
    settings.eager = dice.one_in(2);
    settings
}

/// Those under which a small model meets all that a large one does.
pub fn eager_settings(dice: &mut impl Dice) -> Settings {
    let mut settings = usual_settings();
    (settings.eager, settings.seed, settings.threads) = (true, dice.below(100) as u64, dice.pick(&[1, 2]));
    // Without cuts and strong branching the tree is large enough to matter.
    if dice.one_in(2) {
        (settings.separators, settings.without) = (Some(Vec::new()), vec![Technique::StrongBranching]);
    }
    // Conflict-driven search would finish these small models before the tree begins.
    if !dice.one_in(8) {
        settings.without.extend([Technique::ConflictSearch, Technique::LocalSearch, Technique::FixPropagateRepair]);
    }
    // The heuristics that come first would leave the others nothing to find.
    if dice.one_in(3) {
        settings.without.extend([Technique::Diving, Technique::Rens, Technique::Rins, Technique::FeasibilityPump]);
    }
    settings
}

pub fn usual_settings() -> Settings {
    let mut settings = Settings::default();
    (settings.gap, settings.node_limit) = (0.0, Some(1000));
    settings
}
