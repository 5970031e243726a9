//! The members of a subsystem, and the model that some of them make.

use crate::model::name_or;
use crate::{Constraint, Model, Row, Var};

/// Lists of these are sorted, so the constraints come before the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Member {
    Row(Row),
    Set(usize),
    Indicator(usize),
    Lower(Var),
    Upper(Var),
}

impl Member {
    /// All that can exclude a point.
    pub fn all_of(model: &Model) -> Vec<Self> {
        let has_side = |own: &Constraint| own.lower.is_finite() || own.upper.is_finite();
        let mut all: Vec<_> =
            (0..model.rows().len()).map(Row::new).filter(|&row| has_side(&model.rows()[row])).map(Self::Row).collect();
        all.extend((0..model.sos().len()).map(Self::Set));
        all.extend((0..model.indicators().len()).map(Self::Indicator));
        all.extend(model.vars().filter(|&var| model.variables()[var].lower.is_finite()).map(Self::Lower));
        all.extend(model.vars().filter(|&var| model.variables()[var].upper.is_finite()).map(Self::Upper));
        all
    }

    /// The variable, if it is a bound.
    pub fn bounded(self) -> Option<Var> {
        if let Self::Lower(var) | Self::Upper(var) = self { Some(var) } else { None }
    }

    fn vars(self, model: &Model) -> impl Iterator<Item = Var> {
        let (terms, single) = match self {
            Self::Row(row) => (&model.rows()[row].terms[..], None),
            Self::Set(set) => (&model.sos()[set].members[..], None),
            Self::Indicator(at) => (&model.indicators()[at].constraint.terms[..], Some(model.indicators()[at].switch)),
            Self::Lower(var) | Self::Upper(var) => (&[][..], Some(var)),
        };
        terms.iter().map(|term| term.0).chain(single)
    }
}

/// For each variable, whether one of these members has it.
pub(super) fn used(model: &Model, members: impl Iterator<Item = Member>) -> Vec<bool> {
    let mut is_used = vec![false; model.variables().len()];
    members.flat_map(|member| member.vars(model)).for_each(|var| is_used[var] = true);
    is_used
}

/// The model of the `active` members, which are some of the `frame`. It has the variables and the rows of the whole
/// frame, those that are not active without sides, so that one basis fits all the parts of a frame.
pub(super) fn part(model: &Model, frame: &[Member], active: &[Member]) -> Model {
    let (mut part, is_used) = (Model::new(model.name()), used(model, frame.iter().copied()));
    let mut places = vec![Var::new(0); is_used.len()];
    for var in model.vars().filter(|&var| is_used[var]) {
        places[var] = part.continuous(model.var_name(var), ..);
        let (own, copy) = (&model.variables()[var], part.variable_mut(places[var]));
        (copy.integer, copy.semi_continuous) = (own.integer, own.semi_continuous);
    }
    let moved = |terms: &[(Var, f64)]| terms.iter().map(|&(var, value)| (places[var], value)).collect::<Vec<_>>();
    let mut active = active.iter().peekable();
    for member in frame {
        match (*member, active.next_if_eq(&member).is_some()) {
            (Member::Row(row), is_active) => {
                let own = &model.rows()[row];
                let (lower, upper) = if is_active { (own.lower, own.upper) } else { (-f64::INFINITY, f64::INFINITY) };
                part.add_named(model.row_name(row), Constraint::new(moved(&own.terms), lower, upper));
            }
            (_, false) => {}
            (Member::Set(set), _) => {
                let own = &model.sos()[set];
                part.add_sos(name_or(&own.name, 's', set), own.kind, moved(&own.members));
            }
            (Member::Indicator(at), _) => {
                let own = &model.indicators()[at];
                let row = Constraint::new(moved(&own.constraint.terms), own.constraint.lower, own.constraint.upper);
                part.add_indicator(name_or(&own.name, 'i', at), places[own.switch], own.active_when, row);
                part.set_bounds(places[own.switch], 0.0..=1.0);
            }
            (Member::Lower(var), _) => part.variable_mut(places[var]).lower = model.variables()[var].lower,
            (Member::Upper(var), _) => part.variable_mut(places[var]).upper = model.variables()[var].upper,
        }
    }
    // Without bounds it may be 0 anyway, and a file could not say that it is semi-continuous.
    for var in part.vars() {
        let own = part.variable_mut(var);
        own.semi_continuous &= own.lower > 0.0 || own.upper < 0.0;
    }
    part
}
