//! The number types against `astro-float`, mpmath and identities.

mod derived;
mod oracle;
mod sums;
mod text;

/// Runs a generic test in every kind of real type.
macro_rules! in_every_type {
    ($($test:ident),*) => {$(
        mod $test {
            #[test]
            fn in_every_type() {
                use polyspec_scalar::{DoubleDouble, F256, F1024, Float};
                super::$test::<f64>();
                super::$test::<DoubleDouble>();
                super::$test::<Float<2>>();
                super::$test::<Float<3>>();
                super::$test::<F256>();
                super::$test::<F1024>();
            }
        }
    )*};
}
pub(crate) use in_every_type;
