//! The 35 boundary value problems of J. R. Cash and F. Mazzia, as text.
//!
//! The statements and the listed parameter values follow the vignette `bvpTests` of the R package bvpSolve, checked
//! against DiffEqProblemLibrary.jl. Closed forms are rearranged so that they do not overflow.
//!
//! ```
//! let case = polyspec_problems::cash::Case::new(2, "1e-6").expect("there is a problem 2");
//! let solution = case.problem()?.solve::<f64>()?;
//! let exact = case.exact(0.999_999).expect("it has a closed form");
//! assert!((solution.eval(0.999_999)? - exact).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use polyspec_equations::{Text, TextError};
use polyspec_methods::OdeProblem;
use polyspec_scalar::{Number, Real};

use crate::dual_bernstein_bvp::hypergeometric;
use crate::example::Wide;

/// A problem's text, its closed form in `x`, and its listed parameter values.
type Entry = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const PROBLEMS: [Entry; 35] = [
    ("eps*y'' - y = 0; y(0) = 1; y(1) = 0", "(exp(-x/q) - exp((x-2)/q))/(1 - exp(-2/q))", "0.1 0.01 0.001"),
    ("eps*y'' - y' = 0; y(0) = 1; y(1) = 0", "(1 - exp((x-1)/eps))/(1 - exp(-1/eps))", "0.2 0.1 0.01 0.001"),
    ("eps*y'' + (2+cos(pi*x))*y' - y = -(1+eps*pi^2)*cos(pi*x) - (2+cos(pi*x))*pi*sin(pi*x); y(-1) = -1; y(1) = -1", "cos(pi*x)", "0.1 0.01 0.001"),
    ("eps*y'' + y' - (1+eps)*y = 0; y(-1) = 1 + exp(-2); y(1) = 1 + exp(-2*(1+eps)/eps)", "exp(x-1) + exp(-(1+eps)*(1+x)/eps)", "0.5 0.1 0.01"),
    ("eps*y'' - x*y' - y = -(1+eps*pi^2)*cos(pi*x) + pi*x*sin(pi*x); y(-1) = -1; y(1) = -1", "cos(pi*x)", "0.1"),
    ("eps*y'' + x*y' = -eps*pi^2*cos(pi*x) - pi*x*sin(pi*x); y(-1) = -2; y(1) = 0", "cos(pi*x) + erf(x/r)/erf(1/r)", "0.1 0.01 0.001"),
    ("eps*y'' + x*y' - y = -(1+eps*pi^2)*cos(pi*x) - pi*x*sin(pi*x); y(-1) = -1; y(1) = 1",
        "cos(pi*x) + x + (x*erf(x/r) + r/sqrt(pi)*exp(-(x/r)^2))/(erf(1/r) + r/sqrt(pi)*exp(-1/r^2))", "0.01 0.001 0.0005"),
    ("eps*y'' + y' = 0; y(0) = 1; y(1) = 2", "(2 - exp(-1/eps) - exp(-x/eps))/(1 - exp(-1/eps))", "0.2 0.1 0.01"),
    ("(eps+x^2)*y'' + 4*x*y' + 2*y = 0; y(-1) = 1/(1+eps); y(1) = 1/(1+eps)", "1/(eps+x^2)", "0.05 0.02 0.01"),
    ("eps*y'' + x*y' = 0; y(-1) = 0; y(1) = 2", "1 + erf(x/r)/erf(1/r)", "0.1 0.05 0.01"),
    ("eps*y'' - y = -(1+eps*pi^2)*cos(pi*x); y(-1) = -1; y(1) = -1", "cos(pi*x)", "0.1"),
    ("eps*y'' - y = -(1+eps*pi^2)*cos(pi*x); y(-1) = -1; y(1) = 0", "cos(pi*x) + (exp((x-1)/q) - exp(-(x+3)/q))/(1 - exp(-4/q))", "0.01 0.0025 0.0001"),
    ("eps*y'' - y = -(1+eps*pi^2)*cos(pi*x); y(-1) = 0; y(1) = -1 + exp(-2/sqrt(eps))", "cos(pi*x) + exp(-(x+1)/q)", "0.01 0.0025 0.0001"),
    ("eps*y'' - y = -(1+eps*pi^2)*cos(pi*x); y(-1) = exp(-2/sqrt(eps)); y(1) = exp(-2/sqrt(eps))", "cos(pi*x) + exp((x-1)/q) + exp(-(x+1)/q)", "0.01 0.0025 0.0001"),
    ("eps*y'' - x*y = 0; y(-1) = 1; y(1) = 1", "", "0.01 0.005 0.003"),
    ("eps^2*y'' + pi^2*y/4 = 0; y(0) = 0; y(1) = sin(pi/(2*eps))", "sin(pi*x/(2*eps))", "0.11"),
    ("y'' + 3*eps*y/(eps+x^2)^2 = 0; y(-0.1) = -0.1/sqrt(eps+0.01); y(0.1) = 0.1/sqrt(eps+0.01)", "x/sqrt(eps+x^2)", "0.01 0.001 0.0001"),
    ("eps*y'' + y' = 0; y(0) = 1; y(1) = exp(-1/eps)", "exp(-x/eps)", "0.2 0.1 0.01"),
    ("eps*y'' + exp(y)*y' - pi/2*sin(pi*x/2)*exp(2*y) = 0; y(0) = 0; y(1) = 0", "", "0.05 0.03 0.005"),
    ("eps*y'' + y'^2 = 1; y(0) = 1.745 + eps*ln((1 + exp(-1.49/eps))/2); y(1) = 1.255 + eps*ln((1 + exp(-0.51/eps))/2)",
        "1 + abs(x-0.745) + eps*ln((1 + exp(-2*abs(x-0.745)/eps))/2)", "0.5 0.3 0.01"),
    ("eps*y'' = y + y^2 - exp(-2*x/sqrt(eps)); y(0) = 1; y(1) = exp(-1/sqrt(eps))", "exp(-x/q)", "0.2 0.1 0.01"),
    ("eps*y'' + y' + y^2 = 0; y(0) = 0; y(1) = 1/2", "", "0.1 0.05 0.01"),
    ("y'' = eps*sinh(eps*y); y(0) = 0; y(1) = 1", "", "5 7 9"),
    ("eps*(1+x^2)*y*y'' - (1.2 - 2*eps*x)*y*y' + y'/y + 2*x/(1+x^2)*(1 - 0.2*y^2) = 0; y(0) = 0.9129; y(1) = 0.375", "", "0.05 0.02 0.01"),
    ("eps*y'' + y*y' - y = 0; y(0) = -1/3; y(1) = 1/3", "", "0.1 0.01 0.001"),
    ("eps*y'' + y*y' - y = 0; y(0) = 1; y(1) = -1/3", "", "0.1 0.02 0.005"),
    ("eps*y'' + y*y' - y = 0; y(0) = 1; y(1) = 1/3", "", "0.1 0.02 0.005"),
    ("eps*y'' + y*y' - y = 0; y(0) = 1; y(1) = 3/2", "", "0.1 0.02 0.005"),
    ("eps*y'' + y*y' - y = 0; y(0) = 0; y(1) = 3/2", "", "0.1 0.02 0.005"),
    ("eps*y'' + y*y' - y = 0; y(0) = -7/6; y(1) = 3/2", "", "0.1 0.02 0.01"),
    ("y' = sin(theta); theta' = M; eps*M' = -Q; eps*Q' = (y-1)*cos(theta) - M*(sec(theta) + eps*Q*tan(theta)); \
        y(0) = 0; y(1) = 0; M(0) = 0; M(1) = 0", "", "0.1 0.05 0.01"),
    ("eps*y'''' = y'*y'' - y*y'''; y(0) = 0; y'(0) = 0; y(1) = 1; y'(1) = 0", "", "0.01 0.002 0.0001"),
    ("eps*y'' = y*z' - z*y'; eps*z'''' = -z*z''' - y*y'; y(0) = -1; y(1) = 1; z(0) = 0; z'(0) = 0; z(1) = 0; z'(1) = 0", "", "0.1 0.01 0.001"),
    ("y'' + eps*exp(y) = 0; y(0) = 0; y(1) = 0", "", "0.1 0.01 0.001"),
    ("eps*y'' - x*y' + y = 0; y(-1) = 1; y(1) = 2", "", "1 0.1 0.01"),
];

