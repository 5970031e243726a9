//! The methods that start from the nominal model: `cuts`, with valid robustness cuts, and `published`.
//!
//! The published cut (17) says that the testpoints which the adversary frees are not all claimed. It names no device,
//! so it also removes the plans that jam them with stronger ones, and the search therefore proves no bound.

use super::formulation::{add_claim, choices_within_budget, nominal_need, shares};
use super::job::{Ending, Job};
use super::local_search::{LocalSearch, LocalSearchParameters};
use super::residual::Residual;
use super::threshold::ThresholdProblem;
use crate::model::{Constraint, Expr, Model, Var};
use crate::plugin::{BoundChange, Deductions, LazyConstraint, Locks, Plugins, Propagator, Verdict, View};
use crate::separators::multiband::{self, Band, Multiband, UncertainRow, cheapest_realisation};
use crate::wireless::jamming::network::NULL_BAND;
use crate::wireless::jamming::{Error, Robust};
use crate::{Solver, Status};

const PUBLISHED_CUT: &str = "published-cut";

/// The nominal model, which all threads share.
struct Form<'a> {
    problem: &'a ThresholdProblem<'a>,
    model: Model,
    /// By testpoint.
    claims: Vec<Var>,
    /// The objective, where it is not the profit of the claims.
    total: Option<Var>,
}

impl<'a> Form<'a> {
    fn new(problem: &'a ThresholdProblem<'a>, has_total: bool) -> Result<Self, Error> {
        let mut model = choices_within_budget(problem, problem.profits.len())?;
        let claim = |at: usize| add_claim(&mut model, problem, &(at + 1).to_string(), at, nominal_need(problem, at));
        let claims: Vec<Var> = (0..problem.profits.len()).map(claim).collect();
        let total = has_total.then(|| problem.add_total(&mut model));
        if total.is_none() {
            model.maximize(claims.iter().zip(&problem.profits).map(|(&claim, &profit)| profit * claim).sum::<Expr>());
        }
        Ok(Self { problem, model, claims, total })
    }

    fn point(&self, plan: &[usize], value: f64) -> Vec<f64> {
        let (network, mut point) = (self.problem.network, vec![0.0; self.model.variables().len()]);
        let claimed = if self.problem.robust == Robust::Strict { Robust::Strict } else { Robust::Nominal };
        let jammed = network.jammed(&network.heard(&self.problem.jammers(plan)), claimed);
        plan.iter().for_each(|&choice| point[choice] = 1.0);
        self.claims.iter().zip(jammed).for_each(|(&claim, jammed)| point[claim] = jammed.into());
        self.total.into_iter().for_each(|total| point[total] = value);
        point
    }

    /// The bands of the objective, by position and by their limits.
    fn bands(&self) -> (Vec<usize>, Vec<Band>) {
        let network = self.problem.network;
        match self.problem.robust {
            Robust::Nominal => (vec![NULL_BAND], vec![Band::ANY]),
            Robust::Strict => (0..network.bands.len()).map(|band| (band, network.bands[band])).unzip(),
            Robust::Guaranteed => self.problem.bands.iter().map(|&band| (band, network.bands[band])).unzip(),
        }
    }

    fn multiband(&self) -> Result<Multiband, Error> {
        let (problem, (bands, limits)) = (self.problem, self.bands());
        let row = |(testpoint, &claim): (usize, &Var)| {
            let needs = problem.network.needs(testpoint);
            let sides = || bands.iter().map(|&band| needs[band] / needs[NULL_BAND]);
            let terms = shares(problem, testpoint, needs[NULL_BAND], 2.0 * sides().fold(1.0, f64::max));
            let deviations: Vec<f64> = sides().map(|side| side - 1.0).collect();
            UncertainRow::new(Constraint::at_least(terms, 1.0), deviations)
                .switched_by(claim)
                .worth(problem.profits[testpoint])
        };
        let rows = Multiband::new(&self.model, &limits, self.claims.iter().enumerate().map(row))?.exact();
        Ok(match self.total {
            Some(total) => rows.guaranteeing(total)?,
            None => rows,
        })
    }
}

