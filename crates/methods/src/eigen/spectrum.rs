//! Eigenvalues with their eigenfunctions, from a polished group.

use std::sync::Arc;

use ndarray::{Array1, Array2};
use polyspec_linalg::{Eigen, Lu, Solve};
use polyspec_scalar::{Complex, F1024, Number, One, Real, Scalar, Zero};

use super::polish::{Start, Wide};
use crate::ode::adaptive::solution_of;
use crate::ode::solution::{Curves, Shown};
use crate::ode::{Diagnostics, Solution};
use crate::piecewise::{Budget, Field, converted};
use crate::precision::{Erased, in_width, rounded_estimate, tolerance};
use crate::{SolveError, limits};

/// An eigenvalue and an eigenfunction.
#[derive(Clone, Debug)]
pub struct Mode<T: Real> {
    value: Complex<T>,
    error_estimate: T,
    multiplicity: usize,
    function: Solution<Complex<T>>,
}

impl<T: Real> Mode<T> {
    /// The eigenvalue. In a real problem, an imaginary part below the error estimate is given as exactly zero.
    pub fn value(&self) -> Complex<T> {
        self.value
    }

    /// The estimated absolute error of the eigenvalue. The eigenfunction has an estimate of its own.
    pub fn error_estimate(&self) -> T {
        self.error_estimate
    }

    /// How many eigenvalues agree with this one to the digits asked for, itself included.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// The eigenfunction, with ∫ Σ |uⱼ|² dx = 1 and positive at its first large value.
    ///
    /// Those of a multiple eigenvalue are an orthonormal basis of their joint space, or coincide if it is defective.
    pub fn function(&self) -> &Solution<Complex<T>> {
        &self.function
    }
}

/// The eigenvalues nearest a target, in that order and with multiplicity. Ties go by real, then imaginary part.
#[derive(Clone, Debug)]
pub struct Spectrum<T: Real> {
    pub(super) modes: Vec<Mode<T>>,
}

impl<T: Real> Spectrum<T> {
    /// The eigenvalues.
    pub fn values(&self) -> Vec<Complex<T>> {
        self.modes.iter().map(Mode::value).collect()
    }

    /// The eigenvalues with their estimates and eigenfunctions.
    pub fn modes(&self) -> &[Mode<T>] {
        &self.modes
    }
}

/// A mode in no particular type.
pub(super) struct Resolved {
    pub(super) value: Wide,
    pub(super) error: F1024,
    multiplicity: usize,
    field: Erased,
    /// For each unknown, the weights of the real curves of the field.
    weights: Array2<Wide>,
    function_error: F1024,
    peak: F1024,
}

/// Real and imaginary parts in turn, as sums of other curves.
#[derive(Debug)]
struct Combination<T> {
    curves: Arc<dyn Curves<T>>,
    weights: Array2<Complex<T>>,
}

impl<T: Real> Combination<T> {
    fn terms(&self, curve: usize) -> impl Iterator<Item = (usize, T)> {
        let parts =
            self.weights.row(curve / 2).into_iter().map(move |weight| [weight.re, weight.im][curve % 2]);
        parts.enumerate().filter(|term| !term.1.is_zero())
    }
}

impl<T: Real> Curves<T> for Combination<T> {
    fn mesh(&self) -> Vec<T> {
        self.curves.mesh()
    }

    fn derivative(&self, curve: usize, order: usize, x: T) -> T {
        self.terms(curve).map(|(source, weight)| weight * self.curves.derivative(source, order, x)).sum()
    }

    fn antiderivative(&self, curve: usize, x: T) -> Result<T, SolveError> {
        self.terms(curve).map(|(source, weight)| Ok(weight * self.curves.antiderivative(source, x)?)).sum()
    }
}

impl Resolved {
    pub(super) fn into_mode<T: Real>(
        self,
        interval: (T, T),
        cost: Diagnostics,
    ) -> Result<Mode<T>, SolveError> {
        let (whole, unknowns) = (solution_of::<T>(&self.field), self.weights.nrows());
        let (shown, Diagnostics { pieces, degree, working_digits, .. }) =
            (Shown::pairs(interval, unknowns), whole.diagnostics());
        let combination = Combination { curves: whole.into_curves(), weights: self.weights.mapv(converted) };
        let mut function = Solution::new(Arc::new(combination), 2 * unknowns, vec![], degree)
            .with_error_estimate(rounded_estimate(self.function_error, self.peak.ldexp(2))?);
        function.diagnostics = Diagnostics { pieces, degree, working_digits, ..cost };
        Ok(Mode {
            value: converted(self.value),
            error_estimate: rounded_estimate(self.error, self.value.abs())?,
            multiplicity: self.multiplicity,
            function: function.showing(shown, 0),
        })
    }
}

