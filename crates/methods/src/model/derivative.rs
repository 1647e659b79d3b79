//! Symbolic derivatives, for equations such as (p u')' = f.

use super::expr::ORDER_LIMIT;
use super::function::Function;
use super::graph::{Graph, Id, ONE, Op, ZERO};
use super::limits;

impl Graph {
    /// The total derivative by a variable or a parameter.
    pub(crate) fn derivative(&mut self, root: Id, by: Id, order: usize) -> Id {
        if order > limits::ORDER {
            return self.fail(ORDER_LIMIT);
        }
        (0..order).fold(root, |root, _| {
            self.transform(
                &[root],
                |graph, id, slopes| if id == by { ONE } else { graph.chain_rule(id, slopes) },
            )[0]
        })
    }

    /// The derivative of a node, from those of its arguments.
    fn chain_rule(&mut self, id: Id, slopes: &[Id]) -> Id {
        if slopes.iter().all(|&slope| slope == ZERO) {
            return ZERO;
        }
        match self[id].op {
            op @ (Op::Add | Op::Sub | Op::Neg | Op::Re | Op::Im) => self.node(op, slopes),
            Op::Integral if slopes[1..] == [ZERO, ZERO] => {
                self.node(Op::Integral, &[slopes[0], self[id].args[1], self[id].args[2]])
            }
            Op::Apply(Function::Abs) => {
                // Re(conj(sign z) z'), which is right for a complex z too.
                let sign = self.apply(Function::Sign, self[id].args[0]);
                let [re, im] = [Op::Re, Op::Im].map(|part| {
                    let (a, b) = (self.node(part, &[sign]), self.node(part, slopes));
                    self.mul(a, b)
                });
                self.add(re, im)
            }
            _ => slopes.iter().enumerate().filter(|(_, slope)| **slope != ZERO).fold(
                ZERO,
                |sum, (k, &slope)| {
                    let partial = self.partial(id, k);
                    let term = self.mul(partial, slope);
                    self.add(sum, term)
                },
            ),
        }
    }

    /// The derivative of a node by its argument `k`.
    fn partial(&mut self, id: Id, k: usize) -> Id {
        let args = self[id].args.clone();
        match (self[id].op, k) {
            (Op::Unknown { order, time_order, .. }, _) if order.max(time_order) >= limits::ORDER => {
                self.fail(ORDER_LIMIT)
            }
            (Op::Unknown { index, order, time_order }, _) => {
                self.node(Op::Unknown { index, order: order + 1 - k, time_order: time_order + k }, &args)
            }
            (Op::Mul, _) => args[1 - k],
            (Op::Div, 0) => self.div(ONE, args[1]),
            (Op::Div, _) => {
                let quotient = self.div(id, args[1]);
                self.sub(ZERO, quotient)
            }
            (Op::Powi(n), _) => {
                let (factor, power) = (self.exact(n.into()), self.node(Op::Powi(n - 1), &args));
                self.mul(factor, power)
            }
            (Op::Pow, 0) => {
                let lowered = self.sub(args[1], ONE);
                let power = self.node(Op::Pow, &[args[0], lowered]);
                self.mul(args[1], power)
            }
            (Op::Pow, _) => {
                let log = self.apply(Function::Ln, args[0]);
                self.mul(id, log)
            }
            (Op::Apply(function), _) => self.slope_of(function, id, args[0]),
            (Op::Integral | Op::Caputo, _) => self.refuse(
                "an integral with a moving limit, or a Caputo derivative, cannot be differentiated; \
                 make it an unknown of its own",
            ),
            _ => self.refuse("a closure cannot be differentiated; give its derivative as another closure"),
        }
    }

    /// f'(x), where `value` is f(x).
    fn slope_of(&mut self, function: Function, value: Id, x: Id) -> Id {
        use Function::*;
        let square_of = |graph: &mut Self, function, power| {
            let base = graph.apply(function, x);
            graph.node(Op::Powi(power), &[base])
        };
        let (slope, negated) = match function {
            Exp => (value, false),
            Ln => (self.div(ONE, x), false),
            Sqrt => {
                let half = self.exact(0.5);
                (self.div(half, value), false)
            }
            Sin => (self.apply(Cos, x), false),
            Cos => (self.apply(Sin, x), true),
            Tan => (square_of(self, Cos, -2), false),
            Sinh => (self.apply(Cosh, x), false),
            Cosh => (self.apply(Sinh, x), false),
            Tanh => (square_of(self, Sech, 2), false),
            Sech => {
                let tanh = self.apply(Tanh, x);
                (self.mul(value, tanh), true)
            }
            Asin | Acos | Atan => {
                let square = self.node(Op::Powi(2), &[x]);
                let rest = self.node(if function == Atan { Op::Add } else { Op::Sub }, &[ONE, square]);
                let divisor = if function == Atan { rest } else { self.apply(Sqrt, rest) };
                (self.div(ONE, divisor), function == Acos)
            }
            Erf => {
                let (square, pi) = (self.node(Op::Powi(2), &[x]), self.node(Op::Pi, &[]));
                let (exponent, root) = (self.sub(ZERO, square), self.apply(Sqrt, pi));
                let bell = self.apply(Exp, exponent);
                let twice = self.add(bell, bell);
                (self.div(twice, root), false)
            }
            Abs | Sign => {
                let advice = "the derivative of a jump is a delta function, which is not supported; \
                              write (k*u')' = f as the system k*u' = v; v' = f";
                (self.refuse(advice), false)
            }
            Gamma => (self.refuse("the derivative of gamma is not supported"), false),
        };
        if negated { self.sub(ZERO, slope) } else { slope }
    }
}
