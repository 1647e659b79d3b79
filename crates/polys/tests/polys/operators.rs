use polyspec_linalg::BandMatrix;
use polyspec_polys::operators::{self, JacobiOperator};
use polyspec_polys::*;

const X: f64 = 1.3;

fn samples() -> impl Iterator<Item = Series<Jacobi<f64>>> {
    let bases = [
        Jacobi::new(1.5, 2.25).unwrap(),
        Jacobi::gegenbauer(1.75).unwrap(),
        Jacobi::chebyshev_of_kind(ChebyshevKind::Second),
    ];
    let series = |basis: Jacobi<f64>, count| {
        Series::new(
            basis.on(Interval::new(0.5, 3.0).unwrap()),
            (1..=count).map(|k| f64::from(k).sin()).collect(),
        )
        .unwrap()
    };
    bases.into_iter().flat_map(move |basis| [1, 2, 9].map(|count| series(basis, count)))
}

fn image(matrix: &BandMatrix<f64>, target: Jacobi<f64>, series: &Series<Jacobi<f64>>) -> Series<Jacobi<f64>> {
    Series::new(target, matrix.apply(series.coefficients()).unwrap()).unwrap()
}

#[test]
fn each_step_does_what_its_formula_says() {
    for p in samples() {
        let (basis, value, slope) = (*p.basis(), p.eval(X), p.derivative().eval(X));
        let (alpha, beta, above, below) = (basis.alpha(), basis.beta(), 3.0 - X, X - 0.5);
        let start = JacobiOperator::identity(basis, p.degree() + 1).unwrap();
        let factor = Series::new(Jacobi::legendre(), vec![0.5, -1.0, 0.25, 2.0]).unwrap();
        let higher = Jacobi::new(alpha + 2.0, beta + 1.0).unwrap().on(basis.interval());
        let cases = [
            (start.derivative(), slope),
            (start.times_x(), X * value),
            (start.times(&factor), factor.eval(X) * value),
            (start.integral().unwrap().derivative(), value),
            (start.raise_to(higher), value),
            (start.times_distance(End::Upper), above * value),
            (start.times_distance(End::Lower), below * value),
            (start.weighted_derivative(), above * below * slope + (beta * above - alpha * below) * value),
            (start.derivative_weighted_at(End::Upper), above * slope - alpha * value),
            (start.derivative_weighted_at(End::Lower), below * slope + beta * value),
            (
                start.times_x().unwrap().plus(&start.derivative().unwrap().scaled(2.0)),
                X * value + 2.0 * slope,
            ),
        ];
        for (case, (operator, expected)) in cases.into_iter().enumerate() {
            let operator = operator.unwrap();
            let found = image(operator.matrix(), operator.target(), &p).eval(X);
            assert!((found - expected).abs() < 1e-12, "case {case}, {p:?}: {found} for {expected}");
        }
        let within = operators::derivative(&basis, p.degree() + 1).unwrap();
        assert!((image(&within, basis, &p).eval(X) - slope).abs() < 1e-12);
    }
}

#[test]
fn chebyshev_derivatives_are_multiples_of_the_second_kind() {
    let derivative = JacobiOperator::identity(Jacobi::<f64>::chebyshev(), 8).unwrap().derivative().unwrap();
    let matrix = derivative.raise_to(Jacobi::chebyshev_of_kind(ChebyshevKind::Second)).unwrap().into_matrix();
    assert!((1..8).all(|k| (matrix.get(k - 1, k) - k as f64).abs() < 1e-14));
    assert!(matches!(derivative.raise_to(Jacobi::legendre()), Err(PolyError::DifferentBases)));
}

#[test]
fn legendre_norms_have_their_closed_form() {
    let norms = operators::squared_norms(&Jacobi::<f64>::legendre().on(Interval::unit()), 50).unwrap();
    assert!(norms.iter().enumerate().all(|(k, norm)| (norm * (2 * k + 1) as f64 - 1.0).abs() < 1e-14));
}
