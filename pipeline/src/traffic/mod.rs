//! Decodes the traffic of the calls that the tracker follows, and has it counted.

mod sound;
mod stream;
mod tetrapol;

use std::collections::BTreeMap;

use tetrascope_capture::Description;
use tetrascope_dissect::track::{Call, ProcedureId, Record};
use tetrascope_dissect::{Block, Channel, Code, Direction, Layer, Pdu, System, Tracker};
use tetrascope_speech::{Codebooks, Decoder};

use crate::{Event, TrafficTotals};
use stream::Stream;
use tetrapol::VoiceFrames;

const MOST_CALLS: usize = 16_384;

/// Tells a call's streams apart: by direction, and in duplex by the carrier and first timeslot of each party.
type Party = (bool, Option<(u32, usize)>);

#[derive(Default)]
struct Followed {
    streams: BTreeMap<Party, Stream>,
    /// They go on from one talk spurt to the next, as a radio's does.
    decoders: BTreeMap<Party, Decoder>,
    /// In TETRAPOL: the downlink, then the uplink.
    voice_frames: [VoiceFrames; 2],
    /// Whether an encrypted PDU on its channel has allocated one. Traffic is encrypted on the air interface if its
    /// allocation is (EN 300 392-7 clause 6.7.1.3).
    may_be_encrypted: bool,
    has_withheld: bool,
}

/// The traffic of one input.
pub(crate) struct Traffic {
    calls: BTreeMap<ProcedureId, Followed>,
    codebooks: Option<Codebooks>,
    pub(crate) totals: TrafficTotals,
}

impl Traffic {
    pub(crate) fn new(input: &Description, codebooks: Option<Codebooks>) -> Self {
        let has_slots = input.has_traffic;
        Self { calls: BTreeMap::new(), codebooks, totals: TrafficTotals { has_slots, ..TrafficTotals::default() } }
    }

    /// Counts and forgets the calls among `records`.
    pub(crate) fn end_calls(&mut self, records: &[Record]) {
        for record in records {
            if let Record::Call(call) = record
                && let Some(followed) = self.calls.remove(&call.id)
            {
                let is_encrypted = call.encrypted || call.air_encrypted || followed.may_be_encrypted;
                self.totals.encrypted_calls += u64::from(followed.has_withheld && is_encrypted);
                self.totals.doubtful_calls += u64::from(followed.has_withheld && !is_encrypted);
            }
        }
    }

    /// Takes a block that the tracker has had, and the PDUs that came of it.
    pub(crate) fn push<E>(
        &mut self,
        block: &Block,
        pdus: &[Pdu],
        tracker: &mut Tracker,
        observe: &mut impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        if block.system == System::Tetrapol {
            self.totals.has_slots |= block.channel == Channel::VoiceFrame;
            if let Some(mut circuit) = tracker.circuit(block).filter(|_| block.crc_ok && self.totals.has_slots) {
                let links = &mut self.calls.entry(circuit.call().id).or_default().voice_frames;
                links[usize::from(block.direction == Direction::Uplink)].push(block, &mut circuit);
            }
            return Ok(());
        }
        if matches!(block.channel, Channel::Aach | Channel::SchHu) {
            return Ok(());
        }
        self.totals.has_slots |= block.channel == Channel::Tch;
        let Some(mut circuit) = tracker.circuit(block).filter(|_| self.totals.has_slots) else {
            self.totals.slots_without_call += u64::from(block.channel == Channel::Tch);
            return Ok(());
        };
        let (call, is_uplink) = (circuit.call(), block.direction == Direction::Uplink);
        // Traffic that looked like an encrypted call's, and was not, gets no record.
        (self.calls.len() > MOST_CALLS).then(|| self.calls.pop_first());
        let followed = self.calls.entry(call.id).or_default();
        followed.may_be_encrypted |= pdus.iter().any(is_encrypted_allocation);
        let first_timeslot = circuit.timeslots().iter().position(|&is_used| is_used).unwrap_or(0) + 1;
        let party = call.duplex.then_some((block.carrier.id, first_timeslot));
        let stream = followed.streams.entry((is_uplink, party)).or_default();

        // The grant says whether a spurt is encrypted; in direct mode, the message that also names the service.
        let is_announced = match block.system {
            System::Dmo => call.circuit_mode.is_some(),
            _ => call.duplex || circuit.spurt().is_some(),
        };
        // What is sent to a radio whose key is missing says nothing against the key of the call.
        let is_open = if call.air_encrypted {
            is_signalling_read(call) && block.key_stream().is_some()
        } else {
            !followed.may_be_encrypted
        };
        let is_clear = is_announced && !call.encrypted && is_open;
        let mut payload = stream.push(block, &mut circuit);
        if let Some(codebooks) = self.codebooks.as_ref().filter(|_| is_clear) {
            let decoder = followed.decoders.entry((is_uplink, party)).or_insert_with(|| Decoder::new(codebooks));
            sound::decode(decoder, payload.as_mut(), block.time, &mut circuit);
        }
        let Some(payload) = payload else { return Ok(()) };
        followed.has_withheld |= !is_clear;
        let (call, timeslot) = (circuit.call(), party.map(|(_, timeslot)| timeslot));
        if is_clear { observe(Event::Traffic { call, block, timeslot, payload: &payload }) } else { Ok(()) }
    }
}

/// A call that is known only by its usage marker has no identifier.
fn is_signalling_read(call: &Call) -> bool {
    !call.air_encrypted || call.call_identifier.is_some()
}

fn is_encrypted_allocation(pdu: &Pdu) -> bool {
    pdu.tree.notes().iter().any(|note| note.code == Code::Encrypted)
        && pdu.tree.layer(Layer::Mac).and_then(|mac| mac.uint("channel_allocation_flag")) == Some(1)
}
