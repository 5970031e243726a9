//! Numbers as spreadsheets show them, with either decimal mark and with thousands in groups.

/// Besides the mark that is not the decimal one, these may stand between thousands.
const GROUP_MARKS: [char; 5] = [' ', '\u{2009}', '\u{202f}', '\'', '\u{2019}'];

/// The finite number that `text` is if `decimal_mark` is its decimal mark.
pub(super) fn parse(text: &str, decimal_mark: char) -> Option<f64> {
    let other = if decimal_mark == '.' { ',' } else { '.' };
    let text = text.replace('\u{2212}', "-");
    let (whole, fraction) = text.split_once(decimal_mark).unwrap_or((&text, ""));
    let groups: Vec<&str> = whole.split(|mark| mark == other || GROUP_MARKS.contains(&mark)).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let first = first.trim_start_matches(['-', '+']);
        let is_thousands = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
        if !(1..=3).contains(&first.len()) || first.starts_with('0') || !rest.iter().all(is_thousands) {
            return None;
        }
    }
    let point = if whole.len() < text.len() { "." } else { "" };
    format!("{}{point}{fraction}", groups.concat()).parse().ok().filter(|value: &f64| value.is_finite())
}
