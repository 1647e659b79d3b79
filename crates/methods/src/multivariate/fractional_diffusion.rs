//! Diffusion on a rectangle with Caputo derivatives in space, such as Pennes's bioheat equation.

use ndarray::{Array2, s};
use polyspec_linalg::{Lu, Schur, Solve};
use polyspec_polys::{Barycentric, Interval, Jacobi, TensorSeries, tabulate};
use polyspec_quad::{End, Fractional, lobatto, radau};
use polyspec_scalar::{Complex, Number, Real, Scalar};

use super::Function;
use crate::grid::{check_range, dense_limit, finite};
use crate::{ProblemError, SolveError};

const MOST_TIME_DEGREE: usize = 64;

/// uₜ = κ (Dₓᵘ u + Dᵧᵛ u) - r u + q on a rectangle, with given initial values and normal derivatives.
///
/// The Caputo derivatives are taken from the lower ends, with orders in (1, 2]. The bioheat equation has
/// κ = K/ρc, r = w/ρc for the perfusion w, and q = (Q + w Tₐ)/ρc.
///
/// ```
/// use polyspec_methods::multivariate::{FractionalCollocation, FractionalDiffusionProblem};
/// use polyspec_polys::Interval;
///
/// let cooling = FractionalDiffusionProblem::new([Interval::unit(); 3], [1.5, 1.8], 1.0, |[x, _]| x)
///     .decay(1.0)
///     .gradient(|[_, _, t]: [f64; 3]| [(-t).exp(), 0.0]);
/// let u = cooling.solve(&FractionalCollocation::new([4, 4, 12]))?;
/// assert!((u.eval([0.5, 0.2, 1.0])? - 0.5 / 1f64.exp()).abs() < 1e-12);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
pub struct FractionalDiffusionProblem<T> {
    sides: [Interval<T>; 3],
    orders: [T; 2],
    diffusivity: T,
    decay: T,
    initial: Function<T, 2>,
    source: Function<T, 3>,
    gradient: Function<T, 3, [T; 2]>,
}

/// Collocation in space and time, after Al-Humedi and Al-Saadawi (Baghdad Sci. J. 17(4), 2020).
///
/// The error falls faster than any power of the degree for a smooth solution, but only as a power for one that
/// behaves like xᵘ at a lower end. With degree N in space and M in time it costs O(M N⁶).
#[derive(Clone, Debug)]
pub struct FractionalCollocation<T> {
    degrees: [usize; 3],
    family: Jacobi<T>,
    nodes: Option<[Vec<T>; 3]>,
    projected: bool,
}

impl<T: Real> FractionalCollocation<T> {
    /// These degrees in x, y and t, with Legendre's Lobatto nodes in space and Radau's in time.
    pub fn new(degrees: [usize; 3]) -> Self {
        Self { degrees, family: Jacobi::legendre(), nodes: None, projected: false }
    }

    /// Uses another Jacobi family in space, for the nodes and for any projection.
    #[must_use]
    pub fn family(self, family: Jacobi<T>) -> Self {
        Self { family, ..self }
    }

    /// Uses these ascending nodes, which fix the degrees. They hold the ends in x and y, and the start in t.
    #[must_use]
    pub fn nodes(self, nodes: [Vec<T>; 3]) -> Self {
        Self {
            degrees: nodes.each_ref().map(|nodes| nodes.len().saturating_sub(1)),
            nodes: Some(nodes),
            ..self
        }
    }

    /// Takes the derivatives from the operational matrix, [`Fractional::matrix`], which adds the error of a projection.
    #[must_use]
    pub fn projected(self) -> Self {
        Self { projected: true, ..self }
    }

    fn nodes_on(&self, axis: usize, side: Interval<T>) -> Result<Vec<T>, SolveError> {
        let nodes = match &self.nodes {
            Some(nodes) => nodes[axis].clone(),
            None if axis == 2 => {
                [&[side.lower()], radau(&Jacobi::legendre().on(side), self.degrees[2], End::Upper)?.nodes()]
                    .concat()
            }
            None => lobatto(&self.family.on(side), self.degrees[axis] + 1)?.into_parts().0,
        };
        let last = nodes[nodes.len() - 1];
        if nodes.is_sorted_by(|a, b| a < b)
            && nodes[0] == side.lower()
            && (last == side.upper() || axis == 2 && last < side.upper())
        {
            return Ok(nodes);
        }
        Err(SolveError::InvalidOption(format!("the nodes must ascend from end to end of {side}")))
    }

    /// The matrices of the first and of the fractional derivative at the nodes.
    fn derivatives(&self, side: Interval<T>, nodes: &[T], order: T) -> Result<[Array2<T>; 2], SolveError> {
        let (basis, caputo, degree) = (self.family.on(side), Fractional::caputo(order)?, nodes.len() - 1);
        let values = tabulate(&basis, degree, nodes, 0);
        let images = if self.projected {
            values.dot(&caputo.matrix(&basis, degree)?)
        } else {
            caputo.tabulate(&basis, degree, nodes)?
        };
        let transform = Lu::new(&values)?.inverse()?;
        Ok([tabulate(&basis, degree, nodes, 1).dot(&transform), images.dot(&transform)])
    }
}

impl<T: Real> FractionalDiffusionProblem<T> {
    /// The problem for x, y and t in `sides`, with no decay, no source and no flux.
    pub fn new(
        sides: [Interval<T>; 3],
        orders: [T; 2],
        diffusivity: T,
        initial: impl Fn([T; 2]) -> T + Send + Sync + 'static,
    ) -> Self {
        let (source, gradient) = (Box::new(|_| T::zero()), Box::new(|_| [T::zero(); 2]));
        Self { sides, orders, diffusivity, decay: T::zero(), initial: Box::new(initial), source, gradient }
    }

