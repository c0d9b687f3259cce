//! Carrier numbers as frequencies (TS 100 392-15 clauses 4 to 6).

use crate::Kind;
use crate::language::Formula;
use crate::types::tree::Stored;

const BAND_HZ: u64 = 100_000_000;
const DEFINED_BANDS: std::ops::RangeInclusive<u64> = 1..=9;
/// The distance between two carrier numbers.
pub(crate) const RASTER_HZ: u64 = 25_000;
const OFFSETS_HZ: [i64; 4] = [0, 6_250, -6_250, 12_500];
const BANDWIDTHS_HZ: [u64; 4] = [25_000, 50_000, 100_000, 150_000];

/// The elements that give a carrier number its meaning, as they are on the air.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Band {
    pub(crate) frequency_band: u64,
    pub(crate) offset: u64,
    pub(crate) duplex_spacing: u64,
    pub(crate) reverse_operation: u64,
}

impl Band {
    /// The centre of a channel. Its carrier number is that of its lowest 25 kHz; `bandwidth` is the element's value.
    pub(crate) fn downlink_hz(self, carrier: u64, bandwidth: u64) -> Option<u64> {
        let base = DEFINED_BANDS.contains(&self.frequency_band).then(|| self.frequency_band * BAND_HZ)?;
        let widening = (BANDWIDTHS_HZ.get(bandwidth as usize)? - RASTER_HZ) / 2;
        (base + carrier * RASTER_HZ + widening).checked_add_signed(*OFFSETS_HZ.get(self.offset as usize)?)
    }

    pub(crate) fn uplink_hz(self, carrier: u64, bandwidth: u64) -> Option<u64> {
        let (downlink, spacing) = (self.downlink_hz(carrier, bandwidth)?, self.duplex_spacing_khz()? * 1000);
        Some(if self.reverse_operation == 0 { downlink - spacing } else { downlink + spacing })
    }

    /// Table 2; the other combinations are reserved.
    fn duplex_spacing_khz(self) -> Option<u64> {
        Some(match (self.frequency_band, self.duplex_spacing) {
            (_, 2) => 0,
            (1, 0) => 1_600,
            (2..=6, 0) => 10_000,
            (1, 1) => 4_500,
            (3, 1) => 36_000,
            (4, 1) => 7_000,
            (8 | 9, 1) => 45_000,
            (3 | 4, 3) => 8_000,
            (8 | 9, 3) | (3, 4) => 18_000,
            (4, 4) => 5_000,
            (6 | 7, 4) => 30_000,
            (9, 4) => 39_000,
            (4, 5) => 9_500,
            _ => return None,
        })
    }
}

/// From the carrier number, the band, the offset and, if there is one, the bandwidth.
pub(crate) static DOWNLINK_HZ: Formula = Formula { kind: Kind::Uint, compute: downlink };

/// From the carrier number, the band, the offset, the duplex spacing, reverse operation and, if there is one, the
/// bandwidth.
pub(crate) static UPLINK_HZ: Formula = Formula { kind: Kind::Uint, compute: uplink };

fn downlink(inputs: &[u64]) -> Option<Stored> {
    let &[carrier, frequency_band, offset, ref bandwidth @ ..] = inputs else { return None };
    let band = Band { frequency_band, offset, ..Band::default() };
    band.downlink_hz(carrier, bandwidth.first().copied().unwrap_or(0)).map(Stored::Uint)
}

fn uplink(inputs: &[u64]) -> Option<Stored> {
    let &[carrier, frequency_band, offset, duplex_spacing, reverse_operation, ref bandwidth @ ..] = inputs else {
        return None;
    };
    let band = Band { frequency_band, offset, duplex_spacing, reverse_operation };
    band.uplink_hz(carrier, bandwidth.first().copied().unwrap_or(0)).map(Stored::Uint)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_moves_the_carrier() {
        let hz = |offset| Band { frequency_band: 4, offset, ..Band::default() }.downlink_hz(2795, 0);
        assert_eq!([0, 1, 2, 3].map(hz), [469_875_000, 469_881_250, 469_868_750, 469_887_500].map(Some));
    }

    #[test]
    fn the_example_of_annex_a_holds_and_reverses() {
        let band = Band { frequency_band: 3, offset: 3, duplex_spacing: 0, reverse_operation: 0 };
        assert_eq!((band.downlink_hz(3600, 0), band.uplink_hz(3600, 0)), (Some(390_012_500), Some(380_012_500)));
        assert_eq!(Band { reverse_operation: 1, ..band }.uplink_hz(3600, 0), Some(400_012_500));
    }

    #[test]
    fn a_wide_channel_is_centred() {
        assert_eq!(Band { frequency_band: 4, ..Band::default() }.downlink_hz(1000, 3), Some(425_062_500));
    }

    #[test]
    fn reserved_values_give_no_frequency() {
        assert_eq!(Band::default().downlink_hz(1000, 0), None);
        assert_eq!(Band { frequency_band: 8, ..Band::default() }.uplink_hz(1000, 0), None);
    }
}
