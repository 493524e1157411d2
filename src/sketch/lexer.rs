//! Text to tokens.

use super::ast::{Fault, Span};
use crate::base::rational::{self, Rat};

#[derive(Debug, Clone, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    /// With whether it was written as an integer.
    Number(Rat, bool),
    Text(String),
    Symbol(&'static str),
    End,
}

/// Longest first, so that `<=` is not read as `<`.
const SYMBOLS: [&str; 34] = [
    "??", "..", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "++", "+", "-", "*", "/", "%",
    "<", ">", "!", "?", ":", ";", ",", ".", "=", "(", ")", "[", "]", "{", "}", "^",
];

/// `file` numbers the source in spans.
pub fn tokenize(text: &str, file: u8) -> Result<Vec<(Token<'_>, Span)>, Fault> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let span = |length: usize| Span { file, start, end: start + length };
        let fail = |length, message: &str| Err(span(length).fault(message));
        let (token, length) = match first {
            _ if first.is_whitespace() || first == '\u{200b}' => (None, first.len_utf8()),
            _ if rest.starts_with("//") => (None, rest.find('\n').unwrap_or(rest.len())),
            _ if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => (None, end + 4),
                None => return fail(2, "this comment is never closed"),
            },
            '"' => match string(rest) {
                Some((value, length)) => (Some(Token::Text(value)), length),
                None => return fail(1, "this string is not closed on its line"),
            },
            _ if first.is_alphabetic() || first == '_' => {
                let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
                (Some(Token::Word(&rest[..length])), length)
            }
            _ if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) => {
                let digits = &rest[..number_length(rest)];
                match (digits.len() <= 400).then(|| rational::parse(digits)).flatten() {
                    Some(value) => {
                        (Some(Token::Number(value, !digits.contains(['.', 'e', 'E']))), digits.len())
                    }
                    None => return fail(digits.len(), "this number is too long or too large"),
                }
            }
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(&"^") => return fail(1, "there is no power operator; write the product out"),
                Some(&"++") => {
                    return fail(2, "there is no `++`; write `x += 1`, or `for (i in 0..n)` for a loop");
                }
                Some(symbol) => (Some(Token::Symbol(symbol)), symbol.len()),
                None if "“”‘’'".contains(first) => {
                    return fail(1, "strings take plain double quotes: \"");
                }
                None => return fail(1, &format!("unexpected character {first:?}")),
            },
        };
        tokens.extend(token.map(|token| (token, span(length))));
        start += length;
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, Span { file, start: end, end }));
    Ok(tokens)
}

fn string(rest: &str) -> Option<(String, usize)> {
    let mut value = String::new();
    let mut chars = rest.char_indices().skip(1).take_while(|(_, c)| *c != '\n');
    loop {
        match chars.next()? {
            (at, '"') => return Some((value, at + 1)),
            (_, '\\') => value.push(chars.next()?.1),
            (_, c) => value.push(c),
        }
    }
}

fn number_length(rest: &str) -> usize {
    let digits_from = |at: usize| at + rest[at..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits_from(0);
    if rest[end..].starts_with('.') && !rest[end..].starts_with("..") {
        end = digits_from(end + 1);
    }
    if rest[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
        if digits_from(exponent) > exponent {
            end = digits_from(exponent);
        }
    }
    end
}
