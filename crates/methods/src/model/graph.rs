//! Expressions as a graph in which equal subexpressions are one node.
//!
//! A node's arguments have smaller ids than it has, so every pass is a loop and none recurses.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::Arc;

use polyspec_scalar::{DoubleDouble, Dual, F1024, Real};

use super::function::Function;
use super::limits;
use crate::Defect;

pub(crate) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The bits of an `f64`, taken as exact.
    Exact(u64),
    /// An index into the table of numbers that no `f64` holds.
    Literal(usize),
    Pi,
    ImaginaryUnit,
    Space,
    Time,
    /// The variable of integration.
    Dummy,
    Parameter(usize),
    /// A derivative of an unknown function. Its arguments are the place and the time.
    Unknown {
        index: usize,
        order: usize,
        time_order: usize,
    },
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Atan2,
    Hypot,
    Neg,
    Powi(i32),
    Apply(Function),
    Re,
    Im,
    /// An index into the table of closures.
    Closure(usize),
    /// Its arguments are the integrand and the two limits.
    Integral,
    /// A Caputo derivative. Its arguments are the ordinary derivative of the order rounded up, at the dummy;
    /// the order; and the place.
    Caputo,
}

/// What a node depends on, as bits.
pub(crate) mod depends {
    pub(crate) const SPACE: u8 = 1;
    pub(crate) const TIME: u8 = 2;
    pub(crate) const DUMMY: u8 = 4;
    /// Any unknown: a function, a value of one, or a constant.
    pub(crate) const UNKNOWN: u8 = 8;
    /// An unknown function at a place that varies.
    pub(crate) const FUNCTION: u8 = 16;
    pub(crate) const INTEGRAL: u8 = 32;
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) args: Vec<Id>,
    pub(crate) depends: u8,
    /// In the unknowns: 0 for none, 1 for affine, 2 for anything else.
    pub(crate) degree: u8,
}

pub(crate) type WideFunction = dyn Fn(&[Dual<F1024>]) -> Dual<F1024> + Send + Sync;

/// A user's function, good to `bits` bits.
#[derive(Clone)]
pub(crate) struct Closure {
    pub(crate) function: Arc<WideFunction>,
    pub(crate) bits: u32,
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a closure of {} bits", self.bits)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<(Op, Vec<Id>), Id>,
    pub(crate) literals: Vec<F1024>,
    pub(crate) closures: Vec<Closure>,
    /// The first thing that could not be built. Formulas carry on, and the problem reports it.
    pub(crate) fault: Option<Defect>,
}

pub(crate) const ZERO: Id = 0;
pub(crate) const ONE: Id = 1;
pub(crate) const SPACE: Id = 2;
pub(crate) const TIME: Id = 3;
pub(crate) const DUMMY: Id = 4;

impl Default for Graph {
    fn default() -> Self {
        let mut graph =
            Self { nodes: vec![], known: HashMap::new(), literals: vec![], closures: vec![], fault: None };
        for op in [Op::Exact(0), Op::Exact(1_f64.to_bits()), Op::Space, Op::Time, Op::Dummy] {
            graph.insert(op, &[]);
        }
        graph
    }
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub(crate) fn fail(&mut self, defect: Defect) -> Id {
        self.fault.get_or_insert(defect);
        ZERO
    }

    pub(crate) fn refuse(&mut self, cause: impl Into<String>) -> Id {
        self.fail(Defect::Invalid(cause.into()))
    }

    pub(crate) fn has(&self, id: Id, bits: u8) -> bool {
        self[id].depends & bits != 0
    }

    pub(crate) fn is_constant(&self, id: Id) -> bool {
        self[id].depends == 0
    }

    pub(crate) fn exact(&mut self, x: f64) -> Id {
        if x.is_finite() {
            self.insert(Op::Exact((x + 0.0).to_bits()), &[])
        } else {
            self.refuse(format!("{x} is not a finite number"))
        }
    }

    pub(crate) fn number(&mut self, x: F1024) -> Id {
        if F1024::from_f64(x.to_f64()) == x || x.is_nan() {
            return self.exact(x.to_f64());
        }
        let index = self.literals.iter().position(|&known| known == x).unwrap_or_else(|| {
            self.literals.push(x);
            self.literals.len() - 1
        });
        self.insert(Op::Literal(index), &[])
    }

