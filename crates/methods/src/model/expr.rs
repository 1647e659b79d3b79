//! Formulas that record themselves.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::function::Function;
use super::graph::{DUMMY, Graph, Id, Op, SPACE, TIME, ZERO, depends};
use super::{Model, limits};
use crate::Defect;
use crate::form::constant_value;

/// A formula in the variables and unknowns of a [`Model`].
///
/// It is a `Copy` handle with the usual operators. Arithmetic on it computes nothing: it records the formula,
/// which a solver then evaluates and differentiates in whatever precision it needs. An operation that makes no
/// sense is reported when the problem is checked.
#[derive(Clone, Copy)]
pub struct Expr<'m> {
    pub(super) model: &'m Model,
    pub(super) id: Id,
}

impl fmt::Debug for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Expr({:?})", self.model.graph()[self.id].op)
    }
}

/// What can stand in a formula: an [`Expr`], an `i32` or an `f64`.
///
/// An `f64` means the shortest decimal that prints it, so `0.1` is one tenth in every precision. For a number
/// with more digits, use [`Model::decimal`] or [`Model::constant`].
pub trait Operand<'m> {
    /// The formula, as a part of `model`.
    fn into_expr(self, model: &'m Model) -> Expr<'m>;
}

impl<'m> Operand<'m> for Expr<'m> {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        if std::ptr::eq(self.model, model) {
            self
        } else {
            model.build(|graph| graph.refuse("a formula mixes expressions of two models"))
        }
    }
}

impl<'m> Operand<'m> for i32 {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        model.build(|graph| graph.exact(self.into()))
    }
}

impl<'m> Operand<'m> for f64 {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        if self.is_finite() { model.decimal(&format!("{self:e}")) } else { model.constant(self) }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident;)*) => {$(
        impl<'m, R: Operand<'m>> $trait<R> for Expr<'m> {
            type Output = Self;
            fn $method(self, other: R) -> Self {
                self.binary(Op::$trait, other)
            }
        }
        operators!(@left $trait $method i32);
        operators!(@left $trait $method f64);
    )*};
    (@left $trait:ident $method:ident $type:ty) => {
        impl<'m> $trait<Expr<'m>> for $type {
            type Output = Expr<'m>;
            fn $method(self, other: Expr<'m>) -> Expr<'m> {
                self.into_expr(other.model).binary(Op::$trait, other)
            }
        }
    };
}
operators! { Add add; Sub sub; Mul mul; Div div; }

impl Neg for Expr<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Op::Neg)
    }
}

macro_rules! functions {
    ($($name:ident $function:ident $doc:literal;)*) => {$(
        #[doc = $doc]
        pub fn $name(self) -> Self {
            self.unary(Op::Apply(Function::$function))
        }
    )*};
}

impl<'m> Expr<'m> {
    fn unary(self, op: Op) -> Self {
        self.model.build(|graph| graph.node(op, &[self.id]))
    }

    fn with(self, other: impl Operand<'m>, build: impl FnOnce(&mut Graph, Id) -> Id) -> Self {
        let other = other.into_expr(self.model).id;
        self.model.build(|graph| build(graph, other))
    }

    fn binary(self, op: Op, other: impl Operand<'m>) -> Self {
        self.with(other, |graph, other| graph.node(op, &[self.id, other]))
    }

    functions! {
        exp Exp "eˣ.";
        ln Ln "The natural logarithm.";
        sqrt Sqrt "√x.";
        sin Sin "The sine.";
        cos Cos "The cosine.";
        tan Tan "The tangent.";
        sinh Sinh "The hyperbolic sine.";
        cosh Cosh "The hyperbolic cosine.";
        tanh Tanh "The hyperbolic tangent.";
        sech Sech "1/cosh x.";
        asin Asin "The inverse sine.";
        acos Acos "The inverse cosine.";
        atan Atan "The inverse tangent.";
        abs Abs "The modulus. Solvers break the mesh where an argument that is known in advance changes sign.";
        sign Sign "-1, 0 or 1; z/|z| for a complex z. Solvers break the mesh as for [`abs`](Self::abs).";
        erf Erf "The error function of a real argument.";
        gamma Gamma "The gamma function of a real argument.";
    }

