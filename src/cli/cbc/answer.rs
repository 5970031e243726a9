//! CBC's solution file, and the lines of its log that drivers read. They go by the position of each word.

use wavecut::tolerance::{EPSILON, FEASIBILITY};
use wavecut::{Model, Outcome, Row, Sense, Status, Var};

/// What CBC writes for the objective of no solution.
const NO_OBJECTIVE: &str = "1e+50";

/// What a solution file lists.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Listing {
    /// The nonzeros that are integers.
    Integers,
    #[default]
    Nonzeros,
    /// The rows, and then the nonzeros.
    Rows,
    /// The rows, and then every variable.
    All,
}

/// Whether the bound falls short of the objective by more than rounding and the solver's tolerance.
fn has_gap(outcome: &Outcome) -> bool {
    let is_apart =
        |(objective, bound): (f64, f64)| (objective - bound).abs() > FEASIBILITY.max(EPSILON * objective.abs());
    outcome.objective.zip(outcome.bound).is_some_and(is_apart)
}

/// A status in the solution file, and in the log.
fn phrases(model: &Model, outcome: &Outcome) -> (&'static str, &'static str) {
    match outcome.status {
        Status::Optimal if !model.is_linear_program() && has_gap(outcome) => {
            ("Optimal (within gap tolerance)", "Optimal solution found (within gap tolerance)")
        }
        Status::Optimal => ("Optimal", "Optimal solution found"),
        Status::Infeasible => ("Infeasible", "Problem proven infeasible"),
        Status::Unbounded => ("Unbounded", "Linear relaxation unbounded"),
        Status::TimeLimit => ("Stopped on time", "Stopped on time limit"),
        Status::NodeLimit => ("Stopped on iterations", "Stopped on node limit"),
        Status::SolutionLimit => ("Stopped on iterations", "Stopped on solution limit"),
        Status::Interrupted => ("Stopped on ctrl-c", "User ctrl-c"),
        _ => ("Stopped on difficulties", "Stopped on difficulties"),
    }
}

/// Every digit, without a long run of zeros.
fn exact(value: f64) -> String {
    // Adding 0 turns -0 into 0.
    format!("{:?}", value + 0.0).trim_end_matches(".0").to_owned()
}

/// Every digit and no exponent, which linopy does not read.
fn plain(value: f64) -> String {
    (value + 0.0).to_string()
}

pub fn solution(model: &Model, outcome: &Outcome, listing: Listing) -> String {
    let status = phrases(model, outcome).0;
    let Some((values, objective)) = outcome.values.as_ref().zip(outcome.objective) else {
        // Drivers know by these words that there is no solution.
        let remark = if status.starts_with("Stopped") { " (no integer solution - continuous used)" } else { "" };
        return format!("{status}{remark} - objective value {NO_OBJECTIVE}\n");
    };
    let line = |index: usize, name: String, value: f64, prices: &Option<Vec<f64>>| {
        let price = prices.as_ref().map_or(0.0, |prices| prices[index]);
        format!("{index:>7} {name:<22} {:>23} {:>23}\n", exact(value), exact(price))
    };
    let mut text = format!("{status} - objective value {}\n", plain(objective));
    for (index, row) in model.rows().iter().enumerate().filter(|_| listing >= Listing::Rows) {
        text += &line(index, model.row_name(Row::new(index)), row.activity(values), &outcome.duals);
    }
    let is_listed = |&var: &Var| match listing {
        Listing::Integers => values[var] != 0.0 && model.variables()[var].integer,
        Listing::Nonzeros | Listing::Rows => values[var] != 0.0,
        Listing::All => true,
    };
    for var in model.vars().filter(is_listed) {
        text += &line(var.index(), model.var_name(var), values[var], &outcome.reduced_costs);
    }
    text
}

/// `seconds` are on the wall clock.
pub fn log(model: &Model, outcome: &Outcome, seconds: f64, cpu_seconds: f64) -> String {
    let (rows, columns, nodes) = (model.rows().len(), model.variables().len(), outcome.nodes);
    let costs = model.variables().iter().filter(|variable| variable.cost != 0.0).count();
    let elements = model.nonzeros();
    let iterations = outcome.statistics.lp_iterations;
    let mut lines =
        vec![format!("Problem has {rows} rows, {columns} columns ({costs} with objective) and {elements} elements")];
    if model.sense() == Sense::Maximize {
        // Pyomo learns the sense from this line alone.
        lines.push("CoinLpIO::readLp(): Maximization problem reformulated as minimization".into());
    }
    let is_open = !matches!(outcome.status, Status::Infeasible | Status::Unbounded)
        && (outcome.objective.is_none() || outcome.objective != outcome.bound);
    if is_open {
        let worst = model.sense().sign() * f64::INFINITY;
        let [objective, bound] = [outcome.objective.unwrap_or(worst), outcome.bound.unwrap_or(-worst)].map(exact);
        lines.push(format!(
            "Cbc0005I Partial search - best objective {objective} (best possible {bound}), \
             took {iterations} iterations and {nodes} nodes ({seconds:.2} seconds)"
        ));
    }
    lines.push(format!("\nResult - {}\n", phrases(model, outcome).1));
    let bound_name = if model.sense() == Sense::Maximize { "Upper bound:" } else { "Lower bound:" };
    let facts = [
        ("Objective value:", outcome.objective.filter(|_| outcome.status != Status::Unbounded).map(plain)),
        (bound_name, outcome.bound.filter(|bound| is_open && bound.is_finite()).map(plain)),
        ("Gap:", outcome.gap().filter(|_| is_open).map(plain)),
        ("Enumerated nodes:", Some(nodes.to_string())),
        ("Total iterations:", Some(iterations.to_string())),
        ("Time (CPU seconds):", Some(format!("{cpu_seconds:.2}"))),
        ("Time (Wallclock seconds):", Some(format!("{seconds:.2}"))),
    ];
    lines.extend(facts.into_iter().filter_map(|(name, fact)| Some(format!("{name:<31} {}", fact?))));
    lines.push(format!("\nTotal time (CPU seconds):       {cpu_seconds:.2}   (Wallclock seconds):       {seconds:.2}"));
    lines.join("\n")
}
