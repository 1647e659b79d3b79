//! Every eigenvalue in a disc, to a few digits.
//!
//! The mesh is refined until it resolves each discrete eigenfunction in the disc, which drives out the spurious
//! ones, and the response to a smooth load at the rim, which shows the waves that a missing one would have. The
//! halved mesh, with another shift, must then give the same eigenvalues.

use polyspec_scalar::{Complex, F1024, Number, Real, Scalar};

use super::EigenProblem;
use super::arnoldi::Arnoldi;
use super::group::{Group, groups};
use super::pencil::Pencil;
use super::polish::Start;
use crate::piecewise::{Budget, Refusal, Space, Tails, converted, largest, scan};
use crate::{SolveError, limits};

/// How well the responses at the rim are resolved.
const PROBE_TOLERANCE: f64 = 1e-3;
/// The shift is this share of the usual spacing away from the target, which may be an eigenvalue itself.
const OFFSET_SHARE: f64 = 0.0731;

/// Why a survey in one number type gave no result.
pub(super) enum Doubt {
    Failed(SolveError),
    /// A wider type may help; the error is what to report if none does.
    NoRoom(SolveError),
}

impl From<SolveError> for Doubt {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Singular => Self::NoRoom(SolveError::IllPosed(
                "every number is an eigenvalue: the conditions or the equations are not independent".into(),
            )),
            SolveError::Linalg(_) | SolveError::NotFinite { .. } => Self::NoRoom(error),
            _ => Self::Failed(error),
        }
    }
}

/// The eigenvalues of one mesh.
struct Found<T> {
    /// By their distance from the target.
    values: Vec<Complex<T>>,
    /// Those of the wanted values and their neighbours in a group; empty for the others.
    vectors: Vec<Vec<Complex<T>>>,
    groups: Vec<Group<T>>,
    /// From the target to the last wanted value.
    radius: T,
}

struct Survey<'a, T> {
    problem: &'a EigenProblem,
    budget: &'a Budget<'a>,
    count: usize,
    target: Complex<T>,
    offset: T,
    block: usize,
    /// The steps that the last iteration needed.
    steps: usize,
}

