//! Vectors that are spelt out field by field, and the procedures over blocks.

mod blocks;
mod vectors;

use crate::Bits;
use crate::testing::spell;

/// Slot 3 of frame 12, clear, from radio to radio.
const SCH_S: &str = "4:13 2:0 2:0 1:0 1:0 2:0 2:2 5:12 2:0 39:0";
/// From the pseudo address 77 to the group 5001, in the network 262-1234.
const ADDRESSES: &str = "2:0 24:5001 2:1 24:77 10:262 14:1234";
/// Group speech of power class 4.
const OCCUPIED: &str = "5:13 0 1 1 3:4 0 2:0 0 0 4:0 4:0 2:0 0 1 0 2:0";

/// `rows` with the fill pattern up to `size`.
fn filled(rows: &str, size: usize) -> Bits {
    let mut bits = spell(rows);
    bits.push(true);
    bits.push_uint(0, size - bits.len());
    bits
}
