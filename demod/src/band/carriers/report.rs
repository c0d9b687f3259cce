//! What is known of each signal in the band.

use tetrascope_dissect::{Block, Carrier, CellCode, Direction, System};

/// One carrier or unrecognised signal, over the input so far.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct CarrierReport {
    /// The number that its blocks bear; absent for a signal that gave none.
    pub id: Option<u32>,
    /// Its nominal distance from the centre of the input.
    pub offset_hz: i64,
    /// Its nominal frequency, where the centre is known.
    pub frequency_hz: Option<u64>,
    /// Its air interface; absent when it is merely a signal.
    pub system: Option<System>,
    /// Which end sends it, where known.
    pub direction: Option<Direction>,
    /// The width that it takes up.
    pub bandwidth_hz: u32,
    /// For an unrecognised signal, whether it comes in bursts as an uplink does.
    pub bursts: bool,
    /// The cell that it last belonged to.
    pub cell: Option<CellCode>,
    /// Signalling blocks that passed their CRC.
    pub blocks_ok: u64,
    /// Signalling blocks that failed it.
    pub blocks_bad: u64,
    /// Mean power in dB relative to a full-scale tone.
    pub level_dbfs: Option<f32>,
    /// Mean symbol energy over noise density, in dB.
    pub snr_db: Option<f32>,
    /// How far it lies above its nominal frequency, on average.
    pub frequency_error_hz: Option<f32>,
    /// Mean RMS vector error, as a share of the symbol's magnitude.
    pub vector_error_rms: Option<f32>,
    /// The largest vector error in any good block.
    pub vector_error_peak: Option<f32>,
    /// Channel bits that error correction changed in its good signalling blocks.
    pub corrected_bits: u64,
    /// Whether I and Q are swapped. Its frequencies are those on the air, not those of the mirror image.
    pub swapped_iq: bool,
    /// Whether it is being received now.
    pub locked: bool,
}

/// The sums behind a carrier's report.
#[derive(Default)]
pub(crate) struct Tally {
    ok: u64,
    bad: u64,
    corrected_bits: u64,
    level: Mean,
    snr: Mean,
    frequency_error: Mean,
    vector_error: Mean,
    vector_error_peak: Option<f32>,
    failed_level: Mean,
    failed_snr: Mean,
}

impl Tally {
    pub(crate) fn add(&mut self, block: &Block) {
        if !block.channel.is_signalling() {
            return;
        }
        let quality = &block.quality;
        self.level.add(quality.level_dbfs);
        self.snr.add(quality.snr_db);
        self.vector_error.add(quality.vector_error_rms);
        if block.crc_ok {
            self.ok += 1;
            self.corrected_bits += u64::from(quality.corrected_bits.unwrap_or(0));
            self.frequency_error.add(quality.frequency_error_hz);
            self.vector_error_peak =
                quality.vector_error_peak.into_iter().chain(self.vector_error_peak).reduce(f32::max);
        } else {
            self.bad += 1;
            self.failed_level.add(quality.level_dbfs);
            self.failed_snr.add(quality.snr_db);
        }
    }

    /// The mean level and the mean SNR of the blocks that failed.
    pub(crate) fn of_the_failed(&self) -> (Option<f32>, Option<f32>) {
        (self.failed_level.get(), self.failed_snr.get())
    }

    pub(crate) fn report(&self, carrier: Carrier) -> CarrierReport {
        CarrierReport {
            id: Some(carrier.id),
            offset_hz: carrier.offset_hz.unwrap_or(0),
            frequency_hz: carrier.frequency_hz,
            blocks_ok: self.ok,
            blocks_bad: self.bad,
            level_dbfs: self.level.get(),
            snr_db: self.snr.get(),
            frequency_error_hz: self.frequency_error.get(),
            vector_error_rms: self.vector_error.get(),
            vector_error_peak: self.vector_error_peak,
            corrected_bits: self.corrected_bits,
            ..CarrierReport::default()
        }
    }
}

/// The mean of the finite values given.
#[derive(Default)]
pub(crate) struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    pub(crate) fn add(&mut self, value: Option<f32>) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            self.sum += f64::from(value);
            self.count += 1;
        }
    }

    pub(crate) fn get(&self) -> Option<f32> {
        (self.count > 0).then(|| (self.sum / self.count as f64) as f32)
    }
}

/// A power in decibels, no lower than an `f32` sample can express.
pub(crate) fn decibels(power: f64) -> f32 {
    const LEAST_POWER: f64 = 1e-20;
    10.0 * power.max(LEAST_POWER).log10() as f32
}
