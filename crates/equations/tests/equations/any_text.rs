//! What must hold for any text. The fuzzer in `fuzz/` calls this too.

use polyspec_equations::{Text, TextError};

/// Reads a problem by each entry point. What follows an `@` serves as an override and as a formula.
pub(crate) fn read_in_every_way(input: &str) {
    let check = |error: Option<TextError>| {
        let Some(error) = error else { return };
        assert!(!error.message().is_empty() && error.to_string().starts_with(error.message()));
        assert!(error.line() >= 1 && error.span().start <= error.span().end);
    };
    let (problem, setting) = input.split_once('@').unwrap_or((input, ""));
    let mut text = Text::new(problem);
    if let Some((name, value)) = setting.split_once('=') {
        text = text.set(name, value);
    } else if !setting.is_empty() {
        check(text.values::<f64>(&[setting]).err());
    }
    let stated = text.problem();
    assert!(stated.is_err() || text.variables().is_ok());
    check(stated.err());
    if problem.contains("lambda") {
        check(text.eigen().err());
    }
}