impl<T: Real> Survey<'_, T> {
    /// The wanted eigenvalues of a mesh, or all that it has if they are fewer.
    fn find(&mut self, pencil: &Pencil<T>, tolerance: T) -> Result<Found<T>, Doubt> {
        let shift = self.target + self.offset;
        let mut arnoldi = Arnoldi::new(pencil.resolvent(shift)?, self.block)?;
        let distance = |value: &Complex<T>| (value - self.target).abs();
        loop {
            arnoldi.advance_to(self.steps)?;
            let residual = (tolerance * T::from_f64(1e-3)).min(T::from_f64(1e-11)).max(T::epsilon());
            let pairs = arnoldi.converged(residual)?;
            let mut pairs: Vec<_> =
                pairs.into_iter().map(|pair| (shift - pair.value.recip(), pair)).collect();
            let mut reach = pairs.last().map_or(T::zero(), |last| (last.0 - shift).abs());
            if arnoldi.is_exhausted() {
                reach = (reach + self.offset.abs()).ldexp(2);
            }
            pairs.sort_by(|a, b| {
                distance(&a.0).partial_cmp(&distance(&b.0)).unwrap_or(std::cmp::Ordering::Equal)
            });
            let values: Vec<Complex<T>> = pairs.iter().map(|pair| pair.0).collect();
            let radius = values[..self.count.min(values.len())].last().map_or(T::zero(), distance);
            // The margin takes in ties, and gives each wanted value a known gap.
            let margin = self.offset.abs().max(radius * T::from_f64(1e-7));
            if !arnoldi.is_exhausted()
                && (values.len() <= self.count || reach < radius + margin * T::from_int(3))
            {
                if arnoldi.steps() > 3 * limits::EIGENVALUES {
                    let what = format!("{} steps to tell the eigenvalues apart", 3 * limits::EIGENVALUES);
                    return Err(SolveError::Limit { what }.into());
                }
                self.steps = arnoldi.steps() * 4 / 3;
                continue;
            }
            let wanted =
                values.partition_point(|value| distance(value) <= radius + margin * T::from_f64(0.5));
            let groups = groups(&values, wanted, (shift, reach))?;
            let mut vectors = vec![vec![]; values.len()];
            for &member in groups.iter().flat_map(|group| &group.members) {
                vectors[member] = arnoldi.vector(&pairs[member].1);
            }
            return Ok(Found { values, vectors, groups, radius });
        }
    }

    /// Fits the offset and the block to what was found. Returns whether that must be found again.
    fn adjust(&mut self, found: &Found<T>) -> bool {
        let Some(most) = found.groups.iter().map(|group| group.members.len()).max() else { return false };
        let mut gaps: Vec<T> = found.groups.iter().map(|group| group.gap).collect();
        gaps.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let few = &found.values[..found.values.len().min(self.count + 4)];
        let extent = few.iter().map(|value| (value - few[0]).abs()).fold(T::zero(), T::max);
        self.offset = gaps[gaps.len() / 2].max(extent / T::from_usize(few.len())) * T::from_f64(OFFSET_SHARE);
        let is_too_near =
            |offset: T| few.iter().any(|value| (value - self.target - offset).abs() < offset.ldexp(-4));
        self.offset *= T::from_f64(if is_too_near(self.offset) { 1.7 } else { 1.0 });
        let may_hide_more = most >= self.block;
        self.block = self.block.max(most + 1);
        may_hide_more
    }

    fn tails(&self, pencil: &Pencil<T>, found: &Found<T>, tolerance: T) -> Result<Tails, Doubt> {
        let (space, mut tails) = (&pencil.space, Tails::new(pencil.space.pieces()));
        let include = |tails: &mut Tails, x: &[Complex<T>], tolerance: T| {
            let scales = vec![largest(&space.sizes(x)).max(T::min_positive()); space.layout.unknowns()];
            tails.include(space, x, (&scales, tolerance), None);
        };
        found.vectors.iter().filter(|x| !x.is_empty()).for_each(|x| include(&mut tails, x, tolerance));
        if !tails.is_polluted() {
            let (load, rim) = (pencil.smooth(), found.radius + self.offset.abs() * T::from_f64(0.77));
            for (re, im) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
                let shift = self.target + Complex::new(T::from_int(re), T::from_int(im)) * rim;
                include(&mut tails, &pencil.resolvent(shift)?.apply(&load)?, T::from_f64(PROBE_TOLERANCE));
            }
        }
        Ok(tails)
    }

    /// Refines until all that matters in the disc is resolved to `tolerance`.
    fn settle(&mut self, mut space: Space<T>, tolerance: T) -> Result<(Space<T>, Found<T>), Doubt> {
        let mut widest = T::zero();
        loop {
            let pencil = Pencil::new(self.problem, space, self.budget)?;
            if self.offset.is_zero() {
                self.offset = pencil.natural_size().max(self.target.abs() * T::from_f64(1e-6))
                    * T::from_f64(OFFSET_SHARE);
            }
            let shift = self.target + self.offset;
            let found = self.find(&pencil, tolerance)?;
            let nearest = found.values.iter().map(|value| (value - shift).abs()).fold(T::infinity(), T::min);
            let is_drowned = found.radius * T::epsilon().ldexp(4) > nearest * tolerance;
            let tails = self.tails(&pencil, &found, tolerance)?;
            let old_offset = self.offset;
            let must_repeat = !tails.is_polluted() && self.adjust(&found);
            space = pencil.space;
            if is_drowned && self.offset < old_offset.ldexp(2) {
                return Err(Doubt::NoRoom(SolveError::IllConditioned { digits: T::DIGITS }));
            } else if tails.are_met() && !must_repeat && !is_drowned {
                return Ok((space, found));
            }
            widest = widest.max(found.radius);
            if tails.is_polluted()
                && self.count > 1
                && found.radius < widest.ldexp(-10)
                && space.pieces() > 64 * self.count
            {
                return Err(Doubt::Failed(SolveError::IllPosed(
                    "the eigenvalues crowd together without end near the value asked for, so none is the nearest; ask for those near another".into(),
                )));
            }
            let cuts = tails.cuts(&space).map_err(|refusal| match refusal {
                Refusal::NoRoom(near) => Doubt::NoRoom(SolveError::Unresolved { near }),
                Refusal::Hopeless(near) => Doubt::Failed(SolveError::Unresolved { near }),
            })?;
            space = space.refined(&space.zeros::<T>(), &cuts).0;
        }
    }

    /// How many of the wanted eigenvalues, from the nearest on, the halved mesh has too; and whether that is all.
    fn confirmed(
        &mut self,
        space: &Space<T>,
        found: &Found<T>,
        tolerance: T,
    ) -> Result<(usize, bool), Doubt> {
        let pencil = Pencil::new(self.problem, space.halved(&space.zeros::<T>()).0, self.budget)?;
        self.offset *= T::from_f64(0.83);
        let fine = self.find(&pencil, tolerance)?;
        let is_known = |value: &&Complex<T>| found.groups.iter().any(|group| group.holds(**value));
        let first_new = fine
            .values
            .iter()
            .find(|value| !is_known(value))
            .map_or(T::infinity(), |value| (value - self.target).abs());
        let agrees = |group: &&Group<T>| {
            fine.values.iter().filter(|&&value| group.holds(value)).count() == group.members.len()
                && (group.center - self.target).abs().min(found.radius) < first_new
        };
        let agreeing: Vec<usize> =
            found.groups.iter().take_while(agrees).map(|group| group.members.len()).collect();
        let has_no_more = found.values.len() >= self.count || fine.values.len() == found.values.len();
        Ok((agreeing.iter().sum(), agreeing.len() == found.groups.len() && has_no_more))
    }
}

