//! Time-dependent equations.

use std::f64::consts::PI;

use polyspec_equations::Text;
use polyspec_methods::Accuracy;
use polyspec_scalar::Complex;

use crate::{Case, Measured, Outcome, measured, points, timed};

/// The first unknown at (x, t).
pub type Exact = fn(f64, f64) -> Complex<f64>;

/// The Cole-Hopf solution from -sin(πx) with ν = 1e-3, by the trapezoidal rule.
fn burgers(x: f64, t: f64) -> f64 {
    const NU: f64 = 1e-3;
    if t == 0.0 {
        return -(PI * x).sin();
    }
    // A characteristic moves by at most t, and the heat kernel has this width around it.
    let width = (4.0 * NU * t).sqrt();
    let half = (8.0 * (t / width + 7.0)) as i32;
    let shifts = (-half..=half).map(|k| f64::from(k) * width / 8.0);
    let exponent = |shift: f64| {
        (PI * (x - shift / 2.0)).sin() * (PI * shift / 2.0).sin() / (-PI * NU) - (shift / width).powi(2)
    };
    let peak = shifts.clone().map(exponent).fold(f64::MIN, f64::max);
    let weight = |shift| (exponent(shift) - peak).exp();
    -shifts.clone().map(|shift| (PI * (x - shift)).sin() * weight(shift)).sum::<f64>()
        / shifts.map(weight).sum::<f64>()
}

/// The cases.
pub const CASES: &[Case<Exact>] = &[
    Case {
        name: "heat, Robin",
        text: "u_t = u_xx; x in [0, 1]; t in [0, 1]; u(x, 0) = cos(x); u_x(0, t) = 0; u_x(1, t) + tan(1)*u(1, t) = 0",
        exact: |x, t| ((-t).exp() * x.cos()).into(),
    },
    Case {
        name: "heat, as a system",
        text: "u_t = v_x; v = u_x; x in [0, 1]; t in [0, 1]; u(x, 0) = sin(pi*x); u(0, t) = 0; u(1, t) = 0",
        exact: |x, t| ((-PI * PI * t).exp() * (PI * x).sin()).into(),
    },
    Case {
        name: "Burgers, steepening",
        text: "u_t + u*u_x = 1e-3*u_xx; x in [-1, 1]; t in [0, 1]; u(x, 0) = -sin(pi*x); u(-1, t) = 0; u(1, t) = 0",
        exact: |x, t| burgers(x, t).into(),
    },
    Case {
        name: "Burgers, travelling",
        text: "u_t + u*u_x = 1e-3*u_xx; x in [-1, 1]; t in [0, 1]; u(x, 0) = (1 - tanh(250*x))/2; u(-1, t) = 1; u(1, t) = 0",
        exact: |x, t| ((1.0 - (250.0 * (x - t / 2.0)).tanh()) / 2.0).into(),
    },
    Case {
        name: "Fisher wave",
        text: "u_t = u_xx + u*(1-u); x in [-20, 30]; t in [0, 5]; \
               u(x, 0) = (1 + exp(x/sqrt(6)))^-2; u(-20, t) = (1 + exp(-20/sqrt(6) - 5*t/6))^-2; \
               u(30, t) = (1 + exp(30/sqrt(6) - 5*t/6))^-2",
        exact: |x, t| (1.0 + (x / 6_f64.sqrt() - 5.0 * t / 6.0).exp()).powi(-2).into(),
    },
    Case {
        name: "wave",
        text: "u_tt = u_xx; x in [-5, 5]; t in [0, 2]; u(x, 0) = exp(-10*x^2); u_t(x, 0) = 0; u(-5, t) = 0; u(5, t) = 0",
        exact: |x, t| (((-10.0 * (x - t).powi(2)).exp() + (-10.0 * (x + t).powi(2)).exp()) / 2.0).into(),
    },
    Case {
        name: "KdV soliton",
        text: "u_t + 6*u*u_x + u_xxx = 0; x in [-20, 20]; t in [0, 1]; u(x, 0) = 2*sech(x)^2; \
               u(-20, t) = 0; u(20, t) = 0; u_x(20, t) = 0",
        exact: |x, t| (2.0 / (x - 4.0 * t).cosh().powi(2)).into(),
    },
    Case {
        name: "Schrödinger soliton",
        text: "i*u_t + u_xx + 2*abs(u)^2*u = 0; x in [-36, 36]; t in [0, 1]; u(x, 0) = sech(x)*exp(i*x); \
               u(-36, t) = 0; u(36, t) = 0",
        exact: |x, t| Complex::cis(x) / (x - 2.0 * t).cosh(),
    },
    Case {
        name: "reaction-diffusion system",
        text: "u_t = u_xx + (2 - u^2 - v^2)*u - 3*v; v_t = v_xx + (2 - u^2 - v^2)*v + 3*u; x in [0, 2]; t in [0, 2]; \
               u(x, 0) = cos(x); v(x, 0) = sin(x); u(0, t) = cos(3*t); v(0, t) = sin(3*t); \
               u_x(2, t) = -sin(2 + 3*t); v_x(2, t) = cos(2 + 3*t)",
        exact: |x, t| (x + 3.0 * t).cos().into(),
    },
    Case {
        name: "periodic advection",
        text: "u_t + u_x = 0; x in [0, 2*pi]; t in [0, 10]; u(x, 0) = exp(sin(x)); u(0, t) = u(2*pi, t)",
        exact: |x, t| (x - t).sin().exp().into(),
    },
    Case {
        name: "nonlocal diffusion",
        text: "u_t = u_xx + integral(cos(x-s)*u(s, t), s, 0, 2*pi); x in [0, 2*pi]; t in [0, 1]; u(x, 0) = cos(x); \
               u_x(0, t) = 0; u_x(2*pi, t) = 0",
        exact: |x, t| (((PI - 1.0) * t).exp() * x.cos()).into(),
    },
];

/// Solves to `digits`, and compares the first unknown with `exact` on a grid.
pub fn measure(text: &str, exact: Exact, digits: u32) -> Outcome<Measured> {
    let accuracy = Accuracy::digits(digits);
    let (solution, seconds) =
        timed(|| -> Outcome<_> { Ok(Text::new(text).evolution()?.solve_to::<Complex<f64>>(&accuracy)?) });
    let (solution, mut errors) = (solution?, vec![]);
    for t in points(solution.time_span(), 7) {
        let profile = solution.at_time(t)?;
        // The mesh knows where the fronts are.
        let middles = profile.mesh().windows(2).map(|ends| 0.4 * ends[0] + 0.6 * ends[1]).collect();
        for x in [points(solution.interval(), 31), middles].concat() {
            let value = profile.eval(x)?;
            errors.push(((value - exact(x, t)).norm(), value.norm()));
        }
    }
    Ok(measured(seconds, &errors, solution.error_estimate()))
}
