//! What a request may ask of a model beside one optimum: a basis, ranging, the best solutions, further objectives, or a
//! certificate.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::answer::nonzero_values;
use super::result_file::row_keys;
use crate::exact::ExactModel;
use crate::formats::{FormatError, basis_to_text, quoted, read_basis};
use crate::phrases::{counted, number};
use crate::problem::{Answer, ProblemOption, Request};
use crate::{
    BestSolutions, Certified, Expr, Model, Objective, Outcome, Range, Ranging, Row, SolveError, Solver, Status, Stop,
    WarmStart,
};

pub const RANGING_OPTION: &str = "ranging";
pub const BEST_OPTION: &str = "best";

/// The details have no more lines of one table than this.
const LINES_SHOWN: usize = 20;

pub fn options() -> [ProblemOption; 6] {
    [
        ProblemOption::switch(RANGING_OPTION, "also find how far each cost and side of an LP can move"),
        ProblemOption::number(BEST_OPTION, "list this many of the best solutions, which differ in their integers", "K"),
        ProblemOption::READ_BASIS,
        ProblemOption::WRITE_BASIS,
        ProblemOption::THEN,
        ProblemOption::CERTIFICATE,
    ]
}

/// The one way of solving that a request asks for, and once it is solved, what that has found.
pub enum Task {
    Optimum,
    Ranging(Option<Ranging>),
    Best(usize, Option<Box<BestSolutions>>),
    InOrder(Vec<Objective>),
    Certified(PathBuf, Box<ExactModel>, Option<Box<Certified>>),
}

fn refusal(option: &str, cause: impl Into<String>) -> FormatError {
    FormatError::new(cause).at_field(option)
}

/// The warm start, if the request has anything to do with a basis.
pub fn warm_start(model: &Model, request: &Request) -> Result<Option<WarmStart>, FormatError> {
    if request.read_basis.is_none() && !request.write_basis {
        return Ok(None);
    } else if !model.is_linear_program() {
        return Err(FormatError::new("only a linear program has a basis; --relax takes the relaxation"));
    } else if request.write_basis && !request.then.is_empty() {
        return Err(refusal(ProblemOption::THEN.name, "its last basis has further rows, and cannot be written"));
    }
    let basis = request.read_basis.as_ref().map(|path| read_basis(model, path)).transpose()?;
    Ok(Some(basis.map(WarmStart::from_basis).unwrap_or_default()))
}

pub fn basis_file(model: &Model, warm: &mut WarmStart, stop: &Stop) -> Option<String> {
    Some(basis_to_text(model, &warm.basis(stop)?))
}

/// A row's activity, or else a variable.
fn measure_named(model: &Model, name: &str) -> Result<Expr, FormatError> {
    let row = (0..model.rows().len()).map(Row::new).find(|&row| model.row_name(row) == name);
    let found = row.map(|row| model.rows()[row].terms.iter().copied().collect());
    let found = found.or_else(|| model.vars().find(|&var| model.var_name(var) == name).map(Expr::from));
    found.ok_or_else(|| refusal(ProblemOption::THEN.name, format!("the model has no row or variable {}", quoted(name))))
}

impl Task {
    /// `exact` is the model as it is written, and is asked for only if there is to be a certificate.
    pub fn of(
        model: &Model,
        request: &Request,
        exact: impl FnOnce() -> Result<ExactModel, FormatError>,
    ) -> Result<Self, FormatError> {
        match (Self::without_certificate(model, request)?, &request.certificate) {
            (task, None) => Ok(task),
            (Self::Optimum, Some(path)) => Ok(Self::Certified(path.clone(), exact()?.into(), None)),
            _ => Err(refusal(
                ProblemOption::CERTIFICATE.name,
                "it proves one optimum, so it does not go with --ranging, --best or --then",
            )),
        }
    }

    fn without_certificate(model: &Model, request: &Request) -> Result<Self, FormatError> {
        match (request.is_on(RANGING_OPTION), request.number(BEST_OPTION)?, &request.then[..]) {
            (false, None, []) => Ok(Self::Optimum),
            (true, None, []) if model.is_linear_program() => Ok(Self::Ranging(None)),
            (true, None, []) => Err(refusal(RANGING_OPTION, "it needs a linear program; --relax takes the relaxation")),
            (false, Some(count), []) if count.fract() == 0.0 => Ok(Self::Best(count as usize, None)),
            (false, Some(_), []) => Err(refusal(BEST_OPTION, "it must be a whole number")),
            (false, None, later) => {
                let later = later.iter().map(|(sense, name)| Ok(Objective::new(*sense, measure_named(model, name)?)));
                [Ok(Objective::of(model))].into_iter().chain(later).collect::<Result<_, _>>().map(Self::InOrder)
            }
            _ => Err(FormatError::new("only one of --ranging, --best and --then can be given")),
        }
    }

