//! Interval arithmetic on a tape, to find what sampling would miss. It steers the mesh, so it does not round
//! outwards.

use polyspec_scalar::Real;

use crate::form::{Evaluator, Tape};
use crate::model::function::Function;
use crate::model::graph::Op;

/// The least and the greatest value.
pub(crate) type Range<T> = [T; 2];

fn everything<T: Real>() -> Range<T> {
    [-T::infinity(), T::infinity()]
}

/// The hull of some values; a NaN, as from 0 × ∞, is passed over.
fn hull<T: Real>(values: &[T]) -> Range<T> {
    let range = values.iter().fold([T::nan(); 2], |[low, high], &value| [low.min(value), high.max(value)]);
    if range[0].is_nan() { everything() } else { range }
}

pub(crate) fn holds_zero<T: Real>([low, high]: Range<T>) -> bool {
    low <= T::zero() && T::zero() <= high
}

fn modulus<T: Real>(range: Range<T>) -> Range<T> {
    let [low, high] = hull(&range.map(T::abs));
    [if holds_zero(range) { T::zero() } else { low }, high]
}

fn product<T: Real>([a, b]: Range<T>, [c, d]: Range<T>) -> Range<T> {
    hull(&[a * c, a * d, b * c, b * d])
}

fn reciprocal<T: Real>([low, high]: Range<T>) -> Range<T> {
    match (low.is_zero(), high.is_zero()) {
        (true, false) => [high.recip(), T::infinity()],
        (false, true) => [-T::infinity(), low.recip()],
        _ if holds_zero([low, high]) => everything(),
        _ => [high.recip(), low.recip()],
    }
}

fn of_function<T: Real>(function: Function, range: Range<T>) -> Range<T> {
    let at_ends = |range: Range<T>| hull(&range.map(|x| function.value(x)));
    // Whether the range holds (k + phase) π for a whole k that is a multiple of `period`.
    let passes = |phase: f64, period: i32| {
        let [low, high] =
            range.map(|x| ((x / T::pi() - T::from_f64(phase)) / T::from_int(period.into())).floor());
        !(low == high)
    };
    match function {
        Function::Abs | Function::Cosh | Function::Sech => at_ends(modulus(range)),
        Function::Ln | Function::Sqrt => at_ends(range.map(|x| x.max(T::zero()))),
        Function::Asin | Function::Acos => at_ends(range.map(|x| x.max(-T::one()).min(T::one()))),
        Function::Sin | Function::Cos => {
            let (peak, [low, high]) = (if function == Function::Sin { 0.5 } else { 0.0 }, at_ends(range));
            [
                if passes(peak + 1.0, 2) { -T::one() } else { low },
                if passes(peak, 2) { T::one() } else { high },
            ]
        }
        Function::Tan if passes(0.5, 1) => everything(),
        _ => at_ends(range),
    }
}

/// A tape with its constants, ready to bound its steps.
pub(crate) struct Enclosure<'t, T> {
    tape: &'t Tape,
    ranges: Vec<Range<T>>,
}

impl<'t, T: Real> Enclosure<'t, T> {
    pub(crate) fn new(tape: &'t Tape) -> Self {
        let evaluator = Evaluator::<T>::new(tape, 1);
        Self { tape, ranges: (0..tape.steps.len()).map(|step| [evaluator.input(step)[0]; 2]).collect() }
    }

    /// Bounds every step, given the ranges of the inputs.
    pub(crate) fn run(&mut self, inputs: &[Range<T>]) {
        self.ranges[..inputs.len()].copy_from_slice(inputs);
        for (k, step) in self.tape.steps.iter().enumerate() {
            let (Some(op), Some(&first)) = (step.op.filter(|_| !step.is_constant()), step.args.first())
            else {
                continue;
            };
            let (a, b) = (self.ranges[first], self.ranges[step.args[step.args.len() - 1]]);
            let range = match op {
                Op::Add => [a[0] + b[0], a[1] + b[1]],
                Op::Sub => [a[0] - b[1], a[1] - b[0]],
                Op::Neg => [-a[1], -a[0]],
                Op::Mul if first == step.args[1] => modulus(a).map(T::square),
                Op::Mul => product(a, b),
                Op::Div => product(a, reciprocal(b)),
                Op::Powi(n) => {
                    let power = if n % 2 == 0 { modulus(a) } else { a }.map(|x| x.powi(n.abs()));
                    if n < 0 { reciprocal(power) } else { power }
                }
                Op::Pow => product(of_function(Function::Ln, a), b).map(T::exp),
                Op::Hypot => [0, 1].map(|end| modulus(a)[end].hypot(modulus(b)[end])),
                Op::Apply(function) => of_function(function, a),
                _ => everything(),
            };
            self.ranges[k] = if range[0] <= range[1] { range } else { everything() };
        }
    }

    pub(crate) fn output(&self, output: usize) -> Range<T> {
        self.ranges[self.tape.register(output)]
    }
}
