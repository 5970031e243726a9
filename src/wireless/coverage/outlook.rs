//! Tells someone who waits for a solve without a limit that no proof is in sight.

use crate::Progress;

/// The gap is first compared at this many seconds, and then at each doubling.
const FIRST_SECONDS: f64 = 1.5;
/// No proof is in sight if a doubling of the time leaves more than this share of the gap.
const STUBBORN_SHARE: f64 = 0.7;

#[derive(Default)]
pub struct Outlook {
    /// The seconds and the gap at the last comparison.
    last: Option<(f64, f64)>,
    has_spoken: bool,
}

impl Outlook {
    /// The advice, the first time that it is due.
    pub fn advice(&mut self, progress: &Progress) -> Option<String> {
        let (seconds, gap) = (progress.seconds, progress.gap().unwrap_or(f64::INFINITY));
        if self.has_spoken || seconds < self.last.map_or(FIRST_SECONDS, |last| 2.0 * last.0) {
            return None;
        }
        let (_, earlier) = self.last.replace((seconds, gap))?;
        self.has_spoken = gap > 0.0 && gap >= STUBBORN_SHARE * earlier;
        let state =
            if gap.is_finite() { format!("the gap is still {:.1}%", 100.0 * gap) } else { "there is no plan".into() };
        self.has_spoken.then(|| {
            format!(
                "note: no proof is in reach at this rate: after {seconds:.0} s {state}, and the solve has no limit. \
                 Ctrl-C stops it and keeps the best plan; --time-limit SECONDS stops it by itself"
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn advised_at(gap: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut outlook = Outlook::default();
        let at = |seconds: f64| Progress {
            seconds,
            objective: Some(1.0),
            bound: Some(1.0 + gap(seconds)),
            ..Progress::default()
        };
        (1..200).map(|step| 0.5 * f64::from(step)).filter(|&seconds| outlook.advice(&at(seconds)).is_some()).collect()
    }

    #[test]
    fn it_speaks_once_and_only_when_the_gap_hardly_falls() {
        assert_eq!(advised_at(|_| 0.2), [3.0]);
        assert_eq!(advised_at(|seconds| 1.0 / seconds), [0.0; 0]);
        assert_eq!(advised_at(|seconds| 1.0 / seconds.min(6.0)), [12.0]);
    }
}
