use polyspec_polys::conformance::{Law, check};
use polyspec_polys::*;
use polyspec_scalar::{DoubleDouble, Number, Real};

fn interval<T: Real>() -> Interval<T> {
    Interval::new(T::from_ratio(1, 3), T::from_int(3)).unwrap()
}

const KINDS: [ChebyshevKind; 4] =
    [ChebyshevKind::First, ChebyshevKind::Second, ChebyshevKind::Third, ChebyshevKind::Fourth];

#[test]
fn the_built_in_bases_conform() {
    for (alpha, beta) in [(0, 0), (-5, -5), (-3, 3), (25, -7), (-15, 4), (-12, -13)] {
        assert_conforms!(T => Jacobi::new(T::from_ratio(alpha, 10), T::from_ratio(beta, 10)).unwrap().on(interval()));
    }
    for kind in KINDS {
        assert_conforms!(T => Jacobi::<T>::chebyshev_of_kind(kind));
    }
    assert_conforms!(T => Jacobi::gegenbauer(T::from_ratio(4, 3)).unwrap());
    assert_conforms!(T => Bernstein::<T>::on(interval()));
    assert_conforms!(T => DualBernstein::<T>::on(interval()));
}

/// The powers of x, with only the methods that a basis must have; `slip` is a planted error.
#[derive(Debug, Clone)]
struct Monomials {
    slip: f64,
}

impl Basis for Monomials {
    type Real = f64;

    fn domain(&self) -> Domain<f64> {
        Interval::reference().into()
    }

    fn values(&self, x: f64, order: usize, values: &mut [f64]) {
        for (k, value) in values.iter_mut().enumerate() {
            *value = (0..order).map(|j| k as f64 - j as f64).product::<f64>()
                * x.powi(k.saturating_sub(order) as i32);
        }
    }

    fn derivative<S: polyspec_scalar::Scalar<Real = f64>>(&self, coefficients: &[S]) -> Vec<S> {
        let factor = |k| k as f64 + if k == 3 { self.slip } else { 0.0 };
        (1..=coefficients.len())
            .map(|k| coefficients.get(k).map_or(S::zero(), |c| c.scale(factor(k))))
            .collect()
    }
}

/// Legendre's recurrence with the weight `scale + tilt x`.
#[derive(Debug, Clone)]
struct WrongWeight {
    scale: f64,
    tilt: f64,
}

impl Family for WrongWeight {
    type Real = f64;

    fn support(&self) -> Domain<f64> {
        Interval::reference().into()
    }

    fn recurrence(&self, k: usize) -> Recurrence<f64> {
        Jacobi::legendre().recurrence(k)
    }

    fn weight(&self, x: f64) -> f64 {
        self.scale + self.tilt * x
    }

    fn mass(&self) -> Option<f64> {
        Some(2.0)
    }
}

#[test]
fn planted_errors_are_named() {
    assert_eq!(check(&Monomials { slip: 0.0 }), Ok(()));
    let violation = check(&Monomials { slip: 1e-8 }).unwrap_err();
    assert_eq!((violation.law, violation.degree, violation.x.is_some()), (Law::Derivative, 3, true));
    assert_eq!(check(&WrongWeight { scale: 1.0, tilt: 0.0 }), Ok(()));
    assert_eq!(check(&WrongWeight { scale: 1.0 + 1e-9, tilt: 0.0 }).unwrap_err().law, Law::Mass);
    assert_eq!(check(&WrongWeight { scale: 1.0, tilt: 1e-9 }).unwrap_err().law, Law::Orthogonality);
}

#[test]
#[should_panic(expected = "the Mass law fails at degree 0, in 105 bits")]
fn a_constant_that_passed_through_f64_fails_in_a_wider_type() {
    #[derive(Debug, Clone)]
    struct RoundedMass<T>(Jacobi<T>);

    impl<T: Real> Family for RoundedMass<T> {
        type Real = T;

        fn support(&self) -> Domain<T> {
            self.0.support()
        }

        fn recurrence(&self, k: usize) -> Recurrence<T> {
            self.0.recurrence(k)
        }

        fn weight(&self, x: T) -> T {
            self.0.weight(x)
        }

        fn mass(&self) -> Option<T> {
            self.0.mass().map(|mass| T::from_f64(mass.to_f64()))
        }
    }
    assert_conforms!(T => RoundedMass(Jacobi::<T>::legendre().on(interval())));
}

