//! Checks that a [`Basis`] obeys the laws that series and solvers rely on.
//!
//! One line tests a basis in `f64`, in double-double, and in `Float` at 256 bits and at its widest:
//!
//! ```
//! use polyspec_polys::{Bernstein, Interval, assert_conforms};
//!
//! assert_conforms!(T => Bernstein::on(Interval::<T>::unit()));
//! ```
//!
//! Tolerances follow the type, so a constant that passed through `f64` fails in the wider ones.

mod orthogonality;

use std::fmt;

use polyspec_scalar::Real;

use crate::{Basis, Domain, Jacobi, PolyError, Series, tabulate};

#[doc(hidden)]
pub use polyspec_scalar::{DoubleDouble, F256, F1024};

/// Panics, saying which law broke and where, unless a basis passes [`check`] in every kind of number type.
///
/// In `assert_conforms!(T => expression)` the expression makes the basis, and `T` names the number type in it.
#[macro_export]
macro_rules! assert_conforms {
    ($real:ident => $basis:expr) => {{
        $crate::assert_conforms!(@in f64, $real, $basis);
        $crate::assert_conforms!(@in $crate::conformance::DoubleDouble, $real, $basis);
        $crate::assert_conforms!(@in $crate::conformance::F256, $real, $basis);
        $crate::assert_conforms!(@in $crate::conformance::F1024, $real, $basis);
    }};
    (@in $number:ty, $real:ident, $basis:expr) => {{
        type $real = $number;
        if let Err(violation) = $crate::conformance::check::<$real, _>(&$basis) {
            panic!("{violation}");
        }
    }};
}

const DEGREES: [usize; 6] = [0, 1, 2, 3, 5, 8];
/// The rounding error allowed, in epsilons of the size of the terms; at degree n, 2ⁿ times this.
const ROUNDING: i64 = 1 << 10;

/// A law that every basis obeys.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// A sum, at one point or many, is the coefficients times the values.
    Evaluation,
    /// Derivatives of the values and of a series agree with each other and with difference quotients.
    Derivative,
    /// The derivative of an antiderivative is the series itself.
    Integral,
    /// Interpolating a series, raising its degree or changing its basis leaves the function as it was.
    Conversion,
    /// A product of series has the product of their values.
    Product,
    /// The nodes are as many as asked for, ascending and in the domain.
    Nodes,
    /// The weight integrates to the mass.
    Mass,
    /// The polynomials of a family are orthogonal under its weight.
    Orthogonality,
}

/// Which law a basis broke, and where.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The law.
    pub law: Law,
    /// The degree at which it broke.
    pub degree: usize,
    /// The point at which it broke, if it is a law about points.
    pub x: Option<f64>,
    /// The bits of the number type.
    pub bits: u32,
    /// What was compared, and by how much it differed.
    pub detail: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {:?} law fails at degree {}", self.law, self.degree)?;
        if let Some(x) = self.x {
            write!(f, " and x = {x}")?;
        }
        write!(f, ", in {} bits: {}", self.bits, self.detail)
    }
}

impl std::error::Error for Violation {}

/// Checks every [`Law`] that applies to the basis, at degrees up to 8, in its own number type.
///
/// # Errors
/// The first violation found.
pub fn check<T: Real, B: Basis<Real = T> + Clone>(basis: &B) -> Result<(), Violation> {
    let mut cases = Vec::new();
    for degree in DEGREES {
        let trial = Trial::new(basis, degree);
        let series =
            Series::new(basis.clone(), trial.coefficients.clone()).map_err(trial.refused(Law::Evaluation))?;
        trial.compare_series(Law::Evaluation, "`sum` and `values`", &|x| series.eval(x), 0)?;
        trial.compare_series(
            Law::Evaluation,
            "`sum_many` and `values`",
            &|x| series.eval_many(&[x; 67])[0],
            0,
        )?;
        trial.check_difference_quotient()?;
        let mut derivative = series.clone();
        for order in 1..=3 {
            derivative = derivative.derivative();
            let what = format!("`derivative` and `values` at order {order}");
            trial.compare_series(Law::Derivative, &what, &|x| derivative.eval(x), order)?;
        }
        trial.check_nodes()?;
        cases.push((trial, series));
    }
    // The other laws rest on those above at higher degrees, so they come second to put the blame in the right place.
    for (trial, series) in cases {
        check_conversions(&trial, &series)?;
        if basis.is_polynomial() {
            check_polynomial(&trial, &series)?;
        }
    }
    basis.family().map_or(Ok(()), |family| orthogonality::check(basis, family))
}

fn check_conversions<T: Real, B: Basis<Real = T> + Clone>(
    trial: &Trial<T>,
    series: &Series<B>,
) -> Result<(), Violation> {
    let interpolant = Series::interpolate(series.basis().clone(), trial.degree, |x| series.eval(x));
    for (what, result) in
        [("its interpolant", interpolant), ("its raised form", series.raise_degree(trial.degree + 2))]
    {
        let same = result.map_err(trial.refused(Law::Conversion))?;
        trial.compare_series(Law::Conversion, &format!("a series and {what}"), &|x| same.eval(x), 0)?;
    }
    Ok(())
}

