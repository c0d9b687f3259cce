//! The identities of subscribers, groups and networks.

use std::fmt;
use std::str::FromStr;

use super::{MCC, ParseIdentityError};
use crate::language::Labels;

/// A short subscriber identity: a radio or a group within one network (EN 300 392-1 clause 7.2.3).
///
/// It is written in decimal, and also read as hex behind `0x`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ssi(u32);

impl Ssi {
    /// The group to which every radio belongs.
    pub const BROADCAST: Self = Self(0xff_ffff);
    /// The predefined gateway to the public telephone network (TR 102 300-5 annex D).
    pub const E164_GATEWAY: Self = Self(0xff_ffe0);
    /// The predefined gateway to ISDN.
    pub const ISDN_GATEWAY: Self = Self(0xff_ffe1);
    /// The predefined gateway to a private exchange.
    pub const PABX_GATEWAY: Self = Self(0xff_ffe2);
    /// The predefined gateway that resolves radio user numbers.
    pub const RUN_GATEWAY: Self = Self(0xff_ffe3);
    /// What a radio adds to a fleet specific short number by default (TR 102 300-5 clause C.2.3).
    pub const FSSN_BASE: Self = Self(15_000_000);

    pub(super) const LAST_FSSN: u32 = 999_999;

    /// `None` if `value` needs more than 24 bits.
    pub const fn new(value: u32) -> Option<Self> {
        if value <= Self::BROADCAST.0 { Some(Self(value)) } else { None }
    }

    /// The number on the air.
    pub const fn value(self) -> u32 {
        self.0
    }

    /// What the standards set it aside for, if anything.
    pub fn purpose(self) -> Option<&'static str> {
        Labels::Ssi.listed(self.0.into())
    }

    /// The fleet specific short number that it stands for, in a network that uses them with the default base.
    pub fn fssn(self) -> Option<u32> {
        self.0.checked_sub(Self::FSSN_BASE.0).filter(|&fssn| fssn <= Self::LAST_FSSN)
    }
}

/// A mobile network identity (EN 300 392-1 clause 7.6), written `MCC-MNC` in decimal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mni {
    mcc: u16,
    mnc: u16,
}

impl Mni {
    pub(super) const MCC_WIDTH: usize = 10;
    pub(super) const MNC_WIDTH: usize = 14;

    /// `None` if the country code needs more than 10 bits, or the network code more than 14.
    pub const fn new(mcc: u16, mnc: u16) -> Option<Self> {
        if mcc >> Self::MCC_WIDTH == 0 && mnc >> Self::MNC_WIDTH == 0 { Some(Self { mcc, mnc }) } else { None }
    }

    /// The mobile country code.
    pub const fn mcc(self) -> u16 {
        self.mcc
    }

    /// The mobile network code.
    pub const fn mnc(self) -> u16 {
        self.mnc
    }

    /// The 24 bits of an address extension.
    pub const fn value(self) -> u32 {
        (self.mcc as u32) << Self::MNC_WIDTH | self.mnc as u32
    }

    /// The country or other use to which its country code is assigned.
    pub fn country(self) -> Option<&'static str> {
        const { MCC.field().labels }.listed(self.mcc.into())
    }
}

/// A TETRA subscriber identity, of a radio or a group (EN 300 392-1 clause 7.2.4), written `MCC-MNC-SSI`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tsi {
    /// The home network.
    pub mni: Mni,
    /// The identity within it.
    pub ssi: Ssi,
}

impl fmt::Display for Ssi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Mni {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-{}", self.mcc, self.mnc))
    }
}

impl fmt::Display for Tsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-{}", self.mni, self.ssi))
    }
}

/// Digits only: the standard library would take a sign too, which here marks a telephone number.
fn unsigned<T: TryFrom<u32>>(digits: &str, radix: u32) -> Option<T> {
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?.try_into().ok()
}

impl FromStr for Ssi {
    type Err = ParseIdentityError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let value = text.strip_prefix("0x").map_or_else(|| unsigned(text, 10), |hex| unsigned(hex, 16));
        value.and_then(Self::new).ok_or(ParseIdentityError("an SSI is a number from 0 to 16777215 (0xffffff)"))
    }
}

impl FromStr for Mni {
    type Err = ParseIdentityError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mni = text.split_once('-').and_then(|(mcc, mnc)| Self::new(unsigned(mcc, 10)?, unsigned(mnc, 10)?));
        mni.ok_or(ParseIdentityError("an MNI is MCC-MNC, with an MCC up to 1023 and an MNC up to 16383"))
    }
}

impl FromStr for Tsi {
    type Err = ParseIdentityError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.rsplit_once('-').filter(|(mni, _)| mni.contains('-'));
        let (mni, ssi) = parts.ok_or(ParseIdentityError("a TSI is MCC-MNC-SSI"))?;
        Ok(Self { mni: mni.parse()?, ssi: ssi.parse()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tsi_reads_and_prints_in_three_parts() {
        let tsi: Tsi = "208-0019-0x98967F".parse().unwrap();
        assert_eq!(tsi.to_string(), "208-19-9999999");
        assert_eq!((tsi.mni.country(), tsi.mni.value()), (Some("France"), 0x0d0 << 14 | 19));
    }

    #[test]
    fn each_part_has_its_range() {
        assert!("1023-16383-16777215".parse::<Tsi>().is_ok());
        for text in ["1024-1-1", "1-16384-1", "1-1-16777216", "1-1", "1-1-1-1", "1-1-+1", "1--1", "65537-1-1", ""] {
            assert!(text.parse::<Tsi>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_predefined_ssis_are_those_of_table_d_1() {
        let purpose = |value| Ssi::new(value).unwrap().purpose();
        let gateways = [16_777_184, 16_777_185, 16_777_186, 16_777_187].map(purpose);
        assert_eq!(gateways, ["E.164 gateway", "ISDN gateway", "PABX gateway", "RUN gateway"].map(Some));
        assert_eq!([16_777_183, 16_777_200].map(purpose), [None; 2]);
        assert_eq!(purpose(16_777_199), Some("reserved for gateways and servers"));
    }

    #[test]
    fn the_fssn_block_has_a_million_numbers() {
        let fssns = [14_999_999, 15_000_000, 15_999_999, 16_000_000].map(|value| Ssi::new(value).unwrap().fssn());
        assert_eq!(fssns, [None, Some(0), Some(999_999), None]);
    }

    #[test]
    fn only_assigned_codes_have_a_country() {
        let countries = [0, 1, 203, 310, 316, 317, 1023].map(|mcc| Mni::new(mcc, 0).unwrap().country());
        let united_states = Some("United States");
        assert_eq!(
            countries,
            [None, Some("test networks"), None, united_states, united_states, None, Some("all countries")]
        );
    }
}
