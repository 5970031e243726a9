//! What may be asked of jamming and throughput besides the worst attack, in Rust and as options of a request.

use super::Defence;
use crate::Sense;
use crate::formats::FormatError;
use crate::problem::{ProblemOption, Request};
use crate::wireless::fields::{amount, require};
use crate::wireless::limits::MOST_RANKED;

/// What is asked besides the worst attack. Start from the default, which is nothing, and change fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Questions {
    /// How many of the worst attacks to list, of which none holds another. With a defence, they are attacks on that.
    pub rank: usize,
    /// The defence that the attacks face.
    pub defend: Defend,
}

/// The defence that the attacks face.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Defend {
    /// None.
    #[default]
    Not,
    /// This one.
    With(Defence),
    /// The best one within this budget. The bound is then one on what any such defence achieves.
    Within(f64, Defences),
}

/// What a defence may consist of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Defences {
    /// Guards, and in a mesh its candidate links.
    #[default]
    Any,
    /// Guards alone.
    Guards,
    /// Candidate links alone.
    Links,
}

impl Defences {
    /// Each with its name on the command line, the default first.
    pub const NAMED: &[(&str, Self)] = &[("any", Self::Any), ("guards", Self::Guards), ("links", Self::Links)];
}

impl Questions {
    /// The options `rank` and `defend`.
    pub(crate) fn options() -> [ProblemOption; 2] {
        [
            ProblemOption::number("rank", "list this many of the worst attacks, of which none holds another", "K"),
            ProblemOption::number(
                "defend",
                "find the defence of at most this cost whose worst attack hurts least",
                "COST",
            ),
        ]
    }

    pub(crate) fn of(request: &Request) -> Result<Self, FormatError> {
        let (rank, defences) = (request.number("rank")?, request.option_among("defences", Defences::NAMED)?);
        let is_count = rank.is_none_or(|rank| rank >= 1.0 && rank.fract() == 0.0);
        require(is_count, || "rank".into(), "it must be a whole number from 1")?;
        let budget = request.number("defend")?;
        require(budget.is_some() || defences.is_none(), || "defences".into(), "it needs a budget, which defend gives")?;
        let defend = budget.map_or(Defend::Not, |budget| Defend::Within(budget, defences.unwrap_or_default()));
        let questions = Self { rank: rank.map_or(0, |rank| rank as usize), defend };
        questions.validate().map(|()| questions)
    }

    pub(crate) fn validate(&self) -> Result<(), FormatError> {
        require(self.rank <= MOST_RANKED, || "rank".into(), &format!("it must be at most {MOST_RANKED}"))?;
        if let Defend::Within(budget, _) = self.defend { amount(budget, || "defend".into()) } else { Ok(()) }
    }

    /// The sense of a request's objective, where that of the attacker is given.
    pub(crate) fn sense_of(request: &Request, attacker: Sense) -> Sense {
        if request.options.contains_key("defend") { super::defence::opposite(attacker) } else { attacker }
    }

    /// What a request adds to the name of the objective.
    pub(crate) fn objective_name(request: &Request) -> String {
        let of = |name: &str| request.options.get(name).map(|value| format!(" {name} {value}"));
        ["defend", "defences"].into_iter().filter_map(of).collect()
    }
}
