//! The key stream generators TEA1, TEA2 and TEA3.

use std::ops::Range;

use super::{Bytes10, tables};
use crate::Bits;
use crate::protocols::tetra::encryption::Algorithm;

/// A slot of TCH/7.2 needs the most.
const MOST_BYTES: usize = 432 / 8;
const STEPS_PER_BYTE: usize = 19;

/// A function of two bytes, each bit of which depends on two bits of either.
///
/// For each first byte it holds the four results that the second's pair of bits may choose, and for each second byte
/// the mask that chooses.
struct Filter {
    results: [u32; 256],
    choices: [u32; 256],
}

impl Filter {
    const fn new(taps: [usize; 4], words: [u16; 8]) -> Self {
        const fn pair(byte: usize, low: usize, high: usize) -> usize {
            (byte >> (low % 8) & 1) + 2 * (byte >> (high % 8) & 1)
        }
        let mut filter = Self { results: [0; 256], choices: [0; 256] };
        let mut index = 0;
        while index < 256 * 32 {
            let (byte, place) = (index / 32, index % 32);
            let (choice, bit) = (place / 8, place % 8);
            let result = words[bit] >> (pair(byte, bit + taps[0], bit + taps[1]) + 4 * choice) & 1;
            filter.results[byte] |= (result as u32) << place;
            filter.choices[byte] |= ((pair(byte, bit + taps[2], bit + taps[3]) == choice) as u32) << place;
            index += 1;
        }
        filter
    }

    #[inline(always)]
    fn of(&self, x: u8, y: u8) -> u8 {
        // No two of the four bytes share a bit, so their sum has no carries.
        ((self.results[x as usize] & self.choices[y as usize]).wrapping_mul(0x0101_0101) >> 24) as u8
    }
}

/// What tells one generator from another, but for its wiring.
struct Design {
    iv_constant: u32,
    a: Filter,
    b: Filter,
    rearranged: [u8; 256],
    steps_to_first_byte: usize,
}

const fn rearrangement(positions: [usize; 8]) -> [u8; 256] {
    let (mut table, mut index) = ([0; 256], 0);
    while index < 256 * 8 {
        let (byte, bit) = (index / 8, index % 8);
        table[byte] |= (byte as u8 >> positions[bit] & 1) << bit;
        index += 1;
    }
    table
}

static TEA1: Design = Design {
    iv_constant: 0x9672_4fa1,
    a: Filter::new([7, 0, 1, 2], [0xda86, 0x85e9, 0x29b5, 0x2bc6, 0x8c6b, 0x974c, 0xc671, 0x93e2]),
    b: Filter::new([7, 0, 1, 2], [0x85d6, 0x791a, 0xe985, 0xc671, 0x2b9c, 0xec92, 0xc62b, 0x9c47]),
    rearranged: rearrangement([2, 6, 5, 1, 7, 4, 0, 3]),
    steps_to_first_byte: 54,
};

static TEA2: Design = Design {
    iv_constant: 0x5a6e_3278,
    a: Filter::new([1, 2, 7, 0], [0x2579, 0x86e5, 0xb6c8, 0x31d6, 0x7394, 0x934d, 0x638e, 0xc68b]),
    b: Filter::new([1, 2, 7, 0], [0xd68a, 0x97a1, 0xb2c9, 0x239e, 0x9c71, 0x36e8, 0xc9b2, 0x6cd1]),
    rearranged: rearrangement([2, 5, 7, 6, 1, 3, 0, 4]),
    steps_to_first_byte: 51,
};

static TEA3: Design = Design {
    iv_constant: 0xc43a_7d51,
    a: Filter::new([5, 6, 5, 6], [0x92a7, 0xa761, 0x974c, 0x6b8c, 0x29ce, 0x176c, 0x39d4, 0x7463]),
    b: Filter::new([5, 6, 5, 6], [0x9d58, 0xa46d, 0x176c, 0x79c4, 0xc62b, 0xb2c9, 0x4d93, 0x2e93]),
    rearranged: rearrangement([3, 7, 6, 1, 2, 4, 0, 5]),
    steps_to_first_byte: 51,
};

