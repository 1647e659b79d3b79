//! Parsing, printing and conversion.

use polyspec_scalar::{DoubleDouble, F256, F768, Number, ParseRealError, Real};

crate::in_every_type!(a_decimal_is_its_ratio, malformed_and_huge_decimals_are_refused);

fn a_decimal_is_its_ratio<T: Real>() {
    for (text, numerator, denominator) in
        [("0.1", 1, 10), ("-12.5e-3", -1, 80), (".7E2", 70, 1), ("+3.", 3, 1)]
    {
        let error = T::parse(text).unwrap() / T::from_ratio(numerator, denominator) - T::one();
        assert!(error.abs() <= T::epsilon(), "{text}");
    }
    assert_eq!(T::parse("0.1").unwrap().to_string(), "0.1");
}

fn malformed_and_huge_decimals_are_refused<T: Real>() {
    for text in ["", "-", ".", "1e", "1.2.3", "1,5", "nan", "--1", "1e+-2"] {
        assert_eq!(T::parse(text), Err(ParseRealError::Malformed(text.into())));
    }
    for text in ["1e400000", "1e-400000", "1e99999999999999999999"] {
        assert_eq!(T::parse(text), Err(ParseRealError::OutOfRange(text.into())));
    }
}

#[test]
fn wide_types_print_a_double_as_the_standard_library_does() {
    let mut rng = fastrand::Rng::with_seed(3);
    let random = (0..300).map(|_| (rng.f64() - 0.5).ldexp(rng.i32(-200..200)));
    for x in random.chain([0.0, 0.5, 2.5, 9.9999, 1000.0]) {
        let wide = F256::from_f64(x);
        for places in [0, 3, 40] {
            assert_eq!(format!("{wide:>+60.places$e}"), format!("{x:>+60.places$e}"));
            assert_eq!(format!("{wide:.places$}"), format!("{x:.places$}"));
        }
    }
}

#[test]
fn enough_printed_digits_read_back_to_the_same_number() {
    for k in -20..20 {
        let x = F768::from_int(k * 1000).exp();
        assert_eq!(F768::parse(&format!("{x:.233e}")), Ok(x));
    }
}

#[test]
fn conversion_rounds_to_the_narrower_type() {
    assert_eq!(F768::pi().convert::<F256>(), F256::pi());
    assert_eq!(F768::pi().convert::<f64>(), std::f64::consts::PI);
    assert_eq!(DoubleDouble::pi().convert::<F256>().convert::<DoubleDouble>(), DoubleDouble::pi());
    assert_eq!(DoubleDouble::from_int(i64::MAX).to_string(), i64::MAX.to_string());
}
