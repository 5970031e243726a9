//! Explanations and relaxations in the model's own names: as JSON, and for a person.

use serde_json::{Value, json};

use super::{Explanation, Member, Relaxation};
use crate::formats::JSON_FORMAT;
use crate::model::name_or;
use crate::phrases::{counted, listed, number};
use crate::search::row_text;
use crate::{Model, Status, Var};

/// A text lists no more members or moves than this.
const LINES_SHOWN: usize = 50;

/// The first of these lines, and the number of the rest.
fn shown(lines: impl ExactSizeIterator<Item = String>) -> String {
    let rest = lines.len().saturating_sub(LINES_SHOWN);
    let last = (rest > 0).then(|| format!("and {rest} more"));
    lines.take(LINES_SHOWN).chain(last).map(|line| format!("\n  {line}")).collect()
}

impl Member {
    fn name(self, model: &Model) -> String {
        match self {
            Self::Row(row) => model.row_name(row),
            Self::Set(set) => name_or(&model.sos()[set].name, 's', set),
            Self::Indicator(at) => name_or(&model.indicators()[at].name, 'i', at),
            Self::Lower(var) | Self::Upper(var) => model.var_name(var),
        }
    }

    fn line(self, model: &Model) -> String {
        let name = self.name(model);
        let or_zero = |var: Var| if model.variables()[var].semi_continuous { ", or 0" } else { "" };
        match self {
            Self::Row(row) => format!("{name}: {}", row_text(&model.rows()[row], model)),
            Self::Set(set) => format!("{name}: a set of {}", counted(model.sos()[set].members.len(), "variable")),
            Self::Indicator(at) => {
                let own = &model.indicators()[at];
                let (switch, value) = (model.var_name(own.switch), u8::from(own.active_when));
                format!("{name}: {switch} = {value} -> {}", row_text(&own.constraint, model))
            }
            Self::Lower(var) => format!("{name} >= {}{}", model.variables()[var].lower + 0.0, or_zero(var)),
            Self::Upper(var) => format!("{name} <= {}{}", model.variables()[var].upper + 0.0, or_zero(var)),
        }
    }
}

/// Each takes the model that was explained.
impl Explanation {
    /// The name of its status, which is `feasible` if the model has a solution.
    pub fn status_name(&self) -> &'static str {
        if self.status == Status::Optimal { "feasible" } else { self.status.name() }
    }

    /// The object that `wavecut explain --json` prints.
    pub fn to_json(&self, model: &Model) -> Value {
        let members = self.members();
        let names = |is_listed: fn(&&Member) -> bool| {
            Value::from_iter(members.iter().filter(is_listed).map(|own| own.name(model)))
        };
        json!({
            "format": JSON_FORMAT,
            "status": self.status_name(),
            "irreducible": self.is_irreducible,
            "rows": names(|own| matches!(own, Member::Row(_))),
            "lower_bounds": names(|own| matches!(own, Member::Lower(_))),
            "upper_bounds": names(|own| matches!(own, Member::Upper(_))),
            "sets": names(|own| matches!(own, Member::Set(_))),
            "indicators": names(|own| matches!(own, Member::Indicator(_))),
            "solves": self.solves,
            "seconds": self.seconds,
        })
    }

    /// What has been found, and the first members.
    pub fn to_text(&self, model: &Model) -> String {
        match self.status {
            Status::Infeasible => {}
            Status::Optimal => return "feasible: the model has a solution, so there is nothing to explain".into(),
            status => return format!("{status}: it is not known yet whether the model has a solution"),
        }
        let counts = [
            (self.rows.len(), "row"),
            (self.sets.len(), "set"),
            (self.indicators.len(), "indicator constraint"),
            (self.lower_bounds.len() + self.upper_bounds.len(), "bound"),
        ];
        let counts: Vec<_> = counts.iter().filter(|own| own.0 > 0).map(|own| counted(own.0, own.1)).collect();
        let has_integers = self.subsystem(model).variables().iter().any(|own| own.integer);
        let whole = if has_integers { " in whole numbers" } else { "" };
        let verdict = match self.is_irreducible {
            true => "Without any one of them there is one",
            false => "The subsystem may be reducible, since a limit has left some of them untested",
        };
        let lines = shown(self.members().into_iter().map(|member| member.line(model)));
        format!("infeasible: no solution{whole} meets {}. {verdict}.\n{lines}", listed(&counts, "and"))
    }
}

/// Each takes the model that was relaxed.
impl Relaxation {
    /// Its part of the object that `wavecut explain --json` prints.
    pub fn to_json(&self, model: &Model) -> Value {
        let moves = self.moves.iter().map(|own| {
            let (kind, name) = own.side.kind_and_name(model);
            json!({"kind": kind.replace(' ', "_"), "name": name, "from": own.from, "to": own.to})
        });
        json!({"status": self.status.name(), "total": self.total, "bound": self.bound, "moves": Value::from_iter(moves)})
    }

    /// The total, and the first moves.
    pub fn to_text(&self, model: &Model) -> String {
        let (total, bound) = (number(self.total), number(self.bound));
        let head = match (self.status, self.total) {
            (Status::Infeasible, _) => "No relaxation of sides and bounds gives the model a solution.".into(),
            (status, None) => format!("No relaxation has been found ({status})."),
            _ if self.moves.is_empty() => "The model needs no relaxation.".into(),
            (Status::Optimal, _) => format!("The least relaxation moves sides and bounds by {total} in all.\n"),
            (status, _) => {
                format!("This relaxation moves by {total} in all; the least takes {bound} or more ({status}).\n")
            }
        };
        let line = |own: &super::Move| {
            format!("{} from {} to {}", own.side.in_words(model), number(Some(own.from)), number(Some(own.to)))
        };
        head + &shown(self.moves.iter().map(line))
    }
}
