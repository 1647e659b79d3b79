//! Mistakes in a text, and where they are.

use std::fmt;
use std::ops::Range;

/// Bytes of the text.
pub(crate) type Span = Range<usize>;

/// A mistake, before it is tied to its text.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    pub(crate) span: Span,
    pub(crate) message: String,
}

pub(crate) fn mistake<T>(span: Span, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Mistake { span, message: message.into() })
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn nearest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    const LONGEST_NAME: usize = 40;
    let lower = name.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&lower, &candidate.to_lowercase());
    let short = candidates.into_iter().filter(|candidate| candidate.len().max(name.len()) <= LONGEST_NAME);
    let (distance, best) = short.map(|candidate| (distance(candidate), candidate)).min()?;
    let is_stem = best.len().min(name.len()) >= 3 && (best.starts_with(&lower) || lower.starts_with(best));
    (distance <= (name.len() / 3).max(usize::from(name.len() > 1)) || is_stem).then_some(best)
}

/// What is wrong with a problem's text. It prints as the cause, and then the line with the place underlined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextError {
    message: String,
    span: Span,
    line: usize,
    excerpt: String,
    underline: Range<usize>,
}

pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// A part of a message, without its middle if it is a huge name or formula.
fn abridged(part: &str) -> String {
    const KEPT: usize = 150;
    if part.len() <= 2 * KEPT {
        return part.into();
    }
    let (head, tail) = (part.floor_char_boundary(KEPT), part.ceil_char_boundary(part.len() - KEPT));
    format!("{} ... {}", &part[..head], &part[tail..])
}

impl TextError {
    /// Characters shown on each side of the start of the place.
    const CONTEXT: usize = 70;

    pub(crate) fn new(Mistake { span, message }: Mistake, text: &str) -> Self {
        let shown = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
        let (before, after) = text.split_at(span.start);
        let mut left: Vec<char> =
            before.chars().rev().take_while(|&c| !is_line_end(c)).take(Self::CONTEXT).collect();
        left.retain(|&c| c != '\u{feff}');
        let right: Vec<char> = after.chars().take_while(|&c| !is_line_end(c)).take(Self::CONTEXT).collect();
        let width = text[span.clone()].chars().count().min(right.len()).max(1);
        Self {
            message: message.split('`').map(abridged).collect::<Vec<_>>().join("`"),
            line: 1 + before.replace("\r\n", "\n").chars().filter(|&c| is_line_end(c)).count(),
            underline: left.len()..left.len() + width,
            excerpt: left.into_iter().rev().chain(right).map(shown).collect(),
            span,
        }
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes at fault. A place past the end of the text is in a value given to [`Text::set`](crate::Text::set).
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if self.excerpt.trim().is_empty() {
            return Ok(());
        }
        let margin = " ".repeat(self.line.to_string().len());
        let (gap, marks) = (" ".repeat(self.underline.start), "^".repeat(self.underline.len()));
        write!(f, "\n {} | {}\n {margin} | {gap}{marks}", self.line, self.excerpt.trim_end())
    }
}

impl std::error::Error for TextError {}