fn check_polynomial<T: Real, B: Basis<Real = T> + Clone>(
    trial: &Trial<T>,
    series: &Series<B>,
) -> Result<(), Violation> {
    let basis = series.basis();
    let integral = basis.antiderivative(series.coefficients()).map_err(trial.refused(Law::Integral))?;
    let slope = basis.derivative(&integral);
    trial.compare_series(
        Law::Integral,
        "a series and the slope of its antiderivative",
        &|x| basis.sum(&slope, x),
        0,
    )?;

    let chebyshev =
        basis.domain().interval().map_or(Jacobi::chebyshev(), |interval| Jacobi::chebyshev().on(interval));
    let converted = series.convert(chebyshev).map_err(trial.refused(Law::Conversion))?;
    trial.compare_series(Law::Conversion, "a series and its Chebyshev form", &|x| converted.eval(x), 0)?;
    let back = converted.convert(basis.clone()).map_err(trial.refused(Law::Conversion))?;
    trial.compare_series(
        Law::Conversion,
        "a series and its round trip through Chebyshev's",
        &|x| back.eval(x),
        0,
    )?;

    let line =
        basis.interpolate(1, &|x| x - trial.points[0] + trial.width).map_err(trial.refused(Law::Product))?;
    let product = basis.product(series.coefficients(), &line).map_err(trial.refused(Law::Product))?;
    let quotient = |x| basis.sum(&product, x) / (x - trial.points[0] + trial.width);
    trial.compare_series(Law::Product, "a series and its product with a line, over that line", &quotient, 0)
}

/// A series of one degree, and the points at which it is compared with others.
struct Trial<'a, T> {
    basis: &'a dyn Basis<Real = T>,
    degree: usize,
    coefficients: Vec<T>,
    points: [T; 5],
    width: T,
}

impl<'a, T: Real> Trial<'a, T> {
    fn new(basis: &'a dyn Basis<Real = T>, degree: usize) -> Self {
        let (lower, width) = match basis.domain() {
            Domain::Bounded(interval) => (interval.lower(), interval.length()),
            Domain::HalfLine(lower) => (lower, T::from_int(6)),
            Domain::Line => (T::from_int(-2), T::from_int(4)),
        };
        let points = [3, 22, 47, 71, 96].map(|percent| lower + width * T::from_ratio(percent, 100));
        let coefficients = (0..=degree as i64).map(|k| T::from_ratio((7 * k + 3) % 11 * 2 - 9, 7)).collect();
        Self { basis, degree, coefficients, points, width }
    }

    fn violation(&self, law: Law, x: Option<T>, detail: String) -> Violation {
        Violation { law, degree: self.degree, x: x.map(T::to_f64), bits: T::BITS, detail }
    }

    fn refused(&self, law: Law) -> impl Fn(PolyError) -> Violation {
        move |error| self.violation(law, None, error.to_string())
    }

    /// The derivative of the trial series at x, from `values` alone.
    fn reference(&self, x: T, order: usize) -> T {
        tabulate(self.basis, self.degree, &[x], order)
            .iter()
            .zip(&self.coefficients)
            .map(|(&v, &c)| v * c)
            .sum()
    }

    /// The size of the terms up to an order, in the units of that order.
    fn size(&self, order: usize) -> T {
        let of_order = |m: usize| {
            let values = tabulate(self.basis, self.degree, &self.points, m);
            values.iter().fold(T::zero(), |most, value| most.max(value.abs()))
                / self.width.powi((order - m) as i32)
        };
        (0..=order).map(of_order).sum()
    }

    fn compare_series(
        &self,
        law: Law,
        what: &str,
        found: &dyn Fn(T) -> T,
        order: usize,
    ) -> Result<(), Violation> {
        let reach = T::one() + self.points[0].abs() / self.width;
        self.compare(
            law,
            what,
            found,
            order,
            (T::epsilon() * T::from_int(ROUNDING) * reach).ldexp(self.degree as i32),
        )
    }

    fn compare(
        &self,
        law: Law,
        what: &str,
        found: &dyn Fn(T) -> T,
        order: usize,
        relative: T,
    ) -> Result<(), Violation> {
        let allowed = relative * self.size(order);
        for x in self.points {
            let difference = (found(x) - self.reference(x, order)).abs();
            if !(difference <= allowed) {
                let detail = format!("{what} differ by {difference:.1e}, where {allowed:.1e} is allowed");
                return Err(self.violation(law, Some(x), detail));
            }
        }
        Ok(())
    }

    fn check_difference_quotient(&self) -> Result<(), Violation> {
        let step = self.width.ldexp(-(T::BITS as i32) / 3 - 3);
        let quotient =
            |x: T| (self.reference(x + step, 0) - self.reference(x - step, 0)) / ((x + step) - (x - step));
        let relative = T::epsilon().sqrt() * T::from_int(16);
        self.compare(Law::Derivative, "`values` at order 1 and a difference quotient", &quotient, 1, relative)
    }

    fn check_nodes(&self) -> Result<(), Violation> {
        let nodes = self.basis.nodes(self.degree + 1).map_err(self.refused(Law::Nodes))?;
        let is_sound = nodes.len() == self.degree + 1
            && nodes.is_sorted_by(|a, b| a < b)
            && nodes.iter().all(|&x| self.basis.domain().contains(x));
        let detail = || format!("{nodes:?} are not {} ascending points of the domain", self.degree + 1);
        if is_sound { Ok(()) } else { Err(self.violation(Law::Nodes, None, detail())) }
    }
}