const MOST_STEPS: usize = 54 + STEPS_PER_BYTE * (MOST_BYTES - 1);

/// A generator that is loaded with an ECK.
pub(in crate::protocols::tetra::encryption) struct Generator {
    algorithm: Algorithm,
    /// What the key register gives at each step, which does not depend on the IV.
    feed: Vec<u8>,
}

impl Generator {
    pub(in crate::protocols::tetra::encryption) fn new(algorithm: Algorithm, eck: Bytes10) -> Self {
        // The register is a window that moves along these bytes.
        let mut q = Vec::with_capacity(MOST_STEPS + 14);
        if algorithm == Algorithm::Tea1 {
            q.extend([0; 4]);
            (0..eck.len()).for_each(|at| q.push(tables::TEA1[usize::from(q[at] ^ q[at + 3] ^ eck[at])]));
        } else {
            q.extend(eck);
        }
        let loaded = q.len();
        for end in loaded..loaded + MOST_STEPS {
            q.push(match algorithm {
                Algorithm::Tea1 => tables::TEA1[usize::from(q[end - 4] ^ q[end - 1])],
                Algorithm::Tea2 => tables::TEA2[usize::from(q[end - 10] ^ q[end - 3])],
                Algorithm::Tea3 => tables::TEA3[usize::from(q[end - 8] ^ q[end - 3])] ^ q[end - 10],
            });
        }
        Self { algorithm, feed: q.split_off(loaded) }
    }

    /// The bits of the key stream in `range`, as far as a slot has them.
    pub(in crate::protocols::tetra::encryption) fn stream(&self, iv: u32, range: Range<usize>) -> Bits {
        let mut bytes = [0; MOST_BYTES];
        let wanted = &mut bytes[..if range.is_empty() { 0 } else { range.end.div_ceil(8).min(MOST_BYTES) }];
        match self.algorithm {
            Algorithm::Tea1 => self.run(&TEA1, iv, wanted, |Design { a, b, rearranged, .. }, r, q| {
                let first = q ^ r[7] ^ rearranged[r[4] as usize] ^ b.of(r[5], r[6]);
                [first, r[0], r[1], r[2], r[3] ^ a.of(r[1], r[2]), r[4], r[5], r[6]]
            }),
            Algorithm::Tea2 => self.run(&TEA2, iv, wanted, |Design { a, b, rearranged, .. }, r, q| {
                let first = q ^ r[7] ^ r[2] ^ rearranged[r[5] as usize] ^ a.of(r[0], r[1]);
                [first, r[0], r[1], r[2] ^ b.of(r[3], r[4]), r[3], r[4], r[5], r[6]]
            }),
            Algorithm::Tea3 => self.run(&TEA3, iv, wanted, |Design { a, b, rearranged, .. }, r, q| {
                let first = q ^ r[7] ^ rearranged[r[4] as usize] ^ a.of(r[1], r[2]);
                [first, r[0], r[1], r[2], r[3], r[4] ^ b.of(r[5], r[6]), r[5], r[6]]
            }),
        }
        Bits::from_bytes(&bytes, 8 * MOST_BYTES).slice(range)
    }

    #[inline(always)]
    fn run(&self, design: &Design, iv: u32, bytes: &mut [u8], step: impl Fn(&Design, [u8; 8], u8) -> [u8; 8]) {
        let (v, mixed) = (iv.to_be_bytes(), (iv ^ design.iv_constant).to_be_bytes());
        let mut register = [mixed[3], mixed[2], mixed[1], v[3], v[2], v[1], v[0], mixed[0]];
        let (first, later) = self.feed.split_at(design.steps_to_first_byte - STEPS_PER_BYTE);
        for &q in first {
            register = step(design, register, q);
        }
        for (byte, feed) in bytes.iter_mut().zip(later.as_chunks::<STEPS_PER_BYTE>().0) {
            for &q in feed {
                register = step(design, register, q);
            }
            *byte = register[7];
        }
    }
}
