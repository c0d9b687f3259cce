//! Declares the rows that give a named value.
//!
//! A clause without a document's name is one of TS 100 392-2.

use super::{Brief, Coding, Derivation, Field, Label, Labels, Length, Protocol, Row, Shape, Table, Tag};
use crate::Kind;
use crate::types::bits::WORD_BITS;

const fn field(name: &'static str, clause: &'static str, shape: Shape) -> Row {
    let plain_width = match shape {
        Shape::Number { width: width @ 1..=WORD_BITS } | Shape::Fixed { width: width @ 1..=WORD_BITS, .. } => {
            width as u32
        }
        _ => u32::MAX,
    };
    let (tag, labels, brief) = (Tag::of(name), Labels::None, Brief::Never);
    Row::Field(Field { suspects: 0, plain_width, tag, name, labels, shape, clause, about: "", brief })
}

/// An unsigned number of up to 64 bits.
pub(crate) const fn number(name: &'static str, width: usize, clause: &'static str) -> Row {
    assert!(width <= 64, "a wider element is `bits`");
    field(name, clause, Shape::Number { width })
}

/// A number written as up to 16 decimal digits of four bits each.
pub(crate) const fn decimal(name: &'static str, length: Length, clause: &'static str) -> Row {
    field(name, clause, Shape::Decimal { length })
}

/// A short subscriber identity.
pub(crate) const fn ssi(name: &'static str, clause: &'static str) -> Row {
    number(name, 24, clause).labelled(Labels::Ssi)
}

/// A number with one value in this PDU. Those that lead a table tell it from the other tables.
pub(crate) const fn fixed(name: &'static str, width: usize, value: u64, clause: &'static str) -> Row {
    assert!(width < 64 && value >> width == 0, "the value does not fit");
    field(name, clause, Shape::Fixed { width, value })
}

/// Bits without meaning: shown in the tree, left out of JSON, and encoded as zeros.
pub(crate) const fn reserved(width: usize) -> Row {
    reserved_as(width, 0)
}

/// Reserved bits that a sender sets to `value`.
pub(crate) const fn reserved_as(width: usize, value: u64) -> Row {
    assert!(width <= 64, "split wider reserved bits");
    field("reserved", "", Shape::Reserved { width, value })
}

/// An opaque string of bits.
pub(crate) const fn bits(name: &'static str, length: Length, clause: &'static str) -> Row {
    field(name, clause, Shape::Bits { length, carries: None })
}

/// A string of bits that is also dissected as another layer.
pub(crate) const fn payload(
    name: &'static str,
    length: Length,
    protocol: &'static Protocol,
    clause: &'static str,
) -> Row {
    field(name, clause, Shape::Bits { length, carries: Some(protocol) })
}

/// Characters or digits.
pub(crate) const fn text(name: &'static str, length: Length, coding: Coding, clause: &'static str) -> Row {
    field(name, clause, Shape::Text { length, coding })
}

/// An element made of sub-elements: an object in JSON.
pub(crate) const fn composite(name: &'static str, clause: &'static str, rows: &'static [Row]) -> Row {
    field(name, clause, Shape::Composite(rows))
}

/// The first of `tables` that fits the direction and the next bits. The field `name` holds the table's name, and the
/// table's rows follow beside it. The one named `pdu` at the top of a layer names that layer's PDU.
pub(crate) const fn one_of(name: &'static str, tables: &'static [Table]) -> Row {
    field(name, "", Shape::OneOf(tables))
}

/// The 32-bit check sequence of annex C over what the row before it carries. If it fails, that is not dissected.
pub(crate) const fn frame_check(name: &'static str, clause: &'static str) -> Row {
    field(name, clause, Shape::FrameCheck)
}

/// A value worked out from earlier fields; absent if they are, or if they give none.
pub(crate) const fn derived(name: &'static str, derivation: Derivation, clause: &'static str) -> Row {
    field(name, clause, Shape::Derived(derivation))
}

/// A value that procedures add to a layer after parsing. As a row it takes no bits and only registers the field.
pub(crate) const fn annotation(name: &'static str, kind: Kind, about: &'static str) -> Row {
    field(name, "", Shape::Annotation(kind)).about(about)
}

/// The meaning of one value.
pub(crate) const fn is(value: u64, text: &'static str) -> Label {
    span(value, value, text)
}

/// The meaning of the values from `low` to `high`.
pub(crate) const fn span(low: u64, high: u64, text: &'static str) -> Label {
    Label { low, high, text }
}

impl Row {
    /// The field that this row declares. Only for use in constants, where a mistake stops the build.
    pub(crate) const fn field(&self) -> &Field {
        match self {
            Self::Field(field) => field,
            _ => panic!("this row is not a field"),
        }
    }

    pub(crate) const fn labelled(self, labels: Labels) -> Self {
        Self::Field(Field { labels, suspects: labels.suspects(), ..*self.field() })
    }

    const fn in_brief(self, brief: Brief) -> Self {
        Self::Field(Field { brief, ..*self.field() })
    }

    /// An enumeration. Leave the reserved values out: they get a note.
    pub(crate) const fn values(self, labels: &'static [Label]) -> Self {
        self.labelled(Labels::All(labels))
    }

    /// A number of which only some values have a name.
    pub(crate) const fn some_values(self, labels: &'static [Label]) -> Self {
        self.labelled(Labels::Some(labels))
    }

    /// The same element under another name.
    pub(crate) const fn renamed(self, name: &'static str) -> Self {
        Self::Field(Field { name, tag: Tag::of(name), ..*self.field() })
    }

    /// Says what the name does not, such as the unit.
    pub(crate) const fn about(self, about: &'static str) -> Self {
        Self::Field(Field { about, ..*self.field() })
    }

    /// Shows it in the synopsis, as in `"call {}"`.
    pub(crate) const fn brief(self, template: &'static str) -> Self {
        self.in_brief(Brief::Always(template))
    }

    /// Shows it in the synopsis unless it has the `usual` value.
    pub(crate) const fn brief_unless(self, usual: u64, template: &'static str) -> Self {
        assert!(usual <= u32::MAX as u64, "the usual value does not fit");
        self.in_brief(Brief::Unless(usual as u32, template))
    }

    /// Shows it in the synopsis of a PDU that carries no message.
    pub(crate) const fn brief_if_bare(self, template: &'static str) -> Self {
        self.in_brief(Brief::Bare(template))
    }

    /// The party that a downlink PDU comes from.
    pub(crate) const fn sender(self) -> Self {
        self.in_brief(Brief::Sender)
    }

    /// The party that an uplink PDU is meant for.
    pub(crate) const fn recipient(self) -> Self {
        self.in_brief(Brief::Recipient)
    }
}
