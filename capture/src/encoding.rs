//! How one number of a sample is stored, and the loops that convert it.

use fearless_simd::{Level, dispatch};

use crate::Format;

const FULL_SCALE_8: f32 = 128.0;
const FULL_SCALE_16: f32 = 32_768.0;
const FULL_SCALE_24: f32 = 8_388_608.0;
const FULL_SCALE_32: f32 = 2_147_483_648.0;
/// An RTL-SDR's zero lies between two codes.
const MIDDLE_U8: f32 = 127.5;

/// A little-endian number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    U8,
    /// Unsigned around 128, as in WAV.
    Excess128,
    I8,
    U16,
    I16,
    I24,
    /// 24 significant bits, sign-extended to 32.
    I24In32,
    U32,
    I32,
    F32,
    F64,
}

impl Encoding {
    /// The encoding of a format that has no header.
    pub(crate) fn of_raw(format: Format) -> Option<Self> {
        match format {
            Format::Cf32 | Format::Symbols => Some(Self::F32),
            Format::Cs16 => Some(Self::I16),
            Format::Cs8 => Some(Self::I8),
            Format::Cu8 => Some(Self::U8),
            _ => None,
        }
    }

    pub(crate) const fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::Excess128 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::I24 => 3,
            Self::I24In32 | Self::U32 | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Replaces `values` with the numbers in `bytes`, scaled so that full scale is 1.
    pub(crate) fn decode(self, bytes: &[u8], values: &mut Vec<f32>) {
        fn each<const N: usize>(bytes: &[u8], values: &mut Vec<f32>, convert: impl Fn([u8; N]) -> f32) {
            let numbers = bytes.as_chunks().0;
            values.resize(numbers.len(), 0.0);
            dispatch!(Level::new(), _ => {
                for (value, &number) in values.iter_mut().zip(numbers) {
                    *value = convert(number);
                }
            });
        }
        match self {
            Self::U8 => each(bytes, values, |[byte]| (f32::from(byte) - MIDDLE_U8) * MIDDLE_U8.recip()),
            Self::Excess128 => each(bytes, values, |[byte]| f32::from(byte) / FULL_SCALE_8 - 1.0),
            Self::I8 => each(bytes, values, |b| f32::from(i8::from_le_bytes(b)) / FULL_SCALE_8),
            Self::U16 => each(bytes, values, |b| f32::from(u16::from_le_bytes(b)) / FULL_SCALE_16 - 1.0),
            Self::I16 => each(bytes, values, |b| f32::from(i16::from_le_bytes(b)) / FULL_SCALE_16),
            Self::I24 => each(bytes, values, |[a, b, c]| i32::from_le_bytes([0, a, b, c]) as f32 / FULL_SCALE_32),
            Self::I24In32 => each(bytes, values, |b| i32::from_le_bytes(b) as f32 / FULL_SCALE_24),
            Self::U32 => each(bytes, values, |b| (i32::from_le_bytes(b) ^ i32::MIN) as f32 / FULL_SCALE_32),
            Self::I32 => each(bytes, values, |b| i32::from_le_bytes(b) as f32 / FULL_SCALE_32),
            Self::F32 => each(bytes, values, f32::from_le_bytes),
            Self::F64 => each(bytes, values, |b| f64::from_le_bytes(b) as f32),
        }
    }

    /// Replaces `bytes` with `values`. Integers are rounded, and clipped at full scale.
    pub(crate) fn encode(self, values: &[f32], bytes: &mut Vec<u8>) {
        fn each<const N: usize>(values: &[f32], bytes: &mut Vec<u8>, convert: impl Fn(f32) -> [u8; N]) {
            bytes.clear();
            bytes.extend(values.iter().flat_map(|&value| convert(value)));
        }
        // `f32::round` is a library call on plain x86-64; the casts below truncate.
        let away = |value: f32| value + 0.5_f32.copysign(value);
        let i24 = |value: f32| away(value * FULL_SCALE_24).clamp(-FULL_SCALE_24, FULL_SCALE_24 - 1.0) as i32;
        match self {
            Self::U8 => each(values, bytes, |v| [away(v * MIDDLE_U8 + MIDDLE_U8) as u8]),
            Self::Excess128 => each(values, bytes, |v| [away((v + 1.0) * FULL_SCALE_8) as u8]),
            Self::I8 => each(values, bytes, |v| (away(v * FULL_SCALE_8) as i8).to_le_bytes()),
            Self::U16 => each(values, bytes, |v| (away((v + 1.0) * FULL_SCALE_16) as u16).to_le_bytes()),
            Self::I16 => each(values, bytes, |v| (away(v * FULL_SCALE_16) as i16).to_le_bytes()),
            Self::I24 => each(values, bytes, |v| [0, 8, 16].map(|shift| (i24(v) >> shift) as u8)),
            Self::I24In32 => each(values, bytes, |v| i24(v).to_le_bytes()),
            Self::U32 => each(values, bytes, |v| ((v * FULL_SCALE_32) as i32 ^ i32::MIN).to_le_bytes()),
            Self::I32 => each(values, bytes, |v| ((v * FULL_SCALE_32) as i32).to_le_bytes()),
            Self::F32 => each(values, bytes, f32::to_le_bytes),
            Self::F64 => each(values, bytes, |v| f64::from(v).to_le_bytes()),
        }
    }
}
