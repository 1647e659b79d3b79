//! The triangle's bases, rules and fits, on the published patches.

use ndarray::{Array2, array, aview1};
use polyspec_methods::bezier::{Continuity, CurveFit, PatchFit};
use polyspec_polys::bezier::{
    Curve, Patch, TriangleWeight, bernstein_values, count, dual_coefficients, indices,
};
use polyspec_polys::{Bernstein, Interval};
use polyspec_problems::patches::{quintic, sextic};
use polyspec_quad::{TriangleRule, triangle_moments};

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance),
        "{found:?} is not {expected:?}"
    );
}

fn chebyshev() -> TriangleWeight<f64> {
    TriangleWeight::new([-0.5; 3]).unwrap()
}

#[test]
fn subdividing_raising_and_edges_keep_the_surface() {
    let (patch, x) = (sextic::<f64>(), [0.2, 0.3]);
    assert_near(&patch.raise_degree(11).unwrap().eval(x), &patch.eval(x), 1e-14);
    for (part, image) in
        patch.subdivide([0.5, 0.25]).unwrap().iter().zip([[0.1, 0.35], [0.35, 0.075], [0.45, 0.425]])
    {
        assert_near(&part.eval(x), &patch.eval(image), 1e-14);
    }
    for (edge, image) in patch.edges().iter().zip([[0.0, 0.3], [0.7, 0.0], [0.3, 0.7]]) {
        assert_near(&edge.eval(0.3), &patch.eval(image), 1e-14);
    }
}

#[test]
fn derivatives_are_those_of_a_closed_form() {
    // x₁ / d with d = 1 + x₂.
    let patch =
        Patch::rational(array![[0.0], [0.0], [1.0]], vec![1.0, 2.0, 1.0]).unwrap().raise_degree(3).unwrap();
    for (orders, exact) in
        [([0, 0], 0.4), ([1, 0], 0.8), ([0, 1], -0.32), ([1, 2], 1.024), ([2, 0], 0.0), ([0, 4], 3.93216)]
    {
        assert_near(&patch.derivative_at([0.5, 0.25], orders).unwrap(), &[exact], 1e-13);
    }
}

#[test]
fn the_dual_basis_inverts_the_gram_matrix() {
    for (exponents, rows) in [([0.0; 3], [0; 3]), ([-0.5; 3], [2, 0, 0]), ([0.3, -0.7, 2.0], [1, 2, 1])] {
        let (weight, n) = (TriangleWeight::new(exponents).unwrap(), 7);
        let mut gram = Array2::<f64>::zeros((count(n), count(n)));
        for (point, share) in TriangleRule::gauss(&weight, n + 1).unwrap().iter() {
            let values = bernstein_values(n, point);
            gram.indexed_iter_mut().for_each(|((k, l), entry)| *entry += share * values[k] * values[l]);
        }
        let product = dual_coefficients(n, &weight, rows).unwrap().dot(&gram);
        for (l, _) in indices(n).enumerate().filter(|(_, l)| (0..3).all(|i| l[i] >= rows[i])) {
            assert_near(&product.column(l).to_vec(), &Array2::eye(count(n)).column(l).to_vec(), 1e-9);
        }
    }
}

#[test]
fn all_moments_at_once_agree_with_a_gauss_rule() {
    let f = |[x, y]: [f64; 2]| (x - 2.0 * y).exp() / (0.2 + x + y * y);
    for (exponents, degree) in [([0.0; 3], 0), ([-0.5; 3], 11), ([2.5, -0.9, 0.3], 42)] {
        let weight = TriangleWeight::new(exponents).unwrap();
        let mut exact = vec![0.0; count(degree)];
        for (point, share) in TriangleRule::gauss(&weight, 60).unwrap().iter() {
            exact
                .iter_mut()
                .zip(bernstein_values(degree, point))
                .for_each(|(sum, value)| *sum += share * f(point) * value);
        }
        let ratios: Vec<f64> =
            triangle_moments(&weight, degree, f).unwrap().iter().zip(exact).map(|(a, b)| a / b).collect();
        assert_near(&ratios, &vec![1.0; count(degree)], 1e-12);
    }
}

