//! Running a tape at many points at a time: values, derivatives and a bound on the rounding.
//!
//! Dual numbers give each step's slopes; one backward sweep an output chains them. The same sweep weighs every
//! rounding by its effect on the output, so cancellation in a user's formula shows in the error estimate.

use polyspec_scalar::{Dual, F256, F1024, Number, Real};

use super::tape::{Step, Tape, Varies};
use crate::model::graph::Op;

/// What an evaluation is to prepare for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Values,
    Derivatives,
    Rounding,
}

impl Need {
    fn follows(self, step: &Step) -> bool {
        self == Self::Rounding || (self == Self::Derivatives && step.varies == Varies::Unknown)
    }
}

/// A tape with its constants in the type `T`, and room for `len` points. Register k is a row of each array.
#[derive(Clone, Debug)]
pub(crate) struct Evaluator<'t, T> {
    tape: &'t Tape,
    len: usize,
    need: Need,
    /// The value and the absolute error of each constant step.
    constants: Vec<(T, T)>,
    values: Vec<T>,
    slopes: Vec<T>,
    adjoints: Vec<T>,
    rounding: Vec<T>,
}

/// The value of an operation that stores its slopes, and if `slopes` is not empty, those too.
fn apply<T: Real>(tape: &Tape, op: Op, args: &[T], slopes: &mut [T]) -> T {
    let with_slopes = !slopes.is_empty();
    let mut keep = |value: T, computed: &[T]| {
        slopes.iter_mut().zip(computed).for_each(|(slope, &computed)| *slope = computed);
        value
    };
    match (op, args) {
        (Op::Exact(bits), _) => T::from_f64(f64::from_bits(bits)),
        (Op::Literal(index), _) => tape.literals[index].convert(),
        (Op::Pi, _) => T::pi(),
        (Op::Add, &[a, b]) => keep(a + b, &[T::one(), T::one()]),
        (Op::Sub, &[a, b]) => keep(a - b, &[T::one(), -T::one()]),
        (Op::Neg, &[a]) => keep(-a, &[-T::one()]),
        (Op::Mul, &[a, b]) => keep(a * b, &[b, a]),
        (Op::Div, &[a, b]) if with_slopes => {
            let (quotient, inverse) = (a / b, b.recip());
            keep(quotient, &[inverse, -quotient * inverse])
        }
        (Op::Div, &[a, b]) => a / b,
        (Op::Powi(n), &[a]) if with_slopes => keep(a.powi(n), &[T::from_int(n.into()) * a.powi(n - 1)]),
        (Op::Powi(n), &[a]) => a.powi(n),
        (Op::Pow, &[a, b]) if with_slopes && a.is_zero() => {
            let power = Dual::variable(a).powf(Dual::constant(b));
            keep(power.value(), &[power.derivative(), T::zero()])
        }
        (Op::Pow, &[a, b]) if with_slopes => {
            let power = a.powf(b);
            keep(power, &[b * power / a, power * a.abs().ln()])
        }
        (Op::Pow, &[a, b]) => a.powf(b),
        (Op::Hypot, &[a, b]) => {
            let modulus = a.hypot(b);
            let divisor = modulus.max(T::min_positive());
            keep(modulus, &[a / divisor, b / divisor])
        }
        (Op::Atan2, &[y, x]) => {
            let square = x.square() + y.square();
            keep(y.atan2(x), &[x / square, -y / square])
        }
        (Op::Apply(function), &[a]) if with_slopes => {
            let dual = function.with_slope(a);
            keep(dual.value(), &[dual.derivative()])
        }
        (Op::Apply(function), &[a]) => function.value(a),
        (Op::Closure(index), _) => {
            let call = |by: Option<usize>| {
                let seeded =
                    |(k, arg): (usize, &T)| Dual::new(arg.convert(), F1024::from_int((by == Some(k)).into()));
                (tape.closures[index].function)(&args.iter().enumerate().map(seeded).collect::<Vec<_>>())
            };
            slopes
                .iter_mut()
                .enumerate()
                .for_each(|(k, slope)| *slope = call(Some(k)).derivative().convert());
            call(None).value().convert()
        }
        _ => T::nan(),
    }
}

/// The relative error that one step adds.
fn unit_rounding<T: Real>(tape: &Tape, op: Option<Op>) -> T {
    match op {
        Some(Op::Exact(_) | Op::Neg) => T::zero(),
        Some(Op::Closure(index)) => T::one().ldexp(2 - T::BITS.min(tape.closures[index].bits) as i32),
        _ => T::epsilon() * T::from_f64(0.5),
    }
}

