use std::f64::consts::{E, PI};

use polyspec_equations::{Problem, Text};

use crate::{assert_close, solved_at};

#[test]
fn each_kind_of_statement() {
    for (text, exact) in [
        ("u(1) = 1 # right\n\nu'' = 2;;u(0) = 0;", 0.25),
        ("u'' = 2, u(0) = u(1) = 0", -0.25),
        ("u'' = 0; u(0) = 0; u'(1) + 2*u(1)^2 = u(0.5) + 9; guess u = x", 1.0),
        ("u' = 2; integral(u(s), s, 0, 1) = 2; x in [0, 1]", 2.0),
        ("u'' - u = -2*cos(x); u(0) = u(2*pi); u'(0) = u'(2*pi)", 0.5_f64.cos()),
        ("u'' + 2*u'/x = 6; u'(0) = 0; u(1) = 1", 0.25),
        ("u'' = v; v' = 6; u(0) = 0; v(0) = 0; u(1) = 1", 0.125),
        ("u' = b; b = 2*a_1; a_1 = 3; u(0) = 0; x in [0, 1]", 3.0),
        ("u' = k; k = 2*x; u(0) = 0; x in [0, 1]", 0.25),
        ("x' = x; x(0) = 1; t in [0, 1]", E.sqrt()),
        ("u' = e^2 + i + pi; e = 2; i = 1; pi = 3; u(0) = 0; x in [0, 1]", 4.0),
        ("u' = gamma*gamma(4); gamma = 2; u(0) = 0; x in [0, 1]", 6.0),
        ("u'' + exp(u) = 0; u(0) = 0; u(1) = 0", 0.140_539_214_400_471_8),
        ("u'' + exp(u) = 0; u(0) = 0; u(1) = 0; guess u = 16*x*(1-x)", 4.091_467_246_189_26),
    ] {
        assert_close(solved_at(text, 0.5), exact, text);
    }
}

#[test]
fn find_adds_an_unknown_constant() {
    let text = "u'' + k*u = 0; u(0) = 0; u(1) = 0; u'(0) = 1; find k = 10; guess u = x*(1-x)";
    let problem = Text::new(text).ode().unwrap();
    assert_eq!(problem.parameters(), ["k"]);
    assert_close(problem.solve::<f64>().unwrap().parameters()[0], PI * PI, text);
}

#[test]
fn set_overrides_a_constant_and_those_that_use_it() {
    let text = Text::new("u' = b*c; b = 2*a; a = 1; u(0) = 0; x in [0, 1]");
    let changed = text.clone().set("a", "pi/2").set("c", 5);
    assert_eq!(changed.values::<f64>(&["b", "c"]).unwrap(), [PI, 5.0]);
    for name in ["u", "x", "aa"] {
        let error = text.clone().set(name, 1).problem().unwrap_err();
        assert!(error.message().contains(&format!("no constant `{name}`")), "{error}");
    }
    assert!(text.set("a", "1; u(1) = 2").problem().unwrap_err().message().contains("NAME=VALUE"));
}

#[test]
fn arguments_follow_the_order_of_the_intervals() {
    for (text, variables) in [
        ("u_t = u_xx; x in [0, 1]; t in [1, 2]; u(x, 1) = x^2 + 2; u(0, t) = 2*t; u_x(1, t) = 2", ["x", "t"]),
        (
            "u_t = (u_r)_r; t in [1, 2]; r in [0, 1]; u(1, r) = r^2 + 2; u(t, 0) = 2*t; u_r(t, 1) = 2",
            ["t", "r"],
        ),
    ] {
        assert_eq!(Text::new(text).variables().unwrap(), variables);
        let Ok(Problem::Evolution(problem)) = Text::new(text).problem() else { panic!("{text}") };
        assert!((problem.solve::<f64>().unwrap().eval(0.5, 2.0).unwrap() - 4.25).abs() < 1e-7, "{text}");
    }
}

#[test]
fn the_eigenvalue_is_lambda() {
    let with = |equation: &str| Text::new(format!("{equation}; u(0) = 0; u(1) = 0")).eigen();
    assert!(with("-u'' = λ*u").is_ok());
    for (equation, cause) in [
        ("-u'' = lambda*u; lambda = 1", "takes no value"),
        ("-u'' = E*u", "call it `lambda`"),
        ("-u'' = lambda^2*u", "linear"),
        ("-u'' = lambda*u + 1", "homogeneous"),
    ] {
        let error = with(equation).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}
