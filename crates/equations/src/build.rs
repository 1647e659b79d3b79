//! Statements to a [`Model`].

use std::collections::HashMap;

use polyspec_methods::{Expr, Model, limits};

use crate::error::{Mistake, Span, mistake};
use crate::functions::{UNARY, function_named};
use crate::names::Names;
use crate::parser::DECIMAL_COMMA;
use crate::syntax::{Formula, Kind, Shape, Statement};
use crate::{MAX_NESTING, advice};

type Built<'m> = Result<Expr<'m>, Mistake>;

pub(crate) struct Builder<'s, 'm> {
    model: &'m Model,
    names: &'s Names<'s>,
    /// The names that have a meaning so far; `None` for a constant that is being worked out.
    known: HashMap<&'s str, Option<Expr<'m>>>,
    /// The variable of the integral that is being built.
    dummy: Option<(&'s str, Expr<'m>)>,
    depth: usize,
}

impl<'s, 'm> Builder<'s, 'm> {
    pub(crate) fn new(model: &'m Model, names: &'s Names<'s>) -> Self {
        let mut builder = Self { model, names, known: HashMap::new(), dummy: None, depth: 0 };
        builder.declare(names.space, model.variable(names.space));
        names.time.into_iter().for_each(|time| builder.declare(time, model.time(time)));
        names.unknowns.iter().for_each(|(name, _)| builder.declare(name, model.unknown(name)));
        builder
    }

    pub(crate) fn declare(&mut self, name: &'s str, meaning: Expr<'m>) {
        self.known.insert(name, Some(meaning));
    }

    /// Tells the model all that the statements say.
    pub(crate) fn state(&mut self, statements: &'s [Statement]) -> Result<(), Mistake> {
        for parameter in &self.names.parameters {
            let start = self.constant(&parameter.right)?;
            self.declare(parameter.subject(), self.model.parameter(parameter.subject(), start));
        }
        let mut guessed = vec![];
        for statement in statements {
            match &statement.kind {
                Kind::Interval { upper } => {
                    self.formula(&statement.left)?
                        .within(self.constant(&statement.right)?, self.constant(upper)?);
                }
                Kind::Guess if guessed.contains(&statement.subject()) => {
                    return mistake(
                        statement.span.clone(),
                        format!("`{}` has two guesses", statement.subject()),
                    );
                }
                Kind::Guess => {
                    guessed.push(statement.subject());
                    self.model.guess(self.formula(&statement.left)?, self.formula(&statement.right)?);
                }
                // A definition that nothing uses must be sound too.
                Kind::Equality if self.names.definitions.contains_key(statement.subject()) => {
                    _ = self.formula(&statement.left)?
                }
                Kind::Equality => {
                    self.model.equate(self.formula(&statement.left)?, self.formula(&statement.right)?)
                }
                Kind::Find => {}
            }
            self.check(&statement.span)?;
        }
        Ok(())
    }

    fn check(&self, span: &Span) -> Result<(), Mistake> {
        self.model.check().or_else(|error| mistake(span.clone(), error.to_string()))
    }

