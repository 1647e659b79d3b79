//! Numbers for numerical code that runs in any precision.
//!
//! Write a formula once against [`Real`], [`Scalar`] (real or complex) or [`Number`] (dual numbers too).
//! Every type is `Copy` and has its precision in the type, so arithmetic never allocates.
//!
//! | type | digits | range |
//! |---|---|---|
//! | `f64` | 15 | 10^±308 |
//! | [`DoubleDouble`] | 31 | 10^-291 to 10^308 |
//! | [`Float<LIMBS>`](Float), such as [`F256`], [`F512`], [`F768`] | 19 a limb, up to 307 | 10^±315652 |
//!
//! ```
//! use polyspec_scalar::{Dual, F256, Number, Real, special};
//!
//! fn bump<N: Number>(x: N) -> N {
//!     (-x.square()).exp()
//! }
//! let tenth = F256::parse("0.1")?;
//! let slope = bump(Dual::variable(tenth)).derivative();
//! assert!(format!("{slope:.40}").starts_with("-0.19800996674983361071478119543"));
//!
//! let root_pi = special::gamma(F256::from_ratio(1, 2));
//! assert_eq!(format!("{:.70}", root_pi.square()), format!("{:.70}", F256::pi()));
//! # Ok::<(), polyspec_scalar::ParseRealError>(())
//! ```

mod complex;
mod constants;
mod decimal;
mod double_double;
mod dual;
mod float;
mod guarded;
mod native;
pub mod special;
mod tabled;
mod traits;
mod wide;

pub use decimal::ParseRealError;
pub use double_double::DoubleDouble;
pub use dual::Dual;
pub use float::{F256, F512, F768, F1024, Float};
pub use num_complex::Complex;
pub use num_traits::{One, Zero};
pub use traits::{Number, Real, Scalar};
