//! One field of a tree, and its value.

use std::fmt;
use std::ops::Range;

use crate::language::{Field, Labels, Shape, Table, Tag};
use crate::types::tree::{Entry, Stored};
use crate::{Bits, Names, Tsi};

/// A field with its value, its bits and its sub-fields.
#[derive(Debug, Clone, Copy)]
pub struct Node<'a> {
    entry: &'a Entry,
    descendants: &'a [Entry],
    bits: &'a Bits,
}

/// The value of a field.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// The number on the air, or a whole quantity derived from it.
    Uint(u64),
    /// A quantity derived from numbers on the air.
    Real(f64),
    /// A finding about the PDU.
    Flag(bool),
    /// Text, which may come from the air and hold any character.
    Text(&'a str),
    /// Opaque bits.
    Bits(Bits),
    /// No value but its sub-fields.
    Composite,
}

/// The type of a field's [`Value`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// [`Value::Uint`]
    Uint,
    /// [`Value::Real`]
    Real,
    /// [`Value::Flag`]
    Flag,
    /// [`Value::Text`]
    Text,
    /// [`Value::Bits`]
    Bits,
    /// [`Value::Composite`]
    Composite,
}

impl Kind {
    /// The name in the field reference.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Uint => "integer",
            Self::Real => "number",
            Self::Flag => "boolean",
            Self::Text => "text",
            Self::Bits => "bits",
            Self::Composite => "object",
        }
    }
}

/// Text comes in quotes with control characters escaped, so that it is safe in a terminal.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uint(number) => number.fmt(f),
            Self::Real(number) => ((number * 1e6).round() / 1e6).fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Bits(bits) if bits.is_empty() || bits.len() % 8 != 0 => bits.fmt(f),
            Self::Bits(bits) => {
                f.write_str("0x")?;
                bits.as_bytes().iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
            Self::Composite => Ok(()),
        }
    }
}

impl<'a> Node<'a> {
    #[inline]
    pub(crate) fn first_of(entries: &'a [Entry], bits: &'a Bits) -> Option<Self> {
        let (entry, rest) = entries.split_first()?;
        Some(Self { entry, descendants: &rest[..entry.descendants as usize], bits })
    }

    pub(crate) fn siblings(mut entries: &'a [Entry], bits: &'a Bits) -> impl Iterator<Item = Self> + Clone {
        std::iter::from_fn(move || {
            let node = Self::first_of(entries, bits)?;
            entries = &entries[1 + node.descendants.len()..];
            Some(node)
        })
    }

    pub(crate) fn each(entries: &'a [Entry], bits: &'a Bits) -> impl DoubleEndedIterator<Item = Self> {
        (0..entries.len()).filter_map(move |index| Self::first_of(&entries[index..], bits))
    }

    /// Once inlined, it compares with a constant name without a call.
    #[inline(always)]
    pub(crate) fn named(entries: &'a [Entry], bits: &'a Bits, name: &str) -> Option<Self> {
        let tag = Tag::of(name);
        Self::first_of(&entries[entries.iter().position(|entry| entry.tag == tag && entry.field.name == name)?..], bits)
    }

    pub(crate) fn field(&self) -> &'static Field {
        self.entry.field
    }

    pub(crate) fn entries(&self) -> (&'a [Entry], &'a Bits) {
        (self.descendants, self.bits)
    }

    pub(crate) fn table(&self) -> Option<&'static Table> {
        if let Stored::Table(table) = self.entry.value { Some(table) } else { None }
    }

    /// The last part of its path.
    pub fn name(&self) -> &'static str {
        self.entry.field.name
    }

    /// Its value.
    #[inline]
    pub fn value(&self) -> Value<'a> {
        match &self.entry.value {
            Stored::Uint(number) => Value::Uint(*number),
            Stored::Foreign(tsi) => Value::Uint(tsi.ssi.value().into()),
            Stored::Real(number) => Value::Real(*number),
            Stored::Flag(flag) => Value::Flag(*flag),
            Stored::Text(text) => Value::Text(text),
            Stored::Table(table) => Value::Text(table.name),
            Stored::Bits => Value::Bits(self.bits.slice(self.range())),
            Stored::Composite => Value::Composite,
        }
    }

    /// Its value, if that is a whole number.
    pub fn uint(&self) -> Option<u64> {
        match self.entry.value {
            Stored::Uint(number) => Some(number),
            Stored::Foreign(tsi) => Some(tsi.ssi.value().into()),
            _ => None,
        }
    }

    /// The whole identity, if it is an SSI of another network.
    pub(crate) fn foreign(&self) -> Option<Tsi> {
        if let Stored::Foreign(tsi) = self.entry.value { Some(tsi) } else { None }
    }

    /// What its number means: the name of an enumeration's value, or of an identity.
    #[inline(always)]
    pub fn label<'n>(&self, names: &'n Names) -> Option<&'n str> {
        match self.entry.field.labels {
            Labels::None => None,
            Labels::Ssi => match self.foreign() {
                Some(tsi) => names.tsi(tsi),
                None => names.ssi(u32::try_from(self.uint()?).ok()?),
            },
            Labels::Rfsi => names.rfsi(u32::try_from(self.uint()?).ok()?),
            Labels::Group => names.operational_group(u16::try_from(self.uint()?).ok()?),
            labels => labels.text(self.uint()?),
        }
    }

    /// Its place in its layer's bits. A derived field has the place of the fields that it comes from.
    pub fn range(&self) -> Range<usize> {
        self.entry.range()
    }

    /// Whether it is a member of a list.
    pub fn is_repeated(&self) -> bool {
        self.entry.repeated
    }

    /// Whether it only accounts for reserved bits. Such a field has no path and is left out of JSON.
    pub fn is_reserved(&self) -> bool {
        matches!(self.entry.field.shape, Shape::Reserved { .. })
    }

    /// Its sub-fields.
    pub fn children(&self) -> impl Iterator<Item = Self> + Clone + use<'a> {
        Self::siblings(self.descendants, self.bits)
    }

    /// The first field with this name below it, at any depth.
    pub fn find(&self, name: &str) -> Option<Self> {
        Self::named(self.descendants, self.bits, name)
    }
}
