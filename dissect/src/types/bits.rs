//! A string of bits in the order of transmission.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::str::FromStr;

use nom::IResult;

/// As many bits as fit in a 64-bit word from any place in a byte.
pub(crate) const WORD_BITS: usize = 56;
const INLINE_BYTES: usize = 64;

/// A string of bits, packed most significant bit first. A whole slot fits without a heap allocation.
#[derive(Clone)]
pub struct Bits {
    /// Zeros follow the bits, so that a whole word can be read or written wherever one of them starts, and at their end.
    room: Room,
    len: usize,
}

#[derive(Clone)]
enum Room {
    Inline([u8; INLINE_BYTES]),
    Heap(Vec<u8>),
}

const fn room_for(bits: usize) -> usize {
    bits / 8 + 8
}

impl Default for Bits {
    #[inline]
    fn default() -> Self {
        Self { room: Room::Inline([0; _]), len: 0 }
    }
}

impl PartialEq for Bits {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.as_bytes() == other.as_bytes()
    }
}

impl Eq for Bits {}

impl Hash for Bits {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.as_bytes(), self.len).hash(state);
    }
}

impl Bits {
    /// An empty string.
    pub fn new() -> Self {
        Self::default()
    }

    /// The first `len` bits of `bytes`, or all of them if there are fewer.
    #[inline(always)]
    pub fn from_bytes(bytes: &[u8], len: usize) -> Self {
        /// A window on this clears the bytes from any place on.
        const KEPT: [[u8; INLINE_BYTES]; 2] = [[u8::MAX; _], [0; _]];
        let len = len.min(bytes.len() * 8);
        let mut bits = if bytes.len() <= INLINE_BYTES && room_for(len) <= INLINE_BYTES {
            // Callers mostly give an array. Copying all of it and masking the rest needs no call.
            let mut inline = [0; INLINE_BYTES];
            let kept = &KEPT.as_flattened()[INLINE_BYTES - len.div_ceil(8)..][..INLINE_BYTES];
            inline.iter_mut().zip(bytes).zip(kept).for_each(|((to, from), kept)| *to = from & kept);
            Self { room: Room::Inline(inline), len }
        } else {
            let mut bits = Self { len, ..Self::new() };
            bits.make_room(len)[..len.div_ceil(8)].copy_from_slice(&bytes[..len.div_ceil(8)]);
            bits
        };
        if !len.is_multiple_of(8) {
            bits.make_room(len)[len / 8] &= !(0xff >> (len % 8));
        }
        bits
    }

    /// The packed bits with the zeros behind them, as [`number_at`] needs them.
    #[inline(always)]
    pub(crate) fn padded(&self) -> &[u8] {
        match &self.room {
            Room::Inline(bytes) => bytes,
            Room::Heap(bytes) => bytes,
        }
    }

    /// The same, with room for `len` bits.
    #[inline(always)]
    fn make_room(&mut self, len: usize) -> &mut [u8] {
        if self.padded().len() < room_for(len) {
            self.grow(room_for(len));
        }
        match &mut self.room {
            Room::Inline(bytes) => bytes,
            Room::Heap(bytes) => bytes,
        }
    }

    fn grow(&mut self, least: usize) {
        let mut bytes = Vec::with_capacity(least.max(2 * self.padded().len()));
        bytes.extend_from_slice(self.padded());
        bytes.resize(bytes.capacity(), 0);
        self.room = Room::Heap(bytes);
    }

    /// The packed bits, padded with zeros to a whole byte.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.padded()[..self.len.div_ceil(8)]
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `index`, if there is one.
    #[inline]
    pub fn get(&self, index: usize) -> Option<bool> {
        (index < self.len).then(|| self.padded()[index / 8] & (0x80 >> (index % 8)) != 0)
    }

    /// The number in the `width` bits from `start`; `None` past the end or above 64 bits.
    #[inline(always)]
    pub fn uint(&self, start: usize, width: usize) -> Option<u64> {
        start.checked_add(width).filter(|&end| end <= self.len && width <= 64)?;
        Some(number_at(self.padded(), start, width))
    }

    /// Whether a bit from `start` on is set.
    pub(crate) fn has_ones_from(&self, start: usize) -> bool {
        let rest = self.as_bytes().get(start / 8..).and_then(<[u8]>::split_first);
        rest.is_some_and(|(first, rest)| first << (start % 8) != 0 || rest.iter().any(|&byte| byte != 0))
    }

    /// Every bit in turn.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + '_ {
        (0..self.len).map(|index| self.get(index) == Some(true))
    }

    /// A copy of the part of `range` that exists.
    #[inline]
    pub fn slice(&self, range: Range<usize>) -> Self {
        let mut part = Self::new();
        part.append_range(self, range);
        part
    }

    /// Appends one bit.
    pub fn push(&mut self, bit: bool) {
        self.push_uint(u64::from(bit), 1);
    }

    /// Appends `value` as `width` bits: its low bits, behind zeros if `width` is above 64.
    pub fn push_uint(&mut self, value: u64, width: usize) {
        let mut left = width;
        while left > 0 {
            let taken = left.min(WORD_BITS);
            left -= taken;
            let piece = if left < 64 { value >> left } else { 0 };
            let len = self.len;
            add_word(self.make_room(len + taken), len, piece << (64 - taken));
            self.len += taken;
        }
    }

    /// Adds `other` bit by bit, modulo 2, to the bits from `start` on, as far as there are any.
    pub(crate) fn add(&mut self, start: usize, other: &Self) {
        let length = other.len.min(self.len.saturating_sub(start));
        let target = self.make_room(self.len);
        for from in (0..length).step_by(WORD_BITS) {
            let (width, to) = (WORD_BITS.min(length - from), start + from);
            let word = short_number_at(other.padded(), from, width) << (64 - width) >> (to % 8);
            let sum = word_at(target, to / 8) ^ word;
            target[to / 8..][..8].copy_from_slice(&sum.to_be_bytes());
        }
    }

    /// Appends all of `other`.
    pub fn append(&mut self, other: &Self) {
        self.append_range(other, 0..other.len);
    }

    pub(crate) fn append_range(&mut self, other: &Self, range: Range<usize>) {
        let (source, end, mut to) = (other.padded(), range.end.min(other.len), self.len);
        let mut from = range.start.min(end);
        self.len += end - from;
        let target = self.make_room(self.len);
        // Each word but the first starts on a byte that is still empty, so that none waits for the one before.
        let mut earlier = word_at(target, to / 8);
        while from < end {
            let taken = (WORD_BITS - to % 8).min(end - from);
            let word = word_at(source, from / 8) << (from % 8) & !(u64::MAX >> taken);
            target[to / 8..][..8].copy_from_slice(&(earlier | word >> (to % 8)).to_be_bytes());
            (from, to, earlier) = (from + taken, to + taken, 0);
        }
    }
}

