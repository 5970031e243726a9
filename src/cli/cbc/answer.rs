//! CBC's solution file, and the lines of its log that drivers read. They go by the position of each word.

use wavecut::{Model, Outcome, Row, Sense, Status};

/// What CBC writes for the objective of no solution.
const NO_OBJECTIVE: &str = "1e+50";

/// What a solution file lists.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Listing {
    #[default]
    Nonzeros,
    /// The rows, and then the nonzeros.
    Rows,
    /// The rows, and then every variable.
    All,
}

/// A status in the solution file, and in the log.
fn phrases(status: Status) -> (&'static str, &'static str) {
    match status {
        Status::Optimal => ("Optimal", "Optimal solution found"),
        Status::Infeasible => ("Infeasible", "Problem proven infeasible"),
        Status::Unbounded => ("Unbounded", "Linear relaxation unbounded"),
        Status::TimeLimit => ("Stopped on time", "Stopped on time limit"),
        Status::NodeLimit => ("Stopped on iterations", "Stopped on node limit"),
        Status::Interrupted => ("Stopped on ctrl-c", "User ctrl-c"),
        _ => ("Stopped on difficulties", "Stopped on difficulties"),
    }
}

/// Every digit, without a long run of zeros.
fn exact(value: f64) -> String {
    // Adding 0 turns -0 into 0.
    format!("{:?}", value + 0.0).trim_end_matches(".0").to_owned()
}

pub fn solution(model: &Model, outcome: &Outcome, listing: Listing) -> String {
    let status = phrases(outcome.status).0;
    let Some((values, objective)) = outcome.values.as_ref().zip(outcome.objective) else {
        // Drivers know by these words that there is no solution.
        let remark = if status.starts_with("Stopped") { " (no integer solution - continuous used)" } else { "" };
        return format!("{status}{remark} - objective value {NO_OBJECTIVE}\n");
    };
    let line = |index: usize, name: String, value: f64, prices: &Option<Vec<f64>>| {
        let price = prices.as_ref().map_or(0.0, |prices| prices[index]);
        format!("{index:>7} {name:<22} {:>23} {:>23}\n", exact(value), exact(price))
    };
    let mut text = format!("{status} - objective value {}\n", exact(objective));
    for (index, row) in model.rows().iter().enumerate().filter(|_| listing >= Listing::Rows) {
        text += &line(index, model.row_name(Row::new(index)), row.activity(values), &outcome.duals);
    }
    for var in model.vars().filter(|&var| listing == Listing::All || values[var] != 0.0) {
        text += &line(var.index(), model.var_name(var), values[var], &outcome.reduced_costs);
    }
    text
}

pub fn log(model: &Model, outcome: &Outcome, seconds: f64) -> String {
    let (rows, columns, nodes) = (model.rows().len(), model.variables().len(), outcome.nodes);
    let costs = model.variables().iter().filter(|variable| variable.cost != 0.0).count();
    let elements: usize = model.rows().iter().map(|row| row.terms.len()).sum();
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
    lines.push(format!("\nResult - {}\n", phrases(outcome.status).1));
    let facts = [
        ("Objective value:", outcome.objective.filter(|_| outcome.status != Status::Unbounded).map(exact)),
        ("Gap:", outcome.gap().filter(|_| is_open).map(exact)),
        ("Enumerated nodes:", Some(nodes.to_string())),
        ("Total iterations:", Some(iterations.to_string())),
        ("Time (Wallclock Seconds):", Some(format!("{seconds:.2}"))),
    ];
    lines.extend(facts.into_iter().filter_map(|(name, fact)| Some(format!("{name:<31} {}", fact?))));
    lines.join("\n")
}
