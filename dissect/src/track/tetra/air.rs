//! Finds a cell's carriers, which PDUs name by number, among those that are received.

use super::carrier::{Slot, Watch, Watches};
use crate::Carrier;
use crate::protocols::tetra::frequency::RASTER_HZ;
use crate::track::TrafficChannel;

#[derive(Clone, Copy)]
pub(super) struct Air<'a> {
    pub(super) carriers: &'a Watches,
    pub(super) site: u64,
    pub(super) main_carrier: Option<u16>,
    pub(super) main_hz: Option<u64>,
}

impl Air<'_> {
    fn downlinks(&self) -> impl Iterator<Item = &Watch> {
        self.carriers.values().map(Box::as_ref).filter(|watch| watch.site == self.site && watch.has_downlink())
    }

    /// The number of a received carrier: by its distance from the main one, which needs no centre frequency.
    pub(super) fn number_of(&self, carrier: Carrier) -> Option<u16> {
        let raster = RASTER_HZ as f64;
        let place =
            |carrier: Carrier| carrier.frequency_hz.map(|hz| hz as f64).or(carrier.offset_hz.map(|hz| hz as f64));
        let announced = self.main_hz.map(|hz| hz as f64);
        let is_announced = |watch: &&Watch| {
            place(watch.place.carrier).zip(announced).is_some_and(|(own, main)| (own - main).abs() < raster / 2.0)
        };
        let main = self.downlinks().find(is_announced).or_else(|| self.downlinks().find(|watch| watch.is_main()));
        // In minimum mode the control channel's timeslot is assigned too (clause 23.3.3).
        let main = main.or_else(|| self.downlinks().find(|watch| watch.has_had_control));
        let distance = match main.map(|watch| watch.place.carrier) {
            Some(main) if main.id == carrier.id => 0.0,
            Some(main) => place(carrier)? - place(main)?,
            None => carrier.frequency_hz? as f64 - announced?,
        };
        u16::try_from((f64::from(self.main_carrier?) + distance / raster).round() as i64).ok()
    }

    /// The received carrier with this number or frequency.
    pub(super) fn find(&self, number: u16, hz: Option<u64>) -> Option<u32> {
        let carriers = || self.downlinks().map(|watch| watch.place.carrier);
        let found = carriers().find(|&carrier| is_at(carrier, hz));
        found.or_else(|| carriers().find(|&carrier| self.number_of(carrier) == Some(number))).map(|carrier| carrier.id)
    }

    /// The carrier of unknown number on which the AACH shows the usage marker of `channel`.
    pub(super) fn find_by_marker(&self, channel: &TrafficChannel) -> Option<u32> {
        let (timeslot, marker) = (*channel.timeslots.first()?, channel.usage_marker?);
        let mut carriers = self.downlinks().map(|watch| watch.place.carrier);
        let has_marker = |id| self.slot(id, timeslot).is_some_and(|slot| slot.marker == Some(marker));
        carriers.find(|&carrier| has_marker(carrier.id) && self.number_of(carrier).is_none()).map(|carrier| carrier.id)
    }

    pub(super) fn slot(&self, carrier: u32, timeslot: u8) -> Option<&Slot> {
        self.carriers.get(&carrier)?.slots.get(usize::from(timeslot).checked_sub(1)?)
    }
}

/// Whether `carrier` lies at `hz`, give or take a tuning error.
pub(super) fn is_at(carrier: Carrier, hz: Option<u64>) -> bool {
    carrier.frequency_hz.zip(hz).is_some_and(|(own, named)| own.abs_diff(named) < RASTER_HZ / 2)
}