/// The integrals of the products of the first `curves` of a field, and their values at the collocation points.
fn measure<T: Real>(Field { space, x }: &Field<T>, curves: usize) -> (Array2<F1024>, Array2<f64>) {
    let (p, mut gram) = (space.layout.points, Array2::<T>::zeros((curves, curves)));
    let norms: Vec<T> = (0..p + space.reference.order).map(|l| T::from_f64(l as f64 + 0.5).recip()).collect();
    let (mut samples, mut values) = (Array2::zeros((curves, space.pieces() * p)), vec![T::zero(); p]);
    for piece in 0..space.pieces() {
        let series: Vec<Vec<T>> = (0..curves).map(|curve| space.series(x, piece, (curve, 0))).collect();
        for ((i, j), sum) in gram.indexed_iter_mut() {
            let products = series[i].iter().zip(&series[j]).zip(&norms).map(|((&a, &b), &norm)| a * b * norm);
            *sum += products.sum::<T>() * space.mesh.half_width(piece);
        }
        for curve in 0..curves {
            space.sample(x, piece, (curve, 0), &mut values);
            values.iter().enumerate().for_each(|(k, value)| samples[(curve, piece * p + k)] = value.to_f64());
        }
    }
    (gram.mapv(Real::convert), samples)
}

fn norm(matrix: &Array2<Wide>) -> F1024 {
    matrix.iter().map(|entry| entry.norm_sqr()).sum::<F1024>().sqrt()
}

/// The eigenvalues and eigenvectors of a small matrix whose entries have the given `error`.
struct Split {
    values: Vec<Wide>,
    vectors: Array2<Wide>,
    error: F1024,
    /// By what power of the error in the matrix the eigenvalues move.
    root: u32,
}

impl Split {
    fn new(matrix: &Array2<Wide>, error: F1024, allowed: F1024) -> Result<Self, SolveError> {
        let size = matrix.nrows();
        let (mean, error) = (matrix.diag().sum() / F1024::from_usize(size), error * F1024::from_usize(size));
        let spread = norm(&(matrix - Array2::from_diag_elem(size, mean)));
        if spread <= (allowed * F1024::from_f64(0.25)).max(error) {
            return Ok(Self {
                values: vec![mean; size],
                vectors: Array2::eye(size),
                error: spread + error,
                root: 1,
            });
        }
        let eigen = Eigen::new(matrix)?;
        // The bounds of Bauer and Fike, and of Elsner, which holds for a defective eigenvalue too.
        let inverse = Lu::new(eigen.vectors()).and_then(|factors| factors.inverse());
        let linear = inverse
            .map_or(F1024::infinity(), |inverse| norm(&inverse) * F1024::from_usize(size).sqrt() * error);
        let general = spread.ldexp(2) * (error / spread).powf(F1024::from_ratio(1, size as i64));
        let (error, root) = if linear < general { (linear, 1) } else { (general, size as u32) };
        Ok(Self { values: eigen.values().to_vec(), vectors: eigen.vectors().clone(), error, root })
    }
}

impl Start {
    /// The weights of the real curves in each unknown of the function X v.
    fn weights(&self, vector: &Array1<Wide>) -> Array2<Wide> {
        let (curves, width) = (self.form.user_unknowns, 1 + usize::from(self.form.is_complex));
        let unknowns = curves / width / self.size;
        Array2::from_shape_fn((unknowns, curves), |(unknown, curve)| {
            match (curve / width % unknowns == unknown, curve % width) {
                (false, _) => Wide::zero(),
                (true, 0) => vector[curve / width / unknowns],
                (true, _) => vector[curve / width / unknowns] * Wide::i(),
            }
        })
    }

