//! The methods for problems in several variables, on manufactured solutions.

use std::f64::consts::PI;

use polyspec_methods::SolveError;
use polyspec_methods::multivariate::{
    FractionalCollocation, FractionalDiffusionProblem, MixedIntegralProblem, NonlocalHeatProblem,
    SchrodingerProblem, SpaceTimeCollocation,
};
use polyspec_methods::scalar::Complex;
use polyspec_methods::scalar::special::gamma;
use polyspec_polys::Interval;

fn side(lower: f64, upper: f64) -> Interval<f64> {
    Interval::new(lower, upper).unwrap()
}

#[test]
fn collocation_is_spectral_where_the_bernstein_iteration_has_first_order() {
    // The solution is y eˣ, and the kernel exceeds 1.
    let free_term = |[x, y]: [f64; 2]| y * x.exp() - 8.0 / 3.0 * (x + y) * (x - 1.0) * 0.25;
    let problem = MixedIntegralProblem::new(
        [side(1.0, 2.0), side(0.0, 2.0)],
        |[x, y, s, t]| (x + y) * t * (-s).exp() / 4.0,
        free_term,
    );
    let error =
        |u: polyspec_polys::TensorSeries<f64, 2>| (u.eval([1.8, 0.7]).unwrap() - 0.7 * 1.8f64.exp()).abs();
    assert!(error(problem.solve([13, 2]).unwrap()) < 1e-13);
    let [coarse, fine] = [6, 12].map(|degree| error(problem.bernstein_iteration([degree; 2], 12).unwrap()));
    assert!((coarse / fine - 2.0).abs() < 0.1, "{coarse:e}, then {fine:e}");
    assert!(problem.solve([usize::MAX, 3]).is_err());
}

#[test]
fn strong_fractional_diffusion_returns_a_polynomial() {
    let shape = |x: f64, y: f64| (x - 1.0).powi(3) * y * y;
    let source = move |[x, y, t]: [f64; 3]| {
        let spread = 6.0 / gamma(2.6) * (x - 1.0).powf(1.6) * y * y
            + (x - 1.0).powi(3) * 2.0 / gamma(1.2) * y.powf(0.2);
        (1.0 + 0.5 * t) * shape(x, y) - 2.0 * t * spread
    };
    let with = |orders| {
        FractionalDiffusionProblem::new(
            [side(1.0, 3.0), side(0.0, 1.0), side(1.0, 2.0)],
            orders,
            2.0,
            move |[x, y]| shape(x, y),
        )
        .decay(0.5)
        .source(source)
        .gradient(|[x, y, t]| [3.0 * t * (x - 1.0).powi(2) * y * y, 2.0 * t * (x - 1.0).powi(3) * y])
    };
    let method = FractionalCollocation::new([9, 6, 3]);
    let u = with([1.4, 1.8]).solve(&method).unwrap();
    assert!((u.eval([2.5, 0.4, 1.9]).unwrap() - 1.9 * shape(2.5, 0.4)).abs() < 1e-11);
    assert!(matches!(with([0.5, 1.8]).solve(&method), Err(SolveError::Problem(_))));
}

#[test]
fn a_nonlocal_start_with_varying_weights_and_ends_is_met() {
    let exact = |x: f64, t: f64| (x + t).sin();
    let problem = NonlocalHeatProblem::new([side(-1.0, 1.0), side(0.0, 2.0)], move |x| {
        exact(x, 0.0) - x * exact(x, 0.5) + exact(x, 2.0)
    })
    .coupling(0.5, |x| x)
    .coupling(2.0, |_| -1.0)
    .source(move |[x, t]| (x + t).cos() + exact(x, t))
    .ends(move |t| [exact(-1.0, t), exact(1.0, t)]);
    assert!((problem.solve([14, 14]).unwrap().eval([0.3, 0.1]).unwrap() - exact(0.3, 0.1)).abs() < 1e-12);
    assert!(matches!(problem.solve_product(&|x| 1.0 - x * x, 6, None), Err(SolveError::Unsupported { .. })));
}

#[test]
fn a_product_is_found_and_a_resonance_refused() {
    let with = |weight: f64| {
        NonlocalHeatProblem::new([side(0.0, PI), side(0.0, 1.0)], f64::sin).coupling(1.0, move |_| weight)
    };
    let v = with(2.0).solve_product(&f64::sin, 12, None).unwrap();
    assert!((v.eval([1.0, 0.0]).unwrap() - 1f64.sin() / (1.0 - 2.0 / 1f64.exp())).abs() < 1e-12);
    assert!(matches!(with(1f64.exp()).solve([16, 14]), Err(SolveError::IllPosed(_) | SolveError::Singular)));
}

#[test]
fn a_plane_wave_crosses_an_oblong_with_unequal_dispersion() {
    let wave = |[x, y, t]: [f64; 3]| 2.0 * Complex::cis(x - 2.0 * y - 1.5 * t);
    let problem =
        SchrodingerProblem::new([side(0.0, 1.0), side(1.0, 1.5), side(0.0, 0.5)], [1.0, 0.25], wave)
            .nonlinearity(|[x, _]| x / 4.0);
    let psi = problem.potential(|[x, _]| x - 0.5).solve(&SpaceTimeCollocation::new(7)).unwrap();
    assert!((psi.eval([0.4, 1.2, 0.5]).unwrap() - wave([0.4, 1.2, 0.5])).norm() < 1e-7);
}
