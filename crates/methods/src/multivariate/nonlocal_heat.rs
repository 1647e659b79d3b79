//! The heat equation with an initial condition that involves later times.

use ndarray::linalg::kron;
use ndarray::{Array1, Array2, Axis, aview1, concatenate, s};
use polyspec_polys::transform::chebyshev_zeros;
use polyspec_polys::{Basis, Interval, Jacobi, Series, TensorSeries, tabulate};
use polyspec_quad::{Rule, gauss_legendre};
use polyspec_scalar::Real;

use super::Function;
use crate::grid::{check_range, dense_limit, finite, largest, solve_checked};
use crate::{ProblemError, SolveError};

/// A rule has this many nodes more than the degree, for the data.
const SPARE_NODES: usize = 24;
const MOST_PRODUCT_DEGREE: usize = 256;
/// A product is refused if it misses the equation or a condition by more than this part.
const MOST_MISFIT: f64 = 1e-6;

/// vₜ = vₓₓ + φ(x, t) with given values at both ends, and v(x, t₀) = Σ λⱼ(x) v(x, Tⱼ) + χ(x).
///
/// ```
/// use polyspec_methods::multivariate::NonlocalHeatProblem;
/// use polyspec_polys::Interval;
/// use std::f64::consts::PI;
///
/// // Half of the final state returns at the start.
/// let problem = NonlocalHeatProblem::new([Interval::unit(); 2], |x: f64| (PI * x).sin()).coupling(1.0, |_| 0.5);
/// let start = problem.solve([14, 24])?.eval([0.5, 0.0])?;
/// assert!((start - 1.0 / (1.0 - 0.5 * (-PI * PI).exp())).abs() < 1e-12);
/// # Ok::<(), polyspec_methods::SolveError>(())
/// ```
pub struct NonlocalHeatProblem<T> {
    sides: [Interval<T>; 2],
    offset: Function<T, 1>,
    couplings: Vec<(T, Function<T, 1>)>,
    source: Function<T, 2>,
    ends: Function<T, 1, [T; 2]>,
}

/// A Gauss rule, with the Legendre polynomials at its nodes.
struct Sampled<T> {
    basis: Jacobi<T>,
    rule: Rule<T>,
    values: Array2<T>,
}

impl<T: Real> Sampled<T> {
    fn new(side: Interval<T>, degree: usize) -> Result<Self, SolveError> {
        let (basis, rule) =
            (Jacobi::legendre().on(side), gauss_legendre(degree + SPARE_NODES)?.mapped_to(side));
        Ok(Self { values: tabulate(&basis, degree, rule.nodes(), 0), basis, rule })
    }

    fn table(&self, points: &[T], order: usize) -> Array2<T> {
        tabulate(&self.basis, self.values.ncols() - 1, points, order)
    }

    /// The matrix that takes values at the nodes to their moments against the columns of `tests`.
    fn moments(&self, tests: Array2<T>) -> Array2<T> {
        tests.reversed_axes() * aview1(self.rule.weights())
    }
}

impl<T: Real> NonlocalHeatProblem<T> {
    /// The problem for x and t in `sides` with χ = `offset`, and as yet no couplings, no source and zero at the ends.
    pub fn new(sides: [Interval<T>; 2], offset: impl Fn(T) -> T + Send + Sync + 'static) -> Self {
        let (source, ends) = (Box::new(|_| T::zero()), Box::new(|_| [T::zero(); 2]));
        Self { sides, offset: Box::new(move |[x]| offset(x)), couplings: vec![], source, ends }
    }

    /// Adds the term λ(x) v(x, `time`) to the initial condition.
    #[must_use]
    pub fn coupling(mut self, time: T, weight: impl Fn(T) -> T + Send + Sync + 'static) -> Self {
        self.couplings.push((time, Box::new(move |[x]| weight(x))));
        self
    }

    /// Sets φ([x, t]).
    #[must_use]
    pub fn source(self, source: impl Fn([T; 2]) -> T + Send + Sync + 'static) -> Self {
        Self { source: Box::new(source), ..self }
    }

    /// Sets the values at the lower and the upper end, as functions of time.
    #[must_use]
    pub fn ends(self, ends: impl Fn(T) -> [T; 2] + Send + Sync + 'static) -> Self {
        Self { ends: Box::new(move |[t]| ends(t)), ..self }
    }

