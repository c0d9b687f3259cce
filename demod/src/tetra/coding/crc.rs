//! The (K1 + 16, K1) block code (clause 8.2.3.3).

use tetrascope_dissect::Bits;

pub(super) const BITS: usize = 16;
/// X^16 + X^12 + X^5 + 1.
const POLYNOMIAL: u16 = 0x1021;
/// What the register holds after a good block, its check bits and its four tail bits.
const RESIDUE: u16 = shift(0x1d0f, 4);

/// What a byte adds to the register when so many bytes follow it.
static TABLES: [[u16; 256]; STRIDE] = {
    let (mut tables, mut index) = ([[0; 256]; STRIDE], 0);
    while index < 256 * STRIDE {
        tables[index / 256][index % 256] = shift(((index % 256) as u16) << 8, 8 * (index / 256 + 1) as u32);
        index += 1;
    }
    tables
};
/// The bytes of one step, whose look-ups need not wait for each other.
const STRIDE: usize = 6;

const fn shift(mut register: u16, mut count: u32) -> u16 {
    while count > 0 {
        register = register << 1 ^ ((register >> 15) * POLYNOMIAL);
        count -= 1;
    }
    register
}

/// The check bits of a type-1 block.
pub(super) fn check_bits(block: &Bits) -> u16 {
    !block.iter().fold(u16::MAX, |register, bit| shift(register ^ u16::from(bit) << 15, 1))
}

/// Whether a type-2 block, which is always an even number of bytes, is a code word.
#[inline(always)]
pub(super) fn holds(type2: &[u8]) -> bool {
    let (strides, rest) = type2.as_chunks::<STRIDE>();
    rest.as_chunks::<2>().0.iter().fold(strides.iter().fold(u16::MAX, step), step) == RESIDUE
}

#[inline(always)]
fn step<const N: usize>(register: u16, bytes: &[u8; N]) -> u16 {
    let added = |index: usize, byte: u8| TABLES[N - 1 - index][usize::from(byte)];
    let [high, low] = register.to_be_bytes();
    (2..N).fold(0, |sum, index| sum ^ added(index, bytes[index])) ^ added(0, bytes[0] ^ high) ^ added(1, bytes[1] ^ low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_catalogue_check_value_of_crc_16_genibus_is_met() {
        assert_eq!(check_bits(&Bits::from_bytes(b"123456789", 72)), 0xd64e);
    }
}