    pub(crate) fn as_exact(&self, id: Id) -> Option<f64> {
        if let Op::Exact(bits) = self[id].op { Some(f64::from_bits(bits)) } else { None }
    }

    /// The node for `op` on `args`, simplified where that is exact.
    pub(crate) fn node(&mut self, op: Op, args: &[Id]) -> Id {
        match (op, args) {
            (Op::Add | Op::Sub, &[a, ZERO]) | (Op::Add, &[ZERO, a]) => a,
            (Op::Mul | Op::Div, &[a, ONE]) | (Op::Mul, &[ONE, a]) | (Op::Powi(1), &[a]) => a,
            (Op::Mul, [ZERO, _] | [_, ZERO]) | (Op::Integral | Op::Caputo, [ZERO, ..]) => ZERO,
            (Op::Div, &[ZERO, b]) if b != ZERO => ZERO,
            (Op::Powi(0), _) => ONE,
            (Op::Powi(1..), &[ZERO]) => ZERO,
            (Op::Sub, &[a, b]) if a == b => ZERO,
            (Op::Sub, &[ZERO, a]) => self.node(Op::Neg, &[a]),
            (Op::Add, &[a, b] | &[b, a]) if self[b].op == Op::Neg => {
                self.node(Op::Sub, &[a, self[b].args[0]])
            }
            (Op::Neg, &[a]) if self[a].op == Op::Neg => self[a].args[0],
            (Op::Neg, &[a]) if let Some(x) = self.as_exact(a) => self.exact(-x),
            (Op::Hypot, &[a, ZERO] | &[ZERO, a]) => self.apply(Function::Abs, a),
            (Op::Pow, &[a, b]) if let Some(power) = self.as_exact(b) => self.exact_power(a, power),
            // Even powers of a modulus are smooth at zero, and must not look otherwise.
            (Op::Powi(n), &[a]) if n % 2 == 0 && self[a].op == Op::Hypot => {
                self.modulus_power([self[a].args[0], self[a].args[1]], n)
            }
            (_, &[a, b]) if let Some(x) = self.fold(op, a, b) => self.exact(x),
            _ => self.insert(op, args),
        }
    }

    /// An even power of the modulus of a number with these real and imaginary parts.
    fn modulus_power(&mut self, parts: [Id; 2], power: i32) -> Id {
        let [re, im] = parts.map(|part| self.node(Op::Powi(2), &[part]));
        let sum = self.add(re, im);
        self.node(Op::Powi(power / 2), &[sum])
    }

    /// A power as users write it, whose base may be complex.
    pub(crate) fn power_of(&mut self, base: Id, exponent: Id) -> Id {
        let power = self.node(Op::Pow, &[base, exponent]);
        match self[power].op {
            Op::Powi(n) if n % 2 == 0 && self[base].op == Op::Apply(Function::Abs) => {
                let parts = [Op::Re, Op::Im].map(|part| self.node(part, &[self[base].args[0]]));
                self.modulus_power(parts, n)
            }
            _ => power,
        }
    }

    fn exact_power(&mut self, base: Id, power: f64) -> Id {
        if power.fract() == 0.0 && power.abs() <= 1e6 {
            self.node(Op::Powi(power as i32), &[base])
        } else if power == 0.5 {
            self.apply(Function::Sqrt, base)
        } else {
            let power = self.exact(power);
            self.insert(Op::Pow, &[base, power])
        }
    }

    /// Arithmetic on two exact numbers, if its result is exact too.
    fn fold(&self, op: Op, a: Id, b: Id) -> Option<f64> {
        let (a, b) = (self.as_exact(a)?, self.as_exact(b)?);
        let wide = DoubleDouble::from_f64;
        let (result, exact) = match op {
            Op::Add => (a + b, wide(a) + wide(b) == wide(a + b)),
            Op::Sub => (a - b, wide(a) - wide(b) == wide(a - b)),
            Op::Mul => (a * b, wide(a) * wide(b) == wide(a * b)),
            Op::Div => (a / b, wide(a / b) * wide(b) == wide(a)),
            _ => return None,
        };
        (exact && (1e-100..1e100).contains(&result.abs())).then_some(result)
    }

