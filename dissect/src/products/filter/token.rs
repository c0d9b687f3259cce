//! The tokens of a filter's text.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char, one_of, satisfy};
use nom::combinator::{eof, not, recognize, value};
use nom::multi::{fold_many0, many1_count};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind<'a> {
    /// A field, a number or a name without quotes.
    Word(&'a str),
    Quoted(String),
    /// An operator or bracket; one written as a word has its symbol here.
    Symbol(&'a str),
    End,
}

#[derive(Debug, Clone)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Range<usize>,
}

const KEYWORDS: [&str; 12] = ["eq", "ne", "lt", "gt", "le", "ge", "and", "or", "not", "in", "contains", "matches"];
const KEYWORD_SYMBOLS: [&str; 12] = ["==", "!=", "<", ">", "<=", ">=", "&&", "||", "!", "in", "contains", "~"];

/// The token at the start of `text`.
pub(super) fn kind(text: &str) -> IResult<&str, Kind<'_>, ()> {
    let pair = alt((tag("=="), tag("!="), tag("<="), tag(">="), tag("&&"), tag("||"), tag("..")));
    let symbol = pair.or(recognize(one_of("<>!~&(){},")));
    let string = alt((quoted("\"", '"', false), quoted("'", '\'', false), quoted("r\"", '"', true)));
    let letter = preceded(not(tag("..")), satisfy(|c| c.is_alphanumeric() || "_.-+/:".contains(c)));
    let word = preceded(not(tag("r\"")), recognize(many1_count(letter))).map(|word: &str| {
        let keyword = KEYWORDS.iter().position(|keyword| word.eq_ignore_ascii_case(keyword));
        keyword.map_or(Kind::Word(word), |index| Kind::Symbol(KEYWORD_SYMBOLS[index]))
    });
    alt((value(Kind::End, eof), symbol.map(Kind::Symbol), string.map(Kind::Quoted), word)).parse(text)
}

/// Why no token starts `text`, and the length of what is wrong.
pub(super) fn fault(text: &str) -> (String, usize) {
    match text.chars().next().unwrap_or_default() {
        '"' | 'r' => ("this string is not closed; end it with \"".into(), text.len()),
        '\'' => ("this string is not closed; end it with '".into(), text.len()),
        '=' => ("\"=\" is no operator; compare with \"==\"".into(), 1),
        '|' => ("\"|\" is no operator; join conditions with \"||\"".into(), 1),
        other => (format!("{other:?} has no meaning here; put text in straight quotes"), other.len_utf8()),
    }
}

fn quoted<'a>(opening: &'static str, quote: char, is_raw: bool) -> impl Parser<&'a str, Output = String, Error = ()> {
    let escape = preceded(satisfy(move |c| c == '\\' && !is_raw), anychar).map(move |c| match c {
        'n' => (None, '\n'),
        'r' => (None, '\r'),
        't' => (None, '\t'),
        // Any other is kept whole, so that a regular expression's `\d` needs no doubling.
        c => ((c != quote && c != '\\').then_some('\\'), c),
    });
    let character = escape.or(satisfy(move |c| c != quote).map(|c| (None, c)));
    let string = fold_many0(character, String::new, |mut string, (backslash, c)| {
        string.extend(backslash.into_iter().chain([c]));
        string
    });
    preceded(tag(opening), terminated(string, char(quote)))
}
