//! The totals of a run: the `summary` record.

use std::collections::BTreeMap;

use serde::Serialize;
use tetrascope_demod::CarrierReport;
use tetrascope_dissect::track::Figures;
use tetrascope_dissect::{Block, Direction, KeyReport, Pdu, System, Tracker};

use crate::Finding;
use crate::stream::Stream;
use crate::timeline::Timeline;

/// A pcap may name any number of carriers; those past this count only in the totals.
const MOST_CARRIERS: usize = 8192;

#[derive(Default)]
pub(super) struct Counts {
    blocks_ok: u64,
    blocks_bad: u64,
    /// By the address of the name, which is quicker to compare. So a name may stand more than once.
    pdus: Vec<(&'static str, u64)>,
    expert: BTreeMap<&'static str, u64>,
    /// By number, and whether it is the uplink. A receiver of IQ reports more than this.
    carriers: BTreeMap<(u32, bool), CarrierReport>,
}

impl Counts {
    #[inline]
    pub(super) fn add(&mut self, block: Option<&Block>, pdus: &[Pdu]) {
        if let Some(block) = block.filter(|block| block.channel.is_signalling()) {
            self.add_block(block);
        }
        for pdu in pdus {
            match self.pdus.iter_mut().find(|(name, _)| std::ptr::eq(*name, pdu.name)) {
                Some((_, count)) => *count += 1,
                None => self.pdus.push((pdu.name, 1)),
            }
            pdu.tree.notes().iter().for_each(|note| *self.expert.entry(note.code.name()).or_default() += 1);
        }
    }

    fn add_block(&mut self, block: &Block) {
        *(if block.crc_ok { &mut self.blocks_ok } else { &mut self.blocks_bad }) += 1;
        let key = (block.carrier.id, block.direction == Direction::Uplink);
        if self.carriers.len() >= MOST_CARRIERS && !self.carriers.contains_key(&key) {
            return;
        }
        let report = self.carriers.entry(key).or_default();
        (report.id, report.system, report.direction) =
            (Some(block.carrier.id), Some(block.system), Some(block.direction));
        (report.frequency_hz, report.offset_hz) = (block.carrier.frequency_hz, block.carrier.offset_hz.unwrap_or(0));
        report.cell = block.cell.or(report.cell);
        if block.crc_ok {
            report.blocks_ok += 1;
            report.corrected_bits += u64::from(block.quality.corrected_bits.unwrap_or(0));
        } else {
            report.blocks_bad += 1;
        }
    }
}

/// The totals of a run: its closing record.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
#[serde(tag = "type", rename = "summary")]
pub struct Summary {
    /// The input's name.
    pub input: String,
    /// How many seconds into the recording the run began.
    #[serde(skip_serializing_if = "is_zero")]
    pub start: f64,
    /// Seconds of signal from there on.
    pub duration: f64,
    /// Signalling blocks that passed their CRC.
    pub blocks_ok: u64,
    /// Those that failed it.
    pub blocks_bad: u64,
    /// How many PDUs had each name.
    pub pdus: BTreeMap<&'static str, u64>,
    /// How many expert notes had each code.
    pub expert: BTreeMap<&'static str, u64>,
    /// How the network performed.
    pub figures: Figures,
    /// Present if traffic was decoded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traffic: Option<TrafficTotals>,
    /// What came of each key that was given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keys: Vec<KeyReport>,
    /// Samples, bits or datagrams that the input lost.
    pub samples_dropped: u64,
    /// How often it lost some.
    pub gaps: u64,
    /// Records that the caller's outputs could not pass on. It is the caller's to set.
    pub records_dropped: u64,
    /// How fast the receiver's sample clock ran, in parts per million, as the carriers' symbols show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_error_ppm: Option<f64>,
    /// The same for an uplink that was received beside the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uplink_clock_error_ppm: Option<f64>,
    /// Carriers that calls were sent to, and that were not received.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missed_carriers_hz: Vec<u64>,
    /// What was wrong with the reception.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reception: Vec<Finding>,
    /// Each link that was received.
    pub carriers: Vec<CarrierTotals>,
    /// Signals of no system that we know.
    #[serde(skip)]
    pub other_signals: Vec<CarrierTotals>,
}

/// One link of a carrier, or another signal. Only IQ has the measurements, which are a [`CarrierReport`]'s, rounded.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CarrierTotals {
    /// The number that its blocks bear.
    #[serde(skip)]
    pub id: Option<u32>,
    /// Its frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency_hz: Option<u64>,
    /// Its distance from the centre, where the frequency is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset_hz: Option<i64>,
    /// The name of its [`System`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system: Option<&'static str>,
    /// The name of its [`Direction`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<&'static str>,
    /// The name of its cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
    /// Signalling blocks that passed their CRC.
    pub blocks_ok: u64,
    /// Those that failed it.
    pub blocks_bad: u64,
    /// Bit errors mended in the good blocks.
    pub corrected_bits: u64,
    /// Its power.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level_dbfs: Option<f64>,
    /// Its signal-to-noise ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snr_db: Option<f64>,
    /// How far it lies from its channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency_error_hz: Option<f64>,
    /// The vector error, as a share of a symbol's amplitude.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vector_error_rms: Option<f64>,
    /// The peak of that error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vector_error_peak: Option<f64>,
    /// Whether I and Q are swapped.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub swapped_iq: bool,
    /// The width of a signal of no known system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth_hz: Option<u32>,
    /// Whether such a signal comes in bursts.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub bursts: bool,
}