/// The value and the absolute error of each constant step; zeros for the others.
fn constants<T: Real>(tape: &Tape) -> Vec<(T, T)> {
    let mut known: Vec<(T, T)> = Vec::with_capacity(tape.steps.len());
    let (mut args, mut slopes, mut out_of_range) = (vec![], vec![], false);
    for step in &tape.steps {
        let (Some(op), Varies::Never) = (step.op, step.varies) else {
            known.push((T::zero(), T::zero()));
            continue;
        };
        args.clear();
        args.extend(step.args.iter().map(|&arg| known[arg].0));
        slopes.resize(args.len(), T::zero());
        let value = apply(tape, op, &args, &mut slopes);
        let inherited = step.args.iter().zip(&slopes).filter(|(arg, _)| !known[**arg].1.is_zero());
        let error: T = inherited.map(|(&arg, slope)| slope.abs() * known[arg].1).sum();
        let lost =
            !value.is_finite() || args.iter().any(|arg| !arg.is_zero() && arg.abs() < T::min_positive());
        out_of_range |= lost || (value.is_zero() && !matches!(op, Op::Exact(_) | Op::Add | Op::Sub));
        known.push((value, error + unit_rounding::<T>(tape, Some(op)) * value.abs()));
    }
    // A constant such as ln(cosh(1000)) is in range though its parts are not.
    if out_of_range && T::BITS < F256::BITS {
        let narrowed = |(value, error): (F256, F256)| {
            let narrow: T = value.convert();
            (narrow, (error + polyspec_scalar::Scalar::abs(value - narrow.convert())).convert())
        };
        return constants::<F256>(tape).into_iter().map(narrowed).collect();
    }
    known
}

impl<'t, T: Real> Evaluator<'t, T> {
    pub(crate) fn new(tape: &'t Tape, len: usize) -> Self {
        let mut evaluator = Self {
            tape,
            len: 0,
            need: Need::Values,
            constants: constants(tape),
            values: vec![],
            slopes: vec![],
            adjoints: vec![],
            rounding: vec![],
        };
        evaluator.resize(len);
        evaluator
    }

    /// The outputs of a tape that has no inputs, each with its absolute error.
    pub(crate) fn constants(tape: &Tape) -> Vec<(T, T)> {
        let known = constants(tape);
        tape.outputs.iter().map(|steps| known[steps[steps.len() - 1]]).collect()
    }

    /// Makes room for `len` points. The inputs must be set again if that is a change.
    pub(crate) fn resize(&mut self, len: usize) {
        if len != self.len {
            self.len = len;
            self.values.clear();
            self.values.extend(self.constants.iter().flat_map(|&(value, _)| std::iter::repeat_n(value, len)));
            self.slopes.resize(self.tape.slopes * len, T::zero());
            self.adjoints.resize(self.values.len(), T::zero());
            self.rounding.resize(len, T::zero());
        }
    }

    #[inline(always)]
    pub(crate) fn input(&self, input: usize) -> &[T] {
        &self.values[input * self.len..][..self.len]
    }

    #[inline(always)]
    pub(crate) fn input_mut(&mut self, input: usize) -> &mut [T] {
        &mut self.values[input * self.len..][..self.len]
    }

    #[inline(always)]
    pub(crate) fn output(&self, output: usize) -> &[T] {
        self.input(self.tape.register(output))
    }

    /// After [`sweep_back`](Self::sweep_back): the derivative by one of the inputs that the output depends on.
    #[inline(always)]
    pub(crate) fn derivative(&self, input: usize) -> &[T] {
        &self.adjoints[input * self.len..][..self.len]
    }

    /// After [`sweep_back`](Self::sweep_back): a first-order bound on the output's rounding error.
    pub(crate) fn rounding(&self) -> &[T] {
        &self.rounding
    }

