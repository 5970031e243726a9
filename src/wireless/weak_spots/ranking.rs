//! The worst attacks in order, of which none holds another.
//!
//! Each attack that is found needs all its sites, and is then barred: whatever holds it and hurts more has come before,
//! and whatever holds it and hurts no more is mere padding.

use super::{Attack, Barred, Proved};
use crate::Status;
use crate::phrases::counted;
use crate::report::Table;

/// The maps of a ranking have about this many marks in all, but the first two are always drawn.
const MOST_MARKS: usize = 60_000;
const FEWEST_MAPS: usize = 2;

/// Up to `count` attacks that do any harm, and the status that ended the search for them. `first` is the worst under
/// `barred`, if that is known.
pub fn rank<A: Attack, E>(
    count: usize,
    mut barred: Barred,
    mut first: Option<A>,
    mut worst: impl FnMut(&Barred) -> Result<Proved<A>, E>,
) -> Result<(Vec<A>, Status), E> {
    let mut listed: Vec<A> = Vec::new();
    while listed.len() < count {
        let attack = match first.take().map_or_else(|| worst(&barred), |first| Ok(Ok(first)))? {
            Ok(attack) => attack,
            Err(status) => return Ok((listed, status)),
        };
        let sites = attack.sites();
        if sites.is_empty() {
            break;
        }
        if !listed.iter().map(A::sites).any(|worse| sites.iter().all(|site| worse.contains(site))) {
            listed.push(attack);
        }
        barred.add(sites);
    }
    Ok((listed, Status::Optimal))
}

/// The lines of a ranking in the details of an answer.
pub fn ranking_details(table: &Table, asked: usize, is_complete: bool) -> Vec<String> {
    let (found, mut lines) = (table.rows.len(), vec![String::new()]);
    lines.extend(table.to_text().lines().filter(|_| found > 0).map(str::to_owned));
    match (found < asked, is_complete) {
        (true, true) if found == 0 => lines.push("no attack does any harm".into()),
        (true, true) => lines.push("any other attack does no harm, or holds one of these, or is part of one".into()),
        (true, false) => lines.push(format!("the solve ended after {} of the {asked}", counted(found, "attack"))),
        (false, _) => {}
    }
    lines
}

/// How many attacks of a ranking get a map of this many marks, and a remark if some do not.
pub fn ranked_maps(attacks: usize, marks: usize) -> (usize, Option<String>) {
    let shown = attacks.min((MOST_MARKS / marks.max(1)).max(FEWEST_MAPS));
    (shown, (shown < attacks).then(|| format!("the first {shown} of the {attacks} ranked attacks have a map")))
}
