//! Numbers and lists as they stand in messages. This is public only for the `wavecut` binary.

use crate::Model;
use crate::spread::Spread;

/// A number for a person, and `-` for none. It has ten significant digits, or two decimals where those would end before
/// the point and leave zeros that are not true.
pub fn number(value: Option<f64>) -> String {
    const WITHOUT_EXPONENT: std::ops::Range<f64> = 1e-4..1e15;
    const ELEVEN_DIGITS: f64 = 1e10;
    let Some(value) = value.filter(|value| value.is_finite()) else { return "-".into() };
    let is_long = (ELEVEN_DIGITS..WITHOUT_EXPONENT.end).contains(&value.abs());
    let digits = if is_long { format!("{value:.2}") } else { format!("{value:.9e}") };
    match digits.parse().unwrap_or(value) {
        0.0 => "0".into(),
        rounded if WITHOUT_EXPONENT.contains(&rounded.abs()) => format!("{rounded}"),
        rounded => format!("{rounded:e}"),
    }
}

/// A relative gap for a person.
pub fn percent(gap: Option<f64>) -> String {
    gap.filter(|gap| gap.is_finite()).map_or("-".into(), |gap| format!("{:.2}%", 100.0 * gap))
}

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b and c`, with any conjunction.
pub fn listed(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// A line as a sentence, with a capital and a full stop.
pub(crate) fn sentence(line: &str) -> String {
    let mut letters = line.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// The size of a model.
pub fn model_size(rows: usize, variables: usize, integers: usize, nonzeros: usize) -> String {
    let [rows, variables, nonzeros] =
        [(rows, "row"), (variables, "variable"), (nonzeros, "nonzero")].map(|(count, noun)| counted(count, noun));
    format!("{rows}, {variables} ({integers} integer), {nonzeros}")
}

/// The least and greatest sizes of a model's numbers, which tell how well it is scaled.
pub fn ranges(model: &Model) -> String {
    fn range(numbers: impl Iterator<Item = f64>) -> String {
        let Spread { least, greatest } = Spread::of_nonzeros(numbers.filter(|number| number.is_finite()));
        if least > greatest { "none".into() } else { format!("{least:.0e} to {greatest:.0e}") }
    }
    let rows = || model.rows().iter().chain(model.indicators().iter().map(|indicator| &indicator.constraint));
    format!(
        "ranges: coefficients {}, costs {}, sides {}, bounds {}",
        range(rows().flat_map(|row| &row.terms).map(|term| term.1)),
        range(model.variables().iter().map(|own| own.cost)),
        range(rows().flat_map(|row| [row.lower, row.upper])),
        range(model.variables().iter().flat_map(|own| [own.lower, own.upper])),
    )
}
