//! Character codings (TS 100 392-2 clause 29.5.4).

mod eight_bit;
mod seven_bit;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use self::seven_bit::SEPTET;
use crate::Bits;
use crate::language::Coding;

const SEVEN_BIT: u64 = 0;
pub(crate) const LATIN_1: u64 = 1;
const UTF_16: u64 = 26;
pub(crate) const DIGIT_WIDTH: usize = 4;

/// A coding with any reference to a field resolved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    /// The first character lies behind `fill` bits.
    SevenBit {
        fill: usize,
    },
    /// The 7-bit alphabet, one character after the other, each from its highest bit.
    Septets,
    /// Any other text coding scheme of table 29.29.
    Scheme(u64),
    Digits(&'static str),
    Unknown,
}

impl Coding {
    pub(crate) fn resolve(self, number: impl Fn(&str) -> Option<u64>) -> Alphabet {
        let (scheme, header_octets) = match self {
            Self::Unpacked(name) if number(name) == Some(SEVEN_BIT) => return Alphabet::Septets,
            Self::By(name) | Self::Unpacked(name) => (number(name), 0),
            // The length does not count its own octet.
            Self::BehindHeader([by, header_length]) => (number(by), number(header_length).map_or(0, |n| n + 1)),
            Self::Scheme(scheme) => (Some(scheme), 0),
            Self::Digits(digits) => return Alphabet::Digits(digits),
        };
        match scheme {
            Some(SEVEN_BIT) => Alphabet::SevenBit { fill: seven_bit::fill_behind(header_octets) },
            Some(scheme) => Alphabet::Scheme(scheme),
            None => Alphabet::Unknown,
        }
    }
}

impl Alphabet {
    /// The coding of a text of `width` bits. Whole octets that are no whole septets were packed as in short data.
    pub(crate) fn at_width(self, width: usize) -> Self {
        match self {
            Self::Septets if width.is_multiple_of(8) && !width.is_multiple_of(SEPTET) => Self::SevenBit { fill: 0 },
            _ => self,
        }
    }

    /// A text's length in bits is a multiple of this.
    pub(crate) fn unit(self) -> usize {
        match self {
            Self::Digits(_) => DIGIT_WIDTH,
            Self::Septets => SEPTET,
            Self::Scheme(UTF_16) => 16,
            _ => 8,
        }
    }

    /// The characters' codes, a septet or an octet in each byte.
    fn unpack(self, bits: &Bits) -> Cow<'_, [u8]> {
        let octets = &bits.as_bytes()[..bits.len() / 8];
        match self {
            Self::SevenBit { fill } => seven_bit::unpack(octets, fill).into(),
            Self::Septets => {
                let septets = (0..bits.len() / SEPTET).filter_map(|index| bits.uint(index * SEPTET, SEPTET));
                Cow::Owned(septets.map(|septet| septet as u8).collect::<Vec<u8>>())
            }
            _ => octets.into(),
        }
    }

    fn characters(self, codes: &[u8]) -> Option<String> {
        match self {
            Self::SevenBit { .. } | Self::Septets => Some(seven_bit::decode(codes)),
            Self::Scheme(UTF_16) => {
                let units = codes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair));
                let characters = char::decode_utf16(units).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER));
                Some(gather(characters, codes.len()))
            }
            Self::Scheme(scheme) => eight_bit::decode(scheme, codes),
            Self::Digits(_) | Self::Unknown => None,
        }
    }
}

/// Collects into a string that has room for `capacity` bytes from the start.
fn gather(characters: impl Iterator<Item = char>, capacity: usize) -> String {
    let mut text = String::with_capacity(capacity);
    text.extend(characters);
    text
}

/// The text in `bits`, or `None` if the coding is not known. A code that has no character gives U+FFFD.
pub(crate) fn decode(alphabet: Alphabet, bits: &Bits) -> Option<String> {
    let Alphabet::Digits(digits) = alphabet else { return alphabet.characters(&alphabet.unpack(bits)) };
    (0..bits.len() / DIGIT_WIDTH)
        .map(|index| digits.chars().nth(bits.uint(index * DIGIT_WIDTH, DIGIT_WIDTH)? as usize))
        .collect()
}

/// The text that `parts` make together. A character may be split between two parts of the same coding.
pub(crate) fn decode_joined(parts: &[(Alphabet, &Bits)]) -> Option<String> {
    let is_same_coding = |&(a, _): &(Alphabet, &Bits), &(b, _): &(Alphabet, &Bits)| {
        a == b || matches!((a, b), (Alphabet::SevenBit { .. }, Alphabet::SevenBit { .. }))
    };
    let decode_run = |run: &[(Alphabet, &Bits)]| {
        let codes: Vec<_> = run.iter().map(|(alphabet, bits)| alphabet.unpack(bits)).collect();
        run[0].0.characters(&codes.concat())
    };
    parts.chunk_by(is_same_coding).map(decode_run).collect()
}

/// The bits of `text`, or `None` if the coding is not known or lacks a character.
pub(crate) fn encode(alphabet: Alphabet, text: &str) -> Option<Bits> {
    let octets = match alphabet {
        Alphabet::SevenBit { fill } => seven_bit::pack(&seven_bit::encode(text)?, fill),
        Alphabet::Septets => {
            let mut bits = Bits::new();
            for septet in seven_bit::encode(text)? {
                bits.push_uint(u64::from(septet), SEPTET);
            }
            return Some(bits);
        }
        Alphabet::Scheme(UTF_16) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Alphabet::Scheme(scheme) => eight_bit::encode(scheme, text)?,
        Alphabet::Digits(digits) => {
            let mut bits = Bits::new();
            for character in text.chars() {
                bits.push_uint(digits.chars().position(|digit| digit == character)? as u64, DIGIT_WIDTH);
            }
            return Some(bits);
        }
        Alphabet::Unknown => return None,
    };
    Some(Bits::from_bytes(&octets, octets.len() * 8))
}