    /// 1/cos x.
    pub fn sec(self) -> Self {
        1 / self.cos()
    }

    /// xʸ. A negative real x needs a whole y.
    pub fn pow(self, exponent: impl Operand<'m>) -> Self {
        let exponent = exponent.into_expr(self.model).id;
        self.model.build(|graph| graph.power_of(self.id, exponent))
    }

    /// The real part.
    pub fn re(self) -> Self {
        self.unary(Op::Re)
    }

    /// The imaginary part.
    pub fn im(self) -> Self {
        self.unary(Op::Im)
    }

    /// The complex conjugate.
    pub fn conj(self) -> Self {
        2 * self.re() - self
    }

    /// The derivative of the given order in the space variable, or in the one variable of an ordinary problem.
    pub fn diff(self, order: usize) -> Self {
        self.model.build(|graph| graph.derivative(self.id, SPACE, order))
    }

    /// The derivative of the given order in time.
    pub fn diff_time(self, order: usize) -> Self {
        self.model.build(|graph| graph.derivative(self.id, TIME, order))
    }

    /// The value at a point, or at the variable of an [integral](Model::integral).
    pub fn at(self, point: impl Operand<'m>) -> Self {
        self.with(point, |graph, point| graph.substitute(self.id, SPACE, point))
    }

    /// The value at a time.
    pub fn at_time(self, time: impl Operand<'m>) -> Self {
        self.with(time, |graph, time| graph.substitute(self.id, TIME, time))
    }

    /// The Caputo derivative from the left end a: ∫ₐˣ (x - s)^(m-α-1) u⁽ᵐ⁾(s) ds / Γ(m - α), with m = ⌈α⌉.
    ///
    /// The order α must be a positive constant.
    pub fn caputo(self, order: impl Operand<'m>) -> Self {
        self.with(order, |graph, order| {
            let Some(alpha) = constant_value(graph, order) else {
                return graph.refuse("the order of a Caputo derivative must be a real constant");
            };
            let rounded_up = -polyspec_scalar::Real::floor(-alpha);
            let whole = polyspec_scalar::Real::to_f64(rounded_up);
            if whole <= 0.0 {
                return graph
                    .refuse(format!("the order of a Caputo derivative must be positive, not {alpha:.3}"));
            }
            let derivative = graph.derivative(self.id, SPACE, whole as usize);
            if rounded_up == alpha || derivative == ZERO {
                return derivative;
            }
            if graph.has(derivative, depends::INTEGRAL | depends::DUMMY) {
                return graph.refuse(super::NESTED_INTEGRALS);
            }
            let density = graph.substitute(derivative, SPACE, DUMMY);
            graph.node(Op::Caputo, &[density, order, SPACE])
        })
    }

    /// Gives a [variable](Model::variable) its interval, and returns it.
    pub fn within(self, lower: impl Operand<'m>, upper: impl Operand<'m>) -> Self {
        let ends = [lower.into_expr(self.model).id, upper.into_expr(self.model).id];
        let mut parts = self.model.parts.borrow_mut();
        match self.id {
            SPACE => parts.interval = Some(ends),
            TIME => parts.time_span = Some(ends),
            _ => _ = parts.graph.refuse("only an independent variable has an interval"),
        }
        self
    }

    /// Whether the formula involves no variable and no unknown.
    pub fn is_constant(self) -> bool {
        self.model.graph().is_constant(self.id)
    }

    /// The value of a real constant, if it is one and finite.
    pub fn value<T: polyspec_scalar::Real>(self) -> Option<T> {
        constant_value(&mut self.model.parts.borrow_mut().graph, self.id).map(polyspec_scalar::Real::convert)
    }

    /// The model that this belongs to.
    pub fn model(self) -> &'m Model {
        self.model
    }
}

pub(super) const ORDER_LIMIT: Defect =
    Defect::TooLarge { what: "the order of a derivative", limit: limits::ORDER };
