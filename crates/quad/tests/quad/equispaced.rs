//! The generalized Bernstein rules.

use polyspec_quad::{GeneralizedBernstein, Interval};

#[test]
fn each_iteration_divides_the_error_for_a_square_by_the_degree() {
    for iterations in 1..=7 {
        let rule = GeneralizedBernstein::new(Interval::unit(), 5, iterations).unwrap().rule().unwrap();
        let error = rule.integrate(|x: f64| x * x) - 1.0 / 3.0;
        assert!((error - 0.2f64.powi(iterations as i32) / 6.0).abs() < 1e-15, "ℓ = {iterations}");
    }
}

#[test]
fn runges_function_converges() {
    let rule = GeneralizedBernstein::new(Interval::reference(), 128, 64).unwrap().rule().unwrap();
    assert!((rule.integrate(|x: f64| 1.0 / (1.0 + 25.0 * x * x)) - 0.4 * 5f64.atan()).abs() < 1e-8);
}

#[test]
fn bad_input_is_refused() {
    assert!(GeneralizedBernstein::new(Interval::<f64>::unit(), 0, 1).is_err());
    assert!(GeneralizedBernstein::new(Interval::<f64>::unit(), 4, 0).is_err());
    let operator = GeneralizedBernstein::new(Interval::unit(), 4, 2).unwrap();
    assert!([f64::NAN, 1e300].iter().all(|&frequency| operator.product_rule(&f64::sin, frequency).is_err()));
    assert!(operator.product_rule(&|x| (-x).ln(), 1.0).is_err());
}
