//! Whether a problem is well posed, judged from its coefficients frozen at single points.
//!
//! A discrete solution of an ill-posed problem can look fine, so this is checked apart from the solve.

use ndarray::Array2;
use polyspec_linalg::{Lu, Solve, eigenvalues};
use polyspec_scalar::{Complex, F256, Number, Real, Scalar, Zero};

use crate::SolveError;
use crate::error::short;
use crate::evolution::problem::TimeForm;
use crate::form::Slot;
use crate::piecewise::{Operator, Space};

/// Wide enough to tell a wave number's first power from its tenth.
type Wide = F256;
type Matrix = Array2<Complex<Wide>>;

/// The coefficients at one point: equation, unknown, order, whether it is a rate, value.
struct Frozen(Vec<(usize, usize, usize, bool, Wide)>);

impl Frozen {
    fn at<T: Real>(operator: &Operator<T>, space: &Space<T>, piece: usize, point: usize) -> Self {
        let entries = operator.on_piece(piece, space.layout.points).filter_map(
            |((equation, slot), values)| match slot {
                Slot::Derivative { unknown, order, rate, .. } => {
                    Some((equation, unknown, order, rate, values[point].convert()))
                }
                _ => None,
            },
        );
        Self(entries.collect())
    }

    /// The largest Re σ, and that |σ|, among the waves exp(ikx + σt); `None` if the coefficients do not tell.
    fn fastest_growth(&self, form: &TimeForm, wave_number: Wide, shift: Wide) -> Option<(Wide, Wide)> {
        let n = form.initial.len();
        let (mut shifted, mut rates) = (Matrix::zeros((n, n)), Matrix::zeros((n, n)));
        for &(equation, unknown, order, is_rate, value) in &self.0 {
            let term = Complex::new(Wide::zero(), wave_number).powi(order as i32).scale(value);
            shifted[(equation, unknown)] += if is_rate { term.scale(shift) } else { term };
            rates[(equation, unknown)] += if is_rate { term } else { Complex::zero() };
        }
        let resolvent = Lu::new(&shifted).ok()?.solve_matrix(&rates).ok()?;
        let evolving: Vec<usize> = (0..n).filter(|&j| form.initial[j].is_some()).collect();
        let block = Matrix::from_shape_fn((evolving.len(), evolving.len()), |(i, j)| {
            resolvent[(evolving[i], evolving[j])]
        });
        let values = eigenvalues(&block).ok()?;
        let noise =
            values.iter().fold(Wide::zero(), |most, value| most.max(value.abs())) * Wide::from_f64(1e-60);
        let growths = values
            .into_iter()
            .filter(|value| value.abs() > noise)
            .map(|value| Complex::from(shift) - value.recip());
        growths.map(|sigma| (sigma.re, sigma.abs())).reduce(|a, b| if b.0 > a.0 { b } else { a })
    }

    /// How many solutions exp(κx + σt) decay to the right when σ is large: as many conditions belong on the left.
    fn decaying_modes(&self, orders: &[usize], sigma: Wide) -> Option<usize> {
        let offsets: Vec<usize> = (0..=orders.len()).map(|j| orders[..j].iter().sum()).collect();
        let (n, states) = (orders.len(), offsets[orders.len()]);
        let (mut leading, mut lower) = (Matrix::zeros((n, n)), Matrix::zeros((n, states)));
        for &(equation, unknown, order, is_rate, value) in &self.0 {
            let entry = if order == orders[unknown] {
                &mut leading[(equation, unknown)]
            } else {
                &mut lower[(equation, offsets[unknown] + order)]
            };
            entry.re += if is_rate { value * sigma } else { value };
        }
        let tops = Lu::new(&leading).ok()?.solve_matrix(&lower).ok()?;
        let companion = Matrix::from_shape_fn((states, states), |(row, column)| {
            match offsets[1..].iter().position(|&end| end == row + 1) {
                Some(unknown) => -tops[(unknown, column)],
                None => Complex::from_int((column == row + 1).into()),
            }
        });
        let roots = eigenvalues(&companion).ok()?;
        let is_decisive = |root: &Complex<Wide>| {
            root.re.abs() > root.abs() * Wide::from_f64(1e-3) && root.abs() > Wide::from_f64(1e-20)
        };
        roots.iter().all(is_decisive).then(|| roots.iter().filter(|root| root.re < Wide::zero()).count())
    }
}

