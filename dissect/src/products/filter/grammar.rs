//! Parses a filter's text into a condition: `!` binds tightest, then `&&`, then `||`.

use nom::branch::alt;
use nom::combinator::{opt, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::{many_till, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Finish, IResult, Parser};

use super::comparison::{Comparison, Operand};
use super::token::{self, Kind, Token};
use super::{Condition, FieldPath, FilterError};

/// Brackets and negations may nest this deep, which keeps the recursion off the end of the stack.
const MOST_DEPTH: usize = 64;
const OPERATORS: [&str; 9] = ["==", "!=", "<", ">", "<=", ">=", "contains", "~", "&"];

type Parsed<'a, T> = IResult<&'a str, T, Mistake>;
/// A member of a set, or the two ends of a range.
type Member = (Operand, Option<Operand>);

/// Only a failure is ever shown. An error without a message stands for an alternative that does not fit.
struct Mistake(FilterError);

fn failure(error: FilterError) -> nom::Err<Mistake> {
    nom::Err::Failure(Mistake(error))
}

impl ParseError<&str> for Mistake {
    fn from_error_kind(_: &str, _: ErrorKind) -> Self {
        Self(FilterError::new(0..0, ""))
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub(super) fn parse(text: &str) -> Result<Condition, FilterError> {
    let grammar = Grammar { text };
    let end = verify(|rest| grammar.token(rest), |token: &Token| token.kind == Kind::End);
    let end = grammar.expect("\"&&\", \"||\" or the end of the filter", end);
    let parsed = terminated(|rest| grammar.alternatives(rest, 0), end).parse(text).finish();
    parsed.map(|(_, condition)| condition).map_err(|Mistake(error)| error)
}

/// The whole text, from whose start the places of mistakes are counted.
#[derive(Clone, Copy)]
struct Grammar<'a> {
    text: &'a str,
}

impl<'a> Grammar<'a> {
    fn token(self, rest: &'a str) -> Parsed<'a, Token<'a>> {
        let rest = rest.trim_start();
        let start = self.text.len() - rest.len();
        let (after, kind) = token::kind(rest).map_err(|_| {
            let (why, length) = token::fault(rest);
            failure(FilterError::new(start..start + length, why))
        })?;
        Ok((after, Token { kind, span: start..self.text.len() - after.len() }))
    }

    fn symbol(self, symbol: &'static str) -> impl Parser<&'a str, Output = Token<'a>, Error = Mistake> {
        verify(move |rest| self.token(rest), move |token: &Token| token.kind == Kind::Symbol(symbol))
    }

    /// A failure that points at the next token.
    fn fail<T>(self, rest: &'a str, message: String) -> Parsed<'a, T> {
        Err(failure(FilterError::new(self.token(rest)?.1.span, message)))
    }

    fn expect<T>(
        self,
        what: &'static str,
        parser: impl Parser<&'a str, Output = T, Error = Mistake>,
    ) -> impl Parser<&'a str, Output = T, Error = Mistake> {
        parser.or(move |rest| self.fail(rest, format!("expected {what}")))
    }

    fn alternatives(self, rest: &'a str, depth: usize) -> Parsed<'a, Condition> {
        let joined = |join: fn(Vec<Condition>) -> Condition| {
            move |mut parts: Vec<Condition>| if parts.len() == 1 { parts.remove(0) } else { join(parts) }
        };
        let all = separated_list1(self.symbol("&&"), |rest| self.term(rest, depth)).map(joined(Condition::All));
        separated_list1(self.symbol("||"), all).map(joined(Condition::Any)).parse(rest)
    }

    fn term(self, rest: &'a str, depth: usize) -> Parsed<'a, Condition> {
        if depth > MOST_DEPTH {
            return self.fail(rest, format!("the filter nests more than {MOST_DEPTH} deep; use fewer brackets"));
        }
        let negation = preceded(self.symbol("!"), |rest| self.term(rest, depth + 1)).map(Box::new).map(Condition::Not);
        let closing = self.expect("\")\"", self.symbol(")"));
        let brackets = delimited(self.symbol("("), |rest| self.alternatives(rest, depth + 1), closing);
        alt((negation, brackets, |rest| self.test(rest))).parse(rest)
    }

    fn test(self, rest: &'a str) -> Parsed<'a, Condition> {
        let (after, Token { kind: Kind::Word(path), span }) = self.token(rest)? else {
            return self.fail(rest, "expected a field's name".into());
        };
        let field = FieldPath::at(path, span).map_err(failure)?;
        let set = |rest| self.set(rest, &field);
        let (rest, comparison) = match self.token(after)? {
            (rest, Token { kind: Kind::Symbol("in"), .. }) => set.map(Comparison::one_of).parse(rest)?,
            (rest, Token { kind: Kind::Symbol("!"), .. }) => {
                preceded(self.expect("\"in\"", self.symbol("in")), set).map(Comparison::none_of).parse(rest)?
            }
            (rest, Token { kind: Kind::Symbol(operator), .. }) if OPERATORS.contains(&operator) => {
                let (rest, literal) = self.literal(rest)?;
                (rest, Comparison::new(&field, operator, &literal).map_err(failure)?)
            }
            _ => return Ok((after, Condition::Present(field))),
        };
        Ok((rest, Condition::Compare(field, comparison)))
    }

    /// `{1, 2, 10..19}`; as in older Wireshark, the commas may be left out.
    fn set(self, rest: &'a str, field: &FieldPath) -> Parsed<'a, Vec<Member>> {
        let member = |rest| {
            let literal = |rest| self.literal(rest);
            let (rest, (first, last, _)) =
                (literal, opt((self.symbol(".."), literal)), opt(self.symbol(","))).parse(rest)?;
            let ordered = |end| Operand::ordered(field, end).map_err(failure);
            Ok(match &last {
                Some((_, last)) => (rest, (ordered(&first)?, Some(ordered(last)?))),
                None => (rest, (Operand::new(field, &first).map_err(failure)?, None)),
            })
        };
        let members = (member, many_till(member, self.symbol("}")));
        let (rest, (first, (others, _))) = preceded(self.expect("\"{\"", self.symbol("{")), members).parse(rest)?;
        Ok((rest, [first].into_iter().chain(others).collect()))
    }

    fn literal(self, rest: &'a str) -> Parsed<'a, Token<'a>> {
        let is_value = |token: &Token| matches!(token.kind, Kind::Word(_) | Kind::Quoted(_));
        self.expect("a value", verify(|rest| self.token(rest), is_value)).parse(rest)
    }
}
