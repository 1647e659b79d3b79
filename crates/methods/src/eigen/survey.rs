//! Every eigenvalue in a disc, to a few digits.
//!
//! The mesh is refined until it resolves each discrete eigenfunction in the disc, which drives out the spurious
//! ones, and the response to a smooth load at the rim, which shows the waves that a missing one would have. The
//! halved mesh, with another shift, must then give the same eigenvalues.

use polyspec_scalar::{Complex, F1024, Number, Real, Scalar};

use super::EigenProblem;
use super::arnoldi::{Arnoldi, Ritz};
use super::group::{Group, groups};
use super::pencil::Pencil;
use super::polish::Start;
use crate::piecewise::{Budget, Refusal, Space, Tails, Trend, converted, largest, scan};
use crate::sort::sort_by;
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
    /// Whether one value is so near the shift that its rounding swamps the others.
    is_drowned: bool,
}

fn include<T: Real>(tails: &mut Tails, space: &Space<T>, x: &[Complex<T>], tolerance: T) {
    let scales = vec![largest(&space.sizes(x)).max(T::min_positive()); space.layout.unknowns()];
    tails.include(space, x, (&scales, tolerance), None);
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

fn first_steps(count: usize) -> usize {
    2 * count + 24
}

impl<T: Real> Survey<'_, T> {
    /// A target nine tenths of the way to the eigenvalues, if they lie far off along one ray. From there they are
    /// the same nearest ones, and far easier to tell apart.
    fn nearer(&self, pairs: &[Ritz<T>], (target, shift): (Complex<T>, Complex<T>)) -> Option<Complex<T>> {
        let first = pairs.first()?.value;
        let large: Vec<Complex<T>> = pairs
            .iter()
            .map(|pair| pair.value / first)
            .take_while(|ratio| ratio.abs() > T::from_f64(0.7))
            .collect();
        let is_on_ray = large.iter().all(|ratio| ratio.re > T::zero() && ratio.im.abs() < T::from_f64(1e-6));
        let is_crowded = large.len() > self.count.min(pairs.len() / 4) + self.block;
        let is_far = first.abs() * self.offset.abs() < T::from_f64(0.01);
        (is_on_ray && is_crowded && is_far)
            .then(|| target + (shift - first.recip() - target) * T::from_f64(0.9))
    }

    /// The wanted eigenvalues of a mesh, or all that it has if they are fewer. If the iteration is slow and the mesh
    /// `may_change`, it returns the tails of the nearest vectors instead, where they are large.
    fn find(
        &mut self,
        pencil: &Pencil<T>,
        tolerance: T,
        may_change: bool,
    ) -> Result<Result<Found<T>, Tails>, Doubt> {
        let (mut target, mut shift) = (self.target, self.target + self.offset);
        let mut arnoldi = Arnoldi::new(pencil.resolvent(shift)?, self.block)?;
        loop {
            arnoldi.advance_to(self.steps)?;
            let residual = (tolerance * T::from_f64(1e-3)).min(T::from_f64(1e-11)).max(T::epsilon());
            let (all, converged) = arnoldi.pairs(residual)?;
            let distance = |value: &Complex<T>| (value - target).abs();

            let mut pairs: Vec<_> =
                all[..converged].iter().map(|pair| (shift - pair.value.recip(), pair)).collect();
            let mut reach = pairs.last().map_or(T::zero(), |last| (last.0 - shift).abs());
            if arnoldi.is_exhausted() {
                reach = (reach + self.offset.abs()).ldexp(2);
            }
            sort_by(&mut pairs, |pair| distance(&pair.0));
            let values: Vec<Complex<T>> = pairs.iter().map(|pair| pair.0).collect();
            let radius = values[..self.count.min(values.len())].last().map_or(T::zero(), distance);
            // The margin takes in ties, and gives each wanted value a known gap.
            let margin = self.offset.abs().max(radius * T::from_f64(1e-7));
            if !arnoldi.is_exhausted()
                && (values.len() <= self.count || reach < radius + margin * T::from_int(3))
            {
                if let Some(nearer) = self.nearer(&all, (target, shift)) {
                    (target, shift) = (nearer, nearer + self.offset);
                    arnoldi = Arnoldi::new(pencil.resolvent(shift)?, self.block)?;
                    continue;
                }
                let mut tails = Tails::new(pencil.space.pieces());
                for pair in all[..converged].iter().take(self.count).filter(|_| may_change) {
                    include(&mut tails, &pencil.space, &arnoldi.vector(pair), tolerance);
                }
                if tails.is_polluted() {
                    return Ok(Err(tails));
                }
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
                vectors[member] = arnoldi.vector(pairs[member].1);
            }
            let nearest = values.iter().map(|value| (value - shift).abs()).fold(T::infinity(), T::min);
            let is_drowned = radius * T::epsilon().ldexp(4) > nearest * tolerance;
            return Ok(Ok(Found {
                values,
                vectors,
                groups,
                radius: radius + (target - self.target).abs(),
                is_drowned,
            }));
        }
    }

    /// Fits the offset and the block to what was found. Returns whether that must be found again.
    fn adjust(&mut self, found: &Found<T>) -> bool {
        let Some(most) = found.groups.iter().map(|group| group.members.len()).max() else { return false };
        let mut gaps: Vec<T> = found.groups.iter().map(|group| group.gap).collect();
        sort_by(&mut gaps, |&gap| gap);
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

    /// Takes in the responses to a smooth load at some `offsets` from the target.
    fn probe(&self, tails: &mut Tails, pencil: &Pencil<T>, offsets: &[Complex<T>]) -> Result<(), Doubt> {
        let load = pencil.smooth();
        for offset in offsets {
            let response = pencil.resolvent(self.target + offset)?.apply(&load)?;
            include(tails, &pencil.space, &response, T::from_f64(PROBE_TOLERANCE));
        }
        Ok(())
    }

    /// What one mesh gives: its eigenvalues, or else the tails that it must be refined by.
    fn examine(&mut self, pencil: &Pencil<T>, tolerance: T) -> Result<Result<Found<T>, Tails>, Doubt> {
        let mut tails = Tails::new(pencil.space.pieces());
        if self.offset.is_zero() {
            self.offset =
                pencil.natural_size().max(self.target.abs() * T::from_f64(1e-6)) * T::from_f64(OFFSET_SHARE);
        }
        self.probe(&mut tails, pencil, &[self.offset.into()])?;
        if self.problem.is_initial() {
            return Err(Doubt::Failed(SolveError::FewEigenvalues { found: 0, is_certain: true }));
        } else if !tails.are_met() {
            return Ok(Err(tails));
        }
        let mut tails = Tails::new(pencil.space.pieces());
        let found = match self.find(pencil, tolerance, true)? {
            Ok(found) => found,
            rough => return Ok(rough),
        };
        found
            .vectors
            .iter()
            .filter(|x| !x.is_empty())
            .for_each(|x| include(&mut tails, &pencil.space, x, tolerance));
        if tails.is_polluted() {
            self.steps = first_steps(self.count);
            return Ok(Err(tails));
        }
        let (old_offset, rim) = (self.offset, found.radius + self.offset.abs() * T::from_f64(0.77));
        let must_repeat = self.adjust(&found);
        if found.is_drowned && self.offset < old_offset.ldexp(2) {
            return Err(Doubt::NoRoom(SolveError::IllConditioned { digits: T::DIGITS }));
        }
        let on_rim = [(1, 0), (-1, 0), (0, 1), (0, -1)]
            .map(|(re, im)| Complex::new(T::from_int(re), T::from_int(im)) * rim);
        self.probe(&mut tails, pencil, &on_rim)?;
        Ok(if tails.are_met() && !must_repeat && !found.is_drowned { Ok(found) } else { Err(tails) })
    }

    /// Refines until all that matters in the disc is resolved to `tolerance`.
    fn settle(&mut self, mut space: Space<T>, tolerance: T) -> Result<(Space<T>, Found<T>), Doubt> {
        let mut trend = Trend::default();
        loop {
            let pencil = Pencil::new(self.problem, space, self.budget)?;
            let examined = self.examine(&pencil, tolerance)?;
            space = pencil.space;
            let tails = match examined {
                Ok(found) => return Ok((space, found)),
                Err(tails) => tails,
            };
            let cuts = tails.cuts_with(&space, &mut trend).map_err(|refusal| match refusal {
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
        let Ok(fine) = self.find(&pencil, tolerance, false)? else { return Ok((0, false)) };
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
        steps: first_steps(count),
    };
    let mut verified = 0;
    for &digits in digits {
        let (tolerance, found, is_confirmed);
        tolerance = T::from_int(10).powi(-digits);
        (space, found) = survey.settle(space, tolerance)?;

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