/// One of the problems, at one value of its parameter `eps`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    number: usize,
    parameter: String,
}

fn cases(values: impl Fn(usize) -> &'static str) -> Vec<Case> {
    (1..=PROBLEMS.len())
        .flat_map(|number| values(number).split(' ').filter_map(move |value| Case::new(number, value)))
        .collect()
}

/// The 100 cases that the source lists. Problem 17 at 0.01 has no unique solution.
pub fn listed() -> Vec<Case> {
    cases(|number| PROBLEMS[number - 1].2)
}

/// 99 cases with far thinner layers, faster oscillations, or a parameter near a fold.
pub fn hard() -> Vec<Case> {
    cases(|number| match number {
        15 => "1e-4 1e-6",
        16 => "0.011 0.0011",
        17 | 32 => "1e-6 1e-8",
        23 => "12 16 20",
        34 => "3.5 3.5138",
        35 => "0.05 0.02",
        _ => "1e-4 1e-6 1e-8",
    })
}

impl Case {
    /// Problem `number`, from 1 to 35, at a `parameter` written as a decimal.
    pub fn new(number: usize, parameter: &str) -> Option<Self> {
        (1..=PROBLEMS.len()).contains(&number).then(|| Self { number, parameter: parameter.into() })
    }

    /// The number of the problem.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The value of `eps`, which in problem 23 is the source's μ.
    pub fn parameter(&self) -> &str {
        &self.parameter
    }