    pub(crate) fn constant(&mut self, formula: &'s Formula) -> Built<'m> {
        let value = self.formula(formula)?;
        if value.is_constant() { Ok(value) } else { mistake(formula.span.clone(), "this must be a constant") }
    }

    fn formula(&mut self, formula: &'s Formula) -> Built<'m> {
        self.depth += 1;
        if self.depth > 4 * MAX_NESTING {
            return mistake(formula.span.clone(), "formulas and the constants in them are nested too deeply");
        }
        let span = &formula.span;
        let value = match &formula.shape {
            Shape::Number(digits) => self.model.decimal(digits),
            Shape::Name(name) => self.name(name, span)?,
            Shape::Negative(inner) => -self.formula(inner)?,
            Shape::Group(inner) => self.formula(inner)?,
            Shape::Chain(first, rest) => self.chain(first, rest)?,
            Shape::Primed(..) if self.names.time.is_some() => {
                return mistake(
                    span.clone(),
                    "with two variables, write subscripts such as `u_x` and `u_t` in place of primes",
                );
            }
            Shape::Primed(inner, order) => self.differentiable(inner)?.diff(*order),
            Shape::Subscripted(inner, subscript) => match self.names.orders(subscript) {
                Some((space, time)) => self.differentiable(inner)?.diff(space).diff_time(time),
                None => {
                    return mistake(
                        span.clone(),
                        format!("the subscript `{subscript}` is not made of variables"),
                    );
                }
            },
            Shape::Applied(head, arguments) => {
                match head.name().filter(|name| !self.names.is_unknown(name)).and_then(function_named) {
                    Some(function) => self.call(function, head, arguments, span)?,
                    None => self.at(head, arguments, span)?,
                }
            }
        };
        self.depth -= 1;
        self.check(span).map(|()| value)
    }

    /// A formula that is about to be differentiated. `u(s)'` and `u(0)'` would be zero, which nobody means.
    fn differentiable(&mut self, formula: &'s Formula) -> Built<'m> {
        let value = self.formula(formula)?;
        let mut is_fixed = false;
        formula.visit(&mut |part| {
            is_fixed |= part.name().is_some_and(|name| {
                self.dummy.is_some_and(|dummy| dummy.0 == name && name != self.names.space)
            })
        });
        if let Shape::Applied(head, arguments) = &formula.shape
            && head.name().and_then(function_named).is_none()
        {
            is_fixed |= arguments
                .iter()
                .all(|argument| !argument.name().is_some_and(|name| self.names.is_variable(name)));
        }
        if is_fixed {
            mistake(formula.span.clone(), "differentiate before taking a value, as in `u'(0)` or `(x*u)'(s)`")
        } else {
            Ok(value)
        }
    }

    fn chain(&mut self, first: &'s Formula, rest: &'s [(char, Formula)]) -> Built<'m> {
        let (mut value, mut last) = (self.formula(first)?, first);
        for (operator, formula) in rest {
            let operand = self.formula(formula)?;
            let touch = matches!((&last.shape, &formula.shape), (Shape::Group(_), Shape::Group(_)))
                && last.span.end == formula.span.start;
            if touch && operand.is_constant() && !value.is_constant() {
                return mistake(
                    last.span.start..formula.span.end,
                    "this is ambiguous: write `*` for a product, or the point after each unknown, as in `u(0) + u'(0)`",
                );
            }
            value = match operator {
                '+' => value + operand,
                '-' => value - operand,
                '*' => value * operand,
                '/' => value / operand,
                _ if first.name() == Some("e")
                    && !self.known.contains_key("e")
                    && self.dummy.is_none_or(|dummy| dummy.0 != "e") =>
                {
                    operand.exp()
                }
                _ => value.pow(operand),
            };
            last = formula;
        }
        Ok(value)
    }

    fn name(&mut self, name: &'s str, span: &Span) -> Built<'m> {
        if let Some((_, dummy)) = self.dummy.filter(|dummy| dummy.0 == name && name != self.names.space) {
            return Ok(dummy);
        }
        match (self.known.get(name), self.names.definitions.get(name)) {
            (Some(&Some(meaning)), _) => return Ok(meaning),
            (Some(None), _) => {
                return mistake(span.clone(), format!("`{name}` is defined in terms of itself"));
            }
            (None, Some(definition)) => {
                self.known.insert(name, None);
                let dummy = self.dummy.take();
                let value = self.formula(definition)?;
                self.declare(name, value);
                self.dummy = dummy;
                return Ok(value);
            }
            (None, None) => {}
        }
        if let Some((unknown, (space, time))) = self.names.derivative(name) {
            return Ok(self.name(unknown, span)?.diff(space).diff_time(time));
        }
        match name {
            "pi" | "Pi" | "PI" => Ok(self.model.pi()),
            "e" => Ok(self.model.constant(1.0).exp()),
            "i" => Ok(self.model.i()),
            _ => {
                let meaningful = self.known.keys().chain(self.names.definitions.keys()).copied();
                let meaningful: Vec<&str> =
                    meaningful.chain(self.dummy.map(|dummy| dummy.0)).chain(["pi"]).collect();
                mistake(span.clone(), advice::undefined(name, self.names, &meaningful))
            }
        }
    }

    /// The value of `head` at a point, or at a point and a time.
    fn at(&mut self, head: &'s Formula, arguments: &'s [Formula], span: &Span) -> Built<'m> {
        let function = self.formula(head)?;
        let (place, time) = match (arguments, self.names.time) {
            ([place], None) => return Ok(function.at(self.formula(place)?)),
            ([time, place], Some(_)) if self.names.time_first => (place, time),
            ([place, time], Some(_)) => (place, time),
            (_, Some(_)) => {
                return mistake(
                    span.clone(),
                    "an unknown takes two arguments here, in the order of the `in` statements",
                );
            }
            (_, None) if arguments.iter().all(|argument| matches!(argument.shape, Shape::Number(_))) => {
                return mistake(span.clone(), format!("an unknown takes one argument here; {DECIMAL_COMMA}"));
            }
            (_, None) => {
                return mistake(span.clone(), advice::several_arguments(head.name().unwrap_or("an unknown")));
            }
        };
        if time.name() == Some(self.names.space) || place.name() == self.names.time {
            return mistake(
                span.clone(),
                "the arguments follow the order of the `in` statements; swap those, or the arguments",
            );
        }
        Ok(function.at_time(self.formula(time)?).at(self.formula(place)?))
    }

    fn call(&mut self, function: &str, head: &Formula, arguments: &'s [Formula], span: &Span) -> Built<'m> {
        if let Some(name) =
            head.name().filter(|&name| name != function && self.names.definitions.contains_key(name))
        {
            return mistake(
                span.clone(),
                format!("this is ambiguous: write `{name}*(...)` for a product, or `{function}(...)`"),
            );
        }
        match (function, arguments) {
            // Beside a constant γ, `γ(1 - u)` is more likely a product than the gamma function.
            ("gamma", [argument])
                if head.name() == Some("gamma")
                    && (self.names.definitions.contains_key("gamma") || self.known.contains_key("gamma")) =>
            {
                let argument = self.formula(argument)?;
                if argument.is_constant() {
                    return Ok(argument.gamma());
                }
                mistake(span.clone(), "this is ambiguous: write `gamma*(...)` for a product, or `Gamma(...)`")
            }
            ("min" | "max", [first, second]) => {
                let (first, second) = (self.formula(first)?, self.formula(second)?);
                let distance = (first - second).abs();
                Ok((first + second + if function == "max" { distance } else { -distance }) / 2)
            }
            ("min" | "max", _) => {
                mistake(span.clone(), format!("`{function}` takes two arguments; {DECIMAL_COMMA}"))
            }
            ("diff", [inner, rest @ ..]) if rest.len() <= 2 => self.diff(inner, rest),
            ("caputo", [inner, order]) => Ok(self.differentiable(inner)?.caputo(self.formula(order)?)),
            ("integral", [integrand, dummy, lower, upper]) if let Some(name) = dummy.name() => {
                if self.names.is_unknown(name) || self.names.time == Some(name) {
                    return mistake(
                        dummy.span.clone(),
                        format!(
                            "`{name}` cannot be a variable of integration; integrals are over space, in a name such as `s`"
                        ),
                    );
                }
                let (lower, upper, mut failure) = (self.formula(lower)?, self.formula(upper)?, None);
                let integral = self.model.integral(lower, upper, |s| {
                    let outer = self.dummy.replace((name, s));
                    let built =
                        self.formula(integrand).map_err(|mistake| failure = Some(mistake)).unwrap_or(s);
                    self.dummy = outer;
                    // In `integral(u^2, x, 0, 1)` the variable itself is integrated over.
                    if name == self.names.space { built.at(s) } else { built }
                });
                failure.map_or(Ok(integral), Err)
            }
            ("diff", _) => mistake(span.clone(), "write `diff(u, 4)` for a fourth derivative"),
            ("caputo", _) => {
                mistake(span.clone(), "write `caputo(u, 0.5)`, with a decimal point in the order")
            }
            ("integral", _) => mistake(
                span.clone(),
                "write `integral(integrand, s, lower, upper)`, where `s` is the variable of integration",
            ),
            (_, [argument]) if let Some((_, apply)) = UNARY.iter().find(|entry| entry.0 == function) => {
                Ok(apply(self.formula(argument)?))
            }
            _ => mistake(span.clone(), format!("`{function}` takes one argument; {DECIMAL_COMMA}")),
        }
    }

    /// `diff(u)`, `diff(u, 4)`, `diff(u, x)` or `diff(u, x, 4)`.
    fn diff(&mut self, inner: &'s Formula, rest: &'s [Formula]) -> Built<'m> {
        let variable = rest.first().and_then(Formula::name).filter(|name| self.names.is_variable(name));
        let order = match &rest[usize::from(variable.is_some())..] {
            [] => 1,
            [order] => match self.formula(order)?.value::<f64>() {
                Some(value) if value >= 0.0 && value.fract() == 0.0 => {
                    (value as usize).min(limits::ORDER + 1)
                }
                _ => {
                    return mistake(
                        order.span.clone(),
                        "the order of `diff` is a whole number; for others write `caputo(u, 0.5)`",
                    );
                }
            },
            [first, ..] => {
                return mistake(first.span.clone(), "expected the variable, as in `diff(u, x, 2)`");
            }
        };
        let inner = self.differentiable(inner)?;
        Ok(if variable.is_some() && variable == self.names.time {
            inner.diff_time(order)
        } else {
            inner.diff(order)
        })
    }
}
