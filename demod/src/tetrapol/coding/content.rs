//! What a frame holds before it is coded, and its CRC.

use tetrascope_dissect::{Bits, Channel};

use super::BODY_BITS;
use super::convolutional::{FIRST, SECOND};

/// The content bits of a frame, the first lowest, and the frame's kind if it is a rare one. Otherwise the first bit is
/// 1 in a data frame and 0 in a voice frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Content(u128, Option<Channel>);

impl Content {
    pub(super) fn rare(kind: Channel, bits: u128) -> Self {
        Self(bits, Some(kind))
    }

    pub(super) fn from_parts(first: u64, rest: u128) -> Self {
        Self(u128::from(first) | rest << FIRST.len, None)
    }

    /// The frame that has these bits, but for its check bits and tail, which are worked out.
    pub(crate) fn sealing(bits: &Bits) -> Self {
        Self(bits.iter().rev().fold(0, |word, bit| word << 1 | u128::from(bit)), None).sealed()
    }

    pub(crate) fn is_data(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn channel(self) -> Channel {
        self.1.unwrap_or(if self.is_data() { Channel::DataFrame } else { Channel::VoiceFrame })
    }

    pub(crate) fn bits(self) -> Bits {
        Bits::from_bytes(&self.0.reverse_bits().to_be_bytes(), self.channel().block_bits())
    }

    /// Whether its check bits and its tail are right.
    pub(super) fn holds(self) -> bool {
        self == self.sealed()
    }

    fn sealed(self) -> Self {
        // D⁵ + D² + 1 and D³ + D + 1, with the highest power lowest as in the content.
        if self.is_data() {
            Self(self.0 & ((1 << 69) - 1) | self.remainder(69, 0b10100) << 69, None)
        } else {
            Self(self.0 & !(0b111 << 23) | (self.remainder(23, 0b110) ^ 0b111) << 23, None)
        }
    }

    fn remainder(self, bits: u32, generator: u8) -> u128 {
        let step = |register: u8, index| register >> 1 ^ (((register ^ (self.0 >> index) as u8) & 1) * generator);
        (0..bits).fold(0, step).into()
    }

    /// The bits that go to the interleaver.
    pub(super) fn coded(self) -> [bool; BODY_BITS] {
        let (mut coded, rest) = ([false; BODY_BITS], self.0 >> FIRST.len);
        FIRST.encode(self.0 as u64, &mut coded);
        if self.is_data() {
            SECOND.encode(rest as u64, &mut coded);
        } else {
            coded[SECOND.start..].iter_mut().enumerate().for_each(|(index, bit)| *bit = rest >> index & 1 == 1);
        }
        coded
    }
}
