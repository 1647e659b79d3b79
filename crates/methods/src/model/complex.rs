//! Complex formulas as pairs of real ones.
//!
//! Solvers see only real systems. That halves the code they compile to, and Newton's method stays right for
//! `abs` and `conj`, which have no complex derivative.

use super::function::Function::{self, *};
use super::graph::{Graph, Id, ONE, Op, ZERO};

type Pair = [Id; 2];

impl Graph {
    pub(crate) fn is_complex(&self, roots: &[Id]) -> bool {
        self.reach(roots).into_iter().any(|id| self[id].op == Op::ImaginaryUnit)
    }

    /// The real and imaginary parts of `roots`. If the unknowns are complex, number j becomes 2j and 2j + 1.
    pub(crate) fn split(&mut self, roots: &[Id], complex_unknowns: bool) -> Vec<Pair> {
        self.transform(roots, |graph, id, args: &[Pair]| {
            let real_args: Vec<Id> = args.iter().map(|arg| arg[0]).collect();
            let real_from = |first: usize| args.iter().skip(first).all(|arg| arg[1] == ZERO);
            match graph[id].op {
                Op::ImaginaryUnit => [ZERO, ONE],
                Op::Re => [args[0][0], ZERO],
                Op::Im => [args[0][1], ZERO],
                Op::Parameter(j) if complex_unknowns => {
                    [0, 1].map(|k| graph.node(Op::Parameter(2 * j + k), &[]))
                }
                Op::Unknown { index, order, time_order } if complex_unknowns && real_from(0) => [0, 1]
                    .map(|k| graph.node(Op::Unknown { index: 2 * index + k, order, time_order }, &real_args)),
                op if real_from(0) => [graph.node(op, &real_args), ZERO],
                op @ (Op::Integral | Op::Caputo) if real_from(1) => {
                    args[0].map(|part| graph.node(op, &[part, real_args[1], real_args[2]]))
                }
                op => graph.complex_operation(op, args),
            }
        })
    }

    fn complex_operation(&mut self, op: Op, args: &[Pair]) -> Pair {
        let z = args[0];
        match op {
            Op::Add | Op::Sub => self.by_parts(op, z, args[1]),
            Op::Neg => self.by_parts(Op::Sub, [ZERO, ZERO], z),
            Op::Mul => self.times(z, args[1]),
            Op::Div => self.over(z, args[1]),
            Op::Powi(n) => {
                let power =
                    (0..32 - n.unsigned_abs().leading_zeros()).rev().fold([ONE, ZERO], |power, bit| {
                        let square = self.times(power, power);
                        if n.unsigned_abs() >> bit & 1 == 1 { self.times(square, z) } else { square }
                    });
                if n < 0 { self.over([ONE, ZERO], power) } else { power }
            }
            Op::Pow => self.power(z, args[1]),
            Op::Apply(function) => self.complex_function(function, z),
            _ => [self.refuse("points, limits of integration and arguments of closures must be real"), ZERO],
        }
    }

    fn by_parts(&mut self, op: Op, a: Pair, b: Pair) -> Pair {
        [0, 1].map(|k| self.node(op, &[a[k], b[k]]))
    }

    fn times(&mut self, [a, b]: Pair, [c, d]: Pair) -> Pair {
        let [ac, bd, ad, bc] = [[a, c], [b, d], [a, d], [b, c]].map(|factors| self.node(Op::Mul, &factors));
        [self.sub(ac, bd), self.add(ad, bc)]
    }

    fn over(&mut self, z: Pair, [c, d]: Pair) -> Pair {
        if d == ZERO {
            return self.by_parts(Op::Div, z, [c, c]);
        }
        let (modulus, minus_d) = (self.node(Op::Hypot, &[c, d]), self.sub(ZERO, d));
        let (product, square) = (self.times(z, [c, minus_d]), self.node(Op::Powi(2), &[modulus]));
        self.over(product, [square, ZERO])
    }

    fn power(&mut self, base: Pair, exponent: Pair) -> Pair {
        let log = self.complex_function(Ln, base);
        let product = self.times(log, exponent);
        self.complex_function(Exp, product)
    }

    /// f(a) g(b) + i h(a) k(b).
    fn crossed(&mut self, [f, g, h, k]: [Function; 4], [a, b]: Pair) -> Pair {
        [[f, g], [h, k]].map(|[of_a, of_b]| {
            let factors = [self.apply(of_a, a), self.apply(of_b, b)];
            self.node(Op::Mul, &factors)
        })
    }

    fn complex_function(&mut self, function: Function, z: Pair) -> Pair {
        let (one, i) = ([ONE, ZERO], [ZERO, ONE]);
        let iz = self.times(i, z);
        match function {
            Exp => self.crossed([Exp, Cos, Exp, Sin], z),
            Sin => self.crossed([Sin, Cosh, Cos, Sinh], z),
            Sinh => self.crossed([Sinh, Cos, Cosh, Sin], z),
            Cosh => self.crossed([Cosh, Cos, Sinh, Sin], z),
            Cos => self.complex_function(Cosh, iz),
            Abs => [self.node(Op::Hypot, &z), ZERO],
            Ln => {
                let modulus = self.node(Op::Hypot, &z);
                [self.apply(Ln, modulus), self.node(Op::Atan2, &[z[1], z[0]])]
            }
            Sqrt => {
                let half = self.exact(0.5);
                self.power(z, [half, ZERO])
            }
            Tan | Tanh | Sech | Sign => {
                let (above, below) = match function {
                    Tan => (self.complex_function(Sin, z), Cos),
                    Tanh => (self.complex_function(Sinh, z), Cosh),
                    Sech => (one, Cosh),
                    _ => (z, Abs),
                };
                let below = self.complex_function(below, z);
                self.over(above, below)
            }
            Asin | Acos => {
                let square = self.times(z, z);
                let rest = self.by_parts(Op::Sub, one, square);
                let root = self.complex_function(Sqrt, rest);
                let (cos, i_sin) = if function == Asin { (root, iz) } else { (z, self.times(i, root)) };
                let rotation = self.by_parts(Op::Add, cos, i_sin);
                let [growth, angle] = self.complex_function(Ln, rotation);
                [angle, self.sub(ZERO, growth)]
            }
            Atan => {
                let [minus, plus] = [Op::Sub, Op::Add].map(|op| {
                    let argument = self.by_parts(op, one, iz);
                    self.complex_function(Ln, argument)
                });
                let (difference, half) = (self.by_parts(Op::Sub, minus, plus), self.exact(0.5));
                self.times([ZERO, half], difference)
            }
            Erf | Gamma => [self.refuse("erf and gamma take real arguments only"), ZERO],
        }
    }
}