    /// Sets r.
    #[must_use]
    pub fn decay(self, decay: T) -> Self {
        Self { decay, ..self }
    }

    /// Sets q([x, y, t]).
    #[must_use]
    pub fn source(self, source: impl Fn([T; 3]) -> T + Send + Sync + 'static) -> Self {
        Self { source: Box::new(source), ..self }
    }

    /// Sets [uₓ, uᵧ] on the boundary, as a function of [x, y, t]. Only the normal component is used.
    #[must_use]
    pub fn gradient(self, gradient: impl Fn([T; 3]) -> [T; 2] + Send + Sync + 'static) -> Self {
        Self { gradient: Box::new(gradient), ..self }
    }

    fn check(&self, [in_x, in_y, in_t]: [usize; 3]) -> Result<(), SolveError> {
        if !self.orders.iter().all(|&order| order > T::one() && order <= T::from_int(2)) {
            return Err(
                ProblemError::invalid("the orders of the derivatives must be above 1 and at most 2").into()
            );
        }
        if !(self.diffusivity > T::zero() && self.diffusivity.is_finite() && self.decay.is_finite()) {
            return Err(ProblemError::invalid(
                "the diffusivity must be positive, and it and the decay finite",
            )
            .into());
        }
        check_range("the degree in time", in_t, 1, MOST_TIME_DEGREE)?;
        check_range("the degree in space", in_x.min(in_y), 2, dense_limit::<T>())?;
        let count = in_x.saturating_add(1).saturating_mul(in_y.saturating_add(1));
        check_range("the number of nodes in space", count, 9, dense_limit::<T>() / 2)
    }

    /// Solves for u([x, y, t]).
    ///
    /// # Errors
    /// If an order or coefficient is out of range, a function is not finite, the degree in time is above 64, or there
    /// are more than 1300 nodes in space (350 above 32 digits).
    pub fn solve(&self, method: &FractionalCollocation<T>) -> Result<TensorSeries<T, 3>, SolveError> {
        self.check(method.degrees)?;
        let [xs, ys, ts] = [0, 1, 2].map(|axis| method.nodes_on(axis, self.sides[axis]));
        let (xs, ys, ts) = (xs?, ys?, ts?);
        let [dx, fractional_x] = method.derivatives(self.sides[0], &xs, self.orders[0])?;
        let [dy, fractional_y] = method.derivatives(self.sides[1], &ys, self.orders[1])?;
        let dt = Barycentric::new(ts.clone())?.differentiation_matrix(1)?;

        let (width, size) = (ys.len(), xs.len() * ys.len());
        let (mut matrix, mut values) = (Array2::zeros((size, size)), Array2::zeros((size, ts.len())));
        let mut interior = vec![];
        for p in 0..size {
            let (i, j) = (p / width, p % width);
            let normal = [i % (xs.len() - 1), j % (width - 1)].iter().position(|&index| index == 0);
            let (in_x, in_y) = (s![p, j..; width], s![p, i * width..(i + 1) * width]);
            values[(p, 0)] = finite("the initial value", (self.initial)([xs[i], ys[j]]), &[xs[i], ys[j]])?;
            match normal {
                Some(0) => matrix.slice_mut(in_x).assign(&dx.row(i)),
                Some(_) => matrix.slice_mut(in_y).assign(&dy.row(j)),
                None => {
                    matrix.slice_mut(in_x).scaled_add(-self.diffusivity, &fractional_x.row(i));
                    matrix.slice_mut(in_y).scaled_add(-self.diffusivity, &fractional_y.row(j));
                    matrix[(p, p)] += self.decay;
                    interior.push(p);
                }
            }
            for (k, &t) in ts.iter().enumerate().skip(1) {
                let point = [xs[i], ys[j], t];
                values[(p, k)] = match normal {
                    Some(axis) => finite("the gradient", (self.gradient)(point)[axis], &point)?,
                    None => finite("the source", (self.source)(point), &point)? - dt[(k, 0)] * values[(p, 0)],
                };
            }
        }
        let later = solve_in_time(
            &matrix,
            &interior,
            &dt.slice(s![1.., 1..]).to_owned(),
            &values.slice(s![.., 1..]).to_owned(),
        )?;
        values.slice_mut(s![.., 1..]).assign(&later);
        Ok(TensorSeries::interpolate(self.sides, [&xs, &ys, &ts], &values.into_iter().collect::<Vec<_>>())?)
    }
}

/// The U with AU + BUDᵀ = F, where B keeps the `interior` rows. Schur's form of D leaves one solve in space a time.
fn solve_in_time<T: Real>(
    a: &Array2<T>,
    interior: &[usize],
    d: &Array2<T>,
    f: &Array2<T>,
) -> Result<Array2<T>, SolveError> {
    let schur = Schur::new(d)?;
    let (unitary, triangular) = (schur.unitary(), schur.triangular());
    let mut modes = f.mapv(Complex::from_real).dot(&unitary.mapv(Scalar::conj));
    for k in (0..d.nrows()).rev() {
        let (mut shifted, mut load) = (a.mapv(Complex::from_real), modes.column(k).to_vec());
        for &p in interior {
            shifted[(p, p)] += triangular[(k, k)];
            load[p] -= triangular.slice(s![k, k + 1..]).dot(&modes.slice(s![p, k + 1..]));
        }
        Lu::new(&shifted)?.solve_in_place(&mut load)?;
        modes.column_mut(k).assign(&ndarray::aview1(&load));
    }
    Ok(modes.dot(&unitary.t()).mapv(|value| value.re))
}
