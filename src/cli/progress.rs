//! The live line on a terminal: time, best value, bound and gap.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use resolvent::Number;

/// A quick run shows no line at all.
const FIRST_SHOWN_AT: Duration = Duration::from_millis(200);
/// Longer numbers are shown rounded, so that the line never wraps.
const LONGEST_NUMBER: usize = 14;

pub(super) struct Progress {
    enabled: bool,
    shown: bool,
}

impl Progress {
    pub(super) fn new(wanted: bool) -> Self {
        let capable = io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        Self { enabled: wanted && capable, shown: false }
    }

    pub(super) fn show(
        &mut self,
        elapsed: Duration,
        best: Option<&Number>,
        bound: Option<&Number>,
    ) {
        if self.enabled && elapsed >= FIRST_SHOWN_AT && has_the_terminal() {
            let _ = write!(io::stderr(), "\r{}\x1b[K", line(elapsed, best, bound));
            self.shown = true;
        }
    }

    /// Makes way for other output.
    pub(super) fn clear(&mut self) {
        if std::mem::take(&mut self.shown) {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}

/// Not in the background, nor while a black box asks for a password.
fn has_the_terminal() -> bool {
    #[cfg(unix)]
    if let Ok(foreground) = rustix::termios::tcgetpgrp(io::stderr()) {
        return foreground == rustix::process::getpgrp();
    }
    true
}

/// Rounded, however far it is past the floats.
fn scientific(number: &Number) -> String {
    let step: Number = "1e200".parse().expect("it is a number");
    let (mut number, mut shift) = (number.clone(), 0);
    while number.to_f64().is_infinite() {
        (number, shift) = (number.checked_div(&step).unwrap_or_default(), shift + 200);
    }
    let text = format!("{:.6e}", number.to_f64());
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    format!("{digits}e{}", exponent.parse().unwrap_or(0) + shift)
}

fn line(elapsed: Duration, best: Option<&Number>, bound: Option<&Number>) -> String {
    let short = |number: Option<&Number>| match number.map(|number| (number.to_string(), number)) {
        None => "-".to_owned(),
        Some((text, _)) if text.len() <= LONGEST_NUMBER => text,
        Some((_, number)) => scientific(number),
    };
    let gap = best.zip(bound).map_or("-".to_owned(), |(best, bound)| {
        let larger =
            [best.clone(), -best, bound.clone(), -bound].into_iter().max().unwrap_or_default();
        let share = (best - bound).checked_div(&larger).unwrap_or_default();
        format!("{:.2}%", 100.0 * share.to_f64().abs())
    });
    format!(
        "{:6.1} s   best {}   bound {}   gap {gap}",
        elapsed.as_secs_f64(),
        short(best),
        short(bound)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_is_relative_to_the_larger_of_best_and_bound() {
        let time = Duration::from_millis(1500);
        let (best, bound) = (Number::from(-75), Number::from(-100));
        assert_eq!(
            line(time, Some(&best), Some(&bound)),
            "   1.5 s   best -75   bound -100   gap 25.00%"
        );
        assert_eq!(
            line(time, None, Some(&u128::MAX.into())),
            "   1.5 s   best -   bound 3.402824e38   gap -"
        );
        assert_eq!(scientific(&"-25e499".parse().unwrap()), "-2.500000e500");
    }
}
