//! A few kilobytes of a Vorbis header can ask for gigabytes of tables, which the decoder would build.

/// What starts each codebook, at any bit (Vorbis I clause 3.2.1). Its dimensions and its entries follow.
const SYNC: u128 = 0x56_4342;
/// The decoder refuses a larger codebook by itself.
const MOST_DIMENSIONS: u128 = 32;
const MOST_ENTRIES: u128 = 1 << 17;
/// Of four bytes each.
const MOST_VALUES: u128 = 4 << 20;

pub(super) fn is_oversized(headers: &[u8]) -> bool {
    let words = headers.windows(9).map(|bytes| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u128::from(byte)));
    let starts = words.flat_map(|word| (0..8).map(move |bit| word >> bit)).filter(|word| word & 0xFF_FFFF == SYNC);
    let sizes = starts.map(|word| (word >> 24 & 0xFFFF, word >> 40 & 0xFF_FFFF));
    let sizes = sizes.filter(|&(dimensions, entries)| dimensions <= MOST_DIMENSIONS && entries <= MOST_ENTRIES);
    sizes.map(|(dimensions, entries)| dimensions * entries).sum::<u128>() > MOST_VALUES
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codebooks_count_together_wherever_they_start() {
        let codebook = |bit: u32| ((SYNC | 32 << 24 | 60_000 << 40) << bit).to_le_bytes();
        assert!(!is_oversized([0, 3].map(codebook).as_flattened()));
        assert!(is_oversized([0, 3, 7].map(codebook).as_flattened()));
    }
}
