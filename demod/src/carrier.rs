//! The contract between the front end, which cuts carriers out of the band, and the receiver of one carrier.

use num_complex::Complex32;
use tetrascope_dissect::{Block, Carrier, CellCode, Channel, TdmaTime};

/// Each further cell on a shared carrier adds a multiple of this to the carrier's number in its blocks, so that all
/// that follows keeps the cells apart as it does carriers.
pub(crate) const SHARER_STEP: u32 = 1 << 16;

/// The costliest way in which a receiver tries to read a TETRA burst. Each takes in those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Passes {
    /// Differential detection, which is all that a clean signal needs.
    Differential,
    /// Coherent detection too, for noise and fading.
    Coherent,
    /// The equaliser too, for echoes.
    #[default]
    Equaliser,
}

/// A slot of a cell whose start, in seconds from the start of the input, and number are known.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CellTime {
    pub(crate) cell: CellCode,
    pub(crate) time: f64,
    pub(crate) tdma: TdmaTime,
}

/// What the receiver of one carrier is told when it starts.
///
/// The front end mixes the carrier down to about zero. The signal then lies
/// usually within 500 Hz of zero, and within 2 kHz for a lone weak burst. Later drift is the receiver's to track. The
/// front end glides after a carrier that strays far, but the samples never step in phase or frequency.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Setup {
    /// Samples per second by the input's clock. For TETRA it is 36 000 at common input rates and within 1 % of that
    /// at any other; the clock itself may be 100 ppm off.
    pub(crate) rate: f64,
    /// Seconds from the start of the input to the first sample, with the filter's delay removed. It may be negative.
    pub(crate) start_time: f64,
    /// The carrier to name in each block. The front end may put it right afterwards.
    pub(crate) carrier: Carrier,
    /// For an uplink, the code to descramble with. For a downlink, a code to try until a SYNC gives the true one.
    pub(crate) cell: Option<CellCode>,
    /// Whether traffic blocks are wanted.
    pub(crate) traffic: bool,
}

/// How a receiver is getting on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Status {
    /// Whether it is following bursts of its system now. An uplink counts as locked while it hears bursts.
    pub(crate) locked: bool,
    /// How far above zero the signal lies in the samples as they were given, whether or not I and Q are swapped.
    pub(crate) frequency_error_hz: Option<f32>,
    /// Whether the signal decodes only with I and Q exchanged.
    pub(crate) swapped_iq: bool,
    /// No block that is still to come starts before this time. Every carrier's output waits for it, so it keeps up
    /// with the samples unless real bursts are being held, as they are before the first SYNC.
    pub(crate) settled_until: f64,
}

/// When a burst came in, by the input's clock.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrival {
    pub(crate) time: f64,
    pub(crate) snr_db: Option<f32>,
}

/// Whether a block shows that its receiver suits the signal. A TETRAPOL carrier may bear nothing but voice.
pub(crate) fn is_proof(block: &Block) -> bool {
    block.crc_ok && (block.channel.is_signalling() || block.channel == Channel::VoiceFrame)
}

/// Turns the samples of one carrier into blocks.
///
/// Several may be tried on one signal; the first to give a signalling block with a good CRC keeps it.
pub(crate) trait CarrierReceiver: Send {
    /// Takes the next samples, about a tenth of a second at a time, and appends the blocks that they complete in order
    /// of time.
    ///
    /// The samples are finite and have passed the system's matched filter (for TETRA the root raised cosine of
    /// roll-off 0.35) at unit gain, so the squared magnitude of a symbol is the carrier's power relative to full
    /// scale. Samples that the source dropped are zeros. `Quality::frequency_error_hz` is measured as in [`Status`];
    /// the front end refers it to the nominal frequency.
    fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>);

    /// Appends whatever is still held. No samples follow.
    fn finish(&mut self, blocks: &mut Vec<Block>);

    /// The state after the last sample.
    fn status(&self) -> Status;

    /// The symbols of the latest burst at unit mean power, with the carrier's phase and frequency taken off.
    fn constellation(&self) -> Vec<Complex32> {
        Vec::new()
    }

    /// Gives up the arrivals of its latest bursts, if its blocks do not show them all.
    fn take_arrivals(&mut self, _take: &mut dyn FnMut(Arrival)) {}

    /// Tells an uplink of a block of its downlink, which gives the cell, the slot grid and the use of each slot.
    ///
    /// Blocks come in order of time, and ahead of the samples of their slot by up to a few seconds.
    fn follow_downlink(&mut self, _block: &Block) {}

    /// Appends the latest slot of each cell that a TETRA downlink has shown.
    fn cell_times(&self, _cells: &mut Vec<CellTime>) {}

    /// Tells a TETRA downlink of the cells on the band's other carriers, in case it sends no SYNC of its own.
    fn hear_of_cells(&mut self, _cells: &[CellTime]) {}

    /// Spends no more than these passes on the bursts that follow.
    fn limit_passes(&mut self, _passes: Passes) {}
}
