//! Compares a field with what a filter names. A value that the field can never have is an error, so that a slip of
//! the finger cannot pass as "no match".

use std::cmp::Ordering;
use std::ops::Range;

use regex_lite::{Regex, RegexBuilder};

use super::token::{self, Token};
use super::{FieldPath, FilterError, suggest};
use crate::language::Labels;
use crate::{Bits, Kind, Names, Pdu, Rfsi, Value};

/// Matching takes time in proportion to the size, and memory in proportion to the size times the groups.
const MOST_REGEX_BYTES: usize = 256 << 10;
const MOST_REGEX_GROUPS: usize = 100;

type Outcome<T> = Result<T, FilterError>;

#[derive(Debug, Clone)]
pub(super) struct Comparison {
    test: Test,
    /// As Wireshark's `!=`: the field is present, and none of its values passes.
    negated: bool,
}

#[derive(Debug, Clone)]
enum Test {
    /// Single values, and ranges with both ends included.
    OneOf(Vec<(Operand, Option<Operand>)>),
    Order(fn(Ordering) -> bool, Operand),
    AnyBit(u64),
    Contains(String),
    Matches(Regex),
}

#[derive(Debug, Clone)]
pub(super) enum Operand {
    Uint(u64),
    Real(f64),
    Flag(bool),
    Text(String),
    Bits(Bits),
    /// A name for a number, whatever its letter case.
    Label(String),
    /// A name for an identity, which is known only once the user's names are, and its place in the filter.
    Identity(String, Range<usize>),
    Field(FieldPath),
}

impl Comparison {
    pub(super) fn one_of(members: Vec<(Operand, Option<Operand>)>) -> Self {
        Self { test: Test::OneOf(members), negated: false }
    }

    pub(super) fn none_of(members: Vec<(Operand, Option<Operand>)>) -> Self {
        Self { negated: true, ..Self::one_of(members) }
    }

    pub(super) fn new(field: &FieldPath, operator: &str, literal: &Token) -> Outcome<Self> {
        let wrong = |message: String| FilterError::new(literal.span.clone(), message);
        let order = |holds| Operand::ordered(field, literal).map(|operand| Test::Order(holds, operand));
        let has_text =
            matches!(field.kind(), Kind::Text | Kind::Bits) || field.info.is_some_and(|info| info.has_labels());
        let test = match operator {
            "==" | "!=" => Test::OneOf(vec![(Operand::new(field, literal)?, None)]),
            "<" => order(Ordering::is_lt)?,
            ">" => order(Ordering::is_gt)?,
            "<=" => order(Ordering::is_le)?,
            ">=" => order(Ordering::is_ge)?,
            "&" => match Operand::new(field, literal)? {
                Operand::Uint(mask) if field.kind() == Kind::Uint => Test::AnyBit(mask),
                _ => return Err(wrong("\"&\" needs a whole number on both sides".into())),
            },
            _ if !has_text => return Err(wrong(format!("{field} holds no text to search; compare it with \"==\""))),
            "contains" if field.kind() == Kind::Bits => Test::Contains(bits(literal)?.to_string()),
            "contains" => Test::Contains(text(literal).to_owned()),
            _ => Test::Matches(regex(text(literal)).map_err(wrong)?),
        };
        Ok(Self { test, negated: operator == "!=" })
    }

    pub(super) fn check_names(&self, names: &Names) -> Outcome<()> {
        let Test::OneOf(members) = &self.test else { return Ok(()) };
        members.iter().try_for_each(|(operand, _)| match operand {
            Operand::Identity(name, span) if !names.all().any(|known| known.eq_ignore_ascii_case(name)) => {
                let remedy = suggest(name, names.all(), "give its number, or a list of names that has it");
                Err(FilterError::new(span.clone(), format!("nobody is named {name:?}; {remedy}")))
            }
            _ => Ok(()),
        })
    }

