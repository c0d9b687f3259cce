//! Reads the headers of files and packets with nom.

use nom::Parser;
pub(crate) use nom::bytes::complete::take;
pub(crate) use nom::number::complete::{be_f64, be_u16, be_u32, le_i64, le_u16, le_u32, le_u64, u8 as byte};

/// What follows the `fields` at the start of `bytes`, and their values. The caller knows what a mismatch means.
pub(crate) fn parse<'a, T>(
    bytes: &'a [u8],
    mut fields: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Option<(&'a [u8], T)> {
    fields.parse(bytes).ok()
}

/// The value that stands `offset` bytes into `bytes`.
pub(crate) fn at<'a, T>(
    bytes: &'a [u8],
    offset: usize,
    field: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Option<T> {
    parse(bytes.get(offset..)?, field).map(|(_, value)| value)
}
