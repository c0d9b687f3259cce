//! The algorithms that EN 300 392-7 names, as they were published in 2023. Every one takes a whole key.

mod hurdle;
pub(super) mod taa1;
mod tables;
mod tea;
#[cfg(test)]
mod vectors;

pub(super) use tea::Generator;

/// An SCK, CCK, DCK, GCK or a key made from them; also a challenge or a seed.
pub(super) type Bytes10 = [u8; 10];
/// K, or a session key made from it.
pub(super) type Bytes16 = [u8; 16];

fn xor<const N: usize>(a: [u8; N], b: [u8; N]) -> [u8; N] {
    std::array::from_fn(|index| a[index] ^ b[index])
}

/// `N` bytes from `start` on.
fn part<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    std::array::from_fn(|index| bytes[start + index])
}

/// The first `N` of `bytes`, with zeros for any that are missing.
fn gathered<const N: usize>(bytes: impl IntoIterator<Item = u8>) -> [u8; N] {
    let mut bytes = bytes.into_iter();
    std::array::from_fn(|_| bytes.next().unwrap_or(0))
}