    pub(super) fn holds(&self, field: &FieldPath, pdu: &Pdu, names: &Names) -> bool {
        let passes = field.any(pdu, names, &mut |value, label| {
            let is = |holds, operand: &Operand| operand.stands(holds, &value, label, pdu, names);
            match &self.test {
                Test::OneOf(members) => members.iter().any(|member| match member {
                    (only, None) => is(Ordering::is_eq, only),
                    (low, Some(high)) => is(Ordering::is_ge, low) && is(Ordering::is_le, high),
                }),
                Test::Order(holds, operand) => is(*holds, operand),
                Test::AnyBit(mask) => matches!(value, Value::Uint(number) if number & mask != 0),
                Test::Contains(part) => searched(&value, label, |text| text.contains(part)),
                Test::Matches(regex) => searched(&value, label, |text| regex.is_match(text)),
            }
        });
        let is_present = |field: &FieldPath| field.any(pdu, names, &mut |_, _| true);
        let other_is_present = || match &self.test {
            Test::OneOf(members) => members.iter().all(|(one, _)| !matches!(one, Operand::Field(f) if !is_present(f))),
            _ => true,
        };
        if self.negated { !passes && is_present(field) && other_is_present() } else { passes }
    }
}

fn regex(pattern: &str) -> Result<Regex, String> {
    match RegexBuilder::new(pattern).case_insensitive(true).size_limit(MOST_REGEX_BYTES).build() {
        Ok(regex) if regex.captures_len() - 1 <= MOST_REGEX_GROUPS => Ok(regex),
        Ok(_) => Err(format!("this regular expression has over {MOST_REGEX_GROUPS} groups; write (?:...) for (...)")),
        Err(why) if why.to_string().contains("size limit") => {
            Err("this regular expression is too large; shorten it, or lower its {counts}".into())
        }
        Err(why) => Err(format!("this is no regular expression: {why}")),
    }
}

fn searched(value: &Value, label: Option<&str>, found: impl Fn(&str) -> bool) -> bool {
    match value {
        Value::Text(text) => found(text),
        Value::Bits(bits) => found(&bits.to_string()),
        _ => label.is_some_and(found),
    }
}

