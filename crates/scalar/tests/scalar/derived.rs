//! Complex and dual numbers against identities.

use polyspec_scalar::{Complex, Dual, Number, Real, Scalar};

crate::in_every_type!(complex_functions_invert_each_other, dual_numbers_agree_with_the_complex_step);

fn complex_functions_invert_each_other<T: Real>() {
    for (re, im) in [(3, 4), (-7, 2), (-5, -9), (1, -12)] {
        let z = Complex::new(T::from_ratio(re, 10), T::from_ratio(im, 10));
        let same = [
            z.ln().exp(),
            z.sqrt().square(),
            z.asin().sin(),
            z.acos().cos(),
            z.atan().tan(),
            z.recip().recip(),
            (z.sinh() + z.cosh()).ln(),
            z * z.tanh() * z.cosh() / z.sinh(),
            z.powf(Complex::from_ratio(1, 3)).powi(3),
        ];
        for (i, w) in same.into_iter().enumerate() {
            assert!((w - z).abs() <= T::epsilon() * T::from_int(16), "identity {i} at {z}: {w}");
        }
    }
}

fn every_function<N: Number>(x: N) -> [N; 8] {
    let inverses = x.asin() * x.acos() + x.atan();
    [
        x.exp(),
        x.ln(),
        x.sqrt(),
        x.sin() / x.cos().powi(-3),
        x.tan(),
        x.sinh() * x.cosh() - x.tanh(),
        inverses,
        x.powf(x),
    ]
}

fn dual_numbers_agree_with_the_complex_step<T: Real>() {
    let (x, step) = (T::from_ratio(3, 5), T::epsilon());
    for (dual, complex) in
        every_function(Dual::variable(x)).into_iter().zip(every_function(Complex::new(x, step)))
    {
        let error = dual.derivative() - complex.im / step;
        assert!(error.abs() <= T::epsilon() * T::from_int(16), "{dual:?} against {complex}");
    }
}
