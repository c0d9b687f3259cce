//! The numbers that the standard's text leaves to its attachment.

use std::array::from_fn;
use std::fmt;
use std::io::{Read, Seek};
use std::sync::Arc;

use zip::ZipArchive;

use crate::linear_prediction::{ORDER, Q15};

/// The three codebooks of line spectral pairs: how many vectors each has, and their length (clause 4.2.2.3).
const SPLITS: [(usize, usize); 3] = [(256, 3), (512, 3), (512, 4)];
const COSINES: usize = 256 * 3 + 512 * 3 + 512 * 4;
/// Behind them stand 64 pairs of energies (clause 4.2.2.6).
const NUMBERS: usize = COSINES + 64 * 2;
const Q8: f32 = 256.0;
/// Of all the numbers, each in two bytes with the low one first.
const CRC_32: u32 = 0x9965_ED72;

const TABLES: [&str; 2] = ["CLSP_334.TAB", "ENER_QUA.TAB"];
const MOST_TABLE_BYTES: u64 = 1 << 20;

/// Why something does not give the codebooks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It cannot be unpacked.
    #[error("is no zip archive, or a damaged one ({0})")]
    Unreadable(String),
    /// It is another archive.
    #[error("holds no {0}, so it is not the attachment of EN 300 395-2")]
    Lacks(&'static str),
    /// Its numbers are not those of the standard.
    #[error("has other numbers than the codebooks of EN 300 395-2")]
    Differs,
}

/// The codebooks of the line spectral pairs and of the energies, known to be the standard's. Copies share them.
#[derive(Clone)]
pub struct Codebooks(Arc<[i16]>);

impl fmt::Debug for Codebooks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codebooks").finish_non_exhaustive()
    }
}

impl Codebooks {
    /// Takes them from the zip archive that is attached to the standard.
    pub fn from_archive(archive: impl Read + Seek) -> Result<Self, Error> {
        let unreadable = |error: &dyn fmt::Display| Error::Unreadable(error.to_string());
        let (mut archive, mut bytes) = (ZipArchive::new(archive).map_err(|error| unreadable(&error))?, Vec::new());
        for table in TABLES {
            let name = archive.file_names().flatten().find(|name| name.to_ascii_uppercase().ends_with(table));
            let name = name.ok_or(Error::Lacks(table))?.into_owned();
            let (member, mut text) = (archive.by_name(&name).map_err(|error| unreadable(&error))?, Vec::new());
            member.take(MOST_TABLE_BYTES).read_to_end(&mut text).map_err(|error| unreadable(&error))?;
            let numbers = numbers(&String::from_utf8_lossy(&text)).ok_or(Error::Differs)?;
            bytes.extend(numbers.into_iter().flat_map(i16::to_le_bytes));
        }
        Self::from_bytes(&bytes)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut crc = flate2::Crc::new();
        crc.update(bytes);
        let numbers = bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes);
        (bytes.len() == 2 * NUMBERS && crc.sum() == CRC_32).then(|| Self(numbers.collect())).ok_or(Error::Differs)
    }

    /// The form in which they are kept: each number in two bytes, the low one first.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.iter().flat_map(|number| number.to_le_bytes()).collect()
    }

    pub(crate) fn cosines(&self, indices: [usize; 3]) -> [f32; ORDER] {
        let mut rest = &self.0[..];
        let mut numbers = SPLITS.into_iter().zip(indices).flat_map(|((vectors, length), index)| {
            let codebook;
            (codebook, rest) = rest.split_at(vectors * length);
            &codebook[index * length..][..length]
        });
        from_fn(|_| numbers.next().map_or(0.0, |&number| f32::from(number) / Q15))
    }

    pub(crate) fn energy_errors(&self, index: usize) -> [f32; 2] {
        from_fn(|part| f32::from(self.0[COSINES + 2 * index + part]) / Q8)
    }

    /// Numbers of the right sizes, most of them in a usable order.
    #[cfg(test)]
    pub(crate) fn made_up(rng: &mut impl rand::Rng) -> Self {
        let places = [0, 3, 6].into_iter().zip(SPLITS).flat_map(|(first, (vectors, length))| {
            (0..vectors * length).map(move |index| (first + index % length) as i32)
        });
        let mut numbers: Vec<_> =
            places.map(|place| (28_800 - 6400 * place + rng.random_range(-3900..3900)) as i16).collect();
        numbers.extend((COSINES..NUMBERS).map(|_| rng.random_range(-500..4000)));
        Self(numbers.into())
    }
}

/// What stands between the braces of a C file's arrays. An entry may be a product, such as `16231 * 2`.
fn numbers(text: &str) -> Option<Vec<i16>> {
    let arrays = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let entries = arrays.flat_map(|array| array.split(',')).filter(|entry| !entry.trim().is_empty());
    let product = |entry: &str| {
        entry.split('*').try_fold(1_i16, |product, factor| product.checked_mul(factor.trim().parse().ok()?))
    };
    entries.map(product).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_numbers_or_products() {
        assert_eq!(numbers("/* 3 */ a[2*2] = {\r\n 1, -20 * 2,\n};\nb = { 7 };"), Some(vec![1, -40, 7]));
        assert_eq!((numbers("{ 1, x }"), numbers("{ 20000 * 2 }")), (None, None));
    }
}
