//! Where a basis lives.

use std::fmt;

use polyspec_scalar::Real;

use crate::PolyError;

/// One end of an interval.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    /// The left end.
    Lower,
    /// The right end.
    Upper,
}

/// A bounded interval [a, b] with a < b.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval<T> {
    lower: T,
    upper: T,
}

impl<T: Real> Interval<T> {
    /// The interval [`lower`, `upper`].
    ///
    /// # Errors
    /// Unless `lower < upper` and the length is finite.
    pub fn new(lower: T, upper: T) -> Result<Self, PolyError> {
        if lower < upper && (upper - lower).is_finite() {
            Ok(Self { lower, upper })
        } else {
            Err(PolyError::EmptyInterval { lower: lower.to_f64(), upper: upper.to_f64() })
        }
    }

    /// [-1, 1].
    pub fn reference() -> Self {
        Self { lower: -T::one(), upper: T::one() }
    }

    /// [0, 1].
    pub fn unit() -> Self {
        Self { lower: T::zero(), upper: T::one() }
    }

    /// a.
    pub fn lower(self) -> T {
        self.lower
    }

    /// b.
    pub fn upper(self) -> T {
        self.upper
    }

    /// b - a.
    pub fn length(self) -> T {
        self.upper - self.lower
    }

    /// (b - a)/2.
    pub fn radius(self) -> T {
        self.length() * T::from_f64(0.5)
    }

    /// (a + b)/2.
    pub fn center(self) -> T {
        self.lower + self.radius()
    }

    /// Whether a ≤ x ≤ b.
    pub fn contains(self, x: T) -> bool {
        self.lower <= x && x <= self.upper
    }

    /// The image of x under the affine map onto [-1, 1]. The ends map exactly.
    #[inline]
    pub fn to_reference(self, x: T) -> T {
        ((x - self.lower) - (self.upper - x)) / self.length()
    }

    /// The image of t under the affine map from [-1, 1]. The ends map exactly.
    #[inline]
    pub fn from_reference(self, t: T) -> T {
        if t < T::zero() {
            self.lower + self.radius() * (T::one() + t)
        } else {
            self.upper - self.radius() * (T::one() - t)
        }
    }

    /// `count` equally spaced points, both ends among them; a single point is the lower end.
    pub fn equispaced(self, count: usize) -> Vec<T> {
        let gaps = count.saturating_sub(1).max(1);
        let inner = |i| self.lower + self.length() * T::from_usize(i) / T::from_usize(gaps);
        (0..count).map(|i| if i == gaps { self.upper } else { inner(i) }).collect()
    }
}

impl<T: Real> fmt::Display for Interval<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.lower, self.upper)
    }
}

/// The set on which a basis is meant to be used.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Domain<T> {
    /// [a, b].
    Bounded(Interval<T>),
    /// [a, ∞), given by a.
    HalfLine(T),
    /// (-∞, ∞).
    Line,
}

impl<T: Real> Domain<T> {
    /// The interval, if the domain is bounded.
    pub fn interval(self) -> Option<Interval<T>> {
        match self {
            Self::Bounded(interval) => Some(interval),
            _ => None,
        }
    }

    /// The lower and upper end, either of which may be infinite.
    pub fn ends(self) -> (T, T) {
        match self {
            Self::Bounded(interval) => (interval.lower, interval.upper),
            Self::HalfLine(lower) => (lower, T::infinity()),
            Self::Line => (-T::infinity(), T::infinity()),
        }
    }

    /// Whether x lies in the domain.
    pub fn contains(self, x: T) -> bool {
        let (lower, upper) = self.ends();
        lower <= x && x <= upper
    }

    pub(crate) fn bounded_for(self, operation: &'static str) -> Result<Interval<T>, PolyError> {
        self.interval().ok_or(PolyError::Unbounded { operation })
    }
}

impl<T> From<Interval<T>> for Domain<T> {
    fn from(interval: Interval<T>) -> Self {
        Self::Bounded(interval)
    }
}
