//! The language in which a PDU is written down once.
//!
//! A declaration is constant data that reads like the standard's table. The parser, the encoder, the field registry
//! and the generated pages all walk it. Rows refer to earlier fields of their layer by name.

pub(crate) mod encode;
mod fields;
mod formula;
mod labels;
pub(crate) mod lookup;
pub(crate) mod parse;
pub(crate) mod registry;
mod rows;

pub(crate) use fields::*;
pub(crate) use formula::*;
pub(crate) use labels::*;
pub(crate) use rows::*;

use crate::{Direction, Layer};

/// The grammar of one layer from one entry point.
#[derive(Debug)]
pub(crate) struct Protocol {
    pub(crate) layer: Layer,
    pub(crate) rows: &'static [Row],
}

/// One PDU: a table of the standard. It is recognised by its leading [`fixed`] rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Table {
    pub(crate) name: &'static str,
    pub(crate) clause: &'static str,
    /// `None` if both ends send it.
    pub(crate) direction: Option<Direction>,
    pub(crate) rows: &'static [Row],
    /// The leading fixed rows as one number.
    pub(crate) prefix: u64,
    pub(crate) prefix_width: usize,
}

/// One row of a table.
///
/// There are thousands, and the loader copies every page of them at each start, so it pays to keep them small.
#[derive(Debug, Clone, Copy)]
#[repr(u8)] // A tag of its own is quicker to read than one that is hidden in a field.
pub(crate) enum Row {
    Field(Field),
    /// `tag` is that of `on`, and `small` has a bit for each value below 64 that passes `test`.
    When {
        tag: Tag,
        small: u64,
        on: &'static str,
        rows: &'static [Row],
        test: Test,
    },
    /// `is_read` is false if all of `rows` are annotations.
    IfBitsLeft {
        is_read: bool,
        least: usize,
        rows: &'static [Row],
    },
    Either {
        first: &'static [Row],
        second: &'static [Row],
    },
    Within {
        length: Length,
        rows: &'static [Row],
    },
    Repeat {
        count: Count,
        field: &'static Field,
    },
    Optional {
        type2: &'static [&'static [Row]],
        type34: Option<&'static [Tagged]>,
    },
    Type5(&'static [Tagged]),
    Options(&'static [(u64, &'static [Row])]),
    Carries {
        protocol: &'static Protocol,
        length: Length,
    },
    Reread {
        field: &'static str,
        protocol: &'static Protocol,
    },
    Padding,
    Stop,
}

/// A named value in the tree.
#[derive(Debug, Clone, Copy)]
#[repr(C)] // What the parser reads of a number comes first, in one cache line.
pub(crate) struct Field {
    /// The values that `labels` may call reserved, as [`Labels::suspects`] gives them.
    pub(crate) suspects: u64,
    /// The width of a number that one word holds wherever it starts; otherwise more than any PDU has.
    pub(crate) plain_width: u32,
    /// That of `name`.
    pub(crate) tag: Tag,
    pub(crate) name: &'static str,
    pub(crate) labels: Labels,
    pub(crate) shape: Shape,
    pub(crate) clause: &'static str,
    /// What it means, where the name does not say.
    pub(crate) about: &'static str,
    pub(crate) brief: Brief,
}

/// A digest of a name, which tells most names apart without reading them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(pub(crate) u8);

