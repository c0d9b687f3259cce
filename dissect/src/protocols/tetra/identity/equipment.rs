//! The identity of a piece of equipment.

use std::fmt;
use std::str::FromStr;

use super::ParseIdentityError;

const DIGITS: usize = 15;
const SPARE_WIDTH: u32 = 4;
const SERIAL_WIDTH: u32 = 24;
const ASSEMBLY_WIDTH: u32 = 8;

/// A TETRA equipment identity (EN 300 392-1 clause 7.5), written as 15 hex digits.
///
/// It is also read with hyphens between its four parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tei(u64);

impl Tei {
    /// `None` if `value` needs more than 60 bits.
    pub const fn new(value: u64) -> Option<Self> {
        if value >> (4 * DIGITS) == 0 { Some(Self(value)) } else { None }
    }

    /// The number on the air.
    pub const fn value(self) -> u64 {
        self.0
    }

    /// The product (annex N).
    pub const fn type_approval_code(self) -> u32 {
        (self.0 >> (ASSEMBLY_WIDTH + SERIAL_WIDTH + SPARE_WIDTH)) as u32
    }

    /// The manufacturer and the factory (annex O).
    pub const fn final_assembly_code(self) -> u8 {
        (self.0 >> (SERIAL_WIDTH + SPARE_WIDTH)) as u8
    }

    /// The unit (annex P).
    pub const fn electronic_serial_number(self) -> u32 {
        (self.0 >> SPARE_WIDTH) as u32 % (1 << SERIAL_WIDTH)
    }

    /// The last digit, which should be zero.
    pub const fn spare(self) -> u8 {
        self.0 as u8 % (1 << SPARE_WIDTH)
    }
}

impl fmt::Display for Tei {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:0DIGITS$X}", self.0))
    }
}

impl FromStr for Tei {
    type Err = ParseIdentityError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_laid_out = matches!(text.split('-').map(str::len).collect::<Vec<_>>()[..], [DIGITS] | [6, 2, 6, 1]);
        let mut digits = text.chars().filter(|&character| character != '-');
        let value =
            is_laid_out.then(|| digits.try_fold(0, |value, digit| Some(value << 4 | u64::from(digit.to_digit(16)?))));
        value.flatten().map(Self).ok_or(ParseIdentityError("a TEI is 15 hex digits, whole or as TTTTTT-FF-SSSSSS-0"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_are_those_of_figure_5() {
        let tei: Tei = "00a1b2-c3-A00001-7".parse().unwrap();
        let parts = (tei.type_approval_code(), tei.final_assembly_code(), tei.electronic_serial_number(), tei.spare());
        assert_eq!(parts, (0xa1b2, 0xc3, 0xa0_0001, 7));
        assert_eq!(tei.to_string(), "00A1B2C3A000017");
        assert_eq!(Tei::new(tei.value()), tei.to_string().parse().ok());
    }

    #[test]
    fn other_lengths_and_characters_are_refused() {
        for text in ["00A1B2C3A00001", "00A1B2C3A0000170", "+0A1B2C3A000017", "00A1B-2C3-A00001-7", "00A1B2C3A0000é"] {
            assert!(text.parse::<Tei>().is_err(), "{text}");
        }
        assert_eq!(Tei::new(1 << 60), None);
    }
}
