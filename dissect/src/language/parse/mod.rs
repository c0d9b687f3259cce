//! Reads bits by a declaration into a tree. It never fails: what cannot be read is kept as bits, with a note.

mod field;
mod tagged;

use std::ops::Range;

use smallvec::SmallVec;

use crate::language::{Count, Field, Length, Protocol, Row, Shape, Tag, annotation};
use crate::types::bits::number_at;
use crate::types::tree::{Entry, LayerNodes, Stored, spare};
use crate::{Bits, Code, Direction, Kind, Layer, Note, Tree};

pub(crate) use tagged::{UNKNOWN_ELEMENT, type5, type34};

/// What a layer could not read. Every layer has this field.
pub(crate) static UNDECODED_BITS: Row = annotation("undecoded_bits", Kind::Bits, "bits that could not be dissected");

/// A range of one of a tree's buffers.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    pub(crate) buffer: usize,
    pub(crate) range: Range<usize>,
}

impl Tree {
    /// Reads all of `span` as a PDU of `protocol`, with the layers that it carries.
    pub(crate) fn parse(&mut self, protocol: &'static Protocol, direction: Direction, span: Span) {
        self.parse_layer(protocol, direction, span, true);
    }

    /// Reads a header from the start of `span` and returns where it ends, or `None` if it could not be read whole.
    pub(crate) fn parse_header(
        &mut self,
        protocol: &'static Protocol,
        direction: Direction,
        span: Span,
    ) -> Option<usize> {
        self.parse_layer(protocol, direction, span, false)
    }

    fn parse_layer(
        &mut self,
        protocol: &'static Protocol,
        direction: Direction,
        Span { buffer, range }: Span,
        to_end: bool,
    ) -> Option<usize> {
        let bits = self.buffers.get(buffer)?;
        let end = range.end.min(bits.len());
        let start = range.start.min(end);
        let mut parser = Parser {
            bits,
            bytes: bits.padded(),
            layer: protocol.layer,
            direction,
            position: start,
            end,
            entries: spare::entries(),
            latest: [0; _],
            carried: SmallVec::new(),
            undecoded: Vec::new(),
            notes: &mut self.notes,
        };
        let outcome = parser.rows(protocol.rows);
        let whole = outcome.is_ok();
        if to_end || !whole {
            parser.settle(outcome, "the PDU");
        }
        let Parser { position, mut entries, ref carried, ref undecoded, .. } = parser;
        for range in undecoded {
            entries.push(Entry { repeated: true, ..Entry::new(UNDECODED_BITS.field(), range.clone(), Stored::Bits) });
        }
        // Several supplementary service PDUs in one message share a layer.
        match self.layers.iter_mut().find(|nodes| nodes.layer == protocol.layer && nodes.buffer == buffer) {
            Some(nodes) => {
                nodes.range.end = position;
                nodes.entries.append(&mut entries);
            }
            None => self.layers.push(LayerNodes { layer: protocol.layer, buffer, range: start..position, entries }),
        }
        for (protocol, range) in carried {
            self.parse(protocol, direction, Span { buffer, range: range.clone() });
        }
        whole.then_some(position)
    }
}

const HINTS: usize = 64;

/// Parsing cannot go on within the enclosing element; a note says why.
struct Halt;

type Outcome<T = ()> = Result<T, Halt>;