#[test]
fn the_halves_of_example_2_join_with_one_derivative() {
    let patch = quintic::<f64>();
    let yellow = patch.restrict([[0.5, 0.5], [0.0, 1.0], [0.0, 0.0]]).unwrap();
    let red = patch.restrict([[1.0, 0.0], [0.5, 0.5], [0.0, 0.0]]).unwrap();
    let method = PatchFit::new(5).weight(chebyshev());
    let yellow = method.clone().fit_edges_first().fit(&yellow).unwrap();
    let joined =
        method.join(0, Continuity::C1, yellow.shape(), [[2.0, -1.0], [1.0, 0.0], [0.0, 0.0]]).unwrap();
    let red = joined.fit(&red).unwrap();
    // From an independent computation in Python.
    assert_near(&[yellow.max_error(), red.max_error()], &[1.0734556, 2.2762376], 1e-7);
    for t in [0.0, 0.3, 0.8, 1.0] {
        let of_yellow = |orders| yellow.shape().derivative_at([t, 0.0], orders).unwrap();
        let of_red = |orders| red.shape().derivative_at([0.0, t], orders).unwrap();
        let across = &aview1(&of_yellow([1, 0])) * 2.0 - aview1(&of_yellow([0, 1]));
        assert_near(&of_red([0, 0]), &of_yellow([0, 0]), 1e-12);
        assert_near(&of_red([1, 0]), &across.to_vec(), 1e-11);
    }
}

#[test]
fn degree_20_keeps_its_digits() {
    let method = PatchFit::new(20).weight(chebyshev()).fit_edges_first();
    let polynomial = Patch::new(sextic::<f64>().points().clone()).unwrap();
    assert!(method.fit(&polynomial.raise_degree(22).unwrap()).unwrap().max_error() < 1e-12);

    // The best fit leaves an error that is orthogonal to every free basis polynomial.
    let patch = sextic::<f64>();
    let fit = method.fit(&patch).unwrap();
    let moments =
        triangle_moments(&chebyshev(), 20, |x| 1.0 + patch.eval(x)[2] - fit.shape().eval(x)[2]).unwrap();
    for ((k, moment), mean) in indices(20).zip(moments).zip(chebyshev().bernstein_means(20)) {
        assert!(k.contains(&0) || (moment / mean - 1.0).abs() < 1e-12, "{k:?}: {}", moment / mean);
    }
}

#[test]
fn curves_reduce_as_theory_says() {
    // Under Chebyshev's weight t⁵ loses T₅(2t - 1)/2⁹.
    let power = Curve::new(array![[0.0], [0.0], [0.0], [0.0], [0.0], [1.0]]).unwrap();
    assert_near(
        &[CurveFit::new(4).weight(-0.5, -0.5).fit(&power).unwrap().max_error()],
        &[1.0 / 512.0],
        1e-15,
    );
    // 2t/(1 + t) has the slopes 2 and 1/2 at its ends, and the second derivative -4 at the left.
    let rational = Curve::rational(array![[0.0], [1.0]], vec![1.0, 2.0]).unwrap();
    let points =
        CurveFit::new(5).fixed_ends([3, 2]).fit(&rational).unwrap().shape().points().column(0).to_vec();
    assert_near(&[&points[..3], &points[4..]].concat(), &[0.0, 0.4, 0.6, 0.9, 1.0], 1e-15);
}

#[test]
fn bernstein_systems_recover_a_square() {
    let basis = Bernstein::on(Interval::new(0.0, 2.0).unwrap());
    assert_near(
        basis.through(&[0.0, 0.5, 2.0], &[0.0, 0.25, 4.0]).unwrap().coefficients(),
        &[0.0, 0.0, 4.0],
        1e-15,
    );
    let moments = [4.0 / 30.0, 4.0 / 10.0, 4.0 / 5.0];
    assert_near(basis.with_moments(0.0, 0.0, &moments).unwrap().coefficients(), &[0.0, 0.0, 4.0], 1e-14);
}

#[test]
fn bad_input_is_refused() {
    let patch = sextic::<f64>();
    let refusal = |method: PatchFit<f64>| method.fit(&patch).unwrap_err().to_string();
    assert!(refusal(PatchFit::new(2).fit_edges_first()).contains("no control point free"));
    assert!(refusal(PatchFit::new(usize::MAX)).contains("limited"));
    assert!(refusal(PatchFit::new(7).fixed_rows([1, 0, 0], patch.clone())).contains("polynomial"));
    let [low, high] = [0.0, 1.0].map(|height| Patch::new(array![[0.0, 0.0, height]]).unwrap());
    assert!(
        refusal(PatchFit::new(4).fixed_rows([1, 0, 0], low).fixed_rows([0, 1, 0], high)).contains("corner")
    );
    assert!(CurveFit::new(3).fixed_ends([2, 2]).fit(&patch.edges()[0]).is_err());
    assert!(Patch::rational(array![[1.0]], vec![0.0]).is_err() && Patch::new(array![[1.0], [2.0]]).is_err());
    assert!(
        TriangleWeight::new([0.0, -1.0, 0.0]).is_err() && dual_coefficients(2, &chebyshev(), [1; 3]).is_err()
    );
}
