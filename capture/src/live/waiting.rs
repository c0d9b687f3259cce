//! A source that has been started. Its first data tells when it began, and for UDP what it carries.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use super::Watch;
use super::blocks::{self, Blocks};
use super::queue::{Piece, Reader, TICK};
use super::samples::{self, Samples};
use crate::error::{Error, ErrorKind, Result};
use crate::input::Source;
use crate::units::check_rate;
use crate::{Description, Format, Input, Kind, Note, Options, file};

/// The bytes from which a format is guessed, and how long to wait for that many.
const TELLING_BYTES: usize = 4096;
const TELLING_TIME: Duration = Duration::from_secs(1);
/// A receiver that has given nothing by now will not.
const RECEIVER_PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Waiting {
    name: String,
    reader: Reader,
    options: Options,
    /// What to try while a feed is silent; none for a receiver.
    feed_remedy: Option<&'static str>,
    notes: Vec<Note>,
    /// Time zero.
    start: Timestamp,
}

impl Waiting {
    /// A receiver, whose `options` are complete.
    pub(super) fn receiver(name: &str, reader: Reader, options: Options, notes: Vec<Note>) -> Self {
        Self { name: name.into(), reader, options, feed_remedy: None, notes, start: Timestamp::now() }
    }

    pub(super) fn feed(name: &str, reader: Reader, options: Options, remedy: &'static str) -> Self {
        let notes = vec![Note::Assumption(format!("listening on {name}"))];
        Self { feed_remedy: Some(remedy), ..Self::receiver(name, reader, options, notes) }
    }

    pub(super) fn start(&self) -> Timestamp {
        self.start
    }

    pub(super) fn wait(&mut self, watch: Watch) -> Result<()> {
        self.wait_for_format(watch).map_err(|error| error.about(&self.name))?;
        // Where nothing came, a receiver of blocks has the least to set up.
        let format = *self.options.format.get_or_insert(Format::Pcap);
        if format.kind() == Kind::Iq {
            let unknown = format!("carries {format} IQ samples at an unknown rate; give it, as in --rate 250k");
            let rate = self.options.rate.ok_or_else(|| Error::new(ErrorKind::MissingRate, unknown));
            rate.and_then(check_rate).map_err(|error| error.about(&self.name))?;
        } else {
            self.options.rate = None;
        }
        let age = |first: &Piece| {
            let lead = match self.options.rate {
                Some(rate) => (first.bytes.len() / samples::bytes_each(format)) as f64 / rate,
                None if format == Format::Pcap => blocks::time_of(first).unwrap_or(0.0),
                None => 0.0,
            };
            SignedDuration::from_secs_f64(first.arrived.elapsed().as_secs_f64() + lead)
        };
        let age = self.reader.queue.peek(|pieces| pieces.front().map(age)).unwrap_or_default();
        self.start = Timestamp::now().checked_sub(age).unwrap_or(self.start);
        Ok(())
    }

    fn wait_for_format(&mut self, watch: Watch) -> Result<()> {
        let (queue, began) = (self.reader.queue.clone(), Instant::now());
        let mut remedy = self.feed_remedy;
        loop {
            self.notes.extend(queue.take_notes());
            if !watch(&std::mem::take(&mut self.notes)) && !queue.is_ready() {
                return Ok(());
            }
            if let Some(ending) = queue.wait() {
                return ending;
            }
            if queue.is_ready() {
                if self.options.format.is_some() || self.recognise()? {
                    return Ok(());
                }
                std::thread::sleep(TICK / 10);
            } else if self.feed_remedy.is_none() && began.elapsed() > RECEIVER_PATIENCE {
                let text = "gives no samples; check that no other program is using it, and plug it in again";
                return Err(Error::new(ErrorKind::Empty, text));
            } else if let Some(remedy) = remedy.take_if(|_| began.elapsed() > samples::SILENCE) {
                self.notes.push(Note::Warning(format!("nothing has come to {} yet; {remedy}", self.name)));
            }
        }
    }

    /// Sets the format if enough has come to tell it.
    fn recognise(&mut self) -> Result<bool> {
        let look = |pieces: &VecDeque<Piece>| {
            // Quiet IQ can begin as GSMTAP does, so a rate settles the matter.
            let has_block =
                self.options.rate.is_none() && pieces.iter().take(64).any(|piece| blocks::time_of(piece).is_some());
            let said = pieces.iter().skip_while(|piece| piece.bytes.iter().all(|&byte| byte == 0));
            let head: Vec<u8> = said.flat_map(|piece| &piece.bytes).copied().take(TELLING_BYTES).collect();
            (has_block, head, pieces.front().is_some_and(|first| first.arrived.elapsed() > TELLING_TIME))
        };
        let (has_block, head, is_overdue) = self.reader.queue.peek(look);
        if !has_block && head.len() < TELLING_BYTES && !is_overdue {
            return Ok(false);
        }
        let guess = match has_block {
            true => Some(Format::Pcap),
            // An idle uplink is all zeros, and bits have no rate to give.
            false if head.is_empty() && self.options.rate.is_none() => Some(Format::Bits),
            false => file::guess_format(head, self.options.rate.is_some()).filter(|&format| samples::is_raw(format)),
        };
        let unknown = "its datagrams are not recognised; give --format (cf32, cs16, cs8, cu8, bits, packed, symbols, \
                       or pcap for GSMTAP)";
        let format = guess.ok_or_else(|| Error::new(ErrorKind::Unrecognised, unknown))?;
        if !has_block {
            let text = format!("format {format} guessed from the content; --format overrides it");
            self.notes.push(Note::Assumption(text));
        }
        self.options.format = Some(format);
        Ok(true)
    }

    /// The input, on a timeline that began `lead` before this source did.
    pub(super) fn into_input(self, lead: SignedDuration) -> Input {
        let Self { name, reader, options: Options { format, rate, center_hz, .. }, .. } = self;
        let format = format.unwrap_or(Format::Pcap);
        let queue = reader.queue.clone();
        let source: Box<dyn Source> = match format {
            Format::Pcap => Box::new(Blocks::new(reader, lead.as_secs_f64())),
            _ => Box::new(Samples::new(reader, format, rate, lead.as_secs_f64(), self.feed_remedy.is_some())),
        };
        let start = self.start.checked_sub(lead).ok();
        let description = Description {
            name,
            format,
            rate,
            center_hz,
            start,
            total_bytes: None,
            paths: Vec::new(),
            is_live: true,
            has_traffic: format != Format::Pcap,
        };
        Input::new(description, source, file::Progress::default(), self.notes).fed_by(queue)
    }
}
