//! The block cipher on which TAA1 rests.

use super::tables::HURDLE;
use super::{Bytes16, gathered, part, xor};

const ROTATIONS: [usize; 15] = [5, 5, 5, 5, 3, 7, 5, 5, 5, 5, 7, 3, 5, 5, 5];
const MASK: Bytes16 = [0x3c, 0xa7, 0xec, 0x25, 0x79, 0x57, 0xdf, 0xc0, 0x38, 0x0a, 0x33, 0x1e, 0xf3, 0x8c, 0xf4, 0xf7];
const BYTE_CHOICES: [usize; 12] = [3, 2, 1, 0, 3, 1, 2, 0, 1, 3, 0, 2];

/// The keys of its 16 rounds.
pub(super) struct Hurdle([Bytes16; 16]);

impl Hurdle {
    pub(super) fn new(key: Bytes16) -> Self {
        let mut keys = [key; 16];
        for (round, rotation) in ROTATIONS.into_iter().enumerate() {
            let mut rotated = keys[round];
            rotated.rotate_left(rotation);
            keys[round + 1] = xor(rotated, MASK);
        }
        Self(keys)
    }

    pub(super) fn encipher(&self, block: [u8; 8]) -> [u8; 8] {
        rounds(self.0.iter(), block)
    }

    pub(super) fn decipher(&self, block: [u8; 8]) -> [u8; 8] {
        rounds(self.0.iter().rev(), block)
    }
}

fn rounds<'a>(keys: impl Iterator<Item = &'a Bytes16>, block: [u8; 8]) -> [u8; 8] {
    let halves = (part(&block, 0), part(&block, 4));
    let (left, right) = keys.fold(halves, |(left, right), key| (right, xor(left, round_function(right, key))));
    gathered(right.into_iter().chain(left))
}

fn round_function(x: [u8; 4], key: &Bytes16) -> [u8; 4] {
    let (mut chained, mut result) = (0, [0; 4]);
    for (step, choice) in BYTE_CHOICES.into_iter().enumerate() {
        chained = HURDLE[usize::from(x[choice].wrapping_add(key[15 - step]) ^ chained)];
        // Each of the last eight steps gives every byte one bit.
        if let Some(bit) = step.checked_sub(4) {
            result.iter_mut().zip([3, 2, 1, 0]).for_each(|(byte, from)| *byte |= (chained >> from & 1) << bit);
        }
    }
    result
}
