//! The language: what texts mean, and what is said about wrong ones.

mod any_text;
mod expressions;
mod limits;
mod mistakes;
mod pasted;
mod statements;

use polyspec_equations::{Text, TextError};

/// The value of a constant formula.
fn value(formula: &str) -> f64 {
    Text::new("a = 3").values(&[formula]).unwrap_or_else(|error| panic!("{error}"))[0]
}

/// The first unknown of an ordinary problem at `x`.
fn solved_at(text: &str, x: f64) -> f64 {
    let problem = Text::new(text).ode().unwrap_or_else(|error| panic!("{error}"));
    problem.solve::<f64>().unwrap_or_else(|error| panic!("{text}: {error}")).eval_all(x).unwrap()[0]
}

fn refusal(text: &str) -> TextError {
    Text::new(text).problem().err().unwrap_or_else(|| panic!("accepted: {text:.200}"))
}

#[track_caller]
fn assert_close(found: f64, exact: f64, what: &str) {
    assert!((found - exact).abs() <= 1e-11 * exact.abs().max(1.0), "{what}: {found} is not {exact}");
}
