//! Reads one field of each shape.

use std::ops::Range;

use smallvec::SmallVec;

use super::{HINTS, Outcome, Parser};
use crate::Code;
use crate::language::{Coding, Derivation, Field, Length, Row, Shape, Table, scale};
use crate::protocols::{frame_check, text};
use crate::types::bits::short_number_at;
use crate::types::tree::{Entry, Stored};

impl Parser<'_> {
    #[inline(never)]
    pub(super) fn field(&mut self, field: &'static Field) -> Outcome {
        match field.shape {
            Shape::Number { width } | Shape::Fixed { width, .. } | Shape::Reserved { width, .. } => {
                self.read_number(field, width)?;
            }
            Shape::Decimal { length } => self.decimal(field, length)?,
            Shape::Bits { length, carries } => {
                let range = self.take(length, field.name)?;
                if let Some(protocol) = carries {
                    self.carry(protocol, range.clone());
                }
                self.push(field, range, Stored::Bits);
            }
            Shape::Text { length, coding } => self.text(field, length, coding)?,
            Shape::Composite(rows) => self.composite(field, |parser| parser.rows(rows))?,
            Shape::OneOf(tables) => self.one_of(field, tables)?,
            Shape::FrameCheck => self.frame_check(field)?,
            Shape::Derived(ref derivation) => {
                if let Some((range, value)) = self.derive(derivation) {
                    self.push(field, range, value);
                }
            }
            Shape::Annotation(_) => {}
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, field: &'static Field, range: Range<usize>, value: Stored) {
        self.hint_at_next(field);
        self.entries.push(Entry::new(field, range, value));
    }

    #[inline(always)]
    fn hint_at_next(&mut self, field: &Field) {
        self.latest[usize::from(field.tag.0) % HINTS] = u8::try_from(self.entries.len()).unwrap_or(u8::MAX);
    }

    /// Reads a number whose `plain_width` is known to be left.
    #[inline(always)]
    pub(super) fn plain_number(&mut self, field: &'static Field) {
        let (start, width) = (self.position, field.plain_width as usize);
        let value = short_number_at(self.bytes, start, width);
        self.position = start + width;
        self.hint_at_next(field);
        // Unlike `push`, this builds the entry in its place and does not copy it there.
        self.entries.extend(std::iter::once_with(move || Entry::new(field, start..start + width, Stored::Uint(value))));
        if field.may_be_reserved(value) {
            self.note_if_reserved(field, value);
        }
    }

    pub(super) fn read_number(&mut self, field: &'static Field, width: usize) -> Outcome<u64> {
        let value = self.read(width, field.name)?;
        if field.may_be_reserved(value) {
            self.note_if_reserved(field, value);
        }
        self.push(field, self.position - width..self.position, Stored::Uint(value));
        Ok(value)
    }

    #[cold]
    #[inline(never)]
    fn note_if_reserved(&mut self, field: &Field, value: u64) {
        if field.labels.is_reserved(value) {
            self.note(Code::ReservedValue, format!("{} has the reserved value {value}", field.name));
        }
    }

    fn decimal(&mut self, field: &'static Field, length: Length) -> Outcome {
        let (start, width) = (self.position, self.length(length, field.name)?);
        let written = format!("{:x}", self.read(width, field.name)?);
        match written.parse() {
            _ if width == 0 => {}
            Ok(number) => self.push(field, start..self.position, Stored::Uint(number)),
            Err(_) => {
                self.note(Code::ReservedValue, format!("{} has the digits {written}, not all decimal", field.name));
                self.undecoded.push(start..self.position);
            }
        }
        Ok(())
    }

    fn text(&mut self, field: &'static Field, length: Length, coding: Coding) -> Outcome {
        let mut range = self.take(length, field.name)?;
        if let Coding::Digits(_) = coding {
            // Part of a digit is left for the enclosing element to account for.
            range.end -= range.len() % text::DIGIT_WIDTH;
            self.position = range.end;
        }
        let alphabet = coding.resolve(|name| self.number(name)).at_width(range.len());
        match text::decode(alphabet, &self.bits.slice(range.clone())) {
            Some(text) => {
                let spare = range.end - range.len() % alphabet.unit()..range.end;
                if self.bits.uint(spare.start, spare.len()) != Some(0) {
                    self.note(Code::TrailingBits, format!("{} bits follow the last character", spare.len()));
                    self.undecoded.push(spare);
                }
                self.push(field, range, Stored::text(text));
            }
            None => {
                self.note(Code::UnknownTextCoding, format!("{} is in a coding that cannot be read", field.name));
                self.undecoded.push(range);
            }
        }
        Ok(())
    }

    /// Makes what `read` reads the children of `field`.
    pub(super) fn composite(&mut self, field: &'static Field, read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let index = self.entries.len();
        self.push(field, self.position..self.position, Stored::Composite);
        let outcome = read(self);
        let descendants = (self.entries.len() - index - 1) as u32;
        if descendants == 0 && outcome.is_err() {
            self.entries.pop();
        } else {
            (self.entries[index].descendants, self.entries[index].end) = (descendants, self.position as u32);
        }
        outcome
    }

    #[inline(never)]
    pub(super) fn one_of(&mut self, field: &'static Field, tables: &'static [Table]) -> Outcome {
        let direction = self.direction;
        let candidates = tables.iter().filter(move |table| table.direction.is_none_or(|only| only == direction));
        let width = self.left().min(32);
        let next = self.peek(width).unwrap_or(0);
        let fits = |table: &&Table| width.checked_sub(table.prefix_width).is_some_and(|s| next >> s == table.prefix);
        let Some(table) = candidates.clone().find(fits) else {
            return self.unknown_table(candidates.max_by_key(|table| self.agreeing_rows(table)));
        };
        let index = self.entries.len();
        self.push(field, self.position..self.position, Stored::Table(table));
        let outcome = self.rows(table.rows);
        self.entries[index].end = self.position as u32;
        outcome
    }

    /// How many of a table's leading fixed rows the next bits agree with.
    fn agreeing_rows(&self, table: &Table) -> usize {
        let mut position = self.position;
        let agrees = |row: &&Row| {
            let Row::Field(Field { shape: Shape::Fixed { width, value }, .. }) = **row else { return false };
            position += width;
            position <= self.end && self.bits.uint(position - width, width) == Some(value)
        };
        table.rows.iter().take_while(agrees).count()
    }

    /// Keeps the type numbers of a PDU that no table has, under the names that the `nearest` table gives them.
    fn unknown_table(&mut self, nearest: Option<&'static Table>) -> Outcome {
        let mut numbers = Vec::new();
        for row in nearest.map_or(&[][..], |table| &table.rows[..table.rows.len().min(self.agreeing_rows(table) + 1)]) {
            if let Row::Field(field @ Field { shape: Shape::Fixed { width, .. }, .. }) = row {
                numbers.push(format!(" {} {}", field.name, self.read_number(field, *width)?));
            }
        }
        let with = if numbers.is_empty() { "" } else { " with" };
        let message = format!("no {} PDU is defined{with}{}", self.direction.name(), numbers.join(","));
        Err(self.halt(Code::UnknownPdu, message))
    }

    fn frame_check(&mut self, field: &'static Field) -> Outcome {
        let start = self.position;
        let covered = self.carried.last().map(|(_, range)| range.clone()).filter(|range| range.end == start);
        let expected = frame_check::compute(self.bits, covered.clone().unwrap_or_default());
        let found = self.read_number(field, frame_check::WIDTH)?;
        if found != u64::from(expected) {
            self.note(Code::FcsMismatch, format!("the check sequence is {found:#010x}, not {expected:#010x}"));
            if let Some(range) = covered {
                self.carried.pop();
                self.undecoded.push(range);
            }
        }
        Ok(())
    }

    fn derive(&self, derivation: &Derivation) -> Option<(Range<usize>, Stored)> {
        let (mut start, mut end, mut inputs) = (usize::MAX, 0, SmallVec::<[u64; 8]>::new());
        for name in derivation.inputs() {
            let entry = self.entry(name)?;
            let Stored::Uint(value) = entry.value else { return None };
            (start, end) = (start.min(entry.range().start), end.max(entry.range().end));
            inputs.push(value);
        }
        let first = *inputs.first()?;
        let value = match *derivation {
            Derivation::Scaled { segments, .. } => Stored::Real(scale(segments, first)?),
            Derivation::Signed { factor, .. } => {
                let unused = 64 - (end - start);
                Stored::Real(((first << unused) as i64 >> unused) as f64 * factor)
            }
            Derivation::Computed { formula, .. } => (formula.compute)(&inputs)?,
        };
        Some((start..end, value))
    }
}