impl Operand {
    /// What `literal` means beside `field` in a test for equality.
    pub(super) fn new(field: &FieldPath, literal: &Token) -> Outcome<Self> {
        let wrong = |message: String| FilterError::new(literal.span.clone(), message);
        let given = text(literal);
        if let Some(other) = other_field(field, literal) {
            return Ok(Self::Field(other));
        }
        let known = |known: Vec<&'static str>| {
            known.iter().find(|name| name.eq_ignore_ascii_case(given)).map(|&name| name.to_owned()).ok_or_else(|| {
                let remedy = suggest(given, known, &format!("`tetrascope fields --values {field}` lists its values"));
                wrong(format!("{field} is never {given:?}; {remedy}"))
            })
        };
        let Some(info) = field.info.filter(|_| field.kind() != Kind::Composite) else {
            return Err(wrong(format!("{field} has no value of its own; compare one of its fields")));
        };
        let label = || {
            if info.declarations.iter().any(|field| field.labels.is_identity()) {
                return Ok(Self::Identity(given.to_owned(), literal.span.clone()));
            }
            known(info.labels().into_iter().map(|(_, text)| text).chain([Labels::RESERVED]).collect()).map(Self::Label)
        };
        let is_rfsi = info.declarations.iter().any(|field| matches!(field.labels, Labels::Rfsi));
        let rfsi = || given.parse::<Rfsi>().ok().filter(|_| is_rfsi).map(|rfsi| Self::Uint(rfsi.number().into()));
        match (field.kind(), number(given).or_else(rfsi)) {
            (Kind::Text, _) if field.is_label => label(),
            (Kind::Text, _) if info.choices().is_empty() => Ok(Self::Text(given.to_owned())),
            (Kind::Text, _) => known(info.choices()).map(Self::Text),
            (Kind::Bits, _) => bits(literal).map(Self::Bits),
            (Kind::Flag, _) => known(vec!["true", "false", "1", "0"]).map(|is| Self::Flag(is == "true" || is == "1")),
            (_, Some(number)) => Ok(number),
            // A number with a slip in it is not a name.
            _ if info.has_labels() && !(is_word(literal) && given.starts_with(|c: char| c.is_ascii_digit())) => label(),
            _ => Err(wrong(format!("{field} is a number, and {given:?} is not one"))),
        }
    }

    /// The same in a test for order, where a name will not do.
    pub(super) fn ordered(field: &FieldPath, literal: &Token) -> Outcome<Self> {
        if field.kind() == Kind::Text && other_field(field, literal).is_none() {
            return Ok(Self::Text(text(literal).to_owned()));
        }
        let (operand, unordered) = (Self::new(field, literal)?, |why| Err(FilterError::new(literal.span.clone(), why)));
        match operand {
            Self::Label(name) | Self::Identity(name, _) => {
                let labels = field.info.map(|info| info.labels()).unwrap_or_default();
                match &labels.iter().filter(|(_, text)| *text == name).collect::<Vec<_>>()[..] {
                    [(values, _)] if values.start() == values.end() => Ok(Self::Uint(*values.start())),
                    _ => unordered(format!("{name:?} is not one number; compare {field} with a number")),
                }
            }
            Self::Flag(_) | Self::Bits(_) => unordered(format!("{field} has no order; compare it with \"==\"")),
            operand => Ok(operand),
        }
    }

    /// Whether the order of `value` against this operand is one that `holds`.
    fn stands(
        &self,
        holds: fn(Ordering) -> bool,
        value: &Value,
        label: Option<&str>,
        pdu: &Pdu,
        names: &Names,
    ) -> bool {
        let against = |other: Value| order(value, &other).is_some_and(holds);
        match self {
            Self::Uint(number) => against(Value::Uint(*number)),
            Self::Real(number) => against(Value::Real(*number)),
            Self::Flag(flag) => against(Value::Flag(*flag)),
            Self::Text(text) => against(Value::Text(text)),
            Self::Bits(bits) => against(Value::Bits(bits.clone())),
            Self::Label(name) | Self::Identity(name, _) => {
                searched(value, label, |label| label.eq_ignore_ascii_case(name))
            }
            Self::Field(other) => other.any(pdu, names, &mut |other, _| against(other)),
        }
    }
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Uint(left), Value::Uint(right)) => Some(left.cmp(right)),
        (Value::Uint(left), Value::Real(right)) => (*left as f64).partial_cmp(right),
        (Value::Real(left), Value::Uint(right)) => left.partial_cmp(&(*right as f64)),
        (Value::Real(left), Value::Real(right)) => left.partial_cmp(right),
        (Value::Text(left), Value::Text(right)) => Some(left.cmp(right)),
        _ => (left == right).then_some(Ordering::Equal),
    }
}

/// The field that an unquoted `literal` names, if it can be compared with `field`.
fn other_field(field: &FieldPath, literal: &Token) -> Option<FieldPath> {
    let is_numeric = |field: &FieldPath| matches!(field.kind(), Kind::Uint | Kind::Real);
    let other: FieldPath =
        Some(text(literal)).filter(|&word| is_word(literal) && crate::field(word).is_some())?.parse().ok()?;
    let alike = other.kind() == field.kind() || (is_numeric(&other) && is_numeric(field));
    (alike && other.kind() != Kind::Composite).then_some(other)
}

fn is_word(literal: &Token) -> bool {
    matches!(literal.kind, token::Kind::Word(_))
}

fn text<'a>(literal: &'a Token) -> &'a str {
    match &literal.kind {
        token::Kind::Word(word) => word,
        token::Kind::Quoted(string) => string,
        token::Kind::Symbol(_) | token::Kind::End => "",
    }
}

fn bits(literal: &Token) -> Outcome<Bits> {
    text(literal).parse::<Bits>().map_err(|why| FilterError::new(literal.span.clone(), why.to_string()))
}

fn number(text: &str) -> Option<Operand> {
    let whole = match text.get(..2) {
        Some("0x" | "0X") => u64::from_str_radix(&text[2..], 16),
        Some("0b") => u64::from_str_radix(&text[2..], 2),
        _ => text.parse(),
    };
    whole.ok().map(Operand::Uint).or_else(|| text.parse().ok().filter(|real: &f64| real.is_finite()).map(Operand::Real))
}
