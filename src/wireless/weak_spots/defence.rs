//! A defence as the user sees it, and the check of a result that has one.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::ATTACK_GAP;
use crate::Sense;
use crate::formats::{FormatError, JsonFile};
use crate::phrases::{counted, listed, number};
use crate::problem::{CheckFailure, Verdict, result_in};
use crate::report::map::{Point, Shape, Style};
use crate::report::{Cell, Layer};
use crate::wireless::radio::is_within;

pub const DEFENCE_COLOUR: &str = "#1b7837";
/// Two proofs of the same worst case may differ by this share.
const AGREEMENT: f64 = 4.0 * ATTACK_GAP;

/// The sites that are guarded, and so hold no jammer, and in a mesh the candidate links that are built.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Defence {
    /// The ids of the sites.
    pub guards: Vec<String>,
    /// The ids of the two ends of each link.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<[String; 2]>,
    /// What they cost together.
    pub cost: Option<f64>,
    /// The budget within which it was sought. The attack beside it is then the worst on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<f64>,
}

impl Defence {
    /// Only guards.
    pub fn of_guards(guards: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { guards: guards.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// The positions of its guards among the ids of the sites, in rising order.
    pub(crate) fn guarded<'a>(&self, sites: impl Iterator<Item = &'a String>) -> Result<Vec<usize>, String> {
        let (numbers, mut seen): (HashMap<_, _>, _) = (sites.zip(0..).collect(), HashSet::new());
        let site = |id| match numbers.get(id) {
            Some(&site) if seen.insert(site) => Ok(site),
            Some(_) => Err(format!("site {id:?} is guarded twice")),
            None => Err(format!("there is no site {id:?} to guard")),
        };
        let mut guarded = self.guards.iter().map(site).collect::<Result<Vec<usize>, _>>()?;
        guarded.sort_unstable();
        Ok(guarded)
    }

    /// Verifies its stated cost and its budget against what it does cost.
    pub(crate) fn check_cost(&self, cost: f64) -> Result<(), String> {
        match (self.cost, self.budget) {
            (Some(stated), _) if !(is_within(stated, cost) && is_within(cost, stated)) => {
                Err(format!("the defence costs {cost}, not {stated} as stated"))
            }
            (_, Some(budget)) if !is_within(cost, budget) => {
                Err(format!("the defence costs {cost}; its budget is {budget}"))
            }
            _ => Ok(()),
        }
    }

    /// `2 guards and 1 link`.
    pub(crate) fn in_words(&self) -> String {
        let parts = [(self.guards.len(), "guard"), (self.links.len(), "link")];
        let parts: Vec<_> = parts.into_iter().filter(|part| part.0 > 0).map(|part| counted(part.0, part.1)).collect();
        if parts.is_empty() { "none".into() } else { listed(&parts, "and") }
    }

    /// Its lines in the details of an answer.
    pub(crate) fn details(&self) -> Vec<String> {
        let of_budget = self.budget.map_or(String::new(), |budget| format!(" of {}", number(Some(budget))));
        let head = format!("defence    {}, for {}{of_budget}", self.in_words(), number(self.cost));
        let guards = self.guards.iter().map(|id| format!("  guard {id}"));
        [head].into_iter().chain(guards).chain(self.links.iter().map(|[a, b]| format!("  link {a} and {b}"))).collect()
    }
}

/// The marks and the table of the guarded sites, each given with its id, its place and its cost.
pub fn guard_layer<'a>(guards: impl Iterator<Item = (&'a String, Option<Point>, f64)>) -> (Style, Layer) {
    let (mut style, mut layer) =
        (Style::new("guarded site", Shape::Square, DEFENCE_COLOUR), Layer::new("guard", &["id", "cost"]));
    for (id, at, cost) in guards {
        style.add_labelled(at, 2.5, layer.push(at, [Cell::from(id), cost.into()]), id);
    }
    (style, layer)
}

pub(super) fn opposite(sense: Sense) -> Sense {
    if sense == Sense::Minimize { Sense::Maximize } else { Sense::Minimize }
}

/// What decides how a solution is checked.
#[derive(Deserialize)]
struct Outline {
    #[serde(alias = "defense")]
    defence: Option<Defence>,
    #[serde(alias = "devices")]
    sites: Option<IgnoredAny>,
}

/// The verdict on a result. `evaluate` values the attack of its solution, and `worst_on` finds the value of the worst
/// attack on a defence. A solution that has only a defence is worth that.
pub fn check_result<S: DeserializeOwned>(
    result: &Path,
    attacker: Sense,
    evaluate: impl FnOnce(&S) -> Result<f64, CheckFailure>,
    worst_on: impl FnOnce(&Defence) -> Result<f64, CheckFailure>,
) -> Result<Verdict, FormatError> {
    let outline = result_in::<Outline>(&JsonFile::read(result)?)?.1;
    let Some(Outline { defence: Some(defence), sites }) = outline else {
        return Verdict::of_result(result, attacker, evaluate);
    };
    let sense = if defence.budget.is_some() { opposite(attacker) } else { attacker };
    if sites.is_none() {
        return Verdict::of_result(result, sense, |_: &IgnoredAny| worst_on(&defence));
    }
    Verdict::of_result(result, sense, |solution: &S| {
        let own = evaluate(solution)?;
        let worst = if defence.budget.is_some() { worst_on(&defence)? } else { own };
        if (own - worst).abs() > AGREEMENT * own.abs().max(worst.abs()) {
            let [own, worst] = [own, worst].map(|value| number(Some(value)));
            return Err(CheckFailure::Rejected(format!(
                "its attack, with {own}, is not the worst on its defence, which has {worst}"
            )));
        }
        Ok(own)
    })
}
