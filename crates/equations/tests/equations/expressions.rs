use std::f64::consts::{E, PI};

use polyspec_equations::Text;
use polyspec_scalar::{F256, Number, Real, Scalar};

use crate::{assert_close, solved_at, value};

#[test]
fn operators_bind_as_in_mathematics() {
    for (formula, exact) in [
        ("1 + 2*3 - 4/8", 6.5),
        ("8 - 3 - 2", 3.0),
        ("8/4/2", 1.0),
        ("1/2*a", 1.5),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**3**2", 512.0),
        ("2^-1", 0.5),
        ("2*-a", -6.0),
        ("(-2)^3", -8.0),
        ("2a^2", 18.0),
        ("2 a", 6.0),
        ("3(a + 1)", 12.0),
        ("(a + 1)(a - 1)", 8.0),
        ("2a/4", 1.5),
        ("2e-3", 0.002),
        ("2E+3", 2000.0),
        (".5 + 5.", 5.5),
        ("2e", 2.0 * E),
        ("2e - 3", 2.0 * E - 3.0),
        ("2exp(1)", 2.0 * E),
        ("e^2", E * E),
        ("2pi", 2.0 * PI),
    ] {
        assert_close(value(formula), exact, formula);
    }
}

#[test]
fn each_function_has_its_value() {
    let x = 0.3_f64;
    for (name, exact) in [
        ("exp", x.exp()),
        ("ln", x.ln()),
        ("log", x.ln()),
        ("log10", x.log10()),
        ("sqrt", x.sqrt()),
        ("sin", x.sin()),
        ("cos", x.cos()),
        ("tan", x.tan()),
        ("cot", 1.0 / x.tan()),
        ("sec", 1.0 / x.cos()),
        ("csc", 1.0 / x.sin()),
        ("sinh", x.sinh()),
        ("cosh", x.cosh()),
        ("tanh", x.tanh()),
        ("coth", 1.0 / x.tanh()),
        ("sech", 1.0 / x.cosh()),
        ("csch", 1.0 / x.sinh()),
        ("asin", x.asin()),
        ("acos", x.acos()),
        ("atan", x.atan()),
        ("erf", 0.328_626_759_459_127_4),
    ] {
        assert_close(value(&format!("{name}(0.3)")), exact, name);
    }
    for (formula, exact) in [
        ("gamma(0.5)^2", PI),
        ("abs(-2) + 10*sign(-2)", -8.0),
        ("heaviside(-1) + 2*heaviside(0) + 4*heaviside(1)", 5.0),
        ("min(2, a) + 10*max(2, a)", 32.0),
        ("re((1 + 2i)^2)", -3.0),
        ("im(conj(1 + 2i))", -2.0),
        ("abs(3 + 4i)", 5.0),
    ] {
        assert_close(value(formula), exact, formula);
    }
}

#[test]
fn a_decimal_is_exact_in_the_working_precision() {
    let tenth = Text::new("a = 0.1").values::<F256>(&["a"]).unwrap()[0];
    assert!((tenth - F256::from_ratio(1, 10)).abs().to_f64() < 1e-75);
}

#[test]
fn derivatives_in_every_spelling() {
    for (text, exact) in [
        ("u'''' = 24; u(0) = 0; u'(0) = 0; u''(1) = 12; u'''(1) = 24", 1.0 / 16.0),
        ("diff(u, 3) = 6; u(0) = 0; diff(u)(0) = 0; diff(u, 2)(1) = 6", 1.0 / 8.0),
        ("diff(u, x, 2) = 2; u(0) = 0; u(1) = 1", 0.25),
        ("u_xx = 2; u(0) = 0; u_x(1) = 2", 0.25),
        ("((1 + x^2)*u')' = 0; u(0) = 0; u(1) = pi/4", 0.5_f64.atan()),
        ("u'^2 = 4; u(0) = 0; x in [0, 1]; guess u = x", 1.0),
        ("2 u'(x) = u(x); u(0) = 1; x in [0, 1]", 0.25_f64.exp()),
        ("caputo(u, 1.5) = 4*sqrt((x + 1)/pi); u(-1) = 0; u(1) = 4", 2.25),
    ] {
        assert_close(solved_at(text, 0.5), exact, text);
    }
}

#[test]
fn integrals_and_jumps() {
    for (text, exact) in [
        ("u = 1 + integral(u(s), s, 0, x); x in [0, 1]", E),
        ("u = 1 + integral(x*s*u(s), s, 0, 1); x in [0, 1]", 1.75),
        ("u' = 1 + integral(u'(s), s, 0, x); u(0) = 0; x in [0, 1]", E - 1.0),
        ("u + integral(u(s)/sqrt(x - s), s, 0, x) = 1 + 2*sqrt(x); x in [0, 1]", 1.0),
        ("u = sin(pi*x/2) + integral(min(x, s)*u(s), s, 0, 1); x in [0, 1]", 1.0 / (1.0 - 4.0 / (PI * PI))),
        ("u' = sign(x - 0.3); u(0) = 0; x in [0, 1]", 0.4),
        ("u' = heaviside(x - 0.3) + max(x, 0.5); u(0) = 0; x in [0, 1]", 1.325),
    ] {
        assert_close(solved_at(text, 1.0), exact, text);
    }
}