#[test]
fn scalings_have_their_closed_forms() {
    let fifth = |basis: Jacobi<f64>, x: f64| tabulate(&basis, 5, &[x], 0)[[0, 5]];
    let t = 0.7f64;
    let forms = [
        (5.0 * t).cos(),
        (6.0 * t).sin() / t.sin(),
        (5.5 * t).cos() / (0.5 * t).cos(),
        (5.5 * t).sin() / (0.5 * t).sin(),
    ];
    for (kind, form) in KINDS.into_iter().zip(forms) {
        assert!((fifth(Jacobi::chebyshev_of_kind(kind), t.cos()) - form).abs() < 1e-14);
    }
    assert!((fifth(Jacobi::new(2.0, 0.3).unwrap(), 1.0) - 21.0).abs() < 1e-13);
    assert!((fifth(Jacobi::gegenbauer(2.0).unwrap(), 1.0) - 56.0).abs() < 1e-13);
}

#[test]
fn jacobi_polynomials_exist_at_negative_whole_parameters() {
    assert!((jacobi_polynomial(5, -2.0, -2.0, 0.5) - 27.0 / 512.0).abs() < 1e-16);
    assert!((jacobi_polynomial(3, -1.0, 1.0, 0.5) + 1.0 / 16.0).abs() < 1e-16);
    // DLMF 18.9.3 ties together parameters that take different routes.
    for (alpha, beta) in (-9..4).flat_map(|a| (-9..4).map(move |b| (f64::from(a) / 2.0, f64::from(b) / 2.0)))
    {
        for n in 1..9 {
            let left =
                jacobi_polynomial(n, alpha, beta - 1.0, 0.3) - jacobi_polynomial(n, alpha - 1.0, beta, 0.3);
            assert!(
                (left - jacobi_polynomial(n - 1, alpha, beta, 0.3)).abs() < 1e-13,
                "({n}, {alpha}, {beta})"
            );
        }
    }
    assert!(matches!(Jacobi::new(-2.0, -2.0), Err(PolyError::Parameter { .. })));
}

#[test]
fn the_dual_basis_is_biorthogonal_to_bernsteins() {
    let (n, span) = (12, interval::<DoubleDouble>());
    let unit = |i| (0..=n).map(|k| DoubleDouble::from_int((k == i).into())).collect::<Vec<_>>();
    for (i, j) in [(0, 0), (3, 3), (6, 6), (0, 12), (4, 5), (11, 2)] {
        let dual =
            Series::new(DualBernstein::on(span), unit(i)).unwrap().convert(Bernstein::on(span)).unwrap();
        let product = dual.times(&Series::new(Bernstein::on(span), unit(j)).unwrap()).unwrap();
        let mean = product.integral(span.lower(), span.upper()).unwrap() / span.length();
        assert!((mean - unit(i)[j]).to_f64().abs() < 1e-22, "({i}, {j}): {mean}");
    }
}

#[test]
fn differentiation_matrices_converge_spectrally() {
    let chebyshev = Barycentric::chebyshev(interval::<f64>(), 20).unwrap();
    for grid in [Barycentric::new(transform::chebyshev_zeros(interval(), 21)).unwrap(), chebyshev] {
        let values: Vec<f64> = grid.nodes().iter().map(|x| x.exp()).collect();
        assert!((grid.eval(&values, 1.0).unwrap() - 1f64.exp()).abs() < 1e-14);
        assert_eq!(grid.eval(&values, grid.nodes()[3]), Ok(values[3]));
        let second = grid.differentiation_matrix(2).unwrap().dot(&ndarray::arr1(&values));
        assert!(second.iter().zip(&values).all(|(found, exact)| (found - exact).abs() < 1e-9));
    }
    let many = Barycentric::new(transform::chebyshev_zeros(interval::<f64>(), 2000)).unwrap();
    assert!((many.eval(many.nodes(), 1.0).unwrap() - 1.0).abs() < 1e-13);
    assert_eq!(Barycentric::new(vec![1.0, 2.0, 1.0]), Err(PolyError::RepeatedNode { x: 1.0 }));
}
