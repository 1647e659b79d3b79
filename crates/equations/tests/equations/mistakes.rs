//! Each mistake is named, and underlined where it is.

use crate::refusal;

/// Rows of a text, the place that is underlined, and a part of the message.
fn assert_refused(ending: &str, cases: &[(&str, &str, &str)]) {
    let wrong = |&(start, place, cause): &(&str, &str, &str)| {
        let text = format!("{start}{ending}");
        let error = refusal(&text);
        (&text[error.span()] != place || !error.message().contains(cause)).then(|| error.to_string())
    };
    let wrong: Vec<String> = cases.iter().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

const ENDS: &str = "; u(0) = 0; u(1) = 1";

#[test]
fn a_message_shows_the_line_with_the_place_underlined() {
    let error = refusal("# λ\r\nu(0) = 0; u(1) = 1\r\n\tu″ = ε*u + epz; eps = 1; ε = 2");
    let shown = "`epz` is not defined; did you mean `eps`?\n 3 |  u″ = ε*u + epz; eps = 1; ε = 2\n   |             ^^^";
    assert_eq!((error.line(), error.to_string().as_str()), (3, shown));
}

#[test]
fn syntax() {
    assert_refused(
        ENDS,
        &[
            ("u'' = 1/2x", "1/2x", "`(1/2)*x` or `1/(2*x)`"),
            ("u'' = e^2x", "e^2x", "`e^2*x` or `e^(2*x)`"),
            ("u'' = (1 + x", "(", "never closed"),
            ("u'' = x)", ")", "closes nothing"),
            ("u'' = x +", ";", "the statement ends here"),
            ("u'' = 1 000", "000", "an operator"),
            ("u'' = 1.2.3", "1.2.3", "one decimal point"),
            ("u'' + u", "u'' + u", "no `=`"),
            ("u'' = u; x in (0, 1)", "(", "square brackets"),
            ("u'' = u; x = [0, 1]", "[", "`x in [0, 1]`"),
            ("u'' = u; find k", "find k", "a name and a value"),
        ],
    );
}

#[test]
fn foreign_notation() {
    assert_refused(
        ENDS,
        &[
            ("u'' = 0,5*u", ",", "`0.5`"),
            ("u'' = sin(0,5)", "sin(0,5)", "`0.5`"),
            ("u'' = (0,5)*u", "(0,5)", "`0.5`"),
            ("u'' = u(0,5)", "u(0,5)", "`0.5`"),
            ("u'' = u; x in [0,5, 1]", ",", "`0.5`"),
            ("Bratu problem\nu'' = u", "Bratu problem", "starts with `#`"),
            ("Problem 3: a beam\nu'' = u", ":", "starts with `#`"),
            ("Flow in a pipe\nu'' = u", "a", "starts with `#`"),
            (r"u'' = \sin(x)", r"\", "LaTeX"),
            ("u'' = e^{x}", "{", "LaTeX"),
            ("u'' == u", "==", "single `=`"),
            ("u'' = Sin[x]", "[", "`sin(x)`"),
            ("u'' = |x|", "|", "`abs(x)`"),
            ("u'' = ½u", "½", "`(1/2)`"),
            ("u'' = sin x", "sin", "needs parentheses"),
            ("du/dx = u", "du", "primes"),
            ("d^2u/dx^2 = u", "d^2u", "primes"),
            ("d²u/dx² = u", "d", "primes"),
            ("u^(2) = 1", "u^(2)", "`diff(u, 2)`"),
            ("u'' = u(1 - u)", "u(1 - u)", "`u*(...)`"),
            ("u'' = mu(1 - u); mu = 2", "mu(1 - u)", "`mu*(...)`"),
            ("u'' = γ(1 + u); γ = 2", "γ(1 + u)", "`gamma*(...)`"),
            ("u'' = u; u'(L) = 0; u(L) = 1; find L = 1", "u(L)", "unknown end"),
            ("u'' = xu", "xu", "`x*u`"),
            ("u'' = u; u(inf) = 0", "inf", "finite"),
        ],
    );
}

#[test]
fn names() {
    assert_refused(
        ENDS,
        &[
            ("u'' = k*u", "k", "`k` is not defined"),
            ("u'' = sin(t)", "t", "`t in [0, 1]`"),
            ("u'' = lambda*u", "lambda", "polyspec eigen"),
            ("u'' = sqr(x)", "sqr", "did you mean `sqrt`"),
            ("u'' = asinh(x)", "asinh", "ln(x + sqrt(x^2 + 1))"),
            ("u'' = besselj(x)", "besselj", "no built-in function"),
            ("u'' = integral(K(x, s)*u(s), s, 0, 1)", "K(x, s)", "kernel"),
            ("u'' = a; a = 1; a = 2", "a = 2", "defined twice"),
            ("u'' = a; a = b; b = a", "a", "in terms of itself"),
            ("u'' = u; x = 1", "x = 1", "is the variable"),
            ("u'' = u; guess u = x; guess u = 1", "guess u = 1", "two guesses"),
            ("u'' = k; k = 1; guess k = 2", "k", "find k"),
            ("u'' = u; x in [0, 1]; y in [0, 1]", "y in [0, 1]", "one variable"),
            ("u_t = u_xx", "u_t", "both intervals"),
            ("u_t = u_x; t in [0, 1]; x in [0, 1]; u(x, 0) = x; u(1, t) = 1", "u(x, 0)", "order of the `in`"),
            ("u'' = diff(u, 0.5)", "0.5", "caputo"),
            ("u'' = integral(u, 0, 1)", "integral(u, 0, 1)", "integral(integrand, s, lower, upper)"),
            ("u'' = u(0)'", "u(0)", "differentiate before"),
        ],
    );
}

#[test]
fn problems_that_do_not_fit_together() {
    assert_refused(
        "",
        &[
            (" # nothing\n", "", "empty"),
            ("u'' = u; u(0) = 0; x in [0, 1]", "u'' = u", "order 2 needs 2 conditions, 1 given"),
            ("u' = u; u(0) = 0; u(1) = 1", "u(1) = 1", "one is too many"),
            ("caputo(u, 1.5) = u; u(0) = 0; x in [0, 1]", "caputo(u, 1.5) = u", "needs 2 conditions"),
            ("u' = v'; u(0) = 0; v(1) = 0", "u' = v'", "as many equations"),
            ("u' = u; u(0) = 1", "u' = u", "interval is not known"),
            ("u' = u; u(0) = 1; x in [1, 0]", "x in [1, 0]", "reversed"),
            ("u' = u; u(0) = 1; x in [0, 0]", "x in [0, 0]", "empty"),
            ("u' = u; u(2) = 1; x in [0, 1]", "u(2) = 1", "outside the interval"),
            ("u' = u; u(0) = 1/0; x in [0, 1]", "u(0) = 1/0", "infinite or undefined"),
            ("u' = u(x - 1); u(0) = 1; x in [0, 2]", "u(x - 1)", "delayed"),
            ("u_t = u''; x in [0, 1]; t in [0, 1]", "u''", "subscripts"),
        ],
    );
}
