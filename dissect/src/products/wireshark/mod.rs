//! What the Wireshark plug-in needs of dissection: the declarations as Lua, and trees in a form that a packet can carry.
//!
//! The two meet in a field's [`Key`], which depends on nothing but its path, so they may be of different versions.

mod carried;
mod declarations;
mod rows;

use std::fmt::{self, Write};

pub use declarations::lua_declarations;

use crate::FieldInfo;
use crate::language::Labels;

/// The 32-bit FNV-1a hash of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u32);

impl Key {
    /// Stands for reserved bits, which have no path.
    const RESERVED: Self = Self(0);

    fn of(path: &str) -> Self {
        Self(0x811c_9dc5).followed_by(path)
    }

    fn child(self, name: &str) -> Self {
        self.followed_by(".").followed_by(name)
    }

    fn followed_by(self, text: &str) -> Self {
        Self(text.bytes().fold(self.0, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)))
    }
}

impl FieldInfo {
    /// The names of its values, if they are the same in every PDU that has it.
    fn agreed_labels(&self) -> Option<Labels> {
        let content = |labels: Labels| labels.list().iter().map(|label| (label.low, label.high, label.text));
        let first = self.declarations[0].labels;
        let agrees = |other: Labels| {
            std::mem::discriminant(&other) == std::mem::discriminant(&first) && content(other).eq(content(first))
        };
        self.declarations.iter().all(|field| agrees(field.labels)).then_some(first)
    }
}

/// Displays as a Lua string in plain ASCII.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for byte in self.0.bytes() {
            match byte {
                b' '..=b'~' if !matches!(byte, b'"' | b'\\') => f.write_char(byte.into())?,
                _ => write!(f, "\\{byte:03}")?,
            }
        }
        f.write_char('"')
    }
}

/// A Lua table of `entries`.
pub(crate) fn table<T: fmt::Display>(entries: impl IntoIterator<Item = T>) -> String {
    format!("{{{}}}", entries.into_iter().map(|entry| entry.to_string()).collect::<Vec<_>>().join(","))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::{Layer, fields};

    #[test]
    fn keys_are_fnv_1a() {
        assert_eq!(Key::of("foobar"), Key(0xbf9c_f968));
        assert_eq!(Key::of("cmce").child("call_identifier"), Key::of("cmce.call_identifier"));
    }

    #[test]
    fn no_two_paths_share_a_key() {
        let mut seen = BTreeMap::from([(Key::RESERVED, "reserved bits")]);
        for path in fields().iter().map(FieldInfo::path).chain(Layer::ALL.iter().map(|layer| layer.name())) {
            assert_eq!(seen.insert(Key::of(path), path), None, "rename {path}");
        }
    }

    #[test]
    fn quoted_text_cannot_end_its_string() {
        assert_eq!(Quoted("a\"\\\n1é").to_string(), r#""a\034\092\0101\195\169""#);
    }
}