/// What became of an input's traffic.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct TrafficTotals {
    /// The files that the caller wrote of it. It is the caller's to set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub files: Option<u64>,
    /// The calls with traffic that is encrypted, end to end or on the air interface.
    pub encrypted_calls: u64,
    /// The calls with traffic of which no PDU said that it is clear.
    pub doubtful_calls: u64,
    /// The traffic slots that belong to no call that is followed.
    pub slots_without_call: u64,
    /// Whether the input is known to hold traffic slots at all. A capture has them only on request.
    #[serde(skip)]
    pub has_slots: bool,
}

impl From<&CarrierReport> for CarrierTotals {
    fn from(report: &CarrierReport) -> Self {
        let measured = |value: Option<f32>, decimals| value.map(|value| rounded(value.into(), decimals));
        Self {
            id: report.id,
            frequency_hz: report.frequency_hz,
            offset_hz: report.frequency_hz.is_none().then_some(report.offset_hz),
            system: report.system.map(System::name),
            direction: report.direction.map(Direction::name),
            cell: report.cell.map(|cell| cell.to_string()),
            blocks_ok: report.blocks_ok,
            blocks_bad: report.blocks_bad,
            corrected_bits: report.corrected_bits,
            level_dbfs: measured(report.level_dbfs, 1),
            snr_db: measured(report.snr_db, 1),
            frequency_error_hz: measured(report.frequency_error_hz, 0),
            vector_error_rms: measured(report.vector_error_rms, 3),
            vector_error_peak: measured(report.vector_error_peak, 3),
            swapped_iq: report.swapped_iq,
            bandwidth_hz: report.system.is_none().then_some(report.bandwidth_hz),
            bursts: report.bursts,
        }
    }
}

pub(super) fn rounded(value: f64, decimals: i32) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

fn is_zero(seconds: &f64) -> bool {
    *seconds == 0.0
}

impl Summary {
    /// The time at which the run ended.
    pub fn end(&self) -> f64 {
        self.start + self.duration
    }

    pub(super) fn new(timeline: &Timeline, counts: Counts, tracker: &Tracker) -> Self {
        let Counts { blocks_ok, blocks_bad, pdus: by_address, expert, carriers } = counts;
        let (mut pdus, start) = (BTreeMap::new(), timeline.main.demodulator.start);
        by_address.into_iter().for_each(|(name, count)| *pdus.entry(name).or_default() += count);
        let (measured, others): (Vec<_>, Vec<_>) = timeline.reports().into_iter().partition(|it| it.system.is_some());
        let is_measured = |counted: &CarrierReport| {
            measured.iter().any(|report| (report.id, report.direction) == (counted.id, counted.direction))
        };
        let counted = carriers.values().filter(|counted| !is_measured(counted));
        let mut carriers: Vec<CarrierTotals> = measured.iter().chain(counted).map(Into::into).collect();
        // A TETRAPOL frame does not name its cell; only the broadcast does.
        for place in tracker.cells().map(|cell| cell.place).filter(|place| place.tetrapol_cell.is_some()) {
            let on_it = carriers.iter_mut().filter(|carrier| carrier.id == Some(place.carrier.id));
            on_it.for_each(|carrier| carrier.cell = place.cell_name());
        }
        let clock = |input: usize| timeline.inputs().nth(input)?.clock_error_ppm().map(|ppm| rounded(ppm, 1));
        Self {
            clock_error_ppm: clock(0),
            uplink_clock_error_ppm: clock(1),
            input: timeline.description().name.clone(),
            start,
            duration: rounded(
                timeline.inputs().map(|stream| stream.demodulator.seconds()).fold(start, f64::max) - start,
                6,
            ),
            blocks_ok,
            blocks_bad,
            pdus,
            expert,
            figures: tracker.figures(),
            samples_dropped: timeline.inputs().map(|stream| stream.losses.samples).fold(0, u64::saturating_add),
            gaps: timeline.gaps(),
            records_dropped: 0,
            traffic: None,
            keys: Vec::new(),
            missed_carriers_hz: Vec::new(),
            reception: timeline.inputs().flat_map(Stream::findings).collect(),
            carriers,
            other_signals: others.iter().map(Into::into).collect(),
        }
    }
}
