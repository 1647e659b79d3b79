//! Text to tokens. Characters that word processors and papers put in are read as meant; those of other languages
//! are refused with the spelling that is wanted.

use crate::advice::FINITE;
use crate::error::{Mistake, Span, is_line_end, mistake};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Number(String),
    Name(String),
    Primes(usize),
    /// A whole exponent in superscript digits.
    Superscript(String),
    /// `_xx` after a closing parenthesis.
    Subscript(String),
    /// One of `+ - * / ^ = , ( ) [ ]`.
    Symbol(char),
    /// The end of a statement.
    End,
}

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
    "nu", "xi", "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// The usual form of a letter or digit, for the italic, bold, variant and subscript ones of equation editors.
fn plain(c: char) -> char {
    let after = |first: char, steps: u32| char::from_u32(first as u32 + steps).unwrap_or(c);
    match c {
        _ if c.is_ascii() => c,
        '𝐀'..='𝚣' => match (c as u32 - '𝐀' as u32) % 52 {
            capital @ ..26 => after('A', capital),
            small => after('a', small - 26),
        },
        '𝛢'..='𝛺' => after('Α', c as u32 - '𝛢' as u32),
        '𝛼'..='𝜔' => after('α', c as u32 - '𝛼' as u32),
        '₀'..='₉' => after('0', c as u32 - '₀' as u32),
        _ => "µϵϑϕϱ𝜖𝜗𝜙ℎ\u{2126}"
            .chars()
            .zip("μεθφρεθφhΩ".chars())
            .find(|pair| pair.0 == c)
            .map_or(c, |pair| pair.1),
    }
}

fn greek_name(c: char) -> Option<String> {
    let c = plain(c);
    match c {
        'α'..='ω' => Some(GREEK[c as usize - 'α' as usize].into()),
        'Α'..='Ω' => {
            Some(GREEK[c as usize - 'Α' as usize]).map(|name| name[..1].to_uppercase() + &name[1..])
        }
        _ => None,
    }
}

fn primes(c: char) -> usize {
    match c {
        '\'' | '′' | '’' | '‘' | '´' | 'ʹ' | 'ʼ' => 1,
        '"' | '″' | '”' | '“' | 'ʺ' => 2,
        '‴' => 3,
        '⁗' => 4,
        _ => 0,
    }
}

fn superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn symbol(c: char) -> Option<char> {
    match c {
        '+' | '-' | '*' | '/' | '^' | '=' | ',' | '(' | ')' | '[' | ']' => Some(c),
        '−' | '–' | '‐' | '‑' | '—' => Some('-'),
        '·' | '×' | '⋅' | '∗' | '∙' => Some('*'),
        '÷' | '∕' | '⁄' => Some('/'),
        'ˆ' => Some('^'),
        _ => None,
    }
}

fn is_blank(c: char) -> bool {
    (c.is_whitespace() && !is_line_end(c))
        || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && greek_name(c).is_none() && primes(c) == 0 && symbol(c).is_none()
}

fn foreign(c: char) -> String {
    match c {
        '\\' | '$' | '{' | '}' => {
            "this looks like LaTeX; write plain text with parentheses, as in `u'' + lambda*sin(x)/(1 + x) = exp(-x)`"
        }
        '|' => "write `abs(x)` for |x|",
        '√' => "write `sqrt(x)` for a square root",
        '∫' => "write `integral(f(s), s, 0, x)` for an integral",
        '∂' | '𝜕' => "write `u_t` and `u_xx` for partial derivatives",
        '∞' => FINITE,
        '¼'..='¾' | '⅐'..='⅞' => "write a fraction with `/`, as in `(1/2)`",
        '%' => "a comment starts with `#`",
        '!' => "write `gamma(n + 1)` for a factorial; a comment starts with `#`",
        ':' => "a statement is written with a plain `=`; a title or a comment starts with `#`",
        '<' | '>' | '≤' | '≥' => "write an interval as `x in [0, 1]`, and a jump with `sign`",
        '⁽' => "write `diff(u, 4)` for a fourth derivative",
        '.' => "a point belongs in a number, as in `0.5`; a title or a comment starts with `#`",
        _ => return format!("the character `{}` (U+{:04X}) has no meaning here", c.escape_debug(), c as u32),
    }
    .into()
}