struct Parser<'a> {
    bits: &'a Bits,
    /// Those of `bits`, padded.
    bytes: &'a [u8],
    layer: Layer,
    direction: Direction,
    position: usize,
    /// The end of the enclosing element or PDU.
    end: usize,
    entries: Vec<Entry>,
    /// By the tag of a name, where the latest number with that tag may be among the entries.
    latest: [u8; HINTS],
    carried: SmallVec<[(&'static Protocol, Range<usize>); 2]>,
    undecoded: Vec<Range<usize>>,
    notes: &'a mut Vec<Note>,
}

impl Parser<'_> {
    /// Most rows are plain numbers and conditions, and it pays to keep all else out of this loop.
    fn rows(&mut self, rows: &'static [Row]) -> Outcome {
        let mut rows = rows.iter();
        while let Some(row) = rows.next() {
            let inner = match *row {
                Row::Field(ref field) if field.plain_width as usize <= self.left() => {
                    self.plain_number(field);
                    continue;
                }
                Row::When { tag, small, ref on, rows, ref test } => match self.tagged_number(tag, on) {
                    Some(value @ ..64) if small >> value & 1 != 0 => rows,
                    Some(value @ 64..) if test.holds(Some(value)) => rows,
                    _ => continue,
                },
                Row::IfBitsLeft { is_read: true, least, rows } if self.left() >= least => rows,
                Row::IfBitsLeft { .. } => continue,
                _ => {
                    self.row(row)?;
                    continue;
                }
            };
            match inner {
                _ if rows.len() == 0 => rows = inner.iter(),
                [Row::Field(field)] if field.plain_width as usize <= self.left() => self.plain_number(field),
                _ => self.rows(inner)?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn row(&mut self, row: &'static Row) -> Outcome {
        match *row {
            Row::Field(ref field @ Field { shape: Shape::OneOf(tables), .. }) => self.one_of(field, tables),
            Row::Field(ref field) => self.field(field),
            Row::Carries { protocol, length } => self.carries(protocol, length),
            _ => self.structure(row),
        }
    }

    #[inline(never)]
    fn carries(&mut self, protocol: &'static Protocol, length: Length) -> Outcome {
        let range = self.take(length, protocol.layer.name())?;
        self.carry(protocol, range);
        Ok(())
    }

    #[inline(never)]
    fn structure(&mut self, row: &'static Row) -> Outcome {
        match *row {
            Row::Field(_) | Row::When { .. } | Row::IfBitsLeft { .. } | Row::Carries { .. } => {}
            Row::Either { first, second } => {
                if !self.attempt(first) {
                    self.rows(second)?;
                }
            }
            Row::Within { length, rows } => {
                let length = self.length(length, "an element")?;
                self.bounded(length, "an element", |parser| parser.rows(rows));
            }
            Row::Repeat { count, field } => self.repeat(count, field)?,
            Row::Optional { type2, type34 } => self.optional(type2, type34)?,
            Row::Type5(elements) => self.type5_elements(elements)?,
            Row::Options(elements) => self.options(elements)?,
            Row::Reread { field, protocol } => {
                if let Some(entry) = self.entry(field) {
                    self.carry(protocol, entry.range());
                }
            }
            Row::Padding => self.skip_padding(),
            Row::Stop if self.left() == 0 => return Err(Halt),
            Row::Stop => {
                let message = format!("the layout of the last {} bits is not known", self.left());
                return Err(self.halt(Code::UnknownLayout, message));
            }
        }
        Ok(())
    }

    /// Reads `rows` if they fill what is left without a note, and leaves no trace if they do not.
    fn attempt(&mut self, rows: &'static [Row]) -> bool {
        let (position, entries) = (self.position, self.entries.len());
        let (carried, undecoded, notes) = (self.carried.len(), self.undecoded.len(), self.notes.len());
        let fits = self.rows(rows).is_ok() && self.left() == 0 && self.notes.len() == notes;
        if !fits {
            self.position = position;
            self.entries.truncate(entries);
            self.carried.truncate(carried);
            self.undecoded.truncate(undecoded);
            self.notes.truncate(notes);
        }
        fits
    }

    fn repeat(&mut self, count: Count, field: &'static Field) -> Outcome {
        let (times, least) = match count {
            Count::Times(times) => (times as u64, 0),
            Count::By(name) => (self.number(name).unwrap_or(0), 0),
            Count::Adjusted { by, plus } => (self.number(by).map_or(0, |count| count.saturating_add_signed(plus)), 0),
            Count::WhileBitsLeft(least) | Count::UntilZero(least) => (u64::MAX, least.max(1)),
        };
        for _ in 0..times {
            let before = self.position;
            if self.left() < least || (matches!(count, Count::UntilZero(_)) && self.peek(least) == Some(0)) {
                break;
            }
            self.member(field)?;
            if self.position == before {
                break;
            }
        }
        Ok(())
    }

    /// Reads one member of a list.
    fn member(&mut self, field: &'static Field) -> Outcome {
        let first = self.entries.len();
        let outcome = self.field(field);
        if let Some(entry) = self.entries.get_mut(first) {
            entry.repeated = true;
        }
        self.entries[first..].iter_mut().for_each(|entry| entry.is_out_of_reach = true);
        outcome
    }

    /// Runs `read` on the next `length` bits, which exist, and goes on behind them whatever it finds.
    fn bounded(&mut self, length: usize, what: &str, read: impl FnOnce(&mut Self) -> Outcome) {
        let outer_end = std::mem::replace(&mut self.end, self.position + length);
        let outcome = read(self);
        self.settle(outcome, what);
        self.end = outer_end;
    }

    /// Accounts for the bits up to the end that were not read.
    fn settle(&mut self, outcome: Outcome, what: &str) {
        if self.left() > 0 {
            if outcome.is_ok() {
                self.note(Code::TrailingBits, format!("{} bits follow the last field of {what}", self.left()));
            }
            self.undecoded.push(self.position..self.end);
            self.position = self.end;
        }
    }

    fn carry(&mut self, protocol: &'static Protocol, range: Range<usize>) {
        if !range.is_empty() {
            self.carried.push((protocol, range));
        }
    }

    fn skip_padding(&mut self) {
        if (self.position..self.end).all(|index| self.bits.get(index) == Some(false)) {
            self.position = self.end;
        }
    }

    fn left(&self) -> usize {
        self.end - self.position
    }

    #[inline(always)]
    fn peek(&self, width: usize) -> Option<u64> {
        (width <= self.left()).then(|| number_at(self.bytes, self.position, width))
    }

    #[inline(always)]
    fn read(&mut self, width: usize, what: &str) -> Outcome<u64> {
        let Some(value) = self.peek(width) else { return Err(self.truncated(width, what)) };
        self.position += width;
        Ok(value)
    }

    /// The number of bits that `length` stands for, if so many are left.
    #[inline]
    fn length(&mut self, length: Length, what: &str) -> Outcome<usize> {
        let (wanted, needed) = match length {
            Length::Exactly(bits) => (bits, bits),
            Length::AllBut(bits) => (self.left().saturating_sub(bits), bits),
            Length::Counted { by, plus, unit } => {
                let units = self.number(by).map_or(0, |value| value.saturating_add_signed(plus.into()));
                let bits = usize::try_from(units).unwrap_or(usize::MAX).saturating_mul(unit.into());
                (bits, bits)
            }
        };
        if needed > self.left() { Err(self.truncated(needed, what)) } else { Ok(wanted) }
    }

    #[inline]
    fn take(&mut self, length: Length, what: &str) -> Outcome<Range<usize>> {
        let start = self.position;
        self.position += self.length(length, what)?;
        Ok(start..self.position)
    }

    /// The latest number of this name that a row may refer to.
    #[inline(never)]
    fn entry(&self, name: &str) -> Option<&Entry> {
        let tag = Tag::of(name);
        let is_named =
            |entry: &Entry| entry.tag == tag && (std::ptr::eq(entry.field.name, name) || entry.field.name == name);
        let is_open = |entry: &Entry| !entry.is_out_of_reach && matches!(entry.value, Stored::Uint(_));
        self.entries.iter().rfind(|entry| is_named(entry) && is_open(entry))
    }

    fn number(&self, name: &str) -> Option<u64> {
        if let Stored::Uint(value) = self.entry(name)?.value { Some(value) } else { None }
    }

    /// The same, mostly without a search.
    #[inline(always)]
    fn tagged_number(&self, tag: Tag, name: &&str) -> Option<u64> {
        // A hint is one byte, and so serves only among so many entries.
        let hinted = self.entries.get(usize::from(self.latest[usize::from(tag.0) % HINTS]));
        match hinted.filter(|_| self.entries.len() <= usize::from(u8::MAX)) {
            Some(&Entry { field, value: Stored::Uint(value), is_out_of_reach: false, .. })
                if std::ptr::eq(field.name, *name) =>
            {
                Some(value)
            }
            _ => self.number(name),
        }
    }

    #[cold]
    fn truncated(&mut self, needed: usize, what: &str) -> Halt {
        self.halt(Code::Truncated, format!("{what} needs {needed} bits and {} are left", self.left()))
    }

    fn halt(&mut self, code: Code, message: String) -> Halt {
        self.note(code, message);
        Halt
    }

    fn note(&mut self, code: Code, message: String) {
        self.notes.push(Note::new(code, format!("{}: {message}", self.layer.name())));
    }
}
