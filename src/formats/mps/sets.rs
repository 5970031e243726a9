//! Special ordered sets in an MPS file: in a section of their own, or between markers among the columns.

use super::draft::Draft;
use crate::Var;
use crate::exact::Decimal;
use crate::formats::number::{digits_of, parse_finite};
use crate::model::SosKind;

pub(super) struct DraftSet<'a> {
    pub name: &'a str,
    pub kind: SosKind,
    pub members: Vec<(Var, f64)>,
}

fn kind_named(word: &str) -> Option<SosKind> {
    match word {
        "S1" => Some(SosKind::One),
        "S2" => Some(SosKind::Two),
        _ => None,
    }
}

impl<'a> Draft<'a> {
    /// Either `S1 [SOS] [name] [priority]`, which opens a set, or members: `[set] column [weight]`, `column:weight`.
    pub fn add_set_line(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let is_column = |name: &str| self.column_by_name.contains_key(name);
        // Xpress names the set on each line, and it need not be the latest one.
        if let [name, column, _] | [name, column, _, _, _] = *fields
            && let Some(&set) = self.set_by_name.get(name).filter(|_| is_column(column))
        {
            let (pairs, _) = fields[1..].as_chunks();
            return pairs
                .iter()
                .try_for_each(|&[column, weight]| self.add_member(set, self.column(column)?, Some(weight)));
        }
        let is_member = matches!(*fields, [column, weight] if is_column(column) && parse_finite(weight).is_ok());
        let (column, weight) = match (fields, fields.first().and_then(|word| kind_named(word))) {
            ([_, rest @ ..], Some(kind)) if !is_member => {
                self.open_set(
                    kind,
                    if let ["SOS", name, ..] = *rest { name } else { rest.first().copied().unwrap_or_default() },
                );
                return Ok(());
            }
            (&[column, weight], _) => (column, Some(weight)),
            (&[column], _) if is_column(column) => (column, None),
            (&[member], _) => member.rsplit_once(':').map_or((member, None), |(column, weight)| (column, Some(weight))),
            _ => return Err("expected S1 or S2 and a set's name, or a column and its weight".into()),
        };
        let var = if weight.is_some() { self.mentioned_column(column) } else { self.column(column)? };
        let set = self.sets.len().checked_sub(1).ok_or("expected S1 or S2 before the members of a set")?;
        self.add_member(set, var, weight)
    }

    /// Opens a set of the columns that follow, in their order. `head` is what comes before `'MARKER'`.
    pub fn open_marked_set(&mut self, head: &[&'a str]) -> Result<(), String> {
        let (kind, name) = match *head {
            [kind, name] => (kind_named(kind).ok_or("expected S1 or S2 before the name of a set")?, name),
            [name] => (kind_named(name).unwrap_or(SosKind::One), name),
            _ => return Err("expected S1 or S2 and a set's name before 'MARKER'".into()),
        };
        self.marked_set = Some(self.sets.len());
        self.open_set(kind, name);
        Ok(())
    }

    fn open_set(&mut self, kind: SosKind, name: &'a str) {
        self.set_by_name.insert(name, self.sets.len());
        self.sets.push(DraftSet { name, kind, members: Vec::new() });
        self.digits.iter_mut().for_each(|digits| digits.written.sets.push(Vec::new()));
    }

    /// Without a weight, a member has that of its place in the set.
    pub fn add_member(&mut self, set: usize, var: Var, weight: Option<&str>) -> Result<(), String> {
        let members = &mut self.sets[set].members;
        let place = members.len() + 1;
        members.push((var, weight.map_or(Ok(place as f64), parse_finite)?));
        if let Some(digits) = &mut self.digits {
            digits.written.sets[set].push((var, weight.map_or_else(|| Decimal::new(place as i64, 0), digits_of)));
        }
        Ok(())
    }
}