    /// The problem in the equation language.
    pub fn text(&self) -> String {
        format!("{}; eps = {}", PROBLEMS[self.number - 1].0, self.parameter)
    }

    /// The problem.
    ///
    /// # Errors
    /// If the parameter is no number, or makes a condition undefined.
    pub fn problem(&self) -> Result<OdeProblem, TextError> {
        Text::new(self.text()).ode()
    }

    /// The first unknown at `x`, computed in 1024 bits, if the problem has a closed form that can be evaluated there.
    ///
    /// For problem 34 it is the lower of the two solutions.
    pub fn exact<T: Real>(&self, x: T) -> Option<T> {
        let (x, eps) = (x.convert::<Wide>(), Wide::parse(&self.parameter).ok()?);
        let value = match self.number {
            15 => airy(x, eps),
            34 => bratu(x, eps),
            35 => Some(
                x / Wide::from_int(2)
                    + Wide::from_ratio(3, 2) * even_mode(x, eps) / even_mode(Wide::from_int(1), eps),
            ),
            _ => {
                let constants = format!(
                    "s in [0, 1]; x = {x:.310e}; eps = {}; q = sqrt(eps); r = sqrt(2*eps)",
                    self.parameter
                );
                Text::new(constants).values(&[PROBLEMS[self.number - 1].1]).ok()?.pop()
            }
        };
        value.map(Real::convert)
    }
}

/// The solution in the two power series of Airy's equation, which cancel too much below ε = 1e-5.
fn airy(x: Wide, eps: Wide) -> Option<Wide> {
    fn modes(x: Wide, eps: Wide) -> (Wide, Wide) {
        let argument = x.powi(3) / (Wide::from_int(9) * eps);
        (
            hypergeometric(Wide::from_ratio(2, 3), argument),
            x * hypergeometric(Wide::from_ratio(4, 3), argument),
        )
    }
    (eps > Wide::from_f64(1e-5)).then(|| {
        let (left, right, here) =
            (modes(Wide::from_int(-1), eps), modes(Wide::from_int(1), eps), modes(x, eps));
        ((right.1 - left.1) * here.0 - (right.0 - left.0) * here.1) / (left.0 * right.1 - right.0 * left.1)
    })
}

/// -2 ln(cosh((2x - 1) t) / cosh t), with t the least root of t = √(ε/8) cosh t.
fn bratu(x: Wide, eps: Wide) -> Option<Wide> {
    let (scale, one) = ((eps / Wide::from_int(8)).sqrt(), Wide::from_int(1));
    // The function is concave, so Newton's method climbs to its first root from below.
    let t = (0..40).fold(Wide::from_int(0), |t, _| t - (t - scale * t.cosh()) / (one - scale * t.sinh()));
    let is_root = polyspec_scalar::Scalar::abs(t - scale * t.cosh()) < Wide::epsilon().ldexp(20);
    is_root.then(|| (t.cosh() / ((x + x - one) * t).cosh()).ln().ldexp(1))
}

/// Σ zᵏ / (k! (1 - 2k)) with z = x²/2ε: the even solution of εy'' - xy' + y = 0.
fn even_mode(x: Wide, eps: Wide) -> Wide {
    let z = x.square() / eps.ldexp(1);
    let (mut sum, mut term) = (Wide::from_int(1), Wide::from_int(1));
    for k in 1..(400 + 4 * z.to_f64().min(1e6) as i64) {
        term *= z / Wide::from_int(k);
        sum += term / Wide::from_int(1 - 2 * k);
    }
    sum
}
