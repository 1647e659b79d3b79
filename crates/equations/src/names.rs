//! What the names of a text stand for.

use std::collections::{HashMap, HashSet};

use polyspec_methods::limits;

use crate::MAX_CALLS;
use crate::error::{Mistake, Span, mistake};
use crate::functions::function_named;
use crate::syntax::{Formula, Kind, Shape, Statement};

/// The roles of the names of a text.
#[derive(Default)]
pub(crate) struct Names<'s> {
    pub(crate) space: &'s str,
    pub(crate) time: Option<&'s str>,
    /// Whether arguments are written (t, x).
    pub(crate) time_first: bool,
    /// The unknown functions, in the order of their first mention, with its place.
    pub(crate) unknowns: Vec<(&'s str, Span)>,
    /// The unknowns that are differentiated somewhere.
    pub(crate) differentiated: HashSet<&'s str>,
    pub(crate) parameters: Vec<&'s Statement>,
    pub(crate) definitions: HashMap<&'s str, &'s Formula>,
    /// The equations and conditions.
    pub(crate) equalities: Vec<&'s Statement>,
    pub(crate) mentioned: HashSet<&'s str>,
}

fn visit_all<'s>(statements: &'s [Statement], visitor: &mut dyn FnMut(&'s Formula)) {
    for statement in statements {
        if matches!(statement.kind, Kind::Equality) {
            statement.left.visit(visitor);
        }
        statement.right.visit(visitor);
        if let Kind::Interval { upper } = &statement.kind {
            upper.visit(visitor);
        }
    }
}

/// Each of these may cost a pass over a whole formula, so they are counted before any is built.
fn limit_calls(statements: &[Statement]) -> Result<(), Mistake> {
    let mut calls = vec![];
    visit_all(statements, &mut |formula| {
        if matches!(formula.shape, Shape::Applied(..) | Shape::Primed(..) | Shape::Subscripted(..)) {
            calls.push(&formula.span);
        }
    });
    calls.get(MAX_CALLS).map_or(Ok(()), |&span| {
        mistake(
            span.clone(),
            format!("the number of functions, derivatives and point values is limited to {MAX_CALLS}"),
        )
    })
}

impl<'s> Names<'s> {
    pub(crate) fn new(statements: &'s [Statement]) -> Result<Self, Mistake> {
        let mut names = Self { space: "x", ..Self::default() };
        limit_calls(statements)?;
        names.find_variables(statements)?;
        names.find_unknowns(statements)?;
        for statement in statements {
            let name = statement.subject();
            let is_found = statements
                .iter()
                .take_while(|_| !name.is_empty())
                .filter(|other| matches!(other.kind, Kind::Find))
                .any(|other| other.subject() == name);
            let is_function = names.is_unknown(name) || names.derivative(name).is_some();
            match statement.kind {
                Kind::Interval { .. } => {}
                Kind::Guess if names.is_unknown(name) => {}
                Kind::Guess => {
                    let message = format!(
                        "`{name}` is no unknown function; an unknown constant is written `find {name} = 1`"
                    );
                    return mistake(statement.left.span.clone(), message);
                }
                _ if names.is_variable(name) => {
                    return mistake(
                        statement.span.clone(),
                        format!("`{name}` is the variable; give it an interval, as in `{name} in [0, 1]`"),
                    );
                }
                Kind::Find if is_function || names.parameters.iter().any(|other| other.subject() == name) => {
                    return mistake(statement.left.span.clone(), format!("`{name}` is already an unknown"));
                }
                Kind::Find => names.parameters.push(statement),
                Kind::Equality if name.is_empty() || is_function || is_found => {
                    names.equalities.push(statement)
                }
                Kind::Equality => {
                    if names.definitions.insert(name, &statement.right).is_some() {
                        return mistake(statement.span.clone(), format!("`{name}` is defined twice"));
                    }
                }
            }
        }
        Ok(names)
    }

    pub(crate) fn is_variable(&self, name: &str) -> bool {
        name == self.space || Some(name) == self.time
    }

    pub(crate) fn is_unknown(&self, name: &str) -> bool {
        self.unknowns.iter().any(|unknown| unknown.0 == name)
    }

    /// The orders in space and in time that a subscript such as `xxt` names.
    pub(crate) fn orders(&self, mut subscript: &str) -> Option<(usize, usize)> {
        let mut orders = (0, 0);
        while !subscript.is_empty() {
            if let Some(rest) = subscript.strip_prefix(self.space) {
                (subscript, orders.0) = (rest, orders.0 + 1);
            } else {
                (subscript, orders.1) = (subscript.strip_prefix(self.time?)?, orders.1 + 1);
            }
        }
        (orders != (0, 0)).then_some(orders)
    }

