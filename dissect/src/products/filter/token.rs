//! Cuts a filter's text into tokens.

use std::ops::Range;

use super::FilterError;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind<'a> {
    /// A field, a number or a name without quotes.
    Word(&'a str),
    Quoted(String),
    /// An operator or bracket; one written as a word has its symbol here.
    Symbol(&'static str),
    End,
}

#[derive(Debug, Clone)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Range<usize>,
}

/// Longer ones first, since each is tried as a prefix.
const SYMBOLS: &[&str] = &["==", "!=", "<=", ">=", "&&", "||", "..", "<", ">", "!", "~", "&", "(", ")", "{", "}", ","];

const KEYWORDS: &[(&str, &str)] = &[
    ("eq", "=="),
    ("ne", "!="),
    ("lt", "<"),
    ("gt", ">"),
    ("le", "<="),
    ("ge", ">="),
    ("and", "&&"),
    ("or", "||"),
    ("not", "!"),
    ("in", "in"),
    ("contains", "contains"),
    ("matches", "~"),
];

/// The tokens of `text`; the last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, FilterError> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let (kind, length) = first_token(rest).map_err(|(length, why)| FilterError::new(start..start + length, why))?;
        tokens.push(Token { kind, span: start..start + length });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { kind: Kind::End, span: text.len()..text.len() });
    Ok(tokens)
}

/// A token and its length, or the length of what is wrong and why.
fn first_token(text: &str) -> Result<(Kind<'_>, usize), (usize, String)> {
    if let Some(symbol) = SYMBOLS.iter().find(|&symbol| text.starts_with(symbol)) {
        return Ok((Kind::Symbol(symbol), symbol.len()));
    }
    for (opening, quote, raw) in [("\"", '"', false), ("'", '\'', false), ("r\"", '"', true)] {
        if let Some(inside) = text.strip_prefix(opening) {
            let unclosed = || (text.len(), format!("this string is not closed; end it with {quote}"));
            let (string, length) = quoted(inside, quote, raw).ok_or_else(unclosed)?;
            return Ok((Kind::Quoted(string), opening.len() + length));
        }
    }
    let ends_word =
        |&(at, c): &(usize, char)| !(c.is_alphanumeric() || "_.-+/:".contains(c)) || text[at..].starts_with("..");
    match text.char_indices().find(ends_word).unwrap_or((text.len(), ' ')) {
        (0, '=') => Err((1, "\"=\" is no operator; compare with \"==\"".into())),
        (0, '|') => Err((1, "\"|\" is no operator; join conditions with \"||\"".into())),
        (0, other) => Err((other.len_utf8(), format!("{other:?} has no meaning here; put text in straight quotes"))),
        (length, _) => {
            let word = &text[..length];
            let keyword = KEYWORDS.iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword));
            Ok((keyword.map_or(Kind::Word(word), |&(_, symbol)| Kind::Symbol(symbol)), length))
        }
    }
}

/// The string up to `quote`, and the bytes that it takes with that quote.
fn quoted(text: &str, quote: char, raw: bool) -> Option<(String, usize)> {
    let (mut string, mut characters) = (String::new(), text.char_indices());
    loop {
        match characters.next()? {
            (at, c) if c == quote => return Some((string, at + 1)),
            (_, '\\') if !raw => match characters.next()?.1 {
                'n' => string.push('\n'),
                'r' => string.push('\r'),
                't' => string.push('\t'),
                c if c == quote || c == '\\' => string.push(c),
                // Kept whole, so that a regular expression's `\d` needs no doubling.
                other => string.extend(['\\', other]),
            },
            (_, c) => string.push(c),
        }
    }
}
