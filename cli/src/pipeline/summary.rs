//! The totals of a run: the `summary` record.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use tetrascope_capture::Description;
use tetrascope_demod::CarrierReport;
use tetrascope_dissect::track::Figures;
use tetrascope_dissect::{Block, Direction, Pdu, System, Tracker};

use super::timeline::Reception;
use crate::output::line::frequency;
use crate::output::spool;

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

#[derive(Serialize)]
#[serde(tag = "type", rename = "summary")]
pub(crate) struct Summary {
    pub(crate) input: String,
    /// Seconds of signal.
    pub(crate) duration: f64,
    pub(crate) blocks_ok: u64,
    pub(crate) blocks_bad: u64,
    pub(crate) pdus: BTreeMap<&'static str, u64>,
    pub(crate) expert: BTreeMap<&'static str, u64>,
    pub(crate) figures: Figures,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) traffic: Option<crate::traffic::Totals>,
    pub(crate) samples_dropped: u64,
    pub(crate) gaps: u64,
    /// Records that an output could not pass on during a live run.
    pub(crate) records_dropped: u64,
    /// Carriers that calls were sent to, and that were not received.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) missed_carriers_hz: Vec<u64>,
    pub(crate) carriers: Vec<CarrierSummary>,
    /// Signals of no system that we know.
    #[serde(skip)]
    pub(crate) other_signals: Vec<CarrierSummary>,
}

#[derive(Serialize, Clone)]
pub(crate) struct CarrierSummary {
    /// The number that its blocks bear.
    #[serde(skip)]
    pub(crate) id: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) frequency_hz: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) offset_hz: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) system: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) direction: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cell: Option<String>,
    pub(crate) blocks_ok: u64,
    pub(crate) blocks_bad: u64,
    pub(crate) corrected_bits: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) level_dbfs: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) snr_db: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) frequency_error_hz: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) vector_error_rms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) vector_error_peak: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) swapped_iq: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bandwidth_hz: Option<u32>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) bursts: bool,
}

impl From<&CarrierReport> for CarrierSummary {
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

fn rounded(value: f64, decimals: i32) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

impl Summary {
    pub(super) fn new(input: &Description, counts: Counts, figures: Figures, reception: &Reception) -> Self {
        let Counts { blocks_ok, blocks_bad, pdus: by_address, expert, carriers } = counts;
        let mut pdus = BTreeMap::new();
        by_address.into_iter().for_each(|(name, count)| *pdus.entry(name).or_default() += count);
        let measured = reception.carriers.iter().filter(|report| report.system.is_some());
        let is_measured = |counted: &CarrierReport| {
            measured.clone().any(|report| (report.id, report.direction) == (counted.id, counted.direction))
        };
        let counted = carriers.values().filter(|counted| !is_measured(counted));
        Self {
            input: input.name.clone(),
            duration: rounded(reception.seconds, 6),
            blocks_ok,
            blocks_bad,
            pdus,
            expert,
            figures,
            samples_dropped: reception.samples_dropped,
            gaps: reception.gaps,
            records_dropped: spool::take_dropped(),
            traffic: None,
            missed_carriers_hz: Vec::new(),
            carriers: measured.clone().chain(counted).map(Into::into).collect(),
            other_signals: reception.carriers.iter().filter(|report| report.system.is_none()).map(Into::into).collect(),
        }
    }

    /// A TETRAPOL frame does not name its cell; only the broadcast does.
    pub(super) fn with_cells(mut self, tracker: &Tracker) -> Self {
        for place in tracker.cells().map(|cell| cell.place).filter(|place| place.tetrapol_cell.is_some()) {
            let on_it = self.carriers.iter_mut().filter(|carrier| carrier.id == Some(place.carrier.id));
            on_it.for_each(|carrier| carrier.cell = place.cell_name());
        }
        self
    }

    /// What the user should know even if all went well.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.carriers.iter().any(|carrier| carrier.swapped_iq) {
            warnings.push(format!("{}: I and Q are swapped; it was decoded all the same", self.input));
        }
        if self.samples_dropped > 0 {
            let gaps = if self.gaps == 1 { "one gap".to_owned() } else { format!("{} gaps", self.gaps) };
            warnings.push(format!("{}: {} samples were dropped, in {gaps}", self.input, self.samples_dropped));
        }
        if self.records_dropped > 0 {
            warnings.push(format!("{} records were dropped by outputs that fell behind", self.records_dropped));
        }
        warnings
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { input, duration, blocks_ok, blocks_bad, .. } = self;
        let pdus: u64 = self.pdus.values().sum();
        write!(f, "{input}: {pdus} PDUs in {duration:.1} s, from {blocks_ok} good blocks and {blocks_bad} bad")?;
        match &self.carriers[..] {
            [CarrierSummary { snr_db: Some(snr), frequency_error_hz: Some(error), frequency_hz, offset_hz, .. }] => {
                let place = frequency(*frequency_hz, *offset_hz).unwrap_or_default();
                write!(f, " at {place}, SNR {snr} dB, {error:+} Hz off")?;
            }
            [] | [_] => {}
            several => write!(f, " on {} carriers", several.len())?,
        }
        let notes: Vec<_> = self.expert.iter().map(|(code, count)| format!("{count} {code}")).collect();
        if notes.is_empty() { Ok(()) } else { write!(f, "; notes: {}", notes.join(", ")) }
    }
}