    pub(crate) fn run(&mut self, need: Need) {
        let (tape, len) = (self.tape, self.len);
        self.need = need;
        for (k, step) in tape.steps.iter().enumerate().skip(tape.inputs) {
            let (Some(op), false) = (step.op, step.varies == Varies::Never) else { continue };
            let (earlier, rest) = self.values.split_at_mut(k * len);
            let result = &mut rest[..len];
            let arg = |n: usize| &earlier[step.args[n] * len..][..len];
            let pairs = || arg(0).iter().zip(arg(step.args.len() - 1));
            let wanted = if need.follows(step) { step.args.len() } else { 0 };
            match op {
                Op::Add => result.iter_mut().zip(pairs()).for_each(|(r, (&a, &b))| *r = a + b),
                Op::Sub => result.iter_mut().zip(pairs()).for_each(|(r, (&a, &b))| *r = a - b),
                Op::Mul => result.iter_mut().zip(pairs()).for_each(|(r, (&a, &b))| *r = a * b),
                Op::Neg => result.iter_mut().zip(arg(0)).for_each(|(r, &a)| *r = -a),
                Op::Div if wanted == 0 => result.iter_mut().zip(pairs()).for_each(|(r, (&a, &b))| *r = a / b),
                Op::Powi(2) => {
                    result.iter_mut().zip(arg(0)).for_each(|(r, &a)| *r = a * a);
                    let slopes = &mut self.slopes[step.slopes * len..][..wanted * len];
                    slopes.iter_mut().zip(arg(0)).for_each(|(slope, &a)| *slope = a + a);
                }
                Op::Apply(function) if wanted == 0 => {
                    result.iter_mut().zip(arg(0)).for_each(|(r, &a)| *r = function.value(a));
                }
                _ => {
                    let (mut few, mut many) = ([T::zero(); 4], vec![]);
                    if step.args.len() > 2 {
                        many.resize(2 * step.args.len(), T::zero());
                    }
                    let scratch = if many.is_empty() { &mut few[..] } else { &mut many[..] };
                    let (args, slopes) = scratch.split_at_mut(step.args.len());
                    for (i, result) in result.iter_mut().enumerate() {
                        args.iter_mut().enumerate().for_each(|(n, value)| *value = arg(n)[i]);
                        *result = apply(tape, op, args, &mut slopes[..wanted]);
                        (0..wanted).for_each(|n| self.slopes[(step.slopes + n) * len + i] = slopes[n]);
                    }
                }
            }
        }
    }

    /// Differentiates one output, as far as the last [`run`](Self::run) prepared for.
    pub(crate) fn sweep_back(&mut self, output: usize) {
        let (tape, len, need) = (self.tape, self.len, self.need);
        let steps = &tape.outputs[output];
        for &k in steps {
            self.adjoints[k * len..][..len].fill(if k == steps[steps.len() - 1] {
                T::one()
            } else {
                T::zero()
            });
        }
        self.rounding.fill(T::zero());
        for &k in steps.iter().rev().filter(|&&k| need.follows(&tape.steps[k])) {
            let step = &tape.steps[k];
            let (earlier, rest) = self.adjoints.split_at_mut(k * len);
            let adjoint = &rest[..len];
            if need == Need::Rounding {
                let (relative, absolute) = match step.varies {
                    Varies::Never => (T::zero(), self.constants[k].1),
                    _ => (unit_rounding(tape, step.op), T::zero()),
                };
                for ((sum, adjoint), value) in
                    self.rounding.iter_mut().zip(adjoint).zip(&self.values[k * len..])
                {
                    // An overflow that the formula absorbs, as in 1/cosh(1000), leaves 0 times ∞ here.
                    let effect = adjoint.abs() * (relative * value.abs() + absolute);
                    *sum += if effect.is_finite() { effect } else { T::zero() };
                }
            }
            if step.varies == Varies::Never {
                continue;
            }
            for (n, &arg) in step.args.iter().enumerate().filter(|(_, arg)| need.follows(&tape.steps[**arg]))
            {
                let targets = earlier[arg * len..][..len].iter_mut().zip(adjoint);
                match (step.op, n) {
                    (Some(Op::Add), _) | (Some(Op::Sub), 0) => targets.for_each(|(target, &a)| *target += a),
                    (Some(Op::Sub | Op::Neg), _) => targets.for_each(|(target, &a)| *target -= a),
                    (Some(Op::Mul), _) => {
                        targets
                            .zip(&self.values[step.args[1 - n] * len..])
                            .for_each(|((t, &a), &b)| *t += a * b);
                    }
                    _ => targets.zip(&self.slopes[(step.slopes + n) * len..]).for_each(
                        |((target, &a), &slope)| {
                            *target += if a.is_zero() { a } else { a * slope };
                        },
                    ),
                }
            }
        }
    }
}
