//! Subscribers' addresses (PAS 0001-1-3 clause 4.2.2), groups and link addresses, as people write them.

use std::fmt;
use std::str::FromStr;

use super::hdlc::{ALL_GROUPS, ALL_TERMINALS, NO_TERMINAL};
use crate::language::lookup::*;
use crate::{Names, Pdu};

views! { Frame: Hdlc "*"; }

/// A TETRAPOL subscriber's address: base network, fleet, subfleet and individual in nine digits.
///
/// Nothing on the air says whether a network divides the last five digits by format A or B. It is shown in format A.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rfsi(u32);

impl Rfsi {
    /// The address with these digits, if there are at most nine.
    pub const fn new(digits: u32) -> Option<Self> {
        if digits < 1_000_000_000 { Some(Self(digits)) } else { None }
    }

    /// Its digits as one number, as records give it.
    pub const fn number(self) -> u32 {
        self.0
    }

    /// R: the home base network.
    pub const fn base_network(self) -> u32 {
        self.0 / 1_000_000
    }

    /// F: the fleet.
    pub const fn fleet(self) -> u32 {
        self.0 / 100_000 % 10
    }

    /// The subfleet and the individual in format A: two digits and three.
    pub const fn format_a(self) -> (u32, u32) {
        (self.0 / 1000 % 100, self.0 % 1000)
    }

    /// The subfleet and the individual in format B: one digit and four.
    pub const fn format_b(self) -> (u32, u32) {
        (self.0 / 10_000 % 10, self.0 % 10_000)
    }
}

/// `RRR-F-SS-III`; with `{:#}`, format B: `RRR-F-S-IIII`.
impl fmt::Display for Rfsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((subfleet, individual), width) = if f.alternate() { (self.format_b(), 1) } else { (self.format_a(), 2) };
        let rest = 5 - width;
        write!(f, "{:03}-{}-{subfleet:0width$}-{individual:0rest$}", self.base_network(), self.fleet())
    }
}

/// A text that is no RFSI address.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no RFSI address; write its nine digits, or RRR-F-SS-III, or RRR-F-S-IIII")]
pub struct ParseRfsiError(String);

/// Reads nine digits, or either format with `-`, `.` or a space between its parts.
impl FromStr for Rfsi {
    type Err = ParseRfsiError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts: Vec<_> = text.trim().split(['-', '.', ' ']).collect();
        let lengths: Vec<_> = parts.iter().map(|part| part.len()).collect();
        let digits = parts.concat();
        let fits =
            matches!(lengths[..], [9] | [3, 1, 2, 3] | [3, 1, 1, 4]) && digits.bytes().all(|c| c.is_ascii_digit());
        digits.parse().ok().filter(|_| fits).map(Self).ok_or_else(|| ParseRfsiError(text.to_owned()))
    }
}

fn with_name(identity: impl fmt::Display, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("{identity} ({})", name.replace(char::is_control, " ")),
        None => identity.to_string(),
    }
}

impl Names {
    /// A TETRAPOL subscriber as people read it, with its name if it has one. It is safe to print in a terminal.
    pub fn describe_rfsi(&self, rfsi: u32) -> String {
        with_name(Rfsi(rfsi), self.rfsi(rfsi))
    }

    /// The same for a TETRAPOL group.
    pub fn describe_operational_group(&self, group: u16) -> String {
        with_name(group, self.operational_group(group))
    }
}

pub(crate) fn link_address(pdu: &Pdu) -> Option<u16> {
    get!(Frame(pdu.tree).address as u16)
}

/// The party that the link address of a TETRAPOL PDU stands for, unless that is everyone or nobody.
pub(crate) fn addressed(pdu: &Pdu, names: &Names) -> Option<String> {
    match u64::from(link_address(pdu)?) {
        ALL_TERMINALS | NO_TERMINAL => None,
        ALL_GROUPS => Some("all groups".to_owned()),
        group @ ..ALL_GROUPS => Some(format!("group {}", names.describe_operational_group(group as u16))),
        tti => Some(format!("TTI {tti}")),
    }
}
