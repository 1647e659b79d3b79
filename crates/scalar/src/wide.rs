//! Trait plumbing that the number types of this crate share.

/// `+=` and its kin, sums and products, from the binary operators.
macro_rules! derived_operators {
    ([$($generics:tt)*] $type:ty) => {
        $crate::wide::derived_operators!(@assign [$($generics)*] $type, AddAssign add_assign +);
        $crate::wide::derived_operators!(@assign [$($generics)*] $type, SubAssign sub_assign -);
        $crate::wide::derived_operators!(@assign [$($generics)*] $type, MulAssign mul_assign *);
        $crate::wide::derived_operators!(@assign [$($generics)*] $type, DivAssign div_assign /);
        impl<$($generics)*> std::iter::Sum for $type {
            #[inline]
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(num_traits::zero(), |sum, term| sum + term)
            }
        }
        impl<$($generics)*> std::iter::Product for $type {
            #[inline]
            fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
                factors.fold(num_traits::one(), |product, factor| product * factor)
            }
        }
    };
    (@assign [$($generics:tt)*] $type:ty, $trait:ident $method:ident $operator:tt) => {
        impl<$($generics)*> std::ops::$trait for $type {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                *self = *self $operator other;
            }
        }
    };
}

/// The members of `Scalar` that are trivial for a real type, all but `abs`.
macro_rules! real_scalar_members {
    () => {
        const IS_COMPLEX: bool = false;

        #[inline(always)]
        fn from_parts(re: Self, _: Self) -> Self {
            re
        }
        #[inline(always)]
        fn re(self) -> Self {
            self
        }
        #[inline(always)]
        fn im(self) -> Self {
            num_traits::zero()
        }
        #[inline(always)]
        fn conj(self) -> Self {
            self
        }
        #[inline(always)]
        fn abs_squared(self) -> Self {
            self * self
        }
        #[inline(always)]
        fn abs_sum(self) -> Self {
            self.abs()
        }
    };
}

/// Functions of one argument, computed with guard digits and rounded once.
macro_rules! guarded_functions {
    ($($name:ident)*) => {$(
        fn $name(self) -> Self {
            Self::narrow(self.widen().$name())
        }
    )*};
}

/// The members of `Number` that do not depend on how a wide type is stored.
macro_rules! wide_number_members {
    () => {
        type Real = Self;

        #[inline(always)]
        fn from_real(x: Self) -> Self {
            x
        }
        #[inline(always)]
        fn scale(self, factor: Self) -> Self {
            self * factor
        }
        fn powi(self, n: i32) -> Self {
            // Repeated squaring loses up to n/2 units in the last place.
            match n {
                // `pow` squares its argument in place, so it gets a copy: rustc may share `self` between two calls
                // of closures (rust-lang/rust#155241).
                0..=8 => num_traits::pow(std::hint::black_box(self), n as usize),
                _ => Self::narrow(self.widen().powi(n.into())),
            }
        }
        fn powf(self, y: Self) -> Self {
            Self::narrow(self.widen().powf(y.widen()))
        }
        $crate::wide::guarded_functions!(tan sinh cosh tanh asin acos atan);
    };
}

/// The members of `Real` that do not depend on how a wide type is stored.
macro_rules! wide_real_members {
    () => {
        fn pi() -> Self {
            Self::narrow($crate::guarded::PI)
        }
        fn atan2(self, x: Self) -> Self {
            Self::narrow(self.widen().atan2(x.widen()))
        }
        $crate::wide::guarded_functions!(exp_m1 ln_1p);
    };
}

/// Printing, parsing and what `num-complex` asks of a wide type.
macro_rules! wide_standard_traits {
    ([$($generics:tt)*] $type:ty) => {
        $crate::wide::derived_operators!([$($generics)*] $type);
        $crate::wide::derived_operators!(@assign [$($generics)*] $type, RemAssign rem_assign %);
        impl<$($generics)*> std::ops::Rem for $type {
            type Output = Self;
            fn rem(self, divisor: Self) -> Self {
                let quotient = self / divisor;
                self - quotient.sign() * quotient.abs().floor() * divisor
            }
        }
        impl<$($generics)*> num_traits::Num for $type {
            type FromStrRadixErr = $crate::ParseRealError;
            fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
                if radix == 10 { Self::parse(text) } else { Err($crate::ParseRealError::Radix(radix)) }
            }
        }
        impl<$($generics)*> std::str::FromStr for $type {
            type Err = $crate::ParseRealError;
            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Self::parse(text)
            }
        }
        impl<$($generics)*> std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::decimal::write_plain(*self, f)
            }
        }
        impl<$($generics)*> std::fmt::LowerExp for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::decimal::write_scientific(*self, f)
            }
        }
        impl<$($generics)*> std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::decimal::write_scientific(*self, f)
            }
        }
    };
}

pub(crate) use {
    derived_operators, guarded_functions, real_scalar_members, wide_number_members, wide_real_members,
    wide_standard_traits,
};