    fn sample(&self, xs: &[T], ts: &[T]) -> Result<Data<T>, SolveError> {
        let line = |what, f: &Function<T, 1>| {
            xs.iter().map(|&x| finite(what, f([x]), &[x])).collect::<Result<Array1<T>, _>>()
        };
        let (mut source, mut ends) = (Array2::zeros((xs.len(), ts.len())), Array2::zeros((2, ts.len())));
        for ((i, k), value) in source.indexed_iter_mut() {
            *value = finite("the source", (self.source)([xs[i], ts[k]]), &[xs[i], ts[k]])?;
        }
        for ((end, k), value) in ends.indexed_iter_mut() {
            *value = finite("the value at an end", (self.ends)([ts[k]])[end], &[ts[k]])?;
        }
        let mut couplings = vec![];
        for (time, weight) in &self.couplings {
            crate::ode::solution::inside(*time, (self.sides[1].lower(), self.sides[1].upper()))?;
            couplings.push((*time, line("the weight of a coupling", weight)?));
        }
        Ok(Data { offset: line("the initial condition", &self.offset)?, couplings, source, ends })
    }

    /// Galerkin's method with polynomials of these degrees in x and t.
    ///
    /// The equation is tested by the polynomials that vanish at both ends and are a degree lower in t, and the initial
    /// condition by those in x. The error falls faster than any power of the degree N for a smooth solution; it costs
    /// O(N⁶). This repairs the general form of Barikbin (2020), whose trial functions vanish at each Tⱼ. The spaces
    /// are held in Legendre's basis, which is better conditioned than Bernstein's.
    ///
    /// # Errors
    /// If there are more than 2600 coefficients (700 above 32 digits), a function is not finite, a coupling is outside
    /// the span, or the couplings leave a mode of the equation undetermined.
    pub fn solve(&self, degrees: [usize; 2]) -> Result<TensorSeries<T, 2>, SolveError> {
        check_range("the degree in x", degrees[0], 2, dense_limit::<T>())?;
        check_range("the degree in t", degrees[1], 1, dense_limit::<T>())?;
        check_range(
            "the number of coefficients",
            (degrees[0] + 1) * (degrees[1] + 1),
            1,
            dense_limit::<T>(),
        )?;
        let (x, t) = (Sampled::new(self.sides[0], degrees[0])?, Sampled::new(self.sides[1], degrees[1])?);
        let data = self.sample(x.rule.nodes(), t.rule.nodes())?;
        let in_x = x.moments(&x.values.slice(s![.., ..-2]) - &x.values.slice(s![.., 2..]));
        let all_in_t = t.moments(t.values.clone());
        let in_t = all_in_t.slice(s![..-1, ..]);

        let mass = in_x.dot(&x.values);
        let equation = kron(&mass, &in_t.dot(&t.table(t.rule.nodes(), 1)))
            - kron(&in_x.dot(&x.table(x.rule.nodes(), 2)), &in_t.dot(&t.values));
        let mut start = kron(&mass, &t.table(&[self.sides[1].lower()], 0));
        for (time, weights) in &data.couplings {
            start = start - kron(&(&in_x * weights).dot(&x.values), &t.table(&[*time], 0));
        }
        let ends =
            kron(&x.table(&[self.sides[0].lower(), self.sides[0].upper()], 0), &all_in_t.dot(&t.values));
        let mut load: Vec<T> = in_x.dot(&data.source).dot(&in_t.t()).into_iter().collect();
        load.extend(in_x.dot(&data.offset).into_iter().chain(data.ends.dot(&all_in_t.t())));
        let coefficients = solve_checked(&concatenate![Axis(0), equation, start, ends], &load)?;

        let [xs, ts] = [0, 1].map(|axis| chebyshev_zeros(self.sides[axis], degrees[axis] + 1));
        let grid = Array2::from_shape_fn((xs.len(), ts.len()), |(i, j)| coefficients[i * ts.len() + j]);
        let values: Vec<T> = x.table(&xs, 0).dot(&grid).dot(&t.table(&ts, 0).t()).into_iter().collect();
        Ok(TensorSeries::interpolate(self.sides, [&xs, &ts], &values)?)
    }

