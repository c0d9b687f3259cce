//! Takes each block through the dissector, the tracker and whatever else listens to every PDU.

use anyhow::Result;
use tetrascope_capture::Description;
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{Block, Clock, Dissector, Pdu, Tracker};

use super::reach::Reach;
use super::summary::Counts;
use super::{Event, Wanted, tell};
use crate::traffic::Traffic;

pub(super) struct Analysis {
    wanted: Wanted,
    dissector: Dissector,
    clock: Clock,
    /// What the latest block has completed.
    pdus: Vec<Pdu>,
    records: Vec<Record>,
    pub(super) tracker: Tracker,
    pub(super) reach: Reach,
    pub(super) traffic: Option<Traffic>,
    pub(super) counts: Counts,
}

impl Analysis {
    pub(super) fn new(
        wanted: Wanted,
        input: &Description,
        tracker: Tracker,
        reach: Reach,
        traffic: Option<Traffic>,
    ) -> Self {
        let (dissector, clock) = (Dissector::new().all(wanted.all), Clock::new(input.start));
        let (pdus, records, counts) = (Vec::new(), Vec::new(), Counts::default());
        Self { wanted, dissector, clock, pdus, records, tracker, reach, traffic, counts }
    }

    #[inline(always)]
    pub(super) fn push<'a>(&'a mut self, block: &'a Block) -> Result<Event<'a>> {
        self.pdus.clear();
        // The PDUs must not depend on whether traffic was demodulated.
        if block.soft.is_none() || self.wanted.all {
            self.dissector.push(block, &mut self.pdus);
        }
        self.track(Some(block))
    }

    /// The input has ended.
    pub(super) fn finish(&mut self) -> Result<Event<'_>> {
        self.pdus.clear();
        self.dissector.finish(&mut self.pdus);
        self.track(None)
    }

    #[inline(always)]
    fn track<'a>(&'a mut self, block: Option<&'a Block>) -> Result<Event<'a>> {
        let Self { clock, pdus, records, tracker, .. } = self;
        pdus.iter_mut().for_each(|pdu| clock.stamp(pdu));
        let dissected = pdus.len();
        records.clear();
        match block {
            Some(block) => tracker.push(block, pdus, records),
            None => tracker.finish(pdus, records),
        }
        if !pdus.is_empty() {
            pdus[dissected..].iter_mut().for_each(|note| clock.stamp(note));
            pdus[..dissected].iter().filter_map(|pdu| self.reach.check(pdu)).for_each(|note| tell(&note));
        }
        if let Some(traffic) = &mut self.traffic {
            traffic.push(block, pdus, records, tracker)?;
        }
        self.counts.add(block, pdus);
        Ok(Event::Dissected { block, pdus, records, tracker })
    }
}
