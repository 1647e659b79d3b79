use polyspec_polys::bezier::{Patch, TriangleWeight, bernstein_values, count, indices};
use polyspec_quad::TriangleRule;
use polyspec_scalar::Real;

use super::curve::best_points;
use super::least_squares::{Fixed, Problem, Sample, largest};
use super::maximum::{distance, maximum};
use super::{Fit, check_degree, require};
use crate::SolveError;

/// How smoothly a patch meets its neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Continuity {
    /// They share the edge, which fixes one row of control points.
    C0,
    /// They share the first derivatives too, which fixes two rows.
    C1,
}

/// The best polynomial patch of a degree. For a polynomial patch of higher degree this is degree reduction.
///
/// With a rule of K² points, degree m costs O(K²m⁴); K is 30 to 100 in `f64` for moderate weights.
///
/// ```
/// use ndarray::array;
/// use polyspec_methods::bezier::PatchFit;
/// use polyspec_polys::bezier::Patch;
///
/// let patch = Patch::rational(array![[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]], vec![1.0, 1.5, 2.0])?;
/// assert!(PatchFit::new(8).fit_edges_first().fit(&patch)?.max_error() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PatchFit<T> {
    degree: usize,
    weight: TriangleWeight<T>,
    edges_first: bool,
    prescribed: Vec<([usize; 3], Patch<T>)>,
}

impl<T: Real> PatchFit<T> {
    /// With the uniform weight and no constraint.
    pub fn new(degree: usize) -> Self {
        Self { degree, weight: TriangleWeight::uniform(), edges_first: false, prescribed: Vec::new() }
    }

    /// Measures the error under a Jacobi weight. Exponents of -1/2 usually lower the maximum error.
    pub fn weight(self, weight: TriangleWeight<T>) -> Self {
        Self { weight, ..self }
    }

    /// Keeps the corners, and fits each edge as a curve before the interior.
    ///
    /// An edge then depends on nothing but the original edge and the two exponents along it, so patches that met
    /// still meet (C⁰) if those agree. Control points fixed by a join stay as they are.
    pub fn fit_edges_first(self) -> Self {
        Self { edges_first: true, ..self }
    }

    /// Takes `rows[i]` rows of control points along edge i from a polynomial patch of at most the fit's degree.
    /// The fit then has its derivatives of the orders below that on the edge.
    pub fn fixed_rows(mut self, rows: [usize; 3], source: Patch<T>) -> Self {
        self.prescribed.push((rows, source));
        self
    }

    /// Joins `edge` (0, 1 or 2) to a polynomial neighbour. `corners` are the corners [1, 0], [0, 1] and [0, 0] of the
    /// new patch in the neighbour's parameters.
    ///
    /// # Errors
    /// If there is no such edge, or a corner is not finite.
    pub fn join(
        self,
        edge: usize,
        continuity: Continuity,
        neighbour: &Patch<T>,
        corners: [[T; 2]; 3],
    ) -> Result<Self, SolveError> {
        require(edge < 3, "the edges of a patch are 0, 1 and 2")?;
        let mut rows = [0; 3];
        rows[edge] = if continuity == Continuity::C0 { 1 } else { 2 };
        Ok(self.fixed_rows(rows, neighbour.restrict(corners)?))
    }

    /// Fits a patch.
    ///
    /// # Errors
    /// If the constraints contradict each other or leave no control point free, the degree is above the limit, or
    /// the weights of the patch vary too much to be resolved.
    pub fn fit(&self, patch: &Patch<T>) -> Result<Fit<Patch<T>, T>, SolveError> {
        check_degree(self.degree)?;
        let mut fixed = self.prescribed_points(patch.points().ncols())?;
        let is_free =
            |(k, point): ([usize; 3], &Option<_>)| point.is_none() && !(self.edges_first && k.contains(&0));
        require(
            indices(self.degree).zip(&fixed).any(is_free),
            "the constraints leave no control point free; raise the degree",
        )?;
        if self.edges_first {
            self.fit_edges(patch, &mut fixed)?;
        }
        let at = |(point, weight)| Sample {
            weight,
            basis: bernstein_values(self.degree, point),
            target: patch.eval(point),
        };
        let sample = |side| Ok(TriangleRule::gauss(&self.weight, side)?.iter().map(at).collect());
        let problem = Problem { fixed, target: patch.points(), parameters: 2, sample: &sample };
        let (points, side) = problem.solve(self.degree.max(patch.degree()))?;
        let shape = Patch::new(points)?;
        let error = |[s, t]: [T; 2]| {
            let point = [s, (T::one() - s) * t];
            distance(&patch.eval(point), &shape.eval(point))
        };
        let max_error = maximum([3 * side; 2], &error);
        Ok(Fit { shape, max_error })
    }

    fn prescribed_points(&self, dimension: usize) -> Result<Fixed<T>, SolveError> {
        let mut fixed: Fixed<T> = vec![None; count(self.degree)];
        for (rows, source) in &self.prescribed {
            let suits = source.is_polynomial()
                && source.degree() <= self.degree
                && source.points().ncols() == dimension;
            require(
                suits,
                "a patch to join must be polynomial, of the same dimension, and of at most the fit's degree",
            )?;
            let source = source.raise_degree(self.degree)?;
            for ((k, slot), point) in indices(self.degree).zip(&mut fixed).zip(source.points().rows()) {
                if (0..3).any(|edge| k[edge] < rows[edge]) {
                    let point = point.to_vec();
                    let earlier = slot.get_or_insert_with(|| point.clone());
                    let tolerance =
                        T::epsilon().powf(T::from_ratio(3, 4)) * largest(&point).max(T::min_positive());
                    let agrees =
                        distance(earlier, &point) <= tolerance.max(T::epsilon() * largest(source.points()));
                    require(
                        agrees,
                        "two joins ask for different control points at the corner where they meet",
                    )?;
                }
            }
        }
        Ok(fixed)
    }

    fn fit_edges(&self, patch: &Patch<T>, fixed: &mut Fixed<T>) -> Result<(), SolveError> {
        let exponents = self.weight.exponents();
        for (edge, curve) in patch.edges().iter().enumerate() {
            let places = Patch::<T>::edge_positions(self.degree, edge);
            for (place, corner) in [(places[0], 0), (places[self.degree], curve.degree())] {
                fixed[place].get_or_insert_with(|| curve.points().row(corner).to_vec());
            }
            let on_edge: Fixed<T> = places.iter().map(|&place| fixed[place].clone()).collect();
            if on_edge.contains(&None) {
                let (points, _) =
                    best_points(curve, [exponents[(edge + 2) % 3], exponents[(edge + 1) % 3]], on_edge)?;
                places
                    .iter()
                    .zip(points.rows())
                    .for_each(|(&place, point)| fixed[place] = Some(point.to_vec()));
            }
        }
        Ok(())
    }
}
