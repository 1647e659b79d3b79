//! Inputs that have broken other libraries.

use std::f64::consts::{PI, SQRT_2};

use polyspec_quad::{Interval, Jacobi, QuadError, gauss, gauss_jacobi, gauss_normalized};

use crate::assert_close;

fn mass(n: usize, alpha: f64, beta: f64) -> f64 {
    gauss_jacobi(n, alpha, beta).unwrap().integrate(|_| 1.0)
}

#[test]
fn parameters_may_sum_to_minus_one() {
    for &weight in gauss_jacobi(10, -0.5, -0.5).unwrap().weights() {
        assert_close(weight, PI / 10.0, 16);
    }
    assert_close(mass(10, -0.25, -0.75), PI * SQRT_2, 8);
    assert!(matches!(gauss_jacobi(10, -1.0, 0.0), Err(QuadError::NotIntegrable { .. })));
}

#[test]
fn the_middle_node_of_a_skew_rule_is_not_zero() {
    assert_close(gauss_jacobi(3, 1.0, 0.0).unwrap().nodes()[1], -0.181_066_271_118_530_58, 8);
}

#[test]
fn large_parameters_do_not_overflow() {
    assert_close(mass(10, 511.0, 512.0), 0.078_351_259_969_898_18, 4);
    assert_close(mass(10, 200.0, 200.0), 0.125_097_027_698_132_83, 4);
}

#[test]
fn normalized_weights_exist_where_the_mass_is_out_of_range() {
    let weight = Jacobi::new(89_999.0, 9_999.0).unwrap().on(Interval::unit());
    assert_eq!(gauss(&weight, 24), Err(QuadError::WeightsOutOfRange));
    let rule = gauss_normalized(&weight, 24).unwrap();
    assert_close(rule.integrate(|x| x), 0.1, 8);
    assert_close(rule.integrate(|x: f64| (x - 0.1).powi(2)), 0.09 / 100_001.0, 500);
}

#[test]
fn end_weights_keep_their_digits() {
    assert_close(mass(65_536, -0.9, 0.0), 10.717_734_625_362_931, 32);
    assert_close(
        gauss_jacobi(1024, 0.25, 0.0).unwrap().weights()[1023],
        3.607_554_904_604_311e-7,
        10 * 1024usize.isqrt(),
    );
}