    /// The modes of the group from one polish, and how many more digits that needs for the wanted `digits`.
    fn modes(
        &self,
        digits: [u32; 2],
        is_complex: bool,
        budget: &Budget,
    ) -> Result<(Vec<Resolved>, u32), SolveError> {
        let ((verified, matrix), wanted) = (self.polish(digits[1], budget)?, tolerance::<F1024>(digits[0]));
        let allowed = wanted * self.center.abs().max(F1024::one()) / self.unit * F1024::from_f64(0.8);
        let split = Split::new(&matrix, verified.estimate, allowed)?;
        let (gram, samples) = in_width!(verified.field.width, T => measure(&verified.field.get::<Field<T>>(), self.form.user_unknowns));
        let product = |a: &Array1<Wide>, b: &Array1<Wide>| -> Wide {
            let (a, b) = (self.weights(a), self.weights(b));
            let term = |((i, j), &entry): ((usize, usize), &F1024)| {
                a.column(i).iter().zip(b.column(j)).map(|(a, b)| a.conj() * b).sum::<Wide>() * entry
            };
            gram.indexed_iter().map(term).sum()
        };
        let (lower, upper) = self.form.interval::<F1024>();
        let (mut modes, mut done, mut excess) =
            (vec![], Vec::<(Wide, Array1<Wide>)>::new(), split.error / allowed);
        for (&own, vector) in split.values.iter().zip(split.vectors.columns()) {
            let is_same = |other: &Wide| (other - own).abs() <= allowed * F1024::from_f64(0.5);
            let mut vector = vector.to_owned();
            for (_, earlier) in done.iter().filter(|earlier| is_same(&earlier.0)) {
                let along = product(earlier, &vector);
                let rest = &vector - earlier.mapv(|entry| entry * along);
                // The vectors of a defective eigenvalue are parallel, and what is left of one is no eigenvector.
                if product(&rest, &rest).re > product(&vector, &vector).re * allowed.sqrt() {
                    vector = rest;
                }
            }
            let rough =
                self.weights(&vector).mapv(converted::<Wide, Complex<f64>>).dot(&samples.mapv(Complex::from));
            let peak = rough.iter().fold(0.0_f64, |most, value| most.max(value.norm()));
            let first = rough
                .t()
                .iter()
                .copied()
                .find(|value| value.norm() > 0.7 * peak)
                .ok_or_else(|| self.unverified())?;
            let (phase, length) = (converted::<_, Wide>(first.conj()), product(&vector, &vector).re.sqrt());
            vector.mapv_inplace(|entry| entry * phase / (phase.abs() * length));

            let others = split.values.iter().filter(|other| !is_same(other));
            let mixing = others.map(|other| split.error / (other - own).abs()).sum::<F1024>() * verified.size;
            let error = (verified.estimate + mixing) * vector.iter().map(|entry| entry.abs()).sum::<F1024>();
            // The error in the norm rescales the whole function.
            let (peak, width) =
                (F1024::from_f64(peak) / length, (upper - lower) * F1024::from_usize(rough.nrows()));
            let function_error = error * (F1024::one() + peak * width.sqrt());
            excess = excess.max(function_error / (wanted * peak.max(F1024::one()) * F1024::from_f64(0.8)));
            let (mut value, error) = (self.center + own * self.unit, split.error * self.unit);
            if (value - self.center).abs() > self.gap * F1024::from_f64(0.1) {
                return Err(self.unverified());
            }
            value.im = if !is_complex && value.im.abs() <= error { F1024::zero() } else { value.im };
            modes.push(Resolved {
                value,
                error,
                multiplicity: split.values.iter().filter(|other| is_same(other)).count(),
                field: verified.field.clone(),
                weights: self.weights(&vector),
                function_error,
                peak,
            });
            done.push((own, vector));
        }
        // The next polish must do better than this one did, which may be better than it was asked to.
        let decades = |x: F1024| f64::from(x.exponent()) * std::f64::consts::LOG10_2;
        let reached = (-decades(verified.estimate)).max(digits[1].into());
        let needed = reached + f64::from(split.root) * decades(excess) + 1.0;
        Ok((modes, if excess <= F1024::one() { 0 } else { needed.ceil() as u32 - digits[1] }))
    }

    /// The modes of the group, with eigenvalues and eigenfunctions to `digits`.
    pub(super) fn resolve(
        &self,
        digits: u32,
        is_complex: bool,
        budget: &Budget,
    ) -> Result<Vec<Resolved>, SolveError> {
        let mut working = digits;
        while working <= limits::DIGITS + 15 {
            match self.modes([digits, working], is_complex, budget)? {
                (modes, 0) => return Ok(modes),
                (_, more) => working += more,
            }
        }
        Err(self.unverified())
    }
}
