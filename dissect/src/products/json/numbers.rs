//! Writes numbers in decimal, several digits at a time.

/// The last eight decimal digits of a number, each in a byte and the first in the lowest.
#[inline(always)]
fn digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

/// Appends the lowest `count` bytes of `digits`. Copying all and cutting back needs no call.
#[inline(always)]
fn push_digits(digits: u64, count: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(&(digits | u64::from_le_bytes([b'0'; 8])).to_le_bytes());
    out.truncate(out.len() - 8 + count);
}

#[inline(always)]
pub(crate) fn integer(number: u64, out: &mut Vec<u8>) {
    if number < 10 { out.push(b'0' + number as u8) } else { long_integer(number, out) }
}

fn long_integer(number: u64, out: &mut Vec<u8>) {
    match number {
        ..100_000_000 => {
            let digits = digits(number as u32);
            let zeros = digits.trailing_zeros() / 8;
            push_digits(digits >> (8 * zeros), 8 - zeros as usize, out);
        }
        _ => out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
    }
}

/// Appends a number of millionths with six decimals, which is far quicker than writing a float.
pub(crate) fn millionths(number: i64, out: &mut Vec<u8>) {
    if number < 0 {
        out.push(b'-');
    }
    integer(number.unsigned_abs() / 1_000_000, out);
    out.push(b'.');
    push_digits(digits((number.unsigned_abs() % 1_000_000) as u32) >> 16, 6, out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_as_the_standard_library_writes_them() {
        let around_powers = (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power)]);
        for number in (0..20_000).chain((0..200_000_000).step_by(9973)).chain(around_powers).chain([u64::MAX]) {
            let mut out = Vec::new();
            integer(number, &mut out);
            millionths(-1 - (number / 2) as i64, &mut out);
            let (whole, part) = ((number / 2 + 1) / 1_000_000, (number / 2 + 1) % 1_000_000);
            assert_eq!(String::from_utf8(out).unwrap(), format!("{number}-{whole}.{part:06}"));
        }
    }
}
