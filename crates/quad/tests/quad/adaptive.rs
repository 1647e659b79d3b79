use polyspec_quad::{Integrator, Interval, QuadError, integrate};
use polyspec_scalar::{Complex, F256, Number, Real, Scalar};

#[track_caller]
fn assert_honest(tolerance: f64, exact: f64, f: &dyn Fn(f64) -> f64) {
    let integral = integrate(Interval::unit(), tolerance, f).unwrap();
    let error = (integral.value() - exact).abs();
    assert!(error <= integral.error_estimate(), "{integral:?} is off by {error:e}");
}

#[test]
fn the_estimate_covers_the_error_at_singularities_kinks_jumps_and_peaks() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let (c, tolerance) = (random.f64(), 10f64.powi(-random.i32(2..13)));
        let power = 1.9 * c - 0.94;
        assert_honest(tolerance, 1.0 / (power + 1.0), &|x| x.powf(power));
        assert_honest(tolerance, (c * c + (1.0 - c).powi(2)) / 2.0, &|x| (x - c).abs());
        assert_honest(tolerance.max(1e-11), 1.0 + c, &|x| if x < c { 2.0 } else { 1.0 });
        let peak = 1e3 * ((1e3 * c).atan() + (1e3 * (1.0 - c)).atan());
        assert_honest(tolerance, peak, &|x| 1.0 / (1e-6 + (x - c).powi(2)));
    }
}

#[test]
fn wide_and_complex_integrands_reach_the_tolerance() {
    let tolerance = F256::parse("1e-70").unwrap();
    let integral = integrate(Interval::unit(), tolerance, |x: F256| x.sqrt()).unwrap();
    assert!((integral.value() - F256::from_ratio(2, 3)).abs() <= tolerance);
    let wave = integrate(Interval::unit(), 0.0, |x| Complex::new(0.0, 20.0 * x).exp()).unwrap();
    assert!((wave.value() - (Complex::new(0.0, 20.0).exp() - 1.0) / Complex::new(0.0, 20.0)).norm() < 1e-14);
}

#[test]
fn a_break_point_finds_a_spike() {
    let integrator = Integrator::new(1e-9).unwrap();
    let spike = |x: f64| (-(1e5 * (x - 0.3)).powi(2)).exp();
    let integral = integrator.integrate_with_breaks(Interval::unit(), &[0.3], spike).unwrap();
    assert!((integral.value() * 1e5 - std::f64::consts::PI.sqrt()).abs() < 1e-8);
}

#[test]
fn what_cannot_be_integrated_is_refused() {
    let refusal = |f: &dyn Fn(f64) -> f64| integrate(Interval::unit(), 1e-3, f).unwrap_err();
    assert!(matches!(refusal(&|x| 1.0 / x), QuadError::NotConverged { near, .. } if near < 1e-100));
    assert!(matches!(refusal(&|x| 1.0 / (x - 0.5)), QuadError::NotConverged { .. }));
    assert!(matches!(refusal(&|x| (x - 0.5).sqrt()), QuadError::NotFinite { .. }));
    assert!(matches!(Integrator::new(f64::NAN), Err(QuadError::Tolerance { .. })));
}
