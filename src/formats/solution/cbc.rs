//! CBC's solution files: a status line, and then lines of an index, a name, a value and a price.

use super::draft::Draft;
use super::numbered_lines;
use crate::Row;
use crate::formats::FormatError;

/// What stands between the status and the objective.
const OBJECTIVE_VALUE: &str = " - objective value ";

/// With these words in its status, a file lists at most the point of a relaxation.
const NO_SOLUTION: [&str; 3] = ["Infeasible", "infeasible", "no integer solution"];

/// The objective of no solution.
const NO_OBJECTIVE: &str = "1e+50";

struct Entry<'a> {
    index: usize,
    name: &'a str,
    value: &'a str,
}

/// `**` marks a value outside its bounds. The price may be missing, unless the name holds spaces.
fn entry(line: &str) -> Option<Entry<'_>> {
    fn without_last_word(text: &str) -> Option<(&str, &str)> {
        text.trim().rsplit_once(char::is_whitespace)
    }
    let (index, rest) = line.trim_start_matches("**").trim_start().split_once(char::is_whitespace)?;
    let last_two = without_last_word(rest)?;
    let (name, value) = without_last_word(last_two.0).unwrap_or(last_two);
    Some(Entry { index: index.parse().ok()?, name: name.trim_end(), value })
}

/// Whether a file that begins with this line is CBC's. A start may lack the status line.
pub(super) fn begins_file(line: &str, draft: &Draft) -> bool {
    let is_name_and_value =
        line.rsplit_once(char::is_whitespace).is_some_and(|(name, _)| draft.has_variable(name.trim_end()));
    !is_name_and_value && !line.starts_with('#') && (line.contains(OBJECTIVE_VALUE) || entry(line).is_some())
}

pub(super) fn read<'a>(text: &'a str, draft: &mut Draft<'a>) -> Result<(), FormatError> {
    let mut lines = numbered_lines(text).peekable();
    let status = lines.next_if(|(_, line)| entry(line).is_none());
    if let Some((number, line)) = status.filter(|_| !draft.is_start) {
        let (status, objective) = line.split_once(OBJECTIVE_VALUE).unwrap_or_default();
        if NO_SOLUTION.iter().any(|words| status.contains(words)) || objective == NO_OBJECTIVE {
            draft.has_no_solution = true;
            return Ok(());
        }
        draft.set_objective(number, objective.trim())?;
    }
    let rows = listed_rows(lines.clone().map_while(|(_, line)| entry(line)), draft);
    lines.skip(rows).try_for_each(|(number, line)| match entry(line) {
        Some(Entry { name, value, .. }) => draft.set_value(number, name, value),
        None if draft.is_start && !line.starts_with(|first: char| first.is_ascii_digit()) => Ok(()),
        None => Err(FormatError::new("expected an index, a name and a value").at_line(number)),
    })
}

/// How many of the first entries are rows. If there are any, they are all there, counted from 0.
fn listed_rows<'a>(entries: impl Iterator<Item = Entry<'a>>, draft: &Draft) -> usize {
    let rows = draft.model.rows().len();
    let (mut count, mut has_only_row, mut has_stranger, mut are_row_names) = (0, false, false, true);
    for Entry { index, name, .. } in entries {
        // A row may have the name of a variable, so the surest sign is that the count begins again.
        if index < count && (has_stranger || are_row_names) {
            return count;
        } else if index != count {
            break;
        }
        let is_row = index < rows && draft.model.row_name(Row::new(index)) == name;
        let is_variable = draft.has_variable(name);
        has_only_row |= is_row && !is_variable;
        has_stranger |= !is_variable;
        are_row_names &= is_row;
        count += 1;
    }
    if has_only_row { count.min(rows) } else { 0 }
}
