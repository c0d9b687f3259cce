//! Who and where: what every record has.

use std::fmt;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

use crate::{Carrier, CellCode, Names, Pdu, Rfsi, System, Tsi};

/// Ties the PDUs of one call, registration or message together. It is unique within one [`Tracker`](crate::Tracker).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct ProcedureId(pub(crate) u64);

impl ProcedureId {
    /// Its number, as in JSON and in filters.
    pub const fn get(self) -> u64 {
        self.0
    }
}

/// A radio or a group.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Address {
    /// A TETRA short subscriber identity, in the network of the cell.
    Ssi(u32),
    /// A TETRAPOL subscriber, written `731-2-04-518`.
    Rfsi(u32),
    /// A TETRAPOL group, written `og:2722`.
    OperationalGroup(u16),
    /// The temporary identity of a TETRAPOL terminal whose registration was not heard, written `tti:27776`.
    Tti(u16),
    /// A TETRA radio or group of another network, written `244-5-1001`.
    Tsi(Tsi),
}

/// Only an SSI is a number, so that the kinds cannot be confused.
impl Serialize for Address {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Ssi(ssi) => out.serialize_u32(ssi),
            _ => out.serialize_str(&self.to_string()),
        }
    }
}

impl Address {
    /// The TETRAPOL subscriber or group that `text` stands for: an RFSI in any form, or `og:` and a number.
    pub fn of_tetrapol(text: &str) -> Option<Self> {
        match text.split_once(':') {
            Some((kind, group)) if kind.eq_ignore_ascii_case("og") => {
                group.trim().parse().ok().filter(|&group| group < 4096).map(Self::OperationalGroup)
            }
            _ => text.parse().ok().map(|rfsi: Rfsi| Self::Rfsi(rfsi.number())),
        }
    }

    /// The user's name for it, else the standard's.
    pub fn name(self, names: &Names) -> Option<&str> {
        match self {
            Self::Ssi(ssi) => names.ssi(ssi),
            Self::Rfsi(rfsi) => names.rfsi(rfsi),
            Self::OperationalGroup(group) => names.operational_group(group),
            Self::Tti(_) => None,
            Self::Tsi(tsi) => names.tsi(tsi),
        }
    }

    /// Its number, and its name if it has one. It is safe to print in a terminal.
    pub fn describe(self, names: &Names) -> String {
        match self {
            Self::Ssi(ssi) => names.describe(ssi),
            Self::Rfsi(rfsi) => names.describe_rfsi(rfsi),
            Self::OperationalGroup(group) => format!("og:{}", names.describe_operational_group(group)),
            Self::Tti(_) | Self::Tsi(_) => match self.name(names) {
                Some(name) => format!("{self} ({})", name.replace(char::is_control, " ")),
                None => self.to_string(),
            },
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ssi(ssi) => ssi.fmt(f),
            Self::Rfsi(rfsi) => f.write_str(&Names::default().describe_rfsi(*rfsi)),
            Self::OperationalGroup(group) => write!(f, "og:{group}"),
            Self::Tti(tti) => write!(f, "tti:{tti}"),
            Self::Tsi(tsi) => tsi.fmt(f),
        }
    }
}

/// Where something was first heard.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The air interface.
    #[serde(serialize_with = "system_name")]
    pub system: System,
    /// The time of day of the record's `time` or `start`, where known.
    #[serde(serialize_with = "time_of_day", skip_serializing_if = "Option::is_none")]
    pub utc: Option<Timestamp>,
    /// The cell, where known.
    #[serde(serialize_with = "cell_code", skip_serializing_if = "Option::is_none")]
    pub cell: Option<CellCode>,
    /// The same in TETRAPOL.
    #[serde(rename = "cell", skip_serializing_if = "Option::is_none")]
    pub tetrapol_cell: Option<super::tetrapol::CellIdentity>,
    /// The carrier.
    #[serde(flatten, serialize_with = "frequency")]
    pub carrier: Carrier,
}

impl Place {
    /// The cell as its system writes it.
    pub fn cell_name(&self) -> Option<String> {
        self.cell.map(|code| code.to_string()).or(self.tetrapol_cell.map(|identity| identity.to_string()))
    }

    pub(crate) fn of(pdu: &Pdu) -> Self {
        Self { system: pdu.system, utc: pdu.utc, cell: pdu.cell, tetrapol_cell: None, carrier: pdu.carrier }
    }
}

fn system_name<S: Serializer>(system: &System, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(system.name())
}

fn time_of_day<S: Serializer>(utc: &Option<Timestamp>, out: S) -> Result<S::Ok, S::Error> {
    utc.map(|utc| format!("{utc:.6}")).serialize(out)
}

fn cell_code<S: Serializer>(cell: &Option<CellCode>, out: S) -> Result<S::Ok, S::Error> {
    let Some(CellCode { mcc, mnc, colour_code }) = *cell else { return out.serialize_none() };
    // As `Display` has it, which would take a quarter of the time that a message's record needs.
    let (mut code, mut start) = ([b'-'; 16], 16);
    for mut number in [colour_code.into(), mnc, mcc] {
        loop {
            start -= 1;
            (code[start], number) = (b'0' + (number % 10) as u8, number / 10);
            if number == 0 {
                break;
            }
        }
        start -= 1;
    }
    out.serialize_str(str::from_utf8(&code[start + 1..]).unwrap_or_default())
}

fn frequency<S: Serializer>(carrier: &Carrier, out: S) -> Result<S::Ok, S::Error> {
    match carrier.frequency_hz {
        Some(hz) => out.collect_map([("frequency_hz", hz)]),
        None => out.collect_map(carrier.offset_hz.map(|hz| ("offset_hz", hz))),
    }
}

/// Writes a list of addresses as objects, so that each can have its name beside it.
pub(crate) fn addresses<S: Serializer>(list: &[Address], out: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Member {
        ssi: Address,
    }
    out.collect_seq(list.iter().map(|&ssi| Member { ssi }))
}

/// Declares an enumeration that has a `name` and is written as that.
macro_rules! named {
    ($(#[$about:meta])* $type:ident { $($(#[$doc:meta])* $variant:ident $name:literal,)* }) => {
        crate::types::with_names! {
            $(#[$about])*
            #[derive(PartialOrd, Ord, serde::Serialize)]
            $type { $($(#[$doc])* #[serde(rename = $name)] $variant $name,)* }
        }
    };
}
pub(crate) use named;