/// The groups that hold the `count` eigenvalues nearest `target`, ready to be polished. Each of `digits` is tried in
/// turn as the resolution of the eigenfunctions.
pub(super) fn survey<T: Real>(
    problem: &EigenProblem,
    (count, target): (usize, Complex<F1024>),
    (points, digits): (usize, &[i32]),
    budget: &Budget,
) -> Result<Vec<Start>, Doubt> {
    let (form, roots) = (&problem.pencil.form, &problem.pencil.form.equations.roots);
    let no_room = || Doubt::NoRoom(SolveError::Unresolved { near: form.points[0].1.to_f64() });
    let anchors = scan::anchors::<T>(&form.graph, &form.named_points(), roots)?.ok_or_else(no_room)?;
    let mut space = Space::new(
        &form.orders,
        form.parameters,
        points,
        scan::resolving(form, roots, anchors, T::from_f64(1e-12))?,
    );
    // With fewer points than this the iteration would run out of directions.
    while space.pieces() < 4 || space.pieces() * points < 4 * count + 40 {
        space = space.halved(&space.zeros::<T>()).0;
    }
    let mut survey = Survey {
        problem,
        budget,
        count,
        target: converted(target),
        offset: T::zero(),
        block: 2,
        steps: 2 * count + 24,
    };
    let mut verified = 0;
    for &digits in digits {
        let (tolerance, found);
        tolerance = T::from_int(10).powi(-digits);
        (space, found) = survey.settle(space, tolerance)?;
        let is_confirmed;
        (verified, is_confirmed) = survey.confirmed(&space, &found, tolerance)?;
        if is_confirmed && verified < count {
            return Err(Doubt::NoRoom(SolveError::FewEigenvalues { found: verified, is_certain: true }));
        } else if is_confirmed {
            let start = |group| Start::new(problem, &space, group, &found.vectors);
            return Ok(found.groups.iter().map(start).collect::<Result<_, _>>()?);
        }
    }
    Err(Doubt::NoRoom(SolveError::FewEigenvalues { found: verified.min(count - 1), is_certain: false }))
}
