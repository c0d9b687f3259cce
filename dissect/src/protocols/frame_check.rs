//! The frame check sequence of TS 100 392-2 annex C. It covers any number of bits, not only whole octets.

use std::ops::Range;

use crate::Bits;

pub(crate) const WIDTH: usize = 32;
const GENERATOR: u32 = 0x04c1_1db7;

/// The remainder after `bits` more steps of the division.
const fn divided(mut remainder: u32, mut bits: usize) -> u32 {
    while bits > 0 {
        remainder = remainder << 1 ^ if remainder >> 31 == 1 { GENERATOR } else { 0 };
        bits -= 1;
    }
    remainder
}

static OCTET_REMAINDERS: [u32; 256] = {
    let (mut table, mut octet) = ([0; 256], 0);
    while octet < table.len() {
        table[octet] = divided((octet as u32) << 24, 8);
        octet += 1;
    }
    table
};

/// The check sequence over a range of `bits`.
pub(crate) fn compute(bits: &Bits, range: Range<usize>) -> u32 {
    let frame = bits.slice(range);
    // The first 32 bits are complemented. Unlike in HDLC, a shorter frame has only its own bits complemented.
    let complement = !u32::MAX.checked_shr(frame.len().min(WIDTH) as u32).unwrap_or(0);
    let (octets, rest) = frame.as_bytes().split_at(frame.len() / 8);
    let remainder = octets.iter().fold(complement, |remainder, &octet| {
        remainder << 8 ^ OCTET_REMAINDERS[usize::from((remainder >> 24) as u8 ^ octet)]
    });
    !divided(remainder ^ rest.first().map_or(0, |&bits| u32::from(bits) << 24), frame.len() % 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_octets_give_the_catalogued_crc_32_bzip2() {
        assert_eq!(compute(&Bits::from_bytes(b"123456789", 72), 0..72), 0xfc89_1918);
    }

    /// The five steps of annex C, as a long division.
    fn by_definition(frame: &Bits) -> u32 {
        let complemented = frame.iter().enumerate().map(|(index, bit)| bit ^ (index < WIDTH));
        !complemented.chain([false; WIDTH]).fold(0u64, |remainder, bit| {
            let shifted = remainder << 1 | u64::from(bit);
            if shifted >> WIDTH == 1 { shifted ^ (1 << WIDTH | u64::from(GENERATOR)) } else { shifted }
        }) as u32
    }

    #[test]
    fn frames_of_any_length_follow_the_definition() {
        let bits = Bits::from_bytes(b"123456789", 72);
        for end in 3..=72 {
            assert_eq!(compute(&bits, 3..end), by_definition(&bits.slice(3..end)), "{} bits", end - 3);
        }
    }
}
