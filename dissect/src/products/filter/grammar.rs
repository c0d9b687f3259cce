//! Parses tokens into a condition: `!` binds tightest, then `&&`, then `||`.

use super::comparison::{Comparison, Operand};
use super::token::{Kind, Token, tokens};
use super::{Condition, FieldPath, FilterError};

/// Brackets and negations may nest this deep, which keeps the recursion off the end of the stack.
const MOST_DEPTH: usize = 64;

type Outcome<T> = Result<T, FilterError>;

pub(super) fn parse(text: &str) -> Outcome<Condition> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0 };
    let condition = parser.alternatives(0)?;
    match parser.peek().kind {
        Kind::End => Ok(condition),
        _ => Err(parser.expected("\"&&\", \"||\" or the end of the filter")),
    }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &Token<'a> {
        &self.tokens[self.next]
    }

    fn accept(&mut self, symbol: &'static str) -> bool {
        let found = self.peek().kind == Kind::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn require(&mut self, symbol: &'static str) -> Outcome<()> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected(&format!("\"{symbol}\""))) }
    }

    fn expected(&self, what: &str) -> FilterError {
        FilterError::new(self.peek().span.clone(), format!("expected {what}"))
    }

    fn alternatives(&mut self, depth: usize) -> Outcome<Condition> {
        self.joined("||", Condition::Any, |parser| parser.joined("&&", Condition::All, |parser| parser.term(depth)))
    }

    fn joined(
        &mut self,
        symbol: &'static str,
        join: fn(Vec<Condition>) -> Condition,
        part: impl Fn(&mut Self) -> Outcome<Condition>,
    ) -> Outcome<Condition> {
        let mut parts = vec![part(self)?];
        while self.accept(symbol) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn term(&mut self, depth: usize) -> Outcome<Condition> {
        if depth > MOST_DEPTH {
            let message = format!("the filter nests more than {MOST_DEPTH} deep; use fewer brackets");
            return Err(FilterError::new(self.peek().span.clone(), message));
        }
        if self.accept("!") {
            return Ok(Condition::Not(Box::new(self.term(depth + 1)?)));
        }
        if self.accept("(") {
            let inner = self.alternatives(depth + 1)?;
            self.require(")")?;
            return Ok(inner);
        }
        let Token { kind: Kind::Word(path), span } = self.peek().clone() else {
            return Err(self.expected("a field's name"));
        };
        self.next += 1;
        let field = FieldPath::at(path, span)?;
        Ok(match self.comparison(&field)? {
            Some(comparison) => Condition::Compare(field, comparison),
            None => Condition::Present(field),
        })
    }

    fn comparison(&mut self, field: &FieldPath) -> Outcome<Option<Comparison>> {
        let Kind::Symbol(operator @ ("==" | "!=" | "<" | ">" | "<=" | ">=" | "contains" | "~" | "&" | "in" | "!")) =
            self.peek().kind
        else {
            return Ok(None);
        };
        self.next += 1;
        Ok(Some(match operator {
            "in" => Comparison::one_of(self.set(field)?),
            "!" => {
                self.require("in")?;
                Comparison::none_of(self.set(field)?)
            }
            _ => Comparison::new(field, operator, &self.literal()?)?,
        }))
    }

    /// `{1, 2, 10..19}`; as in older Wireshark, the commas may be left out.
    fn set(&mut self, field: &FieldPath) -> Outcome<Vec<(Operand, Option<Operand>)>> {
        self.require("{")?;
        let mut members = Vec::new();
        loop {
            let first = self.literal()?;
            members.push(match self.accept("..") {
                true => (Operand::ordered(field, &first)?, Some(Operand::ordered(field, &self.literal()?)?)),
                false => (Operand::new(field, &first)?, None),
            });
            self.accept(",");
            if self.accept("}") {
                return Ok(members);
            }
        }
    }

    fn literal(&mut self) -> Outcome<Token<'a>> {
        if !matches!(self.peek().kind, Kind::Word(_) | Kind::Quoted(_)) {
            return Err(self.expected("a value"));
        }
        self.next += 1;
        Ok(self.tokens[self.next - 1].clone())
    }
}
