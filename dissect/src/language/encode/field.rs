//! Writes one field of each shape.

use serde_json::Value;

use super::{Encoder, Outcome, Source, Written, error, fitting};
use crate::Bits;
use crate::language::{Coding, Field, Length, Row, Shape, Table};
use crate::protocols::{frame_check, text};

impl Encoder<'_> {
    pub(super) fn field(&mut self, field: &'static Field, source: &mut Source) -> Outcome {
        let value = source.take(field.name);
        match field.shape {
            Shape::OneOf(tables) => {
                let table = self.table(field, tables, value, source)?;
                self.rows(table.rows, source)
            }
            _ => self.value(field, value),
        }
    }

    /// The first table with the given name whose type numbers do not contradict the description.
    fn table(
        &self,
        field: &Field,
        tables: &'static [Table],
        name: Option<&Value>,
        source: &Source,
    ) -> Outcome<&'static Table> {
        let name = name.and_then(Value::as_str).ok_or_else(|| error(field.name, "must name a PDU"))?;
        let agrees = |row: &Row| match *row {
            Row::Field(Field { name, shape: Shape::Fixed { value, .. }, .. }) => {
                source.object.and_then(|object| object.get(name)).is_none_or(|given| given.as_u64() == Some(value))
            }
            _ => true,
        };
        let mut named = tables.iter().filter(|table| table.name == name);
        named
            .find(|table| table.direction.is_none_or(|only| only == self.direction) && table.rows.iter().all(agrees))
            .ok_or_else(|| error(field.name, format!("no {} PDU {name} is defined here", self.direction.name())))
    }

    pub(super) fn value(&mut self, field: &'static Field, value: Option<&Value>) -> Outcome {
        let (name, start) = (field.name, self.bits.len());
        let string = || value.map_or(Ok(""), |value| value.as_str().ok_or_else(|| error(name, "must be a string")));
        match field.shape {
            Shape::Number { width } => {
                let number =
                    value.map_or(Some(0), Value::as_u64).ok_or_else(|| error(name, "must be a whole number"))?;
                self.write_number(name, fitting(name, number, width)?, width);
            }
            Shape::Decimal { length } => {
                let number =
                    value.map_or(Some(0), Value::as_u64).ok_or_else(|| error(name, "must be a whole number"))?;
                // A count that is given keeps the leading zeros.
                let least = match length {
                    Length::Exactly(bits) => bits / text::DIGIT_WIDTH,
                    Length::Counted { by, .. } => self.number(by).unwrap_or(0) as usize,
                    Length::AllBut(_) => 0,
                };
                for digit in format!("{number:0least$}").bytes() {
                    self.bits.push_uint((digit - b'0').into(), text::DIGIT_WIDTH);
                }
                self.close(length, start, name)?;
            }
            Shape::Fixed { width, value } | Shape::Reserved { width, value } => self.write_number(name, value, width),
            Shape::Bits { length, carries } => {
                match carries {
                    Some(protocol) if value.is_none() => self.carry(protocol)?,
                    _ => self.bits.append(&string()?.parse::<Bits>().map_err(|why| error(name, why.to_string()))?),
                }
                self.close(length, start, name)?;
            }
            Shape::Text { length, coding } => {
                let bits = text::encode(coding.resolve(|name| self.number(name)), string()?);
                self.bits.append(&bits.ok_or_else(|| error(name, "cannot be written in this coding"))?);
                if let (Length::AllBut(_), Coding::Digits(_)) = (length, coding) {
                    self.open_digits_end = Some(self.bits.len());
                }
                self.close(length, start, name)?;
            }
            Shape::Composite(rows) => self.object(name, value, rows)?,
            Shape::FrameCheck => {
                let sequence = frame_check::compute(&self.bits, self.carried.clone());
                self.write_number(name, sequence.into(), frame_check::WIDTH);
            }
            Shape::OneOf(_) => return Err(error(name, "a choice of PDUs must stand in a composite element")),
            Shape::Derived(_) | Shape::Annotation(_) => {}
        }
        Ok(())
    }

    fn write_number(&mut self, name: &'static str, value: u64, width: usize) {
        let start = self.bits.len();
        self.bits.push_uint(value, width);
        self.written.push(Written { name, value, range: start..start + width });
    }
}