    fn subscripted<'n>(&self, name: &'n str) -> Option<(&'n str, (usize, usize))> {
        let (base, subscript) = name.rsplit_once('_')?;
        Some((base, self.orders(subscript)?))
    }

    /// The unknown and the orders, if the name is a derivative such as `u_xx`.
    pub(crate) fn derivative<'n>(&self, name: &'n str) -> Option<(&'n str, (usize, usize))> {
        self.subscripted(name).filter(|(base, _)| self.is_unknown(base))
    }

    fn find_variables(&mut self, statements: &'s [Statement]) -> Result<(), Mistake> {
        let intervals: Vec<&Statement> =
            statements.iter().filter(|statement| matches!(statement.kind, Kind::Interval { .. })).collect();
        match intervals[..] {
            [] => {}
            [only] => self.space = only.subject(),
            [first, second, ..] if first.subject() == second.subject() => {
                return mistake(second.span.clone(), format!("`{}` has two intervals", first.subject()));
            }
            [first, second] if first.subject() == "t" || second.subject() == "t" => {
                (self.time, self.time_first) = (Some("t"), first.subject() == "t");
                self.space = if self.time_first { second } else { first }.subject();
            }
            [.., last] => {
                return mistake(
                    last.span.clone(),
                    "a problem has one variable, or one in space and the time `t`",
                );
            }
        }
        Ok(())
    }

    /// Whether a formula mentions no variable and nothing that looks like an unknown function.
    fn looks_constant(&self, formula: &Formula, functions: &HashSet<&str>) -> bool {
        let mut constant = true;
        formula.visit(&mut |part| {
            constant &= part.name().is_none_or(|name| {
                !self.is_variable(name) && !functions.contains(name) && self.subscripted(name).is_none()
            });
        });
        constant
    }

    fn find_unknowns(&mut self, statements: &'s [Statement]) -> Result<(), Mistake> {
        let mut defined: HashMap<&str, &Formula> = HashMap::new();
        defined.extend(
            statements
                .iter()
                .filter(|s| matches!(s.kind, Kind::Equality | Kind::Find))
                .map(|s| (s.subject(), &s.right)),
        );
        let (mut called, mut differentiated) = (vec![], HashSet::new());
        visit_all(statements, &mut |formula| match &formula.shape {
            Shape::Name(name) => _ = self.mentioned.insert(name),
            Shape::Primed(inner, _) => differentiated.extend(inner.name()),
            Shape::Applied(head, arguments) => match head.name().map(|name| (name, function_named(name))) {
                Some((_, Some("diff" | "caputo"))) => differentiated.extend(arguments[0].name()),
                Some((name, None)) => called.push((name, formula, &arguments[0])),
                _ => {}
            },
            _ => {}
        });
        differentiated.retain(|name| !self.is_variable(name) || self.time.is_none());
        let mut functions: HashSet<&str> =
            differentiated.iter().copied().chain(called.iter().map(|call| call.0)).collect();
        let guessed = statements
            .iter()
            .filter(|statement| matches!(statement.kind, Kind::Guess))
            .map(Statement::subject);
        functions.extend(guessed.filter(|name| !defined.contains_key(name)));
        let constants: HashSet<&str> =
            defined.keys().copied().filter(|name| self.looks_constant(defined[name], &functions)).collect();
        for &(name, call, argument) in &called {
            let is_constant = constants.contains(name) || name == "pi";
            let at_variable = argument.name().is_some_and(|argument| self.is_variable(argument));
            if !differentiated.contains(name)
                && self.subscripted(name).is_none()
                && (self.is_variable(name) || (is_constant && !at_variable))
            {
                return mistake(
                    call.span.clone(),
                    format!("`{name}` is no function; to multiply, write `{name}*(...)`"),
                );
            }
        }
        // `u_x` is a derivative, unless it is defined as a constant and `u` is no function.
        let bases: Vec<&str> = self
            .mentioned
            .iter()
            .filter(|name| !constants.contains(*name))
            .filter_map(|name| Some(self.subscripted(name)?.0))
            .collect();
        functions.retain(|name| self.subscripted(name).is_none());
        differentiated.extend(&bases);
        functions.extend(bases);
        let mut unknowns = vec![];
        visit_all(statements, &mut |formula| {
            let name = formula.name().map(|name| self.subscripted(name).map_or(name, |(base, _)| base));
            unknowns
                .extend(name.filter(|name| functions.remove(name)).map(|name| (name, formula.span.clone())));
        });
        if let Some((name, span)) = unknowns.iter().find(|unknown| self.is_variable(unknown.0)) {
            let message = format!(
                "`{name}` is the variable, so it cannot be an unknown; name another variable, as in `t in [0, 1]`"
            );
            return mistake(span.clone(), message);
        }
        if let Some((_, span)) = unknowns.get(limits::UNKNOWNS) {
            return mistake(
                span.clone(),
                format!("the number of unknowns is limited to {}", limits::UNKNOWNS),
            );
        }
        (self.unknowns, self.differentiated) = (unknowns, differentiated);
        Ok(())
    }
}
