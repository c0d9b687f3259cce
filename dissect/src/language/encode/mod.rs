//! Writes bits by a declaration, from the JSON that dissection gives.

mod field;
mod tagged;

use std::ops::Range;

use serde_json::{Map, Value};

use crate::language::{Count, Field, Length, Protocol, Row, Shape};
use crate::{Bits, Direction};

/// Why a description of a PDU cannot be encoded.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{path}: {problem}")]
pub struct EncodeError {
    path: String,
    problem: String,
}

type Outcome<T = ()> = Result<T, EncodeError>;

pub(crate) fn error(name: &str, problem: impl Into<String>) -> EncodeError {
    EncodeError { path: name.to_owned(), problem: problem.into() }
}

impl EncodeError {
    fn inside(self, parent: &str) -> Self {
        Self { path: format!("{parent}.{}", self.path), ..self }
    }
}

/// Encodes the layer of `protocol` in `json`, with the layers that it carries.
///
/// An absent number is zero; lengths, counts and check sequences are worked out.
pub(crate) fn encode_protocol(protocol: &'static Protocol, direction: Direction, json: &Value) -> Outcome<Bits> {
    let name = protocol.layer.name();
    let mut encoder =
        Encoder { json, direction, bits: Bits::new(), written: Vec::new(), carried: 0..0, open_digits_end: None };
    encoder.object(name, json.get(name), protocol.rows)?;
    Ok(encoder.bits)
}

struct Encoder<'a> {
    /// Every layer's object.
    json: &'a Value,
    direction: Direction,
    bits: Bits,
    /// The numbers that a row may refer to.
    written: Vec<Written>,
    /// The bits of the layer last carried.
    carried: Range<usize>,
    /// The last digits written that run to the end of their element: padding there would be read as more of them.
    open_digits_end: Option<usize>,
}

struct Written {
    name: &'static str,
    value: u64,
    range: Range<usize>,
}

/// The object that gives a run of rows its values, and which of its keys have found their row.
struct Source<'a> {
    object: Option<&'a Map<String, Value>>,
    used: Vec<&'static str>,
}

