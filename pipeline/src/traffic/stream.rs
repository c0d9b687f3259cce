//! One call's traffic on one link, slot by slot: what was sent, what signalling replaced, and what was lost.

use std::collections::VecDeque;

use tetrascope_demod::traffic::{DataDecoder, Speech};
use tetrascope_dissect::track::{Circuit, CircuitMode, DataChannel};
use tetrascope_dissect::{Block, Channel, Direction, KeyStream, SlotPart, TdmaTime};

use crate::Payload;

const CONTROL_FRAME: u8 = 18;
/// A longer break is no fade, and is neither counted nor filled in.
const LONGEST_BREAK_SECONDS: f64 = 30.0;
/// When one talker follows another at once, the uplink rests within this time.
const CHANGE_SECONDS: f64 = 0.5;
/// So many whole slots in a row pass the speech CRC by chance once in 16 million.
const CONVINCING_RUN: u32 = 3;

/// The half slots since the last traffic. They count only once more traffic shows that the talker had not stopped.
#[derive(Default)]
struct Interval {
    stolen: u64,
    lost: u64,
    /// Left empty on purpose.
    idle: u64,
}

impl Interval {
    fn halves(&self) -> u64 {
        self.stolen + self.lost + self.idle
    }
}

#[derive(Default)]
pub(super) struct Stream {
    /// The start of the talk spurt that the rest is about.
    spurt: Option<f64>,
    /// The time of the last traffic in it.
    flowed: Option<f64>,
    /// The time, the carrier and the timeslots of the last block.
    last: Option<(f64, u32, [bool; 4])>,
    /// The time of the last signalling that came without a single bit error.
    flawless: Option<f64>,
    interval: Interval,
    /// With the key streams of the slots in which the blocks under way began.
    data: Option<(DataChannel, DataDecoder, VecDeque<Option<KeyStream>>)>,
    /// Good slots in a row, until they show that a call whose set-up was missed carries speech.
    run: u32,
}

impl Stream {
    /// Takes any block in the call's slots.
    pub(super) fn push(&mut self, block: &Block, circuit: &mut Circuit) -> Option<Payload> {
        self.follow_spurt(block, circuit);
        self.notice_gap(block, circuit);
        let is_traffic = block.channel == Channel::Tch;
        match circuit.call().circuit_mode {
            Some(CircuitMode::Data(channel)) if is_traffic => return self.take_data(block, channel, circuit),
            Some(CircuitMode::Speech) | None if is_traffic => return self.take_speech(block, circuit),
            Some(CircuitMode::Speech) => self.note_silence(block, circuit),
            _ => {}
        }
        self.flawless = (block.crc_ok && block.quality.corrected_bits == Some(0)).then_some(block.time);
        let halves = if block.part == SlotPart::Whole { 2 } else { 1 };
        *(if block.crc_ok { &mut self.interval.stolen } else { &mut self.interval.lost }) += halves;
        None
    }

    fn follow_spurt(&mut self, block: &Block, circuit: &Circuit) {
        let spurt = circuit.spurt().map(|spurt| spurt.start);
        if spurt != self.spurt {
            // The interleaving goes on where the network has only made the sender wait (clause 23.8.2.3.3).
            let resumes = match &circuit.call().talk_spurts[..] {
                [.., last] if spurt.is_none() => last.interrupted,
                [.., before, last] => before.interrupted && before.ssi == last.ssi,
                _ => false,
            };
            *self = Self { spurt, run: self.run, data: self.data.take().filter(|_| resumes), ..Self::default() };
        }
        self.flowed = self.flowed.filter(|flowed| (0.0..LONGEST_BREAK_SECONDS).contains(&(block.time - flowed)));
    }

    /// Counts the channel's slots since the last block, of which nothing was heard.
    fn notice_gap(&mut self, block: &Block, circuit: &Circuit) {
        let timeslots = circuit.timeslots();
        let last = self.last.replace((block.time, block.carrier.id, timeslots));
        let last = last.filter(|last| self.flowed.is_some() && (last.1, last.2) == (block.carrier.id, timeslots));
        let Some(((since, ..), tdma)) = last.zip(block.tdma) else { return };
        let slots = ((block.time - since).min(LONGEST_BREAK_SECONDS) / TdmaTime::SLOT_SECONDS).round() as i64;
        let is_own = |slot: &TdmaTime| slot.frame != CONTROL_FRAME && timeslots[usize::from(slot.timeslot - 1)];
        let halves = 2 * (1..slots).map(|back| tdma.advanced(-back)).filter(is_own).count() as u64;
        let is_changing_talker = block.direction == Direction::Uplink
            && matches!(&circuit.call().talk_spurts[..],
                [.., before, last] if before.end == Some(last.start) && since - last.start < CHANGE_SECONDS);
        let is_excused = circuit.may_pause() || is_changing_talker || !is_expected(circuit);
        *(if is_excused { &mut self.interval.idle } else { &mut self.interval.lost }) += halves;
    }

