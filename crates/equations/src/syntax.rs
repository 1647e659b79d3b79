//! What a text says, before its names have meanings.

use crate::error::Span;

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub(crate) shape: Shape,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Number(String),
    Name(String),
    Negative(Box<Formula>),
    /// A first operand, then each further one with its operator. It is flat, so a long sum is not a deep tree.
    Chain(Box<Formula>, Vec<(char, Formula)>),
    Primed(Box<Formula>, usize),
    Subscripted(Box<Formula>, String),
    Group(Box<Formula>),
    /// Something followed by parentheses: a function, a value at a point, or a product.
    Applied(Box<Formula>, Vec<Formula>),
}

impl Formula {
    pub(crate) fn name(&self) -> Option<&str> {
        if let Shape::Name(name) = &self.shape { Some(name) } else { None }
    }

    /// Calls `visitor` on this formula and on all inside it, from left to right.
    pub(crate) fn visit<'f>(&'f self, visitor: &mut dyn FnMut(&'f Formula)) {
        visitor(self);
        match &self.shape {
            Shape::Number(_) | Shape::Name(_) => {}
            Shape::Negative(inner)
            | Shape::Primed(inner, _)
            | Shape::Subscripted(inner, _)
            | Shape::Group(inner) => {
                inner.visit(visitor);
            }
            Shape::Chain(first, rest) => {
                first.visit(visitor);
                rest.iter().for_each(|(_, operand)| operand.visit(visitor));
            }
            Shape::Applied(head, arguments) => {
                head.visit(visitor);
                arguments.iter().for_each(|argument| argument.visit(visitor));
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) kind: Kind,
    /// For all but an equality, a name.
    pub(crate) left: Formula,
    pub(crate) right: Formula,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Equality,
    /// `left in [right, upper]`.
    Interval {
        upper: Formula,
    },
    Guess,
    Find,
}

impl Statement {
    pub(crate) fn subject(&self) -> &str {
        self.left.name().unwrap_or_default()
    }
}