impl<'a> Source<'a> {
    fn take(&mut self, name: &'static str) -> Option<&'a Value> {
        self.used.push(name);
        self.object?.get(name)
    }

    fn take_list(&mut self, name: &'static str) -> Outcome<&'a [Value]> {
        let list = self.take(name).map(|list| list.as_array().ok_or_else(|| error(name, "must be a list")));
        Ok(list.transpose()?.map_or(&[], Vec::as_slice))
    }

    fn has(&self, name: &str) -> bool {
        self.object.is_some_and(|object| object.contains_key(name))
    }
}

impl Encoder<'_> {
    fn object(&mut self, name: &str, value: Option<&Value>, rows: &'static [Row]) -> Outcome {
        let object =
            value.map(|value| value.as_object().ok_or_else(|| error(name, "must be an object"))).transpose()?;
        let mut source = Source { object, used: Vec::new() };
        self.rows(rows, &mut source).map_err(|error| error.inside(name))?;
        let is_used =
            |key: &str| source.used.iter().any(|&used| key == used || key.strip_suffix("_name") == Some(used));
        match object.into_iter().flat_map(Map::keys).find(|key| !is_used(key)) {
            Some(key) => Err(error(key, "is no field here, or the other values rule it out").inside(name)),
            None => Ok(()),
        }
    }

    fn rows(&mut self, rows: &'static [Row], source: &mut Source) -> Outcome {
        rows.iter().try_for_each(|row| self.row(row, source))
    }

    fn row(&mut self, row: &'static Row, source: &mut Source) -> Outcome {
        match *row {
            Row::Field(ref field) => self.field(field, source),
            Row::When { on, test, rows, .. } if test.holds(self.number(on)) => self.rows(rows, source),
            Row::IfBitsLeft { least, rows, .. } if least == 0 || self.is_given(rows, source) => self.rows(rows, source),
            Row::Either { first, second } => self.either(first, second, source),
            Row::Within { length, rows } => {
                let start = self.bits.len();
                self.rows(rows, source)?;
                self.close(length, start, "an element")
            }
            Row::Repeat { count, field } => self.repeat(count, field, source),
            Row::Optional { type2, type34 } => self.optional(type2, type34, source),
            Row::Type5(elements) => self.type5_elements(elements, source),
            Row::Options(elements) => elements.iter().try_for_each(|&(identifier, rows)| {
                if !self.is_given(rows, source) {
                    return Ok(());
                }
                self.bits.push_uint(identifier, 8);
                self.rows(rows, source)
            }),
            Row::Carries { protocol, length } => {
                let start = self.bits.len();
                self.carry(protocol)?;
                self.close(length, start, protocol.layer.name())
            }
            Row::When { .. } | Row::IfBitsLeft { .. } | Row::Reread { .. } | Row::Padding | Row::Stop => Ok(()),
        }
    }

    /// Writes the first layout that the description fits. If it fits neither, the one that got further says why.
    fn either(&mut self, first: &'static [Row], second: &'static [Row], source: &mut Source) -> Outcome {
        let (start, written, used) = (self.bits.len(), self.written.len(), source.used.len());
        let Err(refusal) = self.rows(first, source) else { return Ok(()) };
        let reached = self.bits.len();
        self.bits = self.bits.slice(0..start);
        self.written.truncate(written);
        source.used.truncate(used);
        self.rows(second, source).map_err(|error| if self.bits.len() < reached { refusal } else { error })
    }

    /// Whether the description gives a value for any of `rows`.
    fn is_given(&self, rows: &[Row], source: &Source) -> bool {
        let has_layer = |protocol: &Protocol| self.json.get(protocol.layer.name()).is_some();
        rows.iter().any(|row| match *row {
            Row::Field(Field { name, shape: Shape::Bits { carries: Some(protocol), .. }, .. }) => {
                source.has(name) || has_layer(protocol)
            }
            Row::Field(Field { name, .. }) | Row::Repeat { field: &Field { name, .. }, .. } => source.has(name),
            Row::When { rows, .. } | Row::IfBitsLeft { rows, .. } | Row::Within { rows, .. } => {
                self.is_given(rows, source)
            }
            Row::Either { first, second } => self.is_given(first, source) || self.is_given(second, source),
            Row::Options(elements) => elements.iter().any(|(_, rows)| self.is_given(rows, source)),
            Row::Carries { protocol, .. } => has_layer(protocol),
            Row::Optional { .. } | Row::Type5(_) | Row::Reread { .. } | Row::Padding | Row::Stop => false,
        })
    }

    fn repeat(&mut self, count: Count, field: &'static Field, source: &mut Source) -> Outcome {
        let members = source.take_list(field.name)?;
        match count {
            Count::Times(times) if members.is_empty() => return (0..times).try_for_each(|_| self.member(field, None)),
            Count::Times(times) if members.len() != times => {
                return Err(error(field.name, format!("must have {times} members")));
            }
            Count::By(counter) => self.fill_in(counter, members.len() as u64)?,
            Count::Adjusted { by, plus } => {
                let count = (members.len() as u64).checked_add_signed(-plus);
                self.fill_in(by, count.ok_or_else(|| error(field.name, "has too few members"))?)?;
            }
            Count::Times(_) | Count::WhileBitsLeft(_) | Count::UntilZero(_) => {}
        }
        members.iter().try_for_each(|member| self.member(field, Some(member)))
    }

    fn member(&mut self, field: &'static Field, value: Option<&Value>) -> Outcome {
        let visible = self.written.len();
        self.value(field, value)?;
        self.written.truncate(visible);
        Ok(())
    }

    fn carry(&mut self, protocol: &'static Protocol) -> Outcome {
        let start = self.bits.len();
        if self.json.get(protocol.layer.name()).is_some() {
            self.bits.append(&encode_protocol(protocol, self.direction, self.json)?);
        }
        self.carried = start..self.bits.len();
        Ok(())
    }

    /// Makes what was written from `start` agree with its declared `length`.
    fn close(&mut self, length: Length, start: usize, what: &str) -> Outcome {
        let written = self.bits.len() - start;
        let whole = match length {
            Length::AllBut(_) => written,
            Length::Exactly(bits) if written > bits => return Err(error(what, format!("is longer than {bits} bits"))),
            Length::Exactly(bits) => bits,
            Length::Counted { by, plus, unit } => {
                let (plus, unit) = (i64::from(plus), usize::from(unit));
                let units = written.div_ceil(unit).max(usize::try_from(plus).unwrap_or(0));
                self.fill_in(by, (units as u64).saturating_add_signed(-plus))?;
                units * unit
            }
        };
        self.bits.push_uint(0, whole - written);
        Ok(())
    }

    /// Sets a length or count that stands before what it counts.
    fn fill_in(&mut self, name: &str, value: u64) -> Outcome {
        let Some(counter) = self.written.iter_mut().rev().find(|written| written.name == name) else {
            return if value == 0 { Ok(()) } else { Err(error(name, "must be present")) };
        };
        counter.value = value;
        let range = counter.range.clone();
        self.overwrite(name, range, value)
    }

    fn overwrite(&mut self, name: &str, range: Range<usize>, value: u64) -> Outcome {
        let mut bits = self.bits.slice(0..range.start);
        bits.push_uint(fitting(name, value, range.len())?, range.len());
        bits.append_range(&self.bits, range.end..self.bits.len());
        self.bits = bits;
        Ok(())
    }

    fn number(&self, name: &str) -> Option<u64> {
        self.written.iter().rev().find(|written| written.name == name).map(|written| written.value)
    }
}

fn fitting(name: &str, value: u64, width: usize) -> Outcome<u64> {
    if width < 64 && value >> width != 0 {
        return Err(error(name, format!("{value} does not fit in {width} bits")));
    }
    Ok(value)
}