/// The eight bytes from `index`.
#[inline(always)]
fn word_at(padded: &[u8], index: usize) -> u64 {
    padded.get(index..index + 8).and_then(<[u8]>::first_chunk).map_or(0, |&word| u64::from_be_bytes(word))
}

/// Sets the bits from `start` on that are set in `word`, of which only the highest [`WORD_BITS`] may be.
fn add_word(padded: &mut [u8], start: usize, word: u64) {
    let sum = word_at(padded, start / 8) | word >> (start % 8);
    padded[start / 8..][..8].copy_from_slice(&sum.to_be_bytes());
}

/// The number in the `width` bits from `start`, which exist.
#[inline(always)]
pub(crate) fn number_at(padded: &[u8], start: usize, width: usize) -> u64 {
    match width {
        1..=WORD_BITS => short_number_at(padded, start, width),
        0 => 0,
        _ => wide_number_at(padded, start, width),
    }
}

/// The same for 1 to [`WORD_BITS`] bits.
#[inline(always)]
pub(crate) fn short_number_at(padded: &[u8], start: usize, width: usize) -> u64 {
    word_at(padded, start / 8) << (start % 8) >> (64 - width)
}

#[cold]
fn wide_number_at(bytes: &[u8], start: usize, width: usize) -> u64 {
    let taken: IResult<_, u64, ()> = nom::bits::complete::take(width)((&bytes[start / 8..], start % 8));
    taken.map_or(0, |(_, number)| number)
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut all = Self::new();
        bits.into_iter().for_each(|bit| all.push(bit));
        all
    }
}

/// A character that is no digit of the bit string's base.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is not a {base} digit; write the bits as 0 and 1, or as hex behind 0x")]
pub struct ParseBitsError {
    found: char,
    base: &'static str,
}

/// Reads `0` and `1`, or hex behind `0x`. White space, `_` and `:` may separate digits.
impl FromStr for Bits {
    type Err = ParseBitsError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let (digits, width, base) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
            Some(hex) => (hex, 4, "hex"),
            None => (text, 1, "binary"),
        };
        let mut bits = Self::new();
        for found in digits.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != ':') {
            let digit = found.to_digit(1 << width).ok_or(ParseBitsError { found, base })?;
            bits.push_uint(digit.into(), width);
        }
        Ok(bits)
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.iter().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bits({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_across_byte_boundaries() {
        let bits: Bits = "0x0123_4567_89ab_cdef_f".parse().unwrap();
        assert_eq!(bits.uint(4, 64), Some(0x1234_5678_9abc_deff));
        assert_eq!(bits.uint(7, 5), Some(0b10010));
        assert_eq!(bits.uint(68, 0), Some(0));
        assert_eq!(bits.uint(66, 3), None);
    }

    #[test]
    fn equal_strings_are_equal_however_they_were_made() {
        let typed: Bits = "1011 0".parse().unwrap();
        assert_eq!(Bits::from_bytes(&[0b1011_0111, 0xff], 5), typed);
        assert_eq!("00 10110".parse::<Bits>().unwrap().slice(2..99), typed);
        assert_eq!(typed.to_string(), "10110");
    }

    #[test]
    fn every_range_is_read_sliced_and_appended_as_it_would_be_bit_by_bit() {
        let bits = Bits::from_bytes(&b"\xf3 tetrascope \xff".repeat(9), 1001);
        // The longer ones lie around the lengths at which the room grows.
        let ends = (0..=109).chain([447, 448, 455, 456, 457, 967, 968, 1001]);
        for (start, end) in ends.flat_map(|end| (0..=end).map(move |start| (start, end))) {
            let expected: Vec<_> = bits.iter().take(end).skip(start).collect();
            let mut appended = bits.slice(0..start);
            appended.append_range(&bits, start..end);
            assert!(bits.slice(start..end).iter().eq(expected.iter().copied()));
            assert_eq!(appended, Bits::from_bytes(bits.as_bytes(), end));
            let number =
                (end - start <= 64).then(|| expected.iter().fold(0, |number, &bit| number << 1 | u64::from(bit)));
            assert_eq!(bits.uint(start, end - start), number);
            assert_eq!(appended.uint(start, end - start), number);
            assert_eq!(appended, Bits::from_bytes(&bits.as_bytes()[..end.div_ceil(8)], end));
            assert_eq!(appended.has_ones_from(start), expected.contains(&true));
        }
    }

    #[test]
    fn a_wrong_digit_is_named() {
        assert!("0102".parse::<Bits>().unwrap_err().to_string().starts_with("'2' is not a binary digit"));
    }
}
