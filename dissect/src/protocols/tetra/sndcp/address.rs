//! IP addresses, each as its number and as text.

use std::net::{Ipv4Addr, Ipv6Addr};

use crate::Kind;
use crate::language::*;
use crate::types::tree::Stored;

static IPV4_TEXT: Formula = Formula {
    kind: Kind::Text,
    compute: |numbers| Some(Stored::text(Ipv4Addr::from(u32::try_from(*numbers.first()?).ok()?).to_string())),
};

static IPV6_TEXT: Formula = Formula {
    kind: Kind::Text,
    compute: |halves| {
        let address = |high: u64, low: u64| Ipv6Addr::from(u128::from(high) << 64 | u128::from(low));
        match *halves {
            [prefix] => Some(Stored::text(format!("{}/64", address(prefix, 0)))),
            [high, low] => Some(Stored::text(address(high, low).to_string())),
            _ => None,
        }
    },
};

/// The dotted form of the 32-bit field that `of` names.
pub(crate) const fn ipv4_text(name: &'static str, of: &'static [&'static str], clause: &'static str) -> Row {
    derived(name, Derivation::Computed { of, formula: &IPV4_TEXT }, clause).about("the address in dotted form")
}

/// The usual form of an address in two 64-bit fields, or of a network prefix in one.
pub(crate) const fn ipv6_text(name: &'static str, of: &'static [&'static str], clause: &'static str) -> Row {
    derived(name, Derivation::Computed { of, formula: &IPV6_TEXT }, clause).about("the address in colon form")
}
