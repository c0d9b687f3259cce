//! Decides which downlinks an uplink may belong to.

use tetrascope_dissect::CellCode;

use super::entry::Entry;
use super::raster::duplex_rank;
use super::registry::Registry;
use crate::band::Round;

/// The most cells that are tried on one uplink.
const MAX_PARTNERS: usize = 8;
/// How far the measured distance of a pair may be from its duplex spacing. Both have the same tuning error.
const PAIR_REACH_HZ: f64 = 5_000.0;
/// The same between two recordings, of which the uplink's has an unknown tuning error.
const RECORDINGS_REACH_HZ: f64 = 10_000.0;

/// A guess at what an uplink belongs to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Partner {
    pub(crate) cell: CellCode,
    /// The entry of the downlink; absent when the user gave the cell.
    pub(crate) downlink: Option<usize>,
}

/// How well a downlink fits an uplink; the best sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The two were paired before.
    Known,
    /// They are as far apart as another pair is.
    LikeOthers,
    /// They are a duplex spacing apart.
    Duplex(usize),
    /// Nothing speaks for it or against it.
    Free,
    /// The downlink has another uplink.
    Occupied,
}

/// The partners to try on an uplink seen at `hz`: for each cell the downlink that fits best, the likeliest first.
pub(crate) fn partners(round: Round, registry: &Registry, hz: f64) -> Vec<Partner> {
    let (config, entries) = (round.config, &registry.entries);
    // Places are compared without the receiver's drift, and in the sense of the samples.
    let steadied = |hz: f64| registry.steadied(config, hz, round.now());
    let place = |entry: &Entry| entry.steady_hz.or(entry.air_hz().map(steadied)).map(|hz| entry.on_air(hz));
    let mut own = entries.iter().filter(|entry| entry.seen_hz.is_some() && !entry.is_copy());
    let hz = own.next().map_or(steadied(hz), |entry| entry.on_air(steadied(entry.on_air(hz))));
    let distance = |downlink: &Entry, hz: f64| match (place(downlink), downlink.carrier.frequency_hz, config.center_hz)
    {
        (Some(seen_hz), _, _) => Some((seen_hz - hz, PAIR_REACH_HZ)),
        (None, Some(frequency), Some(center)) => Some((frequency as f64 - center - hz, RECORDINGS_REACH_HZ)),
        _ => downlink.carrier.offset_hz.map(|offset| (offset as f64 - hz, RECORDINGS_REACH_HZ)),
    };
    let uplinks = entries.iter().filter(|entry| !entry.is_copy());
    let pairs: Vec<(usize, f64)> = uplinks.filter_map(|uplink| Some((uplink.downlink?, place(uplink)?))).collect();
    let usual = pairs.first().and_then(|&(downlink, hz)| distance(&entries[downlink], hz));
    let fit = |index: usize| {
        let mut uplinks = pairs.iter().filter(|(downlink, _)| *downlink == index).peekable();
        if uplinks.peek().is_some() {
            return if uplinks.any(|(_, seen_hz)| (seen_hz - hz).abs() < PAIR_REACH_HZ) {
                Fit::Known
            } else {
                Fit::Occupied
            };
        }
        match distance(&entries[index], hz) {
            Some((distance, _)) if usual.is_some_and(|(usual, _)| (usual - distance).abs() < PAIR_REACH_HZ) => {
                Fit::LikeOthers
            }
            Some((distance, reach)) => duplex_rank(distance, reach).map_or(Fit::Free, Fit::Duplex),
            None => Fit::Free,
        }
    };
    let downlinks = entries.iter().enumerate().filter(|(_, entry)| entry.is_partner());
    let mut ranked: Vec<_> = downlinks.filter_map(|(index, entry)| Some((fit(index), index, entry.cell?))).collect();
    ranked.sort();
    let mut partners: Vec<Partner> = Vec::new();
    let room = MAX_PARTNERS - usize::from(config.cell.is_some());
    for (_, index, cell) in ranked {
        if (partners.len() < room || Some(cell) == config.cell) && partners.iter().all(|partner| partner.cell != cell) {
            partners.push(Partner { cell, downlink: Some(index) });
        }
    }
    let given = config.cell.filter(|&cell| partners.iter().all(|partner| partner.cell != cell));
    partners.extend(given.map(|cell| Partner { cell, downlink: None }));
    partners
}