    /// Ritz's method for a solution X(x) g(t) whose `profile` X is known, after Barikbin (2020).
    ///
    /// g has the given degree n, and the residual is orthogonal to the polynomials of degree n - 1, or else to
    /// `tests(k, t)` for k < n. It costs O(n³).
    ///
    /// # Errors
    /// If the solution is no such product, the degree is not from 1 to 256, or as for [`solve`](Self::solve).
    pub fn solve_product(
        &self,
        profile: &dyn Fn(T) -> T,
        degree: usize,
        tests: Option<&dyn Fn(usize, T) -> T>,
    ) -> Result<TensorSeries<T, 2>, SolveError> {
        check_range("the degree", degree, 1, MOST_PRODUCT_DEGREE)?;
        let profile = Series::fit(self.sides[0], profile)?;
        let x = gauss_legendre(profile.degree() + SPARE_NODES)?.mapped_to(self.sides[0]);
        let t = Sampled::new(self.sides[1], degree.max(2 * SPARE_NODES))?;
        let data = self.sample(x.nodes(), t.rule.nodes())?;
        let shape = Array1::from(profile.eval_many(x.nodes()));
        let curvature = Array1::from(profile.derivative().derivative().eval_many(x.nodes()));
        let weighted = &shape * &aview1(x.weights());
        if !(weighted.dot(&shape) > T::zero()) {
            return Err(ProblemError::invalid("the profile is zero").into());
        }
        let dual = weighted.mapv(|entry| entry / weighted.dot(&shape));

        // g′ - ⟨X″⟩ g = ⟨φ⟩ and g(t₀) - Σ ⟨λⱼX⟩ g(Tⱼ) = ⟨χ⟩, where ⟨f⟩ is the component of f along X.
        let solve_factor = |tests: Array2<T>| {
            let (degree, moments, bend) = (tests.ncols(), t.moments(tests), dual.dot(&curvature));
            let table = |points: &[T], order| tabulate(&t.basis, degree, points, order);
            let equation =
                moments.dot(&(table(t.rule.nodes(), 1) - table(t.rule.nodes(), 0).mapv(|p| p * bend)));
            let mut start = table(&[self.sides[1].lower()], 0);
            for (time, weights) in &data.couplings {
                start.scaled_add(-dual.dot(&(weights * &shape)), &table(&[*time], 0));
            }
            let load = [moments.dot(&dual.dot(&data.source)).to_vec(), vec![dual.dot(&data.offset)]].concat();
            Ok::<_, SolveError>(Series::new(
                t.basis,
                solve_checked(&concatenate![Axis(0), equation, start], &load)?,
            )?)
        };
        let fine = solve_factor(t.values.slice(s![.., ..-1]).to_owned())?;
        let at_ends = [profile.eval(self.sides[0].lower()), profile.eval(self.sides[0].upper())];
        data.check_product([&shape, &curvature], at_ends, &fine, t.rule.nodes())?;
        let factor = solve_factor(match tests {
            Some(tests) => {
                Array2::from_shape_fn((t.rule.nodes().len(), degree), |(i, k)| tests(k, t.rule.nodes()[i]))
            }
            None => t.values.slice(s![.., ..degree]).to_owned(),
        })?;
        let (xs, ts) =
            (profile.basis().nodes(profile.degree() + 1)?, chebyshev_zeros(self.sides[1], degree + 1));
        let in_time = factor.eval_many(&ts);
        let values: Vec<T> =
            profile.eval_many(&xs).into_iter().flat_map(|x| in_time.iter().map(move |&g| x * g)).collect();
        Ok(TensorSeries::interpolate(self.sides, [&xs, &ts], &values)?)
    }
}

/// The functions of a problem on a grid.
struct Data<T> {
    offset: Array1<T>,
    couplings: Vec<(T, Array1<T>)>,
    source: Array2<T>,
    ends: Array2<T>,
}

impl<T: Real> Data<T> {
    /// Refuses unless X g solves the problem, given X and X″ on the grid and X at the ends.
    fn check_product(
        &self,
        [shape, curvature]: [&Array1<T>; 2],
        at_ends: [T; 2],
        g: &Series<Jacobi<T>>,
        ts: &[T],
    ) -> Result<(), SolveError> {
        let (values, rates) = (g.eval_many(ts), g.derivative().eval_many(ts));
        let equation =
            Array2::from_shape_fn(self.source.dim(), |(i, k)| shape[i] * rates[k] - curvature[i] * values[k]);
        let ends = Array2::from_shape_fn(self.ends.dim(), |(end, k)| at_ends[end] * values[k]);
        let first = g.eval(g.basis().interval().lower());
        let mut start = shape.mapv(|x| x * first);
        self.couplings
            .iter()
            .for_each(|(time, weights)| start.scaled_add(-g.eval(*time), &(weights * shape)));
        let size = largest(shape) * largest(&values);
        let misfits = [
            (
                "equation",
                largest(&(equation - &self.source)),
                largest(curvature) * largest(&values) + largest(&self.source),
            ),
            ("values at the ends", largest(&(ends - &self.ends)), size),
            ("initial condition", largest(&(start - &self.offset)), size),
        ];
        match misfits.iter().find(|(_, misfit, size)| !(*misfit <= T::from_f64(MOST_MISFIT) * *size)) {
            Some((what, ..)) => Err(SolveError::Unsupported {
                method: "the product form",
                reason: format!("no smooth multiple of this profile meets the {what}"),
                alternative: "`NonlocalHeatProblem::solve`",
            }),
            None => Ok(()),
        }
    }
}
