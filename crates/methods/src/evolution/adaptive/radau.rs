//! The Radau IIA method of any even number of stages, as collocation in time.

use ndarray::Array2;
use polyspec_linalg::{Eigen, Lu, Solve};
use polyspec_polys::{End, Interval, Jacobi};
use polyspec_quad::radau;
use polyspec_scalar::{Complex, DoubleDouble, Real};

use crate::SolveError;
use crate::piecewise::{add_blend, converted};

/// One of each conjugate pair of eigenvalues of the differentiation matrix, with its row and column of the
/// diagonalization. They only precondition, so their digits need not be those of the solution.
pub(super) struct Mode<T> {
    pub(super) eigenvalue: Complex<T>,
    pub(super) into: Vec<Complex<T>>,
    /// Doubled, so that the real part accounts for the conjugate mode too.
    pub(super) out_of: Vec<Complex<T>>,
}

pub(super) struct Radau<T> {
    /// 0 and then the stages' places in (0, 1].
    pub(super) nodes: Vec<T>,
    /// The rates at the stages, from the changes since the start of a step of length 1.
    pub(super) derivative: Array2<T>,
    pub(super) modes: Vec<Mode<T>>,
}

/// The values at `at` of the Lagrange polynomials of `nodes`.
pub(super) fn lagrange<T: Real>(nodes: &[T], at: T) -> Vec<T> {
    let basis = |(i, &own): (usize, &T)| {
        let others = nodes.iter().enumerate().filter(|other| other.0 != i);
        let (above, below) = others.fold((T::one(), T::one()), |(above, below), (_, &node)| {
            (above * (at - node), below * (own - node))
        });
        above / below
    };
    nodes.iter().enumerate().map(basis).collect()
}

/// Σ weights[i] vectors[i].
pub(super) fn blend<T: Real>(weights: &[T], vectors: &[impl AsRef<[T]>]) -> Vec<T> {
    let mut sum = vec![T::zero(); vectors[0].as_ref().len()];
    add_blend(&mut sum, weights.iter().copied(), vectors);
    sum
}

impl<T: Real> Radau<T> {
    pub(super) fn new(stages: usize) -> Result<Self, SolveError> {
        let rule = radau(&Jacobi::legendre().on(Interval::unit()), stages, End::Upper)?;
        let nodes = [&[T::zero()], rule.nodes()].concat();
        let differences = |i: usize| {
            (0..=stages).filter(move |&k| k != i).map({
                let nodes = &nodes;
                move |k| nodes[i] - nodes[k]
            })
        };
        let products: Vec<T> = (0..=stages).map(|i| differences(i).product()).collect();
        let entry = |(i, j): (usize, usize)| match (i + 1, j + 1) {
            (i, j) if i == j => differences(i).map(T::recip).sum(),
            (i, j) => products[i] / (products[j] * (nodes[i] - nodes[j])),
        };
        let derivative = Array2::from_shape_fn((stages, stages), entry);
        // The eigenvectors are ill-conditioned, by about 3.6 to the power of the stages.
        let modes = if T::BITS == f64::MANTISSA_DIGITS {
            modes::<T, f64>(&derivative)
        } else {
            modes::<T, DoubleDouble>(&derivative)
        }?;
        Ok(Self { nodes, derivative, modes })
    }

    pub(super) fn stages(&self) -> usize {
        self.nodes.len() - 1
    }
}

fn modes<T: Real, W: Real>(derivative: &Array2<T>) -> Result<Vec<Mode<T>>, SolveError> {
    let eigen = Eigen::new(&derivative.mapv(Real::convert::<W>))?;
    let upper: Vec<usize> = (0..derivative.nrows()).filter(|&k| eigen.values()[k].im > W::zero()).collect();
    let paired = |(i, k): (usize, usize)| {
        let entry = eigen.vectors()[(i, upper[k / 2])];
        if k % 2 == 0 { entry } else { entry.conj() }
    };
    let vectors = Array2::from_shape_fn((derivative.nrows(), 2 * upper.len()), paired);
    let inverse = Lu::new(&vectors)?.inverse()?;
    let mode = |(k, &index): (usize, &usize)| Mode {
        eigenvalue: converted(eigen.values()[index]),
        into: inverse.row(2 * k).iter().map(|&entry| converted(entry)).collect(),
        out_of: vectors.column(2 * k).iter().map(|&entry| converted(entry + entry)).collect(),
    };
    Ok(upper.iter().enumerate().map(mode).collect())
}
