//! HiGHS' solution files, in its raw, sparse and pretty styles.

use super::draft::Draft;
use super::numbered_lines;
use crate::formats::FormatError;

const RAW_HEAD: &str = "Model status";
const PRETTY_HEAD: &str = "Columns";

/// Whether a file that begins with this line is HiGHS'.
pub(super) fn begins_file(line: &str) -> bool {
    matches!(line, RAW_HEAD | PRETTY_HEAD)
}

pub(super) fn read<'a>(text: &'a str, draft: &mut Draft<'a>) -> Result<(), FormatError> {
    let mut lines = numbered_lines(text);
    if lines.next().is_some_and(|(_, head)| head == PRETTY_HEAD) { pretty(lines, draft) } else { raw(lines, draft) }
}

fn truncated(text: &str, line: usize) -> FormatError {
    FormatError::new(format!("the file ends without {text}: it is truncated")).at_line(line)
}

/// `# Columns 3`, and as many lines of a name and a value. A negative count is that of the nonzeros, each with its index.
fn raw<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>, draft: &mut Draft<'a>) -> Result<(), FormatError> {
    let mut last = 1;
    while let Some((number, line)) = lines.next() {
        last = number;
        let fail = |line, cause: &str| FormatError::new(cause).at_line(line);
        match *line.split_whitespace().take(3).collect::<Vec<_>>() {
            // This follows `# Primal solution values` if there are none.
            ["None"] => {
                draft.has_no_solution = true;
                return Ok(());
            }
            ["Objective", value] => draft.set_objective(number, value)?,
            ["#", "Columns", count] => {
                let count: i64 = count.parse().map_err(|_| fail(number, "expected the number of columns"))?;
                for _ in 0..count.unsigned_abs() {
                    let (at, line) = lines.next().ok_or_else(|| truncated("all these columns", number))?;
                    let entry = if count < 0 { line.rsplit_once(' ').map(|(entry, _)| entry) } else { Some(line) };
                    let entry = entry.and_then(|entry| entry.rsplit_once(char::is_whitespace));
                    let (name, value) = entry.ok_or_else(|| fail(at, "expected a name and a value"))?;
                    draft.set_value(at, name.trim_end(), value)?;
                }
                return Ok(());
            }
            _ => {}
        }
    }
    Err(truncated("`# Columns`", last))
}

/// A table of an index, perhaps a status, both bounds, the value and more, with the name last.
fn pretty<'a>(lines: impl Iterator<Item = (usize, &'a str)>, draft: &mut Draft<'a>) -> Result<(), FormatError> {
    const NUMBERS_BEFORE_VALUE: usize = 3;
    let (mut in_columns, mut last) = (true, 1);
    for (number, line) in lines.skip(1) {
        last = number;
        in_columns &= line != "Rows";
        if in_columns {
            let (figures, name) = line.rsplit_once(char::is_whitespace).unwrap_or_default();
            let value = figures.split_whitespace().filter(|word| word.parse::<f64>().is_ok()).nth(NUMBERS_BEFORE_VALUE);
            let value = value.ok_or_else(|| FormatError::new("it holds no value for this column").at_line(number))?;
            draft.set_value(number, name, value)?;
        } else if let Some(objective) = line.strip_prefix("Objective value:") {
            return draft.set_objective(number, objective.trim());
        }
    }
    Err(truncated("`Objective value:`", last))
}