/// Refuses a problem whose short waves grow ever faster, as those of the backward heat equation do.
pub(super) fn check_growth<T: Real>(
    form: &TimeForm,
    operator: &Operator<T>,
    space: &Space<T>,
    time: T,
) -> Result<(), SolveError> {
    /// At most about this many pieces are looked at.
    const PIECES: usize = 4;
    let (length, span): (Wide, Wide) =
        (space.mesh.length().convert(), (form.span[1] - form.span[0]).convert());
    let p = space.layout.points;
    let mut seen: Vec<Vec<bool>> = vec![];
    for piece in (0..space.pieces()).step_by(space.pieces().div_ceil(PIECES)) {
        for point in [1, p / 2, p - 2] {
            let frozen = Frozen::at(operator, space, piece, point);
            // The verdict rests mostly on signs, so each pattern of them is judged once.
            let signs: Vec<bool> =
                frozen.0.iter().map(|entry| entry.2 > 0 && entry.4 > Wide::zero()).collect();
            if seen.contains(&signs) {
                continue;
            }
            seen.push(signs);
            let growth =
                |k: f64| frozen.fastest_growth(form, Wide::from_f64(k) / length, Wide::from_f64(0.7) / span);
            if let (Some((long, _)), Some((short_wave, modulus))) = (growth(1e8), growth(1e9))
                && long * span > Wide::from_int(1000)
                && short_wave > long * Wide::from_int(5)
                && short_wave > modulus * Wide::from_f64(1e-12)
            {
                let (x, time) = (short(space.places()[piece * p + point].to_f64()), short(time.to_f64()));
                return Err(SolveError::IllPosed(format!(
                    "the problem is ill-posed: near {x}, at time {time}, ever shorter waves grow ever faster, as in a backward heat equation; check the signs of the highest derivatives"
                )));
            }
        }
    }
    Ok(())
}

/// Refuses separated boundary conditions that are not at the ends where the equation needs them.
pub(super) fn check_ends<T: Real>(
    form: &TimeForm,
    operator: &Operator<T>,
    space: &Space<T>,
) -> Result<(), SolveError> {
    let (layout, last) = (&space.layout, form.form.points.len() - 1);
    let end_of = |row: usize| {
        let mut points = form
            .form
            .conditions
            .slots_of(row)
            .map(|(_, slot)| if let Slot::Derivative { point, .. } = slot { point } else { None });
        let first = points.next()?.filter(|&point| point == 0 || point == last)?;
        points.all(|point| point == Some(first)).then_some(first)
    };
    let Some(ends) =
        (0..layout.states).map(end_of).collect::<Option<Vec<usize>>>().filter(|ends| !ends.is_empty())
    else {
        return Ok(());
    };
    let sigma = Wide::from_f64(1e24) / (form.span[1] - form.span[0]).convert();
    let [left, right] = [(0, 0), (space.pieces() - 1, layout.points - 1)].map(|(piece, point)| {
        Frozen::at(operator, space, piece, point).decaying_modes(&layout.orders, sigma)
    });
    let (Some(left), Some(right)) = (left, right.map(|decaying| layout.states - decaying)) else {
        return Ok(());
    };
    let given = ends.iter().filter(|&&end| end == 0).count();
    // Where the flow stagnates at an end, the counts need not add up, and a condition there may be harmless.
    if given < left || ends.len() - given < right {
        return Err(SolveError::IllPosed(format!(
            "the boundary conditions are at the wrong ends: the equation needs {left} at the left end and {right} at the right, and has {given} and {}",
            ends.len() - given
        )));
    }
    Ok(())
}
