//! Fractional and integral equations.

use std::f64::consts::PI;

use polyspec_equations::Text;
use polyspec_methods::Accuracy;
use polyspec_scalar::special::gamma;
use polyspec_scalar::{F256, Number, Real, Scalar};

use crate::{Case, Measured, Outcome, measured, points, timed};

/// Σ zᵏ/Γ(αk + β) at z = -`rate` x^α, for α and β in tenths. The wide type absorbs the cancellation.
pub fn mittag_leffler([alpha, beta]: [i64; 2], rate: F256, x: F256) -> F256 {
    let z = -rate * x.powf(F256::from_ratio(alpha, 10));
    let terms = (0..).map(|k| z.powi(k) / gamma(F256::from_ratio(alpha * i64::from(k) + beta, 10)));
    terms.take_while(|term| term.abs() > F256::from_f64(1e-50)).sum()
}

fn relaxation(alpha: i64, x: f64) -> f64 {
    mittag_leffler([alpha, 10], F256::from_int(1), x.convert()).to_f64()
}

/// The first unknown at x.
pub type Exact = fn(f64) -> f64;

/// The cases.
pub const CASES: &[Case<Exact>] = &[
    Case {
        name: "relaxation, order 0.3",
        text: "caputo(u, 0.3) = -u; x in [0, 1]; u(0) = 1",
        exact: |x| relaxation(3, x),
    },
    Case {
        name: "relaxation, order 0.5",
        text: "caputo(u, 0.5) = -u; x in [0, 1]; u(0) = 1",
        exact: |x| relaxation(5, x),
    },
    Case {
        name: "relaxation, order 0.9",
        text: "caputo(u, 0.9) = -u; x in [0, 5]; u(0) = 1",
        exact: |x| relaxation(9, x),
    },
    Case {
        name: "relaxation, order 1.5",
        text: "caputo(u, 1.5) = -u; x in [0, 5]; u(0) = 1; u'(0) = 0",
        exact: |x| relaxation(15, x),
    },
    Case {
        name: "Bagley-Torvik",
        text: "u'' + caputo(u, 1.5) + u = 1; x in [0, 2]; u(0) = 0; u'(0) = 0",
        // The Laplace transform is s⁻³/(1 + s^-½ + s⁻²), a power series in s^-½.
        exact: |x| {
            let mut series = vec![1.0];
            (1..90).for_each(|k: usize| {
                series.push(-series[k - 1] - k.checked_sub(4).map_or(0.0, |k| series[k]))
            });
            series
                .iter()
                .zip(0..)
                .map(|(c, k)| c * x.sqrt().powi(k + 4) / gamma(f64::from(k) / 2.0 + 3.0))
                .sum()
        },
    },
    Case {
        name: "nonlinear fractional BVP",
        text: "caputo(u, 1.5) + u^2 = gamma(2.7)/gamma(1.2)*x^0.2 + x^3.4; u(0) = 0; u(1) = 1",
        exact: |x| x.powf(1.7),
    },
    Case {
        name: "Abel, second kind",
        text: "u = 1 - integral(u(s)/sqrt(x-s), s, 0, x); x in [0, 1]",
        exact: |x| mittag_leffler([5, 10], F256::pi().sqrt(), x.convert()).to_f64(),
    },
    Case {
        name: "kinked kernel",
        text: "u = 1 + integral(exp(-abs(x-s))*u(s), s, 0, 1)/2; x in [0, 1]",
        exact: |x| 1.5 + x * (1.0 - x) / 2.0,
    },
    Case {
        name: "peaked kernel",
        text: "u = f + integral(w/(w^2 + (x-s)^2)*u(s), s, -1, 1)/(2*pi); x in [-1, 1]; w = 1e-3; \
               f = x - (x*(atan((1-x)/w) + atan((1+x)/w)) + w/2*ln((w^2 + (1-x)^2)/(w^2 + (1+x)^2)))/(2*pi)",
        exact: |x| x,
    },
    Case {
        name: "nonlinear Volterra system",
        text: "u' = pi*v - integral((x-s)*(u(s)^2 + v(s)^2), s, 0, x) + x^2/2; x in [0, 4]; u(0) = 0; v(0) = 1; \
               v' = -pi*u + integral(cos(x-s)*(u(s)^2 + v(s)^2), s, 0, x) - sin(x)",
        exact: |x| (PI * x).sin(),
    },
];

/// Solves a problem in one variable to `digits`, and compares its first unknown with `exact`.
pub fn measure(text: &str, exact: &dyn Fn(f64) -> f64, digits: u32) -> Outcome<Measured> {
    let (solution, seconds) =
        timed(|| -> Outcome<_> { Ok(Text::new(text).ode()?.solve_to::<f64>(&Accuracy::digits(digits))?) });
    let solution = solution?;
    let compare = |x| solution.eval(x).map(|value| ((value - exact(x)).abs(), value.abs()));
    let errors = points(solution.interval(), 23).into_iter().map(compare).collect::<Result<Vec<_>, _>>()?;
    Ok(measured(seconds, &errors, solution.error_estimate()))
}
