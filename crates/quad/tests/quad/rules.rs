use polyspec_polys::christoffel;
use polyspec_quad::*;
use polyspec_scalar::{DoubleDouble, F256, F768, Number, Real, Scalar};

use crate::assert_close;

/// Asserts that a rule for a Jacobi weight on [0, 1] has the moments of the beta distribution.
fn assert_exact<T: Real>(rule: &Rule<T>, weight: &Jacobi<T>, degree: usize) {
    let mut moment = polyspec_polys::Family::mass(weight).unwrap();
    for k in 0..=degree {
        assert_close(rule.integrate(|x| x.powi(k as i32)), moment, 64 + 8 * k);
        let raised = weight.beta() + T::from_usize(k + 1);
        moment *= raised / (raised + weight.alpha() + T::one());
    }
    assert!(rule.nodes().is_sorted_by(|a, b| a < b));
}

fn rules_reach_their_degree<T: Real>() {
    for (alpha, beta) in [(0, 0), (-5, -5), (-9, 23), (70, -3), (10, 10), (-9, -9)] {
        let weight =
            Jacobi::new(T::from_ratio(alpha, 10), T::from_ratio(beta, 10)).unwrap().on(Interval::unit());
        for n in [1, 2, 3, 4, 7, 20] {
            assert_exact(&gauss(&weight, n).unwrap(), &weight, 2 * n - 1);
            assert_exact(&radau(&weight, n, End::Upper).unwrap(), &weight, 2 * n - 2);
            assert_exact(&radau(&weight, n + 1, End::Lower).unwrap(), &weight, 2 * n);
            assert_exact(&lobatto(&weight, n + 1).unwrap(), &weight, 2 * n - 1);
        }
    }
    for n in [2, 3, 8, 9, 33, 40] {
        assert_exact(
            &clenshaw_curtis(Interval::<T>::unit(), n).unwrap(),
            &Jacobi::legendre().on(Interval::unit()),
            n - 1,
        );
    }
}

#[test]
fn rules_reach_their_degree_in_every_precision() {
    rules_reach_their_degree::<f64>();
    rules_reach_their_degree::<DoubleDouble>();
}

#[test]
fn a_wide_rule_has_all_its_digits() {
    let one = F768::from_int(1);
    assert_close(gauss_legendre::<F768>(200).unwrap().integrate(F768::exp), one.exp() - (-one).exp(), 64);
}

/// Compares each node, as a distance from 0, and each weight with those in double-double.
fn assert_accurate(n: usize, alpha: f64, beta: f64) {
    let rule = gauss_normalized(&Jacobi::new(alpha, beta).unwrap().on(Interval::unit()), n).unwrap();
    let wide = Jacobi::new(DoubleDouble::from_f64(alpha), DoubleDouble::from_f64(beta)).unwrap();
    let reference = gauss_normalized(&wide.on(Interval::unit()), n).unwrap();
    let bound = (10.0 + alpha.abs() + beta.abs()) * (n as f64).sqrt();
    for ((x, weight), (true_x, true_weight)) in rule.iter().zip(reference.iter()) {
        let error =
            |found: f64, expected: DoubleDouble| (found / expected.to_f64() - 1.0).abs() / f64::EPSILON;
        assert!(error(x, true_x) <= 16.0, "({n}, {alpha}, {beta}): node {x} is off by {}", error(x, true_x));
        let off = if weight < 1e-250 { 0.0 } else { error(weight, true_weight) };
        assert!(off <= bound, "({n}, {alpha}, {beta}): the weight at {x} is off by {off}");
    }
}

#[test]
fn nodes_and_weights_are_accurate_on_both_sides_of_the_asymptotic_threshold() {
    for n in [321, 322, 323, 1000, 20_001] {
        for (alpha, beta) in [(0.0, 0.0), (-0.9, 0.3), (1.0, -0.5), (2.7, 2.7), (30.0, 0.1)] {
            assert_accurate(n, alpha, beta);
        }
    }
}

#[test]
fn random_rules_match_a_wider_type() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let [alpha, beta] = [(); 2].map(|()| 10f64.powf(random.f64() * 12.0 - 7.0) - 1.0);
        assert_accurate(random.usize(1..40), alpha, beta);
    }
}

#[test]
fn marching_agrees_with_the_recurrence() {
    for (alpha, beta) in [(3, -7), (4000, 5), (900, 1200), (-9, -9)] {
        let family = Jacobi::new(F256::from_ratio(alpha, 10), F256::from_ratio(beta, 10)).unwrap();
        let (nodes, weights) = christoffel(&family, 31).unwrap();
        for (i, (x, weight)) in gauss_normalized(&family, 31).unwrap().iter().enumerate() {
            assert!((x - nodes[i]).abs() <= F256::epsilon() * F256::from_int(16));
            assert_close(weight, weights[i], 20_000);
        }
    }
}

#[test]
fn end_weights_of_long_rules_have_their_closed_forms() {
    let n = 100_000;
    assert_close(radau(&Jacobi::legendre(), n, End::Lower).unwrap().weights()[0], 2.0 / (n * n) as f64, 500);
    assert_close(lobatto(&Jacobi::legendre(), n).unwrap().weights()[n - 1], 2.0 / (n * (n - 1)) as f64, 500);
}

#[test]
fn bad_requests_are_refused() {
    assert!(matches!(gauss_legendre::<f64>(0), Err(QuadError::NodeCount { given: 0, .. })));
    assert!(matches!(gauss_legendre::<f64>(usize::MAX), Err(QuadError::NodeCount { .. })));
    assert!(matches!(lobatto(&Jacobi::<f64>::legendre(), 1), Err(QuadError::NodeCount { least: 2, .. })));
    assert!(matches!(gauss_jacobi(4, f64::NAN, 0.0), Err(QuadError::NotIntegrable { .. })));
    assert!(matches!(gauss_jacobi(4, 1e300, 0.0), Err(QuadError::ParameterTooLarge { .. })));
    assert_eq!(Rule::new(vec![0.0], vec![]), Err(QuadError::MalformedRule));
}
