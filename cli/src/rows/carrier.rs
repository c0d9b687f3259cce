//! A carrier or another signal.

use serde::Serialize;
use tetrascope_pipeline::{CarrierTotals, frequency};

use crate::output::table::Column;

/// What a carrier says of its cell.
#[derive(Serialize, Default, Clone, Copy)]
pub(crate) struct Broadcast {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) location_area: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) main_carrier_hz: Option<u64>,
}

pub(crate) const COLUMNS: [Column; 13] = [
    ("carrier", true),
    ("system", false),
    ("link", false),
    ("cell", false),
    ("LA", true),
    ("main carrier", true),
    ("dBFS", true),
    ("SNR dB", true),
    ("off Hz", true),
    ("EVM %", true),
    ("blocks", true),
    ("bad", true),
    ("note", false),
];

pub(crate) fn row(carrier: &CarrierTotals, broadcast: Broadcast) -> [String; COLUMNS.len()] {
    let measured = |value: Option<f64>, decimals: usize| value.map(|value| format!("{value:.decimals$}"));
    let counted = |count: u64| carrier.system.map(|_| count.to_string());
    let unknown = carrier.bandwidth_hz.filter(|_| carrier.system.is_none());
    let unknown = unknown
        .map(|hz| format!("{:.0} kHz wide{}", f64::from(hz) / 1e3, if carrier.bursts { ", in bursts" } else { "" }));
    // A stream of bits has no place in a band.
    let offset_hz = carrier.offset_hz.filter(|&hz| hz != 0 || carrier.level_dbfs.is_some());
    [
        frequency(carrier.frequency_hz, offset_hz),
        Some(carrier.system.unwrap_or("?").to_owned()),
        carrier.direction.map(str::to_owned),
        carrier.cell.clone(),
        broadcast.location_area.map(|area| area.to_string()),
        frequency(broadcast.main_carrier_hz, None),
        measured(carrier.level_dbfs, 1),
        measured(carrier.snr_db, 1),
        measured(carrier.frequency_error_hz, 0),
        measured(carrier.vector_error_rms.map(|share| share * 100.0), 1),
        counted(carrier.blocks_ok + carrier.blocks_bad),
        counted(carrier.blocks_bad),
        unknown.or_else(|| carrier.swapped_iq.then(|| "I and Q swapped".to_owned())),
    ]
    .map(Option::unwrap_or_default)
}