    /// What lies between the last traffic and `block`; nothing before the first.
    fn end_interval(&mut self, block: &Block) -> Interval {
        let interval = std::mem::take(&mut self.interval);
        self.flowed.replace(block.time).map_or_else(Interval::default, |_| interval)
    }

    /// Signalling in a speech call.
    fn note_silence(&mut self, block: &Block, circuit: &mut Circuit) {
        let Some(spurt) = circuit.spurt() else { return };
        // A fade that lasts to the PDU that ends the spurt has cost speech.
        let is_the_end = self.flowed.is_some() && spurt.end == Some(block.time);
        let lost = if is_the_end { std::mem::take(&mut self.interval.lost) } else { 0 };
        // A spurt without speech gets its count too; but the talker may be in another cell.
        if lost > 0 || block.direction != Direction::Uplink {
            circuit.count_speech(0, lost, 0);
        }
    }

    fn take_speech(&mut self, block: &Block, circuit: &mut Circuit) -> Option<Payload> {
        let mut speech = Speech::decode(block);
        key_stream(block, circuit).inspect(|stream| stream.apply_to_speech(&mut speech.frames));
        let frames = speech.frames.len() as u64;
        if circuit.call().circuit_mode.is_none() && self.run < CONVINCING_RUN {
            self.run = if speech.is_bad || speech.is_idle { 0 } else { self.run + u32::from(frames == 2) };
            // Nothing but its traffic will ever say what such a call carries.
            if self.run == CONVINCING_RUN && !super::is_signalling_read(circuit.call()) {
                self.end_interval(block);
                circuit.count_speech(frames * u64::from(CONVINCING_RUN), 0, 0);
            }
            return None;
        }
        let is_talking = circuit.call().duplex || circuit.call().talking().is_some();
        // Some senders put no speech behind a stolen half. A path that left that half untouched is not to blame.
        let is_filler = speech.is_idle || speech.is_bad && self.flawless == Some(block.time);
        if is_filler || speech.is_bad && !is_talking {
            *(if is_filler { &mut self.interval.idle } else { &mut self.interval.lost }) += frames;
            self.note_silence(block, circuit);
            return None;
        }
        let interval = self.end_interval(block);
        let erased = if speech.is_bad { frames } else { 0 };
        circuit.count_speech(frames - erased, erased + interval.lost, interval.stolen);
        Some(Payload::Speech { missing: interval.halves(), speech, sound: Vec::new() })
    }

    fn take_data(&mut self, block: &Block, channel: DataChannel, circuit: &mut Circuit) -> Option<Payload> {
        // An odd half is the one that was stolen from this slot.
        let missing = self.end_interval(block).halves() / 2;
        let timeslots = circuit.timeslots().iter().filter(|&&is_used| is_used).count();
        self.data.take_if(|(former, ..)| *former != channel);
        let new = || (channel, DataDecoder::new(channel, timeslots), VecDeque::new());
        let (_, decoder, streams) = self.data.get_or_insert_with(new);
        let (own, is_encrypted) = (key_stream(block, circuit), circuit.call().air_encrypted);
        let slots = (0..missing).map(|_| None).chain([Some(block)]);
        let decode = |slot: Option<&Block>| {
            streams.push_back(slot.and(own).cloned());
            let mut data = decoder.push(slot)?;
            match streams.pop_front().flatten() {
                Some(stream) => stream.apply_to_data(&mut data.bits),
                None if is_encrypted => data.bits = data.bits.iter().map(|_| false).collect(),
                None => {}
            }
            Some(data)
        };
        let blocks = slots.filter_map(decode).inspect(|data| circuit.count_data(data.is_complete));
        let blocks: Vec<_> = blocks.map(|data| data.bits).collect();
        (!blocks.is_empty()).then_some(Payload::Data(blocks))
    }
}

fn key_stream<'a>(block: &'a Block, circuit: &Circuit) -> Option<&'a KeyStream> {
    block.key_stream().filter(|_| circuit.call().air_encrypted)
}

/// Whether anybody is meant to be sending.
fn is_expected(circuit: &Circuit) -> bool {
    circuit.call().duplex || circuit.spurt().is_some()
}
