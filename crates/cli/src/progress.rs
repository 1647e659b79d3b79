//! A line on the terminal during a long solve.

use std::io::IsTerminal;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use polyspec_methods::{Accuracy, Progress};

/// A solve that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(400);

/// Runs `solve` to the given digits and effort, and returns its result with the seconds that it took.
pub(crate) fn timed<R>(digits: u32, effort: f64, solve: impl FnOnce(&Accuracy) -> R) -> (R, f64) {
    let mut accuracy = Accuracy::digits(digits).effort(effort);
    let (bar, started) = (Arc::new(OnceLock::new()), Instant::now());
    if std::io::stderr().is_terminal() {
        let bar = bar.clone();
        accuracy = accuracy.on_progress(move |Progress { pieces, working_digits, work, time, .. }| {
            if started.elapsed() > QUIET {
                let time = time.map_or(String::new(), |time| format!("t = {time:.6}, "));
                let message = format!(
                    "{time}{pieces} pieces, {working_digits} working digits, {:.0}% of the limit on work",
                    100.0 * work
                );
                bar.get_or_init(ProgressBar::new_spinner).set_message(message);
            }
        });
    }
    let timer = Instant::now();
    let result = solve(&accuracy);
    let seconds = timer.elapsed().as_secs_f64();
    bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    (result, seconds)
}
