//! The operators A and B on one mesh, and the resolvent (A + σB)⁻¹B, whose eigenvalues are 1/(σ - λ).

use polyspec_scalar::{Complex, Real, Scalar};

use super::EigenProblem;
use crate::SolveError;
use crate::form::Slot;
use crate::newton::sign_pattern;
use crate::piecewise::{Budget, Collocation, Factors, Lean, Operator, Point, Space};

pub(super) struct Pencil<'b, T> {
    pub(super) space: Space<T>,
    pub(super) budget: &'b Budget<'b>,
    /// A, with B as the entries of the rates.
    whole: Operator<Complex<T>>,
    /// B alone.
    rates: Operator<Complex<T>>,
}

pub(super) struct Resolvent<'p, T: Real> {
    pub(super) pencil: &'p Pencil<'p, T>,
    factors: Factors<Complex<T>>,
}

impl<'b, T: Real> Pencil<'b, T> {
    pub(super) fn new(
        problem: &EigenProblem,
        mut space: Space<T>,
        budget: &'b Budget<'b>,
    ) -> Result<Self, SolveError> {
        let (form, zeros, points) = (&*problem.pencil.form, space.zeros(), space.layout.points);
        let mut collocation = Collocation::new(form, points, T::epsilon(), budget);
        budget.evaluate(&space, 2 * form.equations.tape.steps.len())?;
        let mut at = |time| {
            collocation.linearize(
                &mut space,
                Point { x: &zeros, rates: &zeros, time },
                false,
                &mut zeros.clone(),
            )
        };
        let (one, zero) = (Complex::from(T::one()), Complex::from(T::zero()));
        let mut whole = at(T::zero())?.weighted(points, one, one);
        if problem.is_complex {
            let imaginary = at(T::one())?;
            whole.values.iter_mut().zip(imaginary.values).for_each(|(value, im)| value.im = im);
            whole.conditions.iter_mut().zip(imaginary.conditions).for_each(|(entry, im)| entry.2.im = im.2);
        }
        Ok(Self { rates: whole.weighted(points, zero, one), whole, space, budget })
    }

    /// The size of eigenvalue that the leading coefficients suggest.
    pub(super) fn natural_size(&self) -> T {
        let (layout, per_length) = (&self.space.layout, self.space.mesh.length().recip());
        let mut sizes = [T::zero(); 2];
        for ((_, slot), values) in self.whole.on_piece(self.space.pieces() / 2, layout.points) {
            if let Slot::Derivative { unknown, order, rate, .. } = slot
                && (rate || order == layout.orders[unknown])
            {
                let size = values[layout.points / 2].abs_sum() * per_length.powi(order as i32);
                sizes[usize::from(rate)] = sizes[usize::from(rate)].max(size);
            }
        }
        Some(sizes[0] / sizes[1]).filter(|size| size.is_finite() && !size.is_zero()).unwrap_or(T::one())
    }

    pub(super) fn resolvent(&self, shift: Complex<T>) -> Result<Resolvent<'_, T>, SolveError> {
        let layout = &self.space.layout;
        (0..4).try_for_each(|_| self.budget.factor(&self.space, false))?;
        let shifted = self.whole.weighted(layout.points, Complex::from(T::one()), shift);
        let factors =
            Factors::new(&self.space, &shifted, (&vec![T::one(); layout.quantities()], &[]), false)?;
        if factors.is_singular() {
            Err(SolveError::Singular)
        } else {
            Ok(Resolvent { pencil: self, factors })
        }
    }

    /// Numbers whose sum of squares is the mean square of the unknowns, and of the values that λ multiplies in the
    /// conditions. In this measure the resolvent of a self-adjoint problem is nearly normal.
    pub(super) fn image(&self, x: &[Complex<T>]) -> Vec<Complex<T>> {
        let (space, layout, length) = (&self.space, &self.space.layout, self.space.mesh.length());
        let roots: Vec<T> =
            space.reference.nodes(Lean::Neither).rule.weights().iter().map(|w| w.sqrt()).collect();
        let mut image = vec![Complex::from(T::zero()); space.pieces() * layout.unknowns() * layout.points];
        for (piece, block) in image.chunks_mut(layout.unknowns() * layout.points).enumerate() {
            let share = (space.mesh.half_width(piece) / length).sqrt();
            for (unknown, samples) in block.chunks_mut(layout.points).enumerate() {
                space.sample(x, piece, (unknown, 0), samples);
                samples.iter_mut().zip(&roots).for_each(|(sample, &root)| *sample *= root * share);
            }
        }
        image.extend(self.whole.conditions.iter().filter_map(|&(_, slot, _)| match slot {
            Slot::Derivative { rate: true, order, .. } => {
                Some(space.point_value(x, slot) * length.powi(order as i32))
            }
            _ => None,
        }));
        image
    }

    /// A rough vector with a part along every eigenfunction that the mesh resolves.
    pub(super) fn rough(&self, seed: usize) -> Vec<Complex<T>> {
        let (layout, per_length) = (&self.space.layout, self.space.mesh.length().recip());
        let mut sizes = vec![T::one(); layout.stride];
        for unknown in 0..layout.unknowns() {
            layout
                .states_of(unknown)
                .zip(0..)
                .for_each(|(state, order)| sizes[state] = per_length.powi(order));
            sizes[layout.coefficients_of(unknown)].fill(per_length.powi(layout.orders[unknown] as i32));
        }
        // Signs alone would too often cancel exactly in a symmetric problem.
        let random = |k: usize| {
            (0..12).map(move |bit| sign_pattern::<f64>(2 + 12 * seed + bit, k) * 0.7_f64.powi(bit as i32))
        };
        (0..self.space.len())
            .map(|k| (sizes[k % layout.stride] * T::from_f64(random(k).sum())).into())
            .collect()
    }

    /// A smooth vector that has no symmetry.
    pub(super) fn smooth(&self) -> Vec<Complex<T>> {
        let (space, mut x) = (&self.space, self.space.zeros());
        let shares: Vec<T> =
            space.places().iter().map(|&place| (place - space.mesh.nodes[0]) / space.mesh.length()).collect();
        for unknown in 0..space.layout.unknowns() {
            let pole = T::from_f64(1.7 + 0.37 * unknown as f64);
            space.interpolate(
                &mut x,
                unknown,
                &shares.iter().map(|&share| (pole - share).recip()).collect::<Vec<T>>(),
            );
        }
        x.into_iter().map(Complex::from).collect()
    }
}

impl<T: Real> Resolvent<'_, T> {
    pub(super) fn apply(&self, x: &[Complex<T>]) -> Result<Vec<Complex<T>>, SolveError> {
        let Pencil { space, budget, rates, .. } = self.pencil;
        budget.evaluate(space, 4 * space.layout.stride)?;
        let mut product = rates.apply(space, x);
        self.factors.solve(&mut product)?;
        Ok(product)
    }
}