    pub fn solve(&mut self, solver: Solver) -> Result<Outcome, SolveError> {
        match self {
            Self::Optimum => solver.solve(),
            Self::Certified(path, exact, found) => {
                Ok(found.insert(solver.solve_certified_as_written(exact, path)?.into()).outcome.clone())
            }
            Self::InOrder(objectives) => solver.solve_in_order(objectives),
            Self::Ranging(found) => solver.solve_with_ranging().map(|(outcome, ranging)| {
                *found = ranging;
                outcome
            }),
            Self::Best(count, found) => Ok(found.insert(Box::new(solver.solve_best(*count)?)).outcome.clone()),
        }
    }

    pub fn add_findings(&self, answer: &mut Answer, model: &Model, request: &Request, outcome: &Outcome) {
        match (self, &outcome.values) {
            (Self::Ranging(Some(ranging)), _) => add_ranging(answer, model, ranging),
            (Self::Certified(path, _, Some(certified)), _) => add_certificate(answer, path, certified),
            (Self::Ranging(None), _) => answer.details.push("there is no ranging without an optimal basis".into()),
            (Self::Best(count, Some(best)), Some(_)) => add_best(answer, model, *count, best),
            (Self::InOrder(objectives), Some(point)) => {
                let values: Vec<f64> = objectives.iter().map(|own| own.expression.value(point) + 0.0).collect();
                let line = |(own, &value): (&(_, String), _)| format!("then {}: {}", own.1, number(Some(value)));
                answer.details.splice(..0, request.then.iter().zip(&values[1..]).map(line).chain([String::new()]));
                answer.add_field("objectives", values);
            }
            _ => {}
        }
    }
}

/// A table with its first column on the left and the others on the right, after an empty line.
fn add_table<const N: usize>(answer: &mut Answer, head: [&str; N], rows: impl ExactSizeIterator<Item = [String; N]>) {
    let rest = rows.len().saturating_sub(LINES_SHOWN);
    let rows: Vec<_> = [head.map(String::from)].into_iter().chain(rows.take(LINES_SHOWN)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| match column {
        0 => format!("{text:<0$}", width(column)),
        _ => format!("  {text:>0$}", width(column)),
    };
    answer.details.push(String::new());
    answer.details.extend(rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>()));
    answer.details.extend((rest > 0).then(|| format!("and {rest} more; --json or -o gives them all")));
}

fn add_ranging(answer: &mut Answer, model: &Model, ranging: &Ranging) {
    let end = |end: f64| if end.is_finite() { number(Some(end)) } else { end.to_string() };
    let mut add = |head, names: Vec<String>, ranges: &[Range]| {
        let cells = |(name, own): (&String, &Range)| {
            [name.clone(), end(own.value), end(own.lower), end(own.upper), end(own.rate)]
        };
        add_table(answer, head, names.iter().zip(ranges).map(cells));
        let object =
            |own: &Range| json!({"value": own.value, "lower": own.lower, "upper": own.upper, "rate": own.rate});
        Map::from_iter(names.into_iter().zip(ranges.iter().map(object)))
    };
    let names = model.vars().map(|var| model.var_name(var)).collect();
    let costs = add(["variable", "cost", "from", "to", "value"], names, &ranging.costs);
    let sides = add(["row", "side", "from", "to", "dual"], row_keys(model), &ranging.sides);
    answer.add_field(RANGING_OPTION, json!({"costs": costs, "sides": sides}));
}

fn add_best(answer: &mut Answer, model: &Model, count: usize, best: &BestSolutions) {
    let first = &best.solutions[0].values;
    let changes = |values: &[f64]| {
        model.vars().filter(|&var| model.variables()[var].integer && values[var] != first[var]).count()
    };
    let rows = best.solutions.iter().enumerate();
    let rows = rows
        .map(|(place, own)| [(place + 1).to_string(), number(Some(own.objective)), changes(&own.values).to_string()]);
    add_table(answer, ["rank", "objective", "integers changed"], rows);
    if best.outcome.status != Status::Optimal {
        answer
            .details
            .push(format!("the list is not proved; a solution outside it may reach {}", number(best.bound_on_others)));
    } else if best.solutions.len() < count {
        answer.details.push(format!("the model has only {}", counted(best.solutions.len(), "such solution")));
    }
    let objects = best
        .solutions
        .iter()
        .map(|own| json!({"objective": own.objective, "values": nonzero_values(model, &own.values)}));
    answer.add_field("solutions", Value::from_iter(objects));
    answer.add_field("bound_on_others", best.bound_on_others);
}

fn add_certificate(answer: &mut Answer, path: &Path, certified: &Certified) {
    let certificate = match &certified.certificate {
        Ok(certificate) => certificate,
        Err(error) => return answer.unwritten = Some(error.clone()),
    };
    let only = if certificate.is_complete { "" } else { " only" };
    let proves = format!("{} proves{only} this: {}", path.display(), certificate.proved);
    answer.details.splice(..0, certified.correction.iter().cloned().chain([proves, String::new()]));
    answer.details.pop_if(|line| line.is_empty());
    answer.add_field(ProblemOption::CERTIFICATE.name, certified.to_json());
}
