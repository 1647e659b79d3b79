//! Tokens to statements, by recursive descent.

use crate::MAX_NESTING;
use crate::advice::PRIMES;
use crate::error::{Mistake, Span, mistake};
use crate::functions::function_named;
use crate::lexer::{Token, tokens};
use crate::syntax::{Formula, Kind, Shape, Statement};

type Parsed<T> = Result<T, Mistake>;

pub(crate) const DECIMAL_COMMA: &str =
    "a decimal number is written with a point, as in `0.5`, not with a comma";

struct Parser<'t> {
    text: &'t str,
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
}

pub(crate) fn statements(text: &str, within: Span) -> Parsed<Vec<Statement>> {
    let mut parser = Parser { text, tokens: tokens(text, within)?, at: 0, depth: 0 };
    let mut statements = vec![];
    while parser.at < parser.tokens.len() {
        if *parser.peek(0) != Token::End {
            parser.statement(&mut statements)?;
        }
        parser.at += 1;
    }
    Ok(statements)
}

/// A text that is one formula.
pub(crate) fn formula(text: &str, within: Span) -> Parsed<Formula> {
    let mut parser = Parser { text, tokens: tokens(text, within)?, at: 0, depth: 0 };
    let formula = parser.sum()?;
    if parser.at + 1 < parser.tokens.len() { parser.unexpected("the end of the value") } else { Ok(formula) }
}

