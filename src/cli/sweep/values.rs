//! The values of a sweep.

const MOST_VALUES: usize = 10_000;
/// A range reaches its end if it misses it by less than this share of a step.
const END_SLACK: f64 = 1e-9;

#[derive(Clone)]
pub struct Values(pub Vec<f64>);

pub fn values(text: &str) -> Result<Values, String> {
    let mut values = Vec::new();
    for part in text.split(',') {
        let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let (from, to, step) = match part.split(':').map(number).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[value]) => (value, value, 1.0),
            Some(&[from, to]) => (from, to, 1_f64.copysign(to - from)),
            Some(&[from, to, step]) if step != 0.0 => (from, to, step.copysign(to - from)),
            _ => return Err(format!("expected a number, FROM:TO or FROM:TO:STEP, found {part:?}")),
        };
        let steps = ((to - from) / step + END_SLACK).floor();
        if values.len() as f64 + steps >= MOST_VALUES as f64 {
            return Err(format!("there may be at most {MOST_VALUES} values"));
        }
        // Rounding makes 0.1 + 2 * 0.1 the 0.3 that was meant.
        let later = (1..=steps as u32).filter_map(|count| number(&format!("{:.12e}", from + f64::from(count) * step)));
        values.extend([from].into_iter().chain(later));
    }
    Ok(Values(values))
}
