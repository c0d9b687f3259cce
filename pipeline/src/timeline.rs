//! Merges a downlink and the uplink recorded beside it into one order of time.

use tetrascope_capture::{Description, Kind, Note, SourceKind};
use tetrascope_demod::CarrierReport;
use tetrascope_dissect::{Block, Direction};

use crate::Options;
use crate::error::{Result, unusable};
use crate::opening::{self, Tell};
use crate::stream::Stream;

pub(super) struct Timeline {
    pub(super) main: Stream,
    uplink: Option<Stream>,
    /// Blocks of the main input that the uplink's receiver has not been told of.
    untold: Vec<Block>,
    /// Blocks of both that wait until nothing earlier can come.
    held: Vec<Block>,
}

impl Timeline {
    pub(super) fn open(options: &Options, tell: Tell) -> Result<Self> {
        if !(options.start >= 0.0 && options.start.is_finite()) {
            return Err(unusable("the start is not a time; give zero or more seconds"));
        }
        if let Some(live) = options.input.iter().chain(&options.uplink).find(|path| SourceKind::of(path).is_some())
            && options.start > 0.0
        {
            return Err(unusable(format!("{}: is live, and --start is for recordings; leave it out", live.display())));
        }
        let (first, beside) = match (options.input.as_deref(), options.uplink.as_deref()) {
            (Some(input), Some(uplink)) => {
                opening::open_pair([input, uplink], options, tell).map(|[first, beside]| (first, Some(beside)))?
            }
            (Some(input), None) => (opening::open(input, options, Direction::Downlink, tell)?, None),
            (None, Some(uplink)) => (opening::open(uplink, options, Direction::Uplink, tell)?, None),
            (None, None) => return Err(unusable("no input is given")),
        };
        let main = Stream::new(first, options, options.input.is_none())?;
        let uplink = beside.map(|input| Stream::new(input, &options.for_uplink(), true)).transpose()?;
        Ok(Self { main, uplink, untold: Vec::new(), held: Vec::new() })
    }

    pub(super) fn description(&self) -> &Description {
        self.main.input.description()
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.main.input.bytes_read()
    }

    pub(super) fn take_notes(&mut self) -> Vec<Note> {
        self.streams().flat_map(|stream| stream.take_notes()).collect()
    }

    pub(super) fn take_gaps(&mut self) -> Vec<u64> {
        self.streams().flat_map(|stream| std::mem::take(&mut stream.losses.fresh)).collect()
    }

    /// The main input, then any uplink beside it.
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Stream> {
        std::iter::once(&self.main).chain(&self.uplink)
    }

    pub(super) fn is_of_demodulated_files(&self) -> bool {
        let mut inputs = self.inputs().map(|stream| stream.input.description());
        inputs.all(|input| input.total_bytes.is_some() && !input.is_live && input.format.kind() != Kind::Iq)
    }

    fn streams(&mut self) -> impl Iterator<Item = &mut Stream> {
        std::iter::once(&mut self.main).chain(&mut self.uplink)
    }

    /// Appends the next blocks, if any are ready, and says whether more may come.
    pub(super) fn advance(&mut self, blocks: &mut Vec<Block>) -> bool {
        let Self { main, uplink, untold, held } = self;
        let Some(uplink) = uplink.as_mut().filter(|uplink| !uplink.has_ended && !uplink.is_stalled()) else {
            main.advance(untold);
            // Only the downlink's reads wait, so a silent uplink ends with it.
            if let Some(uplink) = uplink.as_mut().filter(|_| main.has_ended) {
                uplink.end_dry(held);
            }
            return self.release(blocks, true);
        };
        let mut told = Vec::new();
        uplink.advance_beside(held, |until| {
            while main.settled_until() < until {
                main.advance(untold);
            }
            let due: Vec<_> = untold.drain(..untold.partition_point(|block| block.time < until)).collect();
            told.extend_from_slice(&due);
            due
        });
        held.append(&mut told);
        self.release(blocks, false)
    }

    fn release(&mut self, blocks: &mut Vec<Block>, is_main_alone: bool) -> bool {
        if is_main_alone && self.held.is_empty() {
            if blocks.is_empty() {
                std::mem::swap(blocks, &mut self.untold);
            }
            blocks.append(&mut self.untold);
            return !self.main.has_ended;
        }
        if is_main_alone {
            self.held.append(&mut self.untold);
        }
        let first_untold = self.untold.first().map_or(f64::INFINITY, |block| block.time);
        let settled = self.streams().map(|stream| stream.settled_until()).fold(first_untold, f64::min);
        // At the same instant the downlink comes first; the sort is stable, so a slot's blocks keep their order.
        let rank = |block: &Block| block.direction == Direction::Uplink;
        self.held.sort_by(|a, b| a.time.total_cmp(&b.time).then(rank(a).cmp(&rank(b))));
        blocks.extend(self.held.drain(..self.held.partition_point(|block| block.time < settled)));
        settled < f64::INFINITY
    }

    pub(super) fn gaps(&self) -> u64 {
        self.inputs().map(|stream| stream.losses.gaps).sum()
    }

    /// There are none unless the input is IQ.
    pub(super) fn reports(&self) -> Vec<CarrierReport> {
        self.inputs().flat_map(|stream| stream.demodulator.reports()).collect()
    }
}
