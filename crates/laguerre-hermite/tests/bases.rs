//! The bases against the conformance kit, closed forms and the solvers.

use polyspec_laguerre_hermite::{Functions, Hermite, Laguerre};
use polyspec_methods::ode::{Collocation, Galerkin, Method};
use polyspec_methods::{OdeProblem, Solution};
use polyspec_polys::{Series, assert_conforms, tabulate};
use polyspec_quad::gauss;
use polyspec_scalar::{F256, Number, Real, Scalar};

#[track_caller]
fn assert_near(found: f64, exact: f64, tolerance: f64) {
    assert!((found - exact).abs() <= tolerance * exact.abs(), "{found:e}, not {exact:e}");
}

#[test]
fn the_bases_conform() {
    assert_conforms!(T => Hermite::<T>::new());
    assert_conforms!(T => Laguerre::<T>::default());
    assert_conforms!(T => Laguerre::new(T::from_ratio(-1, 3)).unwrap());
    assert_conforms!(T => Functions::hermite(T::from_ratio(4, 3)).unwrap());
    assert_conforms!(T => Functions::laguerre(T::from_ratio(4, 3)).unwrap());
}

#[test]
fn polynomials_have_their_closed_forms() {
    assert_near(tabulate(&Hermite::new(), 4, &[3.0], 0)[(0, 4)], 16.0 * 81.0 - 48.0 * 9.0 + 12.0, 1e-15);
    // L₂ = (x² - 2(α + 2) x + (α + 1)(α + 2))/2.
    assert_near(tabulate(&Laguerre::new(0.5).unwrap(), 2, &[3.0], 0)[(0, 2)], -1.125, 1e-15);
}

#[test]
fn rules_of_a_thousand_nodes_stay_in_range() {
    let root_pi = f64::pi().sqrt();
    assert_near(gauss(&Hermite::new(), 1000).unwrap().integrate(|x: f64| x.powi(6)), 1.875 * root_pi, 1e-13);
    assert_near(
        gauss(&Laguerre::new(0.5).unwrap(), 1000).unwrap().integrate(|x: f64| x),
        0.75 * root_pi,
        1e-12,
    );
    // These integrands are far from negligible where the weights of the polynomials have underflowed.
    let hermite = Functions::hermite(1.0).unwrap().gauss(1000).unwrap();
    assert_near(hermite.integrate(|x: f64| (-(x - 35.0).square()).exp()), root_pi, 1e-12);
    let laguerre = Functions::laguerre(1.0).unwrap().gauss(1000).unwrap();
    assert_near(laguerre.integrate(|x: f64| (-x / 50.0).exp()), 50.0, 1e-12);
}

#[test]
fn functions_of_high_degree_are_orthonormal() {
    for basis in [Functions::hermite(0.7).unwrap(), Functions::laguerre(0.7).unwrap()] {
        let rule = basis.gauss(1000).unwrap();
        let values = tabulate(&basis, 999, rule.nodes(), 0);
        for (j, k) in [(999, 999), (999, 997), (500, 500), (0, 998)] {
            let product: f64 =
                rule.iter().enumerate().map(|(i, (_, w))| w * values[(i, j)] * values[(i, k)]).sum();
            assert!((0.7 * product - f64::from(j == k)).abs() < 1e-11, "{basis:?} ({j}, {k}): {product}");
        }
        assert!(tabulate(&basis, 5, &[1e8, 1e300, f64::INFINITY], 1).iter().all(|&value| value == 0.0));
    }
}

#[test]
fn a_series_reaches_seventy_digits() {
    let basis = Functions::laguerre(F256::from_int(3)).unwrap();
    let series = Series::interpolate(basis, 110, |x: F256| (-x).exp()).unwrap();
    let x = F256::from_ratio(7, 3);
    assert!((series.derivative().eval(x) + (-x).exp()).abs().to_f64() < 1e-70);
}

#[test]
fn the_solvers_take_the_bases() {
    let problem =
        OdeProblem::scalar((0, 1), |_, u| u.diff(2) - u, |u| [u.at(0) - 1, u.at(1) - (-1f64).exp()]);
    let decaying = Functions::laguerre(3.0).unwrap();
    let methods: [&dyn Method<f64>; 5] = [
        &Collocation::new(Hermite::new(), 12),
        &Galerkin::new(Hermite::new(), 12),
        &Galerkin::new(Laguerre::default(), 7),
        &Collocation::new(decaying, 24),
        &Galerkin::new(decaying, 24).rule(decaying.gauss(30).unwrap()),
    ];
    for (method, tolerance) in methods.into_iter().zip([1e-12, 1e-12, 1e-8, 1e-12, 1e-12]) {
        let solution: Solution<f64> = problem.as_ref().unwrap().solve_with(method).unwrap();
        assert_near(solution.eval(0.4).unwrap(), (-0.4f64).exp(), tolerance);
    }
}

#[test]
fn bad_parameters_are_refused() {
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(Laguerre::new(bad).is_err() && Functions::hermite(bad).is_err());
    }
    let basis = Functions::laguerre(1.0).unwrap();
    assert!(basis.gauss(0).is_err() && basis.gauss(usize::MAX).is_err());
    assert!(Series::interpolate(basis, 3, |_| f64::NAN).is_err());
}
