//! The configurations that the lab derives: those that leave one thing out, and those that measure each separator.

use super::Configuration;
use super::results::unique;
use super::run::Selection;
use crate::{Technique, separators};

/// The configurations that an entry of `leave_one_out` makes of `whole`.
pub fn lesser(whole: &Configuration, entry: &str) -> impl Iterator<Item = Configuration> {
    parts(whole, entry).into_iter().filter_map(|part| without(whole, &part))
}

/// A method has defaults of its own, which are not known here.
fn separators_of(configuration: &Configuration) -> Vec<String> {
    let usual = if configuration.method.is_none() { separators::DEFAULT } else { &[] };
    configuration.separators.clone().unwrap_or_else(|| usual.iter().map(|&name| name.into()).collect())
}

fn parts(whole: &Configuration, entry: &str) -> Vec<String> {
    match entry {
        "separators" => {
            separators_of(whole).into_iter().chain(whole.plugins.iter().map(|own| own.name.clone())).collect()
        }
        "techniques" => Technique::ALL.iter().map(|technique| technique.name().into()).collect(),
        _ => vec![entry.into()],
    }
}

/// `None` if it has no such part.
fn without(whole: &Configuration, part: &str) -> Option<Configuration> {
    let mut less = whole.clone();
    let had_it = match part {
        _ if whole.plugins.iter().any(|own| own.name == part) => {
            less.plugins.retain(|own| own.name != part);
            true
        }
        "presolve" => less.presolve.replace(false) != Some(false),
        "heuristics" => less.heuristics.replace(false) != Some(false),
        _ if Technique::from_name(part).is_none() => {
            let (left_out, kept): (Vec<_>, _) = separators_of(whole).into_iter().partition(|name| name == part);
            less.separators = Some(kept);
            !left_out.is_empty()
        }
        _ => {
            less.without.push(Technique::from_name(part)?.name().into());
            whole.without.iter().all(|name| name != part)
        }
    };
    (less.name, less.baseline) = (format!("{} without {part}", whole.name), Some(whole.name.clone()));
    had_it.then_some(less)
}

/// Marks `whole` as measured, and returns the root-only configurations that this takes: with all of its separators, with
/// none, with each alone, and with all but each. `own` names the separators among its plugins.
///
/// They have no heuristics, whose solutions fix variables by their reduced costs, and no strong branching. Both raise
/// the root's bound, by amounts that any cut changes at random.
pub fn selections(whole: &mut Configuration, own: &[String]) -> impl Iterator<Item = Configuration> + use<> {
    let (built_in, own, of) = (separators_of(whole), own.to_vec(), whole.name.clone());
    let all = unique(built_in.iter().chain(&own).cloned());
    let (mut bare, mut sets) = (Configuration { root_only: true, ..whole.clone() }, Vec::new());
    let mut was_bare = true;
    for part in ["heuristics", Technique::StrongBranching.name()] {
        if let Some(less) = without(&bare, part) {
            (bare, was_bare) = (less, false);
        }
    }
    if !all.is_empty() {
        sets.extend((!was_bare).then(|| ("all separators".to_owned(), all.clone())));
        sets.push(("no separator".into(), Vec::new()));
        whole.selection = Some(Selection { of: of.clone(), separators: all.clone() });
    }
    // With one separator or two, some of these sets are the same as others.
    let others = |name: &String| all.iter().filter(|&other| other != name).cloned().collect();
    sets.extend(all.iter().filter(|_| all.len() > 1).map(|name| (format!("only {name}"), vec![name.clone()])));
    sets.extend(all.iter().filter(|_| all.len() > 2).map(|name| (format!("all but {name}"), others(name))));
    sets.into_iter().map(move |(words, separators)| Configuration {
        name: format!("{of} at the root with {words}"),
        baseline: Some(of.clone()),
        separators: Some(built_in.iter().filter(|name| separators.contains(name)).cloned().collect()),
        muted: own.iter().filter(|name| !separators.contains(name)).cloned().collect(),
        selection: Some(Selection { of: of.clone(), separators }),
        ..bare.clone()
    })
}