struct Cursor<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Cursor<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn number(&mut self) -> Result<Token, Mistake> {
        let start = self.at;
        let mut number = self.take_while(|c| c.is_ascii_digit() || c == '.').to_string();
        if number.matches('.').count() > 1 {
            return mistake(start..self.at, "a number has one decimal point at most");
        }
        // `2e-3` is a number, but `2e` and `2exp(x)` are products.
        if let Some(exponent) = self.rest().strip_prefix(['e', 'E']) {
            let sign = exponent.chars().next().filter(|&c| matches!(symbol(c), Some('+' | '-')));
            if exponent[sign.map_or(0, char::len_utf8)..].starts_with(|c: char| c.is_ascii_digit()) {
                self.at += 1 + sign.map_or(0, char::len_utf8);
                number.push('e');
                number.extend(sign.and_then(symbol));
                number += self.take_while(|c| c.is_ascii_digit());
            }
        }
        Ok(Token::Number(number))
    }

    fn name_tail(&mut self) -> String {
        self.take_while(|c| is_letter(c) || plain(c).is_ascii_digit() || c == '_')
            .chars()
            .map(plain)
            .collect()
    }

    fn token(&mut self, c: char, after_parenthesis: bool) -> Result<Token, Mistake> {
        let (start, rest) = (self.at, self.rest());
        if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            return self.number();
        } else if is_letter(c) {
            return Ok(Token::Name(self.name_tail()));
        } else if primes(c) > 0 {
            return Ok(Token::Primes(self.take_while(|c| primes(c) > 0).chars().map(primes).sum()));
        } else if superscript(c).is_some() {
            return Ok(Token::Superscript(
                self.take_while(|c| superscript(c).is_some()).chars().filter_map(superscript).collect(),
            ));
        }
        self.at += c.len_utf8();
        let doubled = self.rest().starts_with(c);
        Ok(match c {
            '=' if doubled => return mistake(start..start + 2, "write a single `=`"),
            '/' if doubled => return mistake(start..start + 2, "a comment starts with `#`"),
            '*' if doubled => {
                self.at += 1;
                Token::Symbol('^')
            }
            '_' if after_parenthesis => Token::Subscript(self.name_tail()),
            '∈' => Token::Name("in".into()),
            _ if c == ';' || is_line_end(c) => Token::End,
            _ if let Some(symbol) = symbol(c) => Token::Symbol(symbol),
            // A Greek letter is a whole name, so `2πx` is a product; `ω0` and `θ_t` stay together.
            _ if let Some(name) = greek_name(c) => {
                let continues = self.rest().starts_with(|c| plain(c).is_ascii_digit() || c == '_');
                Token::Name(if continues { name + &self.name_tail() } else { name })
            }
            _ => return mistake(start..self.at, foreign(c)),
        })
    }
}

/// The tokens of `text[within]`, with an [`Token::End`] last.
pub(crate) fn tokens(text: &str, within: Span) -> Result<Vec<(Token, Span)>, Mistake> {
    let mut cursor = Cursor { text: &text[..within.end], at: within.start };
    let mut tokens: Vec<(Token, Span)> = vec![];
    loop {
        cursor.take_while(is_blank);
        if cursor.rest().starts_with('#') {
            cursor.take_while(|c| !is_line_end(c));
        }
        let start = cursor.at;
        let Some(c) = cursor.rest().chars().next() else {
            tokens.push((Token::End, start..start));
            return Ok(tokens);
        };
        let token = cursor.token(c, tokens.last().is_some_and(|last| last.0 == Token::Symbol(')')))?;
        tokens.push((token, start..cursor.at));
    }
}