impl Tag {
    /// It has no loop, so that the compiler works it out wherever the name is a constant.
    #[inline(always)]
    pub(crate) const fn of(name: &str) -> Self {
        let bytes @ [first, .., last] = name.as_bytes() else { return Self(0) };
        let letters = u32::from_le_bytes([*first, *last, bytes[bytes.len() / 2], bytes.len() as u8]);
        Self((letters.wrapping_mul(0x9e37_79b9) >> 24) as u8)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Shape {
    Number { width: usize },
    Decimal { length: Length },
    Fixed { width: usize, value: u64 },
    Reserved { width: usize, value: u64 },
    Bits { length: Length, carries: Option<&'static Protocol> },
    Text { length: Length, coding: Coding },
    Composite(&'static [Row]),
    OneOf(&'static [Table]),
    FrameCheck,
    Derived(Derivation),
    Annotation(crate::Kind),
}

/// How many bits a row takes.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Length {
    Exactly(usize),
    /// All that is left of the enclosing element or PDU, less this many bits.
    AllBut(usize),
    /// `(value + plus) × unit` bits, from an earlier field that the encoder fills in.
    Counted {
        by: &'static str,
        plus: i16,
        unit: u16,
    },
}

/// How often a field stands.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Count {
    Times(usize),
    /// The value of an earlier field that the encoder fills in; none if that field is absent.
    By(&'static str),
    /// As `By`, with `plus` added to the value.
    Adjusted {
        by: &'static str,
        plus: i64,
    },
    /// For as long as this many bits are left.
    WhileBitsLeft(usize),
    /// Until this many bits are zero, or no longer there.
    UntilZero(usize),
}

/// A condition on an earlier field. It does not hold if that field is absent.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Test {
    In(&'static [u64]),
    NotIn(&'static [u64]),
    Between(u64, u64),
    AnyBit(u64),
}

impl Test {
    #[inline]
    #[expect(clippy::manual_contains, reason = "`contains` is made for long lists, and these have one or two values")]
    pub(crate) fn holds(&self, value: Option<u64>) -> bool {
        let Some(value) = value else { return false };
        match *self {
            Self::In(values) => values.iter().any(|&listed| listed == value),
            Self::NotIn(values) => values.iter().all(|&listed| listed != value),
            Self::Between(low, high) => (low..=high).contains(&value),
            Self::AnyBit(mask) => value & mask != 0,
        }
    }

    /// A bit for each value below 64 for which it holds.
    const fn small_values(self) -> u64 {
        let mut set = 0;
        match self {
            Self::In(mut values) => {
                while let [value, rest @ ..] = values {
                    (set, values) = (set | if *value < 64 { 1 << *value } else { 0 }, rest);
                }
            }
            Self::NotIn(values) => set = !Self::In(values).small_values(),
            Self::Between(64.., _) => {}
            Self::Between(low, high) => set = u64::MAX << low & u64::MAX >> 63u64.saturating_sub(high),
            Self::AnyBit(mask) => {
                let mut value = 0;
                while value < 64 {
                    (set, value) = (set | ((value & mask != 0) as u64) << value, value + 1);
                }
            }
        }
        set
    }
}

/// An element that is announced by its identifier and length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tagged {
    pub(crate) identifier: u64,
    pub(crate) field: &'static Field,
    pub(crate) times: Times,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Times {
    Once,
    /// The whole element may stand several times.
    Repeatable,
    /// Type 4: one element holds a count and that many values.
    Listed,
}

/// Where a text gets its character coding.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Coding {
    /// An earlier field holds a text coding scheme (TS 100 392-2 clause 29.5.4.1).
    By(&'static str),
    /// As `By` the first field, behind a user data header of as many octets as the second says, which 7-bit text pads
    /// to whole septets.
    BehindHeader(&'static [&'static str; 2]),
    /// As `By`, in a supplementary service, where 7-bit characters are not packed into octets (EN 300 392-9 8.4.2).
    Unpacked(&'static str),
    Scheme(u64),
    /// Four bits a digit; the index into this alphabet.
    Digits(&'static str),
}

/// A field's part in the synopsis. In a template, `{}` stands for the label or else the value, `{#}` for the
/// value, and `{M}` for a frequency in megahertz.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Brief {
    Never,
    Always(&'static str),
    Unless(u32, &'static str),
    /// Only in a PDU that has nothing above the link layers to show.
    Bare(&'static str),
    Sender,
    Recipient,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_knows_the_small_values_for_which_it_holds() {
        let ranges = [(0, 0), (5, 63), (60, 500), (64, 99)].map(|(low, high)| Test::Between(low, high));
        for test in ranges.into_iter().chain([Test::In(&[0, 63, 64]), Test::NotIn(&[7, 71]), Test::AnyBit(0x84)]) {
            let expected = (0..64).map(|value| u64::from(test.holds(Some(value))) << value).sum::<u64>();
            assert_eq!(test.small_values(), expected, "{test:?}");
        }
    }
}
