//! A family that gives only its recurrence and weight, and projection on it and on the built-in bases.

use std::marker::PhantomData;

use polyspec_polys::{Domain, DualBernstein, Family, Recurrence, Series, assert_conforms};
use polyspec_quad::{Interval, Jacobi, QuadError, gauss, lobatto, project, project_with};
use polyspec_scalar::Real;

use crate::assert_close;

#[derive(Debug, Clone, Default)]
struct Laguerre<T>(PhantomData<T>);

impl<T: Real> Family for Laguerre<T> {
    type Real = T;

    fn support(&self) -> Domain<T> {
        Domain::HalfLine(T::zero())
    }

    fn recurrence(&self, k: usize) -> Recurrence<T> {
        let k = k as i64;
        Recurrence {
            a: T::from_ratio(-1, k + 1),
            b: T::from_ratio(2 * k + 1, k + 1),
            c: T::from_ratio(k, k + 1),
        }
    }

    fn weight(&self, x: T) -> T {
        (-x).exp()
    }

    fn mass(&self) -> Option<T> {
        Some(T::one())
    }
}

#[test]
fn a_recurrence_and_a_weight_make_a_basis() {
    assert_conforms!(T => Laguerre::<T>::default());
}

#[test]
fn a_long_rule_on_the_half_line_does_not_overflow() {
    let rule = gauss(&Laguerre::<f64>::default(), 1000).unwrap();
    assert_close(rule.integrate(f64::sin), 0.5, 2000);
    assert_close(rule.integrate(|x: f64| x.powi(20)), (1..=20).map(f64::from).product(), 2000);
}

#[test]
fn projection_on_the_half_line_has_its_closed_form() {
    let series = project(Laguerre::default(), 20, |x: f64| (-x).exp()).unwrap();
    for (k, coefficient) in series.coefficients().iter().enumerate() {
        assert!((coefficient - 0.5f64.powi(k as i32 + 1)).abs() < 1e-14);
    }
}

#[test]
fn dual_bernstein_coefficients_are_bernstein_moments() {
    let series = project(DualBernstein::on(Interval::unit()), 4, |x: f64| x.powi(7)).unwrap();
    assert_close(series.coefficients()[4], 1.0 / 12.0, 64);
}

#[test]
fn projection_with_as_many_nodes_as_coefficients_interpolates() {
    let family = Jacobi::new(0.5, -0.3).unwrap();
    let rule = lobatto(&family, 7).unwrap();
    let series: Series<_> = project_with(family, 6, &rule, f64::exp).unwrap();
    rule.nodes().iter().for_each(|&x| assert_close(series.eval(x), x.exp(), 200));
}

#[test]
fn a_projection_that_does_not_settle_is_refused() {
    assert!(matches!(
        project(Jacobi::legendre(), 4, f64::abs),
        Err(QuadError::ProjectionNotConverged { .. })
    ));
}
