//! Declares tables, and the rows that decide which fields are present.

use super::{Count, Field, Length, Protocol, Row, Shape, Table, Tag, Tagged, Test, Times};
use crate::Direction;

/// All that is left of the enclosing element or PDU.
pub(crate) const REST: Length = Length::AllBut(0);

/// As many bits as the field `by` says.
pub(crate) const fn bits_by(by: &'static str) -> Length {
    Length::Counted { by, plus: 0, unit: 1 }
}

/// As many octets as the field `by` says.
pub(crate) const fn octets_by(by: &'static str) -> Length {
    Length::Counted { by, plus: 0, unit: 8 }
}

/// A PDU that the base station sends.
pub(crate) const fn downlink(name: &'static str, clause: &'static str, rows: &'static [Row]) -> Table {
    Table { direction: Some(Direction::Downlink), ..either_way(name, clause, rows) }
}

/// A PDU that a radio sends.
pub(crate) const fn uplink(name: &'static str, clause: &'static str, rows: &'static [Row]) -> Table {
    Table { direction: Some(Direction::Uplink), ..either_way(name, clause, rows) }
}

/// A PDU that both ends send.
pub(crate) const fn either_way(name: &'static str, clause: &'static str, rows: &'static [Row]) -> Table {
    let (mut prefix, mut prefix_width, mut rest) = (0, 0, rows);
    while let [Row::Field(Field { shape: Shape::Fixed { width, value }, .. }), after @ ..] = rest {
        (prefix, prefix_width, rest) = (prefix << *width | *value, prefix_width + *width, after);
    }
    Table { name, clause, direction: None, rows, prefix, prefix_width }
}

/// Rows that are present if the field `on` has one of `values`.
pub(crate) const fn when(on: &'static str, values: &'static [u64], rows: &'static [Row]) -> Row {
    provided(on, Test::In(values), rows)
}

/// Rows that are present if the field `on` is, and has none of `values`.
pub(crate) const fn unless(on: &'static str, values: &'static [u64], rows: &'static [Row]) -> Row {
    provided(on, Test::NotIn(values), rows)
}

/// Rows that are present if the field `on` passes `test`.
pub(crate) const fn provided(on: &'static str, test: Test, rows: &'static [Row]) -> Row {
    Row::When { tag: Tag::of(on), small: test.small_values(), on, rows, test }
}

/// Rows that several tables share.
pub(crate) const fn include(rows: &'static [Row]) -> Row {
    if_bits_left(0, rows)
}

/// Rows that nothing announces but the bits that are left.
pub(crate) const fn if_bits_left(least: usize, rows: &'static [Row]) -> Row {
    let mut rest = rows;
    while let [Row::Field(Field { shape: Shape::Annotation(_), .. }), after @ ..] = rest {
        rest = after;
    }
    Row::IfBitsLeft { is_read: !rest.is_empty(), least, rows }
}

/// Two layouts that nothing announces: `first` if it fills the enclosing element or PDU without a note, else `second`.
pub(crate) const fn either(first: &'static [Row], second: &'static [Row]) -> Row {
    Row::Either { first, second }
}

/// Rows that fill `length`. A fault among them does not spoil what follows.
pub(crate) const fn within(length: Length, rows: &'static [Row]) -> Row {
    Row::Within { length, rows }
}

/// A field that stands `count` times: an array in JSON.
pub(crate) const fn repeat(count: Count, field: &'static Row) -> Row {
    Row::Repeat { count, field: field.field() }
}

/// The O-bit and what it announces (annex E.1.1): a P-bit for each entry of `type2`, which is an element followed by
/// those conditional on it, then M-bits for the type 3 and 4 elements.
pub(crate) const fn optional(type2: &'static [&'static [Row]], type34: &'static [Tagged]) -> Row {
    Row::Optional { type2, type34: Some(type34) }
}

/// As [`optional`], where no M-bit follows: in most sub-elements (annex E.1.1) and in MLE PDUs (annex E.2.1).
pub(crate) const fn optional_type2(type2: &'static [&'static [Row]]) -> Row {
    Row::Optional { type2, type34: None }
}

/// A type 3 element; among [`type5_elements`], a type 5 element.
pub(crate) const fn tagged(identifier: u64, field: &'static Row) -> Tagged {
    Tagged { identifier, field: field.field(), times: Times::Once }
}

/// A type 4 element: a list of `field`.
pub(crate) const fn listed(identifier: u64, field: &'static Row) -> Tagged {
    Tagged { times: Times::Listed, ..tagged(identifier, field) }
}

impl Tagged {
    /// A PDU may hold this element several times: an array in JSON.
    pub(crate) const fn repeatable(self) -> Self {
        Self { times: Times::Repeatable, ..self }
    }
}

/// The type 5 elements that end a LIP PDU.
pub(crate) const fn type5_elements(elements: &'static [Tagged]) -> Row {
    Row::Type5(elements)
}

/// Elements that may each stand once, in any order, behind an octet that identifies them. Any other octet ends them.
pub(crate) const fn options(elements: &'static [(u64, &'static [Row])]) -> Row {
    Row::Options(elements)
}

/// Bits that belong to another layer and have no field in this one.
pub(crate) const fn carries(protocol: &'static Protocol, length: Length) -> Row {
    Row::Carries { protocol, length }
}

/// Dissects the bits of an earlier number as another layer too.
pub(crate) const fn reread(field: &'static str, protocol: &'static Protocol) -> Row {
    Row::Reread { field, protocol }
}

/// Zeros may follow, to the end of the enclosing element or PDU.
pub(crate) const PADDING: Row = Row::Padding;

/// The layout from here on is not known.
pub(crate) const STOP: Row = Row::Stop;