    fn insert(&mut self, op: Op, args: &[Id]) -> Id {
        let key = (op, args.to_vec());
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        if self.nodes.len() >= limits::OPERATIONS {
            return self
                .fail(Defect::TooLarge { what: "the number of operations", limit: limits::OPERATIONS });
        }
        let (depends, degree) = (self.dependence(op, args), self.degree(op, args));
        self.nodes.push(Node { op, args: args.to_vec(), depends, degree });
        self.known.insert(key, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn dependence(&self, op: Op, args: &[Id]) -> u8 {
        use depends::*;
        let inherited = args.iter().fold(0, |bits, &arg| bits | self[arg].depends);
        match op {
            Op::Space => SPACE,
            Op::Time => TIME,
            Op::Dummy => DUMMY,
            Op::Parameter(_) => UNKNOWN,
            Op::Unknown { .. } if inherited & (SPACE | DUMMY) != 0 => inherited | UNKNOWN | FUNCTION,
            Op::Unknown { .. } => inherited | UNKNOWN,
            Op::Integral | Op::Caputo if inherited & SPACE != 0 => inherited & !DUMMY | INTEGRAL,
            Op::Integral | Op::Caputo => inherited & !(DUMMY | FUNCTION) | INTEGRAL,
            _ => inherited,
        }
    }

    fn degree(&self, op: Op, args: &[Id]) -> u8 {
        let of = |k: usize| self[args[k]].degree;
        let highest = (0..args.len()).map(of).max().unwrap_or(0);
        match op {
            Op::Parameter(_) | Op::Unknown { .. } => 1,
            Op::Add | Op::Sub | Op::Neg | Op::Re | Op::Im | Op::Integral | Op::Caputo => highest,
            Op::Mul => (of(0) + of(1)).min(2),
            Op::Div if of(1) == 0 => highest,
            _ => 2 * highest.min(1),
        }
    }

    pub(crate) fn add(&mut self, a: Id, b: Id) -> Id {
        self.node(Op::Add, &[a, b])
    }

    pub(crate) fn sub(&mut self, a: Id, b: Id) -> Id {
        self.node(Op::Sub, &[a, b])
    }

    pub(crate) fn mul(&mut self, a: Id, b: Id) -> Id {
        self.node(Op::Mul, &[a, b])
    }

    pub(crate) fn div(&mut self, a: Id, b: Id) -> Id {
        self.node(Op::Div, &[a, b])
    }

    pub(crate) fn apply(&mut self, function: Function, a: Id) -> Id {
        self.node(Op::Apply(function), &[a])
    }

    /// A derivative in space of unknown `index`, at `place`.
    pub(crate) fn unknown(&mut self, index: usize, order: usize, place: Id) -> Id {
        self.node(Op::Unknown { index, order, time_order: 0 }, &[place, TIME])
    }

    /// The `roots` and all below them, ascending. It does not look beneath a node that `is_leaf`.
    pub(crate) fn reach_until(&self, roots: &[Id], is_leaf: impl Fn(Id) -> bool) -> Vec<Id> {
        let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id) && !is_leaf(id) {
                pending.extend(&self[id].args);
            }
        }
        seen.into_iter().collect()
    }

    pub(crate) fn reach(&self, roots: &[Id]) -> Vec<Id> {
        self.reach_until(roots, |_| false)
    }

    /// Maps each node from the leaves up: `rule` gets the node and the images of its arguments.
    pub(crate) fn transform<V: Copy>(
        &mut self,
        roots: &[Id],
        mut rule: impl FnMut(&mut Self, Id, &[V]) -> V,
    ) -> Vec<V> {
        let mut images = HashMap::new();
        for id in self.reach(roots) {
            let args: Vec<V> = self[id].args.iter().map(|arg| images[arg]).collect();
            images.insert(id, rule(self, id, &args));
        }
        roots.iter().map(|root| images[root]).collect()
    }

    /// Rebuilds `roots` from the leaves up, replacing each rebuilt node for which `rule` gives another.
    pub(crate) fn rewrite(
        &mut self,
        roots: &[Id],
        mut rule: impl FnMut(&mut Self, Id) -> Option<Id>,
    ) -> Vec<Id> {
        self.transform(roots, |graph, id, args| {
            let rebuilt = graph.node(graph[id].op, args);
            rule(graph, rebuilt).unwrap_or(rebuilt)
        })
    }

    pub(crate) fn substitute(&mut self, root: Id, old: Id, new: Id) -> Id {
        self.transform(
            &[root],
            |graph, id, args| if id == old { new } else { graph.node(graph[id].op, args) },
        )[0]
    }
}