impl Parser<'_> {
    fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.at + ahead).map_or(&Token::End, |token| &token.0)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1.clone()
    }

    fn span_from(&self, start: usize) -> Span {
        start..self.tokens[self.at - 1].1.end
    }

    fn formula_from(&self, start: usize, shape: Shape) -> Formula {
        Formula { shape, span: self.span_from(start) }
    }

    fn eat(&mut self, symbols: &[char]) -> Option<char> {
        let &Token::Symbol(symbol) = self.peek(0) else { return None };
        symbols.contains(&symbol).then(|| self.at += 1).map(|()| symbol)
    }

    /// Whether the token at `at` is a comma with digits touching it on both sides.
    fn is_decimal_comma(&self, at: usize) -> bool {
        matches!(self.tokens.get(at.saturating_sub(1)..at + 2),
            Some([(Token::Number(_), a), (Token::Symbol(','), _), (Token::Number(_), b)]) if a.end + 1 == b.start)
    }

    fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        match self.peek(0) {
            _ if self.is_decimal_comma(self.at) => mistake(self.span(), DECIMAL_COMMA),
            Token::Symbol('[') if self.at > 0 && self.tokens[self.at - 1].0 == Token::Symbol('=') => mistake(
                self.span(),
                "write an interval as `x in [0, 1]`, and group a formula with parentheses",
            ),
            Token::Symbol('[') => mistake(
                self.span(),
                "square brackets are for intervals; write parentheses, as in `sin(x)` and `u(0)`",
            ),
            Token::End => mistake(self.span(), format!("expected {wanted}, but the statement ends here")),
            _ => mistake(self.span(), format!("expected {wanted}, but found `{}`", &self.text[self.span()])),
        }
    }

    fn expect(&mut self, symbol: char) -> Parsed<()> {
        if self.eat(&[symbol]).is_some() { Ok(()) } else { self.unexpected(&format!("`{symbol}`")) }
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            mistake(self.span(), format!("nesting is limited to {MAX_NESTING} levels"))
        } else {
            Ok(())
        }
    }

    fn statement(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let start = self.span().start;
        let is = |ahead, word: &str| matches!(self.peek(ahead), Token::Name(name) if name.eq_ignore_ascii_case(word));
        let names_something = matches!(self.peek(1), Token::Name(_));
        let (kind, left, right) =
            if is(1, "in") && matches!(self.peek(0), Token::Name(_)) && *self.peek(2) != Token::End {
                self.interval()?
            } else if names_something && (is(0, "guess") || is(0, "find")) {
                let kind = if is(0, "guess") { Kind::Guess } else { Kind::Find };
                self.at += 1;
                let left = self.postfix()?;
                let left = if let Shape::Applied(head, _) = left.shape { *head } else { left };
                if left.name().is_none() || self.eat(&['=']).is_none() {
                    return mistake(
                        self.span_from(start),
                        "write a name and a value, as in `guess u = x` or `find lambda = 10`",
                    );
                }
                (kind, left, self.sum()?)
            } else {
                self.require_equals_sign()?;
                let mut left = self.sum()?;
                self.expect('=')?;
                let mut right = self.sum()?;
                // `u(0) = u(1) = 0` is two statements.
                while self.eat(&['=']).is_some() {
                    let span = left.span.start..right.span.end;
                    statements.push(Statement { kind: Kind::Equality, left, right: right.clone(), span });
                    (left, right) = (right, self.sum()?);
                }
                (Kind::Equality, left, right)
            };
        statements.push(Statement { kind, left, right, span: self.span_from(start) });
        match self.peek(0) {
            Token::End => Ok(()),
            Token::Symbol(',') if !self.is_decimal_comma(self.at) => Ok(()),
            Token::Symbol(')') => mistake(self.span(), "this `)` closes nothing"),
            _ => self.unexpected("`;` or a new line"),
        }
    }

    fn require_equals_sign(&self) -> Parsed<()> {
        let rest = &self.tokens[self.at..];
        let end =
            rest.iter().position(|token| matches!(token.0, Token::End | Token::Symbol('='))).unwrap_or(0);
        if rest[end].0 != Token::End {
            return Ok(());
        }
        let span = rest[0].1.start..rest[end - 1].1.end;
        mistake(
            span,
            "this has no `=`: an equation needs two sides, as in `u'' + u = 0`, and a title or a comment starts with `#`",
        )
    }

    fn interval(&mut self) -> Parsed<(Kind, Formula, Formula)> {
        let name = self.atom()?;
        self.at += 1;
        if self.eat(&['[']).is_none() {
            return mistake(
                self.span(),
                "write an interval with square brackets, as in `x in [0, 1]`; a comment starts with `#`",
            );
        }
        let lower = self.sum()?;
        let first_comma = self.at;
        self.expect(',')?;
        let upper = self.sum()?;
        if *self.peek(0) == Token::Symbol(',') && self.is_decimal_comma(first_comma) {
            return mistake(self.tokens[first_comma].1.clone(), DECIMAL_COMMA);
        }
        self.expect(']')?;
        Ok((Kind::Interval { upper }, name, lower))
    }

    fn chain(&self, first: Formula, rest: Vec<(char, Formula)>) -> Formula {
        if rest.is_empty() {
            first
        } else {
            self.formula_from(first.span.start, Shape::Chain(first.into(), rest))
        }
    }

    fn sum(&mut self) -> Parsed<Formula> {
        let (first, mut rest) = (self.product()?, vec![]);
        while let Some(operator) = self.eat(&['+', '-']) {
            rest.push((operator, self.product()?));
        }
        Ok(self.chain(first, rest))
    }

    fn starts_factor(&self) -> bool {
        matches!(self.peek(0), Token::Name(_) | Token::Symbol('('))
    }

    fn product(&mut self) -> Parsed<Formula> {
        let (first, mut rest) = (self.signed()?, Vec::<(char, Formula)>::new());
        loop {
            if let Some(operator) = self.eat(&['*', '/']) {
                rest.push((operator, self.signed()?));
            } else if self.starts_factor() {
                let last = rest.last().map_or(&first, |last| &last.1);
                if matches!(self.peek(0), Token::Name(name) if name == "in") {
                    return self.unexpected("`;` or a new line before the interval");
                }
                let before = self.span_from(first.span.start);
                let factor = self.signed()?;
                if let Some(('/', _)) = rest.last() {
                    let (whole, below, after) = (
                        &self.text[before.clone()],
                        &self.text[last.span.clone()],
                        &self.text[factor.span.clone()],
                    );
                    let above = &self.text[before.start..last.span.start];
                    return mistake(
                        self.span_from(before.start),
                        format!("this is ambiguous: write `({whole})*{after}` or `{above}({below}*{after})`"),
                    );
                }
                rest.push(('*', factor));
            } else if matches!(self.peek(0), Token::Number(_)) {
                return self.unexpected("an operator or `;`");
            } else {
                return Ok(self.chain(first, rest));
            }
        }
    }

    /// A power with its signs: `^` binds tighter than a leading minus, and to the right.
    fn signed(&mut self) -> Parsed<Formula> {
        let (start, depth) = (self.span().start, self.depth);
        self.descend()?;
        let formula = match self.eat(&['-', '+']) {
            Some('-') => {
                self.signed().map(|inner| self.formula_from(start, Shape::Negative(inner.into())))?
            }
            Some(_) => self.signed()?,
            None => {
                let base = self.postfix()?;
                let exponent = if self.eat(&['^']).is_some() { Some(self.exponent(&base)?) } else { None };
                self.chain(base, exponent.map(|exponent| ('^', exponent)).into_iter().collect())
            }
        };
        self.depth = depth;
        Ok(formula)
    }

    fn exponent(&mut self, base: &Formula) -> Parsed<Formula> {
        let exponent = self.signed()?;
        // `x^2 u` is plain enough, but `e^2x` is not.
        if matches!(self.peek(0), Token::Name(_))
            && self.span().start == exponent.span.end
            && !self.text[..exponent.span.end].ends_with(')')
        {
            let (base_text, power, after) =
                (&self.text[base.span.clone()], &self.text[exponent.span], &self.text[self.span()]);
            let mut message = format!(
                "this is ambiguous: write `{base_text}^{power}*{after}` or `{base_text}^({power}*{after})`"
            );
            if base_text == "d" {
                message = format!("{PRIMES}; as a power {message}");
            }
            return mistake(base.span.start..self.span().end, message);
        }
        Ok(exponent)
    }

    /// Whether parentheses after `head` are its arguments, and no factor.
    fn takes_arguments(&self, head: &Formula) -> bool {
        match &head.shape {
            Shape::Name(_) | Shape::Primed(..) | Shape::Subscripted(..) => true,
            Shape::Applied(inner, _) => {
                inner.name().and_then(function_named).is_some_and(|name| matches!(name, "diff" | "caputo"))
            }
            _ => false,
        }
    }

    fn postfix(&mut self) -> Parsed<Formula> {
        let mut formula = self.atom()?;
        loop {
            let (start, token, span) = (formula.span.start, self.peek(0).clone(), self.span());
            let shape = match token {
                Token::Primes(_) if matches!(formula.shape, Shape::Number(_)) => {
                    return mistake(
                        span,
                        "a number has no derivative; put parentheses around what is differentiated",
                    );
                }
                Token::Primes(count) => Shape::Primed(formula.into(), count),
                Token::Subscript(letters) => Shape::Subscripted(formula.into(), letters),
                Token::Superscript(digits) => {
                    Shape::Chain(formula.into(), vec![('^', Formula { shape: Shape::Number(digits), span })])
                }
                Token::Symbol('(') if self.takes_arguments(&formula) => {
                    Shape::Applied(formula.into(), self.parenthesized()?)
                }
                _ => return Ok(formula),
            };
            self.at += usize::from(!matches!(shape, Shape::Applied(..)));
            formula = self.formula_from(start, shape);
            self.descend()?;
        }
    }

    fn parenthesized(&mut self) -> Parsed<Vec<Formula>> {
        let opening = self.span();
        self.at += 1;
        let mut parts = vec![self.sum()?];
        while self.eat(&[',']).is_some() {
            parts.push(self.sum()?);
        }
        if matches!(self.peek(0), Token::End | Token::Symbol('=')) {
            return mistake(opening, "this `(` is never closed");
        }
        self.expect(')').map(|()| parts)
    }

    fn atom(&mut self) -> Parsed<Formula> {
        let start = self.span().start;
        let shape = match self.peek(0).clone() {
            Token::Number(digits) => Shape::Number(digits),
            Token::Name(name) => Shape::Name(name),
            Token::Symbol('(') => {
                let mut parts = self.parenthesized()?;
                if parts.len() > 1 {
                    return mistake(
                        self.span_from(start),
                        format!("parentheses hold one formula; {DECIMAL_COMMA}"),
                    );
                }
                return Ok(self.formula_from(start, Shape::Group(parts.remove(0).into())));
            }
            _ => return self.unexpected("a number, a name or `(`"),
        };
        self.at += 1;
        Ok(self.formula_from(start, shape))
    }
}
