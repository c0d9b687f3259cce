//! Takes each block through the dissector, the tracker and whatever else listens to every PDU.

use tetrascope_capture::Description;
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{Block, Clock, Dissector, Pdu, Tracker};

use crate::reach::Reach;
use crate::summary::Counts;
use crate::traffic::Traffic;
use crate::{Event, Options};

pub(super) struct Analysis {
    all: bool,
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
    pub(super) fn new(options: &Options, input: &Description) -> Self {
        let (dissector, clock) = (Dissector::new().all(options.all), Clock::new(input.start));
        let (pdus, records, counts) = (Vec::new(), Vec::new(), Counts::default());
        let tracker = Tracker::new().channel_plan(options.channel_plan);
        let reach = Reach::new(input, &options.capture.channels);
        let traffic = options.traffic.then(|| Traffic::new(input, options.codebooks.clone()));
        Self { all: options.all, dissector, clock, pdus, records, tracker, reach, traffic, counts }
    }

    /// Takes every block in order, and `None` at the end.
    #[inline(always)]
    pub(super) fn push<E>(
        &mut self,
        block: Option<&Block>,
        observe: &mut impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { dissector, clock, pdus, records, tracker, .. } = self;
        pdus.clear();
        records.clear();
        match block {
            // The PDUs must not depend on whether traffic was demodulated.
            Some(block) if block.soft.is_some() && !self.all => {}
            Some(block) => dissector.push(block, pdus),
            None => dissector.finish(pdus),
        }
        pdus.iter_mut().for_each(|pdu| clock.stamp(pdu));
        let dissected = pdus.len();
        match block {
            Some(block) => tracker.push(block, pdus, records),
            None => tracker.finish(pdus, records),
        }
        if !pdus.is_empty() {
            pdus[dissected..].iter_mut().for_each(|note| clock.stamp(note));
            let mut notes = pdus[..dissected].iter().filter_map(|pdu| self.reach.check(pdu));
            notes.try_for_each(|note| observe(Event::Note(note)))?;
        }
        if let Some(traffic) = &mut self.traffic {
            block.map_or(Ok(()), |block| traffic.push(block, pdus, tracker, observe))?;
            traffic.end_calls(records);
        }
        self.counts.add(block, pdus);
        observe(Event::Dissected { block, pdus, records, tracker })
    }
}