pub fn solve(problem: &ThresholdProblem, job: &mut Job, start: &[usize]) -> Result<Ending, Error> {
    let form = Form::new(problem, problem.robust == Robust::Guaranteed)?;
    let (rows, settings) = (form.multiband()?, job.settings());
    let local_search = settings.heuristics.then(|| LocalSearchParameters::new(&settings.tuning));
    let solver =
        Solver::new(&form.model).settings(settings).start(form.point(start, problem.value(start).unwrap_or(0.0)));
    let solver = solver.plugins_per_thread(|plugins| add_plugins(plugins, &form, &rows, local_search));
    let outcome = solver.on_progress(job.reporter(problem.unit, true)).solve()?;
    Ok(Ending::new(problem, outcome).counting(multiband::NAME))
}

fn add_plugins<'a>(
    plugins: &mut Plugins<'a>,
    form: &'a Form<'a>,
    rows: &Multiband,
    local_search: Option<LocalSearchParameters>,
) {
    let reach = Reach { form, weights: vec![1.0; form.problem.needs.len()], node: Residual::default() };
    plugins.propagator(reach).separator(rows.clone()).lazy(Budget(form.problem)).lazy(rows.clone());
    if let Some(parameters) = local_search {
        plugins.heuristic(LocalSearch::new(form.problem, parameters, |plan: &[usize], value| form.point(plan, value)));
    }
}

/// Algorithm 1 as printed.
pub fn solve_as_published(problem: &ThresholdProblem, job: &mut Job) -> Result<Ending, Error> {
    let form = Form::new(problem, false)?;
    let solver = Solver::new(&form.model).settings(job.settings()).plugins_per_thread(|plugins| {
        plugins.lazy(Budget(problem)).lazy(PublishedCut(&form));
    });
    let mut ending = Ending::new(problem, solver.on_progress(job.reporter(problem.unit, false)).solve()?);
    if ending.status == Status::Optimal {
        ending.status = Status::Heuristic;
    }
    Ok(Ending { bound: None, ..ending.counting(PUBLISHED_CUT) })
}

/// A propagator that fixes a testpoint's claim to 0 if the remaining budget cannot jam it.
struct Reach<'a> {
    form: &'a Form<'a>,
    weights: Vec<f64>,
    node: Residual,
}

impl Propagator for Reach<'_> {
    fn name(&self) -> &str {
        "jamming-reach"
    }

    fn propagate(&mut self, view: &View, deductions: &mut Deductions) {
        let Form { problem, claims, .. } = self.form;
        if !self.node.read(problem, view, &self.weights) {
            return deductions.close();
        }
        for (row, testpoint) in self.node.lost.iter().map(|&row| (row, row % claims.len())) {
            if problem.robust == Robust::Strict || problem.needs[row] <= nominal_need(problem, testpoint) {
                deductions.tighten(BoundChange::AtMost(claims[testpoint], 0.0));
            }
        }
    }
}

/// A lazy constraint that checks the budget with the instance's tolerance for ties, which is finer than the solver's.
struct Budget<'a>(&'a ThresholdProblem<'a>);

impl LazyConstraint for Budget<'_> {
    fn name(&self) -> &str {
        "budget"
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        let plan = self.0.chosen(point);
        if !self.0.network.affords(&self.0.jammers(&plan)) {
            verdict.reject_with(not_all(plan.into_iter().map(Var::new).collect()));
        }
    }

    fn locks(&self) -> Locks {
        Locks::Only((0..self.0.choices.len()).map(Var::new).collect())
    }
}

fn not_all(vars: Vec<Var>) -> Constraint {
    Constraint::at_most(vars.iter().map(|&var| (var, 1.0)), vars.len() as f64 - 1.0)
}

/// Solves (SEP), which frees as many claimed testpoints as it can, and answers with cut (17).
struct PublishedCut<'a>(&'a Form<'a>);

impl LazyConstraint for PublishedCut<'_> {
    fn name(&self) -> &str {
        PUBLISHED_CUT
    }

    fn check(&mut self, _: &View, point: &[f64], verdict: &mut Verdict) {
        let (Form { problem, claims, .. }, (bands, limits)) = (self.0, self.0.bands());
        let heard = problem.network.heard(&problem.jammers(&problem.chosen(point)));
        let frees = |at: usize, band: usize| point[claims[at]] > 0.5 && heard[at] <= problem.network.needs(at)[band];
        let costs = (0..claims.len()).flat_map(|at| bands.iter().map(move |&band| 0.0 - f64::from(frees(at, band))));
        let worst = cheapest_realisation(&limits, &costs.collect::<Vec<_>>());
        if worst.cost < 0.0 {
            let freed = (0..claims.len()).filter(|&at| frees(at, bands[worst.bands[at]]));
            verdict.reject_with(not_all(freed.map(|at| claims[at]).collect()));
        }
    }
}
